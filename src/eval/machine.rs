//! Walks a term node by node, and frees each value after its last use. What a value is, is up to the [`Semantics`].

use super::plan::{Action, Plan, Plans, Step};
use crate::error::{Diagnostic, Result, Span, negative_w};
use crate::limits;
use crate::memory::Counted;
use crate::number::{Domain, Prim};
use crate::term::layers::Layers;
use crate::term::{Cube, Function, FunctionId, Guard, Op, Part, Residue, Shape, TermId, Terms};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::rc::Rc;
use std::sync::Arc;

pub trait Semantics {
    type Value: Clone + Eq + Hash;

    fn constant(value: &BigInt) -> Self::Value;
    fn bytes(value: &Self::Value) -> u64;
    fn describe(value: &Self::Value) -> String;
    /// Refuses to go on unless so many more bytes fit the memory limit.
    fn reserve(&self, bytes: u64) -> Result<()>;
    /// False only if the value is surely outside the domain.
    fn admits(domain: Domain, value: &Self::Value) -> bool;
    fn apply(&mut self, prim: Prim, operands: &[&Self::Value]) -> Result<Self::Value>;
    fn power_mod(&mut self, base: &Self::Value, exponent: &Self::Value, modulus: &Self::Value) -> Result<Self::Value>;
    /// W, or with `weighs` its Hamming weight. None leaves it to be evaluated node by node.
    fn pack(
        &mut self,
        term: TermId,
        shape: &Shape,
        cube: &Cube<Self::Value>,
        weighs: bool,
    ) -> Result<Option<Self::Value>>;
    /// Verifies the claims of a W that is not evaluated.
    fn verify(&mut self, shape: &Shape, cube: &Cube<Self::Value>) -> Result<()>;

    /// Refuses layers that are too large. The first size is that of the largest table.
    fn admit_tables(&mut self, id: usize, span: Span, has_recipes: bool, sizes: &[&Self::Value]) -> Result<()>;
    /// Whether [`Semantics::fold`] is to be tried.
    fn streams(&self) -> bool;
    /// A table of one cell, from the entries of its layers. None leaves it to be evaluated node by node.
    fn fold(&mut self, layers: &Layers, table: usize, entries: &[&Self::Value]) -> Result<Option<Self::Value>>;

    /// `factor * G_r(q, t)`.
    fn scaled_progression(
        &mut self,
        r: u32,
        factor: &Self::Value,
        q: &Self::Value,
        t: &Self::Value,
    ) -> Result<Self::Value> {
        let progression = self.apply(Prim::G(r), &[q, t])?;
        self.apply(Prim::Mul, &[factor, &progression])
    }

    fn share(value: Self::Value) -> Shared<Self> {
        let bytes = Self::bytes(&value);
        Rc::new(Counted::new(value, bytes))
    }

    /// A value to use for a call, in place of evaluating the function.
    fn intercept(&mut self, _function: &Function, _arguments: &[&Self::Value]) -> Option<Result<Self::Value>> {
        None
    }
}

pub type Shared<S> = Rc<Counted<<S as Semantics>::Value>>;

type Values<S> = FxHashMap<TermId, Shared<S>>;
type Call<S> = (FunctionId, Vec<Shared<S>>);

/// What a remembered call takes beside its numbers.
const CALL_BYTES: u64 = 160;

pub struct Machine<'t, S: Semantics> {
    terms: &'t Terms,
    pub semantics: S,
    plans: Arc<Plans>,
    results: FxHashMap<Call<S>, Counted<Shared<S>>>,
    depth: usize,
}

impl<'t, S: Semantics> Machine<'t, S> {
    pub fn new(terms: &'t Terms, semantics: S) -> Self {
        Machine::with_plans(terms, Arc::default(), semantics)
    }

    /// The plans are those of these terms.
    pub fn with_plans(terms: &'t Terms, plans: Arc<Plans>, semantics: S) -> Self {
        Machine { terms, semantics, plans, results: Default::default(), depth: 0 }
    }

    pub fn plan(&self, guards: &[Guard], roots: &[TermId]) -> Plan {
        self.plans.of_parts(self.terms, guards, roots, self.semantics.streams())
    }

    /// A W or a sum of layers, node by node. The step's inputs are its entries.
    fn open(&mut self, whole: TermId, step: &Step, values: &Values<S>, variables: &Values<S>) -> Result<Shared<S>> {
        let mut given = variables.clone();
        given.extend(step.inputs.iter().map(|entry| (*entry, values[entry].clone())));
        let plan = self.plans.opening(self.terms, whole, &step.inputs, self.semantics.streams());
        Ok(self.run(&plan, &given)?.remove(0))
    }

