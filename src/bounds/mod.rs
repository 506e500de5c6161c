//! Bounds that hold for all values of the parameters, as terms in them.
//!
//! Asking changes nothing: it adds no unknown and no equation, each question has a budget of its own, and so an answer
//! does not depend on what was asked before. What an answer relied on is added to the [`Premises`] of whoever asks.
#![deny(clippy::wildcard_enum_match_arm)]

mod arithmetic;
mod derivation;
mod facts;
mod infer;
mod prover;
mod quadratic;
mod region;
#[cfg(test)]
mod tests;

pub use arithmetic::Interval;
pub use facts::Facts;
pub use infer::{infer_bounds, infer_upper_bounds, nothing_bounds};
pub use prover::Prover;
pub use quadratic::ellipsoid_bounds;
pub use region::Region;

/// The unknowns whose ranges a proof has used, by their numbers.
pub type Premises = fixedbitset::FixedBitSet;
