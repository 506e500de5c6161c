//! The value of an expression as a quotient of terms, and the needs of its operations.

use super::facts::{Fact, at_least, below, equal, nonzero, ordered, zero};
use super::needs::{Given, Need, Origin, Root};
use super::{Place, Survey, Values};
use crate::error::{Result, Span};
use crate::number::{Domain, Prim};
use crate::syntax::ast::{Choice, Expr, ExprKind, Radical, RadicalKind, Recurrence, slots_read};
use crate::term::{Range, TermId};

/// A numerator and a denominator, which is 1 for an integer. A real number is treated as some fraction near it.
pub type Ratio = [TermId; 2];

/// The parts of an exponent, or of a body, that have to be whole.
pub fn wholes(exponent: &Expr) -> Vec<Span> {
    match &exponent.kind {
        ExprKind::Whole(inner) => vec![inner.span],
        ExprKind::If(choice) => [wholes(&choice.then), wholes(&choice.otherwise)].concat(),
        _ => Vec::new(),
    }
}

/// Whether it is a plain number that is no square, cube or higher power. Each of its proper roots is irrational.
fn has_no_rational_root(base: &Expr) -> bool {
    let is_power = |base: u64, degree| {
        Some(base) == ((base as f64).powf(1.0 / f64::from(degree)).round() as u64).checked_pow(degree)
    };
    base.as_natural().is_some_and(|base| !(2..64).any(|degree| is_power(base, degree)))
}

/// If it is a power of such a number, the parts of its exponent that have to be whole.
pub fn irrational_exponents(power: &Expr) -> Vec<Span> {
    match &power.kind {
        ExprKind::Apply(Prim::Pow, operands) if has_no_rational_root(&operands[0]) => wholes(&operands[1]),
        _ => Vec::new(),
    }
}

