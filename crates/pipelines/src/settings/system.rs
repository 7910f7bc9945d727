//! The settings that describe a source and its observation.

use std::path::PathBuf;

use darkdress_detector::Detector;
use darkdress_effects::parameters::{B_MAX, CHIRP_MASS, GAMMA, LOG10_Q, RHO6, SPIN};
use darkdress_effects::{Declaration, Role};
use darkdress_halo::{Reach, Simulation};
use darkdress_runs::{Error, exclusive};
use serde::{Deserialize, Serialize};

use super::data::ExtrinsicName;
#[cfg(feature = "cli")]
use super::flags::{ModelParser, describe};
use super::halo::{FrictionName, HaloPhysics, ReachName};
use super::model::{EFFECTS, GravityName, ModelName};
use super::numbers::{EffectValues, Number};
use super::preset::{DEFAULT_YEARS, Preset};
use super::response::{GenerationName, ResponseName};

/// A source and its observation, as plain data. Each field is the flag of the same name.
///
/// Whatever is left unset takes the preset's value or the default. [`Setup::new`](crate::Setup::new)
/// checks it all. The effects' own parameters, such as `disc_density`, are set with [`set`](Self::set).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "System", mut_args(describe)))]
// The effects' values take all other keys, and refuse those that are unknown.
#[serde(default)]
#[non_exhaustive]
pub struct SystemSettings {
    /// The benchmark that supplies the values that are not given (default: astro).
    #[cfg_attr(feature = "cli", arg(long))]
    pub preset: Option<Preset>,
    /// The primary's mass, in M☉.
    #[cfg_attr(feature = "cli", arg(long))]
    pub m1: Option<f64>,
    /// The companion's mass, in M☉.
    #[cfg_attr(feature = "cli", arg(long))]
    pub m2: Option<f64>,
    /// The primary's spin, from −0.99 to 0.99. It makes relativistic gravity the default.
    #[cfg_attr(feature = "cli", arg(long))]
    pub spin: Option<f64>,
    /// The spike's density at 1e-6 pc, in M☉/pc³.
    #[cfg_attr(feature = "cli", arg(long))]
    pub rho6: Option<f64>,
    /// The density at the spike's outer radius, in M☉/pc³, in place of ρ₆.
    #[cfg_attr(feature = "cli", arg(long))]
    pub rho_sp: Option<f64>,
    /// The spike's slope γ, above 0.5 and below 3, such as 2.4 or 7/3.
    #[cfg_attr(feature = "cli", arg(long))]
    pub gamma: Option<f64>,
    /// The host halo's inner slope α, in place of γ = (9 − 2α)/(4 − α).
    #[cfg_attr(feature = "cli", arg(long))]
    pub host_slope: Option<f64>,
    /// The density at which annihilation flattens the spike, in M☉/pc³.
    #[cfg_attr(feature = "cli", arg(long))]
    pub plateau: Option<f64>,
    /// A table of radius and density, in pc and M☉/pc³ unless it states units, in place of the power law.
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    pub profile: Option<PathBuf>,
    /// The luminosity distance, in Mpc.
    #[cfg_attr(feature = "cli", arg(long))]
    pub distance: Option<f64>,
    /// The redshift, in place of the distance or in agreement with it.
    #[cfg_attr(feature = "cli", arg(long))]
    pub redshift: Option<f64>,
    /// Takes the masses and the halo as given in the source's frame. Results stay in the detector's.
    #[cfg_attr(feature = "cli", arg(long))]
    pub source_frame: bool,

