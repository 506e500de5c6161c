//! The kernel in plain Rust, for every processor.

use super::{DIGIT_BITS, Digit, Kernel, LANES, MASK};

pub static KERNEL: Kernel = Kernel { add, add_twice, scale_add, ones };

fn add(a: &mut [Digit], b: &[Digit]) {
    let mut carries = [0; LANES];
    for (a, b) in a.iter_mut().zip(b) {
        for (lane, carry) in carries.iter_mut().enumerate() {
            let sum = a.0[lane] + b.0[lane] + *carry;
            (a.0[lane], *carry) = (sum & MASK, sum >> DIGIT_BITS);
        }
    }
}

fn add_twice(a: &mut [Digit], b: &mut [Digit], c: &[Digit]) {
    add(a, b);
    add(b, c);
}

fn scale_add(a: &mut [Digit], root: i64, b: Option<&[Digit]>) {
    let mut carries = [0i128; LANES];
    for (index, a) in a.iter_mut().enumerate() {
        let b = b.map_or(Digit::default(), |b| b[index]);
        for (lane, carry) in carries.iter_mut().enumerate() {
            let sum = i128::from(a.0[lane] as i64) * i128::from(root) + i128::from(b.0[lane]) + *carry;
            (a.0[lane], *carry) = (sum as u64 & MASK, sum >> DIGIT_BITS);
        }
    }
}

fn ones(digits: &[Digit]) -> [u64; LANES] {
    digits
        .iter()
        .fold([0; LANES], |sums, digit| std::array::from_fn(|lane| sums[lane] + u64::from(digit.0[lane].count_ones())))
}
