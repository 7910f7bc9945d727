//! Least-squares fits of a template's phase to the signal's.
//!
//! The residual is the relative difference in df/dt, which is almost linear in ρ₆ and ln ℳ even when
//! friction dominates. It is whitened, so that half its square is the fall in ln L.

use darkdress_numerics::Matrix;

use crate::likelihood::{Basis, Effort, MAX_NODES, Nodes};
use crate::priors::Interval;
use crate::templates::Templates;
use crate::{Parameters, Priors};

/// The step in ln ℳ of a finite difference.
const CHIRP_MASS_STEP: f64 = 1e-7;
/// The step in γ of a finite difference.
const SLOPE_STEP: f64 = 1e-5;

/// Fits ρ₆ and ℳ at fixed γ and q.
pub(crate) struct Fitter<'a> {
    basis: &'a Basis,
    templates: &'a dyn Templates,
    metric: Matrix,
    densities: Interval,
}

/// The best ρ₆ in the prior and the best ℳ, and the shape of the likelihood around them.
pub(crate) struct Fit {
    pub(super) parameters: Parameters,
    pub(super) density_deviation: f64,
    /// At fixed ρ₆.
    pub(super) chirp_mass_deviation: f64,
    plane: Plane,
}

/// How the residual changes with ln ℳ, and with ρ₆ when ℳ follows it.
struct Plane {
    by_mass: Direction,
    by_density: Direction,
    /// d ln ℳ/dρ₆ along the valley.
    valley: f64,
}

struct Direction {
    vector: Nodes,
    count: usize,
    norm_squared: f64,
}

impl Direction {
    fn new(vector: Nodes, count: usize) -> Self {
        Self { norm_squared: dot(&vector[..count], &vector).max(1e-300), vector, count }
    }

    /// The step along this direction that makes `residual` smallest.
    fn step(&self, residual: &Nodes) -> f64 {
        -dot(&self.vector[..self.count], residual) / self.norm_squared
    }

    fn add_to(&self, residual: &mut Nodes, step: f64) {
        residual.iter_mut().zip(&self.vector[..self.count]).for_each(|(r, v)| *r += step * v);
    }

    /// Takes this direction out of `residual`, and gives the step that did it.
    fn remove_from(&self, residual: &mut Nodes) -> f64 {
        let step = self.step(residual);
        self.add_to(residual, step);
        step
    }
}

/// A dot product over the length of `a`, a multiple of four, in sums that don't wait for each other.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let pairs = a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0);
    pairs.fold([0.0; 4], |sum, (a, b)| std::array::from_fn(|k| sum[k] + a[k] * b[k])).iter().sum()
}

impl<'a> Fitter<'a> {
    /// `kept` is the part of SNR² that the fit follows, as cumulative fractions.
    pub(crate) fn new(
        basis: &'a Basis,
        templates: &'a dyn Templates,
        kept: Interval,
        priors: Priors,
    ) -> Self {
        Self { basis, templates, metric: basis.metric(kept), densities: priors.density }
    }

    fn count(&self) -> usize {
        self.basis.log_frequencies().len()
    }

    pub(super) fn signal_chirp_mass(&self) -> f64 {
        self.basis.signal_chirp_mass()
    }

    /// The full ln L of a template: rough below `floor`, and −∞ if the template breaks down.
    pub(crate) fn log_likelihood(&self, parameters: &Parameters, floor: f64) -> f64 {
        let mut ratios = [0.0; MAX_NODES];
        let ratios = &mut ratios[..self.count()];
        match self.templates.friction_ratios(parameters, self.basis.log_frequencies(), ratios) {
            Some(()) => self.basis.log_likelihood(parameters.chirp_mass, ratios, Effort::bounded(floor)),
            None => f64::NEG_INFINITY,
        }
    }

    fn residual(&self, parameters: &Parameters) -> Option<Nodes> {
        let (mut values, mut residual) = ([0.0; MAX_NODES], [0.0; MAX_NODES]);
        let values = &mut values[..self.count()];
        self.templates.friction_ratios(parameters, self.basis.log_frequencies(), values)?;
        let scale = (parameters.chirp_mass / self.basis.signal_chirp_mass()).powf(5.0 / 3.0);
        let mut valid = true;
        for (value, share) in values.iter_mut().zip(self.basis.signal_shares()) {
            valid &= (*value > -1.0) & (*value < 1e100);
            *value = share * (scale * (1.0 + *value) * share - 1.0);
        }
        self.metric.multiply(values, &mut residual[..self.count()]);
        valid.then_some(residual)
    }

    /// The change of the residual per unit `step`, from `here` to the template `there`.
    fn derivative(&self, here: &Nodes, there: Parameters, step: f64) -> Option<Nodes> {
        let mut change = self.residual(&there)?;
        let inverse = 1.0 / step;
        change
            .iter_mut()
            .zip(&here[..self.count()])
            .for_each(|(there, here)| *there = (*there - here) * inverse);
        Some(change)
    }

