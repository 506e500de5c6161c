//! A sum as a count.

use super::order::nonnegative;
use crate::bounds::Interval;
use crate::error::Result;
use crate::lower::cube::draft::Draft;
use crate::lower::cube::encode::encode_and_bound;
use crate::lower::cube::system::{Encoding, End, Role};
use crate::number::Prim;
use crate::poly::Coef;
use crate::term::TermId;

/// How a sum comes from numbers of solutions.
pub enum Summation {
    /// The summand is fixed, and multiplies the number of points.
    Multiple,
    /// It is the number of pairs (point, i), or with `is_negated` minus that.
    Pairs { is_negated: bool },
    /// The summand may have either sign. Raised by this it is natural, and this is then taken off once for each point.
    Raised(TermId),
}

/// Adds the index that makes the sum a count, unless the summand is fixed or has to be raised first.
pub fn summation(draft: &mut Draft, summand: TermId) -> Result<Summation> {
    if draft.is_fixed(summand) {
        return Ok(Summation::Multiple);
    }
    if let Some((dividend, divisor)) = draft.dag().binary(summand, Prim::Div) {
        let (above, below) = (encode_and_bound(draft, dividend)?.1, encode_and_bound(draft, divisor)?.1);
        if draft.proves(&above.lo) && draft.proves(&below.lo.offset(-1)) {
            // i < floor(a/b) says (i + 1)*b <= a, which needs no quotient and no remainder.
            let most = draft.prover().quotient_of(&above, &below).hi;
            return index(draft, summand, most, dividend, divisor).map(|()| Summation::Pairs { is_negated: false });
        }
    }
    let (_, bounds) = encode_and_bound(draft, summand)?;
    let (height, is_negated) = match () {
        _ if draft.proves(&bounds.lo) => (summand, false),
        _ if draft.proves(&-&bounds.hi) => (draft.dag().neg(summand), true),
        _ => return Ok(Summation::Raised(draft.ring.term(&-&bounds.lo))),
    };
    index_below(draft, height).map(|()| Summation::Pairs { is_negated })
}

/// For a height that is natural at every point.
pub fn index_below(draft: &mut Draft, height: TermId) -> Result<()> {
    let (most, one) = (encode_and_bound(draft, height)?.1.hi, draft.dag().int(1));
    index(draft, height, most, height, one)
}

/// A natural i with `(i + 1)*step <= total`. This is the one variable that is not unique: it has `height` values at each
/// point, at most `most`, so the solutions number the sum of the heights.
fn index(draft: &mut Draft, height: TermId, most: Coef, total: TermId, step: TermId) -> Result<()> {
    draft.by(Encoding::Index, |draft| {
        let index =
            draft.variable("i", Role::Index, height, Interval::up_to(most.offset(-1)), &[End::Lower, End::Upper])?;
        let symbol = draft.symbol(index);
        let next = draft.dag().offset(symbol, 1);
        let used = draft.dag().mul(next, step);
        let margin = draft.dag().sub(total, used);
        nonnegative(draft, margin)
    })
}
