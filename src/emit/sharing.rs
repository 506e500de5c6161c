//! Which subterms get names, so that the output is linear in the size of the graph.

use crate::number::{Int, Prim};
use crate::term::{Dag, Op, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

/// A longer number is not repeated.
const SHORT_NUMBER_BITS: u64 = 128;

pub fn is_sum(dag: &Dag, term: TermId) -> bool {
    matches!(dag.prim(term), Some(Prim::Add | Prim::Sub))
}

/// Whether a name would be no easier to read than the term: `n`, `n + 1`, `2x`, `x^2`, `f(n)`.
fn is_slight(dag: &Dag, term: TermId, calls_are_slight: bool) -> bool {
    let is_short_leaf = |term: &TermId| {
        dag.is_leaf(*term) && dag.as_constant(*term).is_none_or(|value| value.width() <= SHORT_NUMBER_BITS)
    };
    let operands = dag.operands(term);
    match dag.op(term) {
        Op::Const(_) | Op::Var(..) => is_short_leaf(&term),
        Op::Prim(Prim::Pow) if dag.as_constant(operands[1]).is_none() && !calls_are_slight => false,
        Op::Prim(Prim::Add | Prim::Sub | Prim::Mul | Prim::Neg | Prim::Pow) => operands.iter().all(is_short_leaf),
        Op::Call(_) => calls_are_slight && operands.len() <= 3 && operands.iter().all(is_short_leaf),
        _ => false,
    }
}

/// The terms under `roots`, each after its parts, and those of them that stand in several places.
/// `calls_are_slight` says that repeating a call or a power costs nothing but its letters.
pub fn shared(
    dag: &Dag,
    roots: &[TermId],
    calls_are_slight: bool,
    parts: impl Fn(TermId) -> Vec<TermId>,
) -> (Vec<TermId>, FxHashSet<TermId>) {
    let order = Dag::walk(roots, &mut FxHashSet::default(), &parts);
    let mut uses: FxHashMap<TermId, u32> = FxHashMap::default();
    for used in order.iter().flat_map(|&term| parts(term)).chain(roots.iter().copied()) {
        *uses.entry(used).or_default() += 1;
    }
    // Monomials share their factors, but they are read as they stand.
    let is_shared = |term: &TermId| uses[term] > 1 && dag.level(*term) == 0 && !is_slight(dag, *term, calls_are_slight);
    let shared = order.iter().copied().filter(is_shared).collect();
    (order, shared)
}
