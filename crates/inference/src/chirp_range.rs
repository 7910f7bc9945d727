//! The prior on the chirp mass, when the user leaves it open.

use crate::interval::Interval;
use crate::likelihood::FastLikelihood;

/// The least half-width in ln ℳ. It is 0.05 M☉ in all for the paper's benchmarks, which is thousands
/// of times the width of a vacuum posterior.
const LEAST_REACH: f64 = 1.29e-3;
/// The range never reaches further down than this in ln ℳ, and is never widened beyond it.
pub(crate) const WIDEST_REACH: f64 = 1.5;
/// It reaches this far up for a signal whose friction mimics a far heavier binary.
const HIGHEST_REACH: f64 = 12.0;
/// The range reaches this factor beyond the mass that friction mimics, and this many standard deviations more.
const MARGIN: (f64, f64) = (1.1, 30.0);
/// Each widening multiplies the reach by this.
const WIDENING: f64 = 4.0;
/// The part of the range, at either end, that counts as its edge.
const EDGE: f64 = 0.05;
/// The part of SNR² that sets the standard deviation. The last per cent is too easily lost to count.
const KEPT: Interval = Interval { low: 0.0, high: 0.99 };

/// The standard deviation of the chirp mass, were all else known.
pub(crate) fn deviation(likelihood: &dyn FastLikelihood) -> f64 {
    let reference = likelihood.reference();
    0.6 * reference.chirp_mass / likelihood.metric(KEPT).size(&reference.paces)
}

/// A range around `start` that also holds each mass with which a binary in vacuum chirps as the data do.
///
/// It does not depend on the templates, so that evidences of different ones can be compared.
pub(crate) fn first_guess(likelihood: &dyn FastLikelihood, start: f64) -> Interval {
    let reference = likelihood.reference();
    let matching =
        reference.shapes.iter().map(|shape| reference.chirp_mass * (shape.flux / shape.loss).powf(-0.6));
    let shift = matching.map(|mass| (mass / start).ln().abs()).fold(0.0, f64::max);
    let reach =
        (MARGIN.0 * shift + MARGIN.1 * deviation(likelihood) / start).clamp(LEAST_REACH, HIGHEST_REACH);
    Interval::new(start * (-reach.min(WIDEST_REACH)).exp(), start * reach.exp())
}

/// The reach in ln ℳ that [`first_guess`] would have around a posterior's mean, from what the data alone fix.
///
/// The mass that friction mimics is among that only under Newtonian gravity, where no spin can take its place.
pub(crate) fn least_reach(likelihood: &dyn FastLikelihood, mean: f64, is_relativistic: bool) -> f64 {
    let (reference, first) = (likelihood.reference(), likelihood.reference().shapes[0]);
    let mimicked = reference.chirp_mass * (first.flux / first.loss).powf(-0.6);
    let shift = if is_relativistic { 0.0 } else { (mimicked / mean).ln().abs() };
    (MARGIN.0 * shift + MARGIN.1 * deviation(likelihood) / mean).max(LEAST_REACH)
}

/// The next wider range, unless this one is the widest.
pub(crate) fn widened(range: Interval, start: f64) -> Option<Interval> {
    let reaches = [range.low, range.high].map(|end| (end / start).ln());
    let wider = |reach: f64| {
        start * (WIDENING * reach.abs()).min(WIDEST_REACH).max(reach.abs()).copysign(reach).exp()
    };
    // The allowance is for rounding, and for a range that is so nearly the widest that it would not matter.
    let is_widest = reaches.iter().all(|reach| reach.abs() > 0.985 * WIDEST_REACH);
    (!is_widest).then(|| Interval::new(wider(reaches[0]), wider(reaches[1])))
}

/// Whether a chirp mass is at the edge of its range or beyond, in the logarithm.
pub(crate) fn is_near_edge(range: Interval, chirp_mass: f64) -> bool {
    !(EDGE..1.0 - EDGE).contains(&range.ln().part(chirp_mass.ln()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widening_ends_and_never_narrows() {
        for first in [Interval::new(9.99, 10.01), Interval::new(9.0, 1e4)] {
            let ranges: Vec<Interval> =
                std::iter::successors(Some(first), |range| widened(*range, 10.0)).take(20).collect();
            assert!(ranges.len() < 10);
            assert!(
                ranges
                    .windows(2)
                    .all(|pair| pair[1].low < pair[0].low && pair[1].high > 0.999_999 * pair[0].high)
            );
            assert!((ranges[ranges.len() - 1].low - 10.0 * (-1.5_f64).exp()).abs() < 1e-9);
        }
    }
}
