//! A definition that uses itself. It has to be a linear recurrence whose coefficients do not depend on the index.

use super::ast::{Binder, Bound, Cond, CondKind, Expr, ExprKind, Recurrence, Slot};
use super::names::Resolver;
use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use crate::number::Prim;

/// The calls that the definition has made of itself.
#[derive(Default)]
pub struct Recursion {
    /// Whether it has first values of its own, or is one `if`.
    pub has_cases: bool,
    pub parameters: Vec<Slot>,
    index: Option<Slot>,
    /// The variable for each, how far back it reaches, and its place.
    earlier: Vec<(Slot, u64, Span)>,
}

fn other_recursion(cause: &str, span: Span) -> Diagnostic {
    Diagnostic::invalid(format!("this recursion has no term: {cause}"))
        .at(span)
        .hint("what is possible is a linear recurrence whose coefficients do not depend on n, such as `a(n) = 2*a(n - 1) - a(n - 2) + n`, with first values such as `a(0) = 1`")
        .hint("other recursions can often be written with `sum` or `prod`: `a(n) = n*a(n - 1)` is `prod { k = 1..n } (k)`")
}

/// The largest plain number in the conditions of the `if`s that it begins with.
fn largest_case(body: &Expr) -> u64 {
    fn of(condition: &Cond) -> u64 {
        match &condition.kind {
            CondKind::Compare { first, rest, .. } => {
                rest.iter().map(|(_, side)| side).chain([first]).filter_map(Expr::as_natural).max().unwrap_or(0)
            }
            CondKind::Not(inner) => of(inner),
            CondKind::All(parts) | CondKind::Any(parts) => parts.iter().map(of).max().unwrap_or(0),
            CondKind::Relation(..) | CondKind::Holds(_) => 0,
        }
    }
    let ExprKind::If(choice) = &body.kind else { return 0 };
    of(&choice.condition).max(largest_case(&choice.then)).max(largest_case(&choice.otherwise))
}

fn check_linear(step: &Expr, is_earlier: &dyn Fn(Slot) -> bool, index: Slot) -> Result<()> {
    match &step.kind {
        _ if !step.reads(is_earlier) => Ok(()),
        ExprKind::Variable(_) => Ok(()),
        ExprKind::Whole(inner) => check_linear(inner, is_earlier, index),
        ExprKind::Apply(Prim::Neg, operands) => check_linear(&operands[0], is_earlier, index),
        ExprKind::Chain(first, rest) => {
            let operands = || std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
            let has_only = |prims: &[Prim]| rest.iter().all(|(prim, _)| prims.contains(prim));
            let factors: Vec<&Expr> = operands().filter(|operand| !operand.reads(is_earlier)).collect();
            if !has_only(&[Prim::Add, Prim::Sub]) {
                if !has_only(&[Prim::Mul])
                    || factors.len() < rest.len()
                    || !factors.iter().all(|factor| factor.is_integer())
                {
                    return Err(other_recursion(
                        "an earlier value may only be multiplied by an integer, and added",
                        step.span,
                    ));
                }
                if let Some(factor) = factors.iter().find(|factor| factor.reads(&|slot| slot == index)) {
                    return Err(other_recursion("a coefficient depends on the index", factor.span));
                }
            }
            operands().try_for_each(|operand| check_linear(operand, is_earlier, index))
        }
        _ => Err(other_recursion("it is not linear in the earlier values", step.span)),
    }
}

