//! Random whole programs in the parameters n and m, biased to zero, negative and empty corners.

use fastrand::Rng;

/// A number of rounds for a random test, times `DIO_EFFORT`.
pub fn rounds(usual: u64) -> u64 {
    usual * std::env::var("DIO_EFFORT").map_or(1, |effort| effort.parse().expect("DIO_EFFORT is a whole number"))
}

/// A generated program with plain brackets for `‹` and `›`.
pub fn bracketed(source: &str) -> String {
    source.replace('‹', "(").replace('›', ")")
}

const PRELUDE: &str = "\
def half(a) = a // 2
def ratio(a, b) = a // b
def previous(a >= 1) = a - 1
def gap(a, b <= a) = a - b
def below(a) = count { z < a : 2 | z }
rel quotient(x, y, z) means z = x // y by { r is x mod y, s is y - 1 - r : x = y*z + r, r + s + 1 = y }
rel less(x, y) means x < y by { s is y - x - 1 : x + s + 1 = y }
rel small_root(x, y) means y = isqrt(x) by { s is x - y^2 : x = y^2 + s, s <= 2y, s mod 7 < 7 }
rel odd_multiple(x, y >= 1) means y | x, 2 !| x // y by { k is x // (2y), h is x // y : x = y*(2k + 1), quotient(x, y, h) }
";

/// What the programs with every form of the language may call too.
const DEFINITIONS: &str = "\
def same(a in Z) = a
def small(a in Z) = abs(a) < 2
def square(a) = exists { z <= a : z^2 = a }
def swing(0) = 2 def swing(1) = -1 def swing(k) = swing(k - 1) - 2*swing(k - 2)
def hanoi(k >= 1) = if k = 1 then 1 else 2*hanoi(k - 1) + 1
def lucas(0, c) = 2 def lucas(1, c) = 2 // c def lucas(k, c) = c*lucas(k - 1, c) - lucas(k - 2, c)
def forced(0) = 1 def forced(k) = 6 // (3 - k) - forced(k - 1)
";

