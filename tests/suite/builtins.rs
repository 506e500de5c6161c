//! The built-ins against naive definitions, on every engine and as pure terms.

use crate::harness::{dio, engine, item, outcomes, term_engines, values};
use dioterm::{Engine, ErrorKind, EvalOptions};
use num_bigint::BigInt;

type Naive = fn(i64, i64) -> Option<i64>;

fn floor_div(a: i64, b: i64) -> Option<i64> {
    (b != 0).then(|| (a as f64 / b as f64).floor() as i64)
}

fn pascal(a: i64, b: i64) -> i64 {
    if b == 0 || a == 0 { i64::from(b == 0) } else { pascal(a - 1, b - 1) + pascal(a - 1, b) }
}

fn bits(a: i64) -> Option<Vec<i64>> {
    (a >= 0).then(|| (0..20).filter(|place| a >> place & 1 == 1).collect())
}

/// Each with the largest argument that is tried.
const NAIVE: [(&str, i64, Naive); 16] = [
    ("A // B", 9, floor_div),
    ("A mod B", 9, |a, b| Some(a - b * floor_div(a, b)?)),
    ("A^B", 6, |a, b| (b >= 0).then(|| (0..b).map(|_| a).product())),
    ("A!", 7, |a, _| (a >= 0).then(|| (1..=a).product())),
    ("binomial(A, B)", 11, |a, b| (a >= 0 && b >= 0).then(|| pascal(a, b))),
    ("gcd(A, B)", 18, |a, b| Some((1..=a.abs().max(b.abs())).rfind(|d| a % d == 0 && b % d == 0).unwrap_or(0))),
    ("nu2(A)", 130, |a, _| bits(a)?.first().copied()),
    ("hw(A)", 13, |a, _| Some(bits(a)?.len() as i64)),
    ("bitlen(A)", 12, |a, _| Some(bits(a)?.last().map_or(0, |top| top + 1))),
    ("isqrt(A)", 150, |a, _| (0..=a).rfind(|root| root * root <= a)),
    ("monus(A, B)", 5, |a, b| Some(if a > b { a - b } else { 0 })),
    ("min(A, B)", 5, |a, b| Some(if a < b { a } else { b })),
    ("max(A, B)", 5, |a, b| Some(if a < b { b } else { a })),
    ("abs(A)", 5, |a, _| Some(if a < 0 { -a } else { a })),
    ("gcd(A, B, 6) + max(A, B, 1)", 6, |a, b| {
        Some((1..=6).rfind(|d| [a, b, 6].iter().all(|x| x % d == 0))? + a.max(b).max(1))
    }),
    ("bitand(A, B)", 12, |a, b| {
        bits(b).and_then(|of_b| Some(bits(a)?.iter().filter(|bit| of_b.contains(bit)).map(|bit| 1 << bit).sum()))
    }),
];

fn verify(template: &str, most: i64, naive: Naive, options: &EvalOptions) {
    let item = item(&format!("def f(a, b) = {}", template.replace('A', "(a - 3)").replace('B', "(b - 3)")));
    let most_b = if template.contains('B') { most } else { -3 };
    let expected = (-3..=most).flat_map(|a| (-3..=most_b).map(move |b| (a, b)));
    for (outcome, (a, b)) in
        outcomes(&item, &format!("a=0..{} b=0..{}", most + 3, most_b + 3), options).into_iter().zip(expected)
    {
        let expected = naive(a, b).map(|value| value.to_string()).ok_or(ErrorKind::Undefined);
        assert_eq!(outcome.map_err(|error| error.kind()), expected, "{template} at {a}, {b} with {options:?}");
    }
}

#[test]
fn every_engine_has_the_same_built_ins() {
    for chosen in term_engines().into_iter().chain([Engine::Direct]) {
        NAIVE.into_iter().for_each(|(template, most, naive)| verify(template, most, naive, &engine(chosen)));
    }
}

