//! The traversal that the passes share.

use super::Passes;
use crate::error::Result;
use crate::lower::{Lowering, Method, Style};
use crate::number::Prim;
use crate::poly::Ring;
use crate::syntax::ast::Module;
use crate::term::layers::Layers;
use crate::term::{Claims, Dag, Function, FunctionId, Guard, Op, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// The library is read only when a pure term is first asked for.
static NO_SOURCE: Module = Module { items: Vec::new() };

/// The images of the terms of one function, for one list of arguments.
pub type Images = FxHashMap<TermId, TermId>;

pub struct Rewriter<'t> {
    pub lowered: &'t Terms,
    pub passes: Passes,
    pub ring: Ring,
    pub library: Lowering<'static>,
    /// Terms whose variables stay as they are.
    pub images: Images,
    pub calls: FxHashMap<(FunctionId, Vec<TermId>), TermId>,
    /// The guards of the function and of its inlined calls, in the order of evaluation.
    guards: Vec<Guard>,
    claims: Vec<TermId>,
    layers: Vec<Layers>,
    pub packs: FxHashMap<TermId, TermId>,
    pub names: FxHashMap<TermId, String>,
}

impl<'t> Rewriter<'t> {
    pub fn new(lowered: &'t Terms, passes: Passes) -> Self {
        let style = if lowered.is_short { Style::ShortPure } else { Style::Plain };
        let (mut ring, library) = (Ring::on(lowered.dag.clone()), Lowering::new(&NO_SOURCE, Method::Cube, style));
        ring.dag.keeps_powers |= lowered.is_short;
        let (images, calls, guards, claims, layers, packs, names) = Default::default();
        Rewriter { lowered, passes, ring, library, images, calls, guards, claims, layers, packs, names }
    }

    pub fn dag(&mut self) -> &mut Dag {
        &mut self.ring.dag
    }

    pub fn into_terms(self, functions: Vec<Function>) -> Terms {
        let mut terms = Terms::new(self.ring.dag, functions);
        (terms.packs, terms.names, terms.is_short) = (self.packs, self.names, self.lowered.is_short);
        terms
    }

    pub fn function(&mut self, function: &Function) -> Result<Function> {
        (self.images, self.guards, self.claims, self.layers) = Default::default();
        let body = self.whole(function, &mut None)?;
        let (mut guards, mut seen) = (std::mem::take(&mut self.guards), FxHashSet::default());
        guards.retain(|guard| {
            !seen.contains(&(guard.term, guard.domain, false))
                && seen.insert((guard.term, guard.domain, guard.is_claimed))
        });
        Ok(Function {
            guards,
            body,
            claims: std::mem::take(&mut self.claims),
            layers: std::mem::take(&mut self.layers),
            ..function.clone()
        })
    }

    /// Rewrites a function's guards and claims into those of the current one, and returns its body. `arguments` has the
    /// images of an inlined function's parameters; without it the variables stay.
    pub fn whole(&mut self, function: &Function, arguments: &mut Option<Images>) -> Result<TermId> {
        function.guards.iter().try_for_each(|guard| self.guard(guard, arguments))?;
        for &pack in &function.claims {
            let entries = self.dag().operands(pack).into_iter().map(|entry| self.rewrite_in(entry, arguments));
            let entries = entries.collect::<Result<Vec<_>>>()?;
            self.claims.push(self.ring.dag.rebuild(pack, &entries));
        }
        let body = self.rewrite_in(function.body, arguments)?;
        let is_kept = !self.passes.inlines || (self.lowered.is_short && !self.passes.is_pure);
        for mut layers in function.layers.iter().filter(|_| is_kept).cloned().collect::<Vec<_>>() {
            layers.is_inlined = arguments.is_some();
            for term in layers.terms_mut() {
                *term = self.rewrite_in(*term, arguments)?;
            }
            self.layers.push(layers);
        }
        Ok(body)
    }

    pub fn rewrite(&mut self, root: TermId) -> Result<TermId> {
        self.rewrite_in(root, &mut None)
    }

