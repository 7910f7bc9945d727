//! A strip as narrow bins of frequency, on which any phase is a plain sum.
//!
//! The searches and the test of a fit need the overlap piece by piece across the band, and only for a few waveforms.

use std::ops::Range;

use darkdress_numerics::dot;
use darkdress_units::Frequency;
use darkdress_waveform::Complex64;

use super::rule::{RULE, Row};
use super::strip::{Envelope, LEAF_SLOPE, Leaf, Strip};
use crate::Error;
use crate::likelihood::{Basis, Observed};

/// Above the bins, a phase is integrated in steps of this much in ln f, which leaves 1e-5 of its slope there.
const TAIL_STEP: f64 = 2e-3;

/// A waveform's phase less the reference's, and the slope of that in rad/Hz, in each bin.
pub(super) type Phase = Vec<[f64; 2]>;

/// One leaf of a strip.
pub(super) struct Bin<'a> {
    pub(super) leaf: &'a Leaf,
    /// The position of its root, and its own there.
    pub(super) place: (usize, usize),
    pub(super) frequency: f64,
    pub(super) half_width: f64,
    /// The reference's amplitude over the envelope's, and its ⟨h|h⟩ here.
    pub(super) amplitude: f64,
    pub(super) weight: f64,
}

impl Bin<'_> {
    /// The sum of a leaf's data, each turned by the phase that has this slope and is zero in the middle.
    ///
    /// It is `None` if the slope is more than the leaf holds.
    pub(super) fn sum(&self, leaf: &Leaf, slope: f64) -> Option<Complex64> {
        Some(turned(leaf, &self.turns(slope)?))
    }

    pub(super) fn turns(&self, slope: f64) -> Option<[Row; 2]> {
        let turns = RULE.places.map(|x| (x * slope * self.half_width).sin_cos());
        ((slope * self.half_width).abs() <= LEAF_SLOPE)
            .then(|| [turns.map(|own| own.1), turns.map(|own| own.0)])
    }
}

/// The sum of a leaf's data, each times the complex number whose parts are in `turns`.
pub(super) fn turned(leaf: &Leaf, [cosines, sines]: &[Row; 2]) -> Complex64 {
    let [re, im] = &leaf.data;
    Complex64::new(dot(re, cosines) - dot(im, sines), dot(re, sines) + dot(im, cosines))
}

/// The leaves of a strip's lowest roots, in order of rising frequency.
pub(super) struct Bins<'a> {
    pub(super) bins: Vec<Bin<'a>>,
    /// Their frequencies, and then others up to the top of the band.
    frequencies: Vec<f64>,
    /// At each of those, the Ψ″ of a Newtonian vacuum, and the reference's over that.
    curvatures: Vec<[f64; 2]>,
}

impl<'a> Bins<'a> {
    /// Those of this many roots, of a strip that is counted from `reference`.
    pub(super) fn new(strip: &'a Strip, reference: &Observed, roots: usize) -> Result<Self, Error> {
        let (envelope, mut bins) = (Envelope::new(reference)?, Vec::new());
        for (position, root) in strip.roots[..roots].iter().enumerate() {
            for (k, leaf) in root.leaves.iter().enumerate() {
                let frequency = root.span.at((k as f64 + 0.5) / root.leaves.len() as f64);
                let square = envelope.squares(frequency).1;
                bins.push(Bin {
                    leaf,
                    place: (position, k),
                    frequency,
                    half_width: root.half_leaf(),
                    amplitude: square.sqrt(),
                    weight: square * leaf.norm.iter().sum::<f64>().max(0.0),
                });
            }
        }
        let mut frequencies: Vec<f64> = bins.iter().map(|bin| bin.frequency).collect();
        let (last, top) = (frequencies[bins.len() - 1], reference.band.end().in_hertz());
        let steps = ((top / last).ln() / TAIL_STEP).ceil().max(1.0);
        frequencies.extend((1..=steps as u32).map(|k| last * (top / last).powf(f64::from(k) / steps)));
        let chirp = reference.signal.chirp();
        let curvatures = frequencies.iter().map(|&f| Frequency::hertz(f.min(top)));
        let curvatures = curvatures.map(|f| [chirp.newtonian_curvature(f), chirp.shape(f).pace]).collect();
        Ok(Self { bins, frequencies, curvatures })
    }

    pub(super) fn top(&self) -> f64 {
        self.frequencies[self.frequencies.len() - 1]
    }

