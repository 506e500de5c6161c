//! Each form that binds unknowns, as counts and sums of integers.

use super::choice::{flag, is_negative, not};
use super::condition::Negations;
use super::fraction::{Denominator, Fraction};
use super::set::Set;
use super::{AggregateKind, Condition, ConditionKind, Elaborator, Obligation, Points, Scope};
use crate::error::{EMPTY_SET, Result};
use crate::number::{Domain, Prim};
use crate::syntax::ast::{Count, CountKind};
use crate::term::{Guard, TermId};
use std::sync::Arc;

impl Elaborator<'_, '_> {
    pub(super) fn aggregate(
        &mut self,
        count: &Arc<Count>,
        outer: &Scope,
        owed: &mut Vec<Obligation>,
    ) -> Result<Fraction> {
        if matches!(count.kind, CountKind::Exists | CountKind::Forall) {
            let kind = self.quantifier(count, true, outer, owed)?;
            return Ok(flag(self.dag, &Condition { kind, span: count.span }).into());
        }
        let mut set = self.set(count, matches!(count.kind, CountKind::Min | CountKind::Max | CountKind::Lcm), outer)?;
        let value = count
            .summand
            .as_ref()
            .map(|value| self.within(&mut set, true, |this, scope, owed| this.fraction(value, scope, owed)))
            .transpose()?;
        set.obligations.extend(set.width_obligation(self.dag));
        self.release(&mut set, owed);
        let Some((value, span)) = value.zip(count.summand.as_ref().map(|value| value.span)) else {
            return Ok(self.node(&set, AggregateKind::Count, None).into());
        };
        match count.kind {
            CountKind::Product => {
                let (below, mut denominator) = (value.denominator.term(self.dag), Denominator::default());
                if !value.denominator.0.is_empty() {
                    let below = self.product(&set, below);
                    let below = self.dag.forced_into(below, Domain::AtLeast(1));
                    denominator.include(self.dag, below);
                }
                Ok(Fraction { numerator: self.product(&set, value.numerator), denominator })
            }
            CountKind::Lcm => self.least_common_multiple(&set, value.numerator, outer).map(Fraction::from),
            CountKind::Min | CountKind::Max => {
                let value = self.over_common_multiple(&set, &value);
                Ok(Fraction {
                    numerator: self.optimum(&set, value.numerator, count.kind == CountKind::Min, outer, owed)?,
                    ..value
                })
            }
            CountKind::Count | CountKind::Sum | CountKind::Exists | CountKind::Forall => {
                let (value, purpose) = (
                    self.over_common_multiple(&set, &value),
                    (!count.is_plain()).then_some("the numerators, over a common denominator"),
                );
                Ok(Fraction {
                    numerator: self.node(&set, AggregateKind::Sum { summand: value.numerator, span }, purpose),
                    ..value
                })
            }
        }
    }

    /// That the quantifier holds, or with `holds` false that it does not.
    pub(super) fn quantifier(
        &mut self,
        count: &Arc<Count>,
        holds: bool,
        outer: &Scope,
        owed: &mut Vec<Obligation>,
    ) -> Result<ConditionKind> {
        let (mut set, zero) = (self.set(count, false, outer)?, self.dag.int(0));
        let mut defined = set.clone();
        self.release(&mut set, owed);
        let Some(claim) = &count.claim else {
            return Ok(ConditionKind::Equal {
                left: self.part(&set, AggregateKind::Count, "its points"),
                right: zero,
                holds: !holds,
            });
        };
        let fails =
            self.within(&mut defined, true, |this, scope, owed| this.condition(claim, Negations::Odd, scope, owed))?;
        self.release(&mut defined, owed);
        if defined.obligations.len() == set.obligations.len() {
            let left =
                self.part(&set.restricted(fails.kind), AggregateKind::Count, "the points at which the claim fails");
            return Ok(ConditionKind::Equal { left, right: zero, holds });
        }
        let fails = flag(self.dag, &fails);
        let summand = not(self.dag, fails);
        let left = self.part(
            &defined,
            AggregateKind::Sum { summand, span: claim.span },
            "the points at which the claim is defined and true",
        );
        Ok(ConditionKind::Equal { left, right: self.part(&set, AggregateKind::Count, "its points"), holds })
    }