impl Resolver<'_> {
    /// A call of the definition in its own body, as a variable.
    pub fn earlier_value(&mut self, arguments: &[Expr], span: Span) -> Result<Expr> {
        let parameters = &self.recursion.parameters;
        let mut changed =
            parameters.iter().zip(arguments).filter(|(slot, argument)| argument.as_variable() != Some(**slot));
        let step = match (changed.next(), changed.next()) {
            (Some((&slot, Expr { kind: ExprKind::Chain(first, rest), .. })), None)
                if first.as_variable() == Some(slot) =>
            {
                match rest.as_slice() {
                    [(Prim::Sub, lag)] => lag.as_natural().filter(|&lag| lag > 0).map(|lag| (slot, lag)),
                    _ => None,
                }
            }
            _ => None,
        };
        let is_one_index = |(index, _): &(Slot, u64)| {
            parameters.len() == arguments.len() && self.recursion.index.is_none_or(|known| known == *index)
        };
        let (index, lag) = step
            .filter(is_one_index)
            .ok_or_else(|| other_recursion("each call has to take a plain number off the same one parameter", span))?;
        self.recursion.index = Some(index);
        let slot = match self.recursion.earlier.iter().find(|&&(_, own, _)| own == lag) {
            Some(&(slot, ..)) => slot,
            None if lag > limits::ORDER => {
                let message = format!("a recurrence may reach at most {} steps back, and this is {lag}", limits::ORDER);
                return Err(Diagnostic::limit(message).at(span));
            }
            None => {
                let slot = self.allocate(self.quote(span), false, span)?;
                self.recursion.earlier.push((slot, lag, span));
                slot
            }
        };
        self.reads.push(slot);
        Ok(Expr::new(ExprKind::Variable(slot), span))
    }

    pub fn is_recursive(&self) -> bool {
        self.recursion.index.is_some()
    }

    /// The body as a recurrence, if it calls itself, and a number that its value is never below.
    pub fn recurrence(&mut self, body: Expr, parameters: &[Binder]) -> Result<(Expr, Option<i64>)> {
        let Some(index) = self.recursion.index else {
            let least = self.knowledge.least(self.module, &body);
            return Ok((body, least));
        };
        let (earlier, span) = (&self.recursion.earlier, body.span);
        let is_earlier = |slot| earlier.iter().any(|&(own, ..)| own == slot);
        let own = parameters.iter().find(|parameter| parameter.slot == index).expect("the index is a parameter");
        let mut bounds = parameters.iter().flat_map(|parameter| parameter.lower.iter().chain(&parameter.upper));
        let first = own.lower.as_ref().map_or(Some(0), Bound::first_value);
        let Some(first) =
            first.filter(|_| !own.is_signed && !bounds.any(|bound| bound.value.reads(&|slot| slot == index)))
        else {
            return Err(other_recursion(
                "the index has to begin at a plain number, and bound no other parameter",
                own.span,
            ));
        };
        let last = largest_case(&body).max(first);
        if last > limits::RECURRENCE {
            return Err(too_long(span));
        }
        let step = body.branch_at(index, last + 1);
        let start = (first..=last).rfind(|&n| !std::ptr::eq(body.branch_at(index, n), step)).map_or(first, |n| n + 1);
        let mut branches: Vec<&Expr> = (first..start).map(|n| body.branch_at(index, n)).collect();
        branches.dedup_by(|a, b| std::ptr::eq(*a, *b));
        if let Some(branch) = branches.iter().find(|branch| branch.reads(&is_earlier)) {
            return Err(other_recursion("one rule has to hold for all that follows the first values", branch.span));
        }
        check_linear(step, &is_earlier, index)?;
        if let Some(&(_, lag, call)) = earlier
            .iter()
            .filter(|&&(slot, lag, _)| lag > start - first && step.reads(&|read| read == slot))
            .max_by_key(|(_, lag, _)| lag)
        {
            let (name, index) = (&self.item_name, &self.slots[index]);
            return Err(Diagnostic::invalid(format!("at {index} = {start}, this asks for a value before the first"))
                .at(call)
                .hint(format!(
                    "it needs {}, such as `{name}({first}) = 1`",
                    crate::error::plural(lag, "first value")
                )));
        }
        let earlier: Vec<(Slot, u64)> = earlier.iter().map(|&(slot, lag, _)| (slot, lag)).collect();
        // By induction, it is natural if that follows from the earlier values being so.
        earlier.iter().for_each(|&(slot, _)| self.knowledge.assume_natural(slot));
        let least = self.knowledge.least(self.module, &body).filter(|&least| least >= 0);
        Ok((Expr::new(ExprKind::Recurrence(Box::new(Recurrence { body, index, first, start, earlier })), span), least))
    }
}

pub fn too_long(span: Span) -> Diagnostic {
    Diagnostic::limit(format!("the index of a first value may be at most {}", limits::RECURRENCE)).at(span)
}
