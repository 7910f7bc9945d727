//! A simulation of the orbit and the halo.

use std::fmt;
use std::ops::ControlFlow;

use darkdress_calibration::fit_break_frequency;
use darkdress_halo::{Error as HaloError, Moment, Reach, Run, Simulation, Snapshot, State, Workspace};
use darkdress_runs::text::{arrays, figures, quantity, section};
use darkdress_runs::{Error, Progress, exclusive, require};
use darkdress_units::{Frequency, Length, Time};
use serde::{Deserialize, Serialize};

use super::checked_points;
use crate::{Estimates, HaloState, ModelName, Setup, SystemSettings};

const MOST_SNAPSHOTS: usize = 100;

/// The settings of [`evolve`]. Each field is the flag of the same name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "Simulation"))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EvolveSettings {
    /// The frequencies at which to report the orbit, in Hz, within the run.
    #[cfg_attr(feature = "cli", arg(long, value_name = "A,B,…", value_delimiter = ','))]
    pub frequencies: Vec<f64>,
    /// Otherwise, this many frequencies across the run, evenly spaced in ln f (default: 200).
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub points: Option<usize>,
    /// Where the companion meets the undisturbed halo, in pc (default: three times the first radius
    /// observed, or further out with accretion). The results begin there too, unless the years are given.
    #[cfg_attr(feature = "cli", arg(long, value_name = "PC"))]
    pub start_radius: Option<f64>,
    /// Ends the results at this separation, in pc (default: the end of the observation).
    #[cfg_attr(feature = "cli", arg(long, value_name = "PC"))]
    pub stop_radius: Option<f64>,
    /// Ends the results at this frequency, in Hz.
    #[cfg_attr(feature = "cli", arg(long, value_name = "HZ"))]
    pub stop_frequency: Option<f64>,
    /// Holds the orbit at this separation, in pc, for the length of the observation.
    #[cfg_attr(feature = "cli", arg(long, value_name = "PC"))]
    pub hold_radius: Option<f64>,
    /// Λ = b_max/b₉₀, in place of --b-max (default: √(m₁/m₂)).
    #[cfg_attr(feature = "cli", arg(long, value_name = "LAMBDA", alias = "lambda"))]
    pub coulomb_factor: Option<f64>,
    /// The smallest impact parameter, in pc (default: 0).
    #[cfg_attr(feature = "cli", arg(long, value_name = "PC"))]
    pub b_min: Option<f64>,
    /// Gives the whole halo, and its energy balance, at these years before merger. For a held orbit
    /// they are years since the start.
    #[cfg_attr(feature = "cli", arg(long, value_name = "YEARS,…", value_delimiter = ','))]
    pub snapshots: Vec<f64>,
}

/// The result of [`evolve`]. The arrays have one length, and are empty for a held orbit.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Evolution {
    /// The frequency at which the results begin, in Hz.
    pub f_start: f64,
    /// The break frequency that fits the run best, in Hz, if it has one.
    pub f_b_fit: Option<f64>,
    /// The one that the calibration gives, in Hz, for a power-law spike.
    pub f_b: Option<f64>,
    /// The separation at which the companion met the undisturbed halo, in pc.
    pub start_radius: f64,
    /// The estimated relative error in the depletion and the dephasing.
    pub error_estimate: Option<f64>,
    /// The gravitational-wave frequency, in Hz.
    pub frequency: Vec<f64>,
    /// The separation, in pc.
    pub radius: Vec<f64>,
    /// The time left until the ISCO, in s.
    pub time_to_merger: Vec<f64>,
    /// The wave's phase left until the ISCO, in rad.
    pub phase_to_merger: Vec<f64>,
    /// ρ_eff/(ξρ₀).
    pub depletion: Vec<f64>,
    /// Φ_V − Φ, in rad.
    pub dephasing: Vec<f64>,
    /// ρ_eff, in M☉/pc³.
    pub effective_density: Vec<f64>,
    /// The power lost to gravitational waves, in W.
    pub gravitational_wave_power: Vec<f64>,
    /// The power lost to friction, in W.
    pub friction_power: Vec<f64>,
    /// The power lost to the drag of accretion, in W. It is empty without accretion.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub accretion_power: Vec<f64>,
    /// The power lost to the model's other effects, in W. It is empty without any.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub effect_power: Vec<f64>,
    /// The mass that the companion gains from there to coalescence, in M☉. It is empty without accretion.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub mass_to_accrete: Vec<f64>,
    /// The halo's accounts at each snapshot.
    pub snapshots: Vec<HaloState>,
    /// The paper's analytic estimates, for a power-law spike.
    pub estimates: Option<Estimates>,
    /// Reasons for care.
    pub warnings: Vec<String>,
    /// The run itself, unless the orbit was held.
    #[serde(skip)]
    pub run: Option<Run>,
    /// The whole halo at each snapshot.
    #[serde(skip)]
    pub halos: Vec<Snapshot>,
    #[serde(skip)]
    is_listed: bool,
}

