//! Distance, time, phase and the angles to LISA: their priors, and how they are removed.

use std::f64::consts::{PI, TAU};

use darkdress_effects::parameters::{INCLINATION, LATITUDE, LONGITUDE, POLARISATION};
use darkdress_effects::{Declaration, Prior, Values};
use darkdress_response::Orientation;
use darkdress_system::Gravity;
use darkdress_units::Time;

use crate::chirp::newtonian_curvature;
use crate::interval::Interval;
use crate::{Error, Likelihood, Signal, Warning};

/// The default prior on distance runs between the places where the signal has these signal-to-noise ratios.
/// Below the second, nothing could be told from noise.
const SNRS: (f64, f64) = (1000.0, 3.0);
/// For a simulated signal it also reaches this factor beyond the true distance.
const HEADROOM: f64 = 3.0;
/// The default prior on the time reaches this part of the time to coalescence, each way. That holds the
/// posterior even if the observation ends long before.
const TIME_REACH: f64 = 0.01;
/// It also reaches this many times the Newtonian time from the ISCO to f → ∞. At one chirp mass that time goes as
/// q^(−8/5), so this holds the ISCO of a template whose mass ratio is ten times smaller.
const ISCO_REACH: f64 = 40.0;

/// The priors on a source's distance, time of coalescence and phase, and whether the likelihood is averaged over them.
///
/// | Parameter | Default prior | Other priors |
/// | --- | --- | --- |
/// | `distance` | Log-uniform, between where the signal has an SNR of 1,000 and of 3 | Uniform, log-uniform or fixed |
/// | `coalescence_time` | Uniform, within 1% of the time from the observation's start to coalescence, or wide enough for the ISCO of a ten times smaller mass ratio | Uniform or fixed |
/// | `coalescence_phase` | Uniform from 0 to 2π | Uniform over any whole turn |
/// | `longitude`, `polarisation` | Uniform, from 0 to 2π and from 0 to π | Uniform or fixed |
/// | `latitude`, `inclination` | Isotropic | Fixed, or isotropic within a range, which is what a uniform one is taken as |
///
/// The four angles exist only [in LISA's channels](Likelihood::in_channels), where they and the time are always sampled.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Extrinsic {
    is_marginalised: bool,
    time: f64,
    phase: f64,
    given: [Option<Prior>; 3],
    defaults: [Prior; 3],
    /// The priors that were given for the [angles](Self::ANGLES).
    angles: [Option<Prior>; 4],
    /// That of the signal, or the candidate, in LISA's channels.
    orientation: Option<Orientation>,
    /// Whether the likelihood's signal is only a candidate for what data hold.
    is_candidate: bool,
}

impl Extrinsic {
    /// The three parameters.
    pub const PARAMETERS: [Declaration; 3] = [
        Declaration::shape("distance", "The luminosity distance")
            .also_called(&["luminosity_distance", "d_l"])
            .in_unit("Mpc")
            .labelled("D_L", "D_L")
            .within(0.0, 1e15, "from 0 to 1e15 Mpc"),
        Declaration::shape("coalescence_time", "The time of coalescence")
            .in_unit("s")
            .labelled("t_c", r"t_c")
            .within(-1e20, 1e20, "within ±1e20 s"),
        Declaration::shape("coalescence_phase", "The wave's phase at coalescence")
            .in_unit("rad")
            .labelled("φ_c", r"\phi_c")
            .within(-1e20, 1e20, "within ±1e20 rad"),
    ];

    /// The parameters that LISA's response adds.
    pub const ANGLES: [Declaration; 4] = [LONGITUDE, LATITUDE, INCLINATION, POLARISATION];

    /// The likelihood is averaged over the priors. Only this is a probability.
    pub fn marginalised() -> Self {
        let defaults = [Prior::Fixed(1.0), Prior::Fixed(0.0), Prior::Uniform(0.0, TAU)];
        Self {
            is_marginalised: true,
            time: 0.0,
            phase: 0.0,
            given: [None; 3],
            defaults,
            angles: [None; 4],
            orientation: None,
            is_candidate: false,
        }
    }

    /// The likelihood is maximised, as in the paper. With noise, the time stays within its prior.
    pub fn maximised() -> Self {
        Self { is_marginalised: false, ..Self::marginalised() }
    }

