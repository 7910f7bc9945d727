//! Simulated signals and templates.

use darkdress_effects::Prior;
use darkdress_halo::{Friction, Profile, Reach};
use darkdress_inference::{
    Feedback, Hypothesis, Inference, Model, Parameter, Priors, Status, Warning, Window,
};
use darkdress_units::{Density, Time};

use crate::common::*;

fn simulated() -> Model {
    Model::Feedback(Feedback::default())
}

#[test]
fn meets_the_reference_table() {
    let table = rows(include_str!("../data/feedback-posterior.csv"));
    assert_eq!(table.len(), 8);
    let likelihood = observed(&simulated(), ASTRO);
    for (rows, model) in table.chunks(4).zip([simulated(), Model::default()]) {
        let posterior = Inference::new(&likelihood, model).posterior().unwrap();
        assert_eq!(posterior.warnings(), []);
        assert_eq!(posterior.table_error().is_some_and(|error| error < 0.05), rows[0][5] == "feedback");
        rows.iter().for_each(|row| assert_quantiles(&posterior, row, 0.08));
    }
}

/// Below a b_max of about 20 q the depletion oscillates, and no table follows it.
#[test]
#[ignore = "builds two large tables"]
fn a_table_that_stays_wrong_has_not_converged() {
    let model = Model::Feedback(Feedback::default().reach(Reach::Fraction(0.1)));
    let hypothesis = Hypothesis::new(model.clone()).prior("b_max", Prior::Uniform(0.005, 0.05)).unwrap();
    let likelihood = observed(&model, ASTRO);
    let posterior = Inference::of(&likelihood, hypothesis).effective_samples(100).posterior().unwrap();
    assert!(posterior.status() == Status::Stuck && posterior.table_error().unwrap() > 1.0);
    assert!(posterior.warnings().iter().any(|warning| matches!(warning, Warning::WrongTable(_))));
}

#[test]
fn only_a_simulated_template_matches_at_the_true_parameters() {
    let likelihood = observed(&simulated(), ASTRO);
    let (binary, spike) = likelihood.signal().truth().unwrap().system().unwrap();
    let score = |model: Model| {
        let template = model.inspiral(binary, spike, likelihood.signal().band()).unwrap();
        likelihood.log_likelihood(&*template).unwrap()
    };
    assert!((score(simulated()) - 0.5 * likelihood.snr().powi(2)).abs() < 1e-4);
    assert!((score(Model::default()) - 1.9).abs() < 0.1);
}

#[test]
fn a_tighter_solver_moves_no_quantile_beyond_the_sampling_noise() {
    let posterior = |model: Model| Inference::new(&observed(&model, ASTRO), model).posterior().unwrap();
    let (usual, tight) =
        (posterior(simulated()), posterior(Model::Feedback(Feedback::default().tolerance(1e-4))));
    for parameter in Parameter::DRESS {
        for probability in [0.025_f64, 0.5, 0.975] {
            // Four standard deviations of the difference in rank between two runs.
            let noise = 4.0 * (2.0 * probability * (1.0 - probability) / 5000.0).sqrt();
            let [low, high] =
                [-noise, noise].map(|shift| usual.quantile(parameter, probability + shift).unwrap());
            assert!((low..high).contains(&tight.quantile(parameter, probability).unwrap()), "{parameter}");
        }
    }
}

#[test]
fn works_beyond_the_limits_of_the_fit_and_with_another_profile() {
    let plateau = Density::solar_per_pc3(1e21);
    let model =
        Model::Feedback(Feedback::default().profile(move |spike| Profile::with_plateau(spike, plateau)));
    let window = Window::new(Time::years(10.0), Time::years(0.1)).unwrap();
    let likelihood = at_snr(&model, [3e3, 20.0, 1e16, 2.1], window, 30.0);
    let priors = Priors::default().uniform(Parameter::Slope, 2.0, 2.2).unwrap();
    let priors = priors.uniform(Parameter::LogMassRatio, -2.4, -2.0).unwrap();
    let posterior =
        Inference::new(&likelihood, model).priors(priors).effective_samples(500).posterior().unwrap();
    assert!(posterior.table_error().unwrap() < 0.05, "{:?}", posterior.warnings());
    assert!(posterior.log_likelihoods().iter().any(|&value| value > 0.5 * 30.0 * 30.0 - 0.5));
}

#[test]
fn templates_that_leave_out_accretion_put_the_density_too_high() {
    let accreting = Model::Feedback(Feedback::default().accretion(true).friction(Friction::Kicks));
    let likelihood = observed(&accreting, ASTRO);
    let density = |model: Model| {
        // With the slope and the masses' ratio known, only the density can take up the difference.
        let hypothesis = Hypothesis::new(model).prior("gamma", Prior::Fixed(ASTRO[3])).unwrap();
        let hypothesis = hypothesis.prior("log10_q", Prior::Fixed(1.4e-3_f64.log10())).unwrap();
        let posterior = Inference::of(&likelihood, hypothesis).effective_samples(200).posterior().unwrap();
        assert!(posterior.table_error().unwrap() < 0.05);
        posterior.column_quantile("rho6", 0.5).unwrap() / ASTRO[2]
    };
    assert!((density(accreting) - 1.0).abs() < 1e-3);
    // Accretion alone adds 8% to the dephasing.
    let biased = density(simulated());
    assert!(biased > 1.08, "{biased}");
}

#[test]
fn sampling_the_reach_widens_the_density() {
    let model = Model::Feedback(Feedback::default().reach(Reach::Fraction(0.15)).friction(Friction::Kicks));
    let likelihood = observed(&model, ASTRO);
    let width = |hypothesis: Hypothesis| {
        let hypothesis = hypothesis.prior("log10_q", Prior::Uniform(-2.9, -2.8)).unwrap();
        let posterior = Inference::of(&likelihood, hypothesis).effective_samples(500).posterior().unwrap();
        assert!(posterior.table_error().unwrap() < 0.05, "{:?}", posterior.table_error());
        let [low, high] = [0.025, 0.975].map(|p| posterior.column_quantile("rho6", p).unwrap());
        assert!((low..high).contains(&ASTRO[2]));
        (high - low, posterior.column("b_max").is_some())
    };
    let (held, free) =
        (Hypothesis::new(model.clone()), Hypothesis::new(model).prior("b_max", Prior::Uniform(0.06, 0.35)));
    let (held, free) = (width(held), width(free.unwrap()));
    assert!(!held.1 && free.1 && free.0 > 2.0 * held.0, "{held:?} and {free:?}");
}
