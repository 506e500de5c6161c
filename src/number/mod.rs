//! Big integers behind one trait, and the language's operations on them with every size estimated first.
#![deny(clippy::wildcard_enum_match_arm)]

mod bits;
mod compute;
#[cfg(feature = "gmp")]
mod gmp;
mod operation;
mod portable;
pub mod progression;
mod size_limit;
mod stepwise;
mod tower;

use crate::memory::Counted;
use num_bigint::BigInt;
use std::cmp::Ordering;
use std::fmt::{Debug, Display};
use std::hash::Hash;

pub use bits::{Bits, exact_div_by_ones, mod_by_ones};
pub use compute::power_mod;
pub use operation::{Domain, Prim};
pub use size_limit::SizeLimit;
pub use tower::Tower;

/// The fastest integers of this build.
#[cfg(feature = "gmp")]
pub type Native = rug::Integer;
/// The fastest integers of this build.
#[cfg(not(feature = "gmp"))]
pub type Native = BigInt;

/// Unchecked arithmetic: callers rule out zero divisors and oversized results.
pub trait Int: Clone + Ord + Hash + Display + Debug + Send + Sync + 'static {
    fn of(value: i64) -> Self;
    fn from_limbs(limbs: &[u64]) -> Self;
    /// The magnitude, least significant limb first.
    fn limbs(&self) -> Vec<u64>;
    fn small(&self) -> Option<i64>;
    fn compare_to_zero(&self) -> Ordering;
    /// Bits of the magnitude.
    fn bit_length(&self) -> u64;
    /// One bits of the magnitude.
    fn ones(&self) -> u64;
    /// Trailing zero bits; none for 0.
    fn factors_of_two(&self) -> Option<u64>;
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    fn floor_div(&self, divisor: &Self) -> Self;
    fn floor_mod(&self, divisor: &Self) -> Self;
    fn exact_div(&self, divisor: &Self) -> Self;
    fn power(&self, exponent: u32) -> Self;
    /// For a modulus of at least 1 and a base that is not negative.
    fn modular_power(&self, exponent: &Self, modulus: &Self) -> Self;
    fn shifted_up(&self, bits: u64) -> Self;
    /// Rounds down.
    fn shifted_down(&self, bits: u64) -> Self;
    fn and(&self, other: &Self) -> Self;
    fn common_divisor(&self, other: &Self) -> Self;
    fn square_root(&self) -> Self;
    fn factorial_of(n: u32) -> Self;
    fn choose(&self, k: u32) -> Self;
    /// The bits of the longest number that `choose` forms on the way.
    fn choose_scratch(&self, k: &Self) -> f64;

    fn is_zero(&self) -> bool {
        self.compare_to_zero() == Ordering::Equal
    }

    fn is_below_zero(&self) -> bool {
        self.compare_to_zero() == Ordering::Less
    }

    fn absolute(&self) -> Self {
        if self.is_below_zero() { self.negated() } else { self.clone() }
    }

    /// The number, on the account of live memory.
    fn counted(self) -> Counted<Self> {
        let bytes = self.bit_length() / 8;
        Counted::new(self, bytes)
    }

    /// The remainder modulo 2^bits.
    fn low_bits(&self, bits: u64) -> Self {
        self.and(&Self::of(1).shifted_up(bits).minus(&Self::of(1)))
    }

    fn natural(value: u64) -> Self {
        Self::from_limbs(&[value])
    }

    fn as_u64(&self) -> Option<u64> {
        (!self.is_below_zero() && self.bit_length() <= 64).then(|| self.limbs().first().copied().unwrap_or(0))
    }

    /// The k with `self == 2^k`.
    fn exact_log2(&self) -> Option<u64> {
        self.factors_of_two().filter(|&twos| !self.is_below_zero() && twos + 1 == self.bit_length())
    }

    /// log2 of the magnitude; minus infinity for 0.
    fn log2(&self) -> f64 {
        let dropped = self.bit_length().saturating_sub(60);
        let top = self.shifted_down(dropped).small().unwrap_or(0);
        (top.unsigned_abs() as f64).log2() + dropped as f64
    }

    fn convert<J: Int>(&self) -> J {
        if let Some(small) = self.small() {
            return J::of(small);
        }
        let magnitude = J::from_limbs(&self.limbs());
        if self.is_below_zero() { magnitude.negated() } else { magnitude }
    }

    fn in_decimal(&self) -> String {
        self.small().map_or_else(|| self.to_string(), |small| small.to_string())
    }

    /// The number as a message shows it: in full unless it is long.
    fn brief(&self) -> String {
        if self.bit_length() <= 160 { self.to_string() } else { format!("a number of {} bits", self.bit_length()) }
    }
}

/// Parses decimal digits.
pub fn decimal(digits: &str) -> Option<BigInt> {
    digits.parse().ok()
}
