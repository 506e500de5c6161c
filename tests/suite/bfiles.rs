//! `dio check --against`, and the arguments that need not be given.

use crate::harness::{DIO, Run, dio, dio_line, dio_reading, run};
use std::process::Command;

fn against(source: &str, bfile: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    dio_reading(&[&["check", "-e", source, "--against", "-"], flags].concat(), bfile.as_ref())
}

const TAU: &str = "tau(n >= 1) = count { d | n }";

#[test]
fn a_b_file_is_read_as_it_really_is() {
    let text = "\u{feff}# A000005 é\r\n\r\n1\t1\r\n  2   2  \r\n3 2 # prime\r\n\n4 +03\r5\u{a0}2\n\u{1a}";
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &wide, b"#\xe9\n1 1\n2 2\n3 2\n4 3\n5 2"] {
        let report = against(TAU, bytes, &["--strict"]).success();
        assert!(
            report.matches("for n = 1..5, 5 of its 5 values").count() == 2 && report.ends_with("\n5 passed\n"),
            "{report}"
        );
    }
    let long = format!("0 -0\n1 −1\n20000 -1{}\n", "0".repeat(20000));
    against("f(n) = if n > 1 then -10^n else -n", long, &["--strict"]).success();
    for malformed in ["1 1\n2\n", "1 1\n2 2 2\n", "1 1\n2 2.0\n", "1 1\n<html>\n"] {
        assert!(against(TAU, malformed, &[]).failure(2).contains("line 2"));
    }
    against(TAU, "# nothing\n", &[]).failure(2);
    against("a + b", "1 1\n", &[]).failure(2);
}

#[test]
fn a_line_with_no_known_value_is_skipped_and_named() {
    let report = against(TAU, "1 1\n2 2\n3 ?\n4 3\n5 > 10^9\n6 unknown\n7 2?\n8 4\n", &["--strict"]).success();
    assert!(
        report.starts_with("line 3 of - has no known value, and is skipped, and so are 3 more like it\n"),
        "{report}"
    );
    assert!(report.ends_with("\n4 passed\n"), "{report}");
    assert_eq!(against(TAU, "1 1\n2 ?\n3 3\n", &[]).status, 1);
}

#[test]
fn a_b_file_of_garbage_is_refused_in_little_memory() {
    for (limit, status) in [(2_000_000, 2), (450_000, 3)] {
        let script = format!(
            "ulimit -v {limit}; head -c 250000000 /dev/zero | tr '\\0' '\\377' | \"$0\" check -e n --against -"
        );
        run(Command::new("bash").args(["-c", &script, DIO]), b"").failure(status);
    }
}

#[test]
fn a_mismatch_gives_the_index_both_values_and_a_shift_that_would_mend_it() {
    let wrong = against(TAU, "1 1\n2 2\n3 2\n4 4\n", &[]).failure(1);
    assert!(
        wrong.contains("at n = 4 the definition gives 3, and line 4 of - has 4") && !wrong.contains("shift"),
        "{wrong}"
    );
    assert!(against(TAU, "0 1\n1 2\n2 2\n3 3\n", &[]).failure(1).contains("tau(n + 1)"));
    assert!(against(TAU, "3 1\n4 2\n5 2\n6 3\n", &[]).failure(1).contains("tau(n - 2)"));
    let formula = against("def f(n) means n by n + n // 3", "1 1\n3 3\n", &[]);
    assert!(formula.status == 1 && formula.stderr.contains("at n = 3 the term gives 4"));
}

#[test]
fn what_was_not_reached_is_said() {
    let bfile = "1 1\n12 6\n1000000 49\n1000000000000 169\n";
    let report = against(TAU, bfile, &[]).success();
    assert!(report.contains("for n = 1..12, 2 of its 4 values\n  it stopped at n = 1000000: W has"), "{report}");
    assert!(report.ends_with("3 passed, 1 of them checked only in part, 1 not reached\n"), "{report}");
    assert_eq!(against(TAU, bfile, &["--strict"]).status, 3);
    let slow = against(TAU, "1 1\n".to_owned() + &"90000 75\n".repeat(100_000), &["--seconds", "1"]).success();
    assert_eq!(slow.matches("were up").count(), 2, "{slow}");
}

#[test]
fn a_lone_parameter_needs_no_name() {
    assert_eq!(dio_line("eval fixtures/tau.dio 1..4,12 --format json").values(), "1 2 2 3 6");
    let cube = ["eval", "-e", "f(n in Z) = n^3", "n=-2..1", "--format", "json", "--engine", "direct"];
    assert_eq!(dio(&cube).values(), "-8 -1 0 1");
    assert!(dio(&cube[..6]).failure(3).contains("only natural arguments"));
    dio(&["eval", "-e", "a + b", "1..4"]).failure(2);
}

#[test]
fn a_check_finds_small_arguments_in_the_domain() {
    for (source, tried, end) in [
        (TAU, "n=1..10", "10 passed"),
        ("def f(n >= 1000, k < 2) = n + k", "n=1000..1004 k=0..1", "10 passed"),
        ("def f(n, k <= n) = binomial(n, k)", "n=0..4 k=0..4", "15 passed"),
        ("f(n in Z) = 6 // n", "n=0..9", "9 passed, 1 outside the domain"),
        ("2^2^(9n^2)", "n=0..9", "2 passed, 8 not reached"),
    ] {
        let report = dio(&["check", "-e", source]).success();
        assert!(report.lines().next().unwrap().ends_with(tried) && report.ends_with(&format!("\n{end}\n")), "{report}");
    }
    for wrong in ["def f(n) means n by n + n // 7", "def f(n) means n + 1 by (n^2 - 1) // (n - 1)"] {
        assert_eq!(dio(&["check", "-e", wrong]).status, 1, "{wrong}");
    }
}
