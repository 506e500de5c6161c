//! Random whole programs: the term against `direct`.

use crate::generator::{Generator, bracketed};
use crate::harness::{engine, item, outcomes, rounds};
use dioterm::{Arguments, Engine, ErrorKind, EvalOptions, Item, Method, Program};
use std::collections::BTreeMap;

/// How far a program could be compared, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    TooLarge,
    Witnesses,
    Term,
    BothUndefined,
}

fn compare(item: &Item, arguments: &Arguments, max_memory: u64) -> Result<Reach, String> {
    let mut options = EvalOptions::default();
    (options.max_bits, options.max_memory, options.threads) = (Some(1 << 28), Some(max_memory), Some(1));
    let expected = item.eval(arguments, &engine(Engine::Direct));
    match (item.eval(arguments, &options), expected) {
        (Ok(term), Ok(direct)) if term == direct => Ok(Reach::Term),
        (Err(term), Err(direct)) if term.kind() == ErrorKind::Undefined && direct.kind() == term.kind() => {
            Ok(Reach::BothUndefined)
        }
        (Err(error), Err(_)) | (_, Err(error)) if error.kind() == ErrorKind::Limit => Ok(Reach::TooLarge),
        (Err(term), Ok(_)) if term.kind() == ErrorKind::Limit => match item.check(arguments, &options) {
            Ok(_) => Ok(Reach::Witnesses),
            Err(error) if error.kind() == ErrorKind::Limit => Ok(Reach::TooLarge),
            Err(error) => Err(error.to_string()),
        },
        (term, direct) => Err(format!("term: {term:?}\ndirect: {direct:?}")),
    }
}

/// Whether the printed formula gives the value node by node, and not only as `stream` makes it. None if there is no value.
fn by_nodes(item: &Item, arguments: &Arguments) -> Result<Option<bool>, String> {
    let mut options = engine(if cfg!(feature = "gmp") { Engine::Gmp } else { Engine::Portable });
    options.max_memory = Some(1 << 23);
    match (item.eval(arguments, &options), item.eval(arguments, &engine(Engine::Direct))) {
        (Ok(term), Ok(direct)) if term == direct => Ok(Some(true)),
        (Err(error), Ok(_)) if error.kind() == ErrorKind::Limit => Ok(Some(false)),
        (Err(_), Err(_)) => Ok(None),
        (_, Err(error)) if error.kind() == ErrorKind::Limit => Ok(None),
        (term, direct) => Err(format!("node by node: {term:?}\ndirect: {direct:?}")),
    }
}

/// None if it is refused for a root that would lose points.
fn unless_refused(source: &str) -> Option<Item> {
    let is_refused = Program::parse(source).is_err_and(|error| error.message().contains("such a root has no term"));
    (!is_refused).then(|| item(source))
}

/// How many programs got how far, each by the weaker of its two comparisons. None may differ.
fn tally(programs: u64, method: Method, max_memory: u64, generator: fn(u64) -> Generator) -> BTreeMap<Reach, u64> {
    tally_of(programs, &format!("{method:?}"), |item| item.with_method(method), max_memory, generator)
}

fn tally_of(
    programs: u64,
    label: &str,
    variant: impl Fn(Item) -> Item,
    max_memory: u64,
    generator: fn(u64) -> Generator,
) -> BTreeMap<Reach, u64> {
    let (mut tally, mut faults, mut values, mut printed) = (BTreeMap::new(), Vec::new(), 0, 0);
    for seed in 0..programs {
        let (source, arguments) = generator(seed).program();
        let source = if seed % 3 > 0 && source.contains("in Z") {
            format!("edition 2 {}", bracketed(&source))
        } else {
            bracketed(&source)
        };
        let Some(item) = unless_refused(&source).map(&variant) else { continue };
        let grid = item.arguments(&arguments.split(' ').collect::<Vec<_>>()).unwrap();
        let compared = grid.map(|arguments| {
            let reach = by_nodes(&item, &arguments).and_then(|is_printed| {
                (values, printed) =
                    (values + u64::from(is_printed.is_some()), printed + u64::from(is_printed == Some(true)));
                compare(&item, &arguments, max_memory)
            });
            reach.map_err(|fault| format!("{:?}\n{fault}", arguments.pairs()))
        });
        match compared.collect::<Result<Vec<Reach>, String>>() {
            Ok(reaches) => *tally.entry(reaches.into_iter().min().unwrap()).or_default() += 1,
            Err(fault) => faults.push(format!("seed {seed}: {}\n{fault}", source.lines().last().unwrap())),
        }
    }
    println!("{programs} programs by {label}: {tally:?}; {printed} of {values} values node by node");
    assert!(faults.is_empty(), "{} programs differ:\n{}", faults.len(), faults[..faults.len().min(12)].join("\n\n"));
    assert!(2 * printed >= values, "{label}: only {printed} of {values} values node by node");
    tally
}

/// `DIO_EFFORT=40` runs 20,000 programs.
#[test]
fn cubes_agree_with_enumeration() {
    let programs = rounds(500);
    let tally = tally(programs, Method::Cube, 1 << 20, Generator::new);
    assert!(tally[&Reach::Term] > programs * 2 / 3 && tally[&Reach::Witnesses] > 0, "{tally:?}");
}

