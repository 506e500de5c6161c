//! Long work: a gauge that another thread can read, a way to stop it, and the threads that share it.

use crate::error::{Diagnostic, Result};
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

#[derive(Debug, Default)]
struct Gauge {
    done: AtomicU64,
    total: AtomicU64,
    is_cancelled: AtomicBool,
}

/// Shows how far the count that is being evaluated has come, and can stop it. Clones share one gauge.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Gauge>);

thread_local!(static CURRENT: RefCell<Progress> = RefCell::default());

/// The gauge that the work of this thread runs under.
pub(crate) fn current() -> Progress {
    CURRENT.with_borrow(Progress::clone)
}

/// Ends the work of this thread if it has been cancelled. The arithmetic and the compiler ask here, since they are
/// handed no gauge.
pub(crate) fn go_on() -> Result<()> {
    CURRENT.with_borrow(Progress::go_on)
}

impl Progress {
    /// Puts calls of the library under this gauge, so that [`Progress::cancel`] also stops those that take no options,
    /// such as compiling.
    pub fn run<T>(&self, calls: impl FnOnce() -> T) -> T {
        struct Restore(Progress);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0.clone());
            }
        }
        let _outer = Restore(CURRENT.replace(self.clone()));
        calls()
    }

    /// The finished part of the current count, from 0 to 1; none while the work has no known length.
    pub fn fraction(&self) -> Option<f64> {
        let [done, total] = [self.0.done.load(Relaxed), self.0.total.load(Relaxed)];
        (total > 0).then(|| (done as f64 / total as f64).min(1.0))
    }

    /// Makes all work under this gauge, now and later, end with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    /// A product, quotient, root or gcd of two long numbers is finished first.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Relaxed);
    }

    pub(crate) fn go_on(&self) -> Result<()> {
        if self.0.is_cancelled.load(Relaxed) { Err(Diagnostic::cancelled()) } else { Ok(()) }
    }

    /// Begins work of this length; 0 stands for an unknown length.
    pub(crate) fn start(&self, total: u64) {
        self.0.done.store(0, Relaxed);
        self.0.total.store(total, Relaxed);
    }

    pub(crate) fn advance(&self, amount: u64) -> Result<()> {
        self.0.done.fetch_add(amount, Relaxed);
        self.go_on()
    }
}

/// Runs `work` on so many threads, this one among them. Where the system refuses a thread, the others do its share.
pub(crate) fn on_threads<T: Send>(
    threads: u64,
    stack_bytes: Option<usize>,
    work: impl Fn() -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let gauge = current();
    let work = || gauge.run(&work);
    std::thread::scope(|scope| {
        let builder = || stack_bytes.into_iter().fold(std::thread::Builder::new(), std::thread::Builder::stack_size);
        let helpers: Vec<_> = (1..threads).filter_map(|_| builder().spawn_scoped(scope, work).ok()).collect();
        let own = work();
        let joined =
            helpers.into_iter().map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        joined.chain([own]).collect()
    })
}