impl Survey<'_> {
    /// A term of which only the range is known. It is the same for one place of the source and the same operands.
    pub(super) fn opaque<T>(&mut self, source: &T, salt: usize, operands: &[TermId], range: Range) -> TermId {
        self.ring.dag.aggregate(std::ptr::from_ref(source).addr() + salt, operands, range)
    }

    pub(super) fn read_by(expression: &Expr, values: &Values) -> Vec<TermId> {
        slots_read(|test| expression.reads(test)).into_iter().filter_map(|slot| values[slot]).collect()
    }

    pub(super) fn opaque_ratio(&mut self, expression: &Expr, values: &Values) -> Ratio {
        let (read, one) = (Self::read_by(expression, values), self.ring.dag.int(1));
        let below = if expression.is_integer() { one } else { self.opaque(expression, 1, &read, Range::at_least(1)) };
        [self.opaque(expression, 0, &read, Range::ALL), below]
    }

    /// Keeps a fact about a value for as long as its variables are in scope.
    pub(super) fn note(&mut self, fact: Fact, value: TermId) {
        self.assume(fact, self.ring.dag.level(value));
    }

    pub(super) fn integer(&mut self, expression: &Expr, values: &mut Values) -> Result<TermId> {
        Ok(self.ratio(expression, values)?[0])
    }

    pub(super) fn ratio(&mut self, expression: &Expr, values: &mut Values) -> Result<Ratio> {
        self.ring.dag.descend()?;
        self.inlined_parts = self.inlined_parts.saturating_sub(self.place.call.is_some().into());
        let (span, one, real) = (expression.span, self.ring.dag.int(1), Place { takes_reals: true, ..self.place });
        let value = match &expression.kind {
            ExprKind::Number(number) => [self.ring.dag.constant(number.clone()), one],
            ExprKind::Variable(slot) => [values[*slot].expect("a variable is declared before it is read"), one],
            ExprKind::Chain(first, rest) => {
                let place = if rest.iter().any(|(prim, _)| *prim == Prim::Div) { real } else { self.place };
                self.at(place, |this| {
                    rest.iter().try_fold(this.ratio(first, values)?, |left, (prim, operand)| {
                        let operands = [(left, first.span), (this.ratio(operand, values)?, operand.span)];
                        Ok(this.operation(*prim, &operands, expression.is_integer(), first.span.to(operand.span)))
                    })
                })?
            }
            ExprKind::Apply(prim, operands) => {
                let outer = self.roots.len();
                if *prim == Prim::Pow {
                    let is_negative =
                        matches!(&operands[0].kind, ExprKind::Apply(Prim::Neg, size) if size[0].as_number().is_some());
                    let is_irrational = has_no_rational_root(&operands[0]) && !self.place.takes_reals;
                    let root = if is_negative || is_irrational { Root::Senseless } else { Root::Meaningful };
                    self.roots.extend(wholes(&operands[1]).into_iter().map(|span| (span, root)));
                }
                let operands = self.operands(operands, values)?;
                self.roots.truncate(outer);
                self.operation(*prim, &operands, expression.is_integer(), span)
            }
            ExprKind::Binomial(operands) => {
                let (a, b) = (self.integer(&operands[0], values)?, self.integer(&operands[1], values)?);
                let (fact, kind) = (nonzero(&mut self.ring.dag, b), Origin::Branch(self.ring.dag.level(b)));
                self.known.push(Given { fact, level: 0, kind });
                self.unexpected(|this| this.need_domain([a, one], operands[0].span, Domain::AtLeast(0), &[a, b], span));
                self.known.pop();
                [self.ring.dag.apply(Prim::Binomial, &[a, b]), one]
            }
            ExprKind::Call(item, arguments) => [self.value_of_call(*item, arguments, span, values)?, one],
            ExprKind::Count(count) => self.set(expression, count, values)?,
            ExprKind::If(choice) => self.choice(expression, choice, values)?,
            ExprKind::Whole(inner) => [self.whole(inner, values)?, one],
            ExprKind::Nonzero(inner) => {
                let value = self.ratio(inner, values)?;
                let place = Place { is_multiple: true, ..self.place };
                self.at(place, |this| this.need_domain(value, inner.span, Domain::NonZero, &value, span));
                let fact = nonzero(&mut self.ring.dag, value[0]);
                self.note(fact, value[0]);
                value
            }
            ExprKind::Floor(inner) => match &inner.kind {
                ExprKind::Radical(root) if root.kind == RadicalKind::SquareRoot && root.argument.is_integer() => {
                    let operands = self.at(real, |this| this.operands(std::slice::from_ref(&root.argument), values))?;
                    self.operation(Prim::Isqrt, &operands, true, inner.span)
                }
                _ => {
                    let value = self.at(real, |this| this.ratio(inner, values))?;
                    [self.ring.dag.apply(Prim::Div, &value), one]
                }
            },
            ExprKind::Radical(radical) => self.at(real, |this| this.radical(expression, radical, values))?,
            ExprKind::Recurrence(recurrence) => self.recurrence(expression, recurrence, values)?,
        };
        self.ring.dag.budget.ascend();
        Ok(value)
    }

    pub(super) fn operands(&mut self, operands: &[Expr], values: &mut Values) -> Result<Vec<(Ratio, Span)>> {
        operands.iter().map(|operand| Ok((self.ratio(operand, values)?, operand.span))).collect()
    }

    pub(super) fn need_domain(&mut self, value: Ratio, written: Span, domain: Domain, operands: &[TermId], span: Span) {
        let dag = &mut self.ring.dag;
        let signed = dag.mul(value[0], value[1]);
        let (failure, cure) = match domain {
            _ if dag.surely_in(signed, domain) || self.sets.is_empty() => return,
            Domain::NonZero => (zero(dag, value[0]), "!= 0".to_owned()),
            Domain::AtLeast(least) => (below(dag, signed, least), format!(">= {least}")),
        };
        let cure = Some(format!("{} {cure}", self.sources.quote(written)));
        self.need(Need { failure, tested: value.into(), operands: operands.into(), span, cure });
    }

    pub(super) fn operation(&mut self, prim: Prim, operands: &[(Ratio, Span)], is_integer: bool, span: Span) -> Ratio {
        let parts: Vec<TermId> = operands.iter().flat_map(|&(value, _)| value).collect();
        for (index, domain) in prim.domains().filter(|_| is_integer || prim != Prim::Pow) {
            let need = |this: &mut Self| this.need_domain(operands[index].0, operands[index].1, domain, &parts, span);
            if prim == Prim::Binomial { self.unexpected(need) } else { need(self) }
        }
        let (dag, [a, b], [c, d]) = (&mut self.ring.dag, operands[0].0, operands[operands.len() - 1].0);
        match prim {
            Prim::Mul => [dag.mul(a, c), dag.mul(b, d)],
            Prim::Exact => [dag.mul(a, d), dag.mul(b, c)],
            Prim::Abs => [a, b].map(|part| dag.apply(prim, &[part])),
            Prim::Pow if !is_integer => self.power([a, b], c, span),
            _ if operands.len() == 1 => [dag.apply(prim, &[a]), b],
            Prim::Add | Prim::Sub if b == d => [dag.apply(prim, &[a, c]), b],
            // Over a square, which is positive, the numerators are in the order of the fractions.
            _ => {
                let common = dag.mul(b, d);
                let sign = if dag.range(common).lo >= 0 || matches!(prim, Prim::Add | Prim::Sub) {
                    dag.int(1)
                } else {
                    common
                };
                let numerators = [[sign, a, d], [sign, c, b]].map(|factors| dag.product(factors));
                [dag.apply(prim, &numerators), dag.mul(sign, common)]
            }
        }
    }

    fn power(&mut self, [a, b]: Ratio, exponent: TermId, span: Span) -> Ratio {
        let (dag, tested) = (&mut self.ring.dag, vec![a, b, exponent]);
        let (negated, failure) = (dag.neg(exponent), zero(dag, a).and(below(dag, exponent, 0)));
        let [up, down] = [exponent, negated].map(|part| dag.forced_into(part, Domain::AtLeast(0)));
        let value = match dag.as_small(a).zip(dag.as_small(b)) {
            Some((-1, 1)) => [dag.pow(a, exponent), b],
            _ => [[a, b], [b, a]].map(|[own, other]| {
                let power = |(base, exponent)| (dag.as_small(base) != Some(1)).then(|| dag.pow(base, exponent));
                let factors: Vec<TermId> = [(own, up), (other, down)].into_iter().filter_map(power).collect();
                dag.product(factors)
            }),
        };
        self.need(Need { failure, operands: tested.clone(), tested, span, cure: None });
        value
    }

    fn whole(&mut self, inner: &Expr, values: &mut Values) -> Result<TermId> {
        let ([a, b], quote) = (self.ratio(inner, values)?, |span| self.sources.quote(span));
        let cure = match &inner.kind {
            ExprKind::Chain(first, rest) if first.is_integer() => match &rest[..] {
                [(Prim::Exact, divisor)] if divisor.is_integer() => {
                    Some(format!("{} | {}", quote(divisor.span), quote(first.span)))
                }
                _ => None,
            },
            _ => None,
        };
        let tested = Self::read_by(inner, values);
        self.need(Need {
            failure: Fact::Divides(b, a, false),
            operands: tested.clone(),
            tested,
            span: inner.span,
            cure,
        });
        let quotient = self.ring.dag.apply(Prim::Div, &[a, b]);
        self.note(Fact::Divides(b, a, true), quotient);
        Ok(quotient)
    }

    fn radical(&mut self, whole: &Expr, radical: &Radical, values: &mut Values) -> Result<Ratio> {
        let (argument, other) = (self.ratio(&radical.argument, values)?, self.ratio(&radical.other, values)?);
        let (is_logarithm, operands) = (radical.kind == RadicalKind::Logarithm, [argument, other].concat());
        if radical.kind == RadicalKind::Power {
            let signed = self.ring.dag.mul(argument[0], argument[1]);
            let failure = below(&mut self.ring.dag, signed, 0).and(Fact::Divides(other[1], other[0], false));
            let need =
                Need { failure, tested: operands.clone(), operands: operands.clone(), span: whole.span, cure: None };
            // An odd root of a negative number has a meaning.
            self.unexpected(|this| this.need(need));
        } else {
            self.need_domain(
                argument,
                radical.argument.span,
                Domain::AtLeast(is_logarithm.into()),
                &operands,
                whole.span,
            );
        }
        let ([above, under], dag) = (self.opaque_ratio(whole, values), &mut self.ring.dag);
        let (exponent, is_small) =
            (dag.mul(other[0], other[1]), ordered(dag, argument[0], 1, argument[1]).or(below(dag, argument[1], 1)));
        let fact = if is_logarithm {
            let fact = is_small.or(at_least(dag, above, 0));
            self.need_domain(other, radical.other.span, Domain::AtLeast(2), &operands, whole.span);
            fact
        } else {
            let signs = at_least(dag, above, 0).and(zero(dag, argument[0]).or(at_least(dag, above, 1)));
            let signs = Fact::Any(vec![signs, below(dag, argument[0], 0), below(dag, argument[1], 0)]);
            let fact = signs.and(Fact::Any(vec![is_small, below(dag, exponent, 0), ordered(dag, under, 0, above)]));
            self.power(argument, exponent, whole.span);
            fact
        };
        self.note(fact, above);
        Ok([above, under])
    }

    fn choice(&mut self, whole: &Expr, choice: &Choice, values: &mut Values) -> Result<Ratio> {
        let truth = self.unexpected(|this| this.truth(&choice.condition, values))?;
        let value = self.opaque_ratio(whole, values);
        let read = slots_read(|test| choice.condition.reads(test)).into_iter().filter_map(|slot| values[slot]);
        let (level, mut cases) = (self.ring.dag.level_of(&read.collect::<Vec<_>>()), Vec::new());
        let dropping_level = self.place.dropping_level.max(if choice.drops_points { level } else { 0 });
        for (fact, branch) in truth.into_iter().zip([&choice.otherwise, &choice.then]) {
            let outer = self.known.len();
            self.known.push(Given { fact, level: 0, kind: Origin::Branch(level) });
            let [a, b] = self.at(Place { dropping_level, ..self.place }, |this| this.ratio(branch, values))?;
            let dag = &mut self.ring.dag;
            let sides = [dag.mul(a, value[1]), dag.mul(value[0], b)];
            let facts = self.known.drain(outer..).map(|known| known.fact);
            cases.push(Fact::All(facts.chain([equal(dag, sides[0], sides[1])]).collect()));
        }
        self.note(Fact::Any(cases), value[0]);
        Ok(value)
    }

    /// Each value needs all those before it.
    fn recurrence(&mut self, whole: &Expr, recurrence: &Recurrence, values: &mut Values) -> Result<Ratio> {
        let (level, mut own) = (self.ring.dag.level_of(&Self::read_by(whole, values)), values.clone());
        let dag = &mut self.ring.dag;
        let index = dag.variable("", level, Range::at_least(recurrence.first as i64));
        let last = own[recurrence.index].replace(index).expect("the index is a parameter");
        recurrence.earlier.iter().for_each(|&(slot, _)| own[slot] = Some(dag.variable("", level, Range::ALL)));
        let (outer, fact) = (self.known.len(), ordered(dag, index, 0, last));
        self.note(fact, index);
        self.at(Place { recurrence_level: level, ..self.place }, |this| this.ratio(&recurrence.body, &mut own))?;
        self.known.truncate(outer);
        Ok(self.opaque_ratio(whole, values))
    }
}
