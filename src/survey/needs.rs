//! What an operation needs in order to be defined, which set loses a point if that fails, and what may be used to prove it.

use super::facts::{Fact, Question};
use super::{Place, Survey};
use crate::error::Span;
use crate::term::TermId;

/// The work for one proof, and the latest facts that it may use.
const STEPS: u64 = 300_000;
const FACTS: usize = 48;
const MOST_DOUBTS: usize = 200;

pub struct Given {
    pub fact: Fact,
    /// It holds at each point of the set of this level.
    pub level: u32,
    pub kind: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Plain,
    /// That a range has a point. An empty range excuses only the operations on the unknowns of its set, or deeper ones.
    Inhabited,
    /// The condition of a branch, which reads unknowns up to this level.
    Branch(u32),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Summand,
    Bound,
    Condition,
    /// What a `forall` says.
    Claim,
}

#[derive(Clone, Copy)]
pub struct Part {
    pub span: Span,
    pub role: Role,
    pub place: Place,
}

#[derive(Default)]
pub struct OpenSet {
    /// What is being read. There is none in a called definition, whose own sets have been surveyed.
    pub part: Option<Part>,
    /// The slots of the variables in scope there.
    pub variables: Vec<usize>,
    /// Each with its failure and the facts for it, since a later condition may still rule that out.
    pub doubts: Vec<(Doubt, Fact, Vec<Fact>)>,
}

/// A power whose exponent has to be whole.
#[derive(Clone, Copy, PartialEq)]
pub enum Root {
    /// At any other exponent it has no value that makes sense in its place: it is irrational, or its base is negative.
    Senseless,
    /// It is irrational at any other exponent, and one side of an equation. That is then false.
    Unequal,
    /// It may have a meaning at other exponents too.
    Meaningful,
}

/// A need that has no proof.
pub struct Doubt {
    pub part: Part,
    pub variables: Vec<usize>,
    /// The operation, or the call that leads to it.
    pub site: Span,
    /// A condition under which it is defined, as one would type it.
    pub cure: Option<String>,
    /// The exponent, if this is a root's.
    pub root: Option<(Span, Root)>,
    /// Whether edition 2 would not drop this point.
    pub is_of_edition_1: bool,
}

/// An operation is undefined where `failure` holds.
pub struct Need {
    pub failure: Fact,
    /// What the failure reads, and all the operands.
    pub tested: Vec<TermId>,
    pub operands: Vec<TermId>,
    pub span: Span,
    pub cure: Option<String>,
}

impl Survey<'_> {
    pub(super) fn assume(&mut self, fact: Fact, level: u32) {
        self.known.push(Given { fact, level, kind: Origin::Plain });
    }

    /// What holds wherever an operation is reached that fails for the sake of `level`, and has an operand of level `reach`.
    /// A deeper set's conditions do not keep it from being evaluated, unless it stands in a branch that they decide.
    pub(super) fn given(&self, level: u32, reach: u32) -> Vec<Fact> {
        let (mut given, mut is_before_branch) = (Vec::new(), false);
        for known in self.known.iter().rev().take(FACTS * 8) {
            is_before_branch |= matches!(known.kind, Origin::Branch(own) if own > level);
            if is_before_branch || known.level <= if known.kind == Origin::Inhabited { reach } else { level } {
                given.push(known.fact.clone());
            }
        }
        given.truncate(FACTS);
        given.reverse();
        given
    }

    pub(super) fn refutes(&mut self, fact: &Fact, given: impl FnOnce(&Self) -> Vec<Fact>) -> bool {
        let ask = |this: &mut Self, given: &[Fact]| {
            let mut steps = this.steps.min(STEPS);
            this.steps -= steps;
            let answer = Question { ring: &mut this.ring, given, steps: &mut steps }.refutes(fact);
            this.steps += steps;
            answer
        };
        ask(self, &[])
            || (self.steps > 0 && {
                let given = given(self);
                ask(self, &given)
            })
    }

    pub(super) fn need(&mut self, Need { failure, tested, operands, span, cure }: Need) {
        let (dag, place) = (&self.ring.dag, self.place);
        let own_level = dag.level_of(&tested).max(place.recurrence_level);
        let level = own_level.max(place.dropping_level);
        let (is_of_edition_1, reach) = (level > own_level, dag.level_of(&operands).max(level));
        let Some(index) = (level as usize).checked_sub(1).filter(|_| !place.is_reread) else { return };
        let Some(part) = self.sets[index].part else { return };
        let is_bare =
            part.place.connectives == place.connectives && (part.place.counts == place.counts || place.is_multiple);
        let is_expected = part.role == Role::Condition && is_bare && !self.results.contains(&span);
        let root = match self.roots.iter().find(|(own, _)| *own == span) {
            Some((_, Root::Unequal)) if is_expected => None,
            Some((_, Root::Unequal)) => Some((span, Root::Meaningful)),
            root => root.copied(),
        };
        if (is_expected && root.is_none() && !is_of_edition_1)
            || self.doubts.len() + self.sets[index].doubts.len() >= MOST_DOUBTS
            || self.refutes(&failure, |this| this.given(level, reach))
        {
            return;
        }
        let (site, cure) = place.call.map_or((span, cure), |(call, _)| (call, None));
        let given = if self.steps > 0 { self.given(level, reach) } else { Vec::new() };
        let set = &mut self.sets[index];
        set.doubts.push((
            Doubt { part, variables: set.variables.clone(), site, cure, root, is_of_edition_1 },
            failure,
            given,
        ));
    }
}