    fn guard(&mut self, guard: &Guard, arguments: &mut Option<Images>) -> Result<()> {
        let term = self.rewrite_in(guard.term, arguments)?;
        let is_parameter_domain = guard.is_parameter_domain && arguments.is_none();
        if guard
            .domain
            .map_or(!self.passes.inlines, |domain| is_parameter_domain || !self.dag().surely_in(term, domain))
        {
            // A built-in's pure term need not fail where the built-in does.
            let survives = |operation: &TermId| {
                !self.passes.is_pure || self.lowered.dag.prim(*operation).is_some_and(Prim::is_pure)
            };
            let operation =
                guard.operation.filter(survives).map(|kept| self.rewrite_in(kept, arguments)).transpose()?;
            let operation = operation.filter(|&kept| kept == term || self.ring.dag.operands(kept).contains(&term));
            let fraction = guard
                .fraction
                .filter(|_| !self.passes.is_pure)
                .map(|[a, b]| Ok([self.rewrite_in(a, arguments)?, self.rewrite_in(b, arguments)?]));
            let fraction = fraction.transpose()?;
            self.guards.push(Guard { term, operation, is_parameter_domain, fraction, ..guard.clone() });
        }
        Ok(())
    }

    fn rewrite_in(&mut self, root: TermId, arguments: &mut Option<Images>) -> Result<TermId> {
        self.dag().descend()?;
        let (dag, done) = (&self.ring.dag, arguments.as_ref().unwrap_or(&self.images));
        let inputs = |term| if done.contains_key(&term) { Vec::new() } else { dag.operands(term) };
        for term in Dag::walk(&[root], &mut Default::default(), inputs) {
            let done = arguments.as_ref().unwrap_or(&self.images);
            if !done.contains_key(&term) {
                let operands: Vec<TermId> = self.ring.dag.operands(term).iter().map(|operand| done[operand]).collect();
                let rebuilt = self.dag().rebuild(term, &operands);
                // That W is positive allows a shorter `hw`.
                if self.lowered.is_short && self.lowered.packs.contains_key(&term) && !self.ring.dag.is_leaf(rebuilt) {
                    self.ring.dag.record_range(rebuilt, self.lowered.dag.range(term));
                }
                let image = self.replace(rebuilt)?;
                if let Some(name) = self.lowered.names.get(&term) {
                    self.names.entry(image).or_insert_with(|| name.clone());
                }
                arguments.as_mut().unwrap_or(&mut self.images).insert(term, image);
                if let Some(&pack) = self.lowered.packs.get(&term).filter(|_| !self.passes.is_pure) {
                    let entries = self.dag().operands(pack).into_iter().map(|entry| self.rewrite_in(entry, arguments));
                    let entries = entries.collect::<Result<Vec<_>>>()?;
                    let pack = self.dag().rebuild(pack, &entries);
                    Terms::note_pack(&self.ring.dag, &mut self.packs, image, pack);
                }
            }
        }
        self.dag().budget.ascend();
        Ok(arguments.as_ref().unwrap_or(&self.images)[&root])
    }

    /// Replaces one node whose operands are final.
    fn replace(&mut self, term: TermId) -> Result<TermId> {
        if let Some(&image) = self.images.get(&term) {
            return Ok(image);
        }
        self.dag().check_size()?;
        let operands = self.dag().operands(term);
        let op = self.dag().op(term).clone();
        if matches!(&op, Op::Pack(shape) if shape.claims != Claims::default()) {
            self.claims.push(term);
        }
        let image = match op {
            Op::Known(_) => operands[0],
            Op::Call(function) if self.passes.inlines => self.inline(function, operands)?,
            Op::Pack(ref shape) if self.passes.writes_out_w => self.write_out_w(term, &shape.fill(operands))?,
            Op::Prim(Prim::G(r)) if self.passes.writes_out_g => self.write_out_g(r, operands[0], operands[1])?,
            Op::Prim(prim) if self.passes.is_pure && !prim.is_pure() => self.pure_term(prim, &operands)?,
            Op::Const(_) | Op::Var(..) | Op::Prim(_) | Op::Call(_) | Op::Pack(_) => term,
            Op::Aggregate(_) => unreachable!("lowering leaves no aggregate"),
        };
        // What was known of the node's size stays true, and spares the image's users a `max`.
        if matches!(op, Op::Prim(_) | Op::Pack(_)) && !self.dag().is_leaf(image) {
            let range = self.dag().range(term);
            self.dag().record_range(image, range);
        }
        self.images.extend([(term, image), (image, image)]);
        Ok(image)
    }
}
