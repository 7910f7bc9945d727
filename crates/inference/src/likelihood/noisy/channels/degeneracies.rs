//! The eight places on the sky that LISA can't tell apart for a short signal of low frequency.
//!
//! The antenna patterns stay the same if the source is turned about the normal of the constellation's plane by quarter
//! turns, or is reflected in that plane (Marsat, Baker and Dal Canton, arXiv:2003.00357). The antipode is one of them.
//! Their Doppler phases differ, but over a few months a change of the time and the masses takes that up.

use std::f64::consts::{FRAC_PI_2, TAU};

use darkdress_response::Orientation;
use nalgebra::{Matrix4, Rotation3, Unit, Vector3, Vector4};
use rayon::prelude::*;

use super::super::Trial;
use super::super::bins::Bins;
use super::super::polynomial::Polynomials;
use super::super::sub_bands::SubBands;
use super::modes::Mode;
use super::overlap::Overlap;
use super::{Channels, moved, projection};
use crate::likelihood::{Effort, FastLikelihood, Nodes};

/// A sidereal year, in seconds.
const YEAR: f64 = 31_558_149.763_5;
/// The Doppler phase is fitted by the time and this many terms of a polynomial, on this many sub-bands.
const FIT: (usize, usize) = (4, 48);
/// That fit ignores the roots at the top of the band that hold less than this part of SNR².
const FAINT_TAIL: f64 = 1e-4;
/// A place is not climbed from if it has less than this part of the reference's z².
const HOPELESS: f64 = 0.3;
/// A peak this far below the highest in ln L holds nothing of the evidence, whatever a hypothesis's templates gain.
const DEPTH: f64 = 25.0;
/// A climb's steps are damped as by a Gaussian prior this wide: twice on the sky in radians, and then in the time and
/// the chirp mass, in radians of root-mean-square phase.
const DAMPING: [f64; 4] = [0.5, 0.5, 2.0, 2.0];
/// The steps of its finite differences are these over the SNR, which is about a standard deviation, and at most the next.
const DIFFERENCES: ([f64; 4], f64) = ([2.0, 2.0, 0.7, 0.7], 0.1);
/// It takes at most this many steps, and ends when one gains less than the second number in ln L.
const CLIMB: (usize, f64) = (20, 0.05);
/// The posterior on the sky is taken for this much wider than the peak, since a hypothesis has more freedom.
const GENEROSITY: f64 = 1.3;
/// Two climbs have reached one peak if they end within this many of its widths.
const SAME: f64 = 2.0;

/// The peak near one of the places.
pub(super) struct SkyPeak {
    pub(super) mode: Mode,
    /// δ at the nodes of the waveform that makes up for the Doppler phase there.
    pub(super) difference: Nodes,
    /// How far it reaches, eastward and outward on the ecliptic plane.
    pub(super) widths: [f64; 2],
}

impl SkyPeak {
    /// Whether a place lies on this peak.
    fn is_near(&self, place: Orientation) -> bool {
        direction(self.mode.orientation).angle(&direction(place)) < SAME * self.widths[0]
    }
}

/// The places, with a source's own first, for LISA at the ecliptic longitude `angle`.
fn places(source: Orientation, angle: f64) -> Vec<Orientation> {
    let normal = Unit::new_normalize(Vector3::new(-angle.cos(), -angle.sin(), 3_f64.sqrt().recip()));
    let own = direction(source);
    let reflected = own - normal.scale(2.0 * normal.dot(&own));
    let turned =
        |start| (0..4).map(move |k| Rotation3::from_axis_angle(&normal, FRAC_PI_2 * f64::from(k)) * start);
    turned(own).chain(turned(reflected)).map(|each| toward(source, each)).collect()
}

fn direction(place: Orientation) -> Vector3<f64> {
    let [x, y] = projection(place);
    Vector3::new(x, y, place.latitude().sin())
}

fn toward(base: Orientation, direction: Vector3<f64>) -> Orientation {
    moved(base, direction.y.atan2(direction.x), direction.z.atan2(direction.x.hypot(direction.y)))
}

