//! A system whose settings have been checked, and whose files have been read.

use std::sync::Arc;

use darkdress_detector::{Detector, MissionNoise, NoiseCurve};
use darkdress_effects::Values;
use darkdress_effects::parameters::SPIN;
use darkdress_halo::Profile;
use darkdress_inference::{Signal, Window};
use darkdress_runs::text::figures;
use darkdress_runs::{Error, exclusive};
use darkdress_system::{Binary, Gravity, Spike};
use darkdress_units::{Cosmology, Density, Length, Mass, Time};
use darkdress_waveform::{Inspiral, Vacuum};

use super::inputs::ProfileTable;
use super::numbers::{DISTANCE, REDSHIFT, checked};
use super::{DEFAULT_YEARS, Inputs};
use crate::{ModelName, Preset, SystemSettings};

/// A distance and a redshift may differ by this fraction, which covers H₀ from 65 to 71 km/s/Mpc.
const WIDEST_DISAGREEMENT: f64 = 0.05;
/// Rounding both to three figures explains a difference up to this.
const SILENT_DISAGREEMENT: f64 = 0.01;

/// A source and its observation, ready for any pipeline. All of it is in the detector's frame.
#[derive(Clone, Debug)]
pub struct Setup {
    pub(crate) given: SystemSettings,
    pub(crate) inputs: Inputs,
    binary: Binary,
    spike: Spike,
    distance: Length,
    redshift: f64,
    window: Window,
    /// 1 + z if the settings are in the source's frame, and otherwise 1.
    pub(super) stretch: f64,
    /// The values of the signal's other effects.
    pub(super) effect_values: Values,
    /// The tabulated halo as it was given, before any change of frame.
    given_table: Option<ProfileTable>,
}

impl Setup {
    /// Checks the settings, and reads the files that they name.
    pub fn new(settings: &SystemSettings) -> Result<Self, Error> {
        Self::with_inputs(settings.clone(), Inputs::read(settings)?)
    }

    /// As [`new`](Self::new), with files that have been read already.
    pub fn with_inputs(given: SystemSettings, mut inputs: Inputs) -> Result<Self, Error> {
        given.check_exclusions()?;
        given.check_together()?;
        given.check_reach()?;
        let (distance, redshift) = place(&given)?;
        let (binary, spike) = system(&given, redshift).map_err(|error| given.explain(error))?;
        let binary = binary.with_gravity(gravity(&given)?);
        let effect_values = effect_values(&given, spike, redshift)?;
        let (years, end) = (given.years.unwrap_or(DEFAULT_YEARS), given.ends_before_merger.unwrap_or(0.0));
        let window = Window::new(Time::years(years), Time::years(end))?;
        let stretch = if given.source_frame { 1.0 + redshift } else { 1.0 };
        if let Some(years) = given.mission_years {
            inputs.noise = Arc::new(mission_noise(&given, years)?);
        }
        let given_table = inputs.table.clone();
        let mut setup = Self {
            given,
            inputs,
            binary,
            spike,
            distance,
            redshift,
            window,
            stretch,
            given_table,
            effect_values,
        };
        if let Some(plateau) = setup.given.plateau {
            Profile::with_plateau(spike, Density::solar_per_pc3(plateau))?;
        }
        setup.adopt_table()?;
        setup.coalescence_unless(None, None)?;
        setup.response()?;
        Ok(setup)
    }

    /// The same settings at another redshift.
    pub(crate) fn at_redshift(&self, redshift: f64) -> Result<Self, Error> {
        let given = SystemSettings { distance: None, redshift: Some(redshift), ..self.given.clone() };
        Self::with_inputs(given, Inputs { table: self.given_table.clone(), ..self.inputs.clone() })
    }

    /// Replaces the noise curve, its foreground included. [`settings`](Self::settings) does not record it.
    pub fn with_noise(mut self, noise: impl NoiseCurve + 'static) -> Self {
        (self.inputs.noise, self.inputs.noise_name) = (Arc::new(noise), "custom".into());
        self.inputs.noise_warnings.clear();
        self.given.mission_years = None;
        self
    }

