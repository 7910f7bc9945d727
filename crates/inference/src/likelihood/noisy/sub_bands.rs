//! The band cut into sub-bands, on each of which a waveform near the reference is the reference with a delay.
//!
//! Each has a table of its overlap at every delay, so a waveform costs one look-up for each sub-band.

use std::ops::Range;
use std::sync::OnceLock;

use darkdress_waveform::Complex64;

use super::bins::{Bin, Bins, Phase, turned};
use super::strip::LEAF_SLOPE;

/// A table's step, in radians across half of its sub-band. A parabola through three entries is then good to 1e-3.
const STEP: f64 = 0.35;

pub(super) struct SubBand<'a> {
    /// The positions of its bins, and those bins.
    range: Range<usize>,
    bins: &'a [Bin<'a>],
    /// The mean frequency of the reference's ⟨h|h⟩ in it, and that.
    frequency: f64,
    pub(super) weight: f64,
    /// The step in slope. The middle entry has none, and each is worked out when it is first wanted.
    step: f64,
    table: Vec<OnceLock<Complex64>>,
}

impl<'a> SubBand<'a> {
    /// There is none without any weight.
    fn new(all: &'a [Bin<'a>], range: Range<usize>) -> Option<Self> {
        let bins = &all[range.clone()];
        let weight = Some(bins.iter().map(|bin| bin.weight).sum::<f64>()).filter(|sum| *sum > 0.0)?;
        let step = STEP / bins.iter().map(|bin| bin.half_width).sum::<f64>();
        let reach = LEAF_SLOPE / bins[0].half_width.min(bins[bins.len() - 1].half_width);
        Some(Self {
            frequency: bins.iter().map(|bin| bin.weight * bin.frequency).sum::<f64>() / weight,
            table: vec![OnceLock::new(); 2 * (reach / step) as usize + 1],
            range,
            bins,
            weight,
            step,
        })
    }

    /// The overlap with a waveform whose phase has this slope, and is zero at the mean frequency.
    fn sum(&self, slope: f64) -> Complex64 {
        let of_root = |bins: &[Bin<'_>]| {
            let turns = bins[0].turns(slope)?;
            let advance = Complex64::cis(2.0 * bins[0].half_width * slope);
            let terms = bins.iter().rev().map(|bin| turned(bin.leaf, &turns) * bin.amplitude);
            let sum = terms.fold(Complex64::ZERO, |sum, term| sum * advance + term);
            Some(sum * Complex64::cis(slope * (bins[0].frequency - self.frequency)))
        };
        self.bins.chunk_by(|a, b| a.place.0 == b.place.0).filter_map(of_root).sum()
    }

    /// The same from the table. It is zero for a delay that the strip does not hold.
    pub(super) fn at(&self, slope: f64) -> Complex64 {
        let middle = (self.table.len() / 2) as f64;
        let place = slope / self.step + middle;
        if !(place > 0.5 && place < 2.0 * middle - 0.5) {
            return Complex64::ZERO;
        }
        let nearest = (place + 0.5) as usize;
        let [below, here, above] = [nearest - 1, nearest, nearest + 1]
            .map(|k| *self.table[k].get_or_init(|| self.sum((k as f64 - middle) * self.step)));
        let x = place - nearest as f64;
        here + (above - below + (above + below - here * 2.0) * x) * (0.5 * x)
    }
}

/// Sub-bands in order of rising frequency.
pub(super) struct SubBands<'a> {
    all: &'a [Bin<'a>],
    pub(super) each: Vec<SubBand<'a>>,
    /// The sum of their weights.
    pub(super) weight: f64,
}

impl<'a> SubBands<'a> {
    /// Up to `count` of them, each with the same product of width and duration. So a change of chirp mass bends
    /// the phase equally in all.
    pub(super) fn new(bins: &'a Bins<'a>, count: usize) -> Self {
        let size = |k: usize| bins.bins[k].half_width * bins.curvature(k).max(0.0).sqrt();
        let most = (0..bins.bins.len()).map(size).sum::<f64>() / count as f64;
        let (mut each, mut start, mut sum) = (Vec::new(), 0, 0.0);
        for end in 1..=bins.bins.len() {
            sum += size(end - 1);
            if sum >= most || end == bins.bins.len() {
                each.extend(SubBand::new(&bins.bins, start..end));
                (start, sum) = (end, 0.0);
            }
        }
        Self { all: &bins.bins, weight: each.iter().map(|own| own.weight).sum(), each }
    }

    /// The mean in each sub-band of a phase in the bins.
    pub(super) fn mean(&self, phase: &Phase) -> Phase {
        let mean = |own: &SubBand<'_>, part: usize| {
            own.range.clone().map(|k| self.all[k].weight * phase[k][part]).sum::<f64>() / own.weight
        };
        self.each.iter().map(|own| [mean(own, 0), mean(own, 1)]).collect()
    }

    /// The covariance of two phases in the sub-bands, weighted by SNR². A phase's own is twice its mismatch.
    pub(super) fn covariance(&self, a: &Phase, b: &Phase) -> f64 {
        let weights = || self.each.iter().map(|own| own.weight / self.weight);
        let [mean_a, mean_b] = [a, b].map(|own| weights().zip(own).map(|(w, x)| w * x[0]).sum::<f64>());
        weights().zip(a).zip(b).map(|((w, a), b)| w * (a[0] - mean_a) * (b[0] - mean_b)).sum()
    }

    /// The sub-bands between two cumulative parts of SNR². There are at least three, if there are so many at all.
    pub(super) fn between(&self, low: f64, high: f64) -> Range<usize> {
        let position = |part: f64| {
            let mut left = part * self.weight;
            let is_reached = |own: &SubBand<'_>| {
                left -= own.weight;
                left < 0.0
            };
            self.each.iter().position(is_reached).unwrap_or(self.each.len())
        };
        let end = (position(high) + 1).max(3).min(self.each.len());
        position(low).min(end.saturating_sub(3))..end
    }
}
