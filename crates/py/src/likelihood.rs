//! The likelihood of one template, or of many.

use std::sync::Arc;

use darkdress_inference::{Error, Model, Parameters};
use darkdress_units::{Density, Mass};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::convert::{Array, Input, copied, exception, invalid};
use crate::setup::Setup;
use crate::work::{brief, long};

/// A signal's likelihood, and the model of its templates.
#[pyclass(frozen, module = "darkdress._core")]
pub(crate) struct Likelihood(Arc<Fit>);

struct Fit {
    likelihood: darkdress_inference::Likelihood,
    model: Model,
}

impl Fit {
    /// ln L, which is −∞ where the model breaks down.
    fn evaluate(&self, [slope, rho6, chirp_mass, log_q]: [f64; 4], dense: bool) -> Result<f64, Error> {
        let template = Parameters::new(slope, Density::solar_per_pc3(rho6), Mass::solar(chirp_mass), log_q);
        let (binary, spike) = template.system()?;
        let inspiral = self.model.inspiral(binary, spike, self.likelihood.signal().band());
        let value = inspiral.and_then(|inspiral| match dense {
            true => self.likelihood.dense_log_likelihood(&*inspiral),
            false => self.likelihood.log_likelihood(&*inspiral),
        });
        match value {
            Err(Error::Waveform(_) | Error::Halo(_)) => Ok(f64::NEG_INFINITY),
            Err(Error::TooDephased(_)) if !dense => Ok(f64::NEG_INFINITY),
            other => other,
        }
    }
}

#[pymethods]
impl Likelihood {
    #[new]
    fn new(py: Python<'_>, setup: &Setup) -> PyResult<Self> {
        let setup = Arc::clone(&setup.0);
        long(py, 1, move |_| {
            let likelihood = setup.likelihood().map_err(exception)?;
            Ok(Self(Arc::new(Fit { likelihood, model: setup.template_model() })))
        })
    }

    /// ln L at γ, ρ₆, ℳ and log₁₀ q.
    fn one(&self, py: Python<'_>, template: [f64; 4]) -> PyResult<f64> {
        let refuse = move |cause| invalid(format_args!("{}: {cause}", describe(template)));
        if matches!(self.0.model, Model::Feedback(_)) {
            let fit = Arc::clone(&self.0);
            return long(py, 1, move |_| fit.evaluate(template, false).map_err(refuse));
        }
        brief(py, || self.0.evaluate(template, false).map_err(refuse))
    }

    /// ln L for each four numbers of a flat array.
    fn many<'py>(
        &self,
        py: Python<'py>,
        templates: Input<'_>,
        dense: bool,
        threads: usize,
    ) -> PyResult<Array<'py>> {
        let (fit, numbers) = (Arc::clone(&self.0), copied(&templates));
        let values = long(py, threads, move |interrupt| {
            let templates = numbers.as_chunks::<4>().0;
            let evaluate =
                |&template| interrupt.answer().is_continue().then(|| fit.evaluate(template, dense).ok());
            let values: Option<Vec<Option<f64>>> = templates.par_iter().map(evaluate).collect();
            interrupt.check()?;
            // Going through them in order reports the same template for any number of threads.
            let checked = values.into_iter().flatten().zip(templates).map(|(value, &template)| {
                let value = value.map_or_else(|| fit.evaluate(template, dense), Ok);
                value.map_err(|cause| invalid(format_args!("{}: {cause}", describe(template))))
            });
            checked.collect::<PyResult<Vec<f64>>>()
        })?;
        Ok(values.into_pyarray(py))
    }
}

fn describe([slope, rho6, chirp_mass, log_q]: [f64; 4]) -> String {
    format!("the template with gamma={slope:?}, rho6={rho6:?}, chirp_mass={chirp_mass:?}, log10_q={log_q:?}")
}
