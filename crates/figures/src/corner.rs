//! Corner plots of posteriors.

use darkdress_inference::{Parameter, Parameters, Posterior};
use darkdress_plot::{self as plot, Corner, Drawing, Error, Text};

use super::Sampled;

/// Samples with less than this part of the largest weight can't be seen, and only slow the plot.
const NEGLIGIBLE: f64 = 1e-7;

/// One or more posteriors, each with its name for the legend, which may be empty.
pub fn corner(posteriors: &[(&str, &Posterior)], truth: Option<Parameters>) -> Result<Drawing, Error> {
    // Without dark matter, γ and q have no true values.
    let true_value = |name: &str| {
        let parameter = Parameter::DRESS.into_iter().find(|parameter| parameter.name() == name)?;
        let measurable = matches!(parameter, Parameter::Density | Parameter::ChirpMass);
        Some(truth.filter(|truth| measurable || truth.value(Parameter::Density) > 0.0)?.value(parameter))
    };
    let sampled: Vec<_> = posteriors.iter().map(|(_, run)| Sampled::all(run, true_value)).collect();
    let runs =
        posteriors.iter().zip(&sampled).map(|((name, run), sampled)| (*name, &sampled[..], run.weights()));
    corner_of(&runs.collect::<Vec<_>>())
}

/// The same, from each run's name, parameters and weights. It shows the parameters that all of them sampled.
///
/// An angle is shown in the [turn](Posterior::turn) that it has in the first run.
pub fn corner_of(runs: &[(&str, &[Sampled], &[f64])]) -> Result<Drawing, Error> {
    let in_each_run = |wanted: &Sampled| -> Option<Vec<Sampled>> {
        let own = runs.iter().map(|run| run.1.iter().find(|parameter| parameter.name == wanted.name));
        own.map(|parameter| Some(parameter?.unwrapped(wanted))).collect()
    };
    let shared: Vec<_> = runs.iter().take(1).flat_map(|run| run.1).filter_map(in_each_run).collect();
    let axes = shared.iter().map(|parameter| {
        let mut axis = plot::Parameter::new(parameter[0].notation().axis);
        let ranges = parameter.iter().filter_map(|each| each.prior);
        if let Some((low, high)) = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) {
            axis = axis.bounds(low, high);
        }
        parameter[0].truth.into_iter().fold(axis, plot::Parameter::truth)
    });
    let layers = runs.iter().enumerate().map(|(run, &(name, _, weights))| {
        layer(name, &shared.iter().map(|parameter| &parameter[run]).collect::<Vec<_>>(), weights)
    });
    layers.fold(Corner::new(axes), Corner::posterior).draw()
}

fn layer(name: &str, parameters: &[&Sampled], weights: &[f64]) -> plot::Posterior {
    let floor = NEGLIGIBLE * weights.iter().copied().fold(0.0, f64::max);
    let (samples, weights): (Vec<Vec<f64>>, Vec<f64>) = (0..weights.len())
        .filter(|&k| weights[k] > floor)
        .map(|k| (parameters.iter().map(|parameter| parameter.values[k]).collect(), weights[k]))
        .unzip();
    let layer = plot::Posterior::new(samples).weights(&weights);
    if name.is_empty() { layer } else { layer.label(Text::literal(name)) }
}
