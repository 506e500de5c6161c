//! The kernel on AVX2, one digit of all four numbers to a vector.
#![allow(unsafe_code)]

use super::{Digit, Kernel, LANES, MASK};
use std::arch::x86_64::*;

pub fn detect() -> Option<&'static Kernel> {
    // SAFETY: these functions need AVX2 and nothing else, and are handed out only where it is present.
    static KERNEL: Kernel = Kernel {
        add: |a, b| unsafe { add(a, b) },
        add_twice: |a, b, c| unsafe { add_twice(a, b, c) },
        scale_add: |a, root, b| unsafe { scale_add(a, root, b) },
        ones: |digits| unsafe { ones(digits) },
    };
    is_x86_feature_detected!("avx2").then_some(&KERNEL)
}

#[inline(always)]
fn vector(digit: Digit) -> __m256i {
    // SAFETY: both types are 32 bytes, and every bit pattern is valid for each.
    unsafe { std::mem::transmute(digit) }
}

#[inline(always)]
fn digit(vector: __m256i) -> Digit {
    // SAFETY: as in `vector`.
    unsafe { std::mem::transmute(vector) }
}

/// `a + b + carry`. Left to itself the compiler adds the carry first, which makes the chain of carries half as long again.
#[inline]
#[target_feature(enable = "avx2")]
fn carry_last(a: __m256i, b: __m256i, carry: __m256i) -> __m256i {
    let mut sum = _mm256_add_epi64(a, b);
    // SAFETY: there is no instruction; the compiler only loses sight of the value.
    unsafe { std::arch::asm!("/* {0} */", inout(ymm_reg) sum, options(pure, nomem, nostack, preserves_flags)) };
    _mm256_add_epi64(sum, carry)
}

#[inline]
#[target_feature(enable = "avx2")]
fn add_with_carry(a: Digit, b: Digit, carry: &mut __m256i) -> Digit {
    let sum = carry_last(vector(a), vector(b), *carry);
    *carry = _mm256_srli_epi64::<63>(sum);
    digit(_mm256_and_si256(sum, _mm256_set1_epi64x(MASK as i64)))
}

#[target_feature(enable = "avx2")]
fn add(a: &mut [Digit], b: &[Digit]) {
    let mut carry = _mm256_setzero_si256();
    for (a, b) in a.iter_mut().zip(b) {
        *a = add_with_carry(*a, *b, &mut carry);
    }
}

/// The two carry chains are independent, so they run side by side.
#[target_feature(enable = "avx2")]
fn add_twice(a: &mut [Digit], b: &mut [Digit], c: &[Digit]) {
    let (mut first, mut second) = (_mm256_setzero_si256(), _mm256_setzero_si256());
    for ((a, b), c) in a.iter_mut().zip(b).zip(c) {
        *a = add_with_carry(*a, *b, &mut first);
        *b = add_with_carry(*b, *c, &mut second);
    }
}

/// AVX2 multiplies 32 bits by 32, so a digit goes in two halves. A negative root uses -a = (not a) + 1.
#[target_feature(enable = "avx2")]
fn scale_add(a: &mut [Digit], root: i64, b: Option<&[Digit]>) {
    let (size, low_half) = (_mm256_set1_epi64x(root.abs()), _mm256_set1_epi64x(0xffff_ffff));
    let (flip, mut carry) =
        (_mm256_set1_epi64x(if root < 0 { MASK as i64 } else { 0 }), _mm256_set1_epi64x((-root).max(0)));
    let mut step = |a: &mut Digit, b: __m256i| {
        let x = _mm256_xor_si256(vector(*a), flip);
        // Below 2^62 + 2^63 + 2^31, so the whole of b fits here.
        let low = carry_last(_mm256_mul_epu32(x, size), b, carry);
        let high = _mm256_add_epi64(_mm256_mul_epu32(_mm256_srli_epi64::<32>(x), size), _mm256_srli_epi64::<32>(low));
        carry = _mm256_srli_epi64::<31>(high);
        *a = digit(_mm256_or_si256(
            _mm256_and_si256(low, low_half),
            _mm256_srli_epi64::<1>(_mm256_slli_epi64::<33>(high)),
        ));
    };
    match b {
        Some(b) => a.iter_mut().zip(b).for_each(|(a, b)| step(a, vector(*b))),
        None => a.iter_mut().for_each(|a| step(a, _mm256_setzero_si256())),
    }
}

/// The ones of each lane, by looking up each half byte (Muła's method).
#[inline]
#[target_feature(enable = "avx2")]
fn lane_ones(bits: __m256i) -> __m256i {
    let table = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    let look_up = |halves| _mm256_shuffle_epi8(table, _mm256_and_si256(halves, _mm256_set1_epi8(0x0f)));
    _mm256_sad_epu8(_mm256_add_epi8(look_up(bits), look_up(_mm256_srli_epi16::<4>(bits))), _mm256_setzero_si256())
}

/// Adds a and b into `sum` bit by bit, and returns the carries.
#[inline]
#[target_feature(enable = "avx2")]
fn carry_save(sum: &mut __m256i, a: __m256i, b: __m256i) -> __m256i {
    let either = _mm256_xor_si256(a, b);
    let carries = _mm256_or_si256(_mm256_and_si256(a, b), _mm256_and_si256(either, *sum));
    *sum = _mm256_xor_si256(either, *sum);
    carries
}

/// Harley and Seal: carry-save adders turn eight vectors into one whose bits count eight each.
#[target_feature(enable = "avx2")]
fn ones(digits: &[Digit]) -> [u64; LANES] {
    let [mut units, mut twos, mut fours, mut total] = [_mm256_setzero_si256(); 4];
    let (blocks, rest) = digits.as_chunks::<8>();
    for block in blocks {
        let mut pair = |index: usize| carry_save(&mut units, vector(block[index]), vector(block[index + 1]));
        let (first, second) = (carry_save(&mut twos, pair(0), pair(2)), carry_save(&mut twos, pair(4), pair(6)));
        total = _mm256_add_epi64(total, lane_ones(carry_save(&mut fours, first, second)));
    }
    for bits in [fours, twos, units] {
        total = _mm256_add_epi64(_mm256_add_epi64(total, total), lane_ones(bits));
    }
    digit(rest.iter().fold(total, |total, &last| _mm256_add_epi64(total, lane_ones(vector(last))))).0
}
