//! The resolved syntax tree. A variable is a slot of its item's frame, and a call names an earlier item.

use super::Edition;
use crate::error::Span;
use crate::number::Prim;
use num_bigint::BigInt;
use std::sync::Arc;

pub type Slot = usize;
pub type ItemId = usize;

#[derive(Debug, Default)]
pub struct Module {
    pub items: Vec<Item>,
}

impl Module {
    pub fn find(&self, name: &str) -> Option<ItemId> {
        self.items.iter().rposition(|item| item.name == name && !item.is_library)
    }

    /// An item of src/std/library.dio, which is read along with any source that may need it.
    pub fn library_item(&self, name: &str) -> ItemId {
        self.items.iter().position(|item| item.name == name && item.is_library).expect("the library has been read")
    }
}

#[derive(Debug)]
pub struct Item {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<Binder>,
    /// Further conditions of the domain, each after a `for`.
    pub provisos: Vec<Cond>,
    /// The name of every slot of the frame.
    pub slots: Vec<String>,
    pub body: Body,
    /// What follows `by` in a def. It is the term, and is claimed to equal the body.
    pub formula: Option<Expr>,
    /// The JSON term that the item was read from. Its claims have no form in the language.
    pub json: Option<Arc<str>>,
    /// Whether it is a named condition. Its body is then `[condition]`.
    pub is_condition: bool,
    pub is_library: bool,
    pub edition: Edition,
    /// Whether it declares an unknown.
    pub has_sets: bool,
    /// A number that its value is never below.
    pub least: Option<i64>,
}

impl Item {
    pub fn relation(&self) -> Option<&Relation> {
        if let Body::Rel(relation) = &self.body { Some(relation) } else { None }
    }

    pub fn condition(&self) -> Option<&Cond> {
        match &self.body {
            Body::Def(Expr { kind: ExprKind::If(choice), .. }) if self.is_condition => Some(&choice.condition),
            _ => None,
        }
    }

    pub fn parameter_names(&self) -> Vec<String> {
        self.parameters.iter().map(|parameter| self.slots[parameter.slot].clone()).collect()
    }
}

#[derive(Debug)]
pub enum Body {
    Def(Expr),
    Rel(Box<Relation>),
}

impl Body {
    pub fn as_def(&self) -> Option<&Expr> {
        if let Body::Def(body) = self { Some(body) } else { None }
    }
}

#[derive(Debug)]
pub struct Relation {
    pub meaning: Cond,
    pub witnesses: Vec<Witness>,
    pub encoding: Cond,
}

#[derive(Debug)]
pub struct Witness {
    pub slot: Slot,
    pub value: Expr,
}

/// A parameter with its domain, or an unknown with its range.
#[derive(Clone, Debug)]
pub struct Binder {
    pub slot: Slot,
    pub lower: Option<Bound>,
    pub upper: Option<Bound>,
    /// Whether it may be negative. If not, it begins at 0 whatever its lower bound is.
    pub is_signed: bool,
    /// Whether the condition of its set says that it divides its upper bound.
    pub is_divisor: bool,
    pub span: Span,
}

impl Binder {
    pub fn natural(slot: Slot, span: Span) -> Binder {
        Binder { slot, lower: None, upper: None, is_signed: false, is_divisor: false, span }
    }
}

#[derive(Clone, Debug)]
pub struct Bound {
    /// An integer. Several names may share it.
    pub value: Arc<Expr>,
    pub strict: bool,
}

impl Bound {
    /// The first value that a lower bound admits, if the bound is a plain number.
    pub fn first_value(&self) -> Option<u64> {
        self.value.as_natural()?.checked_add(self.strict.into())
    }
}

