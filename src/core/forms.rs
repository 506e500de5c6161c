//! The types of the core form.

use super::Scope;
use crate::error::{Result, Span};
use crate::syntax::ast::{Count, ItemId, Slot};
use crate::term::{Dag, Guard, TermId};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Something that has a value just where its obligations are met.
#[derive(Clone, Debug)]
pub struct Defined<T> {
    pub value: T,
    pub obligations: Vec<Obligation>,
}

/// A guard that has to hold, unless one of its excuses does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Obligation {
    pub guard: Guard,
    pub excuses: Vec<Excuse>,
    /// The level of the operation that needs it. A count of at most this level may never reach the operation.
    pub reach: u32,
    /// If it stands in a branch that deeper unknowns decide than those that it tests: where that is taken. The count
    /// of those unknowns turns this into a plain obligation.
    pub taken: Option<Taken>,
}

/// The points at which the flag is 1 and the premises are met.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Taken {
    pub flag: TermId,
    pub premises: Vec<Obligation>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Excuse {
    /// One of these ranges, each from its first to its last value, is empty.
    EmptyRange(Vec<(TermId, TermId)>),
}

impl Obligation {
    pub fn new(guard: Guard, reach: u32) -> Obligation {
        Obligation { guard, excuses: Vec::new(), reach, taken: None }
    }

    /// The level of the count whose points it decides. At level 0 it decides whether the definition has a value.
    pub fn level(&self, dag: &Dag) -> u32 {
        dag.level(self.guard.term)
    }

    pub fn without_repeats(mut obligations: Vec<Obligation>) -> Vec<Obligation> {
        let mut seen = FxHashSet::default();
        obligations.retain(|Obligation { guard, excuses, reach, taken }| {
            seen.insert((guard.term, guard.domain, guard.operation, excuses.clone(), *reach, taken.clone()))
        });
        obligations
    }
}

#[derive(Debug)]
pub struct Definition {
    pub name: String,
    pub parameters: Vec<TermId>,
    pub body: Defined<TermId>,
    /// The calls and aggregates that hold no unknown, each after those inside it. Folding may have dropped some.
    pub parts: Vec<TermId>,
}

/// A count or a sum over the points of its unknowns' ranges at which the obligations are met and the condition holds.
#[derive(Clone, Debug)]
pub struct Aggregate {
    pub id: usize,
    /// The node that stands for it.
    pub term: TermId,
    pub kind: AggregateKind,
    /// One more than the level of what it captures. Its unknowns have this level.
    pub level: u32,
    pub unknowns: Vec<Unknown>,
    pub condition: Condition,
    pub obligations: Vec<Obligation>,
    /// The variables from outside that it reads, with their values.
    pub captures: Vec<(Slot, TermId)>,
    /// The value of `with u`.
    pub width: Option<TermId>,
    /// False in a value that only serves as a bound, and in the library.
    pub is_stated: bool,
    /// Whether `nonnegative` is claimed, and used.
    pub is_nonnegative: bool,
    /// Whether it is evaluated even where its source is undefined, as in a branch that is not taken.
    pub may_be_undefined: bool,
    /// If its source is another form, what it counts of that.
    pub purpose: Option<&'static str>,
    pub item: ItemId,
    /// The names that the item has given to variables.
    pub names: Vec<String>,
    pub source: Arc<Count>,
}

