//! Reasons to treat a result with care.

use std::fmt;

use darkdress_effects::Prior;
use darkdress_samplers::Status;
use darkdress_units::Time;

use crate::Parameter;

/// A result was computed, but may mislead.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The analytic fit is used at a slope for which it was not calibrated.
    UncalibratedSlope(f64),
    /// The analytic fit is used at a mass ratio for which it was not calibrated.
    UncalibratedMassRatio(f64),
    /// The analytic fit is used this long before merger, beyond its five years.
    UncalibratedTime(Time),
    /// The prior lets analytic templates leave their calibrated range in this parameter.
    UncalibratedPrior(Parameter),
    /// The halo solver warned of this.
    Solver(darkdress_halo::Warning),
    /// The noise curve leaves out this part of the signal's cycles.
    SignalCut(f64),
    /// The signal chirps by only this many cycles, too few for the stationary-phase waveform.
    SlowChirp(f64),
    /// The signal's own value of this parameter lies outside the prior.
    TruthOutsidePrior(Parameter),
    /// The best template recovers only this part of the signal's ln L.
    PoorFit(f64),
    /// The posterior reaches the end of the range of chirp masses.
    ChirpMassEdge,
    /// The table of simulations is off by up to this much in ln L.
    InaccurateTable(f64),
    /// The signal is so faint that walkers may not move between the peak and the rest of the prior.
    FaintForEnsemble,
    /// New live points did not rank uniformly; this is the test's p-value.
    UnevenInsertion(f64),
    /// The sampler stopped before it met its targets.
    NotConverged(Status),
    /// The signal's own value of this parameter, which is not one of the paper's, lies outside the prior.
    ValueOutsidePrior(&'static str),
    /// The default prior on this parameter would miss the starting point, and is replaced by this one.
    PriorMoved(&'static str, Prior),
    /// This part of the posterior has templates that are too rough for the likelihood's nodes.
    RoughTemplates(f64),
    /// This part of the dephasing builds up inside 30 GM/c².
    NearTheHole(f64),
    /// This part of the squared signal-to-noise ratio comes from where higher harmonics matter.
    HigherHarmonics(f64),
    /// An effect is used outside its valid range, in this way.
    Effect(String),
    /// The data don't suit their candidate or their noise curve.
    Data(crate::DataFault),
    /// This part of the posterior has templates that stray too far from the signal for their noise to be resolved.
    UnresolvedNoise(f64),
    /// This part of the posterior has templates that meet only noise.
    Undetected(f64),
    /// The default prior on this parameter would cut off a posterior, and is widened to this one.
    PriorWidened(&'static str, Prior),
    /// A posterior presses on an end of a prior that is no physical bound.
    #[non_exhaustive]
    PressesOnPrior {
        /// The [name](crate::Environment::name) of the hypothesis's environment.
        hypothesis: String,
        /// The parameter.
        parameter: &'static str,
        /// Its prior.
        prior: Prior,
        /// Whether it presses on the lower end.
        lower: bool,
        /// Whether it presses on the upper end.
        upper: bool,
    },
    /// Error bars come from the prior of a parameter that is not [measured](crate::Posterior::is_measured).
    #[non_exhaustive]
    ErrorFromPrior {
        /// That parameter.
        unmeasured: &'static str,
        /// Those whose error bars it sets.
        others: Vec<&'static str>,
    },
    /// The table of simulations is off by up to this much in ln L, and building it anew did not cure that.
    WrongTable(f64),
    /// The importance weights have this tail index, at which their variance is not finite.
    HeavyTails(f64),
    /// The checkpoint is of this analysis, but its samples lie in other coordinates, and so were drawn again.
    Restarted,
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const FIT: &str = "the dynamic fit was calibrated for";
        const FIX: &str = "the feedback model has no such limit";
        match self {
            Self::UncalibratedSlope(slope) => write!(out, "γ is {slope}, but {FIT} 2.25 to 2.5; {FIX}"),
            Self::UncalibratedMassRatio(q) => {
                write!(out, "the mass ratio is {q:.3e}, but {FIT} 10^−2.5 = 3.162e-3 and below")
            }
            Self::UncalibratedTime(time) => write!(
                out,
                "the observation starts {:.4} years before merger, but {FIT} the last five; {FIX}",
                time.in_years()
            ),
            Self::UncalibratedPrior(parameter) => {
                write!(out, "the prior on {parameter} is wider than the range that {FIT}")
            }
            Self::Solver(warning) => warning.fmt(out),
            Self::SignalCut(part) => write!(
                out,
                "the noise curve does not cover the whole signal; {:.2e} of its cycles are left out",
                part
            ),
            Self::SlowChirp(cycles) => write!(
                out,
                "the signal chirps by only {cycles:.2} cycles, too few for a stationary-phase waveform"
            ),
            Self::TruthOutsidePrior(parameter) => Self::ValueOutsidePrior(parameter.name()).fmt(out),
            Self::ValueOutsidePrior(parameter) => write!(
                out,
                "the signal's {parameter} lies outside the prior, so the posterior is biased; widen that prior"
            ),
            Self::PoorFit(part) => write!(
                out,
                "the best template recovers only {:.0}% of the signal's ln L, so ln L is approximate, and other modes may exist",
                100.0 * part
            ),
            Self::PriorMoved(name, prior) => {
                write!(out, "the default prior on {name} would miss this system, so it is now {prior}")
            }
            Self::PriorWidened(name, prior) => {
                write!(out, "the default prior on {name} is widened, and is now {prior}")
            }
            Self::PressesOnPrior { hypothesis, parameter, prior, lower, upper } => {
                let edge = match (lower, upper) {
                    (true, true) => "both edges",
                    (true, false) => "the lower edge",
                    _ => "the upper edge",
                };
                write!(
                    out,
                    "for {hypothesis}, the posterior of {parameter} presses on {edge} of its prior ({prior}), so the result depends on that prior; widen it, or quote it with the result"
                )
            }
            Self::ErrorFromPrior { unmeasured, others } => write!(
                out,
                "{unmeasured} is not measured, and its prior sets the error bars of other parameters ({}); quote that prior with the result",
                others.join(", ")
            ),
            Self::WrongTable(error) => write!(
                out,
                "the run has not converged: the table of simulations is off by up to {error:.1} in ln L where the posterior has weight, and rebuilding it did not cure that; narrow the priors, fix a parameter, or ask for a finer accuracy"
            ),
            Self::HeavyTails(index) => write!(
                out,
                "the importance weights have a heavy tail (index {index:.2}), so ln Z may be too low by ten times its stated error; check it with the nested sampler"
            ),
            Self::Restarted => out.write_str(
                "the checkpoint's samples don't fit the coordinates that this run has for the posterior's modes, so sampling began again, with the same settings and priors",
            ),
            Self::RoughTemplates(part) => write!(
                out,
                "{:.0}% of the posterior has templates that are too rough in frequency for the likelihood's nodes, so their ln L is approximate; smooth the effect, or name its breakpoints",
                100.0 * part
            ),
            Self::NearTheHole(part) => write!(
                out,
                "{:.0}% of the dephasing builds up inside 30 GM/c², where the environment is still modelled as Newtonian",
                100.0 * part
            ),
            Self::HigherHarmonics(part) => write!(
                out,
                "{:.0}% of SNR² comes from where higher harmonics carry over a tenth of the power; the waveform has only the (2, 2) mode",
                100.0 * part
            ),
            Self::Data(fault) => fault.fmt(out),
            Self::UnresolvedNoise(part) => write!(
                out,
                "{:.0}% of the posterior has templates that stray so far from the signal that some of their noise is left out, and their ln L may be off by more than 0.05",
                100.0 * part
            ),
            Self::Undetected(part) => write!(
                out,
                "the source is too faint to stand out of the noise under these priors, so {:.0}% of the posterior is the prior itself, less the sources that would have been heard",
                100.0 * part
            ),
            Self::Effect(text) => out.write_str(text),
            Self::ChirpMassEdge => out.write_str("the posterior reaches an end of the chirp-mass prior"),
            Self::InaccurateTable(error) => write!(
                out,
                "the table of simulations is off by up to {error:.2} in ln L; the posterior is too broad or too dense for it, so narrow the priors, above all that on ρ₆"
            ),
            Self::FaintForEnsemble => out.write_str(
                "the signal is so faint that the posterior has separate parts; use the nested sampler",
            ),
            Self::UnevenInsertion(p) => {
                write!(out, "the run may not have converged: it fails the insertion-rank test (p = {p:.1e})")
            }
            Self::NotConverged(status) => {
                write!(out, "the run has not converged ({status}), so its results are provisional")
            }
        }
    }
}
