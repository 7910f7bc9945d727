//! Settling the priors that an analysis's hypotheses share, and preparing each under them.

use darkdress_effects::Prior;
use darkdress_effects::parameters::{CHIRP_MASS, LOG10_Q};
use darkdress_samplers::Status;

use super::runs::other_tag;
use super::{Inference, Sampling};
use crate::interval::Interval;
use crate::marginal::End;
use crate::mass_ratio_range::{MassRatioRange, is_benchmark};
use crate::preparation::Prepared;
use crate::progress::Observer;
use crate::sampling::SETTLES;
use crate::space::Space;
use crate::{Error, Extrinsic, Hypothesis, Parameter, Posterior, Warning, chirp_range};

/// The ranges of ℳ and of log₁₀ q, to the nine figures that a checkpoint's tag has of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ranges {
    chirp_mass: Interval,
    mass_ratio: Interval,
}

impl Ranges {
    fn new(chirp_mass: Interval, mass_ratio: Interval) -> Self {
        let round = |end: f64| format!("{end:.8e}").parse().unwrap_or(end);
        let [chirp_mass, mass_ratio] =
            [chirp_mass, mass_ratio].map(|range| Interval::new(round(range.low), round(range.high)));
        Self { chirp_mass, mass_ratio }
    }

    /// Reads them from a tag, which has `NAME LOW to HIGH` between commas.
    fn of_tag(tag: &str) -> Option<Self> {
        let range = |name: &str| {
            let (low, high) = tag.split(", ").find_map(|part| part.strip_prefix(name))?.split_once(" to ")?;
            Some(Interval::new(low.trim().parse().ok()?, high.parse().ok()?))
        };
        Some(Self::new(range(CHIRP_MASS.name)?, range(LOG10_Q.name)?))
    }
}

