//! What the cells of each table hold. The formulas of the tables are among the parts.

use super::formula::Typesetter;
use super::page::{Row, display};
use super::piece::{Binding, Piece, SIGN_WIDTH};
use crate::term::TermId;
use crate::term::layers::{Content, Layer, Layers};

fn axes_of(setter: &mut Typesetter, layers: &Layers, layer: &Layer) -> Vec<Piece> {
    let axis = |&(axis, is_used): &(usize, bool)| match is_used {
        true => setter.part(layers.axes[axis].symbol),
        false => Piece::atom("{\\cdot}", 3.0),
    };
    layer.layout.iter().map(axis).collect()
}

fn content(setter: &mut Typesetter, layers: &Layers, layer: &Layer) -> Vec<Piece> {
    let mut compared = |sign: &str| {
        let [left, right] = [0, 1].map(|index| setter.part(layer.operands[index]));
        let closed = Piece::row([right.after(sign, SIGN_WIDTH + 2.0), Piece::atom("]", 3.0)], Binding::Atom);
        vec![left.after("[", 3.0), closed]
    };
    let below = match &layer.content {
        Content::Value => return setter.spelt_out(layer.operands[0]),
        Content::Recurrence => {
            let value = Piece::atom("\\mathrm{seq}", 15.0).subscripted(&[setter.part(layer.operands[0])]);
            let bias = Some(layer.operands[1]).filter(|&bias| setter.dag.as_small(bias) != Some(0));
            return [value].into_iter().chain(bias.map(|bias| setter.part(bias).after(" + ", SIGN_WIDTH))).collect();
        }
        Content::AtMost => return compared(" \\leq "),
        Content::Equal => return compared(" = "),
        Content::Sum(axes) => Piece::list(axes.iter().map(|&axis| setter.part(layers.axes[axis].symbol))),
        Content::RunningSum(axis) => {
            let limit = setter.part(layer.operands[1]).after(" \\leq ", SIGN_WIDTH);
            Piece::row([setter.part(layers.axes[*axis].symbol), limit], Binding::Atom)
        }
    };
    vec![Piece::atom("\\sum", 16.0).subscripted(&[below]), setter.part(layer.operands[0]).at_least(Binding::Product)]
}

/// For a setter that has named the tables.
pub fn describe(setter: &mut Typesetter, layers: &Layers) -> String {
    let (dag, named_before) = (setter.dag, setter.definitions.len());
    let tables = &layers.tables;
    let mut heads = Vec::new();
    for layer in tables {
        let name = setter.names.get(&layer.term).filter(|_| !dag.is_leaf(layer.term)).cloned();
        let name = name.or_else(|| setter.reserved.get(&layer.symbol).cloned()).expect("each table has a symbol");
        let axes = axes_of(setter, layers, layer);
        let cell =
            if axes.is_empty() { name } else { Piece::row([name, Piece::list(axes).between("[", "]")], Binding::Atom) };
        setter.names.insert(layer.symbol, cell.clone());
        let used = layer.layout.iter().filter(|(_, is_used)| *is_used).map(|&(axis, _)| layers.axes[axis].symbol);
        setter.axes_of_cells.insert(layer.symbol, used.collect());
        heads.push(cell);
    }
    let ends = layers.axes.iter().flat_map(|axis| [axis.first, axis.last]);
    let shown: Vec<TermId> = tables.iter().flat_map(|layer| layer.operands.iter().copied()).chain(ends).collect();
    setter.prepare_all(&[shown, vec![layers.width]].concat());
    let mut ranges = Vec::new();
    for axis in &layers.axes {
        let [first, name, last] = [axis.first, axis.symbol, axis.last].map(|term| setter.inline(term));
        ranges.push(format!("${first} \\leq {name} \\leq {last}$"));
    }
    let helpers = layers
        .axes
        .iter()
        .filter(|axis| axis.purpose.is_some())
        .map(|axis| format!("${}$", setter.inline(axis.symbol)));
    let helpers = match helpers.collect::<Vec<_>>().join(",\n") {
        names if names.is_empty() => names,
        names => format!("Along {names}, which the definition does not have, a value is found by counting.\n"),
    };
    let row = |(layer, head): (&Layer, Piece)| Row { left: vec![head], right: content(setter, layers, layer) };
    let mut rows: Vec<Row> = tables.iter().zip(heads).map(row).collect();
    let (width, mut next) = (setter.inline(layers.width), named_before);
    while let Some(&term) = setter.definitions.get(next) {
        rows.push(Row { left: vec![setter.names[&term].clone()], right: setter.spelt_out(term) });
        next += 1;
    }
    format!(
        "On the axes\n{},\nthe tables have cells of ${width}$ bits, which hold\n{}{helpers}",
        ranges.join(",\n"),
        display(&rows, ".")
    )
}
