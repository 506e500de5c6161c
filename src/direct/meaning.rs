//! Expressions and conditions. A truth of `None` depends on an unknown that has no value yet.

use super::branches::Step;
use super::fractions::Fraction;
use super::{Assignment, Call, Direct, Value};
use crate::error::{Diagnostic, ErrorKind, NO_DIVISORS, Result, Span, outside_domain};
use crate::limits;
use crate::memory::Counted;
use crate::number::{Int, Native, Prim, SizeLimit, power_mod};
use crate::syntax::ast::{Body, Bound, Comparison, Cond, CondKind, Expr, ExprKind, ItemId};

/// What a remembered call takes beside its numbers.
const CALL_BYTES: u64 = 160;

fn divides(divisor: &Native, dividend: &Native) -> bool {
    if divisor.is_zero() { dividend.is_zero() } else { dividend.floor_mod(divisor).is_zero() }
}

pub fn compare(left: &Native, comparison: Comparison, right: &Native, modulus: Option<&Native>) -> bool {
    match (comparison, modulus) {
        (_, Some(modulus)) => divides(modulus, &left.minus(right)) == (comparison == Comparison::Equal),
        (Comparison::Equal, _) => left == right,
        (Comparison::Unequal, _) => left != right,
        (Comparison::Less, _) => left < right,
        (Comparison::AtMost, _) => left <= right,
        (Comparison::Greater, _) => left > right,
        (Comparison::AtLeast, _) => left >= right,
        (Comparison::Divides, _) => divides(left, right),
        (Comparison::NotDivides, _) => !divides(left, right),
    }
}

/// `a^b mod m` or `(a^b // d) mod m` at the start of a chain: a and b, d, m, and the rest of the chain.
type ModularPower<'e> = (&'e [Expr], Option<&'e Expr>, &'e Expr, &'e [(Prim, Expr)]);

fn as_modular_power<'e>(first: &'e Expr, rest: &'e [(Prim, Expr)]) -> Option<ModularPower<'e>> {
    let (power, divisor, rest) = match (&first.kind, rest) {
        (ExprKind::Chain(power, inner), _) => match inner.as_slice() {
            [(Prim::Div, divisor)] => (&**power, Some(divisor), rest),
            _ => return None,
        },
        (_, [(Prim::Div, divisor), rest @ ..]) => (first, Some(divisor), rest),
        _ => (first, None, rest),
    };
    match (&power.kind, rest) {
        (ExprKind::Apply(Prim::Pow, operands), [(Prim::Mod, modulus), rest @ ..]) => {
            Some((operands, divisor, modulus, rest))
        }
        _ => None,
    }
}

