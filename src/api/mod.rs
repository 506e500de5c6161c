//! The public API. Everything here stays compatible for good, so it is kept small.

mod against;
mod arguments;
mod checks;
mod item;
mod options;
mod picture;
mod printing;
mod program;
mod small;
mod values;

use crate::error::{Diagnostic, ErrorKind};
use crate::syntax::{SourceSpan, Sources};
use std::cell::Cell;
use std::fmt;
use std::sync::Arc;

pub use crate::emit::Show;
pub use arguments::{ArgumentGrid, Arguments};
pub use checks::{CheckEvent, Tally};
pub use item::Item;
pub use options::{Engine, EvalOptions};
pub use program::Program;

/// An error or a warning. It prints with its line of source and its hints.
#[derive(Clone)]
pub struct Error {
    diagnostic: Diagnostic,
    sources: Arc<Sources>,
    is_warning: bool,
}

impl Error {
    fn new(diagnostic: Diagnostic, sources: &Arc<Sources>) -> Error {
        Error { diagnostic, sources: sources.clone(), is_warning: false }
    }

    /// What went wrong, in the large.
    pub fn kind(&self) -> ErrorKind {
        self.diagnostic.kind
    }

    /// What went wrong, in one line.
    pub fn message(&self) -> &str {
        &self.diagnostic.message
    }

    /// What may mend it, and the calls that it arose in.
    pub fn hints(&self) -> &[String] {
        &self.diagnostic.hints
    }

    /// The part of the source that it is about, if there is one.
    pub fn span(&self) -> Option<SourceSpan> {
        self.sources.locate(self.diagnostic.span?)
    }

    /// The whole text, with ANSI colours if asked for.
    pub fn render(&self, color: bool) -> String {
        self.sources.render(&self.diagnostic, self.is_warning, color)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.render(false))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}

thread_local!(static HAS_LARGE_STACK: Cell<bool> = const { Cell::new(false) });

/// Runs recursive work on a stack of known size, whatever thread calls the library.
fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Diagnostic> {
    if HAS_LARGE_STACK.get() {
        return Ok(work());
    }
    let gauge = crate::progress::current();
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(crate::limits::STACK_BYTES).spawn_scoped(scope, || {
            HAS_LARGE_STACK.set(true);
            gauge.run(work)
        });
        let thread = thread
            .map_err(|error| Diagnostic::limit(format!("the system refuses a thread with a large stack: {error}")))?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Runs many calls of the library on one thread. Outside this, each call starts its own, for the sake of a large stack.
pub fn batch<T: Send>(calls: impl FnOnce() -> T + Send) -> Result<T, Error> {
    on_large_stack(calls).map_err(|error| Error::new(error, &Arc::default()))
}
