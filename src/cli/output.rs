//! Standard output and standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

/// Output waits at most this long, so an interrupted process loses next to nothing.
const DELAY: Duration = Duration::from_millis(20);
const BUFFER_BYTES: usize = 1 << 16;

pub enum Failure {
    Library(dioterm::Error),
    /// The call is wrong, or its output cannot be written.
    Call(String),
    /// With `--strict`, a check was done only in part.
    Partial,
    /// The reader has all that it wants.
    ClosedPipe,
}

pub type Outcome = Result<(), Failure>;

impl From<dioterm::Error> for Failure {
    fn from(error: dioterm::Error) -> Failure {
        Failure::Library(error)
    }
}

pub fn uses_color() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    io::stderr().is_terminal() && !is_set("NO_COLOR") && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Whole lines that wait to be written, and what became of the last ones.
struct Pending {
    text: String,
    failure: Option<io::Error>,
}

fn pending() -> MutexGuard<'static, Pending> {
    static PENDING: Mutex<Pending> = Mutex::new(Pending { text: String::new(), failure: None });
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pending {
    fn write(&mut self) {
        let mut stdout = io::stdout().lock();
        if self.failure.is_none() {
            self.failure = stdout.write_all(self.text.as_bytes()).and_then(|()| stdout.flush()).err();
        }
        self.text.clear();
    }

    fn outcome(&self) -> Result<(), Failure> {
        self.failure.as_ref().map_or(Ok(()), |error| match error.kind() {
            io::ErrorKind::BrokenPipe => Err(Failure::ClosedPipe),
            _ => Err(Failure::Call(format!("cannot write the output: {error}"))),
        })
    }
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn report(text: &str) {
    pending().write();
    let _ = writeln!(io::stderr(), "{text}");
}

pub fn flush() -> Result<(), Failure> {
    let mut pending = pending();
    pending.write();
    pending.outcome()
}

pub fn print(text: &str) -> Result<(), Failure> {
    pending().text += text;
    flush()
}

/// For one of many short lines, which are written together.
pub fn print_soon(line: &str) -> Result<(), Failure> {
    static TIMER: OnceLock<bool> = OnceLock::new();
    let timer = || loop {
        std::thread::sleep(DELAY);
        pending().write();
    };
    let has_timer = *TIMER.get_or_init(|| std::thread::Builder::new().stack_size(1 << 16).spawn(timer).is_ok());
    let mut pending = pending();
    pending.text += line;
    if !has_timer || pending.text.len() >= BUFFER_BYTES {
        pending.write();
    }
    pending.outcome()
}
