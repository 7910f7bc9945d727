//! The API of `darkdress-paper` 0.2.0, as `list_api.py` wrote it.

use std::fmt::{Debug, Display};
use std::ops::ControlFlow;
use std::str::FromStr;

use darkdress_paper::*;
use darkdress_report::Report;
use darkdress_runs::Progress;

use crate::{Threadsafe, Unwinds};

casts! {
    Part { Benchmarks = 0, Dephasing = 1, Calibration = 2, Snr = 3, Discoverability = 4, Posteriors = 5, Simulation = 6
        };
}

functions! {
    run(settings: &Settings, observer: impl Fn(Progress) -> ControlFlow<()> + Sync) -> Result<Reproduction,
        darkdress_runs::Error>;
}

constants! {
    Part::ALL: &[Part];
}

const_functions! {
    Part::name(this: Part) -> &'static str;
}

implements! {
    Part: [Clone + Copy + Debug + Display + Eq + FromStr<Err = darkdress_runs::Error> + PartialEq + Threadsafe + Unwinds
        + darkdress_report::Part];
}

exports! {
    darkdress_paper::Check = darkdress_report::Check;
}

const _: fn(Reproduction) -> Report<Part> = |same| same;

const _: fn(Settings) -> darkdress_report::Settings<Part> = |same| same;
