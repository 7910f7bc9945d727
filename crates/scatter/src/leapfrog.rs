//! One step of a particle, in the primary's frame, in the potential
//!
//! ```text
//! Φ = −U = −1/r − 3/r² − q/|x − x₂| + q x·x₂/R³
//! ```
//!
//! The method is the logarithmic leapfrog of Mikkola and Tanikawa, and of Preto and Tremaine (both 1999). With the
//! binding energy B as a variable of its own, a step h drifts for h/(v²/2 + B) and kicks for h/U. That follows a
//! Kepler orbit exactly, and keeps the Jacobi constant of a binary that does not shrink.

use std::f64::consts::TAU;

use crate::real::{Real, dot, moved};
use crate::schwarzschild::{PLUNGE_RADIUS, central_field, dilation, energy};
use crate::settings::{Gravity, Settings};

/// A step's length over r^(3/2): 25 steps for a circular orbit far from the companion.
const ORBIT_STEP: f64 = 0.25;
/// The primary captures a particle in its loss cone once it is this close.
const CAPTURE_RADIUS: f64 = 8.0;

/// Declares a struct of like fields that converts to and from an array, by which lanes are loaded and stored.
macro_rules! columns {
    ($(#[$about:meta])* $name:ident[$count:literal] { $($(#[$doc:meta])* $field:ident,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct $name<T> {
            $($(#[$doc])* pub(crate) $field: T,)*
        }

        impl<T: Copy> $name<T> {
            #[inline(always)]
            pub(crate) fn from_array([$($field),*]: [T; $count]) -> Self {
                Self { $($field),* }
            }

            #[inline(always)]
            pub(crate) fn to_array(self) -> [T; $count] {
                [$(self.$field),*]
            }
        }
    };
}

columns! {
    /// What a step changes.
    State[9] {
        x,
        y,
        z,
        vx,
        vy,
        vz,
        /// B, which equals U − v²/2 up to the method's error.
        binding,
        /// The companion's azimuth, in turns.
        phase,
        /// The time since the segment began.
        clock,
    }
}

columns! {
    /// A part of the inspiral so short that the binary changes linearly. Each particle has its own.
    Segment[12] {
        radius,
        radius_rate,
        frequency,
        frequency_rate,
        /// The primary's acceleration, q/R².
        indirect,
        indirect_rate,
        softening2,
        /// 1/dt² for a step at unit distance from the companion.
        encounter_rate2,
        /// The least 1/dt².
        binary_rate2,
        duration,
        /// The r² beyond which an outgoing particle leaves the leapfrog.
        far2,
        /// The squared distance within which the companion can capture. It is zero once it has.
        accretion_reach2,
    }
}

columns! {
    /// What interrupts the steps. Each is negative once it has happened.
    Events[4] {
        captured,
        accreted,
        far,
        segment_over,
    }
}

/// The numbers that all particles of an experiment share.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constants {
    q: f64,
    precession: f64,
    geodesic: bool,
    capture_radius2: f64,
    loss_cone: f64,
    /// The squared angular momentum about the companion below which it captures.
    companion_loss_cone: f64,
    orbit_rate4: f64,
}

impl Constants {
    pub(crate) fn new(settings: &Settings) -> Self {
        let q = settings.simulated_mass_ratio;
        let geodesic = settings.gravity == Gravity::Schwarzschild;
        Self {
            q,
            geodesic,
            capture_radius2: if geodesic { PLUNGE_RADIUS } else { CAPTURE_RADIUS }.powi(2),
            precession: settings.precession(),
            loss_cone: if geodesic { f64::INFINITY } else { settings.loss_cone() },
            // Captures have no Coulomb logarithm, so this undoes that part of a sped-up inspiral's scaling.
            companion_loss_cone: 16.0 * q * q / settings.coulomb_ratio(),
            orbit_rate4: (ORBIT_STEP * settings.step).powi(-4),
        }
    }

    pub(crate) fn geodesic(&self) -> bool {
        self.geodesic
    }

    /// The same, in a form that lets the compiler drop the code of the other case.
    #[inline(always)]
    pub(crate) fn known_to_be<const GEODESIC: bool>(self) -> Self {
        Self { geodesic: GEODESIC, ..self }
    }
}

/// Straight motion past one of the bodies.
#[derive(Clone, Copy, Debug)]
struct Passage<T> {
    distance2: T,
    /// Position times velocity.
    outward: T,
    speed2: T,
}

impl<T: Real> Passage<T> {
    #[inline(always)]
    fn new(position: [T; 3], velocity: [T; 3]) -> Self {
        Self {
            distance2: dot(position, position),
            outward: dot(position, velocity),
            speed2: dot(velocity, velocity),
        }
    }

    #[inline(always)]
    fn angular_momentum2(self) -> T {
        self.distance2 * self.speed2 - self.outward * self.outward
    }

    #[inline(always)]
    fn after(self, time: T) -> Self {
        let outward = self.speed2.times_plus(time, self.outward);
        Self { distance2: (self.outward + outward).times_plus(time, self.distance2), outward, ..self }
    }
}

/// A particle as both bodies see it, between two steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Geometry<T> {
    primary: Passage<T>,
    companion: Passage<T>,
}

