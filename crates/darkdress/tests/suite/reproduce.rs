//! The reproduction's checks, and what it keeps between runs.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Mutex;

use darkdress::reproduce::{self, Part, Reproduction, Settings};
use darkdress::{Error, ErrorKind};
use serde_json::Value;
use tempfile::tempdir;

fn quick(folder: &Path, only: &[Part]) -> Settings {
    let mut settings = Settings::new(folder);
    (settings.quick, settings.only) = (true, only.to_vec());
    settings
}

fn run(settings: &Settings) -> Result<Reproduction, Error> {
    reproduce::run(settings, |_| ControlFlow::Continue(()))
}

/// Runs until the part `last` starts, and lists the parts that started.
fn interrupt(settings: &Settings, last: Part) -> Vec<&'static str> {
    let stages = Mutex::new(Vec::new());
    let result = reproduce::run(settings, |progress| {
        let mut stages = stages.lock().unwrap();
        stages.push(progress.stage);
        stages.dedup();
        if progress.stage == last.name() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
    stages.into_inner().unwrap()
}

fn results(folder: &Path) -> Value {
    serde_json::from_slice(&fs::read(folder.join("results.json")).unwrap()).unwrap()
}

#[test]
fn writes_the_checks_the_figures_and_a_report_that_stands_alone() {
    let folder = tempdir().unwrap();
    let reproduction = run(&quick(folder.path(), &[Part::Benchmarks, Part::Dephasing, Part::Snr])).unwrap();
    assert!(reproduction.passed() && !reproduction.is_complete(), "{reproduction}");

    let saved = results(folder.path());
    assert_eq!(saved, serde_json::to_value(&reproduction).unwrap());
    assert!(saved["format_version"] == 1 && saved["seed"] == 0 && saved["settings"]["quick"] == true);
    assert_eq!(saved["program_version"], env!("CARGO_PKG_VERSION"));
    let files = saved["files"].as_array().unwrap();
    assert_eq!(files.len(), 2 + 3 * 4);
    assert!(files.iter().all(|file| folder.path().join(file.as_str().unwrap()).is_file()));

    let cited = reproduction.checks().iter().find(|check| check.name.contains("cited noise curve")).unwrap();
    assert_eq!((cited.paper, cited.corrected, cited.verdict()), (15.0, Some(13.25), "corrected"));
    assert!(cited.reason.is_some() && reproduction.to_string().contains(&cited.name));

    let report = fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert_eq!(report.matches("<svg").count(), 3);
    assert!(report.contains("incomplete") && !report.contains("<script") && !report.contains("href=\"http"));
}

#[test]
fn only_keeps_the_other_parts_unless_they_differ_or_are_damaged() {
    let folder = tempdir().unwrap();
    let first = run(&quick(folder.path(), &[Part::Benchmarks, Part::Snr])).unwrap();
    let mut settings = quick(folder.path(), &[Part::Benchmarks]);
    let again = run(&settings).unwrap();
    assert_eq!((again.checks(), again.kept_parts().collect()), (first.checks(), vec![Part::Snr]));

    let leaves_out_snr = |settings: &Settings| {
        let reproduction = run(settings).unwrap();
        assert!(reproduction.checks().iter().all(|check| check.part == "benchmarks"));
        assert!(reproduction.warnings()[0].contains("left out snr"));
    };
    settings.seed = Some(1);
    leaves_out_snr(&settings);
    (settings.seed, settings.quick) = (None, false);
    leaves_out_snr(&settings);

    (settings.quick, settings.overwrite) = (true, true);
    let path = folder.path().join("parts/snr.json");
    let whole = fs::read_to_string(&path).unwrap();
    for damaged in [&whole.replacen(env!("CARGO_PKG_VERSION"), "0.0.0", 1), &whole[..100]] {
        fs::write(&path, damaged).unwrap();
        leaves_out_snr(&settings);
    }
    fs::write(&path, &whole).unwrap();
    fs::remove_file(folder.path().join("figures/snr.pdf")).unwrap();
    leaves_out_snr(&settings);
}

#[test]
fn a_failed_check_in_any_part_fails_the_whole() {
    let folder = tempdir().unwrap();
    run(&quick(folder.path(), &[Part::Snr])).unwrap();
    let path = folder.path().join("parts/snr.json");
    fs::write(&path, fs::read_to_string(&path).unwrap().replacen("\"passed\": true", "\"passed\": false", 1))
        .unwrap();
    let reproduction = run(&quick(folder.path(), &[Part::Benchmarks])).unwrap();
    assert!(!reproduction.passed() && reproduction.to_string().contains("FAILED"));
    assert!(fs::read_to_string(folder.path().join("report.html")).unwrap().contains("Failed: "));
}

#[test]
fn an_interrupted_run_goes_on_only_with_the_same_settings() {
    let folder = tempdir().unwrap();
    let mut settings = quick(folder.path(), &[]);
    assert_eq!(interrupt(&settings, Part::Dephasing), ["benchmarks", "dephasing"]);
    assert_eq!(interrupt(&settings, Part::Dephasing), ["dephasing"]);
    assert!(!folder.path().join("results.json").exists());
    settings.seed = Some(1);
    assert_eq!(interrupt(&settings, Part::Dephasing), ["benchmarks", "dephasing"]);
    settings.overwrite = true;
    assert_eq!(interrupt(&settings, Part::Dephasing), ["benchmarks", "dephasing"]);
}

#[test]
fn a_folder_of_other_things_is_refused_and_left_alone() {
    for name in ["notes.txt", "results.json", "report.html"] {
        let folder = tempdir().unwrap();
        fs::write(folder.path().join(name), "{}").unwrap();
        let mut settings = quick(folder.path(), &[Part::Benchmarks]);
        let error = run(&settings).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.cause().contains(name), "{error}");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), "{}");
        assert_eq!(run(&quick(&folder.path().join(name), &[])).unwrap_err().settings(), ["out"]);
        settings.overwrite = true;
        assert!(run(&settings).unwrap().passed());
    }
}

#[test]
fn an_unknown_part_is_answered_with_the_known_ones() {
    assert!(Part::ALL.iter().all(|part| part.name().parse() == Ok(*part)));
    assert!("figure5".parse::<Part>().unwrap_err().to_string().contains("discoverability"));
}

#[test]
#[ignore = "two whole quick reproductions"]
fn every_check_passes_alike_resumed_or_afresh_on_any_threads() {
    let folder = tempdir().unwrap();
    let mut settings = quick(folder.path(), &[]);
    settings.seed = Some(7);
    interrupt(&settings, Part::Discoverability);
    let resumed = run(&settings).unwrap();
    assert!(resumed.passed() && resumed.is_complete(), "{resumed}");
    assert!(resumed.kept_parts().count() == 4 && resumed.warnings()[0].contains("interrupted"));
    let report = fs::read(folder.path().join("report.html")).unwrap();

    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let afresh = pool.install(|| run(&settings)).unwrap();
    assert_eq!((afresh.kept_parts().count(), afresh.checks()), (0, resumed.checks()));
    assert!(report == fs::read(folder.path().join("report.html")).unwrap());

    // An independent calculation finds the analytic median of ρ₆ 13% low.
    let density = &results(folder.path())["tables"].as_array().unwrap().iter().find_map(|table| {
        (table["title"] == "Bias of analytic templates, astrophysical benchmark")
            .then(|| table["rows"][1].clone())
    });
    assert!((density.as_ref().unwrap()["values"][4].as_f64().unwrap() + 13.0).abs() < 1.5);
}
