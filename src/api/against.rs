//! The definition and the term against a b-file, each as far as it can be computed.

use super::{Engine, Error, EvalOptions, Item, Tally, batch};
use crate::check::bfile::{Bfile, Decimal, Entry};
use crate::error::{Diagnostic, ErrorKind};
use crate::progress::Progress;
use std::io::Read;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

/// A shift is tried on so many values, and up to this size.
const SHIFTED_VALUES: usize = 30;
const LARGEST_SHIFT: i128 = 10;
/// Whoever waits for a value looks this often whether the check is cancelled.
const PATIENCE: Duration = Duration::from_millis(50);

/// Evaluates the item on a thread of its own until the time is up. One product of two long numbers cannot be cancelled,
/// so nobody waits for that thread.
struct Timed {
    indices: Sender<i128>,
    values: Receiver<Result<String, Error>>,
    /// That of the thread, and that of the whole check.
    progress: [Progress; 2],
    end: Instant,
}

impl Timed {
    fn start(item: Arc<Item>, options: &EvalOptions, engine: Engine, seconds: u32) -> Result<Timed, Diagnostic> {
        let progress = [Progress::default(), options.progress.clone()];
        let options = EvalOptions { engine, progress: progress[0].clone(), ..options.clone() };
        let ((indices, asked), (answers, values)) = (channel(), channel());
        let serve = move || {
            let value = |index: i128| item.eval(&item.at([index])?, &options);
            if let Err(error) = batch(|| asked.into_iter().try_for_each(|index| answers.send(value(index)).ok())) {
                let _ = answers.send(Err(error));
            }
        };
        let refused = |error| Diagnostic::limit(format!("the system refuses a thread: {error}"));
        std::thread::Builder::new().spawn(serve).map_err(refused)?;
        Ok(Timed { indices, values, progress, end: Instant::now() + Duration::from_secs(seconds.into()) })
    }

    /// None once the time is up, or the check is cancelled.
    fn value(&self, index: i128) -> Option<Result<String, Error>> {
        let _ = self.indices.send(index);
        loop {
            self.progress[1].go_on().ok()?;
            match self.values.recv_timeout(self.end.checked_duration_since(Instant::now())?.min(PATIENCE)) {
                Err(RecvTimeoutError::Timeout) => {}
                answer => return answer.ok(),
            }
        }
    }
}

impl Drop for Timed {
    fn drop(&mut self) {
        self.progress[0].cancel();
    }
}

/// What to do if the b-file has the same values at other indices.
fn shift_hint(item: &Item, file: &Bfile, values: &Timed) -> Option<String> {
    let (name, parameter) = (item.name(), &item.parameters()[0]);
    let (first, tried) = (i128::from(file.entries().next()?.index), file.entries().take(SHIFTED_VALUES));
    let tried: Vec<Entry> = tried.collect();
    let agrees = |entry: &Entry, shift: i128| {
        let value = values.value(i128::from(entry.index) + shift).and_then(Result::ok);
        value.is_some_and(|value| Decimal::of(&value) == Some(entry.value))
    };
    let mut shifts = (1..=LARGEST_SHIFT).flat_map(|size| [size, -size]).chain([-first, 1 - first]);
    let shift =
        shifts.find(|&shift| shift != 0 && tried.len() > 1 && tried.iter().all(|entry| agrees(entry, shift)))?;
    Some(format!(
        "a shift of the offset would mend it: the b-file's first {} values are those of {name}({parameter} {} {})",
        tried.len(),
        if shift < 0 { '-' } else { '+' },
        shift.abs()
    ))
}

struct Comparison<'c> {
    item: &'c Arc<Item>,
    file: Bfile,
    options: &'c EvalOptions,
    seconds: u32,
}

