//! dio's own language.

use super::dialect::{Dialect, Helper, Known, Procedure, Spelling, Statement};
use super::expression::Printer;
use crate::number::{Domain, Prim};
use crate::term::{Dag, FunctionId, TermId, Terms};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

pub struct Text;

/// A side of a comparison. `6 mod n != 0` would be refused, as it may be a congruence.
fn side(value: &str) -> String {
    if value.contains(" mod ") { format!("({value})") } else { value.to_owned() }
}

impl Dialect for Text {
    const LANGUAGE: &'static str = "dio";
    const IS_SOURCE: bool = true;
    const MODULAR_POWERS: Option<[&'static Helper; 2]> = None;

    fn form(prim: Prim, _: Known) -> Spelling {
        match prim {
            Prim::Add | Prim::Sub | Prim::Mul | Prim::Neg | Prim::G(_) => Spelling::Common,
            Prim::Div | Prim::Exact => Spelling::Infix(" // "),
            Prim::Mod => Spelling::Infix(" mod "),
            Prim::Pow => Spelling::Infix("^"),
            Prim::Factorial
            | Prim::Binomial
            | Prim::Gcd
            | Prim::Nu2
            | Prim::Hw
            | Prim::Bitlen
            | Prim::Bitand
            | Prim::Isqrt
            | Prim::Monus
            | Prim::Min
            | Prim::Max
            | Prim::Abs => Spelling::Native(prim.name()),
        }
    }

    fn symbolic(_: Prim) -> Option<&'static str> {
        None
    }

    fn comment(line: &str) -> String {
        format!("# {line}")
    }

    /// The language has no assertion, so a guard becomes a part of the domain.
    fn procedure(procedure: &Procedure) -> String {
        let head = |name: &str, parameters: &[String]| format!("def {} = ", crate::error::call_text(name, parameters));
        let (mut lines, mut declared, mut provisos) = (Vec::new(), procedure.parameters.clone(), Vec::new());
        for statement in &procedure.statements {
            match statement {
                Statement::Assign(name, value) => lines.push(head(name, &procedure.parameters) + value),
                Statement::Require(value, Domain::AtLeast(least), _) => {
                    match declared.iter_mut().find(|parameter| *parameter == value) {
                        Some(_) if *least <= 0 => {}
                        Some(parameter) => *parameter = format!("{value} >= {least}"),
                        None => provisos.push(format!("    for {} >= {least}", side(value))),
                    }
                }
                Statement::Require(value, Domain::NonZero, _) => provisos.push(format!("    for {} != 0", side(value))),
                // It equals itself just where it is defined.
                Statement::Discard(value) | Statement::ReturnIf(value, ..) => {
                    provisos.push(format!("    for {value} = {value}"))
                }
            }
        }
        lines.push(head(&procedure.name, &declared) + &procedure.result);
        lines.append(&mut provisos);
        lines.join("\n")
    }

    fn is_reserved(name: &str) -> bool {
        ["def", "rel", "use", "means", "by", "is", "with", "mod", "not", "and", "or"].contains(&name)
    }

    /// A user's name may shadow a built-in, but the term may need the built-in.
    fn may_be_reserved(name: &str) -> bool {
        Self::is_reserved(name) || ["count", "sum"].contains(&name) || Prim::functions().any(|prim| prim.name() == name)
    }

    fn spell(name: &str) -> String {
        name.to_owned()
    }

    fn helper_name(name: &str) -> String {
        format!("#{name}")
    }
}

/// A printer of single terms on one line, each cut short after `nodes` nodes.
pub fn plain(terms: &Terms, nodes: usize) -> impl Fn(TermId) -> String {
    let functions = terms.functions().iter().map(|function| (function.id, function.name.clone())).collect();
    move |term| {
        let mut printer = Printer::<Text>::new(&terms.dag, &functions);
        printer.budget = nodes;
        printer.inline(term)
    }
}

/// The same on any graph, with these names for some terms.
pub fn with_names<'w>(
    dag: &'w Dag,
    functions: &'w FxHashMap<FunctionId, String>,
    nodes: usize,
    names: FxHashMap<TermId, String>,
) -> impl Fn(TermId) -> String {
    let mut printer = Printer::<Text>::new(dag, functions);
    printer.names = names;
    let printer = RefCell::new(printer);
    move |term| {
        printer.borrow_mut().budget = nodes;
        printer.borrow_mut().inline(term)
    }
}

/// The same for what a term's name stands for, with these names for its parts.
pub fn definitions(terms: &Terms, nodes: usize, names: FxHashMap<TermId, String>) -> impl Fn(TermId) -> String {
    let functions = terms.functions().iter().map(|function| (function.id, function.name.clone())).collect();
    move |term| {
        let mut printer = Printer::<Text>::new(&terms.dag, &functions);
        (printer.budget, printer.names) = (nodes, names.clone());
        printer.definition(term)
    }
}
