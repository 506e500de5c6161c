//! Random whole programs: the term against `direct`.

use crate::generator::Generator;
use crate::harness::{engine, item, rounds};
use dioterm::{Arguments, Engine, ErrorKind, EvalOptions, Item};
use std::collections::BTreeMap;

/// How far a program could be compared, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    TooLarge,
    Witnesses,
    Term,
    BothUndefined,
}

fn compare(item: &Item, arguments: &Arguments) -> Result<Reach, String> {
    let mut options = EvalOptions::default();
    (options.max_bits, options.max_memory, options.threads) = (Some(1 << 28), Some(1 << 20), Some(1));
    let expected = item.eval(arguments, &engine(Engine::Direct));
    match (item.eval(arguments, &options), expected) {
        (Ok(term), Ok(direct)) if term == direct => Ok(Reach::Term),
        (Err(term), Err(direct)) if term.kind() == ErrorKind::Undefined && direct.kind() == term.kind() => {
            Ok(Reach::BothUndefined)
        }
        (Err(term), Err(_)) if term.kind() == ErrorKind::Limit => Ok(Reach::TooLarge),
        (Err(term), Ok(_)) if term.kind() == ErrorKind::Limit => match item.check(arguments, &options) {
            Ok(_) => Ok(Reach::Witnesses),
            Err(error) if error.kind() == ErrorKind::Limit => Ok(Reach::TooLarge),
            Err(error) => Err(error.to_string()),
        },
        (term, direct) => Err(format!("term: {term:?}\ndirect: {direct:?}")),
    }
}

/// `DIO_EFFORT=40` runs 20,000 programs.
#[test]
fn terms_agree_with_enumeration() {
    let (mut tally, mut faults) = (BTreeMap::<Reach, u64>::new(), Vec::new());
    let programs = rounds(500);
    for seed in 0..programs {
        let (source, arguments) = Generator::new(seed).program();

        let item = item(&source);
        let grid = item.arguments(&arguments.split(' ').collect::<Vec<_>>()).unwrap();
        let compared = grid
            .map(|arguments| compare(&item, &arguments).map_err(|fault| format!("{:?}\n{fault}", arguments.pairs())));
        match compared.collect::<Result<Vec<Reach>, String>>() {
            Ok(reaches) => *tally.entry(reaches.into_iter().min().unwrap()).or_default() += 1,
            Err(fault) => faults.push(format!("seed {seed}: {}\n{fault}", source.lines().last().unwrap())),
        }
    }
    println!("{programs} programs, each by the weaker of its two comparisons: {tally:?}");
    assert!(faults.is_empty(), "{} programs differ:\n{}", faults.len(), faults[..faults.len().min(12)].join("\n\n"));
    assert!(tally[&Reach::Term] > programs * 2 / 3 && tally[&Reach::Witnesses] > 0, "{tally:?}");
}
