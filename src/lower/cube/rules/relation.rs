//! Calls of a `rel`.

use super::logic::obligations;
use crate::core::{Defined, Scope};
use crate::error::Result;
use crate::lower::cube::draft::Draft;
use crate::lower::cube::impose::impose;
use crate::lower::cube::system::{Encoding, End};
use crate::poly::VarId;

/// Adds a relation's witnesses and conditions. That they have exactly one solution in natural numbers where it is true,
/// and none elsewhere, is its author's claim, which `dio check` tests. The solution is then the values after `is`, so
/// these bound the witnesses. The variables from `first_own` on are those that the conditions determine.
pub fn relation(draft: &mut Draft, mut call: Scope, first_own: VarId) -> Result<()> {
    draft.by(Encoding::Relation, |draft| {
        let (span, level) = (draft.span, draft.system.region.level);
        for (index, (slot, name)) in draft.source.clause_variables(draft.ring, &call).into_iter().enumerate() {
            let value = draft.source.clause_value(draft.ring, &call, index, level)?;
            let hi = draft.interval(value).hi;
            let var = draft.natural_witness(&name, value, hi)?;
            draft.system.variables[var].is_pinned = draft.keeps_written_witnesses && !call.is_library();
            call.set(slot, draft.symbol(var));
        }
        let Defined { value: conditions, obligations: owed } = draft.source.clause(draft.ring, &call, level)?;
        let (own, first_step) = (first_own..draft.system.variables.len(), draft.system.steps.len());
        draft.by(Encoding::Relation, |draft| impose(draft, &conditions).and_then(|()| obligations(draft, &owed)))?;
        // The conditions imply the witnesses' upper bounds, but no longer once those bounds have simplified them.
        for var in own {
            if draft.system.steps[first_step..].iter().any(|step| step.premises.contains(var)) {
                draft.constrain(var, &[End::Upper]);
            }
        }
        draft.span = span;
        Ok(())
    })
}
