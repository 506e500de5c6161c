//! A count or a sum as one cube: a system of equations with one solution for each point, its polynomial, and its W.

mod assemble;
mod draft;
mod encode;
mod impose;
mod record;
mod rules;
mod short;
mod shrink;
mod system;

use crate::bounds::Prover;
use crate::core::{Aggregate, AggregateKind, Condition, ConditionKind, Defined, Scope, Sort};
use crate::error::{Diagnostic, Result};
use crate::lower::Style;
use crate::number::Domain;
use crate::poly::{Coef, Ring};
use crate::syntax::ast::{ItemId, Slot};
use crate::term::{Claims, TermId};
use assemble::{Assembly, assemble};
use draft::Draft;
use rules::sum::{Summation, index_below, summation};
use system::{End, Variable};

pub use record::{CubeRecord, Unknown};
pub use system::Role;

/// What the rules read of the program: the library, and the `by` clauses of relations. The methods are those of
/// [`Elaborator`](crate::core::Elaborator), with every count in their results already lowered.
pub trait Source {
    fn library_term(&mut self, ring: &mut Ring, name: &str, arguments: &[TermId]) -> Result<TermId>;
    fn library_call(&mut self, ring: &mut Ring, item: ItemId, arguments: &[TermId]) -> Result<Scope>;
    fn clause_variables(&mut self, ring: &mut Ring, call: &Scope) -> Vec<(Slot, String)>;
    fn clause_value(&mut self, ring: &mut Ring, call: &Scope, index: usize, level: u32) -> Result<TermId>;
    fn clause(&mut self, ring: &mut Ring, call: &Scope, level: u32) -> Result<Defined<Condition>>;
    fn warn(&mut self, warning: Diagnostic);
    fn style(&self) -> Style;
}

/// The system whose solutions are the aggregate's points.
fn points<'d>(ring: &'d mut Ring, source: &'d mut dyn Source, aggregate: &Aggregate) -> Result<Draft<'d>> {
    let mut draft = Draft::new(ring, source, aggregate.level, aggregate.names.clone(), aggregate.source.span);
    draft.keeps_written_witnesses = aggregate.source.side.is_some();
    // A bound that holds an earlier unknown is a condition.
    let mut conditions = Vec::new();
    for unknown in &aggregate.unknowns {
        let (symbol, span) = (unknown.symbol, unknown.span);
        let [lower, upper] = [unknown.lower, unknown.upper].map(|end| end.filter(|&end| draft.is_fixed(end)));
        let lo = lower.map(|lower| draft.ring.coef(lower)).unwrap_or_default();
        let lo = match unknown.sort {
            Sort::Natural => Prover::unconditional(draft.ring).max(&lo, &Coef::default()),
            Sort::Integer { least } => draft.ring.coef(least),
        };
        let hi = upper.map(|upper| draft.ring.coef(upper));
        // With an empty range W is 0 whatever the other bounds are, so they may assume that there is a point.
        hi.iter().for_each(|hi| draft.facts.assume(draft.ring, draft.system.variables.len(), hi - &lo));
        let variable =
            Variable { name: unknown.name.clone(), role: Role::Declared, value: symbol, span, is_pinned: true };
        let var = draft.declare(variable, symbol, lo, hi)?;
        draft.constrain(var, &[End::Lower, End::Upper]);
        let mut at_most =
            |left, right| conditions.push(Condition { kind: ConditionKind::AtMost { left, right }, span });
        unknown.lower.filter(|_| lower.is_none()).inspect(|&lower| at_most(lower, symbol));
        unknown.upper.filter(|_| upper.is_none()).inspect(|&upper| at_most(symbol, upper));
    }
    conditions.push(aggregate.condition.clone());
    let condition = Condition { kind: ConditionKind::All(conditions), span: aggregate.source.span };
    impose::impose_all(&mut draft, &condition, &aggregate.obligations)?;
    Ok(draft)
}

/// The value of an aggregate that holds no other and has no excuses left, and its cubes: one, or two for a sum whose
/// summand may have either sign.
pub fn lower(ring: &mut Ring, source: &mut dyn Source, aggregate: &Aggregate) -> Result<(TermId, Vec<CubeRecord>)> {
    let count = &aggregate.source;
    let assembly = Assembly {
        width: aggregate.width.map(|width| ring.dag.forced_into(width, Domain::AtLeast(1))),
        claims: Claims {
            width: aggregate.width.and(count.width.as_ref()).map(|width| width.span),
            nonnegative: aggregate.is_nonnegative.then_some(count.condition.span),
        },
        // Inside another cube, W is encoded in its usual form.
        style: if aggregate.level == 1 { source.style() } else { Style::Plain },
        span: count.span,
    };
    let mut draft = points(ring, source, aggregate)?;
    let AggregateKind::Sum { summand, span } = aggregate.kind else {
        return assemble(draft, assembly).map(|points| (points.solutions, vec![points]));
    };
    draft.span = span;
    Ok(match summation(&mut draft, summand)? {
        Summation::Multiple => {
            let points = assemble(draft, assembly)?;
            (ring.dag.mul(summand, points.solutions), vec![points])
        }
        Summation::Pairs { is_negated } => {
            let pairs = assemble(draft, assembly)?;
            (if is_negated { ring.dag.neg(pairs.solutions) } else { pairs.solutions }, vec![pairs])
        }
        Summation::Raised(depth) => {
            let (raised, mut pairs) = (draft.dag().add(summand, depth), draft.fork());
            index_below(&mut pairs, raised)?;
            let (pairs, points) = (assemble(pairs, assembly)?, assemble(draft, assembly)?);
            let excess = ring.dag.mul(depth, points.solutions);
            (ring.dag.sub(pairs.solutions, excess), vec![pairs, points])
        }
    })
}
