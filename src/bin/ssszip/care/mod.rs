//! The commands that look after an archive: `test` and `info`.

mod info;

use std::io;
use std::path::PathBuf;

use clap::Subcommand;
use ssszip::Options;

use crate::common::Common;
use crate::endpoints::{self, input_name};
use crate::report::Reporter;

#[derive(Subcommand)]
pub enum Care {
    /// Decode archives and check them, writing nothing
    Test {
        /// The archives; none, or -, means standard input
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        common: Common,
    },
    /// Show an archive's settings, ratio and sizes by stream
    Info {
        /// The archives; none, or -, means standard input
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Print one JSON object for each archive
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        common: Common,
    },
}

impl Care {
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
            Self::Test { common, .. } | Self::Info { common, .. } => common,
        }
    }

    pub fn run(&self, options: &Options, reporter: &Reporter) {
        match self {
            Self::Test { files, .. } => test(files, options, reporter),
            Self::Info { files, json, .. } => info::run(files, *json, options, reporter),
        }
    }
}

fn test(files: &[PathBuf], options: &Options, reporter: &Reporter) {
    for path in endpoints::or_standard(files) {
        let summary = endpoints::read_archive(path, |input| {
            ssszip::decompress_stream(input, io::sink(), options)
        });
        reporter.settle(summary.map(|summary| {
            reporter.summary(input_name(path), &format!("OK, {} bytes", summary.content_len))
        }));
    }
}
