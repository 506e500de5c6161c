//! Conditions as facts, and the parts of a set in their order.

use super::expressions::{Ratio, irrational_exponents};
use super::facts::{Fact, at_least, below, equal, ordered, zero};
use super::needs::{Given, Need, OpenSet, Origin, Part, Role, Root};
use super::{Place, Survey, Values};
use crate::error::{Result, Span};
use crate::number::Prim;
use crate::syntax::ast::{Binder, Comparison, Cond, CondKind, Count, CountKind, Expr, ExprKind, links};
use crate::term::{Dag, Range, TermId};

/// What follows if a condition is false, and if it is true.
pub type Truth = [Fact; 2];

fn negated([if_false, if_true]: Truth) -> Truth {
    [if_true, if_false]
}

fn all(truths: impl IntoIterator<Item = Truth>) -> Truth {
    let (if_false, if_true) = truths.into_iter().map(|[if_false, if_true]| (if_false, if_true)).unzip();
    [Fact::Any(if_false), Fact::All(if_true)]
}

fn divides(divisor: TermId, dividend: TermId) -> Truth {
    [false, true].map(|holds| Fact::Divides(divisor, dividend, holds))
}

/// `small + gap <= large`. From `x <= a // b` follows `b*x <= a`, and from `x <= isqrt(a)` follows `x^2 <= a`.
fn at_most(dag: &mut Dag, small: TermId, gap: i64, large: TermId) -> Truth {
    let (least, operands) = (dag.offset(small, gap), dag.operands(large));
    let factor = match dag.prim(large) {
        Some(Prim::Div) => Some((operands[1], 1)),
        Some(Prim::Isqrt) => Some((least, 0)),
        _ => None,
    };
    let scaled = factor.map_or(Fact::TRUE, |(factor, smallest)| {
        let product = dag.mul(factor, least);
        below(dag, factor, smallest).or(ordered(dag, product, 0, operands[0]))
    });
    [ordered(dag, large, 1, least), ordered(dag, least, 0, large).and(scaled)]
}

fn link(dag: &mut Dag, [a, b]: Ratio, comparison: Comparison, [c, d]: Ratio, modulus: Option<TermId>) -> Truth {
    let (left, right) = (dag.mul(a, d), dag.mul(c, b));
    let difference = dag.sub(left, right);
    if let Some((rises, strict)) = comparison.as_order() {
        let truth =
            if rises { at_most(dag, left, strict.into(), right) } else { at_most(dag, right, strict.into(), left) };
        let may_turn = [b, d].into_iter().filter(|&below| dag.range(below).lo < 1).collect::<Vec<_>>();
        let exceptions: Vec<Fact> = may_turn.into_iter().map(|part| below(dag, part, 1)).collect();
        return truth.map(|fact| Fact::Any([exceptions.clone(), vec![fact]].concat()));
    }
    let truth = match (comparison, modulus, dag.binary(left, Prim::Mod).zip(dag.as_small(right))) {
        (Comparison::Divides | Comparison::NotDivides, ..) => divides(a, c),
        (_, Some(modulus), _) => divides(modulus, difference),
        (_, _, remainder) => {
            let differs = ordered(dag, left, 1, right).or(ordered(dag, right, 1, left));
            let mut truth = [differs, equal(dag, left, right).and(zero(dag, difference))];
            if let Some(((dividend, divisor), rest)) = remainder {
                let [if_false, if_true] = divides(divisor, dag.sub(dividend, right));
                let is_a_remainder = rest == 0 || (0..dag.range(divisor).lo).contains(&rest);
                let [differs, agrees] = truth;
                truth = [if is_a_remainder { differs.and(if_false) } else { differs }, agrees.and(if_true)];
            }
            truth
        }
    };
    if matches!(comparison, Comparison::Unequal | Comparison::NotDivides) { negated(truth) } else { truth }
}

