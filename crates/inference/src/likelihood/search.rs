//! The best time shift, on cells that are fine enough.

use std::cell::RefCell;
use std::f64::consts::TAU;

use darkdress_numerics::InstructionSet;

use super::basis::{Basis, LEVELS};
use super::cells::dot;
use super::filon::Integrand;

/// Above this |I|², too little of the signal is out of step to raise a second peak beside the first.
const ONE_PEAK: f64 = 0.95;
/// Above this |I|², too little of the signal is left for a higher peak far away.
const DOMINANT: f64 = 0.6;
/// The estimated quadrature error allowed in ln L. The true error is several times smaller.
const QUADRATURE_TOLERANCE: f64 = 0.008;
/// Newton's method stops when its next step would add less than this to ln L.
const CLIMB_TOLERANCE: f64 = 1e-3;

thread_local! {
    static SCRATCH: RefCell<[Vec<f64>; 2]> = const { RefCell::new([Vec::new(), Vec::new()]) };
}

#[derive(Clone, Copy, Default)]
struct Peak {
    shift: f64,
    /// |I|².
    power: f64,
}

/// How much work a value of ln L is worth.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// A value below this is only a rough estimate, which is far cheaper.
    floor: f64,
    /// The finest level of cells. A template that they can't resolve gets the estimate too.
    finest: usize,
}

impl Effort {
    pub(crate) fn full(floor: f64) -> Self {
        Self { floor: floor.max(0.004), finest: LEVELS - 1 }
    }

    /// For the 100,000 calls of a sampler. Only templates that match a few per cent of a signal need more.
    pub(crate) fn bounded(floor: f64) -> Self {
        Self { finest: 4, ..Self::full(floor) }
    }
}

/// ln L for a series of δ.
pub(super) fn maximise(basis: &Basis, series: &[f64], Effort { floor, finest }: Effort) -> f64 {
    let ceiling = 0.5 * basis.observed.snr * basis.observed.snr;
    let line_fit = dot(&basis.cells(0).line_fit, series);
    SCRATCH.with_borrow_mut(|[storage, in_step]| {
        let mut level = 0;
        loop {
            let integrand = Integrand::new(basis.cells(level), series, storage, InstructionSet::current());
            let mut search = Search { integrand, ceiling, floor, last: level == finest, in_step };
            match search.run(line_fit) {
                Ok(power) => return ceiling * power.min(1.0),
                // The error falls as the fourth power of the cells' width.
                Err(excess) => {
                    level = (level + (excess.log2() / 4.0).ceil().clamp(1.0, 2.0) as usize).min(finest)
                }
            }
        }
    })
}

struct Search<'a> {
    integrand: Integrand<'a>,
    /// ln L at |I| = 1.
    ceiling: f64,
    floor: f64,
    /// Whether there are no finer cells.
    last: bool,
    in_step: &'a mut Vec<f64>,
}

