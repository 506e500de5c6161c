//! Every answer is tried at random values of the parameters.

use super::derivation::{Derivation, Proof};
use super::facts::BY_CASES;
use super::{Facts, Interval, Premises, Prover};
use crate::poly::{Coef, Ring};
use crate::term::naive::{Values, apply, random_prim, random_term, value};
use crate::term::{Range, TermId};
use fastrand::Rng;
use num_bigint::BigInt;

fn parameters(ring: &mut Ring, random: &mut Rng) -> Vec<TermId> {
    ["m", "n"].map(|name| ring.dag.variable(name, 0, Range::at_least(random.i64(0..3)))).to_vec()
}

/// Small values, and a few large ones.
fn grid(ring: &Ring, parameters: &[TermId]) -> Vec<Values> {
    let steps = [0, 1, 2, 3, 5, 17];
    let point = |steps: [i64; 2]| {
        parameters
            .iter()
            .zip(steps)
            .map(|(&symbol, step)| (symbol, (ring.dag.range(symbol).lo + step).into()))
            .collect()
    };
    steps.into_iter().flat_map(|a| steps.map(|b| point([a, b]))).collect()
}

fn random_coef(ring: &mut Ring, random: &mut Rng, parameters: &[TermId]) -> Coef {
    let depth = random.u32(..4);
    let term = random_term(&mut ring.dag, random, parameters, depth);
    ring.coef(term)
}

fn at(ring: &mut Ring, coef: &Coef, point: &Values) -> Option<BigInt> {
    let term = ring.term(coef);
    value(&ring.dag, term, point)
}

#[test]
fn what_is_proved_holds_wherever_its_premises_do() {
    let (mut by_search, mut by_facts) = (0, 0);
    for seed in 0..6000 {
        let (mut random, mut ring) = (Rng::with_seed(seed), Ring::default());
        let parameters = parameters(&mut ring, &mut random);
        let assumed: Vec<Coef> = (0..2).map(|_| random_coef(&mut ring, &mut random, &parameters)).collect();
        let mut facts = Facts::default();
        assumed.iter().enumerate().for_each(|(unknown, coef)| facts.assume(&mut ring, unknown, coef.offset(-1)));
        let large = if random.bool() { assumed[0].clone() } else { random_coef(&mut ring, &mut random, &parameters) };
        let claim = &large - &random_coef(&mut ring, &mut random, &parameters);
        for claim in (-2..=2).map(|shift| claim.offset(shift)) {
            let by_cases = |ring: &mut Ring| Prover::by_cases(ring).proves(&claim).then(Premises::new);
            let Some(premises) = by_cases(&mut ring).or_else(|| Some(facts.prove(&mut ring, &claim)?.premises)) else {
                continue;
            };
            let term = ring.term(&claim);
            by_search += usize::from(ring.dag.range(term).lo < 0);
            by_facts += usize::from(!premises.is_clear());
            for point in grid(&ring, &parameters) {
                let holds = |unknown: usize| at(&mut ring, &assumed[unknown], &point).is_some_and(|v| v >= 1.into());
                if premises.ones().all(holds) {
                    assert!(at(&mut ring, &claim, &point).is_none_or(|value| value >= 0.into()), "seed {seed}");
                }
            }
        }
    }
    assert!(by_search > 1000 && by_facts > 500, "{by_search} {by_facts}");
}

/// The derivations that differ from it in one step, which is replaced by a simpler one or made wrong.
fn mutations(derivation: &Derivation, stranger: TermId) -> Vec<Derivation> {
    use Derivation::*;
    match derivation.clone() {
        Intervals => vec![Fact(99), Cases { atom: stranger, cases: Vec::new() }],
        Shift => vec![Intervals],
        Fact(place) => vec![Intervals, Shift, Fact(place + 99)],
        Bound { atom, bound, rest } => {
            let inner = mutations(&rest, stranger).into_iter().map(|rest| Bound { atom, bound, rest: Box::new(rest) });
            inner.chain([Bound { atom, bound: stranger, rest }, Shift]).collect()
        }
        Cases { atom, cases } => {
            let inner = mutations(&cases[1], stranger).into_iter().map(|case| vec![cases[0].clone(), case]);
            inner.chain([cases[..1].to_vec()]).map(|cases| Cases { atom, cases }).chain([Shift]).collect()
        }
    }
}

