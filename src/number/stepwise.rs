//! Long powers and factorials in steps, between which the work can be cancelled. GMP would do each in one call.

use super::Int;
use crate::error::Result;
use crate::progress::go_on;

/// A result of fewer bits than this takes a fraction of a second.
const LONG_BITS: u64 = 1 << 22;
/// So does a modular power with fewer products of two machine words than this.
const LONG_PRODUCTS: u64 = 1 << 26;
/// The bits of an exponent that are taken at once. It divides the 64 of a limb.
const WINDOW: u32 = 4;

/// By repeated squaring. The factors 2 of the base are a shift.
pub fn power<I: Int>(base: &I, exponent: u32) -> Result<I> {
    if exponent < 2 || base.bit_length().saturating_mul(exponent.into()) < LONG_BITS {
        return Ok(base.power(exponent));
    }
    let twos = base.factors_of_two().unwrap_or(0);
    let odd = base.shifted_down(twos);
    let half = power(&odd, exponent / 2)?;
    go_on()?;
    let square = half.times(&half);
    drop(half);
    let whole = if exponent % 2 == 1 { square.times(&odd) } else { square };
    Ok(if twos == 0 { whole } else { whole.shifted_up(twos * u64::from(exponent)) })
}

/// With h = n // 2, n! is h!^2 * binomial(2h, h), times n if that is odd.
pub fn factorial<I: Int>(n: u32) -> Result<I> {
    if u64::from(n) * u64::from(n.max(1).ilog2()) < LONG_BITS {
        return Ok(I::factorial_of(n));
    }
    let square = power(&factorial::<I>(n / 2)?, 2)?;
    go_on()?;
    let rest = I::of((n / 2 * 2).into()).choose(n / 2).times(&I::of(if n % 2 == 1 { n.into() } else { 1 }));
    go_on()?;
    Ok(square.times(&rest))
}

/// For a natural exponent, and 0 <= base < modulus.
pub fn modular_power<I: Int>(base: &I, exponent: &I, modulus: &I) -> Result<I> {
    let words = modulus.bit_length().div_ceil(64);
    if words.saturating_pow(2).saturating_mul(exponent.bit_length()) < LONG_PRODUCTS {
        return Ok(base.modular_power(exponent, modulus));
    }
    // A remainder by a power of two is its low bits.
    let bits = modulus.exact_log2();
    let times = |a: &I, b: &I| {
        let product = go_on().map(|()| a.times(b))?;
        Ok(bits.map_or_else(|| product.floor_mod(modulus), |bits| product.low_bits(bits)))
    };
    let (mut result, mut powers) = (I::of(1).floor_mod(modulus), vec![base.clone()]);
    for limb in exponent.limbs().into_iter().rev() {
        for place in (0..64).step_by(WINDOW as usize).rev() {
            for _ in 0..WINDOW {
                result = times(&result, &result)?;
            }
            let digit = (limb >> place) as usize % (1 << WINDOW);
            while powers.len() < digit {
                powers.push(times(&powers[powers.len() - 1], base)?);
            }
            if digit > 0 {
                result = times(&result, &powers[digit - 1])?;
            }
        }
    }
    Ok(result)
}

#[cfg(all(test, feature = "gmp"))]
mod tests {
    use super::*;
    use crate::number::Native;

    #[test]
    fn the_steps_give_what_one_call_gives() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut long = |limbs: usize| Native::from_limbs(&(0..limbs).map(|_| random.u64(..)).collect::<Vec<_>>());
        for base in [Native::of(3), Native::of(-12), long(3)] {
            let exponent = (2 * LONG_BITS / base.bit_length()) as u32 | 1;
            assert_eq!(power(&base, exponent).unwrap(), base.power(exponent));
        }
        for n in [500_002, 500_003] {
            assert_eq!(factorial::<Native>(n).unwrap(), Native::factorial_of(n));
        }
        for modulus in [long(300), Native::of(1).shifted_up(19_999)] {
            let (base, exponent) = (long(299).shifted_up(1).plus(&Native::of(1)), long(13));
            assert_eq!(modular_power(&base, &exponent, &modulus).unwrap(), base.modular_power(&exponent, &modulus));
        }
    }
}
