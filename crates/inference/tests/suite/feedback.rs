//! Simulated signals and templates.

use darkdress_halo::Profile;
use darkdress_inference::{Feedback, Inference, Model, Parameter, Priors, Window};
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
