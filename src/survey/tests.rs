//! The survey against the search: what it proves defined loses no point.

use super::calls::about_library;
use super::facts::{Fact, about_operation};
use super::*;
use crate::direct::{Direct, losses};
use crate::generator::{Generator, bracketed};
use crate::number::{Int, Native};
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::{Edition, Input, load};
use crate::term::naive::{apply, random_prim};
use crate::term::{Dag, Range};
use num_bigint::BigInt;

fn read(source: &str) -> (Sources, Module) {
    let (sources, outcome) = load(Input::Inline(source), Edition::Two, |_| unreachable!("it is no JSON"));
    (sources, outcome.unwrap().0)
}

/// Whether it holds where the leaves have these values.
fn holds(dag: &Dag, fact: &Fact, leaves: &[(TermId, BigInt)]) -> bool {
    fn value(dag: &Dag, term: TermId, leaves: &[(TermId, BigInt)]) -> BigInt {
        let given = leaves.iter().find(|(own, _)| *own == term).map(|(_, value)| value).or(dag.as_constant(term));
        given.cloned().unwrap_or_else(|| {
            let operands: Vec<BigInt> = dag.operands(term).into_iter().map(|part| value(dag, part, leaves)).collect();
            apply(dag.prim(term).unwrap(), &operands).unwrap()
        })
    }
    match *fact {
        Fact::Natural(term) => !value(dag, term, leaves).is_below_zero(),
        Fact::Divides(divisor, dividend, truth) => {
            let [divisor, dividend] = [divisor, dividend].map(|term| value(dag, term, leaves));
            (if divisor.is_zero() { dividend } else { dividend % divisor }).is_zero() == truth
        }
        Fact::All(ref parts) => parts.iter().all(|part| holds(dag, part, leaves)),
        Fact::Any(ref parts) => parts.iter().any(|part| holds(dag, part, leaves)),
    }
}

#[test]
fn the_facts_about_each_operation_hold() {
    let (mut random, mut tried) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..20_000 {
        let (mut dag, prim) = (Dag::default(), random_prim(&mut random));
        let leaf = |_| (dag.variable("", 0, Range::ALL), random.i64(-4..=9).into());
        let (operands, numbers): (Vec<TermId>, Vec<BigInt>) = (0..prim.arity()).map(leaf).unzip();
        if apply(prim, &numbers).is_some() {
            let value = dag.apply(prim, &operands);
            let fact = about_operation(&mut dag, value);
            assert!(
                holds(&dag, &fact, &Vec::from_iter(operands.into_iter().zip(numbers.clone()))),
                "{prim:?} {numbers:?}"
            );
            tried += 1;
        }
    }
    assert!(tried > 10_000, "{tried}");
}

#[test]
fn the_library_is_defined_on_its_domains_and_its_facts_hold() {
    let (_, module) = read("f(n) = tau(n)");
    for (id, item) in module.items.iter().enumerate().filter(|(_, item)| item.is_library) {
        let (mut dag, mut direct) = (Dag::default(), Direct::new(&module, 1 << 30, Default::default()));
        let terms = Vec::from_iter((0..=item.parameters.len()).map(|_| dag.variable("", 0, Range::ALL)));
        let fact = about_library(&mut dag, &item.name, &terms[1..], terms[0]);
        for pair in (-2..=30).flat_map(|a| (-2..=5).map(move |b| [a, b].map(Native::of))) {
            let arguments = &pair[..item.parameters.len()];
            if direct.bind(id, &Vec::from_iter(arguments.iter().cloned().map(Into::into))).is_ok() {
                let value = direct.evaluate(id, arguments).unwrap();
                let numbers = [&value].into_iter().chain(arguments).map(Int::convert);
                assert!(holds(&dag, &fact, &Vec::from_iter(terms.iter().copied().zip(numbers))), "{}", item.name);
            }
        }
    }
}

/// The summands that stand in no condition.
fn summands(expression: &Expr) -> Vec<Span> {
    match &expression.kind {
        ExprKind::Count(count) => {
            count.summand.iter().flat_map(|own| [vec![own.span], summands(own)].concat()).collect()
        }
        ExprKind::Chain(first, rest) => rest.iter().map(|(_, own)| own).chain([&**first]).flat_map(summands).collect(),
        ExprKind::Apply(_, operands) => operands.iter().flat_map(summands).collect(),
        ExprKind::Whole(inner) | ExprKind::Floor(inner) => summands(inner),
        _ => Vec::new(),
    }
}

#[test]
fn each_summand_that_is_seen_to_be_lost_is_in_doubt() {
    let (mut lost, mut kept, mut quiet) = (0, 0, 0);
    for seed in 0..1000 {
        let (sources, module) = read(&bracketed(&Generator::with_all_forms(seed).program().0));
        let (id, mut survey) = (module.items.len() - 1, Survey::of(&module, &sources));
        let (doubts, losses) = (survey.doubts_of(id).unwrap(), losses(&module, id));
        let Body::Def(body) = &module.items[id].body else { continue };
        for part in summands(body) {
            let is_lost = losses.iter().any(|loss| loss.part == part);
            // The `max` of a set that has lost its points is lost too, and one warning serves for both.
            let is_in_doubt = doubts.iter().any(|doubt| (part.start..part.end).contains(&doubt.part.span.start));
            assert!(is_in_doubt || !is_lost, "{} in {}", sources.quote(part), sources.quote(body.span));
            (lost, kept, quiet) =
                (lost + u32::from(is_lost), kept + u32::from(!is_lost), quiet + u32::from(!is_in_doubt));
        }
    }
    assert!(lost > 30 && quiet * 4 > kept * 3, "{lost} lost; of {kept} others, {quiet} are quiet");
}
