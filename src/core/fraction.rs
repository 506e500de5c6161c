//! A fraction as two terms.

use super::choice::{is_negative, not};
use super::{Elaborator, Obligation, Scope};
use crate::error::{Result, Span};
use crate::number::{Domain, Int, Prim};
use crate::syntax::ast::{Expr, ExprKind};
use crate::term::{Dag, Guard, TermId};
use num_bigint::BigInt;

/// An exponent that is never below minus this is raised by a plain number, which keeps it linear.
const SHIFTED_EXPONENT: i64 = 64;

/// A product whose factors are at least 1 for all values of their variables, so dividing by it is always defined.
#[derive(Clone, Default)]
pub struct Denominator(pub Vec<TermId>);

/// Not in lowest terms.
#[derive(Clone)]
pub struct Fraction {
    pub numerator: TermId,
    pub denominator: Denominator,
}

impl From<TermId> for Fraction {
    fn from(numerator: TermId) -> Fraction {
        Fraction { numerator, denominator: Denominator::default() }
    }
}

impl Denominator {
    pub fn term(&self, dag: &mut Dag) -> TermId {
        dag.product(self.0.iter().copied())
    }

    /// Plain numbers are gathered in the first factor.
    pub fn include(&mut self, dag: &mut Dag, factor: TermId) {
        match (dag.as_small(factor), self.0.first().copied().filter(|&first| dag.as_small(first).is_some())) {
            (Some(1), _) => {}
            (Some(_), Some(first)) => self.0[0] = dag.mul(first, factor),
            (Some(_), None) => self.0.insert(0, factor),
            (None, _) => self.0.push(factor),
        }
    }

    /// What the other has and this one lacks.
    fn lacking(&self, dag: &mut Dag, other: &Denominator) -> Denominator {
        let (mut own, mut lacking) = (self.0.clone(), Denominator::default());
        let number = BigInt::from(own.first().and_then(|&first| dag.as_small(first)).unwrap_or(1));
        for (place, &factor) in other.0.iter().enumerate() {
            match (dag.as_small(factor).filter(|_| place == 0), own.iter().rposition(|&own| own == factor)) {
                (Some(wanted), _) => {
                    own.drain(..usize::from(number != 1.into()));
                    let rest = dag.constant(BigInt::from(wanted) / number.common_divisor(&wanted.into()));
                    lacking.include(dag, rest);
                }
                (None, Some(shared)) => drop(own.remove(shared)),
                (None, None) => lacking.0.push(factor),
            }
        }
        lacking
    }
}

impl Fraction {
    pub fn parts(&self) -> Vec<TermId> {
        [&[self.numerator], &self.denominator.0[..]].concat()
    }

    pub fn times(&self, dag: &mut Dag, other: &Fraction) -> Fraction {
        let mut denominator = self.denominator.clone();
        other.denominator.0.iter().for_each(|&factor| denominator.include(dag, factor));
        Fraction { numerator: dag.mul(self.numerator, other.numerator), denominator }
    }

    /// Some fraction where it is 0.
    fn reciprocal(&self, dag: &mut Dag) -> Fraction {
        let (above, size, one) = (self.denominator.term(dag), dag.apply(Prim::Abs, &[self.numerator]), dag.int(1));
        let is_negative = if dag.range(self.numerator).hi < 0 { one } else { is_negative(dag, self.numerator) };
        let (twice, mut denominator) = (dag.add(is_negative, is_negative), Denominator::default());
        let (sign, size) = (dag.sub(one, twice), dag.forced_into(size, Domain::AtLeast(1)));
        denominator.include(dag, size);
        Fraction { numerator: dag.mul(sign, above), denominator }
    }

    /// For an exponent that is natural everywhere.
    fn raised(&self, dag: &mut Dag, exponent: TermId) -> Fraction {
        let mut denominator = Denominator::default();
        for &factor in &self.denominator.0 {
            let power = dag.pow(factor, exponent);
            denominator.include(dag, power);
        }
        let is_unit = dag.as_small(self.numerator) == Some(1) && !denominator.0.is_empty();
        Fraction { numerator: if is_unit { self.numerator } else { dag.pow(self.numerator, exponent) }, denominator }
    }

    /// Some fraction where 0 has a negative exponent.
    pub fn power(&self, dag: &mut Dag, exponent: TermId) -> Fraction {
        let (range, negated) = (dag.range(exponent), dag.neg(exponent));
        if range.lo >= 0 || (dag.as_small(self.numerator) == Some(-1) && self.denominator.0.is_empty()) {
            // Only the parity of a power of -1 matters.
            let even_shift =
                (-SHIFTED_EXPONENT..0).contains(&range.lo).then(|| dag.offset(exponent, (1 - range.lo) & !1));
            let size = even_shift.unwrap_or_else(|| dag.apply(Prim::Abs, &[exponent]));
            return self.raised(dag, size);
        }
        let reciprocal = self.reciprocal(dag);
        let [up, down] = match range.lo >= -SHIFTED_EXPONENT && dag.surely_in(self.numerator, Domain::NonZero) {
            _ if range.hi <= 0 => return reciprocal.raised(dag, negated),
            true => [dag.offset(exponent, -range.lo), dag.int(-range.lo)],
            false => [exponent, negated].map(|part| dag.forced_into(part, Domain::AtLeast(0))),
        };
        let below = reciprocal.raised(dag, down);
        self.raised(dag, up).times(dag, &below)
    }

