//! Expressions with the brackets that every one of the languages needs: around a nested power, a negative operand,
//! and a remainder that is an operand.

use super::dialect::{Dialect, Helper, Known, Spelling};
use crate::emit::binding::Binding;
use crate::emit::listing::variable_name;
use crate::emit::sharing::is_sum;
use crate::number::{Int, Prim};
use crate::term::{Dag, FunctionId, Op, Part, Range, Residue, TermId};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::marker::PhantomData;

/// A sum is broken into lines of about this many characters.
const LINE: usize = 96;
/// A power with a constant exponent up to this is formed.
const SHORT_EXPONENT: i64 = 64;

/// The base, exponent, divisor if any, and modulus of `a^b mod m` or `(a^b // d) mod m`. They stay in one expression,
/// so that the power is never formed.
fn modular_power(dag: &Dag, term: TermId) -> Option<Vec<TermId>> {
    let (left, modulus) = dag.binary(term, Prim::Mod)?;
    let (power, divisor) = dag.binary(left, Prim::Div).map_or((left, None), |(power, divisor)| (power, Some(divisor)));
    let (base, exponent) = dag.binary(power, Prim::Pow).filter(|&(_, exponent)| is_long(dag, exponent))?;
    Some([base, exponent].into_iter().chain(divisor).chain([modulus]).collect())
}

/// Which long powers in the dividend of a remainder are given its modulus, so that they are never formed.
#[derive(Clone, Copy, PartialEq)]
pub enum Powers {
    /// Those that are the whole dividend.
    Lone,
    /// Also those in its sums and products, as the engines take them: `(2^(2^n) + 1) mod 641`.
    All,
    /// The same, unless the modulus is a power. There it cuts a table short, whose powers are no larger than that.
    OutsideTables,
}

fn is_long(dag: &Dag, exponent: TermId) -> bool {
    dag.as_small(exponent).is_none_or(|small| small > SHORT_EXPONENT)
}

fn long_powers(dag: &Dag, part: &Part) -> usize {
    match part {
        Part::Value(_) => 0,
        Part::Power(base, exponent) => long_powers(dag, base) + usize::from(is_long(dag, *exponent)),
        Part::Ring(_, parts) => parts.iter().map(|part| long_powers(dag, part)).sum(),
    }
}

impl Powers {
    /// The remainder, if it has such a power that is not lone.
    fn residue(self, dag: &Dag, term: TermId) -> Option<Residue> {
        let residue = (self != Powers::Lone).then(|| Residue::of(dag, term))??;
        (self == Powers::All || dag.prim(residue.modulus) != Some(Prim::Pow)).then_some(())?;
        (long_powers(dag, &residue.dividend) > usize::from(modular_power(dag, term).is_some())).then_some(residue)
    }

    /// The terms that are printed inside this one, with repeats.
    pub fn parts(self, dag: &Dag, term: TermId) -> Vec<TermId> {
        match self.residue(dag, term) {
            Some(residue) => residue.inputs().into_iter().chain(residue.divisor).chain([residue.modulus]).collect(),
            None => modular_power(dag, term).unwrap_or_else(|| dag.operands(term)),
        }
    }
}

pub struct Printer<'p, D> {
    pub dag: &'p Dag,
    functions: &'p FxHashMap<FunctionId, String>,
    pub names: FxHashMap<TermId, String>,
    pub helpers: BTreeSet<&'static Helper>,
    pub degrees: BTreeSet<u32>,
    /// Nodes left to print; the rest becomes `...`.
    pub budget: usize,
    pub powers: Powers,
    dialect: PhantomData<D>,
}

impl<'p, D: Dialect> Printer<'p, D> {
    pub fn new(dag: &'p Dag, functions: &'p FxHashMap<FunctionId, String>) -> Self {
        let (names, helpers, degrees) = Default::default();
        Printer {
            dag,
            functions,
            names,
            helpers,
            degrees,
            budget: usize::MAX,
            powers: Powers::Lone,
            dialect: PhantomData,
        }
    }

    /// The term in dio's own notation, cut short if it is long. For comments.
    pub fn note(&self, term: TermId) -> String {
        let mut printer = Printer::<super::text::Text>::new(self.dag, self.functions);
        (printer.names, printer.budget) = (self.names.clone(), 200);
        printer.inline(term)
    }

