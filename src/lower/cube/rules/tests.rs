//! A test for each rule: a snapshot of the equations that it makes, and an exhaustive search for their solutions.
//!
//! The search reaches well past every end that is no constraint, so it also shows that those ends follow from the rest.

use super::sum::{Summation, summation};
use crate::core::AggregateKind;
use crate::direct::Direct;
use crate::lower::cube::assemble::equation;
use crate::lower::cube::draft::Draft;
use crate::lower::cube::points;
use crate::lower::cube::shrink::shrink;
use crate::lower::cube::system::{Encoding, End, Role};
use crate::lower::{Lowering, Method};
use crate::number::{Int, Prim};
use crate::poly::{Coef, Poly, Ring, VarId};
use crate::syntax::{Input, load};
use crate::term::naive::{Values, apply, value};
use crate::term::{Op, Terms};
use num_bigint::BigInt;

type Ends = (BigInt, BigInt);

/// A coefficient, and for each factor its variable, degree, base and anchor.
type Monomial = (BigInt, Vec<(VarId, u32, BigInt, BigInt)>);

fn product(a: &Ends, b: &Ends) -> Ends {
    let corners = [&a.0 * &b.0, &a.0 * &b.1, &a.1 * &b.0, &a.1 * &b.1];
    (corners.iter().min().unwrap().clone(), corners.iter().max().unwrap().clone())
}

/// Bounds that are exact on a single point. None stands for no bound.
fn bounds(equation: &[Monomial], cell: &[Ends]) -> Option<Ends> {
    equation.iter().try_fold(Ends::default(), |sum, (coefficient, factors)| {
        let mut ends = (coefficient.clone(), coefficient.clone());
        for (var, degree, base, anchor) in factors {
            let (lo, hi) = &cell[*var];
            ends = (0..*degree).fold(ends, |ends, _| product(&ends, &cell[*var]));
            if *base != 1.into() {
                let [first, last] = [lo, hi].map(|x| apply(Prim::Pow, &[base.clone(), x - anchor]));
                let (first, last) = (first?, last?);
                let size = first.absolute().max(last.absolute());
                ends = product(&ends, &if lo != hi && base.is_below_zero() { (-&size, size) } else { (first, last) });
            }
        }
        Some((sum.0 + ends.0, sum.1 + ends.1))
    })
}

/// Every solution in the cell, by halving it and dropping the parts where some equation cannot be 0.
fn solutions(equations: &[Vec<Monomial>], cell: Vec<Ends>) -> Vec<Vec<BigInt>> {
    let (mut found, mut pending) = (Vec::new(), vec![cell]);
    pending.retain(|cell| cell.iter().all(|(lo, hi)| lo <= hi));
    while let Some(cell) = pending.pop() {
        let may_vanish = |ends: Ends| ends.0 <= BigInt::ZERO && BigInt::ZERO <= ends.1;
        if equations.iter().all(|equation| bounds(equation, &cell).is_none_or(may_vanish)) {
            let Some(var) = cell.iter().position(|(lo, hi)| lo < hi) else {
                assert!(equations.iter().all(|equation| bounds(equation, &cell).is_some()));
                found.push(cell.into_iter().map(|(value, _)| value).collect());
                continue;
            };
            let (mut low, mut high, middle) = (cell.clone(), cell.clone(), (&cell[var].0 + &cell[var].1) >> 1u8);
            (high[var].0, low[var].1) = (&middle + 1, middle);
            pending.extend([high, low]);
        }
    }
    found
}

