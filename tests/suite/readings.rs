//! Formulas that have more than one reading. Each gets the one that its author means, a warning, or a refusal.

use crate::harness::{engine, item, values_or_gaps};
use dioterm::{Engine, Method, Program};

/// The values by each method and by enumeration, with `-` where there is none.
#[track_caller]
fn assert_values(source: &str, arguments: &str, expected: &str) {
    for (chosen, method) in
        [(Engine::Direct, Method::Auto), (Engine::Auto, Method::Auto), (Engine::Auto, Method::Layers)]
    {
        let found = values_or_gaps(&item(source).with_method(method), arguments, &engine(chosen));
        assert_eq!(found, expected, "{source} on {chosen:?} by {method:?}");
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

#[test]
fn a_first_value_beside_a_condition_keeps_its_value() {
    assert_values("a(0) = 2, a(n) = isprime(n)", "n=0..3", "2 0 1 1");
    assert_values("a(n) = 3 | n; a(1) = -1", "n=0..3", "1 -1 0 1");
    assert_values("T(0, k) = k, T(n, k) = exists { x < n : x = k }", "n=0,5 k=4", "4 1");
    assert_values("b(0) = 1, b(n) = isprime(n)\na(n) = count { k <= n : b(k) }", "n=0..3", "1 1 2 3");
    assert!(refusal("b(0) = 2, b(n) = isprime(n)\na(n) = count { k <= n : b(k) }").contains("a condition belongs"));
    assert_values("def a(0) = 2 def a(n) = isprime(n)", "n=0", "0");
    assert_warns("def a(0) = 2 def a(n) = isprime(n)", "edition 2");
}

#[test]
fn a_chain_of_equals_signs_draws_a_warning() {
    let identity = "a(n) = C(n+2,3) = n*(n+1)*(n+2)/6";
    assert_values(identity, "n=1..3", "1 1 1");
    assert_warns(identity, "`C(n+2,3) == n*(n+1)*(n+2)/6`");
    assert_warns(identity, "means C(n+2,3) by n*(n+1)*(n+2)/6`");
    for source in
        ["a(n) = 2n = n + n = n*2", "def a(n) := 2n = n + n", "a(n) = 2n = n + n, n >= 1", "a(0) = 0, a(n) = n = n"]
    {
        assert_warns(source, "is a test");
    }
    for body in ["n mod 2 == 0", "(n mod 2 = 0)", "[n = 2]", "n = 1 or n = 2", "n^2 = 1 (mod 3)", "n < 3"] {
        assert_quiet(&format!("a(n) = {body}"));
    }
}

#[test]
fn a_name_that_may_be_an_old_variable_or_a_new_one_draws_a_warning() {
    assert_values("a(n, m) = count { x <= n, m <= x }", "n=4 m=2", "15");
    for (source, words) in [
        ("a(n, m) = count { x <= n, m <= x }", "hides the parameter `m`"),
        ("a(n, k) = Sum_{k=1..n} k", "hides the parameter `k`"),
        ("a(n, d) = [exists { k <= n, d | k + 1 }]", "hides the parameter `d`"),
        ("a(n) = sum { x <= n } (count { y <= n, x <= y })", "hides the unknown `x`"),
        ("c = 2\na(n) = count { x <= n, c <= x }", "hides the constant `c`"),
        ("a(n, k) = Sum_{j=1..n, k=1..j} k", "condition on the `k`"),
        ("a(n, k) = Product_{j=1..n, j odd, 1 <= k <= j} j", "condition on the `k`"),
        ("a(n) = Sum_{k=1..n} Sum_{j=1..n, k=1..j} j*k", "condition on the `k`"),
    ] {
        assert_warns(source, words);
    }
    for source in [
        "a(n, m) = count { x <= n : m <= x }",
        "a(n, k) = Sum_{j=1..n : k <= j} j",
        "a(n, k) = Sum_{d|n, d <= k} d",
        "a(n) = Sum_{d|n} Sum_{e|n, d|e} d*e",
        "a(n) = Sum_{k=1..n} k * Sum_{k=1..n} k^2",
    ] {
        assert_quiet(source);
    }
}

#[test]
fn a_fault_with_no_unknown_is_an_error_where_its_branch_is_taken() {
    for (body, expected) in [
        ("sum { x <= n } (if x = 1 then 6 // (n - 2) else 1)", "1 -5 - 9"),
        ("sum { x <= n } (if x != 1 then 1 else 6/(n - 2))", "1 -5 - 9"),
        ("sum { x <= n } (if x = 1 then x mod (n - 2) else 1)", "1 1 - 3"),
        ("sum { x <= n } (if x > 2 then 6 // (n - 2) else 1)", "1 2 3 9"),
        ("sum { x <= n : x != 1 } (if x = 1 then 6 // (n - 2) else 1)", "1 1 2 3"),
        ("sum { x <= n } (if x > 0 then (if x < 2 then tau(2 - n) else 0) else 0)", "0 1 - -"),
        ("sum { x <= n } (g(x, n))", "1 -5 - 9"),
        ("sum { x <= n } (g(x - 3, n))", "0 0 0 1"),
        ("count { x <= n : g(x, n) > 0 }", "1 1 - 4"),
        ("count { x <= n : x > 1, g(x, n) > 0 }", "0 0 1 2"),
        ("count { x <= n, y < g(x, n) }", "1 1 - 9"),
        ("[exists { x <= n : g(x, n) = 1 }] + [forall { x <= n } (g(x, n) = 0)]", "1 1 - 1"),
        ("sum { y <= n } (max { x <= y } (g(x, n)))", "1 2 - 19"),
        // Here the unknown y is to blame.
        ("sum { y <= n } (sum { x <= y } (g(x, y)))", "1 -4 -4 5"),
    ] {
        assert_values(&format!("g(x, n) = if x = 1 then 6 // (n - 2) else 1\na(n) = {body}"), "n=0..3", expected);
    }
    assert_values("def a(n) = sum { x <= n } (if x = 1 then 6 // (n - 2) else 1)", "n=0..3", "1 -5 2 9");
}

#[test]
fn a_binomial_is_0_below_0_and_1_at_0() {
    assert_values("a(n) = Sum_{k=0..n} (binomial(n,k-1) + 1)", "n=0..3", "1 3 6 11");
    assert_values("a(n) = Sum_{k=0..n} binomial(n+k-1, k)", "n=0..3", "1 2 6 20");
    assert_values("a(n) = C(n, n-2)", "n=0..3", "0 0 1 3");
    assert_values("a(n) = C(n-2, 0) + C(n, -1)", "n=0..2", "1 1 1");
    assert_values("a(n) = count { -2 <= k <= n : C(n, k) = 0 }", "n=0..2", "2 2 2");
    assert_values("a(n) = Sum_{j=0..n} Sum_{k=0..j} C(j-1, k)", "n=0..3", "1 2 4 8");
    // Conventions differ at other negative arguments.
    assert_values("a(n) = C(n-2, n-1)", "n=0..3", "- 1 0 0");
    assert_values("a(n) = Sum_{k=0..1} C(n-1, k)", "n=0..2", "- 1 2");
    assert_values("a(n) = Sum_{k=0..3} gbinomial(n-3, k)*10^k", "n=0..6", "-9429 -3719 -909 1 11 121 1331");
    let first_edition = "def a(n) = sum { k <= n } (binomial(n, k - 1) + 1)";
    assert_values(first_edition, "n=0..3", "0 2 5 10");
    assert_warns(first_edition, "edition 2");
    assert_quiet("def a(n) = sum { k <= n } (binomial(n, k) + binomial(n - k, k + 1))");
}

#[test]
fn an_undefined_summand_keeps_its_value_and_draws_a_warning() {
    let source = "a(n) = Sum_{k=0..n} binomial(n,k)*fibonacci(k-1)";
    assert_values(source, "n=0..3", "0 0 1 4");
    for words in ["`fibonacci(k-1)` is undefined", "at n = 0, k = 0", "if k-1 >= 0 then"] {
        assert_warns(source, words);
    }
    for (source, words) in [
        ("a(n) = Sum_{k=1..n} phi(n/k)", "`k | n`"),
        ("a(n) = Product_{k=0..n} (1 + n // k)", "at n = 0, k = 0: division by zero"),
        ("a(n) = Sum_{k=0..n} 1 // (k - 10^6)", "may be undefined"),
        ("a(n) = Sum_{k=0..n} Sum_{d|k} d", "`d|k` is undefined"),
        ("a(n) = Sum_{k=0..n} (n - 2k)!", "at n = 1, k = 1"),
        ("a(n) = Sum_{k=0..n} Sum_{j=1..k} (j + 6 // k)", "at n = 0, k = 0"),
        ("a(n) = max { k <= n } (min { 2 <= d <= k : d | k })", "the set is empty"),
        ("a(n) = count { x <= n, y <= n // x }", "not counted"),
        ("a(n) = count { x <= n : x = 0 or 6 // x > 1 }", "not counted"),
        ("a(n) = count { x <= n : not 6 // x = 1 }", "not counted"),
        ("a(n) = count { x <= n : [6 // x > 1] = 0 }", "not counted"),
        ("g(x) = x^2\na(n) = count { -n <= k <= n : g(k) <= n }", "at n = 1, k = -1"),
        ("H(n) = Sum_{k=1..n} 1/k\na(n) = count { 1 <= k <= n : H(k) > 1 }", "3/2 is not an integer"),
        ("a(n) = count { k <= n : fibonacci(k - 1) = 1 }", "not counted"),
        ("a(n) = count { k <= n : binomial(k - 2, 2) > 0 }", "not counted"),
        ("a(n) = count { k <= n : floor((k - 2)^(1/3)) < 1 }", "not counted"),
        ("a(n) = sum { k <= n } (floor((-8)^(k/3)))", "a root of a negative number"),
        ("a(n) = count { k <= n : (-n)^(k/3) < 50 }", "not counted"),
        ("a(n) = count { 1 <= k <= n : (-8)^(1/k) = -2 }", "not counted"),
        ("a(n) = count { k <= n : forall { 2 <= j < k } ((k - 2)! >= 1) }", "not counted"),
        ("a(n) = count { k <= n : count { j <= 6 // k } >= 0 }", "not counted"),
        ("a(n) = forall { x <= n } (n mod x >= 0)", "`forall` is false"),
        ("g(k) = 6 // (k - 2)\na(n) = Sum_{k=0..n} g(k)", "`g(k)` is undefined"),
        ("g(1) = 1, g(n) = 2*g(n-1)\na(n) = Sum_{k=0..n} g(k)", "`k >= 1`"),
        ("def a(n) = sum { x <= n } (if x = 1 then 6 // (n - 2) else 1)", "edition 2"),
    ] {
        assert_warns(source, words);
    }
}

#[test]
fn ordinary_sums_draw_no_warning() {
    for body in [
        "Sum_{d|n} phi(n/d)",
        "Sum_{d|n} mu(n/d)*2^d",
        "(1/n)*Sum_{d|n} phi(d)*2^(n/d)",
        "Sum_{k=0..n} binomial(n,k)*fibonacci(k)",
        "Sum_{k=1..n} binomial(n,k)*fibonacci(k-1)",
        "Sum_{k=0..floor(n/2)} binomial(n-k,k)*(n-2k)!",
        "Sum_{k=0..n} binomial(n,k)*binomial(2k,k)/(k+1)",
        "Sum_{k=0..n} n!/(k!*(n-k)!)",
        "Sum_{k=0..n} (-1)^(n-k)*n!/k!",
        "Sum_{k=1..n} gcd(n,k)*phi(n/gcd(n,k))",
        "Sum_{k=1..n} lcm(n,k)/gcd(n,k)",
        "Sum_{k=1..n} tau(lcm(n,k)/k)",
        "Sum_{k=1..n} floor(n/k)*sigma(k)",
        "Sum_{k=1..n} tau(floor(n/k))",
        "Sum_{k=1..n} (n mod k)",
        "Sum_{k=1..n} Sum_{d|k} mu(d)*sigma(k/d)",
        "Sum_{k=0..n} Sum_{j=1..k} binomial(k-1,j-1)",
        "Sum_{k=1..n} k^(n/gcd(n,k))",
        "Sum_{k=1..n, k odd} fibonacci((k-1)/2)",
        "Sum_{k=0..n, 2 | n-k} binomial(n,(n+k)/2)",
        "Sum_{k=0..n} fibonacci(k*(k+1)/2)",
        "Sum_{k=0..n} (if k = 0 then 1 else n // k)",
        "Sum_{k=0..n, k != 3} 60 // (k-3)",
        "Sum_{k=1..n} floor(n/phi(k))",
        "Sum_{k=1..n} floor(n/(2^k-1))",
        "Sum_{k=1..n} floor(log_2(k))*floor(sqrt(n-k))",
        "Sum_{k=1..n} floor(log_2(n/k))",
        "Sum_{k=0..isqrt(n)} isqrt(n-k^2)",
        "Sum_{k=0..floor(sqrt(n))} floor(sqrt(n-k^2))",
        "Sum_{k=1..n} prime(k)*primepi(k-1)",
        "Sum_{k=1..n} phi(prime(k)-1)",
        "Sum_{k=1..n-1} sigma(k)*sigma(n-k)",
        "Sum_{k=1..n} Sum_{j=1..floor(n/k)} (n-j*k)!",
        "Sum_{k=1..n} max { d | k } (d)",
        "Sum_{k=0..n} min { j <= k } (j + 1)",
        "Sum_{k=2..n} min { 2 <= d <= k : d | k }",
        "Sum_{k=1..n} n // count { d | k }",
        "Product_{k=1..n} (2k)!/(k!*(k+1)!)",
        "Sum_{p <= n, p prime} floor(n/(p-1))",
        "Sum_{k=1..n} 2^(k-1)*k^(n-k)",
        "Sum_{k=1..n} tau(2^k-1) + Sum_{k=1..n} omega(k*(k+1))",
        "Sum_{k=1..n} tau(binomial(n,k))*nu2(k!)",
        "Sum_{d|n} Sum_{e|d} phi(n/e)*tau(d/e)",
        "Sum_{d|n} Sum_{e|n/d} phi(n/(d*e))",
        "Sum_{k=1..n, k^2 | n} mu(n/k^2)",
        "Sum_{k=0..n} binomial(n+k-1,k)",
        "Sum_{k=0..n} binomial(n,k)*(binomial(n,k)-binomial(n,k-1))^3",
        "count { k <= n : n mod k = 0 }",
        "count { k <= n : k >= 1, not (n mod k = 0) }",
        "count { k <= n : n mod k = 0 or k = 3, k > 0 }",
        "count { x <= n, k <= n : 2^(k/2) = x }",
        "count { k <= n : exists { x <= n : x = 2^(k/2) } }",
        "count { p <= n : count { d | p } = 2 }",
        "count { k <= n : sum { d | k } (d*phi(k)) > k }",
        "count { m <= n : count { x < m : x^2 mod m = 1 } = 2 }",
        "count { k <= n : tau(n - 2k) = 2, isqrt(n - k^2) > 0 }",
        "Sum_{k=1..n} Sum_{d|gcd(n,k)} mu(d)*binomial(n/d,k/d)",
        "Sum_{k=1..n} floor(sqrt(n^2-k^2))",
        "Sum_{k=0..n} binomial(n*k-k^2,k)",
        "Sum_{k=0..n} binomial(2k, k)*tau(binomial(2k,k)/(k+1))",
        "Sum_{k=1..n} valuation(k, 3) + Sum_{k=1..n} (k^2+1) // (k^2 - k + 1)",
        "Sum_{k=0..n} k^k*(n-k)^(n-k)",
        "Sum_{k=1..n} (-1)^(k*(k-1)/2)*k^(k-2)",
        "Sum_{d|n} phi(gcd(d, n/d))",
        "Sum_{k=1..n} floor(n/fibonacci(k))",
        "Sum_{k=0..n} (n+k)!/((n-k)!*k!*2^k)",
        "Sum_{i=1..n} Sum_{j=1..n} i*j/gcd(i,j)^2",
        "Sum_{k=ceiling(n/2)..n} binomial(k, n-k)*(2k-n)!",
        "Sum_{k=0..floor((n-1)/2)} (n-2k-1)!",
        "Sum_{d|n, d < n} phi(n/d - 1)",
    ] {
        assert_quiet(&format!("a(n) = {body}"));
    }
    assert_quiet("g(0) = 1, g(n) = 2*g(n-1) + 1\nc(n) = C(2n, n)/(n + 1)\na(n) = Sum_{k=0..n} c(k) // g(n - k)");
}

#[test]
fn a_root_with_a_variable_index_has_its_true_value_or_is_refused() {
    assert_values("a(n) = count { 1 <= k <= n : 2 <= n^(1/k) }", "n=15..16", "3 4");
    assert_values("a(n) = count { k <= 9 : 2^(k/2) + 1 < n }", "n=3..6", "2 4 4 5");
    assert_values("a(n) = count { k <= n, x <= n : 2^(k/2) = x }", "n=3..4", "2 3");
    for body in [
        "count { 1 <= k <= n : n^(1/k) = 2 }",
        "count { 1 <= k <= n : 2 <= n^(1/k) <= 3 }",
        "count { j <= n, k <= n : 2^(j/2)*2^(k/2) = n }",
        "Sum_{k=0..n} floor(if k > 0 then 2^(k/2) else 0)",
        "floor(Sum_{k=1..n} 2^(k/2))",
        "Sum_{k=1..n} floor(abs(2^(k/2)))",
        "Sum_{k=1..n} ceil(min(2^(k/2), 100))",
        "Sum_{k=1..n} floor((2^(k/2))^2/3)",
        "Sum_{k=1..n} 4^(k/2)",
        "count { 2 <= k <= n : n^(1/k) = 2 }",
        "count { 2 <= k <= 9 : n^(1/k) = 10, n^(1/k) = 5*2 }",
        "Sum_{k=100..n} floor(abs(2^(k/2)))",
        "Sum_{k=1..n} floor(sqrt(2^(k/2)))",
        "Sum_{k=1..n} ([2^(k/2) = n] + 1)",
        "count { k <= n : [2^(k/2) = n] = 0 }",
        "count { k <= n : count { x <= n : 2^(k/2) = x } = 0 }",
        "count { k <= n, x <= abs(2^(k/2)) }",
    ] {
        assert!(refusal(&format!("a(n) = {body}")).contains("such a root has no term"), "{body}");
    }
    assert!(refusal("g(k) = floor(abs(3^(k/2)))\na(n) = Sum_{k=0..n} g(k)").contains("at n = 1, k = 1"));
    assert_warns("a(n) = Sum_{k=1..n} 2^(k/2)", "this exponent is a fraction");
    assert_quiet("a(n) = Sum_{k=0..n, k even} floor(abs(4^(k/2)))");
    let first_edition = "def a(n) = floor(sum { 1 <= k <= n } (2^(k/2)) + 1/2)";
    assert_values(first_edition, "n=1..2", "0 2");
    assert_warns(first_edition, "this exponent is a fraction");
}