    /// A positive multiple of the factor at every point, which holds no unknown of the set, and its quotient by the factor.
    fn common_multiple(&mut self, set: &Set, factor: TermId, depth: u32) -> [TermId; 2] {
        let (one, operands) = (self.dag.int(1), self.dag.operands(factor));
        let is_fixed = |this: &Self, term| this.dag.level(term) < set.base;
        let is_at_least = |this: &Self, place: usize, least| depth < 8 && this.dag.range(operands[place]).lo >= least;
        let divided = set
            .unknowns
            .iter()
            .zip(&set.source.unknowns)
            .find(|(own, source)| own.symbol == factor && source.is_divisor);
        let multiple = match (
            self.dag.prim(factor),
            divided.and_then(|(own, _)| own.upper).filter(|&upper| is_fixed(self, upper)),
        ) {
            _ if is_fixed(self, factor) => return [factor, one],
            (Some(Prim::Mul), _) if is_at_least(self, 0, 1) && is_at_least(self, 1, 1) => {
                let [a, b] = [0, 1].map(|place| self.common_multiple(set, operands[place], depth + 1));
                return [0, 1].map(|part| self.dag.mul(a[part], b[part]));
            }
            (Some(Prim::Pow), _) if is_at_least(self, 0, 1) && is_at_least(self, 1, 0) => {
                let ([multiple, cofactor], exponent) = (self.common_multiple(set, operands[0], depth + 1), operands[1]);
                let most = if is_fixed(self, exponent) { exponent } else { self.extreme(exponent, true) };
                let (rest, dag) = (self.dag.sub(most, exponent), &mut *self.dag);
                let own = if cofactor == one { one } else { dag.pow(cofactor, exponent) };
                let further = if most == exponent { one } else { dag.total(Prim::Pow, &[multiple, rest]) };
                return [dag.pow(multiple, most), dag.mul(own, further)];
            }
            (_, Some(multiple)) => self.dag.forced_into(multiple, Domain::AtLeast(1)),
            (prim, None) => {
                let most = self.extreme(if prim == Some(Prim::Factorial) { operands[0] } else { factor }, true);
                self.dag.total(Prim::Factorial, &[most])
            }
        };
        [multiple, self.dag.apply(Prim::Div, &[multiple, factor])]
    }

    /// The same fraction at the points of the set, with a denominator that is the same at all of them.
    fn over_common_multiple(&mut self, set: &Set, value: &Fraction) -> Fraction {
        let mut result = Fraction::from(value.numerator);
        for &factor in &value.denominator.0 {
            let [multiple, cofactor] = self.common_multiple(set, factor, 0);
            result.numerator = self.dag.mul(result.numerator, cofactor);
            result.denominator.include(self.dag, multiple);
        }
        result
    }

    /// The number of j from `first` to `last` for which no point of the set meets `test(j)`.
    fn count_unmatched(
        &mut self,
        set: &Set,
        ends: [TermId; 2],
        outer: &Scope,
        purpose: &'static str,
        test: impl FnOnce(TermId) -> ConditionKind,
    ) -> Result<TermId> {
        let values = self.interval("j", ends, set.captured.clone(), set.source.span, outer)?;
        let mut matched = set.restricted(test(values.unknowns[0].symbol));
        matched.captured.push(values.unknowns[0].symbol);
        let (left, right) = (self.part(&matched, AggregateKind::Count, purpose), self.dag.int(0));
        Ok(self.part(
            &values.restricted(ConditionKind::Equal { left, right, holds: true }),
            AggregateKind::Count,
            purpose,
        ))
    }

    /// Between bounds on the value, the j that no value is at most are those below the least. If all j are, the set is empty.
    fn optimum(
        &mut self,
        set: &Set,
        value: TermId,
        is_least: bool,
        outer: &Scope,
        owed: &mut Vec<Obligation>,
    ) -> Result<TermId> {
        let ends @ [first, last] = [false, true].map(|is_upper| self.extreme(value, is_upper));
        let optimum = match is_least {
            true => self
                .count_unmatched(set, ends, outer, "the numbers below it", |j| ConditionKind::AtMost {
                    left: value,
                    right: j,
                })
                .map(|below| self.dag.add(first, below)),
            false => self
                .count_unmatched(set, ends, outer, "the numbers above it", |j| ConditionKind::AtMost {
                    left: j,
                    right: value,
                })
                .map(|above| self.dag.sub(last, above)),
        }?;
        let tested = if is_least { self.dag.sub(last, optimum) } else { self.dag.sub(optimum, first) };
        self.require(Guard::within(tested, Domain::AtLeast(0), EMPTY_SET.into(), set.source.span), &[tested], owed);
        // Forcing it changes only the value of an empty set, and keeps what is known of its sign.
        Ok(match self.dag.range(value).least().filter(|&least| least >= 0) {
            Some(least) => self.dag.forced_into(optimum, Domain::AtLeast(least)),
            None => optimum,
        })
    }

