//! An effect that is a Python function.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};

use darkdress_effects::{Declaration, Prior, Values};
use darkdress_inference::system::Binary;
use darkdress_pipelines::{ModelName, Number, SystemSettings, template_parameters};
use darkdress_units::Frequency;
use numpy::{PyArray1, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::convert::{exception, invalid, json, parse};
use crate::work::{HAS_EFFECTS, call_python};

/// What the package's `Effect` says of a function.
#[derive(Deserialize)]
struct Description {
    name: String,
    parameters: Vec<Parameter>,
    /// Those of `m1`, `m2`, `chirp_mass` and `spin` that it takes.
    of_binary: Vec<String>,
    breakpoints: Vec<f64>,
}

#[derive(Deserialize)]
struct Parameter {
    name: String,
    is_amplitude: bool,
    prior: (f64, f64),
    is_log: bool,
    bounds: (Option<f64>, Option<f64>),
    default: Option<f64>,
}

impl Parameter {
    fn declared(self) -> PyResult<Declaration> {
        // A prior on an alias, such as `chi`, would go to the built-in parameter.
        let known = template_parameters();
        if let Ok(place) = Declaration::find(&known, &self.name)
            && !Number::named(&self.name).is_some_and(|number| number.is_of_effect)
        {
            let (name, other) = (&self.name, known[place].name);
            return Err(invalid(format_args!(
                "priors: {name} names the built-in parameter {other}; rename yours"
            )));
        }
        let declare = if self.is_amplitude { Declaration::amplitude } else { Declaration::shape };
        let mut declaration = declare(self.name.leak(), "A parameter of a Python function");
        let allowed = match self.bounds {
            (Some(low), Some(high)) => format!("from {low:?} to {high:?}"),
            (Some(low), None) => format!("at least {low:?}"),
            (None, Some(high)) => format!("at most {high:?}"),
            (None, None) => "finite".into(),
        };
        let (low, high) = (self.bounds.0.unwrap_or(f64::MIN), self.bounds.1.unwrap_or(f64::MAX));
        declaration = declaration.within(low, high, allowed.leak());
        declaration.default = self.default;
        let prior = if self.is_log { Prior::LogUniform } else { Prior::Uniform }(self.prior.0, self.prior.1);
        Ok(declaration.with_prior(declaration.check_prior(prior).map_err(exception)?))
    }
}

#[derive(Debug)]
struct Callables {
    function: Py<PyAny>,
    /// Turns any other result than a plain array of the right shape into one, or raises an error.
    convert: Py<PyAny>,
}

/// The effect as the Rust code sees it. Models and declarations are `'static`, so this is never freed. It is a few
/// hundred bytes, and does not keep the function and its data alive.
#[derive(Debug)]
struct Function {
    name: String,
    parameters: Vec<Declaration>,
    of_binary: Vec<String>,
    breakpoints: Vec<Frequency>,
    callables: Weak<Callables>,
}

impl Function {
    /// The keyword arguments of a call.
    fn arguments(&self, binary: Binary, values: &[f64]) -> Values {
        let of_binary = [
            ("m1", binary.primary().in_solar()),
            ("m2", binary.companion().in_solar()),
            ("chirp_mass", binary.chirp_mass().in_solar()),
            ("spin", binary.gravity().spin().unwrap_or(0.0)),
        ];
        let taken = of_binary.into_iter().filter(|(name, _)| self.of_binary.iter().any(|own| own == name));
        self.parameters.iter().map(|own| own.name).zip(values.iter().copied()).chain(taken).collect()
    }

    fn call(
        &self,
        py: Python<'_>,
        arguments: &Values,
        frequencies: &[f64],
        ratios: &mut [f64],
    ) -> PyResult<()> {
        let callables = self.callables.upgrade().ok_or_else(|| invalid("the effect has been deleted"))?;
        let subject = || {
            let values: Vec<String> =
                arguments.iter().map(|(name, value)| format!("{name}={value:?}")).collect();
            format!("{}(frequency, {})", self.name, values.join(", "))
        };
        let keywords = PyDict::new(py);
        arguments.iter().try_for_each(|(name, value)| keywords.set_item(name, value))?;
        let mut result =
            callables.function.bind(py).call((PyArray1::from_slice(py, frequencies),), Some(&keywords))?;
        if !result.cast_exact::<PyArray1<f64>>().is_ok_and(|array| array.len() == frequencies.len()) {
            result = callables.convert.bind(py).call1((subject(), result, frequencies.len()))?;
        }
        let result = result.cast_into::<PyArray1<f64>>()?.try_readonly().map_err(invalid)?;
        for ((ratio, &value), f) in ratios.iter_mut().zip(result.as_array()).zip(frequencies) {
            if !value.is_finite() {
                return Err(invalid(format_args!(
                    "{} is {value} at {f:?} Hz, but must be finite",
                    subject()
                )));
            }
            *ratio = value;
        }
        Ok(())
    }

    /// ε at each frequency in Hz. A failure ends the work that is under way, and until then gives NaN.
    fn fill(&self, binary: Binary, values: &[f64], frequencies: &[f64], ratios: &mut [f64]) {
        let arguments = self.arguments(binary, values);
        if !frequencies.is_empty() && !call_python(|py| self.call(py, &arguments, frequencies, ratios)) {
            ratios.fill(f64::NAN);
        }
    }
}

impl darkdress_effects::Effect for Function {
    fn name(&self) -> &str {
        &self.name
    }

    fn parameters(&self) -> &[Declaration] {
        &self.parameters
    }

    fn friction_ratio(&self, binary: Binary, values: &[f64], frequency: Frequency) -> f64 {
        let mut ratio = [0.0];
        self.fill(binary, values, &[frequency.in_hertz()], &mut ratio);
        ratio[0]
    }

    fn friction_ratios(&self, binary: Binary, values: &[f64], log_frequencies: &[f64], ratios: &mut [f64]) {
        self.fill(binary, values, &log_frequencies.iter().map(|u| u.exp()).collect::<Vec<_>>(), ratios);
    }

    fn breakpoints(&self) -> Vec<Frequency> {
        self.breakpoints.clone()
    }
}

/// A Python function, as a term of a model. It can be called for as long as this lives.
#[pyclass(frozen, from_py_object, module = "darkdress._core")]
#[derive(Clone)]
pub(crate) struct Effect {
    term: &'static Arc<dyn darkdress_effects::Effect>,
    _callables: Arc<Callables>,
}

#[pymethods]
impl Effect {
    #[new]
    fn new(description: &str, function: Py<PyAny>, convert: Py<PyAny>) -> PyResult<Self> {
        let Description { name, parameters, of_binary, breakpoints } =
            serde_json::from_str(description).map_err(invalid)?;
        if name.parse::<ModelName>().is_ok() {
            return Err(invalid(format_args!(
                "name: {name} is a built-in model; give the effect another name"
            )));
        }
        HAS_EFFECTS.store(true, Ordering::Relaxed);
        let callables = Arc::new(Callables { function, convert });
        let term: Arc<dyn darkdress_effects::Effect> = Arc::new(Function {
            name,
            parameters: parameters.into_iter().map(Parameter::declared).collect::<PyResult<_>>()?,
            of_binary,
            breakpoints: breakpoints.into_iter().map(Frequency::hertz).collect(),
            callables: Arc::downgrade(&callables),
        });
        let effect = Self { term: Box::leak(Box::new(term)), _callables: callables };
        model("priors", effect.term.name(), std::slice::from_ref(&effect))?;
        Ok(effect)
    }
}

/// The model that a setting names, which may have these effects among its terms.
pub(crate) fn model(setting: &str, text: &str, effects: &[Effect]) -> PyResult<ModelName> {
    let terms: Vec<_> = effects.iter().map(|effect| effect.term).collect();
    ModelName::parse_among(text, &terms).map_err(|cause| invalid(format_args!("{setting}: {cause}")))
}

/// Reads a system's settings from a JSON object, in which these effects and their parameters may be named.
pub(crate) fn system(text: &str, effects: &[Effect]) -> PyResult<SystemSettings> {
    if effects.is_empty() {
        return parse(text);
    }
    let mut given: Map<String, Value> = serde_json::from_str(text).map_err(invalid)?;
    let mut models = |setting: &str| -> PyResult<Vec<ModelName>> {
        let names = match given.remove(setting) {
            Some(Value::Array(names)) => names,
            other => other.into_iter().collect(),
        };
        names.iter().filter_map(Value::as_str).map(|name| model(setting, name, effects)).collect()
    };
    let (signal, templates, against) =
        (models("model")?.pop(), models("template_model")?.pop(), models("against")?);
    let parameters = effects.iter().flat_map(|effect| effect.term.parameters());
    let values: BTreeMap<_, _> =
        parameters.filter_map(|own| Some((own.name, (own, given.remove(own.name)?.as_f64()?)))).collect();
    let mut settings: SystemSettings = parse(&json(&given)?)?;
    (settings.model, settings.template_model, settings.against) = (signal, templates, against);
    values.into_values().for_each(|(parameter, value)| settings.set_effect_value(parameter, value));
    Ok(settings)
}
