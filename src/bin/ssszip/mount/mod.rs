//! The command `mount`, which shows an archive as a read-only folder.
//!
//! Every build knows the command, so that one without FUSE can say what it lacks.

#[cfg(all(feature = "mount", target_os = "linux"))]
mod fuse;

use std::path::PathBuf;

use clap::Args;

use crate::common::Common;
#[cfg(all(feature = "mount", target_os = "linux"))]
pub use fuse::{leave_foreground, run};

#[derive(Args)]
#[command(after_help = "`fusermount3 -u FOLDER` ends the mount.")]
pub struct Mount {
    /// The archive
    archive: PathBuf,
    /// An empty folder, which is made if it is missing
    folder: PathBuf,
    /// Stay until the mount ends, and print why a read fails
    #[arg(long)]
    foreground: bool,
    /// Show only the stored files, with no .fai beside each FASTA file
    #[arg(long)]
    no_fai: bool,
    #[command(flatten)]
    pub common: Common,
}

#[cfg(not(all(feature = "mount", target_os = "linux")))]
pub fn leave_foreground(_: &Mount) {}

#[cfg(not(all(feature = "mount", target_os = "linux")))]
pub fn run(_: &Mount, _: ssszip::Options, _: &crate::report::Reporter) -> ssszip::Result<()> {
    let lack = "this build cannot mount: that needs Linux, and the cargo feature `mount`";
    Err(ssszip::Error::Unsupported(lack.into()))
}
