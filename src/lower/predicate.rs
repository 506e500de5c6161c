//! Conditions to predicates on terms.

use super::Compiler;
use super::elaborate::{Frame, Need};
use crate::error::{Result, Span};
use crate::syntax::ast::{Body, Comparison, Cond, CondKind};
use crate::term::TermId;

/// A condition with its negations moved onto the comparisons.
#[derive(Clone, Debug)]
pub struct Pred {
    pub kind: PredKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PredKind {
    /// `left = right`, or its negation.
    Equal {
        left: TermId,
        right: TermId,
        holds: bool,
    },
    /// `left <= right`.
    AtMost {
        left: TermId,
        right: TermId,
    },
    Divides {
        divisor: TermId,
        dividend: TermId,
        holds: bool,
    },
    All(Vec<Pred>),
    Any(Vec<Pred>),
    /// A call of a `rel`. `needs` are those of its meaning, which its equations take care of where they are used.
    Relation {
        frame: Box<Frame>,
        meaning: Box<Pred>,
        needs: Vec<Need>,
    },
}

impl Compiler<'_> {
    /// The condition, or with `holds` false its negation.
    pub fn predicate(&mut self, condition: &Cond, holds: bool, frame: &mut Frame) -> Result<Pred> {
        let span = condition.span;
        self.descend().map_err(|error| error.at(span))?;
        let join = |is_all: bool, parts| if is_all == holds { PredKind::All(parts) } else { PredKind::Any(parts) };
        let kind = match &condition.kind {
            CondKind::Not(inner) => self.predicate(inner, !holds, frame)?.kind,
            CondKind::All(parts) | CondKind::Any(parts) => {
                let parts = parts.iter().map(|part| self.predicate(part, holds, frame)).collect::<Result<_>>()?;
                join(matches!(condition.kind, CondKind::All(_)), parts)
            }
            CondKind::Compare { first, rest, modulus } => {
                let mut left = self.expression(first, frame)?;
                let modulus = modulus.as_ref().map(|modulus| self.expression(modulus, frame)).transpose()?;
                let mut links = Vec::new();
                for (comparison, side) in rest {
                    let right = self.expression(side, frame)?;
                    let comparison = if holds { *comparison } else { comparison.opposite() };
                    links.push(Pred { kind: self.comparison(left, comparison, right, modulus), span });
                    left = right;
                }
                if links.len() == 1 { links.remove(0).kind } else { join(true, links) }
            }
            CondKind::Relation(item, arguments) => {
                self.ring.spend(4).map_err(|error| error.at(span))?;
                let arguments = self.expressions(arguments, frame)?;
                let mut frame = self.bind(*item, &arguments, span, frame.style)?;
                let Body::Rel(relation) = &self.item_of(&frame).body else { unreachable!("a condition calls a rel") };
                let mark = self.current.needs.len();
                let meaning = self.predicate(&relation.meaning, holds, &mut frame)?;
                if holds {
                    let level = self.level_of(&arguments);
                    let is_own = |need: &Need| level > 0 && self.ring.dag.level(need.guard.term) == level;
                    let (needs, outer): (Vec<_>, Vec<_>) =
                        self.current.needs.split_off(mark).into_iter().partition(is_own);
                    self.current.needs.extend(outer);
                    PredKind::Relation { frame: Box::new(frame), meaning: Box::new(meaning), needs }
                } else {
                    meaning.kind
                }
            }
        };
        self.depth -= 1;
        Ok(Pred { kind, span })
    }

    fn comparison(&mut self, left: TermId, comparison: Comparison, right: TermId, modulus: Option<TermId>) -> PredKind {
        let dag = &mut self.ring.dag;
        let holds = matches!(comparison, Comparison::Equal | Comparison::Divides);
        match (comparison, modulus) {
            (_, Some(divisor)) => PredKind::Divides { divisor, dividend: dag.sub(left, right), holds },
            (Comparison::Equal | Comparison::Unequal, _) => PredKind::Equal { left, right, holds },
            (Comparison::Divides | Comparison::NotDivides, _) => {
                PredKind::Divides { divisor: left, dividend: right, holds }
            }
            (Comparison::AtMost, _) => PredKind::AtMost { left, right },
            (Comparison::AtLeast, _) => PredKind::AtMost { left: right, right: left },
            (Comparison::Less, _) => PredKind::AtMost { left: dag.offset(left, 1), right },
            (Comparison::Greater, _) => PredKind::AtMost { left: dag.offset(right, 1), right: left },
        }
    }
}