    /// The signal's model, or a sum such as feedback+disc (default: dynamic, or feedback with a plateau, a
    /// profile, accretion, or another b_max or friction than the paper's).
    #[cfg_attr(feature = "cli", arg(long, value_parser = ModelParser, help_heading = "Model"))]
    pub model: Option<ModelName>,
    /// The model that is fitted to the signal (default: the signal's).
    #[cfg_attr(feature = "cli", arg(long, value_name = "MODEL", value_parser = ModelParser, help_heading = "Model"))]
    pub template_model: Option<ModelName>,
    /// The hypotheses that `compare` weighs against the templates. Vacuum is always among them.
    #[cfg_attr(feature = "cli", arg(long, value_name = "A,B,…", value_delimiter = ',', value_parser = ModelParser, help_heading = "Model"))]
    pub against: Vec<ModelName>,
    /// The signal's gravity (default: newtonian, or relativistic with a spin).
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Model"))]
    pub gravity: Option<GravityName>,
    /// The templates' gravity (default: the signal's).
    #[cfg_attr(feature = "cli", arg(long, value_name = "GRAVITY", help_heading = "Model"))]
    pub template_gravity: Option<GravityName>,
    /// A file from `calibrate`, whose relation for f_b replaces the paper's.
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Model"))]
    pub calibration: Option<PathBuf>,
    /// The relative error allowed in a simulation, from 1e-7 to 0.1 (default: 0.001).
    #[cfg_attr(feature = "cli", arg(long, value_name = "ERROR", help_heading = "Model"))]
    pub accuracy: Option<f64>,

    /// Lets the companion, a black hole, capture dark matter. m₂ is then its mass at coalescence.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Halo"))]
    pub accretion: bool,
    /// The largest impact parameter: paper (the default), hill, or a fraction of the separation up to 0.35.
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "REACH", allow_negative_numbers = true, help_heading = "Halo")
    )]
    pub b_max: Option<ReachName>,
    /// The law of dynamical friction (default: local).
    #[cfg_attr(feature = "cli", arg(long, value_name = "LAW", help_heading = "Halo"))]
    pub friction: Option<FrictionName>,
    /// Whether the templates accrete: true, which the bare flag means, or false (default: as the signal).
    #[cfg_attr(feature = "cli", arg(
        long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true", help_heading = "Halo",
        value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true
    ))]
    pub template_accretion: Option<bool>,
    /// The templates' largest impact parameter (default: the signal's). --prior b_max=LOW:HIGH samples it.
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "REACH", allow_negative_numbers = true, help_heading = "Halo")
    )]
    pub template_b_max: Option<ReachName>,
    /// The templates' law of friction (default: the signal's).
    #[cfg_attr(feature = "cli", arg(long, value_name = "LAW", help_heading = "Halo"))]
    pub template_friction: Option<FrictionName>,

    /// For the tabulated model, a table of frequency in Hz and of the power lost over that of the waves.
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Effects"))]
    pub effect_table: Option<PathBuf>,
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub(crate) effects: EffectValues,

    /// The length of the observation, in years (default: 5).
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Observation"))]
    pub years: Option<f64>,
    /// How long before merger the observation ends, in years (default: 0).
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Observation"))]
    pub ends_before_merger: Option<f64>,
    /// The time of coalescence, in s (default: 0).
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Observation"))]
    pub coalescence_time: Option<f64>,
    /// The wave's phase at coalescence, in rad (default: 0).
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Observation"))]
    pub coalescence_phase: Option<f64>,
    /// The noise curve: lisa (the default), lisa-instrument, lisa-paper, taiji or tianqin.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", help_heading = "Observation"))]
    pub detector: Option<String>,
    /// Takes lisa's galactic foreground as it is after a mission of 0.5, 1, 2 or 4 years (default: 4).
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Observation"))]
    pub mission_years: Option<f64>,
    /// A table of frequency in Hz and sky-averaged sensitivity (not a TDI spectrum), in place of a detector.
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Observation"))]
    pub noise_file: Option<PathBuf>,
    /// What the noise file holds: asd, psd or hc.
    #[cfg_attr(feature = "cli", arg(long, value_name = "KIND", help_heading = "Observation"))]
    pub noise_kind: Option<String>,
    /// The noise file's column of values, counted from 1 (default: 2).
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Observation"))]
    pub noise_column: Option<usize>,

    /// Adds the realisation of the detector's noise that has this seed.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Noise and data"))]
    pub noise_seed: Option<u64>,
    /// A time or a frequency series, as .npy, .npz or a table, in place of the signal. The system is then the candidate.
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Noise and data"))]
    pub data: Option<PathBuf>,
    /// How distance, phase and time are removed (default: marginalise for a sampler with noise, data or tdi).
    #[cfg_attr(feature = "cli", arg(long, value_name = "WAY", help_heading = "Noise and data"))]
    pub extrinsic: Option<ExtrinsicName>,

    /// The sky-averaged curve (the default), or LISA's channels. The other flags here need tdi.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Response"))]
    pub response: Option<ResponseName>,
    /// The generation of time-delay interferometry (default: second).
    #[cfg_attr(feature = "cli", arg(long, value_name = "GENERATION", help_heading = "Response"))]
    pub tdi_generation: Option<GenerationName>,
    /// The source's ecliptic longitude λ, in rad.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Response"))]
    pub longitude: Option<f64>,
    /// Its ecliptic latitude β, in rad.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Response"))]
    pub latitude: Option<f64>,
    /// The angle ι between the orbit's axis and the line of sight, in rad.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Response"))]
    pub inclination: Option<f64>,
    /// The polarisation angle ψ, in rad.
    #[cfg_attr(feature = "cli", arg(long, alias = "polarization", help_heading = "Response"))]
    pub polarisation: Option<f64>,
    /// The ecliptic longitude α₀ of LISA's centre at time zero, in rad.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Response"))]
    pub orbit_phase: Option<f64>,
}

