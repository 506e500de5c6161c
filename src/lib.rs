//! Compiles exponential Diophantine equations to closed arithmetic terms, by Mazzanti's hypercube method.
//!
//! A [`Program`] is a list of definitions. Each [`Item`] of it can be evaluated, printed, checked and explained:
//!
//! ```
//! use dioterm::{CompileOptions, EvalOptions, Program, Target};
//!
//! let program = Program::parse("def tau(n >= 1) = count { 1 <= d <= n : d | n }")?;
//! let tau = program.item(None)?;
//!
//! // The number of divisors, from the closed term.
//! assert_eq!(tau.value(&tau.at([12])?, &EvalOptions::default())?, 6.into());
//!
//! // The term itself.
//! let mut options = CompileOptions::default();
//! options.target = Target::Latex;
//! assert!(tau.compile(&options)?.contains(r"\tau"));
//! # Ok::<(), dioterm::Error>(())
//! ```
//!
//! Numbers are [`BigInt`]s. [`Item::arguments`] and [`Item::eval`] take and give text instead, as the command does.
//! [`Progress::cancel`] stops an evaluation from another thread.

mod api;
mod bounds;
mod check;
mod core;
mod direct;
mod driver;
mod emit;
mod error;
mod eval;
#[cfg(test)]
#[allow(dead_code, reason = "the suite uses the rest")]
#[path = "../tests/suite/generator.rs"]
mod generator;
mod hypercube;
mod limits;
mod lower;
mod memory;
mod number;
mod passes;
mod poly;
mod progress;
mod survey;
mod syntax;
mod term;

pub use api::{ArgumentGrid, Arguments, CheckEvent, Engine, Error, EvalOptions, Item, Program, Show, Tally, batch};
pub use check::Report;
pub use emit::explain::{CountSummary, Explanation};
pub use emit::{CompileOptions, Target};
pub use error::ErrorKind;
pub use lower::Method;
pub use num_bigint::BigInt;
pub use progress::Progress;
pub use syntax::{Edition, SourceSpan};

/// For the benchmarks of this repository. It is no part of the public API, and may change in any release.
#[cfg(feature = "bench")]
#[doc(hidden)]
pub use eval::stream::kernel;
