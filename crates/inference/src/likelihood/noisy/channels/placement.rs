//! The sampler's coordinates for the sky, the time, ι and ψ, once it has drawn a template.
//!
//! They go on from the [sheet](crate::sheet): each stretches the whole of its prior around the best fit given those
//! before. The first is shared between the two hemispheres, which have a fit each.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use darkdress_effects::Prior;

use super::super::Trial;
use super::modes::Mode;
use super::regression::{Forecast, Regression};
use super::{Channels, Place};
use crate::interval::Interval;
use crate::likelihood::{Nodes, Template};
use crate::sheet::{CORE, Stretch, Tails};

/// The least part of its coordinate that a hemisphere gets, however low its peak.
const LEAST_SHARE: f64 = 0.03;
/// Shares go as this power of the peaks' likelihoods, since other templates can do better at the lower one.
const TEMPERING: f64 = 0.5;
/// A prior this near to a whole number of periods is taken as that, so that 2π may be typed with four digits.
const WHOLE: f64 = 5e-3;
/// Which period holds a value is read from the digits of its coordinate beyond this, which ln L can't depend on.
const FINE_DIGITS: f64 = 1e6;
/// The steps towards the best longitude at a latitude. One is exact unless the sky is poorly known.
const LONGITUDE_STEPS: usize = 2;
/// The longest of those steps, in radians, beyond which the circle's bend makes a step meaningless.
const LONGEST_TURN: f64 = 0.5;

/// How the coordinates are chosen.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// As they are given.
    Whole,
    /// Within a standard deviation of the higher peak. The mass is then that of the whole peak, as if it were Gaussian.
    Summit,
}

struct Hemisphere {
    mode: Mode,
    regression: Arc<Regression>,
    latitudes: Interval,
    /// Its part of the first coordinate.
    units: Interval,
}

pub(crate) struct Placement {
    channels: Arc<Channels>,
    /// From south to north, those that the prior allows.
    hemispheres: Vec<Hemisphere>,
    /// The series of δ for which the peaks were found, or nothing if that is the reference's.
    origin: Nodes,
}

impl Placement {
    /// `kept` is the part of SNR² that the fits follow.
    pub(super) fn new(channels: Arc<Channels>, kept: Interval) -> Self {
        let modes = *channels.modes();
        let peaks = modes
            .map(|own| (own, Arc::new(Regression::new(&channels, own.orientation, own.amplitudes, kept))));
        let southern = (1.0 + (TEMPERING * (modes[1].log_mean - modes[0].log_mean)).exp()).recip();
        Self::of(channels, peaks, southern, Nodes::new())
    }

    /// The coordinates around one peak, of the template that has this series of δ.
    pub(super) fn around(channels: Arc<Channels>, mode: Mode, regression: Regression, origin: Nodes) -> Self {
        let (latitude, regression) = (mode.orientation.latitude(), Arc::new(regression));
        let deviation = latitude_deviation(latitude.cos(), regression.forecast(&origin).outward.1);
        let across = 0.5 * (-0.5 * TEMPERING * (latitude / deviation).powi(2)).exp();
        let southern = if latitude < 0.0 { 1.0 - across } else { across };
        Self::of(channels, [(mode, regression.clone()), (mode, regression)], southern, origin)
    }

