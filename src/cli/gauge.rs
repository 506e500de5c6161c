//! A progress bar, on a terminal only, for work that takes over a second.

use dioterm::Progress;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);
const STEPS: u64 = 100_000;

fn show(bar: &ProgressBar, fraction: Option<f64>) {
    let template = match fraction {
        Some(_) => "{msg} [{bar:40}] {percent}%, {eta} left",
        None => "{msg} {spinner} {elapsed}",
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style.progress_chars("=> ").tick_chars("|/-\\ "));
    }
    let position = (fraction.unwrap_or(0.0) * STEPS as f64) as u64;
    let is_new_count = position < bar.position() || bar.position() == 0;
    bar.set_position(position);
    if is_new_count {
        bar.reset_eta();
    }
    bar.tick();
}

/// The piece of work that is running.
struct Job {
    label: String,
    began: Instant,
    bar: Option<ProgressBar>,
}

/// One watcher serves all the work of a command.
pub struct Gauge {
    pub progress: Progress,
    /// None if there is no terminal.
    job: Option<Arc<Mutex<Option<Job>>>>,
}

impl Gauge {
    pub fn new() -> Gauge {
        let (progress, job) = (Progress::default(), Arc::new(Mutex::new(None::<Job>)));
        let (watched, running) = (progress.clone(), Arc::downgrade(&job));
        let watch = move || {
            while let Some(job) = running.upgrade() {
                let mut job = job.lock().unwrap_or_else(PoisonError::into_inner);
                if let Some(Job { label, bar, .. }) = job.as_mut().filter(|job| job.began.elapsed() >= DELAY) {
                    let new = || ProgressBar::new(STEPS).with_message(label.clone()).with_elapsed(DELAY);
                    show(bar.get_or_insert_with(new), watched.fraction());
                }
                drop(job);
                std::thread::sleep(REFRESH);
            }
        };
        let is_watched = std::io::stderr().is_terminal() && std::thread::Builder::new().spawn(watch).is_ok();
        Gauge { progress, job: is_watched.then_some(job) }
    }

    /// Clears the bar of the work so far.
    fn replace(&self, new: impl FnOnce() -> Option<Job>) {
        let old = self
            .job
            .as_ref()
            .and_then(|job| std::mem::replace(&mut *job.lock().unwrap_or_else(PoisonError::into_inner), new()));
        old.and_then(|job| job.bar).inspect(ProgressBar::finish_and_clear);
    }

    pub fn begin(&self, label: impl FnOnce() -> String) {
        self.replace(|| Some(Job { label: label(), began: Instant::now(), bar: None }));
    }

    pub fn end(&self) {
        self.replace(|| None);
    }
}
