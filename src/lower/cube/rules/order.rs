//! Inequalities, signs and tests for 0.

use super::power;
use crate::bounds::{Interval, Prover};
use crate::error::Result;
use crate::lower::cube::draft::{Draft, Purpose};
use crate::lower::cube::encode::{encode, encode_and_bound};
use crate::lower::cube::system::{Encoding, End};
use crate::number::{Domain, Prim};
use crate::poly::{Coef, Poly};
use crate::term::TermId;

/// Requires `term >= 0`: by nothing if it is sure, by a side if that does the job, and otherwise by a slack.
pub fn nonnegative(draft: &mut Draft, term: TermId) -> Result<()> {
    let (poly, bounds) = encode_and_bound(draft, term)?;
    if draft.proves(&bounds.lo) || side(draft, &poly) {
        return Ok(());
    }
    match poly.as_constant() {
        Some(constant) => fixed_inequality(draft, &constant),
        None => slack(draft, "s", term).map(drop),
    }
}

/// Imposes `x + c >= 0` or `c - x >= 0`, if the polynomial is one of these, by cutting the range of x. That removes just
/// the points that fail, and adds no witness.
pub fn side(draft: &mut Draft, poly: &Poly) -> bool {
    let Some((var, is_negated, constant)) = poly.as_shifted_variable() else { return false };
    // The facts hold only where the box has a point, so they must not decide how large it is.
    let mut prover = Prover::unconditional(draft.ring);
    draft.system.region.change(var, |extent| match is_negated {
        true => extent.hi = Some(extent.hi.as_ref().map_or(constant.clone(), |hi| prover.min(hi, &constant))),
        false => extent.lo = prover.max(&extent.lo, &-&constant),
    });
    draft.by(Encoding::Side, |draft| draft.constrain(var, &[if is_negated { End::Upper } else { End::Lower }]));
    true
}

/// `s = term`, for a natural s. The equation fixes s, which is natural just where the term is.
pub fn slack(draft: &mut Draft, stem: &str, term: TermId) -> Result<Poly> {
    draft.by(Encoding::Slack, |draft| {
        let purpose = Purpose::Natural(encode(draft, term)?);
        if let Some((witness, _)) = draft.memory.witnesses.get(&purpose) {
            return Ok(witness.clone());
        }
        let (poly, bounds) = encode_and_bound(draft, term)?;
        let witness = Poly::variable(draft.natural_witness(stem, term, bounds.hi)?);
        draft.equate(&witness, &poly)?;
        draft.memory.witnesses.insert(purpose, (witness.clone(), poly));
        Ok(witness)
    })
}

/// Requires `c >= 0` by `min(max(-c, 0), 1) = 0`, which holds at every point or at none. It has no witness.
pub fn fixed_inequality(draft: &mut Draft, constant: &Coef) -> Result<()> {
    draft.by(Encoding::FixedInequality, |draft| {
        let fails = is_negative(&mut draft.prover(), constant);
        draft.equate(&Poly::constant(fails), &Poly::default())
    })
}

/// 1 for a negative constant, and otherwise 0.
fn is_negative(prover: &mut Prover, constant: &Coef) -> Coef {
    let shortfall = prover.max(&-constant, &Coef::default());
    prover.min(&shortfall, &Coef::of(1))
}

/// The flag is 1 for t >= 0, where the size is t. Otherwise the flag is 0, and the size is -t - 1.
pub struct Sign {
    pub flag: Poly,
    pub size: Poly,
}

