//! The rewrites. Each gives terms that equal a node wherever that is defined, and are defined there.

use super::sums::{Product, sum};
use super::usage::Usage;
use crate::number::{Int, Prim};
use crate::poly::Ring;
use crate::term::{Dag, TermId};
use num_bigint::BigInt;

/// How many of the latest nodes are tried as a part of another.
const NEIGHBOURS: usize = 40;

pub struct Site<'s> {
    pub ring: &'s mut Ring,
    pub usage: &'s Usage,
    pub term: TermId,
}

pub struct Identity {
    #[cfg_attr(not(test), expect(dead_code))]
    pub name: &'static str,
    /// Whether every term gets it, since it makes none harder to read or to evaluate.
    pub is_safe: bool,
    pub candidates: fn(&mut Site) -> Vec<TermId>,
}

pub const IDENTITIES: [Identity; 12] = [
    Identity { name: "a - b - b = a - 2b", is_safe: true, candidates: repeated_summand },
    Identity { name: "b*b^k = b^(k + 1), for k >= 0", is_safe: true, candidates: base_times_power },
    Identity { name: "like summands are gathered", is_safe: false, candidates: like_summands },
    Identity { name: "a*b + a*c = a*(b + c)", is_safe: false, candidates: common_factor },
    Identity { name: "a + b + c = (a + c) + b", is_safe: false, candidates: existing_summands },
    Identity { name: "a*b*c = (a*c)*b", is_safe: false, candidates: existing_factors },
    Identity {
        name: "b^j*b^k = b^(j + k), for j, k >= 0, and a^k*b^k = (a*b)^k",
        is_safe: false,
        candidates: joined_powers,
    },
    Identity { name: "b^(j*k) = (b^j)^k, for j, k >= 0", is_safe: false, candidates: nested_powers },
    Identity { name: "b^(j + k) = b^j*b^k, for j, k >= 0", is_safe: false, candidates: split_power },
    Identity { name: "a // (b*c) = a // b // c, for c >= 1", is_safe: false, candidates: nested_quotients },
    Identity { name: "f(a mod m) mod m = f(a) mod m, for a polynomial f", is_safe: false, candidates: inner_remainder },
    Identity { name: "a polynomial from two that are there", is_safe: false, candidates: same_polynomial },
];

fn is_natural(dag: &Dag, term: TermId) -> bool {
    dag.range(term).lo >= 0
}

/// `a ± b ± b`, with the same sign twice: a, b and that sign.
fn as_repeated_summand(dag: &Dag, term: TermId) -> Option<(TermId, TermId, Prim)> {
    let prim = dag.prim(term).filter(|prim| matches!(prim, Prim::Add | Prim::Sub))?;
    let (rest, last) = dag.binary(term, prim)?;
    dag.binary(rest, prim).filter(|&(_, other)| other == last).map(|(first, _)| (first, last, prim))
}

/// `c*b*b^k`, perhaps with no c: c, b and k.
fn as_base_times_power(dag: &Dag, term: TermId) -> Option<(Option<TermId>, TermId, TermId)> {
    let (left, right) = dag.binary(term, Prim::Mul)?;
    [(left, right), (right, left)].into_iter().find_map(|(other, power)| {
        let (base, exponent) =
            dag.binary(power, Prim::Pow).filter(|&(base, k)| is_natural(dag, k) && dag.as_constant(base).is_none())?;
        let rest =
            if other == base { None } else { Some(dag.binary(other, Prim::Mul).filter(|&(_, last)| last == base)?.0) };
        Some((rest, base, exponent))
    })
}

/// Whether a safe identity may apply.
pub fn may_be_untidy(dag: &Dag, term: TermId) -> bool {
    as_repeated_summand(dag, term).is_some() || as_base_times_power(dag, term).is_some()
}

fn repeated_summand(site: &mut Site) -> Vec<TermId> {
    let dag = &mut site.ring.dag;
    Vec::from_iter(as_repeated_summand(dag, site.term).map(|(first, last, prim)| {
        let twice = Product { multiplier: 2.into(), factors: vec![last] }.term(dag);
        dag.apply(prim, &[first, twice])
    }))
}

