use darkdress_detector::{Error, NoiseCurve, NoiseKind, TabulatedNoise};

use crate::{assert_close, band, hz};

fn table(points: &[(f64, f64)], kind: NoiseKind) -> Result<TabulatedNoise, Error> {
    TabulatedNoise::new(points.iter().map(|&(f, value)| (hz(f), value)), kind)
}

#[test]
fn every_kind_interpolates_a_power_law_and_never_extrapolates() {
    let psd = |f: f64| 1e-40 / f.powi(3);
    let rows = [1.0, 10.0, 300.0];
    for (kind, points) in [
        (NoiseKind::Psd, rows.map(|f| (f, psd(f)))),
        (NoiseKind::Asd, rows.map(|f| (f, psd(f).sqrt()))),
        (NoiseKind::CharacteristicStrain, rows.map(|f| (f, (f * psd(f)).sqrt()))),
    ] {
        let curve = table(&points, kind).unwrap();
        for f in [1.0, 2.0, 10.0, 77.0, 300.0] {
            assert_close(curve.psd(hz(f)), psd(f), 1e-13);
        }
        for f in [0.999, 300.001, f64::NAN] {
            assert_eq!(curve.psd(hz(f)), f64::INFINITY);
        }
        assert_eq!(TabulatedNoise::new(curve.points(), curve.kind()).unwrap(), curve);
    }
}

#[test]
fn order_padding_and_repeats_change_nothing() {
    let clean = table(&[(2.0, 1e-20), (3.0, 2e-20)], NoiseKind::Asd).unwrap();
    let mut padded =
        [(0.0, f64::NAN), (1.0, 0.0), (2.0, 1e-20), (2.0, 1e-20), (3.0, 2e-20), (4.0, f64::INFINITY)];
    assert_eq!(table(&padded, NoiseKind::Asd).unwrap(), clean);
    padded.reverse();
    assert_eq!(table(&padded, NoiseKind::Asd).unwrap(), clean);
    assert_eq!(clean.range(), Some(band(2.0, 3.0)));
}

#[test]
fn an_infinite_value_is_a_notch() {
    let points = [(1.0, 1e-20), (2.0, 1e-20), (3.0, f64::INFINITY), (4.0, 1e-20), (5.0, 1e-20)];
    let curve = table(&points, NoiseKind::Asd).unwrap();
    assert_eq!(
        [1.5, 2.5, 3.0, 3.5, 4.5].map(|f| curve.psd(hz(f)).is_finite()),
        [true, false, false, false, true]
    );
}

#[test]
fn a_bad_point_is_named() {
    let v = 1e-20;
    for bad in
        [(3.0, -v), (3.0, 0.0), (3.0, f64::NAN), (-3.0, v), (f64::NAN, v), (0.0, v), (1.5, v), (2.0, 2.0 * v)]
    {
        let error = table(&[(1.0, v), (2.0, v), bad, (4.0, v), (5.0, v)], NoiseKind::Asd).unwrap_err();
        assert_eq!(error.row(), Some(2), "{error}");
    }
    assert_eq!(table(&[], NoiseKind::Asd), Err(Error::TooFewPoints(0)));
    assert_eq!(table(&[(0.0, v), (1.0, v)], NoiseKind::Asd), Err(Error::TooFewPoints(1)));
}

#[test]
fn size_tells_amplitude_from_power_whatever_the_walls() {
    // From beyond the best proposed ground detectors to a prototype, each between very high walls.
    for best in [1e-26, 2e-25, 4e-24, 1e-20, 1e-18, 1e-15] {
        let asd = [(1.0, 1.0), (2.0, 1e-6), (3.0, best), (4.0, 1e10)];
        let psd = asd.map(|(f, value)| (f, value * value));
        assert!(table(&asd, NoiseKind::Asd).is_ok() && table(&psd, NoiseKind::Psd).is_ok());
        assert!(table(&asd, NoiseKind::Psd).unwrap_err().to_string().contains("size of an ASD"));
        for kind in [NoiseKind::Asd, NoiseKind::CharacteristicStrain] {
            assert!(table(&psd, kind).unwrap_err().to_string().contains("size of a PSD"));
        }
    }
    let error = table(&[(1.0, 3.0), (2.0, 4.0)], NoiseKind::Asd).unwrap_err();
    assert!(error.to_string().contains("no strain noise"));
}
