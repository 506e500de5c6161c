//! What declares variables: parameter lists, `count` and `sum`.

use super::arithmetic::only_child;
use super::ast::{Binder, Bound, Comparison, Cond, CondKind, Count, Expr, ExprKind};
use super::conditions::comparison_of;
use super::names::{Resolver, canonical_name};
use super::parse::{Pair, Rule};
use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use crate::number::{Int, Prim};

fn as_name(expression: &Pair) -> Option<String> {
    only_child(expression).filter(|child| child.as_rule() == Rule::name).map(|name| canonical_name(name.as_str()))
}

/// An inner count may declare the same name afresh, so its names are left to it.
fn names_outside_counts(pair: Pair) -> Vec<Pair> {
    match pair.as_rule() {
        Rule::name => vec![pair],
        Rule::aggregate => Vec::new(),
        _ => pair.into_inner().flat_map(names_outside_counts).collect(),
    }
}

/// Whether a lower bound is written with a minus sign in front, other than in `-1 < x`.
fn begins_negative(lower: &Bound) -> bool {
    let first = if let ExprKind::Chain(first, _) = &lower.value.kind { first } else { &lower.value };
    let ExprKind::Apply(Prim::Neg, operands) = &first.kind else { return false };
    !(lower.strict && operands[0].as_number().and_then(Int::small) == Some(1))
}

