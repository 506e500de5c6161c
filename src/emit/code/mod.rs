//! The targets that are programs. They share the layout and the printing of expressions; a [`Dialect`] has the rest.

mod dialect;
mod expression;
pub mod maple;
pub mod pari;
pub mod python;
pub mod symbolic;
pub mod text;
pub mod wolfram;

use super::listing::{Listing, Routine, variable_name};
use super::naming::{Namer, ascii};
use super::sharing::{is_sum, shared};
use crate::error::{Diagnostic, Result};
use crate::hypercube::ClosedForm;
use crate::number::Prim;
use crate::term::{Dag, FunctionId, Guard, Range, TermId};
use dialect::{Callers, Dialect, Helper, Procedure, Statement};
use expression::{Powers, Printer};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// Nodes of an expression before a part of it is given a name.
const EXPRESSION_NODES: usize = 28;
/// Summands of one statement. Python's compiler recurses along a sum.
const STATEMENT_SUMMANDS: usize = 40;

/// The helpers all begin with `dio`.
fn looks_like_a_helper<D: Dialect>(name: &str) -> bool {
    !D::IS_SOURCE && name.strip_prefix("dio").is_some_and(|rest| rest.starts_with(|c: char| !c.is_lowercase()))
}

/// A free name that is as near as may be to one that is already spelt for the language.
fn take<D: Dialect>(namer: &mut Namer, spelt: &str) -> String {
    let apart = |name: String| if looks_like_a_helper::<D>(&name) { format!("my{name}") } else { name };
    let stem = apart(spelt.to_owned());
    namer.take(&stem, |number| {
        Some(if number == 0 { stem.clone() } else { apart(D::variant(&stem, number)) })
            .filter(|name| !D::may_be_reserved(name))
    })
}

/// No language has a word of the form `s_1`, so the long lists of reserved words need not be searched for each.
fn take_numbered<D: Dialect>(namer: &mut Namer, stem: &str) -> String {
    namer.take(&format!("{stem} numbered"), |number| Some(D::spell(&format!("{stem}_{}", number + 1))))
}

/// The terms that get names, each after its parts.
fn named_terms<D: Dialect>(
    dag: &Dag,
    roots: &[TermId],
    hints: &FxHashMap<TermId, String>,
    powers: Powers,
) -> FxHashSet<TermId> {
    let (order, mut named) = shared(dag, roots, D::IS_SOURCE, hints, |term| powers.parts(dag, term));
    // Nodes, and summands along the left spine, when printed in place.
    let mut sizes: FxHashMap<TermId, (usize, usize)> = FxHashMap::default();
    for term in order {
        let size = |part: &TermId, named: &FxHashSet<TermId>| if named.contains(part) { (1, 1) } else { sizes[part] };
        let mut parts = powers.parts(dag, term);
        let spine = if is_sum(dag, term) && is_sum(dag, parts[0]) { size(&parts.remove(0), &named) } else { (0, 1) };
        parts.sort_by_key(|part| sizes[part].0);
        let total = |named: &FxHashSet<TermId>| 1 + parts.iter().map(|part| size(part, named).0).sum::<usize>();
        for &largest in parts.iter().rev().filter(|part| sizes[part].0 > 3) {
            if total(&named) > EXPRESSION_NODES {
                named.insert(largest);
            }
        }
        let own = (total(&named) + spine.0, spine.1 + 1);
        let is_hinted = hints.contains_key(&term) && !dag.is_leaf(term) && Some(&term) != roots.last();
        if is_hinted || (own.1 >= STATEMENT_SUMMANDS && !D::IS_SOURCE) {
            named.insert(term);
        }
        sizes.insert(term, own);
    }
    named
}

struct Writer<'l, D> {
    dag: &'l Dag,
    hints: &'l FxHashMap<TermId, String>,
    functions: FxHashMap<FunctionId, String>,
    helpers: BTreeSet<&'static Helper>,
    degrees: BTreeSet<u32>,
    powers: Powers,
    dialect: std::marker::PhantomData<D>,
}

