//! Each count's system as a person would write it, with its sizes.

pub mod core;
pub mod layers;
pub mod meaning;

use super::plain;
use crate::error::{call_text, plural};
use crate::eval::{CubeSize, DryRun, Estimate, Semantics};
use crate::lower::{CubeRecord, Lowered, Made, Method, Role, Unknown};
use crate::number::Int;
use crate::syntax::Sources;
use crate::term::{Dag, Op, TermId, Terms};
use rustc_hash::FxHashMap;

/// A longer number is "too large to write".
const WRITTEN_BITS: u64 = 4096;

/// What [`Item::explain`](crate::Item::explain) found. It prints as the text of `dio explain`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The inner nodes of the term's graph.
    pub operations: usize,
    /// The counts, each after those that it uses.
    pub counts: Vec<CountSummary>,
    text: String,
}

/// The size of one count.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CountSummary {
    /// The definition that it stands in.
    pub name: String,
    /// [`Method::Cube`] or [`Method::Layers`].
    pub method: Method,
    /// Its unknowns, witnesses included; for layers, the axes.
    pub unknowns: usize,
    /// The monomials of P, the free term included; for layers, 0.
    pub monomials: usize,
    /// The bits of W, or of the largest table, in decimal; none without arguments, or if that is too large to write.
    pub w_bits: Option<String>,
}

impl std::fmt::Display for Explanation {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.text)
    }
}

/// Lines of cells, with each column but the last padded to one width.
fn columns(rows: &[[String; 3]]) -> Vec<String> {
    let width = |column: usize| {
        rows.iter().map(|row| row[column].chars().count()).filter(|&width| width <= 44).max().unwrap_or(0)
    };
    let (first, second) = (width(0), width(1));
    rows.iter().map(|[a, b, c]| format!("    {a:first$}   {b:second$}   {c}").trim_end().to_owned()).collect()
}

fn describe(terms: &Terms, sources: &Sources, system: &CubeRecord, cube_size: Option<&CubeSize>) -> Vec<String> {
    let (dag, show, show_long) = (&terms.dag, plain(terms, 60), plain(terms, 2000));
    let Op::Pack(shape) = dag.op(system.pack) else { unreachable!("a system has a pack") };
    let cube = shape.fill(dag.operands(system.pack));
    let size = |value: &Estimate| DryRun::describe(value);
    let row = |(axis, unknown): (usize, &Unknown)| {
        let side = cube_size.map_or(String::new(), |cube_size| format!("side {}", size(&cube_size.cube.sides[axis])));
        let origin = match unknown.role {
            Role::Declared => String::new(),
            Role::Witness => format!("witness: {}, for `{}`", show(unknown.value), sources.quote(unknown.span)),
            Role::Index => format!("counts up to the summand, {}", show(unknown.value)),
        };
        [format!("{} <= {} <= {}", show(unknown.lo), unknown.name, show(unknown.hi)), side, origin]
    };
    let mut lines = vec![format!("  {}", plural(system.unknowns.len(), "unknown"))];
    lines.extend(columns(&system.unknowns.iter().enumerate().map(row).collect::<Vec<_>>()));
    // A value may be written in terms of witnesses that were substituted away.
    let values: FxHashMap<TermId, TermId> = system.definitions.iter().copied().collect();
    let is_kept = |symbol: &TermId| system.unknowns.iter().any(|unknown| unknown.symbol == *symbol);
    let inputs = |term| values.get(&term).map_or_else(|| dag.operands(term), |&value| vec![value]);
    let symbols: Vec<TermId> = system.unknowns.iter().map(|unknown| unknown.symbol).collect();
    let used = Dag::walk(&symbols, &mut Default::default(), inputs).into_iter().filter(|term| !is_kept(term));
    let gone: Vec<String> =
        used.filter_map(|symbol| Some(format!("{} = {}", show(symbol), show(*values.get(&symbol)?)))).collect();
    lines.extend((!gone.is_empty()).then(|| format!("    where {}", gone.join(", "))));
    lines.push(format!("  {}", plural(system.equations.len(), "equation")));
    lines.extend(
        system
            .equations
            .iter()
            .map(|equation| format!("    {} = {}", show_long(equation.left), show_long(equation.right))),
    );
    let origin = if system.is_squared {
        "the sum of the squares of left - right"
    } else {
        "left - right, as claimed by `nonnegative`"
    };
    lines.push(format!("  P has {}: it is {origin}", plural(cube.monomials.len() + 1, "monomial")));
    let value = cube_size
        .filter(|_| dag.as_constant(cube.width).is_none())
        .map_or(String::new(), |cube_size| format!(", here {}", size(&cube_size.cube.width)));
    lines.push(format!(
        "  u = {} ({}){value}",
        show_long(cube.width),
        if shape.claims.width.is_some() { "claimed" } else { "inferred" }
    ));
    lines.extend(cube_size.map(|cube_size| format!("  W has {} bits", size(&cube_size.bits))));
    lines
}

pub fn explain(
    lowered: &Lowered,
    sources: &Sources,
    sizes: Option<&DryRun>,
    operations: usize,
    pure: bool,
) -> Explanation {
    let terms = &lowered.terms;
    let (mut counts, mut blocks, show) = (Vec::new(), Vec::new(), plain(terms, 1));
    for function in terms.functions() {
        let head = call_text(
            &function.name,
            &function.parameters.iter().map(|&parameter| show(parameter)).collect::<Vec<_>>(),
        );
        for count in lowered.counts_of(function) {
            let mut add = |lines: Vec<String>, (method, unknowns, monomials), bits: Option<&Estimate>| {
                let purpose = count.purpose.map_or(String::new(), |purpose| format!("{purpose}, for "));
                blocks.push(format!("{head}: {purpose}{}\n{}", sources.quote(count.source.span), lines.join("\n")));
                let bits = bits.and_then(Estimate::exact).filter(|bits| bits.bit_length() <= WRITTEN_BITS);
                let (name, w_bits) = (function.name.clone(), bits.map(ToString::to_string));
                counts.push(CountSummary { name, method, unknowns, monomials, w_bits });
            };
            let (cubes, cause) = match &count.made {
                Made::Cubes { cubes, cause } => (cubes, cause),
                Made::Layers(made) => {
                    let sizes = sizes.and_then(|sizes| sizes.table_sizes.get(&made.id)).map(Vec::as_slice);
                    let lines = layers::describe(terms, sources, made, sizes);
                    add(lines, (Method::Layers, made.axes.len(), 0), sizes.map(|sizes| &sizes[0]));
                    continue;
                }
            };
            for (index, system) in cubes.iter().enumerate() {
                let cube_size = sizes.and_then(|sizes| sizes.cube_sizes.get(&system.pack));
                let note = match index {
                    0 => {
                        cause.as_ref().map(|(why, span)| format!("  no layers, for `{}`: {why}", sources.quote(*span)))
                    }
                    _ => Some("  its points, to take off what was added to the summand to make it natural".into()),
                };
                let lines = note.into_iter().chain(describe(terms, sources, system, cube_size)).collect();
                let monomials = terms.dag.as_cube(system.pack).map_or(0, |cube| cube.monomials.len() + 1);
                add(lines, (Method::Cube, system.unknowns.len(), monomials), cube_size.map(|size| &size.bits));
            }
        }
    }
    let name = &terms.main().name;
    blocks.push(format!(
        "The {}term of {name} has {}.",
        if pure { "pure " } else { "" },
        plural(operations, "operation")
    ));
    Explanation { operations, counts, text: blocks.join("\n\n") }
}
