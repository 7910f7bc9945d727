//! The priors on the masses of a fit to data, when the user leaves them open.
//!
//! A run samples ranges that are put around its candidate, and widened in steps. But ln Z goes as one over each range, and
//! must not depend on the candidate. So the finished run gets ranges that follow from its posterior, and its evidence is
//! rescaled.

use darkdress_effects::Prior;
use darkdress_effects::parameters::LOG10_Q;
use darkdress_samplers::Status;

use super::Inference;
use crate::chirp_range::{WIDEST_REACH, least_reach};
use crate::interval::Interval;
use crate::mass_ratio_range::MassRatioRange;
use crate::preparation::PEAK_DOMINATES;
use crate::{Comparison, Parameter, Posterior, Warning};

/// The ranges of ℳ and of log₁₀ q reach this many standard deviations of each posterior from its mean.
const DEVIATIONS: (f64, f64) = (6.0, 3.5);
/// A range may leave out this part of a posterior. While it leaves out more, it grows by the second factor.
const OUTSIDE: (f64, f64) = (2e-3, 1.05);
/// A standard deviation from N effective samples has a relative error of about this over √N, for a posterior with tails.
const SCATTER: f64 = 1.5;
/// Above this ln Z, the part of the prior that meets only noise holds under a hundredth of the evidence.
const IN_PEAK: f64 = 4.0;
/// The steps in which ranges are widened move ln Z by about this much, where they can't be settled.
const UNSETTLED: f64 = 0.5;

/// One parameter's posterior under one hypothesis.
struct Peak {
    mean: f64,
    deviation: f64,
    /// Its samples, with their weights.
    samples: Vec<(f64, f64)>,
}

impl Peak {
    /// There is none unless the evidence is all in a peak, which the run's own range held.
    fn of(posterior: &Posterior, parameter: Parameter) -> Option<Self> {
        let is_cut = |warning: &Warning| match warning {
            Warning::PressesOnPrior { parameter: name, .. } => *name == parameter.name(),
            other => matches!(other, Warning::ChirpMassEdge | Warning::Undetected(_)),
        };
        let is_peak = posterior.log_evidence().is_some_and(|value| value > IN_PEAK);
        if posterior.status() != Status::Converged || !is_peak || posterior.warnings().iter().any(is_cut) {
            return None;
        }
        let samples: Vec<_> =
            posterior.values(parameter)?.into_iter().zip(posterior.weights().iter().copied()).collect();
        let mean: f64 = samples.iter().map(|(value, weight)| value * weight).sum();
        let variance: f64 = samples.iter().map(|(value, weight)| (value - mean).powi(2) * weight).sum();
        Some(Self { mean, deviation: variance.sqrt(), samples })
    }

    fn is_held(&self, range: Interval) -> bool {
        self.samples.iter().filter(|own| !range.contains(own.0)).map(|own| own.1).sum::<f64>() <= OUTSIDE.0
    }
}

/// The stretch that reaches so many standard deviations from each of some peaks.
fn stretch(peaks: &[Peak], deviations: f64) -> Option<Interval> {
    let around = |own: &Peak| {
        Interval::new(own.mean - deviations * own.deviation, own.mean + deviations * own.deviation)
    };
    peaks.iter().map(around).reduce(Interval::joined)
}

