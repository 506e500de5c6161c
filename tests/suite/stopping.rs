//! Long work ends when it is cancelled. Each job here would take minutes or hours, so a fault shows as a hang.

use crate::harness::{dio_reading, engine, item};
use dioterm::{Engine, ErrorKind, Progress};
use std::sync::mpsc::channel;
use std::time::Duration;

/// How the work ends, if it is cancelled soon after it has begun.
fn cancelled<T>(work: impl FnOnce(Progress) -> Result<T, dioterm::Error> + Send + 'static) -> Option<ErrorKind> {
    let (progress, (sender, outcome)) = (Progress::default(), channel());
    let own = progress.clone();
    std::thread::spawn(move || sender.send(work(own).err().map(|error| error.kind())));
    std::thread::sleep(Duration::from_millis(100));
    progress.cancel();
    outcome.recv_timeout(Duration::from_secs(60)).expect("the work goes on")
}

#[test]
fn long_arithmetic_can_be_cancelled() {
    for (source, n, chosen) in [
        ("3^(2^n) mod (2^n + 1)", 1_000_000, Engine::Auto),
        ("3^(2^n) mod (2^n + 1)", 1_000_000, Engine::Direct),
        ("(5^(2^n) // 7) mod 3^n", 200_000, Engine::Portable),
        ("bitlen(3^n)", 300_000_000, Engine::Portable),
        ("bitlen(n!)", 30_000_000, Engine::Portable),
        ("bitlen(G(1, 3, n))", 600_000, Engine::Direct),
    ] {
        let kind = cancelled(move |progress| {
            let (item, mut options) = (item(source), engine(chosen));
            options.progress = progress;
            item.value(&item.at([n])?, &options)
        });
        assert_eq!(kind, Some(ErrorKind::Cancelled), "{source}");
    }
}

#[test]
fn cancelled_compiling_leaves_nothing_behind() {
    let (tau, progress) = (item("tau(n >= 1) = count { d | n }"), Progress::default());
    progress.cancel();
    assert_eq!(progress.run(|| tau.compile(&Default::default())).unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(tau.compile(&Default::default()).unwrap().contains("hw("));
}

#[test]
fn the_seconds_of_a_b_file_end_even_one_long_operation() {
    for source in ["3^(2^n) mod (2^n + 1)", "gcd(3^(100n), 5^(100n) + 2)"] {
        let arguments = ["check", "-e", source, "--against", "-", "--seconds", "1"];
        let report = dio_reading(&arguments, b"0 1\n1000000 0\n").success();
        assert_eq!(report.matches("were up").count(), 2, "{report}");
    }
}
