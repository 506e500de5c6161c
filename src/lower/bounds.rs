//! Interval arithmetic whose ends are terms in the parameters. Each rule holds for all values of the parameters at
//! which the box has a point, and at all points where the term is defined.

use super::builder::Builder;
use crate::error::Result;
use crate::hypercube::cells;
use crate::number::Prim;
use crate::poly::{Coef, Poly, Power};
use crate::term::{Dag, Op, TermId};
use std::collections::{BTreeMap, BTreeSet};

/// With more monomials, a bound for each would make the term longer than the polynomial.
const BOUNDED_ONE_BY_ONE: usize = 500;

#[derive(Clone, Debug)]
pub struct Interval {
    pub lo: Coef,
    pub hi: Coef,
}

impl Interval {
    pub fn point(value: Coef) -> Interval {
        Interval { lo: value.clone(), hi: value }
    }

    pub fn up_to(hi: Coef) -> Interval {
        Interval { lo: Coef::default(), hi }
    }

    pub fn around_zero(size: Coef) -> Interval {
        Interval { lo: -&size, hi: size }
    }

    pub fn negated(&self) -> Interval {
        Interval { lo: -&self.hi, hi: -&self.lo }
    }
}

impl Builder<'_, '_> {
    pub fn op(&mut self, prim: Prim, operands: &[&Coef]) -> Coef {
        self.ring().apply(prim, operands)
    }

    fn sum_of(&mut self, a: &Interval, b: &Interval) -> Interval {
        Interval { lo: self.ring().tidy(&a.lo + &b.lo), hi: self.ring().tidy(&a.hi + &b.hi) }
    }

    /// A bound on the absolute value.
    pub fn magnitude(&mut self, a: &Interval) -> Coef {
        match () {
            _ if self.proves(&a.lo) => a.hi.clone(),
            _ if self.proves(&-&a.hi) => -&a.lo,
            _ => self.max(&a.hi, &-&a.lo),
        }
    }

    pub fn excludes_zero(&mut self, a: &Interval) -> bool {
        self.proves(&a.lo.offset(-1)) || self.proves(&(-&a.hi).offset(-1))
    }

    fn absolute(&mut self, a: &Interval) -> Interval {
        match () {
            _ if self.proves(&a.lo) => a.clone(),
            _ if self.proves(&-&a.hi) => a.negated(),
            _ => Interval::up_to(self.magnitude(a)),
        }
    }

    /// The largest product of a number of `natural`, which is not negative, and a number up to `hi`.
    fn largest_product(&mut self, natural: &Interval, hi: &Coef) -> Coef {
        if self.proves(&-hi) {
            return self.ring().compact_product(&natural.lo, hi);
        }
        let hi = if natural.lo == natural.hi { hi.clone() } else { self.max(hi, &Coef::default()) };
        self.ring().compact_product(&natural.hi, &hi)
    }

    fn product_of(&mut self, a: &Interval, b: &Interval) -> Interval {
        for (first, second) in
            [(a.clone(), b.clone()), (b.clone(), a.clone()), (a.negated(), b.negated()), (b.negated(), a.negated())]
        {
            if self.proves(&first.lo) {
                return Interval {
                    lo: -&self.largest_product(&first, &-&second.lo),
                    hi: self.largest_product(&first, &second.hi),
                };
            }
        }
        let (a, b) = (self.magnitude(a), self.magnitude(b));
        Interval::around_zero(self.ring().compact_product(&a, &b))
    }

    fn power_of(&mut self, base: &Interval, exponent: &Interval) -> Interval {
        let constant = exponent.hi.as_small().filter(|_| exponent.lo == exponent.hi);
        let size = self.absolute(base);
        // 0^0 = 1 is the largest power of 0.
        let top = if exponent.lo == exponent.hi { size.hi } else { self.max(&size.hi, &Coef::of(1)) };
        let hi = self.op(Prim::Pow, &[&top, &exponent.hi]);
        if self.proves(&base.lo) || constant.is_some_and(|k| k % 2 == 0) {
            let grows = constant.is_some() || self.proves(&size.lo.offset(-1));
            return Interval {
                lo: if grows { self.op(Prim::Pow, &[&size.lo, &exponent.lo]) } else { Coef::default() },
                hi,
            };
        }
        match constant {
            Some(_) => Interval {
                lo: self.op(Prim::Pow, &[&base.lo, &exponent.hi]),
                hi: self.op(Prim::Pow, &[&base.hi, &exponent.hi]),
            },
            None => Interval::around_zero(hi),
        }
    }

    /// The largest floor of a number up to `hi` over a positive number of `divisor`, or with `down` false the ceiling.
    fn largest_quotient(&mut self, hi: &Coef, divisor: &Interval, down: bool) -> Coef {
        let is_point = divisor.lo == divisor.hi;
        let hi = if is_point { hi.clone() } else { self.max(hi, &Coef::default()) };
        let least = self.max(&divisor.lo, &Coef::of(1));
        if down { self.op(Prim::Div, &[&hi, &least]) } else { -&self.op(Prim::Div, &[&-&hi, &least]) }
    }