/// Reads and sets the numbers that have a field of their name, and the effects' beside them.
macro_rules! by_name {
    ($($field:ident),+) => {
        /// The value that is given to one of the numbers.
        pub fn get(&self, number: &Number) -> Option<f64> {
            match number.name() {
                $(stringify!($field) => self.$field,)+
                "b_max" => self.b_max?.fraction(),
                "template_b_max" => self.template_b_max?.fraction(),
                "noise_seed" => self.noise_seed.map(|seed| seed as f64),
                name => self.effects.0.get(name).copied(),
            }
        }

        /// Gives one of the numbers a value, or leaves it to its default. See [`Number::check_kind`] for a seed.
        pub fn set(&mut self, number: &Number, value: Option<f64>) {
            match (number.name(), value) {
                $((stringify!($field), _) => self.$field = value,)+
                ("b_max", _) => self.b_max = value.map(ReachName::Fraction),
                ("template_b_max", _) => self.template_b_max = value.map(ReachName::Fraction),
                ("noise_seed", _) => self.noise_seed = value.map(|seed| seed as u64),
                (name, Some(value)) => _ = self.effects.0.insert(name, value),
                (name, None) => _ = self.effects.0.remove(name),
            }
        }
    };
}

impl SystemSettings {
    by_name! { m1, m2, spin, rho6, rho_sp, gamma, host_slope, plateau, distance, redshift, years, ends_before_merger, mission_years,
    coalescence_time, coalescence_phase, longitude, latitude, inclination, polarisation, orbit_phase }

    /// Gives a value to a parameter of an effect of the [caller's own](ModelName::parse_among).
    pub fn set_effect_value(&mut self, parameter: &Declaration, value: f64) {
        self.effects.0.insert(parameter.name, value);
    }

    /// The pairs of settings of which either, given later, takes the other's place.
    #[doc(hidden)]
    pub fn alternatives() -> Vec<(&'static str, &'static str)> {
        let declared = Number::all().iter().flat_map(|number| {
            let others = number.declaration.excludes.iter().copied().chain(number.stands_for);
            others.map(|other| (number.name(), other))
        });
        let of_file = ["noise_file", "noise_kind", "noise_column"];
        let of_noise = ["detector", "mission_years"].map(|name| of_file.map(|other| (name, other)));
        declared.chain(of_noise.into_iter().flatten()).collect()
    }

