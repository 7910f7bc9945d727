//! Where a model, or a finished run, deserves a warning.

use darkdress_detector::{Band, NoiseCurve};
use darkdress_effects::{Effect, Role};
use darkdress_numerics::find_root;
use darkdress_samplers::Status;
use darkdress_system::Binary;
use darkdress_units::Frequency;

use crate::chirp_range::is_near_edge;
use crate::interval::Interval;
use crate::pilot::some_of;
use crate::preparation::{PEAK_DOMINATES, Prepared};
use crate::target::Target;
use crate::{
    Diagnostics, Environment, Likelihood, Parameter, Parameters, Posterior, Signal, Warning, Window,
};

/// The slopes and the largest log₁₀ q for which the paper calibrated its fit.
const CALIBRATED: (Interval, f64) = (Interval { low: 2.25, high: 2.5 }, -2.5);
/// Inside this many GM/c², relativity changes the halo's density and its friction by tens of per cent.
const RELATIVISTIC_HALO: f64 = 30.0;
/// If more of the dephasing than this builds up there, that error is as large as the statistical one.
const MUCH_DEPHASING: f64 = 0.1;
/// Higher harmonics matter where they carry more than this part of the power.
const HARMONIC_POWER: f64 = 0.1;
/// If more of SNR² than this comes from there, leaving them out costs several per cent of it.
const MUCH_SNR: f64 = 0.25;
/// A fit is poor if it recovers less than this part of the signal's ln L, and that is above the second
/// number. A fainter signal's best sample falls short by chance.
const POOR_FIT: (f64, f64) = (0.8, 40.0);
/// The part of the posterior that may lie at the edge of a range that the analysis chose.
const AT_EDGE: f64 = 0.005;
/// The insertion-rank test fails below this p-value, which is rare enough for a scan of thousands of runs.
const UNEVEN: f64 = 1e-4;
/// From this tail index on, importance weights have no finite variance.
const INFINITE_VARIANCE: f64 = 0.5;
/// A fit to data fails below this p-value. That errs on the high side, so fewer clean data sets than this fail.
const MISFIT: f64 = 0.005;
/// An error in ln L above this, from a table or from too few nodes, moves quantiles by more than their noise.
pub(crate) const NOTICEABLE: f64 = 0.05;
/// The bound on the nodes' error is generous by about this factor.
const GENEROSITY: f64 = 4.0;
/// With more of the posterior than this in the bulk of the prior, a 95% interval reaches into it.
const SOME_UNSEEN: f64 = 0.02;
/// The part of the posterior that may be rough.
const SOME_ROUGH: f64 = 0.01;

/// Where a system lies outside the range for which the paper calibrated its fit.
pub(crate) fn of_paper_fit(
    truth: Parameters,
    binary: Binary,
    window: Window,
) -> impl Iterator<Item = Warning> {
    let (slope, q, start) =
        (truth.value(Parameter::Slope), binary.mass_ratio(), window.starts_before_merger());
    [
        (!CALIBRATED.0.contains(slope)).then_some(Warning::UncalibratedSlope(slope)),
        (q.log10() > CALIBRATED.1).then_some(Warning::UncalibratedMassRatio(q)),
        window.is_uncalibrated().then_some(Warning::UncalibratedTime(start)),
    ]
    .into_iter()
    .flatten()
    .filter(move |_| truth.value(Parameter::Density) > 0.0)
}

/// A warning if much of a relativistic signal's dephasing builds up near the hole.
pub(crate) fn near_the_hole(signal: &Signal) -> Option<Warning> {
    let (inspiral, band) = (signal.inspiral(), signal.band());
    let binary = inspiral.binary();
    binary.gravity().spin()?;
    // The Kepler radius is GM/v².
    let near = band.start() * (RELATIVISTIC_HALO.powf(-0.5) / binary.speed_at(band.start())).powi(3);
    let near = Frequency::hertz(near.in_hertz().clamp(band.start().in_hertz(), band.end().in_hertz()));
    let [all, inner, late] = [band.start(), near, band.end()].map(|f| inspiral.dephasing(f).ok());
    let part = (inner? - late?) / (all? - late?);
    (part > MUCH_DEPHASING).then_some(Warning::NearTheHole(part.min(1.0)))
}

/// A warning if much of a relativistic signal's SNR² comes from where higher harmonics matter.
pub(crate) fn of_harmonics(signal: &Signal, noise: &(impl NoiseCurve + ?Sized)) -> Option<Warning> {
    let (binary, band) = (signal.inspiral().binary(), signal.band());
    binary.gravity().spin()?;
    let corrections = binary.corrections();
    let excess = |f: f64| {
        let factors = corrections.at(binary.speed_at(Frequency::hertz(f)));
        1.0 - factors.flux_22 / factors.flux - HARMONIC_POWER
    };
    let (start, end) = (band.start().in_hertz(), band.end().in_hertz());
    let from = if excess(start) > 0.0 { start } else { find_root(start, end, 1e-4 * start, excess)? };
    let loud = signal.snr_in(noise, Band::new(Frequency::hertz(from), band.end()).ok()?).ok()?;
    let part = (loud / signal.snr(noise).ok()?).powi(2);
    (part > MUCH_SNR).then_some(Warning::HigherHarmonics(part))
}

/// A warning if a fit to data has too low a p-value.
pub(crate) fn of_fit(p_value: Option<f64>) -> Option<Warning> {
    p_value.filter(|p| *p < MISFIT).map(|p| Warning::Data(crate::DataFault::Misfit(p)))
}

