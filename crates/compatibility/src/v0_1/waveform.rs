//! The API of `darkdress-waveform` 0.1.0.

use std::fmt::{Debug, Display};
use std::sync::Arc;

use darkdress_system::{Binary, Spike};
use darkdress_units::{Frequency, Length, Time};
use darkdress_waveform::*;

use crate::{Threadsafe, Unwinds, any};

functions! {
    BreakRelation::new(beta: Frequency, alpha1: f64, alpha2: f64, zeta: f64, gamma_r: f64) -> Result<BreakRelation,
        Error>;
    BreakRelation::break_frequency(this: &BreakRelation, binary: Binary, slope: f64) -> Result<Frequency, Error>;
    BreakRelation::beta(this: &BreakRelation) -> Frequency;
    BreakRelation::alpha1(this: &BreakRelation) -> f64;
    BreakRelation::alpha2(this: &BreakRelation) -> f64;
    BreakRelation::zeta(this: &BreakRelation) -> f64;
    BreakRelation::gamma_r(this: &BreakRelation) -> f64;
    BrokenPowerLaw::new(binary: Binary, turnover: Frequency, shape: f64) -> Result<BrokenPowerLaw, Error>;
    BrokenPowerLaw::scaled(this: BrokenPowerLaw, size: f64, tilt: f64) -> Result<BrokenPowerLaw, Error>;
    DepletedDress::new[D: Fn(Frequency) -> f64 + Send + Sync](binary: Binary, spike: Spike, depletion: D) ->
        DepletedDress<D>;
    DynamicDress::new(binary: Binary, spike: Spike) -> Result<DynamicDress, Error>;
    DynamicDress::with_relation(binary: Binary, spike: Spike, relation: BreakRelation) -> Result<DynamicDress, Error>;
    DynamicDress::with_break_frequency(binary: Binary, spike: Spike, break_frequency: Frequency) -> Result<DynamicDress,
        Error>;
    DynamicDress::break_frequency(this: &DynamicDress) -> Frequency;
    This::binary[This: Inspiral + ?Sized](this: &This) -> Binary;
    This::friction_ratio[This: Inspiral + ?Sized](this: &This, frequency: Frequency) -> f64;
    This::friction_ratios[This: Inspiral + ?Sized](this: &This, log_frequencies: &[f64], ratios: &mut [f64]);
    This::dephasing[This: Inspiral + ?Sized](this: &This, frequency: Frequency) -> Result<f64, Error>;
    This::phase_to_merger[This: Inspiral + ?Sized](this: &This, frequency: Frequency) -> Result<f64, Error>;
    This::time_to_merger[This: Inspiral + ?Sized](this: &This, frequency: Frequency) -> Result<Time, Error>;
    This::phase_acceleration[This: Inspiral + ?Sized](this: &This, frequency: Frequency) -> Result<f64, Error>;
    This::frequency_at[This: Inspiral + ?Sized](this: &This, time_to_merger: Time) -> Result<Frequency, Error>;
    This::fourier_phase[This: Inspiral + ?Sized](this: &This, frequency: Frequency, source: Source) -> Result<f64,
        Error>;
    This::amplitude[This: Inspiral + ?Sized](this: &This, frequency: Frequency, source: Source) -> Result<f64, Error>;
    Source::at(distance: Length) -> Result<Source, Error>;
    Source::coalescing(this: Source, time: Time, phase: f64) -> Result<Source, Error>;
    Source::distance(this: &Source) -> Length;
    StaticDress::new(binary: Binary, spike: Spike) -> StaticDress;
    StaticDress::friction_coefficient(this: &StaticDress) -> f64;
    StaticDress::equality_frequency(this: &StaticDress) -> Frequency;
    StaticDress::closed_form_phase(this: &StaticDress, frequency: Frequency) -> Result<f64, Error>;
    StaticDress::closed_form_time(this: &StaticDress, frequency: Frequency) -> Result<Time, Error>;
    Strain::new(inspiral: &(impl Inspiral + ?Sized), source: Source, start: Frequency, end: Frequency) -> Result<Strain,
        Error>;
    Strain::averaged(this: &Strain, frequencies: &[Frequency]) -> Vec<num_complex::Complex64>;
    Strain::polarisations(this: &Strain, frequencies: &[Frequency], inclination: f64) ->
        Result<[Vec<num_complex::Complex64>; 2], Error>;
    Vacuum::new(binary: Binary) -> Vacuum;
    analytic_break_frequency(binary: Binary, spike: Spike) -> Frequency;
}

