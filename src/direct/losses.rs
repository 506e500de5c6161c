//! A short search for points that a set leaves out because a part of it is undefined there.

use super::{Assignment, Direct};
use crate::error::{Diagnostic, ErrorKind, Result, Span};
use crate::limits;
use crate::number::{Int, Native};
use crate::syntax::ast::{ItemId, Module};

/// The limits of the search: on arguments, on the points and calls of each evaluation, and on a number's bits.
const ARGUMENTS: u64 = 100;
const LARGEST_ARGUMENT: u64 = 32;
/// For ranges that begin late.
const FURTHER_ARGUMENTS: [u64; 4] = [65, 128, 257, 1024];
const STEPS: u64 = 1000;
pub const SEARCH_BITS: u64 = 1 << 12;

pub struct Loss {
    /// The summand, condition or bound.
    pub part: Span,
    /// The operation or call in it that failed.
    pub site: Span,
    pub fault: Diagnostic,
    /// The value of each variable that had one.
    pub point: Vec<Option<String>>,
}

#[derive(Default)]
pub struct Losses {
    found: Vec<Loss>,
    /// The latest call that failed, and the place of its fault.
    pub failed_call: Option<(Span, Option<Span>)>,
}

impl Direct<'_> {
    /// The outcome of a part of a set at a point, or none if it is undefined there.
    pub(super) fn unless_lost<T>(&mut self, outcome: Result<T>, part: Span, point: &Assignment) -> Result<Option<T>> {
        let fault = match outcome {
            Err(fault) if fault.kind == ErrorKind::Undefined => fault,
            other => return other.map(Some),
        };
        if let Some(Losses { found, failed_call }) = &mut self.losses {
            let call = failed_call.take().filter(|&(_, origin)| origin == fault.span);
            let site = call.map(|(call, _)| call).or(fault.span).unwrap_or(part);
            if found.len() < STEPS as usize && !found.iter().any(|loss| (loss.part, loss.site) == (part, site)) {
                let point = point.iter().map(|value| value.known().map(Int::brief)).collect();
                found.push(Loss { part, site, fault, point });
            }
        }
        Ok(None)
    }
}

/// The first loss at each place, over the smallest arguments of an item.
pub fn losses(module: &Module, item: ItemId) -> Vec<Loss> {
    let mut direct = Direct::new(module, u64::MAX, crate::progress::current());
    (direct.losses, direct.uses_words) = (Some(Losses::default()), false);
    let arity = module.items[item].parameters.len() as u32;
    let with_largest = |largest: u64| {
        let list = move |number: u64| {
            (0..arity).scan(number, move |rest, _| Some(std::mem::replace(rest, *rest / (largest + 1)) % (largest + 1)))
        };
        let lists = (0..(largest + 1).saturating_pow(arity)).map(move |number| list(number).collect::<Vec<u64>>());
        lists.filter(move |list| list.iter().copied().max().unwrap_or(0) == largest)
    };
    let smallest = (0..=LARGEST_ARGUMENT).flat_map(with_largest).take(ARGUMENTS as usize);
    for arguments in smallest.chain(FURTHER_ARGUMENTS.map(|value| vec![value; arity as usize])) {
        direct.restart();
        (direct.points, direct.calls) = (limits::POINTS - STEPS, limits::CALLS - STEPS as usize);
        // Whether it has a value there does not matter.
        drop(direct.call(&(item, arguments.into_iter().map(|value| Native::natural(value).into()).collect())));
    }
    direct.losses.map_or(Vec::new(), |losses| losses.found)
}