    /// From the peak and the fit of each hemisphere, and the share that the southern one deserves.
    fn of(
        channels: Arc<Channels>,
        peaks: [(Mode, Arc<Regression>); 2],
        southern: f64,
        origin: Nodes,
    ) -> Self {
        let allowed = Interval::of(channels.priors()[1]);
        let is_allowed = [allowed.low < 0.0, allowed.high > 0.0 || allowed.low == 0.0];
        let southern = match is_allowed {
            [true, true] => southern.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE),
            [is_southern, _] => f64::from(is_southern),
        };
        let hemisphere = |k: usize| {
            let (latitudes, units) =
                [([-FRAC_PI_2, 0.0], [0.0, southern]), ([0.0, FRAC_PI_2], [southern, 1.0])][k];
            Hemisphere {
                mode: peaks[k].0,
                regression: Arc::clone(&peaks[k].1),
                latitudes: Interval::new(allowed.clamp(latitudes[0]), allowed.clamp(latitudes[1])),
                units: Interval::new(units[0], units[1]),
            }
        };
        Self { hemispheres: (0..2).filter(|&k| is_allowed[k]).map(hemisphere).collect(), channels, origin }
    }

    /// A template, and where a hemisphere's fit puts it.
    fn forecast(&self, regression: &Regression, template: &Template) -> (Trial, Forecast) {
        let mut trial = self.channels.combined.trial(template);
        trial.difference.iter_mut().zip(&self.origin).for_each(|(own, origin)| *own -= origin);
        let forecast = regression.forecast(&trial.difference);
        (trial, forecast)
    }

    /// χ² of a template's place on the sky against the fit, for coordinates [around](Self::around) one peak.
    pub(crate) fn chi_squared(&self, template: &Template) -> f64 {
        let (Hemisphere { mode, regression, .. }, Some([longitude, latitude, ..])) =
            (&self.hemispheres[0], template.place)
        else {
            return 0.0;
        };
        let (forecast, at) = (self.forecast(regression, template).1, mode.orientation);
        let (sine, cosine) = (longitude - at.longitude()).sin_cos();
        let (outward, eastward) = (latitude.cos() * cosine - at.latitude().cos(), latitude.cos() * sine);
        let is_mirrored = latitude * at.latitude() < 0.0;
        let across = if is_mirrored { latitude - at.latitude() } else { 0.0 };
        let misses = [
            (outward - forecast.outward.0) / forecast.outward.1,
            (eastward - forecast.east_at(outward)) / forecast.eastward[2],
            across / (CORE * latitude_deviation(at.latitude().cos(), forecast.outward.1)),
        ];
        misses.iter().map(|miss| miss * miss).sum()
    }

    /// A template's place, and ln of the prior's mass per unit of the cube. There is a unit for each free parameter.
    ///
    /// For [`Reach::Summit`], `units` become those that give the same place.
    pub(crate) fn locate(
        &self,
        template: &Template,
        units: &mut [f64],
        tails: Tails,
        reach: Reach,
    ) -> (Place, f64) {
        let [longitudes, latitudes, inclinations, polarisations, times] = self.channels.priors();
        let is_free = !matches!(latitudes, Prior::Fixed(_));
        let is_southern = match reach {
            Reach::Whole => is_free && units[0] < self.hemispheres[0].units.high,
            Reach::Summit => self.hemispheres[0].units.high > 0.5,
        };
        let Hemisphere { mode, regression, latitudes: range, units: share } =
            &self.hemispheres[if is_southern { 0 } else { self.hemispheres.len() - 1 }];
        let ((trial, forecast), at) = (self.forecast(regression, template), mode.orientation);
        let mut draws = Draws { units, next: 0, mass: 1.0, tails, reach };

        let radius = at.latitude().cos();
        let (outward, deviation) = forecast.outward;
        let best = (radius + outward).hypot(forecast.east_at(outward));
        let side = if range.low < 0.0 { -1.0 } else { 1.0 };
        let latitude = if is_free {
            let before = std::mem::replace(&mut draws.units[0], 0.0);
            draws.units[0] = if reach == Reach::Whole { share.part(before) } else { before };
            let latitude =
                draws.within(*range, side * best.min(1.0).acos(), latitude_deviation(best, deviation));
            draws.units[0] = share.at(draws.units[0]);
            draws.mass *= range.width() * latitudes.density(latitude)
                / if reach == Reach::Whole { share.width() } else { 1.0 };
            latitude
        } else {
            range.low
        };

        let offsets = |turn: f64| [latitude.cos() * turn.cos() - radius, latitude.cos() * turn.sin()];
        let (turn, deviation) = best_turn(&forecast, radius, latitude.cos());
        let longitude = draws.around(longitudes, TAU, at.longitude() + turn, deviation);

        let (shift, deviation) = forecast.shift_at(offsets(longitude - at.longitude()));
        let time = self.channels.combined.data.coalescence(&trial, mode.shift + shift, 0.0).0;
        let time = draws.within(Interval::of(times), time, deviation / TAU);

        draws.tails = Tails::Cauchy;
        let followed =
            regression.antenna.as_ref().and_then(|own| own.angles(super::moved(at, longitude, latitude)));
        let [cosine, turn] = followed
            .unwrap_or([(at.inclination().cos(), mode.spreads[0]), (at.polarisation(), mode.spreads[1])]);
        let cosines = Interval::new(inclinations.range().1.cos(), inclinations.range().0.cos());
        let inclination = Interval::of(inclinations).clamp(draws.within(cosines, cosine.0, cosine.1).acos());
        let polarisation = draws.around(polarisations, FRAC_PI_2, turn.0, turn.1);
        ([longitude, latitude, inclination, polarisation, time], draws.mass.ln())
    }
}