/// `t = (2f - 1)*s + f - 1`, for f in 0..1 and a natural s. At f = 1 it reads t = s, and at f = 0 it reads t = -s - 1.
/// Each integer is of exactly one of these forms, with one s.
pub fn sign(draft: &mut Draft, term: TermId) -> Result<Sign> {
    draft.by(Encoding::Sign, |draft| {
        let (poly, bounds) = encode_and_bound(draft, term)?;
        let fixed_flag = match poly.as_constant() {
            _ if draft.proves(&bounds.lo) => Some(Coef::of(1)),
            _ if draft.proves(&(-&bounds.hi).offset(-1)) => Some(Coef::of(0)),
            constant => constant.map(|constant| (-&is_negative(&mut draft.prover(), &constant)).offset(1)),
        };
        if let Some(flag) = fixed_flag {
            let direction = Poly::constant((&flag + &flag).offset(-1));
            let (flag, scaled) = (Poly::constant(flag), draft.times(&direction, &poly)?);
            return Ok(Sign { size: draft.combine(&[(1, &scaled), (1, &flag)], -1)?, flag });
        }
        let purpose = Purpose::Sign(poly.clone());
        if let Some((flag, size)) = draft.memory.witnesses.get(&purpose).cloned() {
            return Ok(Sign { flag, size });
        }
        let dag = draft.dag();
        let (one, next, negated) = (dag.int(1), dag.offset(term, 1), dag.neg(term));
        let (clamped, mirrored) = (dag.forced_into(next, Domain::AtLeast(0)), dag.offset(negated, -1));
        let (flag_value, size_value) = (dag.apply(Prim::Min, &[clamped, one]), dag.apply(Prim::Max, &[term, mirrored]));
        let flag = Poly::variable(draft.ranged_witness("f", flag_value, Interval::up_to(Coef::of(1)))?);
        let hi = draft.prover().max(&bounds.hi, &(-&bounds.lo).offset(-1));
        let size = Poly::variable(draft.natural_witness("s", size_value, hi)?);
        let product = draft.times(&flag, &size)?;
        let signed = draft.combine(&[(2, &product), (-1, &size), (1, &flag)], -1)?;
        draft.equate(&poly, &signed)?;
        draft.memory.witnesses.insert(purpose, (flag.clone(), size.clone()));
        Ok(Sign { flag, size })
    })
}

/// abs(t) is s - f + 1, in the witnesses of its sign. It adds none of its own.
pub fn absolute(draft: &mut Draft, term: TermId) -> Result<Poly> {
    let Sign { flag, size } = draft.by(Encoding::Extremum, |draft| sign(draft, term))?;
    draft.combine(&[(1, &size), (-1, &flag)], 1)
}

pub struct Excess {
    pub a: Poly,
    pub b: Poly,
    /// max(a - b, 0).
    pub excess: Poly,
}

/// max(a - b, 0) is f*s, in the witnesses of the sign of a - b. `min` and `max` differ from a and b by that.
pub fn excess(draft: &mut Draft, a: TermId, b: TermId) -> Result<Excess> {
    draft.by(Encoding::Extremum, |draft| {
        let difference = draft.dag().sub(a, b);
        let (Sign { flag, size }, a, b) = (sign(draft, difference)?, encode(draft, a)?, encode(draft, b)?);
        Ok(Excess { a, b, excess: draft.times(&flag, &size)? })
    })
}

/// 1 where the term is 0, and otherwise 0. For a natural t that is the monomial 0^t. For a t of either sign it is f*0^s,
/// since t = 0 just for f = 1 and s = 0. The only witnesses are those of the sign or the exponent, which always exist.
pub fn zero_test(draft: &mut Draft, term: TermId) -> Result<Poly> {
    draft.by(Encoding::ZeroTest, |draft| {
        let ((poly, bounds), zero) = (encode_and_bound(draft, term)?, draft.dag().int(0));
        if draft.prover().excludes_zero(&bounds) {
            Ok(Poly::default())
        } else if let Some(constant) = poly.as_constant() {
            let constant = draft.ring.term(&constant);
            let test = draft.dag().is_zero(constant);
            encode(draft, test)
        } else if draft.proves(&bounds.lo) {
            match draft.proves(&(-&bounds.hi).offset(1)) {
                true => draft.combine(&[(-1, &poly)], 1),
                false => power::exponential(draft, zero, term),
            }
        } else if draft.proves(&-&bounds.hi) {
            let negated = draft.dag().neg(term);
            power::exponential(draft, zero, negated)
        } else {
            let Sign { flag, size } = sign(draft, term)?;
            let size_is_zero = power::linear_exponent(draft, &Coef::default(), &size).expect("the size is natural");
            draft.times(&flag, &size_is_zero)
        }
    })
}

/// Requires `t != 0`: as abs(t) - 1 >= 0 if the sign of t is known, and otherwise by its zero test being 0.
pub fn nonzero(draft: &mut Draft, term: TermId) -> Result<()> {
    draft.by(Encoding::Nonzero, |draft| {
        let (_, bounds) = encode_and_bound(draft, term)?;
        let size = match () {
            _ if draft.proves(&bounds.lo) => term,
            _ if draft.proves(&-&bounds.hi) => draft.dag().neg(term),
            _ => return zero_test(draft, term).and_then(|test| draft.equate(&test, &Poly::default())),
        };
        let margin = draft.dag().offset(size, -1);
        nonnegative(draft, margin)
    })
}
