//! Running Rust code without the GIL, so that Ctrl-C, `fork` and panics do no harm.
//!
//! Each long call has its own thread pool, and rayon's global one is never started: a forked child
//! would inherit it without its threads, and wait for them for ever.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyRuntimeError};
use pyo3::prelude::*;

/// How often the calling thread lets Python handle signals.
const POLL: Duration = Duration::from_millis(20);

/// Whether the caller has stopped waiting for the work.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// The answer for a pipeline's observer.
    pub(crate) fn answer(&self) -> ControlFlow<()> {
        if self.0.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub(crate) fn check(&self) -> PyResult<()> {
        if self.answer().is_break() { Err(PyKeyboardInterrupt::new_err(())) } else { Ok(()) }
    }
}

/// Runs short work on this thread. It must not use rayon.
pub(crate) fn brief<T: Send>(py: Python<'_>, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    py.detach(|| without_panic(work))
}

/// Runs work on a new pool of `threads`, or of all cores if that is 0.
///
/// If a signal handler raises an exception, this returns it at once. The work ends by itself, the next
/// time that it looks at its [`Interrupt`].
pub(crate) fn long<T: Send + 'static>(
    py: Python<'_>,
    threads: usize,
    work: impl FnOnce(&Interrupt) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let pool = py.detach(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build());
    let pool = pool.map_err(|cause| PyOSError::new_err(format!("cannot start threads: {cause}")))?;
    let (sender, receiver) = mpsc::channel();
    let (interrupt, receiver) = (Interrupt::default(), Mutex::new(receiver));
    let seen = interrupt.clone();
    // After an interrupt, nobody is listening.
    pool.spawn(move || drop(sender.send(without_panic(|| work(&seen)))));
    loop {
        match py.detach(|| receiver.lock().map(|receiver| receiver.recv_timeout(POLL)).ok()) {
            Some(Ok(outcome)) => return outcome,
            Some(Err(RecvTimeoutError::Timeout)) => {
                py.check_signals().inspect_err(|_| interrupt.0.store(true, Ordering::Relaxed))?;
            }
            _ => return Err(bug("the work ended without a result")),
        }
    }
}

fn without_panic<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        Err(bug(text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no cause is known")))
    })
}

fn bug(cause: &str) -> PyErr {
    PyRuntimeError::new_err(format!("this is a bug in darkdress, so please report it: {cause}"))
}
