//! The `stream` engine: W a tile at a time, never whole.
//!
//! A tile is a run of cells, a few kilobytes long. As a function of its place in the box, its value is an exponential
//! polynomial with long integer coefficients, so generalised finite differences give each tile from its neighbour with
//! a few additions. No point is ever tested for being a solution.
//!
//! W is the sum of the shifted tiles. While every tile fits its own bits there is no carry between them, so they can
//! be counted in any order and on any thread. Each tile has guard bits that show whether it does fit. If one does not,
//! which takes a broken claim, the tiles are made again in order and a signed carry passes from each to the next.

pub mod kernel;
mod layout;
mod seed;
mod sinks;
mod sweep;

use super::Settings;
use crate::error::Result;
use crate::number::{Bits, Int, SizeLimit};
use crate::progress::on_threads;
use crate::term::Cube;
use kernel::LANES;
use layout::{Order, Region};
use sinks::{Carrier, Tally};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use sweep::Sweep;

/// A smaller W is not worth a thread.
const BITS_FOR_A_THREAD: u64 = 1 << 25;

/// The one bits of W, or none if a tile does not fit its bits. With `bits`, W is written there too.
fn unordered<I: Int>(
    cube: &Cube<I>,
    settings: &Settings,
    size_limit: SizeLimit,
    mut bits: Option<&mut Bits>,
) -> Result<Option<u64>> {
    let total = super::packed_bits(cube, settings)?;
    let threads = if bits.is_some() { 1 } else { (settings.threads as u64).min(total / BITS_FOR_A_THREAD).max(1) };
    // Several batches for each thread even out their loads.
    let batches = if threads == 1 { 1 } else { threads * (total / threads / (16 * BITS_FOR_A_THREAD)).clamp(1, 16) };
    let share = SizeLimit { bits: size_limit.bits / threads, ..size_limit };
    settings.progress.start(total);
    let mut ones = 0;
    for region in Region::cover(cube, Order::Any { pieces: batches * LANES as u64 }, share)? {
        let (next, spilled) = (AtomicU64::new(0), AtomicBool::new(false));
        let work = |bits: Option<&mut Bits>| -> Result<u64> {
            let (mut sweep, mut tally) =
                (Sweep::new(cube, &region, share), Tally::new(&region, &settings.progress, bits));
            loop {
                let first = next.fetch_add(LANES as u64, Relaxed);
                if first >= region.pieces() || spilled.load(Relaxed) {
                    return Ok(tally.ones);
                }
                sweep.run(first..region.pieces().min(first + LANES as u64), &mut tally)?;
                spilled.fetch_or(tally.has_spilled, Relaxed);
            }
        };
        ones += match bits.as_deref_mut() {
            Some(bits) => work(Some(bits))?,
            None => on_threads(threads, None, || work(None))?.into_iter().sum(),
        };
        if spilled.into_inner() {
            return Ok(None);
        }
    }
    Ok(Some(ones))
}

/// The one bits among the 2u * cells low bits of W, and the rest of W above them.
fn ordered<I: Int>(
    cube: &Cube<I>,
    settings: &Settings,
    size_limit: SizeLimit,
    bits: Option<&mut Bits>,
) -> Result<(u64, I)> {
    settings.progress.start(super::packed_bits(cube, settings)?);
    let region = Region::cover(cube, Order::Rising, size_limit)?.remove(0);
    let (mut sweep, mut carrier) =
        (Sweep::new(cube, &region, size_limit), Carrier::new(&region, &settings.progress, bits));
    (0..region.pieces()).try_for_each(|piece| sweep.run(piece..piece + 1, &mut carrier))?;
    Ok((carrier.ones, carrier.carry))
}

/// hw(W), for a box that is not empty.
pub fn weight<I: Int>(cube: &Cube<I>, settings: &Settings, size_limit: SizeLimit) -> Result<I> {
    let (ones, rest) = match unordered(cube, settings, size_limit, None)? {
        Some(ones) => (ones, I::of(0)),
        None => ordered(cube, settings, size_limit, None)?,
    };
    settings.progress.start(0);
    if rest.is_below_zero() { Err(crate::error::negative_w()) } else { Ok(I::natural(ones + rest.ones())) }
}

/// W itself, put together from the same tiles.
pub fn number<I: Int>(cube: &Cube<I>, settings: &Settings, size_limit: SizeLimit) -> Result<I> {
    let total = super::packed_bits(cube, settings)?;
    let (mut bits, mut rest) = (Bits::zeros(total), I::of(0));
    if unordered(cube, settings, size_limit, Some(&mut bits))?.is_none() {
        bits = Bits::zeros(total);
        rest = ordered(cube, settings, size_limit, Some(&mut bits))?.1;
    }
    settings.progress.start(0);
    Ok(bits.to_int::<I>().plus(&rest.shifted_up(total)))
}
