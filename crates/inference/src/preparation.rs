//! Choosing the ranges and coordinates of a run, before the sampler starts.
//!
//! Nothing here is random, so a resumed run prepares exactly as the first one did.

use crate::priors::Interval;
use crate::progress::{Observer, report};
use crate::sheet::{Sheet, Tails};
use crate::target::{Pilot, Target};
use crate::templates::Templates;
use crate::vacuum::{chirp_mass_deviation, matching_chirp_masses};
use crate::{Error, Likelihood, Priors, Stage};

pub(crate) const PILOT_DRAWS: usize = 2048;
/// Above this ln Z, the bulk of the prior, where L is near 1, holds a negligible part of the evidence.
pub(crate) const PEAK_DOMINATES: f64 = 10.0;

/// A run that is ready for the sampler.
pub(crate) struct Prepared<'a> {
    pub(crate) target: Target<'a>,
    pub(crate) pilot: Pilot,
    pub(crate) chirp_mass: Interval,
}

/// The user's range of chirp masses, or one that holds the signal's and the best in vacuum.
///
/// It depends on the signal alone, so that evidences for different templates can be compared. The
/// least width, 0.05 M☉ for the paper's benchmarks, is thousands of times that of a vacuum posterior.
pub(crate) fn chirp_mass_range(likelihood: &Likelihood, priors: Priors) -> Interval {
    priors.chirp_mass.unwrap_or_else(|| {
        let own = likelihood.basis().signal_chirp_mass();
        let shift = matching_chirp_masses(likelihood).map(|mass| (mass / own).ln().abs()).fold(0.0, f64::max);
        let half = (1.1 * shift + 30.0 * chirp_mass_deviation(likelihood) / own).clamp(1.29e-3, 12.0);
        Interval::new(own * (-half.min(1.5)).exp(), own * half.exp())
    })
}

/// Whether a chirp mass is in the outer twentieth of its range, in the logarithm.
pub(crate) fn is_near_edge(range: Interval, chirp_mass: f64) -> bool {
    !(0.05..0.95).contains(&Interval::new(range.low.ln(), range.high.ln()).part(chirp_mass.ln()))
}

/// Finds the sheet, and widens a range of chirp masses that the user left open until it holds the posterior.
pub(crate) fn prepare<'a>(
    likelihood: &'a Likelihood,
    templates: &'a dyn Templates,
    priors: Priors,
    observer: &mut Observer<'_>,
) -> Result<Prepared<'a>, Error> {
    let own = likelihood.basis().signal_chirp_mass();
    report(observer, Stage::Searching, 0.0)?;
    let mut range = chirp_mass_range(likelihood, priors);
    let mut sheet = Box::new(Sheet::new(likelihood, templates, priors, range, observer)?);
    let best = sheet.best_chirp_mass();
    loop {
        (sheet.chirp_mass, sheet.tails) = (range, Tails::Cauchy);
        let prepared = survey(sheet, range, observer)?;
        let masses = prepared.pilot.significant().map(|draw| draw.parameters.chirp_mass);
        let touches = masses.chain(best).any(|mass| is_near_edge(range, mass));
        let widest = range.low < 0.23 * own && range.high > 4.4 * own;
        let widens = priors.chirp_mass.is_none() && touches && !widest;
        sheet = match prepared {
            Prepared { target: Target::Dress { sheet, .. }, .. } if widens => sheet,
            _ => return Ok(prepared),
        };
        let wider = |end: f64| {
            let reach = (end / own).ln();
            own * (4.0 * reach.abs()).min(1.5).max(reach.abs()).copysign(reach).exp()
        };
        range = Interval::new(wider(range.low), wider(range.high));
    }
}

/// Takes a first look, and chooses the tails and the accuracy that the evidence calls for.
fn survey<'a>(
    sheet: Box<Sheet<'a>>,
    chirp_mass: Interval,
    observer: &mut Observer<'_>,
) -> Result<Prepared<'a>, Error> {
    let rough_log_evidence = sheet.best_log_likelihood + sheet.locate(&[0.5; 4]).1 - 2.0;
    let mut target = Target::Dress { sheet, rough_log_evidence };
    let mut pilot = target.pilot(PILOT_DRAWS, observer)?;
    let faint = pilot.log_evidence < PEAK_DOMINATES;
    if let Target::Dress { sheet, rough_log_evidence } = &mut target {
        *rough_log_evidence = pilot.log_evidence.max(0.0);
        sheet.tails = if faint { Tails::Logarithmic } else { Tails::Cauchy };
    }
    if faint {
        pilot = target.pilot(4 * PILOT_DRAWS, observer)?;
    }
    Ok(Prepared { target, pilot, chirp_mass })
}
