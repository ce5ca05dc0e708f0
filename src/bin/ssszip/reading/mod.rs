//! The commands that read parts of an archive: `list`, `extract`, `get` and `locate`.

mod bed;
mod bed_columns;
mod extract;
mod get;
mod list;
mod listed;
mod locate;
mod matching;

use clap::Subcommand;
use ssszip::{Options, Result};

use crate::common::Common;
use crate::report::Reporter;
use extract::Extract;
pub use extract::extract_to;
use get::Get;
use list::List;
use locate::Locate;

#[derive(Subcommand)]
pub enum Reading {
    /// List an archive's files or sequence records
    List(List),
    /// Restore all or some of an archive's files
    Extract(Extract),
    /// Print records or regions as samtools faidx does, or a byte range
    Get(Get),
    /// Find primers, genes or proteins in all records
    Locate(Locate),
}

impl Reading {
    pub fn common(&self) -> &Common {
        match self {
            Self::List(List { common, .. })
            | Self::Extract(Extract { common, .. })
            | Self::Get(Get { common, .. })
            | Self::Locate(Locate { common, .. }) => common,
        }
    }

    pub fn run(&self, options: Options, reporter: &Reporter) -> Result<()> {
        match self {
            Self::List(args) => list::list(args, &options),
            Self::Extract(args) => extract::extract(args, options, reporter),
            Self::Get(args) => get::get(args, options, reporter),
            Self::Locate(args) => locate::locate(args, options),
        }
    }
}
