//! A finished system to its polynomial P, its bound u, and its term.

use super::draft::Draft;
use super::record::{CubeRecord, Equation, Unknown};
use super::short::{Axis, Numbering, least_ratio, numbering, short_form};
use super::shrink::shrink;
use super::system::{End, Role};
use crate::bounds::Prover;
use crate::error::{Diagnostic, Result, Span};
use crate::hypercube::solutions;
use crate::lower::Style;
use crate::lower::loosen::{bits_above, polynomial_above};
use crate::lower::readable::{in_reading_order, sides};
use crate::number::{Domain, Prim};
use crate::poly::{Coef, Poly, VarId};
use crate::term::{Claims, Cube, Factor, Monomial, Range, Shape, TermId};
use std::sync::Arc;

/// How the equations make up P, and its bound.
#[derive(Clone, Copy)]
pub struct Assembly {
    pub width: Option<TermId>,
    pub claims: Claims,
    pub style: Style,
    /// The whole count in the source.
    pub span: Span,
}

pub fn assemble(mut draft: Draft, mut assembly: Assembly) -> Result<CubeRecord> {
    let draft = &mut draft;
    let has_witnesses = draft.system.variables.iter().any(|variable| variable.role != Role::Declared);
    if let Some(span) = assembly.claims.nonnegative.take_if(|_| has_witnesses || draft.system.equations.len() > 1) {
        let hint =
            "the count needs witnesses, and left - right could be negative at wrong values of them, so it is squared";
        draft.source.warn(Diagnostic::invalid("`nonnegative` is not used here").at(span).hint(hint));
    }
    let (is_squared, axes) = (assembly.claims.nonnegative.is_none(), shrink(draft)?);
    let (equations, has_claims) = (draft.system.equations.clone(), assembly.claims != Claims::default());
    if assembly.style == Style::ShortPure && !has_claims {
        loosen_sides(draft, &axes);
    }
    let polynomial = expanded(draft, &axes, is_squared)?;
    let width = assembly.width.unwrap_or_else(|| inferred_width(draft, is_squared));
    let unknowns: Vec<Unknown> = axes.iter().map(|&var| unknown(draft, var)).collect();
    let mut cube = cube(draft, &polynomial, &axes, width);
    let pack_of = |draft: &mut Draft, cube: &Cube<TermId>, claims| {
        let names = unknowns.iter().map(|unknown| unknown.name.clone()).collect();
        draft
            .dag()
            .pack(Arc::new(Shape { layout: cube.map(|_| ()), names, claims, span: assembly.span }), &cube.entries())
    };
    let mut pack = pack_of(draft, &cube, assembly.claims);
    let (claimed, mut short) = (Some(pack).filter(|_| has_claims && assembly.style != Style::Plain), None);
    if assembly.style != Style::Plain {
        let axis = |(&var, &side)| Axis { var, numbering: numbering(draft, var), side };
        let numbered: Vec<Axis> = axes.iter().zip(&cube.sides).map(axis).collect();
        let shifted: Vec<VarId> =
            numbered.iter().filter(|axis| axis.numbering != Numbering::FromOne).map(|axis| axis.var).collect();
        let polynomial = if shifted == axes { polynomial } else { expanded(draft, &shifted, is_squared)? };
        let bounds = [bound_of_polynomial(draft, is_squared), least_ratio(draft.ring, &polynomial, &numbered)];
        let bound = draft.dag().apply(Prim::Max, &bounds);
        cube.width = bits_above(draft.ring, bound, assembly.style == Style::ShortPure);
        pack = pack_of(draft, &cube, Claims::default());
        short = Some(short_form(draft.ring, &polynomial, &numbered, cube.width)?);
    }
    let witnesses = draft.system.variables.iter().enumerate().filter(|(_, variable)| variable.role != Role::Declared);
    let definitions = witnesses.map(|(var, variable)| (draft.symbol(var), variable.value)).collect();
    let equations = equations.iter().map(|(poly, span)| equation(draft, poly, *span)).collect();
    let solutions = short.as_ref().map_or_else(|| solutions(draft.dag(), pack, &cube), |short| short.solutions);
    Ok(CubeRecord { unknowns, definitions, equations, is_squared, pack, solutions, short, claimed })
}

