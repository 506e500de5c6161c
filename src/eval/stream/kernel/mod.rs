//! Additions and popcounts on four long numbers at once.
//!
//! A number has 63 bits in each 64-bit digit, so a carry is a shift and needs no flag, and the four numbers are
//! interleaved, so no carry crosses the lanes of a vector. Arithmetic is modulo the numbers' length.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;

use crate::number::Int;

/// The numbers that are worked on at once.
pub const LANES: usize = 4;
/// The bits of a digit that are in use.
pub const DIGIT_BITS: u64 = 63;
const MASK: u64 = (1 << DIGIT_BITS) - 1;
/// The largest multiplier. A half digit times it, with a carry, stays within 64 bits.
pub const MAX_ROOT: u64 = 1 << 30;

/// One digit of each of the four numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(32))]
pub struct Digit(pub [u64; LANES]);

/// The operands of each function have one length.
pub struct Kernel {
    /// `a += b`.
    pub add: fn(&mut [Digit], &[Digit]),
    /// `a += b`, and then `b += c`.
    pub add_twice: fn(&mut [Digit], &mut [Digit], &[Digit]),
    /// `a = a * root + b`.
    pub scale_add: fn(&mut [Digit], i64, Option<&[Digit]>),
    /// The one bits of each number.
    pub ones: fn(&[Digit]) -> [u64; LANES],
}

/// The kernels that this processor can run, the fastest last.
pub fn available() -> Vec<(&'static str, &'static Kernel)> {
    let kernels = [("portable", &portable::KERNEL)].into_iter();
    #[cfg(target_arch = "x86_64")]
    let kernels = kernels.chain(avx2::detect().map(|kernel| ("avx2", kernel)));
    kernels.collect()
}

/// The fastest of them.
pub fn best() -> &'static Kernel {
    static BEST: std::sync::OnceLock<&Kernel> = std::sync::OnceLock::new();
    BEST.get_or_init(|| available().pop().map_or(&portable::KERNEL, |(_, kernel)| kernel))
}

/// Writes a signed number into one lane, in two's complement.
pub fn store<I: Int>(digits: &mut [Digit], lane: usize, value: &I) {
    let (limbs, flip) = match value.is_below_zero() {
        true => (value.negated().minus(&I::of(1)).limbs(), MASK),
        false => (value.limbs(), 0),
    };
    let limb = |index: u64| u128::from(limbs.get(index as usize).copied().unwrap_or(0));
    for (digit, at) in digits.iter_mut().zip((0u64..).step_by(DIGIT_BITS as usize)) {
        digit.0[lane] = (((limb(at / 64) | limb(at / 64 + 1) << 64) >> (at % 64)) as u64 & MASK) ^ flip;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_bigint::BigInt;

    /// Long runs of equal bits, so that carries travel far.
    fn random_number(random: &mut fastrand::Rng, digits: usize) -> BigInt {
        let limb = |_| [0, u64::MAX, random.u64(..)][random.usize(..3)];
        BigInt::from_limbs(&(0..digits).map(limb).collect::<Vec<_>>())
    }

    fn stored(numbers: impl IntoIterator<Item = BigInt>, length: usize) -> Vec<Digit> {
        let mut digits = vec![Digit::default(); length];
        numbers.into_iter().enumerate().for_each(|(lane, number)| store(&mut digits, lane, &number));
        digits
    }

    #[test]
    fn every_kernel_agrees_with_big_integers() {
        let mut random = fastrand::Rng::with_seed(1);
        for (name, kernel) in available() {
            for length in (1..70).chain([255, 256, 257, 1000]) {
                let mut numbers = || -> [BigInt; LANES] { std::array::from_fn(|_| random_number(&mut random, length)) };
                let (a, b, c) = (numbers(), numbers(), numbers());
                let expect = |formula: &dyn Fn(usize) -> BigInt| stored((0..LANES).map(formula), length);
                let [x, y, z] = [&a, &b, &c].map(|numbers| stored(numbers.clone(), length));

                let (mut first, mut second) = (x.clone(), y.clone());
                (kernel.add_twice)(&mut first, &mut second, &z);
                assert_eq!((&first, second), (&expect(&|i| &a[i] + &b[i]), expect(&|i| &b[i] + &c[i])), "{name}");
                (kernel.add)(&mut first, &z);
                assert_eq!(first, expect(&|i| &a[i] + &b[i] + &c[i]), "{name}");
                for root in [0, 1, -1, 2, 9, -3, MAX_ROOT as i64, -(MAX_ROOT as i64)] {
                    let (mut plain, mut added) = (x.clone(), x.clone());
                    (kernel.scale_add)(&mut plain, root, None);
                    (kernel.scale_add)(&mut added, root, Some(&y));
                    assert_eq!(
                        (plain, added),
                        (expect(&|i| &a[i] * root), expect(&|i| &a[i] * root + &b[i])),
                        "{name}"
                    );
                }
                let modulus = BigInt::from(1) << (length as u64 * DIGIT_BITS);
                assert_eq!((kernel.ones)(&x), a.map(|number| (number % &modulus).ones()), "{name}");
                assert_eq!(
                    (kernel.ones)(&expect(&|_| BigInt::from(-1))),
                    [length as u64 * DIGIT_BITS; LANES],
                    "{name}"
                );
            }
        }
    }
}
