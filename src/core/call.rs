//! Definitions, and calls of them. A call stays a call while its arguments hold no unknown, and is otherwise inlined.

use super::branches::all_pointwise;
use super::choice::flag;
use super::condition::Negations;
use super::scope::{Mode, Purpose};
use super::{ConditionKind, Defined, Definition, Elaborator, Obligation, Scope};
use crate::error::{Diagnostic, Result, Span, outside_domain};
use crate::number::Domain;
use crate::syntax::ast::{Body, Expr, Item, ItemId, Slot};
use crate::syntax::standard_library;
use crate::term::json::has_claims;
use crate::term::{Guard, Range, TermId};
use std::rc::Rc;

fn domain_guard(item: &Item, slot: Slot, term: TermId, least: i64, span: Span) -> Guard {
    let complaint = format!("`{}` is outside the domain of `{}`", item.slots[slot], item.name);
    Guard::within(term, Domain::AtLeast(least), complaint, span)
}

impl<'m> Elaborator<'_, 'm> {
    pub(super) fn item(&self, id: ItemId, mode: Mode) -> &'m Item {
        &if mode == Mode::LIBRARY { standard_library() } else { self.core.module }.items[id]
    }

    pub fn definition(&mut self, id: ItemId) -> Result<Rc<Definition>> {
        if !self.core.definitions.contains_key(&id) {
            let definition = self.core.elaborator(self.dag).new_definition(id)?;
            self.core.definitions.insert(id, Rc::new(definition));
        }
        Ok(self.core.definitions[&id].clone())
    }

    fn new_definition(mut self, id: ItemId) -> Result<Definition> {
        let item = self.item(id, Mode::STRICT);
        let Body::Def(body) = &item.body else {
            let error = Diagnostic::invalid(format!("`{}` is a relation, and has no term", item.name)).at(item.span);
            return Err(error.hint("`dio check` tests a relation; --def picks another item"));
        };
        let mut scope = Scope { item: id, mode: Mode::STRICT, values: vec![None; item.slots.len()], level: 0 };
        let (mut parameters, mut owed) = (Vec::new(), Vec::new());
        for binder in &item.parameters {
            let lower = self.end(binder.lower.as_ref(), 1, &scope, &mut owed)?;
            let upper = self.end(binder.upper.as_ref(), -1, &scope, &mut owed)?;
            let dag = &mut *self.dag;
            let range = Range::at_least(lower.map_or(0, |lower| dag.range(lower).lo.max(0)));
            let parameter = dag.variable(&item.slots[binder.slot], 0, range);
            let mut tests = vec![(parameter, range.lo)];
            let varying = lower.filter(|&lower| dag.as_small(lower).is_none_or(|lower| lower > range.lo));
            tests.extend(varying.map(|lower| (dag.sub(parameter, lower), 0)));
            tests.extend(upper.map(|upper| (dag.sub(upper, parameter), 0)));
            owed.extend(tests.into_iter().map(|(term, least)| {
                let guard = domain_guard(item, binder.slot, term, least, binder.span);
                Obligation::new(Guard { is_parameter_domain: true, ..guard }, 0)
            }));
            scope.set(binder.slot, parameter);
            parameters.push(parameter);
        }
        self.provisos(item, &scope, None, &mut owed)?;
        let value = self.body(id, body, &scope, &mut owed)?;
        let body = Defined { value, obligations: Obligation::without_repeats(owed) };
        Ok(Definition { name: item.name.clone(), parameters, body, parts: self.parts })
    }

    /// Whether it is a hand-made formula that is being read, or a part of one.
    pub(super) fn is_in_formula(&self, scope: &Scope) -> bool {
        scope.mode != Mode::LIBRARY
            && (self.item(scope.item, scope.mode).formula.is_some()
                || self.core.parts_of_formulas.contains(&scope.item))
    }

    /// The formula after `by`, or else the meaning. `owed` has the domain so far.
    fn body(&mut self, id: ItemId, meaning: &Expr, scope: &Scope, owed: &mut Vec<Obligation>) -> Result<TermId> {
        let first_claimed = if self.core.parts_of_formulas.contains(&id) { 0 } else { owed.len() };
        let value = self.expression(self.item(id, scope.mode).formula.as_ref().unwrap_or(meaning), scope, owed)?;
        if self.is_in_formula(scope) {
            owed[first_claimed..].iter_mut().for_each(|obligation| obligation.guard.is_claimed = true);
        }
        Ok(value)
    }

    /// Whether the definition has a value at these arguments, for all values of the caller's parameters.
    fn is_total_at(&self, definition: &Definition, arguments: &[TermId]) -> bool {
        definition.body.obligations.iter().all(|Obligation { guard, .. }| {
            let position = definition.parameters.iter().position(|&parameter| parameter == guard.term);
            match (guard.domain, position) {
                (Some(domain), Some(position)) => self.dag.surely_in(arguments[position], domain),
                (Some(_), None) => false,
                (None, _) => self.core.total_calls.contains(&guard.term),
            }
        })
    }

    /// A function of a term takes natural numbers. And a root is much simpler where its degree is a plain number.
    fn may_stay_a_call(&self, item: ItemId, arguments: &[TermId]) -> bool {
        let item = &self.core.module.items[item];
        let is_natural =
            item.parameters.iter().zip(arguments).all(|(own, &value)| !own.is_signed || self.dag.range(value).lo >= 0);
        is_natural && !(item.is_library && item.name == "iroot" && self.dag.as_small(arguments[1]).is_some())
    }

    /// A function of src/std/library.dio, at arguments that are in its domain everywhere.
    pub(super) fn library_function(
        &mut self,
        name: &str,
        arguments: &[TermId],
        span: Span,
        mode: Mode,
    ) -> Result<TermId> {
        self.call(self.core.module.library_item(name), arguments.to_vec(), span, mode, &mut Vec::new())
    }

    pub(super) fn call(
        &mut self,
        item: ItemId,
        arguments: Vec<TermId>,
        span: Span,
        mode: Mode,
        owed: &mut Vec<Obligation>,
    ) -> Result<TermId> {
        if self.dag.level_of(&arguments) == 0
            && mode.purpose == Purpose::Stated
            && self.may_stay_a_call(item, &arguments)
        {
            let (definition, mut domain) = (self.definition(item)?, Vec::new());
            // Where the call may not be wanted, it is made at some arguments of its domain.
            let arguments = match mode.decided_at {
                Some(_) => self.bind(item, &arguments, span, mode, &mut domain)?.values().collect(),
                None => arguments.clone(),
            };
            let is_total = self.is_total_at(&definition, &arguments);
            if is_total || mode == Mode::STRICT {
                let term = self.dag.call(item, &arguments, self.dag.range(definition.body.value));
                self.core.total_calls.extend(is_total.then_some(term));
                self.parts.push(term);
                owed.extend(domain);
                owed.push(Obligation::new(Guard::defined(term, span), 0));
                return Ok(term);
            }
        }
        self.inline(item, arguments, span, mode, owed)
    }

    /// A definition of src/std, applied to arguments that are in its domain.
    pub fn library_term(&mut self, name: &str, arguments: &[TermId]) -> Result<TermId> {
        let item = standard_library().find(name).expect("the library has the compiler's definitions");
        self.inline(item, arguments.to_vec(), standard_library().items[item].span, Mode::LIBRARY, &mut Vec::new())
    }

    /// A call of a relation of src/std, at arguments that are in its domain.
    pub fn library_call(&mut self, item: ItemId, arguments: &[TermId]) -> Result<Scope> {
        self.bind(item, arguments, standard_library().items[item].span, Mode::LIBRARY, &mut Vec::new())
    }

    fn inline(
        &mut self,
        item: ItemId,
        arguments: Vec<TermId>,
        span: Span,
        mode: Mode,
        owed: &mut Vec<Obligation>,
    ) -> Result<TermId> {
        let key = (item, arguments, mode);
        if !self.inlined.contains_key(&key) {
            if self.item(item, mode).json.as_deref().map_or(Ok(false), has_claims)? {
                let error = Diagnostic::invalid(
                    "the claims of this JSON term can be verified only at arguments that hold no unknown",
                );
                return Err(error.at(span).hint("use its `.dio` source, for which the compiler then finds a sound u"));
            }
            self.dag.spend(4).map_err(|error| error.at(span))?;
            let mut own = Vec::new();
            let scope = self.bind(item, &key.1, span, mode, &mut own)?;
            let Body::Def(body) = &self.item(item, mode).body else {
                unreachable!("a call in an expression is of a def")
            };
            let value = self.after(0, &mut own, |this, own| this.body(item, body, &scope, own))?;
            self.inlined.insert(key.clone(), Defined { value, obligations: Obligation::without_repeats(own) });
        }
        let Defined { value, obligations } = &self.inlined[&key];
        owed.extend_from_slice(obligations);
        self.dag.spend(obligations.len() as u64 / 4)?;
        Ok(*value)
    }

    /// The scope of a call whose body is read in place. Each parameter's domain becomes an obligation.
    pub(super) fn bind(
        &mut self,
        id: ItemId,
        arguments: &[TermId],
        span: Span,
        mode: Mode,
        owed: &mut Vec<Obligation>,
    ) -> Result<Scope> {
        let item = self.item(id, mode);
        let mut scope = Scope { item: id, mode, values: vec![None; item.slots.len()], level: 0 };
        for (binder, &argument) in item.parameters.iter().zip(arguments) {
            if mode == Mode::LIBRARY || binder.is_signed {
                scope.set(binder.slot, argument);
                continue;
            }
            let mut own = Vec::new();
            let lower = self.end(binder.lower.as_ref(), 1, &scope, &mut own)?;
            let upper = self.end(binder.upper.as_ref(), -1, &scope, &mut own)?;
            let dag = &mut *self.dag;
            owed.extend(all_pointwise(dag, &own));
            let least =
                lower.and_then(|lower| dag.as_small(lower)).filter(|&least| least < 1 << 32).map(|least| least.max(0));
            let mut tests = vec![(argument, least.unwrap_or(0))];
            tests.extend(lower.filter(|_| least.is_none()).map(|lower| (dag.sub(argument, lower), 0)));
            tests.extend(upper.map(|upper| (dag.sub(upper, argument), 0)));
            for (term, least) in tests.into_iter().filter(|&(term, least)| dag.range(term).lo < least) {
                owed.push(Obligation::new(domain_guard(item, binder.slot, term, least, span), dag.level(term)));
            }
            // The body may rely on the domain, as its own function would.
            let (least, level) = (least.unwrap_or(0), dag.level(argument));
            let value = match level == 0 || mode.makes_total(level) {
                true => dag.forced_into(argument, Domain::AtLeast(least)),
                false => dag.known(argument, least),
            };
            scope.set(binder.slot, value);
        }
        let mut own = Vec::new();
        self.provisos(item, &scope, Some(span), &mut own)?;
        owed.extend(all_pointwise(self.dag, &own));
        Ok(scope)
    }

    /// Owes the conditions after `for`, for a call or else for the definition itself.
    fn provisos(&mut self, item: &Item, scope: &Scope, call: Option<Span>, owed: &mut Vec<Obligation>) -> Result<()> {
        for proviso in &item.provisos {
            let condition = self.condition(proviso, Negations::Even, scope, owed)?;
            let (term, domain) = match condition.kind {
                ConditionKind::AtMost { left, right } => {
                    match self.dag.as_small(left).filter(|least| (0..1 << 32).contains(least)) {
                        Some(least) => (right, Domain::AtLeast(least)),
                        None => (self.dag.sub(right, left), Domain::AtLeast(0)),
                    }
                }
                ConditionKind::Equal { left, right, holds: false } => (self.dag.sub(left, right), Domain::NonZero),
                _ => (flag(self.dag, &condition), Domain::AtLeast(1)),
            };
            let term = self.at_level_of(term, &condition.terms());
            self.require(
                Guard::within(term, domain, outside_domain(&item.name), call.unwrap_or(proviso.span)),
                &[term],
                owed,
            );
        }
        Ok(())
    }
}
