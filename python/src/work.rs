//! Runs the library without the GIL, so that other threads go on and Ctrl-C is heard.

use dioterm::{Error, ErrorKind, Progress};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// Python looks for a signal this often.
const PATIENCE: Duration = Duration::from_millis(30);

/// The kind, the message, the hints, the file with the line and the column, and the whole text.
pub type Parts = (&'static str, String, Vec<String>, Option<(String, usize, usize)>, String);

pub fn describe(error: &Error) -> Parts {
    let kind = match error.kind() {
        ErrorKind::Undefined => "Undefined",
        ErrorKind::Refuted => "Refuted",
        ErrorKind::Invalid => "Invalid",
        _ => "Limit",
    };
    let span = error.span().map(|span| (span.file, span.line, span.column));
    (kind, error.message().to_owned(), error.hints().to_vec(), span, error.to_string())
}

pub fn exception(py: Python, parts: Parts) -> PyErr {
    let made = py.import("dioterm._errors").and_then(|errors| errors.call_method1("from_parts", parts));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

/// After Ctrl-C the caller does not wait: the work ends by itself, at its next look at `progress`.
pub fn interruptibly<T: Send + 'static>(
    py: Python,
    progress: &Progress,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = channel();
    let gauge = progress.clone();
    std::thread::Builder::new().spawn(move || sender.send(gauge.run(work)).is_ok())?;
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(PATIENCE)) {
            Ok(result) => return result.map_err(|error| exception(py, describe(&error))),
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| progress.cancel())?,
            Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("this is a fault in dio")),
        }
    }
}
