//! The sources that the forecast observes.

use darkdress_inference::{Parameter, Priors};
use darkdress_pipelines::{Preset, ReachName, SamplingSettings, Setup, SystemSettings, summary};
use darkdress_plot::{Axis, Color, Marker, Panel, Series};
use darkdress_runs::Error;

/// The primary's spin wherever gravity is relativistic. It is moderate, and that of the independent values.
pub(super) const SPIN: f64 = 0.5;
/// The reach of friction that N-body runs favour (arXiv:2402.13762).
pub(super) const WIDE_REACH: ReachName = ReachName::Fraction(0.3);
/// The paper's threshold of detection, at which every source of a map is placed.
const THRESHOLD_SNR: f64 = 15.0;
/// The maps' m₁, in M☉: the range over which the paper validated its analytic model.
pub(super) const PRIMARIES: (f64, f64) = (Preset::PRIMARY, 1e5);

/// A benchmark as the paper has it, with the noise curve behind the paper's results.
pub(super) fn benchmark(preset: Preset) -> SystemSettings {
    let mut system = SystemSettings::default();
    (system.preset, system.detector) = (Some(preset), Some("lisa-paper".into()));
    system
}

/// The astrophysical benchmark with relativity, and the paper's analytic halo.
pub(super) fn relativistic() -> SystemSettings {
    let mut system = benchmark(Preset::Astro);
    system.spin = Some(SPIN);
    system
}

/// Gives a source this m₁ and ρ₆, and moves it to where it is just detected.
///
/// With relativity the default prior on q holds every posterior. The paper's model has the paper's, moved with q.
pub(super) fn place(
    system: &mut SystemSettings,
    sampling: &mut SamplingSettings,
    (primary, rho6): (f64, f64),
) -> Result<(), Error> {
    (system.m1, system.rho6) = (Some(primary), Some(rho6));
    let summary = summary(&Setup::new(system)?)?;
    system.distance = Some(summary.distance * summary.snr / THRESHOLD_SNR);
    let (ends, shift) =
        (Priors::default().range(Parameter::LogMassRatio), (Preset::PRIMARY / primary).log10());
    sampling.prior_log10_q = ends
        .filter(|_| system.spin.is_none())
        .map_or(Vec::new(), |(low, high)| vec![low + shift, high + shift]);
    Ok(())
}

/// The pairs of m₁ and ρ₆ of a map, in the order of a field's values.
pub(super) fn nodes(primaries: &[f64], densities: &[f64]) -> Vec<(f64, f64)> {
    densities.iter().flat_map(|&rho6| primaries.iter().map(move |&primary| (primary, rho6))).collect()
}

/// A node's name in files.
pub(super) fn key((primary, rho6): (f64, f64)) -> String {
    format!("{primary:.3e}-{rho6:.3e}")
}

/// A node's name in words.
pub(super) fn label((primary, rho6): (f64, f64)) -> String {
    format!("m₁ = {primary:.1e} M☉, ρ₆ = {rho6:.1e}")
}

/// The axes of a map, with the astrophysical benchmark on them.
pub(super) fn map_panel() -> Panel {
    let star = Series::points(&[Preset::PRIMARY], &[Preset::Astro.spike().0]);
    Panel::new(Axis::log(darkdress_figures::PRIMARY), Axis::log(darkdress_figures::RHO6)).series(
        star.name("Astrophysical benchmark").color(Color::BLACK).marker(Marker::Star).marker_size(8.0),
    )
}
