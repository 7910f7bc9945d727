//! Where on the sky, and when, a template fits best: a least-squares fit of its phase.
//!
//! The Doppler phase is linear in the source's projection on the ecliptic, (cos β cos λ, cos β sin λ). So offsets are
//! taken in that plane, outward and eastward. The antenna patterns of a long signal tell far less of the sky,
//! and are left out.

use darkdress_numerics::dot;
use darkdress_response::{Moment, Orientation, Pattern};
use darkdress_waveform::Complex64;
use nalgebra::DMatrix;

use super::super::rule::{POINTS, RULE};
use super::Channels;
use super::antenna::{self, Antenna};
use super::patch::Patch;
use crate::interval::Interval;
use crate::likelihood::basis::taper;

/// The columns of the fit: the four amplitudes, then these three, then the terms of δ's series.
const AMPLITUDES: usize = 4;
const SHIFT: usize = 4;
const EASTWARD: usize = 5;
const OUTWARD: usize = 6;
const TERMS: usize = 7;
/// A fit needs the antenna patterns only to this part of their amplitude.
const COARSENESS: f64 = 2e-3;
/// The step of a finite difference on the ecliptic plane, and the least radius at which it is taken.
const STEP: (f64, f64) = (1e-6, 1e-3);
/// A fixed angle counts as having a prior this wide.
const NARROWEST: f64 = 1e-9;

/// One unknown, given the template and the unknowns after it.
struct Level {
    deviation: f64,
    /// How far it follows a unit of the eastward offset, of the outward one, and of each term.
    following: Vec<f64>,
}

pub(super) struct Regression {
    levels: [Level; 3],
    /// The matrix R for which |R × series|²/2 is the fall in ln L, with the sky, the time and the amplitudes free.
    pub(super) whitening: DMatrix<f64>,
    /// The signal, if it is so short that the antenna patterns are what places it.
    pub(super) antenna: Option<Antenna>,
}

/// A Gaussian on the ecliptic plane, and the shift that goes with each place, for one template.
#[derive(Clone, Copy)]
pub(super) struct Forecast {
    /// The best offset outward, and its standard deviation.
    pub(super) outward: (f64, f64),
    /// The best offset eastward if that is zero, its slope with it, and its standard deviation.
    pub(super) eastward: [f64; 3],
    /// The best shift if both are zero, its slopes with the outward and the eastward one, and its standard deviation.
    shift: [f64; 4],
}

impl Forecast {
    /// The best eastward offset at an outward one.
    pub(super) fn east_at(&self, outward: f64) -> f64 {
        self.eastward[0] + self.eastward[1] * outward
    }

    /// The best shift at a place, and its standard deviation.
    pub(super) fn shift_at(&self, [outward, eastward]: [f64; 2]) -> (f64, f64) {
        (self.shift[0] + self.shift[1] * outward + self.shift[2] * eastward, self.shift[3])
    }
}

impl Regression {
    /// Around a place on the sky and these amplitudes. `kept` is the part of SNR² that the fit follows.
    pub(super) fn new(
        channels: &Channels,
        at: Orientation,
        amplitudes: [Complex64; 2],
        kept: Interval,
    ) -> Self {
        Self::within(channels, (at, amplitudes), kept, [1.0; 2])
    }

