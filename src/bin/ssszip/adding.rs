//! The commands `create` and `append`.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use clap::Args;
use ssszip::{Added, Options, Result};

use crate::common::Common;
use crate::endpoints;
use crate::report::{Reporter, count_files, usage_error};
use crate::tuning::TuningFlags;

#[derive(Args)]
pub struct Adding {
    /// The archive
    archive: PathBuf,
    /// Files and folders
    #[arg(value_name = "INPUT", required_unless_present = "files_from")]
    inputs: Vec<PathBuf>,
    /// Also take the paths in this file, one on each line; - means standard input
    #[arg(long, value_name = "LIST")]
    files_from: Option<PathBuf>,
    /// Decode and check the archive before keeping it, as append always does
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    tuning: TuningFlags,
    #[command(flatten)]
    pub common: Common,
}

pub fn add(adding: &Adding, append: bool, options: Options, reporter: &Reporter) -> Result<()> {
    let options = adding.tuning.apply(options).verify(adding.verify);
    if endpoints::is_standard(&adding.archive) {
        usage_error("the archive must be a file: write ./- for one of that name");
    }
    let mut inputs = adding.inputs.clone();
    if let Some(list) = &adding.files_from {
        inputs.extend(read_list(list)?);
    }
    let add = if append { ssszip::append } else { ssszip::create };
    let Added { files, unpacked, content_len, archive_len, .. } =
        add(&adding.archive, &inputs, &options)?;
    let unpacked = if unpacked > 0 {
        format!(" ({unpacked} unpacked and stored as plain content)")
    } else {
        String::new()
    };
    let text = format!(
        "added {}{unpacked}, {content_len} bytes; the archive has {archive_len} bytes",
        count_files(files as usize)
    );
    reporter.summary(&adding.archive, &text);
    Ok(())
}

/// The paths in a list, however its lines end, or as `find -print0` writes them.
fn read_list(list: &Path) -> Result<Vec<PathBuf>> {
    endpoints::read(list, |input| {
        let mut bytes = Vec::new();
        input.read_to_end(&mut bytes)?;
        if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") {
            return Err(ssszip::Error::Invalid("the list is in UTF-16: save it as UTF-8".into()));
        }
        let ends: &[u8] = if bytes.contains(&0) { b"\0" } else { b"\n\r" };
        let lines =
            bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes).split(|byte| ends.contains(byte));
        Ok(lines
            .filter(|line| !line.trim_ascii().is_empty())
            .map(|line| OsStr::from_bytes(line).into())
            .collect())
    })
}
