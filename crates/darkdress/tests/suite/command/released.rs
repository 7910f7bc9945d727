//! What scripts and files of the releases rely on. Their own commands made all the data: 0.1.0 that in
//! `version-1`, and 0.2.0 that in `release-0.2`.

use std::fs;

use serde_json::Value;

use super::{Desk, assert_close, data, number};

/// Each line at the margin of a file, with the indented words that follow it.
fn listing(name: &str) -> Vec<(String, Vec<String>)> {
    let mut entries: Vec<(String, Vec<String>)> = Vec::new();
    for line in fs::read_to_string(data(name)).unwrap().lines().filter(|line| !line.starts_with('#')) {
        match line.starts_with(' ') {
            true => entries.last_mut().unwrap().1.extend(line.split_whitespace().map(String::from)),
            false => entries.push((line.into(), Vec::new())),
        }
    }
    entries
}

fn resumed(command: &str, path: &str) -> Value {
    let (desk, name) = (Desk::new(), path.split_once('/').unwrap().1);
    desk.copy(path);
    let result = desk.json(&format!("{command} --resume {name} --max-calls 2000000"));
    assert_eq!(result["converged"], true);
    result
}

#[test]
fn every_released_flag_is_accepted() {
    let desk = Desk::new();
    // Words are parsed in order, so the help appears only if all before it were accepted.
    desk.refuses("summary --no-such-flag --help", &["--no-such-flag"]);
    desk.refuses("summary --preset=other --help", &["other"]);
    for (command, flags) in [listing("version-1/flags.txt"), listing("release-0.2/flags.txt")].concat() {
        assert!(desk.text(&format!("{command} {} --help", flags.join(" "))).0.contains("Usage"));
    }
}

#[test]
fn every_key_of_the_first_release_keeps_its_place_and_its_type() {
    assert_keys("version-1/keys.txt");
}

#[test]
fn every_key_of_the_second_release_keeps_its_place_and_its_type() {
    assert_keys("release-0.2/keys.txt");
}

fn assert_keys(name: &str) {
    let desk = Desk::new();
    desk.write("templates.csv", "gamma,rho6,chirp_mass,log10_q\n2.3,5e15,19.389,-2.85\n");
    desk.write("breaks.csv", "m1,m2,rho6,gamma,f_b\n1000,1,1e15,2.3,0.5\n");
    for (line, keys) in listing(name) {
        let result = desk.json(&line);
        for (pointer, released) in keys.iter().map(|key| key.split_once(':').unwrap()) {
            let kind = match result.pointer(&format!("/{pointer}")) {
                None => "missing",
                Some(Value::Null) => "null",
                Some(Value::Bool(_)) => "bool",
                Some(Value::Number(_)) => "number",
                Some(Value::String(_)) => "text",
                Some(Value::Array(_)) => "array",
                Some(Value::Object(_)) => "object",
            };
            assert_eq!(kind, released, "{line}: {pointer}");
        }
    }
}

// The expected values are those that the release reaches. Another processor or another order of sums leads the sampler
// along another path, so they hold to four times its error.

#[test]
fn a_released_nested_run_resumes() {
    let result = resumed("infer", "version-1/infer-pbh.checkpoint");
    assert!((number(&result["log_evidence"]) - 61.49).abs() < 0.4, "{result}");
}

#[test]
fn a_released_mcmc_run_with_simulated_templates_resumes() {
    let result = resumed("infer", "version-1/infer-feedback-mcmc.checkpoint");
    assert_close(&result["parameters"]["rho6"]["median"], 5.57e15, 0.05);
}

#[test]
fn a_released_comparison_resumes() {
    let result = resumed("compare", "version-1/compare.checkpoint");
    assert!((number(&result["log10_bayes_factor"]) - 4.71).abs() < 0.18, "{result}");
}

// These references have two decimals, and errors of up to 0.01 each.

#[test]
fn a_released_importance_run_with_spin_resumes() {
    let result = resumed("infer", "release-0.2/0.2-infer-spin.checkpoint");
    assert!((number(&result["log_evidence"]) - 50.30).abs() < 0.05, "{result}");
}

#[test]
fn a_released_run_in_noisy_channels_resumes() {
    let result = resumed("infer", "release-0.2/0.2-infer-tdi.checkpoint");
    assert!((number(&result["log_evidence"]) - 6562.01).abs() < 0.06, "{result}");
}

