//! Scopes: what each name stands for.

use super::ast::{Binder, Expr, ExprKind, ItemId, Module, Slot};
use super::editions::Edition;
use super::knowledge::Knowledge;
use super::parse::{Pair, Rule, too_deep};
use super::recurrences::Recursion;
use super::sources::one_line;
use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

/// A generated file can repeat one slip very many times.
const MOST_WARNINGS: usize = 100;

pub type Names = FxHashMap<String, ItemId>;

/// One spelling for `x_1`, `x_{1}` and `x₁`, and for the italic and variant letters that a PDF holds.
pub fn canonical_name(written: &str) -> String {
    let mut name = String::new();
    let mut in_subscript = false;
    for c in written.chars() {
        let is_subscript = ('₀'..='₉').contains(&c);
        if is_subscript && !in_subscript && !name.ends_with('_') {
            name.push('_');
        }
        in_subscript = is_subscript;
        name.push(if c == ',' { '_' } else { c });
    }
    name = name.replace(['{', '}', ' '], "");
    if name.is_ascii() {
        return name;
    }
    // A few letters decompose into signs, spaces or keywords. Such a name stays as it was written.
    let is_part = |c: &char| c.is_alphanumeric() || *c == '_' || unicode_normalization::char::is_combining_mark(*c);
    let normal: String = name.nfkc().filter(is_part).nfkc().collect();
    if parses_as_name(&normal) { normal } else { name }
}

fn parses_as_name(text: &str) -> bool {
    super::parse::parse(Rule::name, text, text, 0).is_ok_and(|name| name.as_str() == text)
}

/// Whether the text is exactly one name, in its canonical spelling.
pub fn is_name(text: &str) -> bool {
    parses_as_name(text) && canonical_name(text) == text
}

/// The state of resolving one item.
pub struct Resolver<'a> {
    pub module: &'a Module,
    pub visible: &'a Names,
    /// What a call means where nothing else has its name.
    pub library: &'a Names,
    pub text: &'a str,
    pub file: u32,
    pub edition: Edition,
    pub item_name: String,
    pub slots: Vec<String>,
    pub is_unknown: Vec<bool>,
    pub scope: Vec<Slot>,
    /// Every read of a variable, in order; a count finds its captures here.
    pub reads: Vec<Slot>,
    /// The parameters found so far, when free names are parameters.
    pub free: Option<Vec<Binder>>,
    pub warnings: Vec<Diagnostic>,
    pub knowledge: Knowledge,
    pub recursion: Recursion,
    pub depth: usize,
    pub count_depth: usize,
    pub in_condition: bool,
    /// Whether `/` and negative exponents make fractions here: in edition 2, and in a floor.
    pub has_fractions: bool,
    /// The roots and logarithms that have been read.
    pub radicals: usize,
    /// A product such as `2 n` that has been read, where a comma may be missing.
    pub spaced_product: Option<Span>,
}

impl<'a> Resolver<'a> {
    pub fn new(
        module: &'a Module,
        [visible, library]: [&'a Names; 2],
        text: &'a str,
        file: u32,
        edition: Edition,
    ) -> Self {
        Resolver {
            module,
            visible,
            library,
            text,
            file,
            edition,
            item_name: String::new(),
            slots: Vec::new(),
            is_unknown: Vec::new(),
            scope: Vec::new(),
            reads: Vec::new(),
            free: None,
            warnings: Vec::new(),
            knowledge: Knowledge::default(),
            recursion: Recursion::default(),
            depth: 0,
            count_depth: 0,
            in_condition: false,
            has_fractions: edition == Edition::Two,
            radicals: 0,
            spaced_product: None,
        }
    }

    /// pest lets a rule that ends in an optional part take the white space after it.
    pub fn span(&self, pair: &Pair) -> Span {
        let start = pair.as_span().start();
        Span { file: self.file, start: start as u32, end: (start + pair.as_str().trim_end().len()) as u32 }
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(warning);
        }
    }

    pub fn quote(&self, span: Span) -> String {
        one_line(&self.text[span.start as usize..span.end as usize])
    }

    pub fn nested<T>(&mut self, span: Span, resolve: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= limits::NESTING {
            return Err(too_deep(span));
        }
        self.depth += 1;
        let result = resolve(self);
        self.depth -= 1;
        result
    }

    pub fn lookup(&self, name: &str) -> Option<Slot> {
        let free = self.free.iter().flatten().map(|binder| binder.slot);
        self.scope.iter().rev().copied().chain(free).find(|&slot| self.slots[slot] == name)
    }

    /// A new slot, not yet in scope.
    pub fn allocate(&mut self, name: String, is_unknown: bool, span: Span) -> Result<Slot> {
        if self.scope.len() + self.free.as_ref().map_or(0, Vec::len) >= 2 * limits::UNKNOWNS {
            return Err(
                Diagnostic::limit(format!("more than {} variables are in scope", 2 * limits::UNKNOWNS)).at(span)
            );
        }
        self.slots.push(name);
        self.is_unknown.push(is_unknown);
        Ok(self.slots.len() - 1)
    }

    /// A name with no brackets after it.
    pub fn variable(&mut self, pair: &Pair) -> Result<Expr> {
        self.named(canonical_name(pair.as_str()), self.span(pair))
    }

    pub fn named(&mut self, name: String, span: Span) -> Result<Expr> {
        let slot = match self.lookup(&name) {
            Some(slot) => slot,
            None if self.visible.contains_key(&name) => return self.call_item(self.visible[&name], Vec::new(), span),
            None if self.free.is_some() && !self.is_product_with_unknown(&name) => {
                let slot = self.allocate(name, false, span)?;
                self.knowledge.assume_natural(slot);
                self.free.get_or_insert_default().push(Binder::natural(slot, span));
                slot
            }
            None => return Err(self.unknown_name(&name, span)),
        };
        self.reads.push(slot);
        Ok(Expr::new(ExprKind::Variable(slot), span))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// JSON holds canonical names, and has to be read back.
    #[test]
    fn the_canonical_form_of_every_name_is_a_name() {
        let written = ('\u{80}'..='\u{1ffff}').flat_map(|c| [c.to_string(), format!("x{c}")]).chain(["𝐦𝐨𝐝".into()]);
        let names: Vec<String> = written.filter(|name| parses_as_name(name)).collect();
        assert!(names.len() > 100_000);
        names.iter().for_each(|name| assert!(is_name(&canonical_name(name)), "{name}"));
    }
}
