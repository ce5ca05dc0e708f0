//! Lets the command return once the folder is ready, while a child process goes on serving it.
//!
//! Threads do not survive a fork, so the fork comes first and the child does all of the work. It
//! prints to the terminal as any command does until the folder is ready, and then says so through
//! a pipe. If it ends before that, the parent ends with its status.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::AsRawFd;
use std::sync::OnceLock;

use rustix::process::{Pid, WaitOptions, setsid, waitpid};

/// The pipe on which the parent waits. It is set only in a child.
static TO_PARENT: OnceLock<PipeWriter> = OnceLock::new();

/// Returns only in the child. No other thread may exist yet.
pub fn fork() {
    let status = match try_fork() {
        Ok(None) => return,
        Ok(Some((child, from_child))) => wait_until_ready(child, from_child),
        Err(error) => {
            let _ = writeln!(io::stderr(), "ssszip: cannot start a background process: {error}");
            1
        }
    };
    std::process::exit(status);
}

/// Gives the parent its child, and the pipe from it.
fn try_fork() -> io::Result<Option<(Pid, PipeReader)>> {
    let (from_child, to_parent) = io::pipe()?;
    // SAFETY: the process has only this thread, so the child inherits no lock that is held.
    let id = unsafe { libc::fork() };
    if id < 0 {
        return Err(io::Error::last_os_error());
    }
    let child = Pid::from_raw(id);
    if child.is_none() {
        TO_PARENT.get_or_init(|| to_parent);
    }
    Ok(child.map(|child| (child, from_child)))
}

/// Returns the exit status of the command.
fn wait_until_ready(child: Pid, mut from_child: PipeReader) -> i32 {
    if from_child.read_exact(&mut [0]).is_ok() {
        return 0;
    }
    let ended = waitpid(Some(child), WaitOptions::empty()).ok().flatten();
    ended.and_then(|(_, status)| status.exit_status()).unwrap_or(1)
}

/// In a child, lets go of the terminal, the standard streams and the working directory, so that
/// nothing waits for this process any longer, and lets the parent end.
pub fn release_parent() -> io::Result<()> {
    let Some(mut to_parent) = TO_PARENT.get() else { return Ok(()) };
    let null = File::options().read(true).write(true).open("/dev/null")?;
    setsid()?;
    std::env::set_current_dir("/")?;
    for stream in [libc::STDIN_FILENO, libc::STDOUT_FILENO, libc::STDERR_FILENO] {
        // SAFETY: the standard streams belong to no `File`, and stay open.
        unsafe { libc::dup2(null.as_raw_fd(), stream) };
    }
    // This fails if the parent was killed, and the mount then ends too.
    to_parent.write_all(&[0])
}
