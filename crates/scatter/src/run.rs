//! Running batches on several threads.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use crate::binary::Binary;
use crate::grid::Batch;
use crate::lanes::{Queue, follow_all};
use crate::leapfrog::{Segment, State};
use crate::particle::{Fate, Particle};
use crate::sample::Elements;
use crate::tally::Tally;

/// The longest wait between two calls of the caller's callback, so that cancelling is prompt.
const PATIENCE: Duration = Duration::from_millis(100);

/// One thread's end of the list of particles. A ticket is a place in that list.
struct Worker<'a> {
    binary: &'a Binary,
    batches: &'a [Batch],
    next: &'a AtomicUsize,
    cancelled: &'a AtomicBool,
    /// Gets every ticket, with no particle for an orbit in the loss cone.
    results: Sender<(usize, Option<(Particle, Fate)>)>,
}

impl Worker<'_> {
    /// Not generic, so that the integrator is compiled in this crate, with its optimisation and not the caller's.
    #[inline(never)]
    fn work(self) {
        follow_all(self.binary, &self);
    }
}

impl Queue for Worker<'_> {
    fn take(&self) -> Option<(usize, Particle, State<f64>, Segment<f64>)> {
        loop {
            let ticket = self.next.fetch_add(1, Relaxed);
            let batch = *self.batches.get(ticket / Batch::SIZE)?;
            let elements = Elements::draw(self.binary.settings.seed, batch, ticket % Batch::SIZE);
            match Particle::start(elements, self.binary) {
                Some((particle, state, segment)) => return Some((ticket, particle, state, segment)),
                None => self.results.send((ticket, None)).ok()?,
            }
        }
    }

    fn finish(&self, ticket: usize, particle: Particle, fate: Fate) {
        // Nobody listens after a panic in the callback.
        if self.results.send((ticket, Some((particle, fate)))).is_err() {
            self.cancelled.store(true, Relaxed);
        }
    }

    fn cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }
}

impl Tally {
    /// Runs those of the batches that the tally lacks, and adds them.
    ///
    /// `progress` gets the tally after each batch, and several times a second. It may save the tally as a
    /// checkpoint, or stop the run. Batches are added whole and in the order given, so that a tally never favours the
    /// particles that end soon. The result does not depend on `threads`.
    pub fn run(
        &mut self,
        batches: impl IntoIterator<Item = Batch>,
        threads: NonZeroUsize,
        mut progress: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut seen = BTreeSet::new();
        let batches: Vec<_> =
            batches.into_iter().filter(|&batch| !self.contains(batch) && seen.insert(batch)).collect();
        let (binary, next, cancelled) =
            (Binary::new(self.settings()), AtomicUsize::new(0), AtomicBool::new(false));
        thread::scope(|scope| {
            let (results, inbox) = mpsc::channel();
            for _ in 0..threads.get().min(batches.len()) {
                let results = results.clone();
                let worker = Worker {
                    binary: &binary,
                    batches: &batches,
                    next: &next,
                    cancelled: &cancelled,
                    results,
                };
                scope.spawn(move || worker.work());
            }
            drop(results);

            // The batches under way, by their place in the list: how many tickets are back, and their tally.
            let mut open = BTreeMap::<usize, (usize, Self)>::new();
            let mut added = 0;
            let mut last_call = Instant::now();
            loop {
                match inbox.recv_timeout(PATIENCE) {
                    Ok((ticket, ended)) => {
                        let place = ticket / Batch::SIZE;
                        let (count, part) =
                            open.entry(place).or_insert_with(|| (0, self.for_batch(batches[place])));
                        *count += 1;
                        if let Some((particle, fate)) = ended {
                            part.record(batches[place].shell, &particle, fate);
                        }
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return ControlFlow::Continue(()),
                }
                loop {
                    let whole = open.get(&added).is_some_and(|(count, _)| *count == Batch::SIZE);
                    if whole && let Some((_, part)) = open.remove(&added) {
                        self.add(&part);
                        added += 1;
                    } else if last_call.elapsed() < PATIENCE {
                        break;
                    }
                    if progress(self).is_break() {
                        cancelled.store(true, Relaxed);
                        return ControlFlow::Break(());
                    }
                    last_call = Instant::now();
                }
            }
        })
    }
}