impl Inference<'_> {
    /// Does an analysis, and again with wider default priors for as long as one of its `posteriors` presses on them.
    ///
    /// The search before sampling settles most ranges. With noise it can miss a posterior's tails. With the result comes
    /// whether its ranges are still [to be settled](super::settling).
    pub(super) fn holding_posteriors<T>(
        &self,
        mut analysis: impl FnMut(&Self) -> Result<T, Error>,
        posteriors: fn(&T) -> Vec<&Posterior>,
    ) -> Result<(T, bool), Error> {
        let is_open = !self.settled_parameters().is_empty();
        let settling = |settles_ranges: bool| Self {
            sampling: Sampling { settles_ranges, ..self.sampling },
            ..self.clone()
        };
        let mut own = settling(is_open);
        let mut result = match analysis(&own) {
            Ok(result) => result,
            Err(error) => {
                let Some((saved, _)) =
                    other_tag(&error).filter(|_| self.widens_priors || self.likelihood.has_data())
                else {
                    return Err(error);
                };
                // The checkpoint may be from a release that did not widen priors, or else from a later round below.
                own = settling(is_open && saved.contains(SETTLES));
                match analysis(&own.clone().widen_priors(false)) {
                    Err(second) if other_tag(&second).is_some() => {}
                    outcome => return Ok((outcome?, own.sampling.settles_ranges)),
                }
                let again = analysis(&Self { ranges: Ranges::of_tag(saved), ..own.clone() });
                again.map_err(|third| if other_tag(&third).is_some() { error } else { third })?
            }
        };
        while let ranges @ Some(_) = self.wider_ranges(&posteriors(&result)) {
            let sampling = Sampling { checkpoint: None, ..own.sampling };
            result = match analysis(&Self { ranges, sampling, ..self.clone() }) {
                Ok(wider) => wider,
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                // The result stands, with its warning.
                Err(_) => break,
            };
        }
        Ok((result, own.sampling.settles_ranges))
    }

    /// Wider ranges, if these posteriors have converged and one presses on a range that is open and can grow.
    fn wider_ranges(&self, posteriors: &[&Posterior]) -> Option<Ranges> {
        let templates = self.templates();
        if !self.adapts(&templates) || posteriors.iter().any(|own| own.status() != Status::Converged) {
            return None;
        }
        let priors = posteriors.first()?.priors();
        let range = |parameter| priors.range(parameter).map(|(low, high)| Interval::new(low, high));
        let (masses, ratios) = (range(Parameter::ChirpMass)?, range(Parameter::LogMassRatio)?);
        let allowed = MassRatioRange::first(
            &[std::slice::from_ref(&templates), &self.rivals].concat(),
            &self.start,
            self.likelihood.has_data(),
        );
        let is_open = |name: &str, prior: &Prior, range| {
            templates.given_prior(name).is_none() && Interval::of(*prior) == range
        };
        let (mut wider_masses, mut wider_ratios) = (masses, ratios);
        for warning in posteriors.iter().flat_map(|own| own.warnings()) {
            let presses_on_masses = match warning {
                Warning::PressesOnPrior { parameter, prior, lower, upper, .. } => {
                    // The second search has already judged a Newtonian posterior's reach in q.
                    if *parameter == LOG10_Q.name
                        && is_open(parameter, prior, ratios)
                        && templates.is_relativistic()
                    {
                        for (end, _) in End::BOTH.into_iter().zip([*lower, *upper]).filter(|end| end.1) {
                            wider_ratios =
                                wider_ratios.joined(Interval::of(allowed.with(ratios).beyond(end).prior()));
                        }
                    }
                    *parameter == CHIRP_MASS.name && is_open(parameter, prior, masses)
                }
                other => *other == Warning::ChirpMassEdge,
            };
            if presses_on_masses {
                wider_masses =
                    chirp_range::widened(masses, self.start.get(CHIRP_MASS.name)?).unwrap_or(masses);
            }
        }
        Some(Ranges::new(wider_masses, wider_ratios)).filter(|wider| *wider != Ranges::new(masses, ratios))
    }

    pub(super) fn adapts(&self, templates: &Hypothesis) -> bool {
        self.widens_priors && !is_benchmark(templates, &self.start, self.likelihood.has_data())
    }

    pub(super) fn space(&self, hypothesis: &Hypothesis) -> Result<Space, Error> {
        let name = Parameter::ChirpMass.name();
        let chirp_mass = self.start.get(name).ok_or(darkdress_effects::Error::Missing(name))?;
        let space = Space::new(
            hypothesis,
            &self.start,
            chirp_range::first_guess(&*self.likelihood.fast(), chirp_mass),
        )?;
        Ok(self.likelihood.extrinsic().and_then(Extrinsic::place).into_iter().fold(space, Space::with_place))
    }

    /// The space of a hypothesis that has something to sample.
    pub(super) fn free_space(&self, hypothesis: &Hypothesis) -> Result<Space, Error> {
        let space = self.space(hypothesis)?;
        if space.dimensions() == 0 { Err(Error::AllFixed(space.values(&space.start))) } else { Ok(space) }
    }

    pub(super) fn prepare(
        &self,
        hypothesis: &Hypothesis,
        space: Space,
        observer: &mut Observer<'_>,
    ) -> Result<Prepared, Error> {
        Prepared::new(&self.likelihood.fast(), self.likelihood.signal().band(), hypothesis, space, observer)
    }

    /// Prepares each hypothesis. If the first leaves the mass ratio open, those that are `sharing` its prior get
    /// one that holds every posterior.
    pub(super) fn prepare_all(
        &self,
        hypotheses: &mut [Hypothesis],
        sharing: &[bool],
        observer: &mut Observer<'_>,
    ) -> Result<Vec<Prepared>, Error> {
        if let Some(Ranges { chirp_mass, .. }) = self.ranges {
            for own in hypotheses.iter_mut().filter(|own| own.given_prior(CHIRP_MASS.name).is_none()) {
                *own =
                    own.clone().with_prior(CHIRP_MASS.name, Prior::Uniform(chirp_mass.low, chirp_mass.high));
            }
        }
        if !self.adapts(&hypotheses[0]) || !hypotheses[0].leaves_mass_ratio_open() {
            return self.prepare_together(hypotheses, observer);
        }
        let shared = || (0..sharing.len()).filter(|&k| sharing[k]);
        let share = |hypotheses: &mut [Hypothesis], range: MassRatioRange, note: Option<Warning>| {
            for k in shared() {
                hypotheses[k] = hypotheses[k].clone().with_prior(LOG10_Q.name, range.prior());
                hypotheses[k].note.clone_from(&note);
            }
        };
        let range = MassRatioRange::first(hypotheses, &self.start, self.likelihood.has_data());
        let is_moved = Some(range.prior()) != LOG10_Q.prior;
        let note = is_moved.then(|| Warning::PriorMoved(LOG10_Q.name, range.prior()));
        if let Some(ranges) = self.ranges {
            let is_first = ranges == Ranges::new(ranges.chirp_mass, Interval::of(range.prior()));
            let wider = range.with(ranges.mass_ratio);
            let widened = Some(Warning::PriorWidened(LOG10_Q.name, wider.prior()));
            share(hypotheses, wider, if is_first { note } else { widened });
            return self.prepare_together(hypotheses, observer);
        }
        share(hypotheses, range, note);
        let (prepared, mut widened) = (self.prepare_together(hypotheses, observer)?, range);
        for k in shared() {
            let Some(wide) = range.to_search(&prepared[k], self.likelihood.fast().ceiling()) else {
                continue;
            };
            let free = hypotheses[k].clone().with_prior(LOG10_Q.name, wide.prior());
            match self.prepare(&free, self.space(&free)?, observer) {
                Ok(second) => widened = widened.joined(range.holding(&prepared[k], &second)),
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                // The templates break down out there. The range stays, and a posterior that presses on it warns.
                Err(_) => {}
            }
        }
        if widened == range {
            return Ok(prepared);
        }
        share(hypotheses, widened, Some(Warning::PriorWidened(LOG10_Q.name, widened.prior())));
        self.prepare_together(hypotheses, observer)
    }

    /// Prepares each hypothesis, and gives all that leave the chirp mass open a range that holds every posterior.
    fn prepare_together(
        &self,
        hypotheses: &[Hypothesis],
        observer: &mut Observer<'_>,
    ) -> Result<Vec<Prepared>, Error> {
        // The first guess already holds the best Newtonian vacuum, so that can wait for the final range.
        let mut first = |own: &Hypothesis| {
            (!own.is_newtonian_vacuum() || self.likelihood.response().is_some())
                .then(|| self.prepare(own, self.space(own)?, observer))
                .transpose()
        };
        let early = hypotheses.iter().map(&mut first).collect::<Result<Vec<_>, Error>>()?;
        let open = early.iter().flatten().filter(|own| own.target.space().is_chirp_mass_open);
        let shared = open.map(|own| own.target.chirp_mass_range()).reduce(Interval::joined);
        let settle = |(hypothesis, early): (&Hypothesis, Option<Prepared>)| match (early, shared) {
            (Some(prepared), Some(range)) => prepared.within(range, observer),
            (Some(prepared), None) => Ok(prepared),
            (None, _) => {
                let mut space = self.space(hypothesis)?;
                shared.into_iter().for_each(|range| space.set_chirp_mass_range(range));
                self.prepare(hypothesis, space, observer)
            }
        };
        hypotheses.iter().zip(early).map(settle).collect()
    }
}
