//! Checks a `def`: each count by its term or else by its witnesses, and then the formula around the counts.

use super::formulas::{check_formula_calls, differs};
use super::relation::check_traced_calls;
use super::{Context, Report};
use crate::direct::{Direct, Value, if_defined};
use crate::error::{Diagnostic, ErrorKind, Result, Span, call_text, plural};
use crate::eval::{Exact, Machine, Semantics, Settings, Shared, refute_claims};
use crate::limits;
use crate::lower::{CountRecord, Lowered};
use crate::number::{Domain, Int, Native, Prim, SizeLimit};
use crate::term::layers::Layers;
use crate::term::{Claims, Cube, Function, FunctionId, Guard, Shape, TermId, Terms};
use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

pub type Variables = FxHashMap<TermId, Shared<Numbers>>;
type Numbers = Exact<Native>;

/// Exact evaluation of one function, in which what is checked apart is not evaluated again.
pub struct CountByCount<'m> {
    exact: Numbers,
    direct: Direct<'m>,
    /// The number of solutions of each W that has been checked.
    solutions: FxHashMap<TermId, Native>,
    /// The calls that `direct` answered, which are still to be checked.
    calls: Vec<(FunctionId, Vec<Native>)>,
    /// The functions that were too large for `direct`, and were taken by their terms.
    unchecked: BTreeSet<String>,
}

impl Semantics for CountByCount<'_> {
    type Value = Native;

    fn constant(value: &BigInt) -> Native {
        Numbers::constant(value)
    }
    fn bytes(value: &Native) -> u64 {
        Numbers::bytes(value)
    }
    fn describe(value: &Native) -> String {
        Numbers::describe(value)
    }
    fn reserve(&self, bytes: u64) -> Result<()> {
        self.exact.reserve(bytes)
    }
    fn admits(domain: Domain, value: &Native) -> bool {
        Numbers::admits(domain, value)
    }
    fn apply(&mut self, prim: Prim, operands: &[&Native]) -> Result<Native> {
        self.exact.apply(prim, operands)
    }
    fn power_mod(&mut self, base: &Native, exponent: &Native, modulus: &Native) -> Result<Native> {
        self.exact.power_mod(base, exponent, modulus)
    }

    fn pack(&mut self, term: TermId, shape: &Shape, cube: &Cube<Native>, weighs: bool) -> Result<Option<Native>> {
        let Some(solutions) = self.solutions.get(&term).filter(|_| weighs).cloned() else {
            return self.exact.pack(term, shape, cube, weighs);
        };
        // hw(W) = u * (cells + solutions).
        let cells = cube.sides.iter().try_fold(Native::of(1), |cells, side| self.apply(Prim::Mul, &[&cells, side]))?;
        self.apply(Prim::Mul, &[&cube.width, &cells.plus(&solutions)]).map(Some)
    }

    fn admit_tables(&mut self, id: usize, span: Span, has_recipes: bool, sizes: &[&Native]) -> Result<()> {
        self.exact.admit_tables(id, span, has_recipes, sizes)
    }

    fn streams(&self) -> bool {
        self.exact.streams()
    }

    fn fold(&mut self, layers: &Layers, table: usize, entries: &[&Native]) -> Result<Option<Native>> {
        self.exact.fold(layers, table, entries)
    }

    fn scaled_progression(&mut self, r: u32, factor: &Native, q: &Native, t: &Native) -> Result<Native> {
        self.exact.scaled_progression(r, factor, q, t)
    }

    fn verify(&mut self, shape: &Shape, cube: &Cube<Native>) -> Result<()> {
        self.exact.verify(shape, cube)
    }

    fn intercept(&mut self, function: &Function, arguments: &[&Native]) -> Option<Result<Native>> {
        let call = (function.id, arguments.iter().copied().cloned().collect::<Vec<_>>());
        let value = self.direct.evaluate(function.id, &call.1);
        if value.as_ref().is_err_and(|error| error.kind == ErrorKind::Limit) {
            self.unchecked.insert(function.name.clone());
            return None;
        }
        if self.calls.last() != Some(&call) {
            self.calls.push(call);
        }
        Some(value)
    }
}

pub struct Checker<'c> {
    pub context: Context<'c>,
    pub terms: &'c Terms,
    lowered: &'c Lowered,
    pub machine: Machine<'c, CountByCount<'c>>,
    pub direct: Direct<'c>,
    /// The call that is being checked, for messages.
    pub subject: String,
    report: Report,
    evaluated: usize,
    /// Whether a hand-made formula was taken by its meaning.
    has_assumed: bool,
    /// The calls that have been checked by their terms, or given up.
    done: FxHashSet<(FunctionId, Vec<Native>)>,
}

