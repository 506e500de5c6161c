//! Checks a `rel`: its equations against what it means.

use super::search::Search;
use super::{Context, Report};
use crate::direct::{Assignment, Direct, Value, if_defined};
use crate::error::{Diagnostic, ErrorKind, Result, call_text, plural};
use crate::limits;
use crate::number::{Int, Native};
use crate::syntax::ast::{Binder, Cond, Expr, ExprKind, Item, ItemId, Relation, Slot};

/// The expression that the relation's meaning sets the parameter equal to.
pub fn fixed_by_meaning(item: &Item, slot: Slot) -> Option<&Expr> {
    let relation = item.relation()?;
    let sides =
        relation.meaning.conjuncts().into_iter().filter_map(Cond::as_equation).flat_map(|(a, b)| [(a, b), (b, a)]);
    let defines = |(name, value): &(&Expr, &Expr)| {
        matches!(name.kind, ExprKind::Variable(own) if own == slot) && !value.reads(&|read| read == slot)
    };
    sides.into_iter().find(defines).map(|(_, value)| value)
}

/// A call whose witnesses have been tested.
struct Tested {
    id: ItemId,
    assignment: Assignment,
    /// The parameters that were left out.
    free: Vec<Slot>,
    is_true: bool,
    subject: String,
}

fn place(error: Diagnostic, subject: &str) -> Diagnostic {
    Diagnostic { message: format!("{} in {subject}", error.message), ..error }
}

struct Checker<'c> {
    context: Context<'c>,
    /// Its trace has the calls that are still to be tested.
    direct: Direct<'c>,
    steps_left: u64,
}

impl<'c> Checker<'c> {
    fn parts(&self, id: ItemId) -> (&'c Item, &'c Relation) {
        let item = &self.context.module.items[id];
        (item, item.relation().expect("only a rel is checked here"))
    }

