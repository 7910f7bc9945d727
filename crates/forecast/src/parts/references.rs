//! The physics of the later rungs, against the values of a second implementation.

use darkdress_pipelines::{
    DefaultPriors, EvolveSettings, FrictionName, Preset, ResponseName, Setup, evolve, summary,
};
use darkdress_report::{Check, Claim, Context, Section};
use darkdress_runs::Error;

use crate::analysis::{Analysis, SECOND_CODE, sampling};
use crate::systems::{self, WIDE_REACH};
use crate::words;

pub(super) const INTRODUCTION: &str = "No published result covers the later rungs. So their ingredients are checked against \
    a second implementation, which shares no code with this one: importance sampling for the posterior and the evidences, an \
    implicit solver for the halo, and a response that agrees with lisagwresponse and pytdi. Each tolerance is what that \
    implementation's own error allows. The signal is the astrophysical benchmark's, unless another ρ₆ is named, and the \
    relativistic runs have the analytic halo, a spin of 0.5, and priors from 19.3 to 19.5 M☉ in the chirp mass and from \
    -0.9 to 0.9 in the spin.";

/// ln Z of each hypothesis for a relativistic signal of this ρ₆. The first is the benchmark.
///
/// The second code counts only the mode of the least-squares fit, so it has no value for the benchmark's vacuum.
const EVIDENCES: [(f64, &[(&str, f64)]); 3] = [
    (5.448e15, &[("dress", 73.52), ("disc", 69.37)]),
    (2.5e15, &[("dress", 73.54), ("disc", 70.5), ("vacuum", 73.48)]),
    (3e14, &[("dress", 73.41), ("disc", 71.0), ("vacuum", 81.11)]),
];
/// Far more than these runs need.
const MAX_CALLS: u64 = 1_000_000;

pub(super) fn compute(context: &Context<'_>) -> Result<Section, Error> {
    let signals = context.pick(&EVIDENCES[..2], &EVIDENCES);
    let runs: Vec<Analysis> = context.map(signals, 0.0..0.9, |&(rho6, _)| {
        // Only the benchmark's quantiles are checked.
        let samples = if rho6 == EVIDENCES[0].0 { context.pick(1_500, 5_000) } else { 100 };
        let (mut system, mut sampling) = (systems::relativistic(), sampling(context, samples, MAX_CALLS));
        (system.rho6, system.against) = (Some(rho6), vec!["disc".parse().map_err(Error::failure)?]);
        sampling.prior = vec!["chirp_mass=19.3:19.5".into(), "spin=-0.9:0.9".into()];
        sampling.default_priors = Some(DefaultPriors::Paper);
        context.step(&format!("{rho6:e}"), || Analysis::compare(context, &system, &sampling))
    })?;

    let mut checks = runs[0].rho6.checks("Relativistic ρ₆", [3.401e15, 5.085e15, 7.428e15], 0.08).to_vec();
    checks.extend(runs[0].gamma.checks("Relativistic γ", [2.255, 2.357, 2.492], 0.08));
    let spin = runs[0].spin.ok_or_else(|| Error::failure("the spin was not sampled"))?;
    checks.extend(spin.checks("Spin", [0.4896, 0.4991, 0.5104], 0.08));
    for (&(rho6, evidences), run) in signals.iter().zip(&runs) {
        for &(name, evidence) in evidences {
            let ours = if name == "dress" { run.log_evidence } else { run.against(name)?.log_evidence };
            let name = format!("Relativistic ln Z, {name}, for ρ₆ = {rho6:e}");
            checks.push(Check::new(name, SECOND_CODE, Claim::within(evidence, 0.4), ours));
        }
    }
    checks.extend(halo(context)?);
    checks.push(response()?);
    let warnings =
        signals.iter().zip(&runs).map(|(signal, run)| (format!("ρ₆ = {:e}", signal.0), &run.warnings[..]));
    Ok(Section { checks, warnings: words::gather(warnings), ..Section::default() })
}

/// The Newtonian dephasing from near the start of the band, and the mass still to be accreted there.
fn halo(context: &Context<'_>) -> Result<Vec<Check>, Error> {
    let (local, kicks) = (FrictionName::Local, FrictionName::Kicks);
    // The name, the reach, the law, the starting radius in pc, the dephasing, and the mass if the companion accretes.
    let cases = [
        ("accretion", None, local, 3.1e-7, 49_102.0, Some(2.584e-4)),
        ("kicks", None, kicks, 3.1e-8, 46_979.0, None),
        ("wide reach, local friction", Some(WIDE_REACH), local, 4.2e-8, 36_678.0, None),
        ("wide reach, kicks", Some(WIDE_REACH), kicks, 4.2e-8, 57_289.0, None),
    ];
    let mut checks = Vec::new();
    for (name, reach, friction, start, dephasing, mass) in cases {
        let (mut system, mut settings) = (systems::benchmark(Preset::Astro), EvolveSettings::default());
        (system.b_max, system.friction, system.accretion) = (reach, Some(friction), mass.is_some());
        (settings.start_radius, settings.frequencies) = (Some(start), vec![0.02036]);
        let run = evolve(&Setup::new(&system)?, &settings, |_| context.poll())?;
        let check = |what: &str, claim, ours: &[f64]| {
            let ours = ours.first().copied().unwrap_or(f64::NAN);
            Check::new(format!("{what} from 20.36 mHz, {name}"), SECOND_CODE, claim, ours)
        };
        checks.push(check("Dephasing", Claim::within_part(dephasing, 0.003), &run.dephasing).unit("rad"));
        checks.extend(mass.map(|mass| {
            check("Mass gained", Claim::within_part(mass, 0.005), &run.mass_to_accrete).unit("M☉")
        }));
    }
    Ok(checks)
}

/// The Newtonian SNR in LISA's channels, with no foreground.
fn response() -> Result<Check, Error> {
    let mut system = systems::benchmark(Preset::Astro);
    (system.response, system.detector) = (Some(ResponseName::Tdi), Some("lisa-instrument".into()));
    [system.longitude, system.latitude, system.inclination, system.polarisation] =
        [1.1, 0.4, 0.7, 0.3].map(Some);
    let name = "SNR in A, E and T, at λ = 1.1, β = 0.4, ι = 0.7 and ψ = 0.3";
    Ok(Check::new(name, SECOND_CODE, Claim::within_part(19.318, 0.002), summary(&Setup::new(&system)?)?.snr))
}
