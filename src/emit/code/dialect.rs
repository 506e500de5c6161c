//! What a language has to supply.

use crate::emit::naming::ascii;
use crate::number::{Domain, Prim};
use num_bigint::BigInt;

/// How an operation is written.
pub enum Form {
    Infix(&'static str),
    /// A function of the language.
    Native(&'static str),
    /// One of [`Dialect::helper`].
    Helper(&'static str),
}

/// What is known of the operands, which decides whether the language's own operation has dio's meaning.
#[derive(Clone, Copy)]
pub struct Known {
    pub left_is_natural: bool,
    pub right_is_natural: bool,
    /// For a power: it is not 0^0.
    pub is_determinate: bool,
}

pub enum Statement {
    Assign(String, String),
    /// Fails with the message unless the value is in the domain.
    Require(String, Domain, String),
    /// Evaluates a call only for its errors.
    Discard(String),
    /// Returns the second if the first, an operand, equals 1 (`true`) or is negative (`false`).
    ReturnIf(String, bool, String),
}

pub struct Procedure {
    pub name: String,
    pub parameters: Vec<String>,
    pub statements: Vec<Statement>,
    pub result: String,
}

impl Procedure {
    pub fn locals(&self) -> Vec<&str> {
        self.statements
            .iter()
            .filter_map(|statement| if let Statement::Assign(name, _) = statement { Some(name.as_str()) } else { None })
            .collect()
    }
}

pub trait Dialect {
    const LANGUAGE: &'static str;
    /// `.dio` has no local variables, so its named terms are definitions of their own.
    const IS_SOURCE: bool = false;
    const CALL_BRACKETS: [&'static str; 2] = ["(", ")"];
    /// Whether a statement that goes on over several lines has to be in brackets.
    const BRACKETS_LONG_LINES: bool = false;

    fn form(prim: Prim, known: Known) -> Form;
    fn comment(line: &str) -> String;
    /// The definition of a helper, and the helpers that it uses.
    fn helper(name: &str) -> (&'static str, &'static [&'static str]);
    fn procedure(procedure: &Procedure) -> String;
    fn is_reserved(name: &str) -> bool;

    fn epilogue() -> &'static str {
        ""
    }

    /// The name in the letters that the language allows.
    fn spell(name: &str) -> String {
        ascii(name)
    }

    /// What to try when a name is taken or reserved, for 1, 2, ...
    fn variant(name: &str, number: usize) -> String {
        if number == 1 { format!("{name}_") } else { format!("{name}_{number}") }
    }

    /// Whether to avoid a name, where the reserved ones cannot all be listed.
    fn may_be_reserved(name: &str) -> bool {
        Self::is_reserved(name)
    }

    fn helper_name(name: &str) -> String {
        format!("dio_{name}")
    }

    fn number(value: &BigInt) -> String {
        value.to_string()
    }
}
