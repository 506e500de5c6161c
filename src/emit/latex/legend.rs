//! The closing lines: the G_r that are used, and what the other symbols mean.

use super::formula::{Typesetter, progression};
use super::letters::Letters;
use super::page::{Row, display};
use super::piece::Piece;
use crate::error::Result;
use crate::hypercube::ClosedForm;
use crate::number::Prim;
use crate::term::{Dag, Range};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// What a page has used.
#[derive(Default)]
pub struct Notation {
    pub operations: BTreeSet<Prim>,
    /// Those of them that stand in a set.
    pub in_sets: BTreeSet<Prim>,
    /// Whether a G_r may be met at the ratio 1.
    pub has_unit_ratio: bool,
    pub has_tables: bool,
    pub has_brackets: bool,
    /// Whether something inside a set may be undefined.
    pub has_gaps: bool,
    /// Whether a set has a power that is undefined at a negative exponent, and whether any power is not.
    pub has_integer_powers: bool,
    pub has_fractional_powers: bool,
    /// Whether a binomial may have a value at a negative argument.
    pub has_wide_binomials: bool,
}

impl Notation {
    pub fn add(&mut self, setter: &mut Typesetter) {
        self.operations.append(&mut setter.used);
        self.has_unit_ratio |= setter.may_have_unit_ratio;
    }

    /// G_r(q, t) in closed form, and if that is needed also G_r(1, t).
    fn progression_rows(&self, r: u32, letters: &Letters, stem: &str, symbols: [&Piece; 2]) -> Result<Vec<Row>> {
        let (mut dag, functions) = (Dag::default(), FxHashMap::default());
        let (q, t) = (dag.variable("q", 0, Range::ALL), dag.variable("t", 0, Range::NATURAL));
        let form = ClosedForm::new(&mut dag, r, q, t)?;
        let value = form.quotient(&mut dag, r);
        let mut setter = Typesetter::new(&dag, &functions, letters, stem);
        setter.names.extend([q, t].into_iter().zip(symbols.map(Piece::clone)));
        let cases = [(value, symbols[0].clone()), (form.at_one, Piece::digits("1"))];
        let mut rows = Vec::new();
        for (term, ratio) in cases.into_iter().take(1 + usize::from(self.has_unit_ratio)) {
            setter.prepare_all(&[term]);
            let left = vec![progression(r).applied([ratio, symbols[1].clone()])];
            rows.push(Row { left, right: setter.spelt_out(term) });
        }
        rows.extend(setter.definition_rows(|setter, term| setter.spelt_out(term)));
        Ok(rows)
    }

    pub fn legend(&self, letters: &Letters, degree: &Piece, index: &Piece) -> Result<String> {
        let (x, y) = (letters.dummy(&["x", "z", "a", "alpha"]), letters.dummy(&["y", "m", "h", "mu"]));
        let degrees = self.operations.iter().filter_map(|prim| if let Prim::G(r) = prim { Some(*r) } else { None });
        ClosedForm::admit(degrees.clone())?;
        let stem = letters.unused(&["N", "D", "Delta"]);
        let rows = degrees.map(|r| self.progression_rows(r, letters, stem, [&x, &y])).collect::<Result<Vec<_>>>()?;
        let [x, y, r, j] = [&x, &y, degree, index].map(|piece| piece.tex.as_str());
        let mut text = String::new();
        if !rows.is_empty() {
            text += &format!(
                "The sums $G_{{{r}}}({x}, {y}) = \\sum_{{0 \\leq {j} < {y}}} {j}^{{{r}}} {x}^{{{j}}}$ have, \
                 for ${y} \\geq 0$ and ${x} \\neq 1$, the closed forms\n{}",
                display(&rows.concat(), ".")
            );
        }
        if self.has_tables {
            text += "A table is one number, whose digits are its cells, with the first axis running fastest;\n\
                     an axis written as a dot is there only as a gap.\n";
        }
        let uses = |prim| self.operations.contains(&prim);
        let needs_naturals =
            [Prim::Binomial, Prim::Factorial, Prim::Isqrt, Prim::Hw, Prim::Bitlen, Prim::Nu2, Prim::Bitand]
                .into_iter()
                .any(|prim| self.in_sets.contains(&prim));
        let meanings = [
            (
                uses(Prim::Hw),
                format!("$\\operatorname{{HW}}({x})$ is the number of ones among the binary digits of ${x}$"),
            ),
            (uses(Prim::Bitlen), format!("$\\operatorname{{bitlen}}({x})$ is the number of binary digits of ${x}$")),
            (uses(Prim::Nu2), format!("$\\nu_2({x})$ is the exponent of $2$ in ${x}$")),
            (uses(Prim::Bitand), "$\\operatorname{bitand}$ is the bitwise and".to_owned()),
            (uses(Prim::Mod), format!("${x} \\bmod {y} = {x} - {y} \\lfloor {x}/{y} \\rfloor$")),
            (uses(Prim::Monus), format!("${x} \\mathbin{{\\dot{{-}}}} {y} = \\max({x} - {y}, 0)$")),
            (uses(Prim::Pow), "$0^0 = 1$".to_owned()),
            (
                self.has_wide_binomials,
                format!(
                    "$\\binom{{{x}}}{{0}} = 1$ for every ${x}$, and $\\binom{{{x}}}{{{y}}} = 0$ for ${y} < 0 \\leq {x}$"
                ),
            ),
            (self.has_brackets, "a condition in square brackets is $1$ if it holds, and otherwise $0$".to_owned()),
            (
                self.has_gaps,
                "a set leaves out the points at which its condition or its summand has no value".to_owned(),
            ),
            (
                self.has_gaps && needs_naturals,
                format!(
                    "{}a binomial, a factorial, a root or a function of binary digits has none at a negative number",
                    if self.has_wide_binomials { "apart from the values above, " } else { "" }
                ),
            ),
            (
                self.has_integer_powers && !self.has_fractional_powers,
                "a power has none at a negative exponent".to_owned(),
            ),
        ];
        let notes: Vec<String> = meanings.into_iter().filter(|&(is_used, _)| is_used).map(|(_, note)| note).collect();
        if !notes.is_empty() {
            text += &format!("Throughout, {}.\n", notes.join(";\n"));
        }
        Ok(text)
    }
}
