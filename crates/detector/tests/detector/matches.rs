use std::f64::consts::TAU;

use darkdress_detector::{
    Complex64, Detector, Error, FrequencySeries, NoiseKind, TabulatedNoise, best_match, inner_product,
    matched_filter, snr,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Curve, assert_close, band, benchmark, hz};

const WHITE: Curve = Curve(|_| 4.0);

fn series(start: f64, end: f64, count: usize, h: impl Fn(f64) -> Complex64) -> FrequencySeries {
    FrequencySeries::from_fn(band(start, end), count, |f| h(f.in_hertz())).unwrap()
}

fn shifted(h: &FrequencySeries, time: f64, phase: f64) -> FrequencySeries {
    let samples = h.frequencies().zip(h.values());
    let values = samples.map(|(f, h)| h * Complex64::cis(phase - TAU * f.in_hertz() * time));
    FrequencySeries::new(h.start(), h.step(), values.collect()).unwrap()
}

#[test]
fn the_product_is_exact_for_polynomials() {
    for (count, degree) in [(2, 1), (3, 3), (4, 3), (5, 5), (6, 5), (9, 5), (50, 5)] {
        let a = series(1.0, 2.0, count, |f| f.powi(degree).into());
        let one = series(1.0, 2.0, count, |_| Complex64::ONE);
        let exact = (2.0_f64.powi(degree + 1) - 1.0) / f64::from(degree + 1);
        assert_close(inner_product(&WHITE, &a, &one).unwrap(), exact, 1e-14);
    }
}

#[test]
fn the_product_agrees_with_the_adaptive_snr() {
    let h = series(0.02, 4.4, 20_000, |f| Complex64::from_polar(benchmark()(hz(f)), 1.0 / f));
    let expected = snr(&Detector::Lisa, band(0.02, 4.4), benchmark()).unwrap();
    assert_close(inner_product(&Detector::Lisa, &h, &h).unwrap().sqrt(), expected, 1e-7);
    assert_close(
        matched_filter(&Detector::Lisa, &h, &shifted(&h, 0.0, 1.0)).unwrap(),
        expected * 1.0_f64.cos(),
        1e-7,
    );
}

#[test]
fn a_range_that_ends_between_samples_is_integrated_to_its_edge() {
    let table = TabulatedNoise::new([(hz(1.234), 4e-40), (hz(7.777), 4e-40)], NoiseKind::Psd).unwrap();
    let values = (0..101).map(|k| (1e-20 * (0.1 * f64::from(k)).sqrt()).into());
    let h = FrequencySeries::new(hz(0.0), hz(0.1), values.collect()).unwrap();
    let exact = (7.777_f64.powi(2) - 1.234_f64.powi(2)) / 2.0;
    assert_close(inner_product(&table, &h, &h).unwrap(), exact, 1e-13);
}

#[test]
fn a_known_shift_and_phase_are_recovered() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for count in [300, 1024, 4097, 100_000] {
        let template =
            series(0.02, 4.4, count, |f| Complex64::from_polar(benchmark()(hz(f)), f.powf(-5.0 / 3.0)));
        for _ in 0..5 {
            let time = rng.random_range(-0.5..0.5) / template.step().in_hertz();
            let phase = rng.random_range(-3.1..3.1);
            let found = best_match(&Detector::Lisa, &shifted(&template, time, phase), &template).unwrap();
            assert_close(found.overlap(), 1.0, 1e-13);
            assert!((found.time_shift().in_seconds() - time).abs() < 1e-9, "{found:?} {time}");
            assert!((found.phase() - phase).abs() < 1e-9);
        }
    }
}

#[test]
fn a_gaussian_chirp_has_its_analytic_overlap() {
    let pulse =
        |chirp: f64| series(1.0, 21.0, 50_000, |f| (Complex64::new(-0.5, chirp) * (f - 11.0).powi(2)).exp());
    for chirp in [0.1, 3.0, 300.0] {
        let found = best_match(&WHITE, &shifted(&pulse(chirp), 7.123, 0.0), &pulse(0.0)).unwrap();
        assert_close(found.overlap(), (1.0 + chirp * chirp).powf(-0.25), 1e-11);
        assert!((found.time_shift().in_seconds() - 7.123).abs() < 1e-6);
    }
}

#[test]
fn the_higher_of_two_close_rivals_wins_wherever_the_samples_fall() {
    let envelope = |f: f64| (-(f - 11.0).powi(2) / 4.0).exp();
    let template = series(1.0, 21.0, 1001, |f| envelope(f).into());
    for step in 0..40 {
        let time = 10.0 + 1e-3 * f64::from(step);
        let echo = |f: f64| envelope(f) * (1.0 + (1.0 + 1e-9) * Complex64::cis(-TAU * f * time));
        let found = best_match(&WHITE, &series(1.0, 21.0, 1001, echo), &template).unwrap();
        assert!((found.time_shift().in_seconds() - time).abs() < 1e-9);
    }
}

#[test]
fn no_time_shift_beats_the_match_of_random_series() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for count in (2..60).chain([128, 200]) {
        let mut random = || {
            let draw = |_| Complex64::from_polar(rng.random(), rng.random_range(0.0..TAU));
            FrequencySeries::from_fn(band(1.0, 2.0), count, draw).unwrap()
        };
        let (a, b) = (random(), random());
        let found = best_match(&WHITE, &a, &b).unwrap();
        let at = |time, phase| matched_filter(&WHITE, &a, &shifted(&b, time, phase)).unwrap();
        assert_close(at(found.time_shift().in_seconds(), found.phase()), found.statistic(), 1e-12);
        for time in (0..40 * (count - 1)).map(|k| k as f64 / 40.0) {
            assert!(at(time, 0.0).hypot(at(time, TAU / 4.0)) <= found.statistic() * (1.0 + 1e-10));
        }
    }
}

#[test]
fn flat_and_empty_correlations_are_handled() {
    let tone = |at: f64| series(1.0, 101.0, 101, |f| if f == at { Complex64::I } else { Complex64::ZERO });
    let same = best_match(&WHITE, &tone(30.0), &tone(30.0)).unwrap();
    assert_close(same.overlap(), 1.0, 1e-14);
    assert_eq!(best_match(&WHITE, &tone(30.0), &tone(31.0)).unwrap().overlap(), 0.0);
    assert_eq!(best_match(&WHITE, &tone(30.0), &tone(0.0)), Err(Error::NoSignal));
}

#[test]
fn bad_series_are_errors() {
    let one = |_| Complex64::ONE;
    let a = series(1.0, 2.0, 10, one);
    for b in [series(1.0, 2.0, 11, one), series(1.0, 2.1, 10, one)] {
        assert_eq!(inner_product(&WHITE, &a, &b), Err(Error::DifferentGrids));
    }
    assert!(matches!(inner_product(&Curve(|_| f64::NAN), &a, &a), Err(Error::Noise { .. })));
    for count in [0, 1, usize::MAX] {
        let made = FrequencySeries::from_fn(band(1.0, 2.0), count, |_| Complex64::ONE);
        assert_eq!(made, Err(Error::SampleCount(count)));
    }
    assert!(FrequencySeries::new(hz(1.0), hz(0.0), vec![Complex64::ONE; 2]).is_err());
    let values = vec![Complex64::ONE, f64::NAN.into()];
    assert_eq!(FrequencySeries::new(hz(1.0), hz(1.0), values), Err(Error::Waveform(hz(2.0))));
}
