//! A name with brackets after it: a definition, a built-in, or a function of the library.

use super::ast::{Body, Expr, ExprKind, ItemId, RadicalKind};
use super::editions::Edition;
use super::names::{Resolver, canonical_name};
use super::pairs::names_in;
use super::parse::Pair;
use crate::error::{Diagnostic, Result, Span, plural};
use crate::limits;
use crate::number::Prim;

/// The functions that are neither operations of a term nor items of the library.
pub const SPECIAL: [&str; 5] = ["floor", "ceil", "ceiling", "sqrt", "C"];

fn wrong_arity(name: &str, wanted: usize, given: usize, span: Span) -> Diagnostic {
    Diagnostic::invalid(format!("`{name}` takes {}, not {given}", plural(wanted, "argument"))).at(span)
}

fn progression_degree(r: &Expr) -> Result<u32> {
    r.as_number().ok_or_else(|| {
        Diagnostic::invalid("the r of `G(r, q, t)` must be a plain number")
            .at(r.span)
            .hint("each r has its own closed form")
    })?;
    let degree = r.as_natural().filter(|&degree| degree <= u64::from(limits::DEGREE));
    degree
        .map(|degree| degree as u32)
        .ok_or_else(|| Diagnostic::limit(format!("r is above {}", limits::DEGREE)).at(r.span))
}

