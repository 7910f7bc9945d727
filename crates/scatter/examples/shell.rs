//! Prints the tally of one shell, on one thread, for `benches/peers/rebound_scatter.py`.
//!
//! Its arguments are the mass ratio, the cap on q²N, a semi-major axis in the shell, and the number of batches.

use std::error::Error;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use darkdress_scatter::{Settings, Shell, Tally};

fn main() -> Result<(), Box<dyn Error>> {
    let numbers = std::env::args().skip(1).map(|word| word.parse()).collect::<Result<Vec<f64>, _>>()?;
    let [mass_ratio, max_diffusion, semi_major_axis, batches] = numbers[..] else {
        return Err("give the mass ratio, the cap on q²N, a semi-major axis and the number of batches".into());
    };
    let mut settings = Settings::new(mass_ratio);
    settings.max_diffusion = max_diffusion;
    let mut tally = Tally::new(settings)?;
    let shells = Shell::covering(semi_major_axis, semi_major_axis)?;
    let batches = shells.flat_map(|shell| (0..batches as u32).map(move |number| shell.batch(number)));
    let _ = tally.run(batches, NonZeroUsize::MIN, |_| ControlFlow::Continue(()));
    print!("{tally}");
    Ok(())
}
