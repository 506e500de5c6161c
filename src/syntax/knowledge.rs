//! What plainly holds at a place of the source: that an exponent is natural, or that a quotient is whole. There both
//! editions agree, and no fraction is needed. "No" means only that no proof was found.

use super::ast::{Comparison, Cond, CondKind, CountKind, Expr, ExprKind, Module, Slot, links};
use crate::number::{Int, Prim};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::collections::BTreeMap;

/// The nodes that one question may visit.
const STEPS: u32 = 600;
/// The residues of a dividend's variables that are tried.
const RESIDUES: u64 = 2000;

/// `(the sum of slope*variable + constant) / scale`, for a positive scale.
#[derive(Clone)]
struct Linear {
    slopes: BTreeMap<Slot, i64>,
    constant: i64,
    scale: i64,
}

impl Linear {
    fn of(constant: i64) -> Linear {
        Linear { slopes: BTreeMap::new(), constant, scale: 1 }
    }

    fn times(&self, numerator: i64, denominator: i64) -> Option<Linear> {
        Linear::of(0).plus(self, numerator, denominator)
    }

    /// Adds `other * numerator / denominator`.
    fn plus(&self, other: &Linear, numerator: i64, denominator: i64) -> Option<Linear> {
        let (own, others) = (other.scale.checked_mul(denominator)?, numerator.checked_mul(self.scale)?);
        let combined = |a: Option<&i64>, b: Option<&i64>| {
            a.unwrap_or(&0).checked_mul(own)?.checked_add(b.unwrap_or(&0).checked_mul(others)?)
        };
        let slope = |slot: &Slot| Some((*slot, combined(self.slopes.get(slot), other.slopes.get(slot))?));
        let mut slopes: BTreeMap<Slot, i64> =
            self.slopes.keys().chain(other.slopes.keys()).map(slope).collect::<Option<_>>()?;
        slopes.retain(|_, slope| *slope != 0);
        Some(Linear {
            slopes,
            constant: combined(Some(&self.constant), Some(&other.constant))?,
            scale: self.scale.checked_mul(own)?,
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Divisor {
    Variable(Slot),
    Number(u64),
}

impl Divisor {
    fn of(expression: &Expr) -> Option<Divisor> {
        expression.as_variable().map(Divisor::Variable).or(expression.as_natural().map(Divisor::Number))
    }
}

enum Fact {
    Natural(Linear),
    MultipleOf(Divisor),
}

/// An inequality is filed under its latest variable, and is used only to remove that one. So a part of the source that does
/// not read an unknown learns nothing from its range, which may be empty.
#[derive(Default)]
pub struct Knowledge {
    facts: FxHashMap<Slot, Vec<Fact>>,
    /// The variable of each fact, in order.
    log: Vec<Slot>,
}

/// One question.
struct Query<'q> {
    knowledge: &'q Knowledge,
    module: &'q Module,
    steps: Cell<u32>,
}

impl Query<'_> {
    fn step(&self) -> Option<()> {
        self.steps.get().checked_sub(1).map(|left| self.steps.set(left))
    }

    fn facts(&self, slot: Slot) -> impl Iterator<Item = &Fact> {
        self.knowledge.facts.get(&slot).into_iter().flatten().rev().take(8)
    }

    /// A linear function that the expression is never above (`above`), or never below.
    fn form(&self, expression: &Expr, above: bool) -> Option<Linear> {
        self.step()?;
        let linear = match &expression.kind {
            ExprKind::Number(number) => number.small().map(Linear::of),
            ExprKind::Variable(slot) => Some(Linear { slopes: [(*slot, 1)].into(), ..Linear::of(0) }),
            ExprKind::Apply(Prim::Neg, operands) => self.form(&operands[0], !above).and_then(|form| form.times(-1, 1)),
            ExprKind::Whole(inner) => self.form(inner, above),
            ExprKind::Chain(first, rest) => self.form_of_chain(first, rest, above),
            _ => None,
        };
        linear.or_else(|| if above { None } else { self.by_shape(expression).map(Linear::of) })
    }

    fn form_of_chain(&self, first: &Expr, rest: &[(Prim, Expr)], above: bool) -> Option<Linear> {
        let small = |operand: &Expr| operand.as_number()?.small();
        let (start, rest) = match (small(first), rest) {
            (Some(factor), [(Prim::Mul, second), rest @ ..]) => (self.form(second, above)?.times(factor, 1)?, rest),
            _ => (self.form(first, above)?, rest),
        };
        rest.iter().try_fold(start, |form, (prim, operand)| match prim {
            Prim::Add => form.plus(&self.form(operand, above)?, 1, 1),
            Prim::Sub => form.plus(&self.form(operand, !above)?, -1, 1),
            Prim::Mul => form.times(small(operand)?, 1),
            Prim::Div | Prim::Exact => {
                let divisor = small(operand).filter(|&divisor| divisor > 0)?;
                let dropped = if above || *prim == Prim::Exact { 0 } else { divisor - 1 };
                form.plus(&Linear::of(dropped), -1, 1)?.times(1, divisor)
            }
            _ => None,
        })
    }

    /// A lower bound from the kind of operation.
    fn by_shape(&self, expression: &Expr) -> Option<i64> {
        let natural = |operand: &Expr| self.least(operand).filter(|&least| least >= 0);
        let step = |left: Option<i64>, prim: Prim, right: &Expr| match prim {
            Prim::Add => left?.checked_add(self.least(right)?),
            Prim::Mul => left.filter(|&left| left >= 0)?.checked_mul(natural(right)?),
            Prim::Div | Prim::Exact => left.filter(|&left| left >= 0).and(natural(right)).and(Some(0)),
            Prim::Mod => natural(right).and(Some(0)),
            Prim::Pow if left >= Some(1) && expression.is_integer() => {
                Some(if self.least(right) >= Some(1) { left? } else { 1 })
            }
            Prim::Pow => (left >= Some(0) || right.as_natural().is_some_and(|k| k % 2 == 0)).then_some(0),
            Prim::Max => left.max(self.least(right)),
            Prim::Min => left.min(self.least(right)),
            Prim::Monus | Prim::Gcd | Prim::Binomial | Prim::Bitand => Some(0),
            Prim::G(_) => left.filter(|&left| left >= 0).and(Some(0)),
            _ => None,
        };
        match &expression.kind {
            ExprKind::Chain(first, rest) => {
                rest.iter().fold(self.least(first), |left, (prim, right)| step(left, *prim, right))
            }
            ExprKind::Apply(prim, operands) => match (prim, operands.as_slice()) {
                (_, [left, right]) => step(self.least(left), *prim, right),
                (Prim::Factorial, _) => Some(1),
                (Prim::Bitlen | Prim::Isqrt | Prim::Hw | Prim::Abs, [a]) => Some(i64::from(self.least(a) >= Some(1))),
                _ => (*prim == Prim::Nu2).then_some(0),
            },
            ExprKind::Call(item, _) => self.module.items[*item].least,
            ExprKind::Count(count) => match (count.kind, &count.summand) {
                (CountKind::Min | CountKind::Max, Some(value)) => self.least(value),
                (CountKind::Sum | CountKind::Product, Some(value)) => natural(value).and(Some(0)),
                _ => Some(0),
            },
            ExprKind::If(choice) => self.least(&choice.then).min(self.least(&choice.otherwise)),
            ExprKind::Whole(inner) | ExprKind::Nonzero(inner) | ExprKind::Floor(inner) => self.least(inner),
            ExprKind::Number(_) | ExprKind::Binomial(_) => Some(0),
            ExprKind::Variable(_) | ExprKind::Radical(_) | ExprKind::Recurrence(_) => None,
        }
    }

    /// Removes the latest variable by a fact in which its slope has the same sign, and so on down.
    fn minimum(&self, form: &Linear, rounds_up: bool) -> Option<i64> {
        self.step()?;
        let Some((&slot, &slope)) = form.slopes.last_key_value() else {
            return Some(form.constant.checked_add(if rounds_up { form.scale - 1 } else { 0 })?.div_euclid(form.scale));
        };
        let by_fact = |fact: &Fact| {
            let Fact::Natural(fact) = fact else { return None };
            let own = Some(fact.slopes[&slot]).filter(|own| own.signum() == slope.signum())?;
            let rest =
                form.plus(&Linear { scale: form.scale, ..fact.clone() }, -slope.checked_abs()?, own.checked_abs()?)?;
            self.minimum(&rest, rounds_up)
        };
        self.facts(slot).filter_map(by_fact).max()
    }

    fn least(&self, expression: &Expr) -> Option<i64> {
        let by_form = self.minimum(&self.form(expression, false)?, expression.is_integer());
        by_form.or_else(|| self.by_shape(expression))
    }

    /// The remainder of a polynomial, where the variables have these; none if it may be anything.
    fn residue(&self, first: &Expr, rest: &[(Prim, Expr)], modulus: u64, values: &[(Slot, u64)]) -> Option<u64> {
        self.step()?;
        let of = |operand: &Expr| self.residue(operand, &[], modulus, values);
        let start = match &first.kind {
            ExprKind::Number(number) => (number % modulus).as_u64(),
            ExprKind::Variable(slot) => values.iter().find(|(own, _)| own == slot).map(|&(_, value)| value),
            ExprKind::Chain(first, rest) => self.residue(first, rest, modulus, values),
            ExprKind::Apply(Prim::Neg, operands) => of(&operands[0]).map(|value| (modulus - value) % modulus),
            ExprKind::Apply(Prim::Pow, operands) => operands[1]
                .as_natural()
                .filter(|&k| k <= 64)
                .zip(of(&operands[0]))
                .map(|(k, base)| (0..k).fold(1 % modulus, |power, _| power * base % modulus)),
            _ => None,
        };
        rest.iter().fold(start, |left, (prim, operand)| {
            Some(
                match (prim, left, of(operand)) {
                    (Prim::Mul, Some(0), _) | (Prim::Mul, _, Some(0)) => 0,
                    (Prim::Mul, a, b) => a? * b?,
                    (Prim::Add, a, b) => a? + b?,
                    (Prim::Sub, a, b) => a? + modulus - b?,
                    _ => return None,
                } % modulus,
            )
        })
    }

    fn is_known_multiple(&self, slot: Slot, divisor: Divisor) -> bool {
        self.facts(slot).any(|fact| matches!(fact, Fact::MultipleOf(own) if *own == divisor))
    }
}

impl Knowledge {
    fn query<'q>(&'q self, module: &'q Module) -> Query<'q> {
        Query { knowledge: self, module, steps: Cell::new(STEPS) }
    }

    /// A number that the expression is never below, where it is defined.
    pub fn least(&self, module: &Module, expression: &Expr) -> Option<i64> {
        self.query(module).least(expression)
    }

    /// Whether the divisor divides a chain of integers. A polynomial's remainder depends only on those of its variables.
    pub fn divides(&self, module: &Module, divisor: &Expr, first: &Expr, rest: &[(Prim, Expr)]) -> bool {
        let Some(divisor) = Divisor::of(divisor).filter(|_| rest.len() < 32) else { return false };
        let (query, factors) =
            (self.query(module), || std::iter::once(first).chain(rest.iter().map(|(_, factor)| factor)));
        let is_multiple = |slot| query.is_known_multiple(slot, divisor);
        if rest.iter().all(|(prim, _)| *prim == Prim::Mul) && factors().filter_map(Expr::as_variable).any(is_multiple) {
            return true;
        }
        let Divisor::Number(modulus @ 1..=RESIDUES) = divisor else { return false };
        let slots = std::cell::RefCell::new(std::collections::BTreeSet::new());
        let is_too_many = |slot| slots.borrow_mut().insert(slot) && slots.borrow().len() > 10;
        let has_few = !factors().any(|factor| factor.reads(&is_too_many));
        let slots = slots.into_inner();
        let cases = modulus.checked_pow(slots.len() as u32).filter(|&cases| has_few && cases <= RESIDUES);
        let holds = |case: u64| {
            let value =
                |(&slot, place)| (slot, if is_multiple(slot) { 0 } else { case / modulus.pow(place) % modulus });
            query.steps.set(STEPS / 8);
            query.residue(first, rest, modulus, &slots.iter().zip(0..).map(value).collect::<Vec<_>>()) == Some(0)
        };
        cases.is_some_and(|cases| (0..cases).all(holds))
    }

    fn add(&mut self, slot: Slot, fact: Fact) {
        self.facts.entry(slot).or_default().push(fact);
        self.log.push(slot);
    }

    /// A place to come back to.
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for slot in self.log.split_off(mark) {
            self.facts.get_mut(&slot).and_then(Vec::pop);
        }
    }

    pub fn assume_natural(&mut self, slot: Slot) {
        self.add(slot, Fact::Natural(Linear { slopes: [(slot, 1)].into(), ..Linear::of(0) }));
    }

    /// Takes `small <= large`, or `<`, for granted, if that is about a variable from `earliest` on.
    pub fn assume_order(&mut self, module: &Module, [small, large]: [&Expr; 2], strict: bool, earliest: Slot) {
        let (query, gap) = (self.query(module), i64::from(strict && small.is_integer() && large.is_integer()));
        let margin = || query.form(large, true)?.plus(&query.form(small, false)?, -1, 1)?.plus(&Linear::of(gap), -1, 1);
        if let Some(margin) = margin()
            && let Some((&slot, _)) = margin.slopes.last_key_value().filter(|&(&slot, _)| slot >= earliest)
        {
            self.add(slot, Fact::Natural(margin));
        }
    }

    fn assume_multiple(&mut self, dividend: &Expr, divisor: &Expr) {
        if let Some((slot, divisor)) = dividend.as_variable().zip(Divisor::of(divisor)) {
            self.add(slot, Fact::MultipleOf(divisor));
        }
    }

    fn assume_link(&mut self, module: &Module, left: &Expr, comparison: Comparison, right: &Expr, earliest: Slot) {
        match (comparison.as_order(), comparison, &left.kind) {
            (Some((rises, strict)), ..) => {
                self.assume_order(module, if rises { [left, right] } else { [right, left] }, strict, earliest)
            }
            (_, Comparison::Divides, _) => self.assume_multiple(right, left),
            (_, Comparison::Equal, ExprKind::Chain(dividend, rest)) if right.as_natural() == Some(0) => {
                if let [(Prim::Mod, divisor)] = rest.as_slice() {
                    self.assume_multiple(dividend, divisor);
                }
            }
            (_, Comparison::Unequal, _)
                if right
                    .as_number()
                    .is_some_and(|bound| self.least(module, left).is_some_and(|least| *bound <= least.into())) =>
            {
                self.assume_order(module, [right, left], true, earliest)
            }
            _ => {}
        }
    }

    /// Takes the condition, or with `holds` false its negation, for granted.
    pub fn assume(&mut self, module: &Module, condition: &Cond, holds: bool, earliest: Slot) {
        match (&condition.kind, holds) {
            (CondKind::Not(inner), _) => self.assume(module, inner, !holds, earliest),
            (CondKind::All(parts), true) | (CondKind::Any(parts), false) => {
                parts.iter().for_each(|part| self.assume(module, part, holds, earliest))
            }
            (CondKind::Compare { first, rest, modulus: None }, _) if holds || rest.len() == 1 => {
                for (left, comparison, right) in links(first, rest) {
                    self.assume_link(
                        module,
                        left,
                        if holds { comparison } else { comparison.opposite() },
                        right,
                        earliest,
                    );
                }
            }
            _ => {}
        }
    }
}
