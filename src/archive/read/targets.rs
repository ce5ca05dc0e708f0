//! Where extracted files go, and what they must not overwrite.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

use crate::archive::names::stored_name;
use crate::files::{self, Audience, OutputFile, folder_of};
use crate::support::error::{Error, InFile, Result, shown};
use crate::support::options::Options;

/// The path under `folder` for the stored `name`, if it is safe and free to write to.
fn check_target(
    folder: &Path,
    name: &Path,
    archive: Option<&Metadata>,
    overwrite: bool,
) -> Result<PathBuf> {
    let is_plain = |part| matches!(part, Component::Normal(_) | Component::CurDir);
    if !name.components().all(is_plain) || name.file_name().is_none() {
        let name = shown(name);
        return Err(Error::Invalid(format!(
            "the stored name {name} leads outside the target folder"
        )));
    }
    let target = folder.join(stored_name(name));
    for path in target.ancestors().take_while(|&path| path != folder) {
        let Ok(found) = path.symlink_metadata() else { continue };
        let is_source = archive.is_some_and(|source| files::is_same_file(&found, source));
        let refusal = match path == target {
            false if found.is_dir() => continue,
            _ if found.is_symlink() => {
                "is a symbolic link, which a stored name may not lead through"
            }
            false => "is in the way of a folder",
            true if !found.is_file() => "is in the way of a file",
            true if is_source => "is the archive itself",
            true if overwrite => continue,
            true => return Err(files::already_exists(path)),
        };
        return Err(io::Error::new(io::ErrorKind::AlreadyExists, refusal)).in_file(path);
    }
    Ok(target)
}

/// The folder into which an archive is extracted.
pub struct TargetFolder<'a> {
    folder: &'a Path,
    options: &'a Options,
    /// The archive, if it is a file.
    source: Option<&'a Metadata>,
    /// The files written so far, by device and inode. Where names ignore case or the form of
    /// accents, only this shows that two of them are one.
    written: HashMap<(u64, u64), &'a Path>,
}

impl<'a> TargetFolder<'a> {
    pub fn new(folder: &'a Path, source: Option<&'a Metadata>, options: &'a Options) -> Self {
        Self { folder, options, source, written: HashMap::new() }
    }

    /// The path for the stored `name` with a `suffix`, if it is safe and free to write to.
    pub fn path_for(&self, name: &Path, suffix: &str) -> Result<PathBuf> {
        files::refuse_url_as_folder(self.folder)?;
        let mut name = name.to_owned();
        if let Some(last) = name.file_name() {
            name.set_file_name(OsString::from_iter([last, suffix.as_ref()]));
        }
        let target = check_target(self.folder, &name, self.source, self.options.overwrite)?;
        files::check_not_a_base_file(&target, self.options)?;
        Ok(target)
    }

    /// Opens `target`, for no more readers than the archive has.
    pub fn create(&self, target: &Path) -> Result<OutputFile> {
        let found = target.symlink_metadata().ok();
        if let Some(earlier) = found.and_then(|found| self.written.get(&(found.dev(), found.ino())))
        {
            let refusal = format!(
                "would overwrite {}, since this file system takes the two names for one",
                shown(earlier)
            );
            return Err(io::Error::new(io::ErrorKind::AlreadyExists, refusal)).in_file(target);
        }
        fs::create_dir_all(folder_of(target)).in_file(target)?;
        let audience = self.source.map(Audience::of);
        let mode = audience.map_or(0o666, Audience::shared_mode);
        let output = OutputFile::with_mode(target, self.options.overwrite, mode)?;
        files::restrict(output.file(), audience.into_iter()).in_file(target)?;
        Ok(output)
    }

    /// Gives `output` its name, `target`.
    pub fn commit(&mut self, output: OutputFile, target: &'a Path, durable: bool) -> Result<()> {
        output.commit(durable)?;
        let written = target.symlink_metadata().in_file(target)?;
        self.written.insert((written.dev(), written.ino()), target);
        Ok(())
    }

    /// Puts on disk the folders that may have been made for the files.
    pub fn sync_folders(&self) -> Result<()> {
        let above = self.written.values().flat_map(|target| target.ancestors().skip(1));
        for folder in
            BTreeSet::from_iter(above.filter(|path| path.file_name().is_some()).map(folder_of))
        {
            match files::sync_folder(folder) {
                // A folder that cannot be read was not made here.
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {}
                synced => synced.in_file(folder)?,
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_second_name_of_a_written_file_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let options = Options::new().overwrite(true);
        let [upper, lower] = ["A.fa", "a.fa"].map(|name| folder.path().join(name));
        let mut targets = TargetFolder::new(folder.path(), None, &options);
        let mut output = targets.create(&upper).unwrap();
        output.write_all(b"first").unwrap();
        targets.commit(output, &upper, false).unwrap();
        // Where case counts, a link stands in for the file system's other spelling.
        if !lower.exists() {
            fs::hard_link(&upper, &lower).unwrap();
        }
        let refusal = targets.create(&lower).err().unwrap().to_string();
        assert!(refusal.contains("a.fa: would overwrite") && refusal.contains("A.fa"));
        assert_eq!(fs::read(&upper).unwrap(), b"first");
    }
}
