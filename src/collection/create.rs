//! Making an archive of files, and adding to one.

use std::fs::File;
use std::io::{self, Seek};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::archive::{Archive, open_regular};
use super::inputs::{Input, check_distinct, gather};
use crate::container::{IndexEntry, check_index_size};
use crate::decode;
use crate::encode::{self, Earlier, Loader};
use crate::error::{Error, InFile, Result};
use crate::files::{InputFile, OutputFile, is_same_file};
use crate::options::Options;
use crate::runtime::Runtime;

/// About what an unpacker takes beside the content.
const UNPACKER_BYTES: usize = 8 << 20;

/// What [`create`] or [`append`] added.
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
    let mut output = OutputFile::create(path, options.overwrite, None)?;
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

/// Adds files and folders to `archive` as [`create`] would, with matches against all that it holds.
///
/// A longer copy replaces the archive in one step, so an interruption leaves it as it was.
/// Appends to one archive wait for each other.
pub fn append(
    archive: impl AsRef<Path>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &Options,
) -> Result<Added> {
    let path = archive.as_ref();
    // Through a link, it is the file that grows and not the link that is replaced.
    let real_path = path.canonicalize().in_file(path)?;
    let file = open_locked(path)?;
    let mut output = OutputFile::replacement(&real_path, &file.metadata()?)?;
    let mut old = Archive::from_file(file, path, Runtime::new(options, output.folder())?)?;
    let old_names: Vec<_> = old.entries().iter().map(|entry| entry.name.as_path()).collect();
    let inputs = checked_inputs(inputs, path, &old_names, options)?;

    let (mut text, mut earlier, mut files) = (old.runtime.memory.store(), None, Vec::new());
    let (mut kept_len, mut merged) = (0, old.runtime.memory.store());
    if old.catalog.chains == 1 {
        let chain = old.decode_all(&mut io::sink())?;
        chain.history.read(0, text.grow(chain.history.len())?);
        earlier = Some(Earlier { anchors: chain.anchors, last_check: old.catalog.last_check });
        (&old.file).rewind().in_file(path)?;
        kept_len = io::copy(&mut &old.file, &mut output).in_file(path)?;
    } else {
        // A member continues only the one before it, so joined archives are made one.
        old.runtime.detail("the archive is several joined ones, which are compressed again as one");
        let everything = 0..old.content_len();
        old.read_ranges(&[everything], &mut |_, bytes| merged.extend(bytes))?;
        files.extend(old.entries().iter().map(|entry| index_entry(&entry.name, entry.len)));
        check_index_size(
            files
                .iter()
                .map(|file| &file.name[..])
                .chain(inputs.iter().map(|input| input.name.as_os_str().as_bytes())),
        )?;
    }
    let (runtime, old_files) = (&old.runtime, files.len());
    let loaded = encode::load(text, runtime, |loader| {
        let mut rest = &merged[..];
        for file in &files {
            loader.add(
                &mut rest.split_off(..file.len as usize).expect("the files add up to the content"),
            )?;
        }
        drop(merged);
        load_inputs(&inputs, loader, &mut files, runtime)
    })?;
    let summary = output
        .write_with(|output| encode::write_member(&loaded, earlier, Some(&files), output, runtime))
        .in_file(path)?;
    drop(loaded);
    finish(output, runtime, true).in_file(path)?;
    Ok(added(&inputs, &files[old_files..], kept_len + summary.archive_len))
}

fn checked_inputs(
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

/// Opens the archive once no other append has it.
fn open_locked(path: &Path) -> Result<File> {
    loop {
        drop(open_regular(path)?);
        let file = File::options().read(true).write(true).open(path).in_file(path)?;
        file.lock().in_file(path)?;
        // The append that held the lock may have replaced the file.
        if is_same_file(&file.metadata()?, &path.metadata().in_file(path)?) {
            return Ok(file);
        }
    }
}

fn index_entry(name: &Path, len: u64) -> IndexEntry {
    IndexEntry { name: name.as_os_str().as_bytes().to_vec(), len }
}

/// Loads `inputs` in order, while the workers unpack those that are next.
fn load_inputs(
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
fn finish(mut output: OutputFile, runtime: &Runtime, replaces: bool) -> Result<()> {
    if (replaces || runtime.options.verify) && output.is_regular() {
        runtime.stage("verify", || {
            decode::decode(&mut output.read_back()?, &mut io::sink(), runtime)
        })?;
    }
    output.commit(replaces)
}

fn added(inputs: &[Input], files: &[IndexEntry], archive_len: u64) -> Added {
    let unpacked = inputs.iter().filter(|input| input.packing.is_some()).count() as u64;
    Added {
        files: files.len() as u64,
        unpacked,
        content_len: files.iter().map(|file| file.len).sum(),
        archive_len,
    }
}
