//! Why a polynomial is never negative: a tree of named steps, and the checker that follows it.
//!
//! A *claim* is a polynomial in atoms, such as `n*max(m, 1) - n`, and says that this is at least 0. That one is shown by
//! [`Derivation::Shift`]: with max(m, 1) = 1 + k for a natural k, it is n*k. The search for a derivation is in facts.rs.

use super::Premises;
use crate::number::{Int, Prim};
use crate::poly::{Atoms, Coef, Ring, VarId};
use crate::term::{Dag, Range, TermId};

#[derive(Clone, Debug)]
pub enum Derivation {
    /// Interval arithmetic on the monomials, from the ranges of their atoms, gives a lower end of at least 0.
    Intervals,
    /// With each atom written as its least value plus a natural number, no multiplier is negative.
    Shift,
    /// The claim is the fact in this place, plus a polynomial for which `Shift` holds.
    Fact(usize),
    /// The claim is linear in the atom, and gets no larger when this bound takes its place.
    Bound { atom: TermId, bound: TermId, rest: Box<Derivation> },
    /// The atom is a `min` or a `max`, so it equals one of its operands. There is a derivation for each.
    Cases { atom: TermId, cases: Vec<Derivation> },
}

/// A derivation, and the unknowns whose facts it may use.
#[derive(Clone, Debug)]
pub struct Proof {
    pub derivation: Derivation,
    pub premises: Premises,
}

/// That the range of an unknown is not empty.
#[derive(Clone)]
pub struct Fact {
    pub unknown: VarId,
    pub nonnegative: Coef,
}

impl Fact {
    /// The least value that this gives the atom, if it reads `m*atom - c >= 0` for a positive m.
    pub fn least(&self, atom: TermId) -> Option<i64> {
        let [(none, constant), (atoms, multiplier)] = self.nonnegative.terms() else { return None };
        (none.is_empty() && atoms[..] == [(atom, 1)]).then_some(())?;
        Some(constant.small()?.div_euclid(multiplier.small().filter(|&m| m >= 1)?).saturating_neg())
    }
}

/// The interval of a polynomial, from those of its atoms.
pub fn interval(claim: &Coef, mut range: impl FnMut(TermId) -> Range) -> Range {
    claim.terms().iter().fold(Range::exactly(0), |sum, (atoms, multiplier)| {
        let powers = atoms.iter().map(|&(atom, power)| range(atom).pow(Range::exactly(power.into())));
        sum.plus(powers.fold(Range::of(multiplier), Range::times))
    })
}

/// Whether [`Derivation::Shift`] holds. Before an atom is shifted in a product of so many terms, `least` is asked for its
/// least value, and may give up.
pub fn holds_by_shift(claim: &Coef, mut least: impl FnMut(TermId, u32, usize) -> Option<i64>) -> bool {
    let mut shifted = Coef::default();
    for (atoms, multiplier) in claim.terms() {
        let mut product = Coef::of(multiplier.clone());
        for &(atom, exponent) in atoms {
            product = match least(atom, exponent, product.terms().len()) {
                Some(0) => &product * &Coef::term(vec![(atom, exponent)], 1.into()),
                Some(least) => (0..exponent).fold(product, |product, _| &product * &Coef::atom(atom).offset(least)),
                None => return false,
            };
        }
        shifted.accumulate(&product);
    }
    shifted.terms().iter().all(|(_, multiplier)| !multiplier.is_below_zero())
}

/// Terms that are at least the atom (`above`), or at most it, wherever it is defined.
pub fn bounds_of(dag: &Dag, atom: TermId, above: bool) -> Vec<TermId> {
    let (operands, prim) = (dag.operands(atom), dag.prim(atom));
    let are_natural = operands.iter().all(|&operand| dag.range(operand).lo >= 0);
    if prim == Some(if above { Prim::Min } else { Prim::Max }) {
        operands
    } else if above && are_natural && matches!(prim, Some(Prim::Div | Prim::Isqrt | Prim::Bitlen | Prim::Mod)) {
        vec![operands[0]]
    } else {
        Vec::new()
    }
}

/// The claim with the bound in the place of the atom, in the monomial that is a multiple of the atom alone.
pub fn with_bound(ring: &mut Ring, claim: &Coef, atom: TermId, bound: TermId) -> Option<Coef> {
    let alone: Atoms = vec![(atom, 1)];
    let (_, multiplier) = claim.terms().iter().find(|(atoms, _)| *atoms == alone)?;
    bounds_of(&ring.dag, atom, multiplier.is_below_zero()).contains(&bound).then_some(())?;
    Some(claim + &(&(&ring.coef(bound) - &Coef::atom(atom)) * &Coef::of(multiplier.clone())))
}

impl Proof {
    /// The checker. It searches for nothing, and trusts only the ranges that the graph has for the atoms.
    pub fn shows(&self, ring: &mut Ring, facts: &[Fact], claim: &Coef) -> bool {
        self.follows(&self.derivation, ring, facts, claim)
    }

    fn follows(&self, step: &Derivation, ring: &mut Ring, facts: &[Fact], claim: &Coef) -> bool {
        let is_premise = |fact: &&Fact| self.premises.contains(fact.unknown);
        let range = |atom: TermId| {
            let floors = facts.iter().filter(is_premise).filter_map(|fact| fact.least(atom));
            floors.fold(ring.dag.range(atom), |range, least| range.max(Range::exactly(least)))
        };
        let by_shift = |claim: &Coef| holds_by_shift(claim, |atom, _, _| range(atom).least());
        match *step {
            Derivation::Intervals => interval(claim, range).lo >= 0,
            Derivation::Shift => by_shift(claim),
            Derivation::Fact(place) => {
                facts.get(place).filter(is_premise).is_some_and(|fact| by_shift(&(claim - &fact.nonnegative)))
            }
            Derivation::Bound { atom, bound, ref rest } => {
                with_bound(ring, claim, atom, bound).is_some_and(|claim| self.follows(rest, ring, facts, &claim))
            }
            Derivation::Cases { atom, ref cases } => {
                let operands = ring.dag.operands(atom);
                matches!(ring.dag.prim(atom), Some(Prim::Min | Prim::Max))
                    && operands.len() == cases.len()
                    && operands.into_iter().zip(cases).all(|(operand, case)| {
                        let claim = claim.substituted(atom, &ring.coef(operand));
                        self.follows(case, ring, facts, &claim)
                    })
            }
        }
    }
}
