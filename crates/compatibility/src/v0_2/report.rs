//! The API of `darkdress-report` 0.2.0, as `list_api.py` wrote it.

use std::fmt::{Debug, Display};
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;

use darkdress_report::*;
use darkdress_runs::Progress;
use serde::Serialize;

use crate::{Threadsafe, Unwinds};

read! {
    Check { name: String, part: String, source: String, unit: String, paper: f64, stated: String, corrected:
        Option<f64>, corrected_stated: Option<String>, reason: Option<String>, value: f64, tolerance: String, low:
        Option<f64>, high: Option<f64>, passed: bool };
}

functions! {
    Part::name[This: Part](this: This) -> &'static str;
    Part::title[This: Part](this: This) -> &'static str;
    Part::introduction[This: Part](this: This) -> &'static str;
    Part::named[This: Part](name: &str) -> Result<This, darkdress_runs::Error>;
    run[P: Part](settings: &Settings<P>, observer: impl Fn(Progress) -> ControlFlow<()> + Sync) -> Result<Report<P>,
        darkdress_runs::Error>;
    Check::new(name: impl Into<String>, source: &str, claim: Claim, value: f64) -> Check;
    Check::unit(this: Check, unit: &str) -> Check;
    Check::corrected(this: Check, claim: Claim, reason: impl Into<String>) -> Check;
    Check::verdict(this: &Check) -> &'static str;
    Claim::printed(text: &str) -> Claim;
    Claim::exact(value: f64) -> Claim;
    Claim::within(value: f64, margin: f64) -> Claim;
    Claim::within_part(value: f64, part: f64) -> Claim;
    Claim::about(value: f64) -> Claim;
    Claim::at_most(value: f64, margin: f64) -> Claim;
    Claim::order(value: f64) -> Claim;
    Claim::above(value: f64) -> Claim;
    Claim::below(value: f64) -> Claim;
    Claim::between(low: f64, high: f64) -> Claim;
    Claim::worded(this: Claim, words: &str) -> Claim;
    Report::passed[P: Part](this: &Report<P>) -> bool;
    Report::is_complete[P: Part](this: &Report<P>) -> bool;
    Report::checks[P: Part](this: &Report<P>) -> &[Check];
    Report::kept_parts[P: Part](this: &Report<P>) -> impl Iterator<Item = P>;
    Report::warnings[P: Part](this: &Report<P>) -> &[String];
    Settings::new[P](out: impl Into<PathBuf>) -> Settings<P>;
}

implements! {
    This: [Copy + Eq + 'static] for [This: Part];
    Check: [Clone + Debug + PartialEq + Serialize + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    Claim: [Clone + Debug + Threadsafe + Unwinds];
    Report<P>: [Serialize] for [P];
    Report<P>: [Clone] for [P: Clone];
    Report<P>: [Debug] for [P: Debug];
    Report<P>: [Display] for [P: Part];
    Report<P>: [PartialEq] for [P: PartialEq];
    Report<P>: [RefUnwindSafe] for [P: RefUnwindSafe];
    Report<P>: [Send] for [P: Send];
    Report<P>: [Sync] for [P: Sync];
    Report<P>: [Unpin] for [P: Unpin];
    Report<P>: [UnwindSafe] for [P: UnwindSafe];
    Settings<P>: [Clone] for [P: Clone];
    Settings<P>: [Debug] for [P: Debug];
    Settings<P>: [Eq] for [P: Eq];
    Settings<P>: [PartialEq] for [P: PartialEq];
    Settings<P>: [RefUnwindSafe] for [P: RefUnwindSafe];
    Settings<P>: [Send] for [P: Send];
    Settings<P>: [Sync] for [P: Sync];
    Settings<P>: [Unpin] for [P: Unpin];
    Settings<P>: [UnwindSafe] for [P: UnwindSafe];
}

generic_fields! {
    Settings<P> { out: PathBuf, quick: bool, only: Vec<P>, seed: Option<u64>, overwrite: bool } for [P];
}

const _: () = {
    fn _read<This: Part>() -> &'static [This] {
        This::ALL
    }
};
