//! Conditions, with their negations moved inwards, and the clauses of a `rel`.

use super::branches::all_pointwise;
use super::scope::Mode;
use super::{Condition, ConditionKind, Defined, Elaborator, Obligation, Scope};
use crate::error::Result;
use crate::syntax::ast::{Body, Comparison, Cond, CondKind, Expr, ExprKind, Relation, Slot};
use crate::term::TermId;

/// How many `not`s a condition stands under.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Negations {
    None,
    Odd,
    Even,
}

impl Negations {
    /// The same truth, with each `rel` read by its meaning.
    fn by_meaning(self) -> Negations {
        if self == Negations::Odd { self } else { Negations::Even }
    }
}

impl<'m> Elaborator<'_, 'm> {
    pub(super) fn condition(
        &mut self,
        condition: &Cond,
        negations: Negations,
        scope: &Scope,
        owed: &mut Vec<Obligation>,
    ) -> Result<Condition> {
        let (span, holds) = (condition.span, negations != Negations::Odd);
        self.dag.descend().map_err(|error| error.at(span))?;
        let join =
            |is_all: bool, parts| if is_all == holds { ConditionKind::All(parts) } else { ConditionKind::Any(parts) };
        let kind = match &condition.kind {
            CondKind::Not(inner) => {
                self.condition(inner, if holds { Negations::Odd } else { Negations::Even }, scope, owed)?.kind
            }
            CondKind::All(parts) | CondKind::Any(parts) => {
                let parts = parts.iter().map(|part| self.condition(part, negations, scope, owed));
                join(matches!(condition.kind, CondKind::All(_)), parts.collect::<Result<_>>()?)
            }
            CondKind::Compare { first, rest, modulus } => {
                let mut left = self.fraction(first, scope, owed)?;
                let modulus = modulus.as_ref().map(|modulus| self.expression(modulus, scope, owed)).transpose()?;
                let mut links = Vec::new();
                for (comparison, side) in rest {
                    let right = self.fraction(side, scope, owed)?;
                    let comparison = if holds { *comparison } else { comparison.opposite() };
                    let ([a, b], _) = self.over_one_denominator(&left, &right)?;
                    links.push(Condition { kind: self.comparison(a, comparison, b, modulus), span });
                    left = right;
                }
                if links.len() == 1 { links.remove(0).kind } else { join(true, links) }
            }
            CondKind::Holds(value) => self.holds(value, negations, scope, owed)?,
            CondKind::Relation(item, arguments) => {
                self.dag.spend(4).map_err(|error| error.at(span))?;
                let (start, arguments) = (owed.len(), self.expressions(arguments, scope, owed)?);
                let call = Scope { level: scope.level, ..self.bind(*item, &arguments, span, scope.mode, owed)? };
                self.after(start, owed, |this, owed| this.relation_call(call, negations, owed))?
            }
        };
        self.dag.budget.ascend();
        Ok(Condition { kind, span })
    }

    /// A quantifier, or a named condition. That is read in place if it is about an unknown.
    fn holds(
        &mut self,
        value: &Expr,
        negations: Negations,
        scope: &Scope,
        owed: &mut Vec<Obligation>,
    ) -> Result<ConditionKind> {
        let (holds, span, start) = (negations != Negations::Odd, value.span, owed.len());
        let (item, arguments) = match &value.kind {
            ExprKind::Count(count) => {
                return self.quantifier(count, holds, scope, owed).map_err(|error| error.at(span));
            }
            ExprKind::Call(item, arguments) => (*item, self.expressions(arguments, scope, owed)?),
            _ => unreachable!("a condition is a quantifier or a call"),
        };
        let callee = self.item(item, scope.mode);
        match callee.condition().filter(|_| self.dag.level_of(&arguments) > 0 && callee.formula.is_none()) {
            Some(condition) => {
                self.dag.spend(4).map_err(|error| error.at(span))?;
                let call = Scope { level: scope.level, ..self.bind(item, &arguments, span, scope.mode, owed)? };
                Ok(self
                    .after(start, owed, |this, owed| this.condition(condition, negations.by_meaning(), &call, owed))?
                    .kind)
            }
            None => Ok(ConditionKind::Equal {
                left: self.after(start, owed, |this, owed| this.call(item, arguments, span, scope.mode, owed))?,
                right: self.dag.int(1),
                holds,
            }),
        }
    }

    fn relation(&self, call: &Scope) -> &'m Relation {
        let Body::Rel(relation) = &self.item(call.item, call.mode).body else {
            unreachable!("a condition calls a rel")
        };
        relation
    }

    fn relation_call(
        &mut self,
        call: Scope,
        negations: Negations,
        owed: &mut Vec<Obligation>,
    ) -> Result<ConditionKind> {
        let mut obligations = Vec::new();
        let meaning = self.condition(&self.relation(&call).meaning, negations, &call, &mut obligations)?;
        if negations != Negations::None {
            owed.append(&mut obligations);
            return Ok(meaning.kind);
        }
        owed.extend(obligations.extract_if(.., |obligation| obligation.level(self.dag) < call.level));
        Ok(ConditionKind::Relation { call: Box::new(call), meaning: Box::new(meaning), obligations })
    }

    /// The slot and the name of each variable that the `by` clause of the called relation declares.
    pub fn clause_variables(&self, call: &Scope) -> Vec<(Slot, String)> {
        let names = &self.item(call.item, call.mode).slots;
        self.relation(call).witnesses.iter().map(|declared| (declared.slot, names[declared.slot].clone())).collect()
    }

    /// What follows `is` for one of them, and some value where that is undefined. Those before it have to be set.
    pub fn clause_value(&mut self, call: &Scope, index: usize, level: u32) -> Result<TermId> {
        let mode = if call.is_library() { Mode::LIBRARY } else { Mode::bound(level + 1) };
        self.expression(&self.relation(call).witnesses[index].value, &Scope { mode, ..call.clone() }, &mut Vec::new())
    }

    /// The conditions of the `by` clause, in a count of this level. They are false where an obligation is not met.
    pub fn clause(&mut self, call: &Scope, level: u32) -> Result<Defined<Condition>> {
        let mode = if call.is_library() { Mode::LIBRARY } else { Mode::encoding(level) };
        let (scope, mut owed) = (Scope { mode, level, ..call.clone() }, Vec::new());
        let value = self.condition(&self.relation(call).encoding, Negations::None, &scope, &mut owed)?;
        owed.retain(|obligation| !call.is_library() && obligation.guard.domain.is_some());
        Ok(Defined { value, obligations: Obligation::without_repeats(all_pointwise(self.dag, &owed)) })
    }

    fn comparison(
        &mut self,
        left: TermId,
        comparison: Comparison,
        right: TermId,
        modulus: Option<TermId>,
    ) -> ConditionKind {
        let dag = &mut *self.dag;
        let holds = matches!(comparison, Comparison::Equal | Comparison::Divides);
        match (comparison, modulus) {
            (_, Some(divisor)) => ConditionKind::Divides { divisor, dividend: dag.sub(left, right), holds },
            (Comparison::Equal | Comparison::Unequal, _) => ConditionKind::Equal { left, right, holds },
            (Comparison::Divides | Comparison::NotDivides, _) => {
                ConditionKind::Divides { divisor: left, dividend: right, holds }
            }
            (Comparison::AtMost, _) => ConditionKind::AtMost { left, right },
            (Comparison::AtLeast, _) => ConditionKind::AtMost { left: right, right: left },
            (Comparison::Less, _) => ConditionKind::AtMost { left: dag.offset(left, 1), right },
            (Comparison::Greater, _) => ConditionKind::AtMost { left: dag.offset(right, 1), right: left },
        }
    }
}
