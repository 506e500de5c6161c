//! Expressions to terms. Each partial operation leaves an obligation.

use super::scope::Mode;
use super::{Elaborator, Obligation, Scope};
use crate::error::{NO_DIVISORS, Result, Span};
use crate::number::{Domain, Prim};
use crate::syntax::ast::{Bound, Expr, ExprKind, slots_read};
use crate::term::{Guard, TermId};

impl Elaborator<'_, '_> {
    pub(super) fn expression(
        &mut self,
        expression: &Expr,
        scope: &Scope,
        owed: &mut Vec<Obligation>,
    ) -> Result<TermId> {
        let span = expression.span;
        self.dag.descend().map_err(|error| error.at(span))?;
        let term = match &expression.kind {
            ExprKind::Number(number) => self.dag.constant(number.clone()),
            ExprKind::Variable(slot) => scope.get(*slot),
            ExprKind::Chain(first, rest) => {
                let mut value = self.expression(first, scope, owed)?;
                for (prim, operand) in rest {
                    let right = self.expression(operand, scope, owed)?;
                    value = self.operation(*prim, &[value, right], first.span.to(operand.span), scope.mode, owed);
                }
                value
            }
            ExprKind::Apply(prim, operands) => {
                let operands = self.expressions(operands, scope, owed)?;
                self.operation(*prim, &operands, span, scope.mode, owed)
            }
            ExprKind::Call(item, arguments) => {
                let (start, arguments) = (owed.len(), self.expressions(arguments, scope, owed)?);
                self.after(start, owed, |this, owed| this.call(*item, arguments, span, scope.mode, owed))?
            }
            ExprKind::Count(count) => self.aggregate(count, scope, owed).map_err(|error| error.at(span))?.numerator,
            ExprKind::If(choice) => self.choose(expression, choice, scope, owed)?.numerator,
            ExprKind::Binomial(operands) => self.binomial(operands, span, scope, owed)?,
            ExprKind::Whole(inner) => self.whole(inner, scope, owed)?,
            ExprKind::Nonzero(inner) => {
                let value = self.expression(inner, scope, owed)?;
                self.require(Guard::within(value, Domain::NonZero, NO_DIVISORS.into(), span), &[value], owed);
                value
            }
            ExprKind::Floor(inner) => self.floor(inner, scope, owed)?,
            ExprKind::Recurrence(recurrence) => self.recurrence(expression, recurrence, scope, owed)?,
            ExprKind::Radical(_) => unreachable!("it stands in a floor"),
        };
        self.dag.budget.ascend();
        Ok(term)
    }

    pub(super) fn expressions(
        &mut self,
        list: &[Expr],
        scope: &Scope,
        owed: &mut Vec<Obligation>,
    ) -> Result<Vec<TermId>> {
        list.iter().map(|expression| self.expression(expression, scope, owed)).collect()
    }

    /// The inclusive end of a range; `inwards` is the step from a strict bound.
    pub(super) fn end(
        &mut self,
        bound: Option<&Bound>,
        inwards: i64,
        scope: &Scope,
        owed: &mut Vec<Obligation>,
    ) -> Result<Option<TermId>> {
        let Some(bound) = bound else { return Ok(None) };
        let value = self.expression(&bound.value, scope, owed)?;
        Ok(Some(self.dag.offset(value, if bound.strict { inwards } else { 0 })))
    }

    /// Owes the guard, for an operation on these operands.
    pub(super) fn require(&mut self, guard: Guard, operands: &[TermId], owed: &mut Vec<Obligation>) {
        if !guard.domain.is_some_and(|domain| self.dag.surely_in(guard.term, domain)) {
            owed.push(Obligation::new(guard, self.dag.level_of(operands)));
        }
    }

    /// The same value, with the level of a form that is made of these parts. The level says whose points it decides.
    pub(super) fn at_level_of(&mut self, term: TermId, parts: &[TermId]) -> TermId {
        match parts
            .iter()
            .max_by_key(|&&part| self.dag.level(part))
            .filter(|&&part| self.dag.level(part) > self.dag.level(term))
        {
            Some(&deepest) => {
                // A variable is the cheapest thing to multiply by 0.
                let (zero, level) = (self.dag.int(0), self.dag.level(deepest));
                let unknown = self.dag.reachable(&[deepest]).into_iter().find(|&part| self.dag.level(part) == level);
                let nothing = self.dag.mul(zero, unknown.unwrap_or(deepest));
                self.dag.add(term, nothing)
            }
            None => term,
        }
    }

    /// The values of the variables that it reads.
    pub(super) fn read_by(expression: &Expr, scope: &Scope) -> Vec<TermId> {
        slots_read(|test| expression.reads(test)).into_iter().map(|slot| scope.get(slot)).collect()
    }

    pub(super) fn operation(
        &mut self,
        prim: Prim,
        operands: &[TermId],
        span: Span,
        mode: Mode,
        owed: &mut Vec<Obligation>,
    ) -> TermId {
        let level = self.dag.level_of(operands);
        let result =
            if mode.makes_total(level) { self.dag.total(prim, operands) } else { self.dag.apply(prim, operands) };
        for (index, domain) in prim.domains().filter(|&(index, domain)| !self.dag.surely_in(operands[index], domain)) {
            // Where an identity has removed the operation, only the guard is left to fail.
            let operation =
                Some(result).filter(|&kept| self.dag.prim(kept) == Some(prim) && self.dag.operands(kept) == operands);
            let guard = Guard { operation, ..Guard::within(operands[index], domain, prim.complaint(), span) };
            owed.push(Obligation::new(guard, level));
        }
        result
    }
}
