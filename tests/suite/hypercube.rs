//! W and G_r against their defining sums.

use crate::harness::{dio_line, engine, item, outcomes, rounds, term_engines, values};
use dioterm::{Engine, ErrorKind, EvalOptions, Show};
use fastrand::Rng;
use num_bigint::BigInt;

/// A coefficient or a base, as text and as its value at `n`.
fn constant(random: &mut Rng, choices: &[i64], n: i64) -> (String, i64) {
    match (random.u8(..5), choices[random.usize(..choices.len())]) {
        (0, shift) => (format!("(n - {})", shift.abs()), n - shift.abs()),
        (_, value) => (format!("({value})"), value),
    }
}

/// An equation `left = 0`, with its monomials as a coefficient and a (degree, base) for each unknown.
struct Equation {
    text: String,
    monomials: Vec<(i64, Vec<(u32, i64)>)>,
}

impl Equation {
    fn random(random: &mut Rng, unknowns: usize, n: i64, is_tame: bool) -> Equation {
        let (mut texts, mut monomials) = (Vec::new(), Vec::new());
        for _ in 0..random.usize(1..=4) {
            let (mut text, coefficient) = constant(random, &[1, -1, 1, -1, 2, -3, 0, 7], n);
            let factor = |unknown| {
                let degree = [0, 0, 0, 1, 1, 2, random.u32(..=if is_tame { 2 } else { 8 })][random.usize(..7)];
                let (base_text, base) = match random.u8(..3) {
                    0 if is_tame => [("0".into(), 0), ("(-1)".into(), -1)][random.usize(..2)].clone(),
                    0 => constant(random, &[0, 1, 2, 3, -1, -2], n),
                    _ => ("1".into(), 1),
                };
                text += &format!("*x{unknown}^{degree}*{base_text}^x{unknown}");
                (degree, base)
            };
            monomials.push((coefficient, (0..unknowns).map(factor).collect()));
            texts.push(text);
        }
        Equation { text: texts.join(" + "), monomials }
    }

    fn at(&self, point: &[u32]) -> BigInt {
        let factor =
            |(&(degree, base), &x): (&(u32, i64), &u32)| BigInt::from(x).pow(degree) * BigInt::from(base).pow(x);
        self.monomials.iter().map(|(c, factors)| factors.iter().zip(point).map(factor).product::<BigInt>() * c).sum()
    }
}

/// P at each point, the first unknown running fastest.
fn polynomial_values(equations: &[Equation], sides: &[u32]) -> Vec<BigInt> {
    let point = |mut number: u32| {
        let coordinate = |&side: &u32| {
            let x = number % side;
            number /= side;
            x
        };
        sides.iter().map(coordinate).collect::<Vec<_>>()
    };
    (0..sides.iter().product())
        .map(point)
        .map(|point| equations.iter().map(|equation| equation.at(&point).pow(2)).sum())
        .collect()
}

fn defining_sum(values: &[BigInt], u: u64) -> BigInt {
    match values {
        [] => BigInt::ZERO,
        [value] => ((BigInt::from(1) << u) - 1) * ((BigInt::from(1) << u) - value + 1),
        _ => {
            let (low, high) = values.split_at(values.len() / 2);
            defining_sum(low, u) + (defining_sum(high, u) << (2 * u * low.len() as u64))
        }
    }
}

fn unchecked(chosen: Engine, show: Show) -> EvalOptions {
    let mut options = engine(chosen);
    (options.show, options.unchecked) = (show, true);
    options
}

/// One random system on this box, with a u that works and one that may be too small.
fn verify(random: &mut Rng, sides: &[u32], is_tame: bool, engines: &[Engine]) {
    let n = random.i64(0..4);
    let equations: Vec<Equation> =
        (0..random.usize(1..=2)).map(|_| Equation::random(random, sides.len(), n, is_tame)).collect();
    let polynomial = polynomial_values(&equations, sides);
    let least = polynomial.iter().map(BigInt::bits).max().unwrap_or(0).max(1);
    let zeros = polynomial.iter().filter(|value| value.bits() == 0).count().to_string();
    let is_cube = sides.iter().all(|&side| side == sides[0]);
    let declare = |(index, side)| if is_cube { format!("x{index}") } else { format!("x{index} < {side}") };
    let unknowns: Vec<String> = sides.iter().enumerate().map(declare).collect();
    let conditions: Vec<String> = equations.iter().map(|equation| format!("0 = {}", equation.text)).collect();
    let arguments = format!("n={n}");

    for u in [least + random.u64(..3), random.u64(1..=least)] {
        let source = format!(
            "def f(n) = count {{ {} : {} }} with t = {}, u = {u}",
            unknowns.join(", "),
            conditions.join(", "),
            sides[0]
        );
        let (item, w) = (item(&source), defining_sum(&polynomial, u));
        assert_eq!(values(&item, &arguments, &engine(Engine::Direct)), zeros, "{source} at {arguments}");
        for &chosen in engines {
            let context = format!("{source} at {arguments} on {chosen:?}");
            assert!(values(&item, &arguments, &unchecked(chosen, Show::W)) == w.to_string(), "{context}");
            let weight = outcomes(&item, &arguments, &unchecked(chosen, Show::Weight)).remove(0).ok();
            assert_eq!(weight, (w >= BigInt::ZERO).then(|| w.magnitude().count_ones().to_string()), "{context}");
            match outcomes(&item, &arguments, &engine(chosen)).remove(0) {
                Ok(count) => assert!(u >= least && count == zeros, "{context}"),
                Err(error) => {
                    assert_eq!((error.kind(), u < least), (ErrorKind::Refuted, true), "{context}");
                    assert!(
                        error.to_string().contains(&format!("least u that works here is {least};")),
                        "{context}\n{error}"
                    );
                }
            }
        }
    }
}

