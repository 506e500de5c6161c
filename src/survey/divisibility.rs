//! Proofs that one term divides another: by their shapes, or by trying every remainder.

use super::facts::{Fact, Question, below, ordered};
use crate::number::{Int, Prim};
use crate::poly::Coef;
use crate::term::TermId;
use num_bigint::BigInt;
use std::collections::BTreeSet;

const MOST_DEPTH: u32 = 5;
/// The lists of remainders that are tried.
const MOST_CASES: u64 = 2000;

pub struct Divisibility<'d, 'q> {
    question: &'d mut Question<'q>,
    /// Divisor, dividend, and whether it does divide.
    known: Vec<(TermId, TermId, bool)>,
}

fn gather(facts: &[Fact], known: &mut Vec<(TermId, TermId, bool)>) {
    for fact in facts {
        match *fact {
            Fact::Divides(divisor, dividend, holds) => known.push((divisor, dividend, holds)),
            Fact::All(ref parts) => gather(parts, known),
            Fact::Any(ref cases) if cases.len() == 1 => gather(cases, known),
            Fact::Natural(_) | Fact::Any(_) => {}
        }
    }
}

impl<'d, 'q> Divisibility<'d, 'q> {
    pub fn of(question: &'d mut Question<'q>) -> Self {
        let mut known = Vec::new();
        gather(question.given, &mut known);
        Divisibility { question, known }
    }

    pub fn proves(&mut self, divisor: TermId, dividend: TermId) -> bool {
        self.by_remainders(divisor, dividend) == Some(true) || self.by_shape(divisor, dividend, MOST_DEPTH)
    }

    /// A polynomial's remainder depends only on those of its atoms.
    fn by_remainders(&mut self, divisor: TermId, dividend: TermId) -> Option<bool> {
        let ring = &mut *self.question.ring;
        let modulus = u64::try_from(ring.dag.as_small(divisor)?).ok().filter(|size| (1..=MOST_CASES).contains(size))?;
        let atoms_of = |coef: &Coef| -> BTreeSet<TermId> {
            coef.terms().iter().flat_map(|(atoms, _)| atoms).map(|&(atom, _)| atom).collect()
        };
        let dividend = ring.coef(dividend);
        let atoms = Vec::from_iter(atoms_of(&dividend));
        let cases = modulus.checked_pow(atoms.len().try_into().ok()?).filter(|&cases| cases <= MOST_CASES)?;
        *self.question.steps = self.question.steps.checked_sub(cases * dividend.terms().len() as u64)?;
        let usable = |&(own, multiple, holds): &(TermId, TermId, bool)| {
            let own = u64::try_from(ring.dag.as_small(own)?).ok().filter(|&own| own > 0 && modulus % own == 0)?;
            Some((own, ring.coef(multiple), holds))
                .filter(|(_, coef, _)| atoms_of(coef).iter().all(|atom| atoms.contains(atom)))
        };
        let known: Vec<(u64, Coef, bool)> = self.known.iter().filter_map(usable).collect();
        let is_multiple = |coef: &Coef, own: u64, case: u64| {
            let value = |atom| case / modulus.pow(atoms.partition_point(|&own| own < atom) as u32) % modulus;
            let term = |(factors, multiplier): &(Vec<(TermId, u32)>, BigInt)| {
                let start = multiplier.floor_mod(&own.into()).as_u64().unwrap_or(0);
                let factors = factors.iter().flat_map(|&(atom, exponent)| (0..exponent).map(move |_| atom));
                factors.fold(start, |product, atom| product * value(atom) % own)
            };
            coef.terms().iter().map(term).sum::<u64>() % own == 0
        };
        let is_possible = |&case: &u64| known.iter().all(|(own, coef, holds)| is_multiple(coef, *own, case) == *holds);
        Some((0..cases).filter(is_possible).all(|case| is_multiple(&dividend, modulus, case)))
    }

    fn are_equal(&mut self, a: TermId, b: TermId) -> bool {
        self.question.ring.coef(a) == self.question.ring.coef(b)
    }