impl Aggregate {
    /// The ends of its ranges, the sides of its comparisons, what its obligations test, and its summand.
    pub fn terms(&self) -> Vec<TermId> {
        let ends = self.unknowns.iter().flat_map(|unknown| unknown.lower.into_iter().chain(unknown.upper));
        let summand = if let AggregateKind::Sum { summand, .. } = self.kind { Some(summand) } else { None };
        let tested = self.obligations.iter().map(|obligation| obligation.guard.term);
        ends.chain(self.condition.terms()).chain(tested).chain(summand).collect()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum AggregateKind {
    Count,
    Sum { summand: TermId, span: Span },
}

/// The values that an unknown may have, whatever its range says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Natural,
    /// It is never below `least`, which holds no unknown of its own count.
    Integer {
        least: TermId,
    },
}

/// The unknowns and the condition of a set. A missing end of an unknown's range has to be inferred.
pub struct Points {
    pub unknowns: Vec<Unknown>,
    pub condition: Condition,
}

/// Some bound on a term, in the parameters alone, that holds at all points of the sets that the term stands in.
#[derive(Clone, Copy)]
pub struct Extreme {
    pub term: TermId,
    pub is_upper: bool,
}

/// `bias` plus the coefficient of z^index in P/Q, where Q = 1 - c_1*z - c_2*z^2 - ...
#[derive(Clone)]
pub struct Sequence {
    pub index: TermId,
    /// Those of P, from z^0 up.
    pub numerator: Vec<TermId>,
    /// c_1, c_2, ...
    pub coefficients: Vec<TermId>,
    pub is_natural: bool,
    pub bias: TermId,
}

#[derive(Clone, Debug)]
pub struct Unknown {
    pub name: String,
    pub symbol: TermId,
    pub sort: Sort,
    /// Both ends are inclusive, and may hold earlier unknowns.
    pub lower: Option<TermId>,
    pub upper: Option<TermId>,
    pub span: Span,
}

/// A condition with its negations moved onto the comparisons.
#[derive(Clone, Debug)]
pub struct Condition {
    pub kind: ConditionKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ConditionKind {
    /// `left = right`, or its negation.
    Equal {
        left: TermId,
        right: TermId,
        holds: bool,
    },
    /// `left <= right`.
    AtMost {
        left: TermId,
        right: TermId,
    },
    Divides {
        divisor: TermId,
        dividend: TermId,
        holds: bool,
    },
    All(Vec<Condition>),
    Any(Vec<Condition>),
    /// A call of a `rel` that is under no `not`. The obligations are those of its meaning on this count's unknowns.
    Relation {
        call: Box<Scope>,
        meaning: Box<Condition>,
        obligations: Vec<Obligation>,
    },
}

impl Condition {
    /// The sides of its comparisons.
    pub fn terms(&self) -> Vec<TermId> {
        match &self.kind {
            ConditionKind::Equal { left, right, .. } | ConditionKind::AtMost { left, right } => vec![*left, *right],
            ConditionKind::Divides { divisor, dividend, .. } => vec![*divisor, *dividend],
            ConditionKind::All(parts) | ConditionKind::Any(parts) => parts.iter().flat_map(Condition::terms).collect(),
            ConditionKind::Relation { meaning, .. } => meaning.terms(),
        }
    }

    /// The conditions that `and` joins at the top.
    pub fn conjuncts(&self) -> Vec<&Condition> {
        match &self.kind {
            ConditionKind::All(parts) => parts.iter().flat_map(Condition::conjuncts).collect(),
            ConditionKind::Relation { meaning, .. } => meaning.conjuncts(),
            ConditionKind::Equal { .. }
            | ConditionKind::AtMost { .. }
            | ConditionKind::Divides { .. }
            | ConditionKind::Any(_) => vec![self],
        }
    }

    /// Those of the meanings of its relations.
    pub fn obligations(&self) -> Vec<&Obligation> {
        match &self.kind {
            ConditionKind::All(parts) | ConditionKind::Any(parts) => {
                parts.iter().flat_map(Condition::obligations).collect()
            }
            ConditionKind::Relation { meaning, obligations, .. } => {
                obligations.iter().chain(meaning.obligations()).collect()
            }
            ConditionKind::Equal { .. } | ConditionKind::AtMost { .. } | ConditionKind::Divides { .. } => Vec::new(),
        }
    }

    /// Replaces each term, and each list of obligations.
    pub fn rewrite<C>(
        &mut self,
        context: &mut C,
        term: fn(&mut C, TermId) -> Result<TermId>,
        owed: fn(&mut C, &[Obligation]) -> Result<Vec<Obligation>>,
    ) -> Result<()> {
        match &mut self.kind {
            ConditionKind::Equal { left: a, right: b, .. }
            | ConditionKind::AtMost { left: a, right: b }
            | ConditionKind::Divides { divisor: a, dividend: b, .. } => {
                (*a, *b) = (term(context, *a)?, term(context, *b)?)
            }
            ConditionKind::All(parts) | ConditionKind::Any(parts) => {
                parts.iter_mut().try_for_each(|part| part.rewrite(context, term, owed))?
            }
            ConditionKind::Relation { call, meaning, obligations } => {
                for value in call.values.iter_mut().flatten() {
                    *value = term(context, *value)?;
                }
                meaning.rewrite(context, term, owed)?;
                *obligations = owed(context, obligations)?;
            }
        }
        Ok(())
    }
}
