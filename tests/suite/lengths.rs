//! The length that `explain` gives, against a count of the operations in the printed text.

use crate::generator::{Generator, bracketed};
use crate::harness::{dio, engine, item, root, rounds, target, values};
use dioterm::{Engine, Item, Program, Target};
use std::collections::{BTreeSet, HashMap};

type Tokens = std::iter::Peekable<std::vec::IntoIter<String>>;

/// The parameters, and the assignments with the result last.
type Function = (Vec<String>, Vec<(String, String)>);

fn tokens(text: &str) -> Tokens {
    let mut tokens: Vec<String> = Vec::new();
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    for (place, c) in text.char_indices().filter(|(_, c)| !c.is_whitespace()) {
        match tokens.last_mut().filter(|_| is_word(c) && text[..place].ends_with(is_word)) {
            Some(word) => word.push(c),
            None => tokens.push(c.into()),
        }
    }
    tokens.into_iter().peekable()
}

/// Reads a printed program as one graph, in which equal subterms are one node.
#[derive(Default)]
struct Reader {
    functions: HashMap<String, Function>,
    nodes: Vec<(String, Vec<usize>)>,
    passes_moduli: bool,
    known: HashMap<(String, Vec<usize>), usize>,
}

impl Reader {
    fn node(&mut self, name: &str, operands: Vec<usize>) -> usize {
        let bare = name.trim_start_matches("dio").trim_start_matches('_').to_lowercase();
        let name = match (bare.as_str(), &operands[..]) {
            ("powmod" | "powdivmod", [base, exponent, rest @ ..]) => {
                let power = self.node("^", vec![*base, *exponent]);
                return rest
                    .iter()
                    .zip(&["/", "%"][2 - rest.len()..])
                    .fold(power, |left, (&right, sign)| self.node(sign, vec![left, right]));
            }
            ("div" | "iquo" | "quotient" | "frac" | "\\", [_, _]) => "/",
            ("mod" | "irem", [_, _]) => "%",
            ("pow", [_, _]) => "^",
            _ => name,
        };
        let operands = if name == "%" && self.passes_moduli {
            vec![self.dividend(operands[0], operands[1], 6), operands[1]]
        } else {
            operands
        };
        *self.known.entry((name.to_owned(), operands)).or_insert_with_key(|key| {
            self.nodes.push(key.clone());
            self.nodes.len() - 1
        })
    }

    /// A program tells each power in a dividend the modulus, or its product with the divisor. That is still one power.
    fn dividend(&mut self, node: usize, modulus: usize, depth: u32) -> usize {
        let (name, mut operands) = self.nodes[node].clone();
        let is_modulus = |own: usize| own == modulus || (self.nodes[own].0 == "*" && self.nodes[own].1[1] == modulus);
        let reached = match name.as_str() {
            _ if depth == 0 => return node,
            "%" if is_modulus(operands[1]) && self.nodes[operands[0]].0 == "^" => {
                return self.dividend(operands[0], modulus, depth);
            }
            "+" | "-" | "*" => 2,
            "/" | "^" | "neg" => 1,
            _ => return node,
        };
        operands[..reached].iter_mut().for_each(|operand| *operand = self.dividend(*operand, modulus, depth - 1));
        self.node(&name, operands)
    }

    fn call(&mut self, name: &str, arguments: Vec<usize>) -> usize {
        let Some((parameters, lines)) = self.functions.get(name).cloned() else { return self.node(name, arguments) };
        let key = (format!("call of {name}"), arguments.clone());
        if !self.known.contains_key(&key) {
            let mut scope: HashMap<String, usize> = parameters.into_iter().zip(arguments).collect();
            for (local, value) in lines {
                let value = self.expression(&mut tokens(&value), 0, &scope);
                scope.insert(local, value);
            }
            self.known.insert(key.clone(), scope[""]);
        }
        self.known[&key]
    }