    fn by_shape(&mut self, divisor: TermId, dividend: TermId, depth: u32) -> bool {
        let Some((depth, steps)) = depth.checked_sub(1).zip(self.question.steps.checked_sub(10)) else { return false };
        *self.question.steps = steps;
        let ring = &mut *self.question.ring;
        let (small, large) = (ring.coef(divisor), ring.coef(dividend));
        let is_factor = |size: i64| large.terms().iter().all(|(_, own)| size != 0 && (own % size).is_zero());
        if small == large || small == -&large || large.is_zero() || small.as_small().is_some_and(is_factor) {
            return true;
        }
        self.by_dividend(divisor, dividend, depth)
            || self.by_divisor(divisor, dividend, depth)
            || self.known.clone().into_iter().any(|(own, multiple, holds)| {
                holds && self.by_shape(divisor, own, depth) && self.by_shape(multiple, dividend, depth)
            })
    }

    fn by_dividend(&mut self, divisor: TermId, dividend: TermId, depth: u32) -> bool {
        let dag = &mut self.question.ring.dag;
        let (operands, factors) = (dag.operands(dividend), dag.binary(divisor, Prim::Mul));
        match (dag.prim(dividend), &operands[..]) {
            (Some(Prim::Add | Prim::Sub | Prim::Neg | Prim::Abs | Prim::Gcd), parts) => {
                parts.iter().all(|&part| self.by_shape(divisor, part, depth))
            }
            (Some(Prim::Mul), &[a, b]) => {
                [a, b].iter().any(|&part| self.by_shape(divisor, part, depth))
                    || factors.is_some_and(|(c, d)| self.by_shape(c, a, depth) && self.by_shape(d, b, depth))
            }
            // With e*d | a, also d | a/e.
            (Some(Prim::Div), &[a, e]) => {
                let product = dag.mul(e, divisor);
                self.by_remainders(product, a) == Some(true) || self.by_shape(product, a, depth)
            }
            (Some(Prim::Pow), &[base, exponent]) => {
                let one = dag.int(1);
                let (own, times) = dag.binary(divisor, Prim::Pow).unwrap_or((divisor, one));
                let is_lower = ordered(dag, exponent, 1, times);
                self.by_shape(own, base, depth) && self.question.refutes(&is_lower)
            }
            // x!y! divides (x + y)!, and any d >= 1 divides d!.
            (Some(Prim::Factorial), &[size]) => {
                let (mut total, mut failures) = (dag.int(0), Vec::new());
                for factor in factors.map_or(vec![divisor], |(a, b)| vec![a, b]) {
                    let is_factorial = dag.prim(factor) == Some(Prim::Factorial);
                    let part = if is_factorial { dag.operands(factor)[0] } else { factor };
                    failures.push(below(dag, part, (!is_factorial).into()));
                    total = dag.add(total, part);
                }
                failures.push(ordered(dag, size, 1, total));
                self.question.refutes(&Fact::Any(failures))
            }
            // Catalan's numbers are whole.
            (Some(Prim::Binomial), &[a, b]) => {
                let (twice, next) = (dag.add(b, b), dag.offset(b, 1));
                self.are_equal(a, twice) && self.are_equal(divisor, next)
            }
            _ => false,
        }
    }

    fn by_divisor(&mut self, divisor: TermId, dividend: TermId, depth: u32) -> bool {
        let dag = &self.question.ring.dag;
        match (dag.prim(divisor), &dag.operands(divisor)[..]) {
            (Some(Prim::Gcd | Prim::Abs), parts) => parts.iter().any(|&part| self.by_shape(part, dividend, depth)),
            (Some(Prim::Div), &[a, e]) => self.by_shape(e, a, depth) && self.by_shape(a, dividend, depth),
            // With e | a and d | a/e, also e*d | a.
            (Some(Prim::Mul), &[c, d]) => [(c, d), (d, c)].into_iter().any(|(e, d)| {
                let quotient = self.question.ring.dag.apply(Prim::Div, &[dividend, e]);
                let is_known =
                    |&(own, multiple, holds): &(TermId, TermId, bool)| holds && (own, multiple) == (d, quotient);
                self.known.iter().any(is_known) && self.by_shape(e, dividend, depth)
            }),
            _ => false,
        }
    }
}
