//! The item that a command works on.

use crate::flags::{Resources, Source};
use crate::gauge::Gauge;
use crate::output::{Failure, report, uses_color};
use dioterm::{Arguments, Edition, EvalOptions, Item};
use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;

pub struct Subject {
    pub item: Arc<Item>,
    /// The files that were read, with `-` for standard input.
    pub files: Vec<PathBuf>,
    pub words: Vec<String>,
    warnings_shown: Cell<usize>,
    pub gauge: Gauge,
}

impl Subject {
    pub fn open(source: Source) -> Result<Subject, Failure> {
        let mut words = source.words.into_iter();
        let path = if source.text.is_some() { None } else { words.next().map(PathBuf::from) };
        let edition = if source.edition == 2 { Edition::Two } else { Edition::One };
        let program = match (&source.text, &path) {
            (Some(text), _) => edition.parse(text),
            (_, Some(path)) if path.as_os_str() == "-" => edition.read("<stdin>", std::io::stdin()),
            (_, Some(path)) => edition.open(path),
            _ => return Err(Failure::Call("give a source: a file, `-` for standard input, or -e 'text'".into())),
        };
        let words = words.map(|word| word.to_string_lossy().into_owned()).collect();
        let program = program?;
        let files = path.into_iter().chain(program.files().map(PathBuf::from)).collect();
        let item = program.item(source.def.as_deref())?.with_method(source.method.into());
        let subject = Subject {
            item: Arc::new(if source.short { item.shortened() } else { item }),
            files,
            words,
            warnings_shown: Cell::new(0),
            gauge: Gauge::new(),
        };
        subject.show_warnings();
        Ok(subject)
    }

    /// Does one piece of work under a progress bar, and shows the warnings that it brought.
    pub fn work<T>(
        &self,
        label: impl FnOnce() -> String,
        work: impl FnOnce(&Item) -> Result<T, dioterm::Error>,
    ) -> Result<T, Failure> {
        self.gauge.begin(label);
        let result = work(&self.item);
        self.end_work();
        Ok(result?)
    }

    pub fn end_work(&self) {
        self.gauge.end();
        self.show_warnings();
    }

    fn show_warnings(&self) {
        let warnings = self.item.warnings();
        warnings
            .iter()
            .skip(self.warnings_shown.replace(warnings.len()))
            .for_each(|warning| report(&warning.render(uses_color())));
    }

    /// `tau(n = 12)`.
    pub fn label(&self, arguments: &Arguments) -> String {
        let pairs: Vec<String> = arguments.pairs().iter().map(|(name, value)| format!("{name} = {value}")).collect();
        if pairs.is_empty() {
            self.item.name().to_owned()
        } else {
            format!("{}({})", self.item.name(), pairs.join(", "))
        }
    }

    pub fn options(&self, resources: &Resources) -> EvalOptions {
        let mut options = EvalOptions::default();
        options.progress = self.gauge.progress.clone();
        (options.unchecked, options.threads) = (resources.unchecked, resources.threads.map(usize::from));
        (options.max_memory, options.max_bits) = (resources.max_memory, resources.max_bits);
        options
    }
}
