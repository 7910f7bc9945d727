//! What a setup's names stand for: the signal, the templates and the simulation.

use std::sync::Arc;

use darkdress_effects::parameters::{B_MAX, RHO6, SPIN};
use darkdress_effects::{Declaration, Effect, Role, Sum, Values};
use darkdress_halo::{Force, Mode, Moment, Orbit, Profile, Simulation};
use darkdress_inference::{Environment, Feedback, Hypothesis, Model, Signal};
use darkdress_runs::Error;
use darkdress_system::Binary;
use darkdress_units::{Density, Frequency, Power};
use darkdress_waveform::BreakRelation;

use super::halo::HaloPhysics;
use super::model::{ModelName, TABULATED};
use super::numbers::Number;
use super::setup::Setup;

impl Setup {
    /// The model of the signal's dark matter. [`environment`](Self::environment) has any other effects too.
    pub fn model(&self) -> Result<Model, Error> {
        let (name, physics) = (self.given.signal_model(), self.given.signal_physics());
        if !physics.simulates(name) && !self.is_power_law() {
            let shape = if self.inputs.table.is_some() { "profile" } else { "plateau" };
            let cause = format!("the {name} model takes only a power law; use the feedback model");
            return Err(Error::input(&[shape, "model"], cause));
        }
        Ok(match (self.halo(name, physics), self.inputs.table.clone()) {
            (Model::Feedback(feedback), Some(table)) => {
                Model::Feedback(feedback.profile(move |_| Ok(table.profile.clone())))
            }
            (model, _) => model,
        })
    }

    /// The model of the templates' dark matter. [`templates`](Self::templates) has their gravity and effects too.
    ///
    /// Simulated templates share the signal's plateau, but not its table.
    pub fn template_model(&self) -> Model {
        self.halo(self.given.template_name(), self.given.template_physics())
    }

    /// All that surrounds the signal's binary.
    pub fn environment(&self) -> Result<Environment, Error> {
        self.with_effects(self.model()?, self.given.signal_model())
    }

    /// The templates, under their default priors.
    pub fn templates(&self) -> Result<Hypothesis, Error> {
        self.hypothesis(self.given.template_name())
    }

    /// Templates of any model, under the templates' gravity.
    pub fn hypothesis(&self, model: ModelName) -> Result<Hypothesis, Error> {
        self.hypothesis_with(model, self.given.template_physics())
    }

    pub(crate) fn hypothesis_with(
        &self,
        model: ModelName,
        physics: HaloPhysics,
    ) -> Result<Hypothesis, Error> {
        let environment = self.with_effects(self.halo(model, physics), model)?;
        Ok(Hypothesis::new(environment).relativistic(self.given.has_relativistic_templates()))
    }

    /// The values that the signal is made from. Without dark matter, ρ₆ is zero.
    pub fn values(&self) -> Values {
        let mut values = Values::new().with_spike(self.spike());
        if self.given.signal_model().halo() == ModelName::Vacuum {
            values = values.with(RHO6.name, 0.0);
        }
        let reach = Some(self.given.signal_physics().fraction(self.binary()))
            .filter(|&reach| self.given.signal_model().has_halo_physics() && B_MAX.allows(reach));
        values = reach.into_iter().fold(values, |values, reach| values.with(B_MAX.name, reach));
        values.iter().chain(self.effect_values.iter()).collect::<Values>().with_binary(self.binary())
    }

    /// The value at which a parameter of the templates is held, unless it is told another: the signal's.
    ///
    /// If the signal lacks it, it is the value of its flag, or else zero for an amplitude or a spin.
    pub fn held_value(&self, parameter: &Declaration) -> Option<f64> {
        if parameter.name == B_MAX.name {
            return Some(self.given.template_physics().fraction(self.binary()));
        }
        let of_effect = self.given.effects.0.get(parameter.name).copied();
        // An angle or a time that was left out has its default.
        let flag = || self.given.clone().with_response_completed().get(Number::named(parameter.name)?);
        let given = || of_effect.or_else(flag);
        let can_vanish = parameter.role == Role::Amplitude || parameter.name == SPIN.name;
        self.values().get(parameter.name).or_else(given).or(can_vanish.then_some(0.0))
    }

    /// The signal's value of a parameter, if that leaves a mark on it. An effect that it lacks has no amplitude.
    pub(crate) fn truth(&self, parameter: &Declaration) -> Option<f64> {
        let (values, model) = (self.values(), self.given.signal_model());
        let acts = |term: &[Declaration]| {
            term.iter().all(|own| own.role != Role::Amplitude || values.get(own.name) != Some(0.0))
        };
        let mut acting = model.parameters_by_term().filter(|term| acts(term));
        let value = values.get(parameter.name);
        match (parameter.name, parameter.role) {
            _ if self.given.data.is_some() => None,
            ("gamma" | "rho6", _) if self.given_spike().is_none() => None,
            ("log10_q", _) => value.filter(|_| self.given.is_relativistic() || acting.next().is_some()),
            ("b_max", _) => value.filter(|_| values.get(RHO6.name) != Some(0.0)),
            (_, Role::Binary) => value,
            (_, Role::Amplitude) => value.or(Some(0.0)),
            _ => value.filter(|_| acting.any(|term| term.contains(parameter))),
        }
    }

