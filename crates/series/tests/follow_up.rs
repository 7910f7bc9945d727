//! Following up a candidate in a file of data: the mode that is reached, the evidence, and the test of the fit.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use darkdress_detector::{Detector, NoiseCurve};
use darkdress_series::inference::effects::Values;
use darkdress_series::inference::response::{Orientation, Tdi};
use darkdress_series::inference::{
    Coverage, DataFault, Extrinsic, Hypothesis, Inference, Likelihood, Model, Posterior, Signal, Status,
    Warning, Window,
};
use darkdress_series::{Aet, Averaged, Domain, Grid, Series, Simulation};
use darkdress_units::{Frequency, Length, Time};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::NamedTempFile;

/// The manual's limits on a candidate: in seconds, and in radians before and after the chirp mass is fitted.
const LIMITS: [f64; 3] = [3600.0, 40.0, 2.0];

/// A source, and how it is observed.
#[derive(Clone)]
struct Source {
    hypothesis: Hypothesis,
    values: Values,
    window: Window,
    distance: f64,
    /// The time and the phase of coalescence.
    coalescence: (f64, f64),
    /// Its four angles, if it is seen in LISA's channels.
    angles: Option<[f64; 4]>,
}

impl Source {
    /// The paper's benchmark, with a spin if it is relativistic.
    fn benchmark(spin: Option<f64>, distance: f64) -> Self {
        let values = [("gamma", 7.0 / 3.0), ("rho6", 5.448e15), ("chirp_mass", 19.389), ("log10_q", -2.854)];
        Self {
            hypothesis: Hypothesis::new(Model::default()).relativistic(spin.is_some()),
            values: values.into_iter().chain(spin.map(|spin| ("spin", spin))).collect(),
            window: Window::default(),
            distance,
            coalescence: (0.0, 0.0),
            angles: None,
        }
    }

    /// A dress around 1e5 M☉, for a year.
    fn heavy(distance: f64) -> Self {
        let values = [("gamma", 2.4), ("rho6", 1e17), ("chirp_mass", 1585.0), ("log10_q", -3.0)];
        let window = Window::new(Time::years(1.0), Time::ZERO).unwrap();
        Self { values: values.into_iter().collect(), window, ..Self::benchmark(None, distance) }
    }

    /// The same masses in vacuum, for a tenth of a year.
    fn brief(distance: f64) -> Self {
        let window = Window::new(Time::years(0.1), Time::ZERO).unwrap();
        let values = [("chirp_mass", 1585.0), ("log10_q", -3.0)].into_iter().collect();
        Self { hypothesis: Hypothesis::new(Model::Vacuum), values, window, ..Self::benchmark(None, distance) }
    }

    /// A loud one in LISA's channels, whose 17 hours cross their zero at 30 mHz.
    fn last_hours() -> Self {
        let window = Window::new(Time::years(0.0019), Time::years(0.0007)).unwrap();
        Self { window, ..Self::brief(100.0).with("chirp_mass", |_| 1200.0).with("log10_q", |_| -2.7) }
            .in_channels()
    }

    fn in_channels(self) -> Self {
        Self { angles: Some([4.4, -0.7, 2.2, 0.6]), ..self }
    }

    fn with(&self, name: &'static str, change: impl Fn(f64) -> f64) -> Self {
        Self {
            values: self.values.clone().with(name, change(self.values.get(name).unwrap())),
            ..self.clone()
        }
    }

    fn later(&self, seconds: f64) -> Self {
        Self { coalescence: (self.coalescence.0 + seconds, self.coalescence.1), ..self.clone() }
    }

    fn signal(&self) -> Signal {
        let (environment, binary) =
            (self.hypothesis.environment(), self.hypothesis.binary(&self.values).unwrap());
        let distance = Length::megaparsecs(self.distance);
        Signal::in_environment(environment, binary, &self.values, distance, self.window).unwrap()
    }

    fn response(&self) -> Option<(Tdi, Orientation)> {
        let [longitude, latitude, inclination, polarisation] = self.angles?;
        Some((
            Tdi::new(Detector::Lisa).unwrap(),
            Orientation::new(longitude, latitude, inclination, polarisation).unwrap(),
        ))
    }