/// A third of them have one count, a third two, and a third three, each inside the last.
#[test]
fn layers_agree_with_enumeration() {
    let programs = rounds(500);
    let tally = tally(programs, Method::Layers, 1 << 26, |seed| Generator::nesting(seed, 1 + (seed % 3) as u32));
    let (by_term, defined) = (tally[&Reach::Term], programs - tally[&Reach::BothUndefined]);
    assert!(by_term * 100 > defined * 95, "{tally:?}");
}

#[test]
fn the_default_method_agrees_with_enumeration() {
    let programs = rounds(200);
    let tally = tally(programs, Method::Auto, 1 << 22, |seed| Generator::nesting(!seed, 1 + (seed % 2) as u32));
    assert!(tally[&Reach::Term] > programs * 2 / 3, "{tally:?}");
}

/// Two thirds of them are in edition 2.
#[test]
fn every_form_agrees_with_enumeration() {
    // A cube around a count takes long to expand, and is never evaluated.
    for (method, programs, max_memory, share) in
        [(Method::Layers, 300, 1 << 26, 90), (Method::Auto, 150, 1 << 24, 80), (Method::Cube, 50, 1 << 20, 30)]
    {
        let programs = rounds(programs);
        let generator = if method == Method::Auto {
            |seed: u64| Generator::with_all_forms(!seed)
        } else {
            Generator::with_all_forms
        };
        let tally = tally(programs, method, max_memory, generator);
        assert!(tally[&Reach::Term] * 100 > (programs - tally[&Reach::BothUndefined]) * share, "{tally:?}");
    }
}

#[test]
fn short_terms_agree_with_enumeration() {
    let generators: [fn(u64) -> Generator; 3] =
        [Generator::new, |seed| Generator::nesting(seed, 1 + (seed % 2) as u32), Generator::with_all_forms];
    for (method, generator) in [Method::Cube, Method::Layers, Method::Auto].into_iter().zip(generators) {
        let (programs, short) = (rounds(50), |item: Item| item.with_method(method).shortened());
        let tally = tally_of(programs, &format!("short {method:?}"), short, 1 << 24, generator);
        assert!(tally[&Reach::Term] > programs / 2, "{tally:?}");
    }
}

fn enumerated(item: &Item, arguments: &str) -> Vec<Result<String, ErrorKind>> {
    outcomes(item, arguments, &engine(Engine::Direct))
        .into_iter()
        .map(|outcome| outcome.map_err(|error| error.kind()))
        .collect()
}

#[test]
fn edition_1_warns_wherever_edition_2_differs() {
    let (mut silent, mut differing) = (0, 0);
    for seed in 0..rounds(1500) {
        let (source, arguments) = Generator::with_all_forms(seed).program();
        let (first, second) = (item(&bracketed(&source)), unless_refused(&format!("edition 2 {}", bracketed(&source))));
        let has_warned = first.warnings().iter().any(|warning| warning.to_string().contains("edition 2"));
        let differs = second.is_none_or(|second| enumerated(&first, &arguments) != enumerated(&second, &arguments));
        assert!(has_warned || !differs, "{}", source.lines().last().unwrap());
        (silent, differing) = (silent + u64::from(!has_warned), differing + u64::from(differs));
    }
    assert!(silent > rounds(400) && differing > rounds(40), "{silent} {differing}");
}

/// The parser takes a quotient that is plainly whole, or an exponent or a bound that is plainly natural, for an integer's.
/// `direct` would share a fault in that, so each is hidden from the parser by a summand 0.
#[test]
fn what_is_plain_to_the_parser_is_true() {
    for seed in 0..rounds(1500) {
        let (source, arguments) = Generator::with_all_forms(seed).program();
        let hidden = source.replace('‹', "(0*same(0) + ").replace('›', ")");
        let values = |source| unless_refused(&format!("edition 2 {source}")).map(|item| enumerated(&item, &arguments));
        let [Some(plain), Some(hidden)] = [bracketed(&source), hidden].map(values) else { continue };
        assert!(
            plain == hidden || hidden.contains(&Err(ErrorKind::Invalid)),
            "{}\n{plain:?} {hidden:?}",
            source.lines().last().unwrap()
        );
    }
}

#[test]
fn the_meaning_among_the_steps_reads_back_with_the_same_values() {
    let mut compared = 0;
    for seed in 0..rounds(60) {
        let (source, arguments) = Generator::with_all_forms(seed).program();
        let Some(original) = unless_refused(&format!("edition 2 {}", bracketed(&source))) else { continue };
        let Ok(steps) = original.with_method(Method::Layers).steps(false) else { continue };
        let (meaning, rest) = steps.split_once("== Core ==").unwrap();
        assert!(rest.contains("== Plan ==") && rest.contains("== Term =="));
        let meaning = meaning.trim_start_matches("== Meaning ==");
        assert_eq!(enumerated(&item(meaning), &arguments), enumerated(&original, &arguments), "{meaning}");
        compared += 1;
    }
    assert!(compared > rounds(50), "{compared}");
}
