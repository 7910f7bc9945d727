//! Every point that was ever live, and the evidence that they give.

use crate::statistics::log_add;

/// The points in the order of their birth. Births and deaths alone fix the number of live points at each level.
#[derive(Default)]
pub(super) struct Archive {
    /// Positions in the unit cube.
    pub(super) points: Vec<f64>,
    pub(super) log_likelihoods: Vec<f64>,
    /// The ln L that each point had to exceed.
    pub(super) births: Vec<f64>,
    /// Draws from the whole prior at which the likelihood was zero.
    pub(super) excluded: u64,
}

/// The quadrature over an archive. Its lists are in the order of rising likelihood.
pub(super) struct Integral {
    /// Indices into the archive.
    pub(super) order: Vec<usize>,
    /// ln of each point's share of the posterior.
    pub(super) log_weights: Vec<f64>,
    /// ln of the prior volume above each point's level.
    pub(super) log_volumes: Vec<f64>,
    pub(super) log_evidence: f64,
    pub(super) error: f64,
    pub(super) information: f64,
    pub(super) effective_samples: f64,
}

/// The mean and variance of the fall in ln X when `dying` of `live` points die without being replaced.
pub(super) fn compression(live: usize, dying: usize) -> (f64, f64) {
    let steps = (live + 1 - dying..=live).map(|n| (n as f64).recip());
    steps.fold((0.0, 0.0), |(mean, variance), step| (mean + step, variance + step * step))
}

/// The same for the excluded draws, which are too many to sum over.
pub(super) fn exclusion(allowed: usize, excluded: u64) -> (f64, f64) {
    let after = allowed as f64 + 0.5;
    let before = after + excluded as f64;
    ((before / after).ln(), after.recip() - before.recip())
}

impl Archive {
    pub(super) fn len(&self) -> usize {
        self.births.len()
    }

    pub(super) fn integrate(&self) -> Integral {
        let mut sorted: Vec<_> = self.log_likelihoods.iter().copied().zip(0..).collect();
        sorted.sort_by(|a: &(f64, usize), b| a.0.total_cmp(&b.0));
        let mut births = self.births.clone();
        births.sort_by(f64::total_cmp);
        // Likelihoods are taken relative to the peak, so that a large constant in ln L costs no precision.
        let peak = sorted.last().map_or(f64::NEG_INFINITY, |last| last.0);

        let allowed = births.partition_point(|&birth| birth == f64::NEG_INFINITY);
        let (fall, excluded_variance) = exclusion(allowed, self.excluded);
        let (mut log_volume, mut log_sum, mut born) = (-fall, f64::NEG_INFINITY, 0);
        let (mut log_weights, mut log_volumes, mut levels) = (Vec::new(), Vec::new(), Vec::new());
        for ties in sorted.chunk_by(|a, b| a.0 == b.0) {
            let (level, dead) = (ties[0].0, log_weights.len());
            born += births[born..].iter().take_while(|&&birth| birth < level).count();
            let (mut fall, variance) = compression(born - dead, ties.len());
            if level == peak {
                fall = f64::INFINITY;
            }
            let log_mass = level - peak + log_volume + (-(-fall).exp_m1()).ln();
            log_volume -= fall;
            log_sum = log_add(log_sum, log_mass);
            log_weights.resize(dead + ties.len(), log_mass - (ties.len() as f64).ln());
            log_volumes.resize(dead + ties.len(), log_volume);
            levels.push((log_mass, level - peak + log_volume, variance));
        }
        log_weights.iter_mut().for_each(|log_weight| *log_weight -= log_sum);

        // A change in one level's compression moves ln Z by the evidence above it, less the part L X that lies below L.
        let (mut above, mut variance) = (0.0, excluded_variance);
        for (log_mass, log_floor, level_variance) in levels.into_iter().rev() {
            variance += level_variance * (above - (log_floor - log_sum).exp()).powi(2);
            above += (log_mass - log_sum).exp();
        }
        // Even a flat likelihood could hide something in the volume of one point.
        variance += (self.len() as f64).powi(-2);

        let (mut information, mut squares) = (0.0, 0.0);
        for (log_weight, (level, _)) in log_weights.iter().zip(&sorted) {
            let weight = log_weight.exp();
            information += weight * (level - peak - log_sum);
            squares += weight * weight;
        }
        Integral {
            order: sorted.into_iter().map(|(_, index)| index).collect(),
            log_weights,
            log_volumes,
            log_evidence: peak + log_sum,
            error: variance.sqrt(),
            information: information.max(0.0),
            effective_samples: if squares > 0.0 { squares.recip() } else { 0.0 },
        }
    }
}