impl<T: Real> Geometry<T> {
    /// 1/h⁴ for a step centred here, and a quarter of its rate of change.
    ///
    /// As dt ≈ hr, the terms hold dt below a fraction of the times of the orbit, the encounter and the binary.
    #[inline(always)]
    fn step_rate4(self, segment: &Segment<T>, constants: &Constants) -> (T, T) {
        let (r2, d2) = (self.primary.distance2, self.companion.distance2 + segment.softening2);
        let inverse = r2.splat(1.0) / (r2 * d2);
        let (over_r2, over_d2) = (inverse * d2, inverse * r2);
        let orbit = over_r2 * r2.splat(constants.orbit_rate4);
        let encounter = segment.encounter_rate2 * over_d2;
        let both = encounter + segment.binary_rate2;
        let binary = r2 * both;
        let binary_change = both * self.primary.outward - r2 * encounter * over_d2 * self.companion.outward;
        let orbit_change = orbit * over_r2 * self.primary.outward * r2.splat(-0.5);
        (binary.times_plus(binary, orbit), binary.times_plus(binary_change, orbit_change))
    }

    /// The step that suits its own midpoint, by two of Newton's iterations. A step chosen at its start would not be
    /// reversible, and errors would then add up from orbit to orbit. `pace` is the time to the midpoint over h.
    #[inline(always)]
    fn step_size(self, pace: T, segment: &Segment<T>, constants: &Constants) -> T {
        let one = pace.splat(1.0);
        let (rate4, change) = self.step_rate4(segment, constants);
        let guess = rate4 / rate4.times_plus(rate4.sqrt().sqrt(), pace * change);

        let time = guess * pace;
        let middle = Self { primary: self.primary.after(time), companion: self.companion.after(time) };
        let (rate4, change) = middle.step_rate4(segment, constants);
        // This should be 1, and (excess − 1)/(excess + 1) is half of its logarithm.
        let excess = (guess * guess) * (guess * guess) * rate4;
        let slope = (excess + one) * time.times_plus(change, rate4);
        guess - guess * (excess - one) * rate4 / (slope + slope)
    }

    #[inline(always)]
    pub(crate) fn events(self, state: &State<T>, segment: &Segment<T>, constants: &Constants) -> Events<T> {
        let Self { primary, companion } = self;
        let any = state.x;
        Events {
            captured: (primary.distance2 - any.splat(constants.capture_radius2))
                .max(primary.angular_momentum2().max(any.splat(0.0)) - any.splat(constants.loss_cone)),
            accreted: (companion.distance2 - segment.accretion_reach2)
                .max(companion.angular_momentum2() - any.splat(constants.companion_loss_cone)),
            far: (segment.far2 - primary.distance2).max(any.splat(0.0) - primary.outward),
            segment_over: segment.duration - state.clock,
        }
    }
}

impl<T: Real> Segment<T> {
    #[inline(always)]
    pub(crate) fn radius_at(&self, clock: T) -> T {
        self.radius_rate.times_plus(clock, self.radius)
    }

    #[inline(always)]
    pub(crate) fn frequency_at(&self, clock: T) -> T {
        self.frequency_rate.times_plus(clock, self.frequency)
    }
}

/// U at a particle, and its derivatives.
pub(crate) struct Field<T> {
    pub(crate) potential: T,
    acceleration: [T; 3],
    /// ∂U/∂t.
    change: T,
}

impl<T: Real> State<T> {
    #[inline(always)]
    pub(crate) fn position(&self) -> [T; 3] {
        [self.x, self.y, self.z]
    }

    #[inline(always)]
    pub(crate) fn velocity(&self) -> [T; 3] {
        [self.vx, self.vy, self.vz]
    }