/// P, with these unknowns shifted to begin at 0.
fn expanded(draft: &mut Draft, shifted: &[VarId], is_squared: bool) -> Result<Poly> {
    let mut polynomial = Poly::default();
    for (equation, span) in draft.system.equations.clone() {
        let shifted = shifted.iter().try_fold(equation, |poly, &var| shifted_to_zero(draft, poly, var));
        let part = shifted.and_then(|poly| if is_squared { draft.times(&poly, &poly) } else { Ok(poly) });
        polynomial.accumulate(draft.ring, false, &part.map_err(|error| error.at(span))?)?;
    }
    Ok(polynomial)
}

/// An upper end that is no constraint only sizes the box. So it may be raised to one whose pure term is shorter.
fn loosen_sides(draft: &mut Draft, axes: &[VarId]) {
    for &var in
        axes.iter().filter(|&&var| !draft.system.constraints.contains_key(&(var, End::Upper))).collect::<Vec<_>>()
    {
        let hi = draft.range(var).hi;
        let hi = draft.ring.term(&hi);
        let dag = &draft.ring.dag;
        if dag.reachable(&[hi]).into_iter().any(|part| dag.prim(part).is_some_and(|prim| !prim.is_pure())) {
            let loose = polynomial_above(draft.ring, hi);
            draft.system.region.change(var, |extent| extent.hi = Some(loose));
        }
    }
}

/// Puts `lo + x` for x, so that x runs from 0.
fn shifted_to_zero(draft: &mut Draft, poly: Poly, var: VarId) -> Result<Poly> {
    let extent = &draft.system.region[var];
    poly.shifted(draft.ring, var, &extent.lo, &extent.anchor.clone().unwrap_or_default())
}

/// It holds on the whole box.
fn bound_of_polynomial(draft: &mut Draft, is_squared: bool) -> TermId {
    let mut bound = draft.dag().int(0);
    for (equation, _) in draft.system.equations.clone() {
        let interval = draft.poly_interval(&equation);
        let size = if is_squared { draft.prover().magnitude(&interval) } else { interval.hi };
        let size = draft.ring.term(&size);
        let part = draft.dag().raised(size, 1 + u32::from(is_squared));
        bound = draft.dag().add(bound, part);
    }
    bound
}

/// The bit length of that, and at least 1.
fn inferred_width(draft: &mut Draft, is_squared: bool) -> TermId {
    let bound = bound_of_polynomial(draft, is_squared);
    // Adding 1 is a shorter term than a `max`.
    let least = draft.dag().range(bound).lo;
    let positive =
        if least == 0 { draft.dag().offset(bound, 1) } else { draft.dag().forced_into(bound, Domain::AtLeast(1)) };
    draft.dag().apply(Prim::Bitlen, &[positive])
}

fn unknown(draft: &mut Draft, var: VarId) -> Unknown {
    let (range, variable) = (draft.range(var), draft.system.variables[var].clone());
    let (lo, hi) = (draft.ring.term(&range.lo), draft.ring.term(&range.hi));
    Unknown {
        name: variable.name,
        role: variable.role,
        symbol: draft.symbol(var),
        lo,
        hi,
        value: variable.value,
        span: variable.span,
    }
}

fn cube(draft: &mut Draft, polynomial: &Poly, axes: &[VarId], width: TermId) -> Cube<TermId> {
    let (mut sides, mut origins) = (Vec::new(), Vec::new());
    for &var in axes {
        let range = draft.range(var);
        // A side must not be negative even where the facts fail.
        let side = Prover::unconditional(draft.ring).length(&range.lo, &range.hi);
        let side = draft.ring.term(&side);
        draft.dag().record_range(side, Range::NATURAL);
        sides.push(side);
        origins.push(draft.ring.term(&range.lo));
    }
    let mut monomials = Vec::new();
    for (powers, coef) in in_reading_order(polynomial).into_iter().filter(|(powers, _)| !powers.is_empty()) {
        let factors = powers.iter().map(|power| Factor {
            axis: axes.binary_search(&power.var).expect("an eliminated variable is in no equation"),
            degree: power.degree,
            base: draft.ring.term(power.base.as_deref().unwrap_or(&Coef::of(1))),
        });
        monomials.push(Monomial { factors: factors.collect(), coefficient: draft.ring.term(coef) });
    }
    Cube { width, sides, origins, free: draft.ring.term(&polynomial.free_term()), monomials }
}

pub fn equation(draft: &mut Draft, poly: &Poly, span: Span) -> Equation {
    let [left, right] = sides(draft.ring, &draft.system.region, poly);
    if draft.is_fixed(left) && !draft.is_fixed(right) {
        Equation { left: right, right: left, span }
    } else {
        Equation { left, right, span }
    }
}
