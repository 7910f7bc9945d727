//! The `darkdress` command: it parses flags, runs a pipeline, shows progress, prints and saves.

mod arguments;
mod autosave;
mod commands;
mod config;
mod parsing;
mod sampling;
mod scanning;
mod session;
mod signals;
mod values;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use darkdress_runs::{Error, ErrorKind, require};

use self::parsing::{Invocation, Refusal};
use self::session::Session;

/// Runs a command line, whose first word is the program's name.
///
/// The status is 0 for success, 2 for bad input and 1 otherwise. For the rest of the process, every
/// command takes over SIGUSR1, and those that can be interrupted take over SIGINT and SIGTERM.
pub fn main(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    signals::catch_checkpoint_requests();
    let outcome = match parsing::parse(arguments.into_iter().map(Into::into).collect()) {
        Ok(invocation) => run(invocation),
        Err(Refusal::Input(error)) => Err(error),
        Err(Refusal::Usage(usage)) => {
            let _ = usage.print();
            return ExitCode::from(if usage.use_stderr() { 2 } else { 0 });
        }
    };
    outcome.map_or_else(
        |error| {
            let label = if error.kind() == ErrorKind::Cancelled { "" } else { "error: " };
            let _ = writeln!(std::io::stderr(), "{label}{}", session::printable(&error.to_string()));
            ExitCode::from(if error.kind() == ErrorKind::Input { 2 } else { 1 })
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(Invocation { arguments, recorded, checkpoint, warnings }: Invocation) -> Result<(), Error> {
    let mut pool = rayon::ThreadPoolBuilder::new();
    if let Some(threads) = arguments.common.threads {
        require((1..=1024).contains(&threads), "threads", threads, "from 1 to 1024")?;
        pool = pool.num_threads(threads);
    }
    let pool = pool.build().map_err(|cause| Error::failure(format_args!("cannot start threads: {cause}")))?;
    let session = Session::new(&arguments)?;
    warnings.iter().for_each(|warning| session.warn(warning));
    if let Some(recorded) = recorded {
        session.warn_of_changes(&recorded);
    }
    pool.install(|| commands::run(arguments.command, &session, checkpoint))
}