struct Climber<'a> {
    channels: &'a Channels,
    polynomials: Polynomials,
    /// For each axis of the ecliptic, the coordinates of the polynomial that cancels its Doppler phase.
    cancelling: Vec<Vec<f64>>,
}

/// A point of a climb.
struct Look {
    place: Orientation,
    difference: Nodes,
    shift: f64,
    overlap: Overlap,
    /// z²/2, with the amplitudes free.
    value: f64,
}

impl Climber<'_> {
    /// The point that lies east and north of `start`, with its time and its chirp mass changed.
    fn look(&self, start: Orientation, offsets: Vector4<f64>) -> Look {
        let (channels, (sine, cosine)) = (self.channels, start.longitude().sin_cos());
        let east = Vector3::new(-sine, cosine, 0.0);
        let north = direction(start).cross(&east);
        let place = toward(start, direction(start) + east * offsets[0] + north * offsets[1]);
        let (here, there) = (projection(channels.received.course.orientation), projection(place));
        let mut at = vec![0.0; 1 + FIT.0];
        (at[0], at[1]) = (offsets[2], offsets[3]);
        for (axis, cancelling) in self.cancelling.iter().enumerate() {
            at.iter_mut().zip(cancelling).for_each(|(sum, own)| *sum += own * (there[axis] - here[axis]));
        }
        let offset = self.polynomials.offset(&at);
        let difference = offset.excess.difference(channels.reference());
        let trial = Trial::near(channels.basis(), &difference);
        let overlap = channels.overlap(&trial, place, offset.shift, Effort::bounded(0.0));
        let value = 0.5 * overlap.of(overlap.best()).0.norm_sqr();
        Look { place, difference, shift: offset.shift, overlap, value }
    }

    /// The gradient at a point, and minus the Hessian.
    fn slopes(&self, start: Orientation, at: Vector4<f64>, value: f64) -> (Vector4<f64>, Matrix4<f64>) {
        let steps = DIFFERENCES.0.map(|step| (step / self.channels.combined.data.snr()).min(DIFFERENCES.1));
        let step = |k: usize| Vector4::ith(k, steps[k]);
        let both_ways =
            |step: Vector4<f64>| [at + step, at - step].map(|there| self.look(start, there).value - value);
        let sides: [[f64; 2]; 4] = std::array::from_fn(|k| both_ways(step(k)));
        let mut curvature = Matrix4::zeros();
        for (i, j) in (0..4).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let fall = |[a, b]: [f64; 2]| -a - b;
            let own = match i == j {
                true => fall(sides[i]),
                false => 0.5 * (fall(both_ways(step(i) + step(j))) - fall(sides[i]) - fall(sides[j])),
            };
            (curvature[(i, j)], curvature[(j, i)]) =
                (own / (steps[i] * steps[j]), own / (steps[i] * steps[j]));
        }
        (Vector4::from_fn(|k, _| 0.5 * (sides[k][0] - sides[k][1]) / steps[k]), curvature)
    }

    /// Climbs by Levenberg and Marquardt's method.
    fn climb(&self, mut start: Orientation) -> Option<SkyPeak> {
        let (channels, mut at) = (self.channels, Vector4::zeros());
        let mut best = self.look(start, at);
        if best.value < HOPELESS * 0.5 * channels.combined.data.overlap.powi(2) {
            return None;
        }
        let damping = Matrix4::from_diagonal(&Vector4::from(DAMPING.map(|width| width.powi(-2))));
        let mut covariance = Matrix4::zeros();
        for _ in 0..CLIMB.0 {
            let (gradient, curvature) = self.slopes(start, at, best.value);
            let mut inverses = (0..12)
                .filter_map(|k| (curvature + damping * 4_f64.powi(k)).cholesky())
                .map(|own| own.inverse())
                .peekable();
            covariance = *inverses.peek()?;
            let mut trials =
                inverses.map(|own| at + own * gradient).map(|there| (there, self.look(start, there)));
            let Some((there, look)) = trials.find(|own| own.1.value > best.value) else { break };
            let gain = look.value - best.value;
            // The next steps are taken in the plane that touches the sky at the new place.
            (start, at, best) = (look.place, Vector4::new(0.0, 0.0, there[2], there[3]), look);
            if gain < CLIMB.1 {
                break;
            }
        }
        let trial = Trial::near(channels.basis(), &best.difference);
        let mode = Mode::at(channels, &trial, &best.overlap, best.place, best.shift);
        let [east, north] = [0, 1].map(|k| GENEROSITY * covariance[(k, k)].sqrt());
        let outward = north * best.place.latitude().sin().abs() + 0.5 * (north * north + east * east);
        Some(SkyPeak { mode, difference: best.difference, widths: [east, outward] })
    }
}

