//! Alternatives, and the obligations of undefined operations.

use super::division::divisibility;
use super::order::{nonnegative, nonzero, sign, zero_test};
use crate::core::{Condition, ConditionKind, Obligation};
use crate::error::Result;
use crate::lower::cube::draft::Draft;
use crate::lower::cube::encode::encode;
use crate::lower::cube::impose::at;
use crate::lower::cube::system::Encoding;
use crate::number::Domain;
use crate::poly::Poly;
use crate::term::TermId;

/// How many equations are asked whether they imply an obligation.
const RECENT_EQUATIONS: usize = 64;

/// A polynomial that is 0 just where the condition holds: a product for `or`, and a sum of natural numbers for `and`.
/// Its witnesses are those of signs, zero tests and remainders, which have one value whether it holds or not. So a point
/// at which both sides of an `or` hold is counted once.
pub fn vanishing(draft: &mut Draft, condition: &Condition) -> Result<Poly> {
    at(draft, condition, |draft| {
        let span = draft.span;
        let poly = match condition.kind {
            ConditionKind::Any(ref parts) => draft.by(Encoding::Alternatives, |draft| {
                parts.iter().try_fold(Poly::of(1), |product, part| {
                    let factor = vanishing(draft, part)?;
                    draft.times(&product, &factor)
                })
            })?,
            ConditionKind::All(ref parts) => parts.iter().try_fold(Poly::default(), |sum, part| {
                let part = vanishing(draft, part)?;
                let lo = draft.poly_interval(&part).lo;
                let natural = if draft.proves(&lo) { part } else { draft.times(&part, &part)? };
                draft.combine(&[(1, &sum), (1, &natural)], 0)
            })?,
            ConditionKind::Equal { left, right, holds } => {
                let difference = draft.dag().sub(left, right);
                if holds { encode(draft, difference)? } else { zero_test(draft, difference)? }
            }
            ConditionKind::AtMost { left, right } => {
                let margin = draft.dag().sub(right, left);
                let flag = sign(draft, margin)?.flag;
                draft.combine(&[(-1, &flag)], 1)?
            }
            ConditionKind::Divides { divisor, dividend, holds } => divisibility(draft, divisor, dividend, holds)?,
            ConditionKind::Relation { ref meaning, obligations: ref owed, .. } => {
                obligations(draft, owed)?;
                vanishing(draft, meaning)?
            }
        };
        draft.span = span;
        Ok(poly)
    })
}

/// Leaves out the points at which an obligation is not met. The equations of an operation have no solution where it is
/// undefined because of the unknowns, so encoding it is enough. Any other obligation is an inequality.
pub fn obligations(draft: &mut Draft, obligations: &[Obligation]) -> Result<()> {
    obligations.iter().try_for_each(|Obligation { guard, .. }| {
        draft.span = guard.span;
        let operation = guard.operation.filter(|_| !draft.is_fixed(guard.term));
        draft.by(Encoding::Obligation, |draft| match (operation, guard.domain) {
            (Some(operation), _) => encode(draft, operation).map(drop),
            (None, Some(Domain::AtLeast(least))) => {
                let margin = draft.dag().offset(guard.term, -least);
                if follows_from_an_equation(draft, margin)? { Ok(()) } else { nonnegative(draft, margin) }
            }
            (None, Some(Domain::NonZero)) => nonzero(draft, guard.term),
            (None, None) => Ok(()),
        })
    })
}

/// Whether an equation already makes the term natural, as `r + s + 1 = y` does for the argument y of a relation. Other
/// bounds have assumed the obligation, so the ranges that this proof uses are cited.
fn follows_from_an_equation(draft: &mut Draft, term: TermId) -> Result<bool> {
    let poly = encode(draft, term)?;
    for index in (0..draft.system.equations.len()).rev().take(RECENT_EQUATIONS) {
        let equation = draft.system.equations[index].0.clone();
        for sign in [1, -1].into_iter().filter(|_| equation.len() <= poly.len() + 4) {
            let rest = draft.combine(&[(1, &poly), (sign, &equation)], 0)?;
            if let Some(premises) = draft.proof_of_natural(&rest) {
                draft.cite(&premises);
                return Ok(true);
            }
        }
    }
    Ok(false)
}
