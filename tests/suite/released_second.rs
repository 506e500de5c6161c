//! What the second release added keeps working. Nothing here may change to suit a later release.

use crate::harness::{Case, dio_line, root};
use dioterm::{
    Arguments, BigInt, CompileOptions, Edition, Error, ErrorKind, EvalOptions, Item, Method, Program, Show, SourceSpan,
    Target, batch,
};
use std::path::Path;

const TAU: &str = "tau(n >= 1) = count { d | n }";

#[test]
fn a_program_for_the_second_release_runs() -> Result<(), Error> {
    assert_eq!((Edition::default(), Method::default()), (Edition::One, Method::Auto));
    let (options, half) = (EvalOptions::default(), Edition::Two.parse("2*(n/2)")?.item(None)?);
    assert_eq!(half.value(&half.at([3])?, &options)?, BigInt::from(3));
    let tau: Item = Edition::One.read("tau.dio", TAU.as_bytes())?.item(None)?;
    let six: Arguments = tau.at([BigInt::from(6)])?;
    for method in [Method::Auto, Method::Cube, Method::Layers] {
        let item: Item = tau.with_method(method).shortened();
        assert_eq!(batch(|| item.value(&six, &options))??, BigInt::from(4));
    }
    assert_eq!(tau.with_method(Method::Layers).explain(None, false)?.counts[0].method, Method::Layers);
    let small: Vec<Arguments> = tau.small_arguments()?;
    assert_eq!((small[0].pairs()[0].1.as_str(), tau.is_relation()), ("1", false));
    assert!(!tau.check(&six, &options)?.is_partial);

    let path = root().join("tests/formats/release-2/dio/fixtures/pi.dio");
    let program: Program = Edition::Two.open(&path)?;
    let (files, items): (Vec<&Path>, Vec<Item>) = (program.files().collect(), program.items().collect());
    assert_eq!((files.len(), items.iter().map(Item::name).collect()), (2, vec!["roots", "omega", "pi"]));

    let mut printing = CompileOptions::default();
    (printing.target, printing.no_statement) = (Target::Latex, true);
    assert!(!tau.compile(&printing)?.contains("Theorem"));
    (printing.target, printing.show) = (Target::Pari, Show::W);
    assert_eq!(tau.compile(&printing)?.lines().count(), 1);

    let error: Error = Program::parse("f(n) = n\ng(n) = n + m").unwrap_err();
    let (message, hints): (&str, &[String]) = (error.message(), error.hints());
    let SourceSpan { file, line, column, bytes, .. } = error.span().unwrap();
    assert!(message.contains("`m`") && !hints.is_empty());
    assert_eq!((file.as_str(), line, column, bytes), ("<text>", 2usize, 12usize, 20..21));

    options.progress.cancel();
    assert_eq!(tau.value(&six, &options).unwrap_err().kind(), ErrorKind::Cancelled);
    Ok(())
}

#[test]
fn sources_of_edition_2_keep_their_values() {
    let cases = Case::all("tests/formats/release-2/dio");
    assert_eq!(cases.len(), 59);
    cases.iter().for_each(|case| case.verify(&[]));
}

#[test]
fn json_terms_keep_their_values_and_their_claims() {
    let eval = |line: &str| dio_line(&format!("eval tests/formats/release-2/json/{line} --format json"));
    for (line, expected) in [
        ("omega.json n=1..6", "0 1 1 1 1 2"),
        ("narrow.json n=0..5", "1 1 2 2 3 2"),
        ("nonnegative.json n=6,7", "1 0"),
        ("partial.json n=2,3,5,6", "-2 -3 16 18"),
        ("nth-prime.json n=1..6", "2 3 5 7 11 13"),
        ("short-sigma.json n=1..6", "1 3 4 7 6 12"),
    ] {
        assert_eq!(eval(line).values(), expected, "{line}");
    }
    for refused in
        ["narrow.json n=6", "nonnegative.json n=5", "partial.json n=1", "partial.json n=4", "partial.json n=8"]
    {
        eval(refused).failure(1);
    }
}
