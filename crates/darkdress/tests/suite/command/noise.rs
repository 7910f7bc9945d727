//! Seeded noise, simulated data and the P–P test.

use super::{Desk, assert_close, number, rows};

/// A heavy binary's last weeks in vacuum, which are cheap to analyse.
const HEAVY: &str = "--model vacuum --m1 1e5 --m2 50 --years 0.1 --distance 3000";
const NARROW: &str = "--prior chirp_mass=1045:1046 --effective-samples 300";

#[test]
fn simulated_data_give_back_their_signal_in_either_domain() {
    let desk = Desk::new();
    for (out, domain) in [("f", "--frequency-step 1e-6"), ("t", "--time-domain")] {
        let made = desk
            .json(&format!("simulate {HEAVY} --noise-seed 1 --coalescence-time 4e6 {domain} --out {out}"));
        let found = desk.json(&format!(
            "infer {HEAVY} {NARROW} --coalescence-time 4.0003e6 --distance 50 --data {out}/data.npy"
        ));
        assert!((number(&found["matched_snr"]) - number(&made["snr"])).abs() < 3.0);
        assert!(number(&found["log_evidence"]) > 0.3 * number(&made["snr"]).powi(2));
        for (name, truth) in [("distance", 3000.0), ("coalescence_time", 4e6)] {
            let [low, median, high] =
                ["q025", "median", "q975"].map(|key| number(&found["parameters"][name][key]));
            assert!(
                (median - truth).abs() < high - low && found["parameters"][name]["truth"].is_null(),
                "{name}"
            );
        }
    }
    let on = |flags| format!("infer {HEAVY} --data t/data.npy {flags}");
    desk.refuses(&on("--coalescence-time 1e8"), &["--data: t/data.npy", "cover times from"]);
    desk.refuses(&on("--m1 1e3 --m2 1.4"), &["cover frequencies from"]);
    desk.refuses(&on("--noise-seed 1"), &["--noise-seed, --data"]);
    desk.write("four.csv", "time,a,e,t\n0,1,1,1\n1,1,1,1\n");
    desk.refuses("infer --data four.csv", &["--response tdi"]);
}

#[test]
fn a_candidate_with_another_density_reaches_the_true_mode() {
    let desk = Desk::new();
    desk.json("simulate --distance 25 --noise-seed 1 --out b");
    let on = "--distance 25 --data b/data.npy --rho6 5.426e15 --effective-samples 300";
    let (found, compared) = (desk.json(&format!("infer {on}")), desk.json(&format!("compare {on}")));
    // A run of 0.2.0 that starts at the truth has this evidence.
    assert!((number(&found["log_evidence"]) - 748.8).abs() < 0.15, "{found}");
    let [low, high] = ["q025", "q975"].map(|key| number(&found["parameters"]["rho6"][key]));
    assert!((low..high).contains(&5.448e15) && number(&found["modes"][0]["weight"]) > 0.95, "{found}");
    for result in [found, compared] {
        assert!(number(&result["goodness_of_fit"]["p_value"]) > 0.01, "{result}");
    }
    let wrong = desk.json(&format!("infer {on} --template-model vacuum"));
    assert!(wrong["warnings"].to_string().contains("does not describe the data"), "{wrong}");
}

#[test]
fn a_checkpoint_and_an_export_belong_to_one_data_set() {
    let desk = Desk::new();
    let simulate = |seed| {
        desk.text(&format!("simulate {HEAVY} --noise-seed {seed} --frequency-step 2e-6 --out d --overwrite"))
    };
    simulate(1);
    let line = format!("infer {HEAVY} {NARROW} --data d/data.npy --out run");
    let first = desk.json(&format!("{line} --max-calls 600"));
    let export: serde_json::Value = serde_json::from_str(&desk.read("run/bilby_result.json")).unwrap();
    assert_eq!(export["log_noise_evidence"], first["log_noise_evidence"]);
    simulate(2);
    desk.refuses(&format!("{line} --resume"), &["the file of --data has other contents"]);
    let second = desk.json(&format!("infer {HEAVY} {NARROW} --data d/data.npy"));
    assert_ne!(first["log_noise_evidence"], second["log_noise_evidence"]);
}

