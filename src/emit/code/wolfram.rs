//! The Wolfram Language. `Quotient` and `Mod` floor as dio does; 0^0 is indeterminate, and `_` is a pattern.

use super::{Dialect, Form, Known, Procedure, Statement};
use crate::emit::naming::{ascii, is_listed};
use crate::number::{Domain, Prim};

pub struct Wolfram;

/// The short built-in names, and those that the emitted code uses.
const RESERVED: &str = "C D E I K N O Do Dt If Im In On Or Pi Re Up \
    Abort Abs Binomial BitAnd BitLength Count DigitCount Factorial FromDigits GCD Integer IntegerDigits IntegerExponent Max Min Mod Module Power PowerMod \
    Prime Print Quotient Return Sum Total While";

impl Dialect for Wolfram {
    const LANGUAGE: &'static str = "the Wolfram Language";
    const CALL_BRACKETS: [&'static str; 2] = ["[", "]"];

    fn form(prim: Prim, known: Known) -> Form {
        Form::Native(match prim {
            Prim::Pow if known.is_determinate => return Form::Infix("^"),
            Prim::Div | Prim::Exact => "Quotient",
            Prim::Mod => "Mod",
            Prim::Factorial => "Factorial",
            Prim::Binomial => "Binomial",
            Prim::Gcd => "GCD",
            Prim::Bitlen => "BitLength",
            Prim::Min => "Min",
            Prim::Max => "Max",
            Prim::Abs => "Abs",
            _ => return Form::Helper(prim.name()),
        })
    }

    /// A product can put `(*` or `*)` into a note, which would open or close a comment.
    fn comment(line: &str) -> String {
        format!("(* {} *)", line.replace("(*", "( *").replace("*)", "* )"))
    }

    fn helper(name: &str) -> (&'static str, &'static [&'static str]) {
        match name {
            "pow" => ("dioPow[a_, b_] := If[b == 0, 1, a^b];", &[]),
            "hw" => ("dioHw[n_] := DigitCount[n, 2, 1];", &[]),
            "nu2" => ("dioNu2[n_] := IntegerExponent[n, 2];", &[]),
            "monus" => ("dioMonus[a_, b_] := Max[a - b, 0];", &[]),
            "bitand" => (
                // Mathics3 has no BitAnd.
                "dioBitand[a_, b_] := Module[{k = BitLength[a + b] + 1}, FromDigits[IntegerDigits[a, 2, k]*IntegerDigits[b, 2, k], 2]];",
                &[],
            ),
            "isqrt" => (
                "dioIsqrt[n_] := Module[{r = 2^Quotient[BitLength[n] + 1, 2]},\n    While[r*r > n, r = Quotient[r + Quotient[n, r], 2]];\n    r];",
                &[],
            ),
            "powmod" => ("dioPowmod[a_, b_, m_] := Mod[If[b == 0, 1, PowerMod[a, b, Abs[m]]], m];", &[]),
            _ => ("dioPowdivmod[a_, b_, d_, m_] := Mod[Quotient[dioPowmod[a, b, d*m], d], m];", &["powmod"]),
        }
    }

    fn procedure(procedure: &Procedure) -> String {
        let patterns: Vec<String> = procedure.parameters.iter().map(|name| format!("{name}_Integer")).collect();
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
        format!("{text}    {}];", procedure.result)
    }

    fn is_reserved(name: &str) -> bool {
        is_listed(RESERVED, name)
    }

    /// Every built-in name begins with a capital, and there are thousands of them.
    fn may_be_reserved(name: &str) -> bool {
        Self::is_reserved(name)
            || (name.len() > 2
                && name.starts_with(char::is_uppercase)
                && !name[1..].chars().all(|c| c.is_ascii_digit()))
    }

    fn spell(name: &str) -> String {
        ascii(name).replace('_', "")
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
