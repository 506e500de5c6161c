//! What a rule may do: ask for bounds, and add witnesses, equations and constraints.

use super::Source;
use super::system::{Encoding, End, Role, Step, System, Variable};
use crate::bounds::{Facts, Interval, Premises, Prover, Region};
use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use crate::poly::{Coef, Poly, Ring, VarId};
use crate::term::{Dag, Range, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a witness or a pair of them stands for, so that it is made once.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Purpose {
    Natural(Poly),
    Sign(Poly),
    Division(Poly, Poly),
}

/// What has been encoded already.
#[derive(Clone, Default)]
pub struct Memory {
    pub terms: FxHashMap<TermId, Poly>,
    pub products_seen: FxHashSet<TermId>,
    pub witnesses: FxHashMap<Purpose, (Poly, Poly)>,
    taken_names: Vec<String>,
}

pub struct Draft<'d> {
    pub ring: &'d mut Ring,
    pub source: &'d mut dyn Source,
    pub system: System,
    pub memory: Memory,
    /// True whenever the box has a point.
    pub facts: Facts,
    /// The part of the source that is being lowered.
    pub span: Span,
    /// The paper's form, with one side for all, keeps a relation's witnesses as they are written.
    pub keeps_written_witnesses: bool,
    /// The step that is being taken.
    step: usize,
}

impl<'d> Draft<'d> {
    pub fn new(ring: &'d mut Ring, source: &'d mut dyn Source, level: u32, names: Vec<String>, span: Span) -> Self {
        let (variables, equations, constraints, facts) = Default::default();
        let steps = vec![Step { rule: Encoding::Source, premises: Premises::new() }];
        let system = System { region: Region::new(level), variables, equations, steps, constraints };
        let memory = Memory { taken_names: names, ..Memory::default() };
        Draft { ring, source, system, memory, facts, span, keeps_written_witnesses: false, step: 0 }
    }

