//! A count's condition and summand as a [`Program`], from the syntax tree alone.

use super::{Node, Part, Program, Question, State};
use crate::number::Prim;
use crate::syntax::ast::{
    Binder, Body, Comparison, Cond, CondKind, Count, Expr, ExprKind, ItemId, Module, Slot, links, slots_read,
};
use std::collections::BTreeSet;

/// A larger count stays with the interpreter, and a larger call is not inlined.
const MOST_NODES: usize = 4000;
const MOST_INLINED: usize = 400;

struct Compiler<'c> {
    module: &'c Module,
    innermost: Slot,
    /// The first register of the inlined call that is being compiled.
    frame: Option<usize>,
    is_in_invariant: bool,
    registers: usize,
    invariants: usize,
    questions: Vec<Question>,
    nodes_left: usize,
}

/// Each slot once.
fn slots_of(reads: impl FnOnce(&dyn Fn(Slot) -> bool) -> bool) -> Vec<Slot> {
    BTreeSet::from_iter(slots_read(reads)).into_iter().collect()
}

fn compare(left: Node, comparison: Comparison, right: Node) -> Node {
    Node::Compare(comparison, Box::new([left, right]))
}

impl Compiler<'_> {
    fn ask(&mut self, part: Part) -> Option<Node> {
        let slots = slots_of(|test| match &part {
            Part::Value(expression) => expression.reads(test),
            Part::Truth(condition) => condition.reads(test),
        });
        // The interpreter has no frame for an inlined call.
        self.frame.is_none().then(|| {
            self.questions.push(Question { part, slots });
            Node::Asked(self.questions.len() - 1)
        })
    }

    fn domain(&mut self, parameter: &Binder, frame: usize) -> Option<Vec<Node>> {
        let own = || Node::Register(frame + parameter.slot);
        let mut tests =
            Vec::from_iter((!parameter.is_signed).then(|| compare(own(), Comparison::AtLeast, Node::Number(0))));
        for (bound, orders) in [
            (&parameter.lower, [Comparison::AtLeast, Comparison::Greater]),
            (&parameter.upper, [Comparison::AtMost, Comparison::Less]),
        ] {
            if let Some(bound) = bound {
                tests.push(compare(own(), orders[usize::from(bound.strict)], self.value(&bound.value)?));
            }
        }
        Some(tests)
    }

    /// None if the callee has a part for the interpreter.
    fn inline(&mut self, id: ItemId, arguments: &[Expr]) -> Option<Node> {
        let (item, frame, outer) = (&self.module.items[id], self.registers, self.frame);
        item.provisos.is_empty().then_some(())?;
        self.registers += item.slots.len();
        let mut registers: Vec<Node> = Vec::new();
        for (parameter, argument) in item.parameters.iter().zip(arguments) {
            (parameter.slot == registers.len()).then_some(())?;
            registers.push(self.value(argument)?);
        }
        let saved = self.nodes_left.saturating_sub(MOST_INLINED);
        (self.frame, self.nodes_left) = (Some(frame), self.nodes_left - saved);
        let tests: Option<Vec<Vec<Node>>> =
            item.parameters.iter().map(|parameter| self.domain(parameter, frame)).collect();
        let body = match &item.body {
            Body::Def(body) => self.value(body),
            Body::Rel(relation) => self.truth(&relation.meaning),
        };
        (self.frame, self.nodes_left) = (outer, self.nodes_left + saved);
        let tests = Node::Join(true, tests?.into_iter().flatten().collect());
        Some(Node::Call(frame, registers, Box::new(Node::Provided(Box::new([tests, body?])))))
    }

    fn binary(prim: Prim, a: Node, b: Node) -> Node {
        match (prim, a) {
            (Prim::Mod, Node::Binary(Prim::Pow, power)) => {
                let [base, exponent] = *power;
                Node::PowerMod(Box::new([base, exponent, b]))
            }
            (_, a) => Node::Binary(prim, Box::new([a, b])),
        }
    }

    fn value(&mut self, expression: &Expr) -> Option<Node> {
        self.nodes_left = self.nodes_left.checked_sub(1).filter(|_| expression.is_integer())?;
        let is_leaf = matches!(expression.kind, ExprKind::Number(_) | ExprKind::Variable(_));
        if !is_leaf
            && !self.is_in_invariant
            && self.frame.is_none()
            && !expression.reads(&|slot| slot == self.innermost)
        {
            self.is_in_invariant = true;
            let node = self.value(expression);
            (self.is_in_invariant, self.invariants) = (false, self.invariants + 1);
            return Some(Node::Invariant(self.invariants - 1, Box::new(node?)));
        }
        let node = match &expression.kind {
            ExprKind::Number(number) => number.try_into().ok().map(Node::Number),
            ExprKind::Variable(slot) => Some(Node::Register(self.frame.unwrap_or(0) + slot)),
            ExprKind::Chain(first, rest) => self.value(first).and_then(|first| {
                rest.iter().try_fold(first, |left, (prim, right)| Some(Self::binary(*prim, left, self.value(right)?)))
            }),
            ExprKind::Apply(prim, operands) => match operands.as_slice() {
                [a] => self.value(a).map(|a| Node::Unary(*prim, Box::new(a))),
                [a, b] => self.value(a).zip(self.value(b)).map(|(a, b)| Self::binary(*prim, a, b)),
                _ => None,
            },
            ExprKind::Call(item, arguments) if self.module.items[*item].relation().is_none() => {
                self.inline(*item, arguments)
            }
            ExprKind::If(choice) => {
                (self.truth(&choice.condition).zip(self.value(&choice.then)).zip(self.value(&choice.otherwise)))
                    .map(|((condition, then), otherwise)| Node::If(Box::new([condition, then, otherwise])))
            }
            ExprKind::Nonzero(inner) => {
                self.value(inner).zip(self.value(inner)).map(|both| Node::Provided(Box::new(both.into())))
            }
            ExprKind::Call(..)
            | ExprKind::Binomial(_)
            | ExprKind::Count(_)
            | ExprKind::Whole(_)
            | ExprKind::Floor(_)
            | ExprKind::Radical(_)
            | ExprKind::Recurrence(_) => None,
        };
        node.or_else(|| self.ask(Part::Value(expression.clone())))
    }

    fn link(&mut self, left: &Expr, comparison: Comparison, right: &Expr, modulus: Option<&Expr>) -> Option<Node> {
        let (left, right) = (self.value(left)?, self.value(right)?);
        let Some(modulus) = modulus else { return Some(compare(left, comparison, right)) };
        let divides = if comparison == Comparison::Equal { Comparison::Divides } else { Comparison::NotDivides };
        Some(compare(self.value(modulus)?, divides, Self::binary(Prim::Sub, left, right)))
    }

    fn truth(&mut self, condition: &Cond) -> Option<Node> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        let join = |is_all, parts: Option<Vec<Node>>| {
            parts.and_then(|mut parts| if parts.len() == 1 { parts.pop() } else { Some(Node::Join(is_all, parts)) })
        };
        let node = match &condition.kind {
            CondKind::Compare { first, rest, modulus } => {
                let link = |(left, comparison, right)| self.link(left, comparison, right, modulus.as_ref());
                join(true, links(first, rest).map(link).collect())
            }
            CondKind::Relation(item, arguments) => self.inline(*item, arguments),
            CondKind::Holds(value) => self.value(value),
            CondKind::Not(inner) => self.truth(inner).map(|inner| compare(inner, Comparison::Equal, Node::Number(0))),
            CondKind::All(parts) => join(true, parts.iter().map(|part| self.truth(part)).collect()),
            CondKind::Any(parts) => join(false, parts.iter().map(|part| self.truth(part)).collect()),
        };
        node.or_else(|| self.ask(Part::Truth(condition.clone())))
    }
}

