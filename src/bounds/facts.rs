//! The search for a derivation of an inequality, for all values of the parameters. "No" means only that no proof was found.

use super::Premises;
use super::derivation::{Derivation, Fact, Proof, bounds_of, holds_by_shift, interval, with_bound};
use crate::number::{Int, Prim};
use crate::poly::{Atoms, Coef, Ring, VarId};
use crate::term::{Range, TermId};
use std::collections::BTreeSet;

/// Times that an atom is replaced by one of its bounds in one proof.
const REPLACEMENTS: u32 = 2;
/// Times that a proof is split on which operand a `min` or a `max` equals.
const CASES: u32 = 2;
/// Only the first facts are used, so that a proof stays cheap in a count with hundreds of unknowns.
const MOST_FACTS: usize = 8;
/// The work that one question may take, in products of small numbers.
const STEPS: usize = 50_000;
/// This many steps weigh as much as a product of monomials in the budget of the whole compilation.
const STEPS_FOR_A_PRODUCT: usize = 64;

/// What may be assumed beside the parameters' domains.
#[derive(Clone, Default)]
pub struct Facts {
    assumed: Vec<Fact>,
    /// Whether a proof may also go by cases on a `min` or a `max`. That takes longer.
    takes_cases: bool,
}

pub static BY_CASES: Facts = Facts { assumed: Vec::new(), takes_cases: true };

impl Facts {
    /// Assumes `coef >= 0`, for the reason that the unknown has a value.
    pub fn assume(&mut self, ring: &mut Ring, unknown: VarId, coef: Coef) {
        if self.assumed.len() >= MOST_FACTS || self.prove(ring, &coef).is_some() {
            return;
        }
        self.assumed.push(Fact { unknown, nonnegative: coef });
    }

    /// A proof of `coef >= 0`. In the tests, the checker follows each.
    pub fn prove(&self, ring: &mut Ring, coef: &Coef) -> Option<Proof> {
        let mut search = Search { ring, facts: &self.assumed, steps: 0, premises: Premises::new() };
        let derivation = search.by_cases(coef, if self.takes_cases { CASES } else { 0 });
        search.ring.dag.budget.charge((search.steps.min(STEPS) / STEPS_FOR_A_PRODUCT) as u64);
        let proof = Proof { derivation: derivation?, premises: search.premises };
        debug_assert!(self.accepts(ring, &proof, coef), "{proof:?} does not show {coef:?}");
        Some(proof)
    }

    pub fn accepts(&self, ring: &mut Ring, proof: &Proof, coef: &Coef) -> bool {
        proof.shows(ring, &self.assumed, coef)
    }
}

/// The search for one proof.
struct Search<'s> {
    ring: &'s mut Ring,
    facts: &'s [Fact],
    steps: usize,
    premises: Premises,
}

impl Search<'_> {
    fn may_spend(&mut self, steps: usize) -> bool {
        self.steps += steps;
        self.steps <= STEPS
    }

    fn by_cases(&mut self, coef: &Coef, cases: u32) -> Option<Derivation> {
        if let Some(derivation) = self.by_bounds(coef, REPLACEMENTS) {
            return Some(derivation);
        }
        if cases == 0 || coef.terms().len() > 12 || coef.degree() > 8 || self.range(coef).hi < 0 {
            return None;
        }
        let mut atoms: BTreeSet<TermId> =
            coef.terms().iter().flat_map(|(atoms, _)| atoms).map(|&(atom, _)| atom).collect();
        atoms.retain(|&atom| matches!(self.ring.dag.prim(atom), Some(Prim::Min | Prim::Max)));
        atoms.into_iter().find_map(|atom| {
            let operands = self.ring.dag.operands(atom).into_iter();
            let case = |operand| {
                let value = self.ring.coef(operand);
                self.may_spend(value.terms().len().saturating_pow(coef.degree()).min(STEPS)).then_some(())?;
                self.by_cases(&coef.substituted(atom, &value), cases - 1)
            };
            Some(Derivation::Cases { atom, cases: operands.map(case).collect::<Option<_>>()? })
        })
    }

    fn by_bounds(&mut self, coef: &Coef, replacements: u32) -> Option<Derivation> {
        let range = self.range(coef);
        if range.lo >= 0 {
            return Some(Derivation::Intervals);
        }
        if range.hi < 0 || !self.may_spend(coef.terms().len()) {
            return None;
        }
        if self.by_shift(coef) {
            return Some(Derivation::Shift);
        }
        if let Some(place) = self.facts.iter().position(|fact| self.by_shift(&(coef - &fact.nonnegative))) {
            self.premises.grow_and_insert(self.facts[place].unknown);
            return Some(Derivation::Fact(place));
        }
        if replacements == 0 || coef.terms().len() > 6 {
            return None;
        }
        coef.terms().iter().find_map(|(atoms, multiplier)| {
            let [(atom, 1)] = atoms[..] else { return None };
            bounds_of(&self.ring.dag, atom, multiplier.is_below_zero()).into_iter().find_map(|bound| {
                let weaker = with_bound(self.ring, coef, atom, bound)?;
                Some(Derivation::Bound { atom, bound, rest: Box::new(self.by_bounds(&weaker, replacements - 1)?) })
            })
        })
    }

    fn atom_range(&mut self, atom: TermId) -> Range {
        let mut range = self.ring.dag.range(atom);
        for fact in self.facts {
            if let Some(least) = fact.least(atom).filter(|&least| least > range.lo) {
                range = range.max(Range::exactly(least));
                self.premises.grow_and_insert(fact.unknown);
            }
        }
        range
    }

    fn range(&mut self, coef: &Coef) -> Range {
        interval(coef, |atom| self.atom_range(atom))
    }

    fn by_shift(&mut self, coef: &Coef) -> bool {
        // A negative term can only be made up for by a positive one that it divides.
        let (negative, positive): (Vec<_>, Vec<_>) =
            coef.terms().iter().partition(|(_, multiplier)| multiplier.is_below_zero());
        let divides = |small: &Atoms, large: &Atoms| {
            small.iter().all(|&(atom, k)| large.iter().any(|&(other, l)| other == atom && k <= l))
        };
        negative.iter().all(|(small, _)| positive.iter().any(|(large, _)| divides(small, large)))
            && holds_by_shift(coef, |atom, exponent, terms| {
                let least = self.atom_range(atom).least()?;
                (least == 0
                    || (exponent <= 32 && self.may_spend(terms * (exponent * exponent) as usize) && terms <= 32))
                    .then_some(least)
            })
    }
}
