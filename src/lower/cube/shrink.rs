//! Makes the box smaller: substitutes away the witnesses that an equation defines, and tightens the others' bounds.

use super::draft::Draft;
use super::rules::order::{fixed_inequality, side};
use super::system::{Encoding, End};
use crate::error::Result;
use crate::number::Prim;
use crate::poly::{Coef, Poly, Power, VarId};

/// A longer definition would multiply the monomials of every equation that it enters.
const LONGEST_DEFINITION: usize = 24;

/// Returns the variables that are left. The system has as many solutions in them as it had before.
pub fn shrink(draft: &mut Draft) -> Result<Vec<VarId>> {
    let mut kept: Vec<VarId> = (0..draft.system.variables.len()).collect();
    if draft.system.variables.iter().any(|variable| !variable.is_pinned) {
        while eliminate_some(draft, &mut kept)? {}
        for index in 0..draft.system.equations.len() {
            tighten(draft, &draft.system.equations[index].0.clone());
        }
    }
    draft.system.equations.retain(|(equation, _)| !equation.is_zero());
    Ok(kept)
}

/// One pass over the equations. Within each, the newest witness goes first: a slack before what it bounds.
fn eliminate_some(draft: &mut Draft, kept: &mut Vec<VarId>) -> Result<bool> {
    let before = kept.len();
    for index in 0..draft.system.equations.len() {
        let (equation, span) = draft.system.equations[index].clone();
        draft.ring.spend(1)?;
        draft.span = span;
        for (var, definition) in definitions_in(draft, &equation)? {
            if draft.by(Encoding::Substitution, |draft| pass_on_constraints(draft, var, &definition))? {
                substitute(draft, var, &definition)?;
                kept.retain(|&other| other != var);
                break;
            }
        }
    }
    Ok(kept.len() < before)
}

/// Each witness x for which the equation reads `x = definition`.
fn definitions_in(draft: &mut Draft, equation: &Poly) -> Result<Vec<(VarId, Poly)>> {
    let mut definitions = Vec::new();
    for (powers, coef) in equation.monomials().rev().filter(|_| equation.len() <= LONGEST_DEFINITION) {
        let (&[Power { var, degree: 1, base: None }], Some(sign @ (1 | -1))) = (powers, coef.as_small()) else {
            continue;
        };
        if !draft.system.variables[var].is_pinned && equation.powers().filter(|power| power.var == var).count() == 1 {
            let definition = draft.combine(&[(1, &Poly::variable(var)), (-sign, equation)], 0)?;
            if draft.system.region[var].anchor.is_none() || definition.as_constant().is_some() {
                definitions.push((var, definition));
            }
        }
    }
    Ok(definitions)
}

/// Whether the definition can be held to the witness's constraints with no new witness. If so, it now is, and the
/// solutions with and without the witness match one to one.
fn pass_on_constraints(draft: &mut Draft, var: VarId, definition: &Poly) -> Result<bool> {
    let range = draft.range(var);
    let (mut proofs, mut unproved) = (Vec::new(), Vec::new());
    for (end, sign, value) in [(End::Lower, 1, range.lo), (End::Upper, -1, range.hi)] {
        if draft.system.constraints.contains_key(&(var, end)) {
            let margin = draft.combine(&[(sign, definition), (-sign, &Poly::constant(value))], 0)?;
            match draft.proof_of_natural(&margin) {
                Some(premises) => proofs.push(premises),
                None => unproved.push(margin),
            }
        }
    }
    if !unproved.is_empty() && definition.as_constant().is_none() && definition.as_shifted_variable().is_none() {
        return Ok(false);
    }
    for margin in unproved {
        match margin.as_constant() {
            Some(constant) => fixed_inequality(draft, &constant)?,
            None => drop(side(draft, &margin)),
        }
        // A side is the lesser of two ends, so it rests on the old range too.
        proofs.push(margin.powers().map(|power| power.var).collect());
    }
    // The vanishing witness may have been what implied the ranges that these proofs used.
    proofs.iter().for_each(|premises| draft.cite(premises));
    Ok(true)
}

fn substitute(draft: &mut Draft, var: VarId, definition: &Poly) -> Result<()> {
    let exponent = &definition.free_term() - &draft.system.region[var].anchor.clone().unwrap_or_default();
    for (equation, _) in &mut draft.system.equations {
        if equation.powers().any(|power| power.var == var) {
            *equation = equation.replace(draft.ring, var, |ring, power| {
                let scale = power.base.as_ref().map_or(Coef::of(1), |base| ring.apply(Prim::Pow, &[base, &exponent]));
                definition.pow(ring, power.degree.into())?.times(ring, &Poly::constant(scale))
            })?;
        }
    }
    Ok(())
}

/// In `c*x*(factors >= 1) + rest = 0`, x is at most `-rest/c`. A bound is replaced only by one that is surely lower.
fn tighten(draft: &mut Draft, equation: &Poly) {
    if equation.len() > LONGEST_DEFINITION {
        return;
    }
    let may_move: Vec<bool> = draft.system.variables.iter().map(|variable| !variable.is_pinned).collect();
    let bounds = draft.ask(|region, prover| {
        let (whole, mut bounds) = (region.poly_interval(prover, equation), Vec::new());
        for (powers, coef) in equation.monomials() {
            let own = region.monomial_interval(prover, powers, coef);
            let (coef, most) = match () {
                _ if prover.proves(&coef.offset(-1)) => (coef.clone(), &own.lo - &whole.lo),
                _ if prover.proves(&(-coef).offset(-1)) => (-coef, &whole.hi - &own.hi),
                _ => continue,
            };
            for (index, power) in powers.iter().enumerate() {
                if may_move[power.var] && power.base.is_none() && power.degree == 1 {
                    let others = [&powers[..index], &powers[index + 1..]].concat();
                    let least = region.monomial_interval(prover, &others, &coef).lo;
                    if prover.proves(&least.offset(-1)) {
                        let most = prover.max(&most, &Coef::default());
                        bounds.push((power.var, prover.op(Prim::Div, &[&most, &least])));
                    }
                }
            }
        }
        bounds
    });
    for (var, bound) in bounds {
        let hi = draft.range(var).hi;
        let hi = draft.prover().lesser(hi, &bound);
        draft.system.region.change(var, |extent| extent.hi = Some(hi));
    }
}