/// Every reason to treat a run with care. This report is all that reads the signal's true values.
pub(crate) fn of_run(
    likelihood: &Likelihood,
    environment: &Environment,
    prepared: &Prepared,
    posterior: &Posterior,
) -> Vec<Warning> {
    let (signal, space) = (likelihood.signal(), prepared.target.space());
    let mut warnings = signal.warnings().to_vec();
    warnings.extend(signal.detector_warnings(likelihood.noise()));
    warnings.extend(likelihood.warnings().iter().cloned());
    warnings.extend(space.notes.iter().cloned());
    warnings.extend(likelihood.extrinsic().into_iter().flat_map(|own| own.misses_of(signal)));
    let mut warn = |applies: bool, warning: Warning| {
        warnings.extend((applies && !warnings.contains(&warning)).then_some(warning));
    };

    if environment.has_paper_fit {
        let (window, slope) = (signal.window(), space.range(0));
        warn(window.is_uncalibrated(), Warning::UncalibratedTime(window.starts_before_merger()));
        warn(slope.joined(CALIBRATED.0) != CALIBRATED.0, Warning::UncalibratedPrior(Parameter::Slope));
        let heaviest = space.range(space.chirp_mass + 1).high;
        warn(heaviest > CALIBRATED.1, Warning::UncalibratedPrior(Parameter::LogMassRatio));
    }
    let best = prepared.pilot.draws[0].point;
    if let Ok(binary) = space.binary(&best) {
        let band = (signal.band().start(), signal.band().end());
        let texts = environment.effects.warnings(binary, &best[environment.halo_count()..], band);
        let is_new = !signal.warnings().iter().any(|warning| matches!(warning, Warning::Effect(_)));
        texts.into_iter().for_each(|text| warn(is_new, Warning::Effect(text)));
    }
    // Without an environment, shapes have no true values, and nor has q under Newtonian gravity.
    let is_absent =
        |index: usize| signal.values().get(space.declarations[index].name).is_none_or(|value| value == 0.0);
    let is_bare = (0..space.chirp_mass).filter(|&index| space.is_amplitude(index)).all(is_absent);
    for (parameter, prior) in posterior.sampled() {
        let is_unseen = parameter.role == Role::Shape
            || (parameter.name == Parameter::LogMassRatio.name() && !space.is_relativistic);
        let truth = signal.values().get(parameter.name).filter(|_| !(is_bare && is_unseen));
        let warning = Parameter::named(parameter.name)
            .map_or(Warning::ValueOutsidePrior(parameter.name), Warning::TruthOutsidePrior);
        warn(truth.is_some_and(|truth| !prior.contains(truth)), warning);
    }
    of_fit(posterior.goodness_of_fit()).into_iter().for_each(|own| warn(true, own));
    if posterior.status() != Status::Converged {
        warn(true, Warning::NotConverged(posterior.status()));
        return warnings;
    }

    let loud = prepared.pilot.log_evidence > PEAK_DOMINATES;
    if let Target::Sheet { sheet, .. } = &prepared.target {
        let best = posterior.log_likelihoods().iter().copied().fold(0.0, f64::max);
        let ceiling = likelihood.fast().ceiling();
        warn(best < POOR_FIT.0 * ceiling && ceiling > POOR_FIT.1, Warning::PoorFit(best / ceiling));

        let weighted = posterior.weights().iter().zip(posterior.log_likelihoods());
        let unseen: f64 =
            weighted.filter(|own| sheet.bulk.is_some_and(|bulk| bulk.holds(*own.1))).map(|own| own.0).sum();
        warn(unseen > SOME_UNSEEN, Warning::Undetected(unseen));

        let points = posterior.equal_weight_points();
        let part = |count: usize| count as f64 / points.len() as f64;
        let range = prepared.target.chirp_mass_range();
        let at_edge =
            part(points.iter().filter(|point| is_near_edge(range, point[space.chirp_mass])).count());
        warn(loud && space.is_chirp_mass_open && at_edge > AT_EDGE, Warning::ChirpMassEdge);
        // A simulation's own noise hides the convergence of its series, and its table has its own check.
        if prepared.simulator.is_none() {
            let is_rough = |point: &&_| sheet.problem().roughness(point) > GENEROSITY * NOTICEABLE;
            let mut rough = part(points.iter().filter(is_rough).count());
            if environment.effects.breakpoints().is_empty() {
                let checked = some_of(&points);
                let is_aliased =
                    |point: &&_| sheet.problem().aliasing(point).is_some_and(|change| change > NOTICEABLE);
                rough = rough.max(checked.iter().filter(is_aliased).count() as f64 / checked.len() as f64);
            }
            warn(loud && rough > SOME_ROUGH, Warning::RoughTemplates(rough));
        }
        warn(
            !loud && matches!(posterior.diagnostics(), Diagnostics::Ensemble { .. }),
            Warning::FaintForEnsemble,
        );
    }
    if let Diagnostics::Nested { insertion_p_value: p, .. } = *posterior.diagnostics() {
        warn(p < UNEVEN, Warning::UnevenInsertion(p));
    }
    if let Diagnostics::Importance { tail_index, .. } = *posterior.diagnostics() {
        warn(tail_index >= INFINITE_VARIANCE, Warning::HeavyTails(tail_index));
    }
    warnings
}