    /// The value of the last function.
    pub fn run_main(&mut self, arguments: impl Iterator<Item = S::Value>) -> Result<S::Value> {
        let main = self.terms.main();
        let variables = main.parameters.iter().copied().zip(arguments.map(S::share)).collect();
        let plan = self.plans.of_function(self.terms, main, self.semantics.streams());
        let value = self.run(&plan, &variables)?.remove(0);
        self.results.clear();
        Ok(Rc::unwrap_or_clone(value).into_inner())
    }

    /// The values of the plan's roots.
    pub fn run(&mut self, plan: &Plan, variables: &Values<S>) -> Result<Vec<Shared<S>>> {
        let mut values = Values::<S>::with_capacity_and_hasher(plan.steps.len().min(14), Default::default());
        for step in &plan.steps {
            if let Some(value) = self.step(step, &values, variables)? {
                values.insert(step.term, value);
            }
            step.frees.iter().for_each(|input| drop(values.remove(input)));
        }
        Ok(plan.roots.iter().map(|root| values[root].clone()).collect())
    }

    fn step(&mut self, step: &Step, values: &Values<S>, variables: &Values<S>) -> Result<Option<Shared<S>>> {
        // Most steps have two inputs, and need no list on the heap.
        let inputs: &[&S::Value] = match step.inputs.as_slice() {
            [a, b] => &[&values[a], &values[b]],
            inputs => &inputs.iter().map(|input| &**values[input]).collect::<Vec<_>>(),
        };
        let value = match &step.action {
            Action::Test(guard) if guard.domain.is_some_and(|domain| !S::admits(domain, inputs[0])) => {
                let shown = guard.fraction.and_then(|parts| self.show_fraction(parts, variables).ok());
                return Err(shown.unwrap_or_else(|| Diagnostic::undefined(guard.complaint.clone())).at(guard.span));
            }
            Action::Test(_) => return Ok(None),
            Action::Verify => {
                let (shape, cube) = self.cube(step.term, inputs)?;
                return self.semantics.verify(shape, &cube).map(|()| None);
            }
            Action::Admit(id, span, has_recipes) => {
                return self
                    .semantics
                    .admit_tables(*id, *span, *has_recipes, inputs)
                    .map(|()| None)
                    .map_err(|error| error.at(*span));
            }
            Action::Fold(fold) => {
                let layers = fold.layers(self.terms);
                match self.semantics.fold(layers, fold.table, inputs).map_err(|error| error.at(layers.span))? {
                    Some(total) => total,
                    None => return self.open(step.term, step, values, variables).map(Some),
                }
            }
            Action::Scale(r) => self.semantics.scaled_progression(*r, inputs[0], inputs[1], inputs[2])?,
            Action::Given => return Ok(Some(variables[&step.term].clone())),
            Action::Pack(_) => self.w(step.term, false, step, values, variables)?,
            Action::Weigh(w) => self.w(*w, true, step, values, variables)?,
            Action::Reduce(residue) => self.reduce(residue, values)?,
            Action::Node => match self.terms.dag.op(step.term) {
                Op::Const(value) => S::constant(value),
                Op::Var(..) => return Ok(Some(variables[&step.term].clone())),
                Op::Known(_) => return Ok(Some(values[&step.inputs[0]].clone())),
                Op::Prim(prim) => self.semantics.apply(*prim, inputs)?,
                Op::Call(id) => match self.semantics.intercept(self.terms.function(*id), inputs) {
                    Some(value) => value?,
                    None => {
                        return self
                            .call(*id, step.inputs.iter().map(|input| values[input].clone()).collect())
                            .map(Some);
                    }
                },
                Op::Pack(_) | Op::Aggregate(_) => {
                    unreachable!("a W has its own action, and lowering leaves no aggregate")
                }
            },
        };
        Ok(Some(S::share(value)))
    }

    fn show_fraction(&mut self, parts: [TermId; 2], variables: &Values<S>) -> Result<Diagnostic> {
        let parts = self.run(&self.plan(&[], &parts), variables)?;
        let common = self.apply(Prim::Gcd, &[&parts[0], &parts[1]])?;
        let [above, below] =
            [0, 1].map(|place| self.apply(Prim::Div, &[&parts[place], &common]).map(|part| S::describe(&part)));
        Ok(Diagnostic::fraction(&above?, &below?))
    }

