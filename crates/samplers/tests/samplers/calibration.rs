//! The error of ln Z is honest: over many seeds, (ln Z − truth)/error has mean 0 and spread 1.

use darkdress_samplers::{NestedSampler, Proposal, Status};
use rayon::prelude::*;

use crate::problems::*;

const SEEDS: u64 = 100;

type Configure = fn(NestedSampler) -> NestedSampler;

/// Prints one row of the table in docs/samplers.md, and tells whether it passes.
fn calibrate(problem: &Problem, label: &str, configure: Configure) -> bool {
    let run = |seed| {
        let run = configure(problem.nested().seed(seed)).run().unwrap();
        assert_eq!(run.status(), Status::Converged);
        let z = (run.log_evidence() - problem.log_evidence) / run.log_evidence_error();
        let suspect = f64::from(run.insertion_test().p_value() < 0.01);
        [z, z * z, run.log_evidence_error(), run.calls() as f64 / run.effective_samples(), suspect]
    };
    let runs: Vec<_> = (0..SEEDS).into_par_iter().map(run).collect();
    report(problem, label, &runs, |suspect| format!("{:.0}", suspect * SEEDS as f64))
}

/// The same for importance nested sampling, which must also own to its error in nine runs of ten.
///
/// The last columns are the root mean square of the true error of ln Z, and the runs that have no reliable error.
fn calibrate_importance(problem: &Problem, live_points: usize, samples: usize) -> bool {
    let (is_honest, doubtful) = importance_row(problem, live_points, samples);
    is_honest && doubtful <= SEEDS as usize / 10
}

/// Whether the errors of all runs together are honest, and the number of runs that have no reliable error.
fn importance_row(problem: &Problem, live_points: usize, samples: usize) -> (bool, usize) {
    let run = |seed| {
        let run = problem
            .importance()
            .live_points(live_points)
            .effective_samples(samples)
            .seed(seed)
            .run()
            .unwrap();
        assert_eq!(run.status(), Status::Converged);
        let (miss, error) = (run.log_evidence() - problem.log_evidence, run.log_evidence_error());
        let cost = run.calls() as f64 / run.effective_samples();
        ([miss / error, (miss / error).powi(2), error, cost, miss * miss], run.has_reliable_error())
    };
    let (runs, reliable): (Vec<_>, Vec<_>) = (0..SEEDS).into_par_iter().map(run).unzip();
    let doubtful = reliable.iter().filter(|&&is_reliable| !is_reliable).count();
    let last = |square: f64| format!("{:.3} | {doubtful}", square.sqrt());
    (report(problem, &live_points.to_string(), &runs, last), doubtful)
}

/// Each run has z, z², the error, the calls for each effective sample, and a number whose mean `last` words.
fn report(problem: &Problem, label: &str, runs: &[[f64; 5]], last: impl Fn(f64) -> String) -> bool {
    let n = SEEDS as f64;
    let [mean, square, error, cost, other] =
        std::array::from_fn(|i| runs.iter().map(|run| run[i]).sum::<f64>() / n);
    let spread = ((square - mean * mean) * n / (n - 1.0)).sqrt();
    println!(
        "| {} | {label} | {error:.3} | {mean:+.2} | {spread:.2} | {cost:.1} | {} |",
        problem.name,
        last(other)
    );
    mean.abs() <= 0.3 && (0.8..=1.25).contains(&spread)
}

#[test]
fn errors_are_honest_with_few_live_points() {
    for problem in [gaussian(2), gaussian(5), rosenbrock(), shells(2), funnel(3), plateau()] {
        assert!(
            calibrate(&problem, "100 live points", |sampler| sampler.live_points(100)),
            "{}",
            problem.name
        );
    }
}

/// `PROBLEM=text` picks the rows whose problem or settings hold that text.
#[test]
#[ignore = "takes minutes"]
fn errors_are_honest_on_every_problem() {
    let usual = [island(), plateau(), half(), terraces(), rosenbrock(), egg_box(), sheet()]
        .into_iter()
        .chain([2, 5, 10].map(shells))
        .chain([3, 10].map(funnel))
        .chain([2, 5, 10, 20, 30].map(gaussian));
    let mut rows: Vec<(_, _, Configure)> =
        usual.map(|problem| (problem, "default", (|sampler| sampler) as Configure)).collect();
    for problem in [rosenbrock(), gaussian(10)] {
        rows.push((problem, "slices, 200 live points", |sampler| {
            sampler.proposal(Proposal::Slice).live_points(200)
        }));
    }
    for problem in [rosenbrock(), gaussian(5)] {
        rows.push((problem, "error 0.1, 10,000 samples", |sampler| {
            sampler.log_evidence_error(0.1).effective_samples(10_000)
        }));
    }
    let wanted = std::env::var("PROBLEM").unwrap_or_default();
    rows.retain(|(problem, label, _)| format!("{} {label}", problem.name).contains(&wanted));
    assert!(!rows.is_empty(), "no row holds {wanted:?}");
    rows.retain(|(problem, label, configure)| !calibrate(problem, label, *configure));
    assert!(rows.is_empty(), "{} rows failed", rows.len());
}

#[test]
fn importance_errors_are_honest_in_short_runs() {
    for problem in [gaussian(2), gaussian(5), rosenbrock()] {
        assert!(calibrate_importance(&problem, 200, 1000), "{}", problem.name);
    }
}

/// `PROBLEM=text` picks the problems whose names hold that text.
#[test]
#[ignore = "takes minutes"]
fn importance_errors_are_honest_on_every_problem() {
    let usual = [island(), plateau(), half(), terraces(), rosenbrock(), haloes(8)]
        .into_iter()
        .chain([2, 5, 10].map(shells))
        .chain([2, 5, 10, 20].map(gaussian));
    // With the default of 500 live points these three fall just outside the limits, as docs/samplers.md says.
    let hard = [egg_box(), sheet(), funnel(3)].map(|problem| (problem, 1000));
    let mut rows: Vec<_> = usual.map(|problem| (problem, 500)).chain(hard).collect();
    let wanted = std::env::var("PROBLEM").unwrap_or_default();
    rows.retain(|(problem, _)| problem.name.contains(&wanted));
    assert!(!rows.is_empty(), "no problem holds {wanted:?}");
    rows.retain(|(problem, live_points)| !calibrate_importance(problem, *live_points, 5000));
    assert!(rows.is_empty(), "{} rows failed", rows.len());
}

#[test]
#[ignore = "takes minutes"]
fn importance_runs_in_a_deep_funnel_say_that_they_have_no_error() {
    let (is_honest, doubtful) = importance_row(&funnel(10), 500, 5000);
    assert!(is_honest || doubtful >= SEEDS as usize * 95 / 100, "only {doubtful} runs say so");
}
