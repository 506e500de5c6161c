//! Bounds that are short to write, however much too large they are.

use crate::bounds::Prover;
use crate::number::{Int, Prim};
use crate::poly::{Coef, Ring};
use crate::term::{Dag, TermId};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// A longer or higher polynomial is not followed further.
const MOST_TERMS: usize = 48;
const MOST_DEGREE: u32 = 64;

/// Two polynomials with no negative multiplier, in atoms that are natural.
#[derive(Clone)]
struct Sizes {
    /// The term is at most this in size,
    value: Coef,
    /// and at most 2 to this power.
    logarithm: Coef,
}

/// The larger multiplier of each monomial.
fn larger(a: &Coef, b: &Coef) -> Coef {
    let mut multipliers = BTreeMap::new();
    for (atoms, multiplier) in a.terms().iter().chain(b.terms()) {
        let known = multipliers.entry(atoms).or_insert(multiplier);
        *known = multiplier.max(known);
    }
    multipliers
        .into_iter()
        .fold(Coef::default(), |sum, (atoms, multiplier)| &sum + &Coef::term(atoms.clone(), multiplier.clone()))
}

fn of_operation(prim: Prim, exponent: Option<i64>, operands: &[&Sizes]) -> (Option<Coef>, Coef) {
    let (a, b) = (operands[0], operands[operands.len() - 1]);
    let is_short = |coef: &Coef| coef.terms().len() <= MOST_TERMS && coef.degree() <= MOST_DEGREE && coef.bits() <= 512;
    let either = || (Some(larger(&a.value, &b.value)), larger(&a.logarithm, &b.logarithm));
    let (value, logarithm) = match prim {
        Prim::Add | Prim::Sub | Prim::Monus => (Some(&a.value + &b.value), either().1.offset(1)),
        Prim::Mul => (Some(&a.value * &b.value), &a.logarithm + &b.logarithm),
        Prim::Pow => {
            let times = |power: Coef, _| Some::<Coef>(&power * &a.value).filter(is_short);
            (
                exponent.filter(|&k| k <= i64::from(MOST_DEGREE)).and_then(|k| (0..k).try_fold(Coef::of(1), times)),
                &a.logarithm * &b.value,
            )
        }
        Prim::Neg | Prim::Abs | Prim::Div | Prim::Exact | Prim::Isqrt | Prim::Bitand => {
            (Some(a.value.clone()), a.logarithm.clone())
        }
        Prim::Bitlen | Prim::Hw | Prim::Nu2 => (Some(a.logarithm.offset(1)), a.logarithm.clone()),
        Prim::Mod => (Some(b.value.clone()), b.logarithm.clone()),
        Prim::Min | Prim::Max | Prim::Gcd => either(),
        Prim::Factorial => (None, &a.value * &a.logarithm),
        Prim::Binomial => (None, a.value.clone()),
        Prim::G(r) => (None, &(&a.logarithm * &b.value) + &(&b.logarithm * &Coef::of(r + 1))),
    };
    (value.filter(is_short), logarithm)
}

fn sizes(dag: &mut Dag, root: TermId) -> Sizes {
    let mut known: FxHashMap<TermId, Sizes> = FxHashMap::default();
    for term in Dag::walk(&[root], &mut Default::default(), |term| {
        if dag.prim(term).is_some() { dag.operands(term) } else { Vec::new() }
    }) {
        let operands = dag.operands(term);
        let (value, logarithm) = match (dag.as_constant(term), dag.prim(term)) {
            (Some(number), _) => (
                Some(Coef::of(number.absolute())),
                Some(Coef::of((number.absolute() - 1u8).max(BigInt::ZERO).bit_length())),
            ),
            (_, Some(prim)) => {
                let exponent = operands.get(1).and_then(|&exponent| dag.as_small(exponent));
                let (value, logarithm) =
                    of_operation(prim, exponent, &operands.iter().map(|operand| &known[operand]).collect::<Vec<_>>());
                (value, Some(logarithm).filter(|coef| coef.terms().len() <= MOST_TERMS && coef.degree() <= MOST_DEGREE))
            }
            (None, None) => (None, None),
        };
        let value = value.unwrap_or_else(|| Coef::atom(dag.apply(Prim::Abs, &[term])));
        known.insert(term, Sizes { logarithm: logarithm.unwrap_or_else(|| value.clone()), value });
    }
    known[&root].clone()
}

fn atoms(coef: &Coef) -> BTreeSet<TermId> {
    coef.terms().iter().flat_map(|(atoms, _)| atoms).map(|&(atom, _)| atom).collect()
}

/// K*t^d, for a t >= 1 that no atom is above.
fn one_monomial(ring: &mut Ring, polynomial: &Coef) -> TermId {
    let atoms = atoms(polynomial);
    let total = atoms.iter().fold(Coef::default(), |sum, &atom| &sum + &Coef::atom(atom));
    let is_positive = Prover::unconditional(ring).proves(&total.offset(-1));
    let (base, factor) = (
        ring.term(&total.offset(i64::from(!is_positive))),
        polynomial.terms().iter().map(|(_, multiplier)| multiplier).sum(),
    );
    let (factor, power) = (ring.dag.constant(factor), ring.dag.raised(base, polynomial.degree()));
    ring.dag.mul(factor, power)
}

/// A polynomial that the term is at most, with no division, root, `min` or `max` in it.
pub fn polynomial_above(ring: &mut Ring, term: TermId) -> Coef {
    sizes(&mut ring.dag, term).value
}

/// A u >= 4 with 2^u above the size of the term. A pure one has no `bitlen`, and so is much larger.
pub fn bits_above(ring: &mut Ring, term: TermId, is_pure: bool) -> TermId {
    let Sizes { value, logarithm } = sizes(&mut ring.dag, term);
    if is_pure {
        return one_monomial(ring, &larger(&logarithm.offset(1), &Coef::of(4)));
    }
    // One monomial in a very large atom would make the cells several times too wide.
    let bound = match atoms(&value).into_iter().all(|atom| ring.dag.prim(atom).is_none()) {
        true => one_monomial(ring, &value.offset(8)),
        false => ring.term(&value.offset(8)),
    };
    ring.dag.apply(Prim::Bitlen, &[bound])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Range;
    use crate::term::naive::{Values, random_term, value};

    #[test]
    fn each_loose_bound_is_above_its_term() {
        let mut tried = 0;
        for seed in 0..6000 {
            let (mut random, mut ring) = (fastrand::Rng::with_seed(seed), Ring::default());
            let variables = [0, 1].map(|least| ring.dag.variable("x", 0, Range::at_least(least)));
            let term = random_term(&mut ring.dag, &mut random, &variables, 4);
            let polynomial = polynomial_above(&mut ring, term);
            let (polynomial, widths) =
                (ring.term(&polynomial), [false, true].map(|is_pure| bits_above(&mut ring, term, is_pure)));
            for numbers in [[0, 1], [1, 1], [2, 3], [random.i64(0..40), random.i64(1..40)]] {
                let point: Values = variables.into_iter().zip(numbers.map(BigInt::from)).collect();
                let at = |term| value(&ring.dag, term, &point);
                let Some(size) = at(term).map(|value| value.absolute()) else { continue };
                assert!(at(polynomial).is_none_or(|bound| bound >= size), "seed {seed}");
                for width in widths.into_iter().filter_map(at) {
                    assert!(width >= size.bit_length().max(4).into(), "seed {seed}");
                    tried += 1;
                }
            }
        }
        assert!(tried > 40_000, "{tried}");
    }
}
