//! The pipelines that sample.

use std::path::PathBuf;
use std::sync::Arc;

use darkdress::SamplingSettings;
use darkdress_inference::Posterior;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use crate::convert::{Arrays, Columns, arrays, exception, json, parse};
use crate::setup::Setup;
use crate::work::long;

/// A run's numbers as JSON, its samples of equal weight, and the checkpoint of one that stopped early.
type Outcome<'py> = (String, Arrays<'py>, Option<Vec<u8>>);

/// A posterior that can be written in the formats of other tools.
#[pyclass(frozen, module = "darkdress._core")]
pub(crate) struct Measurement(Arc<darkdress::Measurement>);

#[pymethods]
impl Measurement {
    /// Writes the files into a folder, and lists them.
    fn export(&self, py: Python<'_>, folder: PathBuf) -> PyResult<Vec<PathBuf>> {
        let result = Arc::clone(&self.0);
        long(py, 1, move |_| {
            result.export(folder, false).map_err(|error| PyOSError::new_err(error.to_string()))
        })
    }
}

/// Samples the posterior.
#[pyfunction]
pub(crate) fn infer<'py>(
    py: Python<'py>,
    setup: &Setup,
    settings: &str,
    checkpoint: Option<Vec<u8>>,
    threads: usize,
) -> PyResult<(Outcome<'py>, Measurement)> {
    let (setup, settings): (_, SamplingSettings) = (Arc::clone(&setup.0), parse(settings)?);
    let result = long(py, threads, move |interrupt| {
        darkdress::infer(&setup, &settings, checkpoint.as_deref(), |_| interrupt.answer()).map_err(exception)
    })?;
    Ok((outcome(py, json(&result)?, &result.posterior), Measurement(Arc::new(result))))
}

/// Compares a dress with vacuum.
#[pyfunction]
pub(crate) fn compare<'py>(
    py: Python<'py>,
    setup: &Setup,
    settings: &str,
    checkpoint: Option<Vec<u8>>,
    threads: usize,
) -> PyResult<Outcome<'py>> {
    let (setup, settings): (_, SamplingSettings) = (Arc::clone(&setup.0), parse(settings)?);
    let result = long(py, threads, move |interrupt| {
        darkdress::compare(&setup, &settings, checkpoint.as_deref(), |_| interrupt.answer())
            .map_err(exception)
    })?;
    Ok(outcome(py, json(&result)?, &result.posterior))
}

fn outcome<'py>(py: Python<'py>, numbers: String, posterior: &Posterior) -> Outcome<'py> {
    let chosen = || posterior.equal_weight_indices().iter();
    let parameters = posterior.parameters().iter();
    let mut columns: Columns = parameters
        .map(|&p| (p.name(), chosen().map(|&k| posterior.samples()[k].value(p)).collect()))
        .collect();
    columns.push(("log_likelihood", chosen().map(|&k| posterior.log_likelihoods()[k]).collect()));
    (numbers, arrays(py, columns), posterior.checkpoint().map(<[u8]>::to_vec))
}