/// Checks that no point has two solutions and none is outside the box, and returns their number.
fn search(draft: &mut Draft, kept: &[VarId], parameters: &Values) -> usize {
    let (system, ring) = (&draft.system, &mut *draft.ring);
    let mut number = |coef: &Coef| {
        let term = ring.term(coef);
        value(&ring.dag, term, parameters).unwrap()
    };
    let extents = system.region.extents();
    let ranges: Vec<Ends> =
        extents.iter().map(|extent| (number(&extent.lo), number(extent.hi.as_ref().unwrap()))).collect();
    let mut numeric = |poly: &Poly| -> Vec<Monomial> {
        let monomial = |(powers, coef): (&[crate::poly::Power], &Coef)| {
            let coefficient = number(coef);
            let factors = powers.iter().map(|power| {
                let anchor = extents[power.var].anchor.clone().unwrap_or_default();
                (power.var, power.degree, power.base.as_deref().map_or(1.into(), &mut number), number(&anchor))
            });
            (coefficient, factors.collect())
        };
        poly.monomials().map(monomial).collect()
    };
    let equations: Vec<_> = system.equations.iter().map(|(poly, _)| numeric(poly)).collect();
    let widened = |(var, (lo, hi)): (VarId, &Ends)| {
        let reach =
            |end| if system.constraints.contains_key(&(var, end)) { 0.into() } else { (hi - lo).absolute() + 3 };
        if kept.contains(&var) { (lo - reach(End::Lower), hi + reach(End::Upper)) } else { Ends::default() }
    };
    let mut found = solutions(&equations, ranges.iter().enumerate().map(widened).collect());
    for solution in &mut found {
        assert!(kept.iter().all(|&var| (&ranges[var].0..=&ranges[var].1).contains(&&solution[var])), "{solution:?}");
        let mut roles = system.variables.iter().map(|variable| variable.role);
        solution.retain(|_| roles.next() != Some(Role::Witness));
    }
    found.sort();
    assert!(found.windows(2).all(|pair| pair[0] != pair[1]), "a point has a second solution");
    found.len()
}

fn describe(draft: &mut Draft, kept: &[VarId]) -> String {
    let ends: Vec<_> = kept.iter().map(|&var| draft.range(var)).collect();
    let ends: Vec<_> = ends.iter().map(|range| [&range.lo, &range.hi].map(|end| draft.ring.term(end))).collect();
    let equations: Vec<_> =
        draft.system.equations.clone().iter().map(|(poly, span)| equation(draft, poly, *span)).collect();
    let terms = Terms::new(draft.ring.dag.clone(), Vec::new());
    let show = crate::emit::plain(&terms, 60);
    let ranges = kept.iter().zip(ends).map(|(&var, [lo, hi])| {
        let [lower, upper] = [End::Lower, End::Upper]
            .map(|end| draft.system.constraints.get(&(var, end)).map_or("implied".into(), |rule| format!("{rule:?}")));
        format!("{} <= {} <= {}  ({lower}, {upper})", show(lo), draft.system.variables[var].name, show(hi))
    });
    let equations = equations.iter().map(|equation| format!("{} = {}", show(equation.left), show(equation.right)));
    ranges.chain(equations).collect::<Vec<_>>().join("\n")
}

/// The source is one count or natural sum in n, after any relations. It has to take the rule, and to have as many
/// solutions as `direct` finds points, before and after the box is shrunk.
fn verify(name: &str, rule: Encoding, source: &str, most: i64) {
    let (module, _) = load(Input::Inline(source), Default::default(), |_| unreachable!()).1.unwrap();
    let (item, mut lowering, mut ring) =
        (module.items.len() - 1, Lowering::new(&module, Method::Cube, crate::lower::Style::Plain), Ring::default());
    let definition = lowering.core.elaborator(&mut ring.dag).definition(item).unwrap();
    let Op::Aggregate(id) = *ring.dag.op(definition.body.value) else { panic!("this is not one count") };
    let aggregate = lowering.core.aggregate(id);
    let aggregate = lowering.close_parts(&mut ring, &aggregate).unwrap();
    let mut draft = points(&mut ring, &mut lowering, &aggregate).unwrap();
    if let AggregateKind::Sum { summand, .. } = aggregate.kind {
        assert!(matches!(summation(&mut draft, summand), Ok(Summation::Pairs { is_negated: false })));
    }
    let mut kept: Vec<VarId> = (0..draft.system.variables.len()).collect();
    for is_shrunk in [false, true] {
        if is_shrunk {
            kept = shrink(&mut draft).unwrap();
        }
        if is_shrunk == (rule == Encoding::Substitution) {
            assert!(draft.system.steps.iter().any(|step| step.rule == rule), "{rule:?} is not taken");
            insta::assert_snapshot!(name, describe(&mut draft, &kept), source);
        }
        for n in 0..=most {
            let expected = Direct::new(&module, 1 << 20, Default::default()).evaluate(item, &[Int::of(n)]).unwrap();
            let found =
                search(&mut draft, &kept, &definition.parameters.iter().map(|&symbol| (symbol, n.into())).collect());
            assert_eq!(found.to_string(), expected.to_string(), "at n = {n}");
        }
    }
}

