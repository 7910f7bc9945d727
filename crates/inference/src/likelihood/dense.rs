//! The likelihood from the strain on a dense, uniform grid.

use std::f64::consts::TAU;

use darkdress_detector::{FrequencySeries, best_match};
use darkdress_units::{Frequency, Time};
use darkdress_waveform::{Inspiral, Strain, Vacuum};

use super::Observed;
use crate::Error;

const MOST_FREQUENCIES: f64 = 1e7;

pub(super) fn log_likelihood(observed: &Observed, template: &(impl Inspiral + ?Sized)) -> Result<f64, Error> {
    let Observed { signal, band, .. } = observed;
    let strain = Strain::new(template, signal.source(), band.start(), band.end())?;
    let data = Strain::new(signal.inspiral(), signal.source(), band.start(), band.end())?;

    // The grid must resolve the steep weight at the start of the band, and every relative delay.
    let width = band.end() - band.start();
    let drift = delay_spread(observed, template)?;
    let count = (6.0 * drift * width.in_hertz()).max(300.0 * (width / band.start())).max(16384.0).ceil();
    if !(count <= MOST_FREQUENCIES) {
        return Err(Error::TooDephased(Time::seconds(drift)));
    }
    let step = width / count;
    let frequency = |k: usize| if k == count as usize { band.end() } else { band.start() + step * k as f64 };
    let frequencies: Vec<Frequency> = (0..=count as usize).map(frequency).collect();
    let series = |strain: &Strain| FrequencySeries::new(band.start(), step, strain.averaged(&frequencies));
    let statistic = best_match(&*observed.noise, &series(&data)?, &series(&strain)?)?.statistic();
    Ok(0.5 * statistic * statistic)
}

/// The range, in seconds, of the template's delay relative to the signal across the band.
fn delay_spread(observed: &Observed, template: &(impl Inspiral + ?Sized)) -> Result<f64, Error> {
    const STEPS: u32 = 2000;
    let (start, signal) = (observed.band.start(), observed.signal.inspiral());
    let step = (observed.band.end() / start).ln() / f64::from(STEPS);
    let vacuum_rate = TAU * start.in_hertz() / Vacuum::new(signal.binary()).phase_acceleration(start)?;
    let scale = (signal.binary().chirp_mass() / template.binary().chirp_mass()).powf(5.0 / 3.0);
    let (mut delay, mut least, mut most) = (0.0_f64, 0.0_f64, 0.0_f64);
    for k in 0..STEPS {
        let u = step * (f64::from(k) + 0.5);
        let f = start * u.exp();
        let difference = scale / (1.0 + template.friction_ratio(f)) - 1.0 / (1.0 + signal.friction_ratio(f));
        delay += vacuum_rate * (-8.0 / 3.0 * u).exp() * difference * step;
        (least, most) = (least.min(delay), most.max(delay));
    }
    Ok(most - least)
}
