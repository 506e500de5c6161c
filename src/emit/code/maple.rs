//! Maple, in the subset that means the same in Giac's Maple mode.
//!
//! `iquo` and `irem` round differently in the two for negative operands, infix `mod` can be rebound, and Giac leaves
//! 0^0 undefined. So each is used only where the operands are known to be safe, and a helper serves elsewhere.

use super::dialect::{Callers, Dialect, Helper, Known, Procedure, Spelling, Statement, helper, usual_symbolic};
use crate::emit::naming::WordList;
use crate::number::{Domain, Prim};

pub struct Maple;

/// The exports of the packages NumberTheory and numtheory.
static PACKAGE_EXPORTS: WordList = WordList::new(
    "AreCoprime CalkinWilfSequence CarmichaelLambda ChineseRemainder ContinuedFraction ContinuedFractionPolynomial \
     CyclotomicPolynomial Divisors FactorNormEuclidean HomogeneousDiophantine ImaginaryUnit InhomogeneousDiophantine \
     IntegralBasis InverseTotient IsCyclotomicPolynomial IsMersenne IsSquareFree IthFermat IthMersenne JacobiSymbol \
     JordanTotient KroneckerSymbol Landau LargestNthPower LegendreSymbol Mobius Moebius ModularLog ModularRoot \
     ModularSquareRoot MultiplicativeOrder NearestLatticePoint NextSafePrime NumberOfIrreduciblePolynomials \
     NumberOfPrimeFactors Omega PrimeCounting PrimeFactors PrimitiveRoot PseudoPrimitiveRoot QuadraticResidue Radical \
     RepeatingDecimal RootsOfUnity SimplestRational SumOfDivisors SumOfSquares ThueSolve Totient GIgcd B F J L M \
     bigomega cfrac cfracpol factorEQ factorset fermat imagunit integral_basis invcfrac invphi iscyclotomic issqrfree \
     ithrational jacobi kronecker lambda mcombine mersenne migcdex minkowski mipolys mlog mobius mroot msqrt mu nearestp \
     nthconver nthdenom nthnumer nthpow pdexpand phi pprimroot primroot quadres rootsunity safeprime sigma sq2factor \
     sum2sqr tau thue varphi",
);

impl Dialect for Maple {
    const LANGUAGE: &'static str = "Maple";
    const HAS_UNLISTED_NAMES: bool = true;
    const MODULAR_POWERS: Option<[&'static Helper; 2]> = Some([&POWMOD, &POWDIVMOD]);

    fn form(prim: Prim, known: Known) -> Spelling {
        let are_natural = known.left_is_natural && known.right_is_natural;
        match prim {
            Prim::Add | Prim::Sub | Prim::Mul | Prim::Neg | Prim::G(_) => Spelling::Common,
            Prim::Exact => Spelling::Native("iquo"),
            Prim::Div if are_natural => Spelling::Native("iquo"),
            Prim::Mod if are_natural => Spelling::Native("irem"),
            Prim::Pow if known.is_determinate => Spelling::Infix("^"),
            Prim::Gcd => Spelling::Native("igcd"),
            Prim::Factorial | Prim::Binomial | Prim::Min | Prim::Max | Prim::Abs => Spelling::Native(prim.name()),
            Prim::Div => Spelling::Helper(&DIV),
            Prim::Mod => Spelling::Helper(&MOD),
            Prim::Pow => Spelling::Helper(&POW),
            Prim::Nu2 => Spelling::Helper(&NU2),
            Prim::Hw => Spelling::Helper(&HW),
            Prim::Bitlen => Spelling::Helper(&BITLEN),
            Prim::Bitand => Spelling::Helper(&BITAND),
            Prim::Isqrt => Spelling::Helper(&ISQRT),
            Prim::Monus => Spelling::Helper(&MONUS),
        }
    }

    fn symbolic(prim: Prim) -> Option<&'static str> {
        usual_symbolic(prim)
    }

    fn comment(line: &str) -> String {
        format!("# {line}")
    }

    fn procedure(procedure: &Procedure) -> String {
        let mut text = format!("{} := proc({})\n", procedure.name, procedure.parameters.join(", "));
        let locals: Vec<String> = procedure.locals().chunks(12).map(|chunk| chunk.join(", ")).collect();
        if !locals.is_empty() {
            text += &format!("    local {};\n", locals.join(",\n        "));
        }
        // Giac's `type` does not test, and its `whattype` does.
        for name in procedure.parameters.iter().filter(|_| procedure.callers == Callers::Anyone) {
            text += &format!("    if whattype({name}) <> integer then error \"{name} is not an integer\"; end if;\n");
        }
        for statement in &procedure.statements {
            text += &match statement {
                Statement::Assign(name, value) => format!("    {name} := {value};\n"),
                Statement::Require(value, Domain::NonZero, message) => {
                    format!("    if {value} = 0 then error \"{message}\"; end if;\n")
                }
                Statement::Require(value, Domain::AtLeast(least), message) => {
                    format!("    if {value} < {least} then error \"{message}\"; end if;\n")
                }
                Statement::Discard(value) => format!("    {value};\n"),
                Statement::ReturnIf(operand, is_one, value) => {
                    format!("    if {operand} {} then return {value}; end if;\n", if *is_one { "= 1" } else { "< 0" })
                }
            };
        }
        format!("{text}    return {};\nend proc:", procedure.result)
    }

