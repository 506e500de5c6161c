//! The native part of the Python package. python/dioterm has what users see, and `_native.pyi` there has these signatures.

mod checks;
mod options;
mod work;

use dioterm::{Arguments, BigInt, Edition, Error, Progress};
use options::{CompileKeywords, EvalKeywords, method};
use pyo3::prelude::*;
use pyo3::types::PyIterator;
use std::path::PathBuf;
use std::sync::Arc;
use work::{describe, interruptibly};

/// An integer in two's complement, the lowest byte first. Decimal text would take quadratic time.
type Bytes = Vec<u8>;
type Count = (String, &'static str, usize, usize, Option<Bytes>);

fn bytes(decimal: Option<String>) -> Option<Bytes> {
    decimal?.parse().ok().as_ref().map(BigInt::to_signed_bytes_le)
}

/// A relation may leave out a parameter that its meaning fixes.
fn arguments(item: &dioterm::Item, values: &[Option<Bytes>]) -> Result<Arguments, Error> {
    let values: Vec<Option<BigInt>> =
        values.iter().map(|value| value.as_deref().map(BigInt::from_signed_bytes_le)).collect();
    if !values.contains(&None) {
        return item.at(values.into_iter().flatten());
    }
    let given =
        item.parameters().into_iter().zip(values).filter_map(|(name, value)| Some(format!("{name}={}", value?)));
    Ok(item.arguments(&given.collect::<Vec<_>>())?.next().expect("single values make one list of arguments"))
}

#[pyclass(frozen, module = "dioterm._native")]
struct Item(Arc<dioterm::Item>);

impl Item {
    fn run<T: Send + 'static>(
        &self,
        py: Python,
        progress: Progress,
        work: impl FnOnce(&Arc<dioterm::Item>) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let item = self.0.clone();
        interruptibly(py, &progress, move || work(&item))
    }
}

#[pymethods]
impl Item {
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn parameters(&self) -> Vec<String> {
        self.0.parameters()
    }

    #[getter]
    fn is_relation(&self) -> bool {
        self.0.is_relation()
    }

    fn warnings(&self) -> Vec<work::Parts> {
        self.0.warnings().iter().map(describe).collect()
    }

    fn variant(&self, name: &str, short: bool) -> PyResult<Item> {
        let item = self.0.with_method(method(name)?);
        Ok(Item(Arc::new(if short { item.shortened() } else { item })))
    }

    fn value(&self, py: Python, values: Vec<Option<Bytes>>, keywords: EvalKeywords) -> PyResult<Bytes> {
        let options = keywords.options()?;
        self.run(py, options.progress.clone(), move |item| {
            Ok(item.value(&arguments(item, &values)?, &options)?.to_signed_bytes_le())
        })
    }

    #[pyo3(signature = (lists, keywords))]
    fn check(
        &self,
        py: Python,
        lists: Option<Py<PyIterator>>,
        keywords: EvalKeywords,
    ) -> PyResult<(Vec<checks::Check>, checks::Counts)> {
        let options = keywords.options()?;
        self.run(py, options.progress.clone(), move |item| checks::all(item, lists, &options))?
    }

    fn check_against(
        &self,
        py: Python,
        path: PathBuf,
        seconds: u32,
        keywords: EvalKeywords,
    ) -> PyResult<(Vec<String>, checks::Counts)> {
        let (options, file) = (keywords.options()?, std::fs::File::open(&path)?);
        self.run(py, options.progress.clone(), move |item| {
            let mut findings = Vec::new();
            let tally = item.check_against(&path.to_string_lossy(), file, seconds, &options, |finding| {
                findings.push(finding);
                Ok::<(), Error>(())
            })?;
            Ok((findings, checks::counts(tally)))
        })
    }

    fn compile(&self, py: Python, keywords: CompileKeywords) -> PyResult<String> {
        let options = keywords.options()?;
        self.run(py, Progress::default(), move |item| item.compile(&options))
    }

    fn explain(
        &self,
        py: Python,
        values: Option<Vec<Option<Bytes>>>,
        pure: bool,
    ) -> PyResult<(String, usize, Vec<Count>)> {
        self.run(py, Progress::default(), move |item| {
            let explanation =
                item.explain(values.map(|values| arguments(item, &values)).transpose()?.as_ref(), pure)?;
            let count = |count: dioterm::CountSummary| {
                let method = if count.method == dioterm::Method::Layers { "layers" } else { "cube" };
                (count.name, method, count.unknowns, count.monomials, bytes(count.w_bits))
            };
            Ok((explanation.to_string(), explanation.operations, explanation.counts.into_iter().map(count).collect()))
        })
    }

    fn picture(&self, py: Python, values: Vec<Option<Bytes>>) -> PyResult<String> {
        self.run(py, Progress::default(), move |item| item.picture(&arguments(item, &values)?))
    }
}

fn items(
    py: Python,
    edition: u8,
    read: impl FnOnce(Edition) -> Result<dioterm::Program, Error> + Send + 'static,
) -> PyResult<Vec<Item>> {
    let edition = options::choice("edition", &edition.to_string(), &[("1", Edition::One), ("2", Edition::Two)])?;
    interruptibly(py, &Progress::default(), move || {
        Ok(read(edition)?.items().map(|item| Item(Arc::new(item))).collect())
    })
}

#[pyfunction]
fn parse(py: Python, text: String, edition: u8) -> PyResult<Vec<Item>> {
    items(py, edition, move |edition| edition.parse(&text))
}

#[pyfunction]
fn open(py: Python, path: PathBuf, edition: u8) -> PyResult<Vec<Item>> {
    items(py, edition, move |edition| edition.open(path))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("HAS_GMP", cfg!(feature = "gmp"))?;
    module.add_class::<Item>()?;
    module.add_function(wrap_pyfunction!(parse, module)?)?;
    module.add_function(wrap_pyfunction!(open, module)?)
}
