//! Reads a JSON term. docs/json.md has the schema.

use super::{Claims, Cube, Dag, Factor, Function, Guard, Monomial, Range, Shape, TermId, Terms};
use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use crate::memory;
use crate::number::{Domain, Prim, decimal};
use crate::syntax::is_name;
use serde_json::Value;
use std::sync::Arc;

pub const FORMAT: &str = "dio-term";
pub const VERSION: u64 = 1;
/// What each byte of the text takes once it is parsed.
const TEXT_BYTES: u64 = 40;

fn document(text: &str) -> Result<Value> {
    memory::admit(text.len() as u64 * TEXT_BYTES, memory::headroom().bytes)?;
    let document: Value =
        serde_json::from_str(text).map_err(|error| Diagnostic::invalid(format!("this is not a JSON term: {error}")))?;
    if document["format"] != FORMAT {
        return Err(Diagnostic::invalid(format!("this JSON has no \"format\": \"{FORMAT}\"")));
    }
    if document["version"] != VERSION {
        let message = format!(
            "this JSON term has version {}, and this dio reads version {VERSION}",
            crate::error::abridge(&document["version"].to_string(), 20)
        );
        return Err(Diagnostic::invalid(message).hint("use a newer dio"));
    }
    Ok(document)
}

fn malformed() -> Diagnostic {
    Diagnostic::invalid("this JSON term does not follow the schema of its version")
}

/// The term without its claims, which [`read_claims`] reads.
pub fn read(text: &str) -> Result<Terms> {
    terms_of(&document(text)?).ok_or_else(malformed)
}

pub fn has_claims(text: &str) -> Result<bool> {
    Ok(document(text)?["claims"].as_array().is_some_and(|claims| !claims.is_empty()))
}

/// The claims of a term, as W nodes on another graph that has its parameters.
pub fn read_claims(text: &str, dag: &mut Dag, parameters: &[TermId]) -> Result<Vec<TermId>> {
    let document = document(text)?;
    if document["claims"].is_null() {
        return Ok(Vec::new());
    }
    nodes_of(&document, dag, parameters).and_then(|nodes| claims_of(&document, dag, &nodes)).ok_or_else(malformed)
}

fn name(value: &Value) -> Option<String> {
    value.as_str().filter(|name| is_name(name)).map(str::to_owned)
}

fn pick(terms: &[TermId], index: &Value) -> Option<TermId> {
    terms.get(usize::try_from(index.as_u64()?).ok()?).copied()
}

fn list<T>(value: &Value, entry: impl FnMut(&Value) -> Option<T>) -> Option<Vec<T>> {
    value.as_array()?.iter().map(entry).collect()
}

fn nodes_of(document: &Value, dag: &mut Dag, parameters: &[TermId]) -> Option<Vec<TermId>> {
    let mut nodes = Vec::new();
    for node in document["nodes"].as_array()? {
        nodes.push(match node["op"].as_str()? {
            "const" => dag.constant(decimal(node["value"].as_str().filter(|digits| digits.len() <= limits::DIGITS)?)?),
            "param" => pick(parameters, &node["index"])?,
            op => {
                let degree = node["r"].as_u64().filter(|&r| r <= u64::from(limits::DEGREE)).map(|r| Prim::G(r as u32));
                let prim = if op == "G" { degree } else { Prim::ALL.into_iter().find(|prim| prim.name() == op) }?;
                let operands: Vec<TermId> =
                    node["args"].as_array()?.iter().map(|index| pick(&nodes, index)).collect::<Option<_>>()?;
                (operands.len() == prim.arity()).then(|| dag.apply(prim, &operands))?
            }
        });
    }
    Some(nodes)
}

fn claims_of(document: &Value, dag: &mut Dag, nodes: &[TermId]) -> Option<Vec<TermId>> {
    let claim = |claim: &Value| {
        let names = list(&claim["box"], |axis| name(&axis["name"]))
            .filter(|names| (1..=limits::UNKNOWNS).contains(&names.len()))?;
        let factor = |factor: &Value| {
            Some(Factor {
                axis: factor["axis"].as_u64().filter(|&axis| axis < names.len() as u64)? as usize,
                degree: factor["degree"].as_u64().filter(|&degree| degree <= u64::from(limits::DEGREE))? as u32,
                base: pick(nodes, &factor["base"])?,
            })
        };
        let monomial = |monomial: &Value| {
            Some(Monomial {
                coefficient: pick(nodes, &monomial["coefficient"])?,
                factors: list(&monomial["factors"], factor)?,
            })
        };
        let cube = Cube {
            width: pick(nodes, &claim["u"])?,
            sides: list(&claim["box"], |axis| pick(nodes, &axis["side"]))?,
            origins: list(&claim["box"], |axis| pick(nodes, &axis["origin"]))?,
            free: pick(nodes, &claim["free"])?,
            monomials: list(&claim["monomials"], monomial)?,
        };
        let [width, nonnegative] =
            ["below", "nonnegative"].map(|key| Some(claim[key].as_bool()?.then_some(Span::NOWHERE)));
        let claims = Claims { width: width?, nonnegative: nonnegative? };
        Some(
            dag.pack(Arc::new(Shape { layout: cube.map(|_| ()), names, claims, span: Span::NOWHERE }), &cube.entries()),
        )
    };
    if document["claims"].is_null() { Some(Vec::new()) } else { list(&document["claims"], claim) }
}

fn terms_of(document: &Value) -> Option<Terms> {
    let mut dag = Dag::default();
    let parameters = list(&document["parameters"], |value| Some(dag.variable(&name(value)?, 0, Range::NATURAL)))?;
    let nodes = nodes_of(document, &mut dag, &parameters)?;
    claims_of(document, &mut dag, &nodes)?;
    let guard = |requirement: &Value| {
        let domain = match requirement["test"].as_str()? {
            "nonzero" => Domain::NonZero,
            "at_least" => Domain::AtLeast(requirement["bound"].as_i64().filter(|&bound| bound >= 0)?),
            _ => return None,
        };
        Some(Guard::within(pick(&nodes, &requirement["node"])?, domain, String::new(), Span::NOWHERE))
    };
    let guards = document["requires"].as_array()?.iter().map(guard).collect::<Option<_>>()?;
    let function = Function {
        id: 0,
        name: name(&document["name"])?,
        parameters,
        guards,
        body: pick(&nodes, &document["root"])?,
        claims: Vec::new(),
        layers: Vec::new(),
    };
    Some(Terms::new(dag, vec![function]))
}