    /// Refuses settings that contradict each other, or that no model would read, whatever their values.
    pub fn check_together(&self) -> Result<(), Error> {
        if self.spin.is_some() && self.gravity == Some(GravityName::Newtonian) {
            let cause = "Newtonian gravity has no spin; leave it out, or make the gravity relativistic";
            return Err(Error::input(&["spin", "gravity"], cause));
        }
        self.check_response()?;
        self.check_halo_physics()?;
        let models = [vec![self.signal_model()], self.fitted_models()].concat();
        let is_taken = |setting: &str| models.iter().any(|model| model.takes(setting));
        let given = self.effects.0.keys().copied().chain(self.effect_table.as_ref().map(|_| "effect_table"));
        if let Some(setting) = given.into_iter().find(|setting| !is_taken(setting)) {
            let mut owners = EFFECTS.iter().filter_map(|effect| effect.name().parse::<ModelName>().ok());
            let owner = owners.find(|owner| owner.takes(setting)).unwrap_or(ModelName::Vacuum);
            let cause =
                format!("the {} model does not read it; add {owner}, as in dynamic+{owner}", models[0],);
            return Err(Error::input(&[setting, "model"], cause));
        }
        Ok(())
    }

    /// Refuses a number that is given together with a setting which it excludes.
    pub(super) fn check_exclusions(&self) -> Result<(), Error> {
        let is_given = |name: &str| match name {
            "profile" => self.profile.is_some(),
            "data" => self.data.is_some(),
            "noise_file" => self.noise_file.is_some(),
            _ => Number::named(name).is_some_and(|number| self.get(number).is_some()),
        };
        let mut given = Number::all().iter().filter(|number| is_given(number.name()));
        given.try_for_each(|number| {
            let mut others = number.declaration.excludes.iter();
            others.try_for_each(|other| exclusive(is_given(other), [number.name(), other]))
        })
    }

    /// The columns of a table of templates. Newtonian vacuum has the paper's four, though it needs only one.
    ///
    /// LISA's channels add the four angles, and last the time of coalescence.
    pub fn template_columns(&self) -> Vec<Declaration> {
        let place =
            darkdress_inference::Extrinsic::ANGLES.into_iter().chain([super::response::COALESCENCE_TIME]);
        let own = self.columns_of(self.template_name(), self.template_physics());
        own.into_iter().chain(place.filter(|_| self.has_tdi())).collect()
    }

    /// Those columns for templates of any model.
    pub(crate) fn columns_of(&self, model: ModelName, physics: HaloPhysics) -> Vec<Declaration> {
        let is_relativistic = self.has_relativistic_templates();
        let has_reach = model.has_halo_physics() && matches!(physics.reach, Reach::Fraction(_));
        match (model, is_relativistic) {
            (ModelName::Vacuum, false) => vec![GAMMA, RHO6, CHIRP_MASS, LOG10_Q],
            _ => model
                .parameters()
                .copied()
                .chain(has_reach.then_some(B_MAX))
                .chain([CHIRP_MASS, LOG10_Q])
                .chain(is_relativistic.then_some(SPIN))
                .collect(),
        }
    }

    /// Whether the signal's gravity, given or not, is relativistic.
    pub fn is_relativistic(&self) -> bool {
        self.gravity.map_or(self.spin.is_some(), |gravity| gravity == GravityName::Relativistic)
    }

    pub(crate) fn has_relativistic_templates(&self) -> bool {
        self.template_gravity.map_or(self.is_relativistic(), |gravity| gravity == GravityName::Relativistic)
    }

    /// Whether the templates are Newtonian, and have none but the paper's parameters.
    pub(crate) fn has_paper_templates(&self) -> bool {
        !self.has_relativistic_templates() && self.template_name().effects().next().is_none()
    }

    /// The templates' model, given or not.
    pub(crate) fn template_name(&self) -> ModelName {
        self.template_model.unwrap_or(self.signal_model())
    }

    /// Every model that is fitted to the signal.
    pub(crate) fn fitted_models(&self) -> Vec<ModelName> {
        [&[self.template_name()], &self.against[..]].concat()
    }

    /// The models that [`compare`](crate::compare) weighs, each once: the templates, vacuum, and any other rivals.
    ///
    /// A vacuum signal has dynamic templates, unless others are named.
    pub fn compared_models(&self) -> Vec<ModelName> {
        let templates = match (self.template_model, self.signal_model()) {
            (None, ModelName::Vacuum) => ModelName::Dynamic,
            _ => self.template_name(),
        };
        let mut models = vec![templates, ModelName::Vacuum];
        for &rival in &self.against {
            if !models.contains(&rival) {
                models.push(rival);
            }
        }
        models
    }

