//! Puts their closed forms in the place of W and of G_r.

use super::rewriter::Rewriter;
use crate::error::Result;
use crate::hypercube::{ClosedForm, Packing, by_lower_degrees, is_never_one, progression_term};
use crate::term::{Cube, TermId, Terms};

impl Rewriter<'_> {
    pub fn write_out_w(&mut self, pack: TermId, cube: &Cube<TermId>) -> Result<TermId> {
        if self.passes.writes_out_g {
            ClosedForm::admit(
                cube.monomials.iter().flat_map(|monomial| &monomial.factors).map(|factor| factor.degree),
            )?;
        }
        let packing = Packing::new(self.dag(), cube)?;
        let is_cube = cube.sides.iter().all(|&side| side == cube.sides[0]);
        let mut names =
            vec![(packing.total, "W".to_owned()), (packing.free, "C".to_owned()), (cube.width, "u".to_owned())];
        for (axis, (&side, &ratio)) in cube.sides.iter().zip(&packing.ratios).enumerate() {
            names.push((side, if is_cube { "t".to_owned() } else { format!("t_{}", axis + 1) }));
            names.push((ratio, format!("q_{}", axis + 1)));
        }
        let total = self.rewrite(packing.total)?;
        for (part, name) in names {
            if let Some(&image) = self.images.get(&part) {
                self.names.entry(image).or_insert(name);
            }
        }
        if !self.passes.is_pure {
            Terms::note_pack(&self.ring.dag, &mut self.packs, total, pack);
        }
        Ok(total)
    }

    pub fn write_out_g(&mut self, r: u32, q: TermId, t: TermId) -> Result<TermId> {
        let closed = match self.lowered.is_short && r <= 4 && is_never_one(self.dag(), q) && self.dag().range(t).lo >= 0
        {
            true => by_lower_degrees(self.dag(), r, q, t),
            false => progression_term(self.dag(), r, q, t)?,
        };
        self.rewrite(closed)
    }
}
