//! Passes from term to term. [`finish`] makes the one term that the engines, `check` and the printers take.
//!
//! All but the optimiser run in one traversal, from the leaves up, so that each sees operands that are final and can fold
//! them.
#![deny(clippy::wildcard_enum_match_arm)]

mod inline;
mod pure;
mod rewriter;
mod shorten;
mod write_out;

use crate::error::Result;
use crate::term::{Cube, Function, FunctionId, Op, TermId, Terms};
pub use inline::as_one_graph;
use rewriter::Rewriter;
use rustc_hash::FxHashMap;

/// Which passes run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Passes {
    /// Puts each function's body in the place of its calls.
    pub inlines: bool,
    /// Puts its C and A terms in the place of each W.
    pub writes_out_w: bool,
    /// Puts its closed form in the place of each G_r.
    pub writes_out_g: bool,
    /// Puts its pure term in the place of each other built-in.
    pub is_pure: bool,
}

impl Passes {
    /// What the engines evaluate, and what is printed as a program.
    pub const PLAIN: Passes = Passes { inlines: false, writes_out_w: true, writes_out_g: false, is_pure: false };
    pub const PURE: Passes = Passes { inlines: true, writes_out_w: true, writes_out_g: true, is_pure: true };
}

/// The functions that these terms call, at any depth, in the order of `lowered`.
fn callees(rewriter: &mut Rewriter, lowered: &Terms, mut roots: Vec<TermId>) -> Result<Vec<Function>> {
    let mut found: FxHashMap<FunctionId, Function> = FxHashMap::default();
    while !roots.is_empty() {
        for term in rewriter.dag().reachable(&std::mem::take(&mut roots)) {
            if let Op::Call(id) = *rewriter.dag().op(term)
                && !found.contains_key(&id)
            {
                let function = rewriter.function(lowered.function(id))?;
                roots.extend(function.roots());
                found.insert(id, function);
            }
        }
    }
    Ok(lowered.functions().iter().filter_map(|function| found.remove(&function.id)).collect())
}

/// The finished form of a function on the graph of `lowered`, which is mostly its last, and of those that it calls.
pub fn finish(lowered: &Terms, main: &Function, passes: Passes) -> Result<Terms> {
    let mut rewriter = Rewriter::new(lowered, Passes { inlines: passes.inlines || lowered.is_short, ..passes });
    let main = rewriter.function(main)?;
    let mut functions = callees(&mut rewriter, lowered, main.roots())?;
    functions.push(main);
    Ok(shorten::shorten(rewriter.into_terms(functions)))
}

/// The finished form of some cubes' entries, with the functions that they call.
pub fn finish_cubes(lowered: &Terms, cubes: &[Cube<TermId>], passes: Passes) -> Result<(Terms, Vec<Cube<TermId>>)> {
    let mut rewriter = Rewriter::new(lowered, passes);
    let cubes: Vec<Cube<TermId>> =
        cubes.iter().map(|cube| cube.try_map(|&entry| rewriter.rewrite(entry))).collect::<Result<_>>()?;
    let functions = callees(&mut rewriter, lowered, cubes.iter().flat_map(Cube::entries).collect())?;
    Ok((rewriter.into_terms(functions), cubes))
}

/// The length of the term as it is printed: its operations, with each call read as the callee's body, and W written out.
pub fn operations(lowered: &Terms, is_pure: bool) -> Result<usize> {
    let printed = as_one_graph(&finish(lowered, lowered.main(), if is_pure { Passes::PURE } else { Passes::PLAIN })?)?;
    Ok(printed.dag.length(printed.main().body))
}