    fn cube(&self, pack: TermId, entries: &[&S::Value]) -> Result<(&'t Shape, Counted<Cube<S::Value>>)> {
        let shape = self.terms.dag.shape(pack).expect("only a W has a cube");
        let bytes = entries.iter().map(|entry| S::bytes(entry)).sum();
        self.semantics.reserve(bytes).map_err(|error| error.at(shape.span))?;
        Ok((shape, Counted::new(shape.fill(entries.iter().map(|&entry| entry.clone())), bytes)))
    }

    /// W, or with `weighs` its Hamming weight. The step's inputs are its entries.
    fn w(
        &mut self,
        w: TermId,
        weighs: bool,
        step: &Step,
        values: &Values<S>,
        variables: &Values<S>,
    ) -> Result<S::Value> {
        let pack = self.terms.pack_of(w).expect("the step is for a W");
        let (shape, cube) = self.cube(pack, &step.inputs.iter().map(|entry| &**values[entry]).collect::<Vec<_>>())?;
        let value = self.semantics.pack(pack, shape, &cube, weighs).and_then(|value| {
            let Some(value) = value else {
                let w = self.open(w, step, values, variables)?;
                return match weighs {
                    true if !S::admits(Domain::AtLeast(0), &w) => Err(negative_w()),
                    true => self.semantics.apply(Prim::Hw, &[&w]),
                    false => Ok(Rc::unwrap_or_clone(w).into_inner()),
                };
            };
            Ok(value)
        });
        value.map_err(|error| error.at(shape.span))
    }

    fn call(&mut self, id: FunctionId, arguments: Vec<Shared<S>>) -> Result<Shared<S>> {
        let key = (id, arguments);
        if let Some(result) = self.results.get(&key) {
            return Ok(Rc::clone(result));
        }
        if self.results.len() >= limits::CALLS || self.depth >= limits::DEPTH {
            return Err(Diagnostic::limit(format!(
                "this takes more than {} calls, or {} inside one another",
                limits::CALLS,
                limits::DEPTH
            )));
        }
        let (terms, function) = (self.terms, self.terms.function(id));
        let plan = self.plans.of_function(terms, function, self.semantics.streams());
        self.depth += 1;
        let outcome = self.run(&plan, &function.parameters.iter().copied().zip(key.1.iter().cloned()).collect());
        self.depth -= 1;
        let result = outcome.map(|mut results| results.remove(0)).map_err(|error| {
            let arguments: Vec<String> = key.1.iter().map(|argument| S::describe(argument)).collect();
            error.within(&function.name, &arguments)
        })?;
        self.semantics.reserve(CALL_BYTES)?;
        self.results.insert(key, Counted::new(result.clone(), CALL_BYTES));
        Ok(result)
    }

    fn reduce(&mut self, residue: &Residue, values: &Values<S>) -> Result<S::Value> {
        let modulus = &values[&residue.modulus];
        let Some(divisor) = residue.divisor.map(|divisor| &values[&divisor]) else {
            return Ok(Rc::unwrap_or_clone(self.reduced(&residue.dividend, modulus, values)?).into_inner());
        };
        let product = self.apply(Prim::Mul, &[divisor, modulus])?;
        let dividend = self.reduced(&residue.dividend, &product, values)?;
        let quotient = self.apply(Prim::Div, &[&dividend, divisor])?;
        self.semantics.apply(Prim::Mod, &[&quotient, modulus])
    }

    fn apply(&mut self, prim: Prim, operands: &[&Shared<S>]) -> Result<Shared<S>> {
        self.semantics.apply(prim, &operands.iter().map(|operand| &****operand).collect::<Vec<_>>()).map(S::share)
    }

    fn reduced(&mut self, part: &Part, modulus: &Shared<S>, values: &Values<S>) -> Result<Shared<S>> {
        // A plain value stays as it is, so that a small negative one does not become as long as the modulus.
        match part {
            Part::Value(term) => Ok(values[term].clone()),
            Part::Power(base, exponent) => {
                let base = self.reduced(base, modulus, values)?;
                self.semantics.power_mod(&base, &values[exponent], modulus).map(S::share)
            }
            Part::Ring(prim, parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|part| self.reduced(part, modulus, values)).collect::<Result<_>>()?;
                let value = self.apply(*prim, &parts.iter().collect::<Vec<_>>())?;
                self.apply(Prim::Mod, &[&value, modulus])
            }
        }
    }
}
