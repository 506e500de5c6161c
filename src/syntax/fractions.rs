//! Where integers, fractions and real numbers meet: `/`, powers, `floor`, and what has to be whole.

use super::arithmetic::Factors;
use super::ast::{Choice, Expr, ExprKind, Numbers, Radical, RadicalKind};
use super::names::{Resolver, canonical_name};
use super::pairs::{lone, plain_expression};
use super::parse::{Pair, Rule};
use crate::error::{Diagnostic, Result, Span};
use crate::number::Prim;

fn negated(expression: Expr) -> Expr {
    let span = expression.span;
    Expr::applying(Prim::Neg, vec![expression], span)
}

/// Whether it is a quotient of two plain numbers, such as `1/2`.
fn is_plain_fraction(expression: &Expr) -> bool {
    match &expression.kind {
        ExprKind::Apply(Prim::Neg, operands) => is_plain_fraction(&operands[0]),
        ExprKind::Chain(first, rest) => {
            super::arithmetic::is_signed_number(first)
                && matches!(rest.as_slice(), [(Prim::Exact, divisor)] if divisor.as_number().is_some())
        }
        _ => false,
    }
}

/// Whether it is a real number that a floor can take.
pub fn is_affine(expression: &Expr) -> bool {
    expression.numbers == Numbers::Real && make_affine(&mut expression.clone())
}

/// Whether it holds a root or a logarithm that cannot be read as a power with a whole exponent.
pub fn is_irrational(expression: &Expr) -> bool {
    match &expression.kind {
        _ if expression.numbers != Numbers::Real => false,
        ExprKind::Radical(radical) => radical.kind != RadicalKind::Power || is_plain_fraction(&radical.other),
        ExprKind::Chain(first, rest) => is_irrational(first) || rest.iter().any(|(_, operand)| is_irrational(operand)),
        ExprKind::Apply(_, operands) => operands.iter().any(is_irrational),
        _ => false,
    }
}

/// Whether it is `a + b*radical` for rational a and b, once a division by a root has become a product.
fn make_affine(expression: &mut Expr) -> bool {
    match &mut expression.kind {
        ExprKind::Radical(radical) => radical.kind != RadicalKind::NaturalLogarithm,
        ExprKind::Apply(Prim::Neg, operands) => make_affine(&mut operands[0]),
        ExprKind::Chain(first, rest) => {
            for (prim, operand) in rest.iter_mut().filter(|(prim, _)| *prim == Prim::Exact) {
                if let ExprKind::Radical(root) = &mut operand.kind
                    && matches!(root.kind, RadicalKind::Power | RadicalKind::SquareRoot)
                {
                    (*prim, root.other) = (Prim::Mul, negated(root.other.clone()));
                }
            }
            let is_linear = |(prim, operand): &(Prim, Expr)| {
                matches!(prim, Prim::Add | Prim::Sub | Prim::Mul)
                    || (*prim == Prim::Exact && operand.numbers != Numbers::Real)
            };
            let is_linear = rest.iter().all(is_linear);
            let operands = std::iter::once(&mut **first).chain(rest.iter_mut().map(|(_, operand)| operand));
            let mut reals = operands.filter(|operand| operand.numbers == Numbers::Real);
            is_linear && reals.next().is_some_and(make_affine) && reals.next().is_none()
        }
        _ => false,
    }
}

fn is_rounded(expression: &Expr) -> bool {
    match &expression.kind {
        ExprKind::Apply(Prim::Neg, operands) => is_rounded(&operands[0]),
        ExprKind::Chain(_, rest) => matches!(rest.last(), Some((Prim::Div, _))),
        kind => matches!(kind, ExprKind::Floor(_)),
    }
}

/// Whether a `/` stands in it, other than in a count or another floor.
fn has_slash(pair: Pair) -> bool {
    let is_floor = || pair.clone().into_inner().next().is_some_and(|head| canonical_name(head.as_str()) == "floor");
    match pair.as_rule() {
        Rule::slash => true,
        Rule::aggregate | Rule::floor => false,
        Rule::call if is_floor() => false,
        _ => pair.into_inner().any(has_slash),
    }
}

