//! A slip in a closed form, which no source can bring about, is put in by hand.

use super::{Context, PRINTED_FORMS, check_definition, check_printed};
use crate::error::ErrorKind;
use crate::eval::{Finished, Settings};
use crate::hypercube::ClosedForm;
use crate::lower::{Goal, Method, lower};
use crate::number::{Int, Native, Prim};
use crate::passes::finish;
use crate::syntax::{Input, load};
use crate::term::{Function, TermId, Terms};
use fastrand::Rng;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The term with each G written out, and with one coefficient of G_r off by `change`.
fn with_slip(plain: &Terms, r: u32, (q_degree, t_degree, change): (i64, u32, i64)) -> Terms {
    let (mut dag, mut images) = (plain.dag.clone(), FxHashMap::<TermId, TermId>::default());
    for term in plain.dag.reachable(&[plain.main().body]) {
        let operands: Vec<TermId> = dag.operands(term).iter().map(|operand| images[operand]).collect();
        let mut image = dag.rebuild(term, &operands);
        if let (Some(Prim::G(degree)), &[q, t]) = (dag.prim(term), &operands[..]) {
            let mut form = ClosedForm::new(&mut dag, degree, q, t).unwrap();
            let exponent = dag.offset(t, q_degree);
            let factors = [dag.int(change * i64::from(degree == r)), dag.raised(t, t_degree), dag.pow(q, exponent)];
            let slip = dag.product(factors);
            form.dividend = dag.add(form.dividend, slip);
            let divisor = dag.raised(form.step, degree + 1);
            image = dag.apply(Prim::Div, &[form.dividend, divisor]);
        }
        images.insert(term, image);
    }
    Terms::new(dag, vec![Function { body: images[&plain.main().body], ..plain.main().clone() }])
}

#[test]
fn a_slip_in_a_progression_is_refuted() {
    let (sources, loaded) = load(
        Input::Inline("def f(n >= 1) = count { x <= n, y <= n : x^2 = n*y + 1 }"),
        Default::default(),
        |_| unreachable!(),
    );
    let (module, progress) = (loaded.unwrap().0, Default::default());
    let settings =
        Settings { streams: true, verifies_claims: true, threads: 1, max_bits: 1 << 30, max_memory: 1 << 30, progress };
    let (context, lowered) = (
        Context { module: &module, sources: &sources, settings: &settings },
        lower(&module, 0, Goal::plain(Method::Cube)).unwrap(),
    );
    let plain = Arc::new(Finished::new(finish(&lowered.terms, lowered.terms.main(), PRINTED_FORMS[0]).unwrap()));
    let (mut random, mut refuted) = (Rng::with_seed(1), 0);
    for _ in 0..100 {
        let (r, arguments) = ([0, 1, 2, 4][random.usize(..4)], [Native::of(random.i64(2..9))]);
        let slipped = Arc::new(Finished::new(with_slip(
            &plain.terms,
            r,
            (random.i64(0..=r.into()), random.u32(..=r), random.i64(-2..=2)),
        )));
        let mut report = check_definition(context, &lowered, &arguments).unwrap();
        let is_right =
            slipped.evaluate::<Native>(&arguments, &settings).ok().map(|value| value.to_string()) == report.value;
        let outcome = check_printed(context, [Ok(plain.clone()), Ok(slipped)].into_iter(), &arguments, &mut report);
        assert_eq!(outcome.map_err(|error| error.kind), if is_right { Ok(()) } else { Err(ErrorKind::Refuted) });
        refuted += u32::from(!is_right);
    }
    assert!((50..100).contains(&refuted), "{refuted}");
}
