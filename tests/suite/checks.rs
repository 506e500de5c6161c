//! `dio check` passes what is right, fails what is wrong, and says which it did.

use crate::harness::{dio, dio_line, dio_reading, item, rounds};
use dioterm::{ErrorKind, EvalOptions};

#[test]
fn every_library_relation_passes() {
    let library = include_str!("../../src/std/relations.dio");
    let checks =
        ["gcd_is a=0..9 b=1..9", "nu2_is a=0..40", "isqrt_is a=0..40", "bitlen_is a=0..40", "bitand_is a=0..9 b=0..9"];
    assert_eq!(library.matches("\nrel ").count(), checks.len());
    for check in checks {
        let report = dio_line(&format!("check src/std/relations.dio --def {check}")).success();
        assert!(report.contains("no other solution") && !report.contains("too large"), "{report}");
    }
}

#[test]
fn a_misprint_is_named() {
    let source = "rel q(x, y, z) means z = x // y by { r is x mod y, s is y - 1 - r : x = y*z + r, r + s + 2 = y }";
    let message = dio(&["check", "-e", source, "x=7", "y=2"]).failure(1);
    assert!(message.contains("equation 2, `r + s + 2 = y`, fails in q(x = 7, y = 2, z = 3)"), "{message}");

    let user = format!("{source}\ndef f(n) = count {{ y <= n : q(n, y, 1) }}");
    assert!(dio(&["check", "-e", &user, "n=7"]).failure(1).contains("the term gives 3 and enumeration gives 4"));
    assert!(
        dio(&["check", "-e", &user, "n=7", "--max-bits", "1"])
            .failure(1)
            .contains("the equation `s + n + 2 = 2*y` fails at y = 4")
    );
}

#[test]
fn a_second_solution_is_found() {
    let twice = "rel near(x) means x >= 0 by { w is x + 1 : (w - x)^2 = 1 }";
    assert!(dio(&["check", "-e", twice, "x=3"]).failure(1).contains("`(w - x)^2 = 1` have a second solution, w = 2"));
    let loose = "rel q(x, y, z) means z = x // y by { r is x mod y : x = y*z + r }";
    assert!(dio(&["check", "-e", loose, "x=7", "y=2"]).failure(1).contains("second solution"));
    assert!(dio(&["check", "-e", loose, "x=7", "y=2", "z=1"]).failure(1).contains("where the relation is false"));
}

#[test]
fn a_large_term_is_checked_by_witnesses_and_says_so() {
    let report =
        dio(&["check", "-e", "count { 2 <= x <= n : x | (x - 1)! + 1 }", "n=2..5", "--method", "cube"]).success();
    assert!(report.contains("f(n = 3) = 2: checked by witnesses") && !report.contains("term agrees"), "{report}");
    assert_eq!(
        dio_line("check fixtures/tau.dio n=6").success(),
        "tau(n = 6) = 4: the term agrees with enumeration, and so does the printed formula, node by node\n1 passed\n"
    );
}

#[test]
fn what_cannot_be_checked_does_not_pass() {
    assert!(
        dio_line("check fixtures/paper/prime-as-written.dio n=1 --method cube").failure(3).contains("is not checked")
    );
    dio_line("check tests/cases/core/u-too-small.dio n=9").failure(1);
    assert_eq!(dio_line("check src/std/relations.dio --def gcd_is a=1 b=0").status, 2);
}

#[test]
fn a_relation_at_any_depth_is_held_to_its_equations() {
    let wrong = "rel a(x) means x < 3 by { x < 5 } rel b(x) means x < 3 by { a(x) } rel c(x) means x < 3 by { b(x) }";
    for (user, arguments) in [
        ("", "x=4"),
        ("def f(n) = count { x < n : x = 0, c(x) }", "n=7"),
        ("def f(n) = count { x < n : not c(x) }", "n=7"),
        ("def g(n) = count { x < n : a(x), x! = 0 } def f(n) = 0*g(n)", "n=7"),
        ("rel d(x) means x = 0 or c(x) by { x < 3 }", "x=4"),
    ] {
        let message = dio(&["check", "-e", &format!("{wrong} {user}"), arguments]).failure(1);
        assert!(message.contains("the relation is false") && message.contains(" in a(x = "), "{user}: {message}");
    }
    // The inner relation is right at the stated witness, and lets a second one in.
    let second = "rel zero(w) means w = 0 by { w*(w - 5) = 0 } rel r(x) means x >= 0 by { w is 0 : zero(w) }";
    assert!(dio(&["check", "-e", second, "x=1"]).failure(1).contains("a second solution, w = 5"));
}

