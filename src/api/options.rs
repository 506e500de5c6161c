//! The choices of an evaluation.

use crate::emit::Show;
use crate::eval::Settings;
use crate::memory::headroom;
use crate::progress::Progress;

/// How a value is computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest way to evaluate the term. It is never `Direct`.
    #[default]
    Auto,
    /// Makes the digits of each W and each table a piece at a time, and not by their printed formulas.
    Stream,
    /// The term node by node, on GMP. It needs the `gmp` feature.
    Gmp,
    /// The term node by node, on num-bigint.
    Portable,
    /// No term: enumerates the points.
    Direct,
}

/// How to evaluate or check. Start from the default, and set the fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EvalOptions {
    /// The engine.
    pub engine: Engine,
    /// The number to return.
    pub show: Show,
    /// Evaluate the pure term, with every built-in expanded. `Direct` has no term, and ignores this.
    pub pure: bool,
    /// Take `u` and `nonnegative` on trust.
    pub unchecked: bool,
    /// The most threads; by default one for each core.
    pub threads: Option<usize>,
    /// The most bytes for numbers; by default half of what the process has free.
    pub max_memory: Option<u64>,
    /// The most bits of a W or a table; by default 2^42, and 2^36 in a check.
    pub max_bits: Option<u64>,
    /// Keep a clone of this to watch the work from another thread.
    pub progress: Progress,
}

/// The address space that a thread takes, with its stack and its allocator's arena.
const THREAD_ADDRESSES: u64 = 140 << 20;

impl EvalOptions {
    pub(super) fn settings(&self, default_bits: u64) -> Settings {
        static CORES: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
        let (cores, free) =
            (*CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from)), headroom());
        // The rest is for the allocator's waste, and for all that is no long number.
        let max_memory = self.max_memory.map_or(free.bytes / 2, |bytes| bytes.min(free.bytes / 4 * 3));
        let spare_threads = free.addresses.map_or(u64::MAX, |bytes| (bytes - max_memory) / THREAD_ADDRESSES);
        // More threads than cores gain nothing.
        let threads = self.threads.map_or(cores, |threads| threads.clamp(1, cores.max(8)));
        Settings {
            streams: matches!(self.engine, Engine::Auto | Engine::Stream),
            verifies_claims: !self.unchecked,
            threads: 1 + spare_threads.min(threads as u64 - 1) as usize,
            max_bits: self.max_bits.unwrap_or(default_bits).min(crate::limits::MOST_W_BITS),
            max_memory,
            progress: self.progress.clone(),
        }
    }
}
