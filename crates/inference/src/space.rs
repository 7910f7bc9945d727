//! A hypothesis's parameters as numbered coordinates, with every prior settled.

use darkdress_effects::{Declaration, Prior, Role, Values};
use darkdress_system::Binary;

use crate::hypothesis::{ANY_LOG_MASS_RATIO, binary};
use crate::interval::Interval;
use crate::likelihood::Place;
use crate::{Error, Hypothesis, Parameter, Warning};

/// The most parameters of a hypothesis, fixed ones included.
pub(crate) const MAX_PARAMETERS: usize = 12;

/// The most with the five of a [`Place`].
pub(crate) const MAX_COORDINATES: usize = MAX_PARAMETERS + 5;

/// A value for each parameter, in the order of [`Hypothesis::parameters`], and then any [`Place`].
pub(crate) type Point = [f64; MAX_COORDINATES];

/// A default prior on an amplitude that would miss the starting point is widened to this times its value.
const HEADROOM: f64 = 10.0;

#[derive(Clone, Debug)]
pub(crate) struct Space {
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) priors: Vec<Prior>,
    /// Where the search begins. It need not lie in the priors, but it has the fixed values.
    pub(crate) start: Point,
    /// Whether the starting point gave a value for each parameter.
    pub(crate) has_whole_start: bool,
    /// The positions of the sampled parameters, from the worst measured to the best.
    pub(crate) order: Vec<usize>,
    /// How many of those, at the front, are found by scanning their prior and not by a fit.
    pub(crate) scanned: usize,
    /// The position of ℳ. Those of log₁₀ q and the spin follow it.
    pub(crate) chirp_mass: usize,
    /// Whether the range of ℳ is left to the analysis.
    pub(crate) is_chirp_mass_open: bool,
    pub(crate) is_relativistic: bool,
    /// For a Newtonian vacuum, the log₁₀ q of the start. Its phase does not depend on that, but its ISCO does.
    unseen_log_mass_ratio: Option<f64>,
    /// Whether this is the paper's problem: its four parameters, all sampled. Checkpoints of format 1
    /// hold points in its coordinates, so those must never change.
    pub(crate) is_papers: bool,
    /// The position of the [`Place`], if the likelihood needs one, and how many of its parameters are sampled.
    place: Option<(usize, usize)>,
    /// A note for each default prior that was moved.
    pub(crate) notes: Vec<Warning>,
}

impl Space {
    /// `open_range` is the first guess at the range of ℳ, in case the hypothesis leaves that open.
    pub(crate) fn new(hypothesis: &Hypothesis, start: &Values, open_range: Interval) -> Result<Self, Error> {
        let unseen = start.get(Parameter::LogMassRatio.name()).unwrap_or(ANY_LOG_MASS_RATIO);
        let unseen_log_mass_ratio = hypothesis.is_newtonian_vacuum().then_some(unseen);
        let declarations = hypothesis.parameters();
        let chirp_mass = hypothesis.environment().parameters().len();
        if chirp_mass + crate::hypothesis::BINARY.len() > MAX_PARAMETERS {
            return Err(Error::TooManyParameters(chirp_mass));
        }
        // A Newtonian spike has the paper's priors, unless the analysis has chosen that on q.
        let keeps_papers_priors = hypothesis.is_newtonian_spike();
        let (mut priors, mut point) = (Vec::new(), [0.0; MAX_COORDINATES]);
        let mut notes = Vec::from_iter(hypothesis.note.clone());
        for (index, parameter) in declarations.iter().enumerate() {
            let value = start.get(parameter.name).map(|value| parameter.check(value)).transpose()?;
            let prior = match (hypothesis.given_prior(parameter.name), parameter.prior) {
                (Some(given), _) => given,
                (None, _) if index == chirp_mass => Prior::Uniform(open_range.low, open_range.high),
                (None, None) => return Err(Error::NoPrior(parameter.name)),
                (None, Some(default)) => {
                    let default = parameter.check_prior(default)?;
                    let may_move = !keeps_papers_priors || Parameter::named(parameter.name).is_none();
                    let moved =
                        value.filter(|_| may_move).and_then(|value| covering(parameter, default, value));
                    notes.extend(moved.map(|prior| Warning::PriorMoved(parameter.name, prior)));
                    moved.unwrap_or(default)
                }
            };
            point[index] = match (prior, value, parameter.role) {
                (Prior::Fixed(value), ..) | (_, Some(value), _) => value,
                (_, None, Role::Amplitude) => 0.0,
                _ => Interval::of(prior).at(0.5),
            };
            priors.push(prior);
        }

        // The phase is least sensitive to q, then to shapes, and is nearly linear in all the rest.
        let rank = |&index: &usize| match (index.checked_sub(chirp_mass), declarations[index].role) {
            (Some(0), _) => 4,
            (Some(1), _) => 0,
            (Some(_), _) => 3,
            (None, Role::Amplitude) => 2,
            (None, _) => 1,
        };
        let mut order: Vec<usize> =
            (0..priors.len()).filter(|&k| !matches!(priors[k], Prior::Fixed(_))).collect();
        order.sort_by_key(rank);
        let names = declarations.iter().map(|parameter| parameter.name);
        let is_plain = |(index, prior): (usize, &Prior)| {
            matches!(prior, Prior::Uniform(..)) || (index == 1 && matches!(prior, Prior::LogUniform(..)))
        };
        Ok(Self {
            is_papers: names.eq(Parameter::DRESS.map(Parameter::name))
                && priors.iter().enumerate().all(is_plain),
            has_whole_start: declarations.iter().all(|parameter| start.get(parameter.name).is_some()),
            scanned: order.iter().filter(|index| rank(index) < 2).count().min(2),
            is_chirp_mass_open: hypothesis.given_prior(declarations[chirp_mass].name).is_none(),
            is_relativistic: hypothesis.is_relativistic(),
            unseen_log_mass_ratio,
            start: point,
            place: None,
            declarations,
            priors,
            order,
            chirp_mass,
            notes,
        })
    }