impl<D: Dialect> Writer<'_, D> {
    /// The guards and then the body, with each named term assigned before its first use.
    fn procedure(
        &mut self,
        routine: &Routine,
        name: &str,
        globals: &mut Namer,
        prefix: &str,
    ) -> (Procedure, Vec<String>) {
        let dag = self.dag;
        let hidden = routine.hidden_guards(dag);
        // A `.dio` operation fails by itself; in the other languages each domain is tested first.
        let is_printed = |guard: &&Guard| guard.domain.is_some() || hidden.contains(guard);
        let guards = if D::IS_SOURCE { hidden } else { routine.guards.iter().filter(is_printed).collect() };
        let roots: Vec<TermId> = guards.iter().map(|guard| guard.term).chain([routine.body]).collect();
        let named = named_terms::<D>(dag, &roots, self.hints, self.powers);

        let mut namer = Namer::inside(globals);
        let parameters: Vec<String> = routine
            .parameters
            .iter()
            .map(|&parameter| take::<D>(&mut namer, &D::spell_parameter(variable_name(dag, parameter))))
            .collect();
        let mut printer = Printer::<D>::new(dag, &self.functions);
        printer.powers = self.powers;
        printer.names = routine.parameters.iter().copied().zip(parameters.iter().cloned()).collect();
        let notes = box_notes(routine, &printer);
        let (mut statements, mut seen) = (Vec::new(), FxHashSet::default());
        for (index, &root) in roots.iter().enumerate() {
            for term in Dag::walk(&[root], &mut seen, |term| self.powers.parts(dag, term))
                .into_iter()
                .filter(|term| named.contains(term))
            {
                let local = match (self.hints.get(&term), dag.prim(term)) {
                    (Some(hint), _) => take::<D>(&mut namer, &D::spell(&format!("{prefix}{hint}"))),
                    (_, Some(Prim::G(_))) => take_numbered::<D>(&mut namer, &format!("{prefix}g")),
                    _ => take_numbered::<D>(&mut namer, &format!("{prefix}s")),
                };
                statements.push(Statement::Assign(local.clone(), printer.definition(term)));
                let is_call = D::IS_SOURCE && !parameters.is_empty();
                printer.names.insert(term, if is_call { format!("{local}({})", parameters.join(", ")) } else { local });
            }
            statements.extend(guards.get(index).map(|guard| match guard.domain {
                Some(domain) => {
                    Statement::Require(printer.inline(root), domain, ascii(&guard.complaint).replace('`', ""))
                }
                None => Statement::Discard(printer.inline(root)),
            }));
        }
        let result =
            if named.contains(&routine.body) { printer.inline(routine.body) } else { printer.definition(routine.body) };
        self.helpers.append(&mut printer.helpers);
        self.degrees.append(&mut printer.degrees);
        let callers = match (routine.function, &routine.polynomial) {
            (Some(_), _) => Callers::Anyone,
            (None, Some(_)) => Callers::Algebra,
            (None, None) => Callers::Program,
        };
        self.helpers.extend(D::ARGUMENT.filter(|_| callers == Callers::Algebra));
        let procedure = Procedure { name: name.to_owned(), parameters, callers, statements, result };
        if D::IS_SOURCE {
            for local in procedure.locals() {
                globals.try_take(local);
            }
        }
        (procedure, notes)
    }
}

/// What a polynomial's arguments range over.
fn box_notes<D: Dialect>(routine: &Routine, printer: &Printer<D>) -> Vec<String> {
    let Some(polynomial) = &routine.polynomial else { return Vec::new() };
    let show = |term| ascii(&printer.note(term));
    let axes = polynomial.axes.iter().map(|axis| {
        let range = format!("  0 <= {} < {}", show(axis.symbol), show(axis.side));
        match printer.dag.as_small(axis.origin) {
            Some(0) => range,
            _ => {
                let origin = show(axis.origin);
                let origin = if origin.contains([' ', '-']) { format!("({origin})") } else { origin };
                format!("{range}, where {} = {} + {origin}", ascii(&axis.source_name), show(axis.symbol))
            }
        }
    });
    let width = format!("where its values are below 2^u, for u = {}.", show(polynomial.width));
    ["The solutions are the zeros of this polynomial in the box".to_owned()]
        .into_iter()
        .chain(axes)
        .chain([width])
        .collect()
}

/// G_r as a procedure of the language.
fn progression<D: Dialect>(r: u32, helpers: &mut BTreeSet<&'static Helper>, globals: &mut Namer) -> Result<String> {
    let mut dag = Dag::default();
    let (q, t) = (dag.variable("q", 0, Range::ALL), dag.variable("t", 0, Range::NATURAL));
    let form = ClosedForm::new(&mut dag, r, q, t)?;
    let body = form.quotient(&mut dag, r);
    // The value at q = 1 rides along as a guard, so that its parts are named and it is printed in its place.
    let at_one = Guard { operation: None, ..Guard::defined(form.at_one, crate::error::Span::NOWHERE) };
    let routine = Routine {
        name: String::new(),
        function: None,
        parameters: vec![q, t],
        guards: vec![at_one],
        claims: Vec::new(),
        layers: Vec::new(),
        body,
        polynomial: None,
    };
    let hints = FxHashMap::default();
    let mut writer = Writer::<D>::new(&dag, &hints, FxHashMap::default());
    let (mut procedure, _) = writer.procedure(&routine, &D::helper_name(&format!("G{r}")), globals, "");
    for statement in &mut procedure.statements {
        if let Statement::Discard(value) = statement {
            *statement = Statement::ReturnIf(procedure.parameters[0].clone(), true, std::mem::take(value));
        }
    }
    procedure.statements.insert(0, Statement::ReturnIf(procedure.parameters[1].clone(), false, "0".into()));
    helpers.append(&mut writer.helpers);
    Ok(format!("{}\n{}", D::comment(&format!("The sum of j^{r} q^j over 0 <= j < t.")), D::procedure(&procedure)))
}

