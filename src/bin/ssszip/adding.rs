//! The commands `create` and `append`.

use std::path::PathBuf;

use clap::Args;
use ssszip::{Added, Options, Result};

use crate::common::Common;
use crate::report::{Reporter, count_files, usage_error};
use crate::tuning::TuningFlags;
use crate::{endpoints, lists};

#[derive(Args)]
pub struct Adding {
    /// The archive
    archive: PathBuf,
    /// Files and folders; - means standard input
    #[arg(value_name = "INPUT", required_unless_present = "files_from")]
    inputs: Vec<PathBuf>,
    /// Also take the paths in this file, one on each line; may be repeated; - means standard input
    #[arg(long, value_name = "LIST")]
    files_from: Vec<PathBuf>,
    /// Store standard input under this name
    #[arg(long, value_name = "NAME", default_value = "stdin")]
    stdin_name: PathBuf,
    /// Skip inputs that cannot be read, name them, and exit with 1
    #[arg(long)]
    keep_going: bool,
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
    let options = options.keep_going(adding.keep_going).stdin_name(&adding.stdin_name);
    if endpoints::is_standard(&adding.archive) {
        usage_error("the archive must be a file: write ./- for one of that name");
    }
    let named = adding.inputs.iter().chain(&adding.files_from);
    if named.filter(|path| endpoints::is_standard(path)).count() > 1 {
        usage_error("standard input can be read only once");
    }
    let inputs = [adding.inputs.clone(), lists::read_paths(&adding.files_from, reporter)?].concat();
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
