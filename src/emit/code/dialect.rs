//! What a language has to supply.

use crate::emit::naming::ascii;
use crate::number::{Domain, Prim};
use num_bigint::BigInt;

/// A function that the emitted program defines for itself. Helpers are printed in the order of their names.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Helper {
    pub name: &'static str,
    pub code: &'static str,
    pub uses: &'static [&'static Helper],
}

pub const fn helper(name: &'static str, code: &'static str, uses: &'static [&'static Helper]) -> Helper {
    Helper { name, code, uses }
}

/// How an operation is written.
pub enum Spelling {
    /// As in every language: `+`, `-`, `*`, and G_r by its closed form.
    Common,
    Infix(&'static str),
    /// A function of the language.
    Native(&'static str),
    Helper(&'static Helper),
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

/// Who calls a procedure, and so what it may take its arguments to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Callers {
    /// Only the emitted code.
    Program,
    /// Anyone. It refuses what is not an integer.
    Anyone,
    /// It is a polynomial, which a system may call with symbols.
    Algebra,
}

pub struct Procedure {
    pub name: String,
    pub parameters: Vec<String>,
    pub callers: Callers,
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

/// The names that most systems share. `gcd` is left out, since they would take it of polynomials. The logarithm is that of
/// an odd number, so that it is no integer for rounding to miss.
pub fn usual_symbolic(prim: Prim) -> Option<&'static str> {
    Some(match prim {
        Prim::Div => "floor(#0/#1)",
        Prim::Mod => "(#0 - #1*floor(#0/#1))",
        Prim::Min => "min(#0, #1)",
        Prim::Max => "max(#0, #1)",
        Prim::Monus => "max(#0 - #1, 0)",
        Prim::Abs => "abs(#0)",
        Prim::Isqrt => "floor(sqrt(#0))",
        Prim::Bitlen => "floor(log(2*#0 + 1)/log(2))",
        Prim::Factorial => "factorial(#0)",
        Prim::Binomial => "binomial(#0, #1)",
        Prim::Gcd | Prim::Hw | Prim::Nu2 | Prim::Bitand => return None,
        Prim::Add | Prim::Sub | Prim::Mul | Prim::Neg | Prim::Pow | Prim::Exact | Prim::G(_) => return None,
    })
}

pub trait Dialect {
    const LANGUAGE: &'static str;
    /// `.dio` has no local variables, so its named terms are definitions of their own.
    const IS_SOURCE: bool = false;
    const CALL_BRACKETS: [&'static str; 2] = ["(", ")"];
    /// Whether a statement that goes on over several lines has to be in brackets.
    const BRACKETS_LONG_LINES: bool = false;
    /// `a^b mod m` and `(a^b // d) mod m`, without forming the power. `.dio` sees these by itself.
    const MODULAR_POWERS: Option<[&'static Helper; 2]>;

    /// Whether `/` on two plain numbers gives a floating-point one.
    const ROUNDS_QUOTIENTS: bool = false;
    /// Names that are not reserved, but that a system would not read as a symbol.
    const CONSTANTS: &'static [&'static str] = &[];
    /// Lets a polynomial take a symbol, but no number other than an integer.
    const ARGUMENT: Option<&'static Helper> = None;

    fn form(prim: Prim, known: Known) -> Spelling;
    /// How a system that holds symbols writes a built-in, with `#0` and `#1` for its operands. None if it has no safe way.
    fn symbolic(prim: Prim) -> Option<&'static str>;
    fn comment(line: &str) -> String;
    fn procedure(procedure: &Procedure) -> String;
    fn is_reserved(name: &str) -> bool;

    /// Whether the reserved names are only partly known. `--name` then goes before the inner functions' names too.
    const HAS_UNLISTED_NAMES: bool = false;
    /// Lines for the comment at the top.
    const ADVICE: &'static [&'static str] = &[];

    /// For a name that a package may have taken: another for the procedure, and the code that binds the name to it.
    fn alias(_name: &str) -> Option<(String, String)> {
        None
    }

    /// The same as `spell`, for a parameter.
    fn spell_parameter(name: &str) -> String {
        Self::spell(name)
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