impl Survey<'_> {
    pub(super) fn truth(&mut self, condition: &Cond, values: &mut Values) -> Result<Truth> {
        let each = |this: &mut Self, parts: &[Cond], values: &mut Values| -> Result<Vec<Truth>> {
            parts.iter().map(|part| this.truth(part, values)).collect()
        };
        Ok(match &condition.kind {
            CondKind::All(parts) => all(each(self, parts, values)?),
            CondKind::Any(parts) => {
                negated(all(self.unexpected(|this| each(this, parts, values))?.into_iter().map(negated)))
            }
            CondKind::Not(inner) => negated(self.unexpected(|this| this.truth(inner, values))?),
            CondKind::Relation(item, arguments) => self.truth_of_call(*item, arguments, condition.span, values)?,
            CondKind::Holds(Expr { kind: ExprKind::Call(item, arguments), span, .. }) => {
                self.truth_of_call(*item, arguments, *span, values)?
            }
            CondKind::Holds(value) => self.ratio(value, values).map(|_| [Fact::TRUE, Fact::TRUE])?,
            CondKind::Compare { first, rest, modulus } => {
                let modulus = modulus.as_ref().map(|modulus| self.integer(modulus, values)).transpose()?;
                let (outer, sides) = (self.roots.len(), links(first, rest).flat_map(|(left, _, right)| [left, right]));
                if matches!(rest[..], [(Comparison::Equal, _)]) && modulus.is_none() {
                    let exponents = sides.map(irrational_exponents).find(|exponents| !exponents.is_empty());
                    self.roots.extend(exponents.into_iter().flatten().map(|span| (span, Root::Unequal)));
                }
                let mut side = |this: &mut Self, side| {
                    this.at(Place { takes_reals: true, ..this.place }, |this| this.ratio(side, values))
                };
                let (mut left, mut truths) = (side(self, first)?, Vec::new());
                for (comparison, right) in rest {
                    let right = side(self, right)?;
                    truths.push(link(
                        &mut self.ring.dag,
                        std::mem::replace(&mut left, right),
                        *comparison,
                        right,
                        modulus,
                    ));
                }
                self.roots.truncate(outer);
                all(truths)
            }
        })
    }

    /// The first and the last value of a variable, where it has bounds.
    pub(super) fn ends(&mut self, binder: &Binder, values: &mut Values) -> Result<[Option<TermId>; 2]> {
        Ok([self.end(binder, 0, values)?, self.end(binder, 1, values)?])
    }

    fn end(&mut self, binder: &Binder, side: usize, values: &mut Values) -> Result<Option<TermId>> {
        let Some(bound) = [&binder.lower, &binder.upper][side] else { return Ok(None) };
        let value = self.at(Place { takes_reals: true, ..self.place }, |this| this.integer(&bound.value, values))?;
        Ok(Some(self.ring.dag.offset(value, i64::from(bound.strict) * [1, -1][side])))
    }

    pub(super) fn between(&mut self, value: TermId, [first, last]: [Option<TermId>; 2]) -> Truth {
        let pairs = [first.map(|first| (first, value)), last.map(|last| (value, last))];
        all(pairs.into_iter().flatten().map(|(small, large)| at_most(&mut self.ring.dag, small, 0, large)))
    }

    /// A parameter, or an unknown of the innermost set.
    pub(super) fn variable(&mut self, binder: &Binder, first: Option<TermId>) -> TermId {
        let least = first.map_or(Range::ALL, |first| self.ring.dag.range(first)).max(Range::ALL);
        self.ring.dag.variable(
            "",
            self.sets.len() as u32,
            if binder.is_signed { least } else { least.max(Range::NATURAL) },
        )
    }

    /// Begins a part of the innermost set.
    fn begin(&mut self, role: Role, span: Span) {
        let part = self.place.call.is_none().then_some(Part { span, role, place: self.place });
        self.sets.last_mut().expect("a set is open").part = part;
    }

    fn declare(&mut self, unknown: &Binder, side: Option<TermId>, values: &mut Values) -> Result<()> {
        let (level, mut ends) = (self.sets.len() as u32, [None, side]);
        for (place, bound) in [&unknown.lower, &unknown.upper].into_iter().enumerate() {
            bound.iter().for_each(|bound| self.begin(Role::Bound, bound.value.span));
            ends[place] = self.end(unknown, place, values)?.or(ends[place]);
        }
        let (variable, dag) = (self.variable(unknown, ends[0]), &mut self.ring.dag);
        let firsts = [ends[0], (!unknown.is_signed).then(|| dag.int(0))].into_iter().flatten();
        for (first, last) in firsts.filter_map(|first| Some((first, ends[1]?))) {
            if dag.level_of(&[first, last]) < level {
                self.known.push(Given { fact: ordered(dag, first, 0, last), level, kind: Origin::Inhabited });
            }
        }
        let [_, is_inside] = self.between(variable, ends);
        self.assume(is_inside, level);
        values[unknown.slot] = Some(variable);
        self.sets.last_mut().expect("a set is open").variables.push(unknown.slot);
        Ok(())
    }

    /// Surveys the parts of a set. The result is 0 or 1 if its summand is sure to be at least that.
    fn parts(&mut self, count: &Count, side: Option<TermId>, values: &mut Values) -> Result<Option<i64>> {
        let (outer, variables) = (self.known.len(), self.sets.last().map_or(Vec::new(), |set| set.variables.clone()));
        self.sets.push(OpenSet { variables, ..OpenSet::default() });
        let (level, mut conditions) = (self.sets.len() as u32, Vec::new());
        count.unknowns.iter().try_for_each(|unknown| self.declare(unknown, side, values))?;
        for condition in count.condition.conjuncts() {
            self.begin(Role::Condition, condition.span);
            let (before, [_, holds]) = (self.known.len(), self.truth(condition, values)?);
            // A root may have a meaning where its term has another value, so nothing is learnt from it.
            let roots = self.sets[level as usize - 1].doubts.iter().rev().filter(|(doubt, ..)| doubt.root.is_some());
            if roots.take(1).any(|(doubt, ..)| doubt.part.span == condition.span) {
                self.known.truncate(before);
            } else {
                self.assume(holds.clone(), level);
                conditions.push((condition.span, holds));
            }
        }
        for claim in count.claim.iter().flat_map(Cond::conjuncts) {
            self.begin(Role::Claim, claim.span);
            self.truth(claim, values)?;
        }
        let mut least = Some(1);
        if let Some(summand) = &count.summand {
            self.begin(Role::Summand, summand.span);
            let [a, b] = self.ratio(summand, values)?;
            // Only a value inside another set is asked about.
            least = [1, 0].into_iter().filter(|_| level > 1).find(|&least| {
                let failure = below(&mut self.ring.dag, a, least).or(below(&mut self.ring.dag, b, 1));
                self.refutes(&failure, |this| this.given(level, level))
            });
        }
        self.known.truncate(outer);
        for (doubt, failure, given) in self.sets.pop().expect("a set is open").doubts {
            let others = conditions.iter().filter(|(span, _)| *span != doubt.part.span).map(|(_, fact)| fact.clone());
            let may_be_excused = matches!(doubt.part.role, Role::Bound | Role::Condition);
            if !may_be_excused || !self.refutes(&failure, |_| given.into_iter().chain(others).collect()) {
                self.doubts.push(doubt);
            }
        }
        Ok(least)
    }

    /// What follows if the set is empty: neither its first corner is in it, nor its last.
    fn emptiness(&mut self, count: &Count, values: &mut Values) -> Result<Fact> {
        let mut corner = |side: usize| {
            let mut truths = Vec::new();
            for unknown in &count.unknowns {
                let (ends, zero) = (self.ends(unknown, values)?, self.ring.dag.int(0));
                let value = ends[side].unwrap_or(zero);
                truths.extend([
                    self.between(value, ends),
                    self.between(value, [(!unknown.is_signed).then_some(zero), None]),
                ]);
                values[unknown.slot] = Some(value);
            }
            truths.push(self.truth(&count.condition, values)?);
            let [is_outside, _] = all(truths);
            Ok::<_, crate::error::Diagnostic>(is_outside)
        };
        Ok(if count.side.is_some() { Fact::TRUE } else { corner(0)?.and(corner(1)?) })
    }

    pub(super) fn set(&mut self, whole: &Expr, count: &Count, values: &mut Values) -> Result<Ratio> {
        let value @ [size, _] = self.opaque_ratio(whole, values);
        if self.place.is_reread {
            return Ok(value);
        }
        let side = count.side.as_ref().map(|side| self.integer(side, values)).transpose()?;
        let side = side.map(|side| self.ring.dag.offset(side, -1));
        let inside = Place { counts: self.place.counts + u32::from(count.kind != CountKind::Exists), ..self.place };
        let least = self.at(inside, |this| this.parts(count, side, values))?;
        let is_empty = match count.kind {
            _ if self.sets.is_empty() => Fact::TRUE,
            CountKind::Count | CountKind::Sum | CountKind::Min | CountKind::Max => {
                self.at(Place { is_reread: true, ..self.place }, |this| this.emptiness(count, values))?
            }
            CountKind::Product | CountKind::Lcm | CountKind::Exists | CountKind::Forall => Fact::TRUE,
        };
        let dag = &mut self.ring.dag;
        let (is_natural, like_summand) = (at_least(dag, size, 0), least.map(|least| at_least(dag, size, least)));
        let fact = match count.kind {
            CountKind::Count | CountKind::Sum => {
                like_summand.map_or(Fact::TRUE, |fact| is_natural.and(is_empty.or(fact)))
            }
            CountKind::Exists | CountKind::Forall => is_natural.and(below(dag, size, 2)),
            CountKind::Lcm => like_summand.unwrap_or(is_natural),
            CountKind::Product => like_summand.unwrap_or(Fact::TRUE),
            CountKind::Min | CountKind::Max => {
                let (tested, span) = (vec![size], whole.span);
                self.need(Need { failure: is_empty, operands: tested.clone(), tested, span, cure: None });
                like_summand.unwrap_or(Fact::TRUE)
            }
        };
        self.note(fact, size);
        Ok(value)
    }
}