/// Whether it is a product that ends in its only quotient. Edition 1 reads such a floor as that quotient, with its own
/// powers, and with its own `/` in any count inside.
fn is_one_quotient(inside: &Pair) -> bool {
    if let Some(brackets) = lone(inside, Rule::brackets) {
        return is_one_quotient(&brackets);
    }
    let (mut operators, mut follows_operand) = (Vec::new(), false);
    for token in plain_expression(inside).into_iter().flat_map(Pair::into_inner) {
        let rule = token.as_rule();
        let is_sign = matches!(rule, Rule::plus | Rule::minus);
        let is_operator = matches!(rule, Rule::monus | Rule::times | Rule::slash | Rule::floor_slash | Rule::modulo);
        operators.extend((is_operator || (is_sign && follows_operand)).then_some(rule));
        follows_operand = !is_operator && !is_sign && rule != Rule::power;
        if follows_operand && has_slash(token) {
            return false;
        }
    }
    matches!(operators.pop(), Some(Rule::slash | Rule::floor_slash))
        && operators.iter().all(|rule| matches!(rule, Rule::times | Rule::modulo))
}

impl Resolver<'_> {
    pub fn radical(&mut self, kind: RadicalKind, argument: Expr, other: Expr, span: Span) -> Expr {
        self.radicals += 1;
        Expr { kind: ExprKind::Radical(Box::new(Radical { kind, argument, other })), numbers: Numbers::Real, span }
    }

    /// Whether a `/` between these makes a fraction. Otherwise it is `//`.
    pub fn is_exact(&mut self, factors: &Factors, divisor: &Expr, span: Span) -> bool {
        if !factors.is_integer || !divisor.is_integer() {
            return true;
        }
        let is_whole = self.knowledge.divides(self.module, divisor, &factors.first, &factors.rest);
        if !is_whole && !self.has_fractions {
            self.warn_of_slash(span);
        }
        !is_whole && self.has_fractions
    }

    pub fn divide_exactly(&mut self, factors: &mut Factors, divisor: Expr) -> Result<()> {
        let last = factors
            .rest
            .last_mut()
            .map_or(Some(&mut factors.first), |(prim, last)| (*prim == Prim::Mul).then_some(last));
        if let Some(Expr { kind: ExprKind::Radical(above), span, .. }) = last
            && let ExprKind::Radical(below) = &divisor.kind
            && [above.kind, below.kind] == [RadicalKind::NaturalLogarithm; 2]
        {
            (above.kind, above.other, *span) =
                (RadicalKind::Logarithm, self.whole(below.argument.clone())?, span.to(divisor.span));
            return Ok(());
        }
        factors.push(Prim::Exact, divisor);
        Ok(())
    }

    pub fn power(&mut self, base: Expr, exponent: Expr, span: Span) -> Result<Expr> {
        let (base, exponent) = (self.as_rational(base)?, self.as_rational(exponent)?);
        if !exponent.is_integer() {
            return Ok(self.radical(RadicalKind::Power, base, exponent, span));
        }
        let is_natural = exponent.as_number().is_some() || self.knowledge.least(self.module, &exponent) >= Some(0);
        if !is_natural && !self.has_fractions {
            self.warn_of_exponent(span);
        }
        let power = Expr::applying(Prim::Pow, vec![base, exponent], span);
        Ok(if !is_natural && self.has_fractions { Expr { numbers: Numbers::Rational, ..power } } else { power })
    }

    /// For a place that is not in a floor. There an exponent has to be whole.
    pub fn as_rational(&mut self, expression: Expr) -> Result<Expr> {
        let span = expression.span;
        Ok(match expression.kind {
            _ if expression.numbers != Numbers::Real => expression,
            ExprKind::Radical(radical) if radical.kind == RadicalKind::Power && !is_plain_fraction(&radical.other) => {
                let exponent = self.whole(radical.other)?;
                self.power(radical.argument, exponent, span)?
            }
            ExprKind::Radical(radical) => return Err(self.outside_floor(&radical, span)),
            ExprKind::Chain(first, rest) => {
                let first = self.as_rational(*first)?;
                let rest = rest.into_iter().map(|(prim, operand)| Ok((prim, self.as_rational(operand)?)));
                Expr { span, ..Expr::chain(first, rest.collect::<Result<_>>()?) }
            }
            ExprKind::Apply(prim, operands) => Expr::applying(
                prim,
                operands.into_iter().map(|operand| self.as_rational(operand)).collect::<Result<_>>()?,
                span,
            ),
            _ => unreachable!("only a sign, a sum or a product passes a real number on"),
        })
    }

    fn outside_floor(&self, radical: &Radical, span: Span) -> Diagnostic {
        let (written, argument) = (self.quote(span), self.quote(radical.argument.span));
        let error = match radical.kind {
            RadicalKind::Power => Diagnostic::undefined(format!(
                "the exponent {} is not an integer",
                self.quote(radical.other.span).trim_matches(['(', ')', '{', '}'])
            )),
            RadicalKind::NaturalLogarithm => {
                return Diagnostic::invalid("a logarithm to the base e has no term").at(span).hint(format!(
                    "write `floor(log_2({argument}))` or `floor(log({argument})/log(2))`, with any whole base"
                ));
            }
            RadicalKind::SquareRoot | RadicalKind::Logarithm => {
                Diagnostic::invalid(format!("`{written}` is a real number, and a term is an integer"))
            }
        };
        error
            .at(span)
            .hint(format!("write `floor({written})` or `ceil({written})`"))
            .hint("a floor may hold one root or logarithm, with fractions added to it and multiplying it")
    }

    /// For a place where an integer belongs.
    pub fn whole(&mut self, expression: Expr) -> Result<Expr> {
        let expression = self.as_rational(expression)?;
        let span = expression.span;
        Ok(match expression.kind {
            _ if expression.is_integer() => expression,
            ExprKind::If(choice) => {
                let Choice { condition, then, otherwise, drops_points } = *choice;
                Expr::choice(condition, self.whole(then)?, self.whole(otherwise)?, drops_points, span)
            }
            _ => Expr::new(ExprKind::Whole(Box::new(expression)), span),
        })
    }

    /// The floor, or with `up` the ceiling.
    pub fn rounded(&mut self, mut expression: Expr, up: bool) -> Result<Expr> {
        if expression.numbers == Numbers::Real && !make_affine(&mut expression) {
            expression = self.as_rational(expression)?;
        }
        let (span, turned) = (expression.span, |value| if up { negated(value) } else { value });
        let is_quotient = |first: &Expr, rest: &[(Prim, Expr)]| {
            first.is_integer()
                && rest.iter().rev().enumerate().all(|(place, (prim, operand))| {
                    operand.is_integer() && *prim == if place == 0 { Prim::Exact } else { Prim::Mul }
                })
        };
        Ok(match expression.kind {
            _ if expression.is_integer() => expression,
            ExprKind::Chain(first, mut rest) if is_quotient(&first, &rest) => {
                rest.last_mut().into_iter().for_each(|(prim, _)| *prim = Prim::Div);
                turned(Expr { span, ..Expr::chain(turned(*first), rest) })
            }
            _ => turned(Expr::new(ExprKind::Floor(Box::new(turned(expression))), span)),
        })
    }

    /// `floor(e)` or `ceil(e)`. In it `/` is exact, in either edition.
    pub fn rounding(&mut self, inside: Pair, up: bool, span: Span) -> Result<Expr> {
        let (outer, radicals) = (self.has_fractions, self.radicals);
        self.has_fractions = outer || up || !is_one_quotient(&inside);
        let value = self.real(inside);
        self.has_fractions = outer;
        let value = value?;
        self.excuse_slash(&value);
        let value = self.rounded(value, up)?;
        // A floor stays around a root that was read as a power with a whole exponent, to show that it need not be one.
        let is_kept = self.radicals > radicals && !is_rounded(&value);
        Ok(if is_kept { Expr::new(ExprKind::Floor(Box::new(value)), span) } else { Expr { span, ..value } })
    }
}
