//! What a result says of its posterior's separate peaks.

use std::collections::BTreeMap;
use std::fmt;

use darkdress_inference::{Posterior, PosteriorMode};
use darkdress_runs::text::{columns, figures};
use serde::{Deserialize, Serialize};

use crate::settings::template_parameters;

/// The most modes that are printed. A saved result has them all.
const MOST_PRINTED: usize = 5;

/// One peak of a posterior.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModeReport {
    /// Its part of the posterior.
    pub weight: f64,
    /// Its best sample's ln L.
    pub log_likelihood: f64,
    /// That sample's value of each sampled parameter, but for those that were marginalised.
    pub best_fit: BTreeMap<String, f64>,
}

impl ModeReport {
    pub(super) fn all(posterior: &Posterior) -> Vec<Self> {
        let report = |mode: &PosteriorMode| {
            let value = |name: &str| Some((name.to_owned(), posterior.unwrapped(name, mode.best.get(name)?)));
            let best_fit = posterior.sampled().filter_map(|(parameter, _)| value(parameter.name)).collect();
            Self { weight: mode.weight, log_likelihood: mode.log_likelihood, best_fit }
        };
        posterior.modes().iter().map(report).collect()
    }

    /// Prints the heaviest, each as a column, if there are several.
    pub(super) fn write_all(out: &mut fmt::Formatter<'_>, modes: &[Self]) -> fmt::Result {
        if modes.len() < 2 {
            return Ok(());
        }
        match modes.len() {
            ..=MOST_PRINTED => writeln!(out, "Modes, with the best sample of each")?,
            count => {
                writeln!(out, "The {MOST_PRINTED} heaviest of {count} modes, with the best sample of each")?
            }
        }
        let row = |name: &str, cell: &dyn Fn(&Self) -> String| -> [String; MOST_PRINTED + 1] {
            std::array::from_fn(|k| {
                k.checked_sub(1).map_or(name.into(), |k| modes.get(k).map(cell).unwrap_or_default())
            })
        };
        let mut rows = vec![
            row("Weight", &|own| format!("{:.3}", own.weight)),
            row("ln L", &|own| format!("{:.1}", own.log_likelihood)),
        ];
        let names = template_parameters().into_iter().map(|parameter| parameter.name);
        let names = names.filter(|name| modes[0].best_fit.contains_key(*name));
        rows.extend(names.map(|name| row(name, &|own| figures(own.best_fit.get(name).copied(), 6))));
        columns(out, &rows)
    }
}
