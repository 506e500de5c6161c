//! The graph. `intern` is the one way in, so equal terms are one node and operands exist before their users.

use super::{Budget, Cube, FunctionId, Range, Shape};
use crate::error::{Diagnostic, Result};
use crate::limits;
use crate::number::{Int, Prim};
use num_bigint::BigInt;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TermId(NodeIndex);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Const(BigInt),
    /// A parameter or an unknown. The number tells apart variables of one name.
    Var(usize, Arc<str>),
    Prim(Prim),
    /// Its operand, of which the count's other conditions ensure that it is at least this.
    Known(i64),
    Call(FunctionId),
    /// The value of one of the core's counts or sums. The operands are what it captures. Lowering leaves none.
    Aggregate(usize),
    /// The number W of a count. The operands are the entries of its [`Cube`].
    Pack(Arc<Shape>),
}

#[derive(Clone, Debug)]
struct Node {
    op: Op,
    /// Bit k is set if the term holds an unknown of a count at nesting level k.
    levels: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Dag {
    graph: DiGraph<Node, ()>,
    index: FxHashMap<(Op, Vec<TermId>), TermId>,
    /// For each node, where it lies for all values of its variables at which it is defined. This is an analysis, and
    /// no part of a node: it only ever gets sharper.
    ranges: Vec<Range>,
    pub budget: Budget,
    /// Whether `(a^b)^c` stays as it is. Where `a^b` is shared, that is the shorter term.
    pub keeps_powers: bool,
}

impl Dag {
    pub(super) fn intern(&mut self, op: Op, operands: &[TermId], range: Range) -> TermId {
        let levels = self.levels_of(operands);
        let (graph, ranges) = (&mut self.graph, &mut self.ranges);
        *self.index.entry((op, operands.to_vec())).or_insert_with_key(|(op, _)| {
            let node = graph.add_node(Node { op: op.clone(), levels });
            ranges.push(range);
            // petgraph lists a node's edges newest first.
            for operand in operands.iter().rev() {
                graph.add_edge(node, operand.0, ());
            }
            TermId(node)
        })
    }

    pub(super) fn levels_of(&self, terms: &[TermId]) -> u64 {
        terms.iter().fold(0, |levels, term| levels | self.graph[term.0].levels)
    }

    pub fn constant(&mut self, value: BigInt) -> TermId {
        let range = Range::of(&value);
        self.intern(Op::Const(value), &[], range)
    }

    pub fn int(&mut self, value: i64) -> TermId {
        self.constant(value.into())
    }

    /// A new variable: a parameter at level 0, and otherwise an unknown.
    pub fn variable(&mut self, name: &str, level: u32, range: Range) -> TermId {
        let term = self.intern(Op::Var(self.graph.node_count(), name.into()), &[], range);
        self.graph[term.0].levels = (1 << level) & !1;
        term
    }

    pub fn known(&mut self, term: TermId, least: i64) -> TermId {
        let range = self.range(term);
        if range.lo >= least { term } else { self.intern(Op::Known(least), &[term], range.max(Range::exactly(least))) }
    }

    pub fn call(&mut self, function: FunctionId, arguments: &[TermId], range: Range) -> TermId {
        self.intern(Op::Call(function), arguments, range)
    }

    pub fn aggregate(&mut self, id: usize, captures: &[TermId], range: Range) -> TermId {
        self.intern(Op::Aggregate(id), captures, range)
    }

    pub fn pack(&mut self, shape: Arc<Shape>, entries: &[TermId]) -> TermId {
        self.intern(Op::Pack(shape), entries, Range::NATURAL)
    }

    /// Records a range that the operands do not show. Whoever else builds this term shares the node, so the range has
    /// to be a theorem about the term alone, and may not rest on the place where it stands.
    pub fn record_range(&mut self, term: TermId, proved: Range) {
        let range = &mut self.ranges[term.0.index()];
        *range = Range { lo: range.lo.max(proved.lo), hi: range.hi.min(proved.hi) };
    }

    /// The range that the operands of an operation show now.
    pub fn range_from_operands(&self, prim: Prim, operands: &[TermId]) -> Range {
        Range::apply(prim, &operands.iter().map(|&operand| self.range(operand)).collect::<Vec<_>>())
    }

    /// The node of this operation, if it has been built.
    pub fn find(&self, prim: Prim, operands: &[TermId]) -> Option<TermId> {
        self.index.get(&(Op::Prim(prim), operands.to_vec())).copied()
    }

    /// The number of operations in the term, with each shared one counted once.
    pub fn length(&self, term: TermId) -> usize {
        self.reachable(&[term]).into_iter().filter(|&part| !self.is_leaf(part)).count()
    }

    pub fn op(&self, term: TermId) -> &Op {
        &self.graph[term.0].op
    }

    pub fn operands(&self, term: TermId) -> Vec<TermId> {
        self.graph.neighbors(term.0).map(TermId).collect()
    }

    pub fn prim(&self, term: TermId) -> Option<Prim> {
        if let Op::Prim(prim) = self.op(term) { Some(*prim) } else { None }
    }

