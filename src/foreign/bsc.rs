//! Removes an outer bsc layer by running the user's own `bsc`.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::fd::AsRawFd;
use std::process::{Command, Stdio};

use rustix::io::{FdFlags, fcntl_setfd};

use crate::support::error::{Error, Result};
use crate::support::runtime::Runtime;

/// A file with the content of the bsc file `input`.
pub fn unpack(input: &mut dyn Read, runtime: &Runtime) -> Result<File> {
    // bsc needs files that it can seek in. These have no names, so that none is ever left behind.
    let mut packed = runtime.memory.temporary_file()?;
    let mut unpacked = runtime.memory.temporary_file()?;
    io::copy(input, &mut packed)?;
    // On macOS, the child shares the positions in both files.
    packed.rewind()?;
    let mut command = Command::new("bsc");
    command
        .arg("d")
        .args([inherited_path(&packed)?, inherited_path(&unpacked)?])
        .stdin(Stdio::null());
    let outcome = command.output().map_err(|error| {
        let cause = if error.kind() == io::ErrorKind::NotFound {
            "there is none on PATH".into()
        } else {
            error.to_string()
        };
        Error::Unsupported(format!(
            "this file needs the `bsc` program (from libbsc) to unpack it: {cause}"
        ))
    })?;
    if !outcome.status.success() {
        let said = String::from_utf8_lossy(&outcome.stderr);
        let said = said.split_whitespace().collect::<Vec<_>>().join(" ");
        return Err(io::Error::other(format!(
            "`bsc d` failed, so the file is damaged or truncated ({}): {said}",
            outcome.status
        ))
        .into());
    }
    unpacked.rewind()?;
    Ok(unpacked)
}

/// A path by which a child process can open `file`, which has no name.
fn inherited_path(file: &File) -> io::Result<String> {
    fcntl_setfd(file, FdFlags::empty())?;
    Ok(format!("/dev/fd/{}", file.as_raw_fd()))
}
