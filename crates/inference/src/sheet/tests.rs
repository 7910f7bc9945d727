//! The map by itself: that it covers the prior, and that it lingers on the posterior.

use std::ops::ControlFlow;
use std::sync::Arc;

use darkdress_detector::Detector;
use darkdress_system::{Binary, Gravity, Spike};
use darkdress_units::{Density, Length, Mass};

use darkdress_effects::Prior;

use super::*;
use crate::space::Space;
use crate::templates::Effects;
use crate::{Hypothesis, Likelihood, Model, Signal, Window};

fn sheet(hypothesis: &Hypothesis, megaparsecs: f64) -> Sheet {
    let binary = Binary::new(Mass::solar(1e3), Mass::solar(1.4))
        .unwrap()
        .with_gravity(Gravity::relativistic(0.5).unwrap());
    let spike = Spike::from_rho6(Density::solar_per_pc3(5e15), 2.3).unwrap();
    let signal =
        Signal::new(&Model::default(), binary, spike, Length::megaparsecs(megaparsecs), Window::default());
    let likelihood = Likelihood::new(signal.unwrap(), Detector::Lisa).unwrap();
    let problem = Problem {
        space: Space::new(hypothesis, likelihood.signal().values(), Interval::new(19.3, 19.5)).unwrap(),
        templates: Arc::new(Effects::of(hypothesis.environment())),
        likelihood: likelihood.fast(),
    };
    Sheet::new(&problem, &mut |_| ControlFlow::Continue(())).unwrap()
}

fn locate(sheet: &Sheet, unit: [f64; 5]) -> (Point, f64) {
    sheet.modes.first().locate(&unit, Tails::Cauchy, 1.0)
}

fn spinning() -> Hypothesis {
    Hypothesis::new(Model::default()).relativistic(true)
}

/// An evenly spread point of the cube.
fn unit(k: u32) -> [f64; 5] {
    [2.0, 3.0, 5.0, 7.0, 11.0_f64].map(|prime| (f64::from(k) * prime.sqrt()).fract())
}

#[test]
fn the_weight_is_the_jacobian_and_each_step_spans_its_prior() {
    let sheet = sheet(&spinning().prior("rho6", Prior::LogUniform(1e12, 1e18)).unwrap(), 76.0);
    let space = &sheet.problem().space;
    for middle in (1..6).map(unit) {
        let mut jacobian = 1.0;
        for (level, &index) in space.order.iter().enumerate() {
            let at = |place: f64| {
                locate(&sheet, std::array::from_fn(|k| if k == level { place } else { middle[k] })).0
            };
            let (range, here, there) =
                (space.range(index), at(middle[level] - 1e-4), at(middle[level] + 1e-4));
            assert!(
                range.part(at(0.0)[index]).abs() < 1e-6 && (range.part(at(1.0)[index]) - 1.0).abs() < 1e-6
            );
            assert!(space.order[..level].iter().all(|&earlier| here[earlier] == there[earlier]));
            jacobian *= (there[index] - here[index]) / 2e-4 * space.priors[index].density(here[index]);
        }
        assert!((jacobian.ln() - locate(&sheet, middle).1).abs() < 1e-3);
    }
}

#[test]
fn much_of_the_cube_lies_on_the_posterior_however_loud_the_signal() {
    for megaparsecs in [76.0, 5.0] {
        let sheet = sheet(&spinning(), megaparsecs);
        let least = sheet.problem().likelihood.ceiling() - 10.0;
        let near =
            (1..=400).filter(|&k| sheet.problem().log_likelihood(&locate(&sheet, unit(k)).0, least) > least);
        let count = near.count();
        assert!(count > 8, "{count} at {megaparsecs} Mpc");
    }
}
