//! A source as it was read: with each bound and bracket in its place, and `//` for each `/` that makes no fraction.

use crate::error::call_text;
use crate::number::Prim;
use crate::syntax::ast::{
    Binder, Body, Comparison, Cond, CondKind, Count, CountKind, Expr, ExprKind, Item, Module, RadicalKind,
};

struct Writer<'w> {
    module: &'w Module,
    item: &'w Item,
}

fn sign(prim: Prim) -> Option<&'static str> {
    let signs = [
        (Prim::Add, " + "),
        (Prim::Sub, " - "),
        (Prim::Monus, " ∸ "),
        (Prim::Mul, "*"),
        (Prim::Div, " // "),
        (Prim::Exact, "/"),
        (Prim::Mod, " mod "),
        (Prim::Pow, "^"),
    ];
    signs.into_iter().find(|&(own, _)| own == prim).map(|(_, sign)| sign)
}

fn relation(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "==",
        Comparison::Unequal => "!=",
        Comparison::Less => "<",
        Comparison::AtMost => "<=",
        Comparison::Greater => ">",
        Comparison::AtLeast => ">=",
        Comparison::Divides => "|",
        Comparison::NotDivides => "!|",
    }
}

impl Writer<'_> {
    fn call(&self, name: &str, arguments: &[Expr]) -> String {
        call_text(name, &Vec::from_iter(arguments.iter().map(|argument| self.expression(argument))))
    }

    fn operand(&self, expression: &Expr) -> String {
        match &expression.kind {
            ExprKind::Number(_)
            | ExprKind::Variable(_)
            | ExprKind::Call(..)
            | ExprKind::Floor(_)
            | ExprKind::Binomial(_) => self.expression(expression),
            ExprKind::Apply(prim, _) if !prim.is_pure() => self.expression(expression),
            ExprKind::Whole(inner) | ExprKind::Nonzero(inner) => self.operand(inner),
            ExprKind::Chain(..)
            | ExprKind::Apply(..)
            | ExprKind::Count(_)
            | ExprKind::If(_)
            | ExprKind::Radical(_)
            | ExprKind::Recurrence(_) => {
                format!("({})", self.expression(expression))
            }
        }
    }

    fn expression(&self, expression: &Expr) -> String {
        match &expression.kind {
            ExprKind::Number(number) => number.to_string(),
            ExprKind::Variable(slot) => self.item.slots[*slot].clone(),
            ExprKind::Chain(first, rest) if sign(rest[0].0).is_none() => {
                let operands = std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
                call_text(rest[0].0.name(), &Vec::from_iter(operands.map(|operand| self.expression(operand))))
            }
            ExprKind::Chain(first, rest) => rest.iter().fold(self.operand(first), |text, (prim, operand)| {
                text + sign(*prim).unwrap_or_default() + &self.operand(operand)
            }),
            ExprKind::Apply(Prim::Neg, operands) => format!("-{}", self.operand(&operands[0])),
            ExprKind::Apply(Prim::Pow, operands) => {
                format!("{}^{}", self.operand(&operands[0]), self.operand(&operands[1]))
            }
            ExprKind::Apply(Prim::G(r), operands) => {
                format!("G({r}, {}, {})", self.expression(&operands[0]), self.expression(&operands[1]))
            }
            ExprKind::Apply(prim, operands) => self.call(prim.name(), operands),
            ExprKind::Binomial(operands) => self.call("binomial", operands),
            ExprKind::Call(item, arguments) => self.call(&self.module.items[*item].name, arguments),
            ExprKind::Count(count) => self.set(count),
            ExprKind::If(choice) => {
                let (then, otherwise) = (self.operand(&choice.then), self.operand(&choice.otherwise));
                format!("if {} then {then} else {otherwise}", self.condition(&choice.condition))
            }
            ExprKind::Whole(inner) | ExprKind::Nonzero(inner) => self.expression(inner),
            ExprKind::Floor(inner) => format!("floor({})", self.expression(inner)),
            ExprKind::Radical(radical) => {
                let (argument, other) = (self.operand(&radical.argument), self.operand(&radical.other));
                match radical.kind {
                    RadicalKind::Power | RadicalKind::SquareRoot => format!("{argument}^{other}"),
                    RadicalKind::Logarithm | RadicalKind::NaturalLogarithm => format!("log({argument})/log({other})"),
                }
            }
            ExprKind::Recurrence(recurrence) => self.expression(&recurrence.body),
        }
    }

    fn condition(&self, condition: &Cond) -> String {
        let part = |part: &Cond| match part.kind {
            CondKind::All(_) | CondKind::Any(_) => format!("({})", self.condition(part)),
            CondKind::Compare { .. } | CondKind::Relation(..) | CondKind::Holds(_) | CondKind::Not(_) => {
                self.condition(part)
            }
        };
        match &condition.kind {
            CondKind::Compare { first, rest, modulus } => {
                let links =
                    rest.iter().map(|(comparison, side)| format!(" {} {}", relation(*comparison), self.operand(side)));
                let modulus = modulus.iter().map(|modulus| format!(" (mod {})", self.expression(modulus)));
                self.operand(first) + &links.chain(modulus).collect::<String>()
            }
            CondKind::Relation(item, arguments) => self.call(&self.module.items[*item].name, arguments),
            CondKind::Holds(value) => self.expression(value),
            CondKind::Not(inner) => format!("not {}", part(inner)),
            CondKind::All(parts) => Vec::from_iter(parts.iter().map(part)).join(" and "),
            CondKind::Any(parts) => Vec::from_iter(parts.iter().map(part)).join(" or "),
        }
    }

    fn binders(&self, binders: &[Binder]) -> String {
        let range = |binder: &Binder| {
            if let Some(ExprKind::Apply(_, multiple)) =
                binder.upper.as_ref().filter(|_| binder.is_divisor).map(|bound| &bound.value.kind)
            {
                return format!("{} | {}", self.item.slots[binder.slot], self.operand(&multiple[0]));
            }
            let order = |strict| if strict { "<" } else { "<=" };
            let lower =
                binder.lower.as_ref().map(|bound| format!("{} {} ", self.operand(&bound.value), order(bound.strict)));
            let upper =
                binder.upper.as_ref().map(|bound| format!(" {} {}", order(bound.strict), self.operand(&bound.value)));
            let (name, is_any) = (&self.item.slots[binder.slot], binder.is_signed && lower.is_none());
            let lower = lower.unwrap_or_else(|| if is_any { String::new() } else { "0 <= ".to_owned() });
            format!("{lower}{name}{}{}", upper.unwrap_or_default(), if is_any { " in Z" } else { "" })
        };
        Vec::from_iter(binders.iter().map(range)).join(", ")
    }

    fn set(&self, count: &Count) -> String {
        let word = match count.kind {
            CountKind::Count => "count",
            CountKind::Sum => "sum",
            CountKind::Product => "prod",
            CountKind::Lcm => "lcm",
            CountKind::Min => "min",
            CountKind::Max => "max",
            CountKind::Exists => "exists",
            CountKind::Forall => "forall",
        };
        let condition = Some(self.condition(&count.condition)).filter(|text| !text.is_empty());
        let of = count.summand.as_ref().map(|summand| self.expression(summand));
        let of = of.or(count.claim.as_ref().map(|claim| self.condition(claim))).map(|of| format!(" ({of})"));
        let side = count.side.as_ref().map(|side| format!(" with t = {}", self.operand(side)));
        let [condition, of, side] =
            [condition.map(|text| format!(" : {text}")), of, side].map(Option::unwrap_or_default);
        format!("{word} {{ {}{condition} }}{of}{side}", self.binders(&count.unknowns))
    }
}

/// The item on one line, without its claims.
pub fn of_item(module: &Module, item: &Item) -> String {
    let writer = Writer { module, item };
    let head = if item.parameters.is_empty() {
        item.name.clone()
    } else {
        format!("{}({})", item.name, writer.binders(&item.parameters))
    };
    let body = match (&item.body, item.condition()) {
        (_, Some(condition)) => writer.condition(condition),
        (Body::Def(body), None) => writer.expression(body),
        (Body::Rel(relation), None) => writer.condition(&relation.meaning),
    };
    let provisos = item.provisos.iter().map(|proviso| format!(" for {}", writer.condition(proviso)));
    format!("{head} = {body}{}", provisos.collect::<String>())
}
