//! What a branch owes only where it is taken.
//!
//! In `sum { x <= n } (if x = 1 then 6 // (n - 2) else 1)`, the division fails for the sake of n, and x only decides
//! whether it is reached. So it takes no point from the sum. It makes the sum undefined, if some point takes the branch,
//! and a second count says whether one does.

use super::choice::not;
use super::forms::Taken;
use super::set::Set;
use super::{AggregateKind, ConditionKind, Elaborator, Obligation, Scope};
use crate::error::Result;
use crate::number::Domain;
use crate::term::{Dag, Guard, TermId};

/// The same test, met wherever the flag is 0.
fn flagged(dag: &mut Dag, flag: TermId, obligation: Obligation) -> Obligation {
    let least = if let Some(Domain::AtLeast(least)) = obligation.guard.domain { least } else { 1 };
    let margin = dag.offset(obligation.guard.term, -least);
    let margin = dag.mul(flag, margin);
    Obligation { guard: Guard { term: dag.offset(margin, least), operation: None, ..obligation.guard }, ..obligation }
}

/// An obligation that fails at just the points that take its branch.
pub fn pointwise(dag: &mut Dag, mut obligation: Obligation) -> Obligation {
    match obligation.taken.take() {
        Some(Taken { flag, .. }) => flagged(dag, flag, obligation),
        None => obligation,
    }
}

pub fn all_pointwise(dag: &mut Dag, obligations: &[Obligation]) -> Vec<Obligation> {
    obligations.iter().map(|obligation| pointwise(dag, obligation.clone())).collect()
}

impl Elaborator<'_, '_> {
    /// Reads what is wanted only where the flag is 1, so its term has to be defined everywhere. Whatever fails in it
    /// fails at the points where the flag is 1.
    pub(super) fn pointwise_branch<T>(
        &mut self,
        flag: TermId,
        scope: &Scope,
        owed: &mut Vec<Obligation>,
        read: impl FnOnce(&mut Self, Scope, &mut Vec<Obligation>) -> Result<T>,
    ) -> Result<T> {
        let (value, own) = self.in_branch(self.dag.level(flag), scope, read)?;
        owed.extend(all_pointwise(self.dag, &own).into_iter().map(|own| flagged(self.dag, flag, own)));
        Ok(value)
    }

    /// The same, but what fails for the sake of outer variables is an error of theirs.
    pub(super) fn branch<T>(
        &mut self,
        taken: &Taken,
        scope: &Scope,
        owed: &mut Vec<Obligation>,
        read: impl FnOnce(&mut Self, Scope, &mut Vec<Obligation>) -> Result<T>,
    ) -> Result<T> {
        let (value, own) = self.in_branch(0, scope, read)?;
        self.dag.spend((own.len() * taken.premises.len()) as u64)?;
        for mut obligation in own {
            obligation.taken = Some(match obligation.taken {
                Some(Taken { flag, premises }) => {
                    Taken { flag: self.dag.mul(taken.flag, flag), premises: [&taken.premises[..], &premises].concat() }
                }
                None => taken.clone(),
            });
            owed.push(self.plain_if_possible(obligation));
        }
        Ok(value)
    }

    fn in_branch<T>(
        &mut self,
        level: u32,
        scope: &Scope,
        read: impl FnOnce(&mut Self, Scope, &mut Vec<Obligation>) -> Result<T>,
    ) -> Result<(T, Vec<Obligation>)> {
        let mut own = Vec::new();
        let value = read(self, Scope { mode: scope.mode.branch(level), ..scope.clone() }, &mut own)?;
        self.dag.spend(own.len() as u64 + scope.values.len() as u64 / 256)?;
        // Only a call that is always defined has stayed one.
        own.retain(|obligation| obligation.guard.domain.is_some());
        Ok((value, own))
    }

    /// Once no deeper unknown decides the branch, the flag can be part of the test.
    fn plain_if_possible(&mut self, obligation: Obligation) -> Obligation {
        let is_deeper = |taken: &Taken| self.dag.level(taken.flag) > obligation.level(self.dag);
        if obligation.taken.as_ref().is_some_and(is_deeper) { obligation } else { pointwise(self.dag, obligation) }
    }

    /// Reads what is reached only once the obligations from `start` on are met, as a body is after its arguments.
    pub(super) fn after<T>(
        &mut self,
        start: usize,
        owed: &mut Vec<Obligation>,
        read: impl FnOnce(&mut Self, &mut Vec<Obligation>) -> Result<T>,
    ) -> Result<T> {
        let middle = owed.len();
        let value = read(self, owed)?;
        let (before, later) = owed[start..].split_at_mut(middle - start);
        for taken in later.iter_mut().filter_map(|obligation| obligation.taken.as_mut()) {
            self.dag.spend(before.len() as u64)?;
            taken.premises.extend(all_pointwise(self.dag, before));
        }
        Ok(value)
    }

    /// Reads a further part of a set. It is reached at the points of the set as far as that has been read.
    pub(super) fn within<T>(
        &mut self,
        set: &mut Set,
        is_complete: bool,
        read: impl FnOnce(&mut Self, &Scope, &mut Vec<Obligation>) -> Result<T>,
    ) -> Result<T> {
        let mut own = Vec::new();
        let value = read(self, &set.scope, &mut own)?;
        for obligation in &mut own {
            if obligation.taken.is_none() || set.unknowns.is_empty() {
                continue;
            }
            self.dag.spend((set.obligations.len() + set.unknowns.len()) as u64)?;
            // Without the rest of its conditions, such a set may have no bounds.
            *obligation = match !is_complete && set.source.has_bare_unknown() {
                true => pointwise(self.dag, obligation.clone()),
                false => self.taken_somewhere(set, obligation.clone()),
            };
        }
        set.obligations.extend(own);
        Ok(value)
    }

    fn taken_somewhere(&mut self, set: &Set, obligation: Obligation) -> Obligation {
        let Some(Taken { flag, premises }) = &obligation.taken else { return obligation };
        let mut takers = set.restricted(ConditionKind::Equal { left: *flag, right: self.dag.int(1), holds: true });
        // The claims of `with` are about the set's own equations.
        takers.scope.mode = takers.scope.mode.branch(0);
        let all = Obligation::without_repeats([all_pointwise(self.dag, &set.obligations), premises.clone()].concat());
        let (premises, own) = all.into_iter().partition(|premise| premise.level(self.dag) < set.base);
        takers.obligations = own;
        let count = self.part(&takers, AggregateKind::Count, "the points that take a branch");
        let has_none = self.dag.is_zero(count);
        let taken = Some(Taken { flag: not(self.dag, has_none), premises });
        self.plain_if_possible(Obligation { taken, reach: obligation.reach.min(set.base - 1), ..obligation })
    }
}