    /// The reference's Ψ″ in a bin.
    pub(super) fn curvature(&self, bin: usize) -> f64 {
        self.curvatures[bin][0] * self.curvatures[bin][1]
    }

    /// The phase that has δ = `difference(k)` at the k-th frequency. It and its slope are zero at the top of the band.
    fn integrated(&self, difference: impl Fn(usize) -> f64) -> Phase {
        let mut phase = vec![[0.0; 2]; self.frequencies.len()];
        let mut above = difference(phase.len() - 1) * self.curvatures[phase.len() - 1][0];
        for k in (0..phase.len() - 1).rev() {
            let (step, [value, slope]) = (self.frequencies[k] - self.frequencies[k + 1], phase[k + 1]);
            let here = difference(k) * self.curvatures[k][0];
            phase[k] = [
                value + step * (slope + step * (2.0 * above + here) / 6.0),
                slope + 0.5 * step * (above + here),
            ];
            above = here;
        }
        phase.truncate(self.bins.len());
        phase
    }

    /// The phase of a waveform whose Ψ″ is the reference's times one plus `excess`, a function of frequency.
    pub(super) fn of_excess(&self, excess: impl Fn(f64) -> f64) -> Phase {
        self.integrated(|k| excess(self.frequencies[k]) * self.curvatures[k][1])
    }

    /// The phase that a shift adds.
    pub(super) fn of_shift(&self, shift: f64) -> Phase {
        self.bins.iter().map(|bin| [shift * (self.top() - bin.frequency), -shift]).collect()
    }

    /// The phase that has these values in the bins, and so is smooth.
    pub(super) fn through(&self, values: &[f64]) -> Phase {
        let with_slope = |k: usize| {
            let (a, b) = (k.saturating_sub(1), (k + 1).min(values.len() - 1));
            [values[k], (values[b] - values[a]) / (self.frequencies[b] - self.frequencies[a])]
        };
        (0..values.len()).map(with_slope).collect()
    }

    /// The means to sum series on the panels of a basis.
    pub(super) fn terms(&self, basis: &Basis) -> Terms<'_> {
        let (mut panels, mut ranges, mut values) = (basis.layout.ranges().peekable(), Vec::new(), Vec::new());
        let mut current = panels.next();
        for log_frequency in self.frequencies.iter().map(|f| f.ln()) {
            while current.as_ref().is_some_and(|own| own.0.span.high < log_frequency)
                && panels.peek().is_some()
            {
                current = panels.next();
            }
            let Some((panel, range)) = &current else { break };
            let start = values.len();
            values.resize(start + panel.count, 0.0);
            basis.terms(*panel, log_frequency, &mut values[start..]);
            ranges.push((start, range.clone()));
        }
        Terms { bins: self, ranges, values }
    }

    /// |z| of the waveform that has the reference's amplitude and this phase.
    pub(super) fn overlap(&self, phase: &Phase) -> f64 {
        let each = self.bins.iter().zip(phase).filter_map(|(bin, [value, slope])| {
            Some(bin.sum(bin.leaf, *slope)? * Complex64::from_polar(bin.amplitude, *value))
        });
        each.sum::<Complex64>().norm() / self.bins.iter().map(|bin| bin.weight).sum::<f64>().sqrt()
    }
}

/// The terms of a basis's series, at each frequency of some bins.
pub(super) struct Terms<'a> {
    bins: &'a Bins<'a>,
    /// For each frequency, where its values start, and which terms they are.
    ranges: Vec<(usize, Range<usize>)>,
    values: Vec<f64>,
}

impl Terms<'_> {
    /// The sum of a series in a bin.
    pub(super) fn at(&self, series: &[f64], bin: usize) -> f64 {
        let (start, terms) = self.ranges[bin].clone();
        dot(&self.values[start..][..terms.len()], &series[terms])
    }

    /// The phase of a series of δ.
    pub(super) fn phase(&self, series: &[f64]) -> Phase {
        self.bins.integrated(|k| self.at(series, k))
    }
}

/// The sum of some phases, each times its factor.
pub(super) fn combined<'a>(phases: impl IntoIterator<Item = &'a Phase>, factors: &[f64]) -> Phase {
    let mut sum = Phase::new();
    for (phase, factor) in phases.into_iter().zip(factors) {
        sum.resize(phase.len(), [0.0; 2]);
        for (sum, own) in sum.iter_mut().zip(phase) {
            *sum = [sum[0] + factor * own[0], sum[1] + factor * own[1]];
        }
    }
    sum
}
