//! Verifies a user's `u` and `nonnegative` at given arguments. Interval bounds on the whole box usually decide; where
//! they do not, the box is halved until they do.

use crate::error::{Diagnostic, ErrorKind, Result};
use crate::limits;
use crate::number::{Int, Prim, SizeLimit};
use crate::progress::go_on;
use crate::term::{Cube, Factor, Shape};

/// Points that are tried before the search, which can spend all its steps in a corner where the claim barely holds.
const SAMPLES: u64 = 256;
/// Once a claim is known to be broken, this many more steps go into finding the least u that works.
const REFINING_STEPS: u64 = 200_000;
/// A longer value of P is out of reach.
const LONGEST: u64 = 1 << 24;

/// The first and last coordinate on each axis.
type Region<I> = Vec<(I, I)>;
/// The least and the greatest value of P; none if they are too long to compute.
type Bounds<I> = Option<(I, I)>;

#[derive(Clone, Copy, PartialEq)]
enum Claim {
    Nonnegative,
    Width,
}

impl Claim {
    /// How far bounds on P are from what the claim allows.
    fn score<I: Int>(self, (least, most): &(I, I)) -> u64 {
        match self {
            Claim::Nonnegative => least.is_below_zero().into(),
            Claim::Width if most.is_below_zero() => 0,
            Claim::Width => most.bit_length(),
        }
    }
}

struct Search<'c, I> {
    cube: &'c Cube<I>,
    size_limit: SizeLimit,
    steps: u64,
    claim: Claim,
    /// A score above this breaks the claim, or beats the worst point.
    floor: u64,
    /// The point with the highest score so far, and P there.
    worst: Option<(Region<I>, I)>,
}

impl<I: Int> Search<'_, I> {
    /// The least and the greatest value of `base^x * x^degree` on `first..=last`.
    fn factor_bounds(&self, factor: &Factor<I>, (first, last): &(I, I)) -> Result<(I, I)> {
        let at = |base: &I, x: &I| -> Result<I> {
            self.size_limit.fit(x.bit_length() as f64 * f64::from(factor.degree))?;
            let power = x.power(factor.degree);
            Ok(if base.small() == Some(1) {
                power
            } else {
                Prim::Pow.apply(&[base, x], self.size_limit)?.times(&power)
            })
        };
        let base = &factor.base;
        if first == last {
            at(base, first).map(|value| (value.clone(), value))
        } else if base.is_below_zero() {
            at(&base.negated(), last).map(|size| (size.negated(), size))
        } else if base.is_zero() {
            Ok((I::of(0), at(base, first)?))
        } else {
            Ok((at(base, first)?, at(base, last)?))
        }
    }

    /// Exact on a single point.
    fn try_bounds(&mut self, region: &Region<I>) -> Result<(I, I)> {
        let (mut least, mut most) = (self.cube.free.clone(), self.cube.free.clone());
        self.steps += 1 + region.iter().map(|(_, last)| last.bit_length() / 256).sum::<u64>();
        for monomial in &self.cube.monomials {
            let (mut lo, mut hi) = (monomial.coefficient.clone(), monomial.coefficient.clone());
            self.steps += 1;
            for factor in &monomial.factors {
                let (a, b) = self.factor_bounds(factor, &region[factor.axis])?;
                let bits = lo.bit_length().max(hi.bit_length()) + b.bit_length();
                self.steps += bits / 256;
                self.size_limit.fit(bits as f64)?;
                (lo, hi) = match a.is_below_zero() {
                    false => (
                        lo.times(if lo.is_below_zero() { &b } else { &a }),
                        hi.times(if hi.is_below_zero() { &a } else { &b }),
                    ),
                    true => (
                        lo.times(&b).min(hi.times(&a)).min(hi.times(&b)),
                        hi.times(&b).max(lo.times(&a)).max(lo.times(&b)),
                    ),
                };
            }
            (least, most) = (least.plus(&lo), most.plus(&hi));
        }
        Ok((least, most))
    }

    fn bounds(&mut self, region: &Region<I>) -> Bounds<I> {
        self.try_bounds(region).inspect_err(|error| debug_assert_ne!(error.kind, ErrorKind::Undefined)).ok()
    }

    fn is_clear(&self, bounds: &Bounds<I>) -> bool {
        bounds.as_ref().is_some_and(|bounds| self.claim.score(bounds) <= self.floor)
    }

    fn note(&mut self, point: Region<I>, bounds: Bounds<I>) {
        if let Some(bounds) = bounds.filter(|bounds| self.claim.score(bounds) > self.floor) {
            if self.worst.is_none() {
                self.steps = limits::CLAIM_STEPS - REFINING_STEPS;
            }
            self.floor = self.claim.score(&bounds);
            self.worst = Some((point, bounds.0));
        }
    }

    /// Corners, and points near the origin, in a fixed but scattered order.
    fn sample(&mut self, whole: &Region<I>) {
        let mut state = 0u64;
        for _ in 0..SAMPLES {
            let coordinate = |(_, last): &(I, I)| {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
                let x = if state >> 62 == 0 {
                    last.clone()
                } else {
                    I::natural((state >> 20 & 0xfff) >> ((state >> 40) % 13)).min(last.clone())
                };
                (x.clone(), x)
            };
            let point = whole.iter().map(coordinate).collect();
            let bounds = self.bounds(&point);
            self.note(point, bounds);
            if self.steps > limits::CLAIM_STEPS / 10 {
                break;
            }
        }
    }

    /// Visits the regions that may beat the worst point so far, the more promising half first. Returns whether it has
    /// seen them all.
    fn run(&mut self) -> bool {
        let mut whole = vec![(I::of(0), I::of(0)); self.cube.sides.len()];
        for factor in self.cube.monomials.iter().flat_map(|monomial| &monomial.factors) {
            whole[factor.axis].1 = self.cube.sides[factor.axis].minus(&I::of(1));
        }
        // The stack has a region for each halving, so this bounds its memory.
        let halvings: u64 = whole.iter().map(|(_, last)| last.bit_length()).sum();
        let (mut stack, mut is_complete, mut samples_at) =
            (vec![(self.bounds(&whole), whole.clone())], true, Some(2000));
        while let Some((bounds, region)) = stack.pop() {
            if self.is_clear(&bounds) {
                continue;
            }
            let is_crowded =
                stack.len() as u64 * (halvings / 4 + 64 * whole.len() as u64) > self.size_limit.bits.max(1 << 20);
            if samples_at.take_if(|steps| self.steps > *steps || is_crowded).is_some() && self.worst.is_none() {
                self.sample(&whole);
            }
            if self.steps > limits::CLAIM_STEPS || is_crowded || go_on().is_err() {
                return false;
            }
            let axis = (0..region.len()).max_by_key(|&axis| region[axis].1.minus(&region[axis].0)).unwrap_or(0);
            let (first, last) = region[axis].clone();
            if first == last {
                is_complete &= bounds.is_some();
                self.note(region, bounds);
                continue;
            }
            let (middle, mut halves) = (first.plus(&last).shifted_down(1), Vec::new());
            for range in [(middle.plus(&I::of(1)), last), (first, middle)] {
                let mut half = region.clone();
                half[axis] = range;
                halves.push((self.bounds(&half), half));
            }
            // The last is visited first.
            let seeks_negative = self.claim == Claim::Nonnegative;
            halves.sort_by_key(|(bounds, _)| {
                bounds.clone().map(|(least, most)| if seeks_negative { least.negated() } else { most })
            });
            stack.extend(halves);
        }
        is_complete
    }
}