    /// `with` binds these names to a package's protected exports, so only `:-name` still reaches the global one. Giac
    /// reads `:-` otherwise, and is told from Maple by how it rounds.
    fn alias(name: &str) -> Option<(String, String)> {
        let other = format!("dio_def_{name}");
        let binding = format!(
            "# After with(NumberTheory) or with(numtheory), `{name}` is the package's, and this one is `:-{name}`.\n\
             if iquo(-1, 2) = 0 then parse(\":-{name} := eval({other}):\", statement); else assign('{name}', {other}); end if:"
        );
        PACKAGE_EXPORTS.has(name).then_some((other, binding))
    }

    fn is_reserved(name: &str) -> bool {
        static RESERVED: WordList = WordList::new(include_str!("../reserved/maple.txt"));
        RESERVED.has(name)
    }
}

const MOD: Helper = helper(
    "mod",
    "# The remainder of floor division, which has the sign of b.
dio_mod := proc(a, b)
    local r;
    r := irem(abs(a), abs(b));
    if a < 0 and r > 0 then r := abs(b) - r; end if;
    if b < 0 and r > 0 then r := r + b; end if;
    return r;
end proc:",
    &[],
);

const DIV: Helper = helper("div", "dio_div := proc(a, b) iquo(a - dio_mod(a, b), b); end proc:", &[&MOD]);

const POW: Helper = helper("pow", "dio_pow := proc(a, b) if b = 0 then return 1; end if; a^b; end proc:", &[]);

const MONUS: Helper = helper("monus", "dio_monus := proc(a, b) max(a - b, 0); end proc:", &[]);

const POWMOD: Helper = helper(
    "powmod",
    "# a^b mod m, by repeated squaring.
dio_powmod := proc(a, b, m)
    local r, s, k;
    r := dio_mod(1, m); s := dio_mod(a, m); k := b;
    while k > 0 do
        if irem(k, 2) = 1 then r := dio_mod(r*s, m); end if;
        k := iquo(k, 2);
        s := dio_mod(s*s, m);
    end do;
    return r;
end proc:",
    &[&MOD],
);

const POWDIVMOD: Helper = helper(
    "powdivmod",
    "dio_powdivmod := proc(a, b, d, m) dio_mod(dio_div(dio_powmod(a, b, d*m), d), m); end proc:",
    &[&DIV, &POWMOD],
);

const BITLEN: Helper = helper(
    "bitlen",
    "# The number of binary digits of n.
dio_bitlen := proc(n)
    local k, r, m;
    k := 1; r := 0; m := n;
    while 2^(2*k) <= m do k := 2*k; end do;
    while k >= 1 do
        if 2^k <= m then m := iquo(m, 2^k); r := r + k; end if;
        k := iquo(k, 2);
    end do;
    return r + m;
end proc:",
    &[],
);

const ONES: Helper = helper(
    "ones",
    "# The number of ones of n, which has at most k binary digits.
dio_ones := proc(n, k)
    local h, r, m;
    if n = 0 then return 0; end if;
    if n = 2^k - 1 then return k; end if;
    if k > 16 then
        h := iquo(k, 2);
        return dio_ones(irem(n, 2^h), h) + dio_ones(iquo(n, 2^h), k - h);
    end if;
    r := 0; m := n;
    while m > 0 do r := r + irem(m, 2); m := iquo(m, 2); end do;
    return r;
end proc:",
    &[],
);

const HW: Helper = helper("hw", "dio_hw := proc(n) dio_ones(n, dio_bitlen(n)); end proc:", &[&BITLEN, &ONES]);

const NU2: Helper = helper("nu2", "dio_nu2 := proc(n) dio_bitlen(igcd(n, 2^dio_bitlen(n))) - 1; end proc:", &[&BITLEN]);

const BITAND: Helper = helper(
    "bitand",
    "# The bitwise and. Giac has `bitand`, which Maple leaves as it is.
# Without `bits`, Maple would keep only as many as Bits:-Settings says.
dio_bitand := proc(a, b)
    if bitand(3, 5) = 1 then return bitand(a, b); end if;
    return Bits[And](a, b, 'bits' = dio_bitlen(a + b) + 1);
end proc:",
    &[&BITLEN],
);

const ISQRT: Helper = helper(
    "isqrt",
    "# The floor of the square root, by Newton's method.
dio_isqrt := proc(n)
    local r;
    r := 2^iquo(dio_bitlen(n) + 1, 2);
    while r*r > n do r := iquo(r + iquo(n, r), 2); end do;
    return r;
end proc:",
    &[&BITLEN],
);