impl Search<'_> {
    /// The highest |I|², or the factor by which these cells are too inaccurate.
    fn run(&mut self, line_fit: f64) -> Result<f64, f64> {
        let near = self.climb(line_fit, 0.3 * DOMINANT);
        if near.power > DOMINANT {
            if self.ceiling * near.power * 1.02 < self.floor && near.power < ONE_PEAK {
                return Ok(near.power);
            }
            self.check(near)?;
            return Ok(if near.power > ONE_PEAK { near.power } else { self.scan(near.shift, 3, near).power });
        }

        let (candidates, count) = self.candidates();
        let estimate = candidates[0].power;
        let unresolved = self.last && self.integrand.error(candidates[0].shift) > estimate.sqrt();
        if unresolved || self.ceiling * (3.0 * estimate).min(DOMINANT.max(1.3 * estimate)) < self.floor {
            return Ok(estimate.min(DOMINANT));
        }
        candidates[..count].iter().try_for_each(|&candidate| self.check(candidate))?;
        let best =
            candidates[..count].iter().fold(Peak::default(), |best, peak| self.scan(peak.shift, 8, best));
        self.check(best)?;
        Ok(best.power)
    }

    fn check(&self, peak: Peak) -> Result<(), f64> {
        let error = self.integrand.error(peak.shift);
        let excess = self.ceiling * error * (2.0 * peak.power.sqrt() + error) / QUADRATURE_TOLERANCE;
        if excess > 1.0 && !self.last { Err(excess) } else { Ok(()) }
    }

    /// The nearest peak, by Newton's method. It gives up on a start whose |I|² is below `least`.
    fn climb(&self, start: f64, least: f64) -> Peak {
        let mut longest = 0.7 / self.integrand.cells.bandwidth;
        let (mut shift, mut here) = (start, self.integrand.power(start));
        if !(here.value > least) {
            return Peak { shift, power: 0.0 };
        }
        for _ in 0..40 {
            let newton = -here.slope / here.curvature;
            let gain = 0.5 * here.slope * newton;
            if here.curvature < 0.0 && self.ceiling * gain < CLIMB_TOLERANCE {
                return Peak { shift: shift + newton, power: here.value + gain };
            }
            let step =
                if here.curvature < 0.0 { newton.abs().min(longest) } else { longest }.copysign(here.slope);
            let there = self.integrand.power(shift + step);
            if there.value > here.value {
                (shift, here) = (shift + step, there);
            } else {
                longest = 0.4 * step.abs();
            }
        }
        Peak { shift, power: here.value }
    }

    /// The shifts near which the highest peak may lie, with estimates of their heights, highest first.
    ///
    /// They are those at which most weight is in step, and those of the band's two sharp ends, where
    /// |I| overshoots as light does beside a shadow.
    fn candidates(&self) -> ([Peak; 4], usize) {
        const MOST: usize = 128;
        let cells = self.integrand.cells.count;
        let count = cells.min(MOST);
        let mut peaks = [Peak::default(); MOST];
        for (k, peak) in peaks[..count].iter_mut().enumerate() {
            let shift = self.integrand.stationary_shift(k * (cells - 1) / (count - 1));
            *peak = Peak { shift, power: self.integrand.in_step(shift, 0.0).powi(2) };
        }
        let mut best = [Peak::default(); 4];
        for (k, &peak) in peaks[..count].iter().enumerate() {
            let end = k == 0 || k == count - 1;
            let peak = Peak { power: if end { (1.5 * peak.power).min(1.0) } else { peak.power }, ..peak };
            if (end || peak.power >= peaks[k - 1].power.max(peaks[k + 1].power)) && peak.power > best[3].power
            {
                best[3] = peak;
                best.sort_unstable_by(|a, b| b.power.total_cmp(&a.power));
            }
        }
        (best, best.iter().filter(|peak| peak.power > 0.2 * best[0].power).count())
    }

    /// The highest of `best` and the peaks within `steps` fifths of a lobe of `centre`.
    ///
    /// Distant frequencies that are in step put fine ripples on the lobe. So the samples are made
    /// three times denser, round after round, but only where ripples could still lift them to the top.
    fn scan(&mut self, centre: f64, steps: i32, mut best: Peak) -> Peak {
        const BEAM: usize = 10;
        let (integrand, cells) = (self.integrand, self.integrand.cells);
        integrand.in_step_by_cell(centre, 0.0, self.in_step);
        let total: f64 = self.in_step.iter().sum();
        let density = |(j, weight): (usize, &f64)| weight * cells.weights[j] / (2.0 * cells.half_widths[j]);
        let bandwidth = total * total / self.in_step.iter().enumerate().map(density).sum::<f64>();
        let middle = dot(self.in_step, &cells.offsets) / total;
        let mut spacing = TAU / (5.0 * bandwidth);
        if !spacing.is_normal() {
            return best;
        }
        integrand.in_step_by_cell(centre, spacing, self.in_step);
        // The most that |I| can rise between samples.
        let slack = |spacing: f64| -> f64 {
            let rise = |(weight, offset): (&f64, &f64)| {
                weight * (((offset - middle) * spacing).powi(2) / 8.0).min(2.0)
            };
            self.in_step.iter().zip(&cells.offsets).map(rise).sum()
        };

        let sample = |shift: f64| (integrand.overlap(shift), shift);
        let mut beam = [(0.0, 0.0); 3 * BEAM];
        let mut count = 2 * steps as usize + 1;
        for (point, step) in beam.iter_mut().zip(-steps..=steps) {
            *point = sample(centre + f64::from(step) * spacing);
        }
        for round in 0.. {
            beam[..count].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
            let (top, slack) = (beam[0].0.max(best.power.sqrt()), slack(spacing));
            count = beam[..count.min(BEAM)].iter().filter(|point| point.0 + slack >= top).count();
            if count == 0 || 2.0 * self.ceiling * top * slack < 0.01 || round == 10 {
                break;
            }
            spacing /= 3.0;
            for k in 0..count {
                beam[count + 2 * k] = sample(beam[k].1 - spacing);
                beam[count + 2 * k + 1] = sample(beam[k].1 + spacing);
            }
            count *= 3;
        }
        if count > 0 {
            let peak = self.climb(beam[0].1, 0.0);
            best = if peak.power > best.power { peak } else { best };
        }
        best
    }
}
