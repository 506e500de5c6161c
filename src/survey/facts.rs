//! Statements about terms, and proofs that they cannot all hold. Each product of atoms counts as a variable of its own.

use super::divisibility::Divisibility;
use super::linear::Formula;
use crate::number::{Int, Prim};
use crate::poly::{Atoms, Ring};
use crate::term::{Dag, TermId};
use std::collections::BTreeSet;

/// A statement that would need more variables is passed over.
const MOST_VARIABLES: usize = 40;
const MOST_MULTIPLES: usize = 12;
/// How far the factors of a product are followed.
const MOST_DEPTH: u32 = 12;

#[derive(Clone)]
pub enum Fact {
    /// The term is at least 0.
    Natural(TermId),
    /// Whether the first divides the second.
    Divides(TermId, TermId, bool),
    All(Vec<Fact>),
    Any(Vec<Fact>),
}

impl Fact {
    /// It stands for whatever is not understood.
    pub const TRUE: Fact = Fact::All(Vec::new());
    pub const FALSE: Fact = Fact::Any(Vec::new());

    pub fn and(self, other: Fact) -> Fact {
        Fact::All(vec![self, other])
    }

    pub fn or(self, other: Fact) -> Fact {
        Fact::Any(vec![self, other])
    }
}

/// `small + gap <= large`.
pub fn ordered(dag: &mut Dag, small: TermId, gap: i64, large: TermId) -> Fact {
    let margin = dag.sub(large, small);
    Fact::Natural(dag.offset(margin, -gap))
}

pub fn at_least(dag: &mut Dag, term: TermId, least: i64) -> Fact {
    Fact::Natural(dag.offset(term, -least))
}

pub fn equal(dag: &mut Dag, a: TermId, b: TermId) -> Fact {
    ordered(dag, a, 0, b).and(ordered(dag, b, 0, a))
}

/// `term < least`. A product or a power is below 0, or below 1, only if a factor is.
pub fn below(dag: &mut Dag, term: TermId, least: i64) -> Fact {
    by_factors(dag, term, if (0..=1).contains(&least) { MOST_DEPTH } else { 0 }, &|dag, part| {
        let least = dag.int(least);
        ordered(dag, part, 1, least)
    })
}

pub fn zero(dag: &mut Dag, term: TermId) -> Fact {
    by_factors(dag, term, MOST_DEPTH, &|dag, part| at_least(dag, part, 0).and(Fact::Natural(dag.neg(part))))
}

pub fn nonzero(dag: &mut Dag, term: TermId) -> Fact {
    at_least(dag, term, 1).or(below(dag, term, 0))
}

/// For a property that a product or a power has only if one of its factors has.
fn by_factors(dag: &mut Dag, term: TermId, depth: u32, has: &dyn Fn(&mut Dag, TermId) -> Fact) -> Fact {
    match (dag.binary(term, Prim::Mul), dag.binary(term, Prim::Pow)) {
        _ if depth == 0 => has(dag, term),
        (Some((a, b)), _) => {
            by_factors(dag, a, depth - 1, has).or(by_factors(dag, b, depth / 2, has)).and(has(dag, term))
        }
        (_, Some((base, _))) => by_factors(dag, base, depth - 1, has).and(has(dag, term)),
        _ => has(dag, term),
    }
}

