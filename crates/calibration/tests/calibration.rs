//! The fits against an independent implementation, exact relations and degenerate grids.

use std::ops::ControlFlow;

use darkdress_calibration::{
    Campaign, Coefficient, Error, Exclusion, Grid, Predictor, Set, System, fit_break_frequency, fit_relation,
};
use darkdress_halo::{Profile, Simulation};
use darkdress_system::{Binary, Spike};
use darkdress_units::{Density, Frequency, Mass, Time};
use darkdress_waveform::BreakRelation;

fn system(m1: f64, m2: f64, rho6: f64, slope: f64) -> System {
    let binary = Binary::new(Mass::solar(m1), Mass::solar(m2)).unwrap();
    System::new(Set::Calibration, binary, Spike::from_rho6(Density::solar_per_pc3(rho6), slope).unwrap())
}

fn benchmark() -> System {
    system(1e3, 1.4, 5.448e15, 7.0 / 3.0)
}

#[test]
fn break_frequencies_meet_the_reference() {
    let rows: Vec<_> = include_str!("data/feedback.csv").lines().skip(1).step_by(5).collect();
    assert_eq!(rows.len(), 5);
    for row in rows {
        let values: Vec<f64> = row.split(',').map(|value| value.parse().unwrap()).collect();
        let System { binary, spike, .. } = system(values[0], values[1], values[2], values[3]);
        let run = Simulation::new(binary, spike).run().unwrap();
        let fit = fit_break_frequency(&run).unwrap();
        assert!((fit.break_frequency.in_hertz() / values[5] - 1.0).abs() < 5e-4, "{fit:?} for {row}");
        assert!(fit.residual > 0.0 && fit.residual < 0.01 * run.first().dephasing);
    }
}

#[test]
fn the_papers_calibration_is_recovered() {
    let calibration = Campaign::paper(1).unwrap().run().unwrap();
    assert_eq!((calibration.outcomes().len(), calibration.left_out().count()), (94, 0));
    assert!(calibration.outcomes().iter().all(|outcome| outcome.warnings.is_empty()));
    let relation = calibration.relation();
    assert!((relation.alpha1() - 1.44).abs() < 0.01 && (relation.alpha2() - 0.455).abs() < 0.01);
    assert!(calibration.held().is_empty());
    let error = |predictor, set| calibration.mean_error(predictor, set).unwrap();
    assert!((0.015..0.025).contains(&error(Predictor::Refit, Set::Calibration)));
    assert!(error(Predictor::Refit, Set::Validation) < 0.03);
    assert!(error(Predictor::Paper, Set::Calibration) > error(Predictor::Refit, Set::Calibration));
    assert!((0.05..0.08).contains(&error(Predictor::Analytic, Set::Calibration)));
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let grid = Grid::default().slopes([2.3]).rho6([Density::solar_per_pc3(1e15)]);
    let campaign = Campaign::new(grid.systems().unwrap());
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| campaign.run().unwrap())
    });
    assert_eq!(one, three);
    assert_eq!(one.mean_error(Predictor::Refit, Set::Validation), None);
}

#[test]
fn validation_systems_are_seeded_and_in_range() {
    let systems = System::validation(200, 7).unwrap();
    assert_eq!(systems[..13], System::validation(13, 7).unwrap());
    assert_ne!(systems[..13], System::validation(13, 8).unwrap());
    for System { set, binary, spike, .. } in systems {
        assert!(set == Set::Validation && binary.mass_ratio() < 10_f64.powf(-2.5));
        assert!((1e3..1e5).contains(&binary.primary().in_solar()));
        assert!((1.0..100.0).contains(&binary.companion().in_solar()));
        assert!((1e13..1e17).contains(&spike.rho6().in_solar_per_pc3()));
        assert!((2.25..2.5).contains(&spike.slope()));
    }
}

/// Fits exact values of a relation, and checks which coefficients are held and that the rest fit.
#[track_caller]
fn assert_fits(systems: Vec<System>, zeta: f64, held: &[Coefficient]) {
    let paper = BreakRelation::PAPER;
    let unless = |name, paper: f64, other: f64| if held.contains(&name) { paper } else { other };
    let alpha1 = unless(Coefficient::Alpha1, paper.alpha1(), 1.2);
    let alpha2 = unless(Coefficient::Alpha2, paper.alpha2(), 0.7);
    let zeta = unless(Coefficient::Zeta, paper.zeta(), zeta);
    let truth = BreakRelation::new(Frequency::hertz(0.5), alpha1, alpha2, zeta, paper.gamma_r()).unwrap();
    let point =
        |system: System| (system, truth.break_frequency(system.binary, system.spike.slope()).unwrap());
    let fit = fit_relation(&Vec::from_iter(systems.into_iter().map(point))).unwrap();
    assert_eq!(fit.held, held);
    let values = |r: BreakRelation| [r.beta().in_hertz(), r.alpha1(), r.alpha2(), r.zeta(), r.gamma_r()];
    for (value, expected) in values(fit.relation).into_iter().zip(values(truth)) {
        assert!((value - expected).abs() < 1e-7, "{:?} is not {truth:?}", fit.relation);
    }
}