    fn simulation(&self, grid: Grid, seed: u64) -> Simulation {
        let coalescence = (Time::seconds(self.coalescence.0), self.coalescence.1);
        match self.response() {
            None => {
                Simulation::new(Averaged::new(&self.signal(), coalescence, Detector::Lisa).unwrap(), grid)
            }
            Some(response) => Simulation::new(Aet::new(&self.signal(), coalescence, response).unwrap(), grid),
        }
        .noise(seed)
    }

    /// A frequency series in a file. It stops at 0.6 Hz, above which the benchmark has 1e-5 of its SNR².
    fn file(&self, seed: u64) -> (NamedTempFile, Series) {
        let top = (1.05 * self.signal().band().end().in_hertz()).min(0.6);
        let (file, grid) =
            (NamedTempFile::new().unwrap(), Grid::new(Domain::Frequency, 0.0, top / 2e5, 200_000));
        self.simulation(grid.unwrap(), seed).write(&file, |_| ControlFlow::Continue(())).unwrap();
        let series = Series::open(&file).unwrap();
        (file, series)
    }

    /// The rows of a time series at 8 s.
    fn samples(&self, seed: u64) -> Vec<f64> {
        let (span, mut rows) = (self.window.duration().in_seconds() + 4e4, Vec::new());
        let first = self.coalescence.0 - self.window.starts_before_merger().in_seconds() - 2e4;
        let grid = Grid::new(Domain::Time, first, 8.0, (span / 8.0) as u64).unwrap();
        let take = |block: &[f64]| {
            rows.extend_from_slice(block);
            Ok(())
        };
        self.simulation(grid, seed).each_block(take).unwrap();
        rows
    }

    /// The likelihood of some data, with this source as the candidate.
    fn reduce(&self, data: &Series, priors: Extrinsic) -> Likelihood {
        let extrinsic = priors.coalescing(Time::seconds(self.coalescence.0), self.coalescence.1).unwrap();
        let candidate = match self.response() {
            None => Likelihood::new(self.signal(), Detector::Lisa),
            Some((tdi, orientation)) => {
                Likelihood::in_channels(self.signal(), tdi, orientation, extrinsic.clone())
            }
        };
        data.reduce(candidate.unwrap(), extrinsic).unwrap()
    }

    fn follow_up(&self, data: &Series, samples: usize, seed: u64) -> Posterior {
        let likelihood = self.reduce(data, Extrinsic::marginalised());
        Inference::of(&likelihood, self.hypothesis.clone())
            .effective_samples(samples)
            .seed(seed)
            .posterior()
            .unwrap()
    }

    /// Its Fourier phase at some frequencies, with the Doppler phase of an orbit at 1 au to first order.
    fn phases(&self, frequencies: &[f64]) -> Vec<f64> {
        let signal = self.signal();
        let phase = |&f: &f64| {
            let (inspiral, frequency) = (signal.inspiral(), Frequency::hertz(f));
            let time = self.coalescence.0 - inspiral.time_to_merger(frequency).unwrap().in_seconds();
            let lead = self
                .angles
                .map_or(0.0, |own| 499.0 * own[1].cos() * (TAU * time / 3.155_815e7 - own[0]).cos());
            TAU * f * (time - lead) + inspiral.phase_to_merger(frequency).unwrap()
        };
        frequencies.iter().map(phase).collect()
    }

