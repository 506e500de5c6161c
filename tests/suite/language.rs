//! The forms of the language, its editions and its library.

use crate::harness::{Case, dio, dio_line, engine, item, outcomes, target, values, values_or_gaps};
use crate::targets::{Sample, verify_everywhere};
use dioterm::{Edition, Engine, Target};

/// The values by the term and by enumeration, with `-` where there is none.
#[track_caller]
fn assert_values(source: &str, arguments: &str, expected: &str) {
    for chosen in [Engine::Auto, Engine::Direct] {
        assert_eq!(values_or_gaps(&item(source), arguments, &engine(chosen)), expected, "{source} on {chosen:?}");
    }
}

#[test]
fn formula_lines_of_the_oeis() {
    for (_, line, expected) in [
        ("A002024", "a(n) = floor(1/2 + sqrt(2n)).", "1 2 2 3 3 3 4 4"),
        ("A000201", "a(n) = floor(n*(1+sqrt(5))/2).", "1 3 4 6 8 9 11 12"),
        ("A000330", "a(n) = n(n+1)(2n+1)/6.", "1 5 14 30 55 91 140 204"),
        ("A000225", "a(n) = 2*a(n-1) + 1, a(0) = 0.", "1 3 7 15 31 63 127 255"),
        ("A000032", "a(n) = a(n-1) + a(n-2) with a(0) = 2 and a(1) = 1.", "1 3 4 7 11 18 29 47"),
        ("A001333", "a(0) = a(1) = 1; for n > 1, a(n) = 2*a(n-1) + a(n-2).", "1 3 7 17 41 99 239 577"),
        ("A000124", "a(0) = 1, a(n) = a(n-1) + n for n > 0.", "2 4 7 11 16 22 29 37"),
        ("A000031", "a(n) = (1/n)*Sum_{d|n} phi(d)*2^(n/d).", "2 3 4 6 8 14 20 36"),
        ("A000593", "a(n) = Sum_{d|n, d odd} d.", "1 1 4 1 6 4 8 1"),
        ("A004125", "a(n) = Sum_{k=1..n} n mod k.", "0 0 1 1 4 3 8 8"),
        ("A000254", "a(n) = n!*Sum_{k=1..n} 1/k.", "1 3 11 50 274 1764 13068 109584"),
        ("A000110", "a(n) = Sum_{k=0..n} (1/k!)*Sum_{j=0..k} (-1)^(k-j)*C(k,j)*j^n.", "1 2 5 15 52 203 877 4140"),
        ("A001923", "a(n) = Sum_{k=1..n} k^k.", "1 5 32 288 3413 50069 873612 17650828"),
        ("A029837", "a(n) = ceiling(log_2(n)).", "0 1 2 2 3 3 3 3"),
        ("A000161", "a(n) = count { 0 <= x <= y : x^2 + y^2 = n }", "1 1 0 1 1 0 0 1"),
        ("A004015", "a(n) = count { x, y, z in Z : x^2 + y^2 + z^2 + x*y + y*z + x*z = n }", "12 6 24 12 24 8 48 6"),
        ("A001177", "a(n) = min { 1 <= k <= 2n : n | fibonacci(k) }", "1 3 4 6 5 12 8 6"),
    ] {
        assert_values(line, "n=1..8", expected);
    }
}

#[test]
fn corners_have_the_stated_meaning() {
    for (source, expected) in [
        ("if n = 0 then 7 else 6 // n", "7 6 3 2"),
        ("count { x <= n : (if x > 1 then 1 // (n - 2) else 0) >= 0 }", "1 2 - 4"),
        ("[6 // n > 2 or n = 0]", "- 1 1 0"),
        ("forall { x <= n } (6 // (2 - x) > 0)", "1 1 0 0"),
        ("forall { x <= n : x < 2 }", "1 1 0 0"),
        ("forall { x <= n : x > 5 } (x = 0)", "1 1 1 1"),
        ("min { x < n } (1 // (x - 1))", "- -1 -1 -1"),
        ("6*max { 1 <= x <= n } (-1/x)", "- -6 -3 -2"),
        ("6*prod { 1 <= x <= n } (-1/x)", "6 -6 3 -1"),
        ("lcm { 1 <= x <= n } (2x - 6)", "1 4 4 0"),
        ("sum { d | -n } (d)", "- 1 3 4"),
        ("sum { k < n } (k*n/n)", "0 0 1 3"),
        ("sum { k <= n } (2/k)*3", "0 6 9 11"),
        ("count { k <= 6 : isprime(k/n) }", "- 3 2 1"),
        ("[isprime(n - 3)] + lcm(n - 2, 3)", "6 3 0 3"),
        ("0^(n - 1)", "- 1 0 0"),
        ("floor((n - 2)^(n/2))", "1 - 0 1"),
        ("floor(log_2(1/(n + 1))) + ceil(-sqrt(n))", "0 -2 -3 -3"),
        ("count { x, y >= 1 : x + y = n + 1 }", "0 1 2 3"),
        ("count { x, y <= x : x + y = n }", "1 1 2 2"),
        ("count { n > x > y > -2 }", "0 1 3 6"),
        ("count { x in Z : x | n + 1, x < 2 }", "2 3 3 4"),
    ] {
        assert_values(&format!("a(n) = {source}"), "n=0..3", expected);
    }
    assert_values("a(1) = 5\na(n) = -a(n - 1)", "n=0..3", "- 5 -5 5");
    assert_values("a(0) = 1\na(n) = 2^(n - 1)", "n=0..3", "1 1 2 4");
    assert_values("a(n) = if n = 0 then 0 else a(n - 1) + 2 // (n - 2)", "n=0..3", "0 -2 - -");
    assert_values("T(0, x) = 1\nT(1, x) = x\nT(n, x) = 2x*T(n - 1, x) - T(n - 2, x)", "n=3 x=0..3", "0 1 26 99");
}

