//! A posterior as plain data, for any named parameters.

use darkdress_effects::Prior;
use darkdress_effects::parameters::{LATITUDE, LONGITUDE};
use darkdress_figures as figures;
use darkdress_figures::Sampled;
use darkdress_inference::{Diagnostics, Posterior, SkyPosterior, Status};
use darkdress_plot::Drawing;
use serde::{Deserialize, Serialize};

use crate::Error;

/// PolyChord's stand-in for ln 0, which JSON can't hold either.
const LOG_ZERO: f64 = -1e30;

/// All that the files and the corner plot of a posterior are made from.
///
/// It serialises, so that a result can be saved by another process or a later release.
// Python's pickles hold this form: a field may be added, but not renamed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Chains {
    pub(super) parameters: Vec<Sampled>,
    /// The name and the value of each parameter that was not sampled.
    pub(super) fixed: Vec<(String, f64)>,
    pub(super) weights: Vec<f64>,
    pub(super) log_likelihoods: Vec<f64>,
    /// The indices of a set of samples with equal weights.
    pub(super) equal_weight: Vec<usize>,
    /// For nested sampling, rows of the parameters, the level, and the level at birth.
    pub(super) dead_birth: Vec<Vec<f64>>,
    /// `nested`, `importance` or `mcmc`.
    pub(super) sampler: String,
    pub(super) likelihood_calls: u64,
    /// ln Z relative to pure noise, and its error.
    pub(super) evidence: Option<(f64, f64)>,
    /// −⟨d|d⟩/2, the ln L of pure noise, to which every other ln L is relative.
    pub(super) log_noise_evidence: f64,
    pub(super) information: Option<f64>,
    pub(super) converged: bool,
    pub(super) warnings: Vec<String>,
}

impl Chains {
    /// The chains of a run on data with this −⟨d|d⟩/2. `truth` gives the signal's values by name.
    pub fn new(
        posterior: &Posterior,
        log_noise_evidence: f64,
        truth: impl Fn(&str) -> Option<f64>,
        warnings: &[String],
    ) -> Self {
        let parameters = Sampled::all(posterior, truth);
        let dead_birth = posterior.dead_birth().iter().map(|point| {
            let values = parameters.iter().map(|parameter| parameter.values[point.sample]);
            values.chain([point.level, point.birth_level].map(|level| level.max(LOG_ZERO))).collect()
        });
        let sampler = match posterior.diagnostics() {
            Diagnostics::Nested { .. } => "nested",
            Diagnostics::Importance { .. } => "importance",
            _ => "mcmc",
        };
        let evidence = posterior.log_evidence().zip(posterior.log_evidence_error());
        let fixed = posterior.named_priors().filter_map(|(parameter, prior)| match prior {
            Prior::Fixed(value) => Some((parameter.name.into(), value)),
            _ => None,
        });
        Self {
            fixed: fixed.collect(),
            weights: posterior.weights().to_vec(),
            log_likelihoods: posterior.log_likelihoods().iter().map(|value| value.max(LOG_ZERO)).collect(),
            equal_weight: posterior.equal_weight_indices().to_vec(),
            dead_birth: dead_birth.collect(),
            parameters,
            sampler: sampler.into(),
            likelihood_calls: posterior.likelihood_calls(),
            evidence: evidence.filter(|(value, error)| value.is_finite() && error.is_finite()),
            log_noise_evidence,
            information: posterior.information().filter(|value| value.is_finite()),
            converged: posterior.status() == Status::Converged,
            warnings: warnings.to_vec(),
        }
    }

    /// The corner plot.
    pub fn figure(&self) -> Result<Drawing, Error> {
        self.check()?;
        Ok(figures::corner_of(&[("", &self.parameters, &self.weights)])?)
    }

    /// The sky map, if the longitude and the latitude were both sampled.
    pub fn sky_map(&self) -> Option<Result<Drawing, Error>> {
        let named = |name| self.parameters.iter().find(|parameter| parameter.name == name);
        let (longitude, latitude) = (named(LONGITUDE.name)?, named(LATITUDE.name)?);
        let sky = SkyPosterior::new(&longitude.values, &latitude.values, &self.weights).map_err(Error::from);
        let truth = longitude.truth.zip(latitude.truth).map(<[f64; 2]>::from);
        Some(sky.and_then(|sky| Ok(figures::sky_map(&sky, truth)?)))
    }

    /// Refuses chains that were deserialised with arrays of unequal length.
    pub(super) fn check(&self) -> Result<(), Error> {
        let count = self.weights.len();
        let is_whole = self.log_likelihoods.len() == count
            && self.parameters.iter().all(|parameter| parameter.values.len() == count)
            && self.equal_weight.iter().all(|&k| k < count);
        if is_whole { Ok(()) } else { Err(Error::input(&[], "the posterior's arrays differ in length")) }
    }

    /// Each parameter and ln L, in these samples.
    pub(super) fn columns(&self, indices: &[usize]) -> Vec<(&str, Vec<f64>)> {
        let parameters = self.parameters.iter().map(|parameter| (&parameter.name[..], &parameter.values));
        let columns = parameters.chain([("log_likelihood", &self.log_likelihoods)]);
        columns.map(|(name, values)| (name, indices.iter().map(|&k| values[k]).collect())).collect()
    }

    /// The indices of the samples that have any weight.
    pub(super) fn weighted(&self) -> Vec<usize> {
        (0..self.weights.len()).filter(|&k| self.weights[k] > 0.0).collect()
    }
}
