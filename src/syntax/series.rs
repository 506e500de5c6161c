//! The OEIS's `Sum_{k=1..n} e` and `Product_{d|n} e`, whose e has no brackets.

use super::ast::{Count, CountKind, Expr, ExprKind, Slot};
use super::binders::Declared;
use super::declarations::{Ending, List};
use super::editions::Edition;
use super::names::Resolver;
use super::pairs::{Tokens, names_in};
use super::parse::{Pair, Rule};
use crate::error::{Diagnostic, Result, Span};

/// Operands with no sign of a sum or a product between them, and the sign before them.
struct Piece {
    operator: Option<Rule>,
    /// The number of tokens up to its end.
    end: usize,
    last: Span,
    reads_unknown: bool,
    /// Whether it reads an unknown of a series that has begun in the summand, before this piece.
    reads_inner_unknown: bool,
    is_series: bool,
}

/// What stands before the colon, and what stands after it if there is one.
fn lists<'t>(series: &Pair<'t>) -> impl Iterator<Item = Pair<'t>> + use<'t> {
    series.clone().into_inner().nth(1).expect("a series has a set").into_inner()
}

fn entries<'t>(series: &Pair<'t>) -> Vec<Pair<'t>> {
    lists(series).flat_map(Pair::into_inner).collect()
}

fn is_additive(operator: Option<Rule>) -> bool {
    matches!(operator, Some(Rule::plus | Rule::minus | Rule::monus))
}

