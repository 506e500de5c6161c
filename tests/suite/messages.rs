//! A snapshot of each message.

use crate::harness::{dio, dio_line, dio_reading};

/// Sources that are refused at `n=5`: a name, the exit status and the text.
const SOURCES: &[(&str, i32, &str)] = &[
    ("run_together", 2, "def f(n) = count { x < n, y < n : xy = n }"),
    ("side_by_side", 2, "def f(n) = count { x < n, y < n : x y = n }"),
    ("bar_for_colon", 2, "def f(n) = count { x < n | x^2 = n }"),
    ("missing_comma", 2, "def f(n) = count { x < n, y < n :\n  x + y = 5\n  y = 2 }"),
    ("missing_comma_after_a_name", 2, "def f(n) = count { x < n, y < n : x + y = n 2y = 2 }"),
    ("missing_comma_between_unknowns", 2, "def f(n) = count { x y : x + y = n }"),
    ("decimal", 2, "def f(n) = 1.5n"),
    ("capital_count", 2, "def f(n) = Count { x < n }"),
    ("capital_def", 2, "Def f(n) = n"),
    ("misspelt_function", 2, "def f(n) = binomal(n, 2)"),
    ("misspelt_parameter", 2, "def f(n) = N + 1"),
    ("recursion", 2, "def f(n) = f(n - 1)"),
    ("bare_equation", 2, "x^2 + y^2 = n"),
    ("bare_expression", 2, "count { x < n }"),
    ("empty", 2, "  # nothing\n"),
    ("not_text", 2, "\u{7f}ELF\0\0\u{1} and so on, and so on"),
    ("missing_use", 2, "use \"nowhere.dio\"\ndef f(n) = n"),
    ("circular_use", 2, "use \"tests/formats/circular.dio\""),
    ("defined_twice", 2, "def f(n) = n\ndef f(n) = 1"),
    ("declared_twice", 2, "def f(n) = count { x < n, x < 3 }"),
    ("mod_after_sum", 2, "def f(n) = n^2 + 1 mod 3"),
    ("product_after_mod", 2, "def f(n) = 7 mod 2*n"),
    ("number_mod", 2, "def f(n) = count { x < n : x^2 = 1 mod n }"),
    ("congruence_without_brackets", 2, "def f(n) = count { x < n : x ≡ 1 mod n }"),
    ("modulus_on_inequality", 2, "def f(n) = count { x < n : x < 1 (mod n) }"),
    ("product_after_power", 2, "def f(n) = 2^2n"),
    ("product_after_slash", 2, "def f(n) = 1/2n"),
    ("double_factorial", 2, "def f(n) = n!!"),
    ("bracket_after_variable", 2, "def f(n) = n(n + 1)"),
    ("absolute_bars", 2, "def f(n) = |n - 7|"),
    ("letter_superscript", 2, "def f(n) = 2ⁿ"),
    ("colour_code", 2, "def f(n) = \u{1b}[1mn"),
    ("unequal_as_in_javascript", 2, "def f(n) = count { x < n : x !== 2 }"),
    ("u_below_one", 1, "def f(n) = count { x < 2 : x = 0 } with u = n - 5"),
    ("unknown_after_its_sum", 2, "def f(n) = sum { d < n } (-1)^d"),
    ("latex_command", 2, "def f(n) = 2 \\cdot n"),
    ("unclosed_bracket", 2, "def f(n) = (n + 1"),
    ("wrong_bracket", 2, "def f(n) = count { x < (n + 1 }"),
    ("ends_early", 2, "def f(n) = n + # what?"),
    ("wrong_arity", 2, "def g(a, b) = a\ndef f(n) = g(n)"),
    ("variable_degree", 2, "def f(n) = G(n, 2, 3)"),
    ("condition_for_number", 2, "def f(n) = 1 + (n < 3)"),
    ("number_for_condition", 2, "def f(n) = count { x < n : x - 1 }"),
    ("no_summand", 2, "def f(n) = sum { x < n }"),
    ("unknown_option", 2, "def f(n) = count { x : x = n } with s = n"),
    ("option_on_unknown", 2, "def f(n) = count { x : x = n } with t = x + 1"),
    ("nonnegative_system", 2, "def f(n) = count { x, y : x = n, y = n } with t = n, nonnegative"),
    ("relation_has_no_term", 2, "rel r(n) means n = 1 by { n = 1 }"),
    ("unbounded", 2, "def f(n) = count { x, y : x - y = n }"),
    ("newer_json", 2, "{\"format\": \"dio-term\", \"version\": 99}"),
    ("division_by_zero", 1, "def g(m) = 1 // (m - 6)\ndef f(n) = g(n + 1)"),
    ("outside_domain", 1, "def f(n >= 7) = n"),
    ("u_too_small", 1, "def f(n) = count { x, y : x*y = n } with t = n + 1, u = 4"),
    ("not_nonnegative", 1, "def f(n) = count { x, y : x - y = 0 } with t = n, u = 9, nonnegative"),
    ("some_without_def", 2, "def g(n) = n; f(n) = g(n)"),
    ("later_edition", 2, "edition 3 a(n) = n"),
    ("unbounded_search", 2, "a(n) = min { k >= 1 : tau(k) = n }"),
    ("unbounded_series", 2, "a(n) = Sum_{k>=1} floor(n/5^k)."),
    ("indefinite_form", 2, "a(n) = count { x, y in Z : x^2 - 2y^2 = n }"),
    ("varying_coefficient", 2, "a(0) = 1\na(n) = n*a(n - 1)"),
    ("nonlinear_recursion", 2, "a(0) = 2\na(n) = a(n - 1)^2 - 1"),
    ("halving_recursion", 2, "a(0) = 0\na(n) = a(floor(n/2)) + 1"),
    ("recursion_in_a_sum", 2, "a(0) = 1\na(n) = Sum_{k=1..n} k*a(n - 1)"),
    ("gap_in_first_values", 2, "a(0) = 1\na(2) = 1\na(n) = 2*a(n - 1)"),
    ("only_first_values", 2, "a(0) = 1"),
    ("cosine", 2, "a(n) = cos(n)"),
    ("real_logarithm", 2, "a(n) = log_2(n)"),
    ("natural_logarithm", 2, "a(n) = floor(log(n))"),
    ("two_roots", 2, "a(n) = floor(sqrt(n) + sqrt(n + 1))"),
    ("foreign_name", 2, "a(n) = EulerPhi(n)"),
    ("end_of_series", 2, "a(n) = Sum_{k=1..n} k + 1."),
    ("end_of_product", 2, "a(n) = Product_{k=1..n} (k + 1)/2."),
    ("product_after_slash_in_brackets", 2, "a(n) = 6/n(n + 1)"),
    ("no_else", 2, "a(n) = if n > 1 then 2"),
    ("trailing_if", 2, "a(n) = n/2 if n > 1"),
    ("least_of_what", 2, "a(n) = min { x < n, y < n }"),
    ("comma_in_a_chain", 2, "a(n) = count { 0 < x < y, z < n : x + y = z }"),
    ("prose", 2, "Numbers k such that k^2 + 1 is prime."),
    ("prose_as_a_rule", 2, "a(n) = number of primes <= n."),
    ("shifted_index", 2, "a(0) = 1, a(n+1) = 2*a(n)"),
    ("factor_on_the_left", 2, "(n+1)*a(n) = (4n-2)*a(n-1)"),
    ("high_order", 3, "a(n) = if n <= 200 then 1 else a(n - 201)"),
    ("late_first_value", 3, "a(201) = 1, a(n) = 2*a(n - 1)"),
    ("fraction_as_result", 1, "a(n) = 2n/4"),
    ("fraction_as_power", 1, "a(n) = 2^(n - 7)"),
    ("root_outside_floor", 1, "a(n) = n^(1/2)"),
    ("empty_minimum", 1, "a(n) = min { 2 <= d < n : d | n }"),
    ("divisors_of_zero", 1, "a(n) = count { d | n - 5 }"),
    ("w_too_large", 3, "def f(n) = count { x, y : x = y } with t = 10^n, u = 1000"),
    ("degree_too_high", 3, "def f(n) = count { x < n : x^5000 = n }"),
];

