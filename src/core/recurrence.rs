//! A linear recurrence as a digit of its generating function, after Prunescu and Sauras-Altuzarra (arXiv 2405.04083).

use super::branches::all_pointwise;
use super::choice::is_at_most;
use super::{AggregateKind, Elaborator, Obligation, Scope, Sequence};
use crate::error::Result;
use crate::number::{Domain, Prim};
use crate::syntax::ast::{Expr, ExprKind, Recurrence};
use crate::term::{Dag, Guard, TermId};
use std::rc::Rc;

/// The sum of the sizes.
fn norm(dag: &mut Dag, entries: &[TermId]) -> TermId {
    let sizes: Vec<_> = entries.iter().map(|&entry| (false, dag.apply(Prim::Abs, &[entry]))).collect();
    dag.signed_sum(sizes)
}

/// The first entries of the product of a series and 1 - c_1*z - c_2*z^2 - ...
fn times_denominator(dag: &mut Dag, series: &[TermId], coefficients: &[TermId]) -> Vec<TermId> {
    let entry = |j: usize| {
        let earlier = coefficients.iter().zip(series[..j].iter().rev()).map(|(&c, &value)| (true, dag.mul(c, value)));
        let parts: Vec<_> = [(false, series[j])].into_iter().chain(earlier).collect();
        dag.signed_sum(parts)
    };
    (0..series.len()).map(entry).collect()
}

impl Elaborator<'_, '_> {
    /// Adds the coefficient of each earlier value in the expression, times `factor`. The syntax has seen that it is linear.
    fn coefficients(
        &mut self,
        step: &Expr,
        factor: TermId,
        recurrence: &Recurrence,
        scope: &Scope,
        owed: &mut Vec<Obligation>,
        found: &mut [TermId],
    ) -> Result<()> {
        let lag_of = |slot| recurrence.earlier.iter().find(|&&(own, _)| own == slot).map(|&(_, lag)| lag as usize);
        let has_earlier = |part: &Expr| part.reads(&|slot| lag_of(slot).is_some());
        let negated = self.dag.neg(factor);
        let parts = match &step.kind {
            _ if !has_earlier(step) => Vec::new(),
            ExprKind::Whole(inner) => vec![(&**inner, factor)],
            ExprKind::Apply(_, operands) => vec![(&operands[0], negated)],
            ExprKind::Chain(first, rest) if rest[0].0 == Prim::Mul => {
                let (linear, others): (Vec<&Expr>, _) = std::iter::once(&**first)
                    .chain(rest.iter().map(|(_, part)| part))
                    .partition(|part| has_earlier(part));
                let others =
                    others.into_iter().map(|other| self.expression(other, scope, owed)).collect::<Result<Vec<_>>>()?;
                vec![(linear[0], self.dag.product([factor].into_iter().chain(others)))]
            }
            ExprKind::Chain(first, rest) => [(&**first, factor)]
                .into_iter()
                .chain(rest.iter().map(|(prim, part)| (part, if *prim == Prim::Sub { negated } else { factor })))
                .collect(),
            _ => {
                let place = step.as_variable().and_then(lag_of).expect("what is left is an earlier value") - 1;
                found[place] = self.dag.add(found[place], factor);
                Vec::new()
            }
        };
        parts.into_iter().try_for_each(|(part, factor)| self.coefficients(part, factor, recurrence, scope, owed, found))
    }

    /// The sequence's term as a digit.
    ///
    /// With A the sum of the |P_j| and R >= 1 at least that of the |c_i|, induction gives |b_m| <= A*R^m. Take
    /// B = (4A + 2)*R^(m + 1), or more. Then B^m*P(1/B)/Q(1/B) is the sum of b_k*B^(m - k): a multiple of B, plus b_m, plus
    /// a tail of size at most 2A*R^(m + 1)/B < 1/2. So rounding it and reducing modulo B gives b_m, as |b_m| < B/2.
    /// If no b_k is negative, the floor will do.
    fn digit(&mut self, mut sequence: Sequence) -> TermId {
        let Sequence { index, numerator, coefficients, is_natural, .. } = &sequence;
        let (size, growth) = (norm(self.dag, numerator), norm(self.dag, coefficients));
        let [size, growth, last] =
            [size, self.dag.forced_into(growth, Domain::AtLeast(1)), *index].map(|term| self.extreme(term, true));
        let dag = &mut *self.dag;
        let (one, two, next) = (dag.int(1), dag.int(2), dag.offset(last, 1));
        let (doubled, power) = (dag.mul(two, size), dag.pow(growth, next));
        let odd = dag.offset(doubled, 1);
        let half = dag.mul(odd, power);
        let base = dag.mul(two, half);
        let degree = coefficients.len().max(numerator.len().saturating_sub(1));
        let mut reversed = |first: TermId, rest: &[TermId], subtracts: bool| {
            let part = |(place, &entry): (usize, &TermId)| {
                let ((minus, size), power) = (dag.split_sign(entry), dag.raised(base, (degree - place) as u32));
                (minus != (subtracts && place > 0), dag.mul(size, power))
            };
            let parts: Vec<_> = [first].iter().chain(rest).enumerate().map(part).collect();
            dag.signed_sum(parts)
        };
        let (above, below) = (reversed(numerator[0], &numerator[1..], false), reversed(one, coefficients, true));
        let power = dag.pow(base, *index);
        let mut quotient = [dag.mul(power, above), below];
        if !is_natural {
            let next = dag.offset(base, 1);
            let (twice, rounding) = (dag.mul(two, quotient[0]), dag.mul(next, below));
            (quotient, sequence.bias) = ([dag.add(twice, rounding), dag.mul(two, below)], half);
        }
        let quotient = dag.apply(Prim::Div, &quotient);
        let digit = dag.apply(Prim::Mod, &[quotient, base]);
        let value = dag.sub(digit, sequence.bias);
        if dag.level_of(&[&sequence.numerator[..], &sequence.coefficients].concat()) == 0
            && dag.prim(digit) == Some(Prim::Mod)
        {
            self.core.sequences.insert(digit, Rc::new(sequence));
        }
        value
    }

