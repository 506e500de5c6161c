//! Expressions whose values are fractions.

use super::branches::Step;
use super::{Assignment, Direct, Value};
use crate::error::{Diagnostic, Result, Span};
use crate::number::{Int, Native, Prim};
use crate::syntax::ast::{Choice, Expr, ExprKind};

/// In lowest terms, with a positive denominator. If one of the two is open, so is the other.
#[derive(Clone)]
pub struct Fraction {
    pub numerator: Value,
    pub denominator: Value,
}

impl From<Value> for Fraction {
    fn from(numerator: Value) -> Fraction {
        let denominator = if numerator.level() == 0 { Native::of(1).into() } else { numerator.clone() };
        Fraction { numerator, denominator }
    }
}

impl Fraction {
    pub fn of(value: i64) -> Fraction {
        Value::from(Native::of(value)).into()
    }

    pub fn level(&self) -> u32 {
        self.numerator.level()
    }

    pub fn known(&self) -> Option<(&Native, &Native)> {
        self.numerator.known().zip(self.denominator.known())
    }

    /// The same, but open if this level is above 0.
    pub fn at_least_as_open(self, level: u32) -> Fraction {
        if level > self.level() { Value::Open(level).into() } else { self }
    }
}

impl Direct<'_> {
    fn product(&self, a: &Native, b: &Native) -> Result<Native> {
        Prim::Mul.apply(&[a, b], self.size_limit())
    }

    /// For a denominator other than 0.
    fn reduced(numerator: Native, denominator: Native) -> Fraction {
        let common = numerator.common_divisor(&denominator);
        let common = if denominator.is_below_zero() { common.negated() } else { common };
        Fraction { numerator: numerator.exact_div(&common).into(), denominator: denominator.exact_div(&common).into() }
    }

    /// Two integers that are ordered as the fractions are.
    pub(super) fn comparable(&self, a: &Fraction, b: &Fraction) -> Result<Option<(Native, Native)>> {
        let Some(((a, b), (c, d))) = a.known().zip(b.known()) else { return Ok(None) };
        Ok(Some((self.product(a, d)?, self.product(c, b)?)))
    }

    /// One of `+ - * /`, `monus`, `min`, `max`, or a power with a whole exponent.
    pub(super) fn combine(&mut self, prim: Prim, left: &Fraction, right: &Fraction, span: Span) -> Result<Fraction> {
        let by_zero = || Diagnostic::undefined(Prim::Div.complaint()).at(span);
        let divides_by_zero = prim == Prim::Exact && right.numerator.known().is_some_and(Int::is_zero);
        let Some(((a, b), (c, d))) = left.known().zip(right.known()) else {
            let level = left.level().max(right.level());
            if divides_by_zero {
                self.note_fault(level, by_zero());
            }
            return Ok(Value::Open(level).into());
        };
        if divides_by_zero || (prim == Prim::Pow && a.is_zero() && c.is_below_zero()) {
            return Err(by_zero());
        }
        let parts = || match prim {
            Prim::Mul => Ok((self.product(a, c)?, self.product(b, d)?)),
            Prim::Exact => Ok((self.product(a, d)?, self.product(b, c)?)),
            Prim::Pow => {
                let power = |base| Prim::Pow.apply(&[base, &c.absolute()], self.size_limit());
                Ok(if c.is_below_zero() { (power(b)?, power(a)?) } else { (power(a)?, power(b)?) })
            }
            _ => {
                Ok((prim.apply(&[&self.product(a, d)?, &self.product(c, b)?], self.size_limit())?, self.product(b, d)?))
            }
        };
        let (numerator, denominator) = parts().map_err(|error: Diagnostic| error.at(span))?;
        Ok(Self::reduced(numerator, denominator))
    }

    pub(super) fn fraction(&mut self, expression: &Expr, assignment: &mut Assignment) -> Result<Fraction> {
        let span = expression.span;
        if expression.is_integer() {
            return self.value(expression, assignment).map(Fraction::from);
        }
        self.deeper(|this| match &expression.kind {
            ExprKind::Chain(first, rest) => {
                rest.iter().try_fold(this.fraction(first, assignment)?, |left, (prim, operand)| {
                    let right = this.fraction(operand, assignment)?;
                    this.combine(*prim, &left, &right, first.span.to(operand.span))
                })
            }
            ExprKind::Apply(prim, operands) => {
                let first = this.fraction(&operands[0], assignment)?;
                match operands.get(1) {
                    Some(second) => {
                        this.fraction(second, assignment).and_then(|second| this.combine(*prim, &first, &second, span))
                    }
                    None => Ok(Fraction { numerator: this.operation(*prim, &[first.numerator], span)?, ..first }),
                }
            }
            ExprKind::If(choice) => this.choose(expression, choice, assignment),
            ExprKind::Count(count) => this.aggregate(count, assignment).map_err(|error| error.at(span)),
            _ => unreachable!("the other forms are integers, or stand in a floor"),
        })
    }

    /// The deepest count whose unknowns it reads, of those that are being probed.
    pub(super) fn openness(&self, expression: &Expr, assignment: &Assignment) -> u32 {
        if self.probes == 0 { 0 } else { expression.largest_read(|slot| assignment[slot].level()) }
    }

    /// Only the branch that is taken is evaluated. While the condition is open, both are probed.
    pub(super) fn choose(&mut self, whole: &Expr, choice: &Choice, assignment: &mut Assignment) -> Result<Fraction> {
        let value = match self.truth(&choice.condition, assignment)? {
            Some(holds) => self.fraction(if holds { &choice.then } else { &choice.otherwise }, assignment)?,
            None if choice.drops_points || self.probes == 0 => Fraction::of(0),
            None => {
                for (holds, branch) in [(true, &choice.then), (false, &choice.otherwise)] {
                    let step = || Step::Branch(choice.condition.clone(), holds);
                    self.probe_branch(step, |this| this.fraction(branch, assignment).map(drop));
                }
                Fraction::of(0)
            }
        };
        Ok(value.at_least_as_open(self.openness(whole, assignment)))
    }

    pub(super) fn whole(&mut self, expression: &Expr, assignment: &mut Assignment) -> Result<Value> {
        let value = self.fraction(expression, assignment)?;
        match value.known().filter(|(_, denominator)| denominator.small() != Some(1)) {
            Some((numerator, denominator)) => {
                Err(Diagnostic::fraction(&numerator.brief(), &denominator.brief()).at(expression.span))
            }
            None => Ok(value.numerator),
        }
    }
}
