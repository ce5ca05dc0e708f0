//! Adding files to an archive.

use std::io::{self, Seek};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::create::{Added, added, check_names, checked_inputs, finish};
use super::feed::{Fed, feed, index_entry};
use super::inputs::Input;
use crate::archive::read::Archive;
use crate::container::{IndexEntry, check_index_size};
use crate::encode::{self, Earlier, Loaded};
use crate::files::{ArchiveLock, OutputFile, restrict};
use crate::support::error::{InFile, Result};
use crate::support::options::Options;
use crate::support::runtime::Runtime;

/// Adds files and folders to `archive` as [`create`](crate::create) would, with matches against all
/// that it holds.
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
    encode::check_options(options)?;
    let lock = ArchiveLock::acquire(path, options)?;
    let mut output = OutputFile::replacement(&real_path, &lock.file().metadata()?)?;
    let runtime = Runtime::new(options, output.folder())?;
    let mut old = Archive::from_file(lock.file().try_clone()?, path, runtime)?;
    let old_names: Vec<_> = old.entries().iter().map(|entry| entry.name.clone()).collect();
    let old_names: Vec<_> = old_names.iter().map(|name| name.as_path()).collect();
    let inputs = checked_inputs(inputs, path, &old_names, &mut old.runtime)?;
    restrict(output.file(), inputs.iter().map(|input| input.audience)).in_file(path)?;

    // A member continues only the one before it, so joined archives are made one.
    let member = if old.catalog.chains == 1 {
        continue_chain(&old, &inputs, &mut output)
    } else {
        merge_chains(&mut old, &inputs)
    };
    let NewMember { kept_len, loaded, earlier, mut files, fed } = member.in_file(path)?;
    check_names(&old_names, &fed).in_file(path)?;
    files.extend_from_slice(&fed.files);
    let runtime = &old.runtime;
    let summary = output
        .write_with(|output| encode::write_member(&loaded, earlier, Some(&files), output, runtime))
        .in_file(path)?;
    drop(loaded);
    finish(output, runtime, true).in_file(path)?;
    Ok(added(&fed, kept_len + summary.archive_len))
}

/// What is to be written, behind `kept_len` bytes of the old archive.
struct NewMember {
    kept_len: u64,
    loaded: Loaded,
    earlier: Option<Earlier>,
    files: Vec<IndexEntry>,
    fed: Fed,
}

/// Copies the old archive to `output`, and loads `inputs` behind its text.
fn continue_chain(old: &Archive, inputs: &[Input], output: &mut OutputFile) -> Result<NewMember> {
    let runtime = &old.runtime;
    let mut fed = Fed::default();
    let chain = old.decode_all(&mut io::sink())?;
    let mut text = runtime.memory.zeros(chain.history.len())?;
    chain.history.read(0, &mut text);
    drop(chain.history);
    let earlier = Some(Earlier { anchors: chain.anchors, last_check: old.catalog.last_check });
    (&old.file).rewind()?;
    let kept_len = io::copy(&mut &old.file, output)?;
    let loaded = encode::load(text, runtime, |loader| {
        fed = feed(inputs, runtime, &mut |content| loader.add(content))?;
        Ok(())
    })?;
    Ok(NewMember { kept_len, loaded, earlier, files: Vec::new(), fed })
}

/// Loads all files of the old archive, and then `inputs`.
fn merge_chains(old: &mut Archive, inputs: &[Input]) -> Result<NewMember> {
    old.runtime.detail("the archive is several joined ones, which are compressed again as one");
    let mut fed = Fed::default();
    let files: Vec<_> =
        old.entries().iter().map(|entry| index_entry(&entry.name, entry.len)).collect();
    let new_names = inputs.iter().map(|input| input.name.as_os_str().as_bytes());
    check_index_size(files.iter().map(|file| &file.name[..]).chain(new_names))?;
    let (mut content, everything) = (old.runtime.memory.store(), 0..old.content_len());
    old.read_ranges(&[everything], &mut |_, bytes| content.extend(bytes))?;
    let loaded = encode::load(old.runtime.memory.store(), &old.runtime, |loader| {
        for entry in old.entries() {
            loader.add(&mut &content[entry.offset as usize..][..entry.len as usize])?;
        }
        drop(content);
        fed = feed(inputs, &old.runtime, &mut |content| loader.add(content))?;
        Ok(())
    })?;
    Ok(NewMember { kept_len: 0, loaded, earlier: None, files, fed })
}