    pub fn floor(&self, dag: &mut Dag) -> TermId {
        let denominator = self.denominator.term(dag);
        dag.apply(Prim::Div, &[self.numerator, denominator])
    }

    pub fn ceiling(&self, dag: &mut Dag) -> TermId {
        let floor = Fraction { numerator: dag.neg(self.numerator), ..self.clone() }.floor(dag);
        dag.neg(floor)
    }
}

impl Elaborator<'_, '_> {
    pub(super) fn over_one_denominator(&mut self, a: &Fraction, b: &Fraction) -> Result<([TermId; 2], Denominator)> {
        let sizes = [a, b].map(|fraction| fraction.denominator.0.len() as u64);
        self.dag.spend((sizes[0] + sizes[1] + sizes[0] * sizes[1]) / 8)?;
        let dag = &mut *self.dag;
        let lacking = [a.denominator.lacking(dag, &b.denominator), b.denominator.lacking(dag, &a.denominator)];
        let [first, second] = lacking.map(|lacking| (lacking.term(dag), lacking));
        let mut denominator = a.denominator.clone();
        first.1.0.iter().for_each(|&factor| denominator.include(dag, factor));
        Ok(([dag.mul(a.numerator, first.0), dag.mul(b.numerator, second.0)], denominator))
    }

    /// One of `+ - * /`, `monus`, `min`, `max`, or a power with a whole exponent. `beside` are further operands of the
    /// same operation.
    pub(super) fn combine(
        &mut self,
        prim: Prim,
        [a, b]: [&Fraction; 2],
        beside: &[TermId],
        span: Span,
        owed: &mut Vec<Obligation>,
    ) -> Result<Fraction> {
        let operands = [&a.parts(), &b.parts(), beside].concat();
        self.dag.spend(operands.len() as u64 / 8)?;
        let by_zero = |term, domain| Guard::within(term, domain, Prim::Div.complaint(), span);
        Ok(match prim {
            Prim::Mul => a.times(self.dag, b),
            Prim::Exact => {
                let tested = self.at_level_of(b.numerator, &b.parts());
                self.require(by_zero(tested, Domain::NonZero), &operands, owed);
                let reciprocal = b.reciprocal(self.dag);
                a.times(self.dag, &reciprocal)
            }
            Prim::Pow => {
                if !self.dag.surely_in(a.numerator, Domain::NonZero) {
                    let (size, is_negative) =
                        (self.dag.apply(Prim::Abs, &[a.numerator]), is_negative(self.dag, b.numerator));
                    let is_natural = not(self.dag, is_negative);
                    let tested = self.dag.add(size, is_natural);
                    let tested = self.at_level_of(tested, &operands);
                    self.require(by_zero(tested, Domain::AtLeast(1)), &operands, owed);
                }
                a.power(self.dag, b.numerator)
            }
            _ => {
                let (numerators, denominator) = self.over_one_denominator(a, b)?;
                Fraction { numerator: self.dag.apply(prim, &numerators), denominator }
            }
        })
    }

    pub(super) fn fraction(
        &mut self,
        expression: &Expr,
        scope: &Scope,
        owed: &mut Vec<Obligation>,
    ) -> Result<Fraction> {
        if expression.is_integer() {
            return self.expression(expression, scope, owed).map(Fraction::from);
        }
        let span = expression.span;
        self.dag.descend().map_err(|error| error.at(span))?;
        let value = match &expression.kind {
            ExprKind::Chain(first, rest) => {
                rest.iter().try_fold(self.fraction(first, scope, owed)?, |left, (prim, operand)| {
                    let right = self.fraction(operand, scope, owed)?;
                    self.combine(*prim, [&left, &right], &[], first.span.to(operand.span), owed)
                })
            }
            ExprKind::Apply(prim, operands) => {
                let first = self.fraction(&operands[0], scope, owed)?;
                match operands.get(1) {
                    Some(second) => self
                        .fraction(second, scope, owed)
                        .and_then(|second| self.combine(*prim, [&first, &second], &[], span, owed)),
                    None => Ok(Fraction { numerator: self.dag.apply(*prim, &[first.numerator]), ..first }),
                }
            }
            ExprKind::If(choice) => self.choose(expression, choice, scope, owed),
            ExprKind::Count(count) => self.aggregate(count, scope, owed),
            _ => unreachable!("the other forms are integers, or stand in a floor"),
        };
        self.dag.budget.ascend();
        value.map_err(|error| error.at(span))
    }
}