#[test]
fn a_released_run_whose_noise_has_several_modes_samples_again() {
    let result = resumed("infer", "release-0.2/0.2-infer-noise.checkpoint");
    assert!((number(&result["log_evidence"]) - 167.33).abs() < 0.06, "{result}");
    assert!(result["warnings"].to_string().contains("sampling began again"), "{result}");
}

#[test]
fn a_released_run_with_degenerate_places_on_the_sky_samples_again() {
    let result = resumed("infer", "release-0.2/0.2-infer-short.checkpoint");
    assert!((number(&result["sky"]["northern_share"]) - 0.616).abs() < 0.08, "{result}");
    assert!(result["warnings"].to_string().contains("sampling began again"), "{result}");
}

#[test]
fn a_released_comparison_with_rivals_resumes() {
    let result = resumed("compare", "release-0.2/0.2-compare.checkpoint");
    assert!((number(&result["log10_bayes_factor"]) - 1.05).abs() < 0.03, "{result}");
}

#[test]
fn results_of_the_second_release_run_again_to_their_values() {
    let desk = Desk::new();
    for name in ["summary.json", "infer.json", "calibration.json"] {
        desk.copy(&format!("release-0.2/{name}"));
    }
    let both = |name| (desk.json(&format!("rerun {name}")), desk.read(name).parse::<Value>().unwrap());
    let (now, saved) = both("summary.json");
    for key in ["snr", "dephasing_cycles", "accreted_mass"] {
        assert_close(&now[key], number(&saved[key]), 0.003);
    }
    // Other priors than the saved run's would move ln Z.
    let (now, saved) = both("infer.json");
    assert!((number(&now["log_evidence"]) - number(&saved["log_evidence"])).abs() < 0.05, "{now}");
    assert_close(&desk.json("summary --calibration calibration.json")["f_b"], 0.72834, 1e-4);
}

#[test]
fn shards_of_the_second_release_merge_with_new_ones() {
    let merged = |folder: &str, line: &str| {
        let desk = Desk::new();
        for kind in ["json", "csv"] {
            desk.copy(&format!("release-0.2/{folder}/shard-1-of-2.{kind}"));
        }
        desk.text(&format!("{line} --shard 2/2 --out new"));
        desk.json("merge shard-1-of-2.csv new --out all")
    };
    let scan = merged("scan", "scan --response tdi --years 0.1 --grid latitude=0,0.5,1");
    for (row, snr) in [1.4926, 1.4187, 1.5926].into_iter().enumerate() {
        assert_close(&scan["rows"][row]["snr"], snr, 1e-3);
    }
    let test = merged("coverage", "coverage --model vacuum --injections 2 --effective-samples 100");
    assert_eq!(test["parameters"]["chirp_mass"]["credible_levels"].as_array().unwrap().len(), 2);
}

#[test]
fn a_setting_that_a_header_lacks_has_its_old_default() {
    let desk = Desk::new();
    for name in ["run.checkpoint", "shard-1-of-2.json", "shard-1-of-2.csv"] {
        desk.copy(&format!("version-1/{name}"));
    }
    assert_eq!(desk.json("infer --resume run.checkpoint --mission-years 4")["converged"], true);
    desk.refuses("infer --resume run.checkpoint --mission-years 1", &["was 4.0 and is now 1.0"]);

    for (flags, folder) in [("", "plain"), ("--mission-years 4", "stated")] {
        desk.text(&format!("scan --grid m2=1,2,3 --shard 2/2 {flags} --out {folder}"));
        assert_eq!(desk.json(&format!("merge shard-1-of-2.csv {folder} --out {folder}-all"))["finished"], 3);
        desk.text(&format!("infer --max-calls 10 {flags}"));
        let names: Vec<_> =
            fs::read_dir(desk.path("results")).unwrap().flatten().map(|file| file.file_name()).collect();
        assert_eq!(names, ["infer-b4f2adcb2d0752b1.checkpoint"]);
    }
    desk.text("scan --grid m2=1,2,3 --shard 2/2 --mission-years 2 --out other");
    desk.refuses("merge shard-1-of-2.csv other --out mixed", &["--mission-years"]);
}
