//! The reference's course through LISA's orbit, and the strips of the three channels along it.
//!
//! Each channel is counted from the barycentre's wave times the reference's Doppler phase. What is left of the
//! response changes over months and over tens of mHz, so a strip holds it for any place on the sky.

use std::f64::consts::FRAC_PI_2;

use darkdress_response::{Chirp, Moment, Orientation, Pattern, Tdi};
use darkdress_units::{Frequency, Time};
use darkdress_waveform::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::super::bins::{Bins, Phase};
use super::super::rule::{POINTS, RULE, Row};
use super::super::strip::{Envelope, Leaf, Root, Strip, white_noise};
use crate::likelihood::Observed;
use crate::{BarycentreWave, Error};

/// A strip for each of A, E and T.
pub(in super::super) type Strips = [Strip; 3];

/// The weights of plus and cross for a strip, whose envelope is the strain averaged over inclination.
pub(super) fn amplitudes(orientation: Orientation) -> [Complex64; 2] {
    /// The mean of |h₊|² + |hₓ|² over inclination, over the face-on |h₊|².
    const MEAN_POWER: f64 = 0.8;
    orientation.amplitudes().map(|amplitude| amplitude / MEAN_POWER.sqrt())
}

/// When the reference passes each frequency, and how it is turned to LISA.
pub(in super::super) struct Course {
    wave: BarycentreWave,
    delay: Time,
    pub(in super::super) orientation: Orientation,
}

impl Course {
    /// The course of a reference that passes the top of its band at this time, in seconds.
    pub(in super::super) fn new(
        reference: &Observed,
        end: f64,
        orientation: Orientation,
    ) -> Result<Self, Error> {
        let wave =
            BarycentreWave::new(reference.signal.inspiral(), reference.signal.source(), reference.band)?;
        Ok(Self { delay: Time::seconds(end) - wave.moment(reference.band.end()).time(), wave, orientation })
    }

    /// That of a signal which coalesces at this time.
    pub(in super::super) fn coalescing(
        signal: &Observed,
        time: f64,
        orientation: Orientation,
    ) -> Result<Self, Error> {
        Ok(Self { delay: Time::seconds(time), ..Self::new(signal, 0.0, orientation)? })
    }

    /// The time in seconds at which it passes the top of its band.
    pub(super) fn end(&self) -> f64 {
        self.moment(self.wave.band().end().in_hertz()).time().in_seconds()
    }

    /// A frequency, if it is in the band.
    pub(super) fn inside(&self, f: f64) -> Option<f64> {
        self.wave.band().contains(Frequency::hertz(f)).then_some(f)
    }

    pub(super) fn turned(&self, orientation: Orientation) -> Self {
        Self { wave: self.wave.clone(), delay: self.delay, orientation }
    }

    pub(in super::super) fn moment(&self, f: f64) -> Moment {
        // A bin can lie outside the band by its rounding.
        let band = self.wave.band();
        let moment =
            self.wave.moment(Frequency::hertz(f.clamp(band.start().in_hertz(), band.end().in_hertz())));
        Moment::new(Frequency::hertz(f), moment.time() + self.delay, moment.timescale())
    }

    pub(in super::super) fn patterns<const N: usize>(
        &self,
        frequencies: [f64; N],
    ) -> Result<[Pattern; N], Error> {
        let mut patterns = [Pattern::default(); N];
        self.orientation.patterns(&frequencies.map(|f| self.moment(f)), &mut patterns)?;
        Ok(patterns)
    }

    /// The phase of an overlap that a unit's move of the source adds, along each axis of the ecliptic.
    pub(in super::super) fn doppler_phases(&self, bins: &Bins<'_>) -> Vec<Phase> {
        let moments: Vec<Moment> = bins.bins.iter().map(|bin| self.moment(bin.frequency)).collect();
        let along = |longitude: f64| {
            let mut patterns = vec![Pattern::default(); moments.len()];
            super::moved(self.orientation, longitude, 0.0).patterns(&moments, &mut patterns).ok()?;
            Some(bins.through(&patterns.iter().map(|own| -own.doppler_phase()).collect::<Vec<_>>()))
        };
        [0.0, FRAC_PI_2].into_iter().map(along).collect::<Option<_>>().unwrap_or_default()
    }

    /// Its orientation, moved so far along those axes within its hemisphere.
    pub(super) fn displaced(&self, [x, y]: [f64; 2]) -> Orientation {
        let [x, y] = [x + super::projection(self.orientation)[0], y + super::projection(self.orientation)[1]];
        super::moved(
            self.orientation,
            y.atan2(x),
            x.hypot(y).min(1.0).acos().copysign(self.orientation.latitude()),
        )
    }

