//! A system of equations on a box. While the rules build it, it is only added to.

use crate::bounds::{Premises, Region};
use crate::error::Span;
use crate::poly::{Poly, VarId};
use crate::term::TermId;
use std::collections::BTreeMap;

/// The ways in which a system grows. Each is a function in rules/, with its proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Encoding {
    /// The source's unknowns and equations.
    Source,
    Side,
    Slack,
    FixedInequality,
    Sign,
    ZeroTest,
    Nonzero,
    ExactQuotient,
    FixedDivision,
    OpenDivision,
    Divides,
    Divisibility,
    Alternatives,
    LinearExponent,
    WitnessedExponent,
    GeneralPower,
    Extremum,
    Gcd,
    Binomial,
    Factorial,
    ClosedTerm,
    LibraryRelation,
    Relation,
    Obligation,
    Index,
    /// Of src/lower/cube/shrink.rs.
    Substitution,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declared,
    Witness,
    /// Runs through the numbers below its value, so that a sum becomes a count.
    Index,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    Lower,
    Upper,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub role: Role,
    /// What it equals at a solution, in terms of the variables before it.
    pub value: TermId,
    pub span: Span,
    /// Whether it has to stay, even where an equation defines it.
    pub is_pinned: bool,
}

/// One use of a rule, with the ranges that its proofs relied on.
#[derive(Clone)]
pub struct Step {
    pub rule: Encoding,
    pub premises: Premises,
}

#[derive(Clone)]
pub struct System {
    /// The range of each variable.
    pub region: Region,
    pub variables: Vec<Variable>,
    /// Polynomials that are 0.
    pub equations: Vec<(Poly, Span)>,
    pub steps: Vec<Step>,
    /// The ends of ranges that are constraints, each with the first rule that needed it. Every other end follows from
    /// these and the equations, and only sizes the box; so it may be dropped when its variable is substituted away.
    pub constraints: BTreeMap<(VarId, End), Encoding>,
}