    /// Sets the time and the phase at which the signal, or the candidate, coalesces. Both are 0 otherwise.
    pub fn coalescing(self, time: Time, phase: f64) -> Result<Self, Error> {
        Ok(Self {
            time: Self::PARAMETERS[1].check(time.in_seconds())?,
            phase: Self::PARAMETERS[2].check(phase)?,
            ..self
        })
    }

    /// Sets the prior of one of the [three](Self::PARAMETERS), or of an [angle](Self::ANGLES).
    pub fn prior(mut self, name: &str, prior: Prior) -> Result<Self, Error> {
        /// A turn may be typed with four digits.
        const TURN_TOLERANCE: f64 = 5e-3;
        /// No source is nearer than this, in Mpc.
        const NEAREST: f64 = 1e-15;
        let all = [&Self::PARAMETERS[..], &Self::ANGLES].concat();
        let index = Declaration::find(&all, name)?;
        let parameter = all[index];
        let refuse = |must| Err(Error::ExtrinsicPrior { name: parameter.name, prior, must });
        if let Some(angle) = index.checked_sub(Self::PARAMETERS.len()) {
            // A range may pass a pole by its rounding.
            let within = |value: f64| Interval::of(parameter.prior.unwrap_or(prior)).clamp(value);
            let (low, high) = parameter.check_prior(prior)?.range();
            self.angles[angle] = Some(match (parameter.prior, prior) {
                (_, Prior::LogUniform(..)) => return refuse("be a plain range, or fixed"),
                (Some(Prior::Uniform(..)), Prior::Fixed(_)) => prior,
                (_, Prior::Fixed(value)) => Prior::Fixed(within(value)),
                (Some(Prior::Sine(..)), _) => {
                    parameter.check_prior(Prior::Sine(within(low), within(high)))?
                }
                (Some(Prior::Cosine(..)), _) => {
                    parameter.check_prior(Prior::Cosine(within(low), within(high)))?
                }
                _ => Prior::Uniform(low, high),
            });
            return Ok(self);
        }
        self.given[index] = Some(match (index, parameter.check_prior(prior)?) {
            (0, prior) if prior.range().1 < NEAREST => return refuse("reach beyond 1e-15 Mpc"),
            (0, Prior::Sine(..) | Prior::Cosine(..)) => return refuse("be uniform, log-uniform or fixed"),
            (1, Prior::LogUniform(..) | Prior::Sine(..) | Prior::Cosine(..)) => {
                return refuse("be uniform or fixed");
            }
            (2, Prior::Uniform(low, high)) if (high - low - TAU).abs() < TURN_TOLERANCE => {
                Prior::Uniform(low, low + TAU)
            }
            (2, _) => {
                return refuse(
                    "be uniform over one whole turn, as from 0 to 6.2832 or from −3.1416 to 3.1416",
                );
            }
            (_, prior) => prior,
        });
        Ok(self)
    }

    /// Whether the likelihood is averaged, and not maximised.
    pub fn is_marginalised(&self) -> bool {
        self.is_marginalised
    }

    /// The three priors. The defaults are known once this is [a likelihood's](crate::Likelihood::extrinsic).
    pub fn priors(&self) -> [Prior; 3] {
        std::array::from_fn(|k| self.given[k].unwrap_or(self.defaults[k]))
    }

    /// Each parameter with its prior: the three, and then any angles.
    pub fn named_priors(&self) -> impl Iterator<Item = (Declaration, Prior)> {
        let angles = Self::ANGLES.into_iter().zip(self.place_priors()).filter(|_| self.orientation.is_some());
        Self::PARAMETERS.into_iter().zip(self.priors()).chain(angles)
    }

    /// The values that a signal has. Its phase, longitude and polarisation are those in the priors' own turns.
    pub fn values(&self, signal: &Signal) -> Values {
        let turned = |value: f64, prior: Prior, period: f64| {
            let low = prior.quantile(0.5) - 0.5 * period;
            if prior.contains(value) { value } else { low + (value - low).rem_euclid(period) }
        };
        let own = [
            signal.source().distance().in_megaparsecs(),
            self.time,
            turned(self.phase, self.priors()[2], TAU),
        ];
        let [longitudes, _, _, polarisations, _] = self.place_priors();
        let angles = self.orientation.into_iter().flat_map(|own| {
            let polarisation = turned(own.polarisation(), polarisations, PI);
            [turned(own.longitude(), longitudes, TAU), own.latitude(), own.inclination(), polarisation]
        });
        self.named_priors().map(|(parameter, _)| parameter.name).zip(own.into_iter().chain(angles)).collect()
    }

