//! The `direct` engine: the source's meaning by enumeration. It is the oracle for the compiler, so it uses nothing of
//! it: only the syntax tree and the arithmetic.

mod bare;
mod binders;
mod branches;
mod enumerate;
mod fractions;
mod interval;
mod losses;
mod meaning;
mod quadratic;
mod radicals;
mod ranges;
#[cfg(test)]
mod tests;
mod threads;
mod value;
mod words;

use crate::error::Diagnostic;
use crate::limits;
use crate::memory::Counted;
use crate::number::SizeLimit;
use crate::progress::Progress;
use crate::syntax::ast::{ItemId, Module};
use rustc_hash::{FxHashMap, FxHashSet};

pub use interval::{End, Interval};
pub use losses::{Loss, losses};
pub use meaning::if_defined;
pub use value::{Assignment, Value};

/// An item, with its arguments.
pub type Call = (ItemId, Vec<Value>);

/// The distinct calls of relations, and of definitions with a formula, that were met inside their domains.
#[derive(Default)]
pub struct Trace {
    seen: FxHashSet<Call>,
    /// Those of relations that the reader has not taken yet.
    pub unread: Vec<Call>,
    /// The same for formulas.
    pub formulas: Vec<Call>,
    /// Whether there were more than are kept.
    pub has_gaps: bool,
}

impl Trace {
    pub fn note(&mut self, module: &Module, call: Call) {
        if !self.seen.contains(&call) {
            self.has_gaps |= self.seen.len() >= limits::RELATION_CALLS;
            if !self.has_gaps {
                self.seen.insert(call.clone());
                if module.items[call.0].formula.is_some() { &mut self.formulas } else { &mut self.unread }.push(call);
            }
        }
    }
}

pub struct Direct<'m> {
    module: &'m Module,
    max_memory: u64,
    progress: Progress,
    results: FxHashMap<Call, Counted<Value>>,
    /// Bytes of `results`.
    remembered: u64,
    /// A fault found by probing that is an error only if a range has a point, such as `x mod 0`, with the level of its
    /// operation. Of several, this is the one that the fewest counts can excuse.
    pending: Option<(u32, Diagnostic)>,
    /// The faults that probing has found in branches.
    latent: Vec<branches::Latent>,
    /// Only in a search for them.
    losses: Option<losses::Losses>,
    /// With a trace, no condition is passed over.
    pub trace: Option<Trace>,
    /// The most threads for one count.
    pub threads: usize,
    /// If not, the interpreter does everything. The tests hold the rest to that.
    uses_words: bool,
    /// By the address of the count.
    programs: FxHashMap<usize, Option<words::Program>>,
    /// Bytes of the answers that those have been given.
    answered: u64,
    points: u64,
    calls: usize,
    depth: usize,
    open_counts: usize,
    /// The counts that are being probed. Outside them, every variable that is read has a value.
    probes: usize,
}

impl<'m> Direct<'m> {
    pub fn new(module: &'m Module, max_memory: u64, progress: Progress) -> Self {
        let (results, remembered, pending, trace, points, calls, depth, open_counts, probes) = Default::default();
        Direct {
            module,
            max_memory,
            progress,
            results,
            remembered,
            pending,
            latent: Vec::new(),
            losses: None,
            trace,
            threads: 1,
            uses_words: true,
            programs: FxHashMap::default(),
            answered: 0,
            points,
            calls,
            depth,
            open_counts,
            probes,
        }
    }

    fn size_limit(&self) -> SizeLimit {
        SizeLimit::within(self.max_memory).at_most(if self.losses.is_some() {
            losses::SEARCH_BITS
        } else {
            limits::DIRECT_BITS
        })
    }

    fn note_fault(&mut self, level: u32, fault: Diagnostic) {
        if self.pending.as_ref().is_none_or(|&(known, _)| level < known) {
            self.pending = Some((level, fault));
        }
    }
}
