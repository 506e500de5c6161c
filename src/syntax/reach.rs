//! What an item uses.

use super::ast::{Binder, Cond, CondKind, Expr, ExprKind, Item, ItemId, Module};
use std::collections::BTreeSet;

type Found = Vec<ItemId>;

fn in_bounds(binders: &[Binder], found: &mut Found) {
    binders
        .iter()
        .flat_map(|binder| binder.lower.iter().chain(&binder.upper))
        .for_each(|bound| in_expression(&bound.value, found));
}

fn in_condition(condition: &Cond, found: &mut Found) {
    match &condition.kind {
        CondKind::Compare { first, rest, modulus } => {
            rest.iter().map(|(_, side)| side).chain([first]).chain(modulus).for_each(|side| in_expression(side, found))
        }
        CondKind::Relation(item, arguments) => {
            found.push(*item);
            arguments.iter().for_each(|argument| in_expression(argument, found));
        }
        CondKind::Holds(value) => in_expression(value, found),
        CondKind::Not(inner) => in_condition(inner, found),
        CondKind::All(parts) | CondKind::Any(parts) => parts.iter().for_each(|part| in_condition(part, found)),
    }
}

fn in_expression(expression: &Expr, found: &mut Found) {
    let parts: Vec<&Expr> = match &expression.kind {
        ExprKind::Number(_) | ExprKind::Variable(_) => Vec::new(),
        ExprKind::Chain(first, rest) => rest.iter().map(|(_, operand)| operand).chain([&**first]).collect(),
        ExprKind::Apply(_, operands) | ExprKind::Binomial(operands) => operands.iter().collect(),
        ExprKind::Call(item, arguments) => {
            found.push(*item);
            arguments.iter().collect()
        }
        ExprKind::Count(count) => {
            in_bounds(&count.unknowns, found);
            count.claim.iter().chain([&count.condition]).for_each(|condition| in_condition(condition, found));
            count.summand.iter().chain(&count.side).collect()
        }
        ExprKind::If(choice) => {
            in_condition(&choice.condition, found);
            vec![&choice.then, &choice.otherwise]
        }
        ExprKind::Whole(inner) | ExprKind::Nonzero(inner) | ExprKind::Floor(inner) => vec![inner],
        ExprKind::Radical(radical) => vec![&radical.argument, &radical.other],
        ExprKind::Recurrence(recurrence) => vec![&recurrence.body],
    };
    parts.into_iter().for_each(|part| in_expression(part, found));
}

impl Expr {
    /// The items that it calls itself.
    pub fn callees(&self) -> Found {
        let mut found = Vec::new();
        in_expression(self, &mut found);
        found
    }
}

impl Module {
    /// Whether the item's term holds a hand-made formula, at any depth.
    pub fn rests_on_formula(&self, item: ItemId) -> bool {
        self.reached(item, true).into_iter().any(|id| self.items[id].formula.is_some())
    }

    /// The items that the root's term reaches only through hand-made formulas.
    pub fn parts_of_formulas(&self, root: ItemId) -> BTreeSet<ItemId> {
        &self.reached(root, true) - &self.reached_by(root, |item| item.body.as_def().filter(|_| item.formula.is_none()))
    }

    /// The item and those that its meaning uses, at any depth, each after what it uses. With `by_terms`, a hand-made
    /// formula is followed in place of its meaning.
    pub fn reached(&self, root: ItemId, by_terms: bool) -> BTreeSet<ItemId> {
        self.reached_by(root, |item| item.formula.as_ref().filter(|_| by_terms).or(item.body.as_def()))
    }

    fn reached_by(&self, root: ItemId, followed: impl Fn(&Item) -> Option<&Expr>) -> BTreeSet<ItemId> {
        let (mut reached, mut found) = (BTreeSet::new(), vec![root]);
        while let Some(id) = found.pop() {
            let item = &self.items[id];
            if reached.insert(id) {
                in_bounds(&item.parameters, &mut found);
                let meaning = item.relation().map(|relation| &relation.meaning);
                item.provisos.iter().chain(meaning).for_each(|condition| in_condition(condition, &mut found));
                followed(item).into_iter().for_each(|body| in_expression(body, &mut found));
            }
        }
        reached
    }
}
