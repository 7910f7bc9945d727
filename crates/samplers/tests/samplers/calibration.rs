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
    let n = SEEDS as f64;
    let [mean, square, error, cost, suspect] =
        std::array::from_fn(|i| runs.iter().map(|run| run[i]).sum::<f64>() / n);
    let spread = ((square - mean * mean) * n / (n - 1.0)).sqrt();
    println!(
        "| {} | {label} | {error:.3} | {mean:+.2} | {spread:.2} | {cost:.1} | {:.0} |",
        problem.name,
        suspect * n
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
