//! Every command, over wide and absurd values: each run ends in finite results or a clear error.

use std::io::Read;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::Desk;

/// A guard against hangs, far above what any run needs.
const PATIENCE: Duration = Duration::from_secs(40);
const ABSURD: [&str; 10] = ["0", "-1", "nan", "inf", "1e300", "1e-300", "1e30", "1e-30", "1e15", "1e-15"];

/// Each command, and the keys that must hold numbers when it succeeds.
const COMMANDS: [(&str, &[&str]); 8] = [
    ("summary", &["chirp_mass", "enclosed_mass", "redshift", "f_start", "f_isco", "snr", "dephasing_cycles"]),
    ("waveform", &["frequency", "phase_to_merger", "time_to_merger", "amplitude", "fourier_phase"]),
    ("likelihood --templates t.csv", &["snr"]),
    ("evolve", &["f_start", "frequency", "radius", "time_to_merger", "depletion", "dephasing", "snapshots"]),
    ("calibrate --validation-systems 0", &["coefficients", "mean_error_calibration"]),
    ("scan --grid m2=1e-3:1e3:4:log", &["finished"]),
    ("infer --effective-samples 50 --max-calls 2000", &["effective_samples", "snr"]),
    ("compare --effective-samples 50 --max-calls 2000", &["vacuum_chirp_mass_bias", "vacuum_log_likelihood"]),
];

struct Draw(ChaCha8Rng);

impl Draw {
    /// With this chance, a flag whose value lies between two powers of ten, or now and then is absurd.
    fn flag(&mut self, chance: f64, name: &str, low: f64, high: f64) -> String {
        let value = match self.0.random_bool(0.05) {
            true => ABSURD[self.0.random_range(0..ABSURD.len())].into(),
            false => format!("{:.4e}", 10_f64.powf(self.0.random_range(low..high))),
        };
        if self.0.random_bool(chance) { format!(" --{name} {value}") } else { String::new() }
    }

    fn choice(&mut self, name: &str, values: &[&str]) -> String {
        format!(" --{name} {}", values[self.0.random_range(0..values.len())])
    }

    fn line(&mut self, command: &str, models: &[&str]) -> String {
        let mut line = command.to_owned();
        line += &(self.flag(0.7, "m1", 1.0, 8.0) + &self.flag(0.6, "m2", -4.0, 2.5));
        line += &(self.flag(0.7, "rho6", 8.0, 21.0) + &self.flag(0.5, "gamma", -0.3, 0.48));
        line += &(self.flag(0.4, "years", -5.0, 4.0) + &self.flag(0.1, "accuracy", -5.0, -1.0));
        if command.starts_with("calibrate") {
            return line;
        }
        line += &(self.flag(0.5, "distance", -1.0, 5.0) + &self.flag(0.3, "ends-before-merger", -5.0, 4.0));
        line += &(self.choice("detector", &["lisa", "lisa-paper", "taiji", "tianqin"])
            + &self.choice("model", models));
        if line.ends_with("feedback") {
            line += &self.flag(0.2, "plateau", 12.0, 25.0);
        }
        match command {
            "waveform" => line + &self.flag(0.5, "frequencies", -6.0, 1.0),
            "evolve" => {
                line += &(self.flag(0.2, "start-radius", -10.0, -4.0)
                    + &self.flag(0.1, "hold-radius", -10.0, -4.0));
                line +=
                    &(self.flag(0.1, "stop-frequency", -3.0, 1.0) + &self.flag(0.2, "snapshots", -4.0, 1.0));
                line + &self.flag(0.1, "coulomb-factor", 0.0, 3.0) + &self.flag(0.1, "b-min", -15.0, -9.0)
            }
            _ if self.0.random_bool(0.3) => line + &self.choice("template-model", models),
            _ => line,
        }
    }
}

fn is_finite(value: &Value) -> bool {
    match value {
        Value::Array(values) => values.iter().all(is_finite),
        Value::Object(values) => values.values().all(is_finite),
        other => other.is_number(),
    }
}

/// What is wrong with how a command ends, if anything.
fn fault(desk: &Desk, line: &str, keys: &[&str]) -> Option<String> {
    let (mut child, start) = (desk.start(&format!("{line} --json")), Instant::now());
    let mut stdout = child.stdout.take().unwrap();
    let reader = std::thread::spawn(move || {
        let mut text = String::new();
        stdout.read_to_string(&mut text).map(|_| text).unwrap()
    });
    while child.try_wait().unwrap().is_none() {
        if start.elapsed() > PATIENCE {
            child.kill().and_then(|()| child.wait()).unwrap();
            return Some("it does not end".into());
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let (output, text) = (child.wait_with_output().unwrap(), reader.join().unwrap());
    let message = String::from_utf8(output.stderr).unwrap();
    match output.status.code() {
        Some(0) => {
            let result: Value = serde_json::from_str(&text).unwrap();
            keys.iter().find(|&&key| !is_finite(&result[key])).map(|key| format!("{key} is not finite"))
        }
        Some(2) if message.contains("error: --") || message.contains("every row failed") => None,
        status => Some(format!("status {status:?}: {message}")),
    }
}

fn sweep(seed: u64, commands: &[(&str, &[&str])], rounds: usize, is_thorough: bool) {
    let (desk, mut draw) = (Desk::new(), Draw(ChaCha8Rng::seed_from_u64(seed)));
    desk.write("t.csv", "gamma,rho6,chirp_mass,log10_q\n2.3,1e15,19.4,-3\n1,1e25,1e4,-0.1\n2.9,0,0.01,-8\n");
    let mut faults = 0;
    for &(command, keys) in commands.iter().cycle().take(rounds * commands.len()) {
        let models = ["vacuum", "static", "dynamic", "feedback"];
        let is_slow = command.contains("--max-calls") && !is_thorough;
        let mut line = draw.line(command, &models[..4 - usize::from(is_slow)]);
        if is_thorough && draw.0.random_bool(0.2) {
            line += " --out run --overwrite";
        }
        if let Some(fault) = fault(&desk, &line, keys) {
            println!("darkdress {line}\n  {fault}");
            faults += 1;
        }
    }
    assert_eq!(faults, 0);
}

#[test]
fn a_short_sweep() {
    sweep(1, &COMMANDS, 6, false);
}

#[test]
#[ignore = "takes minutes"]
fn a_long_sweep_of_the_quick_commands() {
    sweep(2, &COMMANDS[..6], 200, true);
}

#[test]
#[ignore = "takes minutes"]
fn a_long_sweep_of_the_samplers() {
    sweep(3, &COMMANDS[6..], 50, true);
}
