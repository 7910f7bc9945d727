//! The API of `darkdress-calibration` 0.1.0.

use std::fmt::{Debug, Display};
use std::ops::ControlFlow;

use darkdress_calibration::*;
use darkdress_halo::{Run, Warning};
use darkdress_system::{Binary, Spike};
use darkdress_units::{Density, Frequency, Mass, Time};
use darkdress_waveform::BreakRelation;

use crate::{Threadsafe, Unwinds};

functions! {
    Calibration::relation(this: &Calibration) -> BreakRelation;
    Calibration::held(this: &Calibration) -> &[Coefficient];
    Calibration::observation_time(this: &Calibration) -> Time;
    Calibration::analytic_normalisation(this: &Calibration) -> f64;
    Calibration::outcomes(this: &Calibration) -> &[Outcome];
    Calibration::left_out(this: &Calibration) -> impl Iterator<Item = (System, Exclusion)>;
    Calibration::predict(this: &Calibration, predictor: Predictor, system: &System) -> Option<Frequency>;
    Calibration::mean_error(this: &Calibration, predictor: Predictor, set: Set) -> Option<f64>;
    Campaign::new(systems: impl IntoIterator<Item = System>) -> Campaign;
    Campaign::paper(seed: u64) -> Result<Campaign, Error>;
    Campaign::observation_time(this: Campaign, observation_time: Time) -> Campaign;
    Campaign::tolerance(this: Campaign, tolerance: f64) -> Campaign;
    Campaign::systems(this: &Campaign) -> &[System];
    Campaign::run(this: &Campaign) -> Result<Calibration, Error>;
    Campaign::run_with(this: &Campaign, progress: impl Fn(usize) -> ControlFlow<()> + Sync) -> Result<Calibration,
        Error>;
    Campaign::simulate_with(this: &Campaign, progress: impl Fn(usize) -> ControlFlow<()> + Sync) -> Result<Vec<Outcome>,
        Error>;
    Grid::primaries(this: Grid, masses: impl IntoIterator<Item = Mass>) -> Grid;
    Grid::companions(this: Grid, masses: impl IntoIterator<Item = Mass>) -> Grid;
    Grid::rho_sp(this: Grid, densities: impl IntoIterator<Item = Density>) -> Grid;
    Grid::rho6(this: Grid, densities: impl IntoIterator<Item = Density>) -> Grid;
    Grid::slopes(this: Grid, slopes: impl IntoIterator<Item = f64>) -> Grid;
    Grid::systems(this: &Grid) -> Result<Vec<System>, Error>;
    System::new(set: Set, binary: Binary, spike: Spike) -> System;
    System::validation(count: usize, seed: u64) -> Result<Vec<System>, Error>;
    fit_break_frequency(run: &Run) -> Result<BreakFit, Exclusion>;
    fit_relation(points: &[(System, Frequency)]) -> Result<RelationFit, Error>;
}

constants! {
    Campaign::PAPER_VALIDATION_SYSTEMS: usize;
}

built! {
    Coefficient::Alpha1;
    Coefficient::Alpha2;
    Coefficient::Zeta;
    Error::EmptyAxis(&'static str);
    Error::TooManySystems(usize);
    Error::System(darkdress_system::Error);
    Error::ObservationTime(Time);
    Error::Simulation { system: System, reason: darkdress_halo::Error };
    Error::NothingToFit;
    Error::BreakFrequency(Frequency);
    Error::Relation(darkdress_waveform::Error);
    Error::Cancelled;
    Exclusion::BelowBand { start: Frequency };
    Exclusion::Breakdown;
    Exclusion::NoDephasing;
    Exclusion::NotPowerLaw;
    Predictor::Refit;
    Predictor::Paper;
    Predictor::Analytic;
    Set::Calibration;
    Set::Validation;
}

read! {
    BreakFit { break_frequency: Frequency, residual: f64 };
    Outcome { system: System, start_frequency: Frequency, fit: Result<BreakFit, Exclusion>, warnings: Vec<Warning> };
    RelationFit { relation: BreakRelation, held: Vec<Coefficient> };
    System { set: Set, binary: Binary, spike: Spike };
}

implements! {
    BreakFit: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Calibration: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    Campaign: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    Coefficient: [Clone + Copy + Debug + Display + Eq + PartialEq + Threadsafe + Unwinds];
    Error: [Clone + Debug + Display + From<darkdress_system::Error> + PartialEq + Threadsafe + Unwinds +
        std::error::Error];
    Exclusion: [Clone + Copy + Debug + Display + PartialEq + Threadsafe + Unwinds + std::error::Error];
    Grid: [Clone + Debug + Default + PartialEq + Threadsafe + Unwinds];
    Outcome: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    Predictor: [Clone + Copy + Debug + Eq + PartialEq + Threadsafe + Unwinds];
    RelationFit: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    Set: [Clone + Copy + Debug + Display + Eq + PartialEq + Threadsafe + Unwinds];
    System: [Clone + Copy + Debug + Display + PartialEq + Threadsafe + Unwinds];
}

const _: fn(darkdress_calibration::halo::EnergyBand) -> darkdress_halo::EnergyBand = |same| same;

const _: fn(darkdress_calibration::system::Binary) -> darkdress_system::Binary = |same| same;

const _: fn(darkdress_calibration::units::Cosmology) -> darkdress_units::Cosmology = |same| same;

const _: fn(darkdress_calibration::waveform::BreakRelation) -> darkdress_waveform::BreakRelation =
    |same| same;
