//! A definition in set notation, as its author wrote it. A part that cannot fit a line gives `None`.

use super::formula::{WIDEST, operation};
use super::legend::Notation;
use super::letters::Letters;
use super::phrase::{Phrase, words};
use super::piece::{Binding, Piece, SIGN_WIDTH};
use crate::number::Prim;
use crate::syntax::ast::{
    Binder, Body, Bound, Comparison, Cond, CondKind, Count, CountKind, Expr, ExprKind, Item, ItemId, Radical,
    RadicalKind, Recurrence, Slot,
};
use rustc_hash::FxHashMap;

/// A longer definition is not worth restating.
const MOST_PIECES: usize = 400;
const RELATION_WIDTH: f64 = 13.4;
/// Conditions borrow the levels of sums, products and powers.
const OR: Binding = Binding::Sum;
const AND: Binding = Binding::Product;
const COMPARISON: Binding = Binding::Power;

pub struct Reader<'r> {
    pub id: ItemId,
    pub item: &'r Item,
    pub letters: &'r Letters,
    pub functions: &'r FxHashMap<ItemId, Piece>,
    pub notation: &'r mut Notation,
    /// The binders around the part that is being set.
    pub depth: usize,
    /// The variables that are bound there.
    pub scope: Vec<Slot>,
    /// The calls that the variables of a recurrence stand for, and the unknowns that shadow another variable.
    pub spellings: FxHashMap<Slot, Phrase>,
}

fn sign(comparison: Comparison, is_congruence: bool) -> &'static str {
    match comparison {
        Comparison::Equal if is_congruence => " \\equiv ",
        Comparison::Unequal if is_congruence => " \\not\\equiv ",
        Comparison::Equal => " = ",
        Comparison::Unequal => " \\neq ",
        Comparison::Less => " < ",
        Comparison::AtMost => " \\leq ",
        Comparison::Greater => " > ",
        Comparison::AtLeast => " \\geq ",
        Comparison::Divides => " \\mid ",
        Comparison::NotDivides => " \\mathrel{\\not{\\mkern-1mu}\\mid} ",
    }
}

fn compare(left: Phrase, comparison: Comparison, right: Phrase) -> Phrase {
    left.then(sign(comparison, false), RELATION_WIDTH, right, COMPARISON)
}

fn number(value: impl ToString) -> Phrase {
    Piece::digits(&value.to_string()).into()
}

/// Its pieces, if each fits a line.
pub fn fitting(phrase: Phrase) -> Option<Vec<Piece>> {
    Some(phrase.pieces).filter(|pieces| pieces.iter().all(|piece| piece.width <= WIDEST + 20.0))
}