    /// A copy, to be finished in another way.
    pub fn fork(&mut self) -> Draft<'_> {
        let (system, memory, facts) = (self.system.clone(), self.memory.clone(), self.facts.clone());
        Draft { ring: self.ring, source: self.source, system, memory, facts, ..*self }
    }

    /// Takes a step by this rule.
    pub fn by<T>(&mut self, rule: Encoding, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.step, self.system.steps.len());
        self.system.steps.push(Step { rule, premises: Premises::new() });
        let result = work(self);
        self.step = outer;
        result
    }

    pub fn dag(&mut self) -> &mut Dag {
        &mut self.ring.dag
    }

    /// Whether the term is the same at every point of the box.
    pub fn is_fixed(&self, term: TermId) -> bool {
        self.ring.dag.level(term) < self.system.region.level
    }

    /// Asks about the box. What the answer relies on is recorded with the current step.
    pub fn ask<T>(&mut self, question: impl FnOnce(&Region, &mut Prover) -> T) -> T {
        question(
            &self.system.region,
            &mut Prover::new(self.ring, &self.facts, &mut self.system.steps[self.step].premises),
        )
    }

    pub fn prover(&mut self) -> Prover<'_> {
        Prover::new(self.ring, &self.facts, &mut self.system.steps[self.step].premises)
    }

    /// Whether `coef >= 0` whenever the box has a point.
    pub fn proves(&mut self, coef: &Coef) -> bool {
        self.prover().proves(coef)
    }

    pub fn interval(&mut self, term: TermId) -> Interval {
        self.ask(|region, prover| region.interval(prover, term))
    }

    /// Bounds on the whole box, whether or not the equations hold.
    pub fn poly_interval(&mut self, poly: &Poly) -> Interval {
        self.ask(|region, prover| region.poly_interval(prover, poly))
    }

    /// The ranges that show the polynomial to be natural on the whole box, if they do.
    pub fn proof_of_natural(&mut self, poly: &Poly) -> Option<Premises> {
        self.ask(|region, prover| {
            let (is_proved, premises) = prover.with_premises(|prover| {
                let least = region.poly_interval(prover, poly).lo;
                prover.proves(&least)
            });
            prover.cite(&premises);
            is_proved.then_some(premises)
        })
    }

    pub fn range(&mut self, var: VarId) -> Interval {
        self.ask(|region, prover| region.range(prover, var))
    }

    pub fn times(&mut self, a: &Poly, b: &Poly) -> Result<Poly> {
        a.times(self.ring, b)
    }

    /// The sum of polynomials with small multipliers, and a constant.
    pub fn combine(&mut self, parts: &[(i64, &Poly)], constant: i64) -> Result<Poly> {
        Poly::combination(self.ring, parts, constant)
    }

    /// Adds the equation `left = right`.
    pub fn equate(&mut self, left: &Poly, right: &Poly) -> Result<()> {
        if self.system.equations.len() >= limits::EQUATIONS {
            return Err(Diagnostic::limit(format!("this count has more than {} equations", limits::EQUATIONS)));
        }
        let difference = self.combine(&[(1, left), (-1, right)], 0)?;
        self.system.equations.push((difference, self.span));
        Ok(())
    }

    /// Makes these ends of a variable's range constraints, for the sake of the current rule.
    pub fn constrain(&mut self, var: VarId, ends: &[End]) {
        let rule = self.system.steps[self.step].rule;
        for &end in ends {
            self.system.constraints.entry((var, end)).or_insert(rule);
        }
    }

    /// Makes the ranges that a proof relied on constraints. A proof needs this if what it lets the system do without
    /// may be what implied those ranges.
    pub fn cite(&mut self, premises: &Premises) {
        premises.ones().for_each(|var| self.constrain(var, &[End::Lower, End::Upper]));
    }

    pub fn declare(&mut self, variable: Variable, symbol: TermId, lo: Coef, hi: Option<Coef>) -> Result<VarId> {
        if self.system.variables.len() >= limits::UNKNOWNS {
            return Err(Diagnostic::limit(format!("this count needs more than {} unknowns", limits::UNKNOWNS)));
        }
        self.system.variables.push(variable);
        Ok(self.system.region.add(symbol, lo, hi))
    }

    /// A new variable, whose range holds `value` wherever that is defined. The rule needs the ends in `constraints` to
    /// make it unique.
    pub fn variable(
        &mut self,
        stem: &str,
        role: Role,
        value: TermId,
        range: Interval,
        constraints: &[End],
    ) -> Result<VarId> {
        let mut candidates = std::iter::once(stem.to_owned()).chain((2..).map(|number| format!("{stem}_{number}")));
        let name = candidates.find(|name| !self.memory.taken_names.contains(name)).expect("there are enough numbers");
        self.memory.taken_names.push(name.clone());
        let numeric = if range.lo.is_zero() { Range::NATURAL } else { Range::ALL };
        let symbol = self.ring.dag.variable(&name, self.system.region.level, numeric);
        let variable = Variable { name, role, value, span: self.span, is_pinned: role != Role::Witness };
        let var = self.declare(variable, symbol, range.lo, Some(range.hi))?;
        self.constrain(var, constraints);
        Ok(var)
    }

    /// Starting at 0 keeps the equations as a person would write them.
    fn starting_at_zero(&mut self, range: Interval) -> Interval {
        if self.proves(&range.lo) { Interval::up_to(range.hi) } else { range }
    }

    /// A witness whose range is part of what makes it unique.
    pub fn ranged_witness(&mut self, stem: &str, value: TermId, range: Interval) -> Result<VarId> {
        let range = self.starting_at_zero(range);
        self.variable(stem, Role::Witness, value, range, &[End::Lower, End::Upper])
    }

    /// A witness that its equations determine among the natural numbers.
    pub fn natural_witness(&mut self, stem: &str, value: TermId, hi: Coef) -> Result<VarId> {
        self.variable(stem, Role::Witness, value, Interval::up_to(hi), &[End::Lower])
    }

    /// A witness that its equation determines among all integers.
    pub fn integer_witness(&mut self, stem: &str, value: TermId, range: Interval) -> Result<Poly> {
        let range = if range.lo.as_small().is_some() { self.starting_at_zero(range) } else { range };
        self.variable(stem, Role::Witness, value, range, &[]).map(Poly::variable)
    }

    pub fn symbol(&self, var: VarId) -> TermId {
        self.system.region[var].symbol
    }
}