impl<'l, D> Writer<'l, D> {
    fn new(dag: &'l Dag, hints: &'l FxHashMap<TermId, String>, functions: FxHashMap<FunctionId, String>) -> Self {
        Writer {
            dag,
            hints,
            functions,
            helpers: BTreeSet::new(),
            degrees: BTreeSet::new(),
            powers: Powers::Lone,
            dialect: std::marker::PhantomData,
        }
    }
}

pub fn print<D: Dialect>(listing: Listing, _: &D) -> Result<String> {
    let (mut globals, main) = (Namer::default(), listing.main());
    let main_name = if listing.has_given_name {
        if D::spell(&main.name) != main.name || D::is_reserved(&main.name) || main.name.starts_with(&D::helper_name(""))
        {
            return Err(Diagnostic::invalid(format!("`{}` cannot name a function in {}", main.name, D::LANGUAGE))
                .hint("choose another --name"));
        }
        globals.try_take(&main.name);
        main.name.clone()
    } else {
        take::<D>(&mut globals, &D::spell(&main.name))
    };
    let others = &listing.routines[..listing.routines.len() - 1];
    let prefix = if listing.has_given_name && D::HAS_UNLISTED_NAMES { format!("{main_name}_") } else { String::new() };
    let inner = others.iter().map(|routine| take::<D>(&mut globals, &D::spell(&format!("{prefix}{}", routine.name))));
    let (mut names, mut bindings) = (Vec::new(), Vec::new());
    for name in inner.chain([main_name.clone()]) {
        let (name, binding) = D::alias(&name).map_or((name, None), |(other, binding)| (other, Some(binding)));
        names.push(name);
        bindings.extend(binding);
    }
    let functions = listing
        .routines
        .iter()
        .zip(&names)
        .filter_map(|(routine, name)| Some((routine.function?, name.clone())))
        .collect();

    let mut writer = Writer::<D>::new(&listing.dag, &listing.hints, functions);
    let mut procedures = Vec::new();
    for (routine, name) in listing.routines.iter().zip(&names) {
        let prefix = if D::IS_SOURCE && names.len() > 1 { format!("{name}_") } else { String::new() };
        if !D::IS_SOURCE && !listing.is_short && !listing.has_formulas {
            writer.powers = if routine.layers.is_empty() { Powers::All } else { Powers::OutsideTables };
        }
        let (procedure, notes) = writer.procedure(routine, name, &mut globals, &prefix);
        procedures
            .push(notes.iter().map(|note| D::comment(note) + "\n").collect::<String>() + &D::procedure(&procedure));
    }
    ClosedForm::admit(writer.degrees.iter().copied())?;
    let progressions: Vec<String> = writer
        .degrees
        .iter()
        .map(|&r| progression::<D>(r, &mut writer.helpers, &mut globals))
        .collect::<Result<_>>()?;

    let mut header = vec![format!("Generated by dio. The function to call is {main_name}.")];
    if main_name != main.name {
        header.push(format!("It is renamed, since {} does not allow the source's name.", D::LANGUAGE));
    }
    if listing.has_claims {
        header.push(
            "The count is right where the source's `with` claims hold; `dio eval` verifies them at given arguments."
                .into(),
        );
    }
    if listing.has_formulas {
        header.push(
            "It holds a formula that the source gives after `by`; `dio check` tests that at given arguments.".into(),
        );
    }
    header.extend(D::ADVICE.iter().map(|&line| line.to_owned()));
    let header = header.iter().map(|line| D::comment(line)).collect::<Vec<_>>().join("\n");
    let helpers = with_dependencies(&writer.helpers).into_iter().map(|helper| helper.code.to_owned());
    let blocks: Vec<String> =
        [header].into_iter().chain(helpers).chain(progressions).chain(procedures).chain(bindings).collect();
    Ok(blocks.join("\n\n") + "\n")
}

/// The helpers, each after those that it uses.
fn with_dependencies(wanted: &BTreeSet<&'static Helper>) -> Vec<&'static Helper> {
    fn add(helper: &'static Helper, order: &mut Vec<&'static Helper>) {
        if !order.contains(&helper) {
            helper.uses.iter().for_each(|used| add(used, order));
            order.push(helper);
        }
    }
    let mut order = Vec::new();
    wanted.iter().for_each(|helper| add(helper, &mut order));
    order
}
