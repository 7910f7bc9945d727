//! Angles whose posteriors lie across the end of their range.

use std::f64::consts::{PI, TAU};

use serde_json::{Value, json};

use super::{Desk, number, rows};

#[test]
fn an_interval_is_the_same_wherever_the_range_is_cut() {
    let (desk, system) =
        (Desk::new(), "--model vacuum --m1 2e5 --m2 100 --years 0.5 --distance 2000 --response tdi");
    let run = |flags: &str| {
        desk.json(&format!(
            "infer {system} --longitude 0 --extrinsic marginalise --fix distance --effective-samples 1000 {flags}"
        ))
    };
    let (cut, whole) =
        (run("--out cut"), run("--prior longitude=-3.1416:3.1416 --prior polarisation=-1:2.1416"));
    let ends =
        |result: &Value, name: &str| ["q025", "q975"].map(|end| number(&result["parameters"][name][end]));
    for (ours, expected) in ends(&cut, "longitude").into_iter().zip(ends(&whole, "longitude")) {
        assert!(
            (ours - expected).abs() < 1e-3 && (ours.abs() - 0.008).abs() < 1e-3,
            "{ours} is not {expected}"
        );
    }
    // A quarter turn of the polarisation and half a turn of the phase give the same wave, so each has two modes.
    for (name, period) in [("polarisation", PI), ("coalescence_phase", TAU)] {
        let [low, high] = ends(&cut, name);
        assert!(
            low < 0.0 && 0.0 < high && ((high - low) / period - 0.55).abs() < 0.05,
            "{name}: {low} to {high}"
        );
    }
    assert_eq!(cut["warnings"], json!([]));

    // The files keep the samples inside the priors, and mark those as periodic.
    let samples = rows(&desk.read("cut/posterior.csv"));
    assert!(samples.iter().all(|row| (0.0..=TAU).contains(&row["longitude"].parse().unwrap())));
    let (ranges, bilby) = (desk.read("cut/getdist.ranges"), desk.read("cut/bilby_result.json"));
    let bilby: Value = serde_json::from_str(&bilby).unwrap();
    for line in ranges.lines() {
        let name = line.split(' ').next().unwrap();
        let is_angle = ["longitude", "polarisation", "coalescence_phase"].contains(&name);
        assert_eq!(line.ends_with(" periodic"), is_angle, "{line}");
        assert_eq!(bilby["priors"][name]["kwargs"]["boundary"] == "periodic", is_angle, "{name}");
    }
    assert_eq!(bilby["fixed_parameter_keys"], json!(["distance"]));
    assert_eq!(bilby["priors"]["distance"]["kwargs"]["peak"], 2000.0);
    assert_eq!(bilby["posterior"]["content"]["distance"][0], 2000.0);
}
