//! The API of `darkdress-series` 0.2.0, as `list_api.py` wrote it.

use std::fmt::{Debug, Display};
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use darkdress_detector::NoiseCurve;
use darkdress_files::TableError;
use darkdress_inference::{Exposure, Extrinsic, Likelihood, Signal};
use darkdress_response::{Orientation, Tdi};
use darkdress_series::*;
use darkdress_units::{Frequency, Time};
use num_complex::Complex64;

use crate::{Threadsafe, Unwinds, any};

functions! {
    Channels::count[This: Channels](this: &This) -> usize;
    Channels::signal[This: Channels](this: &This, frequencies: &[Frequency], values: &mut [Complex64]) -> Result<(),
        Error>;
    Channels::psd[This: Channels](this: &This, frequencies: &[Frequency], values: &mut [f64]);
    Channels::span[This: Channels](this: &This) -> Option<(Time, Time)>;
    Averaged::new(signal: &Signal, time_phase: (Time, f64), curve: impl NoiseCurve + 'static) -> Result<Averaged,
        Error>;
    Aet::new(signal: &Signal, time_phase: (Time, f64), tdi_orientation: (Tdi, Orientation)) -> Result<Aet, Error>;
    Domain::width(this: Domain, channels: usize) -> usize;
    Grid::new(domain: Domain, first: f64, step: f64, count: u64) -> Result<Grid, Error>;
    Grid::domain(this: &Grid) -> Domain;
    Grid::count(this: &Grid) -> usize;
    Grid::step(this: &Grid) -> f64;
    Grid::at(this: &Grid, position: usize) -> f64;
    Series::open(path: impl AsRef<Path>) -> Result<Series, Error>;
    Series::from_rows(values: Arc<[f64]>, width: usize) -> Result<Series, Error>;
    Series::fingerprint(path: impl AsRef<Path>) -> Option<u64>;
    Series::grid(this: &Series) -> Grid;
    Series::channels(this: &Series) -> usize;
    Series::warnings(this: &Series) -> &[String];
    Series::spectrum(this: &Series, lowest: Frequency, observer: impl FnMut(f64) -> ControlFlow<()>) ->
        Result<Spectrum<'_>, Error>;
    Series::reduce(this: &Series, candidate: Likelihood, extrinsic: Extrinsic) -> Result<Likelihood, Error>;
    Series::reduce_with(this: &Series, candidate: Likelihood, extrinsic: Extrinsic, observer: impl FnMut(f64) ->
        ControlFlow<()>) -> Result<Likelihood, Error>;
    Simulation::new(channels: impl Channels + Send + Sync + 'static, grid: Grid) -> Simulation;
    Simulation::signal(this: Simulation, has_signal: bool) -> Simulation;
    Simulation::noise(this: Simulation, seed: impl Into<Option<u64>>) -> Simulation;
    Simulation::shape(this: &Simulation) -> [usize; 2];
    Simulation::write(this: &Simulation, out: impl Write, observer: impl FnMut(f64) -> ControlFlow<()>) -> Result<(),
        Error>;
    Simulation::each_block(this: &Simulation, take: impl FnMut(&[f64]) -> Result<(), Error>) -> Result<(), Error>;
    Spectrum::bins['a](this: &Spectrum<'a>) -> (Frequency, Frequency, usize);
    Spectrum::exposure['a](this: &Spectrum<'a>) -> Option<Exposure<'static>>;
    Spectrum::each_block['a](this: Spectrum<'a>, observer: impl FnMut(f64) -> ControlFlow<()>, take: impl
        FnMut(&[Complex64]) -> Result<(), Error>) -> Result<(), Error>;
}

implements! {
    dyn Channels: [Channels];
    Aet: [Channels + Debug + Threadsafe + Unwinds];
    Averaged: [Channels + Debug + Threadsafe];
    Domain: [Clone + Copy + Debug + Display + Eq + PartialEq + Threadsafe + Unwinds];
    Error: [Debug + Display + From<TableError> + From<darkdress_inference::Error> + From<std::io::Error> + Threadsafe +
        std::error::Error];
    Grid: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Series: [Debug + Threadsafe + Unwinds];
    Simulation: [Debug + Threadsafe];
    Spectrum<'static>: [Debug + Threadsafe + Unwinds];
}

casts! {
    Domain { Time = 0, Frequency = 1 };
}

built! {
    Error::Format(String);
    Error::TooLong(u64);
    Error::TooShort(usize);
    Error::Infinite(usize);
    Error::Memory(usize);
    Error::Channels(usize);
    Error::OneChannel(usize);
    Error::Cancelled;
    Error::Table(TableError);
    Error::Inference(darkdress_inference::Error);
    Error::Io(std::io::Error);
}

read! {
    Error::Truncated { promised: u64, found: u64 };
    Error::NotRising { domain: Domain, first: f64, last: f64 };
    Error::Uneven { domain: Domain, row: usize, found: f64, expected: f64 };
    Error::Uncovered { start: f64, end: f64 };
}

constants! {
    Grid::MOST_ROWS: u64;
}

exports! {
    darkdress_series::files = darkdress_files;
    darkdress_series::inference = darkdress_inference;
}

/// A user's `Channels` with only what is required.
#[derive(Debug)]
pub struct LeastChannels;

impl Channels for LeastChannels {
    fn count(&self) -> usize {
        any()
    }
    fn signal(&self, _: &[Frequency], _: &mut [Complex64]) -> Result<(), Error> {
        any()
    }
    fn psd(&self, _: &[Frequency], _: &mut [f64]) {
        any()
    }
}

/// A user's `Channels` with every method.
#[derive(Debug)]
pub struct FullestChannels;

impl Channels for FullestChannels {
    fn count(&self) -> usize {
        any()
    }
    fn signal(&self, _: &[Frequency], _: &mut [Complex64]) -> Result<(), Error> {
        any()
    }
    fn psd(&self, _: &[Frequency], _: &mut [f64]) {
        any()
    }
    fn span(&self) -> Option<(Time, Time)> {
        any()
    }
}
