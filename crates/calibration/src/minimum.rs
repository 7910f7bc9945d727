//! Minimisation in one variable.

use argmin::core::{CostFunction, Error, Executor};
use argmin::solver::brent::BrentOpt;

struct Cost<F>(F);

impl<F: Fn(f64) -> f64> CostFunction for Cost<F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> Result<f64, Error> {
        Ok((self.0)(*x))
    }
}

/// Where `cost` is least between two points, by Brent's method.
pub(crate) fn minimum(from: f64, to: f64, tolerance: f64, cost: impl Fn(f64) -> f64) -> Option<f64> {
    let solver = BrentOpt::new(from, to).set_tolerance(f64::EPSILON, tolerance);
    let result = Executor::new(Cost(cost), solver).configure(|state| state.max_iters(200)).run().ok()?;
    result.state.best_param
}
