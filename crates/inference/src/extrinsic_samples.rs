//! Giving each sample of a marginalised posterior its distance, time and phase.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::space::Point;
use crate::target::Target;
use crate::validity::NOTICEABLE;
use crate::{Extrinsic, Likelihood, Posterior, Warning};

/// A sample with less than this part of the mean weight gets values from the priors, which cost nothing.
const WEIGHTLESS: f64 = 1e-5;
/// The part of the posterior whose ln L may be noticeably off.
const SOME_UNRESOLVED: f64 = 0.02;
/// Keeps these random numbers apart from those of the sampler and of the noise, which can have the same seed.
const SALT: u64 = 0x6578_7472_696e_7369;

/// Adds the three columns, each drawn from its posterior given the sample's template.
pub(crate) fn add(posterior: &mut Posterior, likelihood: &Likelihood, target: &Target, seed: u64) {
    let Some(extrinsic) = likelihood.extrinsic().filter(|own| own.is_marginalised()) else { return };
    let (fast, priors) = (likelihood.fast(), extrinsic.priors());
    let resolved = |point: &Point, log_likelihood: f64, units: [f64; 7]| match target.bulk_of(log_likelihood)
    {
        Some((bulk, problem)) => problem.likelihood.draw_extrinsic(&bulk.template(problem, point)?, units),
        None => {
            target.template(&*fast, point).and_then(|(template, own)| own.draw_extrinsic(&template, units))
        }
    };
    let weights = posterior.weights();
    let draw = |sample: usize| {
        let mut random = ChaCha8Rng::seed_from_u64(seed ^ SALT);
        random.set_stream(sample as u64);
        let units: [f64; 7] = std::array::from_fn(|_| random.random());
        let counts = weights[sample] * weights.len() as f64 > WEIGHTLESS;
        let drawn = counts
            .then(|| resolved(&posterior.point(sample), posterior.log_likelihoods()[sample], units))
            .flatten();
        // A sample that counts and can't be resolved adds to the warning.
        let error = if counts { f64::INFINITY } else { 0.0 };
        drawn.unwrap_or_else(|| (std::array::from_fn(|k| priors[k].quantile(units[k])), error))
    };
    let (values, errors): (Vec<[f64; 3]>, Vec<f64>) = (0..weights.len()).into_par_iter().map(draw).unzip();
    let unresolved: f64 = weights.iter().zip(errors).filter(|own| own.1 > NOTICEABLE).map(|own| own.0).sum();
    posterior.warnings.extend((unresolved > SOME_UNRESOLVED).then_some(Warning::UnresolvedNoise(unresolved)));
    posterior.append(&Extrinsic::PARAMETERS, &priors, values.as_flattened());
}