/// The term of a cube root calls the library, though nothing in these texts names it or has a `/`.
#[test]
fn a_root_has_a_term_however_its_exponent_is_written() {
    for source in [
        "edition 2 floor(n^(3^(0 - 1)))",
        "edition 2 floor(n^(3^(−1)))",
        "edition 2 floor(n**3**-1)",
        "edition 2 count { 1 <= k <= n^(3^(1 - 2)) }",
        "g(n) = n\nr(n) = floor(g(n)^(3^( -1)))\nf(n) = g(r(n))",
    ] {
        assert_values(source, "n=7,8,26,27", "1 2 2 3");
    }
}

#[test]
fn no_new_word_is_reserved() {
    for (source, expected) in [
        ("def f(n) = count { in <= n, then < 2 : 2in + then < 4 }", "2 4 4"),
        ("def if(for) = for + 1 def edition(else) = if(else) def f(n) = edition(n)", "1 2 3"),
        ("def Sum_{1}(n) = n def exists(n) = Sum_1(n) def f(n) = exists(n)", "0 1 2"),
        ("def gcd(a, b) = gcd(a, b) + 1 def tau(n) = 7 def f(n) = gcd(n, 2) + tau(n) + sigma(n + 1)", "11 12 14"),
        ("def floor(n) = n + 1 def C(n) = 2n def f(n) = floor(C(n))", "1 3 5"),
        ("def f(n) = floor(sum { 1 <= k <= n } (n/k + 1/2) / 1)", "0 1 3"),
        ("def f(n) = floor(sum { 1 <= k <= n } (n/k + 1/2))", "0 1 4"),
    ] {
        assert_values(source, "n=0..2", expected);
    }
    assert_eq!(item("tau + prime*C + edition").parameters(), ["tau", "prime", "C", "edition"]);
}

#[test]
fn edition_1_is_silent_where_the_editions_agree() {
    for source in [
        "n*(n + 1)/2 + n*(n + 1)*(2n + 1)/6 + 6/3 + floor(n/2) + n // 3",
        "sum { d | n } (n/d) + sum { 1 <= d <= n : d | n } (n/d)",
        "sum { k <= n/2 } (2^(n - 2k)) + sum { 1 <= k <= n } (2^(k - 1))",
        "count { x <= n, x <= y <= n, -1 < z < 3 : y > n/3 }",
        "if n = 0 then 1 else 2^(n - 1)",
        "if n mod 2 = 0 then n/2 else 3n + 1",
        "count { x, y >= 0 : x + y = n } + count { x, y <= x : x + y = n } + count { x, y in Z : x^2 + y^2 = n }",
    ] {
        assert_eq!(item(source).warnings().len(), 0, "{source}: {:?}", item(source).warnings());
    }
    for (source, differs) in [("Ax + count { x < n }", "`A*x`"), ("wz + w + z", "`w*z`"), ("count { x < n/2 }", "`//`")]
    {
        assert!(item(source).warnings()[0].to_string().contains(differs), "{source}");
    }
}

#[test]
fn each_file_keeps_its_edition() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("first.dio", "def old(n) = (n/2)*2"),
        ("second.dio", "use \"first.dio\"\nnew(n) = (n/2)*2 + 10*old(n)"),
        ("main.dio", "use \"second.dio\" def f(n) = 100*((n/2)*2) + new(n)"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let path = folder.path().join("main.dio");
    for (edition, expected) in [("1", "223"), ("2", "323")] {
        assert_eq!(
            dio(&["eval", path.to_str().unwrap(), "n=3", "--edition", edition, "--format", "json"]).values(),
            expected
        );
    }
    assert_eq!(values(&Edition::Two.parse("2*(n/2)").unwrap().item(None).unwrap(), "n=3", &engine(Engine::Auto)), "3");
}

