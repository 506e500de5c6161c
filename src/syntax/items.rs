//! Files and their items: `def`, `rel` and `use`.

use super::ast::{Body, Item, ItemId, Module};
use super::decode::decode;
use super::definitions::{is_first_value, name_of};
use super::editions::Edition;
use super::hints::{minding_prose, unsolved_recurrence};
use super::marks::{Marked, mark};
use super::names::{Names, Resolver, canonical_name};
use super::pairs::plain_expression;
use super::parse::{Pair, Rule, first_word, parse, survey};
use super::sources::Sources;
use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use rustc_hash::FxHashMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// The items of src/std/library.dio.
pub const LIBRARY_NAMES: [&str; 19] = [
    "isprime",
    "issquarefree",
    "primepi",
    "prime",
    "nextprime",
    "tau",
    "sigma",
    "phi",
    "omega",
    "bigomega",
    "mu",
    "fibonacci",
    "gbinomial",
    "lcm",
    "bitor",
    "bitxor",
    "iroot",
    "ilog",
    "valuation",
];

pub enum Input<'a> {
    File(&'a Path),
    /// The contents of a file, with a name for messages.
    Stream(&'a str, &'a mut (dyn Read + Send)),
    /// Items, or one expression whose free names are its parameters.
    Inline(&'a str),
}

/// Turns a JSON term into source text.
pub type Translate = fn(&str) -> Result<String>;

#[derive(Default)]
struct Loader {
    translate: Option<Translate>,
    module: Module,
    sources: Sources,
    warnings: Vec<Diagnostic>,
    /// That of the next file to be read, unless it says otherwise.
    edition: Edition,
    /// Empty until a source may need it.
    library: Names,
    /// What each file defines or imports; nothing while it is being read.
    files: FxHashMap<PathBuf, Option<Names>>,
}

/// Reads a program. The sources come back on failure too, to render the error.
pub fn load(input: Input, edition: Edition, translate: Translate) -> (Sources, Result<(Module, Vec<Diagnostic>)>) {
    let mut loader = Loader { translate: Some(translate), edition, ..Loader::default() };
    let outcome = match input {
        Input::File(path) => loader.file(path),
        Input::Stream(name, reader) => {
            read(reader, name).and_then(|text| loader.text(name, text, Path::new(""), false))
        }
        Input::Inline(text) => {
            read(text.as_bytes(), "-e").and_then(|text| loader.text("<text>", text, Path::new(""), true))
        }
    };
    (loader.sources, outcome.map(|_| (loader.module, loader.warnings)))
}

/// The built-ins' terms and relations, from src/std.
pub fn standard_library() -> &'static Module {
    static LIBRARY: OnceLock<Module> = OnceLock::new();
    LIBRARY.get_or_init(|| {
        let text = concat!(
            include_str!("../std/terms.dio"),
            include_str!("../std/relations.dio"),
            include_str!("../std/short.dio")
        );
        let mut loader = Loader::default();
        let items = mark(text, Span::LIBRARY_FILE, Edition::One)
            .and_then(|marked| loader.items(text, &marked, Span::LIBRARY_FILE, Path::new("")));
        items.expect("the library is tested");
        loader.module
    })
}

/// Whether the text names a function of the library, or has an adjective that stands for one.
fn may_call_library(text: &str) -> bool {
    let is_wanted = |word: &str| {
        let word = canonical_name(word.trim_start_matches(|c: char| c.is_ascii_digit()));
        LIBRARY_NAMES.contains(&word.as_str()) || ["primes", "squarefree"].contains(&word.as_str())
    };
    text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word.len() > 1 && is_wanted(word))
}

fn read(reader: impl Read, name: &str) -> Result<String> {
    let mut bytes = Vec::new();
    reader.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|error| unreadable(name, &error))?;
    if bytes.len() > limits::FILE_BYTES {
        return Err(Diagnostic::limit(format!("{name} is larger than {} MiB", limits::FILE_BYTES >> 20)));
    }
    decode(&bytes, name)
}

