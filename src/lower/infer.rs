//! Upper bounds for the unknowns that have none, read off the conditions.

use super::builder::Builder;
use super::predicate::{Pred, PredKind};
use crate::error::{Diagnostic, Result};
use crate::number::Prim;
use crate::poly::{Coef, VarId};
use crate::term::{Op, TermId};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// How far into a term a bound is followed.
const DEPTH: u32 = 12;

/// One pass over the conditions.
struct Pass {
    /// The terms that hold an unknown with no bound yet.
    unbounded: FxHashSet<TermId>,
    found: BTreeMap<VarId, Coef>,
    /// Shared terms make the paths through a condition many; this many steps are followed.
    steps: u32,
}

/// What a condition says of one term: `term <= most` (or `-term <= most`), and perhaps that the term is not 0.
#[derive(Clone)]
struct Ceiling {
    negated: bool,
    most: Coef,
    is_nonzero: bool,
}

fn terms_of(pred: &Pred) -> Vec<TermId> {
    match &pred.kind {
        PredKind::Equal { left, right, .. } | PredKind::AtMost { left, right } => vec![*left, *right],
        PredKind::Divides { divisor, dividend, .. } => vec![*divisor, *dividend],
        PredKind::All(parts) | PredKind::Any(parts) => parts.iter().flat_map(terms_of).collect(),
        PredKind::Relation { meaning, .. } => terms_of(meaning),
    }
}

impl Builder<'_, '_> {
    pub fn infer_bounds(&mut self, pred: &Pred) -> Result<()> {
        while let Some(bare) = self.draft.variables.iter().position(|variable| variable.hi.is_none()) {
            let symbols =
                self.draft.variables.iter().filter(|variable| variable.hi.is_none()).map(|variable| variable.symbol);
            let mut pass = Pass { unbounded: symbols.collect(), found: BTreeMap::new(), steps: 1_000_000 };
            let terms = self.dag().reachable(&terms_of(pred));
            self.ring().spend(terms.len() as u64 / 8)?;
            for term in terms {
                if self.dag().operands(term).iter().any(|operand| pass.unbounded.contains(operand)) {
                    pass.unbounded.insert(term);
                }
            }
            self.bounds_from(pred, &mut pass);
            if pass.found.is_empty() {
                let variable = &self.draft.variables[bare];
                let name = &variable.name;
                let error = Diagnostic::invalid(format!("nothing bounds the unknown `{name}`")).at(variable.span);
                let fix = format!(
                    "write `{name} < ...` or `{name} <= ...`, or give every bare unknown a side with `with t = ...`"
                );
                return Err(error.hint(fix).hint(
                    "a product or a divisor is bounded only by what cannot be 0, such as a parameter declared `n >= 1`",
                ));
            }
            for (var, hi) in pass.found {
                self.draft.variables[var].hi = Some(hi);
            }
        }
        Ok(())
    }

    fn bounds_from(&mut self, pred: &Pred, pass: &mut Pass) {
        let mut at_most = |this: &mut Self, left: TermId, right: TermId, is_equation: bool| {
            if !pass.unbounded.contains(&right) {
                let right = this.interval(right);
                let is_nonzero = is_equation && this.excludes_zero(&right);
                this.push(left, Ceiling { negated: false, most: right.hi, is_nonzero }, pass, DEPTH);
            } else {
                let summands = [(false, left), (true, right)];
                this.push_sum(&summands, &Coef::default(), pass, DEPTH);
            }
        };
        match &pred.kind {
            PredKind::Equal { left, right, holds: true } => {
                at_most(self, *left, *right, true);
                at_most(self, *right, *left, true);
            }
            PredKind::AtMost { left, right } => at_most(self, *left, *right, false),
            PredKind::Divides { divisor, dividend, holds: true } if !pass.unbounded.contains(dividend) => {
                let dividend = self.interval(*dividend);
                if self.excludes_zero(&dividend) {
                    let most = self.magnitude(&dividend);
                    self.push(*divisor, Ceiling { negated: false, most, is_nonzero: true }, pass, DEPTH);
                }
            }
            PredKind::All(parts) => parts.iter().for_each(|part| self.bounds_from(part, pass)),
            PredKind::Any(parts) => {
                let before = std::mem::take(&mut pass.found);
                let mut common: Option<BTreeMap<VarId, Coef>> = None;
                for part in parts {
                    self.bounds_from(part, pass);
                    let found = std::mem::take(&mut pass.found);
                    let shared = |(var, hi): (VarId, Coef)| Some((var, self.max(&hi, found.get(&var)?)));
                    common = Some(
                        common.map_or_else(|| found.clone(), |common| common.into_iter().filter_map(shared).collect()),
                    );
                }
                pass.found = common.unwrap_or_default();
                pass.found.extend(before);
            }
            PredKind::Relation { meaning, .. } => self.bounds_from(meaning, pass),
            _ => {}
        }
    }

