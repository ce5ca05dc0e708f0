//! Making an archive of files.

use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::inputs::{Input, gather};
use crate::archive::names::check_distinct;
use crate::container::{IndexEntry, MAGIC, check_index_size};
use crate::decode;
use crate::encode::{self, Loader};
use crate::files::{InputFile, OutputFile, shared_mode};
use crate::support::error::{Error, InFile, Result};
use crate::support::options::Options;
use crate::support::runtime::Runtime;

/// About what an unpacker takes beside the content.
const UNPACKER_BYTES: usize = 8 << 20;

/// What [`create`] or [`append`](crate::append) added.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Added {
    /// The number of files.
    pub files: u64,
    /// How many of them were unpacked from gzip, bgzip, xz or zstd.
    pub unpacked: u64,
    /// Their bytes, as stored.
    pub content_len: u64,
    /// The bytes of the whole archive.
    pub archive_len: u64,
}

/// Makes `archive` from files and folders, with matches across all of them.
///
/// Files keep their order, folders are read in sorted order, and names are stored as given, less
/// a leading `/` or `..`. A file in gzip, bgzip, xz or zstd is stored unpacked, under its name
/// without that suffix. Modes, times and empty folders are not stored.
pub fn create(
    archive: impl AsRef<Path>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &Options,
) -> Result<Added> {
    let path = archive.as_ref();
    let inputs = checked_inputs(inputs, path, &[], options)?;
    check_not_an_input_by_mistake(path)?;
    // The archive is open to nobody from whom one of its files is kept.
    let mode = inputs.iter().fold(0o666, |mode, input| mode & shared_mode(input.mode));
    let mut output = OutputFile::with_mode(path, options.overwrite, mode)?;
    let runtime = Runtime::new(options, output.folder())?;
    let mut files = Vec::new();
    let loaded = encode::load(runtime.memory.store(), &runtime, |loader| {
        load_inputs(&inputs, loader, &mut files, &runtime)
    })?;
    let summary = output
        .write_with(|output| encode::write_member(&loaded, None, Some(&files), output, &runtime))
        .in_file(path)?;
    drop(loaded);
    finish(output, &runtime, false).in_file(path)?;
    Ok(added(&inputs, &files, summary.archive_len))
}

/// With the archive's name forgotten, as in `create -f *.fa`, the first input would be replaced.
fn check_not_an_input_by_mistake(archive: &Path) -> Result<()> {
    let has_content = archive.metadata().is_ok_and(|found| found.is_file() && found.len() > 0);
    if !has_content || archive.extension().is_some_and(|suffix| suffix == "sssz") {
        return Ok(());
    }
    let mut start = Vec::new();
    InputFile::open(archive)?.take(MAGIC.len() as u64).read_to_end(&mut start).in_file(archive)?;
    let refusal = "exists and is no archive, so it is not replaced: the archive's name comes first";
    if start == MAGIC { Ok(()) } else { Err(Error::Invalid(refusal.into()).in_file(archive)) }
}

pub(super) fn checked_inputs(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    archive: &Path,
    taken: &[&Path],
    options: &Options,
) -> Result<Vec<Input>> {
    encode::check_options(options)?;
    let inputs = gather(paths, archive)?;
    if inputs.is_empty() {
        return Err(Error::Invalid("there are no files to add".into()).in_file(archive));
    }
    let names = inputs.iter().map(|input| input.name.as_path());
    // Joined archives may hold a name twice already, which is no fault of the new files.
    let taken: std::collections::HashSet<_> = taken.iter().copied().collect();
    check_distinct(taken.iter().copied().chain(names.clone())).in_file(archive)?;
    check_index_size(names.map(|name| name.as_os_str().as_bytes())).in_file(archive)?;
    Ok(inputs)
}

pub(super) fn index_entry(name: &Path, len: u64) -> IndexEntry {
    IndexEntry { name: name.as_os_str().as_bytes().to_vec(), len }
}

/// Loads `inputs` in order, while the workers unpack those that are next.
pub(super) fn load_inputs(
    inputs: &[Input],
    loader: &mut Loader,
    files: &mut Vec<IndexEntry>,
    runtime: &Runtime,
) -> Result<()> {
    let memory = &runtime.memory;
    let jobs = inputs.iter().map(|input| move || (input, input.unpack(memory)));
    runtime.workers.pipeline(|pipeline| {
        pipeline.queue(runtime.depth(UNPACKER_BYTES)).drain(jobs, |(input, unpacked)| {
            let len = match unpacked? {
                Some(content) => loader.add(&mut &content[..]),
                None => loader.add(&mut InputFile::open(&input.path)?),
            };
            files.push(index_entry(&input.name, len.in_file(&input.path)?));
            Ok(())
        })
    })
}

/// Tests the new archive if that is asked for or it `replaces` the only copy of older content.
pub(super) fn finish(mut output: OutputFile, runtime: &Runtime, replaces: bool) -> Result<()> {
    if (replaces || runtime.options.verify) && output.is_regular() {
        runtime.stage("verify", || {
            decode::decode(&mut output.read_back()?, &mut io::sink(), runtime)
        })?;
    }
    output.commit(replaces)
}

pub(super) fn added(inputs: &[Input], files: &[IndexEntry], archive_len: u64) -> Added {
    let unpacked = inputs.iter().filter(|input| input.packing.is_some()).count() as u64;
    Added {
        files: files.len() as u64,
        unpacked,
        content_len: files.iter().map(|file| file.len).sum(),
        archive_len,
    }
}