    /// A random candidate inside the manual's limits, and most often near them.
    fn displaced(&self, random: &mut ChaCha8Rng) -> Self {
        let fit = PhaseFit::new(self);
        let changes: [f64; 6] = std::array::from_fn(|_| random.random_range(-1.0..1.0));
        let [delay, whole, rest] = LIMITS.map(|limit| limit * random.random::<f64>().sqrt());
        // A heavy binary's mass ratio moves its ISCO, and so the stretch of data that the window names.
        let log_q = if self.values.get("chirp_mass") < Some(100.0) { 0.01 } else { 0.0 };
        let moved = |size: f64| {
            let sizes = [("rho6", 0.3), ("gamma", 0.03), ("log10_q", log_q), ("spin", 0.02)];
            let known = sizes.into_iter().zip(changes).filter(|own| self.values.get(own.0.0).is_some());
            let mut own = known.fold(self.clone(), |own, ((name, most), change)| {
                own.with(name, |value| value * (1.0 + size * most * change))
            });
            own.angles = self.angles.map(|[longitude, latitude, ..]| {
                let [east, north] = [changes[4], changes[5]].map(|change| 0.1 * size * change);
                [longitude + east, latitude + north, changes[0].acos(), 1.5 + 1.5 * changes[1]]
            });
            own
        };
        // Each step fits the chirp mass and the time anew, and then scales the rest.
        let (mut size, mut mass, mut time) = (1e-3_f64, 1.0, 0.0);
        let with_mass = |size: f64, mass: f64| moved(size).with("chirp_mass", |value| value * mass);
        for _ in 0..8 {
            size *= (rest / fit.of(&with_mass(size, mass))[2]).min(4.0);
            size = size.min(1.0);
            for _ in 0..3 {
                mass *= 1.0 - fit.of(&with_mass(size, mass))[1] / fit.mass_size;
            }
        }
        let left = fit.of(&with_mass(size, mass))[2];
        assert!(left < 1.02 * LIMITS[2], "{left}");
        mass *= 1.0
            + (whole * whole - left * left).max(0.0).sqrt().copysign(random.random_range(-1.0..1.0))
                / fit.mass_size;
        time += delay.copysign(random.random_range(-1.0..1.0)) - fit.of(&with_mass(size, mass))[0];
        Self { distance: self.distance * random.random_range(0.5..2.0), ..with_mass(size, mass).later(time) }
    }
}

/// A least-squares fit of phases by a constant, a time and a chirp mass, weighted by the first 98% of SNR².
struct PhaseFit {
    frequencies: Vec<f64>,
    weights: Vec<f64>,
    phases: Vec<f64>,
    /// Orthonormal: the constant, the time and the chirp mass.
    directions: Vec<Vec<f64>>,
    /// The root-mean-square phase of a second, and of a unit of ln ℳ.
    time_size: f64,
    mass_size: f64,
}

impl PhaseFit {
    fn new(source: &Source) -> Self {
        let (signal, count) = (source.signal(), 150);
        let (low, high) = (signal.band().start().in_hertz(), signal.band().end().in_hertz().min(0.3));
        let mut frequencies: Vec<f64> =
            (0..count).map(|k| low * (high / low).powf((f64::from(k) + 0.5) / f64::from(count))).collect();
        let weight = |f: &f64| f.powf(-4.0 / 3.0) / Detector::Lisa.psd(Frequency::hertz(*f));
        let mut left = 0.98 * frequencies.iter().map(weight).sum::<f64>();
        frequencies.retain(|f| {
            left -= weight(f);
            left > 0.0
        });
        let total: f64 = frequencies.iter().map(weight).sum();
        let (weights, phases) =
            (frequencies.iter().map(|f| weight(f) / total).collect(), source.phases(&frequencies));
        let mut fit =
            Self { frequencies, weights, phases, directions: Vec::new(), time_size: 0.0, mass_size: 0.0 };
        let of_mass = fit.difference(&source.with("chirp_mass", |value| value * (1.0 + 1e-7)));
        let of_time = fit.frequencies.iter().map(|f| TAU * f).collect();
        let sizes = [vec![1.0; of_mass.len()], of_time, of_mass].map(|mut own| {
            let size = fit.remove(&mut own).1;
            fit.directions.push(own.iter().map(|value| value / size).collect());
            size
        });
        Self { time_size: sizes[1], mass_size: sizes[2] / 1e-7, ..fit }
    }

    fn difference(&self, other: &Source) -> Vec<f64> {
        other.phases(&self.frequencies).iter().zip(&self.phases).map(|(a, b)| a - b).collect()
    }