    /// A lower bound on the term or its negation.
    fn floor_of(&mut self, term: TermId, negated: bool, pass: &Pass) -> Option<Coef> {
        if !pass.unbounded.contains(&term) {
            let interval = self.interval(term);
            return Some(if negated { -&interval.hi } else { interval.lo });
        }
        if let Some(&var) = self.draft.by_symbol.get(&term) {
            return (!negated).then(|| self.draft.variables[var].lo.clone());
        }
        let range = self.dag().range(term);
        if negated { range.negated() } else { range }.least().map(Coef::of)
    }

    /// Each summand is at most the whole, less the least that the others can be.
    fn push_sum(&mut self, summands: &[(bool, TermId)], most: &Coef, pass: &mut Pass, depth: u32) {
        let floors: Vec<Option<Coef>> =
            summands.iter().map(|&(minus, term)| self.floor_of(term, minus, pass)).collect();
        let missing = floors.iter().filter(|floor| floor.is_none()).count();
        let spare = floors.iter().flatten().fold(most.clone(), |spare, floor| self.ring().tidy(&spare - floor));
        for (&(negated, term), floor) in summands.iter().zip(floors) {
            if missing == usize::from(floor.is_none()) {
                let most = &spare + &floor.unwrap_or_default();
                self.push(term, Ceiling { negated, most, is_nonzero: false }, pass, depth);
            }
        }
    }

    fn push(&mut self, term: TermId, ceiling: Ceiling, pass: &mut Pass, depth: u32) {
        if depth == 0 || pass.steps == 0 || !pass.unbounded.contains(&term) {
            return;
        }
        pass.steps -= 1;
        let (operands, depth) = (self.dag().operands(term), depth - 1);
        let Ceiling { negated, most, is_nonzero } = ceiling.clone();
        let below = |most| Ceiling { negated: false, most, is_nonzero: false };
        let prim = match self.dag().op(term) {
            Op::Known(_) => return self.push(operands[0], ceiling, pass, depth),
            Op::Prim(Prim::Neg) => {
                return self.push(operands[0], Ceiling { negated: !negated, ..ceiling }, pass, depth);
            }
            Op::Prim(Prim::Add | Prim::Sub) => {
                let mut summands = self.dag().summands(term, |_| true);
                summands.iter_mut().for_each(|(minus, _)| *minus ^= negated);
                return self.push_sum(&summands, &most, pass, depth);
            }
            _ if negated => return,
            Op::Prim(prim) => *prim,
            Op::Var(..) => {
                let var = self.draft.by_symbol[&term];
                let hi = pass.found.remove(&var).map_or(most.clone(), |known| self.lesser(known, &most));
                pass.found.insert(var, hi);
                return;
            }
            _ => return,
        };
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        let is_at_least = |this: &mut Self, term: TermId, least: i64, pass: &Pass| {
            this.floor_of(term, false, pass).filter(|floor| this.proves(&floor.offset(-least)))
        };
        match prim {
            Prim::Mul => {
                for (factor, other) in [(a, b), (b, a)] {
                    if let Some(least) = is_at_least(self, other, i64::from(!is_nonzero), pass) {
                        let (most, least) = (self.max(&most, &Coef::default()), self.max(&least, &Coef::of(1)));
                        let most = self.op(Prim::Div, &[&most, &least]);
                        self.push(factor, Ceiling { negated: false, most, is_nonzero }, pass, depth);
                    }
                }
            }
            Prim::Pow => {
                let exponent = self.dag().as_small(b);
                if exponent.is_some_and(|k| k >= 2) {
                    // The square root of the ceiling, taken as often as the exponent allows.
                    let root =
                        (0..exponent.unwrap_or(2).ilog2().min(3)).fold(most, |most, _| self.op(Prim::Isqrt, &[&most]));
                    self.push(a, Ceiling { is_nonzero, ..below(root.clone()) }, pass, depth);
                    if exponent.is_some_and(|k| k % 2 == 0) {
                        self.push(a, Ceiling { negated: true, ..below(root) }, pass, depth);
                    }
                    return;
                }
                if is_at_least(self, b, 1, pass).is_some() {
                    let most = self.max(&most, &Coef::default());
                    self.push(a, below(most), pass, depth);
                }
                if is_at_least(self, a, 2, pass).is_some() {
                    let logarithm = self.op(Prim::Bitlen, &[&most]).offset(-1);
                    self.push(b, below(logarithm), pass, depth);
                }
            }
            Prim::Div if !pass.unbounded.contains(&b) && is_at_least(self, b, 0, pass).is_some() => {
                let (next, divisor) = (self.max(&most.offset(1), &Coef::default()), self.interval(b).hi);
                let most = self.ring().compact_product(&next, &divisor).offset(-1);
                self.push(a, below(most), pass, depth);
            }
            Prim::Abs => {
                self.push(a, below(most.clone()), pass, depth);
                self.push(a, Ceiling { negated: true, ..below(most) }, pass, depth);
            }
            Prim::Factorial | Prim::Max => {
                operands.iter().for_each(|&operand| self.push(operand, below(most.clone()), pass, depth))
            }
            _ => {}
        }
    }
}
