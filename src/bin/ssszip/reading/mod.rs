//! The commands that read parts of an archive: `list`, `extract` and `get`.

mod list;

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use ssszip::{Archive, Options, Result};

use crate::common::Common;
use crate::report::{Reporter, count_files};
use crate::{endpoints, sizes};
use list::List;

#[derive(Subcommand)]
pub enum Reading {
    /// List an archive's files or FASTA records
    List(List),
    /// Restore all or some of an archive's files
    Extract(Extract),
    /// Print records or regions as samtools faidx does, or a byte range
    Get(Get),
}

impl Reading {
    pub fn common(&self) -> &Common {
        match self {
            Self::List(List { common, .. })
            | Self::Extract(Extract { common, .. })
            | Self::Get(Get { common, .. }) => common,
        }
    }

    pub fn run(&self, options: Options, reporter: &Reporter) -> Result<()> {
        match self {
            Self::List(args) => list::list(args, &options),
            Self::Extract(args) => extract(args, options, reporter),
            Self::Get(args) => get(args, &options, reporter),
        }
    }
}

#[derive(Args)]
pub struct Extract {
    /// The archive
    archive: PathBuf,
    /// Stored files or folders [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<PathBuf>,
    /// Restore under this folder
    #[arg(short = 'C', long, value_name = "DIR", default_value = ".")]
    directory: PathBuf,
    /// Write the files to standard output, one after the other
    #[arg(short = 'c', long, conflicts_with = "directory")]
    stdout: bool,
    /// Overwrite files
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Get {
    /// The archive
    archive: PathBuf,
    /// Records or regions, counted from 1 and inclusive
    #[arg(value_name = "RECORD[:FROM-TO]", required_unless_present = "bytes")]
    regions: Vec<OsString>,
    /// Look only in this stored file
    #[arg(long, value_name = "NAME")]
    file: Option<PathBuf>,
    /// Print a range of the content, or of --file, counted from 0
    #[arg(long, value_name = "OFFSET:LENGTH", value_parser = sizes::range)]
    #[arg(conflicts_with = "regions")]
    bytes: Option<(u64, u64)>,
    #[command(flatten)]
    pub common: Common,
}

pub fn extract(extract: &Extract, options: Options, reporter: &Reporter) -> Result<()> {
    let names = Some(&extract.names[..]).filter(|names| !names.is_empty());
    if extract.stdout {
        endpoints::check_apart(&extract.archive, Path::new("-"))?;
        let mut archive = Archive::open(&extract.archive, &options)?;
        return endpoints::to_stdout(|out| archive.write_files(names, out).map(drop));
    }
    let mut options = options.overwrite(extract.force);
    if extract.common.temp_dir.is_none() {
        let existing = extract.directory.ancestors().find(|folder| folder.is_dir());
        options = options.temp_dir(existing.unwrap_or(Path::new(".")));
    }
    extract_to(
        Archive::open(&extract.archive, &options)?,
        &extract.archive,
        names,
        &extract.directory,
        reporter,
    )
}

pub fn extract_to(
    mut archive: Archive,
    path: &Path,
    names: Option<&[PathBuf]>,
    folder: &Path,
    reporter: &Reporter,
) -> Result<()> {
    let files = archive.extract(names, folder)?;
    let bytes: u64 = files.iter().map(|file| file.len).sum();
    reporter.summary(path, &format!("restored {} ({bytes} bytes)", count_files(files.len())));
    Ok(())
}

pub fn get(get: &Get, options: &Options, reporter: &Reporter) -> Result<()> {
    endpoints::check_apart(&get.archive, Path::new("-"))?;
    let (mut archive, file) = (Archive::open(&get.archive, options)?, get.file.as_deref());
    endpoints::to_stdout(|out| {
        if let Some((offset, len)) = get.bytes {
            return archive.write_range(offset, len, file, out);
        }
        for region in &get.regions {
            reporter.settle(archive.write_region(region.as_bytes(), file, &mut *out));
        }
        Ok(())
    })
}
