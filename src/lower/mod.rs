//! From the core form to terms: each count or sum is replaced by a closed term, and each obligation becomes a guard or a
//! condition of its count.
#![deny(clippy::wildcard_enum_match_arm)]

mod choice;
mod close;
mod cube;
mod excuses;
mod extents;
mod growth;
mod layers;
mod loosen;
mod readable;
#[cfg(test)]
mod tests;

use crate::core::Core;
use crate::error::{Diagnostic, Result, Span};
use crate::poly::Ring;
use crate::syntax::ast::{Count, ItemId, Module, Slot};
use crate::term::json::read_claims;
use crate::term::layers::Layers;
use crate::term::{Function, FunctionId, Guard, TermId, Terms};
use growth::Growth;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

pub use cube::{CubeRecord, Role, Unknown};

#[derive(Debug)]
pub struct Lowered {
    pub terms: Terms,
    /// For each function, the counts that depend only on its parameters, each after those inside it.
    counts: FxHashMap<FunctionId, Vec<CountRecord>>,
    pub warnings: Vec<Diagnostic>,
}

impl Lowered {
    pub fn counts_of(&self, function: &Function) -> &[CountRecord] {
        &self.counts[&function.id]
    }

    /// Whether a count rests on a `u` or a `nonnegative` of its author.
    pub fn has_claims(&self) -> bool {
        let mut shapes =
            self.counts().flat_map(|(_, count)| count.cubes()).filter_map(|cube| self.terms.dag.shape(cube.pack));
        shapes.any(|shape| shape.claims != Default::default())
            || self.terms.functions().iter().any(|function| !function.claims.is_empty())
    }

    pub fn has_layers(&self) -> bool {
        self.counts().any(|(_, count)| count.layers().is_some())
    }

    /// Each count with its function, after those that it uses.
    pub fn counts(&self) -> impl DoubleEndedIterator<Item = (&Function, &CountRecord)> {
        let functions = self.terms.functions().iter();
        functions.flat_map(|function| self.counts_of(function).iter().map(move |count| (function, count)))
    }
}

/// What the lowering made of one count.
#[derive(Debug)]
pub struct CountRecord {
    pub item: ItemId,
    pub source: Arc<Count>,
    /// If the source is another form, what is counted of that.
    pub purpose: Option<&'static str>,
    /// Whether it is evaluated even where its source is undefined.
    pub may_be_undefined: bool,
    /// Whether a count inside it holds one of its unknowns.
    pub is_nested: bool,
    pub captures: Vec<(Slot, TermId)>,
    pub value: TermId,
    pub made: Made,
}

#[derive(Debug)]
pub enum Made {
    /// One cube; two for a sum whose summand may have either sign. If layers were wanted, why there are none.
    Cubes {
        cubes: Vec<CubeRecord>,
        cause: Option<(String, Span)>,
    },
    Layers(Layers),
}

impl CountRecord {
    pub fn cubes(&self) -> &[CubeRecord] {
        if let Made::Cubes { cubes, .. } = &self.made { cubes } else { &[] }
    }

    pub fn layers(&self) -> Option<&Layers> {
        if let Made::Layers(layers) = &self.made { Some(layers) } else { None }
    }
}

/// How a count becomes a term.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A cube for a count with `with`, and for one whose W grows no faster than the square of its largest table.
    /// Otherwise layers.
    #[default]
    Auto,
    /// One number W, with a cell for each point of the unknowns and all their witnesses.
    Cube,
    /// Tables that each span only the unknowns that they need. A count that has no such form stays a cube.
    Layers,
}

/// What a term is made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// To be evaluated as far as possible.
    Plain,
    /// To have few operations, while it can still be evaluated.
    Short,
    /// To have few operations once it is pure.
    ShortPure,
}

/// How to lower an item.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub method: Method,
    pub style: Style,
    /// Whether the passes are to shorten the term. They may do so whatever its style.
    pub is_short: bool,
}

impl Goal {
    pub fn plain(method: Method) -> Goal {
        Goal { method, style: Style::Plain, is_short: false }
    }
}

pub struct Lowering<'m> {
    core: Core<'m>,
    method: Method,
    style: Style,
    /// Each table of weights that has been made, with the arguments of `weights`.
    #[cfg(test)]
    weighings: Vec<(TermId, Vec<TermId>)>,
    extents: extents::Extents,
    /// The bounds that are being closed.
    closing: FxHashSet<TermId>,
    growth: Growth,
    /// The sizes at small arguments, where constant factors show.
    beginning: Growth,
    names: Vec<(TermId, String)>,
    functions: Vec<Function>,
    bodies: FxHashMap<FunctionId, TermId>,
    counts: FxHashMap<FunctionId, Vec<CountRecord>>,
    /// The counts of the function that is being lowered.
    current_counts: Vec<CountRecord>,
    /// For each term of the core, the same with no aggregate in it.
    closed: FxHashMap<TermId, TermId>,
    warnings: Vec<Diagnostic>,
}

