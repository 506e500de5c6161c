//! Counts made of layers: how they are chosen, shown, checked and run.

use crate::harness::{Case, dio, dio_line, dio_reading, engine, item, target, term_engines, values};
use crate::targets::{Sample, verify, verify_everywhere};
use crate::typeset::assert_typesets;
use dioterm::{Engine, Item, Method, Target};

const NTH_PRIME: &str = "tests/cases/layers/nth-prime.dio";

fn methods(item: &Item) -> Vec<Method> {
    item.explain(None, false).unwrap().counts.iter().map(|count| count.method).collect()
}

#[test]
fn the_default_keeps_a_cube_only_where_it_is_small() {
    for (source, method) in [
        ("def f(n >= 1) = count { 1 <= d <= n : d | n }", Method::Cube),
        ("def f(n >= 1) = count { 1 <= k <= n : gcd(k, n) = 1 }", Method::Cube),
        ("count { x, y : x^2 = n*y + 1 } with t = n + 1", Method::Cube),
        ("count { x <= n : x! < n }", Method::Layers),
        ("count { x <= n : 2^x + 1 | 3^n }", Method::Cube),
        ("sum { k <= n } (binomial(n, k)^3)", Method::Layers),
        ("count { p <= n : count { 1 <= d <= p : d | p } = 2 }", Method::Layers),
        ("count { x >= 2^63 : x <= 2^63 + n, 2 | x }", Method::Layers),
    ] {
        assert_eq!(methods(&item(source)), [method], "{source}");
    }
}

#[test]
fn every_engine_computes_the_tables() {
    for case in Case::all("tests/cases/layers") {
        let (item, arguments) = (case.item().with_method(Method::Layers), case.header("args").unwrap());
        for chosen in term_engines() {
            assert_eq!(Some(&*values(&item, arguments, &engine(chosen))), case.header("expect"), "{}", case.name());
        }
    }
}

#[test]
fn explain_shows_each_layer_and_why_there_are_none() {
    insta::assert_snapshot!("layers-explained", dio(&["explain", NTH_PRIME, "n=3"]).success());
    let json: serde_json::Value =
        serde_json::from_str(&dio(&["explain", NTH_PRIME, "n=3", "--format", "json"]).success()).unwrap();
    assert_eq!((&json["counts"][0]["method"], &json["counts"][0]["unknowns"]), (&"layers".into(), &5.into()));
    let cube = dio(&["explain", "-e", "count { x <= n : x > 2, 2^x + 1 | 3^n }", "--method", "layers"]).success();
    assert!(cube.contains("no table is known for a long quotient") && cube.contains("for `2^x + 1 | 3^n`"), "{cube}");
}

#[test]
fn a_refused_cube_offers_layers_with_their_size() {
    let message = dio(&["eval", NTH_PRIME, "n=2", "--method", "cube"]).failure(3);
    assert!(message.contains("`--method layers` would fit: its largest table has"), "{message}");
    let message = dio(&["eval", NTH_PRIME, "n=10^6"]).failure(3);
    assert!(message.contains("table") && !message.contains("would fit"), "{message}");
}

#[test]
fn check_says_which_term_it_computed() {
    let report = dio(&["check", NTH_PRIME, "n=1..3"]).success();
    assert!(report.contains("node by node") && report.ends_with("3 passed\n"), "{report}");
    let report = dio_line("check tests/cases/paper/prime-short.dio n=6").success();
    assert!(report.contains("layers is too large and was not checked") && report.contains("only in part"), "{report}");
    assert!(dio(&["check", NTH_PRIME, "n=3", "--method", "layers", "--max-bits", "9"]).stderr.contains("not checked"));
}

