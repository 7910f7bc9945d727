//! Evidence and posteriors from nested sampling.

use std::f64::consts::{PI, TAU};

use darkdress_samplers::{Marginal, NestedRun, NestedSampler, Prior, Proposal, Status};

use crate::problems::*;

#[track_caller]
fn assert_evidence(run: &NestedRun, truth: f64) {
    assert_eq!(run.status(), Status::Converged);
    assert!((run.log_evidence() - truth).abs() < 3.5 * run.log_evidence_error(), "{run:?} against {truth}");
    assert!(run.insertion_test().p_value() > 1e-3, "{:?}", run.insertion_test());
}

#[track_caller]
fn solve(problem: &Problem) -> NestedRun {
    let run = problem.nested().run().unwrap();
    assert_evidence(&run, problem.log_evidence);
    run
}

fn mean(run: &NestedRun, f: impl Fn(&[f64]) -> f64) -> f64 {
    run.points().zip(run.log_weights()).map(|(x, w)| f(x) * w.exp()).sum()
}

#[test]
fn the_truths_are_the_known_ones() {
    for (problem, known) in [(plateau(), 0.5796), (rosenbrock(), -6.472), (egg_box(), 235.856)] {
        assert!((problem.log_evidence - known).abs() < 5e-4, "{}", problem.name);
    }
}

#[test]
fn excluded_volume_counts_and_takes_no_memory() {
    let run = solve(&island());
    assert!(run.log_evidence_error() < 0.08);
    assert!(run.excluded_draws() > 500_000 && run.points().len() < 4000);
}

#[test]
fn a_tiny_allowed_volume_is_measured_with_fewer_points() {
    let log_likelihood = |x: &[f64]| if square(x) < 1e-4 { -1e5 * square(x) } else { f64::NEG_INFINITY };
    let run =
        NestedSampler::new(Prior::unit_cube(2).unwrap(), log_likelihood).live_points(200).run().unwrap();
    assert_evidence(&run, (PI / 4e5).ln());
    assert!(run.calls() < 500_000);

    let top_hat = |x: &[f64]| if x[0] < 1e-4 { 0.0 } else { f64::NEG_INFINITY };
    let run = NestedSampler::new(Prior::unit_cube(1).unwrap(), top_hat).live_points(50).run().unwrap();
    assert_evidence(&run, 1e-4f64.ln());
    assert!(run.calls() < 1_000_000);
}

#[test]
fn plateaus_end_with_the_right_evidence() {
    assert!(solve(&plateau()).log_evidence_error() < 0.025);
    solve(&terraces());
}

#[test]
fn a_small_peak_is_found_on_a_finite_floor() {
    let island = island();
    for floor in [-1e10, -12.5] {
        let sampler = NestedSampler::new(island.prior.clone(), |x| (island.log_likelihood)(x).max(floor));
        let truth = (island.log_evidence.exp() + floor.exp()).ln();
        assert_evidence(&sampler.live_points(100).run().unwrap(), truth);
    }
}

#[test]
fn a_constant_likelihood_is_its_own_evidence() {
    for level in [0.0, -3.5, 1e12] {
        let run = NestedSampler::new(Prior::unit_cube(3).unwrap(), |_| level).run().unwrap();
        assert!((run.log_evidence() - level).abs() < 1e-12);
        assert!(run.log_evidence_error() > 0.0 && run.log_evidence_error() < 1e-3);
        assert!(run.information() < 1e-12);
        assert!((run.quantile(2, 0.3).unwrap() - 0.3).abs() < 0.01);
    }
    // The sign of a zero does not split a plateau.
    let zeros = NestedSampler::new(Prior::unit_cube(1).unwrap(), |x| 0.0 * (x[0] - 0.5));
    assert!(zeros.run().unwrap().log_evidence().abs() < 1e-12);
}

#[test]
fn a_huge_negative_value_over_half_of_the_prior_halves_the_evidence() {
    assert!(solve(&half()).log_evidence_error() < 0.01);
    for floor in [f64::MIN, -1e29, -1e5] {
        let run = NestedSampler::new(Prior::unit_cube(2).unwrap(), |x| if x[0] < 0.5 { floor } else { 0.0 })
            .run()
            .unwrap();
        assert_evidence(&run, 0.5f64.ln());
        assert!(run.log_evidence_error() < 0.05 && (run.information() - 2f64.ln()).abs() < 0.15);
    }
}

#[test]
fn a_constant_in_the_log_likelihood_only_shifts_the_evidence() {
    let problem = gaussian(2);
    for offset in [-1e9, 1e9, 1e14] {
        let run = NestedSampler::new(problem.prior.clone(), |x| (problem.log_likelihood)(x) + offset)
            .run()
            .unwrap();
        assert_evidence(&run, problem.log_evidence + offset);
        assert!((mean(&run, |_| 1.0) - 1.0).abs() < 1e-12);
    }
}

