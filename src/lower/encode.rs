//! Terms with unknowns to exponential polynomials. Each operation that is not one gets witnesses, and equations that
//! have exactly one solution where the operation is defined and none elsewhere.

use super::bounds::Interval;
use super::builder::{Builder, Purpose};
use crate::error::Result;
use crate::hypercube::Packing;
use crate::number::{Domain, Int, Prim};
use crate::poly::{Coef, Poly, Power};
use crate::term::{Op, TermId};

/// The sign of t as `t = (2*flag - 1)*size + flag - 1`: the flag is 1 for t >= 0, where the size is t; else it is -t - 1.
pub struct Sign {
    pub flag: Poly,
    pub size: Poly,
}

impl Builder<'_, '_> {
    pub fn encode(&mut self, term: TermId) -> Result<Poly> {
        if self.is_fixed(term) {
            return Ok(Poly::constant(self.ring().coef(term)));
        }
        if let Some(poly) = self.draft.encoded.get(&term) {
            return Ok(poly.clone());
        }
        self.compiler.descend()?;
        let operands = self.dag().operands(term);
        let poly = match self.dag().op(term).clone() {
            Op::Prim(prim) => self.encode_prim(term, prim, operands[0], operands[operands.len() - 1])?,
            Op::Known(_) => self.encode(operands[0])?,
            Op::Pack(shape) => {
                let total = Packing::new(self.dag(), &shape.fill(operands))?.total;
                self.encode(total)?
            }
            _ => Poly::variable(self.draft.by_symbol[&term]),
        };
        self.compiler.depth -= 1;
        // A pasted sum has very many products that are used once, so a product is kept only from its second use.
        if self.dag().prim(term) != Some(Prim::Mul) || !self.draft.products_seen.insert(term) {
            self.draft.encoded.insert(term, poly.clone());
        }
        Ok(poly)
    }

    fn encode_prim(&mut self, term: TermId, prim: Prim, a: TermId, b: TermId) -> Result<Poly> {
        match prim {
            Prim::Add | Prim::Sub => {
                let mut sum = Poly::default();
                for (minus, summand) in self.dag().summands(term, |_| true) {
                    let summand = self.encode(summand)?;
                    sum.accumulate(self.ring(), minus, &summand)?;
                }
                Ok(sum)
            }
            Prim::Neg => self.encode(a).and_then(|a| self.combine(&[(-1, &a)], 0)),
            Prim::Mul => {
                let (a, b) = (self.encode(a)?, self.encode(b)?);
                self.times(&a, &b)
            }
            Prim::Div => Ok(self.division(a, b)?.0),
            Prim::Mod => Ok(self.division(a, b)?.1),
            Prim::Exact => self.exact_quotient(term, a, b),
            Prim::Pow if self.is_fixed(a) => self.exponential(a, b),
            Prim::Pow => {
                match self.dag().as_constant(b).filter(|exponent| !exponent.is_below_zero()).map(Int::as_u64) {
                    Some(exponent) => self.encode(a)?.pow(self.ring(), exponent.unwrap_or(u64::MAX)),
                    None => self.general_power(term, a, b),
                }
            }
            _ => self.encode_builtin(term, prim, a, b),
        }
    }

    /// The witness `value` with `dividend = divisor * value`.
    pub fn exact_quotient(&mut self, value: TermId, dividend: TermId, divisor: TermId) -> Result<Poly> {
        let (above, below) = (self.tight_interval(dividend)?, self.tight_interval(divisor)?);
        let range = self.quotient_of(&above, &below);
        let (quotient, dividend, divisor) =
            (self.determined("q", value, range)?, self.encode(dividend)?, self.encode(divisor)?);
        let product = self.times(&divisor, &quotient)?;
        self.equate(&product, &dividend)?;
        Ok(quotient)
    }

    /// A natural witness that equals the term, which therefore cannot be negative.
    fn as_natural(&mut self, stem: &str, term: TermId) -> Result<Poly> {
        let poly = self.encode(term)?;
        let purpose = Purpose::Natural(poly.clone());
        if let Some((witness, _)) = self.draft.shared.get(&purpose) {
            return Ok(witness.clone());
        }
        let hi = self.tight_interval(term)?.hi;
        let witness = Poly::variable(self.natural(stem, term, hi)?);
        self.equate(&witness, &poly)?;
        self.draft.shared.insert(purpose, (witness.clone(), poly));
        Ok(witness)
    }

    /// Requires `term >= 0`: by nothing if it is sure, by a side if that does the job, and otherwise by a slack.
    pub fn impose_natural(&mut self, term: TermId) -> Result<()> {
        let poly = self.encode(term)?;
        let lo = self.tight_interval(term)?.lo;
        if self.proves(&lo) || self.narrow(&poly) {
            return Ok(());
        }
        match poly.as_constant() {
            Some(constant) => self.impose_fixed(&constant),
            None => self.as_natural("s", term).map(drop),
        }
    }

