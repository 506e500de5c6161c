//! Evaluation on big integers.

use super::{Semantics, Settings, claims, stream, tables};
use crate::error::{Diagnostic, Result, Span};
use crate::number::progression::scaled_progression;
use crate::number::{Domain, Int, Prim, SizeLimit, Tower, power_mod};
use crate::term::layers::Layers;
use crate::term::{Cube, Shape, TermId};
use num_bigint::BigInt;
use std::marker::PhantomData;

pub const LARGEST_TABLE: &str = "the largest table";

pub struct Exact<I> {
    settings: Settings,
    /// A limit on the bits of one number, beside the memory limit.
    pub longest: u64,
    integers: PhantomData<I>,
}

/// `what` is W, or the largest table.
pub fn too_many_bits(what: &str, bits: Tower, settings: &Settings) -> Diagnostic {
    let limit = Tower::of(settings.max_bits as f64);
    let error = Diagnostic::limit(format!("{what} has about {bits} bits, and the limit is {limit}"));
    match bits > Tower::of(crate::limits::MOST_W_BITS as f64) {
        true => error.hint(
            "--max-bits raises the limit, but no computer reaches this size; `--engine direct` can enumerate small ranges",
        ),
        false => error.hint("--max-bits raises the limit; `--engine direct` can enumerate small ranges"),
    }
}

/// 2u times the number of cells.
pub fn packed_bits<I: Int>(cube: &Cube<I>, settings: &Settings) -> Result<u64> {
    if cube.sides.iter().any(|side| side.is_zero() || side.is_below_zero()) {
        return Ok(0);
    }
    if !Domain::AtLeast(1).admits(&cube.width) {
        return Err(Diagnostic::undefined("u is below 1"));
    }
    let factors = || cube.sides.iter().chain([&cube.width]);
    let bits = factors().try_fold(2u64, |product, factor| product.checked_mul(factor.as_u64()?));
    bits.filter(|&bits| bits <= settings.max_bits).ok_or_else(|| {
        too_many_bits(
            "W",
            factors().fold(Tower::of(2.0), |product, factor| product.times(Tower::of_int(factor))),
            settings,
        )
    })
}

impl<I: Int> Exact<I> {
    pub fn new(settings: Settings) -> Self {
        Exact { settings, longest: crate::limits::INTEGER_BITS, integers: PhantomData }
    }

    fn size_limit(&self) -> SizeLimit {
        SizeLimit::within(self.settings.max_memory).at_most(self.longest)
    }
}

impl<I: Int> Semantics for Exact<I> {
    type Value = I;

    fn constant(value: &BigInt) -> I {
        value.convert()
    }

    fn bytes(value: &I) -> u64 {
        value.bit_length() / 8
    }

    fn describe(value: &I) -> String {
        value.brief()
    }

    fn reserve(&self, bytes: u64) -> Result<()> {
        SizeLimit::reserve(self.settings.max_memory, bytes)
    }

    fn admits(domain: Domain, value: &I) -> bool {
        domain.admits(value)
    }

    fn apply(&mut self, prim: Prim, operands: &[&I]) -> Result<I> {
        prim.apply(operands, self.size_limit())
    }

    fn power_mod(&mut self, base: &I, exponent: &I, modulus: &I) -> Result<I> {
        power_mod(base, exponent, modulus, self.size_limit())
    }

    fn pack(&mut self, _: TermId, shape: &Shape, cube: &Cube<I>, weighs: bool) -> Result<Option<I>> {
        let (bits, size_limit) = (packed_bits(cube, &self.settings)?, self.size_limit());
        if bits == 0 {
            return Ok(Some(I::of(0)));
        }
        if !(weighs && self.settings.streams) {
            size_limit.fit(bits as f64)?;
        }
        self.verify(shape, cube)?;
        let stream = if weighs { stream::weight } else { stream::number };
        self.settings.streams.then(|| stream(cube, &self.settings, size_limit)).transpose()
    }

    fn admit_tables(&mut self, _: usize, _: Span, has_recipes: bool, sizes: &[&I]) -> Result<()> {
        match sizes[0].as_u64().filter(|&bits| bits <= self.settings.max_bits) {
            Some(_) if has_recipes && self.streams() && *sizes[1] <= I::of(tables::WIDEST_CELL) => Ok(()),
            Some(bits) => self.size_limit().fit(bits as f64),
            None => Err(too_many_bits(LARGEST_TABLE, Tower::of_int(sizes[0]), &self.settings)),
        }
    }

    fn streams(&self) -> bool {
        self.settings.streams
    }

    fn fold(&mut self, layers: &Layers, table: usize, entries: &[&I]) -> Result<Option<I>> {
        self.admit_tables(layers.id, layers.span, true, entries)?;
        let total = tables::total(layers, table, entries, &self.settings)?;
        self.admit_tables(layers.id, layers.span, total.is_some(), entries).map(|()| total)
    }

    fn scaled_progression(&mut self, r: u32, factor: &I, q: &I, t: &I) -> Result<I> {
        scaled_progression(r, factor, q, t, self.size_limit())
    }

    fn verify(&mut self, shape: &Shape, cube: &Cube<I>) -> Result<()> {
        if self.settings.verifies_claims { claims::verify(shape, cube, self.size_limit()) } else { Ok(()) }
    }
}
