//! A particle's life: its start, what happens between runs of steps, and the books of what it gains.

use crate::binary::{Binary, FAR};
use crate::grid::{BINS, bin_of};
use crate::kepler::Kepler;
use crate::leapfrog::{Constants, Events, Segment, State};
use crate::real::{Real, cross, dot, moved, scaled};
use crate::sample::Elements;
use crate::schwarzschild;
use crate::settings::Gravity;

/// A particle is left behind once its pericentre is this many separations out.
const LEFT_BEHIND: f64 = 2.0;
/// An orbit is clear of the companion's if it keeps this many Hill radii away, beyond the zone of chaos.
const CLEARANCE: f64 = 4.0;
/// Within this many separations of the companion, a particle has no Kepler orbit worth the name.
const ENCOUNTER: f64 = 0.3;
/// The error in v²/2 + B, over U, that is put right. The leapfrog's bounded error is below it; correcting that too
/// would shake particles out of resonances.
const MAX_RESIDUAL: f64 = 3e-3;
/// A distant particle comes back to the leapfrog at this many separations, safely inside where it left.
const RETURN: f64 = 0.9 * FAR;
/// A segment takes some thousands of steps. A particle that needs this many is stuck to the companion.
const MAX_SEGMENT_STEPS: u64 = 2_000_000;

/// How a particle's orbit ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    /// By the primary.
    Captured,
    Ejected,
    /// Still bound, outside the binary or when the inspiral ends.
    Left,
    /// The integration failed.
    Lost,
}

/// What a particle gains while the separation is in one bin, for unit mass.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Gain {
    /// The sum of Ω ΔL_z, which is the energy that the binary's circular orbit loses.
    pub(crate) work: f64,
    /// The change of the particle's own Kepler energy.
    pub(crate) energy: f64,
    /// What `work` would be larger by, if the companion accreted.
    pub(crate) accretion: f64,
}

/// A particle's books.
#[derive(Clone, Debug)]
pub(crate) struct Particle {
    pub(crate) elements: Elements,
    pub(crate) gains: Vec<Gain>,
    /// The bin in which the companion would have captured it. It flies on, so that one run serves with and without.
    pub(crate) accreted: Option<usize>,
    /// The bin of the last entry in the books, and the companion's radius then.
    pub(crate) bin: usize,
    radius: f64,
    pub(crate) steps: u64,
    energy: f64,
    angular_momentum: f64,
}

/// The companion's position and velocity.
fn companion(state: &State<f64>, segment: &Segment<f64>) -> ([f64; 3], [f64; 3]) {
    let (sin, cos) = state.phase.sin_cos_turns();
    let radius = segment.radius_at(state.clock);
    (scaled(radius, [cos, sin, 0.0]), scaled(radius * segment.frequency_at(state.clock), [-sin, cos, 0.0]))
}

/// How far the carried binding energy is above U − v²/2, and U.
fn residual(state: &State<f64>, segment: &Segment<f64>, binary: &Binary) -> (f64, f64) {
    let potential = state.field(segment, &Constants::new(&binary.settings)).potential;
    (0.5 * dot(state.velocity(), state.velocity()) + state.binding - potential, potential)
}

/// The particle's Kepler orbit: about the primary if it is inside the binary, and else about the barycentre.
fn osculating(state: &State<f64>, segment: &Segment<f64>, binary: &Binary) -> Kepler {
    let (mut position, mut velocity, mut mass) = (state.position(), state.velocity(), 1.0);
    let radius = segment.radius_at(state.clock);
    if dot(position, position) > radius * radius {
        let (place, motion) = companion(state, segment);
        let shift = -binary.barycentre(radius);
        (position, velocity, mass) =
            (moved(position, shift, place), moved(velocity, shift, motion), 1.0 + binary.q);
    }
    let (r, mut precession) = (dot(position, position).sqrt(), binary.settings.precession());
    if binary.settings.gravity == Gravity::Schwarzschild {
        // The Kepler orbit whose potential is the geodesic's here and far away.
        mass -= 4.0 * state.binding;
        let potential = schwarzschild::central_field(1.0 / r, state.binding).0;
        precession = r * (r * potential - 1.0 + 4.0 * state.binding);
    }
    // The carried binding energy is more accurate than the speed.
    let kinetic = 0.5 * dot(velocity, velocity) - residual(state, segment, binary).0;
    let energy = kinetic - mass / r - precession / (r * r);
    Kepler { position, energy, angular_momentum: cross(position, velocity), mass, precession }
}