impl Reader<'_> {
    fn variable(&self, slot: Slot) -> Phrase {
        self.spellings.get(&slot).cloned().unwrap_or_else(|| self.letters.variable(&self.item.slots[slot]).into())
    }

    fn all(&mut self, expressions: &[Expr]) -> Option<Vec<Phrase>> {
        expressions.iter().map(|expression| self.expression(expression)).collect()
    }

    /// The function at its parameters.
    pub fn head(&self) -> Phrase {
        let parameters = self.item.parameters.iter().map(|parameter| self.variable(parameter.slot));
        Phrase::call(&self.functions[&self.id], parameters.collect())
    }

    pub fn meaning(&mut self) -> Option<Phrase> {
        match &self.item.body {
            Body::Def(body) => self.expression(body),
            Body::Rel(relation) => Some(self.condition(&relation.meaning)?.between("[", "]")),
        }
    }

    /// The bounds of a variable; `side` is the `t` of its count.
    pub fn range(&mut self, binder: &Binder, side: Option<&Expr>) -> Option<Vec<Phrase>> {
        let order = |strict| if strict { Comparison::Less } else { Comparison::AtMost };
        let mut end = |bound: &Bound| Some((self.expression(&bound.value)?, bound.strict));
        let lower = binder.lower.as_ref().map_or(Some(None), |bound| end(bound).map(Some))?;
        let upper = match binder.upper.as_ref().filter(|_| !binder.is_divisor) {
            Some(bound) => Some(end(bound)?),
            None if binder.is_divisor => None,
            None => side.map_or(Some(None), |side| self.expression(side).map(|side| Some((side, true))))?,
        };
        let variable = self.variable(binder.slot);
        let is_plainly_natural = binder.lower.as_ref().is_some_and(|bound| bound.value.as_natural().is_some());
        let natural = (!binder.is_signed && !is_plainly_natural).then(|| (number(0), false));
        let mut lowers = lower.into_iter().chain(natural);
        let above = |(end, strict): (Phrase, bool)| {
            compare(variable.clone(), if strict { Comparison::Greater } else { Comparison::AtLeast }, end)
        };
        let first = upper.map(|(upper, strict)| {
            let from = lowers.next().map(|(end, strict)| compare(end, order(strict), variable.clone()));
            compare(from.unwrap_or_else(|| variable.clone()), order(strict), upper)
        });
        Some(first.into_iter().chain(lowers.map(above)).collect())
    }

    fn applied(&mut self, prim: Prim, mut operands: Vec<Phrase>) -> Option<Phrase> {
        self.notation.operations.insert(prim);
        self.notation.in_sets.extend((self.depth > 0).then_some(prim));
        let is_number = |operand: &Phrase| {
            operand.pieces[0].tex.parse::<u64>().is_ok_and(|number| number > 0) && operand.pieces.len() == 1
        };
        self.notation.has_gaps |= self.depth > 0 && prim.domains().any(|(place, _)| !is_number(&operands[place]));
        if let Some(parts) = operands.iter().map(Phrase::whole).collect::<Option<Vec<Piece>>>()
            && let Some(piece) = Phrase::from(operation(prim, parts)).whole()
        {
            return Some(piece.into());
        }
        let (first, mut second) = (operands.remove(0), || operands.remove(0));
        let divided = |above: Phrase, below: Phrase| {
            above.at_least(Binding::Power).then(" / ", 9.0, below.at_least(Binding::Power), Binding::Remainder)
        };
        Some(match prim {
            Prim::Add | Prim::Sub => {
                let sign = if prim == Prim::Add { " + " } else { " - " };
                first.at_least(Binding::Sum).then(sign, SIGN_WIDTH, second().at_least(Binding::Product), Binding::Sum)
            }
            Prim::Neg => Phrase { binding: Binding::Negation, ..first.at_least(Binding::Product).after("-", 7.8) },
            Prim::Mul => first.at_least(Binding::Product).times(second().at_least(Binding::Product)),
            Prim::Exact => divided(first, second()),
            Prim::Div => divided(first, second()).between("\\lfloor ", "\\rfloor "),
            Prim::Mod => {
                let modulus = second().at_least(Binding::Power);
                first.at_least(Binding::Power).then(" \\bmod ", 31.0, modulus, Binding::Remainder)
            }
            Prim::Pow => {
                let exponent = second().whole().filter(|exponent| exponent.height <= 2)?;
                let mut power = first.between("(", ")");
                let last = power.pieces.pop()?;
                power.pieces.push(Piece { binding: Binding::Atom, ..last }.raised(exponent));
                Phrase { binding: Binding::Power, ..power }
            }
            Prim::Abs => first.between("\\lvert ", "\\rvert "),
            Prim::Gcd | Prim::Min | Prim::Max => {
                Phrase::call(&Piece::atom(format!("\\{}", prim.name()), 20.5), vec![first, second()])
            }
            Prim::Factorial
            | Prim::Binomial
            | Prim::Isqrt
            | Prim::Monus
            | Prim::Nu2
            | Prim::Hw
            | Prim::Bitlen
            | Prim::Bitand
            | Prim::G(_) => return None,
        })
    }

    pub fn expression(&mut self, expression: &Expr) -> Option<Phrase> {
        let phrase = match &expression.kind {
            ExprKind::Number(value) if value.bits() > 128 => return None,
            ExprKind::Number(value) if *value < 0.into() => self.applied(Prim::Neg, vec![number(-value)])?,
            ExprKind::Number(value) => number(value),
            ExprKind::Variable(slot) => self.variable(*slot),
            ExprKind::Chain(_, rest) if rest.len() > MOST_PIECES => return None,
            ExprKind::Chain(first, rest) => {
                let first = self.expression(first)?;
                rest.iter().try_fold(first, |so_far, (prim, operand)| {
                    let operand = self.expression(operand)?;
                    self.applied(*prim, vec![so_far, operand])
                })?
            }
            ExprKind::Apply(Prim::Pow, operands) if operands[1].as_natural().is_none() => {
                self.notation.has_integer_powers |= expression.is_integer() && self.depth > 0;
                self.notation.has_fractional_powers |= !expression.is_integer();
                self.all(operands).and_then(|parts| self.applied(Prim::Pow, parts))?
            }
            ExprKind::Apply(prim, operands) => self.all(operands).and_then(|parts| self.applied(*prim, parts))?,
            ExprKind::Binomial(operands) => {
                self.notation.has_wide_binomials = true;
                self.all(operands).and_then(|parts| self.applied(Prim::Binomial, parts))?
            }
            ExprKind::Call(function, arguments) => {
                self.notation.has_gaps |= self.depth > 0;
                Phrase::call(self.functions.get(function)?, self.all(arguments)?)
            }
            ExprKind::Count(count) if matches!(count.kind, CountKind::Exists | CountKind::Forall) => {
                self.aggregate(count)?.between("[", "]")
            }
            ExprKind::Count(count) => self.aggregate(count)?,
            ExprKind::If(choice) if (choice.then.as_natural(), choice.otherwise.as_natural()) == (Some(1), Some(0)) => {
                self.condition(&choice.condition)?.between("[", "]")
            }
            ExprKind::If(choice) => {
                let (when, otherwise) = (words(" if "), words(" else "));
                let then = self.expression(&choice.then)?.at_least(Binding::Sum);
                let case = then.then(&when.tex, when.width, self.condition(&choice.condition)?, Binding::Remainder);
                let rest = self.expression(&choice.otherwise)?;
                case.before(",", 3.0).then(&otherwise.tex, otherwise.width, rest, Binding::Remainder)
            }
            ExprKind::Whole(inner) | ExprKind::Nonzero(inner) => self.expression(inner)?,
            ExprKind::Floor(inner) => self.expression(inner)?.between("\\lfloor ", "\\rfloor "),
            ExprKind::Radical(radical) => self.radical(radical)?,
            ExprKind::Recurrence(recurrence) => self.recurrence(recurrence)?,
        };
        Some(phrase).filter(|phrase| phrase.pieces.len() <= MOST_PIECES)
    }

    fn radical(&mut self, radical: &Radical) -> Option<Phrase> {
        let (argument, other) = (self.expression(&radical.argument)?, self.expression(&radical.other)?);
        let logarithm = Piece::atom("\\log", 14.0);
        Some(match radical.kind {
            RadicalKind::Power => self.applied(Prim::Pow, vec![argument, other])?,
            RadicalKind::SquareRoot => argument.whole()?.root().into(),
            RadicalKind::Logarithm => Phrase::call(&logarithm.subscripted(&[other.whole()?]), vec![argument]),
            RadicalKind::NaturalLogarithm => Phrase::call(&logarithm, vec![argument]),
        })
    }

    fn recurrence(&mut self, recurrence: &Recurrence) -> Option<Phrase> {
        for &(slot, steps) in &recurrence.earlier {
            let argument = |parameter: &Binder| match parameter.slot == recurrence.index {
                true => self.variable(parameter.slot).then(" - ", SIGN_WIDTH, number(steps), Binding::Sum),
                false => self.variable(parameter.slot),
            };
            let call = Phrase::call(&self.functions[&self.id], self.item.parameters.iter().map(argument).collect());
            self.spellings.insert(slot, call);
        }
        self.expression(&recurrence.body)
    }

    pub fn aggregate(&mut self, count: &Count) -> Option<Phrase> {
        let (outer, names) = (self.scope.len(), &self.item.slots);
        for &Binder { slot, .. } in &count.unknowns {
            let namesakes = self.scope.iter().filter(|&&other| names[other] == names[slot]).count();
            self.spellings.insert(slot, self.letters.shadowing(&names[slot], namesakes).into());
            self.scope.push(slot);
        }
        self.depth += 1;
        let phrase = self.binder(count);
        self.scope.truncate(outer);
        self.depth -= 1;
        phrase
    }

    fn binder(&mut self, count: &Count) -> Option<Phrase> {
        let mut conditions = Vec::new();
        for unknown in &count.unknowns {
            conditions.extend(self.range(unknown, count.side.as_ref())?);
        }
        for condition in count.condition.conjuncts() {
            conditions.push(self.condition(condition)?.at_least(AND));
        }
        if conditions.is_empty() || count.unknowns.is_empty() {
            return None;
        }
        let unknowns = Phrase::list(count.unknowns.iter().map(|unknown| self.variable(unknown.slot)), ", ");
        let point = if count.unknowns.len() > 1 { unknowns.clone().between("(", ")") } else { unknowns.clone() };
        let value = count.summand.as_ref().map_or(Some(point), |summand| self.expression(summand))?;
        let such_that =
            |head: Phrase| head.before(" : ", 9.0).then("", 0.0, Phrase::list(conditions.clone(), ",\\ "), OR);
        let set = |name: &str, width| such_that(value.clone()).between("\\{", "\\}").after(name, width);
        Some(match count.kind {
            CountKind::Count => set("\\#", 8.4),
            CountKind::Min => set("\\min", 19.0),
            CountKind::Max => set("\\max", 21.0),
            CountKind::Lcm => set("\\operatorname{lcm}", 18.0),
            CountKind::Exists => {
                Phrase::list(conditions, ",\\ ").between("(", ")").after_quantifier("\\exists ", &unknowns)?
            }
            CountKind::Forall => {
                let claim = self.condition(count.claim.as_ref()?)?;
                let implication = Phrase::list(conditions, ",\\ ").then(" \\Rightarrow ", 16.0, claim, OR);
                implication.between("(", ")").after_quantifier("\\forall ", &unknowns)?
            }
            CountKind::Sum | CountKind::Product => {
                let sign = if count.kind == CountKind::Sum { "\\sum" } else { "\\prod" };
                let lines: Option<Vec<Piece>> = conditions.iter().map(Phrase::whole).collect();
                match lines.filter(|lines| lines.len() <= 4 && lines.iter().all(|line| line.width < 90.0)) {
                    Some(lines) => {
                        let width = lines.iter().map(|line| line.width * 0.82).fold(15.0, f64::max) + 2.0;
                        let below = lines.iter().map(|line| line.tex.as_str()).collect::<Vec<_>>().join(" \\\\{} ");
                        let mut sum = value
                            .at_least(Binding::Product)
                            .after(&format!("{sign}_{{\\substack{{{below}}}}} "), width);
                        sum.pieces[0].height = sum.pieces[0].height.max(3);
                        Phrase { binding: Binding::Sum, ..sum }
                    }
                    None => such_that(value).between("(", ")").after(sign, 16.0),
                }
            }
        })
    }

    fn joined(&mut self, parts: &[Cond], word: &str, binding: Binding) -> Option<Phrase> {
        let parts: Option<Vec<Phrase>> =
            parts.iter().map(|part| Some(self.condition(part)?.at_least(COMPARISON))).collect();
        let word = words(word);
        parts?.into_iter().reduce(|so_far, next| so_far.then(&word.tex, word.width, next, binding))
    }

    fn condition(&mut self, condition: &Cond) -> Option<Phrase> {
        let holds = |value: Phrase| compare(value, Comparison::Equal, number(1));
        match &condition.kind {
            CondKind::Compare { first, rest, modulus } => {
                let mut side = |side: &Expr| {
                    let is_case = matches!(side.kind, ExprKind::If(_));
                    self.expression(side).map(|side| if is_case { side.at_least(Binding::Sum) } else { side })
                };
                let chain = rest.iter().try_fold(side(first)?, |so_far, (comparison, next)| {
                    Some(so_far.then(sign(*comparison, modulus.is_some()), RELATION_WIDTH, side(next)?, COMPARISON))
                })?;
                let Some(modulus) = modulus else { return Some(chain) };
                let modulus = self.expression(modulus)?.whole()?;
                Some(chain.then(
                    "",
                    0.0,
                    Piece::atom(format!("\\ (\\mathrm{{mod}}\\ {})", modulus.tex), modulus.width + 34.0).into(),
                    COMPARISON,
                ))
            }
            CondKind::Relation(relation, arguments) => {
                Some(holds(Phrase::call(self.functions.get(relation)?, self.all(arguments)?)))
            }
            CondKind::Holds(Expr { kind: ExprKind::Count(count), .. }) => self.aggregate(count),
            CondKind::Holds(value) => self.expression(value).map(holds),
            CondKind::Not(inner) => Some(self.condition(inner)?.at_least(Binding::Atom).after("\\neg ", 6.7)),
            CondKind::All(parts) => self.joined(parts, " and ", AND),
            CondKind::Any(parts) => self.joined(parts, " or ", OR),
        }
    }
}
