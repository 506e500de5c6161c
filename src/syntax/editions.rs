//! The two readings of a source, and a warning at each place of edition 1 that edition 2 may read otherwise.

use super::ast::{Expr, ExprKind};
use super::names::Resolver;
use crate::error::{Diagnostic, Span};

/// How a source reads `/`, negative exponents, negative lower bounds, and bounds around several names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edition {
    /// `/` rounds down, and unknowns begin at 0. It holds where a source says nothing else.
    #[default]
    One,
    /// `/` is exact, and bounds are read as in mathematics.
    Two,
}

const ROUNDS_DOWN: &str = "`/` rounds down in edition 1, so this is not a fraction";

impl Resolver<'_> {
    fn warn_of_edition(&mut self, message: String, span: Span, to_keep: String, to_change: &str) {
        let to_change = format!("or begin the source with `edition 2`, where {to_change}");
        self.warn(Diagnostic::invalid(message).at(span).hint(to_keep).hint(to_change));
    }

    pub fn warn_of_slash(&mut self, span: Span) {
        self.warn_of_edition(ROUNDS_DOWN.into(), span, "write `//` if the floor is meant".into(), "`/` is exact");
    }

    /// For an expression of which only the floor matters. Its last `/` is then the same in both editions.
    pub fn excuse_slash(&mut self, expression: &Expr) {
        if let ExprKind::Chain(first, rest) = &expression.kind {
            let quotient = rest.last().map(|(_, divisor)| first.span.to(divisor.span));
            self.warnings.retain(|warning| warning.span != quotient || warning.message != ROUNDS_DOWN);
        }
    }

    pub fn warn_of_exponent(&mut self, span: Span) {
        let message = "this power is undefined in edition 1 where its exponent is negative".into();
        let to_keep = "give the variables bounds that keep the exponent natural, as in `k >= 1`".into();
        self.warn_of_edition(message, span, to_keep, "such a power is a fraction");
    }

    pub fn warn_of_binomial(&mut self, span: Span) {
        let message = "this binomial is undefined in edition 1 wherever an argument is negative".into();
        let to_keep = "give the variables bounds that keep both arguments natural, as in `k >= 1`".into();
        self.warn_of_edition(message, span, to_keep, "binomial(a, 0) is 1, and binomial(a, b) is 0 for b < 0 <= a");
    }

    pub fn warn_of_lower_bound(&mut self, name: &str, bound: &Expr, strict: bool) {
        let message = format!("in edition 1 `{name}` begins at 0, even where this bound is negative");
        let to_keep = format!("write `max({}, {})` if that is meant", self.quote(bound.span), -i32::from(strict));
        self.warn_of_edition(message, bound.span, to_keep, "it begins at its bound");
    }

    pub fn warn_of_first_value(&mut self, span: Span) {
        let message = "in edition 1, a first value beside a condition is read as 0 unless it is 1".into();
        self.warn_of_edition(message, span, "write 1 or 0 if a truth is meant".into(), "it keeps its value");
    }

    pub fn warn_of_run(&mut self, span: Span) {
        let message = "in edition 1 each of these bounds holds only for the name beside it".into();
        let to_keep = "give each name its own bounds, and write `x >= 0` for one that has none".into();
        self.warn_of_edition(message, span, to_keep, "they hold for all these names");
    }
}
