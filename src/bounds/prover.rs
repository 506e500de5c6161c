//! Comparisons of coefficients, under the facts of one region.

use super::facts::BY_CASES;
use super::{Facts, Premises};
use crate::number::Prim;
use crate::poly::{Coef, Ring};

pub struct Prover<'p> {
    pub ring: &'p mut Ring,
    facts: Option<&'p Facts>,
    premises: Option<&'p mut Premises>,
}

impl<'p> Prover<'p> {
    /// What its answers rely on is added to `premises`.
    pub fn new(ring: &'p mut Ring, facts: &'p Facts, premises: &'p mut Premises) -> Self {
        Prover { ring, facts: Some(facts), premises: Some(premises) }
    }

    /// Its answers hold even where a range is empty, so they may decide how long a range is.
    pub fn unconditional(ring: &'p mut Ring) -> Self {
        Prover { ring, facts: None, premises: None }
    }

    /// The same, but it tries harder.
    pub fn by_cases(ring: &'p mut Ring) -> Self {
        Prover { ring, facts: Some(&BY_CASES), premises: None }
    }

    /// Adds to what its answers rely on.
    pub fn cite(&mut self, premises: &Premises) {
        self.premises.iter_mut().for_each(|own| own.union_with(premises));
    }

    /// An answer, with the premises of that answer alone.
    pub fn with_premises<T>(&mut self, ask: impl FnOnce(&mut Prover) -> T) -> (T, Premises) {
        let mut premises = Premises::new();
        let answer = ask(&mut Prover { ring: self.ring, facts: self.facts, premises: Some(&mut premises) });
        (answer, premises)
    }

    /// Whether `coef >= 0`.
    pub fn proves(&mut self, coef: &Coef) -> bool {
        let proof = self.facts.unwrap_or(&Facts::default()).prove(self.ring, coef);
        proof.inspect(|proof| self.cite(&proof.premises)).is_some()
    }

    pub fn proves_at_most(&mut self, small: &Coef, large: &Coef) -> bool {
        self.proves(&(large - small))
    }

    /// The operation wherever it is defined, and some value elsewhere.
    pub fn op(&mut self, prim: Prim, operands: &[&Coef]) -> Coef {
        self.ring.apply(prim, operands)
    }

    pub fn max(&mut self, a: &Coef, b: &Coef) -> Coef {
        match () {
            _ if self.proves_at_most(b, a) => a.clone(),
            _ if self.proves_at_most(a, b) => b.clone(),
            _ => self.op(Prim::Max, &[a, b]),
        }
    }

    pub fn min(&mut self, a: &Coef, b: &Coef) -> Coef {
        match () {
            _ if self.proves_at_most(a, b) => a.clone(),
            _ if self.proves_at_most(b, a) => b.clone(),
            _ => self.op(Prim::Min, &[a, b]),
        }
    }

    /// Of two upper bounds, the second only if it is surely no larger; a `min` would clutter the term.
    pub fn lesser(&mut self, bound: Coef, other: &Coef) -> Coef {
        if self.proves_at_most(other, &bound) { other.clone() } else { bound }
    }

    /// The number of integers from `lo` to `hi`.
    pub fn length(&mut self, lo: &Coef, hi: &Coef) -> Coef {
        self.max(&(hi - lo).offset(1), &Coef::default())
    }
}
