//! `cargo xtask`: builds what a job needs, optimised, and hands over to it.

use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::process::{Command, ExitCode};

const USAGE: &str = "\
Usage: cargo xtask JOB [FLAGS]

Jobs:
  reproduce  Recompute the paper's numbers and figures, as `darkdress reproduce`
  forecast   Forecast what LISA can learn with all the physics, as `darkdress forecast`
  calibrate  Refit the break frequency, as `darkdress calibrate`
  scatter    Measure the halo's friction with three-body orbits, into crates/scatter/data
  bench      Measure every speed and memory target beside its baseline
  ci         Run every check

Add --help to any of the first five for its flags.";

/// A release-mode cargo command in this workspace. It keeps the user's folder, for relative paths.
fn cargo(workspace: &Path, action: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.args([action, "--release", "--manifest-path"]).arg(workspace.join("Cargo.toml"));
    command
}

/// Becomes the command where the system allows, so that Ctrl-C and the exit status are its own.
fn hand_over(command: &mut Command) -> io::Result<ExitCode> {
    #[cfg(unix)]
    return Err(std::os::unix::process::CommandExt::exec(command));
    #[cfg(not(unix))]
    return Ok(ExitCode::from(command.status()?.code().unwrap_or(1) as u8));
}

fn run(arguments: &[OsString]) -> io::Result<ExitCode> {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    match arguments.first().and_then(|job| job.to_str()) {
        Some("reproduce" | "forecast" | "calibrate") => {
            hand_over(cargo(&workspace, "run").args(["--package", "darkdress", "--"]).args(arguments))
        }
        Some("scatter") => hand_over(
            cargo(&workspace, "run")
                .args(["--package", "darkdress-scatter", "--example", "table", "--"])
                .args(&arguments[1..]),
        ),
        Some("bench") => {
            if !cargo(&workspace, "build").args(["--bins", "--example", "peer_problems"]).status()?.success()
            {
                return Ok(ExitCode::FAILURE);
            }
            hand_over(
                cargo(&workspace, "run").args(["--bin", "darkdress-benches", "--"]).args(&arguments[1..]),
            )
        }
        Some("ci") => hand_over(Command::new("bash").arg(workspace.join(".ci/run"))),
        Some("help" | "--help" | "-h") => {
            println!("{USAGE}");
            Ok(ExitCode::SUCCESS)
        }
        job => {
            eprintln!(
                "error: {}\n\n{USAGE}",
                job.map_or("name a job".into(), |job| format!("there is no job `{job}`"))
            );
            Ok(ExitCode::from(2))
        }
    }
}

fn main() -> ExitCode {
    run(&std::env::args_os().skip(1).collect::<Vec<_>>()).unwrap_or_else(|error| {
        eprintln!("error: could not start the job: {error}");
        ExitCode::FAILURE
    })
}