/// What the values of an expression are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Numbers {
    Integer,
    /// Here [`Prim::Exact`] is `/`, and a power may have a negative exponent.
    Rational,
    /// One [`Radical`], with rational numbers added to it and multiplying it. It stands only in a floor.
    Real,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub numbers: Numbers,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Number(BigInt),
    Variable(Slot),
    /// Binary operations applied from the left. A long sum is one flat node, so that no stage recurses along it.
    Chain(Box<Expr>, Vec<(Prim, Expr)>),
    Apply(Prim, Vec<Expr>),
    Call(ItemId, Vec<Expr>),
    Count(Arc<Count>),
    If(Box<Choice>),
    /// `binomial(a, b)` as people read it: 1 for b = 0, and 0 for b < 0 <= a. [`Prim::Binomial`] takes natural numbers.
    Binomial(Vec<Expr>),
    /// A fraction where an integer belongs: undefined unless it is one.
    Whole(Box<Expr>),
    /// The number whose divisors an unknown runs over: undefined at 0.
    Nonzero(Box<Expr>),
    Floor(Box<Expr>),
    Radical(Box<Radical>),
    Recurrence(Box<Recurrence>),
}

#[derive(Clone, Debug)]
pub struct Choice {
    pub condition: Cond,
    pub then: Expr,
    pub otherwise: Expr,
    /// As in edition 1: whatever fails in a branch leaves out the point that takes it, and is no error.
    pub drops_points: bool,
}

/// A real number that is made of two rational ones.
#[derive(Clone, Debug)]
pub struct Radical {
    pub kind: RadicalKind,
    pub argument: Expr,
    /// The exponent of a power, or the integer base of a logarithm.
    pub other: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RadicalKind {
    Power,
    /// A power that is written as `sqrt`.
    SquareRoot,
    Logarithm,
    /// `log(a)`, which is of use only over another one.
    NaturalLogarithm,
}

/// The whole body of a definition that uses itself.
#[derive(Clone, Debug)]
pub struct Recurrence {
    /// The value at an index, from those before it. From `start` on, its branch is linear in them, with integer
    /// coefficients that do not read the index. Before that, its branches do not read them.
    pub body: Expr,
    pub index: Slot,
    pub first: u64,
    pub start: u64,
    /// Variables for the values so many steps back.
    pub earlier: Vec<(Slot, u64)>,
}

/// A form that binds unknowns, such as a `count`.
#[derive(Clone, Debug)]
pub struct Count {
    pub kind: CountKind,
    pub unknowns: Vec<Binder>,
    pub condition: Cond,
    /// What is added up, multiplied or compared.
    pub summand: Option<Expr>,
    /// What a `forall` says of each point.
    pub claim: Option<Cond>,
    pub side: Option<Expr>,
    pub width: Option<Expr>,
    pub nonnegative: bool,
    /// The variables from outside that it reads.
    pub captures: Vec<Slot>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CountKind {
    Count,
    Sum,
    Product,
    Lcm,
    Min,
    Max,
    /// 1 or 0, as is the next.
    Exists,
    Forall,
}

impl Count {
    /// Whether an end of some unknown has to be inferred from the conditions.
    pub fn has_bare_unknown(&self) -> bool {
        let is_bare =
            |own: &Binder| (own.upper.is_none() && self.side.is_none()) || (own.is_signed && own.lower.is_none());
        self.unknowns.iter().any(is_bare)
    }