    /// The signal on this course, plus Gaussian noise of `scale` times the channels' amplitude, and ⟨d|d⟩.
    pub(super) fn drawn(
        &self,
        signal: &Observed,
        tdi: Tdi,
        seed: u64,
        scale: f64,
    ) -> Result<(Strips, f64), Error> {
        let (mut strips, envelope) = ([(); 3].map(|()| Strip::empty(signal)), Envelope::new(signal)?);
        let amplitudes = amplitudes(self.orientation);
        let energies = each_root(&mut strips, |stream, mut roots| {
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            random.set_stream(stream as u64);
            let (half, mut energy) = (roots[0].half_leaf(), 0.0);
            for position in 0..roots[0].leaves.len() {
                let frequencies = roots[0].frequencies(position);
                for (i, (f, pattern)) in frequencies.into_iter().zip(self.patterns(frequencies)?).enumerate()
                {
                    let ((square, rest), noises) =
                        (envelope.squares(f), tdi.reduced_psd(Frequency::hertz(f)));
                    for ((root, noise), response) in
                        roots.iter_mut().zip(noises).zip(pattern.envelope(amplitudes))
                    {
                        let (leaf, norm) =
                            (&mut root.leaves[position], 4.0 * square * half * RULE.weights[i] / noise);
                        let white = white_noise(&mut random, scale) + response * (norm * rest).sqrt();
                        (leaf.data[0][i], leaf.data[1][i]) = (white.re * norm.sqrt(), white.im * norm.sqrt());
                        leaf.norm[i] = norm;
                        energy += if norm > 0.0 { white.norm_sqr() } else { 0.0 };
                    }
                }
            }
            Ok(energy)
        })?;
        Ok((strips, energies.iter().sum()))
    }

    /// The one strip that the three make for a wave with this course's orientation.
    pub(in super::super) fn combined(&self, strips: &Strips) -> Result<Strip, Error> {
        let amplitudes = amplitudes(self.orientation);
        let root = |(k, first): (usize, &Root)| {
            let leaf = |position: usize| {
                let mut sum = Leaf::default();
                for (i, pattern) in self.patterns(first.frequencies(position))?.iter().enumerate() {
                    for (strip, response) in strips.iter().zip(pattern.envelope(amplitudes)) {
                        let leaf = &strip.roots[k].leaves[position];
                        let datum = Complex64::new(leaf.data[0][i], leaf.data[1][i]) * response.conj();
                        sum.data[0][i] += datum.re;
                        sum.data[1][i] += datum.im;
                        sum.norm[i] += leaf.norm[i] * response.norm_sqr();
                    }
                }
                Ok(sum)
            };
            Ok(Root {
                span: first.span,
                variances: Vec::new(),
                level: 1.0,
                leaves: (0..first.leaves.len()).map(leaf).collect::<Result<_, Error>>()?,
            })
        };
        Ok(Strip { roots: strips[0].roots.par_iter().enumerate().map(root).collect::<Result<_, Error>>()? })
    }

    /// Counts strips that had the Doppler phase of `before` from this course's.
    pub(super) fn adopt(&self, strips: &mut Strips, before: &Self) -> Result<(), Error> {
        each_root(strips, |_, mut roots| {
            for position in 0..roots[0].leaves.len() {
                let frequencies: Row = roots[0].frequencies(position);
                let (old, new) = (before.patterns(frequencies)?, self.patterns(frequencies)?);
                for i in 0..POINTS {
                    let turn = Complex64::cis(old[i].doppler_phase() - new[i].doppler_phase());
                    for leaf in roots.iter_mut().map(|root| &mut root.leaves[position]) {
                        let datum = Complex64::new(leaf.data[0][i], leaf.data[1][i]) * turn;
                        (leaf.data[0][i], leaf.data[1][i]) = (datum.re, datum.im);
                    }
                }
            }
            Ok(())
        })
        .map(drop)
    }
}

/// Does some work on the three channels of each root, given the root's position.
fn each_root<T: Send>(
    [a, e, t]: &mut Strips,
    work: impl Fn(usize, [&mut Root; 3]) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let roots = a.roots.par_iter_mut().zip(&mut e.roots).zip(&mut t.roots).enumerate();
    roots.map(|(position, ((a, e), t))| work(position, [a, e, t])).collect()
}
