//! Giving a likelihood noise, data, or priors on the extrinsic parameters.

use std::sync::Arc;

use darkdress_units::Frequency;
use darkdress_waveform::Inspiral;

use super::noisy::{Channels, Noisy};
use super::{Basis, Exposure, FastLikelihood, Reduction};
use crate::{Error, Extrinsic, Likelihood, Warning};

/// A single template's nodes are refined if they could put ln L off by more than this. The bound is generous.
const ROUGH: f64 = 0.01;

impl Likelihood {
    /// The likelihood of the signal alone, with distance, time and phase removed in this way.
    pub fn without_noise(self, extrinsic: Extrinsic) -> Result<Self, Error> {
        let is_plain = !extrinsic.is_marginalised() && self.observed.response.is_none();
        if is_plain { self.plain() } else { self.with_scaled_noise(0, 0.0, extrinsic) }
    }

    /// The likelihood of the signal plus one realisation of the detector's noise.
    ///
    /// The seed fixes the data, whatever the templates, the nodes or the number of threads. No long series is made.
    pub fn with_noise(self, seed: u64, extrinsic: Extrinsic) -> Result<Self, Error> {
        self.with_scaled_noise(seed, 1.0, extrinsic)
    }

    /// The same, with noise of `scale` times the amplitude that the likelihood assumes.
    pub(crate) fn with_scaled_noise(
        self,
        seed: u64,
        scale: f64,
        extrinsic: Extrinsic,
    ) -> Result<Self, Error> {
        let plain = self.plain()?;
        let extrinsic = extrinsic.around(&plain, false)?;
        if let Some(response) = plain.observed.response {
            let channels = Channels::drawn(&plain.basis, response, extrinsic, seed, scale)?;
            return Ok(Self {
                noisy: Some(Arc::clone(&channels.combined)),
                channels: Some(channels),
                ..plain
            });
        }
        let noisy = Noisy::drawn(&plain.basis, extrinsic, seed, scale)?;
        Ok(Self { noisy: Some(Arc::new(noisy)), ..plain })
    }

    /// Starts the likelihood of a frequency series, in which this likelihood's signal is the candidate to follow up.
    ///
    /// The series has `count` bins, `step` apart from `first`. One that is the transform of a windowed time series
    /// needs its `exposure`. Templates are summed over the candidate's band.
    ///
    /// The search covers an hour either way in time, and chirp masses that add up to 40 rad of root-mean-square
    /// phase. Whatever else is wrong with the candidate must leave under 2 rad. In LISA's channels that includes the
    /// Doppler phase, which is 3,000 rad for each Hz and each radian on the sky, while ι and ψ may be anything.
    pub fn reduction<'a>(
        self,
        (first, step, count): (Frequency, Frequency, usize),
        exposure: Option<Exposure<'a>>,
        extrinsic: Extrinsic,
    ) -> Result<Reduction<'a>, Error> {
        let extrinsic = extrinsic.around(&self, true)?;
        Reduction::new(self.plain()?, extrinsic, (first.in_hertz(), step.in_hertz(), count), exposure)
    }

    /// The likelihood of the signal alone, maximised.
    fn plain(self) -> Result<Self, Error> {
        if self.noisy.is_some() { Self::of(self.observed) } else { Ok(self) }
    }

    /// The likelihood of data, whose strip is counted from the reference of `basis`.
    pub(super) fn with_data(
        self,
        basis: Arc<Basis>,
        noisy: Arc<Noisy>,
        channels: Option<Arc<Channels>>,
    ) -> Self {
        let (fine_basis, stepped_basis) = Default::default();
        Self { basis, fine_basis, stepped_basis, noisy: Some(noisy), channels, ..self }
    }

    /// How distance, time and phase are removed, unless that is by the paper's maximum without noise.
    pub fn extrinsic(&self) -> Option<&Extrinsic> {
        Some(self.noisy.as_ref()?.extrinsic())
    }

    /// −⟨d|d⟩/2, which ln L and ln Z are counted from. Without noise it is −SNR²/2.
    ///
    /// It is summed over the bins in the band, or over the points at which a seeded noise is drawn.
    pub fn log_noise_evidence(&self) -> f64 {
        self.noisy.as_ref().map_or(-self.observed.ceiling(), |noisy| -0.5 * noisy.energy())
    }

    /// The signal-to-noise ratio of the data in a filter matched to the signal, or to what was found near the candidate.
    pub fn matched_snr(&self) -> f64 {
        self.noisy.as_ref().map_or(self.snr(), |noisy| noisy.overlap())
    }

    /// What is amiss with the data. A posterior repeats these.
    pub fn warnings(&self) -> &[Warning] {
        self.noisy.as_ref().map_or(&[], |noisy| noisy.warnings())
    }

    /// Whether it is of a user's data, in which its signal is only a candidate.
    pub(crate) fn has_data(&self) -> bool {
        self.extrinsic().is_some_and(Extrinsic::is_candidate)
    }

    /// What an analysis sees.
    pub(crate) fn fast(&self) -> Arc<dyn FastLikelihood> {
        match (&self.channels, &self.noisy) {
            (Some(channels), _) => channels.clone(),
            (_, Some(noisy)) => noisy.clone(),
            _ => self.basis.clone(),
        }
    }

    /// The part of the signal-to-noise ratio that a template with this ln L loses, noise apart.
    pub(crate) fn snr_loss(&self, template: &dyn Inspiral, log_likelihood: f64) -> Result<f64, Error> {
        let own = match self.noisy {
            Some(_) => self.resolving(template)?.log_likelihood_of(template)?.unwrap_or(0.0),
            None => log_likelihood,
        };
        Ok(1.0 - (own / self.basis.ceiling()).sqrt())
    }

    /// What tells this likelihood from others of the same signal, for a checkpoint.
    pub(crate) fn data_tag(&self) -> String {
        self.extrinsic().map_or_else(String::new, |extrinsic| {
            let way = if extrinsic.is_marginalised() { "marginalised" } else { "maximised" };
            let priors = extrinsic
                .named_priors()
                .map(|(_, prior)| format!("{prior:.6?}"))
                .collect::<Vec<_>>()
                .join(", ");
            format!(", data of ⟨d|d⟩ = {:.8e}, {way} over {priors}", -2.0 * self.log_noise_evidence())
        })
    }

    /// Nodes that resolve one template.
    pub(super) fn resolving(&self, template: &dyn Inspiral) -> Result<Arc<Basis>, Error> {
        let breakpoints = template.breakpoints();
        let first = self.first_basis(&breakpoints);
        if first.roughness(&first.reference.at_nodes(template)?) < ROUGH {
            return Ok(first.into_owned());
        }
        let stepped = Basis::stepped(&self.basis.observed, &breakpoints, Some(template));
        Ok(stepped.map_or_else(|| Arc::clone(self.fine_basis()), Arc::new))
    }
}
