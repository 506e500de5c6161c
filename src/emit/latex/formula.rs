//! Terms as typeset pieces. A part that would make a line too wide or a formula too tall is given a name.

use super::letters::Letters;
use super::page::{FACTOR, RIGHT_WIDTH, Row};
use super::piece::{Binding, Piece, SIGN_WIDTH};
use crate::emit::sharing::is_sum;
use crate::number::{Int, Prim};
use crate::term::{Dag, FunctionId, Op, TermId};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The widest piece that cannot be broken: it still has to fit a line with a sign and brackets.
pub const WIDEST: f64 = RIGHT_WIDTH - 40.0;
pub const TALLEST: u32 = 6;

pub struct Typesetter<'t> {
    pub dag: &'t Dag,
    pub functions: &'t FxHashMap<FunctionId, Piece>,
    pub letters: &'t Letters,
    /// Symbols that wait for their terms to be named.
    pub reserved: FxHashMap<TermId, Piece>,
    pub names: FxHashMap<TermId, Piece>,
    /// For the symbol of a table's cell, the axes that it depends on.
    pub axes_of_cells: FxHashMap<TermId, Vec<TermId>>,
    /// The named terms, each after its parts.
    pub definitions: Vec<TermId>,
    /// The built-ins that were printed, for the legend.
    pub used: BTreeSet<Prim>,
    /// Whether a G_r may be met at q = 1.
    pub may_have_unit_ratio: bool,
    /// The terms that fit on a line. A long sum or product has no entry.
    pieces: FxHashMap<TermId, Piece>,
    /// The names that are made up are this, with a number.
    pub stem: String,
}

impl<'t> Typesetter<'t> {
    pub fn new(dag: &'t Dag, functions: &'t FxHashMap<FunctionId, Piece>, letters: &'t Letters, stem: &str) -> Self {
        let (reserved, names, definitions, used, pieces) = Default::default();
        let stem = stem.to_owned();
        Typesetter {
            dag,
            functions,
            letters,
            reserved,
            names,
            axes_of_cells: FxHashMap::default(),
            definitions,
            used,
            may_have_unit_ratio: false,
            pieces,
            stem,
        }
    }

    pub fn define(&mut self, term: TermId, hint: Option<&str>) {
        if !self.names.contains_key(&term) {
            let made = || hint.map_or_else(|| self.letters.numbered(&self.stem), |hint| self.letters.for_hint(hint));
            let (name, unknowns) = (self.reserved.get(&term).cloned().unwrap_or_else(made), self.unknowns_in(term));
            self.names.insert(term, if unknowns.is_empty() { name } else { name.applied(unknowns) });
            self.definitions.push(term);
        }
    }

    /// A name for a part shows these, so that it does not read as a constant.
    fn unknowns_in(&self, term: TermId) -> Vec<Piece> {
        let dag = self.dag;
        let inputs = |part| match self.axes_of_cells.get(&part) {
            Some(axes) => axes.clone(),
            None => dag.operands(part).into_iter().filter(|&operand| dag.level(operand) > 0).collect(),
        };
        let mut parts = Dag::walk(&[term], &mut Default::default(), inputs);
        parts.retain(|part| dag.is_leaf(*part) && *part != term && !self.axes_of_cells.contains_key(part));
        parts.sort();
        parts.iter().filter_map(|unknown| self.names.get(unknown).cloned()).collect()
    }

    /// Sets the terms and what is under them, down to what has a name.
    pub fn prepare_all(&mut self, terms: &[TermId]) {
        let open = |term| if self.names.contains_key(&term) { Vec::new() } else { self.dag.operands(term) };
        for term in Dag::walk(terms, &mut Default::default(), open) {
            if !self.names.contains_key(&term) {
                self.prepare(term);
            }
        }
    }

