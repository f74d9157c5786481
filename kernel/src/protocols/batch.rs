//! Many searches on several threads. No thread outlives its batch, so a fork finds no stale pool.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::thread::{Builder, JoinHandle};

use rustc_hash::FxHashMap;

use crate::{Decline, Result};

/// A thread is worth starting for this many jobs.
const JOBS_FOR_A_THREAD: usize = 4;

struct Queue<T> {
    jobs: usize,
    run: Box<dyn Fn(usize) -> Result<T> + Send + Sync>,
    next: AtomicUsize,
}

impl<T> Queue<T> {
    /// Does the first job that no thread has taken.
    fn work(&self) -> Option<(usize, Result<T>)> {
        let index = self.next.fetch_add(1, Ordering::Relaxed);
        (index < self.jobs).then(|| (index, (self.run)(index)))
    }
}

/// Yields the results in order. The caller is one of the threads: it works whenever it would wait.
pub struct Batch<T> {
    queue: Arc<Queue<T>>,
    helpers: Vec<JoinHandle<()>>,
    results: Option<Receiver<(usize, Result<T>)>>,
    early: FxHashMap<usize, Result<T>>,
    delivered: usize,
    /// The number of jobs that are wanted.
    end: usize,
    process: u32,
}

impl<T: Send + 'static> Batch<T> {
    /// Starts to call `run` with each index below `jobs`.
    pub fn new(
        jobs: usize,
        run: impl Fn(usize) -> Result<T> + Send + Sync + 'static,
        threads: usize,
    ) -> Self {
        let threads = threads.min(jobs / JOBS_FOR_A_THREAD);
        let queue = Arc::new(Queue { jobs, run: Box::new(run), next: AtomicUsize::new(0) });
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
            end: queue.jobs,
            queue,
            helpers,
            results: Some(results),
            early: FxHashMap::default(),
            delivered: 0,
            process: std::process::id(),
        }
    }
}

impl<T> Batch<T> {
    /// Drops the jobs that no thread has begun, and returns the number of the others.
    pub fn cut_short(&mut self) -> usize {
        self.end = self.end.min(self.queue.next.swap(self.queue.jobs, Ordering::Relaxed));
        self.end
    }

    /// The next result, if it takes no work and no waiting.
    pub fn ready(&mut self) -> Option<Result<T>> {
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

impl<T> Iterator for Batch<T> {
    type Item = Result<T>;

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

impl<T> Drop for Batch<T> {
    /// Stops the helpers, each after the job that it is on.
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
    use crate::protocols::synthesis::{Folded, Options, synthesize};

    #[test]
    fn threads_give_the_serial_plans_in_order() {
        let angles: Vec<_> = (1..60).map(|k| Folded::from(0.013 * f64::from(k))).collect();
        let options = Options { basis: Basis::T, epsilon: 1e-6, rounds: 2, mixing: false };
        let serial: Vec<_> =
            angles.iter().map(|&angle| synthesize(angle, options).unwrap().error).collect();
        let batch = Batch::new(angles.len(), move |index| synthesize(angles[index], options), 3);
        let threaded: Vec<_> = batch.map(|plan| plan.unwrap().error).collect();
        assert_eq!(threaded, serial);
    }
}
