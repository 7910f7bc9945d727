//! All that is kept of the data: a strip of the time–frequency plane along the reference's track.
//!
//! The data are multiplied by the reference's conjugate, which leaves a template's overlap as the integral of
//! a slowly turning phase. So they can be replaced by weights on fixed Gauss points. That is exact to 1e-4
//! for any template that passes each frequency within the [reach](Root::reach) of when the reference does.

use std::f64::consts::{PI, TAU};

use darkdress_units::Frequency;
use darkdress_waveform::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::rule::{ComplexRow, POINTS, RULE, Row};
use crate::Error;
use crate::interval::Interval;
use crate::likelihood::Observed;

/// The widest root, in e-folds, on which a likely template's phase is a polynomial of degree seven.
const WIDEST_ROOT: f64 = 0.26;
/// The fewest roots, for a narrow band.
const FEWEST_ROOTS: usize = 12;
/// The reach in seconds that a root aims for. Likely templates of the benchmark stray by a tenth of it.
const REACH: f64 = 8000.0;
/// A band that starts below this many Hz gets a reach that is longer in proportion, since its templates stray so.
const LOW: f64 = 0.02;
/// The fewest and the most leaves of a root. The most take 1.5 MB.
const LEAVES: (usize, usize) = (512, 8192);
/// The largest slope of the phase, in radians across half a leaf, that its points integrate to 1e-4.
pub(super) const LEAF_SLOPE: f64 = 2.0;

/// The data on the narrowest cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Leaf {
    /// The weights that give a template's overlap with the data, from its amplitude and phase.
    pub(super) data: ComplexRow,
    /// The weights that give ⟨h|h⟩, from its squared amplitude. Each is also the variance of both parts of `data`.
    pub(super) norm: Row,
}

/// A stretch of the band, cut into a power of two of equal leaves.
pub(super) struct Root {
    /// Its ends in Hz.
    pub(super) span: Interval,
    pub(super) leaves: Vec<Leaf>,
    /// For a series, the sum of each leaf's `norm` without any window. The noise of its data has no more variance.
    pub(super) variances: Vec<f64>,
    /// For a series, the mean power of all its bins here, over what the noise should have.
    pub(super) level: f64,
}

impl Root {
    pub(super) fn half_leaf(&self) -> f64 {
        0.5 * self.span.width() / self.leaves.len() as f64
    }

    /// The largest shift, which is 2π times a delay, that it holds.
    pub(super) fn reach(&self) -> f64 {
        LEAF_SLOPE / self.half_leaf()
    }

    /// The frequencies of a leaf's points.
    pub(super) fn frequencies(&self, leaf: usize) -> Row {
        RULE.places.map(|x| self.span.low + self.half_leaf() * ((2 * leaf + 1) as f64 + x))
    }
}

/// The roots, in order of rising frequency. They depend on the band alone.
pub(super) struct Strip {
    pub(super) roots: Vec<Root>,
}

/// The reference's amplitude, split in two.
///
/// The envelope has the steps of ε, and is part of the data's weights. The rest is smooth and falls to zero at a
/// relativistic ISCO, so it is left to each template.
pub(super) struct Envelope<'a> {
    observed: &'a Observed,
    scale: f64,
}

impl<'a> Envelope<'a> {
    pub(super) fn new(observed: &'a Observed) -> Result<Self, Error> {
        let (signal, start) = (&observed.signal, observed.band.start());
        let amplitude = signal.inspiral().amplitude(start, signal.source())?;
        Ok(Self { observed, scale: amplitude * amplitude / signal.chirp().power(start) })
    }

    /// The envelope's square, in 1/Hz², and the square of the rest.
    pub(super) fn squares(&self, f: f64) -> (f64, f64) {
        let shape = self.observed.signal.chirp().shape(Frequency::hertz(f));
        (self.scale / (f * f * f.cbrt() * shape.loss), (shape.pace * shape.loss * shape.flux_22).max(0.0))
    }

    /// 4/S, the weight of the inner product.
    pub(super) fn weight(&self, f: f64) -> f64 {
        4.0 / self.observed.noise.psd(Frequency::hertz(f))
    }
}

