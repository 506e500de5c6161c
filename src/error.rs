//! Diagnostics as data: a kind, a message, a span and hints.

/// The class of an [`Error`](crate::Error).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value is undefined, such as a division by zero.
    Undefined,
    /// A check failed, or a claim (`u`, `nonnegative`, `means`) is broken.
    Refuted,
    /// The source or the call is wrong.
    Invalid,
    /// The job is over a limit.
    Limit,
    /// It was stopped by [`Progress::cancel`](crate::Progress::cancel).
    Cancelled,
}

/// A byte range of one source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// No user's file has this number, so a message never quotes the library as theirs.
    pub const LIBRARY_FILE: u32 = u32::MAX;
    /// For what stands in no source.
    pub const NOWHERE: Span = Span { file: Span::LIBRARY_FILE, start: 0, end: 0 };

    pub fn is_in_library(self) -> bool {
        self.file == Span::LIBRARY_FILE
    }

    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub kind: ErrorKind,
    pub message: String,
    pub span: Option<Span>,
    pub hints: Vec<String>,
}

pub type Result<T> = std::result::Result<T, Diagnostic>;

impl Diagnostic {
    fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Diagnostic { kind, message: message.into(), span: None, hints: Vec::new() }
    }

    pub fn undefined(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Undefined, message)
    }

    /// For a fraction where an integer belongs.
    pub fn fraction(numerator: &str, denominator: &str) -> Self {
        Self::undefined(format!("{numerator}/{denominator} is not an integer"))
            .hint("an integer belongs here; write `floor(...)` or `//` to round down")
    }

    pub fn refuted(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Refuted, message)
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the work was cancelled")
    }

    /// Gives the diagnostic a place, unless it has a more exact one.
    pub fn at(mut self, span: Span) -> Self {
        self.span.get_or_insert(span);
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    /// Notes the call that the fault lies in. Only the innermost few are kept.
    pub fn within(self, name: &str, arguments: &[String]) -> Self {
        if self.hints.len() >= 5 { self } else { self.hint(format!("in {}", call_text(name, arguments))) }
    }
}

/// Cuts the middle out of text that is too long for a message.
pub fn abridge(text: &str, most: usize) -> String {
    let length = text.chars().count();
    if length <= most {
        return text.to_owned();
    }
    let head: String = text.chars().take(most / 2).collect();
    let tail: String = text.chars().skip(length - most / 2).collect();
    format!("{head}...{tail}")
}

pub const NO_DIVISORS: &str = "0 has infinitely many divisors";
pub const EMPTY_SET: &str = "the set is empty, so it has no least or greatest value";
pub const NO_ROOT: &str = "a root of a negative number";
pub const NO_LOGARITHM: &str = "a logarithm needs a positive argument, and a base of at least 2";

/// For a condition after `for` that fails.
pub fn outside_domain(name: &str) -> String {
    format!("these arguments are outside the domain of `{name}`")
}

/// For an unknown with no bound.
pub fn unbounded(message: String, name: &str, span: Span) -> Diagnostic {
    Diagnostic::invalid(message).at(span).hint(format!(
        "a search with no bound has no term: write the bound here, as in `{name} <= n` or `1 <= {name} <= 2n`"
    ))
}

/// `1 point`, `2 points`.
pub fn plural(count: impl std::fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    let ending = match (count == "1", noun.ends_with('s')) {
        (true, _) => "",
        (false, true) => "es",
        (false, false) => "s",
    };
    format!("{count} {noun}{ending}")
}

/// `f(3, 4)`, or `f` with no arguments.
pub fn call_text(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}

/// For the Hamming weight of a W that a broken claim has made negative.
pub fn negative_w() -> Diagnostic {
    Diagnostic::undefined("W is negative, so it has no Hamming weight").hint("u is too small for this box")
}
