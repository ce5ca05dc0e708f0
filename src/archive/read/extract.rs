//! Restoring files by name.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

use super::archive::Archive;
use super::catalog::Entry;
use crate::archive::names::{check_distinct, stored_name};
use crate::files::{OutputFile, folder_of, is_same_file, shared_mode};
use crate::support::error::{Error, InFile, Result, shown};

fn no_such_file(name: &Path) -> Error {
    Error::NotFound(format!("no file is named {}", shown(name)))
}

impl Archive {
    /// Writes the files with these `names`, or all for `None`, one after the other.
    /// The name of a folder stands for all files in it.
    pub fn write_files(
        &mut self,
        names: Option<&[PathBuf]>,
        mut output: impl Write,
    ) -> Result<Vec<Entry>> {
        let chosen = self.choose(names)?;
        let ranges: Vec<_> = chosen.iter().map(Entry::range).collect();
        self.read_ranges(&ranges, &mut |_, bytes| Ok(output.write_all(bytes)?))?;
        output.flush()?;
        Ok(chosen)
    }

    /// Restores the files with these `names`, or all for `None`, under `folder`, and
    /// returns them. The name of a folder stands for all files in it.
    ///
    /// Before anything is written, it refuses a name that would lead outside `folder` or through a
    /// symbolic link, and one that is taken, unless [`overwrite`](crate::Options::overwrite) is
    /// set. With [`remove_source`](crate::Options::remove_source) and `None`, the archive is
    /// removed once all files are on disk.
    pub fn extract(
        &mut self,
        names: Option<&[PathBuf]>,
        folder: impl AsRef<Path>,
    ) -> Result<Vec<Entry>> {
        let (folder, overwrite) = (folder.as_ref(), self.runtime.options.overwrite);
        let remove = self.runtime.options.remove_source && names.is_none();
        let (mut chosen, mut seen) = (self.choose(names)?, HashSet::new());
        chosen.retain(|entry| seen.insert((entry.offset, entry.name.clone())));
        chosen.sort_by_key(|entry| (entry.offset, entry.len));
        let targets = chosen
            .iter()
            .map(|entry| self.check_target(folder, &entry.name))
            .collect::<Result<Vec<_>>>()?;
        check_distinct(targets.iter().map(PathBuf::as_path)).in_file(&self.path)?;

        let mode = shared_mode(self.file.metadata().in_file(&self.path)?.mode());
        let create = |target: &Path| {
            fs::create_dir_all(folder_of(target)).in_file(target)?;
            OutputFile::with_mode(target, overwrite, mode)
        };
        let ranges: Vec<_> = chosen.iter().map(Entry::range).collect();
        let (mut open, mut written) = (None, 0);
        self.read_ranges(&ranges, &mut |number, bytes| {
            if bytes.is_empty() {
                return Ok(());
            }
            let mut output = open.take().map_or_else(|| create(&targets[number]), Ok)?;
            output.write_all(bytes)?;
            written += bytes.len() as u64;
            if written < chosen[number].len {
                open = Some(output);
                return Ok(());
            }
            written = 0;
            output.commit(remove)
        })?;
        for (_, target) in chosen.iter().zip(&targets).filter(|(entry, _)| entry.len == 0) {
            create(target)?.commit(remove)?;
        }
        if remove {
            // The folders that were made for the files must be on disk too.
            rustix::fs::sync();
            fs::remove_file(&self.path).in_file(&self.path)?;
        }
        Ok(chosen)
    }

    pub(super) fn find_entry(&self, name: &Path) -> Result<usize> {
        let stored = stored_name(name);
        self.entries()
            .iter()
            .position(|entry| entry.name == name || entry.name == stored)
            .ok_or_else(|| no_such_file(name))
    }

    fn choose(&self, names: Option<&[PathBuf]>) -> Result<Vec<Entry>> {
        let mut chosen = if names.is_none() { self.entries().to_vec() } else { Vec::new() };
        for name in names.unwrap_or_default() {
            let (before, stored) = (chosen.len(), stored_name(name));
            let stored = if name.ends_with("..") { name } else { &stored };
            chosen.extend(
                self.entries()
                    .iter()
                    .filter(|entry| entry.name == *name || entry.name.starts_with(stored))
                    .cloned(),
            );
            if chosen.len() == before {
                return Err(no_such_file(name).in_file(&self.path));
            }
        }
        self.runtime
            .check_output(chosen.iter().map(|entry| entry.len).sum())
            .in_file(&self.path)?;
        Ok(chosen)
    }

    /// The path for the stored `name`, if it is safe and free to write to.
    fn check_target(&self, folder: &Path, name: &Path) -> Result<PathBuf> {
        let is_plain = |part| matches!(part, Component::Normal(_) | Component::CurDir);
        if !name.components().all(is_plain) || name.file_name().is_none() {
            let name = shown(name);
            return Err(Error::Invalid(format!(
                "the stored name {name} leads outside the target folder"
            ))
            .in_file(&self.path));
        }
        let target = folder.join(stored_name(name));
        for path in target.ancestors().take_while(|&path| path != folder) {
            let Ok(found) = path.symlink_metadata() else { continue };
            let refusal = match path == target {
                false if found.is_dir() => continue,
                _ if found.is_symlink() => {
                    "is a symbolic link, which a stored name may not lead through"
                }
                false => "is in the way of a folder",
                true if !found.is_file() => "is in the way of a file",
                true if is_same_file(&found, &self.file.metadata()?) => "is the archive itself",
                true if self.runtime.options.overwrite => continue,
                true => "already exists (-f overwrites it)",
            };
            return Err(io::Error::new(io::ErrorKind::AlreadyExists, refusal)).in_file(path);
        }
        Ok(target)
    }
}
