//! The arguments that a check takes when it is given none.

use super::Arguments;
use crate::check::fixed_by_meaning;
use crate::direct::{Direct, Value};
use crate::error::Result;
use crate::number::{Int, Native};
use crate::syntax::ast::{ItemId, Module};

const MOST_TRIED: usize = 64;
const MEMORY: u64 = 1 << 24;

/// Each parameter runs through its first few values, given those before it. A last one that a relation's meaning fixes
/// gets none.
pub fn arguments(module: &Module, id: ItemId) -> Vec<Arguments> {
    let (item, mut direct) = (&module.items[id], Direct::new(module, MEMORY, Default::default()));
    let omitted = item.parameters.last().map(|last| last.slot).filter(|&slot| fixed_by_meaning(item, slot).is_some());
    let each = [10, 10, 5, 4].get(item.parameters.len() - usize::from(omitted.is_some())).copied().unwrap_or(2);
    let mut lists: Vec<Vec<Option<Native>>> = vec![Vec::new()];
    for parameter in &item.parameters {
        let mut longer = Vec::new();
        for list in lists {
            let mut assignment = vec![Value::UNSET; item.slots.len()];
            item.parameters
                .iter()
                .zip(&list)
                .for_each(|(earlier, value)| assignment[earlier.slot] = value.clone().into());
            let ends = [(&parameter.lower, 1), (&parameter.upper, -1)].map(|(bound, inwards)| {
                bound.as_ref().map_or(Ok(None), |bound| direct.end(bound, inwards, &mut assignment))
            });
            let [Some(lower), Some(upper)] = ends.map(Result::ok) else { continue };
            let first = lower.into_iter().fold(Native::of(0), Ord::max);
            let values = (0..each)
                .map(|step| first.plus(&Native::of(step)))
                .filter(|value| upper.as_ref().is_none_or(|upper| value <= upper));
            let values: Vec<_> = if omitted == Some(parameter.slot) { vec![None] } else { values.map(Some).collect() };
            longer.extend(values.into_iter().map(|value| [list.clone(), vec![value]].concat()));
        }
        longer.truncate(MOST_TRIED);
        lists = longer;
    }
    lists.retain(|list| {
        item.provisos.is_empty() || direct.bind(id, &Vec::from_iter(list.iter().cloned().map(Value::from))).is_ok()
    });
    let names: std::sync::Arc<[String]> = item.parameter_names().into();
    lists.into_iter().map(|values| Arguments { names: names.clone(), values }).collect()
}
