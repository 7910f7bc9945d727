//! Corner plots of posteriors.

use darkdress_inference::{Parameter, Parameters, Posterior};
use darkdress_plot::{self as plot, Corner, Drawing, Error, Text};

use super::{CHIRP_MASS, LOG_MASS_RATIO, RHO6, SLOPE};

/// Samples with less than this part of the largest weight can't be seen, and only slow the plot.
const NEGLIGIBLE: f64 = 1e-7;

/// One or more posteriors, each with its name for the legend, which may be empty.
///
/// It shows the parameters that all of them sampled.
pub(crate) fn corner(posteriors: &[(&str, &Posterior)], truth: Option<Parameters>) -> Result<Drawing, Error> {
    let shared =
        |parameter: &Parameter| posteriors.iter().all(|(_, run)| run.parameters().contains(parameter));
    let parameters: Vec<Parameter> = Parameter::DRESS.into_iter().filter(shared).collect();
    let axes = parameters.iter().map(|&parameter| {
        let mut axis = plot::Parameter::new(label(parameter));
        let ranges = posteriors.iter().filter_map(|(_, run)| run.priors().range(parameter));
        if let Some((low, high)) = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) {
            axis = axis.bounds(low, high);
        }
        // Without dark matter, γ and q have no true values.
        let measurable = matches!(parameter, Parameter::Density | Parameter::ChirpMass);
        match truth.filter(|truth| measurable || truth.value(Parameter::Density) > 0.0) {
            Some(truth) => axis.truth(truth.value(parameter)),
            None => axis,
        }
    });
    let layers = posteriors.iter().map(|(name, posterior)| layer(name, posterior, &parameters));
    layers.fold(Corner::new(axes), Corner::posterior).draw()
}

fn layer(name: &str, posterior: &Posterior, parameters: &[Parameter]) -> plot::Posterior {
    let floor = NEGLIGIBLE * posterior.weights().iter().copied().fold(0.0, f64::max);
    let values = |sample: &Parameters| parameters.iter().map(|&parameter| sample.value(parameter)).collect();
    let weighted = posterior.samples().iter().zip(posterior.weights());
    let (samples, weights): (Vec<Vec<f64>>, Vec<f64>) = weighted
        .filter(|(_, weight)| **weight > floor)
        .map(|(sample, weight)| (values(sample), *weight))
        .unzip();
    let layer = plot::Posterior::new(samples).weights(&weights);
    if name.is_empty() { layer } else { layer.label(Text::literal(name)) }
}

fn label(parameter: Parameter) -> Text {
    match parameter {
        Parameter::Slope => SLOPE.into(),
        Parameter::Density => RHO6.into(),
        Parameter::ChirpMass => CHIRP_MASS.into(),
        Parameter::LogMassRatio => LOG_MASS_RATIO.into(),
        other => Text::literal(other.name()),
    }
}
