//! A posterior as the arguments of `bilby.core.result.Result`, in bilby's own encoding.

use darkdress_effects::Prior;
use darkdress_figures::Sampled;
use serde_json::{Map, Value, json};

use crate::{Chains, Header};

/// Values beyond this size, or below its inverse, get an exponent in a corner plot's titles.
const LARGEST_PLAIN: f64 = 1e6;

/// The size in points at which a title with a unit and an exponent fits over its panel.
const TITLE_SIZE: u8 = 7;

/// The result under this `label`, which bilby shows in legends and puts in the names of its figures.
pub(super) fn result(chains: &Chains, label: &str, header: Option<&Header>) -> Value {
    let parameters = &chains.parameters;
    let mut priors =
        json!({ "__prior_dict__": true, "__module__": "bilby.core.prior.dict", "__name__": "PriorDict" });
    for parameter in parameters {
        if let Some(prior) = prior(parameter) {
            priors[&parameter.name] = prior;
        }
    }
    for (name, value) in &chains.fixed {
        priors[name] = encoded("DeltaFunction", json!({ "peak": value, "name": name }));
    }
    let mut posterior = chains.columns(&chains.equal_weight);
    let formats: Vec<_> =
        posterior[..parameters.len()].iter().map(|column| title_format(&column.1)).collect();
    let log_prior = |&k: &usize| parameters.iter().map(|parameter| log_prior(parameter, k)).sum();
    posterior.push(("log_prior", chains.equal_weight.iter().map(log_prior).collect()));
    // As in bilby's own results, a fixed parameter has a column too.
    let count = chains.equal_weight.len();
    posterior.extend(chains.fixed.iter().map(|(name, value)| (&name[..], vec![*value; count])));
    let truths =
        parameters.iter().filter_map(|known| Some((known.name.clone(), known.wrapped(known.truth?).into())));
    let labels_with_unit = parameters.iter().map(|parameter| match unit(parameter) {
        Some(unit) => format!("{} [{unit}]", symbol(parameter)),
        None => symbol(parameter),
    });
    let mut result = json!({
        "label": label,
        "outdir": ".",
        "sampler": format!("darkdress-{}", chains.sampler),
        "search_parameter_keys": parameters.iter().map(|parameter| &parameter.name).collect::<Vec<_>>(),
        "fixed_parameter_keys": chains.fixed.iter().map(|(name, _)| name).collect::<Vec<_>>(),
        "constraint_parameter_keys": [],
        "parameter_labels": parameters.iter().map(symbol).collect::<Vec<_>>(),
        "parameter_labels_with_unit": labels_with_unit.collect::<Vec<_>>(),
        "priors": priors,
        "injection_parameters": truths.collect::<Map<_, _>>(),
        "posterior": data_frame(posterior),
        "num_likelihood_evaluations": chains.likelihood_calls,
        "use_ratio": true,
        // By this, bilby tells that two runs had different data.
        "log_noise_evidence": chains.log_noise_evidence,
        "meta_data": { "darkdress": {
            "run": header,
            "converged": chains.converged,
            "warnings": chains.warnings,
            // Arguments for `plot_corner`, whose own titles give every value two decimals.
            "corner": {
                "show_titles": true,
                "title_fmt": formats,
                "title_quantiles": [0.16, 0.5, 0.84],
                "title_kwargs": { "fontsize": TITLE_SIZE },
            },
        } },
        "version": concat!("darkdress=", env!("CARGO_PKG_VERSION")),
    });
    if let Some((log_bayes_factor, error)) = chains.evidence {
        result["log_bayes_factor"] = log_bayes_factor.into();
        result["log_evidence"] = (log_bayes_factor + chains.log_noise_evidence).into();
        result["log_evidence_err"] = error.into();
        // Without nested samples, bilby gives a combination of runs the evidence of the first.
        let weighted = chains.weighted();
        let mut nested = chains.columns(&weighted);
        nested.push(("weights", weighted.iter().map(|&k| chains.weights[k]).collect()));
        result["nested_samples"] = data_frame(nested);
    }
    if let Some(information) = chains.information {
        result["information_gain"] = information.into();
    }
    result
}

fn symbol(parameter: &Sampled) -> String {
    format!("${}$", parameter.notation().symbol)
}

fn unit(parameter: &Sampled) -> Option<String> {
    parameter.notation().unit.map(|unit| format!("${unit}$"))
}

fn prior(parameter: &Sampled) -> Option<Value> {
    let (low, high) = parameter.prior?;
    let name = match parameter.whole_prior()? {
        Prior::LogUniform(..) => "LogUniform",
        Prior::Sine(..) => "Sine",
        Prior::Cosine(..) => "Cosine",
        _ => "Uniform",
    };
    let arguments = json!({
        "minimum": low,
        "maximum": high,
        "name": parameter.name,
        "latex_label": symbol(parameter),
        "unit": unit(parameter),
        "boundary": parameter.is_periodic().then_some("periodic"),
    });
    Some(encoded(name, arguments))
}

/// A prior of one of bilby's classes.
fn encoded(class: &str, arguments: Value) -> Value {
    json!({ "__prior__": true, "__module__": "bilby.core.prior.analytical", "__name__": class, "kwargs": arguments })
}

/// ln of the prior's density at one sample.
fn log_prior(parameter: &Sampled, sample: usize) -> f64 {
    parameter.whole_prior().map_or(0.0, |prior| prior.density(parameter.values[sample]).ln())
}

/// The Python format that shows the values' standard deviation to two figures.
fn title_format(values: &[f64]) -> String {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let spread = (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
    let decimals = |unit: f64| (1.0 - (spread / unit).log10().floor()).clamp(0.0, 15.0) as u8;
    let size = mean.abs().max(spread);
    match size < LARGEST_PLAIN && size > LARGEST_PLAIN.recip() {
        true => format!(".{}f", decimals(1.0)),
        false => format!(".{}e", decimals(10_f64.powf(size.log10().floor()))),
    }
}

fn data_frame(columns: Vec<(&str, Vec<f64>)>) -> Value {
    let content: Map<_, _> = columns.into_iter().map(|(name, values)| (name.into(), values.into())).collect();
    json!({ "__dataframe__": true, "content": content })
}