fn base_times_power(site: &mut Site) -> Vec<TermId> {
    let dag = &mut site.ring.dag;
    Vec::from_iter(as_base_times_power(dag, site.term).map(|(rest, base, exponent)| {
        let next = dag.offset(exponent, 1);
        let power = dag.pow(base, next);
        dag.product(rest.into_iter().chain([power]))
    }))
}

fn is_one_of(site: &Site, prims: &[Prim]) -> bool {
    site.ring.dag.prim(site.term).is_some_and(|prim| prims.contains(&prim))
}

/// The term as a sum: with its shared parts whole, and with those near the top taken apart.
fn readings(site: &Site) -> Vec<Vec<Product>> {
    (1..4).filter(|_| is_one_of(site, &[Prim::Add, Prim::Sub])).map(|depth| site.summands(site.term, depth)).collect()
}

fn like_summands(site: &mut Site) -> Vec<TermId> {
    let products = is_one_of(site, &[Prim::Mul, Prim::Neg]).then(|| vec![site.factors(site.term, 1)]);
    let mut readings: Vec<Vec<Product>> = readings(site).into_iter().chain(products).collect();
    // The sign of a product may go into a sum in it.
    if let Some(&[negated]) = is_one_of(site, &[Prim::Neg]).then(|| site.ring.dag.operands(site.term)).as_deref() {
        readings.push(
            site.summands(negated, 1)
                .into_iter()
                .map(|part| Product { multiplier: -part.multiplier, ..part })
                .collect(),
        );
    }
    readings.iter().map(|summands| sum(&mut site.ring.dag, summands)).collect()
}

fn common_factor(site: &mut Site) -> Vec<TermId> {
    let mut candidates = Vec::new();
    for summands in readings(site) {
        let factors = summands.iter().flat_map(|summand| &summand.factors).map(|&factor| Product::of(factor));
        let numbers = summands
            .iter()
            .filter(|summand| summand.multiplier.bit_length() > 1)
            .map(|summand| Product { multiplier: summand.multiplier.absolute(), factors: Vec::new() });
        let mut tried = Vec::new();
        for common in factors.chain(numbers) {
            let (dag, mut inner, mut others) = (&mut site.ring.dag, Vec::new(), Vec::new());
            for summand in &summands {
                // x^2 has the factor x.
                let square = summand.factors.iter().copied().find(|&own| {
                    common.factors.first().is_some_and(|&x| {
                        dag.binary(own, Prim::Pow).is_some_and(|(base, k)| base == x && dag.as_small(k) == Some(2))
                    })
                });
                let by_square = square
                    .and_then(|square| summand.without(&[square]))
                    .map(|rest| Product { factors: [rest.factors, common.factors.clone()].concat(), ..rest });
                match summand
                    .without(&common.factors)
                    .or(by_square)
                    .filter(|rest| (&rest.multiplier % &common.multiplier).is_zero())
                {
                    Some(rest) => inner.push(Product { multiplier: rest.multiplier / &common.multiplier, ..rest }),
                    None => others.push(summand.clone()),
                }
            }
            if inner.len() > 1 && !tried.contains(&common) {
                let sign = if inner.iter().all(|part| part.multiplier.is_below_zero()) { -1 } else { 1 };
                inner.iter_mut().for_each(|part| part.multiplier *= sign);
                others.push(Product {
                    multiplier: &common.multiplier * sign,
                    factors: [common.factors.clone(), vec![sum(dag, &inner)]].concat(),
                });
                candidates.push(sum(dag, &others));
                tried.push(common);
            }
        }
    }
    candidates
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|second| (0..second).map(move |first| (first, second)))
}

fn replacing<T: Clone>(list: &[T], (first, second): (usize, usize), joined: T) -> Vec<T> {
    [&list[..first], &[joined], &list[first + 1..second], &list[second + 1..]].concat()
}

fn existing_summands(site: &mut Site) -> Vec<TermId> {
    let mut candidates = Vec::new();
    for summands in readings(site) {
        let size = |summand: &Product| {
            Product { multiplier: summand.multiplier.absolute(), ..summand.clone() }.term(&mut site.ring.dag)
        };
        let (sizes, sign) = (summands.iter().map(size).collect::<Vec<_>>(), |place: usize| {
            if summands[place].multiplier.is_below_zero() { -1 } else { 1 }
        });
        for (first, second) in pairs(summands.len())
            .filter(|&(first, second)| !summands[first].multiplier.is_zero() && !summands[second].multiplier.is_zero())
        {
            let prim = if sign(first) == sign(second) { Prim::Add } else { Prim::Sub };
            for (a, b) in [(first, second), (second, first)] {
                let joined = site
                    .existing(prim, sizes[a], sizes[b])
                    .map(|joined| Product { multiplier: sign(a).into(), factors: vec![joined] });
                candidates.extend(
                    joined.map(|joined| sum(&mut site.ring.dag, &replacing(&summands, (first, second), joined))),
                );
            }
        }
    }
    candidates
}

