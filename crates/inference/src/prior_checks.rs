//! Where a result comes from the priors, and not from the data.

use darkdress_effects::{Declaration, Prior, Role};

use crate::interval::Interval;
use crate::marginal::{End, Marginal};
use crate::preparation::Prepared;
use crate::sheet::MEANINGFUL;
use crate::{Posterior, Warning, angles};

/// Fewer effective samples than this say nothing of a posterior's tails.
const FEWEST_SAMPLES: f64 = 30.0;
/// An error bar comes from another parameter's prior if an end of its 68% interval moves by this part of its width
/// between the outer thirds of that parameter. A prior three times as wide would then about double it.
const MOVES: f64 = 0.6;
/// That shift must also pass this over the root of the effective samples, which is about twice its own error.
const NOISE: f64 = 3.0;

/// The checks of one hypothesis.
pub(crate) struct PriorChecks {
    hypothesis: String,
    /// Whether it is the paper's analysis of its benchmarks, whose posteriors the paper's priors cut by design.
    is_benchmark: bool,
    /// Whether it finds a signal. If not, the posterior is the prior, and reaches every end.
    is_detected: bool,
}

impl PriorChecks {
    pub(crate) fn new(hypothesis: String, is_benchmark: bool, prepared: &Prepared) -> Self {
        Self { hypothesis, is_benchmark, is_detected: prepared.pilot.log_evidence > MEANINGFUL }
    }

    /// A warning for each prior that the posterior presses on, and for each that sets other error bars.
    pub(crate) fn of_posterior(&self, posterior: &Posterior) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (parameter, prior) in posterior.sampled() {
            let marginal = posterior.marginal(parameter.name);
            let Some(marginal) = marginal.filter(|_| posterior.effective_samples() >= FEWEST_SAMPLES) else {
                continue;
            };
            warnings.extend(self.at_ends(parameter, prior, &marginal));
            let could_be_wider = End::BOTH.into_iter().any(|end| !is_physical(parameter, prior, end));
            if self.is_detected && could_be_wider && !marginal.is_measured() {
                let others = moved_by(posterior, parameter.name);
                let warning = Warning::ErrorFromPrior { unmeasured: parameter.name, others: others.clone() };
                warnings.extend((!others.is_empty()).then_some(warning));
            }
        }
        warnings
    }

    /// The same from the pilot's draws, for a hypothesis that is not sampled.
    pub(crate) fn of_pilot(&self, prepared: &Prepared) -> Vec<Warning> {
        let space = prepared.target.space();
        let check = |index: usize| {
            self.at_ends(&space.declarations[index], space.priors[index], &prepared.marginal(index)?)
        };
        space.sampled().filter_map(check).collect()
    }

    fn at_ends(&self, parameter: &Declaration, prior: Prior, marginal: &Marginal) -> Option<Warning> {
        // That a parameter fills its default prior is told by `is_measured`.
        let is_expected = !self.is_detected
            || (parameter.prior == Some(prior) && (self.is_benchmark || !marginal.is_measured()));
        let presses = |&end: &End| {
            !is_physical(parameter, prior, end)
                && if is_expected { marginal.is_piled_up(end) } else { marginal.is_cut(end) }
        };
        let ends: Vec<End> = End::BOTH.into_iter().filter(presses).collect();
        (!ends.is_empty()).then(|| self.pressing(parameter, prior, &ends))
    }

    pub(crate) fn pressing(&self, parameter: &Declaration, prior: Prior, ends: &[End]) -> Warning {
        Warning::PressesOnPrior {
            hypothesis: self.hypothesis.clone(),
            parameter: parameter.name,
            prior,
            lower: ends.contains(&End::Low),
            upper: ends.contains(&End::High),
        }
    }
}

/// Whether nothing lies beyond this end of a prior.
fn is_physical(parameter: &Declaration, prior: Prior, end: End) -> bool {
    let range = Interval::of(prior);
    let (own, bound) = (end.of(range), end.of(Interval::new(parameter.domain.0, parameter.domain.1)));
    match angles::period(parameter) {
        Some(period) => range.width() > period - angles::ROUNDING,
        None if parameter.role == Role::Amplitude => own == 0.0 || own == bound,
        None if matches!(prior, Prior::LogUniform(..)) => own == bound,
        None => (own - bound).abs() < angles::ROUNDING * range.width().min(1.0),
    }
}

/// The measured parameters whose intervals change much across the posterior of the one with this name.
fn moved_by(posterior: &Posterior, name: &str) -> Vec<&'static str> {
    let chosen = |name: &str| {
        let column = posterior.unwrapped_column(name).unwrap_or_default();
        posterior.equal_weight_indices().iter().map(|&sample| column[sample]).collect::<Vec<f64>>()
    };
    let interval = |values: &[f64]| {
        let mut sorted = values.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let [low, high] =
            crate::vacuum::ONE_SIGMA.map(|below| sorted[(below * sorted.len() as f64) as usize]);
        Interval::new(low, high)
    };
    let own = chosen(name);
    let mut order: Vec<usize> = (0..own.len()).collect();
    order.sort_by(|&a, &b| own[a].total_cmp(&own[b]));
    let (third, least) = (own.len() / 3, MOVES + NOISE / posterior.effective_samples().sqrt());
    let is_moved = |other: &&'static str| {
        let values = chosen(other);
        let values: Vec<f64> = order.iter().map(|&sample| values[sample]).collect();
        let [first, last, all] = [&values[..third], &values[values.len() - third..], &values].map(interval);
        End::BOTH.iter().any(|end| (end.of(first) - end.of(last)).abs() > least * all.width())
    };
    let names = posterior.sampled().map(|(parameter, _)| parameter.name);
    names.filter(is_moved).filter(|other| posterior.is_measured(other) == Some(true)).collect()
}
