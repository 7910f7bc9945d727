//! Default priors that hold the posterior, and the warnings for a result that comes from a prior.

use serde_json::{Value, json};

use super::{BRIEF, Desk, assert_close, number};

/// The best vacuum template of this system has log₁₀ q = −3.54, just outside the paper's prior.
const NEAR_THE_EDGE: &str = "--m1 4300 --rho6 1.5e15 --spin 0.5 --years 4 --distance 148";
/// This one has log₁₀ q = −4.
const OUTSIDE: &str = "--m1 1e5 --m2 10 --years 1 --model vacuum --template-model dynamic --distance 2941.7";

fn warns(result: &Value, parts: &[&str]) -> bool {
    let mut warnings = result["warnings"].as_array().unwrap().iter().filter_map(Value::as_str);
    warnings.any(|warning| parts.iter().all(|part| warning.contains(part)))
}

fn mass_ratios(result: &Value) -> &Value {
    &result["parameters"]["log10_q"]["prior"]
}

#[test]
fn a_bayes_factor_is_that_of_a_far_wider_prior() {
    let desk = Desk::new();
    let run = |flags: &str| desk.json(&format!("compare {NEAR_THE_EDGE} {BRIEF} {flags}"));
    let (default, wide) = (run(""), run("--prior log10_q=-5:-2"));
    let factor = number(&default["log10_bayes_factor"]);
    assert!((factor - number(&wide["log10_bayes_factor"])).abs() < 0.1 && (factor + 1.5).abs() < 0.15);
    assert!(number(&default["log10_q_prior"][0]) < -3.6 && !warns(&default, &["presses"]));
    let given = run("--prior log10_q=-3.5:-2.5");
    assert!(warns(&given, &["for vacuum", "log10_q", "lower edge"]), "{}", given["warnings"]);
}

#[test]
fn a_prior_that_misses_the_best_vacuum_warns() {
    let result = Desk::new().json(&format!("compare --rho6 1e14 --prior chirp_mass=19.388:19.38901 {BRIEF}"));
    assert!(warns(&result, &["for vacuum", "chirp_mass", "upper edge"]), "{}", result["warnings"]);
}

#[test]
fn a_limit_has_a_prior_that_holds_the_mass_ratio_and_says_that_it_depends_on_that() {
    let result = Desk::new().json(&format!("infer {OUTSIDE} --effective-samples 2000"));
    assert_close(&result["upper_limits"]["rho6"], 1.3e15, 0.1);
    assert_eq!(result["parameters"]["log10_q"]["measured"], false);
    assert!(warns(&result, &["log10_q is not measured", "rho6"]));
}

#[test]
fn a_newtonian_posterior_is_held_and_the_benchmark_keeps_the_papers_priors() {
    let desk = Desk::new();
    let run = |flags: &str| desk.json(&format!("infer --effective-samples 1000 {flags}"));
    let (default, wide) =
        (run("--m1 4300 --distance 100"), run("--m1 4300 --distance 100 --prior log10_q=-5:-3"));
    let lowest = |result: &Value| number(&result["parameters"]["log10_q"]["q025"]);
    assert!(lowest(&default) < -3.505 && (lowest(&default) - lowest(&wide)).abs() < 0.005);

    let benchmark = run("");
    assert_eq!((mass_ratios(&benchmark), &benchmark["warnings"]), (&json!([-3.5, -2.5]), &json!([])));
    assert!(benchmark["parameters"].as_object().unwrap().values().all(|own| own["measured"] == true));
    assert!(warns(&run("--prior rho6=0:6e15"), &["for dynamic", "rho6", "upper edge"]));
}

#[test]
fn a_relativistic_benchmark_keeps_the_papers_upper_end_and_warns() {
    let result = Desk::new().json(&format!("infer --spin 0.5 --years 1 --distance 50 {BRIEF}"));
    assert_eq!(mass_ratios(&result)[1], -2.5);
    assert!(warns(&result, &["log10_q", "upper edge"]), "{}", result["warnings"]);
}

#[test]
fn an_error_bar_from_the_prior_of_another_parameter_is_told() {
    let result = Desk::new().json(
        "infer --m1 1e5 --m2 10 --rho6 1.17e17 --years 1 --spin 0.5 --model feedback --distance 2698.4 \
         --effective-samples 300",
    );
    let measured = |name: &str| result["parameters"][name]["measured"].as_bool().unwrap();
    assert_eq!(["gamma", "rho6", "spin"].map(measured), [false, true, true]);
    assert!(warns(&result, &["gamma is not measured", "rho6"]));
}

/// Noise draws this posterior past the first range of chirp masses, which only the sampler finds.
#[test]
#[ignore = "samples a relativistic signal in noise four times"]
fn a_run_that_presses_on_a_default_is_made_again() {
    let (desk, flags) =
        (Desk::new(), format!("infer {NEAR_THE_EDGE} --noise-seed 1 --effective-samples 300"));
    let default = desk.json(&flags);
    let wide = desk.json(&format!("{flags} --prior chirp_mass=34.3:35.2 --prior log10_q=-4.5:-2.5"));
    assert!(!warns(&default, &["presses"]), "{}", default["warnings"]);
    let lowest = |result: &Value| number(&result["parameters"]["chirp_mass"]["q025"]);
    assert!((lowest(&default) - lowest(&wide)).abs() < 0.01);
}

/// `--default-priors paper` saves what the releases up to 0.2.0 did: a record that does not name its default priors.
#[test]
fn a_saved_run_keeps_its_priors() {
    let (desk, papers) = (Desk::new(), json!([-3.5, -2.5]));
    let (run, scan) =
        (format!("infer {OUTSIDE} {BRIEF}"), format!("scan infer {OUTSIDE} {BRIEF} --grid gamma=2.3,2.4"));
    let old = desk.json(&format!("{run} --default-priors paper --out old"));
    assert!(old["settings"].get("default_priors").is_none() && mass_ratios(&old) == &papers);
    assert_eq!(desk.json("rerun old")["parameters"], old["parameters"]);
    assert_ne!(mass_ratios(&desk.json("rerun old --m1 2e5")), &papers);
    desk.text(&format!("{run} --default-priors paper --max-calls 300 --out stopped"));
    assert_eq!(desk.json(&format!("{run} --out stopped --resume"))["parameters"], old["parameters"]);

    desk.text(&format!("{scan} --default-priors paper --shard 1/2 --out scan"));
    let second = desk.json(&format!("{scan} --shard 2/2 --out scan"));
    assert!(number(&second["rows"][0]["log10_q_median"]) > -3.5, "{second}");
    assert_eq!(desk.json("merge scan")["finished"], 2);

    for (flags, folder) in [("", "new"), ("--prior-log10-q -3.5,-2.5", "given")] {
        let new = desk.json(&format!("{run} {flags} --out {folder}"));
        assert_eq!(mass_ratios(&new) == &papers, folder == "given");
        assert_eq!(desk.json(&format!("rerun {folder}"))["parameters"], new["parameters"]);
    }
}
