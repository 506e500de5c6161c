//! The `dio` command. It is the only code that prints.

mod check;
mod commands;
mod flags;
mod gauge;
mod output;
mod save;
mod subject;
mod table;

use clap::Parser;
use dioterm::ErrorKind;
use output::Failure;
use std::process::ExitCode;

fn main() -> ExitCode {
    let command = flags::Cli::parse().command;
    let outcome = dioterm::batch(|| commands::run(command)).unwrap_or_else(|error| Err(error.into()));
    ExitCode::from(match outcome.and(output::flush()) {
        Ok(()) | Err(Failure::ClosedPipe) => 0,
        Err(Failure::Call(message)) => {
            output::report(&format!("error: {message}"));
            2
        }
        Err(Failure::Partial) => {
            output::report("error: --strict asks for whole checks, and some were done only in part");
            3
        }
        Err(Failure::Library(error)) => {
            output::report(&error.render(output::uses_color()));
            match error.kind() {
                ErrorKind::Invalid => 2,
                ErrorKind::Limit => 3,
                _ => 1,
            }
        }
    })
}
