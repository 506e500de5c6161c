//! Standard output, standard error and output files.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

pub enum Failure {
    Library(dioterm::Error),
    /// The call is wrong, or its output cannot be written.
    Call(String),
    /// The reader has all that it wants.
    ClosedPipe,
}

impl From<dioterm::Error> for Failure {
    fn from(error: dioterm::Error) -> Failure {
        Failure::Library(error)
    }
}

pub fn uses_color() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    io::stderr().is_terminal() && !is_set("NO_COLOR") && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn report(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// Writes and flushes, so that what is printed stays printed if the process is interrupted.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Call(format!("cannot write the output: {error}")),
    })
}

/// Writes beside the file and then renames, so that the file is always either the old one or the whole new one.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let existing = std::fs::metadata(path).ok();
    // A device or a pipe cannot be replaced, and holds nothing to lose.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return std::fs::write(path, text);
    }
    // A link stays a link.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file = tempfile::Builder::new().prefix(".dio-").make_in(folder, create)?;
    file.write_all(text.as_bytes())?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|error| error.error)
}

/// Writes a result to a file, unless that is the source.
pub fn save(path: &Path, text: &str, source: Option<&Path>) -> Result<(), Failure> {
    if path == Path::new("-") {
        return print(text);
    }
    if path.canonicalize().is_ok_and(|target| source.and_then(|source| source.canonicalize().ok()) == Some(target)) {
        return Err(Failure::Call(format!("{} is the source, and would be lost; choose another file", path.display())));
    }
    replace(path, text).map_err(|error| Failure::Call(format!("cannot write {}: {error}", path.display())))
}