/// Each product in which two factors have been joined by `join`.
fn with_joined_factors(site: &mut Site, join: fn(&mut Site, TermId, TermId) -> Option<TermId>) -> Vec<TermId> {
    let mut candidates = Vec::new();
    for depth in (1..4).filter(|_| is_one_of(site, &[Prim::Mul])).collect::<Vec<_>>() {
        let Product { multiplier, mut factors } = site.factors(site.term, depth);
        factors.extend((multiplier != BigInt::from(1)).then(|| site.ring.dag.constant(multiplier)));
        for (first, second) in pairs(factors.len()) {
            let joined = join(site, factors[first], factors[second]);
            candidates.extend(joined.map(|joined| site.ring.dag.product(replacing(&factors, (first, second), joined))));
        }
    }
    candidates
}

fn existing_factors(site: &mut Site) -> Vec<TermId> {
    with_joined_factors(site, |site, a, b| site.existing(Prim::Mul, a, b))
}

fn joined_powers(site: &mut Site) -> Vec<TermId> {
    with_joined_factors(site, |site, a, b| {
        let (one, dag) = (site.ring.dag.int(1), &mut site.ring.dag);
        let [(a, j), (b, k)] = [a, b]
            .map(|factor| dag.binary(factor, Prim::Pow).filter(|&(_, k)| is_natural(dag, k)).unwrap_or((factor, one)));
        let (base, exponent) =
            if a == b { (a, dag.add(j, k)) } else { (Some(dag.mul(a, b)).filter(|_| j == k && k != one)?, k) };
        Some(dag.pow(base, exponent))
    })
}

/// A power and its exponent.
type Sibling = (TermId, TermId);

/// The power's base and exponent, and the latest other powers of that base, with their natural exponents.
fn sibling_powers(site: &Site) -> Option<(TermId, TermId, Vec<Sibling>)> {
    let (dag, (base, exponent)) = (&site.ring.dag, site.ring.dag.binary(site.term, Prim::Pow)?);
    let others = site
        .usage
        .powers
        .get(&base)
        .into_iter()
        .flatten()
        .rev()
        .take(NEIGHBOURS)
        .map(|&power| (power, dag.operands(power)[1]));
    Some((
        base,
        exponent,
        others.filter(|&(power, k)| site.usage.is_live(power) && is_natural(dag, k) && k != exponent).collect(),
    ))
}

fn nested_powers(site: &mut Site) -> Vec<TermId> {
    let Some((base, exponent, mut inner)) = sibling_powers(site) else { return Vec::new() };
    let (whole, dag) = (site.factors(exponent, 4), &mut site.ring.dag);
    if dag.as_constant(base).is_some() && !whole.multiplier.is_below_zero() {
        let number = dag.constant(whole.multiplier.clone());
        inner.push((dag.pow(base, number), number));
    }
    let mut candidates = Vec::new();
    if let Some((root, first)) =
        dag.binary(base, Prim::Pow).filter(|&(_, j)| is_natural(dag, j) && is_natural(dag, exponent))
    {
        let product = dag.mul(first, exponent);
        candidates.push(dag.pow(root, product));
    }
    for (power, part) in inner {
        let (part, dag) = (site.factors(part, 4), &mut site.ring.dag);
        let rest = whole
            .without(&part.factors)
            .filter(|rest| !part.multiplier.is_zero() && (&rest.multiplier % &part.multiplier).is_zero());
        let rest = rest.map(|rest| Product { multiplier: rest.multiplier / &part.multiplier, ..rest }.term(dag));
        candidates.extend(rest.filter(|&rest| is_natural(dag, rest)).map(|rest| dag.pow(power, rest)));
    }
    candidates
}

