//! The work that one compilation may do. Running out of it is an error, and never changes a result.

use crate::error::{Diagnostic, Result};
use crate::limits;
use crate::memory;
use crate::progress::go_on;

#[derive(Clone, Debug, Default)]
pub struct Budget {
    products: u64,
    depth: usize,
    /// The nodes that work which was given up has left in the graph. They take memory, but are no part of the term.
    pub abandoned: usize,
    /// The bytes that were free when the work first grew large.
    free: std::sync::OnceLock<u64>,
}

impl Budget {
    /// Begins a new piece of work on the same graph.
    pub fn restart(&mut self) {
        (self.products, self.depth) = (0, 0);
    }

    /// The next [`Budget::check`] reports an excess.
    pub fn charge(&mut self, products: u64) {
        self.products = self.products.saturating_add(products);
    }

    pub fn check(&self) -> Result<()> {
        if self.products <= limits::PRODUCTS {
            return go_on();
        }
        let hint = "split a long equation into shorter ones; if left - right is never negative, `with nonnegative` \
                    saves squaring it";
        Err(Diagnostic::limit(format!("expanding this takes more than {} products of monomials", limits::PRODUCTS))
            .hint(hint))
    }

    /// Refuses this many nodes or monomials if they would not fit the memory.
    pub fn hold(&self, entries: usize) -> Result<()> {
        /// With the tables around it, and the copy that a pass makes.
        const ENTRY_BYTES: u64 = 800;
        go_on()?;
        match entries {
            ..1000 => Ok(()),
            _ => memory::admit(entries as u64 * ENTRY_BYTES, *self.free.get_or_init(|| memory::headroom().bytes)),
        }
    }

    pub fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > limits::DEPTH {
            return Err(Diagnostic::limit(format!("definitions and expressions are more than {} deep", limits::DEPTH)));
        }
        Ok(())
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }
}
