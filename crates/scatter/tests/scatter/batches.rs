//! Threads, shards, checkpoints and bad input.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use darkdress_scatter::{Error, Halo, Quantity, Settings, Shell, Tally};

use crate::{batches, run, run_on, sped_up, spike};

fn quick() -> Settings {
    sped_up(0.01, 0.01)
}

#[test]
fn results_depend_on_the_seed_alone() {
    let mut all = batches(10.0, 60.0, 0..3);
    let whole = run_on(1, quick(), &all);
    all.reverse();
    assert_eq!(whole, run_on(3, quick(), &all));

    let mut settings = quick();
    settings.seed = 1;
    assert_ne!(whole.steps(), run(settings, &all).steps());
}

#[test]
fn shards_merge_to_the_whole_run() {
    let all = batches(10.0, 60.0, 0..3);
    let shard =
        |index| run(quick(), &all.iter().copied().skip(index).step_by(3).collect::<Vec<_>>()).to_string();
    let mut merged = Tally::new(quick()).unwrap();
    for index in [2, 0, 1] {
        merged.merge(&shard(index).parse().unwrap()).unwrap();
    }
    assert_eq!(merged, run(quick(), &all));

    let before = merged.clone();
    assert!(merged.merge(&shard(1).parse().unwrap()).unwrap_err().to_string().contains("both hold batch"));
    assert!(matches!(merged.merge(&Tally::new(sped_up(0.01, 0.02)).unwrap()), Err(Error::Merge(_))));
    assert_eq!(merged, before);
}

#[test]
fn a_stopped_run_resumes_from_its_text() {
    let all = batches(10.0, 60.0, 0..3);
    let mut tally = Tally::new(quick()).unwrap();
    let stop = |tally: &Tally| {
        if tally.contains(all[9]) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    assert!(tally.run(all.clone(), NonZeroUsize::MIN, stop).is_break());
    assert_eq!(tally, run(quick(), &all[..10]));

    let mut resumed: Tally =
        format!("\u{feff}{}\r\n", tally.to_string().replace('\n', "\r\n")).parse().unwrap();
    let twice = all.iter().chain(&all).copied();
    assert!(resumed.run(twice, NonZeroUsize::MIN, |_| ControlFlow::Continue(())).is_continue());
    assert_eq!(resumed, run(quick(), &all));
}

#[test]
fn a_run_of_hours_stops_before_its_first_batch() {
    let mut tally = Tally::new(Settings::new(1e-4)).unwrap();
    assert!(tally.run(batches(1e3, 2e3, 0..9), NonZeroUsize::MIN, |_| ControlFlow::Break(())).is_break());
    assert_eq!(tally.particles(), 0);
}

#[test]
fn damaged_text_is_refused() {
    let text = run(quick(), &batches(20.0, 20.0, 0..1)).to_string();
    let refusal = |text: &str| text.parse::<Tally>().unwrap_err().to_string();
    for length in 0..text.len() - 1 {
        refusal(&text[..length]);
    }
    let lines: Vec<&str> = text.lines().collect();
    for line in 0..lines.len() {
        refusal(&[&lines[..line], &lines[line + 1..]].concat().join("\n"));
        refusal(&[&lines[..=line], &lines[line..]].concat().join("\n"));
    }
    for (good, bad, reason) in [
        ("darkdress-scatter 1", "darkdress-scatter 2", "format 2"),
        ("step 1", "step NaN", "step is NaN"),
        ("precession", "kerr", "no gravity `kerr`"),
        ("shell 4 0-0", "shell 4 0-1", "checksum"),
        ("shell 4 0-0", "shell 4 0-4000000000", "range of batches"),
        ("shell 4", "shell 99", "99 is not below"),
    ] {
        assert!(refusal(&text.replace(good, bad)).contains(reason), "{bad}");
    }
}

#[test]
fn numbers_out_of_range_are_named() {
    let tally = run(quick(), &batches(10.0, 100.0, 0..1));
    let measure = |halo: &Halo, radius| tally.measure(Quantity::Yield, halo, radius, 0.25);
    assert!(measure(&spike(), 20.0).is_ok());
    let mut hurried = Settings::new(1e-5);
    hurried.simulated_mass_ratio = 0.01;
    let hurried = Tally::new(hurried).unwrap();
    for (error, reason) in [
        (hurried.measure(Quantity::Yield, &spike(), 20.0, 0.25).err(), "at least 45"),
        (Tally::new(Settings::new(0.5)).err(), "the mass ratio is 0.5"),
        (
            Tally::new(Settings::new(1e-5)).err(),
            "the simulated mass ratio is 0.00001, but must be from 0.0001",
        ),
        (Halo::spike(1.0, 0.6).err(), "the anisotropy is 0.6"),
        (spike().rotating(f64::NAN).err(), "rotation is NaN"),
        (Shell::covering(30.0, 20.0).err(), "semi-major axis is 20"),
        (measure(&spike(), 50.0).err(), "run semi-major axes from 121 to 155"),
        (measure(&Halo::new(|_, _| 1.0, |_| 0.0), 20.0).err(), "positive density"),
    ] {
        let message = error.unwrap().to_string();
        assert!(message.contains(reason), "{message}");
    }
}