/// What holds of an operation's value wherever it has one. Where it has none, some number satisfies this all the same.
pub fn about_operation(dag: &mut Dag, value: TermId) -> Fact {
    let (operands, range) = (dag.operands(value), dag.range(value));
    let mut facts = Vec::from_iter(range.least().map(|least| at_least(dag, value, least)));
    facts.extend(range.most().map(|most| below(dag, value, most + 1)));
    let (Some(prim), Some(&a), Some(&b)) = (dag.prim(value), operands.first(), operands.last()) else {
        return Fact::All(facts);
    };
    let (is_positive, is_natural) = (at_least(dag, value, 1), at_least(dag, value, 0));
    let within = |dag: &mut Dag, size| below(dag, size, 1).or(is_positive.clone().and(ordered(dag, value, 0, size)));
    let one_of = |dag: &mut Dag, larger: TermId, other: TermId| {
        let is_no_less = ordered(dag, larger, 0, value).and(ordered(dag, other, 0, value));
        is_no_less.and(ordered(dag, value, 0, larger).or(ordered(dag, value, 0, other)))
    };
    facts.push(match prim {
        Prim::Div => {
            let multiple = dag.mul(b, value);
            let (rest, shrinks) = (dag.sub(a, multiple), is_natural.and(ordered(dag, value, 0, a)));
            let parts = [at_least(dag, rest, 0), ordered(dag, rest, 1, b), below(dag, a, 0).or(shrinks)];
            let twice = dag.add(b, b);
            let sizes =
                ordered(dag, a, 1, b).or(is_positive).and(ordered(dag, a, 1, twice).or(at_least(dag, value, 2)));
            below(dag, b, 1).or(Fact::All(parts.into()).and(sizes))
        }
        Prim::Mod => {
            let shrinks = below(dag, a, 0).or(ordered(dag, value, 0, a));
            below(dag, b, 1).or(Fact::All(vec![is_natural, ordered(dag, value, 1, b), shrinks]))
        }
        Prim::Pow => {
            let grows =
                below(dag, b, 1).or(ordered(dag, a, 0, value)).and(below(dag, a, 2).or(ordered(dag, b, 1, value)));
            below(dag, a, 0).or(is_natural).and(below(dag, a, 1).or(is_positive.and(grows)))
        }
        Prim::Max => one_of(dag, a, b),
        Prim::Min => {
            let is_no_more = ordered(dag, value, 0, a).and(ordered(dag, value, 0, b));
            is_no_more.and(ordered(dag, a, 0, value).or(ordered(dag, b, 0, value)))
        }
        Prim::Abs => {
            let negated = dag.neg(a);
            one_of(dag, a, negated)
        }
        Prim::Monus => {
            let (difference, zero) = (dag.sub(a, b), dag.int(0));
            one_of(dag, difference, zero)
        }
        Prim::Gcd => {
            let negated = [a, b].map(|operand| dag.neg(operand));
            Fact::All([a, b].into_iter().chain(negated).map(|size| within(dag, size)).collect())
        }
        Prim::Isqrt => {
            let square = dag.mul(value, value);
            within(dag, a).and(below(dag, a, 0).or(ordered(dag, square, 0, a).and(ordered(dag, value, 0, a))))
        }
        Prim::Hw | Prim::Bitlen => within(dag, a).and(below(dag, a, 0).or(ordered(dag, value, 0, a))),
        Prim::Factorial => ordered(dag, a, 0, value),
        Prim::Binomial => Fact::Any(vec![is_positive, below(dag, b, 0), ordered(dag, a, 1, b)]),
        Prim::Bitand => {
            let shrinks = ordered(dag, value, 0, a).and(ordered(dag, value, 0, b));
            Fact::Any(vec![below(dag, a, 0), below(dag, b, 0), shrinks])
        }
        Prim::Add | Prim::Sub | Prim::Neg | Prim::Mul | Prim::Exact | Prim::Nu2 | Prim::G(_) => Fact::TRUE,
    });
    Fact::All(facts)
}

/// One attempt at a proof.
pub struct Question<'q> {
    pub ring: &'q mut Ring,
    pub given: &'q [Fact],
    pub steps: &'q mut u64,
}