#[test]
fn sources() {
    for &(name, status, source) in SOURCES {
        insta::assert_snapshot!(name, dio_reading(&["eval", "-", "n=5"], source.as_bytes()).failure(status), source);
    }
}

#[test]
fn calls() {
    for (name, status, line) in [
        ("no_file", 2, "eval nowhere.dio n=1"),
        ("no_source", 2, "eval"),
        ("wrong_item", 2, "eval fixtures/omega.dio --def root n=1"),
        ("wrong_argument", 2, "eval fixtures/omega.dio m=1"),
        ("missing_argument", 2, "eval fixtures/omega.dio"),
        ("unnamed_argument", 2, "eval -e a+b 12"),
        ("product_in_edition_1", 2, "eval -e n(n+1)/2 3"),
        ("negative_argument", 2, "eval fixtures/omega.dio n=-1"),
        ("empty_range", 2, "eval fixtures/omega.dio n=9..2"),
        ("no_single_w", 2, "eval fixtures/omega.dio n=1 --show w"),
        ("reserved_name", 2, "compile fixtures/omega.dio --to pari --name sigma"),
        ("tower", 3, "eval -e n^n^n^n n=9 --max-memory 1M"),
        ("over_memory", 3, "eval fixtures/pi.dio n=5 --engine portable --max-memory 1M"),
        ("too_many_points", 3, "eval fixtures/pi.dio n=12 --engine direct"),
    ] {
        insta::assert_snapshot!(name, dio_line(line).failure(status), line);
    }
}

#[test]
fn warnings() {
    for (name, source) in [
        ("slash_on_unknown", "count { 1 <= x <= n : 1/x = 1/n }"),
        ("run_on_equations", "count { x < 5, y < 5 : x + y = n\n -x + y = 0 }"),
        ("negative_lower_bound", "count { -n <= x <= n : x^2 = 4 }"),
        ("remainder_as_congruence", "count { x < 7 : x^2 = n mod 7 }"),
        ("power_after_summand", "sum { d < n } (d + 1)^2"),
        ("reciprocal_summand", "sum { 1 <= d <= n } (1/d)"),
        ("negative_exponent", "count { k <= n : 2^(k - 1) < 4 }"),
        ("shared_bounds", "count { 1 <= x, y <= n : x + y = n }"),
        ("run_on_with_a_product", "count { x < 5, y < n : x + y = 3 y = 1 }"),
        ("divisors_named_p", "a(n) = Product_{p|n} p"),
        ("nonnegative_unused", "count { x < n : x mod 2 = 0 } with nonnegative"),
    ] {
        let run = dio(&["eval", "-e", source, "n=2,3"]);
        assert_eq!((run.status, run.stdout.lines().count()), (0, 3));
        insta::assert_snapshot!(name, run.stderr, source);
    }
    assert_eq!(dio(&["eval", "-e", "count { x <= n/2 : floor(x/2) = x // 2 }", "n=2"]).stderr, "");
}
