//! A program of terms: a function for each definition.

use super::layers::Layers;
use super::{Dag, Op, TermId};
use crate::error::Span;
use crate::number::Domain;
use rustc_hash::FxHashMap;

/// The number of the definition in its source.
pub type FunctionId = usize;

#[derive(Clone, Debug, Default)]
pub struct Terms {
    pub dag: Dag,
    /// Each after those that it calls; the last is the compiled item.
    functions: Vec<Function>,
    positions: FxHashMap<FunctionId, usize>,
    /// For each W that has been written out, the node that it was, which has its polynomial and its box.
    pub packs: FxHashMap<TermId, TermId>,
    /// The method's names for some terms, such as `W` and `u`.
    pub names: FxHashMap<TermId, String>,
    /// Whether it is to be finished in as few operations as can be found.
    pub is_short: bool,
}

impl Terms {
    pub fn new(dag: Dag, functions: Vec<Function>) -> Terms {
        let positions = functions.iter().map(|function| function.id).zip(0..).collect();
        Terms { dag, functions, positions, ..Terms::default() }
    }

    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[self.positions[&id]]
    }

    pub fn main(&self) -> &Function {
        &self.functions[self.functions.len() - 1]
    }

    pub fn functions_mut(&mut self) -> &mut [Function] {
        &mut self.functions
    }

    /// Notes that W has this polynomial and box. An engine reaches W through them, so none of them may hold W.
    pub fn note_pack(dag: &Dag, packs: &mut FxHashMap<TermId, TermId>, w: TermId, pack: TermId) {
        // An operand is older than its users.
        let newer: Vec<TermId> = dag.operands(pack).into_iter().filter(|&entry| entry >= w).collect();
        if !dag.is_leaf(w) && !dag.reachable(&newer).contains(&w) {
            packs.entry(w).or_insert(pack);
        }
    }

    pub fn drop_guards_and_claims(&mut self) {
        for function in &mut self.functions {
            (function.guards, function.claims, function.layers) = Default::default();
        }
    }

    /// The node that holds the polynomial and the box, if the term is a W.
    pub fn pack_of(&self, term: TermId) -> Option<TermId> {
        if matches!(self.dag.op(term), Op::Pack(_)) { Some(term) } else { self.packs.get(&term).copied() }
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    pub id: FunctionId,
    pub name: String,
    pub parameters: Vec<TermId>,
    /// What must hold for the definition to have a value, in the order in which it is tested.
    pub guards: Vec<Guard>,
    pub body: TermId,
    /// The W nodes whose `u` or `nonnegative` the body rests on. Folding may have left no other trace of them.
    pub claims: Vec<TermId>,
    /// The counts of the body that are made of layers, each after those that it uses.
    pub layers: Vec<Layers>,
}

impl Function {
    /// The terms that evaluating it needs.
    pub fn roots(&self) -> Vec<TermId> {
        self.guards
            .iter()
            .flat_map(|guard| [guard.term].into_iter().chain(guard.fraction.into_iter().flatten()))
            .chain([self.body])
            .chain(self.claims.iter().copied())
            .chain(self.layers.iter().flat_map(Layers::terms))
            .collect()
    }
}

/// Simplification may drop an undefined operation, as in `0 * (1 // n)`. Its guard stays.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    pub term: TermId,
    /// Where the term must lie; with none, it only has to be defined.
    pub domain: Option<Domain>,
    /// The operation that fails by itself where this guard does.
    pub operation: Option<TermId>,
    /// Whether this is the stated domain of the function's own parameters.
    pub is_parameter_domain: bool,
    /// Whether a formula after `by` claims that it is met. It is tested in an evaluation, and not printed.
    pub is_claimed: bool,
    pub complaint: String,
    /// The numerator and the denominator that a failure is to show, if it means that they make no integer.
    pub fraction: Option<[TermId; 2]>,
    pub span: Span,
}

impl Guard {
    pub fn within(term: TermId, domain: Domain, complaint: String, span: Span) -> Guard {
        Guard {
            term,
            domain: Some(domain),
            operation: None,
            is_parameter_domain: false,
            is_claimed: false,
            complaint,
            fraction: None,
            span,
        }
    }

    pub fn defined(term: TermId, span: Span) -> Guard {
        Guard { domain: None, operation: Some(term), ..Guard::within(term, Domain::NonZero, String::new(), span) }
    }
}
