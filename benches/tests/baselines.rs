//! The baselines must compute what darkdress computes, or comparing with them would mean nothing.

use darkdress_benches::{ExplicitSolver, PlainLikelihood, benchmark};
use darkdress_detector::Detector;
use darkdress_halo::Simulation;
use darkdress_inference::Likelihood;
use darkdress_system::Spike;
use darkdress_waveform::DynamicDress;

#[test]
fn the_plain_likelihood_agrees_with_the_fast_one() {
    let (binary, spike, signal) = benchmark().unwrap();
    let plain = PlainLikelihood::new(&signal, binary, spike, &Detector::LisaPaper).unwrap();
    let denser = Spike::from_rho6(spike.rho6() * 1.0005, spike.slope()).unwrap();
    let likelihood = Likelihood::new(signal, Detector::LisaPaper).unwrap();
    let fast = likelihood.log_likelihood(&DynamicDress::new(binary, denser).unwrap()).unwrap();
    let slow = plain.log_likelihood(binary, denser).unwrap();
    assert!(fast < 108.0 && (fast - slow).abs() < 0.02, "{fast} and {slow}");
}

#[test]
fn the_explicit_solver_agrees_with_the_implicit_one() {
    let (binary, spike, signal) = benchmark().unwrap();
    let mut solver = ExplicitSolver::new(binary.mass_ratio(), spike.slope());
    (0..10).for_each(|_| solver.step());
    let radius = binary.radius_at(signal.band().start());
    let time = binary.orbital_period(radius) * (10.0 * ExplicitSolver::ORBITS_PER_STEP);
    let held = Simulation::new(binary, spike).hold(radius, &[time * 1e-9, time]).unwrap();
    let (explicit, implicit) = (1.0 - solver.depletion(), 1.0 - held[1].depletion() / held[0].depletion());
    assert!(implicit > 0.1 && (explicit / implicit - 1.0).abs() < 0.01, "{explicit} and {implicit}");
}
