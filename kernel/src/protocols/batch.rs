//! Many angles on several threads. No thread outlives its batch, so a fork finds no stale pool.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::thread::{Builder, JoinHandle};

use rustc_hash::FxHashMap;

use super::synthesis::{Folded, Options, Plan, synthesize};
use crate::{Decline, Result};

/// A thread is worth starting for this many angles.
const ANGLES_FOR_A_THREAD: usize = 4;

struct Queue {
    angles: Vec<Folded>,
    options: Options,
    next: AtomicUsize,
}

impl Queue {
    /// Synthesises the first angle that no thread has taken.
    fn work(&self) -> Option<(usize, Result<Plan>)> {
        let index = self.next.fetch_add(1, Ordering::Relaxed);
        Some((index, synthesize(*self.angles.get(index)?, self.options)))
    }
}

/// Yields the plans in order. The caller is one of the threads: it works whenever it would wait.
pub struct Batch {
    queue: Arc<Queue>,
    helpers: Vec<JoinHandle<()>>,
    results: Option<Receiver<(usize, Result<Plan>)>>,
    early: FxHashMap<usize, Result<Plan>>,
    delivered: usize,
    /// The number of angles that are wanted.
    end: usize,
    process: u32,
}

impl Batch {
    pub fn new(angles: Vec<Folded>, options: Options, threads: usize) -> Self {
        let threads = threads.min(angles.len() / ANGLES_FOR_A_THREAD);
        let queue = Arc::new(Queue { angles, options, next: AtomicUsize::new(0) });
        let (sender, results) = channel();
        // If the system refuses a thread, the others do its share.
        let helpers = (1..threads).map_while(|_| {
            let (queue, sender) = (queue.clone(), sender.clone());
            let work = move || {
                std::iter::from_fn(|| queue.work())
                    .try_for_each(|done| sender.send(done).ok())
                    .unwrap_or(())
            };
            Builder::new().name("qiskit-pqf".into()).spawn(work).ok()
        });
        let helpers = helpers.collect();
        Self {
            end: queue.angles.len(),
            queue,
            helpers,
            results: Some(results),
            early: FxHashMap::default(),
            delivered: 0,
            process: std::process::id(),
        }
    }

    /// Drops the angles that no thread has begun, and returns the number of the others.
    pub fn cut_short(&mut self) -> usize {
        self.end = self.end.min(self.queue.next.swap(self.queue.angles.len(), Ordering::Relaxed));
        self.end
    }

    /// The next plan, if it takes no work and no waiting.
    pub fn ready(&mut self) -> Option<Result<Plan>> {
        loop {
            if let Some(plan) = self.early.remove(&self.delivered) {
                self.delivered += 1;
                return Some(plan);
            }
            let (index, plan) = self.results.as_ref()?.try_recv().ok()?;
            self.early.insert(index, plan);
        }
    }
}

impl Iterator for Batch {
    type Item = Result<Plan>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.delivered < self.end {
            if let Some(plan) = self.ready() {
                return Some(plan);
            }
            let done = self.queue.work().or_else(|| self.results.as_ref()?.recv().ok());
            let (index, plan) = done.unwrap_or((self.delivered, Err(Decline::Fault)));
            self.early.insert(index, plan);
        }
        None
    }
}

impl Drop for Batch {
    /// Stops the helpers, each after the angle that it is on.
    fn drop(&mut self) {
        self.cut_short();
        let (helpers, results) = (std::mem::take(&mut self.helpers), self.results.take());
        if std::process::id() == self.process {
            helpers.into_iter().for_each(|helper| drop(helper.join()));
        } else {
            // A forked child has the handles but not the threads, and would wait for ever.
            std::mem::forget((helpers, results));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bases::basis::Basis;

    #[test]
    fn threads_give_the_serial_plans_in_order() {
        let angles: Vec<_> = (1..60).map(|k| Folded::from(0.013 * f64::from(k))).collect();
        let options = Options { basis: Basis::T, epsilon: 1e-6, rounds: 2, mixing: false };
        let serial: Vec<_> =
            angles.iter().map(|&angle| synthesize(angle, options).unwrap().error).collect();
        let threaded: Vec<_> =
            Batch::new(angles, options, 3).map(|plan| plan.unwrap().error).collect();
        assert_eq!(threaded, serial);
    }
}