impl Resolver<'_> {
    /// Declares each entry of a list in turn, so that a bound may use the entries before it.
    pub fn binders(&mut self, list: Pair, are_unknowns: bool) -> Result<Vec<Binder>> {
        let mut binders: Vec<Binder> = Vec::new();
        for entry in list.into_inner() {
            let binder = self.binder(entry, are_unknowns)?;
            let name = &self.slots[binder.slot];
            if binders.iter().any(|earlier| self.slots[earlier.slot] == *name) {
                return Err(Diagnostic::invalid(format!("`{name}` is declared twice")).at(binder.span).hint(format!(
                    "give both bounds at once, as in `1 <= {name} <= 9`; further conditions go after `:`"
                )));
            }
            self.scope.push(binder.slot);
            binders.push(binder);
        }
        Ok(binders)
    }

    fn binder(&mut self, entry: Pair, is_unknown: bool) -> Result<Binder> {
        let span = self.span(&entry);
        let malformed = || match is_unknown {
            true => Diagnostic::invalid("this does not declare an unknown")
                .at(span)
                .hint("write `x`, `x < n` or `1 <= x <= n`; the conditions come after a colon"),
            false => Diagnostic::invalid("this does not declare a parameter")
                .at(span)
                .hint("write `n`, `n >= 1` or `1 <= k <= n`"),
        };
        let is_bar = |token: Pair| token.as_rule() == Rule::divides;
        if is_unknown && entry.clone().into_inner().flat_map(Pair::into_inner).any(is_bar) {
            return Err(Diagnostic::invalid("`|` means \"divides\"; a colon comes before the conditions")
                .at(span)
                .hint("write `{ x < n : condition }`"));
        }
        let tokens: Vec<Pair> = only_child(&entry).ok_or_else(malformed)?.into_inner().collect();
        let is_new = |index: usize| {
            as_name(&tokens[index])
                .is_some_and(|name| self.lookup(&name).is_none() && !self.visible.contains_key(&name))
        };
        let position = match tokens.len() {
            1 => 0,
            3 if is_new(0) || (!is_new(2) && as_name(&tokens[0]).is_some()) => 0,
            3 | 5 => 2,
            _ => return Err(malformed()),
        };
        let Some(name) = as_name(&tokens[position]) else {
            // Two declarations with no comma between them have a better message of their own.
            let inner = tokens[position].clone().into_inner();
            let is_run_on =
                inner.len() == 2 && inner.into_iter().all(|part| matches!(part.as_rule(), Rule::name | Rule::number));
            return Err(if is_run_on { malformed().hint("a comma may be missing") } else { malformed() });
        };
        let (mut lower, mut upper) = (None, None);
        for (side, token) in tokens.iter().enumerate().step_by(2).filter(|&(side, _)| side != position) {
            let relation = comparison_of(tokens[side.midpoint(position)].as_rule());
            let ascending = match relation {
                Comparison::Less | Comparison::AtMost => true,
                Comparison::Greater | Comparison::AtLeast => false,
                _ => return Err(malformed()),
            };
            let strict = matches!(relation, Comparison::Less | Comparison::Greater);
            let end = if ascending == (side < position) { &mut lower } else { &mut upper };
            if end.replace(Bound { value: self.expression(token.clone())?, strict }).is_some() {
                return Err(malformed());
            }
        }
        if let Some(Bound { value, .. }) = lower.as_ref().filter(|lower| is_unknown && begins_negative(lower)) {
            let warning =
                Diagnostic::invalid(format!("unknowns are natural numbers, so `{name}` begins at 0")).at(value.span);
            self.warnings.push(warning.hint("for -n <= x <= n, declare `x <= 2n` and write `x - n` in the conditions"));
        }
        Ok(Binder { slot: self.allocate(name, is_unknown, span)?, lower, upper, span })
    }

    pub fn aggregate(&mut self, pair: Pair) -> Result<Expr> {
        let span = self.span(&pair);
        if self.count_depth >= limits::COUNT_NESTING {
            return Err(
                Diagnostic::limit(format!("counts are nested more than {} deep", limits::COUNT_NESTING)).at(span)
            );
        }
        let outer = (std::mem::replace(&mut self.in_condition, false), self.floor_depth.take());
        self.count_depth += 1;
        let count = self.count(pair, span);
        self.count_depth -= 1;
        (self.in_condition, self.floor_depth) = outer;
        Ok(Expr::new(ExprKind::Count(count?.into()), span))
    }

    fn count(&mut self, pair: Pair, span: Span) -> Result<Count> {
        let (outer_scope, outer_reads) = (self.scope.len(), self.reads.len());
        let mut parts = pair.into_inner().skip(1).peekable();
        let mut set = parts.next().expect("an aggregate has a set").into_inner();
        let unknowns = self.binders(set.next().expect("a set has unknowns"), true)?;
        let condition = match set.next() {
            Some(conditions) => self.conditions(conditions)?,
            None => Cond { kind: CondKind::All(Vec::new()), span },
        };
        let summand = parts.next_if(|part| part.as_rule() == Rule::brackets).map(|e| self.expression(e)).transpose()?;
        self.scope.truncate(outer_scope);

        let (mut side, mut width, mut nonnegative) = (None, None, false);
        for option in parts.skip(1) {
            let (rule, place) = (option.as_rule(), self.span(&option));
            let value = option.into_inner().next().map(|value| self.option_value(value, &unknowns)).transpose()?;
            let repeated = match rule {
                Rule::side => std::mem::replace(&mut side, value).is_some(),
                Rule::width => std::mem::replace(&mut width, value).is_some(),
                _ => std::mem::replace(&mut nonnegative, true),
            };
            if repeated {
                return Err(Diagnostic::invalid("this option is given twice").at(place));
            }
            if rule == Rule::nonnegative && condition.as_equation().is_none() {
                return Err(Diagnostic::invalid("`nonnegative` needs exactly one equation")
                    .at(place)
                    .hint("it says that left - right already is P; without it, each equation is squared"));
            }
        }
        let mut captures = self.reads.split_off(outer_reads);
        captures.sort_unstable();
        captures.dedup();
        captures.retain(|&slot| unknowns.iter().all(|unknown| unknown.slot != slot));
        self.reads.extend(&captures);
        Ok(Count { unknowns, condition, summand, side, width, nonnegative, captures, span })
    }

    fn option_value(&mut self, value: Pair, unknowns: &[Binder]) -> Result<Expr> {
        for name in names_outside_counts(value.clone()) {
            let written = canonical_name(name.as_str());
            if self.lookup(&written).is_none() && unknowns.iter().any(|unknown| self.slots[unknown.slot] == written) {
                return Err(Diagnostic::invalid(format!("`t` and `u` cannot depend on the unknown `{written}`"))
                    .at(self.span(&name))
                    .hint("they are the same for the whole box, so they use only the parameters"));
            }
        }
        self.expression(value)
    }
}
