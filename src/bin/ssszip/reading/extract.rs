//! The command `extract`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use ssszip::{Archive, Entry, Error, Options, Result};

use super::listed;
use crate::common::Common;
use crate::endpoints;
use crate::maintenance::{self, Destination};
use crate::report::{Reporter, count_files};

#[derive(Args)]
pub struct Extract {
    /// The archive, or its URL
    archive: PathBuf,
    /// Stored files, tar members, folders or patterns [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<PathBuf>,
    /// Also take the names in this file, one on each line; may be repeated; - means standard input
    #[arg(long, value_name = "LIST")]
    files_from: Vec<PathBuf>,
    /// Restore under this folder
    #[arg(short = 'C', long, value_name = "DIR", default_value = ".")]
    directory: PathBuf,
    /// Write the files to standard output, one after the other
    #[arg(short = 'c', long, conflicts_with = "directory")]
    stdout: bool,
    /// Write each file as BGZF, which samtools can index, and add .gz to its name
    #[arg(long)]
    gzip: bool,
    /// Restore what does not depend on damaged bytes, and list what is lost
    #[arg(long, conflicts_with = "gzip")]
    salvage: bool,
    /// Overwrite files, and allow --gzip on a terminal
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    pub common: Common,
}

pub fn extract(extract: &Extract, options: Options, reporter: &Reporter) -> Result<()> {
    let names = wanted_names(extract, &options, reporter)?;
    let names = names.as_deref();
    if extract.salvage {
        let to = match extract.stdout {
            true => Destination::Stream(Path::new("-")),
            false => Destination::Folder(&extract.directory),
        };
        let options = options.overwrite(extract.force);
        return maintenance::salvage(&extract.archive, names, to, &options, reporter);
    } else if extract.stdout {
        return write_in_a_row(extract, names, &options);
    }
    let mut options = options.overwrite(extract.force);
    if extract.common.temp_dir.is_none() {
        let existing = extract.directory.ancestors().find(|folder| folder.is_dir());
        options = options.temp_dir(existing.unwrap_or(Path::new(".")));
    }
    let archive = Archive::open(&extract.archive, &options)?;
    if !extract.gzip {
        return extract_to(archive, &extract.archive, names, &extract.directory, reporter);
    }
    report(&archive.extract_gzip(names, &extract.directory)?, &extract.archive, reporter);
    Ok(())
}

/// The names that are given or listed, or `None` for all files. An empty list stands for no file.
fn wanted_names(
    extract: &Extract,
    options: &Options,
    reporter: &Reporter,
) -> Result<Option<Vec<PathBuf>>> {
    let mut names = extract.names.clone();
    if extract.files_from.is_empty() {
        return Ok(Some(names).filter(|names| !names.is_empty()));
    }
    // An archive that does not open gets its error from the attempt to restore it.
    let archive = Archive::open(&extract.archive, &options.clone().observer(|_| {})).ok();
    names.extend(listed::names(&extract.files_from, archive.as_ref(), reporter)?);
    Ok(Some(names))
}

fn write_in_a_row(extract: &Extract, names: Option<&[PathBuf]>, options: &Options) -> Result<()> {
    if extract.gzip && !extract.force && io::stdout().is_terminal() {
        let refusal = "compressed data is not written to a terminal (-f allows it)";
        return Err(Error::Invalid(refusal.into()));
    }
    endpoints::check_apart(&extract.archive, Path::new("-"))?;
    let mut archive = Archive::open(&extract.archive, options)?;
    let written = endpoints::to_stdout(|out| match extract.gzip {
        true => archive.write_files_gzip(names, out),
        false => archive.write_files(names, out),
    });
    written.map(drop)
}

pub fn extract_to(
    mut archive: Archive,
    path: &Path,
    names: Option<&[PathBuf]>,
    folder: &Path,
    reporter: &Reporter,
) -> Result<()> {
    report(&archive.extract(names, folder)?, path, reporter);
    Ok(())
}

fn report(files: &[Entry], archive: &Path, reporter: &Reporter) {
    let bytes: u64 = files.iter().map(|file| file.len).sum();
    reporter.summary(archive, &format!("restored {} ({bytes} bytes)", count_files(files.len())));
}
