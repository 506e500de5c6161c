//! Expressions: precedence, and the spellings that people read in different ways.

use super::ast::{Expr, ExprKind};
use super::editions::Edition;
use super::names::Resolver;
use super::pairs::{Tokens, plain_expression};
use super::parse::{Pair, Rule, too_deep};
use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use crate::number::{Prim, decimal};
use unicode_normalization::UnicodeNormalization;

/// The factors of a product that have been read.
pub struct Factors {
    pub first: Expr,
    pub rest: Vec<(Prim, Expr)>,
    pub is_integer: bool,
}

impl Factors {
    fn of(first: Expr) -> Factors {
        Factors { is_integer: first.is_integer(), first, rest: Vec::new() }
    }

    /// The operands of `//` and `mod` are integers, so a fraction begins a chain of its own.
    pub fn push(&mut self, prim: Prim, operand: Expr) {
        let was_integer = self.is_integer;
        self.is_integer &= operand.is_integer() && prim != Prim::Exact;
        if was_integer && !self.is_integer && self.rest.iter().any(|(prim, _)| *prim != Prim::Mul) {
            let first = std::mem::replace(&mut self.first, Expr::of(0, operand.span));
            self.first = Expr::chain(first, std::mem::take(&mut self.rest));
        }
        self.rest.push((prim, operand));
    }

    pub fn last(&self) -> (Prim, &Expr) {
        self.rest.last().map_or((Prim::Mul, &self.first), |(prim, operand)| (*prim, operand))
    }
}

pub fn is_signed_number(expression: &Expr) -> bool {
    match &expression.kind {
        ExprKind::Apply(Prim::Neg, operands) => is_signed_number(&operands[0]),
        kind => matches!(kind, ExprKind::Number(_)),
    }
}

