//! A system of equations while it is being built: its variables, their ranges, and its witnesses.

use super::Compiler;
use super::bounds::Interval;
use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use crate::poly::{Coef, Facts, Poly, Power, Ring, VarId};
use crate::term::{Dag, Range, Role, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub role: Role,
    pub symbol: TermId,
    pub value: TermId,
    pub span: Span,
    pub lo: Coef,
    /// None only for a bare unknown, until its bound is inferred.
    pub hi: Option<Coef>,
    /// Whether an end of the range is a constraint. Otherwise the equations imply it, and it only sizes the box.
    pub lo_binds: bool,
    pub hi_binds: bool,
    /// A power v^x stands for v^(x - anchor), so that `2^(x - 1)` needs no fraction. Set at the first such power.
    pub anchor: Option<Coef>,
    /// Whether it has to stay, even where an equation defines it.
    pub is_pinned: bool,
    pub is_eliminated: bool,
}

/// What a witness or a pair of them stands for, so that it is made once.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Purpose {
    Natural(Poly),
    Sign(Poly),
    Division(Poly, Poly),
}

#[derive(Clone)]
pub struct Draft {
    /// Terms of this level hold the count's unknowns; lower ones are coefficients.
    pub level: u32,
    /// The whole count in the source.
    pub whole: Span,
    /// The part of it that is being lowered.
    pub span: Span,
    /// The paper's form keeps a relation's witnesses as they are written.
    pub has_common_side: bool,
    pub taken_names: Vec<String>,
    pub variables: Vec<Variable>,
    pub by_symbol: FxHashMap<TermId, VarId>,
    pub equations: Vec<(Poly, Span)>,
    /// True whenever the box has a point.
    pub facts: Facts,
    pub encoded: FxHashMap<TermId, Poly>,
    pub products_seen: FxHashSet<TermId>,
    pub shared: FxHashMap<Purpose, (Poly, Poly)>,
    pub intervals: FxHashMap<TermId, Interval>,
    pub power_intervals: FxHashMap<Power, Interval>,
    /// The variables whose ranges have been read, in order.
    pub consulted: Vec<VarId>,
}

impl Draft {
    pub fn new(level: u32, span: Span, taken_names: Vec<String>, has_common_side: bool) -> Draft {
        let (variables, by_symbol, equations, facts, encoded, shared, intervals, power_intervals) = Default::default();
        Draft {
            level,
            whole: span,
            span,
            has_common_side,
            taken_names,
            variables,
            by_symbol,
            equations,
            facts,
            encoded,
            shared,
            intervals,
            power_intervals,
            consulted: Vec::new(),
            products_seen: FxHashSet::default(),
        }
    }

    pub fn add_variable(
        &mut self,
        name: String,
        role: Role,
        symbol: TermId,
        value: TermId,
        range: (Coef, Option<Coef>),
        span: Span,
    ) -> Result<VarId> {
        if self.variables.len() >= limits::UNKNOWNS {
            return Err(Diagnostic::limit(format!("this count needs more than {} unknowns", limits::UNKNOWNS)));
        }
        self.by_symbol.insert(symbol, self.variables.len());
        let (lo, hi) = range;
        let is_pinned = role != Role::Witness;
        let variable = Variable {
            name,
            role,
            symbol,
            value,
            span,
            lo,
            hi,
            lo_binds: true,
            hi_binds: true,
            anchor: None,
            is_pinned,
            is_eliminated: false,
        };
        self.variables.push(variable);
        Ok(self.variables.len() - 1)
    }

    fn fresh_name(&mut self, stem: &str) -> String {
        let candidates = std::iter::once(stem.to_owned()).chain((2..).map(|number| format!("{stem}_{number}")));
        let name =
            candidates.into_iter().find(|name| !self.taken_names.contains(name)).expect("there are enough numbers");
        self.taken_names.push(name.clone());
        name
    }

    /// Bounds are remembered, and a narrower range can give better ones.
    pub fn forget_bounds(&mut self) {
        self.intervals.clear();
        self.power_intervals.clear();
    }
}

pub struct Builder<'c, 'm> {
    pub compiler: &'c mut Compiler<'m>,
    pub draft: Draft,
}

impl Builder<'_, '_> {
    pub fn ring(&mut self) -> &mut Ring {
        &mut self.compiler.ring
    }

    pub fn dag(&mut self) -> &mut Dag {
        &mut self.compiler.ring.dag
    }

    pub fn term(&mut self, coef: &Coef) -> TermId {
        self.ring().term(coef)
    }

    /// Whether the term is the same at every point of the box.
    pub fn is_fixed(&self, term: TermId) -> bool {
        self.compiler.ring.dag.level(term) < self.draft.level
    }

