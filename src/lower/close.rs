//! Closing a term of the core: putting a closed term in the place of each aggregate in it.

use super::Lowering;
use super::cube::Source;
use super::excuses::without_excuses;
use crate::core::{Aggregate, AggregateKind, Condition, Defined, Excuse, Extreme, Obligation, Scope, Sort};
use crate::error::{Diagnostic, Result};
use crate::number::Domain;
use crate::poly::Ring;
use crate::syntax::ast::{ItemId, Slot};
use crate::term::{Dag, Guard, Op, TermId};

impl Lowering<'_> {
    pub(super) fn close(&mut self, ring: &mut Ring, root: TermId) -> Result<TermId> {
        ring.dag.descend()?;
        let inputs = |term| match self.closed.contains_key(&term) || matches!(ring.dag.op(term), Op::Aggregate(_)) {
            true => Vec::new(),
            false => ring.dag.operands(term),
        };
        for term in Dag::walk(&[root], &mut Default::default(), inputs) {
            if !self.closed.contains_key(&term) {
                let image = self.close_node(ring, term)?;
                self.closed.insert(term, image);
                self.closed.entry(image).or_insert(image);
            }
        }
        ring.dag.budget.ascend();
        Ok(self.closed[&root])
    }

    fn close_extreme(&mut self, ring: &mut Ring, symbol: TermId) -> Result<TermId> {
        let Extreme { term, is_upper } = self.core.extremes[&symbol];
        if !self.closing.insert(symbol) {
            let error = Diagnostic::invalid("the bound of an unknown here would depend on itself");
            return Err(error.hint("give each unknown its bounds where it is declared, as in `x <= n`"));
        }
        let bound = self
            .extents
            .interval(&self.core, ring, term)
            .map(|range| ring.term(if is_upper { &range.hi } else { &range.lo }));
        let bound = bound.and_then(|bound| self.close(ring, bound));
        self.closing.remove(&symbol);
        let (bound, least) = (bound?, ring.dag.range(symbol).least());
        Ok(least.map_or(bound, |least| ring.dag.forced_into(bound, Domain::AtLeast(least))))
    }

    fn close_node(&mut self, ring: &mut Ring, term: TermId) -> Result<TermId> {
        let originals = ring.dag.operands(term);
        let images = |this: &Self| originals.iter().map(|operand| this.closed[operand]).collect::<Vec<_>>();
        // A closed term can lose an unknown that the source reads, as `count { y < 3 : x = x }` loses x. The count of
        // that unknown can then no longer keep an operation on it from being evaluated, so the operation is made total.
        let restrict = |dag: &mut Dag, image, original, domain| match dag.level(image) < dag.level(original) {
            true => dag.forced_into(image, domain),
            false => image,
        };
        Ok(match *ring.dag.op(term) {
            Op::Var(..) if self.core.extremes.contains_key(&term) => self.close_extreme(ring, term)?,
            Op::Const(_) | Op::Var(..) | Op::Pack(_) => term,
            Op::Aggregate(id) => {
                let aggregate = self.core.aggregate(id);
                self.aggregate(ring, &aggregate).map_err(|error| error.at(aggregate.source.span))?
            }
            Op::Call(id) => {
                let (body, call) = (self.function(ring, id)?, ring.dag.rebuild(term, &images(self)));
                ring.dag.record_range(call, ring.dag.range(body));
                call
            }
            Op::Known(least) => {
                let operand = restrict(&mut ring.dag, images(self)[0], originals[0], Domain::AtLeast(least));
                ring.dag.known(operand, least)
            }
            Op::Prim(prim) => {
                let mut operands = images(self);
                let is_lowered = ring.dag.level_of(&operands) < ring.dag.level(term);
                for (index, domain) in prim.domains() {
                    let original = if is_lowered { term } else { originals[index] };
                    operands[index] = restrict(&mut ring.dag, operands[index], original, domain);
                }
                if operands != originals {
                    return Ok(ring.dag.apply(prim, &operands));
                }
                // The closed term of a call may have shown a sharper range than its definition did.
                ring.dag.record_range(term, ring.dag.range_from_operands(prim, &operands));
                term
            }
        })
    }

    /// The obligations with closed terms and no excuses. Those that are surely met are dropped.
    pub(super) fn settle(&mut self, ring: &mut Ring, obligations: &[Obligation]) -> Result<Vec<Obligation>> {
        let mut settled = Vec::new();
        for Obligation { guard, excuses, reach, .. } in obligations {
            let term = self.close(ring, guard.term)?;
            let operation = guard.operation.map(|operation| self.close(ring, operation)).transpose()?;
            let operation = operation.filter(|&kept| kept == term || ring.dag.operands(kept).contains(&term));
            if !guard.is_parameter_domain && guard.domain.is_some_and(|domain| ring.dag.surely_in(term, domain)) {
                continue;
            }
            let mut excuses = excuses.clone();
            for Excuse::EmptyRange(ranges) in &mut excuses {
                for (first, last) in ranges {
                    (*first, *last) = (self.close(ring, *first)?, self.close(ring, *last)?);
                }
            }
            // Only a definition's own guard ever shows its fraction.
            let fraction = guard.fraction.filter(|_| ring.dag.level(guard.term) == 0);
            let fraction = fraction.map(|[a, b]| Ok([self.close(ring, a)?, self.close(ring, b)?])).transpose()?;
            let guard = without_excuses(ring, Guard { term, operation, fraction, ..guard.clone() }, &excuses);
            settled.extend(guard.map(|guard| Obligation::new(guard, *reach)));
        }
        Ok(Obligation::without_repeats(settled))
    }

    fn close_condition(&mut self, ring: &mut Ring, condition: &mut Condition) -> Result<()> {
        condition.rewrite(
            &mut (self, ring),
            |(this, ring), term| this.close(ring, term),
            |(this, ring), obligations| this.settle(ring, obligations),
        )
    }

    /// The aggregate with every term in it closed.
    pub(super) fn close_parts(&mut self, ring: &mut Ring, aggregate: &Aggregate) -> Result<Aggregate> {
        let mut closed = aggregate.clone();
        let ends = closed.unknowns.iter_mut().flat_map(|unknown| {
            let least = if let Sort::Integer { least } = &mut unknown.sort { Some(least) } else { None };
            unknown.lower.iter_mut().chain(&mut unknown.upper).chain(least)
        });
        for term in closed.captures.iter_mut().map(|(_, term)| term).chain(&mut closed.width).chain(ends) {
            *term = self.close(ring, *term)?;
        }
        self.close_condition(ring, &mut closed.condition)?;
        if let AggregateKind::Sum { summand, .. } = &mut closed.kind {
            *summand = self.close(ring, *summand)?;
        }
        closed.obligations = self.settle(ring, &aggregate.obligations)?;
        Ok(closed)
    }
}

