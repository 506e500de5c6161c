//! `dio check`.

use crate::flags::Check;
use crate::output::{Failure, Outcome, print};
use crate::subject::Subject;
use dioterm::{Arguments, BigInt, CheckEvent, EvalOptions, Tally};
use std::io::Read;
use std::path::Path;

/// `n=1..10`, for each parameter.
fn ranges(lists: &[Arguments]) -> String {
    let pairs: Vec<Vec<(String, String)>> = lists.iter().map(Arguments::pairs).collect();
    let range = |(place, (name, _)): (usize, &(String, String))| {
        let values = || pairs.iter().filter_map(|pairs| pairs[place].1.parse::<BigInt>().ok());
        Some(format!("{name}={}..{}", values().min()?, values().max()?))
    };
    pairs[0].iter().enumerate().filter_map(range).collect::<Vec<_>>().join(" ")
}

fn show(subject: &Subject, event: CheckEvent) -> Outcome {
    let line = match event {
        CheckEvent::Chose(small) => {
            format!("No arguments were given, so small ones in the domain are tried: {}", ranges(small))
        }
        CheckEvent::Begins(arguments) => {
            subject.gauge.begin(|| subject.label(arguments));
            return Ok(());
        }
        CheckEvent::Checked(arguments, report) => {
            let value = report.value.map_or(String::new(), |value| match value.len() {
                ..=60 => format!(" = {value}"),
                digits => format!(" has {digits} digits"),
            });
            format!("{}{value}: {}", subject.label(arguments), report.findings.join("\n  "))
        }
        CheckEvent::Undefined(arguments, error) => {
            format!("{} is undefined: {}", subject.label(arguments), error.message())
        }
        CheckEvent::OutOfReach(arguments, error) => {
            format!("{} is out of reach: {}", subject.label(arguments), error.message())
        }
        _ => return Ok(()),
    };
    subject.end_work();
    print(&(line + "\n"))
}

fn against(subject: &Subject, path: &Path, seconds: u32, options: &EvalOptions) -> Result<Tally, Failure> {
    if let Some(word) = subject.words.first() {
        return Err(Failure::Call(format!("--against takes its arguments from the b-file, and no `{word}`")));
    }
    let name = path.to_string_lossy().replace(char::is_control, "?");
    let reader: Box<dyn Read> = match path.as_os_str() == "-" {
        true => Box::new(std::io::stdin()),
        false => {
            Box::new(std::fs::File::open(path).map_err(|error| Failure::Call(format!("cannot read {name}: {error}")))?)
        }
    };
    subject.item.check_against(&name, reader, seconds, options, |sentence| {
        subject.end_work();
        print(&(sentence + "\n"))
    })
}

pub fn run(flags: Check) -> Outcome {
    let subject = Subject::open(flags.source)?;
    let options = subject.options(&flags.resources);
    let tally = match &flags.against {
        Some(path) => against(&subject, path, flags.seconds, &options),
        None => {
            let given = (!subject.words.is_empty()).then(|| subject.item.arguments(&subject.words)).transpose()?;
            subject.item.check_all(given.map(|grid| grid.map(Ok)), &options, |event| show(&subject, event))
        }
    };
    subject.end_work();
    let tally = tally?;
    print(&format!("{tally}\n"))?;
    if flags.strict && !tally.is_whole() { Err(Failure::Partial) } else { Ok(()) }
}