impl Question<'_> {
    /// Whether the fact contradicts what is given.
    pub fn refutes(&mut self, fact: &Fact) -> bool {
        let mut products = Vec::new();
        let goal = self.formula(fact, &mut products, true);
        if goal.is_impossible(self.steps) {
            return true;
        }
        let (mut parts, multiples) = (vec![goal], self.multiples(&products));
        parts.extend(multiples.iter().map(|fact| self.formula(fact, &mut products, false)));
        parts.extend(self.given.iter().rev().map(|fact| self.formula(fact, &mut products, false)));
        let mut described = 0;
        while let Some(product) = products.get(described).cloned() {
            let about = self.about(&product);
            parts.push(self.formula(&about, &mut products, false));
            described += 1;
        }
        Formula::All(parts).is_impossible(self.steps)
    }

    /// Each plain inequality that is given, times each natural factor of these products. So k <= n gives k^2 <= nk <= n^2.
    fn multiples(&mut self, products: &[Atoms]) -> Vec<Fact> {
        let proper = products.iter().filter(|atoms| atoms.iter().map(|(_, exponent)| exponent).sum::<u32>() == 2);
        let mut factors: BTreeSet<TermId> = proper.flatten().map(|&(atom, _)| atom).collect();
        factors.retain(|&factor| self.ring.dag.range(factor).lo >= 0);
        let (mut pending, mut multiples) = (Vec::from_iter(self.given), Vec::new());
        while let Some(fact) = pending.pop().filter(|_| !factors.is_empty() && multiples.len() < MOST_MULTIPLES) {
            match *fact {
                Fact::Natural(term) if self.ring.coef(term).degree() == 1 => {
                    multiples.extend(factors.iter().map(|&factor| Fact::Natural(self.ring.dag.mul(factor, term))))
                }
                Fact::All(ref parts) => pending.extend(parts),
                Fact::Any(ref parts) if parts.len() == 1 => pending.extend(parts),
                Fact::Natural(_) | Fact::Any(_) | Fact::Divides(..) => {}
            }
        }
        multiples
    }

    /// A product of natural numbers is natural, and no less than one factor if the other is positive.
    fn about(&mut self, product: &Atoms) -> Fact {
        let (dag, (first, exponent)) = (&mut self.ring.dag, product[0]);
        if product.len() == 1 && exponent == 1 {
            return about_operation(dag, first);
        }
        let lowered = product.iter().map(|&(atom, exponent)| (atom, exponent - u32::from(atom == first)));
        let factors: Vec<TermId> = lowered.map(|(atom, exponent)| dag.raised(atom, exponent)).collect();
        let rest = dag.product(factors);
        let value = dag.mul(first, rest);
        let mut facts = vec![at_least(dag, value, 0)];
        facts.extend([(first, rest), (rest, first)].map(|(a, b)| below(dag, a, 1).or(ordered(dag, b, 0, value))));
        let is_even_power = product.iter().all(|(_, exponent)| exponent % 2 == 0);
        let least = dag.range(value).least().max(is_even_power.then_some(0));
        let by_signs = Fact::Any(vec![below(dag, first, 0), below(dag, rest, 0), Fact::All(facts)]);
        by_signs.and(least.map_or(Fact::TRUE, |least| at_least(dag, value, least)))
    }

    /// Something that follows from the fact. Only for a goal is it asked whether one term divides another.
    fn formula(&mut self, fact: &Fact, products: &mut Vec<Atoms>, is_goal: bool) -> Formula {
        *self.steps = self.steps.saturating_sub(10);
        let mut all = |parts: &[Fact]| parts.iter().map(|part| self.formula(part, products, is_goal)).collect();
        let consequence = match *fact {
            Fact::All(ref parts) => return Formula::All(all(parts)),
            Fact::Any(ref parts) => return Formula::Any(all(parts)),
            _ if *self.steps == 0 => Fact::TRUE,
            Fact::Natural(term) => match self.ring.dag.range(term) {
                range if range.hi < 0 => Fact::FALSE,
                _ => return self.row(term, products).map_or(Formula::All(Vec::new()), Formula::Row),
            },
            Fact::Divides(divisor, dividend, true) => {
                let dag = &mut self.ring.dag;
                let twice = dag.add(divisor, divisor);
                let is_large = equal(dag, divisor, dividend).or(ordered(dag, twice, 0, dividend));
                below(dag, dividend, 1).or(ordered(dag, divisor, 0, dividend).and(is_large))
            }
            Fact::Divides(divisor, dividend, false) if is_goal && Divisibility::of(self).proves(divisor, dividend) => {
                Fact::FALSE
            }
            Fact::Divides(divisor, dividend, false)
                if divisor == dividend || self.ring.dag.as_small(divisor) == Some(1) =>
            {
                Fact::FALSE
            }
            Fact::Divides(_, dividend, false) => nonzero(&mut self.ring.dag, dividend),
        };
        self.formula(&consequence, products, false)
    }

    fn row(&mut self, term: TermId, products: &mut Vec<Atoms>) -> Option<Vec<i64>> {
        let mut row = vec![0];
        for (atoms, multiplier) in self.ring.coef(term).terms() {
            if !atoms.is_empty() && !products.contains(atoms) {
                (products.len() < MOST_VARIABLES).then(|| products.push(atoms.clone()))?;
            }
            let column = products.iter().position(|own| own == atoms).map_or(0, |place| place + 1);
            row.resize(row.len().max(column + 1), 0);
            row[column] = multiplier.small()?;
        }
        Some(row)
    }
}

/// Whether it can be shown that the term is never negative, from the ranges of its variables alone.
pub fn is_natural(dag: &mut Dag, term: TermId) -> bool {
    let (failure, mut ring) = (below(dag, term, 0), Ring::default());
    std::mem::swap(&mut ring.dag, dag);
    let is_natural = Question { ring: &mut ring, given: &[], steps: &mut 20_000 }.refutes(&failure);
    *dag = ring.dag;
    is_natural
}
