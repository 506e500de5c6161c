//! The `stream` engine on layers: each table a tile at a time, and only the folded tables whole.
//!
//! A *folded* table is a sum or a running sum. One sweep over its axes and those that it sums away makes the tables that
//! it reads, a tile of each, and adds the last into it. A tile holds its digits in base B = 2^w one to a machine word.
//! It follows each table's recipe and not its formula, so it tests nothing of the printed term. If an operand of a
//! `bitand` or a shift in a recipe has a digit outside 0..B, or a digit outgrows a word, this engine gives up, and the term
//! is evaluated node by node.

mod circuit;
mod lanes;
mod sweep;
#[cfg(test)]
mod tests;

use super::Settings;
use crate::error::Result;
use crate::memory::Counted;
use crate::number::{Int, SizeLimit};
use crate::term::layers::Layers;
use crate::term::recipe::{Combination, Recipe};
use circuit::Circuit;

/// Layers with wider cells are held whole.
pub const WIDEST_CELL: i64 = 64;

/// The digits of a folded table, without its gaps.
pub struct Folded {
    /// Each axis with its stride.
    strides: Vec<(usize, usize)>,
    cells: Vec<i64>,
    largest: i64,
}

pub struct Tables<'t> {
    layers: &'t Layers,
    recipes: &'t [Recipe],
    width: u32,
    /// The last axis is an extra one of one place, for a table that has no other.
    sides: Vec<u64>,
    firsts: Vec<i64>,
    numbers: Vec<i64>,
    folded: Vec<Option<Folded>>,
}

fn strides(axes: &[usize], sides: &[u64]) -> (Vec<(usize, usize)>, u64) {
    let mut volume = 1u64;
    let stride = |&axis: &usize| {
        let stride = volume as usize;
        volume = volume.saturating_mul(sides[axis]);
        (axis, stride)
    };
    (axes.iter().map(stride).collect(), volume)
}

impl<'t> Tables<'t> {
    /// `entries` are the values of [`Layers::entries`]. None if they do not fit machine words.
    pub fn new<I: Int>(layers: &'t Layers, entries: &[&I]) -> Option<Self> {
        let entries: Vec<i64> = entries.iter().map(|entry| entry.small()).collect::<Option<_>>()?;
        let (sides, rest) = entries[2..].split_at(layers.axes.len());
        let (firsts, numbers) = rest.split_at(layers.axes.len());
        Some(Tables {
            layers,
            recipes: layers.recipes.as_deref()?,
            width: (2..=WIDEST_CELL).contains(&entries[1]).then_some(entries[1] as u32)?,
            sides: sides.iter().chain([&1]).map(|&side| (side > 0).then_some(side as u64)).collect::<Option<_>>()?,
            firsts: firsts.to_vec(),
            numbers: numbers.to_vec(),
            folded: layers.tables.iter().map(|_| None).collect(),
        })
    }

    /// For a folded table: the axes that its sweep keeps, those that it sums away, and its summand.
    fn sweep_of(&self, table: usize) -> Option<(Vec<usize>, &'t [usize], &'t Combination)> {
        let own = self.layers.tables[table].axes();
        match &self.recipes[table] {
            Recipe::Sum { axes, summand } => Some((own.collect(), axes, summand)),
            Recipe::RunningSum { axis, limit, summand, .. } => {
                Some((own.filter(|own| own != limit).chain([*axis]).collect(), &[], summand))
            }
            _ => None,
        }
    }

    /// The table with these digits, if none of them is negative or reaches B/2.
    fn finished(&self, strides: Vec<(usize, usize)>, cells: Vec<i64>) -> Option<Folded> {
        let largest = cells.iter().copied().max()?;
        let fits = cells.iter().all(|&cell| cell >= 0) && largest >> (self.width - 1) == 0;
        fits.then_some(Folded { strides, cells, largest })
    }

    /// `summand` has the summed axis last.
    fn running_sums(&self, summand: Folded, limit: usize, lead: i64, settings: &Settings) -> Result<Option<Folded>> {
        let Folded { mut strides, cells, .. } = summand;
        let (mut sums, Some((_, block))) = (cells, strides.pop()) else { return Ok(None) };
        for place in block..sums.len() {
            sums[place] = sums[place].saturating_add(sums[place - block]);
        }
        let (last, length) = ((sums.len() / block) as i64 - 1, (block as u64).saturating_mul(self.sides[limit]));
        if sums.iter().any(|&sum| sum == i64::MAX || sum >> (self.width - 1) != 0) {
            return Ok(None);
        }
        SizeLimit::reserve(settings.max_memory, length.saturating_add(sums.len() as u64).saturating_mul(8))?;
        let mut cells = vec![0; length as usize];
        for (own, place) in cells.chunks_mut(block).zip(0i64..) {
            if let Ok(source) = usize::try_from(place.saturating_add(lead).min(last)) {
                own.copy_from_slice(&sums[source * block..][..block]);
            }
        }
        strides.push((limit, block));
        Ok(self.finished(strides, cells))
    }

    /// Makes a folded table, after those that it needs.
    pub fn fold(&mut self, wanted: usize, settings: &Settings) -> Result<Option<&Folded>> {
        let mut is_needed: Vec<bool> = (0..=wanted).map(|table| table == wanted).collect();
        for table in (0..=wanted).rev() {
            if is_needed[table] {
                self.recipes[table].inputs().for_each(|input| is_needed[input] = true);
            }
        }
        let missing = (0..=wanted).filter(|&table| is_needed[table] && self.folded[table].is_none());
        let sweeps: Vec<_> = missing.filter_map(|table| Some((table, self.sweep_of(table)?))).collect();
        let volume = |axes: &[usize]| strides(axes, &self.sides).1;
        let work = sweeps.iter().map(|(_, (kept, summed, _))| volume(kept).saturating_mul(volume(summed)));
        settings.progress.start(work.fold(0, u64::saturating_add));
        let mut held = Vec::new();
        for (table, (kept, summed, summand)) in sweeps {
            let (strides, length) = strides(&kept, &self.sides);
            SizeLimit::reserve(settings.max_memory, length.saturating_mul(8))?;
            let Some(circuit) = Circuit::new(self, &kept, summed, summand) else { return Ok(None) };
            let cells = sweep::run(self, &circuit, &strides, length as usize, settings)?;
            let mut folded = cells.and_then(|cells| self.finished(strides, cells));
            if let Recipe::RunningSum { limit, lead, .. } = self.recipes[table] {
                let sums = folded.map(|summand| self.running_sums(summand, limit, self.numbers[lead], settings));
                folded = sums.transpose()?.flatten();
            }
            let Some(folded) = folded else { return Ok(None) };
            held.push(Counted::new((), 8 * folded.cells.len() as u64));
            self.folded[table] = Some(folded);
        }
        settings.progress.start(0);
        Ok(self.folded[wanted].as_ref())
    }
}

/// The value of a table of one cell, or none if it has to be computed node by node.
pub fn total<I: Int>(layers: &Layers, table: usize, entries: &[&I], settings: &Settings) -> Result<Option<I>> {
    let Some(mut tables) = Tables::new(layers, entries) else { return Ok(None) };
    Ok(tables.fold(table, settings)?.map(|folded| I::of(folded.cells[0])))
}