constants! {
    BreakRelation::PAPER: BreakRelation;
}

built! {
    Error::Frequency { frequency: Frequency, coalescence: Frequency };
    Error::Band(Frequency, Frequency);
    Error::Time(Time);
    Error::TooShort(Time);
    Error::Breakdown(Frequency);
    Error::Rough(Frequency);
    Error::Distance(Length);
    Error::Parameter { name: &'static str, value: f64, allowed: &'static str };
}

implements! {
    &'static dyn Inspiral: [Inspiral];
    Arc<dyn Inspiral>: [Inspiral];
    Box<dyn Inspiral>: [Inspiral];
    BreakRelation: [Clone + Copy + Debug + Default + PartialEq + Threadsafe + Unwinds];
    BrokenPowerLaw: [Clone + Copy + Debug + Inspiral + PartialEq + Threadsafe + Unwinds];
    DepletedDress<fn(Frequency) -> f64>: [Clone + Debug + Inspiral + Threadsafe + Unwinds];
    DynamicDress: [Clone + Copy + Debug + Inspiral + PartialEq + Threadsafe + Unwinds];
    Error: [Clone + Debug + Display + PartialEq + Threadsafe + Unwinds + std::error::Error];
    Source: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    StaticDress: [Clone + Copy + Debug + Inspiral + PartialEq + Threadsafe + Unwinds];
    Strain: [Clone + Debug + Threadsafe + Unwinds];
    Vacuum: [Clone + Copy + Debug + Inspiral + PartialEq + Threadsafe + Unwinds];
    dyn Inspiral: [Inspiral];
}

const _: () = {
    fn _implied<This: Inspiral>() {
        fn has<This: Send + Sync>() {}
        has::<This>();
    }
};

/// A user's `Inspiral` with only what is required.
#[derive(Debug)]
pub struct LeastInspiral;

impl Inspiral for LeastInspiral {
    fn binary(&self) -> Binary {
        any()
    }
    fn friction_ratio(&self, _: Frequency) -> f64 {
        any()
    }
}

/// A user's `Inspiral` with every method.
#[derive(Debug)]
pub struct FullestInspiral;

impl Inspiral for FullestInspiral {
    fn binary(&self) -> Binary {
        any()
    }
    fn friction_ratio(&self, _: Frequency) -> f64 {
        any()
    }
    fn friction_ratios(&self, _: &[f64], _: &mut [f64]) {
        any()
    }
    fn dephasing(&self, _: Frequency) -> Result<f64, Error> {
        any()
    }
    fn phase_to_merger(&self, _: Frequency) -> Result<f64, Error> {
        any()
    }
    fn time_to_merger(&self, _: Frequency) -> Result<Time, Error> {
        any()
    }
    fn phase_acceleration(&self, _: Frequency) -> Result<f64, Error> {
        any()
    }
    fn frequency_at(&self, _: Time) -> Result<Frequency, Error> {
        any()
    }
    fn fourier_phase(&self, _: Frequency, _: Source) -> Result<f64, Error> {
        any()
    }
    fn amplitude(&self, _: Frequency, _: Source) -> Result<f64, Error> {
        any()
    }
}

const _: fn(darkdress_waveform::Complex64) -> num_complex::Complex64 = |same| same;

const _: fn(darkdress_waveform::system::Binary) -> darkdress_system::Binary = |same| same;

const _: fn(darkdress_waveform::units::Cosmology) -> darkdress_units::Cosmology = |same| same;