    /// The term as one piece, if no part of it needs a name.
    pub fn alone(&mut self, term: TermId) -> Option<Piece> {
        if let Some(name) = self.names.get(&term) {
            return Some(name.clone());
        }
        let parts = self.dag.operands(term).into_iter().map(|operand| self.alone(operand)).collect::<Option<_>>()?;
        Some(self.compose(term, parts)).filter(|piece| piece.width <= WIDEST && piece.height <= TALLEST)
    }

    /// A row for each named term. Spelling one out may name more.
    pub fn definition_rows(&mut self, mut spell: impl FnMut(&mut Self, TermId) -> Vec<Piece>) -> Vec<Row> {
        let mut rows = Vec::new();
        while let Some(&term) = self.definitions.get(rows.len()) {
            rows.push(Row { left: vec![self.names[&term].clone()], right: spell(self, term) });
        }
        rows
    }

    /// The term as a part of another.
    pub fn part(&mut self, term: TermId) -> Piece {
        if !self.pieces.contains_key(&term) {
            self.define(term, None);
        }
        self.names.get(&term).unwrap_or_else(|| &self.pieces[&term]).clone()
    }

    /// Short enough for running text; a longer term is named.
    pub fn inline(&mut self, term: TermId) -> String {
        if self.part(term).width > 60.0 || self.part(term).height > 1 {
            self.define(term, None);
        }
        self.part(term).tex.trim_end().to_owned()
    }

    /// Sets one term, whose operands have been set.
    pub fn prepare(&mut self, term: TermId) {
        if matches!(self.dag.op(term), Op::Var(..) | Op::Pack(_)) || self.pieces.contains_key(&term) {
            return;
        }
        let mut operands = self.dag.operands(term);
        let is_breakable =
            is_sum(self.dag, term) || matches!(self.dag.op(term), Op::Const(_) | Op::Call(_) | Op::Prim(Prim::Mul));
        let is_ready =
            |this: &Self, operand: &TermId| this.names.contains_key(operand) || this.pieces.contains_key(operand);
        if is_breakable && !operands.iter().all(|operand| is_ready(self, operand)) {
            return;
        }
        loop {
            let parts: Vec<Piece> = operands.iter().map(|&operand| self.part(operand)).collect();
            let piece = self.compose(term, parts);
            if piece.width <= WIDEST && piece.height <= TALLEST {
                self.pieces.insert(term, piece);
                return;
            }
            if is_breakable {
                return;
            }
            operands.retain(|operand| !self.names.contains_key(operand));
            let size = |operand: &TermId| {
                if piece.width > WIDEST { self.pieces[operand].width as u32 } else { self.pieces[operand].height }
            };
            match operands.iter().copied().max_by_key(size) {
                Some(largest) => self.define(largest, None),
                None => return drop(self.pieces.insert(term, piece)),
            }
            operands = self.dag.operands(term);
        }
    }

    fn compose(&mut self, term: TermId, parts: Vec<Piece>) -> Piece {
        let prim = match self.dag.op(term) {
            Op::Const(value) if value.bit_length() > 256 => return Piece::atom("", f64::MAX),
            Op::Const(value) if value.is_below_zero() => return negated(Piece::digits(&(-value).to_string())),
            Op::Const(value) => return Piece::digits(&value.to_string()),
            Op::Call(function) if parts.is_empty() => return self.functions[function].clone(),
            Op::Call(function) => return self.functions[function].clone().applied(parts),
            Op::Prim(prim) => *prim,
            Op::Known(_) => return parts[0].clone(),
            Op::Var(..) | Op::Pack(_) | Op::Aggregate(_) => {
                unreachable!("these are named first, or the passes leave none")
            }
        };
        self.used.insert(prim);
        if let Prim::G(_) = prim {
            self.may_have_unit_ratio |= !crate::hypercube::is_never_one(self.dag, self.dag.operands(term)[0]);
        }
        // hw(W)/u leaves no remainder.
        operation(if self.is_weight_over_width(term) { Prim::Exact } else { prim }, parts)
    }

