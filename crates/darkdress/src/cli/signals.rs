//! Ctrl-C and SIGTERM, as a request to stop at the next chance.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

static REQUESTED: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// Starts to catch the signals. A second one, a second or more after the first, ends the process.
///
/// The delay is there because `timeout` and job schedulers deliver one request as several signals.
pub(super) fn catch() {
    REQUESTED.get_or_init(|| {
        let (requested, impatient) = (Arc::<AtomicBool>::default(), Arc::<AtomicBool>::default());
        for signal in [SIGINT, SIGTERM] {
            // Where a signal can't be caught, it ends the process as usual.
            let _ = flag::register_conditional_default(signal, Arc::clone(&impatient));
            let _ = flag::register(signal, Arc::clone(&requested));
        }
        let _ = std::thread::Builder::new().spawn(move || {
            while !stop_is_requested() {
                std::thread::sleep(Duration::from_millis(200));
            }
            std::thread::sleep(Duration::from_secs(1));
            impatient.store(true, Ordering::Relaxed);
        });
        requested
    });
}

pub(super) fn stop_is_requested() -> bool {
    REQUESTED.get().is_some_and(|requested| requested.load(Ordering::Relaxed))
}
