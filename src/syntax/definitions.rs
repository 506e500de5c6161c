//! One item: a `rel`, or a `def` with all its clauses.

use super::aggregates::kind_of;
use super::ast::{Binder, Body, Bound, Comparison, Cond, CountKind, Expr, ExprKind, Item, Relation, Witness};
use super::conditions::comparison_of;
use super::declarations::List;
use super::editions::Edition;
use super::hints::unsolved_recurrence;
use super::names::{Resolver, canonical_name};
use super::pairs::{as_name, lone, names_in, only_child, plain_expression};
use super::parse::{Pair, Rule};
use super::recurrences::too_long;
use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use std::sync::Arc;

fn part<'t>(item: &Pair<'t>, rule: Rule) -> Option<Pair<'t>> {
    item.clone().into_inner().find(|part| part.as_rule() == rule)
}

fn entries<'t>(list: Option<Pair<'t>>) -> Vec<Pair<'t>> {
    list.into_iter().flat_map(Pair::into_inner).collect()
}

fn parameter_entries<'t>(item: &Pair<'t>) -> Vec<Pair<'t>> {
    entries(part(item, Rule::parameters).and_then(|list| list.into_inner().next()))
}

pub fn name_of<'t>(item: &Pair<'t>) -> Option<Pair<'t>> {
    part(item, Rule::name)
}

/// Whether it gives a first value, as `a(0) = 1` does.
pub fn is_first_value(item: &Pair) -> bool {
    item.as_rule() == Rule::def && parameter_entries(item).iter().any(|entry| lone(entry, Rule::number).is_some())
}