    /// A summand g(k) of step k adds g(k)*h(n - k) to a(n), where h is the series of 1/Q.
    fn convolution(
        &mut self,
        step: &Expr,
        recurrence: &Recurrence,
        impulse: &Sequence,
        scope: &Scope,
        owed: &mut Vec<Obligation>,
    ) -> Result<TermId> {
        let (n, first) = (scope.get(recurrence.index), self.dag.int(recurrence.start as i64));
        let captured = [Self::read_by(step, scope), vec![n], impulse.coefficients.clone()].concat();
        let mut set = self.interval("k", [first, n], captured, step.span, scope)?;
        let k = set.unknowns[0].symbol;
        set.scope.set(recurrence.index, k);
        let (summand, distance) = (self.expression(step, &set.scope, &mut set.obligations)?, self.dag.sub(n, k));
        let index = self.dag.forced_into(distance, Domain::AtLeast(0));
        let response = self.digit(Sequence { index, ..impulse.clone() });
        set.obligations = all_pointwise(self.dag, &set.obligations);
        self.release(&mut set, owed);
        if !set.obligations.is_empty() {
            let (defined, before) =
                (self.part(&set, AggregateKind::Count, "the steps that are defined"), self.dag.offset(first, -1));
            let steps = self.dag.sub(n, before);
            let tested = self.dag.sub(defined, steps);
            self.require(
                Guard::within(tested, Domain::AtLeast(0), "a step of the recurrence is undefined".into(), step.span),
                &[tested],
                owed,
            );
        }
        let summand = self.dag.mul(summand, response);
        Ok(self.part(&set, AggregateKind::Sum { summand, span: step.span }, "what the steps add"))
    }

    pub(super) fn recurrence(
        &mut self,
        whole: &Expr,
        recurrence: &Recurrence,
        scope: &Scope,
        owed: &mut Vec<Obligation>,
    ) -> Result<TermId> {
        let Recurrence { body, index: slot, first, start, earlier } = recurrence;
        let (n, reads, [zero, one]) =
            (scope.get(*slot), Self::read_by(whole, scope), [0, 1].map(|value| self.dag.int(value)));
        let mut scope = scope.clone();
        earlier.iter().for_each(|&(slot, _)| scope.set(slot, zero));
        let reaches = |this: &mut Self, j: u64| {
            let j = this.dag.int(j as i64);
            let flag = is_at_most(this.dag, j, n);
            (this.at_level_of(flag, &reads), j)
        };
        let mut values = Vec::new();
        for j in *first..*start {
            let (flag, index) = reaches(self, j);
            values.push(self.pointwise_branch(flag, &scope, owed, |this, mut scope, owed| {
                scope.set(*slot, index);
                this.expression(body.branch_at(*slot, j), &scope, owed)
            })?);
        }
        let (step, flag, index) =
            (body.branch_at(*slot, *start), reaches(self, *start).0, self.dag.offset(n, -(*first as i64)));
        self.dag.spend((values.len() * values.len()) as u64 / 8)?;
        let value = self.pointwise_branch(flag, &scope, owed, |this, scope, owed| {
            let mut coefficients = vec![zero; values.len()];
            this.coefficients(step, one, recurrence, &scope, owed, &mut coefficients)?;
            while coefficients.pop_if(|last| *last == zero).is_some() {}
            let are_natural = |dag: &Dag, terms: &[TermId]| terms.iter().all(|&term| dag.range(term).lo >= 0);
            let is_natural = are_natural(this.dag, &coefficients);
            let impulse = Sequence { index, numerator: vec![one], coefficients, is_natural, bias: zero };
            let (constant, added) = match step.reads(&|read| read == *slot) {
                true => (zero, this.convolution(step, recurrence, &impulse, &scope, owed)?),
                false => (this.expression(step, &scope, owed)?, zero),
            };
            let (dag, Sequence { mut coefficients, .. }) = (&mut *this.dag, impulse);
            let mut numerator = times_denominator(dag, &values, &coefficients);
            if constant != zero || numerator.is_empty() {
                // A constant summand g adds g*z^s/(1 - z) to P, so both P and Q are multiplied by 1 - z.
                numerator = times_denominator(dag, &[numerator, vec![zero]].concat(), &[one]);
                numerator[values.len()] = dag.add(numerator[values.len()], constant);
                let negated = [vec![dag.int(-1)], coefficients, vec![zero]].concat();
                coefficients = times_denominator(dag, &negated, &[one]).split_off(1);
            }
            let is_natural = is_natural && are_natural(dag, &values) && are_natural(dag, &[constant]);
            let index = dag.forced_into(index, Domain::AtLeast(0));
            let homogeneous = this.digit(Sequence { index, numerator, coefficients, is_natural, bias: zero });
            Ok(this.dag.add(homogeneous, added))
        })?;
        Ok(self.at_level_of(value, &reads))
    }
}