    /// The left-out parameters' values. Returns false if one is undefined or negative.
    fn complete(&mut self, item: &Item, assignment: &mut Assignment) -> Result<bool> {
        while let Some(missing) = item.parameters.iter().find(|parameter| assignment[parameter.slot].known().is_none())
        {
            let is_ready = |(slot, value): &(Slot, &Expr)| {
                assignment[*slot].known().is_none() && !value.reads(&|read| assignment[read].known().is_none())
            };
            let mut fixed = item
                .parameters
                .iter()
                .filter_map(|parameter| Some((parameter.slot, fixed_by_meaning(item, parameter.slot)?)));
            let Some((slot, value)) = fixed.find(is_ready) else {
                return Err(
                    Diagnostic::invalid(format!("`{}` needs a value", item.slots[missing.slot])).at(missing.span)
                );
            };
            match if_defined(self.direct.number(value, assignment))? {
                Some(value) if !value.is_below_zero() => assignment[slot] = value.into(),
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Gives the witnesses their values, and tests each equation. Returns the first fault.
    fn fault(&mut self, id: ItemId, assignment: &mut Assignment) -> Result<Option<Diagnostic>> {
        let (item, relation) = self.parts(id);
        for witness in &relation.witnesses {
            let (name, span) = (&item.slots[witness.slot], witness.value.span);
            match if_defined(self.direct.number(&witness.value, assignment))? {
                None => return Ok(Some(Diagnostic::refuted(format!("the witness `{name}` is undefined")).at(span))),
                Some(value) if value.is_below_zero() => {
                    return Ok(Some(Diagnostic::refuted(format!("the witness `{name}` is negative")).at(span)));
                }
                value => assignment[witness.slot] = value.into(),
            }
        }
        let mut failing = Vec::new();
        for (equation, number) in relation.encoding.conjuncts().into_iter().zip(1..) {
            if !self.direct.holds(equation, assignment)? {
                failing.push((number, equation.span));
            }
        }
        let quoted =
            |&(number, span): &(usize, _)| format!("equation {number}, `{}`,", self.context.sources.quote(span));
        let others = failing.iter().skip(1).map(|equation| format!("{} fails too", quoted(equation)));
        Ok(failing.first().map(|first| {
            others.fold(Diagnostic::refuted(format!("{} fails", quoted(first))).at(first.1), Diagnostic::hint)
        }))
    }

    /// Tests a call at its witnesses' values. A parameter that the meaning fixes may have no argument. Returns none
    /// outside the domain.
    fn test(&mut self, id: ItemId, arguments: &[Value]) -> Result<Option<Tested>> {
        let (item, relation) = self.parts(id);
        let mut assignment = vec![Value::UNSET; item.slots.len()];
        item.parameters.iter().zip(arguments).for_each(|(parameter, value)| assignment[parameter.slot] = value.clone());
        let slots = || item.parameters.iter().map(|parameter| parameter.slot);
        let free = slots().filter(|&slot| assignment[slot].known().is_none()).collect();
        self.direct.restart();
        let is_complete = self.complete(item, &mut assignment)?;
        if if_defined(self.direct.bind(id, &slots().map(|slot| assignment[slot].clone()).collect::<Vec<_>>()))?
            .is_none()
        {
            return Ok(None);
        }
        let shown = |&Binder { slot, .. }: &Binder| {
            format!("{} = {}", item.slots[slot], assignment[slot].known().map_or("any".to_owned(), Int::brief))
        };
        let subject = call_text(&item.name, &item.parameters.iter().map(shown).collect::<Vec<_>>());
        let is_true = is_complete && self.direct.holds(&relation.meaning, &mut assignment)?;
        match is_complete.then(|| self.fault(id, &mut assignment)).transpose()? {
            Some(Some(fault)) if is_true => Err(place(fault, &subject)),
            Some(None) if !is_true => {
                let error = Diagnostic::refuted("the relation is false, but the witnesses solve its equations");
                Err(place(error.at(relation.encoding.span), &subject))
            }
            _ => Ok(Some(Tested { id, assignment, free, is_true, subject })),
        }
    }

    /// Returns how far no other solution was found; none if the search is too large.
    fn search(&mut self, call: &Tested) -> Result<Option<Native>> {
        let (span, steps) = (self.parts(call.id).1.encoding.span, self.steps_left.min(limits::SEARCH_STEPS));
        let mut search = Search::new(self.context.module, &call.assignment, steps);
        let found = search.other_solution(&mut self.context.direct(), call.id, &call.free, call.is_true);
        self.steps_left -= steps - search.steps_left;
        match found {
            Ok(None) => Ok(Some(search.reach)),
            Ok(Some(solution)) => {
                let what = if call.is_true { "a second solution" } else { "a solution where the relation is false" };
                let message = format!("the equations `{}` have {what}{solution},", self.context.sources.quote(span));
                Err(place(Diagnostic::refuted(message).at(span), &call.subject))
            }
            Err(error) if error.kind == ErrorKind::Limit => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Checks every call in the trace, and those that these make in turn. An inner call is searched before the one that
    /// made it, so that a fault is named where it lies.
    fn traced_calls(&mut self, report: &mut Report) -> Result<()> {
        let (mut tested, mut untested) = (Vec::new(), 0);
        while let Some((id, arguments)) = self.direct.trace.as_mut().and_then(|trace| trace.unread.pop()) {
            match self.test(id, &arguments) {
                Ok(call) => tested.extend(call),
                Err(error) if error.kind == ErrorKind::Limit => untested += 1,
                Err(error) => return Err(error),
            }
        }
        tested.reverse();
        tested.sort_by_key(|call| call.id);
        let searches = tested.iter().map(|call| self.search(call)).collect::<Result<Vec<_>>>()?;
        let calls = plural(tested.len(), "relation call");
        match searches.iter().filter(|reach| reach.is_none()).count() {
            0 if tested.is_empty() => {}
            0 => report
                .findings
                .push(format!("{calls} inside it tested at the witnesses, and searched for other solutions")),
            skipped => {
                report.leave_undone(format!("{calls} inside it tested at the witnesses, {skipped} too large to search"))
            }
        }
        if untested > 0 {
            report.leave_undone(format!(
                "{} not tested, since the witnesses are too large",
                plural(untested, "relation call")
            ));
        }
        if self.direct.trace.as_ref().is_some_and(|trace| trace.has_gaps) {
            report.leave_undone(format!(
                "the calls of relations and formulas after the first {} were not tested",
                limits::RELATION_CALLS
            ));
        }
        Ok(())
    }
}

/// Holds each relation that the oracle has met to its equations, at the arguments where it met it.
pub fn check_traced_calls<'c>(context: Context<'c>, direct: Direct<'c>, report: &mut Report) -> Result<()> {
    Checker { context, direct, steps_left: limits::ALL_SEARCH_STEPS }.traced_calls(report)
}

/// A parameter that the meaning fixes may have no argument.
pub fn check_relation(context: Context, id: ItemId, arguments: &[Option<Native>]) -> Result<Report> {
    let mut checker = Checker { context, direct: context.tracing_direct(), steps_left: limits::ALL_SEARCH_STEPS };
    let Some(call) = checker.test(id, &arguments.iter().cloned().map(Value::from).collect::<Vec<_>>())? else {
        let findings = vec!["outside the domain, so nothing was checked".to_owned()];
        return Ok(Report { findings, is_outside_domain: true, ..Report::default() });
    };
    let ((item, relation), mut report) = (checker.parts(id), Report::default());
    checker.traced_calls(&mut report)?;
    checker.steps_left = limits::SEARCH_STEPS;
    let fixed = |&slot: &Slot| Some(format!(", {} = {}", item.slots[slot], call.assignment[slot].known()?.brief()));
    let (fixed, equations): (String, _) =
        (call.free.iter().filter_map(fixed).collect(), relation.encoding.conjuncts().len());
    let (truth, none) = match call.is_true {
        true => {
            (format!("true{fixed}; {} tested at the witnesses", plural(equations, "equation")), "no other solution")
        }
        false => ("false".to_owned(), "no solution"),
    };
    let reach = checker.search(&call)?;
    report.is_partial |= reach.is_none();
    let searched = reach.map_or("too large to search for other solutions".to_owned(), |reach| {
        format!("{none} with values up to {}", reach.brief())
    });
    Ok(Report { findings: vec![[vec![truth, searched], report.findings].concat().join("; ")], ..report })
}
