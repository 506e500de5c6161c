//! Shows that linear conditions on integers have no solution. "No" means only that no proof was found.

use crate::number::Int;
use num_bigint::BigInt;

/// Elimination can square the number of rows, so it gives up beyond this.
const MOST_ROWS: usize = 200;

/// `row[0] + row[1]*x_1 + row[2]*x_2 + ... >= 0`. Missing entries are 0.
pub type Row = Vec<i64>;

#[derive(Clone)]
pub enum Formula {
    Row(Row),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

/// Inequalities, and lists of cases of which one holds.
#[derive(Clone, Default)]
struct System<'f> {
    rows: Vec<Row>,
    choices: Vec<Vec<&'f Formula>>,
}

impl<'f> System<'f> {
    fn and(mut self, formula: &'f Formula) -> Self {
        match formula {
            Formula::Row(row) => self.rows.push(row.clone()),
            Formula::All(parts) => return parts.iter().fold(self, System::and),
            Formula::Any(cases) => self.choices.push(cases.iter().collect()),
        }
        self
    }

    fn is_plainly_impossible(&self, steps: &mut u64) -> bool {
        self.choices.iter().any(Vec::is_empty) || has_no_solution(self.rows.clone(), steps)
    }

    /// Drops the cases that cannot hold, and takes a case that is the only one left. Then it goes by cases.
    fn refute(mut self, steps: &mut u64) -> bool {
        while *steps > 0 && !self.is_plainly_impossible(steps) {
            let mut has_learnt = false;
            for mut cases in std::mem::take(&mut self.choices) {
                let with = |case| System { rows: self.rows.clone(), choices: Vec::new() }.and(case);
                cases.retain(|case| *steps == 0 || !with(case).is_plainly_impossible(steps));
                match cases[..] {
                    [] => return true,
                    [only] => (self, has_learnt) = (self.and(only), true),
                    _ => self.choices.push(cases),
                }
            }
            if !has_learnt {
                let cases = (!self.choices.is_empty()).then(|| self.choices.remove(0));
                return cases.is_some_and(|cases| cases.iter().all(|case| self.clone().and(case).refute(steps)));
            }
        }
        *steps > 0
    }
}

/// Divides by the common factor of the slopes. The variables are integers, so the constant may be rounded down.
fn tightened(mut row: Row) -> Row {
    let gcd = |a: i64, b: &i64| BigInt::from(a).common_divisor(&(*b).into()).small().unwrap_or(1);
    let common = row[1..].iter().filter(|&&slope| slope != 0).fold(0, |a, b| if a == 1 { 1 } else { gcd(a, b) });
    if common > 1 {
        row.iter_mut().for_each(|entry| *entry = entry.div_euclid(common));
    }
    row
}

fn entry(row: &Row, column: usize) -> i64 {
    row.get(column).copied().unwrap_or(0)
}

/// The sum of two rows, each times the size of the other's entry in the column. None if it overflows.
fn without(column: usize, rising: &Row, falling: &Row) -> Option<Row> {
    let (a, b) = (entry(falling, column).checked_neg()?, entry(rising, column));
    let sum = |place| entry(rising, place).checked_mul(a)?.checked_add(entry(falling, place).checked_mul(b)?);
    (0..column).map(sum).collect()
}

/// By Fourier and Motzkin's elimination, from the last variable to the first.
fn has_no_solution(mut rows: Vec<Row>, steps: &mut u64) -> bool {
    for column in (1..rows.iter().map(Vec::len).max().unwrap_or(0)).rev() {
        let [rising, falling] = [1, -1].map(|sign| {
            let has_sign = |row: &mut Row| entry(row, column).signum() == sign;
            rows.extract_if(.., has_sign).map(tightened).collect::<Vec<Row>>()
        });
        let pairs = rising.iter().flat_map(|rising| falling.iter().map(move |falling| (rising, falling)));
        let room = MOST_ROWS.saturating_sub(rows.len());
        rows.extend(pairs.take(room).filter_map(|(rising, falling)| without(column, rising, falling)));
        rows.sort_unstable();
        rows.dedup();
        *steps = steps.saturating_sub(1 + rows.len() as u64);
    }
    rows.iter().any(|row| row[0] < 0)
}

impl Formula {
    /// Whether no integers satisfy it. The work is taken off `steps`, and ends when they do.
    pub fn is_impossible(&self, steps: &mut u64) -> bool {
        System::default().and(self).refute(steps)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fastrand::Rng;

    fn formula(random: &mut Rng, depth: u32) -> Formula {
        let mut parts = |most| (0..random.usize(1..=most)).map(|_| formula(random, depth - 1)).collect();
        match depth {
            3 | 1 => Formula::All(parts(2 + depth as usize)),
            2 => Formula::Any(parts(2)),
            _ => Formula::Row((0..random.usize(2..=4)).map(|_| random.i64(-3..=3)).collect()),
        }
    }

    fn holds(formula: &Formula, point: &[i64; 4]) -> bool {
        match formula {
            Formula::Row(row) => row.iter().zip(point).map(|(slope, value)| slope * value).sum::<i64>() >= 0,
            Formula::All(parts) => parts.iter().all(|part| holds(part, point)),
            Formula::Any(parts) => parts.iter().any(|part| holds(part, point)),
        }
    }

    #[test]
    fn what_is_called_impossible_has_no_solution_in_a_box() {
        let (mut random, mut refuted) = (Rng::with_seed(1), 0);
        for _ in 0..2000 {
            let formula = formula(&mut random, 3);
            if formula.is_impossible(&mut 100_000) {
                assert!(!(0..11 * 11 * 11).any(|n| holds(&formula, &[1, n % 11 - 5, n / 11 % 11 - 5, n / 121 - 5])));
                refuted += 1;
            }
        }
        assert!(refuted > 300, "{refuted}");
    }
}