    /// Takes each direction out of a phase. Gives how much it had of each, and the size of the rest.
    fn remove(&self, phase: &mut [f64]) -> (Vec<f64>, f64) {
        let product = |a: &[f64], b: &[f64]| {
            self.weights.iter().zip(a).zip(b).map(|((w, a), b)| w * a * b).sum::<f64>()
        };
        let mut parts = Vec::new();
        for direction in &self.directions {
            parts.push(product(phase, direction));
            phase.iter_mut().zip(direction).for_each(|(own, along)| *own -= parts[parts.len() - 1] * along);
        }
        (parts, product(phase, phase).sqrt())
    }

    /// A candidate's delay in seconds, and the phase that its chirp mass adds and that is left, in radians.
    fn of(&self, candidate: &Source) -> [f64; 3] {
        let (parts, rest) = self.remove(&mut self.difference(candidate));
        [parts[1] / self.time_size, parts[2], rest]
    }
}

fn is_misfit(posterior: &Posterior) -> bool {
    posterior.warnings().iter().any(|own| matches!(own, Warning::Data(DataFault::Misfit(_))))
}

/// For each of some data sets, follows up the source itself and some candidates. Gives each one's miss in ln Z, in errors.
fn misses(source: &Source, sets: u64, candidates: u64, samples: usize) -> Vec<f64> {
    let mut all = Vec::new();
    for set in 1..=sets {
        let ((_file, data), mut random) = (source.file(set), ChaCha8Rng::seed_from_u64(set));
        let right = source.follow_up(&data, samples, 0);
        for seed in 1..=candidates {
            let own = source.displaced(&mut random).follow_up(&data, samples, seed);
            let [(a, error_a), (b, error_b)] =
                [&right, &own].map(|run| (run.log_evidence().unwrap(), run.log_evidence_error().unwrap()));
            let [top_a, top_b] =
                [&right, &own].map(|run| run.log_likelihoods().iter().fold(0.0, |a, b| b.max(a)));
            let (miss, modes) = ((b - a) / error_a.hypot(error_b), own.modes().len());
            println!("{set}: ln Z {a:.2}, {:+.3} ± {error_b:.3}, with {modes} modes", b - a);
            assert_eq!(own.status(), Status::Converged);
            // Another mode would be many units of ln L away.
            all.push(if (top_a - top_b).abs() < 2.0 { miss } else { f64::INFINITY });
        }
    }
    all
}

#[test]
fn candidates_inside_the_limits_reach_the_evidence_of_the_source_itself() {
    for source in [Source::benchmark(None, 25.0), Source::heavy(3000.0)] {
        assert!(misses(&source, 1, 2, 300).iter().all(|miss| miss.abs() < 4.0));
    }
}

#[test]
#[ignore = "takes many minutes"]
fn two_hundred_candidates_inside_the_limits_reach_the_same_mode_and_evidence() {
    let cases = [
        (Source::heavy(3000.0).in_channels(), 2, 7),
        (Source::benchmark(None, 40.0).in_channels(), 1, 8),
        (Source::heavy(6000.0), 5, 10),
        (Source::benchmark(None, 25.0), 4, 10),
        (Source::benchmark(Some(0.5), 25.0), 3, 10),
        (Source::benchmark(None, 80.0), 5, 8),
        (Source::benchmark(Some(0.5), 80.0), 6, 3),
    ];
    let all: Vec<f64> =
        cases.iter().flat_map(|(source, sets, each)| misses(source, *sets, *each, 500)).collect();
    let spread = (all.iter().map(|miss| miss * miss).sum::<f64>() / all.len() as f64).sqrt();
    let worst = all.iter().fold(0.0, |worst, miss| miss.abs().max(worst));
    println!(
        "{} candidates miss by {spread:.2} errors in the root mean square, and by {worst:.2} at most",
        all.len()
    );
    assert!(all.len() == 200 && spread < 1.3 && worst < 4.5);
}