    pub fn inline(&mut self, term: TermId) -> String {
        self.operand(term, Binding::Remainder)
    }

    /// What the term's name stands for, on several lines if it is a long sum.
    pub fn definition(&mut self, term: TermId) -> String {
        if !is_sum(self.dag, term) {
            return self.spelt_out(term).0;
        }
        let (mut text, mut line_start) = (String::new(), 0);
        for (index, summand) in self.summands(term).into_iter().enumerate() {
            if index > 0 && text.len() - line_start + summand.len() > LINE {
                text.push_str("\n       ");
                line_start = text.len();
            }
            text.push_str(&summand);
        }
        if line_start > 0 && D::BRACKETS_LONG_LINES { format!("({text})") } else { text }
    }

    /// Each summand with the sign before it.
    fn summands(&mut self, term: TermId) -> Vec<String> {
        let summands = self.dag.summands(term, |inner| !self.names.contains_key(&inner));
        let mut printed = Vec::new();
        for (minus, summand) in summands {
            printed.push(match (printed.is_empty(), minus) {
                (true, _) => self.operand(summand, Binding::Negation),
                (_, true) => format!(" - {}", self.operand(summand, Binding::Product)),
                (_, false) => format!(" + {}", self.operand(summand, Binding::Product)),
            });
            if self.budget == 0 {
                printed.push(" ...".into());
                break;
            }
        }
        printed
    }

    fn operand(&mut self, term: TermId, least: Binding) -> String {
        if let Some(name) = self.names.get(&term) {
            return name.clone();
        }
        if self.budget == 0 {
            return "...".into();
        }
        self.budget -= 1;
        let (text, binding) = self.spelt_out(term);
        if binding < least { format!("({text})") } else { text }
    }

    fn call(&mut self, name: &str, arguments: &[TermId]) -> (String, Binding) {
        let arguments: Vec<String> = arguments.iter().map(|&argument| self.inline(argument)).collect();
        let [open, close] = if D::IS_SOURCE && arguments.is_empty() { ["", ""] } else { D::CALL_BRACKETS };
        (format!("{name}{open}{}{close}", arguments.join(", ")), Binding::Atom)
    }

    fn helper_call(&mut self, helper: &'static Helper, arguments: &[TermId]) -> (String, Binding) {
        self.helpers.insert(helper);
        self.call(&D::helper_name(helper.name), arguments)
    }

    fn spelt_out(&mut self, term: TermId) -> (String, Binding) {
        let operands = self.dag.operands(term);
        match self.dag.op(term) {
            Op::Const(value) if value.is_below_zero() => (format!("-{}", D::number(&-value)), Binding::Negation),
            Op::Const(value) => (D::number(value), Binding::Atom),
            Op::Var(..) => (
                self.names.get(&term).cloned().unwrap_or_else(|| variable_name(self.dag, term).to_owned()),
                Binding::Atom,
            ),
            Op::Known(_) => self.spelt_out(operands[0]),
            Op::Call(function) => self.call(&self.functions[function], &operands),
            Op::Aggregate(_) => ("count { ... }".into(), Binding::Atom),
            Op::Pack(_) => ("W".into(), Binding::Atom),
            Op::Prim(prim) => {
                match (self.powers.residue(self.dag, term).zip(D::MODULAR_POWERS), modular_power(self.dag, term)) {
                    (Some((residue, [helper, _])), _) => self.remainder(term, &residue, helper),
                    (None, Some(parts)) => self.modular_power(&parts),
                    (None, None) => self.operation(term, *prim, &operands),
                }
            }
        }
    }

    /// The same operations as the term has, where each power of the dividend is told the modulus that matters.
    fn remainder(&mut self, term: TermId, residue: &Residue, power: &'static Helper) -> (String, Binding) {
        let factors = residue.divisor.into_iter().chain([residue.modulus]);
        let modulus = factors.map(|factor| self.operand(factor, Binding::Power)).collect::<Vec<_>>().join("*");
        let operands = self.dag.operands(term);
        let dividend = if residue.divisor.is_some() { self.dag.operands(operands[0])[0] } else { operands[0] };
        self.helpers.insert(power);
        let text = self.congruent(&residue.dividend, &D::helper_name(power.name), &modulus);
        let own_name = self.names.insert(dividend, text);
        let printed = self.operation(term, Prim::Mod, &operands);
        self.names.remove(&dividend);
        self.names.extend(own_name.map(|name| (dividend, name)));
        printed
    }

