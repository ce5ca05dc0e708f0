//! Ends the program on a signal without leaving a partial file or a stale mount.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};

use signal_hook::consts::{
    SIGALRM, SIGBUS, SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

/// What terminals, schedulers and limits send to end a job.
const FATAL: [c_int; 8] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU];
const WATCHER_STACK_BYTES: usize = 64 << 10;
/// The only files that the program maps are its spills.
const SPILL_FAILED: &[u8] = b"ssszip: a temporary file cannot be written: its disk is full or \
                              failing (--temp-dir names another place)\n";

type Action = Box<dyn FnOnce() + Send>;

/// The action of the [`Cleanup`] that is alive, if one is.
fn cleanup_action() -> MutexGuard<'static, Option<Action>> {
    static ACTION: Mutex<Option<Action>> = Mutex::new(None);
    ACTION.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While this lives, a signal runs its action before it ends the program.
#[cfg(all(feature = "mount", target_os = "linux"))]
pub struct Cleanup(());

#[cfg(all(feature = "mount", target_os = "linux"))]
impl Cleanup {
    pub fn new(action: impl FnOnce() + Send + 'static) -> Self {
        *cleanup_action() = Some(Box::new(action));
        Self(())
    }
}

#[cfg(all(feature = "mount", target_os = "linux"))]
impl Drop for Cleanup {
    fn drop(&mut self) {
        *cleanup_action() = None;
    }
}

pub fn install() {
    // SAFETY: these dispositions run no code, and no other thread exists yet.
    unsafe {
        // A limit on file sizes then shows as a failed write, with its message.
        libc::signal(SIGXFSZ, libc::SIG_IGN);
        // The runtime's own handler would run first, and end the program.
        libc::signal(SIGBUS, libc::SIG_DFL);
    }
    // Under nohup or in a background job, a signal that is ignored must stay so.
    let watched = FATAL.into_iter().filter(|&signal| !is_ignored(signal)).chain([SIGBUS]);
    let (is_ready, wait_until_ready) = std::sync::mpsc::channel::<()>();
    // Without the watcher a signal still ends the program, which loses nothing.
    let _ = std::thread::Builder::new().stack_size(WATCHER_STACK_BYTES).spawn(move || {
        let Ok(mut signals) = Signals::new(watched) else { return };
        drop(is_ready);
        if let Some(signal) = signals.forever().next() {
            end_on(signal);
        }
    });
    let _ = wait_until_ready.recv();
}

fn end_on(signal: c_int) {
    // The lock is kept to the end. The action may make the main thread finish, which then waits in
    // dropping its `Cleanup`, so that the exit status is always that of the signal.
    let mut cleanup = cleanup_action();
    if let Some(action) = cleanup.take() {
        action();
    }
    ssszip::__program::discard_partial_files();
    if signal == SIGBUS {
        // A file system that copies on write can run out of blocks under a map. The thread that
        // met this repeats its access until the process ends here.
        let _ = std::io::stderr().write_all(SPILL_FAILED);
        signal_hook::low_level::exit(1);
    }
    let _ = emulate_default_handler(signal);
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Ends the program as one whose reader has gone, which is the only failure that tar overlooks.
pub fn end_on_broken_pipe() {
    end_on(SIGPIPE);
}
