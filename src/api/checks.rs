//! A check at many arguments, and what it comes to.

use super::{Arguments, Error, EvalOptions, Item};
use crate::check::Report;
use crate::error::{Diagnostic, ErrorKind};
use std::fmt;

/// What [`Item::check_all`] is about to do, or has found.
#[derive(Debug)]
#[non_exhaustive]
pub enum CheckEvent<'e> {
    /// No arguments were given, so these small ones are tried.
    Chose(&'e [Arguments]),
    /// The check at these arguments begins.
    Begins(&'e Arguments),
    /// It has passed, or they are outside the domain of a relation.
    Checked(&'e Arguments, Report),
    /// The definition has no value at these arguments, which nobody asked for.
    Undefined(&'e Arguments, Error),
    /// These arguments, which nobody asked for, are too large. No more are tried.
    OutOfReach(&'e Arguments, Error),
}

/// How many arguments were checked, and how far. It prints as one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Those at which all that was done has passed.
    pub passed: u64,
    /// Those of them at which something was left undone.
    pub partial: u64,
    /// Those outside the domain.
    pub outside: u64,
    /// Those that came after one that was too large.
    pub unreached: u64,
}

impl Tally {
    /// Whether nothing was left undone, as a strict check demands.
    pub fn is_whole(&self) -> bool {
        self.partial + self.unreached == 0
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} passed", self.passed)?;
        let clauses = [
            (self.partial, "of them checked only in part"),
            (self.outside, "outside the domain"),
            (self.unreached, "not reached"),
        ];
        clauses
            .into_iter()
            .filter(|&(count, _)| count > 0)
            .try_for_each(|(count, text)| write!(out, ", {count} {text}"))
    }
}

impl Item {
    /// Runs [`Item::check`] at each list of arguments, or with `None` at [small ones](Item::small_arguments), and tells
    /// `observe` as it goes. It stops at the first failure, and fails if nothing was checked.
    pub fn check_all<E: From<Error>>(
        &self,
        given: Option<impl Iterator<Item = Result<Arguments, E>>>,
        options: &EvalOptions,
        mut observe: impl FnMut(CheckEvent) -> Result<(), E>,
    ) -> Result<Tally, E> {
        let (is_chosen, mut tally) = (given.is_none() && !self.source().parameters.is_empty(), Tally::default());
        let small = if given.is_none() { self.small_arguments()? } else { Vec::new() };
        if is_chosen && !small.is_empty() {
            observe(CheckEvent::Chose(&small))?;
        }
        for (place, arguments) in small.iter().cloned().map(Ok).chain(given.into_iter().flatten()).enumerate() {
            let arguments = &arguments?;
            observe(CheckEvent::Begins(arguments))?;
            match self.check(arguments, options) {
                Err(error) if is_chosen && error.kind() == ErrorKind::Undefined => {
                    tally.outside += 1;
                    observe(CheckEvent::Undefined(arguments, error))?;
                }
                Err(error) if is_chosen && error.kind() == ErrorKind::Limit && tally.passed > 0 => {
                    tally.unreached = (small.len() - place) as u64;
                    return observe(CheckEvent::OutOfReach(arguments, error)).map(|()| tally);
                }
                report => {
                    let report = report?;
                    *(if report.is_outside_domain { &mut tally.outside } else { &mut tally.passed }) += 1;
                    tally.partial += u64::from(report.is_partial);
                    observe(CheckEvent::Checked(arguments, report))?;
                }
            }
        }
        let cause = match (tally.passed, is_chosen) {
            (0, true) => "it has no value at small arguments, so nothing was checked; give some",
            (0, false) => "no arguments are in the relation's domain, so nothing was checked",
            _ => return Ok(tally),
        };
        Err(self.error(Diagnostic::invalid(cause)).into())
    }
}
