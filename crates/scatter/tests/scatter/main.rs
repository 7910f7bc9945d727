//! The experiment through its public interface.

mod batches;
mod physics;
mod table;

use std::num::NonZeroUsize;
use std::ops::{ControlFlow, Range};

use darkdress_scatter::{Batch, Halo, Settings, Shell, Tally};

fn batches(inner: f64, outer: f64, numbers: Range<u32>) -> Vec<Batch> {
    let shells = Shell::covering(inner, outer).unwrap();
    numbers.flat_map(|number| shells.clone().map(move |shell| shell.batch(number))).collect()
}

fn run_on(threads: usize, settings: Settings, batches: &[Batch]) -> Tally {
    let mut tally = Tally::new(settings).unwrap();
    let threads = NonZeroUsize::new(threads).unwrap();
    assert!(tally.run(batches.iter().copied(), threads, |_| ControlFlow::Continue(())).is_continue());
    tally
}

fn run(settings: Settings, batches: &[Batch]) -> Tally {
    run_on(std::thread::available_parallelism().map_or(1, NonZeroUsize::get), settings, batches)
}

/// An inspiral that is sped up to this q²N.
fn sped_up(mass_ratio: f64, diffusion: f64) -> Settings {
    let mut settings = Settings::new(mass_ratio);
    settings.max_diffusion = diffusion;
    settings
}

fn spike() -> Halo {
    Halo::spike(7.0 / 3.0, 0.0).unwrap()
}