    /// Whether it is a count, or a sum of integers.
    pub fn is_plain(&self) -> bool {
        matches!(self.kind, CountKind::Count | CountKind::Sum) && self.summand.as_ref().is_none_or(Expr::is_integer)
    }
}

#[derive(Clone, Debug)]
pub struct Cond {
    pub kind: CondKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum CondKind {
    /// A chain `a < b <= c`; with a modulus, of congruences. The sides of `=` and `<` may be fractions.
    Compare {
        first: Expr,
        rest: Vec<(Comparison, Expr)>,
        modulus: Option<Expr>,
    },
    Relation(ItemId, Vec<Expr>),
    /// An `exists`, a `forall` or the call of a named condition has the value 1.
    Holds(Expr),
    Not(Box<Cond>),
    All(Vec<Cond>),
    Any(Vec<Cond>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Divides,
    NotDivides,
}

impl Comparison {
    pub fn opposite(self) -> Comparison {
        use Comparison::*;
        match self {
            Equal => Unequal,
            Unequal => Equal,
            Less => AtLeast,
            AtLeast => Less,
            AtMost => Greater,
            Greater => AtMost,
            Divides => NotDivides,
            NotDivides => Divides,
        }
    }

    /// For an inequality: whether its right side is the larger, and whether it is strict.
    pub fn as_order(self) -> Option<(bool, bool)> {
        use Comparison::*;
        match self {
            Less | AtMost => Some((true, self == Less)),
            Greater | AtLeast => Some((false, self == Greater)),
            Equal | Unequal | Divides | NotDivides => None,
        }
    }
}

/// Each comparison of a chain, between its two sides.
pub fn links<'c>(
    first: &'c Expr,
    rest: &'c [(Comparison, Expr)],
) -> impl Iterator<Item = (&'c Expr, Comparison, &'c Expr)> {
    let lefts = std::iter::once(first).chain(rest.iter().map(|(_, side)| side));
    lefts.zip(rest).map(|(left, (comparison, right))| (left, *comparison, right))
}

/// The slots that `reads` asks about when each answer is no, in order and with repeats.
pub fn slots_read(reads: impl FnOnce(&dyn Fn(Slot) -> bool) -> bool) -> Vec<Slot> {
    let found = std::cell::RefCell::new(Vec::new());
    reads(&|slot| {
        found.borrow_mut().push(slot);
        false
    });
    found.into_inner()
}

impl Cond {
    pub fn comparing(left: Expr, comparison: Comparison, right: Expr, span: Span) -> Cond {
        Cond { kind: CondKind::Compare { first: left, rest: vec![(comparison, right)], modulus: None }, span }
    }

    /// The truth at a value of one variable, if the condition only compares that with plain numbers.
    fn truth_at(&self, slot: Slot, value: u64) -> Option<bool> {
        let side = |side: &Expr| if side.as_variable() == Some(slot) { Some(value) } else { side.as_natural() };
        let truths = |parts: &[Cond]| parts.iter().map(|part| part.truth_at(slot, value)).collect::<Option<Vec<_>>>();
        match &self.kind {
            CondKind::Compare { first, rest, modulus: None } => {
                let link = |(left, so_far): (u64, bool), (comparison, right): &(Comparison, Expr)| {
                    let right = side(right)?;
                    let holds = match comparison.as_order() {
                        Some((rises, strict)) => {
                            if left == right {
                                !strict
                            } else {
                                rises == (left < right)
                            }
                        }
                        None if *comparison == Comparison::Equal => left == right,
                        None => (*comparison == Comparison::Unequal).then_some(left != right)?,
                    };
                    Some((right, so_far && holds))
                };
                Some(rest.iter().try_fold((side(first)?, true), link)?.1)
            }
            CondKind::Not(inner) => Some(!inner.truth_at(slot, value)?),
            CondKind::All(parts) => Some(!truths(parts)?.contains(&false)),
            CondKind::Any(parts) => Some(truths(parts)?.contains(&true)),
            CondKind::Compare { .. } | CondKind::Relation(..) | CondKind::Holds(_) => None,
        }
    }

