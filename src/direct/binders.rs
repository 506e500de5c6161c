//! The value of each form that binds unknowns, and of a recurrence.

use super::enumerate::Region;
use super::fractions::Fraction;
use super::{Assignment, Direct, Value};
use crate::error::{Diagnostic, EMPTY_SET, Result};
use crate::number::{Int, Native, Prim};
use crate::syntax::ast::{Count, CountKind, Expr, Recurrence};
use num_bigint::BigInt;
use std::collections::VecDeque;

/// Whether the first point that is found can settle it.
pub fn is_search(count: &Count) -> bool {
    let is_first_unknown = |value: &Expr| value.as_variable() == Some(count.unknowns[0].slot);
    match count.kind {
        CountKind::Exists | CountKind::Forall => true,
        CountKind::Min => count.summand.as_ref().is_some_and(is_first_unknown),
        CountKind::Count | CountKind::Sum | CountKind::Product | CountKind::Lcm | CountKind::Max => false,
    }
}

impl Direct<'_> {
    pub(super) fn aggregate(&mut self, count: &Count, assignment: &mut Assignment) -> Result<Fraction> {
        match count.captures.iter().map(|&slot| assignment[slot].level()).max().unwrap_or(0) {
            0 if count.is_plain() => self.total(count, assignment).map(|total| Value::from(total).into()),
            0 => self.fold(count, assignment),
            level => {
                if let (_, Some((reach, fault))) = self.probe(count, level + 1, assignment)? {
                    self.note_fault(reach.min(level), fault);
                }
                Ok(Value::Open(level).into())
            }
        }
    }

    /// The value of a count, or of a sum of integers, whose captures all have values.
    pub fn total(&mut self, count: &Count, assignment: &mut Assignment) -> Result<Native> {
        match self.region(count, assignment)? {
            Some(region) if self.is_worth_threads(&region) => self.total_on_threads(&region, assignment),
            Some(region) => self.total_in(&region, assignment),
            None => Ok(Native::of(0)),
        }
    }

    pub(super) fn total_in(&mut self, region: &Region, assignment: &mut Assignment) -> Result<Native> {
        let (count, mut total, mut on_words, one) = (region.count, Native::of(0).counted(), 0, Native::of(1));
        self.sweep(region, assignment, Some(&mut on_words), &mut |this, assignment| {
            if let Some(weight) = this.contribution(count, assignment)? {
                total = total.plus(weight.as_ref().unwrap_or(&one)).counted();
            }
            Ok(true)
        })?;
        Ok(total.plus(&BigInt::from(on_words).convert()))
    }

    /// Whether the point counts, and then its summand if there is one.
    pub fn contribution(&mut self, count: &Count, assignment: &mut Assignment) -> Result<Option<Option<Native>>> {
        if !self.holds(&count.condition, assignment)? {
            return Ok(None);
        }
        let Some(summand) = &count.summand else { return Ok(Some(None)) };
        let value = self.value(summand, assignment).map(Value::into_known);
        self.unless_lost(value, summand.span, assignment)
    }

    fn fold(&mut self, count: &Count, assignment: &mut Assignment) -> Result<Fraction> {
        let mut result = match count.kind {
            CountKind::Count | CountKind::Sum | CountKind::Exists => Some(Fraction::of(0)),
            CountKind::Product | CountKind::Lcm | CountKind::Forall => Some(Fraction::of(1)),
            CountKind::Min | CountKind::Max => None,
        };
        let goes_on = !is_search(count) || self.trace.is_some();
        let mut visit = |this: &mut Self, assignment: &mut Assignment| {
            if !this.holds(&count.condition, assignment)? {
                return Ok(true);
            }
            let value = match (&count.summand, &count.claim) {
                (Some(summand), _) => {
                    let value = this.fraction(summand, assignment);
                    this.unless_lost(value, summand.span, assignment)?
                }
                (_, Some(claim)) => (!this.holds(claim, assignment)?).then(|| Fraction::of(0)),
                (None, None) => Some(Fraction::of(1)),
            };
            let Some(value) = value else { return Ok(true) };
            result = Some(match &result {
                Some(so_far) => this.join(count, so_far, &value)?,
                None => value,
            });
            Ok(goes_on)
        };
        if let Some(region) = self.region(count, assignment)? {
            self.sweep(&region, assignment, Some(&mut 0), &mut visit)?;
        }
        result.ok_or_else(|| Diagnostic::undefined(EMPTY_SET))
    }

    fn join(&mut self, count: &Count, so_far: &Fraction, value: &Fraction) -> Result<Fraction> {
        let prim = match count.kind {
            CountKind::Count | CountKind::Sum => Prim::Add,
            CountKind::Product | CountKind::Lcm => Prim::Mul,
            CountKind::Min | CountKind::Forall => Prim::Min,
            CountKind::Max | CountKind::Exists => Prim::Max,
        };
        self.spend(so_far.known().map_or(0, |(above, below)| (above.bit_length() + below.bit_length()) / 1024))?;
        let joined = self.combine(prim, so_far, value, count.span)?;
        match (joined.numerator.known(), so_far.numerator.known(), value.numerator.known()) {
            (Some(product), Some(a), Some(b)) if count.kind == CountKind::Lcm && !product.is_zero() => {
                Ok(Value::from(product.absolute().exact_div(&a.common_divisor(b))).into())
            }
            _ => Ok(joined),
        }
    }

    /// Each value in turn, from the first.
    pub(super) fn recurrence(
        &mut self,
        whole: &Expr,
        recurrence: &Recurrence,
        assignment: &mut Assignment,
    ) -> Result<Value> {
        let (level, Recurrence { body, index, first, earlier, .. }) = (self.openness(whole, assignment), recurrence);
        let Some(last) = assignment[*index].known().filter(|_| level == 0) else { return Ok(Value::Open(level)) };
        let (last, calls) = (last.as_u64().unwrap_or(u64::MAX), self.calls);
        self.spend(last)?;
        let order = earlier.iter().map(|&(_, lag)| lag as usize).max().unwrap_or(1);
        let mut latest: VecDeque<Value> = vec![Native::of(0).into(); order].into();
        for n in *first..=last {
            earlier.iter().for_each(|&(slot, lag)| assignment[slot] = latest[lag as usize - 1].clone());
            (assignment[*index], self.calls) = (Native::natural(n).into(), calls);
            let value = self.value(body, assignment)?;
            self.spend(value.known().map_or(0, |value| value.bit_length() / 1024))?;
            latest.pop_back();
            latest.push_front(value);
        }
        Ok(latest.swap_remove_front(0).expect("the order is at least 1"))
    }
}
