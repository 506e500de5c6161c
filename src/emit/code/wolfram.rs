//! The Wolfram Language. `Quotient` and `Mod` floor as dio does; 0^0 is indeterminate, and `_` is a pattern.

use super::dialect::{Callers, Dialect, Helper, Known, Procedure, Spelling, Statement, helper};
use crate::emit::naming::{WordList, ascii};
use crate::number::{Domain, Prim};

pub struct Wolfram;

static RESERVED: WordList = WordList::new(include_str!("../reserved/wolfram.txt"));

impl Dialect for Wolfram {
    const LANGUAGE: &'static str = "the Wolfram Language";
    const ARGUMENT: Option<&'static Helper> = Some(&ARGUMENT);
    const CALL_BRACKETS: [&'static str; 2] = ["[", "]"];
    const MODULAR_POWERS: Option<[&'static Helper; 2]> = Some([&POWMOD, &POWDIVMOD]);

    fn form(prim: Prim, known: Known) -> Spelling {
        match prim {
            Prim::Add | Prim::Sub | Prim::Mul | Prim::Neg | Prim::G(_) => Spelling::Common,
            Prim::Pow if known.is_determinate => Spelling::Infix("^"),
            Prim::Div | Prim::Exact => Spelling::Native("Quotient"),
            Prim::Mod => Spelling::Native("Mod"),
            Prim::Factorial => Spelling::Native("Factorial"),
            Prim::Binomial => Spelling::Native("Binomial"),
            Prim::Gcd => Spelling::Native("GCD"),
            Prim::Bitlen => Spelling::Native("BitLength"),
            Prim::Min => Spelling::Native("Min"),
            Prim::Max => Spelling::Native("Max"),
            Prim::Abs => Spelling::Native("Abs"),
            Prim::Pow => Spelling::Helper(&POW),
            Prim::Nu2 => Spelling::Helper(&NU2),
            Prim::Hw => Spelling::Helper(&HW),
            Prim::Bitand => Spelling::Helper(&BITAND),
            Prim::Isqrt => Spelling::Helper(&ISQRT),
            Prim::Monus => Spelling::Helper(&MONUS),
        }
    }

    fn symbolic(prim: Prim) -> Option<&'static str> {
        let own = [
            (Prim::Div, "Floor[#0/#1]"),
            (Prim::Mod, "Mod[#0, #1]"),
            (Prim::Min, "Min[#0, #1]"),
            (Prim::Max, "Max[#0, #1]"),
            (Prim::Monus, "Max[#0 - #1, 0]"),
            (Prim::Abs, "Abs[#0]"),
            (Prim::Isqrt, "Floor[Sqrt[#0]]"),
            (Prim::Bitlen, "BitLength[#0]"),
            (Prim::Factorial, "Factorial[#0]"),
            (Prim::Binomial, "Binomial[#0, #1]"),
            (Prim::Gcd, "GCD[#0, #1]"),
            (Prim::Hw, "DigitCount[#0, 2, 1]"),
            (Prim::Nu2, "IntegerExponent[#0, 2]"),
            (Prim::Bitand, "BitAnd[#0, #1]"),
        ];
        own.into_iter().find_map(|(own, text)| (own == prim).then_some(text))
    }

    /// A product can put `(*` or `*)` into a note, which would open or close a comment.
    fn comment(line: &str) -> String {
        format!("(* {} *)", line.replace("(*", "( *").replace("*)", "* )"))
    }

    fn procedure(procedure: &Procedure) -> String {
        let test = if procedure.callers == Callers::Algebra { "?dioArgument" } else { "Integer" };
        let patterns: Vec<String> = procedure.parameters.iter().map(|name| format!("{name}_{test}")).collect();
        let locals: Vec<String> = procedure.locals().chunks(12).map(|chunk| chunk.join(", ")).collect();
        let mut text =
            format!("{}[{}] := Module[{{{}}},\n", procedure.name, patterns.join(", "), locals.join(",\n        "));
        let fail = |test: String, message| format!("    If[{test}, Print[\"{message}\"]; Abort[]];\n");
        for statement in &procedure.statements {
            text += &match statement {
                Statement::Assign(name, value) => format!("    {name} = {value};\n"),
                Statement::Require(value, Domain::NonZero, message) => fail(format!("{value} == 0"), message),
                Statement::Require(value, Domain::AtLeast(least), message) => {
                    fail(format!("{value} < {least}"), message)
                }
                Statement::Discard(value) => format!("    {value};\n"),
                Statement::ReturnIf(operand, is_one, value) => {
                    format!("    If[{operand} {}, Return[{value}]];\n", if *is_one { "== 1" } else { "< 0" })
                }
            };
        }
        text += &format!("    {}];", procedure.result);
        if procedure.callers == Callers::Anyone && !procedure.parameters.is_empty() {
            let refusal = "(Print[\"an argument is not an integer\"]; Abort[]);";
            text += &format!("\n{}[___, dioX_?NumericQ /; !IntegerQ[dioX], ___] := {refusal}", procedure.name);
        }
        text
    }

    fn is_reserved(name: &str) -> bool {
        RESERVED.has(name)
    }

    /// Every built-in name begins with a capital, and each version brings more.
    fn may_be_reserved(name: &str) -> bool {
        Self::is_reserved(name)
            || (name.len() > 2
                && name.starts_with(char::is_uppercase)
                && !name[1..].chars().all(|c| c.is_ascii_digit()))
    }

    fn spell(name: &str) -> String {
        ascii(name).replace('_', "")
    }

    /// Without its `_`, `x1_0` would read as x10.
    fn spell_parameter(name: &str) -> String {
        let joined = |name: String, part: &str| {
            let are_digits =
                name.ends_with(|c: char| c.is_ascii_digit()) && part.starts_with(|c: char| c.is_ascii_digit());
            name + if are_digits { "s" } else { "" } + part
        };
        ascii(name).split('_').fold(String::new(), joined)
    }

    fn variant(name: &str, number: usize) -> String {
        let name = name[..1].to_lowercase() + &name[1..];
        if number == 1 { format!("{name}0") } else { format!("{name}v{number}") }
    }

    fn helper_name(name: &str) -> String {
        let mut letters = name.chars();
        format!(
            "dio{}{}",
            letters.next().map_or(String::new(), |first| first.to_uppercase().to_string()),
            letters.as_str()
        )
    }
}

const POW: Helper = helper("pow", "dioPow[a_, b_] := If[b === 0, 1, a^b];", &[]);
const ARGUMENT: Helper = helper("argument", "dioArgument[x_] := IntegerQ[x] || !NumericQ[x];", &[]);

const HW: Helper = helper("hw", "dioHw[n_] := DigitCount[n, 2, 1];", &[]);

const NU2: Helper = helper("nu2", "dioNu2[n_] := IntegerExponent[n, 2];", &[]);

const MONUS: Helper = helper("monus", "dioMonus[a_, b_] := Max[a - b, 0];", &[]);

/// Mathics3 has no BitAnd, and goes by digits.
const BITAND: Helper = helper(
    "bitand",
    "dioBitand[a_, b_] := Module[{c = BitAnd[a, b], k = BitLength[a + b] + 1},\n    If[IntegerQ[c], c, Total[IntegerDigits[a, 2, k]*IntegerDigits[b, 2, k]*2^Range[k - 1, 0, -1]]]];",
    &[],
);

const ISQRT: Helper = helper(
    "isqrt",
    "dioIsqrt[n_] := Module[{r = 2^Quotient[BitLength[n] + 1, 2]},\n    While[r*r > n, r = Quotient[r + Quotient[n, r], 2]];\n    r];",
    &[],
);

const POWMOD: Helper = helper("powmod", "dioPowmod[a_, b_, m_] := Mod[If[b == 0, 1, PowerMod[a, b, Abs[m]]], m];", &[]);

const POWDIVMOD: Helper =
    helper("powdivmod", "dioPowdivmod[a_, b_, d_, m_] := Mod[Quotient[dioPowmod[a, b, d*m], d], m];", &[&POWMOD]);
