//! Input that is easily misread, or that does not mean what it seems to.

use std::fs;

use super::{BRIEF, Desk, assert_close, number};

#[test]
fn zeros_in_place_of_nan_give_the_same_posterior() {
    let desk = Desk::new();
    let system = "--model vacuum --m1 1e5 --m2 100 --years 0.02 --ends-before-merger 0.001 --distance 1000";
    let rows =
        number(&desk.json(&format!("simulate {system} --time-domain --noise-seed 1 --out d"))["shape"][0]);
    let (mut bytes, rows) = (fs::read(desk.path("d/data.npy")).unwrap(), rows as usize);
    let start = bytes.len() - 16 * rows;
    let [zeros, nan] = [0.0, f64::NAN].map(|mark| {
        for row in (0..rows / 50).chain(rows / 2..rows * 7 / 10) {
            bytes[start + 16 * row + 8..][..8].copy_from_slice(&mark.to_le_bytes());
        }
        desk.write("gaps.npy", &bytes);
        desk.json(&format!("infer {system} --data gaps.npy {BRIEF}"))
    });
    assert!(["parameters", "log_evidence", "warnings"].iter().all(|key| zeros[key] == nan[key]));
    assert_close(&zeros["parameters"]["distance"]["median"], 1000.0, 0.05);
}

#[test]
fn an_orbit_inside_a_profiles_hole_is_called_that() {
    let desk = Desk::new();
    desk.copy("hole.txt");
    let system = "--m1 4e6 --m2 10 --profile hole.txt";
    // The last empty row is at 1.995e-5 pc.
    let parts = ["inside the profile's hole", "zero out to 2e-5 pc"];
    desk.refuses(&format!("summary {system}"), &[parts[0], parts[1], "starts at 1.33e-6 pc"]);
    let others = [
        "infer",
        "waveform --frequencies 1e-4",
        "evolve",
        "evolve --start-radius 1e-5",
        "evolve --hold-radius 1e-5",
    ];
    others.into_iter().for_each(|line| desk.refuses(&format!("{line} {system}"), &parts));
    let outside = desk.json(&format!("evolve {system} --start-radius 1e-3 --stop-radius 5e-4"));
    assert!(number(&outside["effective_density"][0]) > 0.0);
}

#[test]
fn a_flag_that_is_given_twice_gets_a_warning() {
    let desk = Desk::new();
    desk.write("run.toml", "m1 = 5e3");
    desk.text("summary --m1 4e3 --out run");
    let twice = [
        (
            "summary --m1 2e3 --m2 1 --m1=3e3",
            "--m1 takes one value but is given more than once (2e3, then 3e3)",
        ),
        ("--seed 1 summary --seed 2", "--seed takes one value"),
        ("rerun run --model static --model vacuum", "(static, then vacuum)"),
        ("summary --response tdi --polarisation 1 --polarization -1", "(1, then -1)"),
    ];
    for (line, expected) in twice {
        let notes = desk.text(&format!("{line} --quiet")).1;
        assert!(notes.contains(expected), "{line}: {notes}");
    }
    assert_eq!(desk.json(twice[0].0)["m1"], 3e3);
    for line in
        ["summary --m1 2e3 --config run.toml", "rerun run --m1 2e3", "scan --grid m2=1,2 --grid m1=2e3,3e3"]
    {
        assert!(!desk.text(line).1.contains("more than once"), "{line}");
    }
}

#[test]
fn a_presets_density_around_another_primary_gets_a_warning() {
    let desk = Desk::new();
    let warnings = |line: &str| desk.json(line)["warnings"].to_string();
    // ρ₆ goes as m₁^(γ/3) at a fixed ρ_sp, so a thousandth of the mass has 5.345e15 × 10^(−9/4) = 3.006e13.
    for command in ["summary", "waveform --frequencies 1", "evolve"] {
        let given = warnings(&format!("{command} --preset pbh --m1 1 --m2 1e-3"));
        assert!(given.contains("primary of 1000 M☉") && given.contains("ρ₆ = 3.00"), "{given}");
    }
    assert_close(&desk.json("summary --preset pbh --m1 1 --m2 1e-3 --rho-sp 17980")["rho6"], 3.006e13, 1e-3);
    assert!(warnings("summary --preset astro --m1 2e3").contains("--rho-sp 226"));
    for flags in
        ["--m2 2", "--m1 1000", "--m1 2e3 --rho6 1e15", "--m1 2e3 --rho-sp 100", "--m1 2e3 --model vacuum"]
    {
        assert!(!warnings(&format!("summary --preset pbh {flags}")).contains("preset"), "{flags}");
    }
}
