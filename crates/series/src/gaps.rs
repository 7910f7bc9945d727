//! Which samples of a time series are missing.

/// This many exact zeros in a row are a gap. A wave or a rounded value can pass through zero, but does not stay there.
const SHORTEST_RUN: usize = 2;

/// Turns the first channel into NaN wherever any channel has NaN or a run of zeros, so that all share a window.
///
/// A channel that is zero throughout marks no gaps: T is often left so, where only A and E were recorded.
pub(crate) fn mark(channels: &mut [Vec<f64>]) {
    for samples in channels.iter_mut().filter(|samples| samples.iter().any(|own| own.abs() > 0.0)) {
        let runs = samples.chunk_by_mut(|one, next| *one == 0.0 && *next == 0.0);
        runs.filter(|run| run.len() >= SHORTEST_RUN).for_each(|run| run.fill(f64::NAN));
    }
    if let [first, others @ ..] = channels {
        for other in others {
            first.iter_mut().zip(other).filter(|pair| pair.1.is_nan()).for_each(|pair| *pair.0 = f64::NAN);
        }
    }
}
