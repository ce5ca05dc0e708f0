//! Adding files to an archive.

use std::fs::File;
use std::io::{self, Seek};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::create::{Added, added, checked_inputs, finish, index_entry, load_inputs};
use super::inputs::Input;
use crate::archive::read::{Archive, open_regular};
use crate::container::{IndexEntry, check_index_size};
use crate::encode::{self, Earlier, Loaded};
use crate::files::{OutputFile, is_same_file};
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
    let file = open_locked(path)?;
    let mut output = OutputFile::replacement(&real_path, &file.metadata()?)?;
    let mut old = Archive::from_file(file, path, Runtime::new(options, output.folder())?)?;
    let old_names: Vec<_> = old.entries().iter().map(|entry| entry.name.as_path()).collect();
    let inputs = checked_inputs(inputs, path, &old_names, options)?;

    // A member continues only the one before it, so joined archives are made one.
    let member = if old.catalog.chains == 1 {
        continue_chain(&old, &inputs, &mut output)
    } else {
        merge_chains(&mut old, &inputs)
    };
    let NewMember { kept_len, loaded, earlier, files } = member.in_file(path)?;
    let runtime = &old.runtime;
    let summary = output
        .write_with(|output| encode::write_member(&loaded, earlier, Some(&files), output, runtime))
        .in_file(path)?;
    drop(loaded);
    finish(output, runtime, true).in_file(path)?;
    Ok(added(&inputs, &files[files.len() - inputs.len()..], kept_len + summary.archive_len))
}

/// What is to be written, behind `kept_len` bytes of the old archive.
struct NewMember {
    kept_len: u64,
    loaded: Loaded,
    earlier: Option<Earlier>,
    files: Vec<IndexEntry>,
}

/// Copies the old archive to `output`, and loads `inputs` behind its text.
fn continue_chain(old: &Archive, inputs: &[Input], output: &mut OutputFile) -> Result<NewMember> {
    let (runtime, mut files) = (&old.runtime, Vec::new());
    let chain = old.decode_all(&mut io::sink())?;
    let mut text = runtime.memory.zeros(chain.history.len())?;
    chain.history.read(0, &mut text);
    drop(chain.history);
    let earlier = Some(Earlier { anchors: chain.anchors, last_check: old.catalog.last_check });
    (&old.file).rewind()?;
    let kept_len = io::copy(&mut &old.file, output)?;
    let loaded =
        encode::load(text, runtime, |loader| load_inputs(inputs, loader, &mut files, runtime))?;
    Ok(NewMember { kept_len, loaded, earlier, files })
}

/// Loads all files of the old archive, and then `inputs`.
fn merge_chains(old: &mut Archive, inputs: &[Input]) -> Result<NewMember> {
    old.runtime.detail("the archive is several joined ones, which are compressed again as one");
    let mut files: Vec<_> =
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
        load_inputs(inputs, loader, &mut files, &old.runtime)
    })?;
    Ok(NewMember { kept_len: 0, loaded, earlier: None, files })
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