    /// The same, where the antenna patterns keep the source within about these offsets, eastward and outward.
    pub(super) fn within(
        channels: &Channels,
        (at, amplitudes): (Orientation, [Complex64; 2]),
        kept: Interval,
        widths: [f64; 2],
    ) -> Self {
        let basis = &*channels.combined.tree.basis;
        let samples = samples(channels, at, amplitudes);
        let total: f64 = samples.iter().map(|sample| sample.weight).sum::<f64>().max(f64::MIN_POSITIVE);

        // A change of phase is along i × the wave. The amplitudes have parts across that too, which are reduced first.
        let mut design = DMatrix::zeros(samples.len() + TERMS, TERMS + basis.layout.count());
        let mut across = DMatrix::zeros(6 * samples.len() + AMPLITUDES, AMPLITUDES);
        let mut above = 0.0;
        for (row, sample) in samples.iter().enumerate().filter(|(_, sample)| sample.weight > 0.0) {
            let scale = basis.observed.snr
                * (taper(1.0 - (above + 0.5 * sample.weight) / total, kept) / total).sqrt();
            above += sample.weight;
            let size = sample.weight.sqrt();
            let direction = sample.waves[0].map(|wave| wave * Complex64::I / size);
            for column in 0..AMPLITUDES {
                let wave =
                    sample.waves[1 + column / 2].map(|wave| wave * Complex64::I.powu(column as u32 % 2));
                let along: f64 = direction.iter().zip(wave).map(|(a, b)| (a.conj() * b).re).sum();
                design[(row, column)] = scale * along;
                for (channel, rest) in
                    direction.iter().zip(wave).map(|(a, b)| (b - a * along) * scale).enumerate()
                {
                    (across[(6 * row + 2 * channel, column)], across[(6 * row + 2 * channel + 1, column)]) =
                        (rest.re, rest.im);
                }
            }
            for (column, phase) in (SHIFT..).zip(&sample.phases) {
                design[(row, column)] = scale * size * phase;
            }
        }
        // The last rows stand for the priors as Gaussians, so that what the data can't tell stays finite.
        let size = amplitudes[0].norm().hypot(amplitudes[1].norm());
        // The phase, which is i × the amplitudes, turns without limit.
        let turn = [-amplitudes[0].im, amplitudes[0].re, -amplitudes[1].im, amplitudes[1].re]
            .map(|part| part / size);
        for (row, column) in (0..AMPLITUDES).flat_map(|row| (0..AMPLITUDES).map(move |column| (row, column)))
        {
            across[(6 * samples.len() + row, column)] =
                (f64::from(row == column) - turn[row] * turn[column]) / size;
        }
        design.view_mut((samples.len(), 0), (AMPLITUDES, AMPLITUDES)).copy_from(&across.qr().r());
        let [longitudes, latitudes, ..] =
            channels.priors().map(|prior| Interval::of(prior).width().clamp(NARROWEST, 1.0));
        design[(samples.len() + EASTWARD, EASTWARD)] = longitudes.min(widths[0]).recip();
        design[(samples.len() + OUTWARD, OUTWARD)] = latitudes.min(widths[1]).recip();

        let triangle = design.qr().r();
        let level = |row: usize| Level {
            deviation: triangle[(row, row)].abs().recip(),
            following: (EASTWARD..triangle.ncols())
                .map(|column| -triangle[(row, column)] / triangle[(row, row)])
                .collect(),
        };
        Self {
            antenna: (widths[0] < 1.0).then(|| antenna(&samples, total, basis.observed.snr)).flatten(),
            levels: [OUTWARD, EASTWARD, SHIFT].map(level),
            whitening: triangle
                .view((TERMS, TERMS), (triangle.nrows() - TERMS, triangle.ncols() - TERMS))
                .into_owned(),
        }
    }

    /// For the template with this series of δ.
    pub(super) fn forecast(&self, series: &[f64]) -> Forecast {
        let [outward, eastward, shift] = &self.levels;
        let best = |level: &Level| dot(&level.following[2..], series);
        Forecast {
            outward: (best(outward), outward.deviation),
            eastward: [best(eastward), eastward.following[1], eastward.deviation],
            shift: [best(shift), shift.following[1], shift.following[0], shift.deviation],
        }
    }
}

/// One point of the band.
struct Sample {
    moment: Moment,
    /// The factor that whitens each channel.
    sizes: [f64; 3],
    /// Its part of ⟨h|h⟩.
    weight: f64,
    /// The whitened channels of the wave, of plus and of cross.
    waves: [[Complex64; 3]; 3],
    /// The phase that a unit of each column from the shift on adds.
    phases: Vec<f64>,
}

