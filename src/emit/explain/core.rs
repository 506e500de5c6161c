//! The core form of an item: counts and sums of integers, and what has to hold for each to be defined.

use crate::core::{Aggregate, AggregateKind, Condition, ConditionKind, Core, Obligation, Sort};
use crate::emit::code::text::with_names;
use crate::error::{Result, call_text};
use crate::number::Domain;
use crate::syntax::ast::{ItemId, Module};
use crate::term::{Dag, TermId};
use rustc_hash::FxHashMap;

/// Longer terms are cut short.
const MOST_NODES: usize = 200;

type Show<'s> = &'s dyn Fn(TermId) -> String;

fn condition(whole: &Condition, show: Show) -> String {
    let joined = |parts: &[Condition], word| {
        format!("({})", Vec::from_iter(parts.iter().map(|part| condition(part, show))).join(word))
    };
    match whole.kind {
        ConditionKind::Equal { left, right, holds } => {
            format!("{} {} {}", show(left), if holds { "=" } else { "!=" }, show(right))
        }
        ConditionKind::AtMost { left, right } => format!("{} <= {}", show(left), show(right)),
        ConditionKind::Divides { divisor, dividend, holds } => {
            format!("{} {} {}", show(divisor), if holds { "|" } else { "!|" }, show(dividend))
        }
        ConditionKind::All(ref parts) => joined(parts, " and "),
        ConditionKind::Any(ref parts) => joined(parts, " or "),
        ConditionKind::Relation { ref meaning, .. } => condition(meaning, show),
    }
}

fn obligation(Obligation { guard, excuses, .. }: &Obligation, show: Show) -> String {
    let test = match guard.domain {
        Some(Domain::AtLeast(least)) => format!(">= {least}"),
        Some(Domain::NonZero) => "!= 0".to_owned(),
        None => "is defined".to_owned(),
    };
    format!("\n  where {} {test}{}", show(guard.term), if excuses.is_empty() { "" } else { ", or a range is empty" })
}

fn aggregate(own: &Aggregate, show: Show) -> String {
    let mut text = match own.kind {
        AggregateKind::Count => "the number of points".to_owned(),
        AggregateKind::Sum { summand, .. } => format!("the sum of {}", show(summand)),
    };
    text.extend(own.purpose.map(|purpose| format!(" ({purpose})")));
    for unknown in &own.unknowns {
        let [lower, upper] = [unknown.lower, unknown.upper].map(|end| end.map(show));
        let lower =
            lower.unwrap_or_else(|| if unknown.sort == Sort::Natural { "0".to_owned() } else { "?".to_owned() });
        text += &format!("\n  over {lower} <= {} <= {}", unknown.name, upper.as_deref().unwrap_or("?"));
    }
    text.extend(own.condition.conjuncts().into_iter().map(|part| format!("\n  with {}", condition(part, show))));
    text.extend(own.obligations.iter().map(|owed| obligation(owed, show)));
    text
}

/// The definitions, and then the counts and the bounds that they name.
pub fn of_item(module: &Module, item: ItemId) -> Result<Vec<String>> {
    let (mut core, mut dag) = (Core::for_item(module, item), Dag::default());
    core.elaborator(&mut dag).definition(item)?;
    let mut extremes = Vec::from_iter(core.extremes.iter().map(|(&symbol, &extreme)| (symbol, extreme)));
    extremes.sort_by_key(|&(symbol, _)| symbol);
    let counts = core.aggregates().map(|own| (own.term, format!("count_{}", own.id + 1)));
    let bounds = extremes.iter().zip(1..).map(|(&(symbol, _), number)| (symbol, format!("bound_{number}")));
    let functions: FxHashMap<ItemId, String> = core.definitions().map(|(id, own)| (id, own.name.clone())).collect();
    let show = &with_names(&dag, &functions, MOST_NODES, counts.chain(bounds).collect());
    let mut lines = Vec::new();
    for (_, own) in core.definitions() {
        let head = call_text(&own.name, &Vec::from_iter(own.parameters.iter().map(|&parameter| show(parameter))));
        let owed: String = own.body.obligations.iter().map(|owed| obligation(owed, show)).collect();
        lines.push(format!("{head} = {}{owed}", show(own.body.value)));
    }
    lines.extend(core.aggregates().map(|own| format!("{} = {}", show(own.term), aggregate(own, show))));
    lines.extend(extremes.iter().map(|&(symbol, extreme)| {
        format!("{} {} {} at every point", show(symbol), if extreme.is_upper { ">=" } else { "<=" }, show(extreme.term))
    }));
    Ok(lines)
}
