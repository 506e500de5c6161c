//! Reading a program.

use super::{Error, Item, on_large_stack};
use crate::error::Diagnostic;
use crate::syntax::ast::Module;
use crate::syntax::{Edition, Input, Sources, canonical_name, closest};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

/// The items of a source, and of the files that it uses. The source is `.dio` text or a JSON term.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) module: Arc<Module>,
    pub(super) sources: Arc<Sources>,
    pub(super) warnings: Vec<Diagnostic>,
}

/// These read a source that does not say its edition in this one. The files that it uses keep their own.
impl Edition {
    /// As [`Program::parse`].
    pub fn parse(self, text: &str) -> Result<Program, Error> {
        Program::load(Input::Inline(text), self)
    }

    /// As [`Program::open`].
    pub fn open(self, path: impl AsRef<Path>) -> Result<Program, Error> {
        Program::load(Input::File(path.as_ref()), self)
    }

    /// As [`Program::read`].
    pub fn read(self, name: &str, mut reader: impl Read + Send) -> Result<Program, Error> {
        Program::load(Input::Stream(name, &mut reader), self)
    }
}

impl Program {
    /// Reads items, or one expression whose free names are its parameters.
    pub fn parse(text: &str) -> Result<Program, Error> {
        Edition::One.parse(text)
    }

    /// Reads a file in UTF-8, UTF-16 or Windows-1252.
    pub fn open(path: impl AsRef<Path>) -> Result<Program, Error> {
        Edition::One.open(path)
    }

    /// Reads what a file would hold. `name` stands for it in messages, and `use` looks in the working directory.
    pub fn read(name: &str, reader: impl Read + Send) -> Result<Program, Error> {
        Edition::One.read(name, reader)
    }

    fn load(input: Input, edition: Edition) -> Result<Program, Error> {
        let loaded = on_large_stack(|| crate::driver::read(input, edition));
        let (sources, outcome) = loaded.unwrap_or_else(|error| (Sources::default(), Err(error)));
        let sources = Arc::new(sources);
        let (module, warnings) = outcome.map_err(|error| Error::new(error, &sources))?;
        Ok(Program { module: Arc::new(module), sources, warnings })
    }

    /// The files that were read: the one that was opened, and those that it uses at any depth.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.sources.paths.iter().map(AsRef::as_ref)
    }

    /// Every item that [`Program::item`] finds by its name, in order.
    pub fn items(&self) -> impl Iterator<Item = Item> {
        let named: FxHashMap<&str, usize> = (self.module.items.iter().zip(0..))
            .filter(|(item, _)| !item.is_library)
            .map(|(item, id)| (item.name.as_str(), id))
            .collect();
        let ids: BTreeSet<usize> = named.into_values().collect();
        ids.into_iter().map(|id| Item::new(self.clone(), id))
    }

    /// The item of this name, or else the last.
    pub fn item(&self, name: Option<&str>) -> Result<Item, Error> {
        let items = &self.module.items;
        let Some(name) = name.map(canonical_name) else { return Ok(Item::new(self.clone(), items.len() - 1)) };
        self.module.find(&name).map(|id| Item::new(self.clone(), id)).ok_or_else(|| {
            let names: Vec<&str> =
                items.iter().filter(|item| !item.is_library).map(|item| item.name.as_str()).collect();
            let hint = match closest(&name, names.iter().copied()) {
                Some(candidate) => format!("did you mean `{candidate}`?"),
                None => format!("the items are {}", crate::error::abridge(&names.join(", "), 200)),
            };
            Error::new(Diagnostic::invalid(format!("there is no item `{name}`")).hint(hint), &self.sources)
        })
    }
}