impl<'m> Lowering<'m> {
    pub fn new(module: &'m Module, method: Method, style: Style) -> Self {
        let (names, functions, bodies, counts, current_counts, closed, warnings) = Default::default();
        Lowering {
            core: Core::new(module),
            method,
            style,
            #[cfg(test)]
            weighings: Vec::new(),
            extents: Default::default(),
            closing: Default::default(),
            growth: Growth::at(growth::PROBE_BITS),
            beginning: Growth::at(1.0),
            names,
            functions,
            bodies,
            counts,
            current_counts,
            closed,
            warnings,
        }
    }

    /// Lowers a definition, and returns its body.
    fn function(&mut self, ring: &mut Ring, id: ItemId) -> Result<TermId> {
        if let Some(&body) = self.bodies.get(&id) {
            return Ok(body);
        }
        let definition = self.core.elaborator(&mut ring.dag).definition(id)?;
        let outer = std::mem::take(&mut self.current_counts);
        definition.parts.iter().try_for_each(|&part| self.close(ring, part).map(drop))?;
        let body = self.close(ring, definition.body.value)?;
        let guards: Vec<Guard> =
            self.settle(ring, &definition.body.obligations)?.into_iter().map(|owed| owed.guard).collect();
        let mut counts: Vec<&CountRecord> =
            self.current_counts.iter().filter(|count| count.layers().is_some()).collect();
        if !counts.is_empty() {
            // Folding may have dropped a count, and its tables are then never made.
            let roots: Vec<TermId> = guards.iter().map(|guard| guard.term).chain([body]).collect();
            let present: FxHashSet<TermId> = ring.dag.reachable(&roots).into_iter().collect();
            counts.retain(|count| {
                count.layers().and_then(|layers| layers.tables.last()).is_some_and(|last| present.contains(&last.term))
            });
        }
        let layers = counts.into_iter().filter_map(|count| count.layers().cloned()).collect();
        let claimed: Vec<TermId> =
            self.current_counts.iter().flat_map(CountRecord::cubes).filter_map(|cube| cube.claimed).collect();
        self.counts.insert(id, std::mem::replace(&mut self.current_counts, outer));
        let (name, parameters) = (definition.name.clone(), definition.parameters.clone());
        let json = self.core.module.items[id].json.as_deref();
        let claims = json.map_or(Ok(claimed), |text| read_claims(text, &mut ring.dag, &parameters))?;
        self.functions.push(Function { id, name, parameters, guards, body, claims, layers });
        self.bodies.insert(id, body);
        Ok(body)
    }

    /// A definition of src/std, applied to arguments that are in its domain.
    pub fn library_term(&mut self, ring: &mut Ring, name: &str, arguments: &[TermId]) -> Result<TermId> {
        self.closed.extend(arguments.iter().map(|&argument| (argument, argument)));
        let term = self.core.elaborator(&mut ring.dag).library_term(name, arguments)?;
        let term = self.close(ring, term)?;
        #[cfg(test)]
        self.weighings.extend((name == "weights").then(|| (term, arguments.to_vec())));
        Ok(term)
    }
}

/// Lowers a `def` and what it calls.
pub fn lower(module: &Module, item: ItemId, Goal { method, style, is_short }: Goal) -> Result<Lowered> {
    let (mut lowering, mut ring) = (Lowering::new(module, method, style), Ring::default());
    ring.dag.keeps_powers = style != Style::Plain || module.rests_on_formula(item);
    lowering.core = Core::for_item(module, item);
    lowering.function(&mut ring, item)?;
    let mut terms = Terms::new(ring.dag, lowering.functions);
    let cubes =
        terms.functions().iter().flat_map(|function| &lowering.counts[&function.id]).flat_map(CountRecord::cubes);
    for (short, pack) in cubes.filter_map(|cube| cube.short.as_ref().zip(Some(cube.pack))).collect::<Vec<_>>() {
        Terms::note_pack(&terms.dag, &mut terms.packs, short.w, pack);
        lowering.names.extend(short.names.iter().cloned());
    }
    (terms.names, terms.is_short) = (lowering.names.into_iter().rev().collect(), is_short);
    Ok(Lowered { terms, counts: lowering.counts, warnings: lowering.warnings })
}