/// `slots` is the size of the frame that the count stands in.
pub fn program(module: &Module, count: &Count, slots: usize) -> Option<Program> {
    let innermost = count.unknowns.last()?.slot;
    let (frame, is_in_invariant, invariants, questions) = Default::default();
    let mut compiler = Compiler {
        module,
        innermost,
        frame,
        is_in_invariant,
        registers: slots,
        invariants,
        questions,
        nodes_left: MOST_NODES,
    };
    let conjuncts = count.condition.conjuncts().into_iter().map(|part| compiler.truth(part)).collect::<Option<_>>()?;
    let summand = count.summand.as_ref().filter(|_| count.is_plain());
    let value = match (summand, &count.claim) {
        (Some(summand), _) => Some(compiler.value(summand)?),
        (None, Some(claim)) => Some(compiler.truth(claim)?),
        (None, None) => None,
    };
    let mut inputs = slots_of(|test| {
        count.condition.reads(test)
            || summand.is_some_and(|summand| summand.reads(test))
            || count.claim.iter().any(|claim| claim.reads(test))
    });
    inputs.retain(|&slot| slot != innermost);
    let Compiler { registers, invariants, questions, .. } = compiler;
    let answers = questions.iter().map(|_| Default::default()).collect();
    let state = State { registers: vec![0; registers], invariants: vec![None; invariants], answers, key: Vec::new() };
    Some(Program { conjuncts, value, questions, inputs, state })
}
