//! Making an archive of files.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::feed::{Fed, feed};
use super::inputs::{Input, gather};
use crate::archive::names::check_distinct;
use crate::container::check_index_size;
use crate::encode::{Earlier, MemberEncoder};
use crate::files::{OutputFile, check_not_a_base, is_archive, restrict, spill_folder};
use crate::support::error::{Error, InFile, Result};
use crate::support::options::Options;
use crate::support::runtime::Runtime;
use crate::{decode, encode};

/// What [`create`] or [`append`](crate::append) added.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Added {
    /// The number of files.
    pub files: u64,
    /// How many of them were unpacked from gzip, bgzip, xz, zstd or bzip2.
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
/// without that suffix, and so is sequence data in bzip2. Modes, times and empty folders are not stored.
pub fn create(
    archive: impl AsRef<Path>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &Options,
) -> Result<Added> {
    let path = archive.as_ref();
    encode::check_options(options)?;
    let mut runtime = Runtime::new(options, spill_folder(path))?;
    let inputs = checked_inputs(inputs, path, &[], &mut runtime)?;
    check_not_an_input_by_mistake(path)?;
    let mut output = private_output(path, &inputs, options)?;
    let (fed, summary) = output
        .write_with(|output| {
            let mut encoder =
                MemberEncoder::new(output, Earlier::nothing(&runtime.memory), &runtime)?;
            let fed = feed(&inputs, &runtime, &mut |content| encoder.add(content))?;
            check_names(&[], &fed)?;
            let (_, summary) = encoder.finish(Some(&fed.files))?;
            Ok((fed, summary))
        })
        .in_file(path)?;
    finish(output, &runtime, false).in_file(path)?;
    Ok(added(&fed, summary.archive_len))
}

/// A new archive that is open to nobody from whom one of `inputs` is kept.
fn private_output(path: &Path, inputs: &[Input], options: &Options) -> Result<OutputFile> {
    let audiences = inputs.iter().map(|input| input.audience);
    let mode = audiences.clone().fold(0o666, |mode, audience| mode & audience.shared_mode());
    let output = OutputFile::with_mode(path, options.overwrite, mode)?;
    if output.is_regular() {
        // Its group is known only now. A file system without modes may refuse.
        let _ = restrict(output.file(), audiences);
    }
    Ok(output)
}

/// With the archive's name forgotten, as in `create -f *.fa`, the first input would be replaced.
fn check_not_an_input_by_mistake(archive: &Path) -> Result<()> {
    let has_content = archive.metadata().is_ok_and(|found| found.is_file() && found.len() > 0);
    if !has_content || archive.extension().is_some_and(|suffix| suffix == "sssz") {
        return Ok(());
    }
    if is_archive(&File::open(archive).in_file(archive)?) {
        return Ok(());
    }
    let refusal = "exists and is no archive, so it is not replaced: the archive's name comes first";
    Err(Error::Invalid(refusal.into()).in_file(archive))
}

/// The files of `paths`, if they can be stored beside those of the names `taken`.
pub(super) fn checked_inputs(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    archive: &Path,
    taken: &[&Path],
    runtime: &mut Runtime,
) -> Result<Vec<Input>> {
    check_not_a_base(archive, &runtime.options)?;
    let inputs = gather(paths, archive, runtime)?;
    let names = inputs.iter().map(|input| input.name.as_path());
    check_free(taken, names.clone()).in_file(archive)?;
    check_index_size(names.map(|name| name.as_os_str().as_bytes())).in_file(archive)?;
    runtime.options.input_len = inputs.iter().map(Input::content_len).sum();
    Ok(inputs)
}

/// Checks the names again, since that of a packed pipe is known only once it has been read.
pub(super) fn check_names(taken: &[&Path], fed: &Fed) -> Result<()> {
    check_free(taken, fed.files.iter().map(|file| Path::new(OsStr::from_bytes(&file.name))))
}

fn check_free<'a>(taken: &[&'a Path], names: impl Iterator<Item = &'a Path> + Clone) -> Result<()> {
    // Joined archives may hold a name twice already, which is no fault of the new files.
    let taken: HashSet<_> = taken.iter().copied().collect();
    check_distinct(taken.iter().copied().chain(names))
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

pub(super) fn added(fed: &Fed, archive_len: u64) -> Added {
    Added {
        files: fed.files.len() as u64,
        unpacked: fed.unpacked,
        content_len: fed.files.iter().map(|file| file.len).sum(),
        archive_len,
    }
}
