//! Conditions: comparisons, congruences, relation calls and their connectives.

use super::arithmetic::is_signed_number;
use super::ast::{Comparison, Cond, CondKind, CountKind, Expr, ExprKind};
use super::declarations::with_adjective;
use super::editions::Edition;
use super::fractions::{is_affine, is_irrational};
use super::names::{Resolver, canonical_name};
use super::pairs::{only_child, plain_expression};
use super::parse::{Pair, Rule};
use crate::error::{Diagnostic, Result, Span};
use crate::number::Prim;

/// None for `in` and `..`.
pub fn comparison_of(rule: Rule) -> Option<Comparison> {
    Some(match rule {
        Rule::equal | Rule::congruent => Comparison::Equal,
        Rule::unequal | Rule::incongruent => Comparison::Unequal,
        Rule::less => Comparison::Less,
        Rule::at_most => Comparison::AtMost,
        Rule::greater => Comparison::Greater,
        Rule::at_least => Comparison::AtLeast,
        Rule::divides => Comparison::Divides,
        Rule::not_divides => Comparison::NotDivides,
        _ => return None,
    })
}

fn join(mut parts: Vec<Cond>, kind: fn(Vec<Cond>) -> CondKind) -> Cond {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    Cond { span: parts[0].span.to(parts[parts.len() - 1].span), kind: kind(parts) }
}