    /// Replaces the signal's halo, as a profile file does. [`settings`](Self::settings) does not record it.
    pub fn with_profile(self, profile: Profile) -> Result<Self, Error> {
        let Self { mut given, mut inputs, .. } = self;
        exclusive(given.plateau.is_some(), ["plateau", "profile"])?;
        given.model.get_or_insert(ModelName::Feedback);
        inputs.table = Some(ProfileTable { profile, radii: (0.0, f64::INFINITY), warnings: Vec::new() });
        Self::with_inputs(given, inputs)
    }

    /// The settings with every default written out, so that they mean the same in any release.
    pub fn settings(&self) -> SystemSettings {
        self.given.completed()
    }

    /// The two black holes.
    pub fn binary(&self) -> Binary {
        self.binary
    }

    /// The initial spike. For a tabulated halo, it is a power law that roughly follows the table.
    pub fn spike(&self) -> Spike {
        self.spike
    }

    /// The luminosity distance.
    pub fn distance(&self) -> Length {
        self.distance
    }

    /// The redshift, in the Planck 2018 cosmology.
    pub fn redshift(&self) -> f64 {
        self.redshift
    }

    /// When the source is observed.
    pub fn window(&self) -> Window {
        self.window
    }

    /// The noise curve.
    pub fn noise(&self) -> Arc<dyn NoiseCurve> {
        Arc::clone(&self.inputs.noise)
    }

    pub(crate) fn is_power_law(&self) -> bool {
        self.given.plateau.is_none() && self.inputs.table.is_none()
    }

    /// The spike, unless a table replaces it.
    pub fn given_spike(&self) -> Option<Spike> {
        self.inputs.table.is_none().then_some(self.spike)
    }

    /// Every reason to treat the signal with care.
    pub fn warnings(&self, signal: &Signal) -> Vec<String> {
        let heard = signal.detector_warnings(&self.inputs.noise);
        let own = signal.warnings().iter().chain(&heard).map(ToString::to_string);
        own.chain(self.input_warnings(signal)).collect()
    }

    /// Where the signal leaves the range of the calibration or of the profile's table.
    pub(crate) fn input_warnings(&self, signal: &Signal) -> Vec<String> {
        let mut warnings = self.calibration_warnings(self.window.starts_before_merger());
        warnings.extend(self.profile_warnings(self.binary.radius_at(signal.band().start())));
        warnings.extend_from_slice(&self.inputs.noise_warnings);
        warnings.extend(self.effect_warnings());
        warnings.extend(self.data_warnings());
        warnings.extend(place_warning(&self.given));
        warnings.extend(self.response_warning(signal));
        warnings
    }

    /// What the reader of an effect's table assumed, and the values that may not act as they were meant to.
    pub(crate) fn effect_warnings(&self) -> impl Iterator<Item = String> {
        let (given, model) = (&self.given, self.given.signal_model());
        let unused = given.effects.0.keys().filter(move |name| !model.takes(name));
        let spike = [
            ("rho6", given.rho6),
            ("rho_sp", given.rho_sp),
            ("gamma", given.gamma),
            ("host_slope", given.host_slope),
        ];
        let of_spike = spike.into_iter().filter(|(_, value)| value.is_some() && !given.reads_spike());
        let unused = unused.copied().chain(of_spike.map(|(name, _)| name)).map(move |name| {
            format!("{name} is given, but does not change the signal, whose model is {model}")
        });
        self.inputs.effect_warnings.iter().cloned().chain(unused).chain(given.preset_warning())
    }

    /// Where a signal that starts this long before merger leaves the range of the user's calibration.
    pub(crate) fn calibration_warnings(&self, start: Time) -> Vec<String> {
        let saved = self.inputs.calibration.as_ref();
        saved.map_or(Vec::new(), |saved| saved.range.warnings(self.binary, self.spike, start))
    }

    /// What the profile's reader assumed, and whether the orbit from this separation on leaves the table.
    pub(crate) fn profile_warnings(&self, separation: Length) -> Vec<String> {
        let assumed = self.inputs.table.iter().flat_map(|table| table.warnings.clone());
        assumed.chain(self.table_warning(separation)).collect()
    }