    fn is_weight_over_width(&self, term: TermId) -> bool {
        let Some((weight, width)) = self.dag.binary(term, Prim::Div) else { return false };
        self.dag.prim(weight) == Some(Prim::Hw)
            && self.dag.as_cube(self.dag.operands(weight)[0]).is_some_and(|cube| cube.width == width)
    }

    /// The factors of a product that is too long for one piece.
    fn factors(&mut self, term: TermId) -> Vec<Piece> {
        let (mut factors, mut pending): (Vec<Piece>, _) = (Vec::new(), vec![term]);
        while let Some(next) = pending.pop() {
            let is_open = next == term || !(self.names.contains_key(&next) || self.pieces.contains_key(&next));
            match self.dag.binary(next, Prim::Mul).filter(|_| is_open) {
                Some((left, right)) => pending.extend([right, left]),
                None => {
                    let piece = self.part(next).at_least(Binding::Product);
                    factors.push(match factors.last() {
                        Some(previous) => factor(previous, piece).after(FACTOR, 0.0),
                        None => piece,
                    });
                }
            }
        }
        factors
    }

    /// A summand after its sign, in several pieces if it is a long product.
    pub fn signed(&mut self, sign: Option<bool>, term: TermId) -> Vec<Piece> {
        let is_long_product = self.dag.prim(term) == Some(Prim::Mul)
            && !self.names.contains_key(&term)
            && !self.pieces.contains_key(&term);
        let mut pieces = if is_long_product { self.factors(term) } else { vec![self.part(term)] };
        // Naming a long factor may have made the product short.
        if pieces.len() > 1 && pieces.iter().map(|piece| piece.width).sum::<f64>() <= WIDEST {
            let joined = Piece::row(pieces, Binding::Product);
            pieces = vec![Piece { tex: joined.tex.replace(FACTOR, ""), ..joined }];
        }
        pieces[0] = match sign {
            Some(minus) => summand(minus, pieces[0].clone()),
            None => pieces[0].clone().at_least(Binding::Sum),
        };
        pieces
    }

    /// What the term is, whether or not it has a name, in pieces between which a line may break.
    pub fn spelt_out(&mut self, term: TermId) -> Vec<Piece> {
        if let Some(piece) = self.pieces.get(&term) {
            return vec![piece.clone()];
        }
        match self.dag.op(term) {
            Op::Const(value) => {
                let digits: Vec<char> = value.to_string().chars().collect();
                let chunks = digits
                    .chunks(40)
                    .map(|chunk| Piece { width: RIGHT_WIDTH, ..Piece::digits(&chunk.iter().collect::<String>()) });
                let last = digits.len().div_ceil(40) - 1;
                chunks
                    .enumerate()
                    .map(|(index, chunk)| Piece {
                        tex: chunk.tex + if index < last { "\\backslash" } else { "" },
                        ..chunk
                    })
                    .collect()
            }
            Op::Call(function) => {
                let arguments = self.dag.operands(term).into_iter().map(|argument| self.part(argument)).collect();
                long_call(self.functions[function].clone(), arguments)
            }
            Op::Prim(Prim::Mul) => self.factors(term),
            Op::Prim(_) => {
                let summands = self.dag.summands(term, |inner| !self.names.contains_key(&inner));
                summands
                    .into_iter()
                    .enumerate()
                    .flat_map(|(index, (minus, summand))| self.signed((index > 0).then_some(minus), summand))
                    .collect()
            }
            Op::Var(..) | Op::Pack(_) | Op::Known(_) | Op::Aggregate(_) => vec![self.part(term)],
        }
    }
}