impl Comparison<'_> {
    fn mismatch(&self, what: &str, found: String, entry: Entry, engine: Engine) -> Error {
        let (Entry { line, index, value }, parameter, name) = (entry, &self.item.parameters()[0], &self.file.name);
        let mut error = Diagnostic::refuted(format!(
            "at {parameter} = {index} {what} {found}, and line {line} of {name} has {value}"
        ));
        error.hints.extend(self.timed(engine).ok().and_then(|values| shift_hint(self.item, &self.file, &values)));
        self.item.error(error)
    }

    fn timed(&self, engine: Engine) -> Result<Timed, Error> {
        Timed::start(self.item.clone(), self.options, engine, self.seconds).map_err(|error| self.item.error(error))
    }

    /// Why it stops at this entry; none if it has the entry's value.
    fn stop(&self, what: &str, values: &Timed, entry: Entry, engine: Engine) -> Result<Option<String>, Error> {
        let value = values.value(entry.index.into());
        self.options.progress.go_on().map_err(|error| self.item.error(error))?;
        match value {
            None => Ok(Some(format!("its {} s were up; --seconds gives more", self.seconds))),
            Some(Ok(value)) => match Decimal::of(&value).filter(|&value| value != entry.value) {
                Some(other) => Err(self.mismatch(what, format!("gives {other}"), entry, engine)),
                None => Ok(None),
            },
            Some(Err(error)) if error.kind() == ErrorKind::Undefined => {
                Err(self.mismatch(what, format!("is undefined ({})", error.message()), entry, engine))
            }
            Some(Err(error)) if error.kind() == ErrorKind::Limit => Ok(Some(error.message().to_owned())),
            Some(Err(error)) => Err(error),
        }
    }

    /// The number of values that agree, and a sentence on how far they go.
    fn follow(&self, what: &str, engine: Engine) -> Result<(u64, String), Error> {
        let (file, values, mut agreed) = (&self.file, self.timed(engine)?, 0);
        let stop = file.entries().find_map(|entry| {
            let reason = self.stop(what, &values, entry, engine).transpose();
            agreed += u64::from(reason.is_none());
            Some(reason?.map(|reason| (entry.index, reason)))
        });
        let (stop, parameter) = (stop.transpose()?, &self.item.parameters()[0]);
        let indices = || file.entries().take(agreed as usize).map(|entry| entry.index);
        let (name, length) = (&file.name, file.length);
        let reach =
            indices().next().zip(indices().last()).map_or(format!("was not compared with {name}"), |(first, last)| {
                format!("agrees with {name} for {parameter} = {first}..{last}, {agreed} of its {length} values")
            });
        let reason =
            stop.map_or(String::new(), |(index, reason)| format!("\n  it stopped at {parameter} = {index}: {reason}"));
        Ok((agreed, format!("{what} {reach}{reason}")))
    }
}

impl Item {
    /// Compares the definition, by enumeration, and the term with an OEIS b-file, which `name` stands for in messages.
    /// Each goes on until a value is too large or its `seconds` are up, and `observe` gets a sentence on how far that was.
    pub fn check_against<E: From<Error>>(
        self: &Arc<Self>,
        name: &str,
        reader: impl Read,
        seconds: u32,
        options: &EvalOptions,
        mut observe: impl FnMut(String) -> Result<(), E>,
    ) -> Result<Tally, E> {
        if self.parameters().len() != 1 || self.is_relation() {
            let message = "a b-file lists a sequence, so the item has to be a def with exactly one parameter";
            return Err(self.error(Diagnostic::invalid(message)).into());
        }
        let file = Bfile::read(name, reader).map_err(|error| self.error(error))?;
        if let Some((count, first)) = file.gaps {
            let others = if count > 1 { format!(", and so are {} more like it", count - 1) } else { String::new() };
            observe(format!("line {first} of {} has no known value, and is skipped{others}", file.name))?;
        }
        let comparison = Comparison { item: self, file, options, seconds };
        let mut follow = |what, engine| {
            let (agreed, sentence) = comparison.follow(what, engine)?;
            observe(sentence).map(|()| agreed)
        };
        let (by_definition, by_term) = (follow("the definition", Engine::Direct)?, follow("the term", Engine::Auto)?);
        let (passed, partial) = (by_definition.max(by_term), by_definition.abs_diff(by_term));
        if passed == 0 {
            let message = "not even the first value could be computed, so nothing was checked";
            return Err(self.error(Diagnostic::limit(message)).into());
        }
        Ok(Tally { passed, partial, outside: 0, unreached: comparison.file.length - passed })
    }
}
