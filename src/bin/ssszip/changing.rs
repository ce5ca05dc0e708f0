//! The commands `remove` and `repack`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use ssszip::{Error, Options, Result};

use crate::common::Common;
use crate::endpoints;
use crate::report::{Reporter, count_files, ratio};
use crate::tuning::TuningFlags;

#[derive(Args)]
pub struct RemoveArgs {
    /// The archive, which keeps its level unless another is given
    archive: PathBuf,
    /// Stored files or folders
    #[arg(value_name = "NAME", required = true)]
    names: Vec<PathBuf>,
    #[command(flatten)]
    tuning: TuningFlags,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct RepackArgs {
    /// The archive, which keeps its level unless another is given
    archive: PathBuf,
    /// Write to this file and leave ARCHIVE as it is; - means standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Overwrite FILE, and allow compressed data on a terminal
    #[arg(short, long)]
    force: bool,
    /// Decode and check FILE before keeping it, as is always done in place
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    tuning: TuningFlags,
    #[command(flatten)]
    pub common: Common,
}

pub fn remove(args: &RemoveArgs, options: Options, reporter: &Reporter) -> Result<()> {
    let removed = ssszip::remove(&args.archive, &args.names, &args.tuning.apply(options))?;
    let bytes: u64 = removed.iter().map(|file| file.len).sum();
    let text = format!("removed {} ({bytes} bytes)", count_files(removed.len()));
    reporter.summary(&args.archive, &text);
    Ok(())
}

pub fn repack(args: &RepackArgs, options: Options, reporter: &Reporter) -> Result<()> {
    let options = args.tuning.apply(options).overwrite(args.force).verify(args.verify);
    let output = match args.output.as_deref() {
        Some(output) if endpoints::is_standard(output) => {
            if io::stdout().is_terminal() && !args.force {
                return Err(Error::Invalid(endpoints::NOT_TO_A_TERMINAL.into()));
            }
            endpoints::check_apart(&args.archive, output)?;
            Some(Path::new("/dev/stdout"))
        }
        other => other,
    };
    let summary = ssszip::repack(&args.archive, output, &options)?;
    let ratio = ratio(summary.content_len, summary.archive_len);
    let text = format!("repacked to {} bytes (ratio {ratio:.2})", summary.archive_len);
    reporter.summary(&args.archive, &text);
    Ok(())
}
