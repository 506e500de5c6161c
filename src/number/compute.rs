//! The value of each operation, with its size estimated first.

use super::progression::scaled_progression;
use super::stepwise;
use super::{Int, Prim, SizeLimit, Tower, mod_by_ones};
use crate::error::{Diagnostic, Result};
use crate::progress::go_on;

impl Prim {
    /// The commonest cases, which need no estimate.
    fn on_words<I: Int>(self, operands: &[&I]) -> Option<i64> {
        let (a, b) = (operands[0].small()?, operands.get(1)?.small()?);
        let words = [
            (Prim::Add, i64::checked_add as fn(i64, i64) -> _),
            (Prim::Sub, i64::checked_sub),
            (Prim::Mul, i64::checked_mul),
            (Prim::Pow, |a, b| a.checked_pow(b.try_into().ok()?)),
        ];
        words.into_iter().find(|&(prim, _)| prim == self)?.1(a, b)
    }

    pub fn apply<I: Int>(self, operands: &[&I], size_limit: SizeLimit) -> Result<I> {
        if self.domains().any(|(index, domain)| !domain.admits(operands[index])) {
            return Err(Diagnostic::undefined(self.complaint()));
        }
        if let Some(value) = self.on_words(operands).filter(|_| size_limit.bits >= 128) {
            return Ok(I::of(value));
        }
        go_on()?;
        let lengths = operands.iter().map(|operand| operand.bit_length());
        let bits = if self == Prim::Mul { lengths.sum() } else { lengths.max().unwrap_or(0) };
        if !matches!(self, Prim::Hw | Prim::Bitlen | Prim::Nu2) {
            size_limit.fit(bits as f64)?;
        }
        let (a, b) = (operands[0], || operands[1]);
        Ok(match self {
            Prim::Add => a.plus(b()),
            Prim::Sub => a.minus(b()),
            Prim::Neg => a.negated(),
            Prim::Mul => match (shift_of(a), shift_of(b())) {
                (Some(shift), _) => b().shifted_up(shift),
                (_, Some(shift)) => a.shifted_up(shift),
                _ => match (run_of(a), run_of(b())) {
                    (Some(ones), _) => b().shifted_up(ones).minus(b()),
                    (_, Some(ones)) => a.shifted_up(ones).minus(a),
                    _ => a.times(b()),
                },
            },
            Prim::Div => shift_of(b()).map_or_else(|| a.floor_div(b()), |shift| a.shifted_down(shift)),
            Prim::Exact => shift_of(b()).map_or_else(|| a.exact_div(b()), |shift| a.shifted_down(shift)),
            Prim::Mod if run_of(b()).is_some() => mod_by_ones(a, b()),
            Prim::Mod => shift_of(b()).map_or_else(|| a.floor_mod(b()), |shift| a.low_bits(shift)),
            Prim::Pow => power(a, b(), size_limit)?,
            Prim::Factorial => {
                let n = Tower::of_int(a);
                stepwise::factorial(word(a, n.times(n.log2()), size_limit)?)?
            }
            Prim::Binomial if b() > a => I::of(0),
            Prim::Binomial => {
                let k = b().clone().min(a.minus(b()));
                a.choose(word(&k, binomial_bits(a, &k).max(Tower::of(a.choose_scratch(&k))), size_limit)?)
            }
            Prim::Gcd => a.common_divisor(b()),
            Prim::Nu2 => I::natural(a.factors_of_two().unwrap_or(0)),
            Prim::Hw => I::natural(a.ones()),
            Prim::Bitlen => I::natural(a.bit_length()),
            Prim::Bitand => a.and(b()),
            Prim::Isqrt => a.square_root(),
            Prim::Monus => a.minus(b()).max(I::of(0)),
            Prim::Min => a.min(b()).clone(),
            Prim::Max => a.max(b()).clone(),
            Prim::Abs => a.absolute(),
            Prim::G(r) => scaled_progression(r, &I::of(1), a, b(), size_limit)?,
        })
    }
}

/// binomial(n, k) is at most (e*n/k)^k, and at most 2^n.
fn binomial_bits<I: Int>(n: &I, k: &I) -> Tower {
    let each = n.log2() - k.log2().max(0.0) + std::f64::consts::LOG2_E;
    Tower::of_int(k).times(Tower::of(each)).min(Tower::of_int(n))
}

/// The shift that stands for a large power of two.
fn shift_of<I: Int>(value: &I) -> Option<u64> {
    if value.bit_length() > 64 { value.exact_log2() } else { None }
}

/// The k with `value == 2^k - 1`, if it is long. Below that, the general algorithms take linear time anyway.
fn run_of<I: Int>(value: &I) -> Option<u64> {
    let bits = value.bit_length();
    (bits > 512 && !value.is_below_zero() && value.factors_of_two() == Some(0) && value.ones() == bits).then_some(bits)
}

/// `count` as a machine word, if a result of `bits` bits fits.
fn word<I: Int>(count: &I, bits: Tower, size_limit: SizeLimit) -> Result<u32> {
    if bits > Tower::of(size_limit.bits as f64) {
        return Err(size_limit.refusal(bits));
    }
    count
        .as_u64()
        .and_then(|count| count.try_into().ok())
        .ok_or_else(|| SizeLimit::fixed(u32::MAX.into()).refusal(bits))
}

fn power_bits<I: Int>(base: &I, exponent: &I) -> Tower {
    Tower::of(base.log2().max(0.0)).times(Tower::of_int(exponent))
}

fn power<I: Int>(base: &I, exponent: &I, size_limit: SizeLimit) -> Result<I> {
    let odd = exponent.factors_of_two() == Some(0);
    match base.small() {
        _ if exponent.is_zero() => return Ok(I::of(1)),
        Some(-1) if !odd => return Ok(I::of(1)),
        Some(-1..=1) => return Ok(base.clone()),
        _ => {}
    }
    let bits = power_bits(base, exponent);
    match (base.exact_log2(), exponent.as_u64()) {
        (Some(log), Some(count)) if bits <= Tower::of(size_limit.bits as f64) => Ok(I::of(1).shifted_up(log * count)),
        _ => stepwise::power(base, word(exponent, bits, size_limit)?),
    }
}

/// `base^exponent mod modulus`. The power is formed only where it is not much longer than the modulus.
pub fn power_mod<I: Int>(base: &I, exponent: &I, modulus: &I, size_limit: SizeLimit) -> Result<I> {
    if modulus.is_zero() {
        return Err(Diagnostic::undefined(Prim::Mod.complaint()));
    }
    let short = Tower::of((16 * modulus.bit_length()).min(size_limit.bits) as f64);
    if exponent.is_below_zero() || power_bits(base, exponent) <= short {
        return Prim::Mod.apply(&[&Prim::Pow.apply(&[base, exponent], size_limit)?, modulus], size_limit);
    }
    // The window method keeps a table of powers, which grows with the exponent to 512 entries.
    size_limit.fit(modulus.bit_length() as f64 * (exponent.bit_length() as f64 / 16.0).clamp(4.0, 64.0))?;
    let positive = modulus.absolute();
    Ok(stepwise::modular_power(&base.floor_mod(&positive), exponent, &positive)?.floor_mod(modulus))
}