    pub fn quotient_of(&mut self, a: &Interval, b: &Interval) -> Interval {
        let (a, b) = match () {
            _ if self.proves(&b.lo) => (a.clone(), b.clone()),
            _ if self.proves(&-&b.hi) => (a.negated(), b.negated()),
            _ => return Interval::around_zero(self.magnitude(a)),
        };
        // A dividend that moves with the parameters takes the quotient by a fixed divisor along with it.
        let moves = a.lo.as_small().is_none() && b.lo == b.hi && self.proves(&b.lo.offset(-1));
        let lo = if moves {
            self.op(Prim::Div, &[&a.lo, &b.lo])
        } else if self.proves(&a.lo) {
            Coef::default()
        } else {
            -&self.largest_quotient(&-&a.lo, &b, false)
        };
        Interval { lo, hi: self.largest_quotient(&a.hi, &b, true) }
    }

    /// Where a remainder lies. For a fixed divisor other than 0, these are exactly the possible remainders.
    pub fn remainders(&mut self, divisor: &Interval) -> Interval {
        let (lo, hi, zero) = (divisor.lo.offset(1), divisor.hi.offset(-1), Coef::default());
        match () {
            _ if self.proves(&divisor.lo) => Interval::up_to(hi),
            _ if self.proves(&-&divisor.hi) => Interval { lo, hi: zero },
            _ => Interval { lo: self.min(&lo, &zero), hi: self.max(&hi, &zero) },
        }
    }

    fn of_prim(&mut self, prim: Prim, a: &Interval, b: &Interval) -> Interval {
        let zero = Coef::default();
        match prim {
            Prim::Add => self.sum_of(a, b),
            Prim::Sub => self.sum_of(a, &b.negated()),
            Prim::Neg => a.negated(),
            Prim::Mul => self.product_of(a, b),
            Prim::Div | Prim::Exact => self.quotient_of(a, b),
            Prim::Mod => {
                let Interval { lo, hi } = self.remainders(b);
                let hi = if self.proves(&a.lo) { self.lesser(hi, &a.hi) } else { hi };
                Interval { lo, hi }
            }
            Prim::Pow => self.power_of(a, b),
            Prim::Factorial | Prim::Isqrt | Prim::Bitlen => Interval::up_to(self.op(prim, &[&a.hi])),
            Prim::Binomial if b.lo == b.hi => Interval::up_to(self.op(prim, &[&a.hi, &b.hi])),
            Prim::Binomial => Interval::up_to(self.op(Prim::Pow, &[&Coef::of(2), &a.hi])),
            Prim::Gcd => {
                let (first, second) = (self.magnitude(a), self.magnitude(b));
                Interval::up_to(match (self.excludes_zero(a), self.excludes_zero(b)) {
                    (true, true) => self.lesser(second, &first),
                    (true, false) => first,
                    (false, true) => second,
                    (false, false) => self.max(&first, &second),
                })
            }
            Prim::Nu2 => Interval::up_to(self.op(Prim::Bitlen, &[&a.hi]).offset(-1)),
            Prim::Hw => Interval::up_to(self.op(Prim::Bitlen, &[&a.hi])),
            Prim::Bitand => Interval::up_to(self.lesser(a.hi.clone(), &b.hi)),
            Prim::Monus => Interval::up_to(self.max(&(&a.hi - &b.lo), &zero)),
            Prim::Min => Interval { lo: self.min(&a.lo, &b.lo), hi: self.min(&a.hi, &b.hi) },
            Prim::Max => Interval { lo: self.max(&a.lo, &b.lo), hi: self.max(&a.hi, &b.hi) },
            Prim::Abs => self.absolute(a),
            Prim::G(r) => {
                let size = self.magnitude(a);
                let hi = self.op(Prim::G(r), &[&size, &b.hi]);
                if self.proves(&a.lo) { Interval::up_to(hi) } else { Interval::around_zero(hi) }
            }
        }
    }

    pub fn range_of(&mut self, var: usize) -> Interval {
        self.draft.consulted.push(var);
        let variable = &self.draft.variables[var];
        Interval {
            lo: variable.lo.clone(),
            hi: variable.hi.clone().expect("every unknown is bounded before it is used"),
        }
    }

    /// The terms whose intervals give this one's.
    fn interval_inputs(&mut self, term: TermId) -> Vec<TermId> {
        if self.is_fixed(term) || self.draft.intervals.contains_key(&term) {
            return Vec::new();
        }
        let Some(cube) = self.dag().as_cube(term) else { return self.dag().operands(term) };
        let cells = cells(self.dag(), &cube.sides);
        vec![self.dag().mul(cube.width, cells)]
    }