#[test]
fn the_library_agrees_with_naive_definitions() {
    let divisors = |n: i64| (1..=n).filter(move |d| n % d == 0);
    let is_prime = |n: i64| divisors(n).count() == 2;
    let factors = |n: i64| divisors(n).filter(move |&p| is_prime(p));
    let valuation = |n: i64, p: i64| (1..).take_while(|&j| n % p.pow(j) == 0).count() as i64;
    let is_squarefree = |n: i64| divisors(n).all(|d| d == 1 || n % (d * d) != 0);
    let functions: [(&str, &dyn Fn(i64) -> i64); 18] = [
        ("isprime(n)", &|n| is_prime(n).into()),
        ("issquarefree(n)", &|n| is_squarefree(n).into()),
        ("primepi(n)", &|n| (1..=n).filter(|&p| is_prime(p)).count() as i64),
        ("prime(n)", &|n| (1..).filter(|&p| is_prime(p)).nth(n as usize - 1).unwrap()),
        ("nextprime(n)", &|n| (n + 1..).find(|&p| is_prime(p)).unwrap()),
        ("tau(n)", &|n| divisors(n).count() as i64),
        ("sigma(n)", &|n| divisors(n).sum()),
        ("phi(n)", &|n| (1..=n).filter(|&k| factors(n).all(|p| k % p != 0)).count() as i64),
        ("omega(n)", &|n| factors(n).count() as i64),
        ("bigomega(n)", &|n| factors(n).map(|p| valuation(n, p)).sum()),
        ("mu(n)", &|n| i64::from(is_squarefree(n)) * (-1i64).pow(factors(n).count() as u32)),
        ("fibonacci(n)", &|n| (0..n).fold((0, 1), |(a, b), _| (b, a + b)).0),
        ("lcm(n, 12)", &|n| (1..).find(|m| m % n == 0 && m % 12 == 0).unwrap()),
        ("bitor(n, 9)", &|n| n | 9),
        ("bitxor(n, 9)", &|n| n ^ 9),
        ("iroot(n, 3)", &|n| (1..).take_while(|r| r * r * r <= n).count() as i64),
        ("ilog(n, 3)", &|n| n.ilog(3).into()),
        ("valuation(n, 3)", &|n| valuation(n, 3)),
    ];
    for (call, naive) in functions {
        let list =
            |values: &mut dyn Iterator<Item = i64>| values.map(|value| value.to_string()).collect::<Vec<_>>().join(" ");
        assert_values(&format!("a(n) = {call}"), "n=1..30", &list(&mut (1..=30).map(naive)));
        assert_values(
            &format!("a(m) = sum {{ n = 1..m }} ({call})"),
            "m=9",
            &(1..=9).map(naive).sum::<i64>().to_string(),
        );
    }
}

#[test]
fn the_cases_for_enumeration_have_terms_too() {
    let cases = Case::all("tests/cases/oeis");
    for case in cases.iter().filter(|case| case.header("flags").is_some()) {
        let (item, expected) = (case.item(), case.header("expect").unwrap());
        for chosen in [Target::Text, Target::Latex, Target::Pari] {
            assert!(item.compile(&target(chosen)).unwrap().len() < 100_000, "{}", case.name());
        }
        let first: u32 = case.header("args").unwrap()[2..3].parse().unwrap();
        assert!(
            expected.starts_with(&values(&item, &format!("n={first}..5"), &engine(Engine::Auto))),
            "{}",
            case.name()
        );
    }
    assert!(dio_line("check tests/cases/oeis/A003418.dio n=4").success().contains("the term agrees with enumeration"));
    assert!(dio_line("check tests/cases/oeis/A003418.dio n=30").failure(3).contains("a(30) is not checked"));
}

#[test]
fn the_cases_run_in_every_language() {
    let cases = Case::all("tests/cases/oeis").into_iter().chain(Case::all("tests/cases/notation"));
    let sample = |case: Case| {
        let arguments: Vec<String> = case.item().parameters().iter().map(|name| format!("{name}=0,1,3")).collect();
        Sample::new(&case.name(), case.item(), &arguments.join(" "), 1 << 15)
    };
    let samples: Vec<Sample> = cases.filter(|case| case.header("status") != Some("2")).map(sample).collect();
    verify_everywhere(&samples, false);
    crate::typeset::assert_typesets(samples.iter().map(|sample| sample.item.compile(&target(Target::Latex)).unwrap()));
}

#[test]
fn a_lone_expression_of_edition_2_may_begin_with_a_product() {
    assert_values("edition 2 n(n + 1)/2", "n=3", "6");
}

#[test]
fn a_condition_after_for_narrows_the_domain() {
    let definition = "def f(n) = n + 1 for n mod 3 != 0 for 2*n <= 9 for n odd\n";
    for (source, expected) in [("", "- 2 - - - -"), ("def g(n) = sum { k <= n } (f(k) + 1)", "0 3 3 3 3 3")] {
        assert_values(&format!("{definition}{source}"), "n=0..5", expected);
    }
}

#[test]
fn what_a_term_needs_stands_beside_its_formula() {
    let source = "def g(n) = 6 // n def f(n) = 0*(6 mod (n - 2)) + 0*g(n) + 0*isqrt(4 - n) + n";
    let text = item(source).compile(&Default::default()).unwrap();
    assert!(text.contains("def f(n) = n\n    for "), "{text}");
    let values = outcomes(&item(&text), "n=0..5", &engine(Engine::Auto));
    assert_eq!(values.iter().map(Result::is_ok).collect::<Vec<_>>(), [false, true, false, true, true, false]);
}
