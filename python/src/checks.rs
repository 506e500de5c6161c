//! The library's checks, with what they find as plain data.

use crate::{Bytes, arguments, bytes};
use dioterm::{Arguments, CheckEvent, Error, EvalOptions, Item, Tally};
use pyo3::prelude::*;
use pyo3::types::PyIterator;

/// The arguments, the value, the findings, and whether it was by the term, partial, and outside the domain.
pub type Check = (Vec<(String, Option<Bytes>)>, Option<Bytes>, Vec<String>, bool, bool, bool);
/// Those that passed, those of them in part, and those not reached; and all that as one line.
pub type Counts = (u64, u64, u64, String);

/// Python's own iterator may fail too.
enum Failure {
    Library(Error),
    Python(PyErr),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Library(error)
    }
}

pub fn counts(tally: Tally) -> Counts {
    (tally.passed, tally.partial, tally.unreached, tally.to_string())
}

fn named(arguments: &Arguments) -> Vec<(String, Option<Bytes>)> {
    arguments.pairs().into_iter().map(|(name, value)| (name, bytes(Some(value)))).collect()
}

/// The next list of arguments. They are asked for one by one, so a long range is never held whole.
fn next(item: &Item, lists: &Py<PyIterator>) -> Option<Result<Arguments, Failure>> {
    let values = Python::attach(|py| Some(lists.bind(py).clone().next()?.and_then(|list| list.extract::<Vec<_>>())))?;
    Some(values.map_err(Failure::Python).and_then(|values| Ok(arguments(item, &values)?)))
}

pub fn all(
    item: &Item,
    lists: Option<Py<PyIterator>>,
    options: &EvalOptions,
) -> Result<PyResult<(Vec<Check>, Counts)>, Error> {
    let (given, mut checks) = (lists.map(|lists| std::iter::from_fn(move || next(item, &lists))), Vec::new());
    let tally = item.check_all(given, options, |event| {
        checks.extend(match event {
            CheckEvent::Checked(at, report) => {
                let flags = (report.by_term, report.is_partial, report.is_outside_domain);
                Some((named(at), bytes(report.value), report.findings, flags.0, flags.1, flags.2))
            }
            CheckEvent::Undefined(at, error) => {
                Some((named(at), None, vec![format!("undefined: {}", error.message())], false, false, true))
            }
            _ => None,
        });
        Ok(())
    });
    match tally {
        Ok(tally) => Ok(Ok((checks, counts(tally)))),
        Err(Failure::Python(error)) => Ok(Err(error)),
        Err(Failure::Library(error)) => Err(error),
    }
}
