//! Declares parameters and unknowns, with their bounds.

use super::ast::{Binder, Bound, Comparison, Cond, Expr, ExprKind, ItemId};
use super::declarations::{Declaration, Ending, Link, List, Name};
use super::editions::Edition;
use super::names::Resolver;
use super::pairs::lone;
use super::parse::{Pair, Rule};
use crate::error::{Diagnostic, Result, Span};
use crate::number::Prim;
use std::sync::Arc;

/// The variables of a list, and the conditions that their declarations stand for.
#[derive(Default)]
pub struct Declared {
    pub binders: Vec<Binder>,
    pub conditions: Vec<Cond>,
}

/// Whether its bounds say more than that a name is natural.
fn says_something(run: &Declaration) -> bool {
    let is_plain = |value: &Pair, link: &Link, is_lower: bool| {
        is_lower && !link.strict && lone(value, Rule::number).is_some_and(|number| number.as_str() == "0")
    };
    let ending_is_plain = match &run.ending {
        Ending::Open | Ending::Member(false) => true,
        Ending::Bound(link, value) => is_plain(value, link, !link.rises),
        Ending::Range(..) | Ending::Divides(_) | Ending::Member(true) => false,
    };
    !ending_is_plain || run.before.as_ref().is_some_and(|(value, link)| !is_plain(value, link, link.rises))
}

