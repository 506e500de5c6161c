//! What can be done with one definition or relation.

use super::{ArgumentGrid, Arguments, Error, EvalOptions, Program, Show, on_large_stack, picture, printing};
use crate::check::{
    Context, PRINTED_FORMS, Report, check_definition, check_printed, check_relation, check_without_term,
    fixed_by_meaning,
};
use crate::direct::{Direct, Value};
use crate::driver::{self, Options};
use crate::emit::CompileOptions;
use crate::emit::explain::{Explanation, core, explain, meaning};
use crate::error::{Diagnostic, ErrorKind, Result, call_text, plural};
use crate::eval::{DryRun, Finished, Settings, dry_run};
use crate::limits;
use crate::lower::{Lowered, Method};
use crate::number::{Int, Native, Prim};
use crate::passes::{Passes, finish, operations};
use crate::progress::go_on;
use crate::syntax::ast::{self, Body, ExprKind, ItemId};
use crate::term::{Function, TermId};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// `explain` weighs a W up to this size, which takes milliseconds, where the size of another depends on its count.
const EXPLAIN_WEIGHS: u64 = 1 << 28;
/// A generated file can repeat one slip very many times.
const MOST_WARNINGS: usize = 20;

type Shared = Result<Arc<Finished>>;

/// What cancelled work has left is not to be kept for the next call.
fn unless_cancelled<T>(outcome: T) -> Result<T> {
    go_on().map(|()| outcome)
}

/// A `def` or a `rel` of a [`Program`]. It is compiled when that is first needed.
#[derive(Debug)]
pub struct Item {
    pub(super) program: Program,
    pub(super) id: ItemId,
    pub(super) method: Method,
    is_short: bool,
    /// For its plain term, and if that is to be short, for its pure one.
    lowered: [OnceLock<Result<Lowered>>; 2],
    /// The same item as cubes, and as layers.
    by_method: [OnceLock<Box<Item>>; 2],
    finished: Mutex<FxHashMap<(Passes, usize), Shared>>,
}

impl Item {
    pub(super) fn new(program: Program, id: ItemId) -> Item {
        Item {
            program,
            id,
            method: Method::Auto,
            is_short: false,
            lowered: Default::default(),
            by_method: Default::default(),
            finished: Default::default(),
        }
    }

    pub(super) fn source(&self) -> &ast::Item {
        &self.program.module.items[self.id]
    }

    pub(super) fn error(&self, diagnostic: Diagnostic) -> Error {
        Error::new(diagnostic, &self.program.sources)
    }

    /// Work that is cancelled ends so, whatever was made of that on the way up.
    pub(super) fn perform<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> std::result::Result<T, Error> {
        let outcome = on_large_stack(work).flatten();
        go_on().and(outcome).map_err(|error| self.error(error))
    }

    pub(super) fn lowered(&self) -> Result<&Lowered> {
        self.lowered_for(false)
    }

    fn lowered_for(&self, pure: bool) -> Result<&Lowered> {
        let (module, is_apart) = (&self.program.module, pure && self.is_short);
        let options = Options { method: self.method, is_short: self.is_short, is_pure: pure };
        let kept = &self.lowered[usize::from(is_apart)];
        let lowered = match kept.get() {
            Some(lowered) => lowered,
            None => unless_cancelled(driver::compile(module, self.id, options))
                .map(|lowered| kept.get_or_init(|| lowered))?,
        };
        lowered.as_ref().map_err(Clone::clone)
    }

    /// The same item, with its counts made into terms by another method. The default is [`Method::Auto`].
    pub fn with_method(&self, method: Method) -> Item {
        Item { method, is_short: self.is_short, ..Item::new(self.program.clone(), self.id) }
    }

    /// The same item, with the term of the fewest operations that can be found. It has the same values.
    pub fn shortened(&self) -> Item {
        Item { is_short: true, ..self.with_method(self.method) }
    }

    pub(super) fn by(&self, method: Method) -> &Item {
        match method == self.method {
            true => self,
            false => {
                self.by_method[usize::from(method == Method::Layers)].get_or_init(|| Box::new(self.with_method(method)))
            }
        }
    }

    /// What shows a W or a polynomial means the cube, unless layers were asked for.
    pub(super) fn for_showing(&self) -> &Item {
        self.by(if self.method == Method::Auto { Method::Cube } else { self.method })
    }