#[test]
fn exact_relations_are_recovered_and_degenerate_grids_hold_coefficients() {
    use Coefficient::{Alpha1, Alpha2, Zeta};
    let grid = Grid::default;
    for zeta in [-1.5, 0.0, 2.0] {
        assert_fits(grid().systems().unwrap(), zeta, &[]);
    }
    assert_fits(grid().slopes([0.8, 1.2, 2.9]).systems().unwrap(), 0.9, &[]);
    assert_fits(grid().primaries([Mass::solar(2e3)]).systems().unwrap(), -0.3, &[Alpha1]);
    assert_fits(grid().companions([Mass::solar(2.0)]).systems().unwrap(), -0.3, &[Alpha2]);
    assert_fits(grid().slopes([2.3333, 7.0 / 3.0]).systems().unwrap(), -0.3, &[Zeta]);
    assert_fits(vec![benchmark()], -0.3, &[Alpha1, Alpha2, Zeta]);
    let one_ratio = [1.0, 2.0, 5.0].map(|m2| system(1e3 * m2, m2, 1e15, 2.3));
    assert_fits(one_ratio.into(), -0.3, &[Alpha2, Zeta]);
}

#[test]
fn systems_without_a_break_frequency_are_listed_and_left_out() {
    let others = [system(3e4, 1.0, 1e15, 2.3), system(1e6, 1.0, 1e15, 2.3), system(1e3, 1.4, 0.0, 2.3)];
    let dense = system(1e3, 1.4, 1e20, 2.3);
    let calibration = Campaign::new([benchmark(), dense].into_iter().chain(others)).run().unwrap();
    let reasons: Vec<_> = calibration.left_out().map(|(_, reason)| reason).collect();
    use Exclusion::{BelowBand, Breakdown, NoDephasing};
    assert!(
        matches!(reasons[..], [Breakdown, BelowBand { .. }, BelowBand { .. }, NoDephasing]),
        "{reasons:?}"
    );
    assert!(calibration.mean_error(Predictor::Refit, Set::Calibration) < Some(1e-12));
    assert_eq!(Campaign::new(others).run(), Err(Error::NothingToFit));

    let System { binary, spike, .. } = benchmark();
    let run = Simulation::new(binary, Profile::from_function(move |r| spike.density(r))).run().unwrap();
    assert_eq!(fit_break_frequency(&run), Err(Exclusion::NotPowerLaw));
}

#[test]
fn the_observation_time_sets_the_band() {
    let outcome = |years: f64| {
        let campaign = Campaign::new([benchmark()]).observation_time(Time::years(years));
        campaign.run().unwrap().outcomes()[0].clone()
    };
    let (short, long) = (outcome(0.5), outcome(5.0));
    assert!((short.start_frequency / long.start_frequency / 10_f64.powf(0.375) - 1.0).abs() < 1e-3);
    assert_ne!(short.fit, long.fit);
}

#[test]
fn bad_input_is_refused() {
    assert_eq!(Grid::default().slopes([]).systems(), Err(Error::EmptyAxis("slope")));
    assert!(matches!(Grid::default().slopes([3.5]).systems(), Err(Error::System(_))));
    assert!(matches!(Grid::default().slopes(vec![2.0; 40_000]).systems(), Err(Error::TooManySystems(_))));
    assert!(matches!(System::validation(usize::MAX, 0), Err(Error::TooManySystems(_))));
    assert!(matches!(fit_relation(&[(benchmark(), Frequency::ZERO)]), Err(Error::BreakFrequency(_))));
    assert_eq!(Campaign::new([]).run(), Err(Error::NothingToFit));

    let campaign = Campaign::new([benchmark()]);
    assert_eq!(campaign.run_with(|_| ControlFlow::Break(())), Err(Error::Cancelled));
    assert!(matches!(campaign.observation_time(Time::years(-1.0)).run(), Err(Error::ObservationTime(_))));
    let error = Campaign::new([benchmark(), system(1e3, 200.0, 1e15, 2.3)]).run().unwrap_err();
    assert!(error.to_string().starts_with("cannot simulate m₁ = 1000 M☉, m₂ = 200 M☉"), "{error}");
}