#[test]
fn a_broken_claim_is_refuted_whatever_the_size_of_w() {
    for (source, arguments) in [
        ("count { x < 5000 + n : (x - 2*(x // 2))^8 = 1 } with u = 2", "n=0"),
        ("count { x < n, y < n, z < n : x + y = z } with nonnegative, u = 2^30", "n=8"),
        ("def g(n) = count { x < 2^n : x = 1 } with u = 150 def f(n) = g(n)", "n=80"),
    ] {
        assert!(dio(&["check", "-e", source, arguments]).failure(1).contains("P = "), "{source}");
    }
    let slow = "count { x < 5000 : (x - 2*(x // 2))^8 = 1 } with u = 2";
    assert!(dio(&["eval", "-e", slow]).failure(1).contains("u = 2 is too small"));
    let dropped = "0*(count { x < n : x = 9 } with u = 2)";
    assert!(dio(&["check", "-e", dropped, "n=3"]).failure(1).contains("too small"));
}

#[test]
fn json_carries_its_claims() {
    for (source, flags) in [
        ("count { x, y : x - y = 0 } with t = n, u = 9, nonnegative", &[][..]),
        ("def g(n) = count { 1 <= x <= n : x = 1 } with u = 2 def f(n) = 1 + g(n)", &[]),
        ("count { x < n : x = 1 } with u = 2", &["--expand"]),
    ] {
        let json = dio(&[&["compile", "-e", source, "--to", "json"], flags].concat()).success();
        let again = dio_reading(&["compile", "-", "--to", "json"], json.as_bytes()).success();
        for (json, command) in [(&json, "eval"), (&json, "check"), (&again, "eval")] {
            assert!(dio_reading(&[command, "-", "n=4"], json.as_bytes()).failure(1).contains("P = "), "{source}");
        }
        dio_reading(&["eval", "-", "n=1"], json.as_bytes()).success();
        assert!(dio_reading(&["check", "-", "n=1"], json.as_bytes()).success().contains("only in part"));
    }
}

#[test]
fn what_was_left_undone_is_counted_and_fails_a_strict_check() {
    for (source, flags, finding) in [
        ("count { x < n : x^300 = 1 }", "n=2", "it cannot be printed"),
        ("count { x < n, y < n : x = y }", "n=3000", "the printed formula was not computed"),
        ("count { 2 <= x <= n : x | (x - 1)! + 1 }", "n=5 --method cube", "checked by witnesses"),
        ("count { x < n : x = 1 } with u = n", "n=5 --unchecked", "were not verified"),
        ("rel r(x) means x >= 0 by { w is 2^x : w = 2^x }", "x=9000", "too large to search"),
    ] {
        let words = [&["check", "-e", source][..], &flags.split(' ').collect::<Vec<_>>()].concat();
        let report = dio(&words).success();
        assert!(
            report.contains(finding) && report.ends_with("\n1 passed, 1 of them checked only in part\n"),
            "{report}"
        );
        let strict = dio(&[&words[..], &["--strict"]].concat());
        assert_eq!((strict.status, strict.stdout), (3, report));
    }
    assert!(dio_line("check fixtures/omega.dio n=1..9 --strict").success().ends_with("\n9 passed\n"));
}