    /// The signal over the observation.
    pub fn signal(&self) -> Result<Signal, Error> {
        let environment = self.environment()?;
        self.check_observed_orbit()?;
        Signal::in_environment(&environment, self.binary(), &self.values(), self.distance(), self.window())
            .map_err(|error| self.given.explain(error))
    }

    pub(crate) fn relation(&self) -> BreakRelation {
        self.inputs.calibration.as_ref().map_or(BreakRelation::PAPER, |saved| saved.relation)
    }

    pub(crate) fn profile(&self) -> Result<Profile, Error> {
        Ok(match (&self.inputs.table, self.plateau()) {
            (Some(table), _) => table.profile.clone(),
            (None, Some(plateau)) => Profile::with_plateau(self.spike(), plateau)?,
            (None, None) => self.spike().into(),
        })
    }

    /// A simulation of the halo, in which the signal's other effects act as a force.
    pub(crate) fn simulation(&self) -> Result<Simulation, Error> {
        let HaloPhysics { accretion, reach, friction } = self.given.signal_physics();
        let mode = match self.given.signal_model().halo() {
            ModelName::Vacuum => Mode::Vacuum,
            ModelName::Static => Mode::Static,
            _ => Mode::Feedback,
        };
        let simulation = Simulation::new(self.binary(), self.profile()?)
            .mode(mode)
            .tolerance(self.inputs.accuracy)
            .accretion(accretion && mode != Mode::Vacuum)
            .reach(reach)
            .friction(friction);
        Ok(self.other_effects()?.into_iter().fold(simulation, Simulation::force))
    }

    /// The signal's effects besides its dark matter, if it has any.
    pub(crate) fn other_effects(&self) -> Result<Option<OtherEffects>, Error> {
        let sum = self.effects(self.given.signal_model())?.into_iter().try_fold(Sum::new(), Sum::plus)?;
        let values = self.values().ordered(sum.parameters())?;
        Ok((!sum.terms().is_empty()).then_some(OtherEffects { sum, values }))
    }

    fn effects(&self, model: ModelName) -> Result<Vec<Arc<dyn Effect>>, Error> {
        let effects = model.effects().map(|effect| match (effect.name(), &self.inputs.effect_table) {
            (TABULATED, Some(table)) => Ok(Arc::clone(table) as Arc<dyn Effect>),
            (TABULATED, None) => {
                Err(Error::input(&["effect_table"], "the tabulated model needs a table of frequency and ε"))
            }
            _ => Ok(Arc::clone(effect)),
        });
        effects.collect()
    }

    fn with_effects(&self, halo: Model, model: ModelName) -> Result<Environment, Error> {
        Ok(self.effects(model)?.into_iter().try_fold(Environment::from(halo), Environment::plus)?)
    }

    fn plateau(&self) -> Option<Density> {
        self.given.plateau.map(|plateau| Density::solar_per_pc3(plateau / self.stretch.powi(2)))
    }

    /// Whether the signal's companion accretes.
    pub(crate) fn accretes(&self) -> bool {
        self.given.accretion && self.given.signal_model().has_halo_physics()
    }

    fn halo(&self, name: ModelName, physics: HaloPhysics) -> Model {
        match name.halo() {
            halo if physics.simulates(name) => {
                let feedback = Feedback::default()
                    .tolerance(self.inputs.accuracy)
                    .undisturbed(halo == ModelName::Static)
                    .accretion(physics.accretion)
                    .reach(physics.reach)
                    .friction(physics.friction);
                Model::Feedback(match self.plateau() {
                    Some(plateau) => feedback.profile(move |spike| Profile::with_plateau(spike, plateau)),
                    None => feedback,
                })
            }
            ModelName::Static => Model::Static,
            ModelName::Dynamic => Model::Dynamic(self.relation()),
            _ => Model::Vacuum,
        }
    }
}

/// Effects with their values.
#[derive(Debug)]
pub(crate) struct OtherEffects {
    sum: Sum,
    values: Vec<f64>,
}

impl OtherEffects {
    /// The ways in which they are used outside their valid range between two frequencies.
    pub(crate) fn warnings(&self, binary: Binary, band: (Frequency, Frequency)) -> Vec<String> {
        self.sum.warnings(binary, &self.values, band)
    }
}

impl Force for OtherEffects {
    fn power(&self, &Orbit { binary, radius, .. }: &Orbit) -> Power {
        binary.gravitational_wave_power(radius)
            * self.sum.friction_ratio(binary, &self.values, binary.frequency_at(radius))
    }

    fn breaks(&self, _: Binary) -> Vec<Moment> {
        self.sum.breakpoints().into_iter().map(Moment::Frequency).collect()
    }
}
