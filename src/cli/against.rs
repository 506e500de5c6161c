//! `dio check --against`: the definition and the term against a b-file, each as far as it can be computed.

use crate::bfile::{Bfile, Decimal, Entry};
use crate::check::Tally;
use crate::output::{Failure, print};
use crate::subject::Subject;
use dioterm::{Engine, Error, ErrorKind, EvalOptions, Item, Progress, batch};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

/// A shift is tried on so many values, and up to this size.
const SHIFTED_VALUES: usize = 30;
const LARGEST_SHIFT: i128 = 10;

/// Evaluates the item on a thread of its own until the time is up. One product of two long numbers cannot be cancelled,
/// so nobody waits for that thread.
struct Timed {
    indices: Sender<i128>,
    values: Receiver<Result<String, Error>>,
    progress: Progress,
    end: Instant,
}

impl Timed {
    fn start(item: Arc<Item>, options: &EvalOptions, engine: Engine, seconds: u32) -> Result<Timed, Failure> {
        let mut options = options.clone();
        (options.engine, options.progress) = (engine, Progress::default());
        let (progress, (indices, asked), (answers, values)) = (options.progress.clone(), channel(), channel());
        let serve = move || {
            let value = |index: i128| item.eval(&item.at([index])?, &options);
            if let Err(error) = batch(|| asked.into_iter().try_for_each(|index| answers.send(value(index)).ok())) {
                let _ = answers.send(Err(error));
            }
        };
        let refused = |error| Failure::Limit(format!("the system refuses a thread: {error}"));
        std::thread::Builder::new().spawn(serve).map_err(refused)?;
        Ok(Timed { indices, values, progress, end: Instant::now() + Duration::from_secs(seconds.into()) })
    }

    /// None once the time is up.
    fn value(&self, index: i128) -> Option<Result<String, Error>> {
        let left = self.end.checked_duration_since(Instant::now())?;
        let _ = self.indices.send(index);
        self.values.recv_timeout(left).ok()
    }
}

impl Drop for Timed {
    fn drop(&mut self) {
        self.progress.cancel();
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
    subject: &'c Subject,
    file: Bfile,
    options: &'c EvalOptions,
    seconds: u32,
}

impl Comparison<'_> {
    fn mismatch(&self, what: &str, found: String, entry: Entry, engine: Engine) -> Failure {
        let (item, Entry { line, index, value }) = (&self.subject.item, entry);
        let message = format!(
            "at {} = {index} {what} {found}, and line {line} of {} has {value}",
            item.parameters()[0],
            self.file.name
        );
        let hint = self.timed(engine).ok().and_then(|values| shift_hint(item, &self.file, &values));
        Failure::Mismatch(message, hint.into_iter().collect())
    }

    fn timed(&self, engine: Engine) -> Result<Timed, Failure> {
        Timed::start(self.subject.item.clone(), self.options, engine, self.seconds)
    }

    /// Why it stops at this entry; none if it has the entry's value.
    fn stop(&self, what: &str, values: &Timed, entry: Entry, engine: Engine) -> Result<Option<String>, Failure> {
        match values.value(entry.index.into()) {
            None => Ok(Some(format!("its {} s were up; --seconds gives more", self.seconds))),
            Some(Ok(value)) => match Decimal::of(&value).filter(|&value| value != entry.value) {
                Some(other) => Err(self.mismatch(what, format!("gives {other}"), entry, engine)),
                None => Ok(None),
            },
            Some(Err(error)) if error.kind() == ErrorKind::Undefined => {
                Err(self.mismatch(what, format!("is undefined ({})", error.message()), entry, engine))
            }
            Some(Err(error)) if error.kind() == ErrorKind::Limit => Ok(Some(error.message().to_owned())),
            Some(Err(error)) => Err(error.into()),
        }
    }

    /// Says how far it agrees, and returns the number of those values.
    fn follow(&self, what: &str, engine: Engine) -> Result<u64, Failure> {
        let (Comparison { subject, file, .. }, values, mut agreed) = (self, self.timed(engine)?, 0);
        let stop = file.entries().find_map(|entry| {
            let reason = self.stop(what, &values, entry, engine).transpose();
            agreed += u64::from(reason.is_none());
            Some(reason?.map(|reason| (entry.index, reason)))
        });
        subject.show_warnings();
        let (stop, parameter) = (stop.transpose()?, &subject.item.parameters()[0]);
        let indices = || file.entries().take(agreed as usize).map(|entry| entry.index);
        let (name, length) = (&file.name, file.length);
        let reach =
            indices().next().zip(indices().last()).map_or(format!("was not compared with {name}"), |(first, last)| {
                format!("agrees with {name} for {parameter} = {first}..{last}, {agreed} of its {length} values")
            });
        let reason =
            stop.map_or(String::new(), |(index, reason)| format!("\n  it stopped at {parameter} = {index}: {reason}"));
        print(&format!("{what} {reach}{reason}\n")).map(|()| agreed)
    }
}

pub fn compare(subject: &Subject, path: &Path, options: &EvalOptions, seconds: u32) -> Result<Tally, Failure> {
    if subject.item.parameters().len() != 1 || subject.item.is_relation() {
        return Err(Failure::Call(
            "a b-file lists a sequence, so the item has to be a def with exactly one parameter".into(),
        ));
    }
    if let Some(word) = subject.words.first() {
        return Err(Failure::Call(format!("--against takes its arguments from the b-file, and no `{word}`")));
    }
    let comparison = Comparison { subject, file: Bfile::read(path)?, options, seconds };
    if let Some((count, first)) = comparison.file.gaps {
        let others = if count > 1 { format!(", and so are {} more like it", count - 1) } else { String::new() };
        print(&format!("line {first} of {} has no known value, and is skipped{others}\n", comparison.file.name))?;
    }
    let (by_definition, by_term) =
        (comparison.follow("the definition", Engine::Direct)?, comparison.follow("the term", Engine::Auto)?);
    match by_definition.max(by_term) {
        0 => Err(Failure::Limit("not even the first value could be computed, so nothing was checked".into())),
        passed => Ok(Tally {
            passed,
            partial: by_definition.abs_diff(by_term),
            outside: 0,
            unreached: comparison.file.length - passed,
        }),
    }
}
