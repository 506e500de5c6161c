//! An item's values, by each engine.

use super::{Arguments, Engine, Error, EvalOptions, Item, Show};
use crate::direct::Direct;
use crate::error::{Diagnostic, ErrorKind, Result};
use crate::eval::{DryRun, Finished, Settings, dry_run, with_size_of_w};
use crate::limits;
use crate::lower::Method;
use crate::number::{Int, Native, SizeLimit, Tower};
use crate::passes::Passes;
use num_bigint::BigInt;

/// Writing a number in decimal takes several times its memory.
fn decimal(value: Native, settings: &Settings) -> Result<String> {
    SizeLimit::within(settings.max_memory).fit(value.bit_length() as f64 * 1.5).map(|()| value.in_decimal())
}

fn run(term: &Finished, arguments: &[Native], engine: Engine, settings: &Settings) -> Result<Native> {
    match engine {
        Engine::Portable => term.evaluate::<BigInt>(arguments, settings).map(|value| value.convert()),
        _ => term.evaluate(arguments, settings),
    }
}

impl Item {
    /// Evaluates the item's term, exactly.
    pub fn value(&self, arguments: &Arguments, options: &EvalOptions) -> std::result::Result<BigInt, Error> {
        self.evaluated(arguments, options, |value, _| Ok(value.convert()))
    }

    /// The same, in decimal.
    pub fn eval(&self, arguments: &Arguments, options: &EvalOptions) -> std::result::Result<String, Error> {
        self.evaluated(arguments, options, decimal)
    }

    fn evaluated<T: Send>(
        &self,
        arguments: &Arguments,
        options: &EvalOptions,
        result: fn(Native, &Settings) -> Result<T>,
    ) -> std::result::Result<T, Error> {
        self.perform_until_cancelled(options, || {
            let (numbers, settings) = (self.numbers(arguments)?, options.settings(limits::W_BITS));
            let subject = if options.show == Show::Value { self } else { self.for_showing() };
            let value = subject.compute(&numbers, options, &settings).map_err(|error| match options.show {
                Show::Value if options.engine != Engine::Direct && !options.pure => {
                    self.offering_layers(error, &numbers, &settings)
                }
                _ => error,
            });
            settings.progress.start(0);
            value.and_then(|value| result(value, &settings)).map_err(|error| self.within(error, &numbers))
        })
    }

    /// Adds the size of the layers to the refusal of a cube, if they would fit.
    fn offering_layers(&self, mut error: Diagnostic, numbers: &[Native], settings: &Settings) -> Diagnostic {
        let is_all_layers =
            matches!(self.lowered(), Ok(lowered) if lowered.counts().all(|(_, count)| count.cubes().is_empty()));
        if error.kind == ErrorKind::Limit && self.method != Method::Layers && !is_all_layers {
            let sizes = self
                .by(Method::Layers)
                .lowered()
                .and_then(|lowered| dry_run(&lowered.terms, numbers, DryRun::new(settings.clone())));
            let largest = sizes.ok().and_then(|sizes| {
                let tables: Option<Vec<Native>> =
                    sizes.table_sizes.values().map(|sizes| sizes[0].exact().cloned()).collect();
                sizes.verdict().ok().and(tables?.into_iter().max())
            });
            let offer =
                |bits| format!("`--method layers` would fit: its largest table has {} bits", Tower::of_int(&bits));
            error.hints.splice(..0, largest.map(offer));
        }
        error
    }

    fn compute(&self, numbers: &[Native], options: &EvalOptions, settings: &Settings) -> Result<Native> {
        match options.engine {
            Engine::Direct if options.show != Show::Value => {
                return Err(Diagnostic::invalid("`direct` has no term, so it has no W to show"));
            }
            Engine::Direct => {
                let mut direct = Direct::new(&self.program.module, settings.max_memory, settings.progress.clone());
                direct.threads = settings.threads;
                return direct.evaluate(self.id, numbers);
            }
            Engine::Gmp if cfg!(not(feature = "gmp")) => {
                return Err(Diagnostic::invalid("this dio was built without GMP")
                    .hint("`--engine portable` evaluates the same way"));
            }
            _ => self.refuse_negative(numbers)?,
        }
        // `stream` reads only the polynomial of a W, so it can do without one that is too long to write out.
        let plain = self.finished(Passes::PLAIN, options.show).or_else(|error| {
            match error.kind == ErrorKind::Limit && settings.streams {
                true => self.finished(Passes { writes_out_w: false, ..Passes::PLAIN }, options.show),
                false => Err(error),
            }
        })?;
        let is_native = !options.pure && options.engine != Engine::Portable;
        if let Some(value) = is_native.then(|| plain.evaluate_if_slight::<Native>(numbers, settings)).flatten() {
            return Ok(value);
        }
        plain.admit(numbers, settings)?;
        if !options.pure {
            return run(&plain, numbers, options.engine, settings)
                .map_err(|error| with_size_of_w(&plain.terms, error, numbers, settings));
        }
        // A pure term is only right where its source is defined and its claims hold. The plain term tests both.
        let pure = self.finished(Passes::PURE, options.show)?;
        let admitted = pure.admit(numbers, settings);
        if admitted.is_ok() || dry_run(&plain.terms, numbers, DryRun::new(settings.clone()))?.cube_sizes.is_empty() {
            plain.evaluate::<Native>(numbers, settings)?;
        }
        admitted.and_then(|()| run(&pure, numbers, options.engine, settings))
    }
}