/// The printed term is a program of its own, in which w can be changed.
#[test]
fn a_cell_one_bit_too_narrow_gives_other_values() {
    let source = "count { x <= n, y <= n : x + y >= 1 }";
    let text = dio(&["compile", "-e", source, "--method", "layers"]).success();
    let (before, after) = text.split_once("def w(n) = ").unwrap();
    let (width, after) = after.split_once('\n').unwrap();
    let expected = values(&item(source), "n=1..20", &engine(Engine::Direct));
    let run = |text: &str| dio_reading(&["eval", "-", "n=1..20", "--format", "json"], text.as_bytes()).values();
    assert_eq!(run(&text), expected);
    assert_ne!(run(&format!("{before}def w(n) = {width} - 1\n{after}")), expected);
}

#[test]
fn the_nth_prime_runs_in_pari_and_python() {
    let sample = [Sample::new("prime", Case::all(NTH_PRIME)[0].item(), "n=1..10", 1 << 32)];
    let primes: Vec<&str> = sample[0].points.iter().map(|(_, value)| value.as_str()).collect();
    assert_eq!(primes.join(" "), "2 3 5 7 11 13 17 19 23 29");
    [Target::Pari, Target::Python].into_iter().for_each(|chosen| verify(&sample, &target(chosen)));
}

#[test]
fn small_cases_run_in_every_target() {
    let sample = |case: Case| {
        let item = case.item().with_method(Method::Layers);
        let arguments = format!("{}=1..3", item.parameters()[0]);
        Sample::new(&case.name(), item, &arguments, 1 << 18)
    };
    let samples: Vec<Sample> = Case::all("tests/cases/layers").into_iter().map(sample).collect();
    verify_everywhere(&samples, false);
    verify(&samples, &target(Target::Wolfram));
}

#[test]
fn layers_typeset_and_have_a_pure_term() {
    let items: Vec<Item> = Case::all("tests/cases/layers").iter().map(Case::item).collect();
    assert_typesets(items.iter().map(|item| item.compile(&target(Target::Latex)).unwrap()));
    let pure = dio(&["compile", NTH_PRIME, "--pure"]).success();
    let code: String = pure.lines().filter(|line| !line.starts_with('#')).collect();
    assert!(["bitand(", "bitlen(", "G(", "max(", "count"].iter().all(|word| !code.contains(&format!(" {word}"))));
    assert!(item(&pure).parameters() == ["n"]);
}

#[test]
fn the_picture_has_each_table() {
    let item = Case::all("tests/cases/layers/primes-up-to.dio")[0].item().with_method(Method::Layers);
    let picture = |argument: &str| item.picture(&item.arguments(&[argument]).unwrap().next().unwrap());
    insta::assert_snapshot!("layers-drawn", picture("m=2").unwrap());
    assert_eq!(picture("m=1000").unwrap_err().kind(), dioterm::ErrorKind::Limit);
}

#[test]
fn factorials_and_powers_of_two_unknowns_have_tables() {
    for source in [
        "sum { k <= n } (k!)",
        "sum { 2 <= k <= n } ((2k - 3)! mod (k + 4))",
        "sum { x <= n, y <= n } ((x - 2)^y)",
        "sum { k <= n } (n! // (k!*(n - k)!) + (5^n mod 3^k))",
    ] {
        let item = item(source).with_method(Method::Layers);
        assert_eq!(methods(&item), [Method::Layers]);
        assert_eq!(
            values(&item, "n=0..7", &engine(Engine::Auto)),
            values(&item, "n=0..7", &engine(Engine::Direct)),
            "{source}"
        );
    }
}

/// The inner count needs a long axis, and a cube around it would pass the limit on nodes.
#[test]
fn a_nested_count_takes_long_axes_and_tries_no_cube() {
    let monotone =
        "count { s < 2^(2^n) : forall { x, y < 2^n : bitand(x, y) = x } ((s // 2^x) mod 2 <= (s // 2^y) mod 2) }";
    let source = format!("a(m) = Sum_{{n=0..m}} {monotone}");
    assert_eq!(dio(&["eval", "-e", &source, "m=0..2", "--format", "json"]).values(), "2 5 11");
}
