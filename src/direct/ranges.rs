//! Numeric interval arithmetic on the syntax tree. It shows where a condition cannot hold, which bounds a bare unknown
//! without the compiler's help, and prunes the search for a relation's solutions.

use super::interval::{End, Interval};
use super::meaning::{compare, if_defined};
use super::{Assignment, Direct, Value};
use crate::error::Result;
use crate::number::{Int, Native, Prim, SizeLimit};
use crate::syntax::ast::{Body, Bound, Cond, CondKind, CountKind, Expr, ExprKind, ItemId, Numbers};

impl Direct<'_> {
    fn points_of(spans: &[Interval]) -> Assignment {
        spans.iter().map(|span| span.as_point().cloned().into()).collect()
    }

    /// Contains every value that the expression has where it is defined.
    pub(super) fn span(&mut self, expression: &Expr, spans: &[Interval]) -> Result<Interval> {
        let apply = |this: &mut Self, prim: Prim, operands: &[Interval]| match operands
            .iter()
            .all(|span| span.as_point().is_some())
        {
            _ if !expression.is_integer() => Interval::of_fractions(prim, &operands.iter().collect::<Vec<_>>()),
            true => this
                .operation(prim, &Self::points_of(operands), expression.span)
                .ok()
                .and_then(Value::into_known)
                .map_or(Interval::all(), Interval::point),
            false => Interval::apply(prim, &operands.iter().collect::<Vec<_>>()),
        };
        self.deeper(|this| match &expression.kind {
            _ if expression.numbers == Numbers::Real => Ok(Interval::all()),
            ExprKind::Number(number) => Ok(Interval::point(number.convert())),
            ExprKind::Variable(slot) => SizeLimit::reserve(this.max_memory, 0).map(|()| spans[*slot].clone()),
            ExprKind::Chain(first, rest) => rest.iter().try_fold(this.span(first, spans)?, |left, (prim, operand)| {
                let operands = [left, this.span(operand, spans)?];
                Ok(apply(this, *prim, &operands))
            }),
            ExprKind::Apply(prim, operands) => {
                this.spans(operands, spans).map(|operands| apply(this, *prim, &operands))
            }
            _ if expression.is_integer() && !expression.reads(&|slot| spans[slot].as_point().is_none()) => {
                Ok(if_defined(this.value(expression, &mut Self::points_of(spans)))?
                    .and_then(Value::into_known)
                    .map_or(Interval::all(), Interval::point))
            }
            ExprKind::Call(item, arguments) => {
                match (this.callee_spans(*item, arguments, spans)?, &this.module.items[*item].body) {
                    (inner, Body::Def(body)) => this.span(body, &inner),
                    _ => Ok(Interval::all()),
                }
            }
            ExprKind::Count(count) if count.summand.is_none() || count.kind == CountKind::Lcm => {
                Ok(Interval::up_to(End::Highest))
            }
            ExprKind::Binomial(operands) => {
                this.spans(operands, spans).map(|operands| apply(this, Prim::Binomial, &operands))
            }
            ExprKind::If(choice) => {
                let (then, otherwise) = (this.span(&choice.then, spans)?, this.span(&choice.otherwise, spans)?);
                Ok(Interval { lo: then.lo.min(otherwise.lo), hi: then.hi.max(otherwise.hi) })
            }
            ExprKind::Whole(inner) | ExprKind::Nonzero(inner) | ExprKind::Floor(inner) => this.span(inner, spans),
            ExprKind::Count(_) | ExprKind::Radical(_) | ExprKind::Recurrence(_) => Ok(Interval::all()),
        })
    }

    fn spans(&mut self, expressions: &[Expr], spans: &[Interval]) -> Result<Vec<Interval>> {
        expressions.iter().map(|expression| self.span(expression, spans)).collect()
    }

    /// The intervals of the variables of a call, where it is in the domain.
    pub fn callee_spans(&mut self, id: ItemId, arguments: &[Expr], spans: &[Interval]) -> Result<Vec<Interval>> {
        self.calls += 1;
        let item = &self.module.items[id];
        let mut inner = vec![Interval::all(); item.slots.len()];
        for (parameter, span) in item.parameters.iter().zip(self.spans(arguments, spans)?) {
            let least = parameter
                .lower
                .as_ref()
                .map_or(Ok(End::Lowest), |bound| Ok(self.end_span(bound, 1, &inner)?.lo))?
                .max(if parameter.is_signed { End::Lowest } else { End::of(0) });
            inner[parameter.slot] = Interval { lo: span.lo.max(least.clone()), hi: span.hi.max(least) };
        }
        Ok(inner)
    }

    /// False only if the condition (with `holds` false, its negation) is true at no point of the spans.
    pub fn may_hold(&mut self, condition: &Cond, holds: bool, spans: &[Interval]) -> Result<bool> {
        let join = |is_all: bool, parts: Vec<bool>| {
            if is_all == holds { !parts.contains(&false) } else { parts.contains(&true) }
        };
        self.deeper(|this| match &condition.kind {
            CondKind::Not(inner) => this.may_hold(inner, !holds, spans),
            CondKind::All(parts) | CondKind::Any(parts) => {
                let parts = parts.iter().map(|part| this.may_hold(part, holds, spans)).collect::<Result<_>>()?;
                Ok(join(matches!(condition.kind, CondKind::All(_)), parts))
            }
            CondKind::Compare { modulus: Some(_), .. } => Ok(true),
            CondKind::Compare { first, rest, .. } => {
                let (mut left, mut links) = (this.span(first, spans)?, Vec::new());
                for (comparison, side) in rest {
                    let (comparison, right) =
                        (if holds { *comparison } else { comparison.opposite() }, this.span(side, spans)?);
                    let exact = left.as_point().zip(right.as_point()).map(|(a, b)| compare(a, comparison, b, None));
                    links.push(exact.unwrap_or_else(|| left.may_be(comparison, &right)));
                    left = right;
                }
                Ok(join(true, links))
            }
            CondKind::Holds(value) => match &value.kind {
                ExprKind::Call(item, arguments) if value.reads(&|slot| spans[slot].as_point().is_none()) => {
                    let inner = this.callee_spans(*item, arguments, spans)?;
                    this.module.items[*item]
                        .condition()
                        .map_or(Ok(true), |condition| this.may_hold(condition, holds, &inner))
                }
                _ => Ok(this.span(value, spans)?.as_point().is_none_or(|truth| truth.is_zero() != holds)),
            },
            CondKind::Relation(item, arguments) => {
                match (this.callee_spans(*item, arguments, spans)?, &this.module.items[*item].body) {
                    (inner, Body::Rel(relation)) => this.may_hold(&relation.meaning, holds, &inner),
                    _ => Ok(true),
                }
            }
        })
    }

    pub(super) fn end_span(&mut self, bound: &Bound, inwards: i64, spans: &[Interval]) -> Result<Interval> {
        let step = Interval::point(Native::of(if bound.strict { inwards } else { 0 }));
        Ok(Interval::apply(Prim::Add, &[&self.span(&bound.value, spans)?, &step]))
    }
}
