//! The words for a doubt.

use super::needs::{Doubt, Role, Root};
use crate::direct::Loss;
use crate::error::{Diagnostic, Result};
use crate::syntax::ast::Item;
use crate::syntax::{Edition, Sources};

fn is_seen(doubt: &Doubt, loss: &Loss) -> bool {
    let is_at_site =
        loss.site.file == doubt.site.file && loss.site.start <= doubt.site.start && doubt.site.end <= loss.site.end;
    loss.part == doubt.part.span
        && is_at_site
        && doubt.root.is_none_or(|(exponent, _)| loss.fault.span == Some(exponent))
}

/// Such as `at n = 0, k = 0: division by zero`.
fn example(item: &Item, doubt: &Doubt, loss: &Loss) -> String {
    let slots = item.parameters.iter().map(|parameter| &parameter.slot).chain(&doubt.variables);
    let values = slots.filter_map(|&slot| Some(format!("{} = {}", item.slots[slot], loss.point.get(slot)?.as_ref()?)));
    format!("at {}: {}", values.collect::<Vec<_>>().join(", "), loss.fault.message)
}

fn of_root(diagnostic: Diagnostic) -> Diagnostic {
    diagnostic
        .hint("a root has its true value right under a floor, as in `floor(3*n^(1/k) + 1)`, and in an inequality with an integer")
        .hint("elsewhere, raise both sides to a power; or add a condition that keeps the exponent whole, such as `2 | k`")
}

fn warning(item: &Item, doubt: &Doubt, loss: Option<&Loss>, sources: &Sources) -> Diagnostic {
    let effect = match doubt.part.role {
        Role::Summand => "its whole term is left out",
        Role::Bound | Role::Condition => "the point is not counted",
        Role::Claim => "the `forall` is false",
    };
    let (site, is) = (sources.quote(doubt.site), if loss.is_some() { "is" } else { "may be" });
    let state = if doubt.root.is_some() { "a fraction" } else { "undefined" };
    let subject = if doubt.root.is_some() { "this exponent".to_owned() } else { format!("`{site}`") };
    let mut warning =
        Diagnostic::invalid(format!("{subject} {is} {state} at some point, and there {effect}")).at(doubt.site);
    warning.hints.extend(loss.map(|loss| example(item, doubt, loss)));
    if doubt.root.is_some() {
        return of_root(warning);
    }
    let (condition, such_as) = match &doubt.cure {
        Some(cure) => (cure.as_str(), format!(", such as `{cure}`")),
        None => ("...", String::new()),
    };
    warning = warning.hint(format!("if that is meant, give the set a condition that says so{such_as}"));
    warning = match doubt.part.role {
        Role::Summand | Role::Bound => {
            warning.hint(format!("to give it a value, write `(if {condition} then ... else 0)` around it"))
        }
        Role::Condition | Role::Claim => {
            warning.hint(format!("to decide such a point yourself, write `(if {condition} then [...] else 0) = 1`"))
        }
    };
    match doubt.is_of_edition_1 {
        true => warning.hint("or begin the source with `edition 2`, where a branch that fails for the sake of outer variables is their error"),
        false => warning,
    }
}

/// One warning for each part in doubt, about a place where a loss was seen if there is one.
pub fn of_item(item: &Item, doubts: &[Doubt], losses: &[Loss], sources: &Sources) -> Result<Vec<Diagnostic>> {
    let mut seen: Vec<(&Doubt, Option<&Loss>)> =
        doubts.iter().map(|doubt| (doubt, losses.iter().find(|loss| is_seen(doubt, loss)))).collect();
    for &(doubt, loss) in seen.iter().filter(|_| item.edition == Edition::Two) {
        if let (Some((_, Root::Meaningful)), Some(loss)) = (doubt.root, loss) {
            let error =
                Diagnostic::invalid("this exponent is a fraction at some point, and such a root has no term here");
            return Err(of_root(error.at(doubt.site).hint(example(item, doubt, loss))));
        }
    }
    seen.sort_by_key(|(doubt, loss)| {
        (doubt.part.span.start, doubt.part.span.end, doubt.is_of_edition_1, loss.is_none())
    });
    seen.dedup_by_key(|(doubt, _)| (doubt.part.span, doubt.is_of_edition_1));
    Ok(seen.into_iter().map(|(doubt, loss)| warning(item, doubt, loss, sources)).collect())
}