impl Resolver<'_> {
    /// The first entry joined with those after it that continue its run of names, as in `1 <= x, y <= n`, and their number.
    fn run<'t>(&self, entries: &[Pair<'t>], list: List) -> Result<(Declaration<'t>, usize)> {
        let (mut run, mut length) = (self.declaration(&entries[0], list, &[])?, 1);
        while matches!(run.ending, Ending::Open) && length < entries.len() && length <= 2 * crate::limits::UNKNOWNS {
            let Ok(next) = self.declaration(&entries[length], list, &run.names) else { break };
            let is_in_run = |name: &str| run.names.iter().any(|own| own.text == name);
            let fits = match (&run.before, &next.ending) {
                (Some((_, before)), Ending::Bound(after, _)) => before.rises == after.rises,
                (Some(_), ending) => matches!(ending, Ending::Open),
                (None, _) => true,
            };
            if !fits || next.before.is_some() || is_in_run(&next.names[0].text) || next.ending_mentions(is_in_run) {
                break;
            }
            run.names.extend(next.names);
            (run.ending, run.span, length) = (next.ending, run.span.to(next.span), length + 1);
        }
        Ok((run, length))
    }

    /// Declares each entry of a list in turn, so that a bound may use the entries before it.
    pub fn binders(&mut self, entries: &[Pair], list: List) -> Result<Declared> {
        let (mut declared, mut rest) = (Declared::default(), entries);
        while !rest.is_empty() {
            let (run, length) = self.run(rest, list)?;
            let is_unknown = matches!(list, List::Unknowns(_));
            let is_shared =
                length == 1 || matches!(run.ending, Ending::Member(_)) || (is_unknown && self.edition == Edition::Two);
            if is_shared && says_something(&run) {
                if length > 1 && run.names.iter().any(|name| name.link.is_some()) {
                    let error =
                        Diagnostic::invalid("a chain of names with a comma in it is read in two ways").at(run.span);
                    return Err(error.hint("give the name at the comma its own bounds, as in `0 < x < y < n, z >= 0`"));
                }
                self.declare(run, is_unknown, &mut declared)?;
            } else {
                if is_unknown && says_something(&run) {
                    self.warn_of_run(run.span);
                }
                for entry in &rest[..length] {
                    let own = self.declaration(entry, list, &[])?;
                    self.declare(own, is_unknown, &mut declared)?;
                }
            }
            rest = &rest[length..];
        }
        Ok(declared)
    }

    /// An integer is below a fraction just when it is below its ceiling, and at most it just when it is at most its floor.
    fn bound(&mut self, value: &Pair, is_upper: bool, strict: bool) -> Result<Bound> {
        let (value, up) = (self.real(value.clone())?, strict == is_upper);
        if !up {
            self.excuse_slash(&value);
        }
        Ok(Bound { value: Arc::new(self.rounded(value, up)?), strict })
    }

    fn declare(&mut self, declaration: Declaration, is_unknown: bool, declared: &mut Declared) -> Result<()> {
        let Declaration { before, names, ending, span } = declaration;
        // The lower and the upper bound that the names share.
        let (mut ends, mut multiple): ([Option<Bound>; 2], _) = ([None, None], None);
        if let Some((value, Link { rises, strict })) = before {
            ends[usize::from(!rises)] = Some(self.bound(&value, !rises, strict)?);
        }
        match &ending {
            Ending::Bound(Link { rises, strict }, value) => {
                ends[usize::from(*rises)] = Some(self.bound(value, *rises, *strict)?)
            }
            Ending::Range(first, last) => {
                ends = [Some(self.bound(first, false, false)?), Some(self.bound(last, true, false)?)]
            }
            Ending::Divides(value) => {
                let value = multiple.insert(self.expression(value.clone())?);
                let size =
                    Expr::applying(Prim::Abs, vec![Expr::new(ExprKind::Nonzero(Box::new(value.clone())), span)], span);
                ends = [Expr::of(1, span), size].map(|value| Some(Bound { value: Arc::new(value), strict: false }));
            }
            Ending::Open | Ending::Member(_) => {}
        }
        for name in &names {
            let mut ends = ends.clone();
            if let Some((Link { rises, strict }, previous)) = name.link.zip(declared.binders.last()) {
                let value = Arc::new(Expr::new(ExprKind::Variable(previous.slot), span));
                ends[usize::from(!rises)] = Some(Bound { value, strict });
            }
            let is_integer = matches!(ending, Ending::Member(true));
            let binder =
                Binder { is_divisor: multiple.is_some(), ..self.binder(name, ends, is_integer, is_unknown, span)? };
            if declared.binders.iter().any(|earlier| self.slots[earlier.slot] == name.text) {
                let (error, name) =
                    (Diagnostic::invalid(format!("`{}` is declared twice", name.text)).at(span), &name.text);
                return Err(error.hint(format!(
                    "give both bounds at once, as in `1 <= {name} <= 9`; further conditions go after `:`"
                )));
            }
            if is_unknown {
                self.warn_of_hiding(&name.text, span, declared.binders.is_empty());
            }
            let variable = Expr::new(ExprKind::Variable(binder.slot), span);
            let divides = multiple
                .as_ref()
                .map(|multiple| Cond::comparing(variable.clone(), Comparison::Divides, multiple.clone(), span));
            let described =
                name.adjective.as_ref().map(|adjective| self.described(variable, adjective, span)).transpose()?;
            for condition in divides.into_iter().chain(described) {
                self.knowledge.assume(self.module, &condition, true, binder.slot);
                declared.conditions.push(condition);
            }
            self.scope.push(binder.slot);
            declared.binders.push(binder);
        }
        Ok(())
    }

    /// `{ x <= n, m <= x }` declares a new m, where a condition on the old one may be meant. Sums in a row often reuse
    /// their letter, so the first unknown of a set may hide another unknown.
    fn warn_of_hiding(&mut self, name: &str, span: Span, is_first: bool) {
        let is_constant = |id: &ItemId| self.module.items[*id].parameters.is_empty();
        let hidden = match self.lookup(name) {
            Some(slot) if !self.is_unknown[slot] => "parameter",
            Some(_) if !is_first => "unknown",
            None if self.visible.get(name).is_some_and(is_constant) => "constant",
            _ => return,
        };
        let warning = Diagnostic::invalid(format!("this declares a new `{name}`, which hides the {hidden} `{name}`"));
        let hint = format!("put a condition on the {hidden} after a colon, or give the new unknown another name");
        self.warn(warning.at(span).hint(hint));
    }

    fn binder(
        &mut self,
        name: &Name,
        [lower, upper]: [Option<Bound>; 2],
        is_integer: bool,
        is_unknown: bool,
        span: Span,
    ) -> Result<Binder> {
        let is_natural =
            |lower: &&Bound| self.knowledge.least(self.module, &lower.value) >= Some(-i64::from(lower.strict));
        let negative = lower.as_ref().filter(|lower| is_unknown && !is_natural(lower));
        if let Some(lower) = negative.filter(|_| self.edition == Edition::One) {
            self.warn_of_lower_bound(&name.text, &lower.value, lower.strict);
        }
        let is_signed = is_integer || (negative.is_some() && self.edition == Edition::Two);
        let slot = self.allocate(name.text.clone(), is_unknown, span)?;
        let variable = Expr::new(ExprKind::Variable(slot), span);
        if !is_signed {
            self.knowledge.assume_natural(slot);
        }
        lower
            .iter()
            .for_each(|lower| self.knowledge.assume_order(self.module, [&lower.value, &variable], lower.strict, slot));
        upper
            .iter()
            .for_each(|upper| self.knowledge.assume_order(self.module, [&variable, &upper.value], upper.strict, slot));
        Ok(Binder { lower, upper, is_signed, ..Binder::natural(slot, span) })
    }
}