    fn expression(&mut self, tokens: &mut Tokens, least: u8, scope: &HashMap<String, usize>) -> usize {
        let mut left = match tokens.next().unwrap() {
            open if open == "(" => (self.expression(tokens, 0, scope), tokens.next()).0,
            minus if minus == "-" => {
                let operand = self.expression(tokens, 3, scope);
                let number = Some(format!("-{}", self.nodes[operand].0))
                    .filter(|text| text[1..].starts_with(|c: char| c.is_ascii_digit()));
                match number {
                    Some(number) => self.node(&number, Vec::new()),
                    None => self.node("neg", vec![operand]),
                }
            }
            name if scope.contains_key(&name) => scope[&name],
            name => {
                let mut arguments = Vec::new();
                if !name.starts_with(|c: char| c.is_ascii_digit()) && tokens.next_if_eq("(").is_some() {
                    while tokens.next_if_eq(")").is_none() {
                        arguments.push((self.expression(tokens, 0, scope), tokens.next_if_eq(",")).0);
                    }
                }
                self.call(&name, arguments)
            }
        };
        loop {
            // In LaTeX a product has no sign.
            let (strength, sign) = match tokens.peek().map(String::as_str) {
                None | Some(")" | ",") => return left,
                Some(sign @ ("+" | "-")) => (1, sign.to_owned()),
                Some(sign @ ("&" | "*" | "/" | "\\" | "%" | "mod")) => (2, sign.to_owned()),
                Some("^") => (3, "^".to_owned()),
                Some(_) => (2, "*".to_owned()),
            };
            if strength < least {
                return left;
            }
            tokens.next_if_eq(&sign);
            let right = self.expression(tokens, 3.min(strength + 1), scope);
            left = self.node(&sign, vec![left, right]);
        }
    }

    fn operations(&self, root: usize) -> usize {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![root]);
        while let Some(node) = pending.pop() {
            if !self.nodes[node].1.is_empty() && seen.insert(node) {
                pending.extend(&self.nodes[node].1);
            }
        }
        seen.len()
    }
}

fn replaced(text: &str, pairs: &[(&str, &str)]) -> String {
    pairs.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new))
}

/// The name and the parameters in the first line of a function.
fn head(line: &str) -> (String, Vec<String>) {
    let line = replaced(line, &[("def ", ""), (" := proc", ""), ("_Integer", "")]);
    let (name, rest) = line.split_once('(').unwrap_or((line.trim_end_matches([' ', '=']), ")"));
    let parameters = rest[..rest.find(')').unwrap()].split(',').filter_map(|entry| tokens(entry).next());
    (name.to_owned(), parameters.collect())
}

fn in_program(text: &str, chosen: Target) -> usize {
    let passes_moduli = chosen != Target::Text && !text.contains("after `by`");
    let (mut reader, mut name) = (Reader { passes_moduli, ..Reader::default() }, String::new());
    let text = replaced(
        text,
        &[
            ("\n        -", " -"),
            ("\n        +", " +"),
            ("dio_def_", ""),
            ("**", "^"),
            ("//", "/"),
            ("[", "("),
            ("]", ")"),
        ],
    );
    for line in text.lines() {
        let (is_indented, code) = (line.starts_with(' '), line.trim().trim_end_matches(';'));
        let passed_over =
            ["#", "\\\\", "(*", "{", "}", "end ", "if ", "if(", "If(", "raise ", "local ", "my(", "for ", "import "];
        if code.is_empty()
            || code.contains("___")
            || code.contains("= int(")
            || passed_over.iter().any(|word| code.starts_with(word))
        {
            continue;
        }
        let (start, value) = code.rsplit_once(if chosen == Target::Text { " = " } else { "= " }).unwrap_or(("", code));
        if !is_indented {
            let parameters;
            (name, parameters) = head(if chosen == Target::Text { start } else { code });
            reader.functions.insert(name.clone(), (parameters, Vec::new()));
        }
        if is_indented || chosen == Target::Text {
            let local = if is_indented { start.trim_end_matches([' ', ':']) } else { "" };
            reader
                .functions
                .get_mut(&name)
                .unwrap()
                .1
                .push((local.to_owned(), value.trim_start_matches("return ").to_owned()));
        }
    }
    reader.functions.retain(|name, _| !name.starts_with("dio"));
    let name = crate::languages::function_name(&text);
    let arguments =
        reader.functions[&name].0.clone().iter().map(|parameter| reader.node(parameter, Vec::new())).collect();
    let root = reader.call(&name, arguments);
    reader.operations(root)
}

/// For a pure term of one parameter, n.
fn in_latex(text: &str) -> usize {
    let sizes =
        ["\\mathopen{}", "\\mathclose{}", "\\left", "\\right", "\\\\\n&\\quad {}", "\\mathit"].map(|word| (word, ""));
    let signs = [
        ("\\lfloor", "("),
        ("\\rfloor", ")"),
        ("\\bmod", "%"),
        ("\\cdot", "*"),
        ("\\,", " "),
        ("\\frac{", " frac("),
        ("}{", ","),
        ("{", "("),
        ("}", ")"),
    ];
    let mut reader = Reader::default();
    let mut text = replaced(text, &sizes).replace("^{\\prime}", "_prime");
    while let Some(start) = text.find("_{") {
        let end = start + text[start..].find('}').unwrap();
        text = format!("{}_{} {}", &text[..start], &text[start + 2..end], &text[end + 1..]);
    }
    let text = replaced(&text, &signs);
    let mut rows = text.lines().filter_map(|line| line.trim_end_matches([',', '.', ' ', '\\']).split_once(" &= "));
    let (formula, mut scope) =
        (rows.next().unwrap().1, HashMap::from([("n".to_owned(), reader.node("n", Vec::new()))]));
    for (name, value) in rows {
        let value = reader.expression(&mut tokens(value), 0, &scope);
        scope.insert(name.trim_matches([' ', '(', ')']).to_owned(), value);
    }
    let root = reader.expression(&mut tokens(formula), 0, &scope);
    reader.operations(root)
}