/// Each `#` is a number that may be changed.
const RIGHT_PROGRAMS: [&str; 5] = [
    "rel q(x, y, z) means z = x // y by { r is x mod y, s is y - 1 - r : x + #0 = #1*y*z + r, r + s + #1 = y }
     def f(n) = count { x <= n, 1 <= y <= 3 : q(x, y, 1) }",
    "rel less(x, y) means x < y by { s is y - x - 1 : x + #1*s + #1 = y }
     rel between(x, y) means 1 < x < y by { less(#1, x), less(x + #0, y) }
     rel outer(x, y) means 1 < x < y, x != 3 by { between(x, y + #0), x != #3 }
     def f(n) = sum { x <= n : outer(x, n) } (x)",
    "rel even(x) means 2 | x by { h is x // 2 : x + #0 = #2*h }
     rel twice(x) means 4 | x by { h is x // 2 : x = #2*h + #0, even(h + #0) }
     def g(n) = count { x <= 2n : twice(x) } def f(n) = g(n) + g(n + 1)",
    "def f(n) = count { x, y : x*y = n } with t = n + 1, u = bitlen(n^4 + 1) + 3 - #2*#1",
    "def f(n) = count { x, y : x^2 - #2*x*y + #1*y^2 = #0 } with t = n + 1, u = 20, nonnegative",
];

/// Whenever a slip changes the values of the term, `check` has to refute it: by the term, and also with no term.
#[test]
fn a_broken_program_is_refuted() {
    let mut changed = 0;
    for seed in 0..rounds(150) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut parts: Vec<String> = RIGHT_PROGRAMS[seed as usize % 5].split('#').map(str::to_owned).collect();
        let slip = random.usize(1..parts.len());
        let digit = (parts[slip].remove(0).to_digit(10).unwrap() + random.u32(1..5)) % 6;
        parts[slip].insert_str(0, &digit.to_string());
        let (source, mut options) = (parts.concat(), EvalOptions::default());
        let item = item(&source).with_method(dioterm::Method::Cube);
        let arguments = item.arguments(&[format!("n={}", random.u32(3..8))]).unwrap().next().unwrap();
        options.unchecked = true;
        let term = item.eval(&arguments, &options).ok();
        options.engine = dioterm::Engine::Direct;
        if term != item.eval(&arguments, &options).ok() {
            changed += 1;
            for max_bits in [None, Some(1)] {
                let mut options = EvalOptions::default();
                options.max_bits = max_bits;
                let outcome = item.check(&arguments, &options).map_err(|error| error.kind());
                assert!(
                    matches!(outcome, Err(ErrorKind::Refuted)),
                    "{source}\n{arguments:?} {max_bits:?}: {outcome:?}"
                );
            }
        }
    }
    assert!(changed > rounds(75), "{changed}");
}

#[test]
fn a_false_formula_is_refuted_at_each_call_and_at_negative_arguments() {
    let check = |source: &str, arguments: &[&str]| dio(&[&["check", "--strict", "-e", source], arguments].concat());
    let in_a_sum = |formula: &str| format!("f(k) means k by {formula}\na(n) = sum {{ k <= n }} (f(k))");
    assert!(check(&in_a_sum("k + [k = 2] - [k = 3]"), &["n=3..5"]).failure(1).contains("the formula gives"));
    assert!(check(&in_a_sum("k + 0 // k"), &["n=3"]).failure(1).contains("in f(0), the formula is undefined"));
    assert!(check(&in_a_sum("2k - k"), &["n=3"]).success().contains("at 4 further calls"));
    let lemma = "g(x in Z) means abs(x) by x\nf(n) means (n - 2)^2 by g(n - 2)^2";
    assert!(check(lemma, &["n=0"]).failure(1).contains("in g(-2)"));
    for arguments in [&[][..], &["k=1..5"], &["k=-2"]] {
        assert!(check("f(k in Z) means abs(k) by k", arguments).stderr.contains("in f(-"), "{arguments:?}");
        check("f(k in Z) means abs(k) by max(k, -k)", arguments).success();
    }
    assert!(check("f(k in Z) means abs(k) by k\ng(n in Z) = f(n) + 1", &["n=2"]).failure(1).contains("in f(-2)"));
}

#[test]
fn a_json_term_has_no_claims_for_a_parameter_of_that_name() {
    let folder = tempfile::tempdir().unwrap();
    let json = dio(&["compile", "-e", "def g(claims) = claims + 1", "--to", "json"]).success();
    std::fs::write(folder.path().join("g.json"), json).unwrap();
    let path = folder.path().join("f.dio");
    std::fs::write(&path, "use \"g.json\" def f(n) = sum { k <= n } (g(k))").unwrap();
    assert_eq!(dio(&["eval", path.to_str().unwrap(), "n=3", "--format", "json"]).values(), "10");
}
