//! Warns where a set may leave out a point that its author expects to count.
//!
//! A point is left out where a part of its set is undefined. That is what people mean in a plain condition such as
//! `n mod k = 0`, but not in a summand, a bound, or under `or` and `not`, nor for a function at a negative number. So for
//! each such operation that may be undefined, the survey tries to prove that it is not.
//! It changes nothing of the program, and no value rests on it.

mod calls;
mod divisibility;
mod expressions;
mod facts;
mod linear;
mod needs;
mod sets;
#[cfg(test)]
mod tests;
mod warnings;

use crate::error::{Diagnostic, Result, Span};
use crate::poly::Ring;
use crate::syntax::Sources;
use crate::syntax::ast::{Body, ItemId, Module};
use crate::term::TermId;
pub use facts::is_natural;
use needs::{Doubt, Given, OpenSet, Root};

/// The work for all the proofs of a program, and for the parts of called definitions that are read.
const STEPS: u64 = 20_000_000;
const INLINED_PARTS: u64 = 100_000;
/// A search takes some milliseconds, so only the first items in doubt have one.
const SEARCHES: usize = 20;

/// The term of each variable of an item.
type Values = Vec<Option<TermId>>;

/// Reads an item as terms, and keeps what is known at the place that is being read.
struct Survey<'s> {
    module: &'s Module,
    sources: &'s Sources,
    ring: Ring,
    known: Vec<Given>,
    /// The sets around this place. The unknowns of the first have level 1.
    sets: Vec<OpenSet>,
    place: Place,
    /// The exponents around this place that have to be whole.
    roots: Vec<(Span, Root)>,
    /// The results of the calls around this place, where they have to be whole.
    results: Vec<Span>,
    doubts: Vec<Doubt>,
    steps: u64,
    inlined_parts: u64,
}

#[derive(Clone, Copy, Default)]
pub struct Place {
    /// The call in the surveyed item whose definition is being read, and how many calls deep this is.
    call: Option<(Span, u32)>,
    /// The `or`s, `not`s and conditions of `if`s around it. Under these, a false comparison need not lose the point.
    connectives: u32,
    /// The same holds in a set other than an `exists`, for the points of the sets around it.
    counts: u32,
    /// The level of the conditions of edition 1's `if`s around it. Whatever fails in them drops a point of that level.
    dropping_level: u32,
    /// The same for a recurrence around it, in either edition.
    recurrence_level: u32,
    /// Whether a real number would make sense here, as under a floor or in a comparison.
    takes_reals: bool,
    /// Whether this is the n of a `d | n`. Nobody expects a set of divisors at 0.
    is_multiple: bool,
    /// Whether the part has been read before, and only its value is wanted.
    is_reread: bool,
}

impl<'s> Survey<'s> {
    fn of(module: &'s Module, sources: &'s Sources) -> Self {
        let (ring, known, sets, place, roots, results, doubts) = Default::default();
        Survey {
            module,
            sources,
            ring,
            known,
            sets,
            place,
            roots,
            results,
            doubts,
            steps: STEPS,
            inlined_parts: INLINED_PARTS,
        }
    }

    fn at<T>(&mut self, place: Place, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place, place);
        let value = read(self);
        self.place = outer;
        value
    }

    /// For a need whose failure nobody expects to lose a point, even in a plain condition.
    fn unexpected<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        self.at(Place { connectives: self.place.connectives + 1, ..self.place }, read)
    }

    fn doubts_of(&mut self, id: ItemId) -> Result<Vec<Doubt>> {
        let item = &self.module.items[id];
        (self.ring, self.known) = Default::default();
        let mut values = vec![None; item.slots.len()];
        for parameter in &item.parameters {
            let ends = self.ends(parameter, &mut values)?;
            let variable = self.variable(parameter, ends[0]);
            let is_inside = self.between(variable, ends)[1].clone();
            self.assume(is_inside, 0);
            values[parameter.slot] = Some(variable);
        }
        for proviso in &item.provisos {
            let [_, holds] = self.truth(proviso, &mut values)?;
            self.assume(holds, 0);
        }
        match &item.body {
            Body::Def(body) => {
                item.formula.iter().chain([body]).try_for_each(|part| self.ratio(part, &mut values).map(drop))?
            }
            Body::Rel(relation) => drop(self.truth(&relation.meaning, &mut values)?),
        }
        Ok(std::mem::take(&mut self.doubts))
    }
}

/// The warnings for a program. It is refused if a root is seen to lose a point.
pub fn survey(module: &Module, sources: &Sources) -> Result<Vec<Diagnostic>> {
    let mut survey = Survey::of(module, sources);
    let (mut warnings, mut searches) = (Vec::new(), 0..SEARCHES);
    for (id, item) in module.items.iter().enumerate().filter(|(_, item)| item.has_sets && !item.is_library) {
        let Ok(doubts) = survey.doubts_of(id) else {
            crate::progress::go_on()?;
            let message = "this is too large to be searched for points that are left out as undefined";
            warnings.push(Diagnostic::invalid(message).at(item.span));
            break;
        };
        let has_search = !doubts.is_empty() && searches.next().is_some();
        let losses = if has_search { crate::direct::losses(module, id) } else { Vec::new() };
        warnings.extend(warnings::of_item(item, &doubts, &losses, sources)?);
    }
    crate::progress::go_on().map(|()| warnings)
}
