//! Holds a formula after `by` to its meaning at the arguments that a comparison of terms does not show: at each call
//! inside a set, whose errors could cancel in the total, and at negative arguments, which a term's function never takes.

use super::{Context, Report};
use crate::direct::{Call, Direct, Value, if_defined};
use crate::error::{Diagnostic, ErrorKind, Result, call_text, plural};
use crate::number::{Int, Native};
use crate::syntax::ast::{ItemId, Module};
use rustc_hash::FxHashSet;

pub fn differs(subject: &str, formula: &Native, meaning: &Native) -> Diagnostic {
    let (formula, meaning) = (formula.brief(), meaning.brief());
    Diagnostic::refuted(format!("in {subject}, the formula gives {formula} and its meaning gives {meaning}"))
}

/// The same call with one argument in Z negated, and with all of them.
fn mirror_images(module: &Module, id: ItemId, arguments: &[Native]) -> Vec<Call> {
    let parameters = &module.items[id].parameters;
    let image = |chosen: Option<usize>| {
        let is_negated = |place: usize| parameters[place].is_signed && chosen.is_none_or(|chosen| chosen == place);
        let value = |(place, own): (usize, &Native)| if is_negated(place) { own.negated() } else { own.clone() };
        Vec::from_iter(arguments.iter().enumerate().map(value))
    };
    let images = (0..arguments.len()).map(Some).chain([None]).map(image).filter(|image| image != arguments);
    images.map(|image| (id, image.into_iter().map(Value::from).collect())).collect()
}

/// The value of the meaning, after comparing the item's formula with it if it has one. Both are taken by `direct`.
fn compare(module: &Module, direct: &mut Direct, (id, arguments): &Call) -> Result<Native> {
    let (item, numbers) = (&module.items[*id], Vec::from_iter(arguments.iter().filter_map(Value::known).cloned()));
    let (meaning, subject) =
        (direct.evaluate(*id, &numbers)?, call_text(&item.name, &Vec::from_iter(numbers.iter().map(Int::brief))));
    let Some(formula) = &item.formula else { return Ok(meaning) };
    match direct.bind(*id, arguments).and_then(|mut assignment| direct.number(formula, &mut assignment)) {
        Ok(value) if value == meaning => Ok(meaning),
        Ok(value) => Err(differs(&subject, &value, &meaning).at(formula.span)),
        Err(error) if error.kind == ErrorKind::Undefined => {
            let (cause, meaning) = (&error.message, meaning.brief());
            let message = format!("in {subject}, the formula is undefined ({cause}), and its meaning gives {meaning}");
            Err(Diagnostic { kind: ErrorKind::Refuted, message, ..error })
        }
        Err(error) => Err(error),
    }
}

/// Compares at the mirror images, and at each traced call of a formula that the term holds, unless it is `checked`.
pub fn check_formula_calls(
    context: Context,
    direct: &mut Direct,
    (main, arguments): (ItemId, &[Native]),
    checked: &FxHashSet<Call>,
    report: &mut Report,
) -> Result<()> {
    let (module, mut tested, mut untested) = (context.module, 0, 0);
    let in_term = module.reached(main, true);
    if in_term.iter().all(|&id| module.items[id].formula.is_none()) {
        return Ok(());
    }
    let mut pending = mirror_images(module, main, arguments);
    // A call that may have a negative argument is inlined in the formula that makes it, so only `direct` can meet it.
    let is_signed = |&id: &ItemId| {
        module.items[id].formula.is_some() && module.items[id].parameters.iter().any(|own| own.is_signed)
    };
    for call in checked.iter().filter(|_| in_term.iter().any(is_signed)) {
        compare(module, direct, call)
            .map(drop)
            .or_else(|error| if error.kind == ErrorKind::Refuted { Err(error) } else { Ok(()) })?;
    }
    while let Some(call) = pending.pop().or_else(|| direct.trace.as_mut()?.formulas.pop()) {
        if in_term.contains(&call.0) && !checked.contains(&call) {
            match if_defined(compare(module, direct, &call)) {
                Ok(value) => tested += usize::from(value.is_some() && module.items[call.0].formula.is_some()),
                Err(error) if error.kind == ErrorKind::Limit => untested += 1,
                Err(error) => return Err(error),
            }
        }
    }
    let calls = |count| plural(count, "further call");
    report.findings.extend((tested > 0).then(|| format!("a formula agrees with its meaning at {}", calls(tested))));
    if untested > 0 {
        report.leave_undone(format!("a formula is too large to be compared with its meaning at {}", calls(untested)));
    }
    Ok(())
}

/// All that can be checked where an argument is negative.
pub fn check_without_term(context: Context, id: ItemId, arguments: &[Native]) -> Result<Report> {
    let (mut direct, call) = (context.tracing_direct(), (id, arguments.iter().cloned().map(Value::from).collect()));
    let value = Some(compare(context.module, &mut direct, &call)?.to_string());
    let findings = vec!["the formula agrees with its meaning; both were taken by `direct`".to_owned()];
    let mut report = Report { value, findings, ..Report::default() };
    check_formula_calls(context, &mut direct, (id, arguments), &FxHashSet::from_iter([call]), &mut report)
        .map(|()| report)
}
