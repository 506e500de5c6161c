//! What a wrong name was probably meant to be.

use super::ast::{Binder, Slot};
use super::calls::SPECIAL;
use super::items::LIBRARY_NAMES;
use super::names::Resolver;
use crate::error::{Diagnostic, ErrorKind, Span};
use crate::number::Prim;

/// Our name for a function, and those of other systems in lower case.
const SYNONYMS: [(&str, &str); 21] = [
    ("isprime", "is_prime primeq prime_q ispseudoprime"),
    ("issquarefree", "is_squarefree squarefreeq issqrfree squarefree"),
    ("prime", "nth_prime nthprime ithprime"),
    ("primepi", "pi π prime_pi"),
    ("nextprime", "next_prime"),
    ("tau", "numdiv d τ number_of_divisors divisor_count sigma_0 sigma0"),
    ("sigma", "σ divisorsigma divisor_sigma sigma_1 sumdiv"),
    ("phi", "eulerphi euler_phi totient φ"),
    ("mu", "moebius mobius möbius moebiusmu μ"),
    ("omega", "primenu ω"),
    ("bigomega", "primeomega"),
    ("fibonacci", "fib f"),
    ("bitxor", "xor"),
    ("iroot", "sqrtnint integer_nthroot cbrt root"),
    ("ilog", "logint integer_log"),
    ("valuation", "integerexponent multiplicity ord"),
    ("nu2", "ν2 ν_2 nu_2 v2 v_2"),
    ("hw", "hammingweight popcount wt"),
    ("isqrt", "sqrtint"),
    ("binomial", "comb choose binom"),
    ("gcd", "igcd"),
];

const TRANSCENDENTAL: &str = "sin cos tan cot exp sinh cosh tanh arcsin arccos arctan gamma zeta";

/// The candidate that `name` is most likely a slip for.
pub fn closest<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    let lower = name.to_lowercase();
    let near = candidates.into_iter().filter(|candidate| candidate.len().max(name.len()) < 64);
    let scored = near.map(|candidate| (strsim::damerau_levenshtein(&lower, &candidate.to_lowercase()), candidate));
    scored.filter(|&(distance, _)| distance <= (name.chars().count() + 1) / 3).min().map(|(_, candidate)| candidate)
}