pub fn operation(prim: Prim, parts: Vec<Piece>) -> Piece {
    let (a, b) = (parts[0].clone(), || parts[1].clone());
    let operator = |text: &str| Piece::atom(format!("\\operatorname{{{text}}}"), 1.7 + 6.0 * text.len() as f64);
    let floor = |inside: Piece| inside.between("\\lfloor ", "\\rfloor ");
    match prim {
        Prim::Add | Prim::Sub => Piece::row([a.at_least(Binding::Sum), summand(prim == Prim::Sub, b())], Binding::Sum),
        Prim::Neg => negated(a),
        Prim::Mul => {
            let (first, second) = (a.at_least(Binding::Product), b().at_least(Binding::Product));
            let second = factor(&first, second);
            Piece::row([first, second], Binding::Product)
        }
        Prim::Exact => Piece::stacked("frac", a, b()),
        Prim::Div => floor(Piece::stacked("frac", a, b())),
        Prim::Mod => Piece::row(
            [a.at_least(Binding::Power), Piece::atom(" \\bmod ", 31.0), b().at_least(Binding::Power)],
            Binding::Remainder,
        ),
        Prim::Pow => a.raised(b()),
        Prim::Factorial => Piece::row([a.at_least(Binding::Atom), Piece::atom("!\\,", 4.5)], Binding::Power),
        Prim::Binomial => Piece { binding: Binding::Atom, ..Piece::stacked("binom", a, b()) },
        Prim::Isqrt => floor(a.root()),
        Prim::Abs => a.between("\\lvert ", "\\rvert "),
        Prim::Monus => {
            let sign = Piece::atom(" \\mathbin{\\dot{-}} ", SIGN_WIDTH);
            Piece::row([a.at_least(Binding::Product), sign, b().at_least(Binding::Product)], Binding::Remainder)
        }
        Prim::Gcd | Prim::Min | Prim::Max => Piece::atom(format!("\\{}", prim.name()), 20.5).applied(parts),
        Prim::Nu2 => Piece::atom("\\nu_2", 10.0).applied(parts),
        Prim::Hw => Piece { width: 19.6, ..operator("HW") }.applied(parts),
        Prim::Bitlen | Prim::Bitand => operator(prim.name()).applied(parts),
        Prim::G(r) => progression(r).applied(parts),
    }
}

pub fn progression(r: impl std::fmt::Display) -> Piece {
    Piece::atom("G", 8.0).subscripted(&[Piece::digits(&r.to_string())])
}

/// A call that may break after each comma.
pub fn long_call(function: Piece, arguments: Vec<Piece>) -> Vec<Piece> {
    let last = arguments.len().saturating_sub(1);
    let entry = |(index, argument): (usize, Piece)| {
        let argument = if index == 0 { argument.after("(", 4.0) } else { argument };
        Piece::row([argument, Piece::atom(if index == last { ")" } else { ", " }, 4.5)], Binding::Atom)
    };
    std::iter::once(function).chain(arguments.into_iter().enumerate().map(entry)).collect()
}

fn negated(piece: Piece) -> Piece {
    Piece { binding: Binding::Negation, ..piece.at_least(Binding::Product).after("-", 7.8) }
}

pub fn summand(minus: bool, piece: Piece) -> Piece {
    piece.at_least(Binding::Product).after(if minus { " - " } else { " + " }, SIGN_WIDTH)
}

/// A factor with what has to stand before it: a dot before a digit or a fraction, and space around a word.
pub fn factor(previous: &Piece, piece: Piece) -> Piece {
    let is_word = |piece: &Piece| ["\\mathit", "\\mathrm", "{\\math"].iter().any(|start| piece.tex.contains(start));
    let opens_bracket = piece.tex.starts_with('(') || piece.tex.starts_with("\\mathopen{}\\left(");
    if piece.tex.starts_with(|c: char| c.is_ascii_digit())
        || piece.tex.starts_with("\\frac")
        || (opens_bracket && is_word(previous) && !previous.tex.ends_with(')'))
    {
        piece.after(" \\cdot ", 7.3)
    } else if is_word(previous)
        || is_word(&piece)
        || (opens_bracket && previous.tex.trim_end().ends_with(char::is_alphabetic))
    {
        piece.after("\\,", 1.7)
    } else {
        piece.after(" ", 0.0)
    }
}
