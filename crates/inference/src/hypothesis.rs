//! An explanation of the data: a gravity, an environment, and their priors.

use darkdress_detector::Band;
use darkdress_effects::parameters::{B_MAX, CHIRP_MASS, LOG10_Q, RHO6, SPIN};
use darkdress_effects::{Declaration, Prior, Values};
use darkdress_system::{Binary, Gravity};
use darkdress_units::Mass;
use darkdress_waveform::Inspiral;

use crate::{Environment, Error, Feedback, Warning};

/// The binary's parameters. A hypothesis has the first one, two or three.
pub(crate) const BINARY: [Declaration; 3] = [CHIRP_MASS, LOG10_Q, SPIN];
/// The log₁₀ q of a Newtonian vacuum template, whose phase does not depend on it.
pub(crate) const ANY_LOG_MASS_RATIO: f64 = -3.0;

/// A family of templates, with a prior for each of its parameters.
///
/// The priors decide what is sampled and what is fixed. One that is not given is its declaration's.
///
/// ```
/// use darkdress_inference::effects::Prior;
/// use darkdress_inference::{Hypothesis, Model};
///
/// let dress = Hypothesis::new(Model::default()).relativistic(true).prior("gamma", Prior::Fixed(7.0 / 3.0))?;
/// let names: Vec<_> = dress.parameters().iter().map(|parameter| parameter.name).collect();
/// assert_eq!(names, ["gamma", "rho6", "chirp_mass", "log10_q", "spin"]);
/// # Ok::<(), darkdress_inference::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Hypothesis {
    environment: Environment,
    is_relativistic: bool,
    priors: Vec<(&'static str, Prior)>,
    /// What to tell of a prior that the analysis chose.
    pub(crate) note: Option<Warning>,
}

impl Hypothesis {
    /// Newtonian templates in this environment or [`Model`](crate::Model).
    pub fn new(environment: impl Into<Environment>) -> Self {
        Self { environment: environment.into(), is_relativistic: false, priors: Vec::new(), note: None }
    }

    /// Sets whether gravity is relativistic, which makes the spin a parameter.
    pub fn relativistic(self, is_relativistic: bool) -> Self {
        Self { is_relativistic, ..self }
    }

    /// Sets the prior of a parameter, by its name or an alias.
    pub fn prior(self, name: &str, prior: Prior) -> Result<Self, Error> {
        let parameters = self.parameters();
        let parameter = parameters[Declaration::find(&parameters, name)?];
        Ok(self.with_prior(parameter.name, parameter.check_prior(prior)?))
    }

    pub(crate) fn with_prior(mut self, name: &'static str, prior: Prior) -> Self {
        self.priors.retain(|given| given.0 != name);
        self.priors.push((name, prior));
        if name == B_MAX.name && !matches!(prior, Prior::Fixed(_)) {
            self.environment.halo = self.environment.halo.map(Feedback::for_sampled_reach);
        }
        self
    }

    pub(crate) fn without_prior(mut self, name: &str) -> Self {
        self.priors.retain(|given| given.0 != name);
        self
    }

    /// What surrounds the binary.
    pub fn environment(&self) -> &Environment {
        &self.environment
    }

    /// Whether gravity is relativistic.
    pub fn is_relativistic(&self) -> bool {
        self.is_relativistic
    }

    /// Every parameter that the templates depend on, fixed or not: the environment's, then the binary's.
    pub fn parameters(&self) -> Vec<Declaration> {
        let of_binary = match (self.is_relativistic, self.environment.is_vacuum()) {
            (true, _) => 3,
            (false, false) => 2,
            (false, true) => 1,
        };
        self.environment.parameters().iter().chain(&BINARY[..of_binary]).copied().collect()
    }

    /// The binary of the template with these values. One that is missing is the fixed one, or else the default.
    pub fn binary(&self, values: &Values) -> Result<Binary, Error> {
        let values = self.completed(values);
        let spin = self.is_relativistic.then(|| values.of(&SPIN)).transpose()?;
        binary(values.of(&CHIRP_MASS)?, values.of(&LOG10_Q)?, spin)
    }

    /// The template with these values, as for [`binary`](Self::binary). A simulation covers `band`.
    pub fn template(&self, values: &Values, band: Band) -> Result<Box<dyn Inspiral>, Error> {
        self.environment.inspiral(self.binary(values)?, &self.completed(values), band)
    }

    fn completed(&self, values: &Values) -> Values {
        let unseen = self.is_newtonian_vacuum().then_some((LOG10_Q.name, ANY_LOG_MASS_RATIO));
        let fixed = self.priors.iter().filter_map(|&(name, prior)| match prior {
            Prior::Fixed(value) => Some((name, value)),
            _ => None,
        });
        unseen.into_iter().chain(fixed).chain(values.iter()).collect()
    }

    pub(crate) fn is_newtonian_vacuum(&self) -> bool {
        !self.is_relativistic && self.environment.is_vacuum()
    }

    pub(crate) fn is_newtonian_spike(&self) -> bool {
        !self.is_relativistic && self.environment.parameters().iter().any(|own| own.name == RHO6.name)
    }

    /// Whether it has a mass ratio, and no prior on that.
    pub(crate) fn leaves_mass_ratio_open(&self) -> bool {
        !self.is_newtonian_vacuum() && self.given_prior(LOG10_Q.name).is_none()
    }

    pub(crate) fn given_prior(&self, name: &str) -> Option<Prior> {
        self.priors.iter().find(|given| given.0 == name).map(|given| given.1)
    }

    pub(crate) fn given_priors(&self) -> impl Iterator<Item = (&'static str, Prior)> {
        self.priors.iter().copied()
    }

    /// This hypothesis, with those of `priors` that are on its parameters and for which it has none of its own.
    pub(crate) fn inheriting(self, priors: impl Iterator<Item = (&'static str, Prior)>) -> Self {
        let parameters = self.parameters();
        let shared = priors.filter(|(name, _)| parameters.iter().any(|own| own.name == *name));
        shared.fold(
            self,
            |own, (name, prior)| {
                if own.given_prior(name).is_some() { own } else { own.with_prior(name, prior) }
            },
        )
    }
}

/// The binary with this ℳ in M☉ and log₁₀ q, which is relativistic if it has a spin.
pub(crate) fn binary(chirp_mass: f64, log_mass_ratio: f64, spin: Option<f64>) -> Result<Binary, Error> {
    let binary =
        Binary::from_chirp_mass(Mass::solar(chirp_mass), (std::f64::consts::LN_10 * log_mass_ratio).exp())?;
    Ok(binary.with_gravity(spin.map_or(Ok(Gravity::NEWTONIAN), Gravity::relativistic)?))
}