#[test]
fn every_engine_computes_the_defining_sum() {
    for seed in 0..rounds(250) {
        let mut random = Rng::with_seed(seed);
        let unknowns = random.usize(1..=4);
        let mut sides = vec![random.u32(0..=[9, 7, 5, 4][unknowns - 1]); unknowns];
        if random.bool() {
            sides.iter_mut().for_each(|side| *side = random.u32(0..6));
        }
        verify(&mut random, &sides, false, &term_engines());
    }
}

/// Boxes of many tiles, so that every kind of stepping is used: long first sides, many short ones, and large roots.
#[test]
fn streaming_is_exact_across_tiles() {
    for seed in 0..rounds(48) {
        let mut random = Rng::with_seed(seed);
        let (sides, is_tame) = match seed % 6 {
            0 => (vec![random.u32(2000..5000)], true),
            1 => (vec![random.u32(300..700), random.u32(2..9)], true),
            2 => ((0..9).map(|_| random.u32(1..=4)).collect(), true),
            3 => (vec![random.u32(20..70), random.u32(10..30)], false),
            4 => (vec![random.u32(100..250)], false),
            _ => ((0..4).map(|_| random.u32(3..=9)).collect(), false),
        };
        verify(&mut random, &sides, is_tame, &[Engine::Stream]);
    }
}

#[test]
fn threads_do_not_change_the_weight() {
    for (source, arguments) in [
        ("count { x, y : x^2 - n*y = 1 } with t = n + 1, u = n + 5", "n=479,480"),
        ("count { x, y : 3^x - 2^y = 1 } with t = n, u = 4n", "n=257"),
        ("sum { 1 <= d <= n : d | n } (d)", "n=48"),
        ("count { x < n, y < 3 : x mod 1000 = y }", "n=30011"),
    ] {
        let item = item(source);
        for threads in [1, 2, 3, 7] {
            let mut options = EvalOptions::default();
            options.threads = Some(threads);
            assert_eq!(
                values(&item, arguments, &options),
                values(&item, arguments, &engine(Engine::Direct)),
                "{source}"
            );
        }
    }
}

#[test]
fn progressions_equal_their_defining_sums() {
    for r in (0..=12).chain([40]) {
        let item = item(&format!("def g(q, t) = G({r}, q - 3, t - 1)"));
        let sum = |q: i64, t: u32| {
            (0..t.saturating_sub(1)).map(|j| BigInt::from(j).pow(r) * BigInt::from(q - 3).pow(j)).sum::<BigInt>()
        };
        let expected: Vec<String> = (0..=8).flat_map(|q| (0..=7).map(move |t| sum(q, t).to_string())).collect();
        for (chosen, pure) in term_engines()
            .into_iter()
            .map(|chosen| (chosen, false))
            .chain([(Engine::Auto, true), (Engine::Direct, false)])
        {
            let mut options = engine(chosen);
            options.pure = pure;
            assert_eq!(
                values(&item, "q=0..8 t=0..7", &options),
                expected.join(" "),
                "r = {r}, {chosen:?}, pure: {pure}"
            );
        }
    }
}

#[test]
fn equal_exponentials_are_one_monomial() {
    let monomials = |left: &str| {
        item(&format!("count {{ x < 4 : {left} = n }} with nonnegative")).explain(None, false).unwrap().counts[0]
            .monomials
    };
    assert_eq!(monomials("2^(2x) + 4^x + (2^x)^2 + 2^x*2^x"), 2);
    assert_eq!(monomials("n^(2x) - (n^2)^x + (-1)^x*(-1)^x + 1^x"), 1);
}

#[test]
fn a_sum_of_squares_is_not_squared_again() {
    let w = |condition: &str| {
        values(
            &item(&format!("count {{ x, y : {condition} }} with t = 3, u = 9")),
            "",
            &unchecked(Engine::Auto, Show::W),
        )
    };
    assert_eq!(w("(x - 1)^2 + y^4 = 0"), w("x = 1, y^2 = 0"));
    assert_ne!(w("(x - 1)^2 + y^4 = 0"), w("0 = (x - 1)^2 + y^4"));
}

/// W has 4.8e10 bits, or 6 GB.
#[test]
fn pi_of_6_comes_from_the_papers_term_in_little_memory() {
    assert_eq!(dio_line("eval fixtures/pi.dio n=6 --max-memory 16M --format json").values(), "3");
}
