//! Long work that Ctrl-C can stop.
//!
//! Python runs its signal handlers only on its main thread, and only when asked. So the work gets
//! a thread of its own, and the caller waits for it without the GIL and asks from time to time.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::raise;

/// Short enough to feel instant, and long enough that other threads seldom lose the GIL to it.
pub const PATIENCE: Duration = Duration::from_millis(50);

/// What becomes of work that was interrupted.
#[derive(PartialEq)]
pub enum AfterInterrupt {
    /// It is waited for, because it has files to clean up.
    Wait,
    /// It ends by itself, because it changes nothing and may be slow to notice.
    Abandon,
}

/// Runs `work`, and sets the flag that it gets if a signal handler raises an exception.
pub fn interruptible<T: Send + 'static>(
    py: Python,
    after: AfterInterrupt,
    work: impl FnOnce(Arc<AtomicBool>) -> ssszip::Result<T> + Send + 'static,
) -> PyResult<T> {
    let cancelled = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&cancelled);
    let (sender, outcome) = channel();
    std::thread::Builder::new().spawn(move || drop(sender.send(work(flag))))?;
    py.detach(move || {
        loop {
            match outcome.recv_timeout(PATIENCE) {
                Ok(result) => return result.map_err(raise),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("ssszip panicked"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(interrupt) = Python::attach(|py| py.check_signals()) {
                cancelled.store(true, Ordering::Relaxed);
                if after == AfterInterrupt::Wait {
                    let _ = outcome.recv();
                }
                return Err(interrupt);
            }
        }
    })
}
