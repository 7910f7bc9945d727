//! Waveforms that assume no hypothesis: the reference's Ψ″ times one plus a polynomial in 1/f.

use super::bins::{Bins, Phase, combined};
use super::sub_bands::SubBands;
use crate::interval::Interval;
use crate::likelihood::{Nodes, Reference};

/// The terms of the polynomial.
pub(super) const TERMS: usize = 6;

/// The part by which a waveform's Ψ″ exceeds the reference's. Its variable is 1/f, mapped from the band onto [−1, 1].
#[derive(Clone, Copy)]
pub(super) struct Excess {
    terms: [f64; TERMS],
    periods: Interval,
}

impl Excess {
    pub(super) fn at(&self, f: f64) -> f64 {
        let x = 2.0 * self.periods.part(f.recip()).max(0.0) - 1.0;
        self.terms.iter().rev().fold(0.0, |sum, term| sum * x + term)
    }

    /// Its largest size in the band.
    pub(super) fn largest(&self) -> f64 {
        const POINTS: u32 = 32;
        let periods = (0..=POINTS).map(|k| self.periods.at(f64::from(k) / f64::from(POINTS)));
        periods.map(|period| self.at(period.recip()).abs()).fold(0.0, f64::max)
    }

    /// δ at the nodes.
    pub(super) fn difference(&self, reference: &Reference) -> Nodes {
        let each = reference.log_frequencies.iter().zip(&reference.paces);
        each.map(|(u, pace)| pace * self.at(u.exp())).collect()
    }
}

/// A waveform, counted from the reference.
#[derive(Clone, Copy)]
pub(super) struct Offset {
    pub(super) excess: Excess,
    pub(super) shift: f64,
    /// How far it lies from the reference's place on the sky, along the two axes of the ecliptic.
    pub(super) sky: [f64; 2],
}

/// Coordinates for such waveforms: the time, then the terms, each orthogonal to those before it, and then any of the sky.
///
/// A unit of each adds one radian of root-mean-square phase. For the sky that is what is left once the time is fitted.
pub(super) struct Polynomials {
    periods: Interval,
    /// The phase in the bins of a unit of the shift, of each term and of each axis of the sky.
    phases: Vec<Phase>,
    /// For each coordinate, how much it has of each of those, and its phase in the sub-bands.
    parts: Vec<Vec<f64>>,
    pub(super) shapes: Vec<Phase>,
}

impl Polynomials {
    /// `doppler` has the phases that a move along each axis of the ecliptic adds, or nothing.
    pub(super) fn new(bins: &Bins<'_>, sub_bands: &SubBands<'_>, doppler: Vec<Phase>) -> Self {
        let periods = Interval::new(bins.top().recip(), bins.bins[0].frequency.recip());
        let term = |n: usize| Excess { terms: std::array::from_fn(|k| f64::from(k == n)), periods };
        let terms = (0..TERMS).map(|n| bins.of_excess(|f| term(n).at(f)));
        let phases: Vec<Phase> = [bins.of_shift(1.0)].into_iter().chain(terms).chain(doppler).collect();
        let means: Vec<Phase> = phases.iter().map(|own| sub_bands.mean(own)).collect();
        let mut all = Self { periods, phases, parts: Vec::new(), shapes: Vec::new() };
        for position in 0..means.len() {
            let own: Vec<f64> = (0..means.len()).map(|k| f64::from(k == position)).collect();
            let mut rest = own.clone();
            for (parts, shape) in
                all.parts.iter().zip(&all.shapes).take(if position > TERMS { 1 } else { position })
            {
                let shared = sub_bands.covariance(&combined(&means, &rest), shape);
                rest.iter_mut().zip(parts).for_each(|(own, other)| *own -= shared * other);
            }
            let left = combined(&means, &rest);
            let scale = Some(sub_bands.covariance(&left, &left).sqrt().recip()).filter(|own| own.is_finite());
            let parts: Vec<f64> = rest.iter().map(|part| part * scale.unwrap_or(0.0)).collect();
            all.shapes.push(combined(&means, &parts));
            all.parts.push(parts);
        }
        all
    }

    fn parts_at(&self, at: &[f64]) -> [f64; TERMS + 3] {
        std::array::from_fn(|k| {
            self.parts.iter().zip(at).map(|(own, x)| x * own.get(k).unwrap_or(&0.0)).sum()
        })
    }

    /// The waveform at these coordinates. Any that are left out are zero.
    pub(super) fn offset(&self, at: &[f64]) -> Offset {
        let [shift, terms @ .., x, y] = self.parts_at(at);
        Offset { excess: Excess { terms, periods: self.periods }, shift, sky: [x, y] }
    }

    /// Its phase in the bins.
    pub(super) fn phase(&self, at: &[f64]) -> Phase {
        combined(&self.phases, &self.parts_at(at))
    }
}

/// The coordinates of a unit of one of them.
pub(super) fn unit(coordinate: usize) -> Vec<f64> {
    (0..=coordinate).map(|k| f64::from(k == coordinate)).collect()
}
