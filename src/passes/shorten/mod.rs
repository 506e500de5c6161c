//! The optimiser. It goes through a function's body from the leaves up, and puts an equal term in the place of a node
//! wherever that leaves fewer operations in the graph. So a shared node counts once, and one that is there already is free.

mod identities;
mod sums;
#[cfg(test)]
mod tests;
mod usage;

use crate::limits;
use crate::poly::Ring;
use crate::term::{Dag, Function, TermId, Terms};
use identities::{IDENTITIES, Identity, Site};
use rustc_hash::FxHashMap;
use usage::Usage;

const MOST_ROUNDS: usize = 12;

type Images = FxHashMap<TermId, TermId>;

/// What each node of the body is to become; none if no identity applies.
fn round(ring: &mut Ring, body: TermId, identities: &[&Identity]) -> Option<Images> {
    let (order, mut has_changed) = (ring.dag.reachable(&[body]), false);
    let mut usage = Usage::of(&ring.dag, &order, body);
    usage.keeps_polynomials = identities.len() == IDENTITIES.len();
    for term in order {
        if usage.images.contains_key(&term) {
            continue;
        }
        let operands: Vec<TermId> = ring.dag.operands(term).iter().map(|operand| usage.images[operand]).collect();
        let rebuilt = ring.dag.rebuild(term, &operands);
        let mut best = usage.images.get(&rebuilt).copied().unwrap_or(rebuilt);
        if usage.is_live(term) && !ring.dag.is_leaf(best) && ring.dag.check_room_for(10_000).is_ok() {
            let (site, mut least) = (best, usage.cost_with(&ring.dag, term, best));
            for identity in identities {
                for candidate in (identity.candidates)(&mut Site { ring, usage: &usage, term: site }) {
                    let cost = usage.cost_with(&ring.dag, term, candidate);
                    // What a safe identity makes is plainer, so it need not be shorter.
                    if candidate != site
                        && cost.is_some()
                        && (cost < least || (cost == least && identity.is_safe && best == site))
                    {
                        (best, least, has_changed) = (candidate, cost, true);
                    }
                }
            }
        }
        // The two have the same values.
        if best != term && !ring.dag.is_leaf(best) {
            ring.dag.record_range(best, ring.dag.range(term));
        }
        usage.replace(ring, term, best);
    }
    has_changed.then_some(usage.images)
}

/// The same term, on the images of its parts.
fn image(dag: &mut Dag, images: &mut Images, root: TermId) -> TermId {
    for term in Dag::walk(&[root], &mut Default::default(), |term| {
        if images.contains_key(&term) { Vec::new() } else { dag.operands(term) }
    }) {
        if !images.contains_key(&term) {
            let operands: Vec<TermId> = dag.operands(term).iter().map(|operand| images[operand]).collect();
            images.insert(term, dag.rebuild(term, &operands));
        }
    }
    images[&root]
}

fn rename(dag: &mut Dag, images: &mut Images, function: &mut Function) {
    for guard in &mut function.guards {
        let prim = guard.operation.and_then(|operation| dag.prim(operation));
        guard.term = image(dag, images, guard.term);
        let operation = guard.operation.map(|operation| image(dag, images, operation));
        guard.operation = operation
            .filter(|&kept| dag.prim(kept) == prim && (kept == guard.term || dag.operands(kept).contains(&guard.term)));
    }
    let fractions = function.guards.iter_mut().flat_map(|guard| guard.fraction.iter_mut().flatten());
    let layers = function.layers.iter_mut().flat_map(|layers| layers.terms_mut());
    for term in fractions.chain(layers).chain(&mut function.claims).chain([&mut function.body]) {
        *term = image(dag, images, *term);
    }
}

pub fn shorten(mut terms: Terms) -> Terms {
    let (mut ring, mut tried) = (Ring::on(std::mem::take(&mut terms.dag)), 0);
    for place in 0..terms.functions().len() {
        for _ in 0..MOST_ROUNDS {
            let body = terms.functions()[place].body;
            let nodes = ring.dag.reachable(&[body]);
            tried += nodes.len();
            let takes_all = terms.is_short && tried <= limits::SHORTENED_NODES;
            if !takes_all && !nodes.into_iter().any(|term| identities::may_be_untidy(&ring.dag, term)) {
                break;
            }
            let identities: Vec<&Identity> =
                IDENTITIES.iter().filter(|identity| identity.is_safe || takes_all).collect();
            let Some(mut images) = round(&mut ring, body, &identities) else { break };
            let dag = &mut ring.dag;
            if dag.length(images[&body]) > dag.length(body) {
                break;
            }
            let renamed = |term: &TermId| images.get(term).copied().filter(|image| image != term);
            let mut names: Vec<(TermId, TermId)> =
                terms.names.keys().filter_map(|term| Some((*term, renamed(term)?))).collect();
            let mut packs: Vec<(TermId, TermId)> =
                terms.packs.iter().filter_map(|(w, &pack)| Some((renamed(w)?, pack))).collect();
            names.sort();
            packs.sort();
            for (old, new) in names {
                let name = terms.names[&old].clone();
                terms.names.entry(new).or_insert(name);
            }
            for (w, pack) in packs {
                let pack = image(dag, &mut images, pack);
                Terms::note_pack(dag, &mut terms.packs, w, pack);
            }
            rename(dag, &mut images, &mut terms.functions_mut()[place]);
        }
    }
    terms.dag = ring.dag;
    terms
}