/// A signal with this SNR at some of the samples, whose weights add up to `total`.
fn antenna(samples: &[Sample], total: f64, snr: f64) -> Option<Antenna> {
    let chosen = |point: usize| {
        let mut left = total * (point as f64 + 0.5) / antenna::POINTS as f64;
        let is_reached = |own: &&Sample| {
            left -= own.weight;
            left < 0.0
        };
        samples.iter().find(is_reached).map(|own| (own, snr / (own.weight * antenna::POINTS as f64).sqrt()))
    };
    let chosen: Vec<_> = (0..antenna::POINTS).map(chosen).collect::<Option<_>>()?;
    Some(Antenna {
        moments: std::array::from_fn(|k| chosen[k].0.moment),
        sizes: std::array::from_fn(|k| chosen[k].0.sizes.map(|size| size * chosen[k].1)),
        waves: std::array::from_fn(|k| chosen[k].0.waves[0].map(|wave| wave * chosen[k].1)),
    })
}

/// Points that follow the response, from the top of the band down.
fn samples(channels: &Channels, at: Orientation, amplitudes: [Complex64; 2]) -> Vec<Sample> {
    let (basis, received) = (&*channels.combined.tree.basis, &*channels.received);
    let (step, radius) = (STEP.0, at.latitude().cos().max(STEP.1));
    let courses = [(0.0, 0.0), (0.0, step), (-step, 0.0)].map(|(outward, eastward)| {
        let latitude = (radius + outward).acos().copysign(at.latitude());
        received.course.turned(super::moved(at, at.longitude() + eastward / radius, latitude))
    });
    let power = channels.own_trial().power;
    let (mut phases, mut rises) = (vec![0.0; basis.layout.count()], vec![0.0; basis.layout.count()]);
    let (mut waiting, mut samples): (Vec<&Patch>, _) = (channels.patches.iter().collect(), Vec::new());
    while let Some(patch) = waiting.pop() {
        let cell = &patch.cells[0];
        if cell.root < channels.sampled_roots {
            if patch.coarseness > COARSENESS && cell.leaves.len() > 1 {
                waiting.extend(patch.halves(basis, received));
                continue;
            }
            let [here, east, inward]: [[Pattern; POINTS]; 3] =
                courses.each_ref().map(|course| course.patterns(patch.frequencies).unwrap_or_default());
            let rests = super::super::rule::combine(&cell.values, &power[cell.terms.clone()]);
            for i in (0..POINTS).rev() {
                let sizes = patch.cells.each_ref().map(|cell| (cell.norm[i] * rests[i]).max(0.0).sqrt());
                let waves = [here[i].envelope(amplitudes), here[i].plus(), here[i].cross()]
                    .map(|wave| std::array::from_fn(|channel| wave[channel] * sizes[channel]));
                let change = |other: &Pattern| (other.doppler_phase() - here[i].doppler_phase()) / step;
                let mut own = vec![-cell.offsets[i], -change(&east[i]), change(&inward[i])];
                let below_top = cell.half_width * (RULE.places[i] - 1.0);
                own.extend(phases.iter().zip(&rises).map(|(phase, rise)| phase + rise * below_top));
                cell.terms
                    .clone()
                    .zip(&cell.phases)
                    .for_each(|(term, row)| own[TERMS - SHIFT + term] += row[i]);
                samples.push(Sample {
                    moment: received.course.moment(patch.frequencies[i]),
                    sizes,
                    weight: waves[0].iter().map(Complex64::norm_sqr).sum(),
                    waves,
                    phases: own,
                });
            }
        }
        phases.iter_mut().zip(&rises).for_each(|(phase, rise)| *phase -= 2.0 * cell.half_width * rise);
        for (k, term) in cell.terms.clone().enumerate() {
            phases[term] += cell.bottom[0][k];
            rises[term] += cell.bottom[1][k];
        }
    }
    samples
}
