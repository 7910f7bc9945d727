//! Bayes factors against vacuum.

use darkdress_inference::{Inference, Model};

use crate::common::*;

#[test]
fn meets_the_reference_table() {
    let table = rows(include_str!("../data/bayes-factor.csv"));
    assert_eq!(table.len(), 26);
    for (index, row) in table.iter().enumerate() {
        let likelihood = observed(&Model::default(), numbers(row));
        let inference =
            Inference::new(&likelihood, Model::default()).effective_samples(500).log_evidence_error(0.08);
        let comparison = inference.compare().unwrap();
        let [factor, bias, log_likelihood] = numbers(&row[5..]);
        let misses = [
            comparison.log10_bayes_factor() - factor,
            comparison.vacuum().chirp_mass_bias.in_solar() / bias - 1.0,
            comparison.vacuum().log_likelihood - log_likelihood,
        ];
        println!("row {index}: {misses:.4?}");
        // The best vacuum template for a benchmark is so poor that its evidence depends on the prior.
        let tolerances = if index < 24 { [0.15, 0.01, 0.03] } else { [0.5, 0.02, 0.1] };
        assert!(
            misses.iter().zip(tolerances).all(|(miss, most)| miss.abs() <= most),
            "row {index}: {misses:?}"
        );
    }
}

#[test]
fn a_vacuum_signal_favours_vacuum_and_is_recovered() {
    let likelihood = observed(&Model::Vacuum, ASTRO);
    let comparison = Inference::new(&likelihood, Model::default()).effective_samples(500).compare().unwrap();
    let vacuum = comparison.vacuum();
    assert!(comparison.log10_bayes_factor() < -5.0 && vacuum.snr_loss < 1e-5);
    assert!((vacuum.chirp_mass_bias / vacuum.chirp_mass_width).abs() < 0.05);
    assert!(Inference::new(&likelihood, Model::Vacuum).compare().is_err());
}