impl Inference<'_> {
    /// The parameters whose ranges are settled in this way. Newtonian gravity seldom measures the mass ratio.
    pub(super) fn settled_parameters(&self) -> Vec<Parameter> {
        let templates = self.templates();
        let is_open = |own: &Parameter| {
            let adapts =
                *own == Parameter::ChirpMass || (templates.is_relativistic() && self.adapts(&templates));
            self.likelihood.has_data()
                && self.widens_priors
                && adapts
                && templates.given_prior(own.name()).is_none()
        };
        [Parameter::ChirpMass, Parameter::LogMassRatio].into_iter().filter(is_open).collect()
    }

    /// The range that holds some peaks, and whether their widths decide its own.
    fn settled_range(&self, parameter: Parameter, peaks: &[Peak]) -> Option<(Interval, bool)> {
        let growths = || std::iter::successors(Some(1.0), |growth| Some(growth * OUTSIDE.1));
        let holds = |own: &(Interval, bool)| peaks.iter().all(|peak| peak.is_held(own.0));
        if parameter == Parameter::ChirpMass {
            let (mean, needed) = (peaks.first()?.mean, stretch(peaks, DEVIATIONS.0)?);
            let least = least_reach(&*self.likelihood.fast(), mean, self.hypothesis.is_relativistic());
            let first = ((needed.high - mean).max(mean - needed.low) / mean).ln_1p().max(least);
            let reaches = growths().map(|growth| growth * first).take_while(|reach| *reach < WIDEST_REACH);
            return reaches
                .map(|reach| (Interval::new(mean * (-reach).exp(), mean * reach.exp()), reach > least))
                .find(holds);
        }
        // It is at least as wide as the paper's, and as near to that as it can be.
        let papers = Interval::of(LOG10_Q.prior?);
        let allowed = MassRatioRange::first(
            &[&[self.templates()], &self.rivals[..]].concat(),
            &self.start,
            self.likelihood.has_data(),
        )
        .widest();
        let allowed = Interval::of(allowed.prior());
        let range = |growth: f64| {
            let needed =
                stretch(peaks, growth * DEVIATIONS.1).filter(|own| own.joined(allowed) == allowed)?;
            let width = needed.width().max(papers.width());
            let low = papers.low.max(needed.high - width).min(needed.low);
            Some((allowed.around(low + 0.5 * width, width), width > papers.width()))
        };
        let is_spread = peaks.iter().all(|peak| peak.deviation > 0.0);
        growths().map_while(range).take_while(|_| is_spread).find(holds)
    }

    pub(super) fn settle_posterior(&self, posterior: &mut Posterior) {
        let is_widened = |own: &Warning| matches!(own, Warning::PriorWidened(..));
        // A faint posterior's tails, which set the ranges, depend on how far the run's own reached.
        let is_faint = posterior.log_evidence().is_some_and(|value| value < PEAK_DOMINATES);
        let mut is_unsettled = posterior.warnings().iter().any(is_widened);
        for parameter in self.settled_parameters() {
            let settled =
                Peak::of(posterior, parameter).and_then(|peak| self.settled_range(parameter, &[peak]));
            let Some((range, is_measured)) = settled else { continue };
            set_range(posterior, parameter, range);
            posterior.add_error(if is_measured {
                SCATTER / posterior.effective_samples().sqrt()
            } else {
                0.0
            });
            is_unsettled &= parameter != Parameter::LogMassRatio;
        }
        posterior.add_error(if is_faint || is_unsettled { UNSETTLED } else { 0.0 });
    }

    /// Settles the ranges that all hypotheses share, if each has its evidence in a peak. No Bayes factor changes.
    pub(super) fn settle_comparison(&self, Comparison { dress, vacuum, assessments, .. }: &mut Comparison) {
        for parameter in self.settled_parameters() {
            let shared = dress.priors().range(parameter);
            let (mean, deviation) = (vacuum.chirp_mass.in_solar(), vacuum.chirp_mass_width.in_solar());
            let is_curve = !self.hypothesis.is_relativistic();
            let peaks = assessments.iter().enumerate().map(|(position, own)| match &own.posterior {
                Some(run) => Peak::of(run, parameter).filter(|_| run.priors().range(parameter) == shared),
                None => (position == 1 && is_curve && own.log_evidence > IN_PEAK).then_some(Peak {
                    mean,
                    deviation,
                    samples: Vec::new(),
                }),
            });
            let settled =
                peaks.collect::<Option<Vec<_>>>().and_then(|all| self.settled_range(parameter, &all));
            let Some(((range, _), (low, high))) = settled.zip(shared) else { continue };
            let gain = ((high - low) / range.width()).ln();
            for own in assessments.iter_mut() {
                (own.log_evidence, own.information) = (own.log_evidence + gain, own.information - gain);
                if let Some(run) = &mut own.posterior {
                    set_range(run, parameter, range);
                    (own.log_evidence, own.warnings) =
                        (run.log_evidence().unwrap_or(own.log_evidence), run.warnings().to_vec());
                }
            }
            set_range(dress, parameter, range);
            vacuum.log_evidence = assessments[1].log_evidence;
        }
    }
}

/// Gives a posterior another range, and brings its notes on that prior up to date.
fn set_range(posterior: &mut Posterior, parameter: Parameter, range: Interval) {
    let before = posterior.priors().range(parameter).map(|(low, high)| Interval::new(low, high));
    // A range that is as wide gives the same evidence.
    if before.is_none_or(|before| (before.width() / range.width() - 1.0).abs() < OUTSIDE.0) {
        return;
    }
    posterior.set_range(parameter, range);
    if parameter == Parameter::LogMassRatio {
        let (name, prior) = (parameter.name(), Prior::Uniform(range.low, range.high));
        let is_note = |own: &Warning| matches!(own, Warning::PriorMoved(of, _) | Warning::PriorWidened(of, _) if *of == name);
        let is_papers = Some(prior) == LOG10_Q.prior;
        let is_stale =
            |own: &Warning| is_note(own) || (is_papers && *own == Warning::UncalibratedPrior(parameter));
        posterior.warnings.retain(|own| !is_stale(own));
        posterior.warnings.extend((!is_papers).then_some(Warning::PriorWidened(name, prior)));
    }
}
