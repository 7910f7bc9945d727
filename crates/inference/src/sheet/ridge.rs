//! The best γ, ρ₆ and ℳ at each mass ratio: the crest of the sheet.

use rayon::prelude::*;

use super::fit::Fitter;
use crate::priors::Interval;
use crate::{Parameters, Priors};

/// The number of intervals in each pass over the mass ratios.
const STEPS: usize = 24;

/// The best fit at one mass ratio.
#[derive(Clone, Copy)]
pub(super) struct Crest {
    pub(super) parameters: Parameters,
    pub(super) slope_deviation: f64,
    chi_squared: f64,
}

/// Crests in order of rising mass ratio, closer together where the fit is good.
pub(super) struct Ridge {
    crests: Vec<Crest>,
    best: Crest,
    /// The mean and standard deviation of log₁₀ q.
    moments: (f64, f64),
}

impl Ridge {
    /// It is `None` if the templates break down at every mass ratio.
    pub(super) fn trace(fitter: &Fitter<'_>, priors: Priors) -> Option<Self> {
        let mut crests: Vec<Crest> = Vec::new();
        let mut range = priors.log_mass_ratio;
        let mut best = None;
        for _ in 0..8 {
            let log_mass_ratios = (0..=STEPS).into_par_iter().map(|k| range.at(k as f64 / STEPS as f64));
            crests.retain(|crest| !range.contains(crest.parameters.log_mass_ratio));
            crests.par_extend(log_mass_ratios.filter_map(|value| crest(fitter, priors, value)));
            crests.sort_by(|a, b| a.parameters.log_mass_ratio.total_cmp(&b.parameters.log_mass_ratio));
            let top = *crests.iter().min_by(|a, b| a.chi_squared.total_cmp(&b.chi_squared))?;
            best = Some(top);

            let good = |crest: &Crest| crest.chi_squared < top.chi_squared + 60.0;
            let first = crests.iter().position(good).unwrap_or(0).saturating_sub(1);
            let last = crests.iter().rposition(good).map_or(0, |last| last + 1).min(crests.len() - 1);
            let closer = Interval::new(
                crests[first].parameters.log_mass_ratio,
                crests[last].parameters.log_mass_ratio,
            );
            if !(closer.width() > 0.0 && closer.width() < 0.5 * range.width()) {
                break;
            }
            range = closer;
        }
        let best = best?;

        // The fit is stricter than the likelihood, which lets faint parts of the band go, so temper it.
        let mut sums = [0.0; 3];
        for pair in crests.windows(2) {
            let width = pair[1].parameters.log_mass_ratio - pair[0].parameters.log_mass_ratio;
            for crest in pair {
                let weight = width * ((best.chi_squared - crest.chi_squared) / 4.0).exp();
                let offset = crest.parameters.log_mass_ratio - best.parameters.log_mass_ratio;
                sums = [sums[0] + weight, sums[1] + weight * offset, sums[2] + weight * offset * offset];
            }
        }
        let mean = sums[1] / sums[0];
        let deviation = (sums[2] / sums[0] - mean * mean).sqrt().max(range.width() / STEPS as f64);
        Some(Self { crests, best, moments: (best.parameters.log_mass_ratio + mean, deviation) })
    }

    pub(super) fn best(&self) -> Parameters {
        self.best.parameters
    }

    /// The centre and the standard deviation of log₁₀ q.
    pub(super) fn log_mass_ratio(&self) -> (f64, f64) {
        self.moments
    }

    /// The crest at any mass ratio, by linear interpolation.
    pub(super) fn at(&self, log_mass_ratio: f64) -> Crest {
        let above = self.crests.partition_point(|crest| crest.parameters.log_mass_ratio < log_mass_ratio);
        let (a, b) = (self.crests[above.saturating_sub(1)], self.crests[above.min(self.crests.len() - 1)]);
        let gap = Interval::new(a.parameters.log_mass_ratio, b.parameters.log_mass_ratio);
        let part = if gap.width() > 0.0 { gap.part(log_mass_ratio) } else { 0.0 };
        let mix = |a: f64, b: f64| a + part * (b - a);
        let (low, high) = (a.parameters.to_array(), b.parameters.to_array());
        let parameters = Parameters::from_array(std::array::from_fn(|k| mix(low[k], high[k])));
        Crest {
            parameters: Parameters { log_mass_ratio, ..parameters },
            slope_deviation: mix(a.slope_deviation, b.slope_deviation),
            chi_squared: mix(a.chi_squared, b.chi_squared),
        }
    }
}

/// Scans γ, then descends from the best by Gauss–Newton steps, refitting ρ₆ and ℳ after each.
fn crest(fitter: &Fitter<'_>, priors: Priors, log_mass_ratio: f64) -> Option<Crest> {
    let attempt = |start: Parameters| {
        let fit = fitter.fit(start, 12)?;
        let (chi_squared, step, deviation) = fitter.slope_step(&fit)?;
        let slope_deviation = deviation.min(priors.slope.width());
        Some((Crest { parameters: fit.parameters, slope_deviation, chi_squared }, step))
    };
    let (density, chirp_mass) = (priors.density.low, fitter.signal_chirp_mass());
    let scan = (0..=6).map(|k| Parameters {
        slope: priors.slope.at(f64::from(k) / 6.0),
        density,
        chirp_mass,
        log_mass_ratio,
    });
    let (mut best, mut step) =
        scan.filter_map(attempt).min_by(|a, b| a.0.chi_squared.total_cmp(&b.0.chi_squared))?;
    for _ in 0..30 {
        let slope = priors.slope.clamp(best.parameters.slope + step);
        let taken = slope - best.parameters.slope;
        if !(taken.abs() > 0.02 * best.slope_deviation) {
            break;
        }
        match attempt(Parameters { slope, ..best.parameters }) {
            Some(better) if better.0.chi_squared < best.chi_squared => (best, step) = better,
            _ => step = 0.3 * taken,
        }
    }
    Some(best)
}