#[test]
fn a_scan_over_seeds_gives_each_single_run() {
    let desk = Desk::new();
    let rows = rows(&desk.text(&format!("scan infer {HEAVY} {NARROW} --grid noise_seed=1,2")).0);
    let single = desk.json(&format!("infer {HEAVY} {NARROW} --noise-seed 2"));
    assert_close(
        &single["parameters"]["distance"]["median"],
        rows[1]["distance_median"].parse().unwrap(),
        0.0,
    );
    assert_ne!(rows[0]["log_evidence"], rows[1]["log_evidence"]);
    desk.refuses("scan infer --grid noise_seed=1.5", &["whole number"]);
    desk.refuses("scan --grid noise_seed=1", &["scan infer"]);
}

#[test]
fn priors_on_the_distance_need_a_marginalised_likelihood() {
    let desk = Desk::new();
    desk.write("t.csv", "chirp_mass\n1045.5350\n");
    let line = format!("likelihood {HEAVY} --templates t.csv --noise-seed 1");
    desk.refuses(&format!("{line} --prior distance=0:1e4"), &["--prior", "--extrinsic marginalise"]);
    desk.refuses(&format!("{line} --dense"), &["--dense"]);
    // A uniform prior that is twice as wide halves the likelihood.
    let [narrow, wide] = [1e4, 2e4].map(|far| {
        number(
            &desk.json(&format!("{line} --extrinsic marginalise --prior distance=0:{far}"))["log_likelihood"]
                [0],
        )
    });
    assert!((narrow - wide - 2_f64.ln()).abs() < 1e-6, "{narrow}, {wide}");
}

#[test]
fn a_test_in_shards_equals_a_whole_one_and_counts_its_failures() {
    let desk = Desk::new();
    let line = format!("coverage {HEAVY} {NARROW} --injections 3");
    let whole = desk.json(&format!("{line} --out whole"));
    assert_eq!(whole["parameters"]["distance"]["credible_levels"].as_array().unwrap().len(), 3);
    desk.text(&format!("{line} --shard 1/2 --out parts"));
    desk.text(&format!("{line} --shard 2/2 --out parts"));
    assert_eq!(desk.json("merge parts")["parameters"], whole["parameters"]);
    assert_eq!(desk.read("parts/result.json"), desk.read("whole/result.json"));
    assert!(desk.text("rerun whole --out whole").1.contains("3 of 3 rows are there already"));

    let stopped = desk.json(&format!("{line} --max-calls 10"));
    assert!(stopped["failed"] == 3 && stopped["combined_p_value"].is_null());
}

#[test]
fn the_default_times_hold_the_isco_of_every_mass_ratio() {
    let desk = Desk::new();
    let line = "infer --m1 1e5 --m2 100 --years 0.1 --distance 1000 --effective-samples 500";
    // A maximum has no prior on the time.
    let [bounded, free] = ["marginalise", "maximise"]
        .map(|way| number(&desk.json(&format!("{line} --extrinsic {way}"))["parameters"]["log10_q"]["q025"]));
    assert!((bounded - free).abs() < 0.05, "{bounded} and {free}");
}

#[test]
fn a_prior_that_misses_the_distance_or_the_time_is_a_warning() {
    let desk = Desk::new();
    for (name, range) in [("distance", "5000:9000"), ("coalescence_time", "10:200")] {
        let result = desk.json(&format!("infer {HEAVY} {NARROW} --noise-seed 1 --prior {name}={range}"));
        assert!(result["warnings"].to_string().contains(name), "{}", result["warnings"]);
    }
}

#[test]
fn overwriting_keeps_the_runs_own_data() {
    let desk = Desk::new();
    desk.text(&format!("simulate {HEAVY} --noise-seed 1 --frequency-step 2e-6 --out d"));
    let first = desk.json(&format!("infer {HEAVY} {NARROW} --data d/data.npy --out d --overwrite"));
    assert_eq!(desk.json("rerun d")["log_evidence"], first["log_evidence"]);
    desk.text("scan --grid m2=1,2 --out d --overwrite");
    assert!(desk.json("rerun d")["rows"].is_array() && desk.path("d/data.npy").exists());
}