    /// Whether the signal lacks the effect that this parameter is the amplitude of, so that it gets an upper limit.
    pub fn lacks(&self, parameter: &Declaration) -> bool {
        parameter.role == Role::Amplitude && !self.signal_model().takes(parameter.name)
    }

    /// Whether any model has dark matter. A vacuum signal has templates that do.
    pub(crate) fn reads_spike(&self) -> bool {
        let mut models = self.fitted_models().into_iter().chain([self.signal_model()]);
        self.signal_model() == ModelName::Vacuum || models.any(|model| model.halo() != ModelName::Vacuum)
    }

    /// The signal's model, given or not.
    pub(crate) fn signal_model(&self) -> ModelName {
        let shaped = self.plateau.is_some() || self.profile.is_some();
        let needs_solver = shaped || self.signal_physics() != HaloPhysics::default();
        self.model.unwrap_or(if needs_solver { ModelName::Feedback } else { ModelName::Dynamic })
    }

    /// These settings with every default written out.
    pub fn completed(&self) -> Self {
        let (rho6, gamma) = self.preset.unwrap_or_default().spike();
        let (has_spike, has_curve) =
            (self.profile.is_none() && self.reads_spike(), self.noise_file.is_some());
        let mut effects = self.effects.clone();
        let is_of_effect =
            |parameter: &&Declaration| Number::named(parameter.name).is_none_or(|own| own.is_of_effect);
        for parameter in self.signal_model().parameters().filter(is_of_effect) {
            let value = effects.0.get(parameter.name).copied().or(parameter.default);
            effects.0.extend(value.map(|value| (parameter.name, value)));
        }
        Self {
            effects,
            // Newtonian gravity is left unsaid, so that a spin can be added to a record.
            gravity: self.is_relativistic().then_some(GravityName::Relativistic),
            b_max: self.b_max.filter(|reach| *reach != ReachName::Paper),
            friction: self.friction.filter(|law| *law != FrictionName::Local),
            preset: None,
            m1: self.m1.or(Some(Preset::PRIMARY)),
            m2: self.m2.or(Some(Preset::COMPANION)),
            rho6: self.rho6.or((has_spike && self.rho_sp.is_none()).then_some(rho6)),
            gamma: self.gamma.or((has_spike && self.host_slope.is_none()).then_some(gamma)),
            distance: self.distance.or(self.redshift.is_none().then_some(Preset::DISTANCE)),
            model: Some(self.signal_model()),
            accuracy: self.accuracy.or(Some(Simulation::DEFAULT_TOLERANCE)),
            years: self.years.or(Some(DEFAULT_YEARS)),
            ends_before_merger: self.ends_before_merger.or(Some(0.0)),
            detector: self.detector.clone().or((!has_curve).then(|| Detector::default().to_string())),
            noise_column: self.noise_column.or(has_curve.then_some(2)),
            ..self.clone()
        }
        .with_response_completed()
    }

    /// Makes an error blame the settings that were given, where they stand in for others.
    pub(crate) fn explain(&self, error: impl Into<Error>) -> Error {
        let mut error = error.into();
        if self.signal_model().effects().next().is_some() && error.settings().starts_with(&["rho6", "years"])
        {
            // Any of the effects may be the one that is too strong.
            let amplitudes =
                self.signal_model().parameters().filter(|parameter| parameter.role == Role::Amplitude);
            error = error
                .blaming(&amplitudes.map(|parameter| parameter.name).chain(["years"]).collect::<Vec<_>>());
        }
        let given = Number::all().iter().filter(|number| self.get(number).is_some());
        let numbers = given.filter_map(|number| Some((number.stands_for?, number.name())));
        let others = [
            self.profile.is_some().then_some(("rho6", "profile")),
            self.noise_file.is_some().then_some(("detector", "noise_file")),
            (!self.has_paper_templates()).then_some(("prior_rho6", "prior")),
        ];
        numbers
            .chain(others.into_iter().flatten())
            .fold(error, |error, (usual, given)| error.renaming(usual, given))
    }
}
