//! Makes the box smaller: substitutes away the witnesses that an equation defines, and tightens the others' bounds.

use super::builder::Builder;
use crate::error::Result;
use crate::number::Prim;
use crate::poly::{Coef, Poly, Power, VarId};

/// A longer definition would multiply the monomials of every equation that it enters.
const LONGEST_DEFINITION: usize = 24;

impl Builder<'_, '_> {
    pub fn shrink(&mut self) -> Result<()> {
        if self.draft.variables.iter().all(|variable| variable.is_pinned) {
            return Ok(());
        }
        while self.eliminate_some()? {}
        for index in 0..self.draft.equations.len() {
            self.tighten(&self.draft.equations[index].0.clone());
        }
        Ok(())
    }

    /// One pass over the equations. Within each, the newest witness goes first: a slack before what it bounds.
    fn eliminate_some(&mut self) -> Result<bool> {
        let mut progressed = false;
        for index in 0..self.draft.equations.len() {
            let (equation, span) = self.draft.equations[index].clone();
            self.ring().spend(1)?;
            self.draft.span = span;
            for (var, definition) in self.definitions_in(&equation)? {
                if self.keeps_range(var, &definition)? {
                    self.substitute(var, &definition)?;
                    progressed = true;
                    break;
                }
            }
        }
        Ok(progressed)
    }

    /// Each witness x for which the equation reads `x = definition`.
    fn definitions_in(&mut self, equation: &Poly) -> Result<Vec<(VarId, Poly)>> {
        let mut definitions = Vec::new();
        for (powers, coef) in equation.monomials().rev().filter(|_| equation.len() <= LONGEST_DEFINITION) {
            let (&[Power { var, degree: 1, base: None }], Some(sign @ (1 | -1))) = (powers, coef.as_small()) else {
                continue;
            };
            let variable = &self.draft.variables[var];
            if !variable.is_pinned && equation.powers().filter(|power| power.var == var).count() == 1 {
                let in_exponent = variable.anchor.is_some();
                let definition = self.combine(&[(1, &Poly::variable(var)), (-sign, equation)], 0)?;
                if !in_exponent || definition.as_constant().is_some() {
                    definitions.push((var, definition));
                }
            }
        }
        Ok(definitions)
    }

    /// Whether the definition can be held to the witness's range with no new witness. If so, it now is.
    fn keeps_range(&mut self, var: VarId, definition: &Poly) -> Result<bool> {
        let (range, variable) = (self.range_of(var), &self.draft.variables[var]);
        let ends = [(variable.lo_binds, 1, range.lo), (variable.hi_binds, -1, range.hi)];
        let mut unproved = Vec::new();
        for (_, sign, end) in ends.iter().filter(|(binds, ..)| *binds) {
            let margin = self.combine(&[(*sign, definition), (-sign, &Poly::constant(end.clone()))], 0)?;
            let least = self.poly_interval(&margin).lo;
            if !self.proves(&least) {
                unproved.push(margin);
            }
        }
        if !unproved.is_empty() && definition.as_constant().is_none() && definition.as_shifted_variable().is_none() {
            return Ok(false);
        }
        for margin in unproved {
            match margin.as_constant() {
                Some(constant) => self.impose_fixed(&constant)?,
                None => drop(self.narrow(&margin)),
            }
        }
        // The proof used these variables' ranges, which the vanishing witness may have been what implied.
        if ends.iter().any(|(binds, ..)| *binds) {
            self.rely_on_ranges(definition);
        }
        Ok(true)
    }

    fn substitute(&mut self, var: VarId, definition: &Poly) -> Result<()> {
        self.draft.variables[var].is_eliminated = true;
        let anchor = self.draft.variables[var].anchor.clone().unwrap_or_default();
        let exponent = &definition.free_term() - &anchor;
        for (equation, _) in &mut self.draft.equations {
            if equation.powers().any(|power| power.var == var) {
                *equation = equation.replace(&mut self.compiler.ring, var, |ring, power| {
                    let scale =
                        power.base.as_ref().map_or(Coef::of(1), |base| ring.apply(Prim::Pow, &[base, &exponent]));
                    definition.pow(ring, power.degree.into())?.times(ring, &Poly::constant(scale))
                })?;
            }
        }
        Ok(())
    }

    /// In `c*x*(factors >= 1) + rest = 0`, x is at most `-rest/c`. A bound is replaced only by one that is surely lower.
    fn tighten(&mut self, equation: &Poly) {
        if equation.len() > LONGEST_DEFINITION {
            return;
        }
        let whole = self.poly_interval(equation);
        for (powers, coef) in equation.monomials() {
            let own = self.monomial_interval(powers, coef);
            let (coef, most) = match () {
                _ if self.proves(&coef.offset(-1)) => (coef.clone(), &own.lo - &whole.lo),
                _ if self.proves(&(-coef).offset(-1)) => (-coef, &whole.hi - &own.hi),
                _ => continue,
            };
            for (index, power) in powers.iter().enumerate() {
                let variable = &self.draft.variables[power.var];
                if variable.is_pinned || power.base.is_some() || power.degree != 1 {
                    continue;
                }
                let others = [&powers[..index], &powers[index + 1..]].concat();
                let least = self.monomial_interval(&others, &coef).lo;
                if self.proves(&least.offset(-1)) {
                    let (most, hi) = (self.max(&most, &Coef::default()), self.range_of(power.var).hi);
                    let bound = self.op(Prim::Div, &[&most, &least]);
                    self.draft.variables[power.var].hi = Some(self.lesser(hi, &bound));
                }
            }
        }
        self.draft.forget_bounds();
    }
}