macro_rules! rules {
    ($($name:ident: $rule:ident, $most:literal, $source:literal;)*) => {
        $(#[test]
        fn $name() {
            verify(stringify!($name), Encoding::$rule, $source, $most);
        })*

        /// A new rule does not compile until it has a test.
        #[test]
        fn every_rule_is_listed() {
            let listed = |rule| match rule {
                $(Encoding::$rule => stringify!($name),)*
            };
            assert_eq!(listed(Encoding::Sign), "sign");
        }
    };
}

rules! {
    source: Source, 5, "count { x <= n, y <= n : x^2 = y }";
    side: Side, 6, "count { x <= 5 : x >= n - 2, x < n }";
    slack: Slack, 5, "count { x <= n, y <= n : x*y <= n }";
    fixed_inequality: FixedInequality, 5, "count { x <= 2 : n >= 3 }";
    sign: Sign, 5, "count { x <= n : abs(x - 2) = 1 }";
    zero_test: ZeroTest, 5, "count { x <= n, y <= 2 : x - y != 1 or y != 0 }";
    nonzero: Nonzero, 5, "count { x <= n, y <= 2 : x*y != 0, x != y }";
    exact_quotient: ExactQuotient, 6, "count { x <= n : binomial(x, 2) = n }";
    fixed_division: FixedDivision, 5, "count { x <= 6, y <= 8 : (x - 3) // (2n - 5) = y - 4 }";
    open_division: OpenDivision, 4, "count { x <= n, y <= 4, z <= 4 : (x - 2) mod (y - 2) = z - 2 }";
    divides: Divides, 4, "count { x <= 4, y <= n : x - 2 | y }";
    divisibility: Divisibility, 4, "count { x <= 3, y <= n : x !| y }";
    alternatives: Alternatives, 5, "count { x <= n : x < 3 or x <= 1 or (x = 4 and n = 5) }";
    linear_exponent: LinearExponent, 4, "count { 1 <= x <= n, y < 9 : 2^(x - 1) = y }";
    witnessed_exponent: WitnessedExponent, 4, "count { x <= n, y < 9 : 2^(3 - x) = y }";
    general_power: GeneralPower, 3, "count { x <= n, y <= 2, z <= 2 : (x - 1)^y = z }";
    extremum: Extremum, 4, "count { x <= n, y <= 3 : min(x, y) + max(x, 2) = monus(5, y) }";
    gcd: Gcd, 4, "count { x <= 4, g <= 4 : gcd(x, n) = g }";
    binomial: Binomial, 2, "count { x <= n, y <= 2 : binomial(n, x) = y }";
    factorial: Factorial, 1, "count { x <= n : x! = 1 }";
    closed_term: ClosedTerm, 3, "count { x <= n, y <= 7 : G(0, 2, x) = y }";
    library_relation: LibraryRelation, 9, "count { x <= n : isqrt(x) + nu2(x) = bitlen(x) }";
    relation: Relation, 4, "rel less(x, y) means x < y by { s is y - x - 1 : x + s + 1 = y, s mod 2 < 2 } def f(n) = count { x <= n, y <= 3 : less(x, y) }";
    obligation: Obligation, 4, "def g(a, b <= a) = 1 def f(n) = count { x <= n, y <= 3 : g(x, y) = (1 // (x - 1))^0 }";
    index: Index, 6, "sum { 1 <= x <= n } (n // x)";
    substitution: Substitution, 6, "count { x <= n, y <= 2 : x mod 3 = y, x // 3 < 2 }";
}
