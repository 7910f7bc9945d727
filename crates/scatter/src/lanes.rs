//! Many particles at once, in single precision. No lane's arithmetic depends on another's.

use std::f64::consts::PI;
use std::hint::black_box;
use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::{Level, prelude::*};

use crate::binary::Binary;
use crate::leapfrog::{Constants, Events, Segment, State};
use crate::particle::{Fate, Particle};
use crate::real::Real;

/// Vectors that are stepped together. A step is one long chain, so a single vector would mostly wait.
const GROUPS: usize = 4;
/// The lanes of AVX-512, which has the most.
const MAX_LANES: usize = 16 * GROUPS;

/// Where particles come from and go to.
pub(crate) trait Queue {
    /// The next particle, with a ticket to hand it back by.
    fn take(&self) -> Option<(usize, Particle, State<f64>, Segment<f64>)>;
    fn finish(&self, ticket: usize, particle: Particle, fate: Fate);
    fn cancelled(&self) -> bool;
}

/// Follows particles until the queue is empty, with the widest vectors that the processor has.
pub(crate) fn follow_all(binary: &Binary, queue: &impl Queue) {
    let level = Level::new();
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = level.as_avx512() {
        return follow_in_lanes(simd, binary, queue);
    } else if let Some(simd) = level.as_avx2() {
        return follow_in_lanes(simd, binary, queue);
    }
    #[cfg(target_arch = "aarch64")]
    if let Some(simd) = level.as_neon() {
        return follow_in_lanes(simd, binary, queue);
    }
    follow_singly(binary, queue);
}

pub(crate) fn follow_singly(binary: &Binary, queue: &impl Queue) {
    while let Some((ticket, mut particle, state, segment)) = queue.take() {
        let Some(fate) = particle.follow(state, segment, binary, || queue.cancelled()) else { return };
        queue.finish(ticket, particle, fate);
    }
}

pub(crate) fn follow_in_lanes<S: Simd>(simd: S, binary: &Binary, queue: &impl Queue) {
    let constants = Constants::new(&binary.settings);
    let mut lanes = Lanes::default();
    // Each lane's ticket and particle, and the count of steps when it was last attended to.
    let mut occupants: Vec<Option<(usize, Particle, u64)>> = vec![None; GROUPS * S::f32s::LEN];
    let (mut occupied, mut due) = (0_u64, u64::MAX >> (64 - occupants.len()));
    while !queue.cancelled() {
        while due != 0 {
            let lane = due.trailing_zeros() as usize;
            due &= due - 1;
            if let Some((ticket, mut particle, since)) = occupants[lane].take() {
                let (mut state, mut segment, events) = lanes.get(lane);
                match particle.attend(&mut state, &mut segment, events, lanes.steps - since, binary) {
                    Some(fate) => queue.finish(ticket, particle, fate),
                    None => {
                        lanes.set(lane, state, segment);
                        occupants[lane] = Some((ticket, particle, lanes.steps));
                        continue;
                    }
                }
            }
            occupied &= !(1 << lane);
            if let Some((ticket, particle, state, segment)) = queue.take() {
                lanes.set(lane, state, segment);
                occupants[lane] = Some((ticket, particle, lanes.steps));
                occupied |= 1 << lane;
            }
        }
        if occupied == 0 {
            return;
        }
        due = if constants.geodesic() {
            simd.vectorize(
                #[inline(always)]
                || lanes.step_until_event(simd, occupied, &constants.known_to_be::<true>()),
            )
        } else {
            simd.vectorize(
                #[inline(always)]
                || lanes.step_until_event(simd, occupied, &constants.known_to_be::<false>()),
            )
        };
    }
}

/// One variable of every lane.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Column([f32; MAX_LANES]);

impl Default for Column {
    fn default() -> Self {
        Self([0.0; MAX_LANES])
    }
}

#[derive(Default)]
struct Lanes {
    states: [Column; 9],
    segments: [Column; 12],
    events: [Column; 4],
    steps: u64,
}

impl Lanes {
    fn get(&self, lane: usize) -> (State<f64>, Segment<f64>, Events<f64>) {
        let read = |column: &Column| f64::from(column.0[lane]);
        (
            State::from_array(self.states.each_ref().map(read)),
            Segment::from_array(self.segments.each_ref().map(read)),
            Events::from_array(self.events.each_ref().map(read)),
        )
    }

    fn set(&mut self, lane: usize, state: State<f64>, segment: Segment<f64>) {
        let states = self.states.iter_mut().zip(state.to_array());
        for (column, value) in states.chain(self.segments.iter_mut().zip(segment.to_array())) {
            column.0[lane] = value as f32;
        }
    }