impl Source for Lowering<'_> {
    fn library_term(&mut self, ring: &mut Ring, name: &str, arguments: &[TermId]) -> Result<TermId> {
        Lowering::library_term(self, ring, name, arguments)
    }

    fn library_call(&mut self, ring: &mut Ring, item: ItemId, arguments: &[TermId]) -> Result<Scope> {
        self.core.elaborator(&mut ring.dag).library_call(item, arguments)
    }

    fn clause_variables(&mut self, ring: &mut Ring, call: &Scope) -> Vec<(Slot, String)> {
        self.core.elaborator(&mut ring.dag).clause_variables(call)
    }

    fn clause_value(&mut self, ring: &mut Ring, call: &Scope, index: usize, level: u32) -> Result<TermId> {
        let value = self.core.elaborator(&mut ring.dag).clause_value(call, index, level)?;
        self.close(ring, value)
    }

    fn clause(&mut self, ring: &mut Ring, call: &Scope, level: u32) -> Result<Defined<Condition>> {
        let Defined { mut value, obligations } = self.core.elaborator(&mut ring.dag).clause(call, level)?;
        self.close_condition(ring, &mut value)?;
        Ok(Defined { value, obligations: self.settle(ring, &obligations)? })
    }

    fn style(&self) -> super::Style {
        self.style
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.warnings.push(warning);
    }
}
