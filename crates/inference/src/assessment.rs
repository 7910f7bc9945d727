//! How well one hypothesis explains the data.

use std::f64::consts::TAU;

use darkdress_effects::Values;
use darkdress_units::{Frequency, Mass};
use darkdress_waveform::Inspiral;

use crate::preparation::Prepared;
use crate::target::Target;
use crate::vacuum::{ONE_SIGMA, TOLERANCE};
use crate::{Error, Hypothesis, Likelihood, Parameter, Posterior, VacuumFit, Warning};

/// One hypothesis's evidence and best template.
///
/// If its run was stopped before it had a sample, all of this comes from a first rough look.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assessment {
    /// The [name](crate::Environment::name) of its environment.
    pub name: String,
    /// ln Z, relative to pure noise.
    pub log_evidence: f64,
    /// Its standard deviation from run to run. It is infinite for a rough look.
    pub log_evidence_error: f64,
    /// What the width of its priors costs ln Z: the posterior's mean of ln L, less ln Z.
    pub information: f64,
    /// The values of its best template.
    pub best: Values,
    /// That template's ln L.
    pub log_likelihood: f64,
    /// The part of the signal-to-noise ratio that it loses.
    pub snr_loss: f64,
    /// Its cycles across the band, less the signal's.
    pub dephasing_cycles: f64,
    /// The [phase that it leaves unexplained](Likelihood::unexplained_phase).
    pub unexplained_phase: Vec<(Frequency, f64)>,
    /// Its samples. A Newtonian vacuum is integrated directly and has none, nor has a hypothesis with no free parameter.
    pub posterior: Option<Posterior>,
    /// For a fit to data, the [p-value](Posterior::goodness_of_fit) of its best template.
    pub goodness_of_fit: Option<f64>,
    /// Those of its posterior. One that has no samples is still checked against the ends of its priors.
    pub warnings: Vec<Warning>,
}

impl Assessment {
    pub(crate) fn new(
        likelihood: &Likelihood,
        hypothesis: &Hypothesis,
        prepared: &Prepared,
        posterior: Option<Posterior>,
    ) -> Result<Self, Error> {
        let Prepared { target, pilot, .. } = prepared;
        let first_look = &pilot.draws[0].unit[..target.space().dimensions()];
        let starts = posterior.iter().filter_map(|run| run.best_unit.as_deref()).chain([first_look]);
        let tops = starts.map(|start| target.climb(start));
        let (point, log_likelihood) = tops.max_by(|a, b| a.1.total_cmp(&b.1)).ok_or(Error::NoTemplate)?;

        let sampled = posterior
            .as_ref()
            .and_then(|run| Some((run.log_evidence()?, run.log_evidence_error()?, run.information()?)));
        let (log_evidence, log_evidence_error, information) = sampled.unwrap_or_else(|| match target {
            Target::Curve { curve, .. } => {
                (curve.log_evidence(), TOLERANCE, curve.mean_log_likelihood() - curve.log_evidence())
            }
            _ if first_look.is_empty() => (log_likelihood, TOLERANCE, 0.0),
            _ => (pilot.log_evidence, f64::INFINITY, log_likelihood - pilot.log_evidence),
        });

        let (signal, best) = (likelihood.signal(), target.space().values(&point));
        let template = hypothesis.template(&best, signal.band())?;
        Ok(Self {
            name: hypothesis.environment().name(),
            log_evidence,
            log_evidence_error,
            information,
            log_likelihood,
            snr_loss: likelihood.snr_loss(&*template, log_likelihood)?,
            dephasing_cycles: extra_phase(likelihood, &*template) / TAU,
            unexplained_phase: likelihood.unexplained_phase(&*template)?,
            best,
            goodness_of_fit: match &posterior {
                Some(run) if run.goodness_of_fit().is_some() => run.goodness_of_fit(),
                _ => target.goodness_of_fit(likelihood, &point),
            },
            warnings: posterior.iter().flat_map(Posterior::warnings).cloned().collect(),
            posterior,
        })
    }

    /// This assessment of vacuum, in the terms of the paper.
    pub(crate) fn vacuum_fit(&self, likelihood: &Likelihood, target: &Target) -> VacuumFit {
        let name = Parameter::ChirpMass.name();
        let chirp_mass = Mass::solar(self.best.get(name).unwrap_or(f64::NAN));
        let [low, high] = ONE_SIGMA.map(|below| self.posterior.as_ref()?.column_quantile(name, below));
        let width = match (target, low.zip(high)) {
            (Target::Curve { curve, .. }, _) => curve.width(),
            (_, Some((low, high))) => 0.5 * (high - low),
            _ => 0.5 * (ONE_SIGMA[1] - ONE_SIGMA[0]) * target.chirp_mass_range().width(),
        };
        VacuumFit {
            chirp_mass,
            chirp_mass_bias: chirp_mass - likelihood.signal().inspiral().binary().chirp_mass(),
            chirp_mass_width: Mass::solar(width),
            log_likelihood: self.log_likelihood,
            snr_loss: self.snr_loss,
            dephasing_cycles: self.dephasing_cycles,
            log_evidence: self.log_evidence,
        }
    }
}

/// A template's phase across the band, less the signal's. A relativistic one adds none past its ISCO.
fn extra_phase(likelihood: &Likelihood, template: &dyn Inspiral) -> f64 {
    /// Each phase is 3e7 rad, so this keeps their difference to a thousandth of a radian.
    const TOLERANCE: f64 = 1e-11;
    let (signal, band) = (likelihood.signal().chirp(), likelihood.signal().band());
    let template = crate::chirp::Chirp::new(template);
    // dΦ/d ln f is f² Ψ″.
    let phase = |curvature: &dyn Fn(Frequency) -> f64| {
        darkdress_numerics::integrate(
            band.start().in_hertz().ln(),
            band.end().in_hertz().ln(),
            TOLERANCE,
            |u| (2.0 * u).exp() * curvature(Frequency::hertz(u.exp())).max(0.0),
        )
    };
    phase(&|f| template.curvature(f)) - phase(&|f| signal.curvature(f))
}