    /// Steps every lane until some of the `occupied` ones have an event, and returns those. Both are sets of bits.
    #[inline(always)]
    fn step_until_event<S: Simd>(&mut self, simd: S, occupied: u64, constants: &Constants) -> u64 {
        let mut state = State::from_array(load(simd, &self.states));
        let segment = Segment::from_array(load(simd, &self.segments));
        loop {
            let geometry = state.geometry(&segment, constants);
            let events = geometry.events(&state, &segment, constants);
            let quiet = events.captured.not_negative()
                & events.accreted.not_negative()
                & events.far.not_negative()
                & events.segment_over.not_negative();
            if occupied & !quiet != 0 {
                store(state.to_array(), &mut self.states);
                store(events.to_array(), &mut self.events);
                return occupied & !quiet;
            }
            state.step(geometry, &segment, constants);
            self.steps += 1;
        }
    }
}

#[inline(always)]
fn load<S: Simd, const N: usize>(simd: S, columns: &[Column; N]) -> [Vectors<S>; N] {
    let width = S::f32s::LEN;
    let mut all = [Vectors([S::f32s::splat(simd, 0.0); GROUPS]); N];
    for (vectors, column) in all.iter_mut().zip(columns) {
        for group in 0..GROUPS {
            vectors.0[group] = S::f32s::from_slice(simd, &column.0[group * width..][..width]);
        }
    }
    all
}

#[inline(always)]
fn store<S: Simd, const N: usize>(all: [Vectors<S>; N], columns: &mut [Column; N]) {
    let width = S::f32s::LEN;
    for (vectors, column) in all.iter().zip(columns) {
        for group in 0..GROUPS {
            vectors.0[group].store_slice(&mut column.0[group * width..][..width]);
        }
    }
}

#[derive(Clone, Copy)]
struct Vectors<S: Simd>([S::f32s; GROUPS]);

/// An expression in `$group`, for each group.
macro_rules! each {
    (|$group:ident| $value:expr) => {
        Vectors([
            {
                let $group = 0;
                $value
            },
            {
                let $group = 1;
                $value
            },
            {
                let $group = 2;
                $value
            },
            {
                let $group = 3;
                $value
            },
        ])
    };
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<S: Simd> $name for Vectors<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each!(|group| $name::$method(self.0[group], other.0[group]))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul);

impl<S: Simd> Div for Vectors<S> {
    type Output = Self;

    /// To save registers, the compiler would finish one group's step before it starts the next, and the processor
    /// would wait on that one chain. The black box makes all groups meet at each division, and after each sine.
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        black_box(each!(|group| self.0[group] / other.0[group]))
    }
}

impl<S: Simd> Vectors<S> {
    /// A bit for each lane that is neither negative nor NaN.
    #[inline(always)]
    fn not_negative(self) -> u64 {
        let mut bits = 0;
        for group in 0..GROUPS {
            bits |= self.0[group].simd_ge(0.0).to_bitmask() << (group * S::f32s::LEN);
        }
        bits
    }

    /// The polynomial with these coefficients, lowest power first.
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: [f64; N]) -> Self {
        let mut sum = self.splat(coefficients[N - 1]);
        for power in (0..N - 1).rev() {
            sum = sum.times_plus(self, self.splat(coefficients[power]));
        }
        sum
    }
}

/// Taylor's coefficients of √2 sin(πt)/t, if `first` is 1, or of √2 cos(πt), if it is 0, as series in t².
const fn half_angle_series<const N: usize>(first: usize) -> [f64; N] {
    let mut series = [std::f64::consts::SQRT_2 * if first == 1 { PI } else { 1.0 }; N];
    let mut k = 1;
    while k < N {
        let power = 2 * k + first;
        series[k] = -series[k - 1] * PI * PI / (power * (power - 1)) as f64;
        k += 1;
    }
    series
}

impl<S: Simd> Real for Vectors<S> {
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self([S::f32s::splat(self.0[0].token(), value as f32); GROUPS])
    }

    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        each!(|group| self.0[group].mul_add(factor.0[group], term.0[group]))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        each!(|group| self.0[group].sqrt())
    }

    #[inline(always)]
    fn round(self) -> Self {
        each!(|group| self.0[group].round_ties_even())
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        each!(|group| self.0[group].max(other.0[group]))
    }

    /// Takes series at half the angle, where these many terms reach single precision, and doubles it.
    #[inline(always)]
    fn sin_cos_turns(self) -> (Self, Self) {
        let square = self * self;
        let sine = self * square.polynomial(const { half_angle_series::<6>(1) });
        let cosine = square.polynomial(const { half_angle_series::<7>(0) });
        black_box((sine * cosine, cosine.times_plus(cosine, self.splat(-1.0))))
    }
}
