//! Computes the formula that is printed, node by node. Streaming reads only the polynomial of a W, and so would not see
//! a slip in its closed form.

use super::{Context, Report};
use crate::error::{Diagnostic, ErrorKind, Result};
use crate::eval::{Finished, Settings};
use crate::limits;
use crate::number::{Int, Native};
use crate::passes::Passes;
use std::sync::Arc;

/// The term as it is printed, and the same with each G_r in the closed form that is printed beside it.
pub const PRINTED_FORMS: [Passes; 2] = [Passes::PLAIN, Passes { writes_out_g: true, ..Passes::PLAIN }];

/// A term of more nodes gets a smaller W, so that the time stays the same.
const SHORT_TERM: u64 = 64;

/// Holds each form to the value in the report, and adds a finding.
pub fn check_printed(
    context: Context,
    forms: impl Iterator<Item = Result<Arc<Finished>>>,
    arguments: &[Native],
    report: &mut Report,
) -> Result<()> {
    for terms in forms {
        let computed =
            terms.map_err(|error| (format!("it cannot be printed: {}", error.message), error)).and_then(|finished| {
                let terms = &finished.terms;
                let roots: Vec<_> = terms.functions().iter().flat_map(|function| function.roots()).collect();
                let nodes = (terms.dag.reachable(&roots).len() as u64).max(SHORT_TERM);
                let max_bits = context.settings.max_bits.min(limits::PRINTED_W_BITS * SHORT_TERM / nodes);
                // The claims have been dealt with.
                let settings =
                    Settings { streams: false, verifies_claims: false, max_bits, ..context.settings.clone() };
                let value = finished
                    .admit(arguments, &settings)
                    .and_then(|()| finished.evaluate::<Native>(arguments, &settings));
                value.map_err(|error| ("it is too large".to_owned(), error))
            });
        let outcome = match computed {
            Ok(value) if Some(value.to_string()) == report.value => continue,
            Ok(value) => format!("gives {}", value.brief()),
            Err((reason, error)) if error.kind == ErrorKind::Limit => {
                report.leave_undone(format!("the printed formula was not computed, since {reason}"));
                return Ok(());
            }
            Err((_, error)) => format!("fails with {}", error.message),
        };
        let expected = crate::error::abridge(report.value.as_deref().unwrap_or_default(), 60);
        return Err(Diagnostic::refuted(format!("the printed formula {outcome}, and enumeration gives {expected}"))
            .hint("this is a fault in dio, unless a claim was left unverified"));
    }
    report.findings[0] += ", and so does the printed formula, node by node";
    Ok(())
}
