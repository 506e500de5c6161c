//! The LaTeX passes pdflatex with no overfull box, and says what the term says.

use crate::harness::{Case, dio_line, item, rounds, run, target};
use crate::targets::{fixtures, random_terms};
use dioterm::Target;
use std::process::Command;

fn pdflatex(document: &str) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("term.tex"), document).unwrap();
    let run = run(
        Command::new("pdflatex")
            .args(["-interaction=nonstopmode", "-halt-on-error", "term.tex"])
            .current_dir(folder.path()),
        b"",
    );
    let log = String::from_utf8_lossy(&std::fs::read(folder.path().join("term.log")).unwrap()).into_owned();
    let complaint = ["Overfull", "Missing character", "\n!"].iter().find_map(|mark| log.find(mark));
    let said: Vec<&str> = log[complaint.unwrap_or(0)..].lines().take(12).collect();
    let line: usize = said[0].rsplit([' ', '-']).next().and_then(|number| number.parse().ok()).unwrap_or(0);
    let near: Vec<&str> = document.lines().take(line).skip(line.saturating_sub(8)).collect();
    assert!(run.status == 0 && complaint.is_none(), "{}\n{}", said.join("\n"), near.join("\n"));
}

/// Fragments, in a document that loads only amsmath.
pub fn assert_typesets(fragments: impl Iterator<Item = String>) {
    let body = fragments.collect::<Vec<_>>().join("\n");
    pdflatex(&format!(
        "\\documentclass{{article}}\\usepackage{{amsmath}}\\begin{{document}}\n{body}\\end{{document}}\n"
    ));
}

#[test]
fn every_fixture_typesets() {
    let cases =
        Case::all("fixtures").into_iter().chain(Case::all("tests/cases/core")).chain(Case::all("tests/cases/lowering"));
    let items: Vec<_> = cases.filter(|case| case.header("status") != Some("2")).map(|case| case.item()).collect();
    for (polynomial, expand) in [(false, false), (true, false), (false, true)] {
        let mut options = target(Target::Latex);
        (options.polynomial, options.expand) = (polynomial, expand);
        let suits = |item: &&dioterm::Item| {
            let explanation = item.explain(None, false).unwrap();
            if polynomial {
                explanation.counts.iter().any(|count| count.method == dioterm::Method::Cube)
            } else {
                !expand || explanation.operations <= 1000
            }
        };
        assert_typesets(items.iter().filter(suits).map(|item| item.compile(&options).unwrap()));
    }
}

#[test]
fn standalone_documents_typeset() {
    for arguments in [
        "omega.dio",
        "omega.dio --pure",
        "prime.dio --pure",
        "short-prime.dio",
        "short-prime.dio --short --pure",
        "nth-prime.dio --short",
        "sigma.dio --short --no-statement",
        "paper/prime42.dio",
        "paper/prime42.dio --stage polynomial",
    ] {
        pdflatex(&dio_line(&format!("compile fixtures/{arguments} --to latex --standalone")).success());
    }
}

#[test]
fn every_form_of_the_language_typesets() {
    let cases = Case::all("tests/cases/notation").into_iter().chain(Case::all("tests/cases/oeis"));
    let items = cases.filter(|case| case.header("status").is_none()).map(|case| case.item());
    let pages: Vec<String> = items.map(|item| item.compile(&target(Target::Latex)).unwrap()).collect();
    assert!(pages.iter().filter(|page| page.contains("Theorem")).count() * 10 > pages.len() * 8);
    assert_typesets(pages.into_iter());
}

fn page(source: &str) -> String {
    item(source).compile(&target(Target::Latex)).unwrap()
}

#[test]
fn the_page_states_what_is_counted() {
    for (source, stated) in [
        ("edition 2 def tau(n >= 1) = count { d | n }", r"For all $n \geq 1$,"),
        ("edition 2 def tau(n >= 1) = count { d | n }", r"\tau (n) &= \#\{d : d \geq 1,\ d \mid n\}"),
        ("edition 2 def tau(n >= 1) = count { d | n }", r"The witness $q$ adds no solution"),
        ("count { x, y : x*y = n } with t = n, u = 9n", r"0 \leq x < n,\ 0 \leq y < n,\ x y = n"),
        ("count { x, y : x*y = n } with t = n, u = 9n", "provided that, as its author claims"),
        ("count { n - 3 <= x <= n }", r"n - 3 \leq x \leq n,\ x \geq 0"),
        ("count { x < n : 1 // (x - 5) = 0 }", "leaves out the points at which"),
        ("count { x < n } + 0*(1 // (n^3 - 3n^2 + n - 7))", "at which the definition has a value"),
        ("f(n in Z) = count { x < 5 : x < n }", r"For all $n \geq 0$,"),
        ("g(a in Z) = a^2\nf(n) = count { x < 5 : g(x - 3) < n }", r"(a \in \mathbf{Z})"),
        ("a(n) = sum { n <= n } (n)", r"0 \leq {n^{\prime}} \leq n"),
        ("a(n) = count { k <= n : binomial(k - 3, 2) < n }", "has none at a negative number"),
        ("count { k <= n : 2^(k - 3) < n }", "has none at a negative exponent"),
        ("G1(n, m) = n + m\na(n) = sum { k <= n } (k*G1(n, 2))", r"{G_{1}^{\prime}}(n, m) &= n + m"),
        ("a(n, 1 <= k <= n) = binomial(n - 3, k)", r"$n - k \geq 0$"),
        ("def f(n) means count { x < n } by n", r"\textbf{Claim.}"),
    ] {
        assert!(page(source).contains(stated), "{stated}\n{}", page(source));
    }
    let bare = dio_line("compile fixtures/tau.dio --to latex --no-statement").success();
    assert!(bare.contains("HW") && !bare.contains("Theorem") && !bare.contains("\\#"), "{bare}");
}

