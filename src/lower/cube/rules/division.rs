//! Quotients, remainders and divisibility.

use super::order::{nonnegative, sign, zero_test};
use crate::bounds::Interval;
use crate::error::Result;
use crate::lower::cube::draft::{Draft, Purpose};
use crate::lower::cube::encode::{encode, encode_and_bound};
use crate::lower::cube::impose::is_never_zero;
use crate::lower::cube::system::Encoding;
use crate::number::{Domain, Prim};
use crate::poly::{Coef, Poly};
use crate::term::TermId;

/// `divisor*q = dividend`. For a divisor other than 0 at most one integer q solves it, and one does just where the
/// division leaves no remainder.
pub fn exact_quotient(draft: &mut Draft, value: TermId, dividend: TermId, divisor: TermId) -> Result<Poly> {
    draft.by(Encoding::ExactQuotient, |draft| {
        let ((dividend, above), (divisor, below)) =
            (encode_and_bound(draft, dividend)?, encode_and_bound(draft, divisor)?);
        let range = draft.prover().quotient_of(&above, &below);
        let quotient = draft.integer_witness("q", value, range)?;
        let product = draft.times(&divisor, &quotient)?;
        draft.equate(&product, &dividend)?;
        Ok(quotient)
    })
}

/// Requires `d | e` by `d*q = e`. That fixes q unless d = e = 0, where `0^d * q = 0` picks q = 0.
pub fn divides(draft: &mut Draft, divisor: TermId, dividend: TermId) -> Result<()> {
    draft.by(Encoding::Divides, |draft| {
        let nonzero = draft.dag().forced_into(divisor, Domain::NonZero);
        let value = draft.dag().apply(Prim::Div, &[dividend, nonzero]);
        let quotient = exact_quotient(draft, value, dividend, divisor)?;
        if !is_never_zero(draft, dividend)? {
            let is_zero = zero_test(draft, divisor)?;
            let stray = draft.times(&is_zero, &quotient)?;
            if !stray.is_zero() {
                draft.equate(&stray, &Poly::default())?;
            }
        }
        Ok(())
    })
}

/// The quotient and the remainder: `a = b*q + r`. By Euclid, for b != 0 exactly one pair has r between 0 and b, with 0
/// included and b left out. The two rules below hold r to that.
pub fn divide(draft: &mut Draft, a: TermId, b: TermId) -> Result<(Poly, Poly)> {
    let (dividend, divisor) = (encode(draft, a)?, encode(draft, b)?);
    let purpose = Purpose::Division(dividend.clone(), divisor.clone());
    if let Some(pair) = draft.memory.witnesses.get(&purpose) {
        return Ok(pair.clone());
    }
    let is_fixed = draft.is_fixed(b);
    draft.by(if is_fixed { Encoding::FixedDivision } else { Encoding::OpenDivision }, |draft| {
        let (above, below) = (encode_and_bound(draft, a)?.1, encode_and_bound(draft, b)?.1);
        if draft.proves(&above.lo) && draft.proves(&(&below.lo - &above.hi).offset(-1)) {
            return Ok((Poly::default(), dividend));
        }
        let [quotient, remainder] = [Prim::Div, Prim::Mod].map(|prim| draft.dag().apply(prim, &[a, b]));
        let range = draft.prover().quotient_of(&above, &below);
        let quotient = draft.integer_witness("q", quotient, range)?;
        // The remainder of natural numbers is at most the dividend.
        let most = (draft.proves(&above.lo) && draft.proves(&below.lo)).then_some(&above.hi);
        let remainder = match is_fixed {
            true => fixed_remainder(draft, remainder, &below, most)?,
            false => open_remainder(draft, remainder, b, &below, most)?,
        };
        let product = draft.times(&divisor, &quotient)?;
        let whole = draft.combine(&[(1, &product), (1, &remainder)], 0)?;
        draft.equate(&whole, &dividend)?;
        draft.memory.witnesses.insert(purpose, (quotient.clone(), remainder.clone()));
        Ok((quotient, remainder))
    })
}

/// For a fixed b, the range of r has no numbers but remainders. At b = 0 an obligation decides.
fn fixed_remainder(draft: &mut Draft, value: TermId, divisor: &Interval, most: Option<&Coef>) -> Result<Poly> {
    let Interval { lo, hi } = draft.prover().remainders(divisor);
    let hi = most.into_iter().fold(hi, |hi, most| draft.prover().lesser(hi, most));
    draft.ranged_witness("r", value, Interval { lo, hi }).map(Poly::variable)
}

/// For any other b, the witness is abs(r), r takes the sign of b, and `abs(r) + 1 <= abs(b)` is required. That also rules
/// out b = 0.
fn open_remainder(
    draft: &mut Draft,
    value: TermId,
    b: TermId,
    divisor: &Interval,
    most: Option<&Coef>,
) -> Result<Poly> {
    let (flag, hi) = (sign(draft, b)?.flag, draft.prover().magnitude(divisor).offset(-1));
    let hi = most.into_iter().fold(hi, |hi, most| draft.prover().min(&hi, most));
    let value = draft.dag().apply(Prim::Abs, &[value]);
    // The inequality may fall away because of this range, so the range is a constraint.
    let size = draft.ranged_witness("r", value, Interval::up_to(hi))?;
    let symbol = draft.symbol(size);
    let (next, limit) = (draft.dag().offset(symbol, 1), draft.dag().apply(Prim::Abs, &[b]));
    let margin = draft.dag().sub(limit, next);
    nonnegative(draft, margin)?;
    let direction = draft.combine(&[(2, &flag)], -1)?;
    draft.times(&direction, &Poly::variable(size))
}

/// The remainder by a divisor that is not 0 wherever the box has a point.
pub fn remainder_term(draft: &mut Draft, dividend: TermId, divisor: TermId) -> TermId {
    let divisor = if draft.is_fixed(divisor) { draft.dag().forced_into(divisor, Domain::NonZero) } else { divisor };
    draft.dag().apply(Prim::Mod, &[dividend, divisor])
}

/// A polynomial that is 0 just where `d | e`, or with `holds` false just where not. It takes the remainder by a divisor
/// that is never 0, so its witnesses exist at every point: a d that may be 0 is replaced by 1 there, which leaves the
/// remainder 0, and e itself is tested.
pub fn divisibility(draft: &mut Draft, divisor: TermId, dividend: TermId, holds: bool) -> Result<Poly> {
    draft.by(Encoding::Divisibility, |draft| {
        if is_never_zero(draft, divisor)? {
            let remainder = remainder_term(draft, dividend, divisor);
            return if holds { encode(draft, remainder) } else { zero_test(draft, remainder) };
        }
        let dag = draft.dag();
        let (size, is_zero) = (dag.apply(Prim::Abs, &[divisor]), dag.is_zero(divisor));
        let positive = dag.add(size, is_zero);
        let positive = if draft.is_fixed(positive) { positive } else { draft.dag().known(positive, 1) };
        let remainder = remainder_term(draft, dividend, positive);
        let is_zero = encode(draft, is_zero)?;
        if holds {
            let (remainder, dividend) = (encode(draft, remainder)?, encode(draft, dividend)?);
            let at_zero = draft.times(&is_zero, &dividend)?;
            return draft.combine(&[(1, &remainder), (1, &at_zero)], 0);
        }
        let (divides, dividend_is_zero) = (zero_test(draft, remainder)?, zero_test(draft, dividend)?);
        let both = draft.times(&is_zero, &dividend_is_zero)?;
        draft.combine(&[(1, &divides), (-1, &is_zero), (1, &both)], 0)
    })
}