impl Resolver<'_> {
    pub fn finish(&mut self, span: Span, parameters: Vec<Binder>, body: Body) -> Item {
        let (name, slots) = (self.item_name.clone(), std::mem::take(&mut self.slots));
        Item {
            name,
            span,
            parameters,
            provisos: Vec::new(),
            slots,
            body,
            formula: None,
            json: None,
            is_condition: false,
            is_library: false,
            edition: self.edition,
            has_sets: self.is_unknown.contains(&true),
            least: None,
        }
    }

    /// All clauses but one are first values.
    pub fn item(&mut self, clauses: &[Pair], span: Span) -> Result<Item> {
        let (values, general): (Vec<&Pair>, Vec<&Pair>) = clauses.iter().partition(|clause| is_first_value(clause));
        let Some(general) = general.first() else {
            let hint =
                format!("add the rule for the other values next to it, as in `{0}(n) = 2*{0}(n - 1)`", self.item_name);
            return Err(Diagnostic::invalid(format!("`{}` has only first values", self.item_name)).at(span).hint(hint));
        };
        let is_shifted = |entry: &Pair| plain_expression(entry).is_some() && as_name(entry).is_none();
        let head = parameter_entries(general);
        let mut parameters = self
            .binders(&head, List::Parameters)
            .map_err(|error| match head.iter().find(|entry| is_shifted(entry) && names_in(entry).count() == 1) {
                Some(entry) if general.as_rule() == Rule::def => unsolved_recurrence(&self.item_name, self.span(entry)),
                _ => error,
            })?
            .binders;
        let body = part(general, Rule::conditions).expect("an item has a body");
        if general.as_rule() == Rule::rel {
            let meaning = self.conditions(body)?;
            let witnesses =
                entries(part(general, Rule::witnesses)).into_iter().map(|w| self.witness(w)).collect::<Result<_>>()?;
            let encoding = self.conditions((*general).clone().into_inner().last().expect("a rel has equations"))?;
            return Ok(self.finish(span, parameters, Body::Rel(Box::new(Relation { meaning, witnesses, encoding }))));
        }
        let mut provisos = Vec::new();
        for validity in clauses.iter().flat_map(|clause| clause.clone().into_inner()) {
            if validity.as_rule() == Rule::validity && !self.gives_first_value(&validity, &mut parameters)? {
                provisos.push(self.condition(validity)?);
            }
        }
        let (index, values) = self.first_values(&values, &parameters)?;
        self.recursion.parameters = parameters.iter().map(|parameter| parameter.slot).collect();
        self.recursion.has_cases = !values.is_empty() || lone(&body, Rule::conditional).is_some();
        let (mut is_condition, mark) = (self.is_condition(&body), self.knowledge.mark());
        if part(general, Rule::kw_means).is_none() {
            self.warn_of_identity(&body);
        }
        let variable = |place: usize, span| Expr::new(ExprKind::Variable(parameters[place].slot), span);
        for (number, value) in &values {
            let is_here =
                Cond::comparing(variable(index, span), Comparison::Equal, Expr::of(*number, span), value.span);
            self.knowledge.assume(self.module, &is_here, false, 0);
        }
        let place = self.span(&body);
        let mut body =
            if is_condition { Expr::indicator(self.conditions(body)?, place) } else { self.expression(body)? };
        self.knowledge.forget_since(mark);
        if let Some((_, value)) = values.iter().find(|(_, value)| is_condition && !self.is_truth(value)) {
            match self.edition {
                Edition::One => self.warn_of_first_value(value.span),
                Edition::Two => is_condition = false,
            }
        }
        let (has_values, numbers): (_, Vec<u64>) =
            (!values.is_empty(), values.iter().map(|&(number, _)| number).collect());
        for (number, value) in values.into_iter().rev() {
            let is_here =
                Cond::comparing(variable(index, value.span), Comparison::Equal, Expr::of(number, span), value.span);
            body = Expr::choice(is_here, value, body, self.edition == Edition::One, place);
        }
        if has_values {
            self.extend_domain(&mut parameters[index], &numbers)?;
            // What was known of the index held for the last clause alone.
            self.knowledge = Default::default();
            parameters
                .iter()
                .filter(|parameter| !parameter.is_signed)
                .for_each(|parameter| self.knowledge.assume_natural(parameter.slot));
        }
        if is_condition && has_values {
            body = Expr::indicator(Cond::comparing(body, Comparison::Equal, Expr::of(1, place), place), place);
        }
        if let Some(proviso) = provisos.first().filter(|_| has_values || self.is_recursive()) {
            return Err(Diagnostic::invalid("here `for` gives one parameter its first value, as in `for n >= 1`")
                .at(proviso.span)
                .hint("for cases, write `if condition then a else b`"));
        }
        let (body, least) = self.recurrence(body, &parameters)?;
        let formula = self.hand_made(clauses)?;
        Ok(Item { is_condition, least, formula, provisos, ..self.finish(span, parameters, Body::Def(body)) })
    }

    fn hand_made(&mut self, clauses: &[Pair]) -> Result<Option<Expr>> {
        let Some(formula) = clauses.iter().find_map(|clause| part(clause, Rule::hand_made)) else { return Ok(None) };
        let span = self.span(&formula);
        self.recursion = Default::default();
        let formula = self.expression(formula.into_inner().last().expect("`by` has a formula"))?;
        match clauses.len() {
            1 => Ok(Some(formula)),
            _ => Err(Diagnostic::invalid("a definition with first values takes no `by`")
                .at(span)
                .hint("write another one: `def f(n) means a(n) by formula`")),
        }
    }

    /// Whether a value is plainly 1 or 0.
    fn is_truth(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::If(choice) => self.is_truth(&choice.then) && self.is_truth(&choice.otherwise),
            ExprKind::Call(id, _) => self.module.items[*id].is_condition,
            ExprKind::Count(count) => matches!(count.kind, CountKind::Exists | CountKind::Forall),
            _ => matches!(value.as_natural(), Some(0 | 1)),
        }
    }

    /// `a(n) = f = g` is how people state an identity. Here it defines a(n) as the truth of `f = g`.
    fn warn_of_identity(&mut self, body: &Pair) {
        let comparison = body.clone().into_inner().next().and_then(|condition| only_child(&condition));
        let tokens = entries(comparison.clone());
        if let (Some(whole), [left, sign, right, rest @ ..]) = (comparison, tokens.as_slice())
            && sign.as_str() == "="
            && rest.iter().all(|token| !matches!(token.as_rule(), Rule::modulus | Rule::up_to))
        {
            let ([left, right], name) = ([left, right].map(|side| self.quote(self.span(side))), &self.item_name);
            let warning = Diagnostic::invalid(format!("this `=` is a test, so the value of `{name}` is 1 or 0"))
                .at(self.span(&whole))
                .hint(format!("if that is meant, write `{left} == {right}` or `({left} = {right})`"))
                .hint(format!("for an identity, write `{name}(...) means {left} by {right}`, which `dio check` tests"));
            self.warn(warning);
        }
    }

    /// Whether a body is a condition, and not a number.
    fn is_condition(&self, body: &Pair) -> bool {
        let Some(expression) = plain_expression(body) else { return true };
        let Some(operand) = only_child(&expression) else { return false };
        let head = operand.clone().into_inner().next().unwrap_or(operand.clone());
        match operand.as_rule() {
            Rule::brackets => self.is_condition(&operand),
            Rule::aggregate => matches!(kind_of(head.as_str()), CountKind::Exists | CountKind::Forall),
            Rule::call => self
                .item_called(&canonical_name(head.as_str()))
                .is_some_and(|id| self.module.items[id].is_condition || self.module.items[id].relation().is_some()),
            _ => false,
        }
    }

    /// Takes `for n > 1` as a bound of the parameter, if it has that form.
    fn gives_first_value(&mut self, validity: &Pair, parameters: &mut [Binder]) -> Result<bool> {
        let (span, tokens) = (self.span(validity), entries(only_child(validity)));
        let stated = match tokens.as_slice() {
            [name, relation, number] => as_name(name)
                .zip(comparison_of(relation.as_rule()).and_then(Comparison::as_order))
                .zip(lone(number, Rule::number)),
            _ => None,
        };
        if let Some(((name, (false, strict)), number)) = stated
            && let Some(own) = parameters.iter_mut().find(|own| self.slots[own.slot] == name && own.lower.is_none())
        {
            let value = self.number(number.as_str(), span)?;
            self.knowledge.assume_order(
                self.module,
                [&value, &Expr::new(ExprKind::Variable(own.slot), span)],
                strict,
                0,
            );
            (own.lower, own.span) = (Some(Bound { value: Arc::new(value), strict }), span);
            return Ok(true);
        }
        Ok(false)
    }

    /// The place of the index among the parameters, and each first value with its index, in order.
    fn first_values(&mut self, clauses: &[&Pair], parameters: &[Binder]) -> Result<(usize, Vec<(u64, Expr)>)> {
        let (mut index, mut values) = (None, Vec::<(u64, Expr)>::new());
        for clause in clauses {
            let (mut heads, mut body) =
                (vec![parameter_entries(clause)], part(clause, Rule::conditions).expect("an item has a body"));
            // `a(0) = a(1) = 1`.
            let mut chain = entries(only_child(&body).and_then(|condition| only_child(&condition)));
            if let Some(last) = chain.pop() {
                let head = |place: usize| {
                    let mut call = lone(&chain[place], Rule::call)
                        .filter(|_| chain.get(place + 1).map(Pair::as_rule) == Some(Rule::equal))?
                        .into_inner();
                    (canonical_name(call.next()?.as_str()) == self.item_name).then(|| entries(call.next()))
                };
                if let Some(further) = (0..chain.len()).step_by(2).map(head).collect::<Option<Vec<_>>>() {
                    (heads, body) = ([heads, further].concat(), last);
                }
            }
            for head in heads {
                let span = self.span(clause);
                let place = *index
                    .get_or_insert(head.iter().position(|entry| lone(entry, Rule::number).is_some()).unwrap_or(0));
                let fits = |(own, (entry, parameter)): (usize, (&Pair, &Binder))| {
                    own == place || as_name(entry).as_ref() == Some(&self.slots[parameter.slot])
                };
                let is_alike = head.len() == parameters.len() && head.iter().zip(parameters).enumerate().all(fits);
                let Some(number) = head.get(place).filter(|_| is_alike).and_then(|entry| lone(entry, Rule::number))
                else {
                    return Err(Diagnostic::invalid("this first value does not fit its rule")
                        .at(span)
                        .hint("each has a plain number for the same one parameter, and the names of the others"));
                };
                let number = number
                    .as_str()
                    .parse()
                    .ok()
                    .filter(|&number| number <= limits::RECURRENCE)
                    .ok_or_else(|| too_long(span))?;
                if values.iter().any(|&(own, _)| own == number) {
                    return Err(Diagnostic::invalid("this value is given twice").at(span));
                }
                let scope = self.scope.clone();
                self.scope.retain(|&slot| slot != parameters[place].slot);
                values.push((number, self.expression(body.clone())?));
                self.scope = scope;
            }
        }
        values.sort_by_key(|&(number, _)| number);
        Ok((index.unwrap_or(0), values))
    }

    /// A recurrence, or a rule with a lower bound, begins at its first value.
    fn extend_domain(&self, index: &mut Binder, numbers: &[u64]) -> Result<()> {
        if index.lower.is_none() && !self.is_recursive() {
            return Ok(());
        }
        let from = index.lower.as_ref().map_or(numbers.last().map(|last| last + 1), Bound::first_value);
        let from = from.ok_or_else(|| {
            Diagnostic::invalid("beside first values, this bound has to be a plain number").at(index.span)
        })?;
        let first = numbers[0].min(from);
        if let Some(missing) = (first..from).find(|number| !numbers.contains(number)) {
            return Err(Diagnostic::invalid(format!("`{}` has no value at {missing}", self.item_name))
                .at(index.span)
                .hint("the first values have to follow one another, up to where the rule begins"));
        }
        index.lower = Some(Bound { value: Arc::new(Expr::of(first, index.span)), strict: false });
        Ok(())
    }

    fn witness(&mut self, pair: Pair) -> Result<Witness> {
        let mut parts = pair.into_inner();
        let head = parts.next().expect("a witness has a name");
        let (name, span) = (canonical_name(head.as_str()), self.span(&head));
        if self.lookup(&name).is_some() {
            return Err(Diagnostic::invalid(format!("`{name}` is declared twice")).at(span));
        }
        let value = self.expression(parts.last().expect("a witness has a value"))?;
        let slot = self.allocate(name, true, span)?;
        self.knowledge.assume_natural(slot);
        self.scope.push(slot);
        Ok(Witness { slot, value })
    }
}
