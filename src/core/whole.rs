//! A fraction where an integer belongs. Where it can, the term keeps the shape in which that was written.

use super::scope::Mode;
use super::{Elaborator, Obligation, Scope};
use crate::error::{Result, Span};
use crate::number::{Domain, Prim};
use crate::survey::is_natural;
use crate::syntax::ast::{Expr, ExprKind};
use crate::term::{Guard, TermId};

/// The term is negative just where the parts make no integer.
fn not_whole(term: TermId, parts: [TermId; 2], span: Span) -> Guard {
    let guard = Guard::within(term, Domain::AtLeast(0), "a fraction where an integer belongs".into(), span);
    Guard { fraction: Some(parts), ..guard }
}

fn operands<'e>(first: &'e Expr, rest: &'e [(Prim, Expr)]) -> impl Iterator<Item = &'e Expr> {
    std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand))
}

fn has_only(rest: &[(Prim, Expr)], prims: &[Prim]) -> bool {
    rest.iter().all(|(prim, _)| prims.contains(prim))
}

impl Elaborator<'_, '_> {
    /// Whether a formula after `by` may take this for natural. That only decides the shape of the term: the operation
    /// that needs it keeps its guard, which an evaluation tests.
    pub(super) fn passes_for_natural(&mut self, term: TermId, scope: &Scope) -> bool {
        self.is_in_formula(scope)
            && scope.mode == Mode::STRICT
            && self.dag.level(term) == 0
            && is_natural(self.dag, term)
    }

    /// Whether it is an integer, or a formula claims so. That is taken of each power of one of the formula's named parts,
    /// since nothing here shows their sizes.
    fn counts_as_integer(&mut self, expression: &Expr, scope: &Scope) -> bool {
        match &expression.kind {
            _ if expression.is_integer() => true,
            _ if !self.is_in_formula(scope) => false,
            ExprKind::Apply(Prim::Pow, operands) => {
                let is_named = operands[0].callees().into_iter().any(|id| !self.core.module.items[id].is_library);
                let exponent = (!is_named).then(|| self.exponent(&operands[1], scope)).flatten();
                (is_named || exponent.is_some_and(|exponent| self.passes_for_natural(exponent, scope)))
                    && self.counts_as_integer(&operands[0], scope)
            }
            ExprKind::Apply(_, operands) => operands.iter().all(|part| self.counts_as_integer(part, scope)),
            ExprKind::Chain(first, rest) => {
                has_only(rest, &[Prim::Add, Prim::Sub, Prim::Mul])
                    && operands(first, rest).all(|part| self.counts_as_integer(part, scope))
            }
            _ => false,
        }
    }

    /// Its term, if reading it once more is cheap and adds no count.
    fn exponent(&mut self, exponent: &Expr, scope: &Scope) -> Option<TermId> {
        fn is_plain(part: &Expr) -> bool {
            match &part.kind {
                ExprKind::Number(_) | ExprKind::Variable(_) => true,
                ExprKind::Apply(_, operands) | ExprKind::Call(_, operands) => operands.iter().all(is_plain),
                ExprKind::Chain(first, rest) => operands(first, rest).all(is_plain),
                _ => false,
            }
        }
        is_plain(exponent).then(|| self.expression(exponent, scope, &mut Vec::new()).ok())?
    }

    /// For an expression in the parameters, where a fault is an error and takes no point away.
    fn as_written(&mut self, expression: &Expr, scope: &Scope, owed: &mut Vec<Obligation>) -> Result<Option<TermId>> {
        if self.counts_as_integer(expression, scope) {
            return self.expression(expression, scope, owed).map(Some);
        }
        let ExprKind::Chain(first, rest) = &expression.kind else { return Ok(None) };
        match operands(first, rest).filter(|operand| !self.counts_as_integer(operand, scope)).count() {
            // The sum is whole just where that one summand is.
            1 if has_only(rest, &[Prim::Add, Prim::Sub]) => {
                let mut sum = self.whole(first, scope, owed)?;
                for (prim, summand) in rest {
                    let summand = self.whole(summand, scope, owed)?;
                    sum = self.dag.apply(*prim, &[sum, summand]);
                }
                Ok(Some(sum))
            }
            0 if has_only(rest, &[Prim::Mul, Prim::Exact]) => {
                let mut parts = [self.expression(first, scope, owed)?, self.dag.int(1)];
                for (prim, factor) in rest {
                    let (side, factor) = (usize::from(*prim == Prim::Exact), self.expression(factor, scope, owed)?);
                    parts[side] = self.dag.mul(parts[side], factor);
                }
                let quotient = self.operation(Prim::Div, &parts, expression.span, scope.mode, owed);
                self.require_divisible(parts, expression.span, owed);
                Ok(Some(quotient))
            }
            _ => Ok(None),
        }
    }

    fn require_divisible(&mut self, parts: [TermId; 2], span: Span, owed: &mut Vec<Obligation>) {
        let remainder = self.dag.apply(Prim::Mod, &parts);
        let size = self.dag.apply(Prim::Abs, &[remainder]);
        let guard = not_whole(self.dag.neg(size), parts, span);
        self.require(guard, &parts, owed);
    }

    pub(super) fn whole(&mut self, expression: &Expr, scope: &Scope, owed: &mut Vec<Obligation>) -> Result<TermId> {
        if scope.mode == Mode::STRICT
            && self.dag.level_of(&Self::read_by(expression, scope)) == 0
            && let Some(value) = self.as_written(expression, scope, owed)?
        {
            return Ok(value);
        }
        let span = expression.span;
        let value = match &expression.kind {
            ExprKind::Apply(Prim::Pow, operands) if operands[0].is_integer() => {
                let [base, exponent] =
                    [self.expression(&operands[0], scope, owed)?, self.expression(&operands[1], scope, owed)?];
                // Such a power is whole just where its exponent is natural.
                if self.dag.range(base).lo >= 2 && self.dag.level(exponent) >= self.dag.level(base) {
                    let (mut own, negated) = (Vec::new(), self.dag.neg(exponent));
                    let power = self.operation(Prim::Pow, &[base, exponent], span, scope.mode, &mut own);
                    let parts = [self.dag.int(1), self.dag.total(Prim::Pow, &[base, negated])];
                    owed.extend(own.into_iter().map(|own| Obligation {
                        guard: Guard { operation: own.guard.operation, ..not_whole(exponent, parts, span) },
                        ..own
                    }));
                    return Ok(power);
                }
                self.combine(Prim::Pow, [&base.into(), &exponent.into()], &[], span, owed)?
            }
            _ => self.fraction(expression, scope, owed)?,
        };
        if !value.denominator.0.is_empty() {
            let parts = [value.numerator, value.denominator.term(self.dag)];
            self.require_divisible(parts, span, owed);
        }
        Ok(value.floor(self.dag))
    }
}