#[test]
#[ignore = "takes minutes"]
fn intervals_cover_through_files_from_displaced_candidates() {
    const COUNT: u64 = 200;
    let central = Source::benchmark(None, 60.0);
    let likelihood = Likelihood::new(central.signal(), Detector::Lisa).unwrap();
    let coverage =
        Coverage::new(&likelihood, central.hypothesis.clone(), &Extrinsic::marginalised()).unwrap();
    let (mut hypothesis, mut extrinsic) = (central.hypothesis.clone(), Extrinsic::marginalised());
    for (name, prior) in coverage.priors() {
        match central.values.get(name) {
            Some(_) => hypothesis = hypothesis.prior(name, prior).unwrap(),
            None => extrinsic = extrinsic.prior(name, prior).unwrap(),
        }
    }
    let levels = |number: u64| {
        let truth = coverage.truth(number);
        let [distance, time, phase] = Extrinsic::PARAMETERS.map(|own| truth.of(&own).unwrap());
        let values = truth.iter().filter(|own| central.values.get(own.0).is_some()).collect();
        let source = Source { values, distance, coalescence: (time, phase), ..central.clone() };
        let ((_file, data), candidate) =
            (source.file(number), source.displaced(&mut ChaCha8Rng::seed_from_u64(number)));
        let likelihood = candidate.reduce(&data, extrinsic.clone());
        let inference = Inference::of(&likelihood, hypothesis.clone()).seed(number);
        let posterior = inference.effective_samples(Coverage::EFFECTIVE_SAMPLES).posterior().unwrap();
        assert_eq!(posterior.status(), Status::Converged);
        truth.iter().map(|(name, value)| posterior.credible_level(name, value).unwrap()).collect::<Vec<_>>()
    };
    let runs: Vec<_> = (1..=COUNT).map(levels).collect();
    let both = |(position, (name, _))| {
        let levels: Vec<f64> = runs.iter().map(|run: &Vec<f64>| run[position]).collect();
        let both = [Coverage::p_value(&levels), Coverage::width_p_value(&levels)];
        println!(
            "{name}: {both:.4?}; {} in 95%",
            levels.iter().filter(|own| (*own - 0.5).abs() < 0.475).count()
        );
        both
    };
    let p_value =
        Coverage::combined_p_value(&coverage.priors().enumerate().flat_map(both).collect::<Vec<_>>());
    println!("combined: {p_value:.3}");
    assert!(p_value > 0.01);
}

#[test]
fn a_candidate_beyond_the_limits_finds_the_source_or_fails_the_test_of_the_fit() {
    let source = Source::benchmark(None, 4.0);
    let (_file, data) = source.file(1);
    let heavier = |part: f64| source.with("chirp_mass", |mass| mass * (1.0 + part));
    for (candidate, is_found) in
        [(source.later(5000.0), true), (source.later(40_000.0), false), (heavier(1e-4), false)]
    {
        let likelihood = candidate.reduce(&data, Extrinsic::marginalised());
        let posterior =
            Inference::of(&likelihood, source.hypothesis.clone()).effective_samples(100).max_calls(3000);
        let (posterior, snr) = (posterior.posterior().unwrap(), likelihood.matched_snr());
        println!("{snr} {:?}", posterior.goodness_of_fit());
        assert!(
            (snr > 240.0) == is_found && is_misfit(&posterior) != is_found,
            "{snr}: {:?}",
            posterior.warnings()
        );
    }
}

/// The fit of a source to the rows of a time series.
fn fit(source: &Source, rows: Vec<f64>) -> Posterior {
    let data = Series::from_rows(rows.into(), if source.angles.is_some() { 4 } else { 2 }).unwrap();
    let likelihood = source.reduce(&data, Extrinsic::marginalised());
    Inference::of(&likelihood, source.hypothesis.clone())
        .effective_samples(100)
        .max_calls(8000)
        .posterior()
        .unwrap()
}