    /// Requires `constant >= 0`, by the equation `min(1, monus(0, constant)) = 0`.
    pub fn impose_fixed(&mut self, constant: &Coef) -> Result<()> {
        let fails = self.is_negative(constant);
        self.equate(&Poly::constant(fails), &Poly::default())
    }

    /// 1 for a negative constant, and otherwise 0.
    pub fn is_negative(&mut self, constant: &Coef) -> Coef {
        let shortfall = self.max(&-constant, &Coef::default());
        self.min(&shortfall, &Coef::of(1))
    }

    pub fn sign(&mut self, term: TermId) -> Result<Sign> {
        let (poly, bounds) = (self.encode(term)?, self.tight_interval(term)?);
        let flag = match poly.as_constant() {
            _ if self.proves(&bounds.lo) => Some(Coef::of(1)),
            _ if self.proves(&(-&bounds.hi).offset(-1)) => Some(Coef::of(0)),
            constant => constant.map(|constant| (-&self.is_negative(&constant)).offset(1)),
        };
        if let Some(flag) = flag {
            let direction = Poly::constant((&flag + &flag).offset(-1));
            let (flag, scaled) = (Poly::constant(flag), self.times(&direction, &poly)?);
            return Ok(Sign { size: self.combine(&[(1, &scaled), (1, &flag)], -1)?, flag });
        }
        let purpose = Purpose::Sign(poly.clone());
        if let Some((flag, size)) = self.draft.shared.get(&purpose).cloned() {
            return Ok(Sign { flag, size });
        }
        let dag = self.dag();
        let (one, next, negated) = (dag.int(1), dag.offset(term, 1), dag.neg(term));
        let (clamped, mirrored) = (dag.forced_into(next, Domain::AtLeast(0)), dag.offset(negated, -1));
        let (flag_value, size_value) = (dag.apply(Prim::Min, &[clamped, one]), dag.apply(Prim::Max, &[term, mirrored]));
        let flag = Poly::variable(self.witness("f", flag_value, Interval::up_to(Coef::of(1)))?);
        let hi = self.max(&bounds.hi, &(-&bounds.lo).offset(-1));
        let size = Poly::variable(self.natural("s", size_value, hi)?);
        let product = self.times(&flag, &size)?;
        let signed = self.combine(&[(2, &product), (-1, &size), (1, &flag)], -1)?;
        self.equate(&poly, &signed)?;
        self.draft.shared.insert(purpose, (flag.clone(), size.clone()));
        Ok(Sign { flag, size })
    }

    /// 1 where the term is 0, and otherwise 0. For a natural x that is the monomial 0^x, which needs no witness.
    pub fn zero_test(&mut self, term: TermId) -> Result<Poly> {
        let (poly, bounds) = (self.encode(term)?, self.tight_interval(term)?);
        let zero = self.dag().int(0);
        if self.excludes_zero(&bounds) {
            Ok(Poly::default())
        } else if let Some(constant) = poly.as_constant() {
            let constant = self.term(&constant);
            let test = self.dag().is_zero(constant);
            self.encode(test)
        } else if self.proves(&bounds.lo) {
            if self.proves(&(-&bounds.hi).offset(1)) {
                self.combine(&[(-1, &poly)], 1)
            } else {
                self.exponential(zero, term)
            }
        } else if self.proves(&-&bounds.hi) {
            let negated = self.dag().neg(term);
            self.exponential(zero, negated)
        } else {
            let Sign { flag, size } = self.sign(term)?;
            let size_is_zero =
                self.linear_exponential(&Coef::default(), &size)?.expect("the size is a natural witness");
            self.times(&flag, &size_is_zero)
        }
    }

    /// The quotient and the remainder: `a = b*q + r`, with r between 0 and b.
    pub fn division(&mut self, a: TermId, b: TermId) -> Result<(Poly, Poly)> {
        let (dividend, divisor) = (self.encode(a)?, self.encode(b)?);
        let purpose = Purpose::Division(dividend.clone(), divisor.clone());
        if let Some(pair) = self.draft.shared.get(&purpose) {
            return Ok(pair.clone());
        }
        let (above, below) = (self.tight_interval(a)?, self.tight_interval(b)?);
        if self.proves(&above.lo) && self.proves(&(&below.lo - &above.hi).offset(-1)) {
            return Ok((Poly::default(), dividend));
        }
        let (quotient_value, remainder_value) =
            (self.dag().apply(Prim::Div, &[a, b]), self.dag().apply(Prim::Mod, &[a, b]));
        let range = self.quotient_of(&above, &below);
        let quotient = self.determined("q", quotient_value, range)?;
        let remainder = if self.is_fixed(b) {
            let Interval { lo, hi } = self.remainders(&below);
            let hi = if self.proves(&above.lo) && self.proves(&below.lo) { self.lesser(hi, &above.hi) } else { hi };
            Poly::variable(self.witness("r", remainder_value, Interval { lo, hi })?)
        } else {
            // A slack keeps abs(r) below abs(b), which also rules out b = 0.
            let (flag, hi) = (self.sign(b)?.flag, self.magnitude(&below).offset(-1));
            let hi = if self.proves(&above.lo) && self.proves(&below.lo) { self.min(&hi, &above.hi) } else { hi };
            let size_value = self.dag().apply(Prim::Abs, &[remainder_value]);
            // The slack may fall away because of this range, so the range binds.
            let size = self.witness("r", size_value, Interval::up_to(hi))?;
            let symbol = self.draft.variables[size].symbol;
            let (next, limit) = (self.dag().offset(symbol, 1), self.dag().apply(Prim::Abs, &[b]));
            let room = self.dag().sub(limit, next);
            self.impose_natural(room)?;
            let direction = self.combine(&[(2, &flag)], -1)?;
            self.times(&direction, &Poly::variable(size))?
        };
        let product = self.times(&divisor, &quotient)?;
        let whole = self.combine(&[(1, &product), (1, &remainder)], 0)?;
        self.equate(&whole, &dividend)?;
        self.draft.shared.insert(purpose, (quotient.clone(), remainder.clone()));
        Ok((quotient, remainder))
    }