    /// The item's name. That of a lone expression is `f`.
    pub fn name(&self) -> &str {
        &self.source().name
    }

    /// Whether it is a `rel`, which can be checked but has no value.
    pub fn is_relation(&self) -> bool {
        self.source().relation().is_some()
    }

    /// The names of its parameters, in order.
    pub fn parameters(&self) -> Vec<String> {
        self.source().parameter_names()
    }

    /// The warnings so far: those from reading the program, and those from compiling once that has happened.
    pub fn warnings(&self) -> Vec<Error> {
        let shown = self.by_method[0].get().and_then(|cube| cube.lowered[0].get());
        let compiling = self
            .lowered
            .iter()
            .find_map(OnceLock::get)
            .or(shown)
            .into_iter()
            .flatten()
            .flat_map(|lowered| &lowered.warnings);
        let warning = |diagnostic: &Diagnostic| Error {
            is_warning: true,
            ..Error::new(diagnostic.clone(), &self.program.sources)
        };
        self.program.warnings.iter().chain(compiling).take(MOST_WARNINGS).map(warning).collect()
    }

    /// Reads words such as `n=12`, `n=2^10`, `n=1..16` and `n=3,5,8`, one for each parameter. If there is only one
    /// parameter, its name may be left out.
    pub fn arguments(&self, words: &[impl AsRef<str>]) -> std::result::Result<ArgumentGrid, Error> {
        let (item, words): (_, Vec<&str>) = (self.source(), words.iter().map(AsRef::as_ref).collect());
        let may_omit = |index: usize| fixed_by_meaning(item, item.parameters[index].slot).is_some();
        let is_signed = |index: usize| item.parameters[index].is_signed;
        self.perform(|| ArgumentGrid::new(&item.name, self.parameters(), may_omit, is_signed, &words))
    }

    /// One integer for each parameter, in order.
    pub fn at(&self, values: impl IntoIterator<Item = impl Into<BigInt>>) -> std::result::Result<Arguments, Error> {
        let (names, values) =
            (self.parameters(), Vec::from_iter(values.into_iter().map(|value| Some(value.into().convert()))));
        if values.len() != names.len() {
            let message = format!(
                "`{}` takes {}, not {}",
                call_text(self.name(), &names),
                plural(names.len(), "argument"),
                values.len()
            );
            return Err(self.error(Diagnostic::invalid(message)));
        }
        Ok(Arguments { names: names.into(), values })
    }

    /// A few of the smallest arguments in the stated domain.
    pub fn small_arguments(&self) -> std::result::Result<Vec<Arguments>, Error> {
        self.perform(|| Ok(super::small::arguments(&self.program.module, self.id)))
    }