/// The standard deviation of β, from that of its cosine `radius`.
fn latitude_deviation(radius: f64, deviation: f64) -> f64 {
    // At the ecliptic's rim β goes as the square root of the distance from it, so map an interval and not a slope.
    let [far, near] = [-CORE, CORE].map(|side| (radius.min(1.0) + side * deviation).clamp(0.0, 1.0).acos());
    0.5 * (far - near) / CORE
}

/// The best turn in longitude on the circle of radius `circle`, and its standard deviation.
fn best_turn(forecast: &Forecast, radius: f64, circle: f64) -> (f64, f64) {
    let ((outward, across), [_, slope, along]) = (forecast.outward, forecast.eastward);
    let (mut turn, mut deviation) = (forecast.east_at(circle - radius).atan2(circle), f64::INFINITY);
    for _ in 0..LONGITUDE_STEPS {
        let (sine, cosine) = turn.sin_cos();
        let (out, east) = (circle * cosine - radius, circle * sine);
        let misses = [(out - outward) / across, (east - forecast.east_at(out)) / along];
        let rates = [-east / across, (circle * cosine + slope * east) / along];
        // At a pole the longitude means nothing.
        deviation = rates[0].hypot(rates[1]).recip().min(TAU * TAU);
        turn -= ((misses[0] * rates[0] + misses[1] * rates[1]) * deviation * deviation)
            .clamp(-LONGEST_TURN, LONGEST_TURN);
    }
    (turn, deviation)
}

/// The coordinates in turn, and the prior's mass so far.
struct Draws<'a> {
    units: &'a mut [f64],
    next: usize,
    mass: f64,
    tails: Tails,
    reach: Reach,
}

impl Draws<'_> {
    /// A value with a uniform prior on a range. One of no width takes no coordinate.
    fn within(&mut self, range: Interval, best: f64, deviation: f64) -> f64 {
        if range.width() == 0.0 {
            return range.low;
        }
        let (stretch, unit) =
            (Stretch::new(range, best, CORE * deviation, self.tails), &mut self.units[self.next]);
        self.next += 1;
        if self.reach == Reach::Summit {
            let centre = range.clamp(best);
            let peak = Interval::new(range.clamp(centre - deviation), range.clamp(centre + deviation));
            *unit = stretch.unit_of(peak.at(*unit));
            self.mass *= (0.5 * TAU.sqrt() * peak.width() / range.width()).min(1.0);
        }
        let (value, mass) = stretch.at(*unit);
        self.mass *= if self.reach == Reach::Whole { mass } else { 1.0 };
        value
    }

    /// The same for an angle, in which the likelihood has this period.
    fn around(&mut self, prior: Prior, period: f64, best: f64, deviation: f64) -> f64 {
        let range = Interval::of(prior);
        let periods = (range.width() / period).round();
        let is_whole = (range.width() - periods * period).abs() <= WHOLE;
        if periods < 1.0 || (range.width() < period && !is_whole) {
            return self.within(range, best + period * ((range.at(0.5) - best) / period).round(), deviation);
        }
        let value = self.within(Interval::new(best - 0.5 * period, best + 0.5 * period), best, deviation);
        // The range holds this many copies of the value, and one of them is drawn.
        let first = range.low + (value - range.low).rem_euclid(period);
        let copies = if is_whole { periods } else { ((range.high - first) / period).floor() + 1.0 };
        self.mass *= if is_whole { 1.0 } else { copies * period / range.width() };
        let own = ((self.units[self.next - 1] * FINE_DIGITS).fract() * copies).floor();
        range.clamp(first + own * period)
    }
}
