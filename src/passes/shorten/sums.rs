//! Sums and products as flat lists, and back.

use super::identities::Site;
use crate::number::{Int, Prim};
use crate::term::{Dag, TermId};
use num_bigint::BigInt;

/// A longer sum or product is taken in pieces.
const MOST_PARTS: usize = 24;

#[derive(Clone, PartialEq)]
pub struct Product {
    pub multiplier: BigInt,
    pub factors: Vec<TermId>,
}

impl Product {
    pub fn of(term: TermId) -> Product {
        Product { multiplier: 1.into(), factors: vec![term] }
    }

    /// What is left without these factors, if it has them all.
    pub fn without(&self, factors: &[TermId]) -> Option<Product> {
        let mut rest = self.clone();
        for factor in factors {
            rest.factors.remove(rest.factors.iter().position(|own| own == factor)?);
        }
        Some(rest)
    }

    pub fn term(&self, dag: &mut Dag) -> TermId {
        sum(dag, std::slice::from_ref(self))
    }
}

/// With like summands gathered, and a positive one first.
pub fn sum(dag: &mut Dag, summands: &[Product]) -> TermId {
    let mut gathered: Vec<Product> = Vec::new();
    for summand in summands {
        match gathered
            .iter_mut()
            .find(|other| other.without(&summand.factors).is_some_and(|rest| rest.factors.is_empty()))
        {
            Some(other) => other.multiplier += &summand.multiplier,
            None => gathered.push(summand.clone()),
        }
    }
    gathered.retain(|summand| !summand.multiplier.is_zero());
    gathered.sort_by_key(|summand| summand.factors.is_empty());
    // With none, a plain number or a multiplier can take the sign for nothing.
    let first = gathered.iter().position(|summand| !summand.multiplier.is_below_zero());
    let first = first
        .or(gathered.iter().position(|summand| summand.factors.is_empty() || summand.multiplier.small() != Some(-1)));
    first.inspect(|&first| gathered[..=first].rotate_right(1));
    let part = |(place, summand): (usize, &Product)| {
        let (size, rest) = (
            if place == 0 { summand.multiplier.clone() } else { summand.multiplier.absolute() },
            dag.product(summand.factors.iter().copied()),
        );
        let size = dag.constant(size);
        (place > 0 && summand.multiplier.is_below_zero(), dag.mul(size, rest))
    };
    let parts: Vec<_> = gathered.iter().enumerate().map(part).collect();
    dag.signed_sum(parts)
}

impl Site<'_> {
    /// A part that is used elsewhere too stays whole, unless it is at most `depth` steps down.
    pub fn factors(&self, term: TermId, depth: u32) -> Product {
        let (dag, mut product, mut pending) =
            (&self.ring.dag, Product { multiplier: 1.into(), factors: Vec::new() }, vec![(term, 0)]);
        while let Some((part, own)) = pending.pop() {
            let may_open = (own < depth || !self.usage.is_shared(part))
                && (own as usize) < MOST_PARTS
                && product.factors.len() + pending.len() < MOST_PARTS;
            match (dag.as_small(part), dag.prim(part).filter(|_| may_open)) {
                (Some(number), _) => product.multiplier *= number,
                (_, Some(prim @ (Prim::Mul | Prim::Neg))) => {
                    product.multiplier *= if prim == Prim::Neg { -1 } else { 1 };
                    pending.extend(dag.operands(part).into_iter().rev().map(|operand| (operand, own + 1)));
                }
                _ => product.factors.push(part),
            }
        }
        product
    }

    pub fn summands(&self, term: TermId, depth: u32) -> Vec<Product> {
        let (dag, mut summands, mut pending) = (&self.ring.dag, Vec::new(), vec![(term, 1, 0)]);
        while let Some((part, sign, own)) = pending.pop() {
            let may_open = (own < depth || !self.usage.is_shared(part)) && summands.len() + pending.len() < MOST_PARTS;
            match (dag.binary(part, Prim::Add), dag.binary(part, Prim::Sub)) {
                (Some((a, b)), _) if may_open => pending.extend([(b, sign, own + 1), (a, sign, own + 1)]),
                (_, Some((a, b))) if may_open => pending.extend([(b, -sign, own + 1), (a, sign, own + 1)]),
                _ => {
                    let product = self.factors(part, depth.saturating_sub(own));
                    summands.push(Product { multiplier: product.multiplier * sign, ..product });
                }
            }
        }
        summands
    }

    /// The node of an operation that the graph has anyway.
    pub fn existing(&self, prim: Prim, a: TermId, b: TermId) -> Option<TermId> {
        let orders = [Some([a, b]), prim.is_symmetric().then_some([b, a])];
        orders
            .into_iter()
            .flatten()
            .filter_map(|operands| self.ring.dag.find(prim, &operands))
            .find(|&term| self.usage.is_live(term) && term != self.term)
    }
}
