//! The functions against mpmath, exact values and identities.

use std::f64::consts::PI;

use darkdress_special::{Error, beta, hyp2f1, hyp2f1_unit, incomplete_beta, regularized_beta};

#[track_caller]
fn assert_close(value: Result<f64, Error>, expected: f64) {
    let value = value.unwrap();
    assert!((value - expected).abs() <= 1e-12 * expected.abs(), "{value:e} is not {expected:e}");
}

/// Checks every row of a table, and returns the number that were refused for lack of accuracy.
fn refusals(table: &str, function: fn(&[f64]) -> Result<f64, Error>) -> usize {
    assert!(table.lines().count() >= 100);
    let refused = table.lines().filter(|line| {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let result = function(&row);
        let right = result.is_ok_and(|value| (value / row[row.len() - 1] - 1.0).abs() <= 1e-12);
        assert!(right || result == Err(Error::Accuracy), "{line}: {result:?}");
        !right
    });
    refused.count()
}

#[test]
fn hypergeometric_functions_match_mpmath() {
    assert_eq!(refusals(include_str!("data/hyp2f1.csv"), |r| hyp2f1(r[0], r[1], r[2], r[3])), 0);
    assert_eq!(refusals(include_str!("data/hyp2f1-unit.csv"), |r| hyp2f1_unit(r[0], r[1])), 0);
}

#[test]
fn large_parameters_are_right_or_refused() {
    assert!(refusals(include_str!("data/hyp2f1-large.csv"), |r| hyp2f1(r[0], r[1], r[2], r[3])) < 40);
}

#[test]
fn beta_functions_match_mpmath() {
    assert_eq!(refusals(include_str!("data/beta.csv"), |r| beta(r[0], r[1])), 0);
    assert_eq!(
        refusals(include_str!("data/incomplete-beta.csv"), |r| { incomplete_beta(r[0], r[1], r[2]) }),
        0
    );
    assert_eq!(
        refusals(include_str!("data/regularized-beta.csv"), |r| { regularized_beta(r[0], r[1], r[2]) }),
        0
    );
}

#[test]
fn elementary_cases_are_exact() {
    for z in [-1e300, -1e10, -3.0, -1.0, -1e-9, 0.3, 0.9, 1.0 - 1e-15_f64] {
        assert_close(hyp2f1(1.0, 1.0, 2.0, z), -(-z).ln_1p() / z);
        assert_close(hyp2f1_unit(1.0, z), -(-z).ln_1p() / z);
        assert_close(hyp2f1(0.75, -3.3, -3.3, z), (1.0 - z).powf(-0.75));
    }
    assert_close(hyp2f1(0.5, 0.5, 1.5, 1.0), PI / 2.0);
    assert_close(hyp2f1_unit(0.5, -1.0), PI / 4.0);
    assert_close(beta(0.5, 0.5), PI);
    assert_close(regularized_beta(0.25, 0.5, 0.5), 1.0 / 3.0);
    for a in [1e-100, 0.01, 3.0, 1e6, 1e12] {
        assert_close(regularized_beta(0.5, a, a), 0.5);
        assert_close(incomplete_beta(1.0, a, 1.0), 1.0 / a);
        assert_eq!(regularized_beta(0.0, a, 2.0), Ok(0.0));
    }
}

#[test]
fn polynomials_end_before_a_pole() {
    assert_close(hyp2f1(-2.0, 3.0, -2.0, -7.0), 1.0 - 21.0 + 6.0 * 49.0);
    assert_close(hyp2f1(3.0, -2.0, -2.0, 1.0), 10.0);
    assert_eq!(hyp2f1(-1.0, 2.0, 1.0, 0.5), Ok(0.0));
    assert_eq!(hyp2f1(-3.0, 3.0, -2.0, 0.5), Err(Error::Singular));
}

#[test]
fn the_fast_path_agrees_with_the_general_function() {
    for b in (-63..400).map(|k| f64::from(k) / 64.0) {
        for z in [-1e-3, -1.0, -3.0, -3.000_001, -50.0, -1e40] {
            assert_close(hyp2f1_unit(b, z), hyp2f1(1.0, b, 1.0 + b, z).unwrap());
        }
    }
}

#[test]
fn errors_say_what_is_wrong() {
    assert_eq!(
        hyp2f1(1.0, 1.0, 2.0, 1.5).unwrap_err().to_string(),
        "z is 1.5, but must be finite and at most 1"
    );
    assert_eq!(hyp2f1(1.0, 2.0, 2.5, 1.0), Err(Error::Singular));
    assert_eq!(hyp2f1_unit(-2.0, -1.0), Err(Error::Singular));
    assert_eq!(hyp2f1(-2.5, 1.0, 1.5, -1e200), Err(Error::Overflow));
    assert!(matches!(regularized_beta(1.1, 1.0, 1.0), Err(Error::Domain { name: "x", .. })));
    assert!(matches!(beta(1.0, 0.0), Err(Error::Domain { name: "b", .. })));
}

#[test]
fn extreme_arguments_give_a_finite_value_or_an_error() {
    let values = [f64::NAN, f64::INFINITY, f64::MIN, -1e100, -1.0, 0.0, 5e-324, 1e-100, 0.7, 1.0, 1e100];
    let sound = |result: Result<f64, Error>| result.map_or(true, f64::is_finite);
    for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
        assert!(sound(beta(a, b)) && sound(hyp2f1_unit(a, b)), "{a} {b}");
        for c in values {
            assert!(sound(incomplete_beta(a, b, c)), "{a} {b} {c}");
            assert!(regularized_beta(a, b, c).map_or(true, |value| (0.0..=1.0).contains(&value)));
            assert!(sound(hyp2f1(a, b, 0.3, c)) && sound(hyp2f1(0.3, a, b, c)), "{a} {b} {c}");
        }
    }
}
