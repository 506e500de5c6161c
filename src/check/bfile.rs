//! Reads the OEIS's b-files: a line `n a(n)` for each value.

use crate::error::{Diagnostic, Result};
use std::io::{ErrorKind, Read};

/// The longest b-files have a few dozen megabytes.
const MOST_BYTES: u64 = 256 << 20;

/// An integer as it is written. It is never parsed, since it may have a million digits.
#[derive(Clone, Copy, PartialEq)]
pub struct Decimal<'d> {
    is_negative: bool,
    digits: &'d str,
}

impl<'d> Decimal<'d> {
    pub fn of(text: &'d str) -> Option<Decimal<'d>> {
        let unsigned = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
        let digits = unsigned.trim_start_matches('0');
        let is_negative = text.starts_with(['-', '−']) && !digits.is_empty();
        (!unsigned.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
            .then_some(Decimal { is_negative, digits })
    }
}

/// A long one is cut short.
impl std::fmt::Display for Decimal<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (sign, digits) = (if self.is_negative { "-" } else { "" }, self.digits);
        match digits.len() {
            0 => out.write_str("0"),
            1..=80 => write!(out, "{sign}{digits}"),
            length => write!(out, "{sign}{}...{} ({length} digits)", &digits[..25], &digits[length - 25..]),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Entry<'e> {
    pub line: usize,
    pub index: i64,
    pub value: Decimal<'e>,
}

/// What a line that is not blank says.
enum Line<'l> {
    Value(Entry<'l>),
    /// An index whose value is not known, as in `30 ?`.
    Gap,
    Malformed,
}

pub struct Bfile {
    pub name: String,
    /// UTF-8, but for comments, which may be in any encoding.
    bytes: Vec<u8>,
    pub length: u64,
    /// How many lines have no value, and the first of them.
    pub gaps: Option<(u64, usize)>,
}

/// Grows the list by as much as is read, so that a want of memory is an error.
fn read_all(mut reader: impl Read) -> std::io::Result<Vec<u8>> {
    let (mut bytes, mut chunk) = (Vec::new(), vec![0; 1 << 20]);
    while bytes.len() as u64 <= MOST_BYTES {
        let length = match reader.read(&mut chunk) {
            Ok(0) => break,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            length => length?,
        };
        bytes.try_reserve_exact(length)?;
        bytes.extend(&chunk[..length]);
    }
    Ok(bytes)
}

/// Turns UTF-16 with a byte-order mark into UTF-8, in place: only signs and spaces matter beside ASCII.
fn narrow(bytes: &mut Vec<u8>) {
    let unit = match bytes[..] {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return,
    };
    for place in 0..bytes.len() / 2 {
        bytes[place] = match char::from_u32(unit([bytes[2 * place], bytes[2 * place + 1]]).into()) {
            Some(c) if c.is_ascii() => c as u8,
            Some(c) if is_space(c) => b' ',
            Some('−') => b'-',
            _ => 0xff,
        };
    }
    bytes.truncate(bytes.len() / 2);
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}')
}

fn read_line(bytes: &[u8], line: usize) -> Option<Line<'_>> {
    let Ok(text) = std::str::from_utf8(bytes.split(|&byte| byte == b'#').next()?) else { return Some(Line::Malformed) };
    let mut words = text.split(is_space).filter(|word| !word.is_empty());
    let index = Some(words.next()?).filter(|word| word.len() < 64).and_then(|word| word.replace('−', "-").parse().ok());
    let Some((index, word)) = index.zip(words.next()) else { return Some(Line::Malformed) };
    let is_doubt = |word: &str| word.ends_with('?') || word.starts_with(['?', '<', '>', '≤', '≥']);
    Some(match (Decimal::of(word), words.next()) {
        (Some(value), None) => Line::Value(Entry { line, index, value }),
        (_, next) if is_doubt(word) || next.is_some_and(is_doubt) || word.eq_ignore_ascii_case("unknown") => Line::Gap,
        _ => Line::Malformed,
    })
}

impl Bfile {
    pub fn read(name: &str, reader: impl Read) -> Result<Bfile> {
        let name = name.replace(char::is_control, "?");
        let mut bytes = read_all(reader).map_err(|error| match error.kind() {
            ErrorKind::OutOfMemory => Diagnostic::limit(format!("{name} does not fit the memory")),
            _ => Diagnostic::invalid(format!("cannot read {name}: {error}")),
        })?;
        if bytes.len() as u64 > MOST_BYTES {
            return Err(Diagnostic::limit(format!("{name} has more than {} MiB", MOST_BYTES >> 20)));
        }
        narrow(&mut bytes);
        let (mut length, mut gaps) = (0, None);
        for (number, line) in lines(&bytes) {
            match line {
                Line::Value(_) => length += 1,
                Line::Gap => gaps.get_or_insert((0, number)).0 += 1,
                Line::Malformed => {
                    let message = format!("line {number} of {name} is not an index and a value, such as `12 6`");
                    return Err(Diagnostic::invalid(message));
                }
            }
        }
        if length == 0 {
            return Err(Diagnostic::invalid(format!("{name} has no values")));
        }
        Ok(Bfile { name, bytes, length, gaps })
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        lines(&self.bytes).filter_map(|(_, line)| if let Line::Value(entry) = line { Some(entry) } else { None })
    }
}

/// Each with its number.
fn lines(bytes: &[u8]) -> impl Iterator<Item = (usize, Line<'_>)> {
    let lines = bytes.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    let numbered = lines.flat_map(|line| line.split(|&byte| byte == b'\r')).zip(1..);
    numbered.filter_map(|(bytes, number)| Some((number, read_line(bytes, number)?)))
}