/// Makes the speed agree with the binding energy, if that has drifted. Only the radial speed changes, so L is kept.
fn correct_speed(state: &mut State<f64>, segment: &Segment<f64>, binary: &Binary) {
    let (excess, potential) = residual(state, segment, binary);
    let outward = scaled(1.0 / dot(state.position(), state.position()).sqrt(), state.position());
    let speed = dot(outward, state.velocity());
    if excess.abs() > MAX_RESIDUAL * potential && speed * speed > 2.0 * excess {
        let change = (speed * speed - 2.0 * excess).sqrt().copysign(speed) - speed;
        [state.vx, state.vy, state.vz] = moved(state.velocity(), change, outward);
    }
}

/// A state at the start of a segment, with the binding energy that its position and velocity give.
pub(crate) fn state_at(
    [x, y, z]: [f64; 3],
    [vx, vy, vz]: [f64; 3],
    phase: f64,
    segment: &Segment<f64>,
    binary: &Binary,
) -> State<f64> {
    let state = State { x, y, z, vx, vy, vz, binding: 0.0, phase, clock: 0.0 };
    // The residual is linear in B.
    let at = |binding| residual(&State { binding, ..state }, segment, binary).0;
    State { binding: at(0.0) / (at(0.0) - at(1.0)), ..state }
}

impl Particle {
    /// A particle at its apocentre, with the companion well outside. Orbits in the loss cone give none.
    pub(crate) fn start(elements: Elements, binary: &Binary) -> Option<(Self, State<f64>, Segment<f64>)> {
        let Elements { semi_major_axis: a, circularity2, cos_inclination: cos_i, .. } = elements;
        if a * circularity2 < binary.settings.least_latus() {
            return None;
        }
        let momentum2 = a * circularity2 + 2.0 * binary.settings.precession();
        let apocentre = if binary.settings.gravity == Gravity::Schwarzschild {
            schwarzschild::apocentre(a.sqrt() * (1.0 - circularity2.sqrt()), momentum2)
        } else {
            a * (1.0 + (1.0 - circularity2).sqrt())
        };
        let speed = momentum2.sqrt() / apocentre;
        let sin_i = (1.0 - cos_i * cos_i).sqrt();
        let (sin, cos) = elements.apocentre_angle.sin_cos_turns();
        let position = scaled(apocentre, [cos, sin * cos_i, sin * sin_i]);
        let velocity = scaled(speed, [-sin, cos * cos_i, cos * sin_i]);

        let radius = binary.settings.start * apocentre;
        let segment = binary.segment(radius, true);
        let state = state_at(position, velocity, elements.phase, &segment, binary);
        let orbit = osculating(&state, &segment, binary);
        let particle = Self {
            elements,
            gains: vec![Gain::default(); BINS],
            accreted: None,
            bin: bin_of(binary.separation(radius)),
            radius,
            steps: 0,
            energy: orbit.energy,
            angular_momentum: orbit.angular_momentum[2],
        };
        Some((particle, state, segment))
    }

    /// Books the gains since the last entry. `in_encounter` leaves the energy for later.
    fn book(&mut self, orbit: &Kepler, radius: f64, in_encounter: bool, binary: &Binary) {
        let middle = 0.5 * (self.radius + radius);
        let gain = &mut self.gains[bin_of(binary.separation(middle))];
        let work = binary.frequency(middle) * (orbit.angular_momentum[2] - self.angular_momentum);
        gain.work += work;
        if self.accreted.is_some() {
            gain.accretion -= work;
        }
        if !in_encounter {
            gain.energy += orbit.energy - self.energy;
            self.energy = orbit.energy;
        }
        (self.radius, self.angular_momentum) = (radius, orbit.angular_momentum[2]);
        self.bin = bin_of(binary.separation(radius));
    }