impl Checker<'_> {
    pub fn values(&mut self, guards: &[Guard], roots: &[TermId], variables: &Variables) -> Result<Vec<Native>> {
        let values = self.machine.run(&self.machine.plan(guards, roots), variables)?;
        Ok(values.into_iter().map(|value| Rc::unwrap_or_clone(value).into_inner()).collect())
    }

    fn mismatch(&self, term: &Native, direct: &Native) -> Diagnostic {
        Diagnostic::refuted(format!(
            "in {}, the term gives {} and enumeration gives {}",
            self.subject,
            term.brief(),
            direct.brief()
        ))
        .hint("if the count calls a `rel`, check that one: its equations may not say what it means")
    }

    fn function(&mut self, id: FunctionId, arguments: &[Native]) -> Result<Native> {
        let function = self.terms.function(id);
        self.subject = call_text(&function.name, &arguments.iter().map(Int::brief).collect::<Vec<_>>());
        self.direct.bind(function.id, &arguments.iter().cloned().map(Value::from).collect::<Vec<_>>())?;
        let variables: Variables =
            function.parameters.iter().copied().zip(arguments.iter().cloned().map(Numbers::share)).collect();
        self.machine.semantics.solutions.clear();
        for &pack in &function.claims {
            self.claims(pack, &variables)?;
        }
        let expected = self.direct.evaluate(function.id, arguments)?;
        for count in self.lowered.counts_of(function) {
            self.count(count, &variables).map_err(|error| error.at(count.source.span))?;
        }
        let value = self.values(&function.guards, &[function.body], &variables)?.remove(0);
        match &self.context.module.items[id].formula {
            _ if value == expected => Ok(value),
            Some(formula) => Err(differs(&self.subject, &value, &expected).at(formula.span)),
            None => Err(self.mismatch(&value, &expected)),
        }
    }

    /// That needs no W, so it is done whichever way the count is checked.
    fn claims(&mut self, pack: TermId, variables: &Variables) -> Result<()> {
        let shape = self.terms.dag.shape(pack).expect("a cube has a W");
        if shape.claims == Claims::default() {
            return Ok(());
        }
        let settings = self.context.settings;
        let verified = self
            .values(&[], &self.terms.dag.operands(pack), variables)
            .and_then(|entries| Numbers::new(settings.clone()).verify(shape, &shape.fill(entries)));
        let reason = match verified {
            Ok(()) if settings.verifies_claims => return Ok(()),
            Ok(()) => "--unchecked takes them on trust".to_owned(),
            Err(error) if error.kind == ErrorKind::Limit => error.message,
            Err(error) => return Err(error.hint(format!("in {}", self.subject))),
        };
        self.report.leave_undone(format!("{}: the claims after `with` were not verified: {reason}", self.subject));
        Ok(())
    }

    /// The value of the last function. Each call that it makes is checked in turn.
    fn all_functions(&mut self, arguments: &[Native]) -> Result<Native> {
        self.done.insert((self.terms.main().id, arguments.to_vec()));
        let value = self.function(self.terms.main().id, arguments)?;
        let mut by_meaning = BTreeSet::new();
        while let Some(call) = self.machine.semantics.calls.pop() {
            if self.done.insert(call.clone()) {
                let (item, before) = (
                    &self.context.module.items[call.0],
                    (self.machine.semantics.calls.len(), self.machine.semantics.unchecked.clone()),
                );
                match self.function(call.0, &call.1) {
                    Err(error) if error.kind == ErrorKind::Limit && item.formula.is_some() => {
                        self.machine.semantics.calls.truncate(before.0);
                        self.machine.semantics.unchecked = before.1;
                        by_meaning.insert(item.name.clone());
                    }
                    checked => drop(checked?),
                }
            }
        }
        self.has_assumed = !by_meaning.is_empty();
        for name in by_meaning {
            self.report.leave_undone(format!("`{name}` was taken by its meaning where its formula is too large; check it by itself at small arguments"));
        }
        for name in std::mem::take(&mut self.machine.semantics.unchecked) {
            self.report
                .leave_undone(format!("`{name}` was taken by its term, since its meaning is too large to enumerate"));
        }
        Ok(value)
    }

    fn count(&mut self, count: &CountRecord, variables: &Variables) -> Result<()> {
        let captured: Vec<TermId> = count.captures.iter().map(|&(_, term)| term).collect();
        let mut assignment = vec![Value::UNSET; self.context.module.items[count.item].slots.len()];
        for (&(slot, _), value) in count.captures.iter().zip(self.values(&[], &captured, variables)?) {
            assignment[slot] = value.into();
        }
        // A part of another form has no meaning of its own in the source. The value of the whole definition vouches for it.
        let expected = match count.purpose {
            Some(_) => None,
            None if count.may_be_undefined => if_defined(self.direct.total(&count.source, &mut assignment))?,
            None => Some(self.direct.total(&count.source, &mut assignment)?),
        };
        if let Some(layers) = count.layers() {
            let sizes = self.values(&[], &layers.sizes(), variables)?;
            self.machine
                .semantics
                .admit_tables(layers.id, layers.span, layers.recipes.is_some(), &sizes.iter().collect::<Vec<_>>())
                .map_err(|error| Diagnostic {
                    message: format!("{} is not checked: {}", self.subject, error.message),
                    ..error
                })?;
            self.evaluated += 1;
        }
        for system in count.cubes() {
            self.claims(system.pack, variables)?;
            let solutions = match self.values(&[], &[system.solutions], variables) {
                Ok(mut values) => {
                    self.evaluated += 1;
                    values.remove(0)
                }
                Err(error) if error.kind == ErrorKind::Limit && expected.is_none() => {
                    return Err(Diagnostic {
                        message: format!("{} is not checked: {}", self.subject, error.message),
                        ..error
                    });
                }
                Err(error) if error.kind == ErrorKind::Limit => {
                    self.report.by_term = false;
                    let (solutions, finding) =
                        self.by_witnesses(count, system, &mut assignment, variables).map_err(|error| {
                            match error.kind {
                                ErrorKind::Limit => Diagnostic {
                                    message: format!("{} is not checked: {}", self.subject, error.message),
                                    ..error
                                }
                                .hint("the term is too large to evaluate, and so are its witnesses or their bounds"),
                                _ => error,
                            }
                        })?;
                    self.report.leave_undone(format!("{}: {finding}", self.subject));
                    solutions
                }
                Err(error) => return Err(error),
            };
            self.machine.semantics.solutions.insert(system.pack, solutions);
        }
        let Some(expected) = expected else { return Ok(()) };
        let value = self.values(&[], &[count.value], variables)?.remove(0);
        if value == expected { Ok(()) } else { Err(self.mismatch(&value, &expected)) }
    }
}

