//! For tests: random terms, and their values with no shortcut.

use super::{Dag, Op, TermId};
use crate::error::Result;
use crate::number::{Prim, SizeLimit};
use fastrand::Rng;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

pub type Values = FxHashMap<TermId, BigInt>;

fn attempt(prim: Prim, operands: &[BigInt]) -> Result<BigInt> {
    prim.apply(&operands.iter().collect::<Vec<_>>(), SizeLimit::fixed(1 << 14))
}

/// None if the result is undefined, or long.
pub fn apply(prim: Prim, operands: &[BigInt]) -> Option<BigInt> {
    attempt(prim, operands).ok()
}

pub fn value(dag: &Dag, root: TermId, variables: &Values) -> Option<BigInt> {
    outcome(dag, root, variables).ok()
}

/// The error tells a value that is undefined from one that is long.
pub fn outcome(dag: &Dag, root: TermId, variables: &Values) -> Result<BigInt> {
    let mut values = variables.clone();
    for term in dag.reachable(&[root]) {
        let operands: Vec<BigInt> = dag.operands(term).iter().map(|operand| values[operand].clone()).collect();
        let value = match dag.op(term) {
            Op::Const(value) => value.clone(),
            Op::Var(..) => continue,
            Op::Prim(prim) => attempt(*prim, &operands)?,
            Op::Known(_) => operands[0].clone(),
            Op::Call(_) | Op::Aggregate(_) | Op::Pack(_) => panic!("this is no plain term"),
        };
        values.insert(term, value);
    }
    Ok(values.remove(&root).expect("each variable has a value"))
}

pub fn random_prim(random: &mut Rng) -> Prim {
    let common = [Prim::Add, Prim::Sub, Prim::Mul, Prim::Div, Prim::Pow, Prim::G(1)];
    let choices: Vec<Prim> = Prim::ALL.into_iter().filter(|&prim| prim != Prim::Exact).chain(common).collect();
    choices[random.usize(..choices.len())]
}

/// A term that is defined everywhere.
pub fn random_term(dag: &mut Dag, random: &mut Rng, variables: &[TermId], depth: u32) -> TermId {
    if depth == 0 {
        return if random.u8(..3) == 0 {
            dag.int(random.i64(-3..=4))
        } else {
            variables[random.usize(..variables.len())]
        };
    }
    let prim = if random.bool() { [Prim::Add, Prim::Sub, Prim::Mul][random.usize(..3)] } else { random_prim(random) };
    let operand = |_| {
        let depth = random.u32(..depth);
        random_term(dag, random, variables, depth)
    };
    let operands: Vec<TermId> = (0..prim.arity()).map(operand).collect();
    dag.total(prim, &operands)
}
