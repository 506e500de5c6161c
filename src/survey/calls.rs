//! Calls. A definition of the source is read in its place. Those of the library are defined on all their domains, and a
//! few facts are known of them.

use super::expressions::wholes;
use super::facts::{Fact, at_least, below, ordered, zero};
use super::needs::Need;
use super::sets::Truth;
use super::{Place, Survey, Values};
use crate::error::{Result, Span};
use crate::number::Domain;
use crate::syntax::ast::{Body, Bound, Expr, Item, ItemId};
use crate::term::{Dag, Range, TermId};

/// Deeper calls, or calls in deeper sets, are not read.
const MOST_CALLS: u32 = 16;
const MOST_SETS: usize = 24;

/// What holds of a value of the library's function, on its domain.
pub fn about_library(dag: &mut Dag, name: &str, arguments: &[TermId], value: TermId) -> Fact {
    let (n, is_positive) = (arguments[0], at_least(dag, value, 1));
    match name {
        "isprime" => below(dag, value, 1).or(at_least(dag, n, 2)),
        "issquarefree" => below(dag, value, 1).or(at_least(dag, n, 1)),
        "prime" | "nextprime" => ordered(dag, n, 1, value).and(at_least(dag, value, 2)),
        "sigma" => ordered(dag, n, 0, value),
        "tau" | "phi" => is_positive.and(ordered(dag, value, 0, n)),
        "primepi" | "omega" | "bigomega" => ordered(dag, value, 0, n).and(below(dag, n, 2).or(is_positive)),
        "iroot" => ordered(dag, value, 0, n).and(below(dag, n, 1).or(is_positive)),
        "ilog" | "valuation" => ordered(dag, value, 1, n),
        "fibonacci" => below(dag, n, 1).or(is_positive),
        "bitor" => ordered(dag, n, 0, value).and(ordered(dag, arguments[1], 0, value)),
        "bitxor" => at_least(dag, value, 0),
        "mu" => at_least(dag, value, -1).and(below(dag, value, 2)),
        "lcm" => {
            let is_multiple = Fact::Divides(n, value, true).and(Fact::Divides(arguments[1], value, true));
            is_multiple.and(Fact::Any(vec![is_positive, zero(dag, n), zero(dag, arguments[1])]))
        }
        _ => Fact::TRUE,
    }
}

impl Survey<'_> {
    /// The values of the callee's variables. Its arguments have to be in its domain.
    fn bind(&mut self, item: &Item, arguments: &[Expr], span: Span, values: &mut Values) -> Result<Values> {
        let mut own = vec![None; item.slots.len()];
        for (parameter, (argument, written)) in item.parameters.iter().zip(self.operands(arguments, values)?) {
            let [first, last] = self.at(self.inside(span), |this| this.ends(parameter, &mut own))?;
            let plain = parameter.lower.as_ref().and_then(Bound::first_value).and_then(|first| first.try_into().ok());
            if let Some(least) = plain.or((!parameter.is_signed).then_some(0)) {
                let need =
                    |this: &mut Self| this.need_domain(argument, written, Domain::AtLeast(least), &argument, span);
                // That a parameter is natural is seldom stated, and easily forgotten.
                if least == 0 { self.unexpected(need) } else { need(self) }
            }
            for ends in [[first.filter(|_| plain.is_none()), None], [None, last]] {
                let ([failure, _], tested) =
                    (self.between(argument[0], ends), Vec::from_iter(ends.into_iter().flatten().chain(argument)));
                self.need(Need { failure, operands: tested.clone(), tested, span, cure: None });
            }
            own[parameter.slot] = Some(argument[0]);
        }
        for proviso in &item.provisos {
            let tested = Self::arguments(item, &own);
            if let Some([failure, _]) = self.inline(item, &tested, span, |this| this.truth(proviso, &mut own))? {
                self.need(Need { failure, operands: tested.clone(), tested, span, cure: None });
            }
        }
        Ok(own)
    }

    fn inside(&self, span: Span) -> Place {
        Place { call: Some(self.place.call.map_or((span, 1), |(call, depth)| (call, depth + 1))), ..self.place }
    }

    /// Reads the callee, if a point may depend on it. One that is too much to read is in doubt.
    fn inline<T>(
        &mut self,
        item: &Item,
        arguments: &[TermId],
        span: Span,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let place = self.inside(span);
        if item.is_library || self.sets.is_empty() {
            return Ok(None);
        }
        if self.inlined_parts > 0
            && self.sets.len() <= MOST_SETS
            && place.call.is_some_and(|(_, depth)| depth <= MOST_CALLS)
        {
            return self.at(place, read).map(Some);
        }
        self.need(Need { failure: Fact::TRUE, tested: arguments.into(), operands: arguments.into(), span, cure: None });
        Ok(None)
    }

    fn arguments(item: &Item, own: &Values) -> Vec<TermId> {
        item.parameters.iter().filter_map(|parameter| own[parameter.slot]).collect()
    }

    fn unread_value(&mut self, item: &Item, arguments: &[TermId]) -> TermId {
        let value = self.opaque(item, 0, arguments, item.least.map_or(Range::ALL, Range::at_least));
        if item.is_library {
            let fact = about_library(&mut self.ring.dag, &item.name, arguments, value);
            self.note(fact, value);
        }
        value
    }

    pub(super) fn value_of_call(
        &mut self,
        id: ItemId,
        arguments: &[Expr],
        span: Span,
        values: &mut Values,
    ) -> Result<TermId> {
        let item = &self.module.items[id];
        let mut own = self.bind(item, arguments, span, values)?;
        let arguments = Self::arguments(item, &own);
        let Body::Def(body) = &item.body else { return Ok(self.unread_value(item, &arguments)) };
        let outer = self.results.len();
        self.results.extend(wholes(body));
        let value = self.inline(item, &arguments, span, |this| this.integer(body, &mut own))?;
        self.results.truncate(outer);
        let Some(value) = value else { return Ok(self.unread_value(item, &arguments)) };
        let fact = item.least.map_or(Fact::TRUE, |least| at_least(&mut self.ring.dag, value, least));
        self.note(fact, value);
        Ok(value)
    }

    /// For a relation or a named condition.
    pub(super) fn truth_of_call(
        &mut self,
        id: ItemId,
        arguments: &[Expr],
        span: Span,
        values: &mut Values,
    ) -> Result<Truth> {
        let item = &self.module.items[id];
        let value = match item.relation().map(|relation| &relation.meaning).or(item.condition()) {
            Some(condition) => {
                let mut own = self.bind(item, arguments, span, values)?;
                let arguments = Self::arguments(item, &own);
                match self.inline(item, &arguments, span, |this| this.truth(condition, &mut own))? {
                    Some(truth) => return Ok(truth),
                    None => self.unread_value(item, &arguments),
                }
            }
            None => self.value_of_call(id, arguments, span, values)?,
        };
        Ok([below(&mut self.ring.dag, value, 1), at_least(&mut self.ring.dag, value, 1)])
    }
}