impl Resolver<'_> {
    /// Conditions follow the unknowns after a comma. An entry declares if it has a new name where an unknown stands.
    fn series_set(&mut self, series: &Pair) -> Result<Declared> {
        let entries = entries(series);
        let (list, mut names) = (List::Unknowns(&|_| true), Vec::new());
        let mut declares = |entry: &&Pair| match self.declaration(entry, list, &names) {
            Ok(entry) => {
                let is_new = |text: &str| {
                    self.is_new(text) && names.iter().all(|name: &super::declarations::Name| name.text != text)
                };
                let may_be_parameter =
                    self.free.is_some() && entry.before.is_some() && matches!(entry.ending, Ending::Open);
                let declares = names.is_empty() || (is_new(&entry.names[0].text) && !may_be_parameter);
                names.extend(entry.names);
                declares
            }
            Err(_) => names.is_empty(),
        };
        let (unknowns, conditions) = entries.split_at(entries.iter().take_while(&mut declares).count());
        let mut declared = self.binders(unknowns, list)?;
        let before_colon = lists(series).next().map_or(0, |list| list.into_inner().len());
        for entry in conditions.iter().take(before_colon.saturating_sub(unknowns.len())) {
            self.warn_of_condition(entry, &declared);
        }
        conditions.iter().try_for_each(|condition| self.restrict(&mut declared, condition.clone()))?;
        Ok(declared)
    }

    /// `Sum_{j=1..n, k=1..j}` has a condition on a k that is there already, where `sum` would declare a new one.
    fn warn_of_condition(&mut self, entry: &Pair, declared: &Declared) {
        let Ok(entry) = self.declaration(entry, List::Unknowns(&|_| false), &[]) else { return };
        let (name, has_range) = (&entry.names[0].text, matches!(entry.ending, Ending::Range(..)));
        let is_outer = |slot: &Slot| declared.binders.iter().all(|unknown| unknown.slot != *slot);
        if self.lookup(name).filter(is_outer).is_some_and(|slot| has_range || !self.is_unknown[slot]) {
            let message = format!("this is a condition on the `{name}` that is there already, and no new unknown");
            let hint = "put a colon before it if that is meant, or give the new unknown another name";
            self.warn(Diagnostic::invalid(message).at(entry.span).hint(hint));
        }
    }

    /// The pieces that the summand may have. A later series that declares one of these unknowns afresh is the last.
    fn pieces(&self, tokens: Tokens, unknowns: &[String], is_sum: bool) -> Vec<Piece> {
        let start = |operator| Piece {
            operator,
            end: 0,
            last: Span::NOWHERE,
            reads_unknown: false,
            reads_inner_unknown: false,
            is_series: false,
        };
        let (mut pieces, mut piece, mut follows_operand) = (Vec::new(), start(None), false);
        let mut inner_unknowns = Vec::new();
        for (place, token) in tokens.enumerate() {
            let rule = token.as_rule();
            if follows_operand
                && (is_additive(Some(rule))
                    || matches!(rule, Rule::times | Rule::slash | Rule::floor_slash | Rule::modulo))
            {
                pieces.push(std::mem::replace(&mut piece, start(Some(rule))));
                follows_operand = false;
                continue;
            }
            piece.is_series |= rule == Rule::series && piece.end == 0;
            (piece.end, piece.last) = (place + 1, self.span(&token));
            let declared = (rule == Rule::series).then(|| entries(&token)).into_iter().flatten();
            let declared: Vec<String> = declared
                .filter_map(|entry| self.declaration(&entry, List::Unknowns(&|_| false), &[]).ok())
                .map(|entry| entry.names[0].text.clone())
                .collect();
            if piece.is_series
                && rule == Rule::series
                && (is_additive(piece.operator) || (!is_sum && piece.operator.is_some()))
                && declared.first().is_some_and(|name| unknowns.contains(name))
            {
                break;
            }
            piece.reads_unknown |= names_in(&token).any(|name| unknowns.contains(&name));
            piece.reads_inner_unknown |= names_in(&token).any(|name| inner_unknowns.contains(&name));
            inner_unknowns.extend(declared.into_iter().filter(|_| pieces.is_empty() || piece.reads_unknown));
            follows_operand = !matches!(rule, Rule::plus | Rule::minus | Rule::power | Rule::series);
        }
        pieces.push(piece);
        pieces
    }

    /// The summand reaches to the last piece that holds an unknown. What follows has to make no difference, as a
    /// factor of a sum does, or be another series. Where the sum `is_tight`, as a divisor is, a factor does make one.
    pub fn series(&mut self, token: Pair, tokens: &mut Tokens, is_tight: bool) -> Result<Expr> {
        let (head, is_sum) = (self.span(&token), token.as_str().starts_with("\0um"));
        self.binding(head, |this| {
            let declared = this.series_set(&token)?;
            let unknowns: Vec<String> = declared.binders.iter().map(|unknown| this.slots[unknown.slot].clone()).collect();
            if declared.binders[0].is_divisor && unknowns == ["p"] && declared.conditions.len() == 1 {
                let warning = Diagnostic::invalid("`p` runs over all the divisors here, and not only the primes").at(head);
                this.warn(warning.hint("write `{p|n, p prime}` for the primes, or `{d|n}` for all"));
            }
            let pieces = this.pieces(tokens.clone(), &unknowns, is_sum);
            let needed = pieces.iter().rposition(|piece| piece.reads_unknown).unwrap_or(0);
            let is_factor = |piece: &&Piece| is_sum && matches!(piece.operator, Some(Rule::times | Rule::slash));
            let last = needed + pieces[needed + 1..].iter().take_while(is_factor).count();
            let in_doubt = |this: &Self, last: usize| {
                let [short, long] = [last, pieces.len() - 1].map(|end| this.quote(Span { start: head.end, ..pieces[end].last }));
                let (set, rest) = (this.quote(head), this.quote(Span { start: pieces[last].last.end, ..pieces[pieces.len() - 1].last }));
                Diagnostic::invalid("it is not clear where this series ends").at(head.to(pieces[pieces.len() - 1].last)).hint(format!("write `({set} {short}) {rest}` or `{set} ({long})`"))
            };
            if pieces.get(last + 1).is_some_and(|next| !next.is_series) {
                return Err(in_doubt(this, last));
            }
            let held = pieces[..=last].iter().rposition(|piece| piece.reads_inner_unknown).unwrap_or(0).max(needed);
            if is_tight && held < last {
                let doubt = in_doubt(this, held);
                match this.edition {
                    Edition::One => this.warn(doubt.hint("edition 1 takes the second reading, and edition 2 neither")),
                    Edition::Two => return Err(doubt),
                }
            }
            let summand = this.sum(&mut tokens.split_off(pieces[last].end)).and_then(|summand| this.as_rational(summand))?;
            // A name that was taken for an unknown may be that of an inner count.
            let is_own = |slot| declared.binders.iter().any(|unknown| unknown.slot == slot);
            let is_joined = pieces[1..=needed].iter().any(|piece| !is_sum || is_additive(piece.operator));
            if is_joined && matches!(&summand.kind, ExprKind::Chain(_, rest) if rest.last().is_some_and(|(_, last)| !last.reads(&is_own))) {
                return Err(in_doubt(this, 0));
            }
            let (kind, span) = (if is_sum { CountKind::Sum } else { CountKind::Product }, head.to(summand.span));
            Ok(Count { summand: Some(summand), ..Count::over(kind, declared, span) })
        })
    }
}
