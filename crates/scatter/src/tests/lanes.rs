//! The vector integrator against the scalar one.

use std::cell::RefCell;

use fearless_simd::Level;

use crate::binary::Binary;
use crate::grid::{Batch, Shell};
use crate::lanes::{Queue, follow_in_lanes, follow_singly};
use crate::leapfrog::{Segment, State};
use crate::particle::{Fate, Particle};
use crate::sample::Elements;
use crate::settings::{Gravity, Settings};

type Start = (Particle, State<f64>, Segment<f64>);
/// A fate, and the work in units of 1/a.
type Outcome = (Fate, f64);

/// Particles with a ≈ 30.
struct Sample {
    waiting: RefCell<Vec<Start>>,
    ended: RefCell<Vec<Outcome>>,
}

impl Queue for Sample {
    fn take(&self) -> Option<(usize, Particle, State<f64>, Segment<f64>)> {
        let mut waiting = self.waiting.borrow_mut();
        waiting.pop().map(|(particle, state, segment)| (waiting.len(), particle, state, segment))
    }

    fn finish(&self, ticket: usize, particle: Particle, fate: Fate) {
        let work: f64 = particle.gains.iter().map(|gain| gain.work).sum();
        self.ended.borrow_mut()[ticket] = (fate, work * particle.elements.semi_major_axis);
    }

    fn cancelled(&self) -> bool {
        false
    }
}

fn outcomes(binary: &Binary, batches: u32, follow: impl Fn(&Sample)) -> Vec<Outcome> {
    let waiting: Vec<_> = (0..batches)
        .flat_map(|number| {
            (0..Batch::SIZE).map(move |member| Elements::draw(1, Shell(6).batch(number), member))
        })
        .filter_map(|elements| Particle::start(elements, binary))
        .collect();
    let sample = Sample { ended: vec![(Fate::Lost, 0.0); waiting.len()].into(), waiting: waiting.into() };
    follow(&sample);
    sample.ended.into_inner()
}

/// The outcomes on each set of vector instructions that this processor has.
fn vector_outcomes(binary: &Binary, batches: u32) -> Vec<Vec<Outcome>> {
    macro_rules! on {
        ($simd:expr) => {
            $simd.map(|simd| outcomes(binary, batches, |queue| follow_in_lanes(simd, binary, queue)))
        };
    }
    #[cfg(target_arch = "x86_64")]
    let all = [on!(Level::new().as_avx2()), on!(Level::new().as_avx512())];
    #[cfg(target_arch = "aarch64")]
    let all = [on!(Level::new().as_neon())];
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let all = [None];
    all.into_iter().flatten().collect()
}

/// Orbits are chaotic, so single particles can be compared only in an inspiral of a dozen orbits.
#[test]
fn each_particle_of_a_short_inspiral_ends_as_the_scalar_one() {
    for gravity in [Gravity::Precession, Gravity::Schwarzschild] {
        let binary = Binary::new(&Settings { gravity, max_diffusion: 4e-4, ..Settings::new(0.01) });
        let scalar = outcomes(&binary, 16, |queue| follow_singly(&binary, queue));
        assert!(
            scalar.iter().any(|&(fate, _)| fate == Fate::Captured)
                && scalar.iter().any(|&(_, work)| work > 0.3)
        );
        for vector in vector_outcomes(&binary, 16) {
            let same =
                scalar.iter().zip(&vector).filter(|(a, b)| a.0 == b.0 && (a.1 - b.1).abs() < 1e-3).count();
            assert!(same as f64 > 0.9 * scalar.len() as f64, "only {same} of {} agree", scalar.len());
            assert!(vector.iter().all(|&(fate, _)| fate != Fate::Lost));
        }
    }
}

#[test]
#[ignore = "takes a minute or two"]
fn a_whole_inspiral_has_the_scalar_statistics() {
    let binary = Binary::new(&Settings { max_diffusion: 0.3, ..Settings::new(0.01) });
    let statistics = |outcomes: &[Outcome]| {
        let values: [fn(&Outcome) -> f64; 2] = [|end| f64::from(end.0 == Fate::Captured), |end| end.1];
        values.map(|value| {
            let count = outcomes.len() as f64;
            let mean = outcomes.iter().map(value).sum::<f64>() / count;
            (mean, outcomes.iter().map(|end| (value(end) - mean).powi(2)).sum::<f64>() / (count * count))
        })
    };
    let scalar = statistics(&outcomes(&binary, 100, |queue| follow_singly(&binary, queue)));
    for vector in vector_outcomes(&binary, 100) {
        for (a, b) in scalar.into_iter().zip(statistics(&vector)) {
            assert!((a.0 - b.0).abs() < 3.0 * (a.1 + b.1).sqrt(), "{a:?} is not {b:?}");
        }
    }
}