    /// A fixed base to any exponent. One that is not linear, or falls, becomes a witness.
    fn exponential(&mut self, base: TermId, exponent: TermId) -> Result<Poly> {
        let (base, poly) = (self.ring().coef(base), self.encode(exponent)?);
        if let Some(power) = self.linear_exponential(&base, &poly)? {
            return Ok(power);
        }
        let witness = self.as_natural("e", exponent)?;
        Ok(self.linear_exponential(&base, &witness)?.expect("the witness is natural"))
    }

    /// `base^(c + c_1 x_1 + ...)` as one monomial, if no part of the exponent can be negative.
    fn linear_exponential(&mut self, base: &Coef, exponent: &Poly) -> Result<Option<Poly>> {
        let Some(slopes) = exponent.as_linear().filter(|slopes| slopes.iter().all(|(_, slope)| self.proves(slope)))
        else {
            return Ok(None);
        };
        for prefers_zero in [true, false] {
            let mut constant = exponent.free_term();
            let mut anchors = Vec::new();
            for &(var, slope) in &slopes {
                let (lo, set) = (self.draft.variables[var].lo.clone(), self.draft.variables[var].anchor.clone());
                let anchor = set.unwrap_or_else(|| if prefers_zero && self.proves(&lo) { Coef::default() } else { lo });
                constant.accumulate(&(slope * &anchor));
                anchors.push(anchor);
            }
            if self.proves(&constant) {
                let mut powers = Vec::new();
                for (&(var, slope), anchor) in slopes.iter().zip(anchors) {
                    let variable = &mut self.draft.variables[var];
                    (variable.anchor, variable.lo_binds) = (Some(anchor), true);
                    powers.extend(Power::new(var, 0, self.op(Prim::Pow, &[base, slope])));
                }
                return Ok(Some(Poly::monomial(powers, self.op(Prim::Pow, &[base, &constant]))));
            }
        }
        Ok(None)
    }

    /// After Mazzanti: `B^y = (B - x)*q + z` makes z congruent to x^y. B is fixed, and so large that only one z in its
    /// range is.
    fn general_power(&mut self, term: TermId, base: TermId, exponent: TermId) -> Result<Poly> {
        let exponent =
            if self.is_fixed(exponent) { self.dag().forced_into(exponent, Domain::AtLeast(0)) } else { exponent };
        let (x, bases, exponents) = (self.encode(base)?, self.tight_interval(base)?, self.tight_interval(exponent)?);
        let range = self.interval(term);
        let power = self.witness("z", term, range)?;
        let range = self.range_of(power);
        let spread = (&range.hi - &range.lo).offset(1);
        let large = &spread + &self.magnitude(&bases);
        let large_term = self.term(&large);
        let large_term = self.dag().forced_into(large_term, Domain::AtLeast(1));
        let raised = self.exponential(large_term, exponent)?;

        let dag = self.dag();
        let (raised_value, modulus) = (dag.pow(large_term, exponent), dag.sub(large_term, base));
        let excess = dag.sub(raised_value, term);
        let value = dag.apply(Prim::Div, &[excess, modulus]);
        let large = self.ring().coef(large_term);
        let most = &self.op(Prim::Pow, &[&large, &exponents.hi]) - &range.lo;
        let hi = self.op(Prim::Div, &[&most, &spread]);
        let quotient = self.determined("q", value, Interval::up_to(hi))?;
        let modulus = self.combine(&[(1, &Poly::constant(large)), (-1, &x)], 0)?;
        let (product, power) = (self.times(&modulus, &quotient)?, Poly::variable(power));
        let whole = self.combine(&[(1, &product), (1, &power)], 0)?;
        self.equate(&whole, &raised)?;
        Ok(power)
    }
}
