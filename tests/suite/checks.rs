//! `dio check` passes what is right, fails what is wrong, and says which it did.

use crate::harness::{dio, dio_line};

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
    let report = dio(&["check", "-e", "count { 2 <= x <= n : x | (x - 1)! + 1 }", "n=2..5"]).success();
    assert!(report.contains("f(n = 3) = 2: checked by witnesses") && !report.contains("term agrees"), "{report}");
    assert_eq!(
        dio_line("check fixtures/tau.dio n=6").success(),
        "tau(n = 6) = 4: the term agrees with enumeration\n1 passed\n"
    );
}

#[test]
fn what_cannot_be_checked_does_not_pass() {
    assert!(dio_line("check fixtures/paper/prime-as-written.dio n=1").failure(3).contains("is not checked"));
    dio_line("check tests/cases/core/u-too-small.dio n=9").failure(1);
    assert_eq!(dio_line("check src/std/relations.dio --def gcd_is a=1 b=0").status, 2);
}
