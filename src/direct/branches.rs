//! A fault that no unknown is to blame for, in a branch that unknowns decide. It is an error if some point takes the
//! branch. The probe of a set finds it and notes the way to it, and a search then follows that way.

use super::meaning::if_defined;
use super::{Assignment, Direct};
use crate::error::{Diagnostic, ErrorKind, Result};
use crate::syntax::ast::{Cond, CondKind, Count, CountKind, Expr, ItemId};

#[derive(Clone)]
pub enum Step {
    /// To any point of this set.
    Set(Box<Count>),
    /// On, if the condition has this truth.
    Branch(Cond, bool),
    Call(ItemId, Vec<Expr>),
}

pub struct Latent {
    fault: Diagnostic,
    /// From the fault outwards.
    way: Vec<Step>,
}

impl Direct<'_> {
    /// Does some work. The way to each fault that it finds then begins with `step`; with none, they are forgotten.
    pub(super) fn by_way_of<T>(&mut self, step: impl FnOnce() -> Option<Step>, work: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.latent.len();
        let result = work(self);
        if self.latent.len() > known {
            match step() {
                Some(step) => self.latent[known..].iter_mut().for_each(|latent| latent.way.push(step.clone())),
                None => self.latent.truncate(known),
            }
        }
        result
    }

    /// Probes a part of a set that comes after so many of its unknowns and conditions.
    pub(super) fn probe_part<T>(
        &mut self,
        count: &Count,
        [unknowns, conditions]: [usize; 2],
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let step = || {
            let all = count.condition.conjuncts();
            // A bare unknown has no range without the conditions.
            (conditions >= all.len() && unknowns == count.unknowns.len() || !count.has_bare_unknown()).then(|| {
                let kind = CondKind::All(all.into_iter().take(conditions).cloned().collect());
                Step::Set(Box::new(Count {
                    kind: CountKind::Exists,
                    unknowns: count.unknowns[..unknowns].to_vec(),
                    condition: Cond { kind, span: count.condition.span },
                    ..count.clone()
                }))
            })
        };
        if unknowns == 0 { work(self) } else { self.by_way_of(step, work) }
    }

    /// Probes a branch whose condition is open. What is too large in it matters only once it is taken.
    pub(super) fn probe_branch(&mut self, step: impl FnOnce() -> Step, work: impl FnOnce(&mut Self) -> Result<()>) {
        self.by_way_of(
            || Some(step()),
            |this| {
                let (outer, spent) = (this.pending.take(), (this.points, this.calls));
                let fault = work(this).inspect_err(|_| (this.points, this.calls) = spent).err();
                let pending = std::mem::replace(&mut this.pending, outer).map(|(_, fault)| fault);
                let fault = fault.filter(|fault| fault.kind == ErrorKind::Undefined).or(pending);
                this.latent.extend(fault.map(|fault| Latent { fault, way: Vec::new() }));
            },
        );
    }

    /// Fails with the first of the faults that is reached.
    pub(super) fn raise_reached(&mut self, faults: Vec<Latent>, assignment: &mut Assignment) -> Result<()> {
        for Latent { fault, way } in faults {
            if self.reaches(&way, assignment)? {
                return Err(fault);
            }
        }
        Ok(())
    }

    fn reaches(&mut self, way: &[Step], assignment: &mut Assignment) -> Result<bool> {
        let Some((step, rest)) = way.split_last() else { return Ok(true) };
        let reached = self.deeper(|this| match step {
            Step::Branch(condition, truth) => {
                Ok(this.truth(condition, assignment)? == Some(*truth) && this.reaches(rest, assignment)?)
            }
            Step::Call(item, arguments) => {
                let arguments = this.values(arguments, assignment)?;
                this.bind(*item, &arguments).and_then(|mut own| this.reaches(rest, &mut own))
            }
            Step::Set(count) => {
                let (region, mut is_reached) = (this.unprobed_region(count, assignment)?, false);
                this.sweep(&region, assignment, None, &mut |this, assignment| {
                    is_reached = this.holds(&count.condition, assignment)? && this.reaches(rest, assignment)?;
                    Ok(!is_reached)
                })?;
                Ok(is_reached)
            }
        });
        Ok(if_defined(reached)? == Some(true))
    }
}
