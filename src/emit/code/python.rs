//! Python 3.8 and later. Nothing in it changes under Sage's preparser, and Sage's integers may be arguments.

use super::dialect::{Callers, Dialect, Helper, Known, Procedure, Spelling, Statement, helper, usual_symbolic};
use crate::emit::naming::{WordList, ascii};
use crate::number::{Domain, Prim};
use num_bigint::BigInt;

pub struct Python;

/// The keywords, and the names that the emitted code or Sage's preparser relies on.
static RESERVED: WordList = WordList::new(
    "False None True and as assert async await break class continue def del elif else except finally for from \
    global if import in is lambda nonlocal not or pass raise return try while with yield \
    abs bin int math max min pow print ValueError Integer isinstance",
);

impl Dialect for Python {
    const LANGUAGE: &'static str = "Python";
    const BRACKETS_LONG_LINES: bool = true;
    const ROUNDS_QUOTIENTS: bool = true;
    const CONSTANTS: &'static [&'static str] = &[
        "E",
        "I",
        "N",
        "O",
        "Q",
        "S",
        "pi",
        "oo",
        "zoo",
        "nan",
        "true",
        "false",
        "beta",
        "gamma",
        "zeta",
        "Catalan",
        "EulerGamma",
        "GoldenRatio",
    ];
    const ARGUMENT: Option<&'static Helper> = Some(&ARGUMENT);
    const MODULAR_POWERS: Option<[&'static Helper; 2]> = Some([&POWMOD, &POWDIVMOD]);

    fn form(prim: Prim, _: Known) -> Spelling {
        match prim {
            Prim::Add | Prim::Sub | Prim::Mul | Prim::Neg | Prim::G(_) => Spelling::Common,
            Prim::Div | Prim::Exact => Spelling::Infix(" // "),
            Prim::Mod => Spelling::Infix(" % "),
            Prim::Pow => Spelling::Infix("**"),
            Prim::Bitand => Spelling::Infix(" & "),
            Prim::Min | Prim::Max | Prim::Abs => Spelling::Native(prim.name()),
            Prim::Factorial => Spelling::Helper(&FACTORIAL),
            Prim::Binomial => Spelling::Helper(&BINOMIAL),
            Prim::Gcd => Spelling::Helper(&GCD),
            Prim::Nu2 => Spelling::Helper(&NU2),
            Prim::Hw => Spelling::Helper(&HW),
            Prim::Bitlen => Spelling::Helper(&BITLEN),
            Prim::Isqrt => Spelling::Helper(&ISQRT),
            Prim::Monus => Spelling::Helper(&MONUS),
        }
    }

    fn symbolic(prim: Prim) -> Option<&'static str> {
        // SymPy and Sage have different names for `max`, and the same `abs`.
        let own = [
            (Prim::Min, "((#0 + #1 - abs(#0 - #1))/2)"),
            (Prim::Max, "((#0 + #1 + abs(#0 - #1))/2)"),
            (Prim::Monus, "((#0 - #1 + abs(#0 - #1))/2)"),
        ];
        own.into_iter().find_map(|(own, text)| (own == prim).then_some(text)).or(usual_symbolic(prim))
    }

    fn comment(line: &str) -> String {
        format!("# {line}")
    }

    fn procedure(procedure: &Procedure) -> String {
        let parameters: Vec<String> = procedure.parameters.iter().map(|name| format!("{name}: int")).collect();
        let mut text = format!("def {}({}) -> int:\n", procedure.name, parameters.join(", "));
        let fail = |test: String, message: &str| format!("    if {test}:\n        raise ValueError(\"{message}\")\n");
        for name in procedure.parameters.iter().filter(|_| procedure.callers == Callers::Algebra) {
            text += &format!("    {name} = dio_argument({name})\n");
        }
        for name in procedure.parameters.iter().filter(|_| procedure.callers == Callers::Anyone) {
            text += &fail(format!("{name} != int({name})"), &format!("{} is not an integer", ascii(name)));
            text += &format!("    {name} = int({name})\n");
        }
        for statement in &procedure.statements {
            text += &match statement {
                Statement::Assign(name, value) => format!("    {name} = {value}\n"),
                Statement::Require(value, Domain::NonZero, message) => fail(format!("{value} == 0"), message),
                Statement::Require(value, Domain::AtLeast(least), message) => {
                    fail(format!("{value} < {least}"), message)
                }
                Statement::Discard(value) => format!("    {value}\n"),
                Statement::ReturnIf(operand, is_one, value) => {
                    format!("    if {operand} {}:\n        return {value}\n", if *is_one { "== 1" } else { "< 0" })
                }
            };
        }
        format!("{text}    return {}", procedure.result)
    }

    fn is_reserved(name: &str) -> bool {
        RESERVED.has(name)
    }

    fn spell(name: &str) -> String {
        let is_allowed = |c: char| {
            c.is_ascii() || matches!(c, 'α'..='ω' | 'Α'..='Ω') || (c.is_alphabetic() && ('À'..='ſ').contains(&c))
        };
        if name.chars().all(is_allowed) { name.to_owned() } else { ascii(name) }
    }

    /// Python refuses a decimal literal of over 4,300 digits.
    fn number(value: &BigInt) -> String {
        if value.bits() > 14_000 { format!("{value:#x}") } else { value.to_string() }
    }
}

const MATH: Helper = helper("math", "import math", &[]);

const BINOMIAL: Helper =
    helper("binomial", "def dio_binomial(a: int, b: int) -> int:\n    return math.comb(a, b)", &[&MATH]);

const FACTORIAL: Helper =
    helper("factorial", "def dio_factorial(n: int) -> int:\n    return math.factorial(n)", &[&MATH]);

const GCD: Helper = helper("gcd", "def dio_gcd(a: int, b: int) -> int:\n    return math.gcd(a, b)", &[&MATH]);

const ISQRT: Helper = helper("isqrt", "def dio_isqrt(n: int) -> int:\n    return math.isqrt(n)", &[&MATH]);

const HW: Helper = helper("hw", "def dio_hw(n: int) -> int:\n    return bin(n).count(\"1\")", &[]);

const BITLEN: Helper = helper("bitlen", "def dio_bitlen(n: int) -> int:\n    return int(n).bit_length()", &[]);

const NU2: Helper = helper("nu2", "def dio_nu2(n: int) -> int:\n    return int(n & -n).bit_length() - 1", &[]);

const MONUS: Helper = helper("monus", "def dio_monus(a: int, b: int) -> int:\n    return max(a - b, 0)", &[]);

const POWMOD: Helper =
    helper("powmod", "def dio_powmod(a: int, b: int, m: int) -> int:\n    return pow(int(a), int(b), int(m))", &[]);

const POWDIVMOD: Helper = helper(
    "powdivmod",
    "def dio_powdivmod(a: int, b: int, d: int, m: int) -> int:\n    return (dio_powmod(a, b, d*m) // d) % m",
    &[&POWMOD],
);
const ARGUMENT: Helper = helper(
    "argument",
    "def dio_argument(x: int) -> int:
    # A symbol stays as it is.
    import numbers
    if not isinstance(x, numbers.Number):
        return x
    if x != int(x):
        raise ValueError(\"an argument is not an integer\")
    return int(x)",
    &[],
);