    /// The value's size, with 1 for 0, and a flag for there being no 0.
    fn without_zeros(&mut self, set: &Set, value: TermId) -> [TermId; 2] {
        let (size, zero) = (self.dag.apply(Prim::Abs, &[value]), self.dag.int(0));
        let zeros = match self.dag.surely_in(value, Domain::NonZero) {
            true => zero,
            false => self.part(
                &set.restricted(ConditionKind::Equal { left: value, right: zero, holds: true }),
                AggregateKind::Count,
                "the factors that are 0",
            ),
        };
        [self.dag.forced_into(size, Domain::AtLeast(1)), self.dag.is_zero(zeros)]
    }

    /// With L a common multiple, L/lcm of the numbers 1..L are common multiples too.
    fn least_common_multiple(&mut self, set: &Set, value: TermId, outer: &Scope) -> Result<TermId> {
        let (size, one) = (self.dag.apply(Prim::Abs, &[value]), self.dag.int(1));
        let positive = self.dag.forced_into(size, Domain::AtLeast(1));
        let most = self.extreme(positive, true);
        let multiple = self.dag.apply(Prim::Factorial, &[most]);
        // Nothing positive is a multiple of 0, so a factor 0 leaves none.
        let multiples = self.count_unmatched(set, [one, multiple], outer, "the common multiples", |j| {
            ConditionKind::Divides { divisor: value, dividend: j, holds: false }
        })?;
        let (quotient, has_none) = (self.dag.total(Prim::Div, &[multiple, multiples]), self.dag.is_zero(multiples));
        let has_some = not(self.dag, has_none);
        Ok(if self.dag.surely_in(value, Domain::NonZero) { quotient } else { self.dag.mul(has_some, quotient) })
    }

    /// For m factors f >= 1, let K > 2m times their product P, and r = 1 + 1/K. The i >= 0 with r^i < f number c_f, where
    /// f <= r^c_f < f*r. So for their total c, P <= r^c < P*r^m <= P*(1 + 2m/K) < P + 1. As r^K >= 2, i < K*bitlen(f).
    fn product(&mut self, set: &Set, value: TermId) -> TermId {
        let (span, [factor, has_no_zero]) = (set.source.span, self.without_zeros(set, value));
        let points = self.part(set, AggregateKind::Count, "its factors");
        let [points, most] = [points, factor].map(|term| self.extreme(term, true));
        let dag = &mut *self.dag;
        let ([zero, two], largest, digits) =
            ([0, 2].map(|value| dag.int(value)), dag.pow(most, points), dag.apply(Prim::Bitlen, &[most]));
        let twice = dag.product([two, points, largest]);
        let (below, above) = (dag.offset(twice, 1), dag.offset(twice, 2));
        let steps = dag.mul(below, digits);
        let (last, name) = (dag.offset(steps, -1), self.fresh_name("i", &set.scope));
        let index = self.unknown(&name, [Some(zero), Some(last)], false, set.base, span);
        let dag = &mut *self.dag;
        let (larger, smaller) = (dag.pow(above, index.symbol), dag.pow(below, index.symbol));
        let mut pairs =
            set.restricted(ConditionKind::AtMost { left: dag.offset(larger, 1), right: dag.mul(factor, smaller) });
        let own = Points {
            unknowns: vec![index.clone()],
            condition: Condition { kind: ConditionKind::All(Vec::new()), span },
        };
        self.core.points.insert(index.symbol, own.into());
        pairs.unknowns.push(index);
        let logarithm = self.part(&pairs, AggregateKind::Count, "the logarithms of the factors");
        let powers = [above, below].map(|base| self.dag.pow(base, logarithm));
        let (size, summand) = (self.dag.apply(Prim::Div, &powers), is_negative(self.dag, value));
        let turns = if summand == zero {
            zero
        } else {
            self.part(set, AggregateKind::Sum { summand, span }, "the negative factors")
        };
        let minus_one = self.dag.int(-1);
        let sign = self.dag.pow(minus_one, turns);
        self.dag.product([has_no_zero, sign, size])
    }
}
