//! Emitted programs as their users call them: with wrong arguments, from scripts, and under awkward names.

use crate::harness::{dio, item, run, target};
use crate::languages::{execute, function_name};
use dioterm::Target;
use std::process::Command;

const LANGUAGES: [Target; 4] = [Target::Maple, Target::Pari, Target::Python, Target::Wolfram];
const TAU: &str = "def tau(n >= 1) = count { 1 <= d <= n : d | n }";

/// What each source gives at each of its arguments. One process takes them all, since Mathics3 is slow to start.
fn calls(chosen: Target, sources: &[(impl AsRef<str>, &[&str])]) -> Vec<String> {
    let programs = sources.iter().map(|(source, arguments)| {
        let code = item(source.as_ref()).compile(&target(chosen)).unwrap();
        let calls = arguments.iter().map(|&argument| (function_name(&code), vec![argument.to_owned()])).collect();
        (code, calls)
    });
    execute(chosen, &programs.collect::<Vec<_>>())
}

#[test]
fn an_argument_that_is_no_integer_is_an_error() {
    for chosen in LANGUAGES {
        let results = calls(chosen, &[(TAU, &["6", "6.9", "13/2"]), ("2n", &["5/2"])]);
        assert_eq!(results, ["4", "error", "error", "error"], "{chosen:?}");
    }
}

#[test]
fn a_pari_script_goes_on_after_it_has_read_the_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("tau.gp"), item(TAU).compile(&target(Target::Pari)).unwrap()).unwrap();
    std::fs::write(folder.path().join("script.gp"), "read(\"tau.gp\"); print(tau(6));\nprint(tau(7));\n").unwrap();
    for stack in ["8000000", "3000000000"] {
        let mut gp = Command::new("gp");
        let output = run(gp.args(["-q", "-f", "-s", stack]).current_dir(folder.path()), b"read(\"script.gp\");\n");
        assert_eq!((output.stdout.as_str(), output.stderr.as_str()), ("4\n2\n", ""));
    }
}

#[test]
fn no_name_stands_in_for_a_built_in_or_a_helper() {
    for name in ["PrimePi", "DivisorSigma", "EulerPhi", "Fibonacci"] {
        assert!(dio(&["compile", "-e", TAU, "--to", "wolfram", "--name", name]).failure(2).contains("cannot name"));
    }
    dio(&["compile", "-e", TAU, "--to", "wolfram", "--name", "Tau"]).success();
    // The values differ, so that no file can pass on what the one before it defined.
    let sources = [("DioG", 1), ("DioHw", 2), ("dio_G", 3), ("dio_def_tau", 4)].map(|(name, added)| {
        (format!("{TAU} def {name}(n) = tau(n) + {added} def f(n) = {name}(n) + tau(n)"), &["6"][..])
    });
    for chosen in LANGUAGES {
        assert_eq!(calls(chosen, &sources), ["9", "10", "11", "12"], "{chosen:?}");
    }
    let shifted = ["compile", "-e", "count { 1 <= x1 <= n, x10 < n : x1 = x10 }", "--stage", "polynomial", "--to"];
    let code = dio(&[&shifted[..], &["wolfram"]].concat()).success();
    assert!(code.contains("x1s0_?dioArgument, x10_?dioArgument"), "{code}");
}

/// Maple cannot be run here, so this reads the code. Giac runs it in the other tests.
#[test]
fn maple_assigns_no_protected_name() {
    let source = format!("{TAU} def cubic(n) = n^3 def inner(n) = n def sigma(n) = tau(n) + cubic(n) + inner(n)");
    let code = dio(&["compile", "-e", &source, "--to", "maple"]).success();
    assert!(["tau", "sigma", "cubic"].iter().all(|name| !code.contains(&format!("\n{name} :="))), "{code}");
    assert!(
        code.contains("\":-sigma := ") && code.contains("\":-tau := ") && code.contains("dio_def_tau(n)"),
        "{code}"
    );
    assert!(dio(&["compile", "-e", &source, "--to", "maple", "--name", "F"]).success().contains("\nF_inner := proc"));
}

/// `Bits:-Settings(defaultbits = 32)` would cut a table short. This too is read, and not run.
#[test]
fn maple_states_the_bits_of_each_bitwise_and() {
    let code = item("bitand(a, b)").compile(&target(Target::Maple)).unwrap();
    assert!(
        code.contains("Bits[And](a, b, 'bits' = dio_bitlen(a + b) + 1)") && code.contains("\ndio_bitlen := "),
        "{code}"
    );
}

#[test]
fn a_power_in_a_dividend_is_never_formed() {
    let sources = ["(2^(2^n) + 1) mod 641", "((3*5^(2^n) - 2^(3^n)) // 7) mod 1000", "(2^(2^n) + 1)^n mod 7"];
    for chosen in LANGUAGES {
        assert_eq!(calls(chosen, &sources.map(|source| (source, &["100"][..]))), ["2", "874", "4"], "{chosen:?}");
    }
}
