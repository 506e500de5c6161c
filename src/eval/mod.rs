//! The engines that evaluate a term.

mod claims;
mod estimate;
mod exact;
mod machine;
mod progress;
pub mod stream;

use crate::error::{Diagnostic, ErrorKind, Result};
use crate::number::{Int, Native};
use crate::term::{Dag, Function, Guard, TermId};

pub use estimate::{Estimate, Rehearsal, Sighting};
pub use exact::{Exact, packed_bits};
pub use machine::{Machine, Plan, Semantics};
pub use progress::Progress;

/// How a term is evaluated, and within which limits.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Whether W is produced a piece at a time, rather than held whole.
    pub streams: bool,
    pub verifies_claims: bool,
    pub threads: usize,
    pub max_bits: u64,
    pub max_memory: u64,
    pub progress: Progress,
}

/// A term of a function, with the guards that come before it.
#[derive(Clone, Copy)]
pub struct Job<'t> {
    pub dag: &'t Dag,
    pub functions: &'t [Function],
    pub parameters: &'t [TermId],
    pub guards: &'t [Guard],
    pub root: TermId,
    /// Whether the result is hw of the root, which is then a W.
    pub weighs: bool,
}

impl Job<'_> {
    /// Runs on sizes alone, so that a hopeless job is refused before any long computation.
    pub fn rehearse(&self, arguments: &[Native], rehearsal: Rehearsal) -> Result<Rehearsal> {
        let mut machine = Machine::new(self.dag, self.functions, rehearsal);
        match machine.run_job(self, arguments.iter().map(|argument| Estimate::Exact(argument.clone()))) {
            // The real run comes upon an undefined value as well, and says so.
            Err(error) if error.kind == ErrorKind::Limit => Err(error),
            _ => Ok(machine.semantics),
        }
    }

    pub fn admit(&self, arguments: &[Native], settings: &Settings) -> Result<()> {
        self.rehearse(arguments, Rehearsal::new(settings.clone()))?.verdict()
    }

    /// A first rehearsal cannot size a W that depends on another count. After a refusal, this one weighs that count.
    pub fn with_size_of_w(&self, error: Diagnostic, arguments: &[Native], settings: &Settings) -> Diagnostic {
        if error.kind != ErrorKind::Limit || error.span.is_some() {
            return error;
        }
        let mut rehearsal = Rehearsal::new(settings.clone());
        rehearsal.weighed_bits = crate::limits::CHECK_W_BITS;
        self.rehearse(arguments, rehearsal).ok().and_then(|rehearsal| rehearsal.oversized_pack).unwrap_or(error)
    }

    pub fn evaluate<I: Int>(&self, arguments: &[Native], settings: &Settings) -> Result<I> {
        let mut machine = Machine::new(self.dag, self.functions, Exact::<I>::new(settings.clone()));
        machine.run_job(self, arguments.iter().map(Int::convert))
    }
}
