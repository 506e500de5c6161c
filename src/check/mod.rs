//! `dio check`: the compiler's output against the source's meaning. It reports only what it did.

pub mod bfile;
mod definition;
mod formulas;
mod printed;
mod relation;
mod search;
#[cfg(test)]
mod tests;
mod witnesses;

use crate::direct::{Direct, Trace};
use crate::error::{Diagnostic, ErrorKind};
use crate::eval::Settings;
use crate::number::{Int, Native};
use crate::syntax::Sources;
use crate::syntax::ast::{ItemId, Module};

pub use definition::check_definition;
pub use formulas::check_without_term;
pub use printed::{PRINTED_FORMS, check_printed};
pub use relation::{check_relation, fixed_by_meaning};

#[derive(Clone, Copy)]
pub struct Context<'c> {
    pub module: &'c Module,
    pub sources: &'c Sources,
    pub settings: &'c Settings,
}

impl<'c> Context<'c> {
    fn direct(&self) -> Direct<'c> {
        let mut direct = Direct::new(self.module, self.settings.max_memory, self.settings.progress.clone());
        direct.threads = self.settings.threads;
        direct
    }

    /// A hand-made formula claims to have a value wherever its meaning has one.
    pub fn blaming_the_formula(&self, item: ItemId, arguments: &[Native], error: Diagnostic) -> Diagnostic {
        if error.kind != ErrorKind::Undefined || !self.module.rests_on_formula(item) {
            return error;
        }
        match self.direct().evaluate(item, arguments) {
            Ok(value) => {
                let message =
                    format!("the formula is undefined ({}), and its meaning gives {}", error.message, value.brief());
                Diagnostic { kind: ErrorKind::Refuted, message, ..error }
            }
            Err(other) if other.kind == ErrorKind::Undefined => error,
            Err(other) => other,
        }
    }

    /// An oracle that notes each call of a relation or of a formula.
    fn tracing_direct(&self) -> Direct<'c> {
        let mut direct = self.direct();
        direct.trace = Some(Trace::default());
        direct
    }
}

/// What a check that passed has shown.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The value of a `def`, in decimal.
    pub value: Option<String>,
    /// Whether every count was evaluated as a term. If not, `findings` says what was tested in its place.
    pub by_term: bool,
    /// Whether the arguments of a `rel` are outside its domain, so that nothing was checked.
    pub is_outside_domain: bool,
    /// A sentence for each thing that was done, or left undone.
    pub findings: Vec<String>,
    /// Whether something was left undone, for being too large or for want of a definition to compare with.
    pub is_partial: bool,
}

impl Report {
    /// For a check of the cubes of a definition whose own term has layers.
    pub(crate) fn in_place_of_layers(mut self) -> Report {
        self.by_term = false;
        self.findings[0].insert_str(0, "the term with layers is too large and was not checked; with `--method cube`, ");
        Report { is_partial: true, ..self }
    }

    fn leave_undone(&mut self, finding: String) {
        self.is_partial = true;
        self.findings.push(finding);
    }
}