fn unreadable(name: &str, error: &std::io::Error) -> Diagnostic {
    match error.kind() {
        std::io::ErrorKind::NotFound => Diagnostic::invalid(format!("there is no file {name}")),
        _ => Diagnostic::invalid(format!("cannot read {name}: {error}")),
    }
}

impl Loader {
    fn file(&mut self, path: &Path) -> Result<Names> {
        let name = path.display().to_string();
        let file = std::fs::File::open(path).map_err(|error| unreadable(&name, &error))?;
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        match self.files.get(&identity) {
            Some(Some(names)) => return Ok(names.clone()),
            Some(None) => {
                return Err(Diagnostic::invalid(format!("this `use` is circular: {name} is still being read"))
                    .hint("move what both files need into a third one"));
            }
            None if self.sources.len() >= limits::FILES => {
                return Err(Diagnostic::limit(format!("the program has more than {} files", limits::FILES)));
            }
            None => self.files.insert(identity.clone(), None),
        };
        self.sources.paths.push(identity.clone());
        let names = self.text(&name, read(file, &name)?, path.parent().unwrap_or(Path::new("")), false)?;
        self.files.insert(identity, Some(names.clone()));
        Ok(names)
    }

    fn text(&mut self, name: &str, text: String, folder: &Path, may_be_expression: bool) -> Result<Names> {
        let is_json = text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
        let edition = std::mem::take(&mut self.edition);
        if let Some(translate) = self.translate.filter(|_| is_json) {
            let warnings = self.warnings.len();
            let names = self.text(name, translate(&text)?, folder, false)?;
            self.warnings.truncate(warnings);
            self.module.items.last_mut().expect("a JSON term becomes a definition").json = Some(text.into());
            return Ok(names);
        }
        let file = self.sources.add(name, text.clone());
        self.source(name, &text, file, edition, folder, may_be_expression)
            .map_err(|error| minding_prose(error, &text, file))
    }

    fn source(
        &mut self,
        name: &str,
        text: &str,
        file: u32,
        edition: Edition,
        folder: &Path,
        may_be_expression: bool,
    ) -> Result<Names> {
        survey(text, file)?;
        let marked = mark(text, file, edition)?;
        if first_word(&marked.text).is_empty() {
            return Err(Diagnostic::invalid(format!("{name} is empty"))
                .hint("write a definition, such as `tau(n) = count { d | n }`"));
        }
        if self.library.is_empty() && may_call_library(&marked.text) {
            self.read_library()?;
        }
        if marked.has_items {
            return self.items(text, &marked, file, folder);
        }
        let names = Names::default();
        let mut resolver = Resolver::new(&self.module, [&names, &self.library], text, file, marked.edition);
        let formula =
            parse(Rule::formula, &marked.text, text, file)?.into_inner().next().expect("a formula has conditions");
        let span = resolver.span(&formula);
        if !may_be_expression || plain_expression(&formula).is_none() {
            return Err(no_definition(&resolver, &formula, span));
        }
        resolver.free = Some(Vec::new());
        let body = Body::Def(resolver.expression(formula)?);
        let parameters = resolver.free.take().unwrap_or_default();
        resolver.warn_of_products(&parameters);
        self.warnings.append(&mut resolver.warnings);
        let item = Item { name: "f".into(), ..resolver.finish(span, parameters, body) };
        self.add(item, resolver.radicals > 0)?;
        Ok(names)
    }

    /// The term of a root or a logarithm calls the library, which has to come before the item.
    fn add(&mut self, item: Item, has_radicals: bool) -> Result<ItemId> {
        if has_radicals && self.library.is_empty() {
            self.read_library()?;
        }
        self.module.items.push(item);
        Ok(self.module.items.len() - 1)
    }

    fn read_library(&mut self) -> Result<()> {
        let (text, first) = (include_str!("../std/library.dio"), self.module.items.len());
        let file = self.sources.add("<library>", text.to_owned());
        self.library = self.items(text, &mark(text, file, Edition::Two)?, file, Path::new(""))?;
        self.module.items[first..].iter_mut().for_each(|item| item.is_library = true);
        Ok(())
    }

