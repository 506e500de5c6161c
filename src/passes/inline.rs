//! Puts a function's body in the place of a call. Its guards become the caller's.

use super::rewriter::{Images, Rewriter};
use crate::error::Result;
use crate::term::{Dag, Function, FunctionId, Guard, Op, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

impl Rewriter<'_> {
    pub fn inline(&mut self, id: FunctionId, arguments: Vec<TermId>) -> Result<TermId> {
        let key = (id, arguments);
        if let Some(&body) = self.calls.get(&key) {
            return Ok(body);
        }
        self.ring.spend(2)?;
        let function = self.lowered.function(id);
        let images = function.parameters.iter().copied().zip(key.1.iter().copied()).collect();
        let body = self.whole(function, &mut Some(images))?;
        // A short term is one graph, in which the source's names for its parts are kept.
        if self.lowered.is_short && key.1 == self.lowered.main().parameters {
            self.names.entry(body).or_insert_with(|| function.name.clone());
        }
        self.calls.insert(key, body);
        Ok(body)
    }
}

/// The last function of finished terms, with each call replaced by the callee's body and nothing folded. So it has the
/// operations that a reader of the printed functions would count.
pub fn as_one_graph(finished: &Terms) -> Result<Terms> {
    let mut copy = Copy { from: finished, dag: Dag::default(), bodies: Default::default(), names: Default::default() };
    let main = finished.main();
    let variable = |&parameter: &TermId| copy.dag.copy(&finished.dag, parameter, &[]);
    let parameters: Vec<TermId> = main.parameters.iter().map(variable).collect();
    let mut whole = Function { parameters, guards: Vec::new(), claims: Vec::new(), layers: Vec::new(), ..main.clone() };
    whole.body = copy.call(main, whole.parameters.clone(), &mut whole)?;
    let mut seen = FxHashSet::default();
    whole.guards.retain(|guard| seen.insert((guard.term, guard.domain, guard.is_claimed)));
    let mut terms = Terms::new(copy.dag, vec![whole]);
    (terms.names, terms.is_short) = (copy.names, finished.is_short);
    Ok(terms)
}

struct Copy<'c> {
    from: &'c Terms,
    dag: Dag,
    bodies: FxHashMap<(FunctionId, Vec<TermId>), TermId>,
    names: FxHashMap<TermId, String>,
}

impl Copy<'_> {
    /// The value of a call. Its guards and claims are added to those of `whole`.
    fn call(&mut self, function: &Function, arguments: Vec<TermId>, whole: &mut Function) -> Result<TermId> {
        if let Some(&body) = self.bodies.get(&(function.id, arguments.clone())) {
            return Ok(body);
        }
        self.dag.descend()?;
        let is_main = function.id == whole.id;
        let mut images: Images = function.parameters.iter().copied().zip(arguments.iter().copied()).collect();
        for guard in function.guards.iter().filter(|guard| guard.domain.is_some()) {
            let (term, is_parameter_domain) =
                (self.image(guard.term, &mut images, whole)?, is_main && guard.is_parameter_domain);
            if is_parameter_domain || !guard.domain.is_some_and(|domain| self.dag.surely_in(term, domain)) {
                whole.guards.push(Guard {
                    term,
                    is_parameter_domain,
                    operation: None,
                    fraction: None,
                    ..guard.clone()
                });
            }
        }
        for &root in function.guards.iter().map(|guard| &guard.term).chain(&function.claims) {
            let image = self.image(root, &mut images, whole)?;
            whole.claims.extend(self.dag.shape(image).map(|_| image));
        }
        let body = self.image(function.body, &mut images, whole)?;
        self.bodies.insert((function.id, arguments), body);
        self.dag.budget.ascend();
        Ok(body)
    }

    fn image(&mut self, root: TermId, images: &mut Images, whole: &mut Function) -> Result<TermId> {
        let from = self.from;
        let inputs = |term| if images.contains_key(&term) { Vec::new() } else { from.dag.operands(term) };
        for term in Dag::walk(&[root], &mut Default::default(), inputs) {
            if !images.contains_key(&term) {
                self.dag.check_size()?;
                let operands: Vec<TermId> = from.dag.operands(term).iter().map(|operand| images[operand]).collect();
                let image = if let Op::Call(id) = *from.dag.op(term) {
                    self.call(from.function(id), operands, whole)?
                } else {
                    self.dag.copy(&from.dag, term, &operands)
                };
                if let Some(name) = from.names.get(&term) {
                    self.names.entry(image).or_insert_with(|| name.clone());
                }
                images.insert(term, image);
            }
        }
        Ok(images[&root])
    }
}