    /// Whether `coef >= 0` whenever the box has a point.
    pub fn proves(&mut self, coef: &Coef) -> bool {
        self.draft.facts.proves(&mut self.compiler.ring, coef)
    }

    pub fn max(&mut self, a: &Coef, b: &Coef) -> Coef {
        self.draft.facts.max(&mut self.compiler.ring, a, b)
    }

    pub fn min(&mut self, a: &Coef, b: &Coef) -> Coef {
        self.draft.facts.min(&mut self.compiler.ring, a, b)
    }

    /// Of two upper bounds, the second only if it is surely no larger; a `min` would clutter the term.
    pub fn lesser(&mut self, bound: Coef, other: &Coef) -> Coef {
        if self.proves(&(&bound - other)) { other.clone() } else { bound }
    }

    pub fn times(&mut self, a: &Poly, b: &Poly) -> Result<Poly> {
        a.times(self.ring(), b)
    }

    /// The sum of polynomials with small multipliers, and a constant.
    pub fn combine(&mut self, parts: &[(i64, &Poly)], constant: i64) -> Result<Poly> {
        let mut sum = Poly::of(constant);
        for &(multiplier, part) in parts {
            for _ in 0..multiplier.abs() {
                sum.accumulate(self.ring(), multiplier < 0, part)?;
            }
        }
        Ok(sum)
    }

    /// Adds the equation `left = right`.
    pub fn equate(&mut self, left: &Poly, right: &Poly) -> Result<()> {
        if self.draft.equations.len() >= limits::EQUATIONS {
            return Err(Diagnostic::limit(format!("this count has more than {} equations", limits::EQUATIONS)));
        }
        let difference = self.combine(&[(1, left), (-1, right)], 0)?;
        self.draft.equations.push((difference, self.draft.span));
        Ok(())
    }

    pub fn new_variable(&mut self, stem: &str, role: Role, value: TermId, lo: Coef, hi: Coef) -> Result<VarId> {
        let (name, level) = (self.draft.fresh_name(stem), self.draft.level);
        let range = if lo.is_zero() { Range::NATURAL } else { Range::ALL };
        let symbol = self.dag().variable(&name, level, range);
        self.draft.add_variable(name, role, symbol, value, (lo, Some(hi)), self.draft.span)
    }

    /// A witness whose range is part of what makes it unique.
    pub fn witness(&mut self, stem: &str, value: TermId, range: Interval) -> Result<VarId> {
        // Starting at 0 keeps the equations as a person would write them.
        let lo = if self.proves(&range.lo) { Coef::default() } else { range.lo };
        self.new_variable(stem, Role::Witness, value, lo, range.hi)
    }

    /// A witness that its equation determines among all integers.
    pub fn determined(&mut self, stem: &str, value: TermId, range: Interval) -> Result<Poly> {
        let var = match range.lo.as_small() {
            Some(_) => self.witness(stem, value, range)?,
            None => self.new_variable(stem, Role::Witness, value, range.lo, range.hi)?,
        };
        let variable = &mut self.draft.variables[var];
        (variable.lo_binds, variable.hi_binds) = (false, false);
        Ok(Poly::variable(var))
    }

    /// A witness that its equations determine among the natural numbers.
    pub fn natural(&mut self, stem: &str, value: TermId, hi: Coef) -> Result<VarId> {
        let var = self.new_variable(stem, Role::Witness, value, Coef::default(), hi)?;
        self.draft.variables[var].hi_binds = false;
        Ok(var)
    }

    /// Makes the ranges of the polynomial's variables constraints, since a proof has used them.
    pub fn rely_on_ranges(&mut self, poly: &Poly) {
        for power in poly.powers() {
            let variable = &mut self.draft.variables[power.var];
            (variable.lo_binds, variable.hi_binds) = (true, true);
        }
    }

    /// Imposes `x + c >= 0` or `c - x >= 0` on the range of x, if the polynomial is one of these.
    pub fn narrow(&mut self, poly: &Poly) -> bool {
        let Some((var, is_negated, constant)) = poly.as_shifted_variable() else { return false };
        // The facts hold only where the box has a point, so they must not decide how large it is.
        let (ring, none, variable) = (&mut self.compiler.ring, Facts::default(), &mut self.draft.variables[var]);
        if is_negated {
            variable.hi = Some(variable.hi.as_ref().map_or(constant.clone(), |hi| none.min(ring, hi, &constant)));
            variable.hi_binds = true;
        } else {
            variable.lo = none.max(ring, &variable.lo, &-&constant);
            variable.lo_binds = true;
        }
        self.draft.forget_bounds();
        true
    }
}
