//! The checkpoints that a run saves as it goes, so that a kill loses little.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use darkdress_inference::Autosave;
use darkdress_runs::{Checkpoint, Error, require};

use super::session::Session;
use super::signals;

/// A minute of work is little to lose, and far more than a checkpoint takes to write.
const DEFAULT_SECONDS: f64 = 60.0;

/// A run's checkpoint, which is replaced at intervals and on SIGUSR1.
pub(super) struct CheckpointFile<'a> {
    session: &'a Session,
    pub(super) path: PathBuf,
    /// The identity of the result that the run is to overwrite, so that it still may once it is resumed.
    pub(super) replaces: Option<String>,
    seconds: f64,
    /// When the last write ended, so that a slow disc still leaves the whole interval for sampling.
    written: Mutex<Instant>,
    /// Whether the write that is due was asked for, and so deserves a note.
    is_requested: AtomicBool,
}

impl<'a> CheckpointFile<'a> {
    pub(super) fn new(session: &'a Session, path: PathBuf, seconds: Option<f64>) -> Result<Self, Error> {
        let seconds = seconds.unwrap_or(DEFAULT_SECONDS);
        require(seconds > 0.0, "checkpoint_seconds", seconds, "above 0, or inf for none")?;
        Ok(Self {
            session,
            path,
            replaces: None,
            seconds,
            written: Mutex::new(Instant::now()),
            is_requested: false.into(),
        })
    }

    pub(super) fn write(&self, state: &[u8]) -> Result<(), Error> {
        let mut checkpoint = Checkpoint::new(self.session.header.clone(), state.to_vec());
        checkpoint.replaces.clone_from(&self.replaces);
        checkpoint.write(&self.path)
    }
}

impl Autosave for CheckpointFile<'_> {
    fn is_due(&self) -> bool {
        let is_requested = signals::take_checkpoint_request();
        self.is_requested.store(is_requested, Ordering::Relaxed);
        let written = self.written.lock().unwrap_or_else(PoisonError::into_inner);
        is_requested || written.elapsed().as_secs_f64() >= self.seconds
    }

    fn save(&self, checkpoint: &[u8]) {
        match self.write(checkpoint) {
            Err(error) => self.session.warn(format_args!("the run goes on without this checkpoint: {error}")),
            Ok(()) if self.is_requested.load(Ordering::Relaxed) => {
                self.session.note(format_args!("Saved {}, and going on.", self.path.display()));
            }
            Ok(()) => {}
        }
        *self.written.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
    }
}
