//! The core form: what a program means, in a few plain forms, and nothing of how it will be counted.
//!
//! An expression is a term whose variables are the parameters and the unknowns. A call at arguments that hold an
//! unknown is inlined. A count or a sum is one node, [`Op::Aggregate`](crate::term::Op), that stands for an
//! [`Aggregate`]. Folding may drop an undefined operation, so what has to hold for a term to be defined stands beside
//! it, as [`Obligation`]s. Every other form of the language is reduced to these.

mod aggregate;
mod branches;
mod call;
mod choice;
mod condition;
mod expression;
mod floor;
mod forms;
mod fraction;
mod recurrence;
mod scope;
mod set;
#[cfg(test)]
mod tests;
mod whole;

use crate::syntax::ast::{ItemId, Module};
use crate::term::{Dag, TermId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub use forms::{
    Aggregate, AggregateKind, Condition, ConditionKind, Defined, Definition, Excuse, Extreme, Obligation, Points,
    Sequence, Sort, Unknown,
};
pub use scope::Scope;

/// The part of a module that has been elaborated so far.
pub struct Core<'m> {
    pub module: &'m Module,
    /// The items that serve only in formulas after `by`. That they are defined is part of those claims.
    parts_of_formulas: BTreeSet<ItemId>,
    definitions: BTreeMap<ItemId, Rc<Definition>>,
    aggregates: Vec<Rc<Aggregate>>,
    /// The calls that are defined for all values of the parameters.
    total_calls: FxHashSet<TermId>,
    /// What each variable stands for that is neither a parameter nor an unknown.
    pub extremes: FxHashMap<TermId, Extreme>,
    /// The set of each unknown, as it was declared.
    pub points: FxHashMap<TermId, Rc<Points>>,
    /// The terms that are a value of a recurrence whose coefficients hold no unknown.
    pub sequences: FxHashMap<TermId, Rc<Sequence>>,
}

impl<'m> Core<'m> {
    pub fn new(module: &'m Module) -> Self {
        let (definitions, aggregates, total_calls, extremes, points, sequences) = Default::default();
        Core {
            module,
            parts_of_formulas: BTreeSet::new(),
            definitions,
            aggregates,
            total_calls,
            extremes,
            points,
            sequences,
        }
    }

    /// For the term of this item.
    pub fn for_item(module: &'m Module, item: ItemId) -> Self {
        Core { parts_of_formulas: module.parts_of_formulas(item), ..Core::new(module) }
    }

    pub fn definitions(&self) -> impl Iterator<Item = (ItemId, &Definition)> {
        self.definitions.iter().map(|(&id, definition)| (id, &**definition))
    }

    pub fn aggregates(&self) -> impl Iterator<Item = &Aggregate> {
        self.aggregates.iter().map(Rc::as_ref)
    }

    pub fn aggregate(&self, id: usize) -> Rc<Aggregate> {
        self.aggregates[id].clone()
    }

    pub fn elaborator<'e>(&'e mut self, dag: &'e mut Dag) -> Elaborator<'e, 'm> {
        Elaborator { core: self, dag, inlined: FxHashMap::default(), parts: Vec::new() }
    }
}

/// Turns syntax into the core form. Each method adds to `owed` what its result needs in order to be defined.
pub struct Elaborator<'e, 'm> {
    core: &'e mut Core<'m>,
    dag: &'e mut Dag,
    inlined: FxHashMap<(ItemId, Vec<TermId>, scope::Mode), Defined<TermId>>,
    /// For [`Definition::parts`].
    parts: Vec<TermId>,
}