    /// A warning if the profile's table does not cover the orbit from this separation on.
    fn table_warning(&self, separation: Length) -> Option<String> {
        let (inner, outer) = self.inputs.table.as_ref()?.radii;
        let (isco, start) = (self.binary.isco_radius().in_parsecs(), separation.in_parsecs());
        (inner > isco || outer < start).then(|| {
            let [inner, outer, isco, start] = [inner, outer, isco, start].map(|radius| figures(radius, 3));
            format!(
                "the profile's table covers {inner} to {outer} pc, but the orbit runs from {start} \
                 to {isco} pc; power laws continue the table"
            )
        })
    }

    /// The separation at which the observation would start in vacuum.
    fn vacuum_start(&self) -> Result<Length, Error> {
        Ok(self.binary.radius_at(Vacuum::new(self.binary).frequency_at(self.window.starts_before_merger())?))
    }

    /// Refuses an observation that lies wholly inside the profile's hole, where the orbit is that of vacuum.
    pub(crate) fn check_observed_orbit(&self) -> Result<(), Error> {
        if self.inputs.table.is_some() { self.check_orbit(self.vacuum_start()?, "years") } else { Ok(()) }
    }

    /// Refuses an orbit that this `setting` starts inside the profile's hole.
    pub(crate) fn check_orbit(&self, separation: Length, setting: &'static str) -> Result<(), Error> {
        let Some(edge) = self.inputs.table.as_ref().and_then(|table| hole_edge(&table.profile, separation))
        else {
            return Ok(());
        };
        let [separation, edge] = [separation, edge].map(|radius| figures(radius.in_parsecs(), 3));
        let cause = format_args!(
            "the orbit starts at {separation} pc, inside the profile's hole: the density is zero out to {edge} pc, \
             so the binary meets no dark matter; start further out, or use the vacuum model without the profile"
        );
        Err(Error::input(&["profile", setting], cause))
    }

    /// Moves a tabulated halo to the detector's frame, and makes the spike follow it.
    fn adopt_table(&mut self) -> Result<(), Error> {
        let Some(table) = &mut self.inputs.table else {
            return Ok(());
        };
        if self.given.source_frame {
            // Redshift stretches masses and lengths alike.
            let (profile, stretch) = (table.profile.clone(), self.stretch);
            table.profile = Profile::from_function(move |r| profile.density(r / stretch) / stretch.powi(2));
            table.radii = (table.radii.0 * stretch, table.radii.1 * stretch);
        }
        let (profile, radius) = (table.profile.clone(), self.vacuum_start()?);
        // A simulation may start further out than the observation, so a hole is no reason to refuse the table yet.
        // The spike then follows the table from far enough outside the hole to have a slope.
        let radius = hole_edge(&profile, radius).map_or(radius, |edge| edge * 4.0);
        let density = profile.density(radius);
        let slope = (profile.density(radius / 2.0) / density).log2().clamp(0.6, 2.9);
        let rho6 = density * (radius / Spike::REFERENCE_RADIUS).powf(slope);
        self.spike = Spike::from_rho6(rho6, slope).map_err(|_| {
            let cause =
                format!("the density is {density} at {radius:.4}, which no spike has; check the units");
            Error::input(&["profile"], cause)
        })?;
        Ok(())
    }
}

/// Where matter begins outside a radius, if there is none at that radius.
fn hole_edge(profile: &Profile, radius: Length) -> Option<Length> {
    /// The ratio of two radii that are tried, which gives the edge to three figures.
    const STEP: f64 = 1.001;
    /// These reach 1e10 times the radius, as a simulation does.
    const STEPS: usize = 23_040;
    let radii = std::iter::successors(Some(radius), |radius| Some(*radius * STEP));
    let is_filled = |radius: &Length| profile.density(*radius).is_positive();
    radii.take(STEPS).find(is_filled).filter(|edge| radius.is_positive() && *edge > radius)
}

/// The detector's curve after a mission of this length. It is not among the inputs, since a scan can vary it.
fn mission_noise(given: &SystemSettings, years: f64) -> Result<MissionNoise, Error> {
    let detector = given.detector.as_deref().map_or(Ok(Detector::default()), str::parse);
    let noise = detector.and_then(|detector| detector.after_mission(Time::years(years)));
    noise.map_err(|error| Error::input(&["mission_years"], error))
}

