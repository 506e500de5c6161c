//! Running `dio` and other programs.

pub use crate::generator::rounds;
use dioterm::{CompileOptions, Engine, Error, ErrorKind, EvalOptions, Item, Program, Target};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const DIO: &str = env!("CARGO_BIN_EXE_dio");

/// The engines that evaluate a term in this build.
pub fn term_engines() -> Vec<Engine> {
    [Engine::Stream, Engine::Portable].into_iter().chain(cfg!(feature = "gmp").then_some(Engine::Gmp)).collect()
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// The message of a run that fails with this status and prints no result.
    #[track_caller]
    pub fn failure(self, status: i32) -> String {
        assert_eq!((self.status, self.stdout.as_str()), (status, ""), "{}", self.stderr);
        self.stderr
    }

    /// The values of `dio eval --format json`, separated by spaces.
    #[track_caller]
    pub fn values(self) -> String {
        let value =
            |line: &str| serde_json::from_str::<serde_json::Value>(line).unwrap()["value"].as_str().unwrap().to_owned();
        self.success().lines().map(value).collect::<Vec<_>>().join(" ")
    }
}

/// A missing program is a failure, never a skip.
pub fn run(command: &mut Command, input: &[u8]) -> Run {
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = child.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}; scripts/test installs it"));
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The program may rightly stop reading early.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Run { status: output.status.code().unwrap_or(-1), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

pub fn dio(arguments: &[&str]) -> Run {
    dio_reading(arguments, b"")
}

pub fn dio_reading(arguments: &[&str], input: &[u8]) -> Run {
    run(Command::new(DIO).args(arguments).current_dir(root()), input)
}

/// `dio` with arguments that hold no spaces.
pub fn dio_line(line: &str) -> Run {
    dio(&line.split_whitespace().collect::<Vec<_>>())
}

#[track_caller]
pub fn item(source: &str) -> Item {
    Program::parse(source).and_then(|program| program.item(None)).unwrap_or_else(|error| panic!("{source}\n{error}"))
}

pub fn engine(engine: Engine) -> EvalOptions {
    let mut options = EvalOptions::default();
    options.engine = engine;
    options
}

pub fn target(target: Target) -> CompileOptions {
    let mut options = CompileOptions::default();
    options.target = target;
    options
}

#[track_caller]
pub fn outcomes(item: &Item, arguments: &str, options: &EvalOptions) -> Vec<Result<String, Error>> {
    let grid = item.arguments(&arguments.split_whitespace().collect::<Vec<_>>()).unwrap();
    grid.map(|arguments| item.eval(&arguments, options)).collect()
}

/// The values, separated by spaces.
#[track_caller]
pub fn values(item: &Item, arguments: &str, options: &EvalOptions) -> String {
    outcomes(item, arguments, options).into_iter().collect::<Result<Vec<_>, _>>().unwrap().join(" ")
}

/// The same, with `-` where there is none, and the text of any other error.
#[track_caller]
pub fn values_or_gaps(item: &Item, arguments: &str, options: &EvalOptions) -> String {
    let show = |error: Error| if error.kind() == ErrorKind::Undefined { "-".into() } else { error.to_string() };
    let shown = outcomes(item, arguments, options).into_iter().map(|outcome| outcome.unwrap_or_else(show));
    shown.collect::<Vec<_>>().join(" ")
}

/// A `.dio` file whose header says how to evaluate it.
pub struct Case {
    pub path: PathBuf,
    text: String,
}

impl Case {
    /// Those in a folder of the repository and below it.
    pub fn all(folder: &str) -> Vec<Case> {
        let (mut cases, mut pending) = (Vec::new(), vec![root().join(folder)]);
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            } else if path.extension().is_some_and(|extension| extension == "dio") {
                cases.push(Case { text: std::fs::read_to_string(&path).unwrap(), path });
            }
        }
        cases.retain(|case| case.header("args").is_some());
        cases.sort_by(|a, b| a.path.cmp(&b.path));
        assert!(!cases.is_empty());
        cases
    }

    pub fn header(&self, key: &str) -> Option<&str> {
        self.text.lines().find_map(|line| line.strip_prefix("# ")?.strip_prefix(key)?.strip_prefix(':')).map(str::trim)
    }

    /// Evaluates the file as its header says, with further flags.
    pub fn verify(&self, extra: &[&str]) {
        let mut words = vec!["eval", self.path.to_str().unwrap(), "--format", "json"];
        words.extend(["args", "flags"].iter().flat_map(|key| self.header(key)).flat_map(str::split_whitespace));
        words.extend(extra);
        match self.header("status") {
            Some(status) => assert!(!dio(&words).failure(status.parse().unwrap()).is_empty()),
            None => assert_eq!(Some(dio(&words).values().as_str()), self.header("expect"), "{} {extra:?}", self.name()),
        }
    }

    pub fn item(&self) -> Item {
        Program::open(&self.path).unwrap().item(None).unwrap()
    }

    pub fn name(&self) -> String {
        self.path.strip_prefix(root()).unwrap().with_extension("").to_string_lossy().replace(['/', '\\'], "-")
    }
}