impl Resolver<'_> {
    pub fn arguments(&mut self, list: Option<Pair>) -> Result<Vec<Expr>> {
        list.into_iter().flat_map(Pair::into_inner).map(|argument| self.expression(argument)).collect()
    }

    /// The item that a call of this name means, if any.
    pub fn item_called(&self, name: &str) -> Option<ItemId> {
        let is_hidden = || self.lookup(name).is_some() || name == self.item_name;
        self.visible.get(name).or_else(|| self.library.get(name).filter(|_| !is_hidden())).copied()
    }

    /// Whether the name is that of a built-in or of an item.
    pub fn is_function(&self, name: &str) -> bool {
        self.item_called(name).is_some()
            || Prim::functions().any(|prim| prim.name() == name)
            || SPECIAL.contains(&name)
            || name.starts_with("log")
            || name == "ln"
    }

    /// Whether `name(inside)` is a variable before a bracket. In a lone expression, `n(n + 1)` may be the first use of n.
    pub fn is_variable_before(&self, name: &str, inside: Option<&Pair>) -> bool {
        let is_free = || inside.into_iter().flat_map(names_in).any(|own| own == name) && !self.is_function(name);
        self.lookup(name).is_some() || (self.free.is_some() && is_free())
    }

    pub fn check_arity(&self, id: ItemId, given: usize, span: Span) -> Result<()> {
        let (name, parameters) = (&self.module.items[id].name, self.module.items[id].parameter_names());
        match parameters.len() == given {
            true => Ok(()),
            false => Err(wrong_arity(name, parameters.len(), given, span)
                .hint(format!("it is defined as `{name}({})`", parameters.join(", ")))),
        }
    }

    pub fn call_item(&mut self, id: ItemId, mut arguments: Vec<Expr>, span: Span) -> Result<Expr> {
        let item = &self.module.items[id];
        if item.is_library && item.name == "lcm" && arguments.len() > 2 {
            let later = arguments.split_off(arguments.len() / 2 + arguments.len() % 2);
            let halves = [arguments, later]
                .map(|mut half| if half.len() == 1 { Ok(half.remove(0)) } else { self.call_item(id, half, span) });
            arguments = halves.into_iter().collect::<Result<_>>()?;
        }
        self.check_arity(id, arguments.len(), span)?;
        match item.body {
            Body::Def(_) => Ok(Expr::new(ExprKind::Call(id, arguments), span)),
            Body::Rel(_) => {
                Err(Diagnostic::invalid(format!("`{}` is a relation, and has no value", item.name)).at(span).hint(
                    format!("use it as a condition, as in `count {{ x < n : {0}(...) }}` or `[{0}(...)]`", item.name),
                ))
            }
        }
    }

    pub fn call(&mut self, pair: Pair) -> Result<Expr> {
        let span = self.span(&pair);
        let mut parts = pair.into_inner();
        let head = parts.next().expect("a call has a name");
        let (name, list) = (canonical_name(head.as_str()), parts.next());
        if let Some(id) = self.item_called(&name) {
            let arguments = self.arguments(list)?;
            return self.call_item(id, arguments, span);
        }
        let prim = Prim::functions().find(|prim| prim.name() == name);
        // A definition that has the name of a built-in may call that built-in, unless it goes by cases.
        if name == self.item_name
            && self.lookup(&name).is_none()
            && (self.recursion.has_cases || (prim.is_none() && name != "floor"))
        {
            let arguments = self.arguments(list)?;
            return self.earlier_value(&arguments, span);
        }
        if self.is_variable_before(&name, list.as_ref()) {
            let inside = list.map_or(String::new(), |list| self.quote(self.span(&list)));
            let mut error = Diagnostic::invalid(format!("`{name}` is a variable, not a function"))
                .at(span)
                .hint(format!("write `{name}*({inside})` for a product"));
            let other_way = "or begin the source with `edition 2`, which reads this as a product";
            error.hints.extend((self.edition == Edition::One).then(|| other_way.to_owned()));
            return Err(error);
        }
        match prim.or((name == "C").then_some(Prim::Binomial)) {
            Some(prim) => self.built_in(prim, &name, list, span),
            None => self.special(&name, self.span(&head), list, span),
        }
    }

    fn built_in(&mut self, prim: Prim, name: &str, list: Option<Pair>, span: Span) -> Result<Expr> {
        let mut arguments = match prim {
            Prim::Min | Prim::Max | Prim::Abs | Prim::Monus => {
                list.into_iter().flat_map(Pair::into_inner).map(|argument| self.rational(argument)).collect()
            }
            _ => self.arguments(list),
        }?;
        if matches!(prim, Prim::Min | Prim::Max | Prim::Gcd) && arguments.len() > 2 {
            let first = arguments.remove(0);
            return Ok(Expr {
                span,
                ..Expr::chain(first, arguments.into_iter().map(|operand| (prim, operand)).collect())
            });
        }
        let wanted = prim.arity() + usize::from(name == "G");
        if arguments.len() != wanted {
            return Err(wrong_arity(name, wanted, arguments.len(), span));
        }
        if prim == Prim::Binomial {
            return Ok(self.binomial(arguments, span));
        }
        let prim = if name == "G" { Prim::G(progression_degree(&arguments.remove(0))?) } else { prim };
        Ok(Expr::applying(prim, arguments, span))
    }

    /// The editions agree where b is positive, or both arguments are natural.
    fn binomial(&mut self, arguments: Vec<Expr>, span: Span) -> Expr {
        let [a, b] = [0, 1].map(|place| self.knowledge.least(self.module, &arguments[place]));
        let editions_agree = b >= Some(1) || a.min(b) >= Some(0);
        match (editions_agree, self.edition) {
            (false, Edition::Two) => return Expr::new(ExprKind::Binomial(arguments), span),
            (false, Edition::One) => self.warn_of_binomial(span),
            (true, _) => {}
        }
        Expr::applying(Prim::Binomial, arguments, span)
    }

    /// The b of `log_b` or `log2`.
    fn base_of_logarithm(&mut self, name: &str, head: Span) -> Option<Result<Expr>> {
        let suffix = name.strip_prefix("log")?;
        let base = suffix.strip_prefix('_').unwrap_or(suffix);
        match base.starts_with(|c: char| c.is_ascii_digit()) {
            true => Some(self.number(base, head)),
            false => (base != suffix && !base.is_empty()).then(|| self.named(base.to_owned(), head)),
        }
    }

    fn special(&mut self, name: &str, head: Span, list: Option<Pair>, span: Span) -> Result<Expr> {
        let base = self.base_of_logarithm(name, head).transpose()?;
        if base.is_none() && !SPECIAL.contains(&name) && !["log", "ln"].contains(&name) {
            return Err(self.unknown_name(name, head));
        }
        let arguments: Vec<Pair> = list.into_iter().flat_map(Pair::into_inner).collect();
        let [inside] = <[Pair; 1]>::try_from(arguments).map_err(|given| {
            let error = wrong_arity(name, 1, given.len(), span);
            if name == "log" { error.hint("write the base as in `log_2(n)`") } else { error }
        })?;
        if ["floor", "ceil", "ceiling"].contains(&name) {
            return self.rounding(inside, name != "floor", span);
        }
        // No program of edition 1 without fractions has a root or a logarithm.
        let outer = std::mem::replace(&mut self.has_fractions, true);
        let argument = self.rational(inside);
        self.has_fractions = outer;
        let half = Expr::chain(Expr::of(1, head), vec![(Prim::Exact, Expr::of(2, head))]);
        let (kind, other) = match base {
            Some(base) => (RadicalKind::Logarithm, base),
            None if name == "sqrt" => (RadicalKind::SquareRoot, half),
            None => (RadicalKind::NaturalLogarithm, Expr::of(0, head)),
        };
        Ok(self.radical(kind, argument?, other, span))
    }
}