#[test]
fn no_letter_is_defined_twice_and_no_number_is_skipped() {
    let sources = [
        "def a(n) = count { x < n, y < n + 1 : x*y = n } def f(t, u) = a(t) + count { W < t, s_1 < u + 2 : W + s_1 < t }",
        include_str!("../../fixtures/nth-prime.dio"),
        include_str!("../../fixtures/prime.dio"),
    ];
    for page in sources.map(page) {
        let heads = page.lines().filter_map(|line| Some(line.split_once(" &= ")?.0));
        let is_part =
            |head: &&str| head.starts_with(['s', 't', 'u', 'w', 'z', 'T', 'U', 'W', '{']) && !head.contains([' ', '[']);
        let parts = page.split("The parts are").skip(1).flat_map(|rest| rest.split("Next,").next()).collect::<String>();
        let heads: Vec<&str> = heads.filter(is_part).filter(|head| parts.contains(&format!("\n{head} &= "))).collect();
        assert!(heads.len() > 4, "{page}");
        heads.iter().for_each(|head| assert_eq!(parts.matches(&format!("\n{head} &= ")).count(), 1, "{head}"));
        for (stem, number) in
            ["s", "t", "q", "T", "U", "z"].into_iter().flat_map(|stem| (2..60).map(move |k| (stem, k)))
        {
            let has = |number: u32| page.contains(&format!("{stem}_{{{number}}}"));
            assert!(!has(number) || has(number - 1), "{stem}_{number}\n{page}");
        }
    }
    assert!(!page(sources[0]).contains("\nt &= ") && !page(sources[0]).contains("\nW &= "));
}

#[test]
fn long_things_break_into_lines() {
    let list = |count: u32, entry: &dyn Fn(u32) -> String, separator: &str| {
        (1..=count).map(entry).collect::<Vec<_>>().join(separator)
    };
    let sources = [
        format!("n + {}", "123456789".repeat(40)),
        list(3000, &|k| format!("{k}*n^{k}"), " - "),
        list(200, &|k| format!("(n + {k})"), "*"),
        list(60, &|_| "n".into(), "^"),
        format!("{}n{}", "(1 + 7 // ".repeat(40), ")".repeat(40)),
        format!("def g({0}) = x1\ndef f({0}) = g({0})^2", list(50, &|k| format!("x{k}"), ", ")),
        format!("def {0}({0}x) = count {{ {0}y < {0}x : {0}y^2 = {0}x }}", "WWWlong_name".repeat(9)),
        format!(
            "count {{ {} : {} = 2 }}",
            list(12, &|k| format!("x{k} < {k} + n"), ", "),
            list(12, &|k| format!("(n + {k})^x{k}"), "*")
        ),
    ];
    let terms = random_terms(100).into_iter().map(|sample| sample.item);
    assert_typesets(
        sources
            .iter()
            .map(|source| item(source))
            .chain(terms)
            .map(|item| item.compile(&target(Target::Latex)).unwrap()),
    );
}

/// Reads typeset formulas back as a person would, into dio's language.
struct Reader<'t> {
    rest: &'t str,
}

