//! Predicates to equations.

use super::builder::Builder;
use super::elaborate::{Frame, Need};
use super::predicate::{Pred, PredKind};
use crate::error::Result;
use crate::number::{Domain, Prim};
use crate::poly::{Poly, VarId};
use crate::syntax::ast::Body;
use crate::term::{Op, TermId};

/// How many equations are asked whether they imply a need.
const RECENT_EQUATIONS: usize = 64;

impl Builder<'_, '_> {
    /// Imposes a count's condition and its needs. The sides are settled first, since every witness is bounded by them.
    pub fn impose_all(&mut self, pred: &Pred, needs: &[Need]) -> Result<()> {
        self.narrow_by(pred)?;
        for need in needs {
            let term = need.guard.term;
            match need.guard.domain {
                Some(Domain::AtLeast(least)) => self.narrow_if_plain(term, -least)?,
                Some(Domain::NonZero) if self.dag().range(term).lo >= 0 => self.narrow_if_plain(term, -1)?,
                _ => {}
            }
        }
        self.infer_bounds(pred)?;
        self.impose(pred)?;
        self.impose_needs(needs)
    }

    fn narrow_by(&mut self, pred: &Pred) -> Result<()> {
        match &pred.kind {
            PredKind::All(parts) => parts.iter().try_for_each(|part| self.narrow_by(part)),
            PredKind::AtMost { left, right } => {
                let room = self.dag().sub(*right, *left);
                self.narrow_if_plain(room, 0)
            }
            _ => Ok(()),
        }
    }

    /// Narrows a side by `term + shift >= 0`, if the term is one unknown plus or minus something fixed.
    fn narrow_if_plain(&mut self, term: TermId, shift: i64) -> Result<()> {
        let (dag, level) = (&self.compiler.ring.dag, self.draft.level);
        let is_open = |term: &TermId| dag.level(*term) == level;
        let open = crate::term::Dag::walk(&[term], &mut Default::default(), |term| {
            dag.operands(term).into_iter().filter(is_open).collect()
        });
        let is_plain = |term: &TermId| {
            matches!(dag.op(*term), Op::Var(..) | Op::Known(_) | Op::Prim(Prim::Add | Prim::Sub | Prim::Neg))
        };
        if open.iter().all(is_plain) {
            let poly = self.encode(term)?;
            let poly = self.combine(&[(1, &poly)], shift)?;
            self.narrow(&poly);
        }
        Ok(())
    }

    fn impose_needs(&mut self, needs: &[Need]) -> Result<()> {
        for need @ Need { guard, .. } in needs {
            self.draft.span = guard.span;
            match (guard.operation, guard.domain) {
                _ if self.is_fixed(guard.term) => self.compiler.current.needs.push(need.clone()),
                // An operation's equations have no solution where it is undefined.
                (Some(operation), _) => drop(self.encode(operation)?),
                (None, Some(Domain::AtLeast(least))) => {
                    let margin = self.dag().offset(guard.term, -least);
                    if !self.follows_from_an_equation(margin)? {
                        self.impose_natural(margin)?;
                    }
                }
                (None, _) => self.impose_nonzero(guard.term)?,
            }
        }
        Ok(())
    }

