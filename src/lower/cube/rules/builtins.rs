//! Built-ins whose arguments hold an unknown, by the relations and terms of src/std, where each has its reasoning.

use super::order::nonnegative;
use super::relation::relation;
use crate::error::Result;
use crate::hypercube::progression_term;
use crate::lower::cube::draft::Draft;
use crate::lower::cube::encode::{encode, encode_and_bound};
use crate::lower::cube::impose::is_never_zero;
use crate::lower::cube::system::Encoding;
use crate::number::{Domain, Int, Prim};
use crate::poly::{Coef, Poly};
use crate::syntax::standard_library;
use crate::term::TermId;
use num_bigint::BigInt;

/// `binomial(x, k)` is written as a polynomial up to this k.
const POLYNOMIAL_BINOMIAL: i64 = 12;

/// Requires the arguments to be natural. For a fixed one, that is an obligation's business.
fn made_natural(draft: &mut Draft, arguments: &[TermId]) -> Result<Vec<TermId>> {
    let natural = |&argument: &TermId| match draft.is_fixed(argument) {
        true => Ok(draft.dag().forced_into(argument, Domain::AtLeast(0))),
        false => nonnegative(draft, argument).map(|()| draft.dag().known(argument, 0)),
    };
    arguments.iter().map(natural).collect()
}

fn fixed_at_least(draft: &mut Draft, coef: &Coef, least: i64) -> TermId {
    let term = draft.ring.term(coef);
    draft.dag().forced_into(term, Domain::AtLeast(least))
}

/// Encodes a term that equals the built-in wherever its arguments are defined, and is defined there. Its witnesses are
/// those of the other rules. It may have lost an argument to an identity, so each of these is encoded too.
fn by_term(draft: &mut Draft, arguments: &[TermId], replacement: TermId) -> Result<Poly> {
    draft.by(Encoding::ClosedTerm, |draft| {
        arguments.iter().try_for_each(|&argument| encode(draft, argument).map(drop))?;
        encode(draft, replacement)
    })
}

pub fn hamming_weight(draft: &mut Draft, arguments: &[TermId]) -> Result<Poly> {
    let arguments = made_natural(draft, arguments)?;
    let term = draft.source.library_term(draft.ring, "hw_by_kummer", &arguments)?;
    by_term(draft, &arguments, term)
}

pub fn progression(draft: &mut Draft, r: u32, arguments: &[TermId]) -> Result<Poly> {
    let term = progression_term(draft.dag(), r, arguments[0], arguments[1])?;
    by_term(draft, arguments, term)
}

/// For a small fixed k, the exact quotient of a falling product by k!. Otherwise a digit of (B + 1)^a, for a fixed B
/// above 2^a, and so above every binomial of a.
pub fn binomial(draft: &mut Draft, arguments: &[TermId]) -> Result<Poly> {
    draft.by(Encoding::Binomial, |draft| {
        let arguments = made_natural(draft, arguments)?;
        let (a, b) = (arguments[0], arguments[1]);
        let term = if let Some(k) = draft.dag().as_small(b).filter(|&k| k <= POLYNOMIAL_BINOMIAL) {
            let dag = draft.dag();
            let factors: Vec<TermId> = (0..k).map(|step| dag.offset(a, -step)).collect();
            let (falling, orders) = (dag.product(factors), dag.constant(BigInt::factorial_of(k as u32)));
            let quotient = dag.apply(Prim::Exact, &[falling, orders]);
            dag.known(quotient, 0)
        } else {
            let most = encode_and_bound(draft, a)?.1.hi;
            let base = draft.ring.apply(Prim::Pow, &[&Coef::of(2), &most]).offset(1);
            let base = fixed_at_least(draft, &base, 2);
            draft.source.library_term(draft.ring, "binomial_in_base", &[a, b, base])?
        };
        by_term(draft, &arguments, term)
    })
}

/// Robinson's term, with A and B fixed at what the largest argument needs; larger ones are always allowed.
pub fn factorial(draft: &mut Draft, arguments: &[TermId]) -> Result<Poly> {
    draft.by(Encoding::Factorial, |draft| {
        let arguments = made_natural(draft, arguments)?;
        let most = encode_and_bound(draft, arguments[0])?.1.hi;
        let large = draft.ring.apply(Prim::Pow, &[&most.offset(1), &most.offset(2)]);
        let base = draft.ring.apply(Prim::Pow, &[&large, &most]).offset(1);
        let (large, base) = (fixed_at_least(draft, &large, 1), fixed_at_least(draft, &base, 2));
        let term = draft.source.library_term(draft.ring, "factorial_in_base", &[arguments[0], large, base])?;
        by_term(draft, &arguments, term)
    })
}

/// The relation `gcd_is` takes natural numbers, the second of them positive. Signs change no gcd; and where both may be
/// 0, gcd(a, 0) = gcd(a, a) and gcd(0, 0) = gcd(0, 1) - 1 bring it there.
pub fn gcd(draft: &mut Draft, term: TermId, a: TermId, b: TermId) -> Result<Poly> {
    draft.by(Encoding::Gcd, |draft| {
        let (a, b) = (draft.dag().apply(Prim::Abs, &[a]), draft.dag().apply(Prim::Abs, &[b]));
        // A fixed second argument makes the most witnesses fall away.
        let (a, b) = if draft.is_fixed(a) { (b, a) } else { (a, b) };
        for (a, b) in [(a, b), (b, a)] {
            if is_never_zero(draft, b)? {
                let b = if draft.is_fixed(b) { b } else { draft.dag().known(b, 1) };
                return by_relation(draft, "gcd_is", vec![a, b], term);
            }
        }
        let dag = draft.dag();
        let (a_is_zero, b_is_zero) = (dag.is_zero(a), dag.is_zero(b));
        let stand_in = dag.add(a, a_is_zero);
        let (change, both) = (dag.mul(b_is_zero, stand_in), dag.mul(b_is_zero, a_is_zero));
        let positive = dag.add(b, change);
        let positive = dag.known(positive, 1);
        let divisor = dag.apply(Prim::Gcd, &[a, positive]);
        let (divisor, both) = (by_relation(draft, "gcd_is", vec![a, positive], divisor)?, encode(draft, both)?);
        draft.combine(&[(1, &divisor), (-1, &both)], 0)
    })
}

/// For a built-in of natural numbers that has a relation of its own name.
pub fn by_own_relation(draft: &mut Draft, term: TermId, prim: Prim, arguments: &[TermId]) -> Result<Poly> {
    let arguments = made_natural(draft, arguments)?;
    by_relation(draft, &format!("{}_is", prim.name()), arguments, term)
}

/// A natural witness for `result`, tied to the arguments by a relation of src/std. The relation holds for just that
/// value, and has one solution there.
fn by_relation(draft: &mut Draft, name: &str, mut arguments: Vec<TermId>, result: TermId) -> Result<Poly> {
    draft.by(Encoding::LibraryRelation, |draft| {
        arguments.iter().try_for_each(|&argument| encode(draft, argument).map(drop))?;
        let (library, hi) = (standard_library(), draft.interval(result).hi);
        let item = library.find(name).expect("the library has a relation for each of these built-ins");
        let stem = library.items[item].parameter_names().pop().expect("the last parameter is the result");
        let witness = draft.natural_witness(&stem, result, hi)?;
        arguments.push(draft.symbol(witness));
        let call = draft.source.library_call(draft.ring, item, &arguments)?;
        relation(draft, call, witness)?;
        Ok(Poly::variable(witness))
    })
}
