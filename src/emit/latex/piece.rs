//! Typeset material with an estimate of its size. The estimates, in points at 10pt, err on the wide side.

pub use crate::emit::binding::Binding;

#[derive(Clone, Debug)]
pub struct Piece {
    pub tex: String,
    pub width: f64,
    /// Levels of fractions and superscripts.
    pub height: u32,
    pub binding: Binding,
}

/// Scripts are set in a wider 7pt design.
const SCRIPT: f64 = 0.82;
/// Spares tall delimiters the space that TeX would put after them.
const CLOSING: &str = "\\mathclose{}";
pub const SIGN_WIDTH: f64 = 12.3;

impl Piece {
    pub fn atom(tex: impl Into<String>, width: f64) -> Piece {
        Piece { tex: tex.into(), width, height: 0, binding: Binding::Atom }
    }

    pub fn digits(digits: &str) -> Piece {
        Piece::atom(digits, 5.0 * digits.len() as f64)
    }

    pub fn row(pieces: impl IntoIterator<Item = Piece>, binding: Binding) -> Piece {
        pieces.into_iter().fold(Piece { binding, ..Piece::atom("", 0.0) }, |row, piece| Piece {
            tex: row.tex + &piece.tex,
            width: row.width + piece.width,
            height: row.height.max(piece.height),
            binding,
        })
    }

    pub fn list(pieces: impl IntoIterator<Item = Piece>) -> Piece {
        let separated = pieces.into_iter().flat_map(|piece| [Piece::atom(", ", 4.5), piece]);
        Piece::row(separated.skip(1), Binding::Remainder)
    }

    pub fn after(self, tex: &str, width: f64) -> Piece {
        Piece { tex: format!("{tex}{}", self.tex), width: self.width + width, ..self }
    }

    /// Delimiters grow only around a fraction or a tower; a single superscript reads well in plain ones.
    pub fn between(self, open: &str, close: &str) -> Piece {
        let (tex, width) = match self.height {
            0 | 1 => (format!("{open}{}{close}", self.tex), 9.0),
            _ => (format!("\\mathopen{{}}\\left{open}{}\\right{close}{CLOSING}", self.tex), 18.5),
        };
        Piece { tex, width: self.width + width, height: self.height, binding: Binding::Atom }
    }

    pub fn bracketed(self) -> Piece {
        self.between("(", ")")
    }

    pub fn at_least(self, binding: Binding) -> Piece {
        if self.binding < binding { self.bracketed() } else { self }
    }

    pub fn applied(self, arguments: impl IntoIterator<Item = Piece>) -> Piece {
        Piece::row([self, Piece::list(arguments).bracketed()], Binding::Atom)
    }

    pub fn subscripted(self, indices: &[Piece]) -> Piece {
        if indices.is_empty() {
            return self;
        }
        let index = Piece::list(indices.iter().cloned());
        Piece {
            tex: format!("{}_{{{}}}", self.tex.trim_end(), index.tex.trim_end()),
            width: self.width + index.width * SCRIPT + 0.5,
            ..self
        }
    }

    /// Tells a name from another that is spelt the same.
    pub fn marked(self, number: usize) -> Piece {
        let (mark, width) = if number == 1 { ("\\prime".to_owned(), 3.0) } else { (format!("({number})"), 19.0) };
        Piece { tex: format!("{{{}^{{{mark}}}}}", self.tex), width: self.width + width, ..self }
    }

    pub fn raised(self, exponent: Piece) -> Piece {
        let base = self.at_least(Binding::Atom);
        // An exponent on the empty box after a tall delimiter would stand at mid-height, and read as a factor.
        let tex = base.tex.trim_end();
        let (inside, closing) = tex.strip_suffix(CLOSING).map_or((tex, ""), |inside| (inside.trim_end(), CLOSING));
        Piece {
            tex: format!("{inside}^{{{}}}{closing}", exponent.tex.trim_end()),
            width: base.width + exponent.width * SCRIPT + 0.5,
            height: base.height.max(exponent.height + 1),
            binding: Binding::Power,
        }
    }

    pub fn root(self) -> Piece {
        let tex = format!("\\sqrt{{{}}}", self.tex);
        Piece { tex, width: self.width + 11.0, height: self.height + 2, binding: Binding::Atom }
    }

    /// `\frac` or `\binom`.
    pub fn stacked(command: &str, above: Piece, below: Piece) -> Piece {
        Piece {
            tex: format!("\\{command}{{{}}}{{{}}}", above.tex.trim_end(), below.tex.trim_end()),
            width: above.width.max(below.width) + if command == "binom" { 15.0 } else { 2.4 },
            height: above.height.max(below.height) + 2,
            binding: Binding::Power,
        }
    }
}