/// A complex Gaussian number, whose two parts each have the standard deviation `scale`.
pub(super) fn white_noise(random: &mut ChaCha8Rng, scale: f64) -> Complex64 {
    if scale == 0.0 {
        return Complex64::ZERO;
    }
    let size = scale * (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt();
    Complex64::from_polar(size, TAU * random.random::<f64>())
}

impl Strip {
    pub(super) fn empty(observed: &Observed) -> Self {
        let band = Interval::new(observed.band.start().in_hertz(), observed.band.end().in_hertz());
        let count = ((band.ln().width() / WIDEST_ROOT).ceil() as usize).max(FEWEST_ROOTS);
        let edge = |k: usize| match k {
            0 => band.low,
            _ if k == count => band.high,
            _ => band.ln().at(k as f64 / count as f64).exp(),
        };
        let root = |k: usize| {
            let span = Interval::new(edge(k), edge(k + 1));
            let wanted = (PI * REACH * (LOW / band.low).max(1.0) * span.width() / LEAF_SLOPE) as usize;
            let leaves = vec![Leaf::default(); wanted.clamp(LEAVES.0, LEAVES.1).next_power_of_two()];
            Root { span, leaves, variances: Vec::new(), level: 1.0 }
        };
        Self { roots: (0..count).map(root).collect() }
    }

    /// The signal, plus Gaussian noise of `scale` times the curve's amplitude, and ⟨d|d⟩ on these points.
    ///
    /// White noise is drawn at the points themselves, and each root has its own stream of random numbers.
    pub(super) fn drawn(observed: &Observed, seed: u64, scale: f64) -> Result<(Self, f64), Error> {
        let (mut strip, envelope) = (Self::empty(observed), Envelope::new(observed)?);
        let draw = |(stream, root): (usize, &mut Root)| {
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            random.set_stream(stream as u64);
            let (half, mut energy) = (root.half_leaf(), 0.0);
            for position in 0..root.leaves.len() {
                let (frequencies, leaf) = (root.frequencies(position), &mut root.leaves[position]);
                // A leaf is so narrow that straight lines between its outer points are good to 1e-6.
                let [first, last] = [frequencies[0], frequencies[POINTS - 1]].map(|f| {
                    let (square, rest) = envelope.squares(f);
                    [square * envelope.weight(f), rest]
                });
                for i in 0..POINTS {
                    let along = 0.5 + 0.5 * RULE.places[i] / RULE.places[POINTS - 1];
                    let [density, rest] = [0, 1].map(|k| first[k] * (1.0 - along) + last[k] * along);
                    let norm = density * half * RULE.weights[i];
                    let white = white_noise(&mut random, scale) + (norm * rest).sqrt();
                    (leaf.data[0][i], leaf.data[1][i]) = (white.re * norm.sqrt(), white.im * norm.sqrt());
                    leaf.norm[i] = norm;
                    energy += if norm > 0.0 { white.norm_sqr() } else { 0.0 };
                }
            }
            energy
        };
        let energies: Vec<f64> = strip.roots.par_iter_mut().enumerate().map(draw).collect();
        Ok((strip, energies.iter().sum()))
    }

    /// Counts the data from another reference, whose Ψ″ is larger by the part `excess`.
    ///
    /// Both have one phase at the top of the band, where the new one has the shift `shift`.
    pub(super) fn recentre(&mut self, observed: &Observed, excess: impl Fn(f64) -> f64, shift: f64) {
        let (mut above, mut phase, mut slope) = (observed.band.end().in_hertz(), 0.0, -shift);
        for root in self.roots.iter_mut().rev() {
            for position in (0..root.leaves.len()).rev() {
                let (frequencies, leaf) = (root.frequencies(position), &mut root.leaves[position]);
                for i in (0..POINTS).rev() {
                    // The points are so close that the midpoint rule is exact to 1e-8.
                    let (step, middle) = (frequencies[i] - above, 0.5 * (frequencies[i] + above));
                    let part = excess(middle);
                    let curvature = |f| observed.signal.chirp().curvature(Frequency::hertz(f));
                    let bend = if part == 0.0 { 0.0 } else { step * part * curvature(middle) };
                    (above, phase, slope) =
                        (frequencies[i], phase + step * (slope + 0.5 * bend), slope + bend);
                    let turned = Complex64::new(leaf.data[0][i], leaf.data[1][i])
                        * Complex64::from_polar((1.0 + part).sqrt(), phase);
                    (leaf.data[0][i], leaf.data[1][i]) = (turned.re, turned.im);
                    leaf.norm[i] *= 1.0 + part;
                }
                root.variances.get_mut(position).into_iter().for_each(|own| *own *= 1.0 + excess(above));
            }
        }
    }

    /// |z| of the reference itself.
    pub(super) fn overlap(&self, reference: &Observed) -> Result<f64, Error> {
        let (envelope, mut sum, mut norm) = (Envelope::new(reference)?, Complex64::ZERO, 0.0);
        for root in &self.roots {
            for (position, leaf) in root.leaves.iter().enumerate() {
                let rest = envelope.squares(root.frequencies(position)[POINTS / 2]).1;
                sum += Complex64::new(leaf.data[0].iter().sum(), leaf.data[1].iter().sum()) * rest.sqrt();
                norm += rest * leaf.norm.iter().sum::<f64>();
            }
        }
        Ok(sum.norm() / norm.sqrt())
    }

    /// The largest shift that every root holds.
    pub(super) fn reach(&self) -> f64 {
        self.roots.iter().map(Root::reach).fold(f64::INFINITY, f64::min)
    }
}
