//! Users' names as mathematics: Greek letters, subscripts, and upright words.

use super::piece::Piece;
use crate::emit::naming::{GREEK, ascii};

/// The capitals that differ from Latin ones.
const CAPITALS: [&str; 11] =
    ["Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"];
/// A longer name is cut, so that it cannot overflow a line. The namer keeps the results distinct.
const LONGEST: usize = 22;

fn letters_width(word: &str) -> f64 {
    word.chars()
        .map(|c| {
            if "mwMW".contains(c) {
                10.9
            } else if c.is_uppercase() {
                8.6
            } else {
                5.8
            }
        })
        .sum()
}

fn word(text: &str, is_function: bool) -> Piece {
    let is_greek = (GREEK.contains(&text) && text != "omicron") || CAPITALS.contains(&text);
    match () {
        _ if is_greek => Piece::atom(format!("\\{} ", if text == "phi" { "varphi" } else { text }), 8.0),
        _ if text.len() == 1 || text.chars().all(|c| c.is_ascii_digit()) => Piece::atom(text, letters_width(text)),
        _ => Piece::atom(format!("\\{}{{{text}}}", if is_function { "mathrm" } else { "mathit" }), letters_width(text)),
    }
}

/// `x_1` and `x1` both get a subscript. `variant` counts the clashes so far, and shows as a superscript.
pub fn name(source: &str, is_function: bool, variant: usize) -> Piece {
    let spelt: String = ascii(source).chars().take(LONGEST).collect();
    let mut parts: Vec<&str> = spelt.split('_').filter(|part| !part.is_empty()).collect();
    let stem = parts.first().map_or("x", |first| first.trim_end_matches(|c: char| c.is_ascii_digit()));
    let is_phrase = parts.len() > 1
        && stem.len() > 1
        && !GREEK.contains(&stem.to_lowercase().as_str())
        && parts[1..].iter().any(|part| part.len() > 2);
    let mut piece = if is_phrase {
        Piece::atom(format!("\\mathrm{{{}}}", parts.join("\\_")), letters_width(&spelt))
    } else {
        if let Some(first) = parts.first_mut() {
            *first = &first[stem.len()..];
        }
        let indices: Vec<Piece> =
            parts.into_iter().filter(|part| !part.is_empty()).map(|part| word(part, true)).collect();
        word(stem, is_function).subscripted(&indices)
    };
    if variant > 0 {
        piece = piece.marked(variant);
    }
    piece
}
