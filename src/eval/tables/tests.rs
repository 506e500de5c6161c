//! The streamed tables against the term's own, in every bit.

use super::Tables;
use crate::eval::{Settings, evaluate_parts};
use crate::generator::Generator;
use crate::lower::{Goal, Method, Style, lower};
use crate::number::{Bits, Int, Native};
use crate::syntax::{Edition, Input, load};
use crate::term::Monomial;
use crate::term::layers::Layers;
use crate::term::recipe::{Combination, Recipe};

fn settings(threads: usize) -> Settings {
    Settings {
        streams: false,
        verifies_claims: true,
        threads,
        max_bits: 1 << 30,
        max_memory: 1 << 28,
        progress: Default::default(),
    }
}

/// The table as one number. It is summed over no axis, so that the stream holds it.
fn streamed(layers: &Layers, table: usize, entries: &[Native], threads: usize) -> Option<Native> {
    let (mut layers, mut entries) = (layers.clone(), entries.to_vec());
    entries.push(Native::of(1));
    let summand = Combination { monomials: Vec::<Monomial<usize>>::new(), tables: vec![(table, layers.numbers.len())] };
    let recipes = layers.recipes?.iter().cloned().chain([Recipe::Sum { axes: Vec::new(), summand }]).collect();
    layers.recipes = Some(recipes);
    layers.tables.push(layers.tables[table].clone());
    let mut tables = Tables::new(&layers, &entries.iter().collect::<Vec<_>>())?;
    let (sides, width, layout) = (tables.sides.clone(), u64::from(tables.width), &layers.tables[table].layout);
    let folded = tables.fold(layers.tables.len() - 1, &settings(threads)).unwrap()?;
    let mut bits = Bits::zeros(layout.iter().map(|&(axis, _)| sides[axis]).product::<u64>() * width);
    for (index, &cell) in folded.cells.iter().enumerate() {
        let coordinate = |axis| {
            folded.strides.iter().find(|own| own.0 == axis).map_or(0, |own| (index / own.1) as u64 % sides[axis])
        };
        bits.place(
            width * layout.iter().rev().fold(0, |place, &(axis, _)| place * sides[axis] + coordinate(axis)),
            cell as u64,
        );
    }
    Some(bits.to_int())
}

/// How many tables were compared, and how many were not streamed.
fn compare(source: &str, style: Style, arguments: &[i64], most_bits: u64, threads: usize) -> [u64; 2] {
    let (module, _) = load(Input::Inline(source), Edition::Two, |_| Ok(String::new())).1.unwrap();
    let Ok(lowered) = lower(&module, module.items.len() - 1, Goal { style, ..Goal::plain(Method::Layers) }) else {
        return [0; 2];
    };
    let (terms, main, mut counts) = (&lowered.terms, lowered.terms.main(), [0; 2]);
    let arguments: Vec<Native> = arguments.iter().copied().map(Native::of).collect();
    let whole = |parts: &[_]| {
        evaluate_parts(terms, main, parts, &arguments, &Settings { max_memory: 64 * most_bits, ..settings(1) })
    };
    for layers in &main.layers {
        let Some(entries) = whole(&layers.entries()).ok().filter(|entries| entries[0] <= Native::natural(most_bits))
        else {
            continue;
        };
        let Ok(expected) = whole(&layers.tables.iter().map(|layer| layer.term).collect::<Vec<_>>()) else { continue };
        for (table, expected) in expected.iter().enumerate() {
            let found = streamed(layers, table, &entries, threads);
            assert!(found.as_ref().is_none_or(|found| found == expected), "T_{} of {source}", table + 1);
            counts[usize::from(found.is_none())] += 1;
        }
    }
    counts
}

#[test]
fn the_tables_of_the_prime_are_the_terms() {
    for (source, n) in [
        (include_str!("../../../fixtures/nth-prime.dio"), 50),
        ("def f(n >= 1) = count { k <= n*bitlen(n) : primepi(k) < n }", 300),
    ] {
        let [compared, skipped] = compare(source, Style::Plain, &[n], 1 << 23, 1);
        assert!(compared >= 18 && skipped == 0, "{compared} {skipped}");
    }
}

#[test]
fn threads_and_several_tiles_change_no_bit() {
    assert_eq!(compare("count { x < n, y < n + 7 : x^2*y < 5*y^2 + n*x }", Style::Plain, &[2100], 1 << 28, 3), [2, 0]);
}

#[test]
fn the_tables_of_random_programs_are_the_terms() {
    for style in [Style::Plain, Style::Short] {
        let mut counts = [0; 2];
        for seed in 0..crate::generator::rounds(200) {
            let source = crate::generator::bracketed(&Generator::nesting(seed, 1 + (seed % 3) as u32).program().0);
            let found = compare(&source, style, &[2 + (seed % 5) as i64, 1 + (seed % 4) as i64], 1 << 18, 1);
            counts = [counts[0] + found[0], counts[1] + found[1]];
        }
        assert!(counts[0] > 1000 && counts[0] > counts[1], "{style:?} {counts:?}");
    }
}

#[test]
fn a_cell_that_is_too_narrow_is_not_streamed() {
    let (module, _) =
        load(Input::Inline("count { x < n, y < n : x*y < n }"), Edition::Two, |_| Ok(String::new())).1.unwrap();
    let terms = lower(&module, module.items.len() - 1, Goal::plain(Method::Layers)).unwrap().terms;
    let layers = &terms.main().layers[0];
    let mut entries = evaluate_parts(&terms, terms.main(), &layers.entries(), &[Native::of(40)], &settings(1)).unwrap();
    assert!(streamed(layers, 0, &entries, 1).is_some());
    // 39*39 - 39 is above 2^10.
    entries[1] = Native::of(11);
    assert_eq!(streamed(layers, 0, &entries, 1), None);
}
