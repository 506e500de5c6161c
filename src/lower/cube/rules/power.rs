//! Powers whose exponent is not a plain number.

use super::order::slack;
use crate::bounds::Interval;
use crate::error::Result;
use crate::lower::cube::draft::Draft;
use crate::lower::cube::encode::{encode, encode_and_bound};
use crate::lower::cube::system::{Encoding, End};
use crate::number::{Domain, Prim};
use crate::poly::{Coef, Poly, Power};
use crate::term::TermId;

/// A fixed base to any exponent. One that is not linear, or falls, becomes a witness: `e = exponent` fixes a natural e
/// just where the power is defined, and the power of e is a monomial.
pub fn exponential(draft: &mut Draft, base: TermId, exponent: TermId) -> Result<Poly> {
    let (base, poly) = (draft.ring.coef(base), encode(draft, exponent)?);
    if let Some(power) = linear_exponent(draft, &base, &poly) {
        return Ok(power);
    }
    let witness = draft.by(Encoding::WitnessedExponent, |draft| slack(draft, "e", exponent))?;
    Ok(linear_exponent(draft, &base, &witness).expect("the witness is natural"))
}

/// `base^(c + c_1 x_1 + ...)` as one monomial, with no witness. Each x_i is measured from an anchor at or below its first
/// value. If the c_i and the exponent at the anchors are natural, the power is defined everywhere and splits into
/// factors. That rests on the lower ends, which become constraints.
pub fn linear_exponent(draft: &mut Draft, base: &Coef, exponent: &Poly) -> Option<Poly> {
    draft.by(Encoding::LinearExponent, |draft| {
        let slopes = exponent.as_linear().filter(|slopes| slopes.iter().all(|(_, slope)| draft.proves(slope)))?;
        for prefers_zero in [true, false] {
            let (mut constant, mut anchors) = (exponent.free_term(), Vec::new());
            for &(var, slope) in &slopes {
                let (lo, set) = (draft.system.region[var].lo.clone(), draft.system.region[var].anchor.clone());
                let anchor =
                    set.unwrap_or_else(|| if prefers_zero && draft.proves(&lo) { Coef::default() } else { lo });
                constant.accumulate(&(slope * &anchor));
                anchors.push(anchor);
            }
            if draft.proves(&constant) {
                let mut powers = Vec::new();
                for (&(var, slope), anchor) in slopes.iter().zip(anchors) {
                    draft.system.region.anchor(var, anchor);
                    draft.constrain(var, &[End::Lower]);
                    powers.extend(Power::new(var, 0, draft.ring.apply(Prim::Pow, &[base, slope])));
                }
                return Some(Poly::monomial(powers, draft.ring.apply(Prim::Pow, &[base, &constant])));
            }
        }
        None
    })
}

/// x^y, after Mazzanti: `B^y = (B - x)*q + z`. B is congruent to x modulo B - x, so the equation says that z is congruent
/// to x^y. B is fixed, and so large that B - x is at least the length of the range of z. So z = x^y is the only such
/// number in that range, and it fixes q.
pub fn general_power(draft: &mut Draft, term: TermId, base: TermId, exponent: TermId) -> Result<Poly> {
    draft.by(Encoding::GeneralPower, |draft| {
        let exponent =
            if draft.is_fixed(exponent) { draft.dag().forced_into(exponent, Domain::AtLeast(0)) } else { exponent };
        let ((x, bases), (_, exponents)) = (encode_and_bound(draft, base)?, encode_and_bound(draft, exponent)?);
        let range = draft.interval(term);
        let power = draft.ranged_witness("z", term, range)?;
        let range = draft.range(power);
        let spread = (&range.hi - &range.lo).offset(1);
        let large = &spread + &draft.prover().magnitude(&bases);
        let large = draft.ring.term(&large);
        let large_term = draft.dag().forced_into(large, Domain::AtLeast(1));
        let raised = exponential(draft, large_term, exponent)?;

        let dag = draft.dag();
        let (raised_value, modulus) = (dag.pow(large_term, exponent), dag.sub(large_term, base));
        let excess = dag.sub(raised_value, term);
        let value = dag.apply(Prim::Div, &[excess, modulus]);
        let large = draft.ring.coef(large_term);
        let most = &draft.ring.apply(Prim::Pow, &[&large, &exponents.hi]) - &range.lo;
        let hi = draft.ring.apply(Prim::Div, &[&most, &spread]);
        let quotient = draft.integer_witness("q", value, Interval::up_to(hi))?;
        let modulus = draft.combine(&[(1, &Poly::constant(large)), (-1, &x)], 0)?;
        let (product, power) = (draft.times(&modulus, &quotient)?, Poly::variable(power));
        let whole = draft.combine(&[(1, &product), (1, &power)], 0)?;
        draft.equate(&whole, &raised)?;
        Ok(power)
    })
}