impl Resolver<'_> {
    /// `xy` as the variables x and y, if it splits into several that `find` knows.
    fn factors(name: &str, find: impl Fn(&str) -> Option<Slot>) -> Option<Vec<Slot>> {
        let (mut rest, mut factors) = (name, Vec::new());
        while !rest.is_empty() && name.len() < 32 {
            let mut ends = (1..=rest.len()).rev().filter(|&end| rest.is_char_boundary(end) && end < name.len());
            let (end, slot) = ends.find_map(|end| Some((end, find(&rest[..end])?)))?;
            rest = &rest[end..];
            factors.push(slot);
        }
        Some(factors).filter(|factors| factors.len() > 1)
    }

    fn product_of(&self, factors: &[Slot]) -> String {
        factors.iter().map(|&slot| self.slots[slot].as_str()).collect::<Vec<_>>().join("*")
    }

    pub fn is_product_with_unknown(&self, name: &str) -> bool {
        Self::factors(name, |part| self.lookup(part))
            .is_some_and(|factors| factors.iter().any(|&slot| self.is_unknown[slot]))
    }

    /// A free name is a parameter, whatever it looks like.
    pub fn warn_of_products(&mut self, parameters: &[Binder]) {
        for parameter in parameters {
            let (name, find) =
                (self.slots[parameter.slot].clone(), |part: &str| self.slots.iter().position(|slot| slot == part));
            let letters: Vec<String> = name.chars().map(String::from).collect();
            let is_pair = letters.len() == 2
                && name.chars().all(char::is_alphabetic)
                && letters.iter().any(|letter| find(letter).is_some());
            if let Some(product) = Self::factors(&name, find)
                .map(|factors| self.product_of(&factors))
                .or(is_pair.then(|| letters.join("*")))
            {
                let warning = Diagnostic::invalid(format!("`{name}` is read as one parameter")).at(parameter.span);
                self.warn(warning.hint(format!("write `{product}` for a product")));
            }
        }
    }

    pub fn unknown_name(&self, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::invalid(format!("unknown name `{}`", crate::error::abridge(name, 60))).at(span);
        let variables = self.scope.iter().map(|&slot| self.slots[slot].as_str());
        let functions = Prim::functions().map(|prim| prim.name()).chain(SPECIAL).chain(LIBRARY_NAMES);
        let known = variables
            .chain(self.visible.keys().map(String::as_str))
            .chain(functions.clone().filter(|name| name.len() > 1));
        let (lower, is_called) = (name.to_lowercase(), self.text[span.end as usize..].trim_start().starts_with('('));
        let is_among = |words: &str| words.split(' ').any(|word| word == lower);
        let synonym = SYNONYMS.iter().find(|(_, others)| is_called && is_among(others)).map(|&(ours, _)| ours);
        error.hint(if name == self.item_name {
            "a definition can use itself only in a recurrence, as in `a(n - 1)`".to_owned()
        } else if self.slots.iter().zip(&self.is_unknown).any(|(slot, &is_unknown)| is_unknown && slot == name) {
            format!("the unknown `{name}` ends with its count, and a summand ends at its first closing bracket")
        } else if let Some(ours) =
            synonym.filter(|_| name != "f").or((name == "Ω" || name == "Omega").then_some("bigomega"))
        {
            format!("dio's name for it is `{ours}`")
        } else if is_among(TRANSCENDENTAL) || (!is_called && is_among("pi π")) {
            "there are only integers and fractions here, and in a floor one root or logarithm; cos(Pi*n) is `(-1)^n`"
                .to_owned()
        } else if lower == "round" {
            "write `floor(e + 1/2)`".to_owned()
        } else if is_called
            && name.len() == 7
            && name.strip_prefix('A').is_some_and(|digits| digits.parse::<u32>().is_ok())
        {
            format!("dio does not know the OEIS's sequences by number: define `{name}(n) = ...` on a line above")
        } else if let Some(factors) = Self::factors(name, |part| self.lookup(part)) {
            format!("write `{}` for a product", self.product_of(&factors))
        } else if functions.into_iter().any(|function| function == name) {
            format!("`{name}` is a function: write `{name}(...)`")
        } else if is_among("count sum prod product add mul") {
            "write `count { x < n : condition }`, `sum { k = 1..n } (summand)` or `prod { k = 1..n } (factor)`"
                .to_owned()
        } else if is_among("if then else") {
            "write `if condition then a else b`".to_owned()
        } else if is_among("infinity inf oo") {
            "a search with no bound has no term: write one, as in `k = 1..n`".to_owned()
        } else if name.contains(['Â', 'Ã', 'â', 'Î', 'Ï']) {
            "the file may mix UTF-8 with another encoding: save all of it as UTF-8".to_owned()
        } else if let Some(candidate) = closest(name, known) {
            format!("did you mean `{candidate}`?")
        } else {
            "a name is a parameter, an unknown declared before it, or an item defined above".to_owned()
        })
    }
}

/// What may stand between two names in a formula.
const CONNECTING_WORDS: &str =
    "def rel use means by is with mod not and or if then else in for count sum prod lcm min max exists forall edition";

/// Whether the line has three words in a row, or begins as a sentence does.
fn is_prose(line: &str) -> bool {
    let is_word = |word: &&str| {
        word.chars().all(char::is_alphabetic) && !CONNECTING_WORDS.split(' ').any(|own| word.eq_ignore_ascii_case(own))
    };
    let words: Vec<&str> = line.split_whitespace().map(|word| word.trim_end_matches('.')).collect();
    let is_capitalised = |word: &str| word.len() > 2 && word.starts_with(char::is_uppercase);
    words.windows(3).any(|run| run.iter().all(is_word) && run.iter().any(|word| word.chars().count() > 1))
        || matches!(words[..], [first, second, _, ..] if is_capitalised(first) && is_word(&second)
            && (is_word(&first) || second == "of"))
}

/// The error, or a better one if it stands in a line of prose.
pub fn minding_prose(error: Diagnostic, text: &str, file: u32) -> Diagnostic {
    let Some(span) = error.span.filter(|span| span.file == file && error.kind == ErrorKind::Invalid) else {
        return error;
    };
    let start = text[..span.start as usize].rfind('\n').map_or(0, |end| end + 1);
    if !text[start..].split(['\n', '#']).next().is_some_and(is_prose) {
        return error;
    }
    Diagnostic::invalid("this is prose, and dio reads formulas")
        .at(span)
        .hint("the number of divisors of n is `a(n) = count { d | n }`, and the least prime above n is `a(n) = min { n < p <= 2n + 2 : p prime }`")
        .hint("a comment begins with `#`")
}

/// For `a(n + 1) = ...`, and for an equation between several values of a sequence.
pub fn unsolved_recurrence(name: &str, span: Span) -> Diagnostic {
    Diagnostic::invalid(format!("a rule for `{name}` has to begin `{name}(n) =`")).at(span).hint(format!(
        "solve it for the last value, and call its index n: `{name}(n + 1) = 2*{name}(n)` is `{name}(n) = 2*{name}(n - 1)`"
    ))
}
