//! The API of `darkdress-halo` 0.1.0.

use std::fmt::{Debug, Display};
use std::ops::ControlFlow;

use darkdress_halo::*;
use darkdress_system::{Binary, Spike};
use darkdress_units::{Density, Energy, Frequency, Length, Mass, Power, Time};

use crate::{Threadsafe, Unwinds, any};

functions! {
    This::power[This: Force + ?Sized](this: &This, orbit: &Orbit) -> Power;
    Orbit::new(binary: Binary, radius: Length, effective_density: Density) -> Orbit;
    Profile::power_law(spike: Spike) -> Profile;
    Profile::with_plateau(spike: Spike, plateau: Density) -> Result<Profile, Error>;
    Profile::from_function(density: impl Fn(Length) -> Density + Send + Sync + 'static) -> Profile;
    Profile::from_table(rows: &[(Length, Density)]) -> Result<Profile, Error>;
    Profile::density(this: &Profile, radius: Length) -> Density;
    Profile::as_power_law(this: &Profile) -> Option<Spike>;
    Run::binary(this: &Run) -> Binary;
    Run::profile(this: &Run) -> &Profile;
    Run::start_radius(this: &Run) -> Length;
    Run::first(this: &Run) -> State;
    Run::last(this: &Run) -> State;
    Run::at(this: &Run, moment: impl Into<Moment>) -> Result<State, Error>;
    Run::sample(this: &Run, count: usize) -> impl ExactSizeIterator<Item = State>;
    Run::depletion(this: &Run, moment: impl Into<Moment>) -> Result<f64, Error>;
    Run::drag_ratio(this: &Run, moment: impl Into<Moment>) -> Result<f64, Error>;
    Run::error_estimate(this: &Run) -> Option<f64>;
    Run::solves(this: &Run) -> usize;
    Run::warnings(this: &Run) -> Vec<Warning>;
    Run::snapshots(this: &Run, moments: &[Moment]) -> Result<Vec<Snapshot>, Error>;
    Run::snapshots_with(this: &Run, moments: &[Moment], progress: impl FnMut(f64) -> ControlFlow<()>) ->
        Result<Vec<Snapshot>, Error>;
    Simulation::new(binary: Binary, profile: impl Into<Profile>) -> Simulation;
    Simulation::mode(this: Simulation, mode: Mode) -> Simulation;
    Simulation::observed_from(this: Simulation, moment: impl Into<Moment>) -> Simulation;
    Simulation::start_radius(this: Simulation, radius: Length) -> Simulation;
    Simulation::stop_at(this: Simulation, moment: impl Into<Moment>) -> Simulation;
    Simulation::coulomb_factor(this: Simulation, factor: f64) -> Simulation;
    Simulation::min_impact_parameter(this: Simulation, length: Length) -> Simulation;
    Simulation::tolerance(this: Simulation, tolerance: f64) -> Simulation;
    Simulation::estimate_error(this: Simulation, estimate: bool) -> Simulation;
    Simulation::force(this: Simulation, force: impl Force + 'static) -> Simulation;
    Simulation::run(this: &Simulation) -> Result<Run, Error>;
    Simulation::run_with(this: &Simulation, workspace: &mut Workspace, progress: impl FnMut(f64) -> ControlFlow<()>) ->
        Result<Run, Error>;
    Simulation::hold(this: &Simulation, radius: Length, times: &[Time]) -> Result<Vec<Snapshot>, Error>;
    Simulation::hold_with(this: &Simulation, radius: Length, times: &[Time], progress: impl FnMut(f64) ->
        ControlFlow<()>) -> Result<Vec<Snapshot>, Error>;
    Snapshot::error_estimate(this: &Snapshot) -> Option<f64>;
    Snapshot::warnings(this: &Snapshot) -> Vec<Warning>;
    Snapshot::radius(this: &Snapshot) -> Length;
    Snapshot::age(this: &Snapshot) -> Time;
    Snapshot::distribution(this: &Snapshot) -> Vec<EnergyBand>;
    Snapshot::density(this: &Snapshot, radius: Length) -> Density;
    Snapshot::slow_density(this: &Snapshot, radius: Length) -> Density;
    Snapshot::effective_density(this: &Snapshot) -> Density;
    Snapshot::depletion(this: &Snapshot) -> f64;
    Snapshot::ejected_mass(this: &Snapshot) -> Mass;
    Snapshot::ejected_energy(this: &Snapshot) -> Energy;
    Snapshot::energy_gained(this: &Snapshot) -> Energy;
    Snapshot::friction_work(this: &Snapshot) -> Energy;
    Snapshot::heating_power(this: &Snapshot) -> Power;
    Snapshot::friction_power(this: &Snapshot) -> Power;
    Snapshot::energy_imbalance(this: &Snapshot) -> f64;
    Snapshot::mass_defect(this: &Snapshot) -> f64;
    Workspace::new() -> Workspace;
    estimates::break_radius(binary: Binary, spike: Spike) -> Length;
    estimates::depletion_time(binary: Binary, spike: Spike, radius: Length) -> Time;
    estimates::inspiral_time(binary: Binary, radius: Length) -> Time;
    estimates::shell_density(binary: Binary, spike: Spike, radius: Length) -> Density;
    estimates::shell_model_limit(binary: Binary, spike: Spike) -> Length;
}

constants! {
    Simulation::DEFAULT_TOLERANCE: f64;
}

built! {
    Error::MassRatio(f64);
    Error::CoulombFactor { value: f64, limit: f64 };
    Error::ImpactParameter(Length);
    Error::Tolerance(f64);
    Error::Unreachable(Moment);
    Error::TooBrief(Time);
    Error::Order { first: Moment, second: Moment };
    Error::OutsideRun { moment: Moment, first: Length, last: Length };
    Error::Duration(Time);
    Error::Plateau(Density);
    Error::ShortTable(usize);
    Error::TableRow { row: usize, radius: Length, density: Density };
    Error::ProfileDensity { radius: Length, density: Density };
    Error::EmptyProfile(Length);
    Error::NegativeDistribution(Length);
    Error::Stalled(Length);
    Error::NotConverged(Length);
    Error::NoFeedback;
    Error::Cancelled;
    Mode::Vacuum;
    Mode::Static;
    Mode::Feedback;
    Moment::Radius(Length);
    Moment::Frequency(Frequency);
    Moment::BeforeMerger(Time);
    Warning::Inaccurate { estimate: f64, tolerance: f64 };
    Warning::HeavyCompanion { mass_ratio: f64 };
    Warning::HeavyHalo { radius: Length, enclosed_mass: Mass };
    Warning::FastInspiral { radius: Length };
}

read! {
    EnergyBand { lower: f64, upper: f64, distribution: f64, initial_distribution: f64, mass: Mass };
    Orbit { binary: Binary, radius: Length, effective_density: Density };
    State { radius: Length, frequency: Frequency, elapsed: Time, time_to_merger: Time, phase_to_merger: f64, dephasing:
        f64, depletion: f64, effective_density: Density, gravitational_wave_power: Power, friction_power: Power,
        extra_power: Power };
}

implements! {
    EnergyBand: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Error: [Clone + Debug + Display + PartialEq + Threadsafe + Unwinds + std::error::Error];
    Mode: [Clone + Copy + Debug + Default + Eq + PartialEq + Threadsafe + Unwinds];
    Moment: [Clone + Copy + Debug + Display + From<Frequency> + From<Length> + PartialEq + Threadsafe + Unwinds];
    Orbit: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Profile: [Clone + Debug + From<Spike> + Threadsafe];
    Run: [Clone + Debug + Threadsafe];
    Simulation: [Clone + Debug + Threadsafe];
    Snapshot: [Clone + Debug + Threadsafe];
    State: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Warning: [Clone + Debug + Display + PartialEq + Threadsafe + Unwinds];
    Workspace: [Debug + Default + Threadsafe + Unwinds];
    dyn Force: [Force];
}

const _: () = {
    fn _implied<This: Force>() {
        fn has<This: Debug + Send + Sync>() {}
        has::<This>();
    }
};

/// A user's `Force` with only what is required.
#[derive(Debug)]
pub struct LeastForce;

impl Force for LeastForce {
    fn power(&self, _: &Orbit) -> Power {
        any()
    }
}

const _: fn(darkdress_halo::system::Binary) -> darkdress_system::Binary = |same| same;

const _: fn(darkdress_halo::units::Cosmology) -> darkdress_units::Cosmology = |same| same;
