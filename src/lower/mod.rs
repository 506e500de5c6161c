//! From the syntax tree to terms. An expression becomes a term directly; a count first becomes a system of single-fold
//! equations on a box, then a polynomial, and then its hypercube term.

mod assemble;
mod bounds;
mod builder;
mod builtins;
mod conditions;
mod count;
mod elaborate;
mod encode;
mod infer;
mod predicate;
mod rewrite;
mod shrink;

use crate::error::{Diagnostic, Result};
use crate::limits;
use crate::poly::Ring;
use crate::syntax::ast::{ItemId, Module};
use crate::term::{CountRecord, Function, FunctionId, TermId, Terms};
use elaborate::{Need, Style};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub use rewrite::{Rewriter, Rules};

struct Compiler<'m> {
    module: &'m Module,
    ring: Ring,
    functions: Vec<Function>,
    compiled: FxHashMap<ItemId, FunctionId>,
    current: Current,
    depth: usize,
    warnings: Vec<Diagnostic>,
}

type InlinedCall = (ItemId, Vec<TermId>, Style);

/// What is gathered while one function is compiled.
#[derive(Default)]
struct Current {
    needs: Vec<Need>,
    counts: Vec<Arc<CountRecord>>,
    inlined: FxHashMap<InlinedCall, (TermId, Vec<Need>)>,
}

impl<'m> Compiler<'m> {
    fn new(module: &'m Module, ring: Ring) -> Self {
        let (functions, compiled, current, warnings) = Default::default();
        Compiler { module, ring, functions, compiled, current, depth: 0, warnings }
    }

    /// Every recursion of the compiler passes through here, or is bounded by the parser's limit on nesting.
    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > limits::DEPTH {
            return Err(Diagnostic::limit(format!("definitions and expressions are more than {} deep", limits::DEPTH)));
        }
        self.ring.dag.check_size()
    }
}

/// Compiles a `def` and what it calls. Returns the warnings too.
pub fn compile(module: &Module, item: ItemId) -> Result<(Terms, Vec<Diagnostic>)> {
    let mut compiler = Compiler::new(module, Ring::default());
    compiler.function(item)?;
    Ok((Terms { dag: compiler.ring.dag, functions: compiler.functions }, compiler.warnings))
}
