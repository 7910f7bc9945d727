use darkdress_detector::{Detector, Error, NoiseCurve, NoiseKind, TabulatedNoise, horizon_distance, snr};
use darkdress_units::Length;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Curve, assert_close, band, benchmark, hz};

#[test]
fn the_benchmark_has_the_published_snr_and_horizon() {
    // The published values are for a dark dress, whose friction lowers the amplitude by about 0.1%.
    assert_close(benchmark()(hz(0.0176)), 1.210_747_563_304_4e-18, 1e-12);
    let observed = band(0.019_944_81, 4.4);
    assert_close(snr(&Detector::LisaPaper, observed, benchmark()).unwrap(), 15.00, 1.5e-3);
    assert_close(snr(&Detector::LisaInstrument, observed, benchmark()).unwrap(), 13.25, 1.5e-3);
    let distance = Length::megaparsecs(76.0);
    let horizon = horizon_distance(&Detector::LisaPaper, observed, benchmark(), distance, 7.5);
    assert_close(horizon.unwrap().in_megaparsecs(), 152.0, 1.5e-3);
}

#[test]
fn random_bands_agree_with_a_fine_simpson_rule() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let amplitude = benchmark();
    for detector in Detector::ALL.iter().cycle().take(200) {
        let start = 10.0_f64.powf(rng.random_range(-5.0..0.0));
        let end = (start * 10.0_f64.powf(rng.random_range(0.001..5.0))).min(30.0);
        let steps = 40_000;
        let step = (end / start).ln() / f64::from(steps);
        let terms = (0..=steps).map(|k| {
            let f = start * (step * f64::from(k)).exp();
            let weight = if k % steps == 0 { 1 } else { 2 + 2 * (k % 2) };
            f64::from(weight) * f * amplitude(hz(f)).powi(2) / detector.psd(hz(f))
        });
        let expected = (4.0 * terms.sum::<f64>() * step / 3.0).sqrt();
        assert_close(snr(detector, band(start, end), amplitude).unwrap(), expected, 1e-6);
    }
}

#[test]
fn the_benchmark_takes_few_evaluations() {
    for (detector, most) in [(Detector::Lisa, 300), (Detector::LisaPaper, 100)] {
        let mut calls = 0;
        let counted = |f| {
            calls += 1;
            benchmark()(f)
        };
        snr(&detector, band(0.019_944_81, 4.4), counted).unwrap();
        assert!(calls <= most, "{detector}: {calls}");
    }
}

#[test]
fn tables_with_lines_and_dips_give_the_exact_power_law_integral() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut f = 5.0;
    let points: Vec<(f64, f64)> = (0..3000)
        .map(|_| {
            f *= 1.0 + 10.0_f64.powf(rng.random_range(-7.0..-1.5));
            let line = if rng.random_bool(0.02) { rng.random_range(-4.0..12.0) } else { 0.0 };
            (f, 1e-46 * 10.0_f64.powf(line + rng.random_range(0.0..0.3)))
        })
        .collect();
    let pieces = points.windows(2).map(|pair| {
        let [low, high] = [pair[0], pair[1]].map(|(f, psd)| 1e-46 / (f * psd));
        (pair[1].0 / pair[0].0).ln() * (high - low) / (high / low).ln()
    });
    let table = TabulatedNoise::new(points.iter().map(|&(f, psd)| (hz(f), psd)), NoiseKind::Psd).unwrap();
    let found = snr(&table, band(1e-3, 1e9), |f| 1e-23 / f.in_hertz()).unwrap();
    assert_close(found, 2.0 * pieces.sum::<f64>().sqrt(), 1e-8);
    assert_eq!(snr(&table, band(0.1, 1.0), |_| 1.0), Ok(0.0));
}

#[test]
fn an_undeclared_wall_is_found() {
    let wall = Curve(|f| if f < 3.3 { f64::INFINITY } else { 4.0 });
    assert_close(snr(&wall, band(1.0, 10.0), |_| 1.0).unwrap(), 6.7_f64.sqrt(), 1e-6);
}

#[test]
fn bad_integrands_are_errors() {
    let (white, span) = (Curve(|_| 1.0), band(1.0, 10.0));
    assert!(matches!(snr(&white, span, |_| f64::NAN), Err(Error::Waveform(_))));
    assert!(matches!(snr(&Curve(|_| 0.0), span, |_| 1.0), Err(Error::Noise { .. })));
    assert_eq!(snr(&white, span, |_| 1e200), Err(Error::Overflow));
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    assert!(matches!(snr(&white, span, |_| rng.random()), Err(Error::NotConverged(_))));
    assert!(horizon_distance(&white, span, |_| 1.0, Length::ZERO, 8.0).is_err());
    assert!(horizon_distance(&white, span, |_| 1.0, Length::parsecs(1.0), 0.0).is_err());
}
