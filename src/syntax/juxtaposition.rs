//! Two operands with no operator between them.

use super::arithmetic::is_signed_number;
use super::ast::{Expr, ExprKind};
use super::editions::Edition;
use super::names::{Resolver, canonical_name};
use super::pairs::Tokens;
use super::parse::{CLOSING, Pair, Rule};
use crate::error::{Diagnostic, Result};
use crate::number::Prim;

const KEYWORDS: [&str; 12] = ["mod", "and", "or", "with", "def", "rel", "use", "means", "by", "if", "then", "else"];

impl Resolver<'_> {
    /// Admits `2x`, `2 x` and `(x + 1)(y + 1)` within one line, and explains any other two operands in a row.
    pub fn check_juxtaposition(&mut self, (previous_prim, previous): (Prim, &Expr), next: &Pair) -> Result<()> {
        let next_span = self.span(next);
        let both = previous.span.to(next_span);
        let (left, right) = (self.quote(previous.span), self.quote(next_span));
        let gap = &self.text[previous.span.end as usize..next_span.start as usize];
        let word = right.to_lowercase();
        let is_keyword = KEYWORDS.contains(&word.as_str()) && self.lookup(&right).is_none() && !gap.is_empty();
        let may_multiply = !gap.contains('\n') && next.as_rule() != Rule::number && !is_keyword;
        let digits = left.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_bracketed = left.starts_with('(') && self.is_one_bracket(previous);
        let is_closed = left.ends_with(CLOSING) || left.ends_with('!');
        let is_factor = (is_signed_number(previous) || is_closed) && (is_bracketed || !ends_open(previous));
        let error = |message: &str| Diagnostic::invalid(message).at(both);
        if may_multiply && is_factor {
            if !matches!(previous_prim, Prim::Div | Prim::Exact) {
                self.spaced_product = self.spaced_product.or((!gap.is_empty()).then_some(both));
                return Ok(());
            }
            return Err(error("a product after `/` is read in two ways")
                .hint(format!("write `a/({left}{right})` or `(a/{left})*{right}`")));
        }
        if may_multiply && gap.is_empty() && digits.len() < left.len() && digits.trim_end().ends_with(['^', '*']) {
            let exponent = &left[digits.len()..];
            return Err(error("a product after `^` is read in two ways")
                .hint(format!("write `{digits}({exponent}{right})` or `{left}*{right}`")));
        }
        let error = error(&format!("nothing stands between `{left}` and `{right}`"));
        Err(match word.as_str() {
            _ if right == "if" || left == "if" => error.hint("write `if condition then a else b`"),
            _ if is_keyword => error.hint(format!("keywords are in lower case: write `{word}`")),
            _ if gap.is_empty() => error.hint(format!("write `{left}*{right}` for a product")),
            _ if self.count_depth > 0 || self.in_condition => error
                .hint(format!("write `{left}*{right}` for a product"))
                .hint(format!("or, between two conditions or unknowns, put a comma: `{left}, {right}`")),
            _ => error.hint(format!("write `{left}*{right}` for a product, or `def` before a new definition")),
        })
    }

    /// Brackets leave no node, but widen the span of what is in them.
    fn is_one_bracket(&self, expression: &Expr) -> bool {
        match &expression.kind {
            ExprKind::Apply(_, operands) => operands[0].span.start > expression.span.start,
            ExprKind::Radical(radical) => radical.argument.span.start > expression.span.start,
            _ => true,
        }
    }

    /// In edition 2, `n(n + 1)` for a variable n: its name and what is in the brackets.
    pub fn as_hidden_product<'t>(&self, token: &Pair<'t>) -> Option<(Pair<'t>, Pair<'t>)> {
        let mut parts = Some(token)
            .filter(|token| self.edition == Edition::Two && token.as_rule() == Rule::call)?
            .clone()
            .into_inner();
        let (head, inside) = parts.next().zip(parts.next())?;
        let name = canonical_name(head.as_str());
        let is_variable = self.is_variable_before(&name, Some(&inside))
            && !self.visible.contains_key(&name)
            && name != self.item_name;
        is_variable.then_some((head, inside))
    }

    /// For what follows `/`, `mod` or `^`.
    pub fn refuse_hidden_product(&self, tokens: &Tokens) -> Result<()> {
        let operand = tokens.clone().find(|token| !matches!(token.as_rule(), Rule::plus | Rule::minus));
        let Some((name, inside)) = operand.as_ref().and_then(|operand| self.as_hidden_product(operand)) else {
            return Ok(());
        };
        let (span, name, inside) =
            (self.span(&name).to(self.span(&inside)), name.as_str(), self.quote(self.span(&inside)));
        Err(Diagnostic::invalid("a product after `/`, `mod` or `^` is read in two ways")
            .at(span)
            .hint(format!("write `({name}*({inside}))` or `{name} * ({inside})`")))
    }
}

/// Whether it ends in an exponent or a set, to which a further bracket could belong.
fn ends_open(expression: &Expr) -> bool {
    match &expression.kind {
        ExprKind::Apply(Prim::Neg, operands) => ends_open(&operands[0]),
        ExprKind::Chain(_, rest) => {
            rest.last().is_some_and(|(_, last)| last.span.end == expression.span.end && ends_open(last))
        }
        kind => matches!(kind, ExprKind::Apply(Prim::Pow, _) | ExprKind::Count(_) | ExprKind::Radical(_)),
    }
}
