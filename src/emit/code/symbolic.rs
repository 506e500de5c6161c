//! W as one expression, for a computer algebra system: with `/` for each division that leaves no remainder, each G_r in
//! its closed form, and no names, helpers or guards.

use super::dialect::{Dialect, Known, Spelling};
use super::take;
use crate::emit::binding::Binding;
use crate::emit::listing::{Listing, variable_name};
use crate::emit::naming::Namer;
use crate::error::{Diagnostic, Result};
use crate::hypercube::{ClosedForm, is_never_one, progression_term};
use crate::limits;
use crate::number::{Int, Prim};
use crate::term::{Dag, Op, TermId};
use rustc_hash::FxHashMap;

/// The functions that an expression may name, so that no parameter can.
const FUNCTIONS: [&str; 8] = ["floor", "log", "sqrt", "factorial", "binomial", "abs", "min", "max"];

#[derive(Clone)]
struct Text {
    text: String,
    binding: Binding,
    has_symbol: bool,
}

impl Text {
    fn at_least(&self, binding: Binding) -> String {
        if self.binding < binding { format!("({})", self.text) } else { self.text.clone() }
    }
}

/// Whether q is as W's ratios are: a multiple of a power of two. Those are 1 only in an empty box.
fn is_ratio(dag: &Dag, q: TermId) -> bool {
    let is_power = |term| dag.binary(term, Prim::Pow).is_some_and(|(base, _)| dag.as_small(base) == Some(2));
    is_never_one(dag, q) || is_power(q) || dag.binary(q, Prim::Mul).is_some_and(|(a, b)| is_power(a) || is_power(b))
}

/// Puts `image` of each node in its place, where it has one.
fn replaced(
    dag: &mut Dag,
    root: TermId,
    image: impl Fn(&mut Dag, Prim, &[TermId]) -> Result<Option<TermId>>,
) -> Result<TermId> {
    let mut images: FxHashMap<TermId, TermId> = FxHashMap::default();
    for term in dag.reachable(&[root]) {
        let operands: Vec<TermId> = dag.operands(term).iter().map(|operand| images[operand]).collect();
        let own = dag.prim(term).map_or(Ok(None), |prim| image(dag, prim, &operands))?;
        images.insert(term, own.unwrap_or_else(|| dag.rebuild(term, &operands)));
    }
    Ok(images[&root])
}

/// With no G_r, and no 0^x, which a system may simplify to 0.
fn for_symbols(dag: &mut Dag, root: TermId) -> Result<TermId> {
    let closed = replaced(dag, root, |dag, prim, operands| match (prim, operands) {
        (Prim::G(r), &[q, t]) if is_ratio(dag, q) && dag.range(t).lo >= 0 => {
            Ok(Some(ClosedForm::new(dag, r, q, t)?.quotient(dag, r)))
        }
        (Prim::G(r), &[q, t]) => progression_term(dag, r, q, t).map(Some),
        _ => Ok(None),
    })?;
    replaced(dag, closed, |dag, prim, operands| {
        Ok((prim == Prim::Pow && dag.as_small(operands[0]) == Some(0)).then(|| {
            let operands = [dag.int(1), dag.offset(operands[1], 1)];
            dag.apply(Prim::Div, &operands)
        }))
    })
}