    fn plane(&self, at: Parameters, residual: &Nodes) -> Option<Plane> {
        let heavier = Parameters { chirp_mass: at.chirp_mass * (1.0 + CHIRP_MASS_STEP), ..at };
        let by_mass = Direction::new(self.derivative(residual, heavier, CHIRP_MASS_STEP)?, self.count());
        let step = 1e-6 * at.density.max(self.densities.high.min(1e18));
        let mut by_density =
            self.derivative(residual, Parameters { density: at.density + step, ..at }, step)?;
        let valley = by_mass.remove_from(&mut by_density);
        Some(Plane { by_mass, by_density: Direction::new(by_density, self.count()), valley })
    }

    /// One Gauss–Newton step that stays in the prior of ρ₆, and its length in standard deviations.
    fn step(&self, plane: &Plane, from: Parameters, residual: &Nodes) -> (Parameters, f64) {
        let density = self.densities.clamp(from.density + plane.by_density.step(residual));
        let (along, across) = (density - from.density, plane.by_mass.step(residual));
        // The residual is linear in ℳ^(5/3).
        let growth = (1.0 + 5.0 / 3.0 * (across + plane.valley * along)).clamp(0.2, 5.0).powf(0.6);
        let length =
            along * along * plane.by_density.norm_squared + across * across * plane.by_mass.norm_squared;
        (Parameters { density, chirp_mass: from.chirp_mass * growth, ..from }, length.sqrt())
    }

    /// Fits from `start`, in at most `rounds` rounds. It is `None` if the templates break down.
    pub(super) fn fit(&self, start: Parameters, rounds: usize) -> Option<Fit> {
        let (mut at, mut residual) = self.valid_below(start)?;
        for round in 1.. {
            let plane = self.plane(at, &residual)?;
            let (next, first) = self.step(&plane, at, &residual);
            (at, residual) = self.valid_below(next)?;
            // A second step on the same plane shows how linear the problem is.
            let (parameters, second) = self.step(&plane, at, &residual);
            if second < 0.1 || second * second < 0.1 * first || round >= rounds {
                return Some(Fit {
                    parameters,
                    density_deviation: plane.by_density.norm_squared.sqrt().recip(),
                    chirp_mass_deviation: parameters.chirp_mass / plane.by_mass.norm_squared.sqrt(),
                    plane,
                });
            }
        }
        None
    }

    /// The template at `at`, or at a lower density if it breaks down there, and its residual.
    fn valid_below(&self, mut at: Parameters) -> Option<(Parameters, Nodes)> {
        for _ in 0..16 {
            if let Some(residual) = self.residual(&at) {
                return Some((at, residual));
            }
            at.density = self.densities.clamp(0.4 * at.density);
        }
        None
    }

    /// The best ℳ at another density.
    pub(super) fn chirp_mass_at(&self, fit: &Fit, density: f64) -> f64 {
        let offset = density - fit.parameters.density;
        let along = fit.plane.valley * offset;
        let chirp_mass = fit.parameters.chirp_mass * along.clamp(-1.0, 1.0).exp();
        // Only a long step along a curved valley needs correcting, and only if it may be in the posterior.
        if along * along * chirp_mass < 0.03 * fit.chirp_mass_deviation
            || offset.abs() > 50.0 * fit.density_deviation
        {
            return chirp_mass;
        }
        let mut at = Parameters { density, chirp_mass, ..fit.parameters };
        let (mut gain, mut previous) = (1.0, f64::INFINITY);
        for _ in 0..8 {
            let Some(residual) = self.residual(&at) else { break };
            // The secant method, starting from the slope at the best fit.
            let step = fit.plane.by_mass.step(&residual);
            gain /= (1.0 - step / previous).clamp(0.3, 3.0);
            at.chirp_mass *= (gain * step).clamp(-0.5, 0.5).exp();
            if !(step.abs() * at.chirp_mass > fit.chirp_mass_deviation) {
                break;
            }
            previous = step;
        }
        at.chirp_mass
    }

    /// χ² of a fit, the Gauss–Newton step in γ that would lower it, and the standard deviation of γ.
    pub(super) fn slope_step(&self, fit: &Fit) -> Option<(f64, f64, f64)> {
        let at = fit.parameters;
        let mut residual = self.residual(&at)?;
        let step = if at.slope > 2.0 { -SLOPE_STEP } else { SLOPE_STEP };
        let mut by_slope = self.derivative(&residual, Parameters { slope: at.slope + step, ..at }, step)?;
        let plane = self.plane(at, &residual)?;
        let density_is_free = at.density > self.densities.low && at.density < self.densities.high;
        for vector in [&mut residual, &mut by_slope] {
            plane.by_mass.remove_from(vector);
            if density_is_free {
                plane.by_density.remove_from(vector);
            }
        }
        let by_slope = Direction::new(by_slope, self.count());
        let chi_squared = dot(&residual[..self.count()], &residual);
        chi_squared
            .is_finite()
            .then(|| (chi_squared, by_slope.step(&residual), by_slope.norm_squared.sqrt().recip()))
    }
}