#[test]
fn the_checker_rejects_a_derivation_with_one_step_changed() {
    let mut kinds = std::collections::HashSet::new();
    for seed in 0..6000 {
        let (mut random, mut ring) = (Rng::with_seed(seed), Ring::default());
        let (parameters, stranger) = (parameters(&mut ring, &mut random), ring.dag.variable("z", 0, Range::ALL));
        let [assumed, large, small] = [(); 3].map(|()| random_coef(&mut ring, &mut random, &parameters));
        let mut facts = BY_CASES.clone();
        facts.assume(&mut ring, 0, assumed.offset(-1));
        let claim = &(if random.bool() { assumed } else { large }) - &small;
        let Some(proof) = facts.prove(&mut ring, &claim) else { continue };
        assert!(facts.accepts(&mut ring, &proof, &claim), "seed {seed}");
        assert!(!facts.accepts(&mut ring, &proof, &(&claim + &Coef::atom(stranger))), "seed {seed}");
        for derivation in mutations(&proof.derivation, stranger) {
            assert!(!facts.accepts(&mut ring, &Proof { derivation, ..proof.clone() }, &claim), "seed {seed}");
        }
        if let Derivation::Fact(_) = proof.derivation {
            assert!(!facts.accepts(&mut ring, &Proof { premises: Premises::new(), ..proof.clone() }, &claim));
        }
        kinds.insert(std::mem::discriminant(&proof.derivation));
    }
    assert_eq!(kinds.len(), 5);
}

/// The same terms are made twice, and one graph is asked other questions first.
#[test]
fn an_answer_does_not_depend_on_earlier_questions() {
    let mut answers = [0, 0];
    for seed in 0..40 {
        let [alone, after_others] = [false, true].map(|asks_all| {
            let (mut random, mut ring) = (Rng::with_seed(seed), Ring::default());
            let parameters = parameters(&mut ring, &mut random);
            let claims: Vec<Coef> = (0..60).map(|_| random_coef(&mut ring, &mut random, &parameters)).collect();
            let mut ask = |claim: &Coef| {
                let mut unasked = Ring::on(ring.dag.clone());
                Prover::by_cases(if asks_all { &mut ring } else { &mut unasked }).proves(claim)
            };
            claims.windows(2).map(|pair| ask(&(&pair[0] - &pair[1]))).collect::<Vec<bool>>()
        });
        assert_eq!(alone, after_others, "seed {seed}");
        alone.into_iter().for_each(|is_proved| answers[usize::from(is_proved)] += 1);
    }
    assert!(answers.iter().all(|&count| count > 300), "{answers:?}");
}

#[test]
fn the_interval_of_each_operation_holds_its_values() {
    let mut tried = 0;
    for seed in 0..4000 {
        let (mut random, mut ring) = (Rng::with_seed(seed), Ring::default());
        let (parameters, prim) = (parameters(&mut ring, &mut random), random_prim(&mut random));
        let interval = |_| {
            let lo = random_coef(&mut ring, &mut random, &parameters);
            if random.u8(..4) == 0 {
                return Interval::point(lo);
            }
            Interval { lo, hi: random_coef(&mut ring, &mut random, &parameters) }
        };
        let (operands, mut facts): (Vec<Interval>, _) = ((0..prim.arity()).map(interval).collect(), Facts::default());
        operands.iter().enumerate().for_each(|(index, range)| facts.assume(&mut ring, index, &range.hi - &range.lo));
        let result =
            Prover::new(&mut ring, &facts, &mut Premises::new()).of_prim(prim, &operands.iter().collect::<Vec<_>>());
        for point in grid(&ring, &parameters) {
            let mut ends = |range: &Interval| at(&mut ring, &range.lo, &point).zip(at(&mut ring, &range.hi, &point));
            let pick = |range| {
                let (lo, hi): (BigInt, BigInt) = ends(range).filter(|(lo, hi)| lo <= hi)?;
                let inside: BigInt = &lo + random.u64(..) % (&hi - &lo + 1u8);
                random.choice([lo, hi, inside])
            };
            let Some(values) = operands.iter().map(pick).collect::<Option<Vec<_>>>() else { continue };
            if let Some((value, (lo, hi))) = apply(prim, &values).zip(ends(&result)) {
                assert!(lo <= value && value <= hi, "seed {seed}: {prim:?} of {values:?} is outside {lo}..{hi}");
                tried += 1;
            }
        }
    }
    assert!(tried > 30_000, "{tried}");
}