    /// The operands, if the term applies this binary operation.
    pub fn binary(&self, term: TermId, prim: Prim) -> Option<(TermId, TermId)> {
        let mut operands = self.graph.neighbors(term.0).map(TermId);
        if self.prim(term) == Some(prim) { operands.next().zip(operands.next()) } else { None }
    }

    pub fn as_constant(&self, term: TermId) -> Option<&BigInt> {
        if let Op::Const(value) = self.op(term) { Some(value) } else { None }
    }

    pub fn as_small(&self, term: TermId) -> Option<i64> {
        self.as_constant(term).and_then(Int::small)
    }

    pub fn as_cube(&self, term: TermId) -> Option<Cube<TermId>> {
        self.shape(term).map(|shape| shape.fill(self.operands(term)))
    }

    pub fn shape(&self, term: TermId) -> Option<&Shape> {
        if let Op::Pack(shape) = self.op(term) { Some(shape) } else { None }
    }

    pub fn is_leaf(&self, term: TermId) -> bool {
        matches!(self.op(term), Op::Const(_) | Op::Var(..))
    }

    /// Where the term lies, whenever it is defined.
    pub fn range(&self, term: TermId) -> Range {
        self.ranges[term.0.index()]
    }

    /// The nesting level of the innermost count whose unknowns the term holds, or 0.
    pub fn level(&self, term: TermId) -> u32 {
        self.graph[term.0].levels.checked_ilog2().unwrap_or(0)
    }

    /// Charges for products of monomials, or work like it, before it is done.
    pub fn spend(&mut self, products: u64) -> Result<()> {
        self.budget.charge(products);
        self.budget.check().and_then(|()| self.check_size())
    }

    /// Every recursion of the compiler passes through here, or is bounded by the parser's limit on nesting.
    pub fn descend(&mut self) -> Result<()> {
        self.budget.descend().and_then(|()| self.check_size())
    }

    pub fn level_of(&self, terms: &[TermId]) -> u32 {
        self.levels_of(terms).checked_ilog2().unwrap_or(0)
    }

    pub fn check_size(&self) -> Result<()> {
        self.check_room_for(0)
    }

    /// Its nodes, and a little for each operand.
    pub fn size(&self) -> usize {
        self.graph.node_count() + self.graph.edge_count() / 8
    }

    pub fn check_room_for(&self, nodes: usize) -> Result<()> {
        match self.size() + nodes > limits::NODES + self.budget.abandoned.min(limits::NODES) {
            true => Err(Diagnostic::limit(format!("the term has more than {} nodes", limits::NODES))),
            false => self.budget.hold(self.size() + nodes),
        }
    }

    /// The signed summands of `a - b + c ...`, in order. Only the left spine is followed, and without recursion.
    pub fn summands(&self, term: TermId, may_open: impl Fn(TermId) -> bool) -> Vec<(bool, TermId)> {
        let (mut summands, mut rest) = (Vec::new(), term);
        while let Some(prim @ (Prim::Add | Prim::Sub)) = self.prim(rest).filter(|_| rest == term || may_open(rest)) {
            let operands = self.operands(rest);
            summands.push((prim == Prim::Sub, operands[1]));
            rest = operands[0];
        }
        summands.push((false, rest));
        summands.reverse();
        summands
    }

    /// The terms that the roots need, each after what it needs. `seen` carries over between calls.
    pub fn walk(
        roots: &[TermId],
        seen: &mut FxHashSet<TermId>,
        mut needs: impl FnMut(TermId) -> Vec<TermId>,
    ) -> Vec<TermId> {
        let mut order = Vec::new();
        let mut stack: Vec<(TermId, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, is_ready)) = stack.pop() {
            if is_ready {
                order.push(term);
            } else if seen.insert(term) {
                stack.push((term, true));
                stack.extend(needs(term).into_iter().rev().map(|operand| (operand, false)));
            }
        }
        order
    }

    pub fn reachable(&self, roots: &[TermId]) -> Vec<TermId> {
        Self::walk(roots, &mut FxHashSet::default(), |term| self.operands(term))
    }

    /// A node of another graph, on operands of this one and with no folding. Both kinds of division are printed alike,
    /// so they become one.
    pub fn copy(&mut self, from: &Dag, term: TermId, operands: &[TermId]) -> TermId {
        let op = if from.prim(term) == Some(Prim::Exact) { Op::Prim(Prim::Div) } else { from.op(term).clone() };
        let range = if let Op::Prim(prim) = op { self.range_from_operands(prim, operands) } else { from.range(term) };
        self.intern(op, operands, range)
    }

    /// The same operation on other operands.
    pub fn rebuild(&mut self, term: TermId, operands: &[TermId]) -> TermId {
        if self.operands(term) == operands {
            return term;
        }
        match self.op(term).clone() {
            Op::Prim(prim) => self.apply(prim, operands),
            Op::Known(least) => self.known(operands[0], least),
            op @ (Op::Const(_) | Op::Var(..) | Op::Call(_) | Op::Aggregate(_) | Op::Pack(_)) => {
                self.intern(op, operands, self.range(term))
            }
        }
    }
}
