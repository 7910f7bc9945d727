//! The halo's equation as the paper describes its solution: f(E) at 10,000 energies, the integrals
//! done afresh at each step, and explicit second-order Runge–Kutta steps.

use std::f64::consts::PI;

const ENERGIES: usize = 10_000;
const KICKS: usize = 50;
const ANGLES: usize = 32;
/// The range of x = E/Ψ(r₂), which covers the orbit's whole way in from five years before merger.
const RANGE: (f64, f64) = (0.05, 110.0);

/// A power-law spike, stirred by a companion at a fixed separation.
#[derive(Clone, Debug)]
pub struct ExplicitSolver {
    mass_ratio: f64,
    energies: Vec<f64>,
    initial: Vec<f64>,
    distribution: Vec<f64>,
}

impl ExplicitSolver {
    /// About the longest step that is stable for the paper's benchmarks.
    pub const ORBITS_PER_STEP: f64 = 250.0;

    /// The undisturbed spike of slope γ, for mass ratio q.
    pub fn new(mass_ratio: f64, slope: f64) -> Self {
        let energy = |k: usize| RANGE.0 * (RANGE.1 / RANGE.0).powf(k as f64 / (ENERGIES - 1) as f64);
        let energies: Vec<f64> = (0..ENERGIES).map(energy).collect();
        let initial: Vec<f64> = energies.iter().map(|x| x.powf(slope - 1.5)).collect();
        Self { mass_ratio, energies, distribution: initial.clone(), initial }
    }

    /// Takes one step of Heun's method.
    pub fn step(&mut self) {
        let first = self.change(&self.distribution);
        let ahead: Vec<f64> = self.distribution.iter().zip(&first).map(|(f, change)| f + change).collect();
        let second = self.change(&ahead);
        for (k, f) in self.distribution.iter_mut().enumerate() {
            *f += 0.5 * (first[k] + second[k]);
        }
    }

    /// The density of slow particles at the orbit, over its first value.
    pub fn depletion(&self) -> f64 {
        let slow_density = |distribution: &[f64]| -> f64 {
            let slow = self.energies.iter().zip(distribution).filter(|(x, _)| (0.5..1.0).contains(*x));
            slow.map(|(x, f)| f * x * (1.0 - x).sqrt()).sum()
        };
        slow_density(&self.distribution) / slow_density(&self.initial)
    }

    /// The change in f over one step, at its present rate.
    fn change(&self, f: &[f64]) -> Vec<f64> {
        let q = self.mass_ratio;
        let beta90 = q / (1.0 + q);
        let (least, most) = (0.03 * beta90, beta90 / q.sqrt());
        let log_step = (most / least).ln() / KICKS as f64;
        let mut change = vec![0.0; ENERGIES];
        for kick in 0..KICKS {
            let beta = least * (log_step * (kick as f64 + 0.5)).exp();
            let fall = 2.0 * (1.0 + q) / (1.0 + (beta / beta90).powi(2));
            let offsets: Vec<f64> =
                (0..ANGLES).map(|k| beta * (PI * (k as f64 + 0.5) / ANGLES as f64).cos()).collect();
            // The chance of this kick in one step, without its factor x^(5/2).
            let chance = |x: f64| {
                let speeds =
                    offsets.iter().map(|offset| 1.0 - x - offset).filter(|&u| u > 0.0 && u < 0.5 * (1.0 + q));
                Self::ORBITS_PER_STEP * 16.0 * beta * beta * log_step * speeds.map(f64::sqrt).sum::<f64>()
                    / ANGLES as f64
            };
            for (k, &x) in self.energies.iter().enumerate() {
                change[k] +=
                    x * x * x.sqrt() * (chance(x + fall) * interpolate(f, x + fall) - chance(x) * f[k]);
            }
        }
        change
    }
}

fn interpolate(f: &[f64], x: f64) -> f64 {
    let place = (x / RANGE.0).ln() / (RANGE.1 / RANGE.0).ln() * (ENERGIES - 1) as f64;
    let below = (place as usize).min(ENERGIES - 2);
    f[below] + (f[below + 1] - f[below]) * (place - below as f64)
}