impl EvolveSettings {
    /// The system's settings with every default written out, as [`evolve`] reads them.
    pub fn complete(&self, system: &SystemSettings) -> SystemSettings {
        let completed = system.completed();
        SystemSettings {
            model: system.model.or(Some(ModelName::Feedback)),
            years: if self.start_radius.is_some() { system.years } else { completed.years },
            ..completed
        }
    }
}

/// Simulates the orbit and the halo. The setup's dark matter may be vacuum or static; otherwise it is feedback.
///
/// The model's other effects act as forces on the orbit.
pub fn evolve(
    setup: &Setup,
    settings: &EvolveSettings,
    mut observer: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Evolution, Error> {
    let count = settings.snapshots.len();
    require(count <= MOST_SNAPSHOTS, "snapshots", format_args!("a list of {count}"), "at most 100 times")?;
    let halo = setup.given.model.map(ModelName::halo);
    let least_impact = Length::parsecs(settings.b_min.unwrap_or(0.0));
    let mut simulation = setup.simulation()?.min_impact_parameter(least_impact);
    if let Some(factor) = settings.coulomb_factor {
        exclusive(setup.given.signal_physics().reach != Reach::Paper, ["coulomb_factor", "b_max"])?;
        simulation = simulation.coulomb_factor(factor);
    }
    match (settings.hold_radius, settings.start_radius) {
        _ if halo == Some(ModelName::Vacuum) => {}
        (Some(radius), _) => setup.check_orbit(Length::parsecs(radius), "hold_radius")?,
        (_, Some(radius)) if setup.given.years.is_none() => {
            setup.check_orbit(Length::parsecs(radius), "start_radius")?
        }
        _ => setup.check_observed_orbit()?,
    }
    let (mut result, radius) = match settings.hold_radius {
        Some(radius) => hold(setup, settings, &simulation, Length::parsecs(radius), &mut observer)?,
        None => follow(setup, settings, simulation, &mut observer)?,
    };

    let (binary, spike) = (setup.binary(), setup.profile()?.as_power_law());
    let f_b = spike.and_then(|spike| setup.relation().break_frequency(binary, spike.slope()).ok());
    result.f_b = f_b.map(Frequency::in_hertz);
    result.estimates = spike.map(|spike| Estimates::at(binary, spike, radius));
    result.snapshots = result.halos.iter().map(|halo| HaloState::of(halo, setup.accretes())).collect();
    for warning in result.halos.iter().flat_map(Snapshot::warnings).map(|warning| warning.to_string()) {
        if !result.warnings.contains(&warning) {
            result.warnings.push(warning);
        }
    }
    result.warnings.extend(setup.profile_warnings(radius));
    result.warnings.extend(setup.calibration_warnings(setup.window().starts_before_merger()));
    result.warnings.extend(setup.effect_warnings());
    match (setup.other_effects()?, &result.run) {
        (Some(effects), Some(run)) => {
            result.warnings.extend(effects.warnings(binary, (run.first().frequency, run.last().frequency)))
        }
        (Some(_), None) => result
            .warnings
            .push("a held orbit feels no force, so the model's other effects play no part".into()),
        (None, _) => {}
    }
    if halo == Some(ModelName::Dynamic) {
        result.warnings.push("the dynamic model is a fit, so the feedback that it fits is simulated".into());
    }
    Ok(result)
}

type Observer<'a> = dyn FnMut(Progress) -> ControlFlow<()> + 'a;

/// A held orbit, and its separation.
fn hold(
    setup: &Setup,
    settings: &EvolveSettings,
    simulation: &Simulation,
    radius: Length,
    observer: &mut Observer<'_>,
) -> Result<(Evolution, Length), Error> {
    let of_inspirals = [
        ("frequencies", !settings.frequencies.is_empty()),
        ("points", settings.points.is_some()),
        ("start_radius", settings.start_radius.is_some()),
        ("stop_radius", settings.stop_radius.is_some()),
        ("stop_frequency", settings.stop_frequency.is_some()),
    ];
    of_inspirals.into_iter().try_for_each(|(name, given)| exclusive(given, [name, "hold_radius"]))?;
    let (times, setting): (Vec<Time>, _) = match &settings.snapshots[..] {
        [] => {
            ([0.0, 1e-4, 1e-3, 1e-2, 0.1, 1.0].map(|part| setup.window().duration() * part).into(), "years")
        }
        years => (years.iter().copied().map(Time::years).collect(), "snapshots"),
    };
    let halos = simulation.hold_with(radius, &times, |done| observer(Progress::new("simulating", done)));
    let halos = halos.map_err(|error| match error {
        HaloError::Duration(_) => Error::input(&[setting], error),
        _ => setup.given.explain(error).renaming("years", "hold_radius"),
    })?;
    let result = Evolution {
        f_start: setup.binary().frequency_at(radius).in_hertz(),
        start_radius: radius.in_parsecs(),
        error_estimate: halos.iter().filter_map(Snapshot::error_estimate).reduce(f64::max),
        halos,
        ..Evolution::default()
    };
    Ok((result, radius))
}

/// An inspiral, and the separation at which its results begin.
fn follow(
    setup: &Setup,
    settings: &EvolveSettings,
    simulation: Simulation,
    observer: &mut Observer<'_>,
) -> Result<(Evolution, Length), Error> {
    let is_listed = !settings.frequencies.is_empty();
    exclusive(is_listed && settings.points.is_some(), ["frequencies", "points"])?;
    let points = checked_points(settings.points)?;
    let run = inspiral(setup, settings, simulation, observer)?;
    let (first, last) = (run.first(), run.last());
    let at = |&f: &f64| {
        let (from, to) = (first.frequency, last.frequency);
        let cause = format_args!(
            "the run covers {from:.7} to {to:.7}, but not {f:?} Hz; to start earlier, raise --years"
        );
        run.at(Frequency::hertz(f)).map_err(|_| Error::input(&["frequencies"], cause))
    };
    let states: Vec<State> = match is_listed {
        true => settings.frequencies.iter().map(at).collect::<Result<_, _>>()?,
        false => run.sample(points).collect(),
    };
    let moments: Vec<_> = settings.snapshots.iter().map(|&t| Moment::BeforeMerger(Time::years(t))).collect();
    let halos = match moments.is_empty() {
        true => Vec::new(),
        false => run
            .snapshots_with(&moments, |done| observer(Progress::new("snapshots", done)))
            .map_err(|error| Error::from(error).renaming("years", "snapshots"))?,
    };

    let mut warnings: Vec<String> = run.warnings().iter().map(ToString::to_string).collect();
    // The fitted form has no term for accretion, or for any other effect.
    let is_feedback_alone = !setup.accretes()
        && matches!(setup.given.model, None | Some(ModelName::Dynamic | ModelName::Feedback));
    let fit = (is_feedback_alone && setup.is_power_law()).then(|| fit_break_frequency(&run));
    warnings.extend(fit.and_then(Result::err).map(|reason| format!("the run gives no f_b: {reason}")));
    let column = |value: fn(&State) -> f64| states.iter().map(value).collect();
    let column_if = |exists, value| if exists { column(value) } else { Vec::new() };
    let has_effects = setup.given.signal_model().effects().next().is_some();
    let result = Evolution {
        f_start: first.frequency.in_hertz(),
        f_b_fit: fit.and_then(Result::ok).map(|fit| fit.break_frequency.in_hertz()),
        start_radius: run.start_radius().in_parsecs(),
        error_estimate: run.error_estimate(),
        frequency: if is_listed { settings.frequencies.clone() } else { column(|s| s.frequency.in_hertz()) },
        radius: column(|state| state.radius.in_parsecs()),
        time_to_merger: column(|state| state.time_to_merger.in_seconds()),
        phase_to_merger: column(|state| state.phase_to_merger),
        depletion: column(|state| state.depletion),
        dephasing: column(|state| state.dephasing),
        effective_density: column(|state| state.effective_density.in_solar_per_pc3()),
        gravitational_wave_power: column(|state| state.gravitational_wave_power.in_watts()),
        friction_power: column(|state| state.friction_power.in_watts()),
        accretion_power: column_if(setup.accretes(), |state| state.accretion_power.in_watts()),
        effect_power: column_if(has_effects, |state| state.extra_power.in_watts()),
        mass_to_accrete: column_if(setup.accretes(), |state| state.mass_to_accrete.in_solar()),
        warnings,
        run: Some(run),
        halos,
        is_listed,
        ..Evolution::default()
    };
    Ok((result, first.radius))
}

/// Runs the simulation from the start that the settings give to their stop.
fn inspiral(
    setup: &Setup,
    settings: &EvolveSettings,
    mut simulation: Simulation,
    observer: &mut Observer<'_>,
) -> Result<Run, Error> {
    let (window, EvolveSettings { start_radius, stop_radius, stop_frequency, .. }) =
        (setup.window(), settings);
    exclusive(stop_radius.is_some() && stop_frequency.is_some(), ["stop_radius", "stop_frequency"])?;
    let (stop_setting, stop) = match (*stop_radius, *stop_frequency) {
        (Some(radius), _) => ("stop_radius", Moment::Radius(Length::parsecs(radius))),
        (_, Some(frequency)) => ("stop_frequency", Moment::Frequency(Frequency::hertz(frequency))),
        _ => ("ends_before_merger", Moment::BeforeMerger(window.ends_before_merger())),
    };
    let mut ends = Vec::new();
    if let Some(radius) = *start_radius {
        simulation = simulation.start_radius(Length::parsecs(radius));
        ends.push("start_radius");
    }
    if start_radius.is_none() || setup.given.years.is_some() {
        simulation = simulation.observed_from(Moment::BeforeMerger(window.starts_before_merger()));
        ends.push("years");
    }
    ends.extend((stop != Moment::BeforeMerger(Time::ZERO)).then_some(stop_setting));
    let progress = |done| observer(Progress::new("simulating", done));
    simulation.stop_at(stop).run_with(&mut Workspace::new(), progress).map_err(|error| match error {
        HaloError::Unreachable(_) | HaloError::Order { .. } => Error::input(&ends, error),
        _ => setup.given.explain(error),
    })
}

impl Evolution {
    /// Each array, with its name in files.
    pub(crate) fn columns(&self) -> Vec<(&'static str, &[f64])> {
        let all: [(_, &[f64]); 12] = [
            ("frequency", &self.frequency),
            ("radius", &self.radius),
            ("time_to_merger", &self.time_to_merger),
            ("phase_to_merger", &self.phase_to_merger),
            ("depletion", &self.depletion),
            ("dephasing", &self.dephasing),
            ("effective_density", &self.effective_density),
            ("gravitational_wave_power", &self.gravitational_wave_power),
            ("friction_power", &self.friction_power),
            ("accretion_power", &self.accretion_power),
            ("effect_power", &self.effect_power),
            ("mass_to_accrete", &self.mass_to_accrete),
        ];
        all.into_iter().filter(|(_, values)| !values.is_empty()).collect()
    }
}

impl fmt::Display for Evolution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = [
            ("Starts in the undisturbed halo at", quantity(self.start_radius, "pc")),
            ("Results begin at", quantity(self.f_start, "Hz")),
            ("Break frequency, fitted", quantity(self.f_b_fit, "Hz")),
            ("Break frequency, calibrated", quantity(self.f_b, "Hz")),
            ("Estimated relative error", figures(self.error_estimate, 2)),
        ];
        section(out, "Simulation", lines)?;
        if let Some(estimates) = self.estimates {
            let lines = [
                ("Inspiral time t_GW", quantity(estimates.inspiral_time, "s")),
                ("Depletion time t_dep", quantity(estimates.depletion_time, "s")),
                ("Slope factor g(γ)", figures(estimates.slope_factor, 5)),
                ("Break radius r_b", quantity(estimates.break_radius, "pc")),
                ("Break frequency", quantity(estimates.break_frequency, "Hz")),
                ("ρ_eff in the shell model", quantity(estimates.shell_density, "M☉/pc³")),
            ];
            section(out, "Analytic estimates, where the results begin", lines)?;
        }
        if !self.frequency.is_empty() {
            writeln!(out, "Orbit")?;
            let orbit: [(_, &[f64]); 6] = [
                ("f [Hz]", &self.frequency),
                ("r [pc]", &self.radius),
                ("Time left [s]", &self.time_to_merger),
                ("Depletion", &self.depletion),
                ("ρ_eff [M☉/pc³]", &self.effective_density),
                ("Dephasing [rad]", &self.dephasing),
            ];
            let most = if self.is_listed { usize::MAX } else { 12 };
            arrays(out, &orbit, most)?;
            let losses: [(_, &[f64]); 6] = [
                ("f [Hz]", &self.frequency),
                ("Waves [W]", &self.gravitational_wave_power),
                ("Friction [W]", &self.friction_power),
                ("Accretion [W]", &self.accretion_power),
                ("Other effects [W]", &self.effect_power),
                ("Mass to accrete [M☉]", &self.mass_to_accrete),
            ];
            if !(self.accretion_power.is_empty() && self.effect_power.is_empty()) {
                writeln!(out, "Losses")?;
                arrays(out, &losses.into_iter().filter(|own| !own.1.is_empty()).collect::<Vec<_>>(), most)?;
            }
        }
        if !self.snapshots.is_empty() {
            writeln!(out, "Halo")?;
            let column = |value: fn(&HaloState) -> f64| self.snapshots.iter().map(value).collect::<Vec<_>>();
            let halo: [(_, &[f64]); 6] = [
                ("Age [s]", &column(|halo| halo.age)),
                ("r [pc]", &column(|halo| halo.radius)),
                ("Depletion", &column(|halo| halo.depletion)),
                ("Ejected mass [M☉]", &column(|halo| halo.ejected_mass)),
                ("Ejected energy [J]", &column(|halo| halo.ejected_energy)),
                ("Heating/friction − 1", &column(|halo| halo.energy_imbalance)),
            ];
            let captured: Vec<f64> = self.snapshots.iter().filter_map(|halo| halo.captured_mass).collect();
            let captured = (!captured.is_empty()).then_some(("Captured mass [M☉]", &captured[..]));
            arrays(out, &halo.into_iter().chain(captured).collect::<Vec<_>>(), usize::MAX)?;
        }
        Ok(())
    }
}