    /// The conditions that `,` and `and` join at the top.
    pub fn conjuncts(&self) -> Vec<&Cond> {
        match &self.kind {
            CondKind::All(parts) => parts.iter().flat_map(Cond::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// Whether the condition reads a variable that passes the test.
    pub fn reads(&self, test: &dyn Fn(Slot) -> bool) -> bool {
        match &self.kind {
            CondKind::Compare { first, rest, modulus } => {
                rest.iter().map(|(_, side)| side).chain([first]).chain(modulus).any(|side| side.reads(test))
            }
            CondKind::Relation(_, arguments) => arguments.iter().any(|argument| argument.reads(test)),
            CondKind::Holds(value) => value.reads(test),
            CondKind::Not(inner) => inner.reads(test),
            CondKind::All(parts) | CondKind::Any(parts) => parts.iter().any(|part| part.reads(test)),
        }
    }

    /// The two sides, if this is one plain equation.
    pub fn as_equation(&self) -> Option<(&Expr, &Expr)> {
        match &self.kind {
            CondKind::Compare { first, rest, modulus: None } => match rest.as_slice() {
                [(Comparison::Equal, right)] => Some((first, right)),
                _ => None,
            },
            _ => None,
        }
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr { kind, numbers: Numbers::Integer, span }
    }

    pub fn of(value: u64, span: Span) -> Expr {
        Expr::new(ExprKind::Number(value.into()), span)
    }

    /// An operation that keeps the kind of number.
    pub fn applying(prim: Prim, operands: Vec<Expr>, span: Span) -> Expr {
        let numbers = operands.iter().map(|operand| operand.numbers).max().unwrap_or(Numbers::Integer);
        Expr { kind: ExprKind::Apply(prim, operands), numbers, span }
    }

    pub fn chain(first: Expr, rest: Vec<(Prim, Expr)>) -> Expr {
        let Some((_, last)) = rest.last() else { return first };
        let of_step = |(prim, operand): &(Prim, Expr)| match prim {
            Prim::Exact => operand.numbers.max(Numbers::Rational),
            _ => operand.numbers,
        };
        let (numbers, span) = (rest.iter().map(of_step).fold(first.numbers, Ord::max), first.span.to(last.span));
        Expr { kind: ExprKind::Chain(Box::new(first), rest), numbers, span }
    }

    pub fn choice(condition: Cond, then: Expr, otherwise: Expr, drops_points: bool, span: Span) -> Expr {
        let numbers = then.numbers.max(otherwise.numbers);
        Expr { kind: ExprKind::If(Box::new(Choice { condition, then, otherwise, drops_points })), numbers, span }
    }

    /// `[condition]`.
    pub fn indicator(condition: Cond, span: Span) -> Expr {
        Expr::choice(condition, Expr::of(1, span), Expr::of(0, span), false, span)
    }

    pub fn is_integer(&self) -> bool {
        self.numbers == Numbers::Integer
    }

    pub fn as_variable(&self) -> Option<Slot> {
        if let ExprKind::Variable(slot) = self.kind { Some(slot) } else { None }
    }

    pub fn as_natural(&self) -> Option<u64> {
        self.as_number()?.try_into().ok()
    }

    /// What is left of it at a value of one variable, after each `if` that only compares that with plain numbers.
    pub fn branch_at(&self, slot: Slot, value: u64) -> &Expr {
        let ExprKind::If(choice) = &self.kind else { return self };
        match choice.condition.truth_at(slot, value) {
            Some(true) => choice.then.branch_at(slot, value),
            Some(false) => choice.otherwise.branch_at(slot, value),
            None => self,
        }
    }

    /// The largest measure of a variable that it reads, or 0.
    pub fn largest_read(&self, measure: impl Fn(Slot) -> u32) -> u32 {
        let largest = std::cell::Cell::new(0);
        self.reads(&|slot| {
            largest.set(largest.get().max(measure(slot)));
            false
        });
        largest.get()
    }

    pub fn as_number(&self) -> Option<&BigInt> {
        match &self.kind {
            ExprKind::Number(number) => Some(number),
            _ => None,
        }
    }

    /// Whether the expression reads a variable that passes the test.
    pub fn reads(&self, test: &dyn Fn(Slot) -> bool) -> bool {
        match &self.kind {
            ExprKind::Number(_) => false,
            ExprKind::Variable(slot) => test(*slot),
            ExprKind::Chain(first, rest) => first.reads(test) || rest.iter().any(|(_, operand)| operand.reads(test)),
            ExprKind::Apply(_, operands) | ExprKind::Call(_, operands) | ExprKind::Binomial(operands) => {
                operands.iter().any(|e| e.reads(test))
            }
            ExprKind::Count(count) => count.captures.iter().any(|&slot| test(slot)),
            ExprKind::If(choice) => {
                choice.condition.reads(test) || choice.then.reads(test) || choice.otherwise.reads(test)
            }
            ExprKind::Whole(inner) | ExprKind::Nonzero(inner) | ExprKind::Floor(inner) => inner.reads(test),
            ExprKind::Radical(radical) => radical.argument.reads(test) || radical.other.reads(test),
            ExprKind::Recurrence(recurrence) => {
                let is_earlier = |slot| recurrence.earlier.iter().any(|&(own, _)| own == slot);
                let outer: &dyn Fn(Slot) -> bool = &|slot| !is_earlier(slot) && test(slot);
                test(recurrence.index) || recurrence.body.reads(outer)
            }
        }
    }
}