impl Direct<'_> {
    /// The value of a `def`.
    pub fn evaluate(&mut self, item: ItemId, arguments: &[Native]) -> Result<Native> {
        self.restart();
        let value = self.call(&(item, arguments.iter().cloned().map(Value::from).collect()))?;
        Ok(value.into_known().expect("with every argument known, so is the value"))
    }

    /// The value of an expression whose variables all have values.
    pub fn number(&mut self, expression: &Expr, assignment: &mut Assignment) -> Result<Native> {
        Ok(self.value(expression, assignment)?.into_known().expect("with every variable known, so is the value"))
    }

    /// Whether the condition holds at a point. Where a part of it is undefined, it does not.
    pub fn holds(&mut self, condition: &Cond, assignment: &mut Assignment) -> Result<bool> {
        if let CondKind::All(parts) = &condition.kind {
            let mut all_hold = true;
            for part in parts {
                if all_hold || self.trace.is_some() {
                    all_hold &= self.holds(part, assignment)?;
                }
            }
            return Ok(all_hold);
        }
        let truth = self.truth(condition, assignment);
        Ok(self.unless_lost(truth, condition.span, assignment)?.flatten() == Some(true))
    }

    pub(super) fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= limits::DEPTH || self.calls >= limits::CALLS {
            return Err(Diagnostic::limit(format!(
                "this takes more than {} calls, or is more than {} deep",
                limits::CALLS,
                limits::DEPTH
            )));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub(super) fn value(&mut self, expression: &Expr, assignment: &mut Assignment) -> Result<Value> {
        let span = expression.span;
        match &expression.kind {
            ExprKind::Number(number) => Ok(number.convert::<Native>().into()),
            ExprKind::Variable(slot) => self.copy(&assignment[*slot]),
            ExprKind::Chain(first, rest) => self.deeper(|this| this.chain(first, rest, assignment)),
            ExprKind::Apply(prim, operands) => {
                self.values(operands, assignment).and_then(|operands| self.operation(*prim, &operands, span))
            }
            ExprKind::Call(item, arguments) => {
                let call = (*item, self.values(arguments, assignment)?);
                let value = self.by_way_of(|| Some(Step::Call(*item, arguments.clone())), |this| this.call(&call));
                value.map_err(|error| {
                    self.losses.iter_mut().for_each(|losses| losses.failed_call = Some((span, error.span)));
                    match call.1.iter().map(|value| value.known().map(Int::brief)).collect() {
                        Some::<Vec<_>>(shown) => error.within(&self.module.items[*item].name, &shown),
                        None => error,
                    }
                })
            }
            ExprKind::Count(count) => {
                Ok(self.deeper(|this| this.aggregate(count, assignment)).map_err(|error| error.at(span))?.numerator)
            }
            ExprKind::If(choice) => Ok(self.deeper(|this| this.choose(expression, choice, assignment))?.numerator),
            ExprKind::Binomial(operands) => self.binomial(operands, assignment, span),
            ExprKind::Whole(inner) => self.whole(inner, assignment),
            ExprKind::Nonzero(inner) => match self.value(inner, assignment)? {
                value if value.known().is_some_and(Int::is_zero) => Err(Diagnostic::undefined(NO_DIVISORS).at(span)),
                value => Ok(value),
            },
            ExprKind::Floor(inner) => self.floor(inner, assignment),
            ExprKind::Recurrence(recurrence) => self.recurrence(expression, recurrence, assignment),
            ExprKind::Radical(_) => unreachable!("it stands in a floor"),
        }
    }

    fn copy(&self, value: &Value) -> Result<Value> {
        SizeLimit::reserve(self.max_memory, value.known().map_or(0, |value| value.bit_length() / 8))
            .map(|()| value.clone())
    }

    pub(super) fn values(&mut self, expressions: &[Expr], assignment: &mut Assignment) -> Result<Vec<Value>> {
        self.deeper(|this| expressions.iter().map(|expression| this.value(expression, assignment)).collect())
    }

    fn chain(&mut self, first: &Expr, rest: &[(Prim, Expr)], assignment: &mut Assignment) -> Result<Value> {
        let (mut value, rest) = match as_modular_power(first, rest) {
            Some((power, divisor, modulus, rest)) => {
                (self.modular_power(power, divisor, modulus, assignment, first.span.to(modulus.span))?, rest)
            }
            None => (self.value(first, assignment)?, rest),
        };
        for (prim, operand) in rest {
            let operands = [value, self.value(operand, assignment)?];
            value = self.operation(*prim, &operands, first.span.to(operand.span))?;
        }
        Ok(value)
    }

    fn modular_power(
        &mut self,
        power: &[Expr],
        divisor: Option<&Expr>,
        modulus: &Expr,
        assignment: &mut Assignment,
        span: Span,
    ) -> Result<Value> {
        let power = self.values(power, assignment)?;
        let divisor = divisor.map_or(Ok(Native::of(1).into()), |divisor| self.value(divisor, assignment))?;
        let modulus = self.value(modulus, assignment)?;
        if let [Some(base), Some(exponent), Some(divisor), Some(modulus)] =
            [&power[0], &power[1], &divisor, &modulus].map(Value::known)
        {
            let whole = Prim::Mul.apply(&[divisor, modulus], self.size_limit());
            let residue = whole.and_then(|whole| power_mod(base, exponent, &whole, self.size_limit()));
            return Ok(residue.map_err(|error| error.at(span))?.floor_div(divisor).floor_mod(modulus).into());
        }
        let power = self.operation(Prim::Pow, &power, span)?;
        let quotient = self.operation(Prim::Div, &[power, divisor], span)?;
        self.operation(Prim::Mod, &[quotient, modulus], span)
    }

    pub(super) fn operation(&mut self, prim: Prim, operands: &[Value], span: Span) -> Result<Value> {
        let value = match (prim, operands) {
            (Prim::G(r), [Value::Known(q), Value::Known(t)]) => self.progression(r, q, t),
            (_, [Value::Known(a)]) => prim.apply(&[&**a], self.size_limit()),
            (_, [Value::Known(a), Value::Known(b)]) => prim.apply(&[&**a, b], self.size_limit()),
            _ => {
                let level = operands.iter().map(Value::level).max().unwrap_or(0);
                if prim
                    .domains()
                    .any(|(index, domain)| operands[index].known().is_some_and(|value| !domain.admits(value)))
                {
                    self.note_fault(level, Diagnostic::undefined(prim.complaint()).at(span));
                }
                return Ok(Value::Open(level));
            }
        };
        value.map(Value::from).map_err(|error| error.at(span))
    }

    /// Its first argument has to be natural only where the second is not 0, as if that were a branch.
    fn binomial(&mut self, operands: &[Expr], assignment: &mut Assignment, span: Span) -> Result<Value> {
        let mut values = self.values(operands, assignment)?;
        let level = values[0].level().max(values[1].level());
        let at_level = |value| if level == 0 { Native::of(value).into() } else { Value::Open(level) };
        match values[1].known() {
            Some(b) if b.is_zero() => Ok(at_level(1)),
            Some(b) if b.is_below_zero() => {
                values[1] = Native::of(0).into();
                self.operation(Prim::Binomial, &values, span).map(|_| at_level(0))
            }
            Some(_) => self.operation(Prim::Binomial, &values, span),
            None => {
                let is_nonzero = || Cond::comparing(operands[1].clone(), Comparison::Unequal, Expr::of(0, span), span);
                let work = |this: &mut Self| this.operation(Prim::Binomial, &values, span).map(drop);
                if self.probes > 0 {
                    self.probe_branch(|| Step::Branch(is_nonzero(), true), work);
                }
                Ok(Value::Open(level))
            }
        }
    }

    /// G_r by its defining sum, in Horner's form.
    fn progression(&mut self, r: u32, q: &Native, t: &Native) -> Result<Native> {
        let terms = if t.is_below_zero() { 0 } else { t.as_u64().unwrap_or(u64::MAX) };
        let limbs = (q.log2().max(0.0) * terms as f64 / 1024.0) as u64;
        self.spend(terms.saturating_mul(limbs.saturating_add(1)))?;
        (0..terms).rev().try_fold(Native::of(0), |sum, j| {
            Ok(Prim::Mul.apply(&[&sum, q], self.size_limit())?.plus(&Native::natural(j).power(r)))
        })
    }

    /// The inclusive end of a range; `inwards` is the step from a strict bound.
    pub fn end(&mut self, bound: &Bound, inwards: i64, assignment: &mut Assignment) -> Result<Option<Native>> {
        let step = Native::of(if bound.strict { inwards } else { 0 });
        Ok(self.value(&bound.value, assignment)?.known().map(|value| value.plus(&step)))
    }

    /// The variables of a call, if the arguments are in the item's domain.
    pub fn bind(&mut self, id: ItemId, arguments: &[Value]) -> Result<Assignment> {
        let item = &self.module.items[id];
        let mut assignment = vec![Value::UNSET; item.slots.len()];
        for (binder, argument) in item.parameters.iter().zip(arguments) {
            let [lower, upper] = [(&binder.lower, 1), (&binder.upper, -1)].map(|(bound, inwards)| {
                let end = |bound| self.by_way_of(|| None, |this| this.end(bound, inwards, &mut assignment));
                bound.as_ref().map_or(Ok(None), end)
            });
            let (lower, upper) = (lower?, upper?);
            if let Some(value) = argument.known()
                && ((value.is_below_zero() && !binder.is_signed)
                    || lower.is_some_and(|lower| *value < lower)
                    || upper.is_some_and(|upper| *value > upper))
            {
                let message = format!("`{}` is outside the domain of `{}`", item.slots[binder.slot], item.name);
                return Err(Diagnostic::undefined(message).at(binder.span));
            }
            assignment[binder.slot] = self.copy(argument)?;
        }
        for proviso in &item.provisos {
            if self.by_way_of(|| None, |this| this.truth(proviso, &mut assignment))? == Some(false) {
                return Err(Diagnostic::undefined(outside_domain(&item.name)).at(proviso.span));
            }
        }
        Ok(assignment)
    }

    pub(super) fn call(&mut self, call @ (id, arguments): &Call) -> Result<Value> {
        if let Some(result) = self.results.get(call) {
            return self.copy(result);
        }
        let item = &self.module.items[*id];
        let Body::Def(body) = &item.body else {
            let error = Diagnostic::invalid(format!("`{}` is a relation, and has no value", item.name)).at(item.span);
            return Err(error.hint("`dio check` tests a relation; --def picks another item"));
        };
        self.calls += 1;
        let latent = self.latent.len();
        let result =
            self.deeper(|this| this.bind(*id, arguments).and_then(|mut assignment| this.value(body, &mut assignment)))?;
        if let Some(trace) = self.trace.as_mut().filter(|_| item.formula.is_some())
            && arguments.iter().all(|argument| argument.level() == 0)
        {
            trace.note(self.module, call.clone());
        }
        // A probe that left a fault has to find it again the next time.
        if (self.pending.is_none() && self.latent.len() == latent)
            || arguments.iter().all(|argument| argument.level() == 0)
        {
            let numbers = arguments.iter().chain([&result]).filter_map(Value::known);
            let bytes = numbers.map(|value| value.bit_length() / 8).sum::<u64>() + CALL_BYTES;
            let most = self.max_memory.min(limits::DIRECT_BITS) / 4;
            if self.remembered + bytes > most {
                (self.results, self.remembered) = Default::default();
            }
            if bytes <= most {
                self.remembered += bytes;
                self.results.insert(call.clone(), Counted::new(result.clone(), CALL_BYTES));
            }
        }
        Ok(result)
    }

    /// Every part is evaluated, since an undefined one spoils the point even where it does not decide the truth.
    pub(super) fn truth(&mut self, condition: &Cond, assignment: &mut Assignment) -> Result<Option<bool>> {
        self.deeper(|this| match &condition.kind {
            CondKind::Not(inner) => Ok(this.truth(inner, assignment)?.map(|truth| !truth)),
            CondKind::All(parts) | CondKind::Any(parts) => {
                let neutral = matches!(condition.kind, CondKind::All(_));
                parts.iter().try_fold(Some(neutral), |so_far, part| {
                    Ok(so_far.zip(this.truth(part, assignment)?).map(|(a, b)| if neutral { a && b } else { a || b }))
                })
            }
            CondKind::Holds(value) => Ok(this.value(value, assignment)?.known().map(|value| !value.is_zero())),
            CondKind::Compare { first, rest, .. }
                if !first.is_integer() || rest.iter().any(|(_, side)| !side.is_integer()) =>
            {
                let (mut left, mut truth): (Fraction, _) = (this.fraction(first, assignment)?, Some(true));
                for (comparison, side) in rest {
                    let right = this.fraction(side, assignment)?;
                    let link = this.comparable(&left, &right)?.map(|(a, b)| compare(&a, *comparison, &b, None));
                    (left, truth) = (right, truth.zip(link).map(|(a, b)| a && b));
                }
                Ok(truth)
            }
            CondKind::Compare { first, rest, modulus } => {
                let modulus = modulus.as_ref().map(|modulus| this.value(modulus, assignment)).transpose()?;
                let (mut left, mut truth) = (
                    this.value(first, assignment)?,
                    modulus.iter().all(|modulus| modulus.level() == 0).then_some(true),
                );
                for (comparison, side) in rest {
                    let right = this.value(side, assignment)?;
                    let link = left
                        .known()
                        .zip(right.known())
                        .map(|(a, b)| compare(a, *comparison, b, modulus.as_ref().and_then(Value::known)));
                    (left, truth) = (right, truth.zip(link).map(|(a, b)| a && b));
                }
                Ok(truth)
            }
            CondKind::Relation(item, arguments) => {
                let Body::Rel(relation) = &this.module.items[*item].body else {
                    unreachable!("a condition calls a rel")
                };
                let step = || Some(Step::Call(*item, arguments.clone()));
                let arguments = this.values(arguments, assignment)?;
                this.calls += 1;
                let mut assignment = this.bind(*item, &arguments)?;
                if let Some(trace) = this.trace.as_mut().filter(|_| arguments.iter().all(|value| value.level() == 0)) {
                    trace.note(this.module, (*item, arguments));
                }
                this.by_way_of(step, |this| this.truth(&relation.meaning, &mut assignment))
            }
        })
    }
}

/// Turns "undefined" into `None`, and keeps other errors.
pub fn if_defined<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind == ErrorKind::Undefined => Ok(None),
        other => other.map(Some),
    }
}
