//! Precedence, which decides where a printer puts brackets.

/// How tightly printed text holds together.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Binding {
    Remainder,
    Sum,
    Negation,
    Product,
    /// A power, or in LaTeX a factorial or a fraction. It cannot be a base.
    Power,
    Atom,
}
