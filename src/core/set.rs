//! The set of a count: its unknowns, and which obligations decide its points.

use super::condition::Negations;
use super::scope::Purpose;
use super::{
    Aggregate, AggregateKind, Condition, ConditionKind, Elaborator, Excuse, Extreme, Obligation, Points, Scope, Sort,
    Unknown,
};
use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use crate::number::{Domain, Int, Prim};
use crate::syntax::ast::{Cond, CondKind, Count, CountKind, Expr, ExprKind};
use crate::term::{Dag, Guard, Range, TermId};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone)]
pub struct Set {
    pub source: Arc<Count>,
    /// With the unknowns in it. Its level is theirs.
    pub scope: Scope,
    /// One more than the level of what the source captures.
    pub base: u32,
    pub captured: Vec<TermId>,
    pub unknowns: Vec<Unknown>,
    pub condition: Condition,
    /// Until it is released, all that its parts owe.
    pub obligations: Vec<Obligation>,
    pub width: Option<TermId>,
}

impl Set {
    /// A claim can be verified only at given numbers, so it is not used inside another count, nor where they may not be meant.
    pub fn uses_claims(&self) -> bool {
        self.base == 1 && self.scope.mode.decided_at.is_none()
    }

    /// What a stated u owes. An empty box needs no u, so `with t = n, u = 4n` holds at n = 0.
    pub fn width_obligation(&self, dag: &Dag) -> Option<Obligation> {
        let (width, source) = self
            .width
            .zip(self.source.width.as_ref())
            .filter(|&(width, _)| self.uses_claims() && dag.range(width).lo < 1)?;
        Some(Obligation::new(Guard::within(width, Domain::AtLeast(1), "u is below 1".into(), source.span), self.base))
    }

    pub fn restricted(&self, kind: ConditionKind) -> Set {
        let span = self.condition.span;
        Set {
            condition: Condition {
                kind: ConditionKind::All(vec![self.condition.clone(), Condition { kind, span }]),
                span,
            },
            ..self.clone()
        }
    }
}

/// The bases and half exponents, if the expression is a sum of even powers.
fn as_squares(expression: &Expr) -> Option<Vec<(&Expr, u32)>> {
    match &expression.kind {
        ExprKind::Apply(Prim::Pow, operands) => {
            let exponent = u32::try_from(operands[1].as_number()?.as_u64()?).ok()?;
            (exponent > 0 && exponent % 2 == 0).then(|| vec![(&operands[0], exponent / 2)])
        }
        ExprKind::Chain(first, rest) if rest.iter().all(|(prim, _)| *prim == Prim::Add) => {
            let summands = std::iter::once(&**first).chain(rest.iter().map(|(_, summand)| summand));
            Some(summands.map(as_squares).collect::<Option<Vec<_>>>()?.concat())
        }
        _ => None,
    }
}

impl Elaborator<'_, '_> {
    /// With no unknown yet. Its unknowns are `deeper` levels below those that its captures call for.
    fn empty_set(&mut self, source: Arc<Count>, captured: Vec<TermId>, deeper: u32, outer: &Scope) -> Result<Set> {
        let base = self.dag.level_of(&captured) + 1;
        if (base + deeper) as usize > limits::COUNT_NESTING {
            return Err(Diagnostic::limit(format!("counts are nested more than {} deep", limits::COUNT_NESTING)));
        }
        let scope = Scope { mode: outer.mode.inside(base), level: base + deeper, ..outer.clone() };
        let condition = Condition { kind: ConditionKind::All(Vec::new()), span: source.span };
        Ok(Set { source, scope, base, captured, unknowns: Vec::new(), condition, obligations: Vec::new(), width: None })
    }