pub fn check_definition(context: Context, lowered: &Lowered, arguments: &[Native]) -> Result<Report> {
    let (settings, terms) = (context.settings, &lowered.terms);
    // A witness that takes longer than this to compute is out of reach anyway.
    let mut exact = Exact::new(Settings { verifies_claims: false, ..settings.clone() });
    exact.longest = limits::DIRECT_BITS;
    let semantics = CountByCount {
        exact,
        direct: context.direct(),
        solutions: Default::default(),
        calls: Vec::new(),
        unchecked: BTreeSet::new(),
    };
    let (machine, report) = (Machine::new(terms, semantics), Report { by_term: true, ..Report::default() });
    let direct = context.tracing_direct();
    let mut checker = Checker {
        context,
        terms,
        lowered,
        machine,
        direct,
        subject: String::new(),
        report,
        evaluated: 0,
        has_assumed: false,
        done: FxHashSet::default(),
    };

    let value = checker.all_functions(arguments);
    let Checker { mut report, evaluated, mut direct, has_assumed, done, .. } = checker;
    // A claim or a relation can be refuted where its count is out of reach.
    if value.as_ref().is_err_and(|error| error.kind == ErrorKind::Limit) {
        refute_claims(terms, arguments, settings)?;
    }
    if !value.as_ref().is_err_and(|error| error.kind != ErrorKind::Limit) {
        let checked = done.into_iter().map(|(id, own)| (id, own.into_iter().map(Value::from).collect())).collect();
        check_formula_calls(context, &mut direct, (terms.main().id, arguments), &checked, &mut report)?;
        check_traced_calls(context, direct, &mut report)?;
    }
    let summary = match (report.by_term, evaluated) {
        (true, _) if has_assumed => {
            "the term was not evaluated whole, but agrees with the definition by its lemmas".to_owned()
        }
        (true, _) if context.module.items[terms.main().id].formula.is_some() => {
            "the formula agrees with its meaning".to_owned()
        }
        (true, 0) => "the term agrees with direct evaluation".to_owned(),
        (true, _) => "the term agrees with enumeration".to_owned(),
        (false, 0) => {
            "checked by witnesses; W is too large, so the term was not evaluated and the value is from enumeration"
                .to_owned()
        }
        (false, _) => format!(
            "checked by witnesses where W is too large, and by its term for {}; the value is from enumeration",
            plural(evaluated, "count")
        ),
    };
    report.findings.insert(0, summary);
    report.by_term &= !has_assumed;
    if terms.functions().iter().any(|function| context.module.items[function.id].json.is_some()) {
        report.leave_undone("a JSON term holds no definition, so there is no count to compare it with".into());
    }
    let value = value?;
    SizeLimit::within(settings.max_memory).fit(value.bit_length() as f64 * 1.5)?;
    Ok(Report { value: Some(value.to_string()), ..report })
}