/// The peaks that could hold some of the evidence, with the mirror image's in the ecliptic.
///
/// There are none if only the reference's own could.
pub(super) fn peaks(channels: &Channels) -> Option<Vec<SkyPeak>> {
    let (data, course) = (&*channels.combined.data, &channels.received.course);
    let bins =
        Bins::new(&data.strip, &channels.basis().observed, data.spread.roots_within(FAINT_TAIL)).ok()?;
    let sub_bands = SubBands::new(&bins, FIT.1);
    let polynomials = Polynomials::new(&bins, &sub_bands, Vec::new());
    let cancel = |phase| {
        let phase = sub_bands.mean(&phase);
        polynomials.shapes[..=FIT.0].iter().map(|shape| -sub_bands.covariance(&phase, shape)).collect()
    };
    let cancelling = course.doppler_phases(&bins).into_iter().map(cancel).collect();
    let moments = bins.bins.iter().map(|bin| bin.weight * course.moment(bin.frequency).time().in_seconds());
    let angle = course.orientation.orbit_phase() + TAU * moments.sum::<f64>() / (sub_bands.weight * YEAR);

    let (climber, places) =
        (Climber { channels, polynomials, cancelling }, places(course.orientation, angle));
    let others: Vec<SkyPeak> = places[1..].par_iter().filter_map(|place| climber.climb(*place)).collect();
    let own = (!others.is_empty()).then(|| climber.climb(places[0]))??;
    let mirror = moved(places[0], places[0].longitude(), -places[0].latitude());
    let mut peaks: Vec<SkyPeak> = [own].into_iter().chain(others).collect();
    peaks.extend(climber.climb(mirror));
    let highest = peaks.iter().map(|own| own.mode.overlap).fold(0.0, f64::max);
    let mut distinct: Vec<SkyPeak> = Vec::new();
    for peak in peaks.into_iter().filter(|own| 0.5 * (highest.powi(2) - own.mode.overlap.powi(2)) < DEPTH) {
        match distinct.iter_mut().find(|other| other.is_near(peak.mode.orientation)) {
            Some(other) if peak.mode.overlap > other.mode.overlap => *other = peak,
            Some(_) => {}
            None => distinct.push(peak),
        }
    }
    Some(distinct).filter(|all| !matches!(&all[..], [only] if only.is_near(places[0])))
}

#[cfg(test)]
mod tests {
    use darkdress_response::{Moment, Pattern};
    use darkdress_units::{Frequency, Time};

    use super::*;

    #[test]
    fn the_eight_places_differ_and_have_the_same_antenna_patterns() {
        let source = Orientation::new(1.0, 0.4, 0.0, 0.0).unwrap().with_orbit_phase(2.0).unwrap();
        let all = places(source, 2.0);
        // These two are unchanged by a turn of the polarisation, and fix the response of A and E up to that.
        let invariants = |place: &Orientation| {
            let (moment, mut pattern) =
                (Moment::new(Frequency::hertz(1e-5), Time::ZERO, Time::seconds(1.0)), [Pattern::default()]);
            place.patterns(&[moment], &mut pattern).unwrap();
            let (plus, cross) = (pattern[0].plus(), pattern[0].cross());
            [0, 1].map(|channel| plus[channel].norm_sqr() + cross[channel].norm_sqr())
        };
        for (k, place) in all.iter().enumerate() {
            assert!(
                invariants(place).iter().zip(invariants(&source)).all(|(a, b)| (a / b - 1.0).abs() < 2e-3)
            );
            assert!(all[..k].iter().all(|other| direction(*other).dot(&direction(*place)) < 0.99));
        }
        assert!((direction(all[6]) + direction(source)).norm() < 1e-12);
    }
}