    /// With `leaves_room`, a count over another unknown can be put around it.
    pub(super) fn set(&mut self, count: &Arc<Count>, leaves_room: bool, outer: &Scope) -> Result<Set> {
        let captured = count.captures.iter().map(|&slot| outer.get(slot)).collect();
        let mut set = self.empty_set(count.clone(), captured, leaves_room.into(), outer)?;
        let (scope, owed) = (&mut set.scope, &mut set.obligations);
        let side = count.side.as_ref().map(|side| self.expression(side, scope, owed)).transpose()?;
        set.width = count.width.as_ref().map(|width| self.expression(width, scope, owed)).transpose()?;
        for binder in &count.unknowns {
            let [lower, upper] = self.within(&mut set, false, |this, scope, owed| {
                Ok([
                    this.end(binder.lower.as_ref(), 1, scope, owed)?,
                    this.end(binder.upper.as_ref(), -1, scope, owed)?,
                ])
            })?;
            let upper = upper.or_else(|| side.map(|side| self.dag.offset(side, -1)));
            let name = &self.item(outer.item, set.scope.mode).slots[binder.slot];
            let unknown = self.unknown(name, [lower, upper], binder.is_signed, set.scope.level, binder.span);
            set.scope.set(binder.slot, unknown.symbol);
            set.unknowns.push(unknown);
        }
        set.condition.span = count.condition.span;
        for part in count.condition.conjuncts() {
            let part = self.within(&mut set, false, |this, scope, owed| this.conjunct(count, part, scope, owed))?;
            if let ConditionKind::All(parts) = &mut set.condition.kind {
                parts.push(part);
            }
        }
        self.register(&mut set);
        Ok(set)
    }

    /// A set that the source does not write: the integers between two ends.
    pub(super) fn interval(
        &mut self,
        name: &str,
        [first, last]: [TermId; 2],
        captured: Vec<TermId>,
        span: Span,
        outer: &Scope,
    ) -> Result<Set> {
        let (unknowns, summand, claim, side, width, nonnegative, captures) = Default::default();
        let condition = Cond { kind: CondKind::All(Vec::new()), span };
        let source = Count {
            kind: CountKind::Count,
            unknowns,
            condition,
            summand,
            claim,
            side,
            width,
            nonnegative,
            captures,
            span,
        };
        let mut set = self.empty_set(source.into(), captured, 0, outer)?;
        let name = self.fresh_name(name, outer);
        set.unknowns.push(self.unknown(&name, [Some(first), Some(last)], true, set.base, span));
        self.register(&mut set);
        Ok(set)
    }

    pub(super) fn fresh_name(&self, stem: &str, scope: &Scope) -> String {
        let mut candidates = std::iter::once(stem.to_owned()).chain((2..).map(|number| format!("{stem}_{number}")));
        candidates
            .find(|name| !self.item(scope.item, scope.mode).slots.contains(name))
            .expect("there are enough numbers")
    }

    pub(super) fn unknown(
        &mut self,
        name: &str,
        [lower, upper]: [Option<TermId>; 2],
        is_signed: bool,
        level: u32,
        span: Span,
    ) -> Unknown {
        let (lowest, fixed_lower) = (
            lower.map_or(Range::ALL, |lower| self.dag.range(lower)).lo,
            lower.filter(|&lower| self.dag.level(lower) < level),
        );
        let is_signed = is_signed && lowest < 0;
        let least = if is_signed { lowest } else { fixed_lower.map_or(0, |_| lowest.max(0)) };
        let symbol = self.dag.variable(name, level, Range::at_least(least));
        let sort = match fixed_lower {
            _ if !is_signed => Sort::Natural,
            Some(least) => Sort::Integer { least },
            None => Sort::Integer { least: self.extreme(symbol, false) },
        };
        Unknown { name: name.to_owned(), symbol, sort, lower, upper, span }
    }

    /// A term in the parameters that another is never above (`is_upper`), or never below, at the points of the sets that
    /// it stands in. The lowering finds it.
    pub(super) fn extreme(&mut self, term: TermId, is_upper: bool) -> TermId {
        if self.dag.level(term) == 0 {
            return term;
        }
        let symbol = self.dag.variable("bound", 0, Range::at_least(self.dag.range(term).lo));
        self.core.extremes.insert(symbol, Extreme { term, is_upper });
        symbol
    }

    /// The methods infer only the upper ends of natural unknowns, so any other set gets its ends here.
    fn register(&mut self, set: &mut Set) {
        let points = Rc::new(Points { unknowns: set.unknowns.clone(), condition: set.condition.clone() });
        self.core.points.extend(set.unknowns.iter().map(|unknown| (unknown.symbol, points.clone())));
        if set.unknowns.iter().any(|unknown| unknown.sort != Sort::Natural) {
            for unknown in set.unknowns.iter_mut().filter(|unknown| unknown.upper.is_none()) {
                unknown.upper = Some(self.extreme(unknown.symbol, true));
            }
        }
    }

