//! The commands `create`, `append`, `extract` and `get`.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use clap::Args;
use ssszip::{Added, Archive, Options, Result};

use crate::args::Common;
use crate::report::{Reporter, usage_error};
use crate::tuning::Tuning;
use crate::{endpoints, sizes};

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
    tuning: Tuning,
    #[command(flatten)]
    pub common: Common,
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

fn count_files(count: usize) -> String {
    if count == 1 { "1 file".into() } else { format!("{count} files") }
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
