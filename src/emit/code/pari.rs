//! PARI/GP. Its `\` and `%` are Euclidean, which is the floor only for a positive divisor.

use super::dialect::{Callers, Dialect, Helper, Known, Procedure, Spelling, Statement, helper, usual_symbolic};
use crate::emit::naming::WordList;
use crate::number::{Domain, Prim};

pub struct Pari;

impl Dialect for Pari {
    const LANGUAGE: &'static str = "PARI/GP";
    // Setting the limit here would end the script that reads this file.
    const ADVICE: &'static [&'static str] =
        &["If the stack overflows, start gp with `-D parisizemax=2G`, or enter `default(parisizemax, 2^31)` first."];
    const MODULAR_POWERS: Option<[&'static Helper; 2]> = Some([&POWMOD, &POWDIVMOD]);

    fn form(prim: Prim, known: Known) -> Spelling {
        match prim {
            Prim::Add | Prim::Sub | Prim::Mul | Prim::Neg | Prim::G(_) => Spelling::Common,
            Prim::Exact => Spelling::Infix(" \\ "),
            Prim::Div if known.right_is_natural => Spelling::Infix(" \\ "),
            Prim::Mod if known.right_is_natural => Spelling::Infix(" % "),
            Prim::Pow => Spelling::Infix("^"),
            Prim::Hw => Spelling::Native("hammingweight"),
            Prim::Isqrt => Spelling::Native("sqrtint"),
            Prim::Gcd | Prim::Bitand | Prim::Min | Prim::Max | Prim::Abs => Spelling::Native(prim.name()),
            Prim::Div => Spelling::Helper(&DIV),
            Prim::Mod => Spelling::Helper(&MOD),
            Prim::Factorial => Spelling::Helper(&FACTORIAL),
            Prim::Binomial => Spelling::Helper(&BINOMIAL),
            Prim::Nu2 => Spelling::Helper(&NU2),
            Prim::Bitlen => Spelling::Helper(&BITLEN),
            Prim::Monus => Spelling::Helper(&MONUS),
        }
    }

    fn symbolic(prim: Prim) -> Option<&'static str> {
        let own = [
            (Prim::Isqrt, "sqrtint(#0)"),
            (Prim::Bitlen, "exponent(2*#0 + 1)"),
            (Prim::Factorial, "(#0!)"),
            (Prim::Gcd, "gcd(#0, #1)"),
            (Prim::Hw, "hammingweight(#0)"),
            (Prim::Nu2, "valuation(#0, 2)"),
            (Prim::Bitand, "bitand(#0, #1)"),
        ];
        own.into_iter().find_map(|(own, text)| (own == prim).then_some(text)).or(usual_symbolic(prim))
    }

    fn comment(line: &str) -> String {
        format!("\\\\ {line}")
    }

    fn procedure(procedure: &Procedure) -> String {
        let mut text = format!("{}({}) =\n{{\n", procedure.name, procedure.parameters.join(", "));
        let locals: Vec<String> = procedure.locals().chunks(12).map(|chunk| chunk.join(", ")).collect();
        if !locals.is_empty() {
            text += &format!("    my({});\n", locals.join(",\n        "));
        }
        for name in procedure.parameters.iter().filter(|_| procedure.callers == Callers::Anyone) {
            text += &format!("    if(type({name}) != \"t_INT\", error(\"{name} is not an integer\"));\n");
        }
        for statement in &procedure.statements {
            text += &match statement {
                Statement::Assign(name, value) => format!("    {name} = {value};\n"),
                Statement::Require(value, Domain::NonZero, message) => {
                    format!("    if({value} == 0, error(\"{message}\"));\n")
                }
                Statement::Require(value, Domain::AtLeast(least), message) => {
                    format!("    if({value} < {least}, error(\"{message}\"));\n")
                }
                Statement::Discard(value) => format!("    {value};\n"),
                Statement::ReturnIf(operand, is_one, value) => {
                    format!("    if({operand} {}, return({value}));\n", if *is_one { "== 1" } else { "< 0" })
                }
            };
        }
        format!("{text}    {};\n}}", procedure.result)
    }

    fn is_reserved(name: &str) -> bool {
        static RESERVED: WordList = WordList::new(include_str!("../reserved/pari.txt"));
        RESERVED.has(name)
    }
}

const DIV: Helper = helper("div", "dio_div(a, b) = if(b < 0, (-a) \\ (-b), a \\ b);", &[]);

const MOD: Helper = helper("mod", "dio_mod(a, b) = a - b*dio_div(a, b);", &[&DIV]);

const POWMOD: Helper = helper("powmod", "dio_powmod(a, b, m) = dio_mod(lift(Mod(a, abs(m))^b), m);", &[&MOD]);

const POWDIVMOD: Helper =
    helper("powdivmod", "dio_powdivmod(a, b, d, m) = dio_mod(dio_div(dio_powmod(a, b, d*m), d), m);", &[&POWMOD]);

const MONUS: Helper = helper("monus", "dio_monus(a, b) = max(a - b, 0);", &[]);

const NU2: Helper = helper("nu2", "dio_nu2(n) = valuation(n, 2);", &[]);

const BITLEN: Helper = helper("bitlen", "dio_bitlen(n) = if(n, exponent(n) + 1, 0);", &[]);

const BINOMIAL: Helper = helper("binomial", "dio_binomial(a, b) = if(b > a, 0, binomial(a, min(b, a - b)));", &[]);

const FACTORIAL: Helper = helper("factorial", "dio_factorial(n) = n!;", &[]);