    /// Whether an equation already makes the term natural, as `r + s + 1 = y` does for the argument y of a relation.
    fn follows_from_an_equation(&mut self, term: TermId) -> Result<bool> {
        let poly = self.encode(term)?;
        for index in (0..self.draft.equations.len()).rev().take(RECENT_EQUATIONS) {
            let equation = self.draft.equations[index].0.clone();
            for sign in [1, -1].into_iter().filter(|_| equation.len() <= poly.len() + 4) {
                let rest = self.combine(&[(1, &poly), (sign, &equation)], 0)?;
                let least = self.poly_interval(&rest).lo;
                if self.proves(&least) {
                    self.rely_on_ranges(&rest);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn impose_nonzero(&mut self, term: TermId) -> Result<()> {
        let bounds = self.tight_interval(term)?;
        let size = match () {
            _ if self.proves(&bounds.lo) => term,
            _ if self.proves(&-&bounds.hi) => self.dag().neg(term),
            _ => return self.zero_test(term).and_then(|test| self.equate(&test, &Poly::default())),
        };
        let margin = self.dag().offset(size, -1);
        self.impose_natural(margin)
    }

    /// Spans of the library mean nothing to the user, who sees the place that called it.
    fn enter(&mut self, pred: &Pred) -> Result<()> {
        if pred.span.file != u32::MAX {
            self.draft.span = pred.span;
        }
        self.compiler.descend()
    }

    fn impose(&mut self, pred: &Pred) -> Result<()> {
        self.enter(pred)?;
        let span = self.draft.span;
        self.impose_kind(&pred.kind, pred).map_err(|error| error.at(span))?;
        self.compiler.depth -= 1;
        Ok(())
    }

    fn impose_kind(&mut self, kind: &PredKind, whole: &Pred) -> Result<()> {
        match *kind {
            PredKind::All(ref parts) => parts.iter().try_for_each(|part| self.impose(part)),
            PredKind::Equal { left, right, holds: true } => {
                let (left, right) = (self.encode(left)?, self.encode(right)?);
                self.equate(&left, &right)
            }
            PredKind::Equal { left, right, holds: false } => {
                let difference = self.dag().sub(left, right);
                self.impose_nonzero(difference)
            }
            PredKind::AtMost { left, right } => {
                let room = self.dag().sub(right, left);
                self.impose_natural(room)
            }
            PredKind::Divides { divisor, dividend, holds: true }
                if !self.is_fixed(divisor) || !self.is_fixed(dividend) =>
            {
                let nonzero = self.dag().forced_into(divisor, Domain::NonZero);
                let value = self.dag().apply(Prim::Div, &[dividend, nonzero]);
                let quotient = self.exact_quotient(value, dividend, divisor)?;
                // 0 = 0*q holds for every q, so q = 0 is picked.
                let bounds = self.tight_interval(dividend)?;
                if !self.excludes_zero(&bounds) {
                    let is_zero = self.zero_test(divisor)?;
                    let stray = self.times(&is_zero, &quotient)?;
                    if !stray.is_zero() {
                        self.equate(&stray, &Poly::default())?;
                    }
                }
                Ok(())
            }
            PredKind::Divides { divisor, dividend, holds: false } if self.interval_excludes_zero(divisor)? => {
                let remainder = self.remainder(dividend, divisor);
                self.impose_nonzero(remainder)
            }
            PredKind::Relation { ref frame, .. }
                if frame.values.iter().flatten().any(|&value| !self.is_fixed(value)) =>
            {
                self.impose_relation(Frame::clone(frame), self.draft.variables.len())
            }
            _ => self.vanishing(whole).and_then(|poly| self.equate(&poly, &Poly::default())),
        }
    }

    fn interval_excludes_zero(&mut self, term: TermId) -> Result<bool> {
        let bounds = self.tight_interval(term)?;
        Ok(self.excludes_zero(&bounds))
    }

    /// The remainder by a divisor that is not 0 wherever the box has a point.
    fn remainder(&mut self, dividend: TermId, divisor: TermId) -> TermId {
        let divisor = if self.is_fixed(divisor) { self.dag().forced_into(divisor, Domain::NonZero) } else { divisor };
        self.dag().apply(Prim::Mod, &[dividend, divisor])
    }

    /// Adds a relation's witnesses and equations, for the arguments in `frame`. The variables from `first_own` on are
    /// those that its equations determine.
    pub fn impose_relation(&mut self, mut frame: Frame, first_own: VarId) -> Result<()> {
        let item = self.compiler.item_of(&frame);
        let Body::Rel(relation) = &item.body else { unreachable!("a condition calls a rel") };
        let (span, style) = (self.draft.span, frame.style);
        // `is` only bounds a witness, so where it is undefined any value will do.
        frame.style.lenient_below = u32::MAX;
        for witness in &relation.witnesses {
            let value = self.compiler.expression(&witness.value, &mut frame)?;
            let hi = self.interval(value).hi;
            let var = self.natural(&item.slots[witness.slot], value, hi)?;
            self.draft.variables[var].is_pinned = self.draft.has_common_side && !style.is_library;
            frame.values[witness.slot] = Some(self.draft.variables[var].symbol);
        }
        frame.style = style;
        let mark = self.compiler.current.needs.len();
        let encoding = self.compiler.predicate(&relation.encoding, true, &mut frame)?;
        let needs = self.compiler.take_needs(mark, self.draft.level);
        let (own, consulted) = (first_own..self.draft.variables.len(), self.draft.consulted.len());
        self.draft.forget_bounds();
        self.impose(&encoding)?;
        self.impose_needs(&needs)?;
        // The conditions imply the witnesses' bounds, but no longer once they have been simplified by those bounds.
        for &var in self.draft.consulted[consulted..].iter().filter(|var| own.contains(*var)) {
            self.draft.variables[var].hi_binds = true;
        }
        self.draft.span = span;
        Ok(())
    }

    /// A polynomial that is 0 just where the predicate holds. Its witnesses have one value whether it holds or not, so
    /// a point at which both sides of an `or` hold is counted once.
    fn vanishing(&mut self, pred: &Pred) -> Result<Poly> {
        self.enter(pred)?;
        let outer = self.draft.span;
        let poly = match pred.kind {
            PredKind::Any(ref parts) => parts.iter().try_fold(Poly::of(1), |product, part| {
                let factor = self.vanishing(part)?;
                self.times(&product, &factor)
            })?,
            PredKind::All(ref parts) => parts.iter().try_fold(Poly::default(), |sum, part| {
                let part = self.vanishing(part)?;
                let lo = self.poly_interval(&part).lo;
                let natural = if self.proves(&lo) { part } else { self.times(&part, &part)? };
                self.combine(&[(1, &sum), (1, &natural)], 0)
            })?,
            PredKind::Equal { left, right, holds } => {
                let difference = self.dag().sub(left, right);
                if holds { self.encode(difference)? } else { self.zero_test(difference)? }
            }
            PredKind::AtMost { left, right } => {
                let room = self.dag().sub(right, left);
                let flag = self.sign(room)?.flag;
                self.combine(&[(-1, &flag)], 1)?
            }
            PredKind::Divides { divisor, dividend, holds } => self.divisibility(divisor, dividend, holds)?,
            PredKind::Relation { ref meaning, ref needs, .. } => {
                self.impose_needs(needs)?;
                self.vanishing(meaning)?
            }
        };
        self.compiler.depth -= 1;
        self.draft.span = outer;
        Ok(poly)
    }

    fn divisibility(&mut self, divisor: TermId, dividend: TermId, holds: bool) -> Result<Poly> {
        if self.interval_excludes_zero(divisor)? {
            let remainder = self.remainder(dividend, divisor);
            return if holds { self.encode(remainder) } else { self.zero_test(remainder) };
        }
        // A zero divisor is replaced by 1. The remainder is then 0, and the dividend itself is tested.
        let dag = self.dag();
        let (size, is_zero) = (dag.apply(Prim::Abs, &[divisor]), dag.is_zero(divisor));
        let positive = dag.add(size, is_zero);
        let positive = if self.is_fixed(positive) { positive } else { self.dag().known(positive, 1) };
        let remainder = self.remainder(dividend, positive);
        let is_zero = self.encode(is_zero)?;
        if holds {
            let (remainder, dividend) = (self.encode(remainder)?, self.encode(dividend)?);
            let at_zero = self.times(&is_zero, &dividend)?;
            return self.combine(&[(1, &remainder), (1, &at_zero)], 0);
        }
        let (divides, dividend_is_zero) = (self.zero_test(remainder)?, self.zero_test(dividend)?);
        let both = self.times(&is_zero, &dividend_is_zero)?;
        self.combine(&[(1, &divides), (-1, &is_zero), (1, &both)], 0)
    }
}
