//! The API of `darkdress-forecast` 0.2.0, as `list_api.py` wrote it.

use std::fmt::Debug;

use darkdress_forecast::*;
use darkdress_report::Report;

use crate::{Threadsafe, Unwinds};

casts! {
    Part { Ladder = 0, Discovery = 1, Bias = 2, Coverage = 3, References = 4 };
}

implements! {
    Part: [Clone + Copy + Debug + Eq + PartialEq + Threadsafe + Unwinds + darkdress_report::Part];
}

exports! {
    darkdress_forecast::Check = darkdress_report::Check;
    darkdress_forecast::run = darkdress_report::run;
}

const _: fn(Forecast) -> Report<Part> = |same| same;

const _: fn(Settings) -> darkdress_report::Settings<Part> = |same| same;