    fn import(&mut self, path: &Pair, span: Span, folder: &Path) -> Result<Names> {
        let path = folder.join(path.as_str().trim_matches(['"', '“', '”']).replace('\\', "/"));
        self.file(&path).map_err(|error| match error.span {
            None if error.hints.is_empty() => error.at(span).hint("the path is relative to the file that uses it"),
            _ => error.at(span),
        })
    }

    fn items(&mut self, text: &str, marked: &Marked, file: u32, folder: &Path) -> Result<Names> {
        let pairs: Vec<Pair> = parse(Rule::file, &marked.text, text, file)?
            .into_inner()
            .filter(|pair| pair.as_rule() != Rule::EOI)
            .collect();
        let (mut names, mut rest) = (Names::default(), pairs.as_slice());
        while let Some(pair) = rest.first() {
            let subject = name_of(pair).unwrap_or_else(|| pair.clone().into_inner().nth(1).expect("`use` has a path"));
            let span = Span { file, start: subject.as_span().start() as u32, end: subject.as_span().end() as u32 };
            let clauses = rest.split_off(..clauses_of_one_item(rest)).expect("they are among the rest");
            let mut defined: Vec<(String, ItemId)> = if pair.as_rule() == Rule::import {
                self.import(&subject, span, folder)?.into_iter().collect()
            } else {
                let mut resolver = Resolver::new(&self.module, [&names, &self.library], text, file, marked.edition);
                let lacks_def = |clause: &&Pair| clause.as_rule() == Rule::def && !clause.as_str().starts_with("def");
                if let Some(clause) = clauses.iter().find(lacks_def).filter(|_| marked.edition == Edition::One) {
                    let error =
                        Diagnostic::invalid("this definition has no `def`, and others have").at(resolver.span(clause));
                    return Err(error.hint("write `def` before it, or begin the source with `edition 2`"));
                }
                resolver.item_name = canonical_name(subject.as_str());
                let item = resolver.item(clauses, span)?;
                self.warnings.extend(resolver.warnings.into_iter().take(1000usize.saturating_sub(self.warnings.len())));
                vec![(item.name.clone(), self.add(item, resolver.radicals > 0)?)]
            };
            defined.sort();
            for (name, id) in defined {
                if *names.entry(name.clone()).or_insert(id) != id {
                    return Err(Diagnostic::invalid(format!("`{name}` is defined twice"))
                        .at(span)
                        .hint("rename one of them"));
                }
            }
        }
        Ok(names)
    }
}

/// How many of the first items are one rule and its first values, in any order.
fn clauses_of_one_item(items: &[Pair]) -> usize {
    let (name, mut rules) = (
        |item: &Pair| name_of(item).filter(|_| item.as_rule() == Rule::def).map(|name| canonical_name(name.as_str())),
        0,
    );
    let belongs = |item: &&Pair| {
        rules += usize::from(!is_first_value(item));
        rules <= 1 && name(item).is_some() && name(item) == name(&items[0])
    };
    items.iter().take_while(belongs).count().max(1)
}

fn no_definition(resolver: &Resolver, formula: &Pair, span: Span) -> Diagnostic {
    let calls = formula.clone().into_inner().flatten().filter(|part| part.as_rule() == Rule::call);
    let mut called = calls.filter_map(|call| Some(canonical_name(call.into_inner().next()?.as_str())));
    if let Some(name) = called.find(|name| !resolver.is_function(name)).filter(|_| plain_expression(formula).is_none())
    {
        return unsolved_recurrence(&name, span);
    }
    let text = resolver.quote(span);
    let (message, fix) = match plain_expression(formula) {
        Some(_) => ("this expression has no name", format!("f(n) = {text}")),
        None => ("a bare equation does not say what to count", format!("f(n) = count {{ x < n, y < n : {text} }}")),
    };
    Diagnostic::invalid(message).at(span).hint(format!("write, with your own names and bounds, `{fix}`"))
}