    /// This space, with the angles and the time of a likelihood in LISA's channels.
    pub(crate) fn with_place(mut self, parameters: [(Declaration, Prior); 5]) -> Self {
        let free = parameters.iter().filter(|(_, prior)| !matches!(prior, Prior::Fixed(_))).count();
        (self.place, self.is_papers) = (Some((self.priors.len(), free)), false);
        for (parameter, prior) in parameters {
            self.start[self.priors.len()] = prior.quantile(0.5);
            self.declarations.push(parameter);
            self.priors.push(prior);
        }
        self
    }

    /// The dimensions of the sampler's cube: those of the [`order`](Self::order), and then those of a place.
    pub(crate) fn dimensions(&self) -> usize {
        self.order.len() + self.place.map_or(0, |(_, free)| free)
    }

    /// The point at these quantiles of the priors. There is one for each dimension.
    pub(crate) fn quantiles(&self, parts: &[f64]) -> Point {
        let mut point = self.start;
        let free = self.priors.iter().zip(&mut point).filter(|(prior, _)| !matches!(prior, Prior::Fixed(_)));
        free.zip(parts).for_each(|((prior, value), part)| *value = prior.quantile(*part));
        point
    }

    pub(crate) fn has_place(&self) -> bool {
        self.place.is_some()
    }

    pub(crate) fn place_of(&self, point: &Point) -> Option<Place> {
        point[self.place?.0..].first_chunk().copied()
    }

    pub(crate) fn set_place(&self, point: &mut Point, place: Place) {
        self.place.into_iter().for_each(|(first, _)| point[first..][..place.len()].copy_from_slice(&place));
    }

    pub(crate) fn range(&self, index: usize) -> Interval {
        Interval::of(self.priors[index])
    }

    /// Sets the range of a chirp mass that was left open.
    pub(crate) fn set_chirp_mass_range(&mut self, range: Interval) {
        if self.is_chirp_mass_open {
            self.priors[self.chirp_mass] = Prior::Uniform(range.low, range.high);
        }
    }

    /// Each prior by its name, but for a range of chirp masses that is left open.
    pub(crate) fn settled_priors(&self) -> impl Iterator<Item = (&'static str, Prior)> {
        let named =
            self.declarations.iter().zip(&self.priors).map(|(parameter, prior)| (parameter.name, *prior));
        named
            .enumerate()
            .filter(|(index, _)| !(self.is_chirp_mass_open && *index == self.chirp_mass))
            .map(|pair| pair.1)
    }

