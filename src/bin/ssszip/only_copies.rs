//! Guards the outputs whose inputs this run has removed.
//!
//! `-f` is leave to overwrite what was there before the run. With `--rm`, an output of the run itself
//! is the only copy of its input, and a later input may want the same name.

use std::collections::HashSet;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use ssszip::{Error, Result};

use crate::report::shown;

/// The files by device and inode, since several paths may lead to one.
#[derive(Default)]
pub struct OnlyCopies(HashSet<(u64, u64)>);

impl OnlyCopies {
    pub fn add(&mut self, output: &Path) {
        self.0.extend(identity(output));
    }

    /// Fails if `output`, which is to be made of `input`, would take the place of one of them.
    pub fn check(&self, input: &Path, output: &Path) -> Result<()> {
        if self.0.is_empty() || !identity(output).is_some_and(|found| self.0.contains(&found)) {
            return Ok(());
        }
        let refusal = format!("another input has the same output, {}", shown(output));
        Err(Error::Invalid(refusal).in_file(input))
    }
}

fn identity(path: &Path) -> Option<(u64, u64)> {
    let file = path.symlink_metadata().ok().filter(|found| found.is_file())?;
    Some((file.dev(), file.ino()))
}