fn split_power(site: &mut Site) -> Vec<TermId> {
    let Some((base, exponent, others)) = sibling_powers(site) else { return Vec::new() };
    let split = |(power, part): (TermId, TermId)| {
        let rest = &site.ring.coef(exponent) - &site.ring.coef(part);
        let (rest, dag) = (site.ring.term(&rest), &mut site.ring.dag);
        let further = is_natural(dag, rest).then(|| dag.pow(base, rest))?;
        Some(dag.mul(further, power))
    };
    others.into_iter().filter_map(split).collect()
}

fn nested_quotients(site: &mut Site) -> Vec<TermId> {
    let dag = &mut site.ring.dag;
    let Some((dividend, divisor)) = dag.binary(site.term, Prim::Div) else { return Vec::new() };
    let mut splits: Vec<(TermId, TermId)> =
        dag.binary(divisor, Prim::Mul).into_iter().flat_map(|(b, c)| [(b, c), (c, b)]).collect();
    if let Some((base, exponent)) = dag.binary(divisor, Prim::Pow).filter(|&(_, k)| dag.range(k).lo >= 1) {
        let less = dag.offset(exponent, -1);
        splits.push((dag.pow(base, less), base));
    }
    splits.retain(|&(_, last)| dag.range(last).lo >= 1);
    let in_two_steps = |(first, last)| {
        let quotient = dag.apply(Prim::Div, &[dividend, first]);
        dag.apply(Prim::Div, &[quotient, last])
    };
    let mut candidates: Vec<TermId> = splits.into_iter().map(in_two_steps).collect();
    if let Some((inner, first)) = dag.binary(dividend, Prim::Div).filter(|_| dag.range(divisor).lo >= 1) {
        let product = dag.mul(first, divisor);
        candidates.push(dag.apply(Prim::Div, &[inner, product]));
    }
    candidates
}

fn inner_remainder(site: &mut Site) -> Vec<TermId> {
    fn stripped(dag: &mut Dag, term: TermId, modulus: TermId, depth: u32) -> TermId {
        let (mut operands, prim) = (dag.operands(term), dag.prim(term).filter(|_| depth > 0));
        if prim == Some(Prim::Mod) && operands[1] == modulus {
            return operands[0];
        }
        let is_ring = matches!(prim, Some(Prim::Add | Prim::Sub | Prim::Mul | Prim::Neg));
        let free = if is_ring { operands.len() } else { usize::from(prim == Some(Prim::Pow)) };
        operands[..free].iter_mut().for_each(|operand| *operand = stripped(dag, *operand, modulus, depth - 1));
        dag.rebuild(term, &operands)
    }
    let dag = &mut site.ring.dag;
    Vec::from_iter(dag.binary(site.term, Prim::Mod).map(|(dividend, modulus)| {
        let dividend = stripped(dag, dividend, modulus, 4);
        dag.apply(Prim::Mod, &[dividend, modulus])
    }))
}

/// The nodes that are settled are parts of the body, and so are defined wherever it is.
fn same_polynomial(site: &mut Site) -> Vec<TermId> {
    if !is_one_of(site, &[Prim::Add, Prim::Sub, Prim::Mul, Prim::Neg, Prim::Pow]) || site.ring.dag.level(site.term) > 0
    {
        return Vec::new();
    }
    let (own, usage) = (site.ring.coef(site.term), site.usage);
    let known = |ring: &mut Ring, polynomial: &crate::poly::Coef| {
        polynomial.as_small().map(|number| ring.dag.int(number)).or(usage.by_polynomial.get(polynomial).copied())
    };
    let mut candidates: Vec<TermId> = known(site.ring, &own).into_iter().collect();
    candidates.extend((own.terms().len() <= 8 && own.bits() < 64).then(|| site.ring.term(&own)));
    for (other, polynomial) in usage.polynomials.iter().rev().take(NEIGHBOURS) {
        for (prim, rest, is_first) in [
            (Prim::Add, &own - polynomial, true),
            (Prim::Sub, polynomial - &own, true),
            (Prim::Sub, &own + polynomial, false),
        ] {
            let operands = known(site.ring, &rest).map(|rest| if is_first { [*other, rest] } else { [rest, *other] });
            candidates.extend(operands.map(|operands| site.ring.dag.apply(prim, &operands)));
        }
    }
    candidates
}