pub fn verify<I: Int>(shape: &Shape, cube: &Cube<I>, size_limit: SizeLimit) -> Result<()> {
    if cube.sides.iter().any(|side| *side <= I::of(0)) {
        return Ok(());
    }
    let place = |point: &Region<I>| {
        let values = point.iter().zip(&cube.origins).map(|((x, _), origin)| origin.plus(x).brief());
        shape.names.iter().zip(values).map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
    };
    let (width, mut unsettled) = (cube.width.as_u64().unwrap_or(u64::MAX), None);
    for (claim, span) in [(Claim::Nonnegative, shape.claims.nonnegative), (Claim::Width, shape.claims.width)] {
        let Some(span) = span else { continue };
        let floor = if claim == Claim::Width { width } else { 0 };
        let mut search = Search {
            cube,
            size_limit: size_limit.at_most(LONGEST.max(width.saturating_mul(2))),
            steps: 0,
            claim,
            floor,
            worst: None,
        };
        let is_complete = search.run();
        let Some((point, value)) = search.worst else {
            unsettled = unsettled.or((!is_complete).then_some(span));
            continue;
        };
        let (place, bits, value) = (place(&point), value.bit_length(), value.brief());
        return Err(match claim {
            Claim::Nonnegative => Diagnostic::refuted(format!("`nonnegative` is broken: P = {value} at {place}"))
                .hint("leave `nonnegative` out, so that the equation is squared"),
            Claim::Width => {
                let needed = if is_complete { "the least u that works here is" } else { "u has to be at least" };
                Diagnostic::refuted(format!(
                    "u = {width} is too small: P = {value} at {place}, which is not below 2^{width}"
                ))
                .hint(format!("{needed} {bits}; with no `u`, the compiler finds a sound one"))
            }
        }
        .at(span));
    }
    unsettled.map_or(Ok(()), |span| {
        let message =
            format!("verifying this claim takes more than {} steps, or too long numbers", limits::CLAIM_STEPS);
        Err(Diagnostic::limit(message)
            .at(span)
            .hint("leave it out, so that the compiler finds a sound one, or take it on trust with --unchecked"))
    })
}