impl Reader<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn enclosed(&mut self, close: &str) -> String {
        let mut parts = vec![self.sum()];
        while self.eat(",") {
            parts.push(self.sum());
        }
        assert!(self.eat(close), "expected {close} at {}", self.rest);
        parts.join(", ")
    }

    fn group(&mut self) -> String {
        assert!(self.eat("{"), "{}", self.rest);
        self.enclosed("}")
    }

    fn sum(&mut self) -> String {
        let mut text = if self.eat("-") { format!("-({})", self.product()) } else { self.product() };
        while let Some(sign) = ["+", "-", "\\bmod", "∸"].into_iter().find(|sign| self.eat(sign)) {
            text = format!("({text}) {} ({})", sign.trim_start_matches("\\b"), self.product());
        }
        text
    }

    fn product(&mut self) -> String {
        let mut factors = Vec::new();
        while let Some(mut factor) = self.atom() {
            if self.eat("!") {
                factor = format!("({factor})!");
            }
            factors.push(if self.eat("^") { format!("({factor})^({})", self.group()) } else { format!("({factor})") });
            self.eat("\\cdot");
        }
        factors.join("*")
    }

    fn atom(&mut self) -> Option<String> {
        let functions = [
            ("HW(", "hw"),
            ("bitlen(", "bitlen"),
            ("bitand(", "bitand"),
            ("\\nu_2(", "nu2"),
            ("\\gcd(", "gcd"),
            ("\\min(", "min"),
            ("\\max(", "max"),
        ];
        if let Some((_, name)) = functions.into_iter().find(|(opening, _)| self.eat(opening)) {
            return Some(format!("{name}({})", self.enclosed(")")));
        }
        Some(
            match ["(", "\\lfloor", "\\lvert", "\\frac", "\\binom", "\\sqrt"]
                .into_iter()
                .find(|opening| self.eat(opening))
            {
                Some("(") => self.enclosed(")"),
                Some("\\lfloor") => self.enclosed("\\rfloor"),
                Some("\\lvert") => format!("abs({})", self.enclosed("\\rvert")),
                Some("\\frac") => format!("({}) // ({})", self.group(), self.group()),
                Some("\\binom") => format!("binomial({}, {})", self.group(), self.group()),
                Some(_) => format!("isqrt({})", self.group()),
                None => {
                    let first = self.rest.chars().next().filter(char::is_ascii_alphanumeric)?;
                    let length = match first.is_ascii_digit() {
                        true => self.rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(self.rest.len()),
                        false if self.rest[1..].starts_with("_{") => self.rest.find('}')? + 1,
                        false => 1,
                    };
                    let (word, rest) = self.rest.split_at(length);
                    self.rest = rest;
                    if first.is_ascii_digit() { word.to_owned() } else { format!("<{word}>") }
                }
            },
        )
    }
}

/// The source that the displays of a single function stand for.
fn read_back(latex: &str, parameters: &[String]) -> String {
    let displays = latex.split("\\begin{align*}").skip(1).map(|display| display.split("\\end{align*}").next().unwrap());
    let mut text =
        displays.collect::<Vec<_>>().join("\\\\").replace("\\\\\n&\\quad {}", " ").replace("\\\\\\\\", "\\\\");
    for layout in ["\\mathopen{}", "\\mathclose{}", "\\left", "\\right", "\\,"] {
        text = text.replace(layout, "");
    }
    for name in ["HW", "bitlen", "bitand"] {
        text = text.replace(&format!("\\operatorname{{{name}}}"), name);
    }
    let text = text.replace("\\\\\n&\\quad {}", " ").replace("\\mathbin{\\dot{-}}", "∸");
    let row = |row: &str| {
        let (left, right) = row.split_once("&=").unwrap();
        let mut reader = Reader { rest: right.trim().trim_end_matches([',', '.']) };
        let value = reader.sum();
        assert_eq!(reader.rest.trim(), "", "{latex}");
        (format!("<{}>", left.trim()), value)
    };
    let rows: Vec<(String, String)> = text.split("\\\\").map(row).collect();
    let mut value = rows[0].1.clone();
    while let Some((name, definition)) = rows[1..].iter().find(|(name, _)| value.contains(name)) {
        value = value.replace(name, &format!("({definition})"));
    }
    format!("def f({}) = {}", parameters.join(", "), value.replace(['<', '>'], ""))
}

#[test]
fn the_typeset_formula_has_the_terms_values() {
    let mut options = target(Target::Latex);
    (options.expand, options.no_statement, options.name) = (true, true, Some("f".into()));
    let is_one_function = |label: &str| {
        ["tau", "sigma", "phi", "catalan", "squares", "roots", "triangle"].iter().any(|name| label.ends_with(name))
    };
    for mut sample in
        fixtures(1 << 12).into_iter().filter(|sample| is_one_function(&sample.label)).chain(random_terms(rounds(300)))
    {
        sample.points.retain(|(_, value)| value != "error");
        sample.expect_of(&read_back(&sample.item.compile(&options).unwrap(), &sample.item.parameters()));
    }
}

#[test]
fn an_exponent_stands_on_its_tall_base() {
    for source in
        ["f(n) = (n // 2)^n", "f(n) = (2^(2^n) + 1)^n", "f(n) = hw(n // 2)^2", "f(n) = Sum_{k=0..n} (k // 2)^n"]
    {
        let text = page(source);
        assert!(text.contains("\\right") && !text.contains("\\mathclose{}^"), "{text}");
    }
    assert!(page("f(n) = (n // 2)^n").contains("\\right\\rfloor^{n}"));
}

#[test]
fn a_part_that_depends_on_an_unknown_shows_it() {
    let text = page("a(n) = n!*Sum_{k=1..n} 1/k");
    let named = text.lines().filter_map(|line| line.split_once(" &= ")).filter(|(name, _)| name.starts_with("s_{"));
    let varying: Vec<&str> = named.filter(|(_, value)| value.contains('[')).map(|(name, _)| name).collect();
    assert!(!varying.is_empty() && varying.iter().all(|name| name.contains("(k")), "{text}");
}
