//! The threads of one operation, and ordered queues of jobs between its stages.
//!
//! The caller's thread does all reading and writing, so readers and writers need not be `Send`.

use std::collections::VecDeque;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, bounded};
use rayon::{ScopeFifo, ThreadPool, ThreadPoolBuilder};

use crate::support::error::Result;

/// More threads than this would only wait, and starting them takes time.
const MAX_THREADS: usize = 256;

/// Clones share the threads.
#[derive(Clone)]
pub struct Workers(Arc<ThreadPool>);

impl Workers {
    /// Starts `threads` workers, or one for each core if that is 0.
    pub fn new(threads: usize) -> Result<Self> {
        let pool = ThreadPoolBuilder::new().num_threads(threads.min(MAX_THREADS)).build();
        Ok(Self(Arc::new(pool.map_err(io::Error::other)?)))
    }

    pub fn count(&self) -> usize {
        self.0.current_num_threads()
    }

    /// Runs `work`, with the workers behind its parallel iterators.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.0.install(work)
    }

    /// Starts `job`, which outlives the call. With one thread allowed, it is done by the return.
    pub fn spawn<T: Send + 'static>(&self, job: impl FnOnce() -> T + Send + 'static) -> Pending<T> {
        let (sender, receiver) = bounded(1);
        // The receiver is gone only if the operation has failed, and then no result is wanted.
        let job = move || drop(sender.send(catch_unwind(AssertUnwindSafe(job))));
        if self.count() > 1 {
            self.0.spawn_fifo(job)
        } else {
            self.0.install(job)
        }
        Pending(receiver)
    }

    /// Runs `stages` on the caller's thread. Their jobs may borrow whatever outlives the call.
    pub fn pipeline<'data, T>(&self, stages: impl FnOnce(Pipeline<'_, 'data>) -> T) -> T {
        self.0.in_place_scope_fifo(|scope| stages(Pipeline { scope, overlap: self.count() > 1 }))
    }
}

/// The result of a job that has been spawned.
pub struct Pending<T>(Receiver<std::thread::Result<T>>);

impl<T> Pending<T> {
    pub fn is_ready(&self) -> bool {
        !self.0.is_empty()
    }

    /// Only the caller's thread may wait: a worker would hold up the jobs behind it.
    pub fn wait(self) -> T {
        self.0.recv().expect("every job is run").unwrap_or_else(|panic| resume_unwind(panic))
    }
}

#[derive(Clone, Copy)]
pub struct Pipeline<'scope, 'data> {
    scope: &'scope ScopeFifo<'data>,
    /// With one thread allowed, the caller waits for each job and so never runs beside it.
    overlap: bool,
}

impl<'scope, 'data> Pipeline<'scope, 'data> {
    /// A queue that lets `depth` jobs run ahead of their consumer.
    pub fn queue<T>(self, depth: usize) -> Queue<'scope, 'data, T> {
        Queue {
            scope: self.scope,
            depth: if self.overlap { depth } else { 0 },
            pending: VecDeque::new(),
        }
    }
}

/// Jobs that run in parallel and are collected in order. As an iterator, it yields what is left.
pub struct Queue<'scope, 'data, T> {
    scope: &'scope ScopeFifo<'data>,
    depth: usize,
    pending: VecDeque<Receiver<T>>,
}

impl<'data, T: Send + 'data> Queue<'_, 'data, T> {
    /// Starts `job`. If the queue is then too long, waits for the oldest job and returns its
    /// result.
    #[must_use]
    pub fn submit(&mut self, job: impl FnOnce() -> T + Send + 'data) -> Option<T> {
        let (sender, receiver) = bounded(1);
        // The receiver is gone only if the pipeline has failed, and then no result is wanted.
        self.scope.spawn_fifo(move |_| drop(sender.send(job())));
        self.pending.push_back(receiver);
        if self.pending.len() > self.depth { self.next() } else { None }
    }

    /// Runs all `jobs`, and hands their results to `consume` in order.
    pub fn drain(
        mut self,
        jobs: impl IntoIterator<Item = impl FnOnce() -> T + Send + 'data>,
        mut consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        jobs.into_iter().filter_map(|job| self.submit(job)).try_for_each(&mut consume)?;
        self.try_for_each(consume)
    }
}

impl<T> Iterator for Queue<'_, '_, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        Some(self.pending.pop_front()?.recv().expect("a worker panicked"))
    }
}

/// Hands a value from job to job, so that each can do a short step on it in order, while its own
/// data is still in its core's cache.
///
/// Jobs start in order, so the one that is waited for is running already. That rules out a
/// deadlock, provided that these jobs start no parallel work, during which they could take up
/// others.
pub struct Relay<T>(Receiver<T>);

/// One job's part in a [`Relay`].
pub struct Turn<T> {
    from: Receiver<T>,
    to: Sender<T>,
}

impl<T> Relay<T> {
    pub fn new(value: T) -> Self {
        let (to, from) = bounded(1);
        to.send(value).expect("the receiver is at hand");
        Self(from)
    }

    /// The turn of the job that is submitted next.
    pub fn next_turn(&mut self) -> Turn<T> {
        let (to, next) = bounded(1);
        Turn { from: std::mem::replace(&mut self.0, next), to }
    }

    /// Waits for the last job, and takes the value.
    pub fn finish(self) -> T {
        self.0.recv().expect("a worker panicked")
    }
}

impl<T> Turn<T> {
    pub fn take<R>(self, step: impl FnOnce(&mut T) -> R) -> R {
        let mut value = self.from.recv().expect("a worker panicked");
        let result = step(&mut value);
        // The receiver is gone only if the pipeline has failed.
        drop(self.to.send(value));
        result
    }
}