    pub fn interval(&mut self, root: TermId) -> Interval {
        for term in Dag::walk(&[root], &mut Default::default(), |term| self.interval_inputs(term)) {
            if !self.draft.intervals.contains_key(&term) {
                let interval = self.next_interval(term);
                self.draft.intervals.insert(term, interval);
            }
        }
        self.draft.intervals[&root].clone()
    }

    fn next_interval(&mut self, term: TermId) -> Interval {
        if self.is_fixed(term) {
            return Interval::point(self.ring().coef(term));
        }
        let inputs: Vec<Interval> =
            self.interval_inputs(term).iter().map(|input| self.draft.intervals[input].clone()).collect();
        let mut interval = match self.dag().op(term).clone() {
            Op::Prim(prim) => self.of_prim(prim, &inputs[0], &inputs[inputs.len() - 1]),
            Op::Known(_) => inputs[0].clone(),
            Op::Pack(_) => Interval::up_to(self.op(Prim::Pow, &[&Coef::of(4), &inputs[0].hi])),
            _ => self.range_of(self.draft.by_symbol[&term]),
        };
        let range = self.dag().range(term);
        // A negative constant is no better than the term that it would replace.
        if let Some(least) = range.least().filter(|&least| least >= 0 && !self.proves(&interval.lo.offset(-least))) {
            interval.lo = Coef::of(least);
        }
        if let Some(most) = range.most() {
            interval.hi = self.lesser(interval.hi, &Coef::of(most));
        }
        interval
    }

    fn power_interval(&mut self, power: &Power) -> Interval {
        if let Some(known) = self.draft.power_intervals.get(power) {
            return known.clone();
        }
        let range = self.range_of(power.var);
        let mut interval = self.power_of(&range, &Interval::point(Coef::of(power.degree)));
        if let Some(base) = &power.base {
            let anchor = self.draft.variables[power.var].anchor.clone().unwrap_or_default();
            let exponent = Interval { lo: &range.lo - &anchor, hi: &range.hi - &anchor };
            let growth = self.power_of(&Interval::point(Coef::clone(base)), &exponent);
            interval = self.product_of(&interval, &growth);
        }
        self.draft.power_intervals.insert(power.clone(), interval.clone());
        interval
    }

    pub fn monomial_interval(&mut self, powers: &[Power], coef: &Coef) -> Interval {
        let mut product = Interval::point(Coef::of(1));
        for power in powers {
            let factor = self.power_interval(power);
            product = self.product_of(&product, &factor);
        }
        self.product_of(&product, &Interval::point(coef.clone()))
    }

    /// The sum of the coefficients' sizes, times the largest power of each variable. It is a short term.
    fn coarse_magnitude(&mut self, poly: &Poly) -> Coef {
        let mut total = Coef::default();
        for (_, coef) in poly.monomials() {
            let size = self.magnitude(&Interval::point(coef.clone()));
            total.accumulate(&size);
            total = self.ring().tidy(total);
        }
        let mut largest: BTreeMap<usize, Coef> = BTreeMap::new();
        for power in poly.powers().collect::<BTreeSet<_>>().into_iter().rev() {
            let interval = self.power_interval(power);
            let (size, so_far) = (self.magnitude(&interval), largest.remove(&power.var).unwrap_or(Coef::of(1)));
            largest.insert(power.var, self.max(&so_far, &size));
        }
        largest.values().fold(total, |product, factor| self.ring().compact_product(&product, factor))
    }

    /// Bounds on the whole box, whether or not the equations hold.
    pub fn poly_interval(&mut self, poly: &Poly) -> Interval {
        if poly.len() > BOUNDED_ONE_BY_ONE {
            return Interval::around_zero(self.coarse_magnitude(poly));
        }
        let mut sum = Interval::point(Coef::default());
        for (powers, coef) in poly.monomials() {
            let monomial = self.monomial_interval(powers, coef);
            sum.lo.accumulate(&monomial.lo);
            sum.hi.accumulate(&monomial.hi);
            sum = Interval { lo: self.ring().tidy(sum.lo), hi: self.ring().tidy(sum.hi) };
        }
        sum
    }

    /// Encodes the term. Its shape shows that a square is not negative, and its polynomial shows what cancels.
    pub fn tight_interval(&mut self, term: TermId) -> Result<Interval> {
        let poly = self.encode(term)?;
        let (by_shape, by_poly) = (self.interval(term), self.poly_interval(&poly));
        let keeps_sign =
            |this: &mut Self, first: Coef, second: Coef| match this.proves(&-&second) && !this.proves(&-&first) {
                true => second,
                false => this.lesser(first, &second),
            };
        let lo = -&keeps_sign(self, -&by_shape.lo, -&by_poly.lo);
        Ok(Interval { lo, hi: keeps_sign(self, by_shape.hi, by_poly.hi) })
    }
}
