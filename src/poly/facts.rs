//! Proves inequalities between coefficients for all values of the parameters. "No" means only that no proof was found.

use super::coef::Atoms;
use super::{Coef, Ring};
use crate::number::{Int, Prim};
use crate::term::{Range, TermId};
use rustc_hash::FxHashMap;

/// Times that an atom is replaced by one of its bounds in one proof.
const REPLACEMENTS: u32 = 2;
/// Only the first facts are used, so that a proof stays cheap in a count with hundreds of unknowns.
const MOST_FACTS: usize = 8;

/// What may be assumed beside the parameters' domains.
#[derive(Clone, Default)]
pub struct Facts {
    nonnegative: Vec<Coef>,
    least: FxHashMap<TermId, i64>,
}

impl Facts {
    pub fn assume_nonnegative(&mut self, ring: &mut Ring, coef: Coef) {
        if self.proves(ring, &coef) || self.nonnegative.len() >= MOST_FACTS {
            return;
        }
        // m*atom - c >= 0 gives the atom a least value.
        if let [(none, constant), (atoms, multiplier)] = coef.terms()
            && let ([], [(atom, 1)], Some(constant), Some(multiplier @ 1..)) =
                (none.as_slice(), atoms.as_slice(), constant.small(), multiplier.small())
        {
            let least = constant.div_euclid(multiplier).saturating_neg();
            self.least.entry(*atom).and_modify(|known| *known = least.max(*known)).or_insert(least);
        }
        self.nonnegative.push(coef);
    }

    /// Whether `coef >= 0`.
    pub fn proves(&self, ring: &mut Ring, coef: &Coef) -> bool {
        self.proves_within(ring, coef, REPLACEMENTS)
    }

    pub fn proves_at_most(&self, ring: &mut Ring, small: &Coef, large: &Coef) -> bool {
        self.proves(ring, &(large - small))
    }

    pub fn max(&self, ring: &mut Ring, a: &Coef, b: &Coef) -> Coef {
        match () {
            _ if self.proves_at_most(ring, b, a) => a.clone(),
            _ if self.proves_at_most(ring, a, b) => b.clone(),
            _ => ring.apply(Prim::Max, &[a, b]),
        }
    }

    pub fn min(&self, ring: &mut Ring, a: &Coef, b: &Coef) -> Coef {
        match () {
            _ if self.proves_at_most(ring, a, b) => a.clone(),
            _ if self.proves_at_most(ring, b, a) => b.clone(),
            _ => ring.apply(Prim::Min, &[a, b]),
        }
    }

    fn proves_within(&self, ring: &mut Ring, coef: &Coef, replacements: u32) -> bool {
        let range = self.range(ring, coef);
        if range.lo >= 0 || range.hi < 0 {
            return range.lo >= 0;
        }
        if !ring.may_prove(coef.terms().len()) {
            return false;
        }
        if self.is_plainly_nonnegative(ring, coef)
            || self.nonnegative.iter().any(|fact| self.is_plainly_nonnegative(ring, &(coef - fact)))
        {
            return true;
        }
        if replacements == 0 || coef.terms().len() > 6 {
            return false;
        }
        coef.terms().iter().any(|(atoms, multiplier)| {
            let [(atom, 1)] = atoms.as_slice() else { return false };
            bounds_of(ring, *atom, multiplier.is_below_zero()).into_iter().any(|bound| {
                let change = &(&ring.coef(bound) - &Coef::atom(*atom)) * &Coef::of(multiplier.clone());
                self.proves_within(ring, &(coef + &change), replacements - 1)
            })
        })
    }

    fn atom_range(&self, ring: &Ring, atom: TermId) -> Range {
        let range = ring.dag.range(atom);
        self.least.get(&atom).map_or(range, |&least| range.max(Range::exactly(least)))
    }

    fn range(&self, ring: &Ring, coef: &Coef) -> Range {
        coef.terms().iter().fold(Range::exactly(0), |sum, (atoms, multiplier)| {
            let powers =
                atoms.iter().map(|&(atom, power)| self.atom_range(ring, atom).pow(Range::exactly(power.into())));
            sum.plus(powers.fold(Range::of(multiplier), Range::times))
        })
    }

    /// Writes each atom as its least value plus a natural number, and looks for a negative multiplier.
    fn is_plainly_nonnegative(&self, ring: &mut Ring, coef: &Coef) -> bool {
        // A negative term can only be made up for by a positive one that it divides.
        let (negative, positive): (Vec<_>, Vec<_>) =
            coef.terms().iter().partition(|(_, multiplier)| multiplier.is_below_zero());
        let divides = |small: &Atoms, large: &Atoms| {
            small.iter().all(|&(atom, k)| large.iter().any(|&(other, l)| other == atom && k <= l))
        };
        if !negative.iter().all(|(small, _)| positive.iter().any(|(large, _)| divides(small, large))) {
            return false;
        }
        let mut shifted = Coef::default();
        for (atoms, multiplier) in coef.terms() {
            let mut product = Coef::of(multiplier.clone());
            for &(atom, exponent) in atoms {
                let Some(least) = self.atom_range(ring, atom).least() else { return false };
                if least == 0 {
                    product = &product * &Coef::term(vec![(atom, exponent)], 1.into());
                } else if exponent > 32
                    || !ring.may_prove(product.terms().len() * (exponent * exponent) as usize)
                    || product.terms().len() > 32
                {
                    return false;
                } else {
                    let factor = Coef::atom(atom).offset(least);
                    product = (0..exponent).fold(product, |product, _| &product * &factor);
                }
            }
            shifted.accumulate(&product);
        }
        shifted.terms().iter().all(|(_, multiplier)| !multiplier.is_below_zero())
    }
}

/// Terms that are at least the atom (`above`), or at most it.
fn bounds_of(ring: &Ring, atom: TermId, above: bool) -> Vec<TermId> {
    let operands = ring.dag.operands(atom);
    let are_natural = operands.iter().all(|&operand| ring.dag.range(operand).lo >= 0);
    match ring.dag.prim(atom) {
        Some(Prim::Max) if !above => operands,
        Some(Prim::Min) if above => operands,
        Some(Prim::Div | Prim::Isqrt | Prim::Bitlen | Prim::Mod) if above && are_natural => vec![operands[0]],
        _ => Vec::new(),
    }
}
