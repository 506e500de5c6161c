//! Each identity on random terms.

use super::identities::{IDENTITIES, Site};
use super::usage::Usage;
use crate::error::ErrorKind;
use crate::number::Prim;
use crate::poly::Ring;
use crate::term::naive::{Values, outcome, value};
use crate::term::{Dag, Range, TermId};
use fastrand::Rng;

/// Its operands are drawn from few nodes, so that they repeat as the identities need.
fn graph(dag: &mut Dag, random: &mut Rng, variables: &[TermId]) -> Vec<TermId> {
    let mut nodes = [variables, &[dag.int(2), dag.int(random.i64(-2..=3))]].concat();
    if random.u8(..4) == 0 {
        // Powers of one base seldom meet by chance.
        let (base, [j, k]) = (nodes[random.usize(..4)], [(); 2].map(|()| nodes[random.usize(..4)]));
        let (joined, powers) =
            (dag.apply([Prim::Add, Prim::Mul][random.usize(..2)], &[j, k]), [j, k].map(|e| dag.pow(base, e)));
        let (whole, parts) = (dag.pow(base, joined), dag.sub(powers[0], powers[1]));
        nodes.push(dag.add(parts, whole));
    }
    for _ in 0..random.usize(2..10) {
        use Prim::*;
        let prim = [Add, Add, Sub, Sub, Mul, Mul, Mul, Pow, Pow, Div, Mod, Mod, Neg][random.usize(..13)];
        let (recent, last) = (nodes[nodes.len() - 1 - random.usize(..2)], nodes[nodes.len() - 1]);
        let other = if random.bool() {
            nodes[random.usize(..nodes.len())]
        } else {
            random.choice(dag.operands(last)).unwrap_or(last)
        };
        let operands = if random.u8(..3) > 0 { [recent, other] } else { [other, recent] };
        nodes.push(dag.apply(prim, &operands[..prim.arity()]));
    }
    nodes
}

#[test]
fn each_identity_keeps_the_value_wherever_there_is_one() {
    let (mut compared, mut too_long) = ([0; IDENTITIES.len()], 0);
    for seed in 0..9000 {
        let (mut random, mut ring) = (Rng::with_seed(seed), Ring::default());
        ring.dag.keeps_powers = true;
        let variables = [0, 1].map(|least| ring.dag.variable("x", 0, Range::at_least(least)));
        let nodes = graph(&mut ring.dag, &mut random, &variables);
        let (root, order) = (nodes[nodes.len() - 1], ring.dag.reachable(&nodes[nodes.len() - 1..]));
        let point: Values = variables.into_iter().zip([random.i64(0..4).into(), random.i64(1..4).into()]).collect();
        let mut usage = Usage::of(&ring.dag, &order, root);
        usage.keeps_polynomials = true;
        for term in order.into_iter().filter(|_| value(&ring.dag, root, &point).is_some()).collect::<Vec<_>>() {
            let expected = value(&ring.dag, term, &point);
            for (identity, count) in IDENTITIES.iter().zip(&mut compared) {
                for candidate in (identity.candidates)(&mut Site { ring: &mut ring, usage: &usage, term }) {
                    // A remainder that is dropped can leave a power too long for the naive value.
                    let found = outcome(&ring.dag, candidate, &point);
                    if found.as_ref().is_err_and(|error| error.kind == ErrorKind::Limit) {
                        too_long += 1;
                        continue;
                    }
                    assert_eq!(found.ok(), expected, "seed {seed}: {}", identity.name);
                    *count += u32::from(candidate != term);
                }
            }
            usage.replace(&mut ring, term, term);
        }
    }
    assert!(compared.iter().all(|&count| count >= 10) && too_long < 10, "{compared:?} {too_long}");
}
