//! A progress bar, on a terminal only, for work that takes over a second.

use dioterm::Progress;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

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

pub fn watching<T>(label: &str, progress: &Progress, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    std::thread::scope(|scope| {
        // Dropping `running` wakes the watcher.
        let (running, finished) = channel::<()>();
        scope.spawn(move || {
            let is_running_after = |time| finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if is_running_after(DELAY) {
                let bar = ProgressBar::new(STEPS).with_message(label.to_owned()).with_elapsed(DELAY);
                while is_running_after(REFRESH) {
                    show(&bar, progress.fraction());
                }
                bar.finish_and_clear();
            }
        });
        let result = work();
        drop(running);
        result
    })
}