    #[inline(always)]
    pub(crate) fn geometry(&self, segment: &Segment<T>, constants: &Constants) -> Geometry<T> {
        let (sin, cos) = self.phase.sin_cos_turns();
        let radius = segment.radius_at(self.clock);
        let mut speed = radius * segment.frequency_at(self.clock);
        if constants.geodesic {
            speed = speed * dilation(radius.splat(1.0) / radius) * energy(self.binding);
        }
        Geometry {
            primary: Passage::new(self.position(), self.velocity()),
            companion: Passage::new(
                [self.x - radius * cos, self.y - radius * sin, self.z],
                [self.vx + speed * sin, self.vy - speed * cos, self.vz],
            ),
        }
    }

    #[inline(always)]
    pub(crate) fn field(&self, segment: &Segment<T>, constants: &Constants) -> Field<T> {
        let Self { x, y, z, clock, .. } = *self;
        let (zero, one) = (x.splat(0.0), x.splat(1.0));
        let (sin, cos) = self.phase.sin_cos_turns();
        let radius = segment.radius_at(clock);
        let indirect = segment.indirect_rate.times_plus(clock, segment.indirect);
        let offset = [x - radius * cos, y - radius * sin, z];
        // The position along the companion's radius, and along its motion.
        let (along, ahead) = (x.times_plus(cos, y * sin), y * cos - x * sin);

        let over_r = one / dot(self.position(), self.position()).sqrt();
        let over_d = one / (dot(offset, offset) + segment.softening2).sqrt();
        let (primary, primary_pull) = if constants.geodesic {
            central_field(over_r, self.binding)
        } else {
            let precession = over_r * over_r * x.splat(constants.precession);
            (over_r + precession, (over_r + precession + precession) * (over_r * over_r))
        };
        let companion = over_d * x.splat(constants.q);
        let companion_pull = companion * (over_d * over_d);

        let turning = (companion_pull * radius - indirect) * ahead * segment.frequency_at(clock);
        let shrinking =
            companion_pull * (along - radius) * segment.radius_rate - segment.indirect_rate * along;
        Field {
            potential: primary + companion - indirect * along,
            acceleration: [
                zero - primary_pull.times_plus(x, companion_pull.times_plus(offset[0], indirect * cos)),
                zero - primary_pull.times_plus(y, companion_pull.times_plus(offset[1], indirect * sin)),
                zero - (primary_pull + companion_pull) * z,
            ],
            change: turning + shrinking,
        }
    }

    /// The time of half a step's drift over h, for a squared speed.
    #[inline(always)]
    fn pace(&self, speed2: T) -> T {
        speed2.splat(1.0) / (speed2 + self.binding + self.binding)
    }

    /// Advances the clock and the companion by half a step, whose drift takes `time`.
    #[inline(always)]
    fn tick(&mut self, h: T, time: T, segment: &Segment<T>, constants: &Constants) {
        // On a Kepler orbit the only error is that a step takes h³/12 too long.
        let mut time = (h * h * h).times_plus(h.splat(-1.0 / 24.0), time);
        if constants.geodesic {
            let over_r = h.splat(1.0) / dot(self.position(), self.position()).sqrt();
            time = time * dilation(over_r) * energy(self.binding);
        }
        let phase = (segment.frequency_at(self.clock) * h.splat(1.0 / TAU)).times_plus(time, self.phase);
        self.phase = phase - phase.round();
        self.clock = self.clock + time;
    }

    #[inline(always)]
    fn kick(&mut self, h: T, segment: &Segment<T>, constants: &Constants) {
        let mut field = self.field(segment, constants);
        if constants.geodesic {
            // A geodesic's U depends on B, which must be that of the kick's middle for the step to be reversible.
            let change = field.change * energy(self.binding) * h / field.potential;
            let middle = Self { binding: change.times_plus(h.splat(0.5), self.binding), ..*self };
            field = middle.field(segment, constants);
            field.change = field.change * energy(middle.binding);
        }
        let time = h / field.potential;
        [self.vx, self.vy, self.vz] = moved(self.velocity(), time, field.acceleration);
        self.binding = field.change.times_plus(time, self.binding);
    }

    /// Drifts, kicks and drifts, from the state whose `geometry` is given.
    #[inline(always)]
    pub(crate) fn step(&mut self, geometry: Geometry<T>, segment: &Segment<T>, constants: &Constants) {
        let pace = self.pace(geometry.primary.speed2);
        let h = geometry.step_size(pace, segment, constants);
        [self.x, self.y, self.z] = moved(self.position(), h * pace, self.velocity());
        self.tick(h, h * pace, segment, constants);

        self.kick(h, segment, constants);

        let pace = self.pace(dot(self.velocity(), self.velocity()));
        self.tick(h, h * pace, segment, constants);
        [self.x, self.y, self.z] = moved(self.position(), h * pace, self.velocity());
    }
}
