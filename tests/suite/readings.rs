//! Formulas that have more than one reading. Each gets the one that its author means, a warning, or a refusal.

use crate::harness::{engine, item, outcomes};
use dioterm::{Engine, ErrorKind, Method, Program};

/// The values by each method and by enumeration, with `-` where there is none.
#[track_caller]
fn assert_values(source: &str, arguments: &str, expected: &str) {
    for (chosen, method) in
        [(Engine::Direct, Method::Auto), (Engine::Auto, Method::Auto), (Engine::Auto, Method::Layers)]
    {
        let show = |outcome: Result<String, dioterm::Error>| {
            outcome.unwrap_or_else(
                |error| if error.kind() == ErrorKind::Undefined { "-".into() } else { error.to_string() },
            )
        };
        let found = outcomes(&item(source).with_method(method), arguments, &engine(chosen));
        let found: Vec<String> = found.into_iter().map(show).collect();
        assert_eq!(found.join(" "), expected, "{source} on {chosen:?} by {method:?}");
    }
}

fn warnings(source: &str) -> String {
    item(source).warnings().iter().map(ToString::to_string).collect()
}

#[track_caller]
fn assert_warns(source: &str, words: &str) {
    assert!(warnings(source).contains(words), "{source}\n{}", warnings(source));
}

#[track_caller]
fn assert_quiet(source: &str) {
    assert_eq!(warnings(source), "", "{source}");
}

#[track_caller]
fn refusal(source: &str) -> String {
    Program::parse(source).expect_err(source).to_string()
}

#[test]
fn a_factor_after_a_sum_that_is_a_divisor_or_an_exponent_is_refused() {
    for body in [
        "720/Sum_{k=1..n} k * 2",
        "720 // Sum_{k=1..n} k * 2",
        "720 mod Sum_{k=1..n} k / n",
        "2^Sum_{k=1..n} k * 3",
        "720/-Sum_{k=1..n} k * n",
        "720/Sum_{j=1..n} Sum_{k=1..j} j*k * 2",
        "720/Sum_{j=1..n} j * Sum_{k=1..n} k",
    ] {
        assert!(refusal(&format!("a(n) = {body}")).contains("where this series ends"), "{body}");
    }
    let both = "write `(Sum_{k=1..n} k) * 2` or `Sum_{k=1..n} (k * 2)`";
    assert!(refusal("a(n) = 720/Sum_{k=1..n} k * 2").contains(both));
    for (body, expected) in [
        ("720/(Sum_{k=1..n} k) * 2", "480"),
        ("720/Sum_{k=1..n} (k * 2)", "120"),
        ("720/Sum_{k=1..n} 2*k", "120"),
        ("720*Sum_{k=1..n} k / 3", "720"),
        ("721/Sum_{j=1..n} Sum_{k=1..j} j*k", "103"),
    ] {
        assert_values(&format!("a(n) = {body}"), "n=2", expected);
    }
    assert_values("def a(n) = 2^Sum_{k=1..n} k * 3", "n=2", "512");
    assert_warns("def a(n) = 2^Sum_{k=1..n} k * 3", "edition 1 takes the second reading");
}
