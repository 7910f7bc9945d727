//! Convergence under refinement, and smoothness in the parameters.

use darkdress_halo::{Moment, Run, Simulation, State, Warning};
use darkdress_numerics::Chebyshev;
use darkdress_system::{Binary, Spike};
use darkdress_units::{Density, Frequency, Mass, Time};

use crate::{benchmark, simulation};

/// The largest relative difference in the depletion.
fn error(run: &Run, best: &Run) -> f64 {
    let error = |(a, b): (State, State)| (a.depletion / b.depletion - 1.0).abs();
    run.sample(60).zip(best.sample(60)).map(error).fold(0.0, f64::max)
}

#[test]
fn the_order_of_convergence_is_about_three() {
    for (simulation, from) in [(benchmark(), 0.02), (simulation(1e4, 1.0, 3e16, 7.0 / 3.0), 0.0127)] {
        let simulation = simulation.observed_from(Frequency::hertz(from)).estimate_error(false);
        // Each of these halves the elements and the steps of the last.
        let runs =
            [1e-3, 1e-4, 1e-5, 1e-6].map(|tolerance| simulation.clone().tolerance(tolerance).run().unwrap());
        let errors = [0, 1, 2].map(|level| error(&runs[level], &runs[3]));
        let order = (errors[0] / errors[2]).log2() / 2.0;
        assert!(order > 2.7 && errors[0] < 3e-5, "order {order} from {errors:?}");
    }
}

#[test]
fn the_estimate_covers_the_error_across_the_valid_range() {
    for (m1, m2, rho6, years) in [
        (1e3, 10.0, 5e16, 100.0),
        (1e3, 1.4, 1e18, 100.0),
        (1e3, 1.4, 1e20, 5.0),
        (1e5, 0.1, 1e16, 100.0),
        (10.0, 1e-5, 1e13, 100.0),
    ] {
        let simulation = simulation(m1, m2, rho6, 7.0 / 3.0);
        let from = simulation.clone().observed_from(Moment::BeforeMerger(Time::years(years))).run().unwrap();
        let simulation = simulation.observed_from(from.first().frequency);
        let run = simulation.run().unwrap();
        let best = simulation.tolerance(1e-5).estimate_error(false).run().unwrap();
        let (error, estimate) = (error(&run, &best), run.error_estimate().unwrap());
        assert!(estimate < 1e-3 && error < 5e-4, "{error:e} and {estimate:e} for {m1}, {m2}, {rho6:e}");
        assert!(error < 3.0 * estimate, "{error:e} and {estimate:e} for {m1}, {m2}, {rho6:e}");
    }
}

#[test]
fn a_run_that_misses_its_tolerance_says_so() {
    let run = simulation(1e3, 10.0, 1e14, 2.5).observed_from(Frequency::hertz(1e-3)).tolerance(1e-7);
    assert!(matches!(run.run().unwrap().warnings()[..], [Warning::Inaccurate { tolerance: 1e-7, .. }]));
}

/// ln(dephasing/ρ₆) and ln D at fixed frequencies, given (log₁₀ q, γ, ρ₆, ℳ).
fn outputs([log_ratio, slope, rho6, chirp_mass]: [f64; 4]) -> [f64; 3] {
    let binary = Binary::from_chirp_mass(Mass::solar(chirp_mass), 10_f64.powf(log_ratio)).unwrap();
    let spike = Spike::from_rho6(Density::solar_per_pc3(rho6), slope).unwrap();
    let simulation = Simulation::new(binary, spike).observed_from(Frequency::hertz(0.02));
    let run = simulation.estimate_error(false).run().unwrap();
    let later = run.depletion(Frequency::hertz(0.3)).unwrap();
    [run.first().dephasing / rho6, run.first().depletion, later].map(f64::ln)
}

#[test]
fn chebyshev_series_in_each_parameter_converge() {
    let axes = [(-3.5, -2.5, 24, 1e-7), (2.0, 2.8, 12, 1e-9), (0.0, 1e17, 10, 1e-9), (18.0, 21.0, 8, 1e-9)];
    for (axis, (from, to, count, tolerance)) in axes.into_iter().enumerate() {
        let at = |value: f64| {
            let mut parameters = [-2.854, 7.0 / 3.0, 5.448e15, 19.389];
            parameters[axis] = value;
            outputs(parameters)
        };
        let nodes: Vec<_> = Chebyshev::nodes(from, to, count).map(at).collect();
        let series =
            [0, 1, 2].map(|k| Chebyshev::through(from, to, &Vec::from_iter(nodes.iter().map(|n| n[k]))));
        for x in (0..31).map(|i| from + (to - from) * (f64::from(i) + 0.3) / 31.0) {
            for (series, value) in series.iter().zip(at(x)) {
                let error = series.value(x) - value;
                assert!(error.abs() < tolerance, "{error:e} at {x} on axis {axis}");
            }
        }
    }
}

#[test]
fn the_dense_output_is_smooth_in_frequency() {
    let run = benchmark().observed_from(Frequency::hertz(0.02)).run().unwrap();
    let log_depletion = |x: f64| run.depletion(Frequency::hertz(x.exp())).unwrap().ln();
    let (from, to) = (0.02_f64.ln(), run.last().frequency.in_hertz().ln());
    let series = Chebyshev::fit(from, to, 32, log_depletion);
    for x in (0..=500).map(|i| from + (to - from) * f64::from(i) / 500.0) {
        let error = series.value(x) - log_depletion(x);
        assert!(error.abs() < 1e-7, "{error:e} at {x}");
    }
}