/// The distance and the redshift.
fn place(given: &SystemSettings) -> Result<(Length, f64), Error> {
    if let Some(redshift) = given.redshift {
        checked(&REDSHIFT, redshift)?;
        let distance = Cosmology::PLANCK_2018.luminosity_distance(redshift);
        let distance = distance.map_err(|error| Error::input(&["redshift"], error))?;
        if let Some(cause) = disagreement(given, WIDEST_DISAGREEMENT) {
            return Err(Error::input(
                &["distance", "redshift"],
                format_args!("{cause}; give only one of the two"),
            ));
        }
        return Ok((given.distance.map_or(distance, Length::megaparsecs), redshift));
    }
    let megaparsecs = given.distance.unwrap_or(Preset::DISTANCE);
    checked(&DISTANCE, megaparsecs)?;
    let distance = Length::megaparsecs(megaparsecs);
    let redshift = Cosmology::PLANCK_2018.redshift(distance);
    Ok((distance, redshift.map_err(|error| Error::input(&["distance"], error))?))
}

/// How a distance and a redshift that are both given differ, if by more than this fraction.
fn disagreement(given: &SystemSettings, tolerance: f64) -> Option<String> {
    let (distance, redshift) = given.distance.zip(given.redshift)?;
    let implied = Cosmology::PLANCK_2018.luminosity_distance(redshift).ok()?.in_megaparsecs();
    (!((distance / implied - 1.0).abs() <= tolerance)).then(|| {
        format!(
            "the distance is {distance:?} Mpc, but a redshift of {redshift:?} means {} Mpc",
            figures(implied, 5)
        )
    })
}

fn place_warning(given: &SystemSettings) -> Option<String> {
    disagreement(given, SILENT_DISAGREEMENT).map(|cause| format!("{cause}; each is used as given"))
}

fn gravity(given: &SystemSettings) -> Result<Gravity, Error> {
    if !given.is_relativistic() {
        return Ok(Gravity::NEWTONIAN);
    }
    let spin = checked(&SPIN, given.spin.unwrap_or(0.0))?;
    Gravity::relativistic(spin).map_err(|error| Error::input(&["spin"], error))
}

/// The values of the signal's other effects, in the detector's frame, as `spike` is.
fn effect_values(given: &SystemSettings, spike: Spike, redshift: f64) -> Result<Values, Error> {
    let redshift = if given.source_frame { redshift } else { 0.0 };
    let (mut own, mut seen) = (Values::new(), Values::new());
    let models = [given.signal_model()].into_iter().chain(given.fitted_models());
    for parameter in models.flat_map(ModelName::parameters) {
        if let Some(&value) = given.effects.0.get(parameter.name) {
            own = own.with(parameter.name, checked(parameter, value)?);
        }
    }
    for effect in given.signal_model().effects() {
        // An effect may have the spike's parameters among its own.
        let mut values =
            own.clone().with_spike(spike.to_source_frame(redshift)?).ordered(effect.parameters())?;
        effect.to_detector_frame(&mut values, redshift);
        seen = seen
            .iter()
            .chain(effect.parameters().iter().map(|parameter| parameter.name).zip(values))
            .collect();
    }
    Ok(seen)
}

fn system(given: &SystemSettings, redshift: f64) -> Result<(Binary, Spike), darkdress_system::Error> {
    let primary = Mass::solar(given.m1.unwrap_or(Preset::PRIMARY));
    let binary = Binary::new(primary, Mass::solar(given.m2.unwrap_or(Preset::COMPANION)))?;
    let (rho6, gamma) = given.preset.unwrap_or_default().spike();
    let slope = given.host_slope.map_or(Ok(given.gamma.unwrap_or(gamma)), Spike::slope_from_host)?;
    let spike = match given.rho_sp {
        Some(rho_sp) => Spike::from_rho_sp(Density::solar_per_pc3(rho_sp), slope, primary)?,
        None => Spike::from_rho6(Density::solar_per_pc3(given.rho6.unwrap_or(rho6)), slope)?,
    };
    if given.source_frame {
        return Ok((binary.to_detector_frame(redshift)?, spike.to_detector_frame(redshift)?));
    }
    Ok((binary, spike))
}
