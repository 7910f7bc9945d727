//! What the detector holds: the signal alone, the signal in a seeded noise, or a user's data.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use darkdress_inference::{Extrinsic, Likelihood};
use darkdress_runs::{Error, Progress, exclusive};
use darkdress_series::Series;
use serde::{Deserialize, Serialize};

use crate::{Setup, SystemSettings};

/// How distance, phase and time are removed from the likelihood.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ExtrinsicName {
    /// By taking their best values, as in the paper.
    #[cfg_attr(feature = "cli", value(alias = "maximize"))]
    #[serde(alias = "maximize")]
    Maximise,
    /// By averaging over their priors. Only this gives a probability.
    #[cfg_attr(feature = "cli", value(alias = "marginalize"))]
    #[serde(alias = "marginalize")]
    Marginalise,
}

impl SystemSettings {
    /// Whether there is a seeded noise, or data.
    pub(crate) fn has_noise(&self) -> bool {
        self.noise_seed.is_some() || self.data.is_some()
    }

    /// Whether a sampler's likelihood is marginalised, be that given or not.
    pub(crate) fn is_marginalised(&self) -> bool {
        self.extrinsic.map_or(self.has_noise() || self.has_tdi(), |way| way == ExtrinsicName::Marginalise)
    }

    /// The names of the settings that are given, and that only a likelihood reads.
    #[doc(hidden)]
    pub fn of_likelihood(&self) -> Vec<&'static str> {
        let given = [self.noise_seed.is_some(), self.data.is_some(), self.extrinsic.is_some()];
        ["noise_seed", "data", "extrinsic"]
            .into_iter()
            .zip(given)
            .filter(|own| own.1)
            .map(|own| own.0)
            .collect()
    }
}

/// The series in a file.
pub(super) fn open(path: &Path) -> Result<Arc<Series>, Error> {
    Series::open(path).map(Arc::new).map_err(|error| fault(path, error))
}

/// Blames the data, and names their file.
fn fault(path: &Path, error: darkdress_series::Error) -> Error {
    use darkdress_series::Error as E;
    match error {
        E::Cancelled => error.into(),
        E::Table(_) => Error::input(&["data"], error),
        E::Inference(error) if !matches!(error, darkdress_inference::Error::Data(_)) => error.into(),
        _ => Error::input(&["data"], format_args!("{}: {error}", path.display())),
    }
}

impl Setup {
    /// Takes these data, as a file of this name would give them.
    pub fn with_data(mut self, name: impl Into<PathBuf>, series: Series) -> Result<Self, Error> {
        exclusive(self.given.noise_seed.is_some(), ["noise_seed", "data"])?;
        (self.given.data, self.inputs.data) = (Some(name.into()), Some(Arc::new(series)));
        Ok(self)
    }

    /// The likelihood of the signal alone, whatever the settings say of noise and data.
    ///
    /// It is maximised for the averaged response. LISA's channels need `extrinsic`, since its time moves them.
    pub(crate) fn plain_likelihood(&self, extrinsic: &Extrinsic) -> Result<Likelihood, Error> {
        let likelihood = match self.response()? {
            Some((tdi, orientation)) => {
                Likelihood::in_channels(self.signal()?, tdi, orientation, extrinsic.clone())
            }
            None => Likelihood::new(self.signal()?, self.noise()),
        };
        likelihood.map_err(|error| self.given.explain(error))
    }

    /// The likelihood of whatever the detector holds.
    pub(crate) fn observed(
        &self,
        extrinsic: Extrinsic,
        mut observer: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Likelihood, Error> {
        let plain = self.plain_likelihood(&extrinsic)?;
        let likelihood =
            match (self.given.data.as_ref().zip(self.inputs.data.as_ref()), self.given.noise_seed) {
                (Some((path, series)), _) => series
                    .reduce_with(plain, extrinsic, |part| observer(Progress::new("reading", part)))
                    .map_err(|error| fault(path, error)),
                (None, Some(seed)) => plain.with_noise(seed, extrinsic).map_err(Error::from),
                (None, None) if self.given.has_tdi() => Ok(plain),
                (None, None) => plain.without_noise(extrinsic).map_err(Error::from),
            };
        likelihood.map_err(|error| self.given.explain(error))
    }

    /// What the reader of the data assumed.
    pub(crate) fn data_warnings(&self) -> impl Iterator<Item = String> {
        self.inputs
            .data
            .iter()
            .flat_map(|series| series.warnings())
            .map(|cause| format!("in the data, {cause}"))
    }
}