    /// Books a capture by the companion, which brings the particle to its own angular momentum.
    fn book_accretion(&mut self, binary: &Binary) {
        let (bin, frequency) = (self.bin, binary.frequency(self.radius));
        let arm = binary.separation(self.radius) * (1.0 - binary.barycentre(self.radius));
        self.gains[bin].accretion += frequency * (arm * arm * frequency - self.angular_momentum);
        self.accreted = Some(bin);
    }

    /// Deals with the events that came after `steps` more steps. Unless the orbit ends, a new segment begins.
    pub(crate) fn attend(
        &mut self,
        state: &mut State<f64>,
        segment: &mut Segment<f64>,
        events: Events<f64>,
        steps: u64,
        binary: &Binary,
    ) -> Option<Fate> {
        self.steps += steps;
        if steps > MAX_SEGMENT_STEPS || !state.to_array().iter().all(|value| value.is_finite()) {
            return Some(Fate::Lost);
        }
        let radius = segment.radius_at(state.clock);
        let offset = moved(state.position(), -1.0, companion(state, segment).0);
        let in_encounter = dot(offset, offset) < (ENCOUNTER * radius).powi(2);
        let orbit = osculating(state, segment, binary);
        self.book(&orbit, radius, in_encounter, binary);
        if events.accreted < 0.0 {
            self.book_accretion(binary);
        }
        if events.captured < 0.0 {
            return Some(Fate::Captured);
        }

        let (pericentre, apocentre) = (orbit.pericentre(), orbit.apocentre());
        if events.far < 0.0 && orbit.energy >= 0.0 {
            return Some(Fate::Ejected);
        } else if binary.has_ended(radius) || (pericentre > LEFT_BEHIND * radius && orbit.energy < 0.0) {
            return Some(Fate::Left);
        } else if events.far < 0.0 {
            if !self.pass_apocentre(&orbit, state, segment, binary) {
                return Some(Fate::Left);
            }
        } else {
            let gap = (CLEARANCE * (binary.q / 3.0).cbrt()).exp();
            *segment = binary.segment(radius, apocentre * gap < radius || pericentre > gap * radius);
            state.clock = 0.0;
            if !in_encounter {
                correct_speed(state, segment, binary);
            }
        }
        if self.accreted.is_some() {
            segment.accretion_reach2 = 0.0;
        }
        None
    }

    /// Carries a distant particle over its apocentre and back. False if the binary has shrunk away by then.
    fn pass_apocentre(
        &mut self,
        orbit: &Kepler,
        state: &mut State<f64>,
        segment: &mut Segment<f64>,
        binary: &Binary,
    ) -> bool {
        let (shrunk, _) = binary.after(self.radius, orbit.fall_to(RETURN * self.radius).0);
        if binary.has_ended(shrunk) || orbit.pericentre() > LEFT_BEHIND * shrunk {
            return false;
        }
        let (time, position, velocity) = orbit.fall_to(RETURN * shrunk);
        let (radius, turns) = binary.after(self.radius, time);
        *segment = binary.segment(radius, false);
        let phase = state.phase + turns;
        (state.phase, state.clock) = (phase - phase.round(), 0.0);
        let ((place, motion), shift) = (companion(state, segment), binary.barycentre(radius));
        *state = state_at(
            moved(position, shift, place),
            moved(velocity, shift, motion),
            state.phase,
            segment,
            binary,
        );
        self.radius = radius;
        true
    }

    /// Follows a particle to its end in double precision. This is the definition of what the lanes do.
    /// It gives up, with `None`, once `cancelled` says so.
    pub(crate) fn follow(
        &mut self,
        mut state: State<f64>,
        mut segment: Segment<f64>,
        binary: &Binary,
        cancelled: impl Fn() -> bool,
    ) -> Option<Fate> {
        let constants = Constants::new(&binary.settings);
        let mut steps = 0;
        loop {
            let geometry = state.geometry(&segment, &constants);
            let events = geometry.events(&state, &segment, &constants);
            if events.to_array().iter().all(|&event| event >= 0.0) {
                state.step(geometry, &segment, &constants);
                steps += 1;
            } else if cancelled() {
                return None;
            } else if let Some(fate) =
                self.attend(&mut state, &mut segment, events, std::mem::take(&mut steps), binary)
            {
                return Some(fate);
            }
        }
    }
}