pub struct Generator {
    random: Rng,
    variables: Vec<String>,
    /// Counts that may still be opened inside this program.
    nested: u32,
    /// Counts that have to be opened, each inside the last.
    owed: u32,
    /// Whether it uses every form of the language, and not only those of the first release.
    has_all_forms: bool,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator { random: Rng::with_seed(seed), variables: Vec::new(), nested: 1, owed: 0, has_all_forms: false }
    }

    /// For programs with counts this many deep.
    pub fn nesting(seed: u64, depth: u32) -> Generator {
        Generator { owed: depth - 1, ..Generator::new(seed) }
    }

    /// Their programs have no `edition`. Each divisor, exponent and lower bound that the editions may read in different
    /// ways is in `‹` and `›`, for the caller to make into brackets.
    pub fn with_all_forms(seed: u64) -> Generator {
        Generator { has_all_forms: true, ..Generator::nesting(seed, 1 + u32::from(seed.is_multiple_of(4))) }
    }

    fn further_expression(&mut self, depth: u32) -> String {
        let template = match self.random.u8(..100) {
            0..22 => {
                self.pick(&["(_/‹_›)", "(_/‹$›)", "(@*(@ + 1)/‹2›)", "(6*(1/‹@› + @/‹2›))", "(@/‹@›*@)", "((2*@)/‹2›)"])
            }
            22..34 => self.pick(&[
                "(2^‹_ + 0›)",
                "(4*2^‹@ - 1›)",
                "(@^‹@ - 1›)",
                "((-1)^‹_ + 0›)",
                "((@/‹2›)^‹@›)",
                "(3^‹n - @›)",
            ]),
            34..46 => self.pick(&["floor(_)", "ceil(_)", "floor(_/‹_›)", "ceil(@/‹@› + 1/‹2›)"]),
            46..58 => self.pick(&[
                "floor(sqrt(_))",
                "ceil(sqrt(_))",
                "floor((@ + @*sqrt(@))/‹$›)",
                "floor((@)^(1/3))",
                "binomial(‹@ - 1›, ‹@ - $›)",
                "ceil((@)^(@/‹2›))",
                "floor(log_2(_))",
                "ceil(log_3(@/‹@›))",
                "floor(@ - log(@)/log(@))",
                "floor(@/sqrt(@))",
            ]),
            58..76 => {
                let (condition, branches) = (self.condition(0), self.fill("then _ else _", depth));
                return format!("(if {condition} {branches})");
            }
            76..82 => return format!("[{}]", self.condition(depth.min(1))),
            82..92 => self.pick(&["fibonacci(_)", "swing(@)", "hanoi(@)", "lucas(@, $)", "lucas($, @)", "forced(@)"]),
            _ => self.pick(&[
                "small(_)",
                "tau(@)",
                "mu(@)",
                "lcm(@, @)",
                "bitxor(@, @)",
                "iroot(@, 3)",
                "ilog(@, 2)",
                "primepi(@)",
            ]),
        };
        self.fill(template, depth)
    }

    /// `form` is a binder with `#` for its set.
    fn further_binder(&mut self, form: &str) -> String {
        let (outer, name) = (self.variables.len(), format!("x{}", self.variables.len()));
        let range = self.pick(&[
            "# <= n",
            "# < @",
            "# = 1..@",
            "‹-1› <= # <= $",
            "‹@ - 2› <= # < 3",
            "# | @",
            "# <= @/‹2›",
            "# in Z",
        ]);
        let mut set = self.fill(range, 0).replace('#', &name);
        let mut conditions: Vec<String> =
            range.ends_with('Z').then(|| format!("{name}^2 <= {}", self.atom())).into_iter().collect();
        self.variables.push(name);
        if self.random.u8(..3) > 0 {
            conditions.push(self.condition(0));
        }
        set = format!("{{ {set} : {} }}", conditions.join(", "));
        let (head, tail) = form.split_once('#').unwrap();
        let tail = if tail == "?" { format!("({})", self.condition(0)) } else { self.fill(tail, 1) };
        self.variables.truncate(outer);
        format!("{head}{set} {tail}")
    }

    fn further_aggregate(&mut self) -> String {
        let form = self.pick(&[
            "min #",
            "max #",
            "min #(_)",
            "max #(_)",
            "12*sum #(@/‹@›)",
            "sum #(_)",
            "count #",
            "prod #(min(@, 2))",
            "lcm #(min(@, 4))",
            "2*prod #(1/‹min(@, 2)›)",
        ]);
        format!("({})", self.further_binder(form))
    }

    fn pick<'c>(&mut self, choices: &[&'c str]) -> &'c str {
        choices[self.random.usize(..choices.len())]
    }

    fn fixed(&mut self) -> String {
        self.pick(&[
            "0", "1", "2", "2", "3", "n", "n", "n", "m", "m", "(n + 1)", "(n - 1)", "(m - 2)", "(n - m)", "(-1)",
            "(-2)", "(2n)",
        ])
        .into()
    }

    fn atom(&mut self) -> String {
        if self.variables.is_empty() || self.random.u8(..3) == 0 {
            self.fixed()
        } else {
            self.random.choice(&self.variables).unwrap().clone()
        }
    }

    /// Fills each `_` with a smaller expression, each `@` with an atom, and each `$` with something fixed.
    fn fill(&mut self, template: &str, depth: u32) -> String {
        let part = |(place, c)| match c {
            '_' if template[..place].ends_with("log") => c.to_string(),
            '_' => self.expression(depth),
            '@' => self.atom(),
            '$' => self.fixed(),
            _ => c.to_string(),
        };
        template.char_indices().map(part).collect()
    }

    pub fn expression(&mut self, depth: u32) -> String {
        if depth == 0 || self.random.u8(..4) == 0 {
            return self.atom();
        }
        if self.has_all_forms && self.nested > 0 && self.random.u8(..12) == 0 {
            self.nested -= 1;
            return self.further_aggregate();
        }
        if self.has_all_forms && self.random.bool() {
            return self.further_expression(depth - 1);
        }
        let template = match self.random.u8(..100) {
            0..40 => self.pick(&["(_ + _)", "(_ - _)", "(_ - _)", "(_ * _)", "(-_)", "(_^2)", "(@^3)", "(@ - @)"]),
            40..58 => self.pick(&["(_ // _)", "(_ mod _)", "(_ // $)", "(_ mod $)", "floor(@/@)"]),
            58..72 => self.pick(&["(2^_)", "($^@)", "(@^@)", "(2^($ - @))", "((-1)^_)", "(0^_)", "(2^(@*@))", "(@^$)"]),
            72..84 => self.pick(&["monus(_, _)", "min(_, _)", "max(_, _)", "abs(_)", "gcd(_, @)"]),
            84..91 => self.pick(&["nu2(_)", "bitlen(_)", "isqrt(_)", "binomial(_, 2)"]),
            91..94 => self.pick(&["hw(@)", "bitand(@, @)", "(@!)", "binomial(@, @)", "G(1, @, @)", "G(0, $, @)"]),
            94..99 => self.pick(&["half(_)", "ratio(@, @)", "previous(_)", "gap(@, @)"]),
            _ if self.nested == 0 => "@",
            _ if self.random.bool() => "below(@)",
            _ => {
                self.nested -= 1;
                return format!("({})", self.aggregate(0));
            }
        };
        // A plain fraction as an exponent is refused when the source is read.
        self.fill(&if self.has_all_forms { template.replace("^_", "^(_ + 0)") } else { template.to_owned() }, depth - 1)
    }

    fn condition(&mut self, depth: u32) -> String {
        match if self.has_all_forms { self.random.u8(..12) } else { u8::MAX } {
            0 | 1 if self.nested > 0 => {
                self.nested -= 1;
                let form = self.pick(&["exists #", "forall #?", "forall #?", "not exists #"]);
                return self.further_binder(form);
            }
            2 => {
                let template = self.pick(&[
                    "isprime(@)",
                    "small(@ - 1)",
                    "not square(@)",
                    "@ <= sqrt(@)",
                    "@ < @/‹2›",
                    "@ = 1..@",
                ]);
                return self.fill(template, 0);
            }
            _ => {}
        }
        match self.random.u8(..if depth == 0 { 15 } else { 21 }) {
            0..8 => {
                let template = format!("_ {} _", self.pick(&["=", "=", "!=", "<", "<=", ">", ">=", "=="]));
                let depth = self.random.u32(1..=2).min(depth + 1);
                self.fill(&template, depth)
            }
            8..13 => {
                let template = self.pick(&[
                    "_ | _",
                    "@ | _",
                    "@ !| _",
                    "_ = _ (mod @)",
                    "_ != @ (mod @)",
                    "@ < @ <= _",
                    "@ | @ | @",
                ]);
                self.fill(template, 1)
            }
            13..15 => {
                let relation = self.pick(&[
                    "quotient(@, @, @)",
                    "less(@, @)",
                    "less(@ - @, @)",
                    "odd_multiple(@, @)",
                    "small_root(@, @)",
                ]);
                // `_` in a relation's name is no placeholder.
                relation.split('@').map(str::to_owned).reduce(|text, rest| text + &self.atom() + &rest).unwrap()
            }
            15..17 => format!("not ({})", self.condition(depth - 1)),
            17..20 => format!("({} or {})", self.condition(depth - 1), self.condition(depth - 1)),
            _ => format!("({} and {})", self.condition(depth - 1), self.condition(depth - 1)),
        }
    }

    fn aggregate(&mut self, depth: u32) -> String {
        let outer = self.variables.len();
        let (mut unknowns, mut conditions, mut options) = (Vec::new(), Vec::new(), String::new());
        let has_side = self.random.u8(..10) == 0;
        if has_side {
            options = format!(" with t = {}", self.fixed());
        }
        // Deep down, one unknown each leaves `direct` quick.
        for _ in 0..[1, 1, 1, 2, 2, 3][self.random.usize(..if outer + self.owed as usize > 1 { 4 } else { 6 })] {
            let name = format!("x{}", self.variables.len());
            let range = self.pick(&[
                "# < $",
                "# <= n",
                "# <= n",
                "# <= 3",
                "1 <= # <= n",
                "@ <= # <= n",
                "@ < # < 4",
                "# <= _",
                "# <= @",
                "#",
            ]);
            if range == "#" && !has_side {
                let bounding = self.pick(&[
                    "# + @ = $",
                    "#^2 + @ = n + 2",
                    "2*# + m <= n + 3",
                    "2^# <= n + @",
                    "# = @ * @",
                    "# | n + 1",
                ]);
                conditions.push(self.fill(bounding, 0).replace('#', &name));
            }
            unknowns.push(self.fill(range, 1).replace('#', &name));
            self.variables.push(name);
        }
        for _ in 0..[0, 1, 1, 1, 1, 2][self.random.usize(..6)] {
            conditions.push(self.condition(depth));
        }
        let mut inner = (self.owed > 0).then(|| {
            self.owed -= 1;
            format!("({})", self.aggregate(0))
        });
        if let Some(inner) = inner.take_if(|_| self.random.u8(..4) > 0) {
            let template = self.pick(&["# = @", "# <= @", "# != @", "@ < #", "2 | #", "# + @ > 1", "# mod 3 = @"]);
            conditions.push(self.fill(template, 0).replace('#', &inner));
        }
        let set = format!("{{ {} : {} }}", unknowns.join(", "), conditions.join(", "));
        let text = match self.random.u8(..4) {
            _ if inner.is_some() => format!("sum {set} ({} - {}){options}", inner.unwrap_or_default(), self.atom()),
            0 => format!("sum {set} ({}){options}", self.expression(depth.max(1))),
            _ => format!("count {set}{options}"),
        };
        self.variables.truncate(outer);
        text
    }

    /// The source, and its arguments.
    pub fn program(&mut self) -> (String, String) {
        let (least, depth) = (u32::from(self.random.u8(..4) == 0), self.random.u32(..=2));
        let body = match if self.has_all_forms { self.random.u8(..8) } else { u8::MAX } {
            0 | 1 => self.further_aggregate(),
            2 => self.further_expression(2),
            3 => {
                let form = self.pick(&[
                    "x^2 + x*y + y^2 <= $",
                    "x^2 + 2y^2 = n + x",
                    "abs(x) + abs(y - 1) < $",
                    "x*y = n + 1",
                    "x = y - $, y^2 < n",
                ]);
                self.variables = vec!["x".into(), "y".into()];
                format!("sum {{ x, y in Z : {}, {} }} (x + 2)", self.fill(form, 0), self.condition(0))
            }
            _ => self.aggregate(depth),
        };
        let source =
            format!("{PRELUDE}{}def f(n >= {least}, m) = {body}", if self.has_all_forms { DEFINITIONS } else { "" });
        (source, format!("n={least},{} m={}", self.random.u32(1..=4), self.random.u32(..=3)))
    }
}
