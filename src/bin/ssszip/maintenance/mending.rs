//! The commands `protect` and `repair`.

use std::path::{Path, PathBuf};

use ssszip::{Options, Repaired, Result};

use crate::endpoints::is_standard;
use crate::report::{Reporter, usage_error};

pub fn protect(path: &Path, percent: u8, options: &Options, reporter: &Reporter) -> Result<()> {
    let len = ssszip::protect(path, percent, options)?;
    reporter.summary(path, &format!("{len} bytes with {percent}% parity"));
    Ok(())
}

pub fn repair(
    copies: &[PathBuf],
    output: &Path,
    options: &Options,
    reporter: &Reporter,
) -> Result<()> {
    if is_standard(output) || copies.iter().any(|copy| is_standard(copy)) {
        usage_error("`repair` reads and writes files, not standard input or output");
    }
    let Repaired { archive_len, mended_len, damaged_copies, .. } =
        ssszip::repair(copies, output, options)?;
    let text = match (damaged_copies, copies.len()) {
        (0, _) if mended_len == 0 => format!("nothing was damaged; copied {archive_len} bytes"),
        (0, _) => format!("the copies differ, and the newest has {archive_len} bytes; checked all"),
        (_, 1) => format!("mended {mended_len} of {archive_len} bytes, and checked all"),
        (_, count) => format!(
            "found damage in {damaged_copies} of {count} copies; restored {archive_len} bytes, and checked all"
        ),
    };
    reporter.summary(output, &text);
    Ok(())
}
