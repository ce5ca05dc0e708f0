//! Guards the bases of an operation. An archive is worth nothing without its base.

use std::path::Path;

use super::system::is_same_file;
use crate::support::error::{Error, Result};
use crate::support::options::Options;

/// Fails if `path`, which is about to be changed, replaced or removed, is a base under any name.
pub fn check_not_a_base_file(path: &Path, options: &Options) -> Result<()> {
    let mut bases = options.base_files.iter().chain(&options.continue_from).peekable();
    let Some(Ok(file)) = bases.peek().map(|_| path.metadata()) else { return Ok(()) };
    if bases.any(|base| base.metadata().is_ok_and(|base| is_same_file(&base, &file))) {
        let refusal = "is a base, which is never changed, replaced or removed";
        return Err(Error::Invalid(refusal.into()).in_file(path));
    }
    Ok(())
}
