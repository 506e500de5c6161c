//! Conditions as numbers, and `if`.

use super::branches::all_pointwise;
use super::condition::Negations;
use super::forms::Taken;
use super::fraction::Fraction;
use super::{Condition, ConditionKind, Elaborator, Obligation, Scope};
use crate::error::{Result, Span};
use crate::number::{Domain, Prim};
use crate::syntax::ast::{Choice, Expr};
use crate::term::{Dag, Range, TermId};

pub fn not(dag: &mut Dag, flag: TermId) -> TermId {
    let one = dag.int(1);
    dag.binary(flag, Prim::Sub)
        .filter(|&(left, _)| left == one)
        .map_or_else(|| dag.sub(one, flag), |(_, opposite)| opposite)
}

/// `[a <= b]`.
pub fn is_at_most(dag: &mut Dag, a: TermId, b: TermId) -> TermId {
    let excess = dag.apply(Prim::Monus, &[a, b]);
    dag.is_zero(excess)
}

/// `[a < 0]`.
pub fn is_negative(dag: &mut Dag, a: TermId) -> TermId {
    let minus_one = dag.int(-1);
    if dag.range(a).lo >= 0 { dag.int(0) } else { is_at_most(dag, a, minus_one) }
}

/// `a` where the flag is 1, and `b` where it is 0.
pub fn select(dag: &mut Dag, flag: TermId, a: TermId, b: TermId) -> TermId {
    let (opposite, ranges) = (not(dag, flag), [a, b].map(|value| dag.range(value)));
    let parts = [(flag, a), (opposite, b)]
        .map(|(flag, value)| (dag.as_small(value) != Some(0)).then(|| (false, dag.mul(flag, value))));
    let selected = dag.signed_sum(parts.into_iter().flatten());
    dag.record_range(selected, Range { lo: ranges[0].lo.min(ranges[1].lo), hi: ranges[0].hi.max(ranges[1].hi) });
    selected
}

/// 1 where the condition holds, and otherwise 0. It is defined wherever the sides are.
pub fn flag(dag: &mut Dag, condition: &Condition) -> TermId {
    let (value, holds) = match condition.kind {
        ConditionKind::Equal { left, right, holds }
            if dag.as_small(right) == Some(1) && dag.range(left).lo >= 0 && dag.range(left).hi <= 1 =>
        {
            (left, holds)
        }
        ConditionKind::Equal { left, right, holds } => {
            let difference = dag.sub(left, right);
            (dag.is_zero(difference), holds)
        }
        ConditionKind::AtMost { left, right } => (is_at_most(dag, left, right), true),
        ConditionKind::Divides { divisor, dividend, holds } => {
            let remainder = dag.total(Prim::Mod, &[dividend, divisor]);
            let [by_remainder, has_no_divisor, at_zero] =
                [remainder, divisor, dividend].map(|value| dag.is_zero(value));
            (
                if dag.surely_in(divisor, Domain::NonZero) {
                    by_remainder
                } else {
                    select(dag, has_no_divisor, at_zero, by_remainder)
                },
                holds,
            )
        }
        ConditionKind::All(ref parts) | ConditionKind::Any(ref parts) => {
            let is_all = matches!(condition.kind, ConditionKind::All(_));
            let factor = |part| {
                let part = flag(dag, part);
                if is_all { part } else { not(dag, part) }
            };
            let factors: Vec<TermId> = parts.iter().map(factor).collect();
            (dag.product(factors), is_all)
        }
        ConditionKind::Relation { ref meaning, .. } => (flag(dag, meaning), true),
    };
    if holds { value } else { not(dag, value) }
}

impl Elaborator<'_, '_> {
    /// `[b >= 0]*binomial(max(a, 0), max(b, 0))`, where a has to be natural unless b is 0.
    pub(super) fn binomial(
        &mut self,
        operands: &[Expr],
        span: Span,
        scope: &Scope,
        owed: &mut Vec<Obligation>,
    ) -> Result<TermId> {
        let (start, operands) = (owed.len(), self.expressions(operands, scope, owed)?);
        if operands.iter().all(|&operand| self.passes_for_natural(operand, scope)) {
            return Ok(self.operation(Prim::Binomial, &operands, span, scope.mode, owed));
        }
        let (dag, a, b) = (&mut *self.dag, operands[0], operands[1]);
        let (zero, is_zero, natural) = (dag.int(0), dag.is_zero(b), dag.forced_into(b, Domain::AtLeast(0)));
        let taken = Taken { flag: not(dag, is_zero), premises: all_pointwise(dag, &owed[start..]) };
        let value = self.branch(&taken, scope, owed, |this, scope, owed| {
            Ok(this.operation(Prim::Binomial, &[a, natural], span, scope.mode, owed))
        })?;
        if natural == b {
            return Ok(value);
        }
        let is_natural = is_at_most(self.dag, zero, b);
        Ok(self.dag.mul(is_natural, value))
    }

    pub(super) fn choose(
        &mut self,
        whole: &Expr,
        choice: &Choice,
        scope: &Scope,
        owed: &mut Vec<Obligation>,
    ) -> Result<Fraction> {
        let start = owed.len();
        let condition = self.condition(&choice.condition, Negations::Even, scope, owed)?;
        let is_taken = flag(self.dag, &condition);
        let (is_taken, premises) =
            (self.at_level_of(is_taken, &condition.terms()), all_pointwise(self.dag, &owed[start..]));
        let mut branch = |this: &mut Self, flag, value| {
            let read = |this: &mut Self, scope, owed: &mut _| this.fraction(value, &scope, owed);
            match choice.drops_points {
                true => this.pointwise_branch(flag, scope, owed, read),
                false => this.branch(&Taken { flag, premises: premises.clone() }, scope, owed, read),
            }
        };
        let is_not_taken = not(self.dag, is_taken);
        let (then, otherwise) = (branch(self, is_taken, &choice.then)?, branch(self, is_not_taken, &choice.otherwise)?);
        let ([a, b], denominator) = self.over_one_denominator(&then, &otherwise)?;
        let value = select(self.dag, is_taken, a, b);
        Ok(Fraction { numerator: self.at_level_of(value, &Self::read_by(whole, scope)), denominator })
    }
}