    fn own<'a>(&self, arguments: &'a Arguments) -> Result<&'a [Option<Native>]> {
        let item = self.source();
        match arguments.names.iter().eq(item.parameters.iter().map(|parameter| &item.slots[parameter.slot])) {
            true => Ok(&arguments.values),
            false => Err(Diagnostic::invalid(format!("these are not arguments of `{}`", self.name()))),
        }
    }

    pub(super) fn numbers(&self, arguments: &Arguments) -> Result<Vec<Native>> {
        let numbers: Option<Vec<Native>> = self.own(arguments)?.iter().cloned().collect();
        let numbers = numbers
            .ok_or_else(|| self.lowered().err().unwrap_or_else(|| Diagnostic::invalid("a parameter has no value")))?;
        let item = self.source();
        match item
            .parameters
            .iter()
            .zip(&numbers)
            .find(|(parameter, number)| !parameter.is_signed && number.is_below_zero())
        {
            Some((parameter, _)) => {
                let name = &item.slots[parameter.slot];
                Err(Diagnostic::undefined(format!("`{name}` is outside the domain of `{}`", item.name))
                    .at(parameter.span)
                    .hint(format!("a parameter is a natural number, unless it is declared as `{name} in Z`")))
            }
            None => Ok(numbers),
        }
    }

    /// A function of a term takes natural numbers, even for a parameter that is declared in Z.
    pub(super) fn refuse_negative(&self, numbers: &[Native]) -> Result<()> {
        match numbers.iter().any(Int::is_below_zero) {
            true => Err(Diagnostic::limit(format!("the term of `{}` takes only natural arguments", self.name())).hint(
                "`--engine direct` takes others, and so does a call from another definition, such as `g(n) = f(-n)`",
            )),
            false => Ok(()),
        }
    }

    fn only_w(&self, lowered: &Lowered) -> Result<TermId> {
        let is_one_count = matches!(&self.source().body, Body::Def(body) if matches!(&body.kind, ExprKind::Count(count) if count.is_plain()))
            && self.source().formula.is_none();
        match lowered.counts_of(lowered.terms.main()).last().map(|count| count.cubes()) {
            Some([cube]) if is_one_count => Ok(cube.short.as_ref().map_or(cube.pack, |short| short.w)),
            Some([]) if is_one_count => {
                Err(Diagnostic::invalid("layers have no single W").hint("`--method cube` has one"))
            }
            _ => Err(Diagnostic::invalid(format!("`{}` is not one count, so it has no single W", self.name()))
                .at(self.source().span)
                .hint("--def picks another item")),
        }
    }

    /// The term for what is to be shown. A pure one tests nothing, since the plain one is evaluated before it.
    pub(super) fn finished(&self, passes: Passes, show: Show) -> Shared {
        let lowered = self.lowered_for(passes.is_pure)?;
        let make = || {
            let (mut terms, main) = (Cow::Borrowed(&lowered.terms), lowered.terms.main());
            let body = match show {
                Show::Value => main.body,
                Show::W => {
                    // The stream has a short W's cells in another order.
                    terms.to_mut().packs.clear();
                    self.only_w(lowered)?
                }
                Show::Weight => terms.to_mut().dag.apply(Prim::Hw, &[self.only_w(lowered)?]),
            };
            let mut finished = finish(&terms, &Function { body, ..main.clone() }, passes)?;
            if passes.is_pure {
                finished.drop_guards_and_claims();
            }
            Ok(Arc::new(Finished::new(finished)))
        };
        let mut finished = self.finished.lock().unwrap_or_else(PoisonError::into_inner);
        match finished.entry((passes, show as usize)) {
            Entry::Occupied(kept) => kept.get().clone(),
            Entry::Vacant(place) => place.insert(unless_cancelled(make())?).clone(),
        }
    }

    pub(super) fn perform_until_cancelled<T: Send>(
        &self,
        options: &EvalOptions,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> std::result::Result<T, Error> {
        options.progress.run(|| self.perform(work))
    }

    pub(super) fn within(&self, error: Diagnostic, numbers: &[Native]) -> Diagnostic {
        match error.kind == ErrorKind::Invalid || numbers.is_empty() {
            true => error,
            false => error
                .hint(format!("in {}", call_text(self.name(), &numbers.iter().map(Int::brief).collect::<Vec<_>>()))),
        }
    }

    /// Prints the item's term, or its polynomials.
    pub fn compile(&self, options: &CompileOptions) -> std::result::Result<String, Error> {
        self.perform(|| {
            let name = options.name.as_deref().map(crate::syntax::canonical_name);
            if let Some(given) = options
                .name
                .as_ref()
                .filter(|given| given.contains([' ', ',']) || !name.as_deref().is_some_and(crate::syntax::is_name))
            {
                return Err(Diagnostic::invalid(format!("`{given}` is not a name"))
                    .hint("a name is a letter, and then letters, digits and `_`"));
            }
            if options.show != Show::Value {
                let subject = self.for_showing();
                let lowered = subject.lowered_for(options.pure)?;
                return printing::compile_w(
                    lowered,
                    subject.only_w(lowered)?,
                    &CompileOptions { name, ..options.clone() },
                );
            }
            printing::compile(
                if options.polynomial { self.for_showing() } else { self }.lowered_for(options.pure)?,
                &self.program,
                &CompileOptions { name, ..options.clone() },
            )
        })
    }

    /// Checks a `def` against enumeration, or a `rel` against its meaning. A failed check is an error.
    /// Of the options, only the limits, `threads`, `unchecked` and `progress` apply.
    pub fn check(&self, arguments: &Arguments, options: &EvalOptions) -> std::result::Result<Report, Error> {
        self.perform_until_cancelled(options, || {
            let settings = Settings { streams: true, ..options.settings(limits::CHECK_W_BITS) };
            let context = Context { module: &self.program.module, sources: &self.program.sources, settings: &settings };
            match self.source().body {
                Body::Rel(_) => check_relation(context, self.id, self.own(arguments)?),
                Body::Def(_) => {
                    let numbers = self.numbers(arguments)?;
                    self.check_term(context, &numbers)
                        .map_err(|error| context.blaming_the_formula(self.id, &numbers, error))
                }
            }
        })
    }

    fn check_term(&self, context: Context, numbers: &[Native]) -> Result<Report> {
        if self.source().formula.is_some() && numbers.iter().any(Int::is_below_zero) {
            return check_without_term(context, self.id, numbers);
        }
        self.refuse_negative(numbers)?;
        let lowered = self.lowered()?;
        let mut report = match check_definition(context, lowered, numbers) {
            Err(error) if error.kind == ErrorKind::Limit && self.method == Method::Auto && lowered.has_layers() => {
                // Layers have no witnesses to fall back on.
                let as_cubes =
                    self.by(Method::Cube).lowered().and_then(|cubes| check_definition(context, cubes, numbers));
                let as_cubes = as_cubes.map_err(|other| if other.kind == ErrorKind::Limit { error } else { other });
                return as_cubes.map(Report::in_place_of_layers);
            }
            report => report?,
        };
        if report.by_term {
            let forms = PRINTED_FORMS.into_iter().map(|passes| self.finished(passes, Show::Value));
            check_printed(context, forms, numbers, &mut report).map_err(|error| self.within(error, numbers))?;
        }
        Ok(report)
    }

    fn dry_run(&self, arguments: &Arguments, pure: bool) -> Result<DryRun> {
        let (numbers, settings) = (self.numbers(arguments)?, EvalOptions::default().settings(limits::W_BITS));
        self.refuse_negative(&numbers)?;
        let mut direct = Direct::new(&self.program.module, settings.max_memory, settings.progress.clone());
        direct.bind(self.id, &numbers.iter().cloned().map(Value::from).collect::<Vec<_>>())?;
        let mut sizes = DryRun::new(settings);
        sizes.weighed_bits = EXPLAIN_WEIGHS;
        dry_run(&self.lowered_for(pure)?.terms, &numbers, sizes)
    }

    /// Describes each count, and with arguments its sizes. With `pure`, the operations are those of the pure term.
    pub fn explain(&self, arguments: Option<&Arguments>, pure: bool) -> std::result::Result<Explanation, Error> {
        self.perform(|| {
            let lowered = self.lowered_for(pure)?;
            let sizes = arguments.map(|arguments| self.dry_run(arguments, pure)).transpose();
            // The weights in short pure layers are beyond any size.
            let sizes = sizes.or_else(|error| {
                if pure && self.is_short && error.kind == ErrorKind::Limit { Ok(None) } else { Err(error) }
            })?;
            Ok(explain(lowered, &self.program.sources, sizes.as_ref(), operations(&lowered.terms, pure)?, pure))
        })
    }

    /// What each stage of the compiler makes of the item: its meaning, its core form, the plan of each count, and the term.
    /// The text is for people, and may change in any release.
    pub fn steps(&self, pure: bool) -> std::result::Result<String, Error> {
        let (module, plan) = (&self.program.module, self.explain(None, pure)?);
        let term = self.compile(&CompileOptions { pure, ..CompileOptions::default() })?;
        self.perform(|| {
            let items = module.reached(self.id, false).into_iter();
            let meaning = Vec::from_iter(items.map(|id| meaning::of_item(module, &module.items[id]))).join("\n");
            let core = core::of_item(module, self.id)?.join("\n");
            let stages = [("Meaning", meaning), ("Core", core), ("Plan", plan.to_string()), ("Term", term)];
            Ok(stages.map(|(name, text)| format!("== {name} ==\n\n{}\n", text.trim_end())).join("\n"))
        })
    }

    /// Draws the W of the item's last count as SVG, or with [`Method::Layers`] its tables. It has to be small.
    pub fn picture(&self, arguments: &Arguments) -> std::result::Result<String, Error> {
        self.perform(|| {
            let (lowered, sizes) = (self.for_showing().lowered()?, self.for_showing().dry_run(arguments, false)?);
            let title = call_text(self.name(), &self.numbers(arguments)?.iter().map(Int::brief).collect::<Vec<_>>());
            picture::of_last_count(title, lowered, &sizes)
                .unwrap_or_else(|| Err(Diagnostic::invalid(format!("`{}` has no count to draw here", self.name()))))
        })
    }
}
