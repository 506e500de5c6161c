//! Which method each count gets. The choice is made once, for all arguments.

use super::layers::{self, Failure, Layered};
use super::{CountRecord, CubeRecord, Lowering, Made, Method, cube};
use crate::core::{Aggregate, Sequence};
use crate::error::{ErrorKind, Result};
use crate::limits;
use crate::number::Tower;
use crate::poly::Ring;
use crate::term::{Dag, Op, TermId};
use std::rc::Rc;

/// A W of up to this many bits, for all arguments, is kept whatever its tables would be.
const ALWAYS_SMALL: f64 = (1 << 24) as f64;
/// What constant factors may add to W, in the comparison with the square of the largest table.
const CONSTANT_FACTORS: f64 = 64.0;

/// Whether a count inside it holds one of its unknowns. Its cube then has the inner W as a witness, and is a tower.
fn is_nested(dag: &Dag, aggregate: &Aggregate) -> bool {
    let open_operands = |term| if dag.level(term) > 0 { dag.operands(term) } else { Vec::new() };
    let terms = Dag::walk(&aggregate.terms(), &mut Default::default(), open_operands);
    terms.into_iter().any(|term| dag.level(term) > 0 && matches!(dag.op(term), Op::Aggregate(_)))
}

impl Lowering<'_> {
    fn cube(&mut self, ring: &mut Ring, aggregate: &Aggregate) -> Result<(TermId, Vec<CubeRecord>)> {
        let closed = self.close_parts(ring, aggregate)?;
        cube::lower(ring, self, &closed)
    }

    /// Runs a method that may be given up. What it has spent and built is then not held against the rest of the program.
    fn attempt<T, E>(
        &mut self,
        ring: &mut Ring,
        work: impl FnOnce(&mut Self, &mut Ring) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let (budget, size) = (ring.dag.budget.clone(), ring.dag.size());
        work(self, ring).inspect_err(|_| {
            ring.dag.budget = budget;
            ring.dag.budget.abandoned += ring.dag.size() - size;
        })
    }

    fn grows_too_fast(&mut self, ring: &Ring, cubes: &[CubeRecord], layered: &Layered) -> bool {
        let probes = [(&mut self.growth, ALWAYS_SMALL), (&mut self.beginning, limits::W_BITS as f64)];
        probes.into_iter().any(|(growth, small)| {
            let table = growth.of(&ring.dag, &self.functions, layered.layers.largest);
            let most = table.times(table).times(Tower::of(CONSTANT_FACTORS)).max(Tower::of(small));
            cubes.iter().any(|cube| growth.of(&ring.dag, &self.functions, cube.pack).log2() > most)
        })
    }

    fn keep(&mut self, Layered { value, layers, names }: Layered) -> (TermId, Made) {
        self.names.extend(names);
        (value, Made::Layers(layers))
    }

    fn choose(&mut self, ring: &mut Ring, aggregate: &Aggregate) -> Result<(TermId, Made)> {
        let source = &aggregate.source;
        let has_with = source.side.is_some() || source.width.is_some() || source.nonnegative;
        let as_cube = |(value, cubes), cause| (value, Made::Cubes { cubes, cause });
        if self.method == Method::Cube || (self.method == Method::Auto && has_with) {
            return self.cube(ring, aggregate).map(|cube| as_cube(cube, None));
        }
        // The cube comes first, so that where it is kept, its term is what `--method cube` gives.
        let is_nested = is_nested(&ring.dag, aggregate);
        let competes = self.method == Method::Auto && !is_nested;
        let cube = competes.then(|| self.attempt(ring, |this, ring| this.cube(ring, aggregate)));
        if let Some(Err(error)) =
            cube.as_ref().filter(|cube| cube.as_ref().is_err_and(|error| error.kind != ErrorKind::Limit))
        {
            return Err(error.clone());
        }
        let mut layered = self.attempt(ring, |this, ring| layers::lower(ring, this, aggregate, false));
        // A cube around a count takes long to expand and can never be evaluated, so even long axes are better.
        if is_nested && matches!(layered, Err(Failure::NoTable { .. })) {
            layered = self.attempt(ring, |this, ring| layers::lower(ring, this, aggregate, true));
        }
        match (layered, cube) {
            (Ok(layered), Some(Ok(cube))) if !self.grows_too_fast(ring, &cube.1, &layered) => Ok(as_cube(cube, None)),
            (Ok(layered), _) => Ok(self.keep(layered)),
            (Err(failure), cube) => {
                let cause = match failure {
                    Failure::NoTable { what, span } => (format!("no table is known for {what}"), span),
                    Failure::Error(error) => (error.message, error.span.unwrap_or(source.span)),
                };
                match cube.unwrap_or_else(|| self.attempt(ring, |this, ring| this.cube(ring, aggregate))) {
                    // Such tables cannot be evaluated either, but their term is short enough to print.
                    Err(error) if error.kind == ErrorKind::Limit && !is_nested => {
                        layers::lower(ring, self, aggregate, true).map(|layered| self.keep(layered)).or(Err(error))
                    }
                    cube => cube.map(|cube| as_cube(cube, Some(cause))),
                }
            }
        }
    }

    pub(super) fn aggregate(&mut self, ring: &mut Ring, aggregate: &Aggregate) -> Result<TermId> {
        // Inside a cube, a count is a part of that cube.
        if aggregate.level > 1 || !aggregate.is_stated {
            return Ok(self.cube(ring, aggregate)?.0);
        }
        let (value, made) = self.choose(ring, aggregate)?;
        let captures = aggregate.captures.iter().map(|&(slot, term)| Ok((slot, self.close(ring, term)?)));
        let captures = captures.collect::<Result<_>>()?;
        self.current_counts.push(CountRecord {
            item: aggregate.item,
            source: aggregate.source.clone(),
            purpose: aggregate.purpose,
            may_be_undefined: aggregate.may_be_undefined,
            is_nested: is_nested(&ring.dag, aggregate),
            captures,
            value,
            made,
        });
        Ok(value)
    }
}

impl layers::Source for Lowering<'_> {
    fn aggregate(&self, id: usize) -> Rc<Aggregate> {
        self.core.aggregate(id)
    }

    fn sequence(&self, term: TermId) -> Option<Rc<Sequence>> {
        self.core.sequences.get(&term).cloned()
    }

    fn close(&mut self, ring: &mut Ring, term: TermId) -> Result<TermId> {
        Lowering::close(self, ring, term)
    }

    fn library_term(&mut self, ring: &mut Ring, name: &str, arguments: &[TermId]) -> Result<TermId> {
        Lowering::library_term(self, ring, name, arguments)
    }

    fn style(&self) -> super::Style {
        self.style
    }

    fn growth(&mut self, ring: &Ring, term: TermId) -> Tower {
        self.growth.of(&ring.dag, &self.functions, term)
    }
}
