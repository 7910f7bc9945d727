//! The separate peaks of a posterior.

use std::collections::BTreeMap;

use darkdress_effects::Values;
use darkdress_effects::parameters::LATITUDE;
use rayon::prelude::*;

use crate::Posterior;
use crate::target::Target;

/// A mode with less of the posterior than this is not listed.
const LEAST_WEIGHT: f64 = 1e-3;
/// A sample with less than this part of the mean weight is not worth placing.
const WEIGHTLESS: f64 = 1e-3;
/// The hemispheres are separate modes if each one's mean latitude is this many of its standard deviations from zero.
const APART: f64 = 3.0;

/// One peak of a posterior.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PosteriorMode {
    /// Its part of the posterior.
    pub weight: f64,
    /// The values of its best sample.
    pub best: Values,
    /// That sample's ln L.
    pub log_likelihood: f64,
}

/// The modes of a run on this target, from the heaviest down. The part of the prior that meets only noise counts as one.
pub(crate) fn of(posterior: &Posterior, target: &Target) -> Vec<PosteriorMode> {
    let (weights, values) = (posterior.weights(), posterior.log_likelihoods());
    let sheet = match target {
        Target::Sheet { sheet, .. } => Some(sheet),
        Target::Curve { .. } => None,
    };
    let is_bulk = |sample: usize| target.bulk_of(values[sample]).is_some();
    let counts = |&sample: &usize| weights[sample] * weights.len() as f64 > WEIGHTLESS;
    let latitudes = posterior.column(LATITUDE.name).filter(|latitudes| {
        let at_source = (0..weights.len()).filter(|&sample| !is_bulk(sample));
        are_apart(at_source.map(|sample| (latitudes[sample], weights[sample])))
    });
    let label = |sample: usize| {
        let hemisphere = || latitudes.as_ref().map_or(0, |own| usize::from(own[sample] > 0.0));
        (!is_bulk(sample))
            .then(|| sheet.and_then(|own| own.mode_of(&posterior.point(sample))).unwrap_or_else(hemisphere))
    };
    let labels: Vec<_> = (0..weights.len()).into_par_iter().filter(counts).map(|k| (k, label(k))).collect();

    let mut modes = BTreeMap::new();
    for (sample, label) in labels {
        let (weight, best) = modes.entry(label).or_insert((0.0, sample));
        (*weight, *best) =
            (*weight + weights[sample], if values[sample] > values[*best] { sample } else { *best });
    }
    modes.retain(|_, own| own.0 >= LEAST_WEIGHT);
    let total: f64 = modes.values().map(|own| own.0).sum();
    let mode = |(weight, best): (f64, usize)| {
        Some(PosteriorMode {
            weight: weight / total,
            best: posterior.sample(best)?,
            log_likelihood: values[best],
        })
    };
    let mut modes: Vec<PosteriorMode> = modes.into_values().filter_map(mode).collect();
    modes.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    modes
}

/// Whether weighted latitudes keep away from the ecliptic in both hemispheres.
fn are_apart(samples: impl Iterator<Item = (f64, f64)>) -> bool {
    let mut sums = [[0.0; 3]; 2];
    for (latitude, weight) in samples {
        let own = &mut sums[usize::from(latitude > 0.0)];
        *own = [own[0] + weight, own[1] + weight * latitude, own[2] + weight * latitude * latitude];
    }
    sums.iter()
        .all(|[total, first, second]| first * first * (1.0 + APART * APART) > APART * APART * second * total)
}