impl Resolver<'_> {
    pub fn conditions(&mut self, pair: Pair) -> Result<Cond> {
        let parts: Result<_> = pair.into_inner().map(|condition| self.condition(condition)).collect();
        Ok(join(parts?, CondKind::All))
    }

    pub fn condition(&mut self, pair: Pair) -> Result<Cond> {
        let (mut alternatives, mut conjuncts, mut negations) = (Vec::new(), Vec::new(), Vec::new());
        for token in pair.into_inner() {
            match token.as_rule() {
                Rule::not => negations.push(self.span(&token)),
                Rule::and => {}
                Rule::or => alternatives.push(join(std::mem::take(&mut conjuncts), CondKind::All)),
                _ => {
                    let outer = std::mem::replace(&mut self.in_condition, true);
                    let mut part = self.comparison(token)?;
                    self.in_condition = outer;
                    // Two are kept of an even number, since a `rel` under `not` is read by its meaning.
                    for not in negations.iter().take(2 - negations.len() % 2).rev() {
                        part = Cond { span: not.to(part.span), kind: CondKind::Not(Box::new(part)) };
                    }
                    negations.clear();
                    conjuncts.push(part);
                }
            }
        }
        alternatives.push(join(conjuncts, CondKind::All));
        Ok(join(alternatives, CondKind::Any))
    }

    fn comparison(&mut self, pair: Pair) -> Result<Cond> {
        let span = self.span(&pair);
        if let Some(expression) = plain_expression(&pair) {
            return self.lone_operand(expression, span);
        }
        let mut tokens: Vec<Pair> = pair.into_inner().collect();
        let modulus = tokens.pop_if(|last| last.as_rule() == Rule::modulus);
        let rules: Vec<Rule> = tokens.iter().skip(1).step_by(2).map(Pair::as_rule).collect();
        let needs_modulus = rules.iter().any(|rule| matches!(rule, Rule::congruent | Rule::incongruent));
        let (mut sides, mut spaced) = (Vec::new(), Vec::new());
        for side in tokens.into_iter().step_by(2) {
            self.spaced_product = None;
            sides.push(self.real(side)?);
            spaced.push(self.spaced_product);
        }
        let comparisons: Vec<Comparison> = match rules.as_slice() {
            [Rule::equal | Rule::member, Rule::up_to] => {
                sides.swap(0, 1);
                vec![Comparison::AtMost; 2]
            }
            _ => rules.into_iter().map(comparison_of).collect::<Option<_>>().ok_or_else(|| {
                Diagnostic::invalid("this is no condition").at(span).hint("`x in Z` stands before the colon, and a range is `k = 1..n`; write `b | a` to say that a/b is whole")
            })?,
        };
        let modulus = modulus
            .map(|modulus| self.expression(modulus.into_inner().last().expect("a modulus has a value")))
            .transpose()?;
        let mut sides = self.comparable(sides, &comparisons, modulus.is_some())?.into_iter();
        let first = sides.next().expect("a comparison has a left side");
        let rest: Vec<(Comparison, Expr)> = comparisons.into_iter().zip(sides).collect();
        let only_equalities =
            rest.iter().all(|(relation, _)| matches!(relation, Comparison::Equal | Comparison::Unequal));
        if modulus.is_some() && (rest.is_empty() || !only_equalities) {
            let error = Diagnostic::invalid("`(mod m)` belongs after `a = b` or `a != b`").at(span);
            return Err(error.hint("write `a mod m` for the remainder"));
        }
        if needs_modulus && modulus.is_none() {
            let error = Diagnostic::invalid("a congruence needs its modulus in brackets").at(span);
            return Err(error.hint("write `a ≡ b (mod m)`"));
        }
        for side in std::iter::once(&first).chain(rest.iter().map(|(_, side)| side)) {
            self.refuse_number_mod(side)?;
        }
        if let ([(Comparison::Equal, right)], None) = (rest.as_slice(), &modulus) {
            self.warn_of_congruence(&first, right);
        }
        rest.iter()
            .zip(&spaced[1..])
            .rev()
            .skip(1)
            .for_each(|((_, side), spaced)| self.warn_of_run_on(side, spaced.is_some() && only_equalities));
        Ok(Cond { kind: CondKind::Compare { first, rest, modulus }, span })
    }

    /// Makes each side the kind of number that its comparisons take. In an inequality with an integer, a side may be
    /// rounded.
    fn comparable(&mut self, sides: Vec<Expr>, comparisons: &[Comparison], has_modulus: bool) -> Result<Vec<Expr>> {
        let are_integers: Vec<bool> = sides.iter().map(Expr::is_integer).collect();
        let convert = |(place, side): (usize, Expr)| {
            let left = place.checked_sub(1).map(|left| (comparisons[left], true, are_integers[left]));
            let links: Vec<_> = left
                .into_iter()
                .chain(comparisons.get(place).map(|&right| (right, false, are_integers[place + 1])))
                .collect();
            let rounds_up = |&(comparison, is_right, other_is_integer): &(Comparison, bool, bool)| {
                comparison.as_order().filter(|_| other_is_integer).map(|(rises, strict)| strict == (rises == is_right))
            };
            let up =
                links.first().and_then(rounds_up).filter(|&up| links.iter().all(|link| rounds_up(link) == Some(up)));
            if up == Some(false) {
                self.excuse_slash(&side);
            }
            let divides = links.iter().any(|link| matches!(link.0, Comparison::Divides | Comparison::NotDivides));
            match up {
                Some(up) if is_irrational(&side) || (self.edition == Edition::Two && is_affine(&side)) => {
                    self.rounded(side, up)
                }
                _ if has_modulus || divides => self.whole(side),
                _ => self.as_rational(side),
            }
        };
        sides.into_iter().enumerate().map(convert).collect()
    }

    /// `d odd`, `p prime` and the like.
    pub fn described(&mut self, value: Expr, adjective: &str, span: Span) -> Result<Cond> {
        let test = match adjective {
            "odd" => return Ok(Cond::comparing(Expr::of(2, span), Comparison::NotDivides, value, span)),
            "even" => return Ok(Cond::comparing(Expr::of(2, span), Comparison::Divides, value, span)),
            "squarefree" => "issquarefree",
            _ => "isprime",
        };
        Ok(Cond { kind: CondKind::Holds(self.call_item(self.library[test], vec![value], span)?), span })
    }

    /// `x^2 = a mod n`, with a parameter a, is a remainder; it is also how a congruence is often written.
    fn warn_of_congruence(&mut self, left: &Expr, right: &Expr) {
        let ExprKind::Chain(first, rest) = &right.kind else { return };
        let is_parameter = matches!(first.kind, ExprKind::Variable(slot) if !self.is_unknown[slot]);
        let is_compound = !matches!(left.kind, ExprKind::Variable(_)) && left.reads(&|slot| self.is_unknown[slot]);
        let has_remainder =
            matches!(&left.kind, ExprKind::Chain(_, rest) if rest.iter().any(|(prim, _)| *prim == Prim::Mod));
        if let [(Prim::Mod, modulus)] = rest.as_slice()
            && is_parameter
            && is_compound
            && !has_remainder
            && right.span.start == first.span.start
        {
            let (a, modulus) = (self.quote(first.span), self.quote(modulus.span));
            let warning = Diagnostic::invalid("this is a remainder, and not a congruence").at(right.span);
            self.warn(
                warning.hint(format!(
                    "write `... = {a} (mod {modulus})` for a congruence, or `... = ({a} mod {modulus})`"
                )),
            );
        }
    }

    /// Two equations with no comma between them read as one chain, if the second begins with a sign, or the first
    /// ends with a number.
    fn warn_of_run_on(&mut self, middle: &Expr, is_spaced_product: bool) {
        let mut later_lines = self.text[middle.span.start as usize..middle.span.end as usize].lines().skip(1);
        if is_spaced_product || later_lines.any(|line| line.trim_start().starts_with(['-', '−', '–', '+'])) {
            let warning = Diagnostic::invalid("this is read as the middle of one chain, `a = b = c`").at(middle.span);
            self.warn(warning.hint("if a new equation begins in it, end the one before with a comma"));
        }
    }

    /// `x = 1 mod n` is a congruence to some readers and a remainder to others.
    fn refuse_number_mod(&self, side: &Expr) -> Result<()> {
        let ExprKind::Chain(first, rest) = &side.kind else { return Ok(()) };
        let is_bracketed = side.span.start != first.span.start;
        let Some((Prim::Mod, modulus)) = rest.first().filter(|_| is_signed_number(first) && !is_bracketed) else {
            return Ok(());
        };
        let (number, modulus) = (self.quote(first.span), self.quote(modulus.span));
        Err(Diagnostic::invalid(format!("`{number} mod {modulus}` as a whole side is read in two ways")).at(side.span).hint(
            format!("write `... = {number} (mod {modulus})` for a congruence, or `... = ({number} mod {modulus})` for the remainder"),
        ))
    }

    /// A condition with no relation sign: one in brackets, a quantifier, or a call of a `rel` or a named condition.
    fn lone_operand(&mut self, expression: Pair, span: Span) -> Result<Cond> {
        if let Some((name, adjective)) = with_adjective(&expression) {
            let value = self.variable(&name)?;
            return self.described(value, &adjective, span);
        }
        if let Some(operand) = only_child(&expression) {
            let mut parts = operand.clone().into_inner();
            match (operand.as_rule(), parts.next()) {
                (Rule::brackets, Some(inside)) => return self.nested(span, |this| this.conditions(inside)),
                (Rule::call, Some(head)) => {
                    let called = self.item_called(&canonical_name(head.as_str()));
                    if let Some(id) = called.filter(|&id| self.module.items[id].relation().is_some()) {
                        let arguments = self.arguments(parts.next())?;
                        self.check_arity(id, arguments.len(), span)?;
                        return Ok(Cond { kind: CondKind::Relation(id, arguments), span });
                    }
                }
                _ => {}
            }
        }
        let value = self.real(expression)?;
        let is_truth = match &value.kind {
            ExprKind::Call(id, _) => self.module.items[*id].is_condition,
            ExprKind::Count(count) => matches!(count.kind, CountKind::Exists | CountKind::Forall),
            _ => false,
        };
        if is_truth {
            return Ok(Cond { kind: CondKind::Holds(value), span });
        }
        Err(Diagnostic::invalid("a condition belongs here, not a number")
            .at(span)
            .hint(format!("compare it with something: `{} = 0`", self.quote(span))))
    }
}