fn in_json(text: &str) -> usize {
    let term: serde_json::Value = serde_json::from_str(text).unwrap();
    let place = |index: &serde_json::Value| index.as_u64().unwrap() as usize;
    let node =
        |node: &serde_json::Value| (String::new(), node["args"].as_array().into_iter().flatten().map(place).collect());
    let nodes = term["nodes"].as_array().unwrap().iter().map(node).collect();
    Reader { nodes, ..Reader::default() }.operations(place(&term["root"]))
}

fn counted(item: &Item, chosen: Target, pure: bool) -> usize {
    let mut options = target(chosen);
    (options.pure, options.no_statement) = (pure, true);
    let text = item.compile(&options).unwrap();
    match chosen {
        Target::Latex => in_latex(&text),
        Target::Json => in_json(&text),
        Target::Dot => {
            text.lines().filter(|line| line.contains("label") && !line.contains("->") && !line.contains("box")).count()
        }
        _ => in_program(&text, chosen),
    }
}

#[track_caller]
fn assert_is_printed_with_its_length(item: &Item, pure: bool, source: &str) -> usize {
    let stated = item.explain(None, pure).unwrap().operations;
    for chosen in
        [Target::Text, Target::Maple, Target::Pari, Target::Python, Target::Wolfram, Target::Dot, Target::Json]
    {
        assert_eq!(counted(item, chosen, pure), stated, "{chosen:?}, pure: {pure}\n{source}");
    }
    stated
}

#[test]
fn the_records_are_printed_with_their_lengths() {
    let records = [("prime", 56), ("tau", 30), ("primepi", 44), ("isprime", 12), ("factorial", 9)];
    let records = records.map(|(name, length)| (format!("tests/cases/records/{name}"), length));
    for (path, length) in
        records.into_iter().chain([("fixtures/short-prime".into(), 93), ("fixtures/omega".into(), 77)])
    {
        let item = Program::open(root().join(format!("{path}.dio"))).unwrap().item(None).unwrap();
        assert_eq!(assert_is_printed_with_its_length(&item.shortened(), true, &path), length, "{path}");
        assert_eq!(counted(&item.shortened(), Target::Latex, true), length, "{path}");
        assert!(assert_is_printed_with_its_length(&item, false, &path) <= length, "{path}");
    }
}

#[test]
fn random_terms_are_printed_with_their_lengths() {
    for seed in 0..rounds(30) {
        let source = bracketed(&Generator::with_all_forms(seed).program().0);
        assert_is_printed_with_its_length(&item(&source).shortened(), false, &source);
        assert_is_printed_with_its_length(&item(&source), false, &source);
    }
}

#[test]
fn a_formula_is_printed_as_it_was_written_and_still_tested() {
    let source = "g(n) = 2^n + 1\nf(n) means 0 by g(n)^(n - 2) + 6 // (n - 3) + n*(n + 1)/3 + 0*isqrt(5 - n)";
    let text = dio(&["compile", "-e", source, "--short"]).success();
    assert!(text.ends_with("def f(n) = g(n)^(n - 2) + 6 // (n - 3) + (n*(n + 1)) // 3\n"), "{text}");
    for (formula, written) in [
        ("2^(n^2 - n) - 3^(2^n - n)", 7),
        ("(3*2^(n^2 - n) + 1) // 2", 6),
        ("binomial(n^2 - n, 2^n - n)", 5),
        ("(-1)^(n - 1)*n", 3),
    ] {
        assert_eq!(counted(&item(&format!("f(n) means 0 by {formula}")), Target::Text, false), written, "{formula}");
    }
    for undefined in ["n=1", "n=3", "n=4", "n=6"] {
        dio(&["eval", "-e", source, undefined]).failure(1);
    }
    assert_eq!(
        values(&item("f(n) means 0 by (n + 1)^(n - 1) + n*2^(n - 1)"), "n=0..2", &engine(Engine::Auto)),
        "1 2 7"
    );
}
