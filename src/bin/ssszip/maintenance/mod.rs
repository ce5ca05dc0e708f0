//! The commands that look after an archive: `test`, `info`, `protect` and `repair`.

mod info;
mod mending;
mod salvage;

use std::path::PathBuf;

use clap::Subcommand;
use ssszip::Options;

use crate::common::Common;
use crate::endpoints::{self, input_name};
use crate::report::Reporter;
use crate::sizes;
pub use salvage::{Destination, salvage};

#[derive(Subcommand)]
pub enum Maintenance {
    /// Decode archives and check them, writing nothing
    Test {
        /// The archives or their URLs; none, or -, means standard input
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        common: Common,
    },
    /// Show an archive's settings, ratio and sizes by stream
    Info {
        /// The archives or their URLs; none, or -, means standard input
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Print one JSON object for each archive
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        common: Common,
    },
    /// Add parity to archives, so that `repair` can mend them
    Protect {
        /// The archives
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        /// The parity's share of an archive's size
        #[arg(long = "protect", visible_alias = "percent", value_name = "PERCENT")]
        #[arg(value_parser = sizes::percent, default_value = "5", default_missing_value = "5")]
        #[arg(num_args = 0..=1, require_equals = true)]
        percent: u8,
        #[command(flatten)]
        common: Common,
    },
    /// Restore a damaged archive from its parity, or from several copies
    Repair {
        /// One or more copies of the archive, which are not changed
        #[arg(value_name = "FILE", required = true)]
        copies: Vec<PathBuf>,
        /// Write the restored archive to this file
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// Overwrite that file
        #[arg(short, long)]
        force: bool,
        #[command(flatten)]
        common: Common,
    },
}

impl Maintenance {
    /// What gzip's `-t` asks for.
    pub fn test(files: Vec<PathBuf>, common: Common) -> Self {
        Self::Test { files, common }
    }

    /// What gzip's `-l` asks for.
    pub fn info(files: Vec<PathBuf>, common: Common) -> Self {
        Self::Info { files, json: false, common }
    }

    pub fn common(&self) -> &Common {
        match self {
            Self::Test { common, .. }
            | Self::Info { common, .. }
            | Self::Protect { common, .. }
            | Self::Repair { common, .. } => common,
        }
    }

    pub fn run(&self, options: &Options, reporter: &Reporter) {
        match self {
            Self::Test { files, .. } => test(files, options, reporter),
            Self::Info { files, json, .. } => info::run(files, *json, options, reporter),
            Self::Protect { files, percent, .. } => files.iter().for_each(|path| {
                reporter.settle(mending::protect(path, *percent, options, reporter))
            }),
            Self::Repair { copies, output, force, .. } => {
                let options = options.clone().overwrite(*force);
                reporter.settle(mending::repair(copies, output, &options, reporter))
            }
        }
    }
}

fn test(files: &[PathBuf], options: &Options, reporter: &Reporter) {
    for path in endpoints::or_standard(files) {
        let summary = match path.is_file() && !endpoints::is_standard(path) {
            true => ssszip::test_file(path, options),
            false => {
                endpoints::read_archive(path, options, |input| ssszip::test_stream(input, options))
            }
        };
        reporter.settle(summary.map(|summary| {
            reporter.summary(input_name(path), &format!("OK, {} bytes", summary.content_len))
        }));
    }
}
