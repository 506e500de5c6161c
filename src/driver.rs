//! The order of the stages, and the options that steer them.
//!
//! ```text
//! text --read--> Module --compile--> Lowered --passes::finish--> Terms --> eval, emit or check
//! ```

use crate::emit::{CompileOptions, Listing, print};
use crate::error::{Diagnostic, Result};
use crate::lower::{Goal, Lowered, Method, Style, lower};
use crate::passes::{Passes, finish, operations};
use crate::survey::survey;
use crate::syntax::ast::{ItemId, Module};
use crate::syntax::{Edition, Input, Sources, load};

/// What the user has asked of a term.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub method: Method,
    pub is_short: bool,
    /// Whether it is its pure form that has to be short.
    pub is_pure: bool,
}

/// The meaning of a source, and its warnings. The sources come back on failure too, to render the error.
pub fn read(input: Input, edition: Edition) -> (Sources, Result<(Module, Vec<Diagnostic>)>) {
    let (sources, outcome) = load(input, edition, translate_json);
    let outcome = outcome.and_then(|(module, mut warnings)| {
        warnings.extend(survey(&module, &sources)?);
        Ok((module, warnings))
    });
    (sources, outcome)
}

/// A JSON term as `.dio` text.
fn translate_json(text: &str) -> Result<String> {
    let terms = crate::term::json::read(text)?;
    let listing = Listing::new(finish(&terms, terms.main(), Passes::PLAIN)?, Vec::new(), false, None);
    print(listing, None, &CompileOptions::default())
}

/// The term of an item, before the passes.
pub fn compile(module: &Module, item: ItemId, options: Options) -> Result<Lowered> {
    match options.is_short {
        true => shortest(module, item, options),
        false => lower(module, item, Goal::plain(options.method)),
    }
}

/// Of the ways to lower an item, the one whose finished term has the fewest operations.
///
/// The usual lowering competes too, so the result is never longer than that. A pure term is hardly ever evaluated, so under
/// `auto` it may have either method, unless that would lose a claim or put a count inside a cube.
fn shortest(module: &Module, item: ItemId, Options { method, is_pure: pure, .. }: Options) -> Result<Lowered> {
    let measured = |method, style| {
        let lowered = lower(module, item, Goal { method, style, is_short: true })?;
        Ok((operations(&lowered.terms, pure)?, lowered))
    };
    let style = if pure { Style::ShortPure } else { Style::Short };
    let mut candidates = vec![measured(method, style)];
    if let Some((_, first)) = candidates[0].as_ref().ok().filter(|_| pure && method == Method::Auto) {
        let (has_claims, has_cubes) = (first.has_claims(), first.counts().any(|(_, count)| !count.cubes().is_empty()));
        let has_flat_layers = first.has_layers() && first.counts().all(|(_, count)| !count.is_nested);
        let others = [(has_cubes && !has_claims).then_some(Method::Layers), has_flat_layers.then_some(Method::Cube)];
        candidates.extend(others.into_iter().flatten().map(|method| measured(method, style)));
    }
    candidates.push(measured(method, Style::Plain));
    let best =
        candidates.into_iter().min_by_key(|candidate| candidate.as_ref().map_or(usize::MAX, |&(length, _)| length));
    best.expect("there are candidates").map(|(_, lowered)| lowered)
}