#[test]
fn rosenbrock_is_unbiased() {
    let problem = rosenbrock();
    let moment = |power| integrate(-10.0, 10.0, 10_000, |x| x.powi(power) * rosenbrock_marginal(x));
    let (mut first, mut second) = (0.0, 0.0);
    for seed in 0..40 {
        let run = problem.nested().seed(seed).run().unwrap();
        first += mean(&run, |x| x[0]) / 40.0;
        second += mean(&run, |x| x[0] * x[0]) / 40.0;
    }
    // Each limit is three standard errors.
    assert!((first - moment(1) / moment(0)).abs() < 0.012, "{first}");
    assert!((second - moment(2) / moment(0)).abs() < 0.03, "{second}");
}

#[test]
fn every_mode_gets_its_share() {
    let run = solve(&egg_box());
    for (i, j) in (0..6).flat_map(|i| (0..6).map(move |j| (i, j))).filter(|(i, j)| (i + j) % 2 == 0) {
        let share =
            mean(&run, |x| f64::from((x[0] / TAU).round() as i32 == i && (x[1] / TAU).round() as i32 == j));
        let part = |i| if i % 5 == 0 { 0.5 } else { 1.0 };
        assert!((share - part(i) * part(j) / 12.5).abs() < 0.025, "{i} {j}: {share}");
    }
    for d in [2, 5, 10] {
        assert!((mean(&solve(&shells(d)), |x| f64::from(x[0] > 0.0)) - 0.5).abs() < 0.06);
    }
}

#[test]
fn a_funnel_is_sampled_into_its_neck() {
    for d in [3, 10] {
        let neck = solve(&funnel(d)).quantile(0, 0.025).unwrap();
        assert!((neck + 5.9).abs() < 0.6, "{neck}");
    }
}

#[test]
fn correlated_gaussians_have_the_right_moments_and_information() {
    for d in [1, 2, 5, 10, 20, 30] {
        let problem = gaussian(d);
        // The full calibration has the default settings in 30 dimensions, which take seconds.
        let sampler = if d < 30 {
            problem.nested()
        } else {
            problem.nested().proposal(Proposal::Slice).live_points(130)
        };
        let run = sampler.run().unwrap();
        assert_evidence(&run, problem.log_evidence);
        let information = -0.5 * d as f64 - problem.log_evidence;
        assert!((run.information() - information).abs() < 4.0 * run.log_evidence_error());
        assert!((mean(&run, square) / d as f64 - 1.0).abs() < 0.12);
    }
}

#[test]
fn heavy_tails_and_unequal_scales_are_followed() {
    solve(&sheet());
    let widths = [1e-2, 1e-9];
    let cauchy = |x: &[f64]| (0..2).map(|i| -((x[i] - 0.5) / widths[i]).powi(2).ln_1p()).sum();
    let run = NestedSampler::new(Prior::unit_cube(2).unwrap(), cauchy).run().unwrap();
    assert_evidence(&run, widths.iter().map(|w| (2.0 * w * (0.5 / w).atan()).ln()).sum());
    assert!(((run.quantile(1, 0.75).unwrap() - 0.5) / widths[1] - 1.0).abs() < 0.25);
}

#[test]
fn slices_take_over_where_ellipsoids_fail() {
    // A shell of width 1e-5, which no few ellipsoids can follow.
    let prior = Prior::new([Marginal::uniform(-2.0, 2.0).unwrap(); 3]).unwrap();
    let shell = |x: &[f64]| -0.5 * ((square(x).sqrt() - 1.0) / 1e-5).powi(2);
    let run = NestedSampler::new(prior, shell).live_points(100).run().unwrap();
    assert_evidence(&run, (4.0 * PI * TAU.sqrt() * 1e-5 / 64.0).ln());
    assert!(run.calls() < 1_000_000, "{run:?}");
}

#[test]
fn each_proposal_can_be_chosen() {
    let problem = gaussian(3);
    let [ellipsoids, slice] = [Proposal::Ellipsoids, Proposal::Slice]
        .map(|proposal| problem.nested().proposal(proposal).run().unwrap());
    assert_evidence(&ellipsoids, problem.log_evidence);
    assert_evidence(&slice, problem.log_evidence);
    assert!(slice.calls() > 10 * ellipsoids.calls());
}

#[test]
fn the_insertion_test_catches_a_walk_that_is_too_short() {
    let run = gaussian(20)
        .nested()
        .proposal(Proposal::Slice)
        .slice_steps(1)
        .live_points(100)
        .max_calls(100_000)
        .run()
        .unwrap();
    assert!(run.insertion_test().p_value() < 1e-3, "{:?}", run.insertion_test());
}