    fn congruent(&mut self, part: &Part, power: &str, modulus: &str) -> String {
        let mut of = |part| self.congruent(part, power, modulus);
        match part {
            Part::Value(term) => self.operand(*term, Binding::Power),
            Part::Power(base, exponent) => {
                let ([open, close], base) = (D::CALL_BRACKETS, of(base));
                format!("{power}{open}{base}, {}, {modulus}{close}", self.inline(*exponent))
            }
            Part::Ring(Prim::Neg, parts) => format!("(-{})", of(&parts[0])),
            Part::Ring(prim, parts) => {
                let sign = if *prim == Prim::Mul {
                    "*"
                } else if *prim == Prim::Add {
                    " + "
                } else {
                    " - "
                };
                format!("({}{sign}{})", of(&parts[0]), of(&parts[1]))
            }
        }
    }

    fn modular_power(&mut self, parts: &[TermId]) -> (String, Binding) {
        if let Some(helpers) = D::MODULAR_POWERS {
            return self.helper_call(helpers[parts.len() - 3], parts);
        }
        let power = format!("{}^{}", self.operand(parts[0], Binding::Atom), self.operand(parts[1], Binding::Atom));
        let dividend =
            if parts.len() == 3 { power } else { format!("({power} // {})", self.operand(parts[2], Binding::Power)) };
        (format!("{dividend} mod {}", self.operand(parts[parts.len() - 1], Binding::Power)), Binding::Remainder)
    }

    fn operation(&mut self, term: TermId, prim: Prim, operands: &[TermId]) -> (String, Binding) {
        let range = |index: usize| operands.get(index).map_or(Range::ALL, |&operand| self.dag.range(operand));
        let known = Known {
            left_is_natural: range(0).lo >= 0,
            right_is_natural: range(1).lo >= 0,
            is_determinate: range(0).excludes(0) || range(1).lo >= 1,
        };
        match D::form(prim, known) {
            Spelling::Common => self.common_operation(term, prim, operands),
            Spelling::Native(name) => self.call(name, operands),
            Spelling::Helper(helper) => self.helper_call(helper, operands),
            Spelling::Infix(sign) => {
                let (least, binding) = if prim == Prim::Pow {
                    (Binding::Atom, Binding::Power)
                } else if matches!(prim, Prim::Div | Prim::Exact) {
                    (Binding::Power, Binding::Product)
                } else {
                    (Binding::Power, Binding::Remainder)
                };
                let operands: Vec<String> = operands.iter().map(|&operand| self.operand(operand, least)).collect();
                (operands.join(sign), binding)
            }
        }
    }

    fn common_operation(&mut self, term: TermId, prim: Prim, operands: &[TermId]) -> (String, Binding) {
        if let Prim::G(r) = prim {
            if D::IS_SOURCE {
                return (format!("G({r}, {}, {})", self.inline(operands[0]), self.inline(operands[1])), Binding::Atom);
            }
            self.degrees.insert(r);
            self.call(&D::helper_name(&format!("G{r}")), operands)
        } else if prim == Prim::Neg {
            // -(a // b) is not (-a) // b, so only a power or an atom follows the sign bare.
            (format!("-{}", self.operand(operands[0], Binding::Power)), Binding::Negation)
        } else if prim == Prim::Mul {
            // `a*b*c` is `(a*b)*c`, whose parts are not those of `a*(b*c)`.
            let least = if self.dag.prim(operands[0]) == Some(Prim::Mul) { Binding::Product } else { Binding::Power };
            let first = self.operand(operands[0], least);
            (format!("{first}*{}", self.operand(operands[1], Binding::Power)), Binding::Product)
        } else {
            assert!(is_sum(self.dag, term), "{prim:?} has no common form");
            (self.summands(term).concat(), Binding::Sum)
        }
    }
}