#[test]
fn the_test_of_the_fit_fails_for_a_glitch_a_wrong_step_and_swapped_channels() {
    let source = Source::brief(800.0);
    let (one, three) = (source.samples(1), source.clone().in_channels().samples(1));
    let changed = |rows: &[f64], width: usize, change: &dyn Fn(&mut [f64])| {
        let mut rows = rows.to_vec();
        rows.chunks_mut(width).for_each(change);
        rows
    };
    // A sine-Gaussian near the signal's frequency at that time. Its SNR is √(A²τ√(π/2)/S) = 60.
    let size = 60.0 * (Detector::Lisa.psd(Frequency::hertz(8e-3)) / (200.0 * 1.2533)).sqrt();
    let glitch = |row: &mut [f64]| {
        row[1] += size * (-((row[0] + 1e6) / 200.0).powi(2)).exp() * (TAU * 8e-3 * row[0]).sin()
    };
    let gap = |row: &mut [f64]| row[1] = if (-2e6..-1.9e6).contains(&row[0]) { f64::NAN } else { row[1] };
    let (channels, last_hours) = (source.clone().in_channels(), Source::last_hours());
    let hours = last_hours.samples(1);
    let cases = [
        ("clean", &source, one.clone(), false),
        ("with a gap", &source, changed(&one, 2, &gap), false),
        ("with a glitch", &source, changed(&one, 2, &glitch), true),
        ("clean, in three channels", &channels, three.clone(), false),
        ("with A and E swapped", &channels, changed(&three, 4, &|row| row.swap(1, 2)), true),
        ("clean and short", &last_hours, hours.clone(), false),
        ("with a wrong step", &last_hours, changed(&hours, 4, &|row| row[0] *= 1.01), true),
    ];
    for (name, source, rows, fails) in cases {
        let posterior = fit(source, rows);
        assert_eq!(is_misfit(&posterior), fails, "{name}: {:?}", posterior.goodness_of_fit());
    }
}

#[test]
#[ignore = "takes minutes"]
fn the_test_of_the_fit_fails_in_under_a_hundredth_of_clean_data_sets() {
    let (faint, loud) = (Source::brief(5000.0), Source::brief(300.0));
    let of_samples =
        |source: Source, sets: u64| (0..sets).map(move |seed| fit(&source, source.samples(seed)));
    let benchmark = Source::benchmark(None, 50.0);
    let runs =
        of_samples(faint, 250).chain(of_samples(loud.clone(), 150)).chain(of_samples(loud.in_channels(), 40));
    let runs = runs.chain((0..60).map(|seed| benchmark.follow_up(&benchmark.file(seed).1, 100, seed)));
    let p_values: Vec<f64> = runs.map(|run| run.goodness_of_fit().unwrap()).collect();
    let [failed, low, half] = [0.005, 0.05, 0.5].map(|level| p_values.iter().filter(|p| **p < level).count());
    println!("of {}, {failed} fail, {low} are below 0.05, and {half} below 0.5", p_values.len());
    assert!(100 * failed < p_values.len() && 20 * low < p_values.len() + 150 && 5 * half > p_values.len());
}

#[test]
fn a_signal_that_is_loud_in_each_bin_is_kept_near_a_zero_of_the_channels() {
    let source = Source::last_hours();
    let (tdi, orientation) = source.response().unwrap();
    let snr =
        Likelihood::in_channels(source.signal(), tdi, orientation, Extrinsic::marginalised()).unwrap().snr();
    let (grid, file) =
        (Grid::new(Domain::Frequency, 0.0, 8e-6, 6000).unwrap(), NamedTempFile::new().unwrap());
    source.simulation(grid, 1).write(&file, |_| ControlFlow::Continue(())).unwrap();
    let likelihood = source.reduce(&Series::open(&file).unwrap(), Extrinsic::marginalised());
    assert!(
        snr > 100.0 && (likelihood.matched_snr() - snr).abs() < 3.0,
        "{} for {snr}",
        likelihood.matched_snr()
    );
    assert_eq!(likelihood.warnings(), []);
}

#[test]
fn a_short_loud_time_series_has_no_warning_on_its_noise() {
    let window = Window::new(Time::years(0.004), Time::years(0.0002)).unwrap();
    let source = Source {
        window,
        ..Source::brief(20_000.0).with("chirp_mass", |_| 30_620.0).with("log10_q", |_| -2.52)
    };
    for seed in 0..5 {
        let data = Series::from_rows(source.samples(seed).into(), 2).unwrap();
        assert_eq!(source.reduce(&data, Extrinsic::marginalised()).warnings(), []);
    }
}