fn operation<D: Dialect>(prim: Prim, parts: &[&Text]) -> Result<Text> {
    let has_symbol = parts.iter().any(|part| part.has_symbol);
    let infix = |left: Binding, sign: &str, right: Binding| {
        format!("{}{sign}{}", parts[0].at_least(left), parts[1].at_least(right))
    };
    let own_form = D::form(prim, Known { left_is_natural: true, right_is_natural: true, is_determinate: true });
    let keeps_own_form = D::IS_SOURCE
        || (D::ROUNDS_QUOTIENTS
            && !has_symbol
            && matches!(prim, Prim::Div | Prim::Exact | Prim::Mod | Prim::Min | Prim::Max));
    let (text, binding) = match (prim, own_form) {
        (Prim::Add, _) => (infix(Binding::Sum, " + ", Binding::Product), Binding::Sum),
        (Prim::Sub, _) => (infix(Binding::Sum, " - ", Binding::Product), Binding::Sum),
        (Prim::Mul, _) => (infix(Binding::Product, "*", Binding::Power), Binding::Product),
        (Prim::Neg, _) => (format!("-{}", parts[0].at_least(Binding::Power)), Binding::Negation),
        (Prim::Pow, Spelling::Infix(sign)) => (infix(Binding::Atom, sign, Binding::Atom), Binding::Power),
        (Prim::Exact, _) if has_symbol || !keeps_own_form => {
            (infix(Binding::Product, "/", Binding::Power), Binding::Product)
        }
        (_, Spelling::Infix(sign)) if keeps_own_form => {
            (infix(Binding::Power, sign, Binding::Power), Binding::Remainder)
        }
        (_, Spelling::Native(name)) if keeps_own_form => (
            format!("{name}({})", parts.iter().map(|part| part.text.as_str()).collect::<Vec<_>>().join(", ")),
            Binding::Atom,
        ),
        (Prim::Monus, _) if D::ROUNDS_QUOTIENTS && !has_symbol => {
            (format!("max({}, 0)", infix(Binding::Sum, " - ", Binding::Product)), Binding::Atom)
        }
        _ => {
            let Some(form) = D::symbolic(prim) else {
                let message = format!("this W holds `{}`, which {} cannot keep for a symbol", prim.name(), D::LANGUAGE);
                return Err(Diagnostic::invalid(message).hint("give that value a parameter of its own"));
            };
            let fill = |form: String, (place, part): (usize, &&Text)| {
                form.replace(&format!("#{place}"), &part.at_least(Binding::Power))
            };
            (parts.iter().enumerate().fold(form.to_owned(), fill), Binding::Atom)
        }
    };
    Ok(Text { text, binding, has_symbol })
}

pub fn print<D: Dialect>(mut listing: Listing) -> Result<String> {
    let (parameters, body) = (listing.main().parameters.clone(), listing.main().body);
    let (root, dag) = (for_symbols(&mut listing.dag, body)?, &listing.dag);
    let (mut namer, mut texts, mut notes) = (Namer::default(), FxHashMap::default(), String::new());
    FUNCTIONS.iter().chain(D::CONSTANTS).for_each(|name| _ = namer.try_take(name));
    for parameter in parameters {
        let given = variable_name(dag, parameter);
        let name = take::<D>(&mut namer, &D::spell_parameter(given));
        if name != given {
            notes += &(D::comment(&format!("{name} stands for {}.", crate::emit::naming::ascii(given))) + "\n");
        }
        texts.insert(parameter, Text { text: name, binding: Binding::Atom, has_symbol: true });
    }
    let mut written = 0;
    for term in dag.reachable(&[root]) {
        let plain = |text, binding| Text { text, binding, has_symbol: false };
        let text = match dag.op(term) {
            Op::Var(..) => continue,
            Op::Const(value) if value.is_below_zero() => plain(format!("-{}", D::number(&-value)), Binding::Negation),
            Op::Const(value) => plain(D::number(value), Binding::Atom),
            Op::Prim(prim) => {
                operation::<D>(*prim, &dag.operands(term).iter().map(|operand| &texts[operand]).collect::<Vec<_>>())?
            }
            Op::Known(_) | Op::Call(_) | Op::Aggregate(_) | Op::Pack(_) => unreachable!("the passes leave none"),
        };
        written += text.text.len();
        if written > limits::EXPRESSION_BYTES {
            return Err(Diagnostic::limit("W is too long to write as one expression")
                .hint("the term itself names its shared parts"));
        }
        texts.insert(term, text);
    }
    Ok(format!("{}\n{notes}", texts[&root].text))
}
