//! The runs behind the table and its checks, and how many particles each shell gets.

use darkdress_scatter::{Batch, Gravity, Settings, Shell};

/// The least semi-major axis outside the loss cone.
const INNERMOST: f64 = 10.0;
/// The most that a cheap shell's number of batches is multiplied by. Beyond it, starting a particle is the cost.
const MAX_BOOST: f64 = 64.0;
/// Semi-major axes above this many separations give little of the yield there, and get a quarter of the batches.
const OUTSKIRTS: f64 = 1.4;

/// One experiment, which is one file.
pub(crate) struct Run {
    pub(crate) name: String,
    pub(crate) settings: Settings,
    /// The greatest separation that it is for.
    reach: f64,
    /// The batches in a shell whose particles are all scattered, at an effort of 1.
    batches: f64,
}

impl Run {
    fn new(mass_ratio: f64, simulated: f64, reach: f64, batches: f64) -> Self {
        let mut settings = Settings::new(mass_ratio);
        settings.simulated_mass_ratio = simulated;
        let from = if simulated == mass_ratio { String::new() } else { format!("-from-{simulated:e}") };
        Self { name: format!("q{mass_ratio:e}{from}"), settings, reach, batches }
    }

    /// A run at q = 0.01 that differs from the usual one in one setting.
    fn check(name: &str, batches: f64, change: fn(&mut Settings)) -> Self {
        let mut run = Self::new(1e-2, 1e-2, 200.0, batches);
        run.name = format!("{}-{name}", run.name);
        change(&mut run.settings);
        run
    }

    pub(crate) fn shells(&self) -> impl Iterator<Item = Shell> + Clone + use<> {
        Shell::covering(INNERMOST, 4.0 * self.reach).expect("the plan's shells are in range")
    }

    /// A shell's cost goes as q²N, for the N orbits of an e-fold, and while that is small its relative variance goes
    /// as the inverse. So equal time for each shell gives about equal errors.
    fn batches_in(&self, shell: Shell) -> f64 {
        let Settings { mass_ratio, simulated_mass_ratio, .. } = self.settings;
        let axes = shell.semi_major_axes();
        let radius = 1.5 * axes.end;
        let diffusion = 0.0124 * mass_ratio * radius.powf(2.5) * mass_ratio.ln() / simulated_mass_ratio.ln();
        let share = if axes.start > OUTSKIRTS * self.reach { 0.25 } else { 1.0 };
        self.batches * share * (Settings::new(mass_ratio).max_diffusion / diffusion).clamp(1.0, MAX_BOOST)
    }

    /// Its batches for an effort, in an order that keeps the shells in proportion wherever it is cut short.
    pub(crate) fn batches(&self, effort: f64) -> Vec<Batch> {
        let mut all = Vec::new();
        for shell in self.shells() {
            let share = self.batches_in(shell);
            let numbers = 0..(share * effort).ceil() as u32;
            all.extend(numbers.map(|number| (f64::from(number) / share, shell.batch(number))));
        }
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        all.into_iter().map(|(_, batch)| batch).collect()
    }
}

/// Every run, the most useful first.
pub(crate) fn runs() -> Vec<Run> {
    let mut runs = vec![
        Run::new(1.4e-3, 1.4e-3, 200.0, 24.0),
        Run::new(1e-2, 1e-2, 1000.0, 64.0),
        Run::new(1.4e-3, 1e-2, 1000.0, 48.0),
        Run::new(1.4e-3, 4e-3, 200.0, 24.0),
        Run::new(1e-4, 1e-2, 1000.0, 32.0),
        Run::new(1e-5, 1e-2, 1000.0, 32.0),
        Run::new(4e-3, 1e-2, 1000.0, 32.0),
        Run::new(4e-4, 1e-2, 1000.0, 32.0),
        Run::new(3e-5, 1e-2, 1000.0, 32.0),
        Run::new(1e-4, 4e-3, 1000.0, 8.0),
        Run::new(1e-5, 4e-3, 1000.0, 8.0),
        Run::check("schwarzschild", 32.0, |settings| settings.gravity = Gravity::Schwarzschild),
        Run::check("half-step", 24.0, |settings| settings.step = 0.5),
        Run::check("early-start", 24.0, |settings| settings.start = 3.0),
        Run::check("slow", 16.0, |settings| {
            (settings.max_diffusion, settings.max_adiabaticity) = (10.0, 1000.0)
        }),
        Run::check("fast-when-clear", 32.0, |settings| settings.max_adiabaticity = 30.0),
    ];
    // Runs that are compared or fitted together must not share their particles.
    for run in &mut runs {
        run.settings.seed =
            run.name.bytes().fold(0_u32, |hash, byte| hash.wrapping_mul(31) ^ u32::from(byte)).into();
    }
    runs
}
