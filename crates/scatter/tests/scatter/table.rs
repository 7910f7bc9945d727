//! The runs in `data/`, against an independent implementation.

use std::path::Path;

use darkdress_scatter::{Halo, Quantity, Tally};

use crate::spike;

fn saved(name: &str) -> Tally {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("data").join(name);
    std::fs::read_to_string(path).unwrap().parse().unwrap()
}

#[test]
fn the_direct_runs_meet_the_reference() {
    let runs = [saved("q1e-2.txt"), saved("q1.4e-3.txt")];
    for row in include_str!("../data/three-body.csv").lines().skip(1) {
        let numbers: Vec<f64> = row.split(',').map(|word| word.parse().unwrap()).collect();
        let [q, gamma, anisotropy, rotation, radius, expected, error] = numbers[..] else { panic!("{row}") };
        let tally = runs.iter().find(|tally| tally.settings().mass_ratio == q).unwrap();
        let halo = Halo::spike(gamma, anisotropy).unwrap().rotating(rotation).unwrap();
        let found = tally.measure(Quantity::Yield, &halo, radius, 0.25).unwrap();
        println!("{row}: {:.4} ± {:.4}", found.value, found.error);
        assert!((found.value - expected).abs() < 3.0 * error + 0.08 * expected, "{row}: {found:?}");
    }
}

#[test]
fn every_saved_run_opens_and_conserves_energy() {
    let mut checked = 0;
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("data").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if !name.ends_with(".txt") {
            continue;
        }
        let tally = saved(&name);
        assert!(tally.lost() * 1000 <= tally.particles(), "{name}: {} were lost", tally.lost());
        let measure =
            |quantity| tally.measure(quantity, &spike(), 100.0, 0.25).map(|estimate| estimate.value);
        // A run that has only begun lacks some shells.
        let (Ok(work), Ok(energy)) = (measure(Quantity::Yield), measure(Quantity::EnergyYield)) else {
            continue;
        };
        // The companion's tide does work of order q as it closes in, with no torque.
        let allowed = 0.01 * work + 0.5 * tally.settings().simulated_mass_ratio;
        println!("{name}: {:.5}", energy - work);
        assert!((energy - work).abs() < allowed, "{name}: {energy} is not {work}");
        checked += 1;
    }
    assert!(checked >= 5, "only {checked} runs cover R = 100");
}