#[test]
fn targets_are_met_without_much_excess() {
    let problem = gaussian(3);
    let samples = problem.nested().effective_samples(20_000).run().unwrap();
    assert_evidence(&samples, problem.log_evidence);
    assert!((20_000.0..24_000.0).contains(&samples.effective_samples()), "{samples:?}");
    assert!((samples.quantile(1, 0.975).unwrap() - 1.96).abs() < 0.06);

    let error = problem.nested().log_evidence_error(0.03).run().unwrap();
    assert_evidence(&error, problem.log_evidence);
    assert!((0.027..=0.03).contains(&error.log_evidence_error()), "{error:?}");

    for problem in [plateau(), half(), terraces()] {
        let run = problem.nested().effective_samples(40_000).log_evidence_error(0.04).run().unwrap();
        assert_evidence(&run, problem.log_evidence);
        assert!(run.effective_samples() >= 40_000.0 && run.log_evidence_error() <= 0.04);
    }
}

#[test]
fn calls_for_each_effective_sample_stay_low() {
    for (problem, most) in
        [(gaussian(2), 4.0), (gaussian(5), 7.0), (gaussian(10), 17.0), (rosenbrock(), 9.5), (egg_box(), 10.0)]
    {
        let run = solve(&problem);
        assert!((run.calls() as f64) < most * run.effective_samples(), "{}: {run:?}", problem.name);
    }
}

#[test]
fn every_kind_of_prior_has_the_right_measure() {
    let marginals =
        [Marginal::log_uniform(1e-3, 1e3), Marginal::normal(1.0, 2.0), Marginal::periodic(0.0, TAU)];
    let prior = Prior::new(marginals.map(Result::unwrap)).unwrap();
    let angle = |x: f64| 100.0 * (x.cos() - 1.0);
    let run =
        NestedSampler::new(prior, |x| -0.5 * (x[0].ln().powi(2) + x[1] * x[1]) + angle(x[2])).run().unwrap();
    let parts = [
        TAU.sqrt() / 1e6f64.ln(),
        (-0.1f64).exp() / 5f64.sqrt(),
        integrate(0.0, TAU, 1000, |x| angle(x).exp()) / TAU,
    ];
    assert_evidence(&run, parts.iter().product::<f64>().ln());
    assert!((mean(&run, |x| x[1]) - 0.2).abs() < 0.07);
    assert!((mean(&run, |x| f64::from(x[2] < PI)) - 0.5).abs() < 0.04);

    // Uniform on the unit disc, with a peak on the seam of the angle.
    let polar = |u: &[f64], x: &mut [f64]| {
        x.copy_from_slice(&[u[0].sqrt() * (TAU * u[1]).cos(), u[0].sqrt() * (TAU * u[1]).sin()])
    };
    let disc = Prior::from_transform(2, polar).unwrap().periodic(1).unwrap();
    let run = NestedSampler::new(disc, |x| -200.0 * ((x[0] - 0.5).powi(2) + x[1] * x[1])).run().unwrap();
    assert_evidence(&run, -200f64.ln());
}

#[test]
fn equal_weight_samples_follow_the_posterior() {
    let run = gaussian(2).nested().effective_samples(10_000).run().unwrap();
    let samples = run.samples();
    assert_eq!(samples.len(), run.effective_samples().round() as usize);
    // The order is random, so any part will do.
    let product = samples[..4000].iter().map(|x| x[0] * x[1]).sum::<f64>() / 4000.0;
    assert!((product - 0.9).abs() < 0.08, "{product}");
    assert_eq!([0, 1, 77].map(|count| run.resample(count).len()), [0, 1, 77]);
    assert_eq!((run.quantile(2, 0.5), run.quantile(0, 1.5)), (None, None));
}

#[test]
fn the_dead_birth_table_alone_gives_the_evidence() {
    for problem in [gaussian(2), island(), plateau(), half(), terraces()] {
        let run =
            problem.nested().live_points(200).log_evidence_error(0.08).effective_samples(4000).run().unwrap();
        let mut births: Vec<_> = run.dead_birth().map(|row| row.birth_log_likelihood).collect();
        births.sort_by(f64::total_cmp);
        let (mut volume, mut evidence) = (1.0, 0.0);
        for (dead, row) in run.dead_birth().enumerate() {
            assert!(row.birth_log_likelihood < row.log_likelihood && row.log_likelihood > -1e30);
            let live = births.partition_point(|&birth| birth < row.log_likelihood) - dead;
            // This is anesthetic's mean compression. It differs from exp(−1/n) by far less than the error.
            let shell = volume / (live + 1) as f64;
            evidence += shell * row.log_likelihood.exp();
            volume -= shell;
        }
        assert!(
            (evidence.ln() - run.log_evidence()).abs() < 0.15 * run.log_evidence_error(),
            "{}: {} and {run:?}",
            problem.name,
            evidence.ln()
        );
        assert!(births.len() < 5 * run.points().len());
    }
}
