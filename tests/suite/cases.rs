//! Every file with a header gives the values, or the exit status, that the header states.

use crate::harness::{Case, dio};

fn verify(case: &Case, extra: &[&str]) {
    let mut words = vec!["eval", case.path.to_str().unwrap(), "--format", "json"];
    words.extend(["args", "flags"].iter().flat_map(|key| case.header(key)).flat_map(str::split_whitespace));
    words.extend(extra);
    match case.header("status") {
        Some(status) => assert!(!dio(&words).failure(status.parse().unwrap()).is_empty()),
        None => assert_eq!(Some(dio(&words).values().as_str()), case.header("expect"), "{} {extra:?}", case.name()),
    }
}

#[test]
fn cases_and_fixtures_are_right() {
    Case::all("tests/cases").iter().chain(&Case::all("fixtures")).for_each(|case| verify(case, &[]));
}

#[test]
fn enumeration_agrees_with_the_headers() {
    let cases = Case::all("tests/cases").into_iter().chain(Case::all("fixtures"));
    cases.filter(|case| case.header("expect").is_some()).for_each(|case| verify(&case, &["--engine", "direct"]));
}

#[test]
fn fixtures_print_as_before() {
    for case in Case::all("fixtures") {
        let explanation = case.item().explain(None, false).unwrap().to_string();
        insta::assert_snapshot!(
            case.name(),
            explanation.lines().filter(|line| line.len() < 400).collect::<Vec<_>>().join("\n")
        );
    }
    for target in ["text", "latex", "maple", "pari", "python", "wolfram", "dot", "json"] {
        insta::assert_snapshot!(
            format!("tau-{target}"),
            dio(&["compile", "fixtures/tau.dio", "--to", target]).success()
        );
    }
}

/// What was written for a released version keeps its meaning.
#[test]
fn a_json_term_of_version_1_opens() {
    assert_eq!(dio(&["eval", "tests/formats/omega-v1.json", "n=1..6", "--format", "json"]).values(), "0 1 1 1 1 2");
    dio(&["eval", "tests/formats/omega-v1.json", "n=0"]).failure(1);
}