    /// The positions of the templates' sampled parameters, in the order of their declarations.
    pub(crate) fn sampled(&self) -> impl Iterator<Item = usize> {
        (0..self.priors.len()).filter(|index| self.order.contains(index))
    }

    pub(crate) fn is_amplitude(&self, index: usize) -> bool {
        self.declarations[index].role == Role::Amplitude
    }

    pub(crate) fn binary(&self, point: &Point) -> Result<Binary, Error> {
        let at = self.chirp_mass;
        let log_mass_ratio = self.unseen_log_mass_ratio.unwrap_or(point[at + 1]);
        binary(point[at], log_mass_ratio, self.is_relativistic.then_some(point[at + 2]))
    }

    pub(crate) fn values(&self, point: &Point) -> Values {
        self.declarations.iter().zip(point).map(|(parameter, value)| (parameter.name, *value)).collect()
    }
}

/// A prior like `default` that holds `value`, if that one does not.
pub(crate) fn covering(parameter: &Declaration, default: Prior, value: f64) -> Option<Prior> {
    if default.contains(value) {
        return None;
    }
    let (range, domain) = (Interval::of(default), Interval::new(parameter.domain.0, parameter.domain.1));
    let around = |value: f64| Interval::new(value, value);
    Some(match (default, parameter.role) {
        (Prior::Fixed(_), _) => return None,
        (Prior::LogUniform(..), _) if value <= 0.0 => return None,
        (Prior::LogUniform(..), _) => {
            let wider = range.joined(Interval::new(value / HEADROOM, value * HEADROOM));
            Prior::LogUniform(domain.clamp(wider.low), domain.clamp(wider.high))
        }
        (_, Role::Amplitude) => {
            let wider = range.joined(around(domain.clamp(HEADROOM * value))).joined(around(value));
            Prior::Uniform(wider.low, wider.high)
        }
        _ => {
            // Models fail at the very edge of a domain, so go no more than a third of the way there.
            let reach = |edge: f64| (0.5 * range.width()).min((edge - value).abs() / 3.0);
            Prior::Uniform(value - reach(domain.low), value + reach(domain.high))
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Model;

    fn space(hypothesis: &Hypothesis, [gamma, rho6, log_q]: [f64; 3]) -> Space {
        let start = Values::new().with("gamma", gamma).with("rho6", rho6).with("log10_q", log_q);
        Space::new(hypothesis, &start.with("chirp_mass", 20.0), Interval::new(19.0, 21.0)).unwrap()
    }

    #[test]
    fn a_newtonian_spike_keeps_the_papers_priors_and_others_move() {
        let (newtonian, far) = (Hypothesis::new(Model::Static), [2.9, 1e19, -5.0]);
        assert_eq!(space(&newtonian, far).notes, []);
        let moved = space(&newtonian.clone().relativistic(true), far);
        assert_eq!(moved.notes.len(), 3);
        assert!(moved.range(0).low == 2.775 && moved.range(0).high < 2.94);
        assert_eq!(
            [moved.priors[1], moved.priors[3]],
            [Prior::Uniform(0.0, 1e20), Prior::Uniform(-5.5, -4.5)]
        );

        let disc =
            crate::Environment::default().plus(std::sync::Arc::new(darkdress_effects::Disc::default()));
        assert_eq!(space(&Hypothesis::new(disc.unwrap()), far).priors[2], Prior::Uniform(-5.5, -4.5));

        let given = newtonian.relativistic(true).prior("log10_q", Prior::Uniform(-3.0, -2.0)).unwrap();
        assert_eq!(space(&given, far).priors[3], Prior::Uniform(-3.0, -2.0));
    }

    #[test]
    fn the_worst_measured_parameters_come_first_and_fixed_ones_not_at_all() {
        let (dress, start) = (Hypothesis::new(Model::Static), [2.3, 1e15, -3.0]);
        let plain = space(&dress, start);
        assert_eq!((plain.order, plain.scanned, plain.is_papers), (vec![3, 0, 1, 2], 2, true));
        let held = space(&dress.relativistic(true).prior("gamma", Prior::Fixed(2.0)).unwrap(), start);
        assert_eq!(
            (held.order, held.scanned, held.is_papers, held.start[0]),
            (vec![3, 1, 4, 2], 1, false, 2.0)
        );
    }
}
