//! The flags that most commands share.

use std::path::PathBuf;

use clap::Args;
use ssszip::Options;

use crate::sizes;

#[derive(Args, Default)]
pub struct Common {
    /// Compress against this file, or read with it; may be repeated
    #[arg(long = "base", visible_alias = "patch-from", value_name = "FILE")]
    pub bases: Vec<PathBuf>,
    /// Use N threads [default: all cores]
    #[arg(short = 'T', short_alias = 't', long, value_name = "N", value_parser = sizes::threads)]
    threads: Option<usize>,
    /// Bound the heap, as in 512M or 4G [default: what is available]
    #[arg(long, value_name = "SIZE", value_parser = sizes::memory)]
    memory: Option<u64>,
    /// Spill here [default: beside the output, or TMPDIR]
    #[arg(long, value_name = "DIR")]
    pub temp_dir: Option<PathBuf>,
    /// Refuse to restore more than this
    #[arg(long, value_name = "SIZE", value_parser = sizes::binary)]
    pub max_output: Option<u64>,
    /// Print only errors
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Print the time of each stage, and the choices made
    #[arg(short, long)]
    pub verbose: bool,
}

impl Common {
    pub fn options(&self) -> Options {
        let options = Options::new().threads(self.threads.unwrap_or(0));
        let options = self.bases.iter().fold(options, Options::base);
        let options = self.memory.into_iter().fold(options, Options::memory);
        let options = self.temp_dir.iter().fold(options, Options::temp_dir);
        self.max_output.into_iter().fold(options, Options::max_output)
    }
}