    /// One of the conditions. If it is the only one, `a^2 + b^2 = 0` is taken apart into `a = 0, b = 0`.
    fn conjunct(&mut self, count: &Count, part: &Cond, scope: &Scope, owed: &mut Vec<Obligation>) -> Result<Condition> {
        let is_zero = |side: &Expr| side.as_number().is_some_and(Int::is_zero);
        let equation = count.condition.as_equation().filter(|(_, right)| !count.nonnegative && is_zero(right));
        let Some(squares) = equation.and_then(|(left, _)| as_squares(left)) else {
            return self.condition(part, Negations::None, scope, owed);
        };
        let mut equations = Vec::new();
        for (base, exponent) in squares {
            let value = self.expression(base, scope, owed)?;
            let (left, right) = (self.dag.raised(value, exponent), self.dag.int(0));
            equations.push(Condition { kind: ConditionKind::Equal { left, right, holds: true }, span: base.span });
        }
        Ok(Condition { kind: ConditionKind::All(equations), span: count.condition.span })
    }

    /// Passes on the obligations that do not depend on its unknowns.
    pub(super) fn release(&mut self, set: &mut Set, owed: &mut Vec<Obligation>) {
        set.obligations = Obligation::without_repeats(std::mem::take(&mut set.obligations));
        let escaping: Vec<_> =
            set.obligations.extract_if(.., |obligation| obligation.level(self.dag) < set.base).collect();
        owed.extend(escaping.into_iter().map(|obligation| self.excused(obligation, set)));
    }

    /// `x mod n` is no fault at n = 0 when x has no value. So an obligation of an operation on this count's unknowns is
    /// excused by those of its ranges that are known by the time that the obligation is tested.
    fn excused(&mut self, mut obligation: Obligation, set: &Set) -> Obligation {
        if obligation.reach < set.base {
            return obligation;
        }
        let (tested_at, zero) =
            (obligation.level(self.dag).max(set.scope.mode.decided_at.unwrap_or(0)), self.dag.int(0));
        let mut ranges = Vec::new();
        for Unknown { sort, lower, upper, .. } in &self.core.points[&set.unknowns[0].symbol].unknowns {
            let [lower, upper] = [lower, upper].map(|end| end.filter(|&end| self.dag.level(end) <= tested_at));
            ranges.extend(match sort {
                Sort::Natural => upper.map(|upper| (lower.unwrap_or(zero), upper)),
                Sort::Integer { .. } => lower.zip(upper).map(|(lower, upper)| (zero, self.dag.sub(upper, lower))),
            });
        }
        obligation.excuses.push(Excuse::EmptyRange(ranges));
        Obligation { guard: Guard { operation: None, ..obligation.guard }, reach: set.base - 1, ..obligation }
    }

    /// A count or a sum that serves another form, in the way that `purpose` says.
    pub(super) fn part(&mut self, set: &Set, kind: AggregateKind, purpose: &'static str) -> TermId {
        self.node(set, kind, Some(purpose))
    }

    pub(super) fn node(&mut self, set: &Set, kind: AggregateKind, purpose: Option<&'static str>) -> TermId {
        let range = match kind {
            AggregateKind::Count => Range::NATURAL,
            AggregateKind::Sum { summand, .. } => self.dag.range(summand).times(Range::NATURAL),
        };
        let (id, &Scope { item, mode, level, .. }) = (self.core.aggregates.len(), &set.scope);
        let term = self.dag.aggregate(id, &set.captured, range);
        self.parts.extend((level == 1).then_some(term));
        self.core.aggregates.push(Rc::new(Aggregate {
            id,
            term,
            kind,
            level,
            unknowns: set.unknowns.clone(),
            condition: set.condition.clone(),
            obligations: set.obligations.clone(),
            captures: set.source.captures.iter().copied().zip(set.captured.iter().copied()).collect(),
            width: set.width.filter(|_| set.uses_claims()),
            is_nonnegative: set.source.nonnegative && set.uses_claims(),
            is_stated: mode.purpose == Purpose::Stated,
            may_be_undefined: mode.makes_total(0),
            purpose,
            item,
            names: self.item(item, mode).slots.clone(),
            source: set.source.clone(),
        }));
        term
    }
}