impl Resolver<'_> {
    /// An expression where an integer belongs.
    pub fn expression(&mut self, pair: Pair) -> Result<Expr> {
        self.real(pair).and_then(|value| self.whole(value))
    }

    /// An expression that may be a fraction.
    pub fn rational(&mut self, pair: Pair) -> Result<Expr> {
        self.real(pair).and_then(|value| self.as_rational(value))
    }

    /// Any expression, or a condition-shaped pair that has to be one.
    pub fn real(&mut self, pair: Pair) -> Result<Expr> {
        let span = self.span(&pair);
        let Some(expression) = plain_expression(&pair) else {
            return Err(Diagnostic::invalid("a number belongs here, not a condition or a list")
                .at(span)
                .hint("`[condition]` is 1 or 0, and `count { x < n, y < n : equation }` counts solutions"));
        };
        self.nested(span, |this| this.sum(&mut Tokens::of(expression)))
    }

    pub fn sum(&mut self, tokens: &mut Tokens) -> Result<Expr> {
        let (first, _) = self.product(tokens)?;
        let mut rest = Vec::new();
        while let Some(operator) = tokens.next() {
            let (operand, modulo) = self.product(tokens)?;
            if let Some(modulo) = modulo {
                let whole = first.span.to(operand.span);
                let before = self.quote(Span { end: operator.as_span().end() as u32, ..whole });
                let dividend = self.quote(Span { end: modulo.start, ..whole });
                let divisor = self.quote(Span { start: modulo.start, ..whole });
                return Err(Diagnostic::invalid("`mod` after a sum is read in two ways")
                    .at(whole)
                    .hint(format!("write `({dividend}) {divisor}` or `{before} ({})`", self.quote(operand.span))));
            }
            let prim = match operator.as_rule() {
                Rule::plus => Prim::Add,
                Rule::minus => Prim::Sub,
                _ => Prim::Monus,
            };
            rest.push((prim, operand));
        }
        Ok(Expr::chain(first, rest))
    }

    /// A product, and the place of its first `mod`.
    fn product(&mut self, tokens: &mut Tokens) -> Result<(Expr, Option<Span>)> {
        let (mut factors, mut modulo, mut layers) = (Factors::of(self.signed(tokens, false)?), None, 0);
        while let Some(rule) = tokens.next_rule().filter(|rule| !matches!(rule, Rule::plus | Rule::minus | Rule::monus))
        {
            let operator = tokens
                .next_of(&[Rule::times, Rule::slash, Rule::floor_slash, Rule::modulo])
                .map(|operator| self.span(&operator));
            let prim = match rule {
                Rule::slash | Rule::floor_slash => Prim::Div,
                Rule::modulo => Prim::Mod,
                _ => Prim::Mul,
            };
            let next = tokens.upcoming().expect("an operand follows");
            if operator.is_none() {
                self.check_juxtaposition(factors.last(), &next)?;
            } else if prim != Prim::Mul {
                self.refuse_hidden_product(tokens)?;
            }
            let operand = self.signed(tokens, prim != Prim::Mul)?;
            let (whole, (previous_prim, previous)) = (factors.first.span.to(operand.span), factors.last());
            if previous_prim == Prim::Mod && prim != Prim::Mod {
                let left = self.quote(Span { end: previous.span.start, ..whole });
                let right = self.quote(Span { start: previous.span.end, ..whole });
                let right = if operator.is_some() { right } else { format!("*{right}") };
                let (modulus, all) = (self.quote(previous.span), self.quote(previous.span.to(whole)));
                return Err(Diagnostic::invalid("a product after `mod` is read in two ways")
                    .at(whole)
                    .hint(format!("write `{left} ({all})` or `({left} {modulus}){right}`")));
            }
            modulo = modulo.or(operator.filter(|_| prim == Prim::Mod));
            if rule == Rule::slash && self.is_exact(&factors, &operand, whole) {
                self.divide_exactly(&mut factors, operand)?;
            } else if prim == Prim::Mul {
                factors.push(prim, operand);
            } else {
                if !factors.is_integer {
                    layers += 1;
                    factors = Factors::of(self.whole(Expr::chain(factors.first, factors.rest))?);
                }
                factors.push(prim, self.whole(operand)?);
            }
            if self.depth + layers > limits::NESTING {
                return Err(too_deep(whole));
            }
        }
        Ok((Expr::chain(factors.first, factors.rest), modulo))
    }

    /// An operand with its signs. It `is_tight` after `/`, `//`, `mod` or `^`, where a factor would not belong to it.
    fn signed(&mut self, tokens: &mut Tokens, is_tight: bool) -> Result<Expr> {
        let token = tokens.next().expect("the grammar puts an operand here");
        let (rule, start) = (token.as_rule(), self.span(&token));
        if matches!(rule, Rule::plus | Rule::minus) {
            let operand = self.nested(start, |this| this.signed(tokens, is_tight))?;
            let span = start.to(operand.span);
            return Ok(if rule == Rule::minus {
                Expr::applying(Prim::Neg, vec![operand], span)
            } else {
                Expr { span, ..operand }
            });
        }
        if rule == Rule::series {
            return self.nested(start, |this| this.series(token, tokens, is_tight));
        }
        if let Some((name, inside)) = self.as_hidden_product(&token) {
            let variable = self.variable(&name)?;
            let factor = Expr { span: Span { start: variable.span.end, ..start }, ..self.real(inside)? };
            return Ok(Expr::chain(variable, vec![(Prim::Mul, self.postfixes(factor, tokens)?)]));
        }
        let value = self.primary(token)?;
        if matches!(tokens.next_rule(), Some(Rule::power | Rule::superscript | Rule::bang))
            && matches!(&value.kind, ExprKind::Count(count) if count.summand.is_some())
            && rule == Rule::aggregate
            && self.text[..value.span.end as usize].ends_with(')')
        {
            let warning =
                Diagnostic::invalid("the summand ends at its bracket, so what follows applies to the whole sum")
                    .at(value.span);
            self.warn(warning.hint("write `sum { ... } ((e)^2)` for each term, or `(sum { ... } (e))^2` for the sum"));
        }
        self.postfixes(value, tokens)
    }

    /// Applies the factorial signs and exponents that follow.
    fn postfixes(&mut self, mut value: Expr, tokens: &mut Tokens) -> Result<Expr> {
        let mut seen = Vec::new();
        while let Some(postfix) = tokens.next_of(&[Rule::bang, Rule::superscript]) {
            let span = value.span.to(self.span(&postfix));
            if seen.contains(&postfix.as_rule()) {
                let hint = format!("write `({}){}`", self.quote(value.span), postfix.as_str());
                return Err(Diagnostic::invalid("this is read in two ways").at(span).hint(hint));
            }
            seen.push(postfix.as_rule());
            value = match postfix.as_rule() {
                Rule::bang => Expr::applying(Prim::Factorial, vec![self.whole(value)?], span),
                _ => {
                    let exponent = self.number(&postfix.as_str().nfkc().collect::<String>(), self.span(&postfix))?;
                    self.power(value, exponent, span)?
                }
            };
        }
        if tokens.next_of(&[Rule::power]).is_none() {
            return Ok(value);
        }
        self.refuse_hidden_product(tokens)?;
        let exponent = self.nested(value.span, |this| this.signed(tokens, true))?;
        let span = value.span.to(exponent.span);
        if seen.contains(&Rule::superscript) {
            let hint = format!("write `({})^{}`", self.quote(value.span), self.quote(exponent.span));
            return Err(Diagnostic::invalid("this is read in two ways").at(span).hint(hint));
        }
        self.power(value, exponent, span)
    }

    pub fn number(&self, digits: &str, span: Span) -> Result<Expr> {
        if digits.len() > limits::DIGITS {
            return Err(Diagnostic::limit(format!("this number has more than {} digits", limits::DIGITS)).at(span));
        }
        decimal(digits).map(|number| Expr::new(ExprKind::Number(number), span)).ok_or_else(|| {
            Diagnostic::invalid(format!("`{}` is not an integer", self.quote(span)))
                .at(span)
                .hint("write a fraction, such as `3/2` for 1.5, in a source that begins with `edition 2`")
        })
    }

    fn primary(&mut self, pair: Pair) -> Result<Expr> {
        let span = self.span(&pair);
        let inside = || pair.clone().into_inner().next().expect("brackets hold something");
        match pair.as_rule() {
            Rule::number => self.number(pair.as_str(), span),
            Rule::name => self.variable(&pair),
            Rule::aggregate => self.aggregate(pair),
            Rule::call => self.call(pair),
            Rule::floor | Rule::ceiling => self.rounding(inside(), pair.as_rule() == Rule::ceiling, span),
            Rule::indicator => Ok(Expr::indicator(self.nested(span, |this| this.conditions(inside()))?, span)),
            Rule::conditional => self.conditional(pair, span),
            _ => Ok(Expr { span, ..self.real(pair)? }),
        }
    }

    fn conditional(&mut self, pair: Pair, span: Span) -> Result<Expr> {
        let mut parts = pair.into_inner();
        let mut next = || parts.next().expect("an `if` has three parts");
        let condition = self.nested(span, |this| this.conditions(next()))?;
        let mut branch = |holds: bool| {
            let mark = self.knowledge.mark();
            self.knowledge.assume(self.module, &condition, holds, 0);
            let value = self.rational(next());
            self.knowledge.forget_since(mark);
            value
        };
        let (then, otherwise) = (branch(true)?, branch(false)?);
        Ok(Expr::choice(condition, then, otherwise, self.edition == Edition::One, span))
    }
}