#[test]
fn pure_terms_are_right_on_the_whole_domain() {
    let mut options = EvalOptions::default();
    options.pure = true;
    NAIVE[..15].iter().for_each(|&(template, most, naive)| verify(template, most, naive, &options));
}

/// The pure bitand is a count, and the pure hw of its W is out of reach. So the count is tested, and hw above.
#[test]
fn the_count_behind_the_pure_bitand_is_right() {
    let run = dio(&["eval", "src/std/terms.dio", "--def", "pure_bitand", "a=0..7", "b=0..7", "--format", "json"]);
    assert_eq!(run.values(), values(&item("bitand(a, b)"), "a=0..7 b=0..7", &engine(Engine::Direct)));
}

#[test]
fn a_pure_term_holds_no_built_in_and_parses_again() {
    let all = "binomial(a, b) + gcd(a, b) + nu2(a) + hw(a) + bitlen(a) + bitand(a, b) + a! + isqrt(a) + min(a, b) + abs(a - b) + G(2, a, b)";
    for source in [&["fixtures/omega.dio"][..], &["fixtures/prime.dio"], &["-e", all]] {
        let text = dio(&[&["compile", "--pure", "--to", "text"], source].concat()).success();
        let code: Vec<&str> = text.lines().filter(|line| !line.starts_with('#')).collect();
        let defined: Vec<&str> = code.iter().filter_map(|line| line.strip_prefix("def ")?.split('(').next()).collect();
        for word in code
            .iter()
            .flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'))
            .filter(|word| word.starts_with(char::is_alphabetic))
        {
            assert!(["def", "for", "mod", "n", "a", "b"].contains(&word) || defined.contains(&word), "{word}");
        }
        assert!(!code.concat().replace("!=", "").contains(['!', '{']));
        assert!(item(&text).explain(None, false).unwrap().counts.is_empty());
    }
}

#[test]
fn modular_powers_are_never_formed() {
    let (exponent, modulus): (BigInt, BigInt) = ((BigInt::from(1) << 100_000) + 1, BigInt::from(10).pow(30) + 57);
    let power = |modulus: &BigInt| BigInt::from(3).modpow(&exponent, modulus);
    let residue = power(&modulus);
    let cases = [
        ("3^(2^n + 1) mod m", residue.clone()),
        ("(3^(2^n + 1) // 1000) mod m", power(&(&modulus * 1000)) / 1000),
        ("(5*3^(2^n + 1) + 1) mod m", (&residue * 5 + 1) % &modulus),
        ("(-3)^(2^n + 1) mod (-m)", -&residue),
        ("hw(bitand(3^(2^n + 1) mod m, m))", (&residue & &modulus).magnitude().count_ones().into()),
    ];
    for ((source, expected), chosen) in
        cases.iter().flat_map(|case| term_engines().into_iter().map(move |chosen| (case, chosen)))
    {
        assert_eq!(
            values(&item(source), &format!("n=100000 m={modulus}"), &engine(chosen)),
            expected.to_string(),
            "{source}"
        );
    }
}

#[test]
fn folding_does_not_hide_an_undefined_value() {
    for source in [
        "0*(1 // n)",
        "1 // n - 1 // n",
        "1^(n - 1)",
        "(1 // n)^0",
        "def g(n >= 1) = 5\ndef f(n) = 0*g(n)",
        "min(0, nu2(n))",
    ] {
        assert_eq!(
            outcomes(&item(source), "n=0", &engine(Engine::Auto))[0].as_ref().unwrap_err().kind(),
            ErrorKind::Undefined,
            "{source}"
        );
    }
}

/// It has six million bits.
#[cfg(feature = "gmp")]
#[test]
fn a_large_binomial_fits_the_memory_that_it_needs() {
    let run = dio(&["eval", "-e", "bitlen(binomial(2n, n))", "n=3000000", "--max-memory", "8M", "--format", "json"]);
    assert_eq!(run.values(), "5999989");
}
