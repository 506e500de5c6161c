//! The points of a set, one by one.

use super::bare::Implied;
use super::binders::is_search;
use super::{Assignment, Direct, Value};
use crate::error::{Diagnostic, Result};
use crate::limits;
use crate::number::{Int, Native};
use crate::syntax::ast::Count;
use std::ops::Range;

/// How many ranges are looked at to size a triangular region, before its whole box is taken instead.
const SURVEYED_RANGES: u64 = 200_000;

/// The ranges of one count at given values of its captures.
#[derive(Clone)]
pub struct Region<'c> {
    pub count: &'c Count,
    implied: Vec<Implied>,
    /// Its points, or a bound on them; 0 for a search.
    pub points: f64,
    pub is_outermost: bool,
    /// The places of the first unknown that are visited.
    slice: Range<u64>,
}

impl Region<'_> {
    pub fn sliced(&self, slice: Range<u64>) -> Self {
        Region { slice, ..self.clone() }
    }
}

/// Returns whether to go on.
pub type Visitor<'v, 'm> = dyn FnMut(&mut Direct<'m>, &mut Assignment) -> Result<bool> + 'v;

fn too_many_points() -> Diagnostic {
    Diagnostic::limit(format!("`direct` would visit more than {} points", limits::POINTS))
        .hint("no flag raises this limit")
}

impl<'m> Direct<'m> {
    /// Begins a new piece of work, with the limits on points and calls afresh.
    pub fn restart(&mut self) {
        (self.points, self.calls, self.latent) = (0, 0, Vec::new());
    }

    pub(super) fn spend(&mut self, points: u64) -> Result<()> {
        self.points = self.points.saturating_add(points);
        if self.points > limits::POINTS { Err(too_many_points()) } else { self.progress.go_on() }
    }

    /// Evaluates all that does not depend on the unknowns, since a fault there is an error and not a lost point.
    /// Returns whether a range that depends on no unknown is empty, and a fault that this does not excuse.
    pub(super) fn probe(
        &mut self,
        count: &Count,
        level: u32,
        assignment: &mut Assignment,
    ) -> Result<(bool, Option<(u32, Diagnostic)>)> {
        count.unknowns.iter().for_each(|unknown| assignment[unknown.slot] = Value::Open(level));
        let outer = self.pending.take();
        self.probes += 1;
        let is_empty = self.probe_parts(count, assignment);
        self.probes -= 1;
        let fault = std::mem::replace(&mut self.pending, outer);
        is_empty.map(|is_empty| (is_empty, fault.filter(|&(reach, _)| !is_empty || reach < level)))
    }

    fn probe_parts(&mut self, count: &Count, assignment: &mut Assignment) -> Result<bool> {
        let side =
            count.side.as_ref().map(|side| self.value(side, assignment)).transpose()?.and_then(Value::into_known);
        count.width.as_ref().map(|width| self.value(width, assignment)).transpose()?;
        let mut is_empty = false;
        for (place, unknown) in count.unknowns.iter().enumerate() {
            let [first, last] = [(&unknown.lower, 1), (&unknown.upper, -1)].map(|(bound, inwards)| {
                let end = |bound| self.probe_part(count, [place, 0], |this| this.end(bound, inwards, assignment));
                bound.as_ref().map(end).transpose()
            });
            let (first, last) = (first?.flatten(), last?.unwrap_or_else(|| Some(side.as_ref()?.minus(&Native::of(1)))));
            is_empty |= last.is_some_and(|last| {
                (last.is_below_zero() && !unknown.is_signed) || first.is_some_and(|first| last < first)
            });
        }
        let all = count.unknowns.len();
        for (place, part) in count.condition.conjuncts().into_iter().enumerate() {
            self.probe_part(count, [all, place], |this| this.truth(part, assignment))?;
        }
        self.probe_part(count, [all, usize::MAX], |this| {
            count.claim.as_ref().map(|claim| this.truth(claim, assignment)).transpose()?;
            count.summand.as_ref().map(|summand| this.fraction(summand, assignment)).transpose()
        })?;
        Ok(is_empty)
    }

    pub(super) fn unprobed_region<'c>(&mut self, count: &'c Count, assignment: &mut Assignment) -> Result<Region<'c>> {
        let implied = self.implied_ends(count, assignment)?;
        Ok(Region { count, implied, points: 0.0, is_outermost: false, slice: 0..u64::MAX })
    }

    /// None if it is plainly empty.
    pub(super) fn region<'c>(&mut self, count: &'c Count, assignment: &mut Assignment) -> Result<Option<Region<'c>>> {
        let outer = std::mem::take(&mut self.latent);
        let probed = self.probe(count, 1, assignment);
        let latent = std::mem::replace(&mut self.latent, outer);
        let (is_empty, fault) = probed?;
        fault.map_or_else(|| self.raise_reached(latent, assignment), |(_, fault)| Err(fault))?;
        if is_empty {
            return Ok(None);
        }
        let is_outermost = self.open_counts == 0;
        let mut region = Region { is_outermost, ..self.unprobed_region(count, assignment)? };
        if !is_search(count) {
            region.points = self.survey(&region, assignment)?;
        }
        if self.points as f64 + region.points > limits::POINTS as f64 {
            return Err(too_many_points());
        }
        if is_outermost {
            self.progress.start(region.points as u64);
        }
        Ok(Some(region))
    }

    /// With a `total`, `visit` does not get the points that surely do not matter, nor those that are added to it.
    pub(super) fn sweep(
        &mut self,
        region: &Region,
        assignment: &mut Assignment,
        total: Option<&mut i128>,
        visit: &mut Visitor<'_, 'm>,
    ) -> Result<()> {
        self.open_counts += 1;
        let (calls, total) = (self.calls, total.filter(|_| self.uses_words && self.trace.is_none()));
        let outcome = self.walk(region, 0, assignment, total, &mut |this, assignment| {
            this.calls = calls;
            visit(this, assignment)
        });
        self.open_counts -= 1;
        region.count.unknowns.iter().for_each(|unknown| assignment[unknown.slot] = Value::UNSET);
        outcome.map(drop)
    }

    /// Calls `visit` at each point of the unknowns' ranges, whether or not the condition holds there.
    pub fn for_each_point(
        &mut self,
        count: &Count,
        assignment: &mut Assignment,
        visit: &mut Visitor<'_, 'm>,
    ) -> Result<()> {
        self.region(count, assignment)?.map_or(Ok(()), |region| self.sweep(&region, assignment, None, visit))
    }

    /// The first value of an unknown and the length of its range. An undefined bound leaves no point.
    pub(super) fn range(
        &mut self,
        region: &Region,
        index: usize,
        assignment: &mut Assignment,
    ) -> Result<(Native, u64)> {
        let (unknown, zero) = (&region.count.unknowns[index], Native::of(0));
        let [first, last] =
            [(&unknown.lower, 1, 0), (&unknown.upper, -1, 1)].map(|(bound, inwards, end)| match bound {
                Some(bound) => {
                    let end = self.end(bound, inwards, assignment);
                    self.unless_lost(end, bound.value.span, assignment).map(Option::flatten)
                }
                None => Ok(region.implied[index][end].clone()),
            });
        let Some((first, last)) = first?.zip(last?) else {
            return Ok((zero, 0));
        };
        let first = if unknown.is_signed { first } else { first.max(zero) };
        let length = if last < first { 0 } else { last.minus(&first).as_u64().unwrap_or(u64::MAX).saturating_add(1) };
        Ok((first, length))
    }

    fn walk(
        &mut self,
        region: &Region,
        index: usize,
        assignment: &mut Assignment,
        mut total: Option<&mut i128>,
        visit: &mut Visitor<'_, 'm>,
    ) -> Result<bool> {
        let Some(unknown) = region.count.unknowns.get(index) else {
            self.progress.advance(region.is_outermost.into())?;
            return visit(self, assignment);
        };
        let (mut first, mut length) = self.range(region, index, assignment)?;
        if index == 0 {
            let Range { start, end } = region.slice;
            (first, length) = (first.plus(&Native::natural(start)), length.min(end).saturating_sub(start));
        }
        // A search pays for each point as it comes to it.
        let (is_last, pays_each) = (index + 1 == region.count.unknowns.len(), is_search(region.count));
        self.spend(if is_last && !pays_each { length.max(1) } else { u64::from(length == 0) })?;
        let (first, count) = (first.counted(), (region.count, region.is_outermost));
        if let Some(total) = total.as_deref_mut().filter(|_| is_last)
            && let Some(goes_on) = self.deeper(|this| this.row(count, (&first, length), assignment, total, visit))?
        {
            return Ok(goes_on);
        }
        for step in 0..length {
            self.spend(u64::from(pays_each))?;
            assignment[unknown.slot] = first.plus(&Native::natural(step)).into();
            if !self.deeper(|this| this.walk(region, index + 1, assignment, total.as_deref_mut(), visit))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The number of points, or an upper bound on it, found in a short time.
    fn survey(&mut self, region: &Region, assignment: &mut Assignment) -> Result<f64> {
        let mut budget = SURVEYED_RANGES;
        match self.points_from(region, 0, assignment, &mut budget)? {
            Some(points) => Ok(points),
            None => self.box_volume(region.count, &region.implied, assignment),
        }
    }

    fn points_from(
        &mut self,
        region: &Region,
        index: usize,
        assignment: &mut Assignment,
        budget: &mut u64,
    ) -> Result<Option<f64>> {
        let Some((unknown, later)) = region.count.unknowns[index..].split_first() else { return Ok(Some(1.0)) };
        let (first, length) = self.range(region, index, assignment)?;
        let first = first.counted();
        let mut bounds = later.iter().flat_map(|later| later.lower.iter().chain(&later.upper));
        let (tried, repeats) = if bounds.any(|bound| bound.value.reads(&|slot| slot == unknown.slot)) {
            (length, 1)
        } else {
            (length.min(1), length)
        };
        let Some(left) = budget.checked_sub(tried) else { return Ok(None) };
        *budget = left;
        let mut points = 0.0;
        for step in 0..tried {
            assignment[unknown.slot] = first.plus(&Native::natural(step)).into();
            let Some(inner) = self.deeper(|this| this.points_from(region, index + 1, assignment, budget))? else {
                return Ok(None);
            };
            points += inner.max(f64::from(repeats > 1)) * repeats as f64;
        }
        Ok(Some(points))
    }
}