    /// What a sampler draws beside a template in LISA's channels, unless this is not of those.
    pub(crate) fn place(&self) -> Option<[(Declaration, Prior); 5]> {
        let (parameters, priors) =
            ([&Self::ANGLES[..], &Self::PARAMETERS[1..2]].concat(), self.place_priors());
        self.orientation.map(|_| std::array::from_fn(|k| (parameters[k], priors[k])))
    }

    /// The priors on the four angles and the time.
    pub(crate) fn place_priors(&self) -> [Prior; 5] {
        std::array::from_fn(|k| {
            self.angles.get(k).and_then(|given| given.or(Self::ANGLES[k].prior)).unwrap_or(self.priors()[1])
        })
    }

    pub(crate) fn time(&self) -> f64 {
        self.time
    }

    pub(crate) fn phase(&self) -> f64 {
        self.phase
    }

    pub(crate) fn is_candidate(&self) -> bool {
        self.is_candidate
    }

    pub(crate) fn has_prior(&self, index: usize) -> bool {
        self.given[index].is_some()
    }

    /// Chooses the defaults for a likelihood's signal. A candidate's distance means nothing.
    pub(crate) fn around(mut self, likelihood: &Likelihood, is_candidate: bool) -> Result<Self, Error> {
        let (signal, snr) = (likelihood.signal(), likelihood.snr());
        self.orientation = likelihood.response().map(|(_, orientation)| orientation);
        if self.orientation.is_none() && self.angles.iter().any(Option::is_some) {
            return Err(Error::NoResponse("a prior on an angle"));
        }
        let distance = signal.source().distance().in_megaparsecs();
        let mut range = Interval::new(distance * snr / SNRS.0, distance * snr / SNRS.1);
        if !is_candidate {
            range = range.joined(Interval::new(distance / HEADROOM, distance * HEADROOM));
        }
        let binary = signal.inspiral().binary().with_gravity(Gravity::default());
        let isco = binary.isco_frequency();
        // Φ̈ goes as f^(11/3), so the time that is left is 3/8 of f dt/df.
        let beyond = 0.375 * isco.in_hertz() * newtonian_curvature(binary, isco) / TAU;
        let reach =
            (TIME_REACH * signal.window().starts_before_merger().in_seconds()).max(ISCO_REACH * beyond);
        self.is_candidate = is_candidate;
        self.defaults[0] = Prior::LogUniform(range.low, range.high);
        self.defaults[1] = Prior::Uniform(self.time - reach, self.time + reach);
        Ok(self)
    }

    /// Warnings for the signal's values that the priors miss. Of a candidate's, only its place on the sky is telling.
    pub(crate) fn misses_of(&self, signal: &Signal) -> Vec<Warning> {
        let values = self.values(signal);
        let is_missed = |(own, prior): &(Declaration, Prior)| {
            let is_known = !self.is_candidate || [LONGITUDE.name, LATITUDE.name].contains(&own.name);
            let is_used = self.is_marginalised || own.name != Self::PARAMETERS[0].name;
            let is_outside = values.get(own.name).is_some_and(|value| !prior.contains(value));
            is_known && is_used && is_outside && !matches!(prior, Prior::Fixed(_))
        };
        self.named_priors().filter(is_missed).map(|(own, _)| Warning::ValueOutsidePrior(own.name)).collect()
    }

    /// Warnings for a source that is this factor further than a signal and this much later, if the priors miss it.
    pub(crate) fn misses(&self, factor: f64, signal: &Signal, delay: f64) -> Vec<Warning> {
        let values = [factor * signal.source().distance().in_megaparsecs(), self.time + delay];
        let is_missed = |&k: &usize| match self.priors()[k] {
            Prior::Fixed(_) => false,
            prior => !prior.contains(values[k]) && (self.is_marginalised || k == 1),
        };
        (0..2).filter(is_missed).map(|k| Warning::ValueOutsidePrior(Self::PARAMETERS[k].name)).collect()
    }
}
