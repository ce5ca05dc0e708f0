//! An archive that is about to be changed or copied, and that no other command changes meanwhile.

use std::fs::{File, Metadata};
use std::io::Seek;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::archive::read::{Archive, Entry};
use crate::container::Tail;
use crate::files::{ArchiveLock, OutputFile, check_not_a_base_file};
use crate::support::error::{InFile, Result, shown};
use crate::support::options::{Event, Options};
use crate::support::runtime::Runtime;

pub struct Existing {
    pub path: PathBuf,
    /// As it was when the archive was opened.
    pub metadata: Metadata,
    pub entries: Vec<Entry>,
    pub tail: Tail,
    file: File,
    lock: Option<ArchiveLock>,
}

impl Existing {
    pub fn open_to_change(path: &Path, runtime: &Runtime) -> Result<Self> {
        check_not_a_base_file(path, &runtime.options)?;
        Self::open(path, Some(ArchiveLock::acquire(path, &runtime.options)?), runtime)
    }

    /// The archive need not be writable.
    pub fn open_to_copy(path: &Path, runtime: &Runtime) -> Result<Self> {
        Self::open(path, ArchiveLock::if_archive(path, &runtime.options)?, runtime)
    }

    /// For an archive that many commands read at once. They would wait for each other's lock.
    pub fn open_to_continue(path: &Path, runtime: &Runtime) -> Result<Self> {
        Self::open(path, None, runtime)
    }

    fn open(path: &Path, lock: Option<ArchiveLock>, runtime: &Runtime) -> Result<Self> {
        let metadata = path.metadata().in_file(path)?;
        let only_looking = Options { remove_source: false, threads: 1, ..runtime.options.clone() };
        let entries = Archive::open(path, &only_looking)?.entries().to_vec();
        let file = lock.as_ref().map_or_else(|| File::open(path), |lock| lock.file().try_clone());
        let file = file.in_file(path)?;
        let tail = Tail::find(&file, &runtime.memory).in_file(path)?;
        Ok(Self { path: path.to_owned(), metadata, entries, tail, file, lock })
    }

    /// The file, at its start.
    pub fn rewound(&self) -> Result<&File> {
        (&self.file).rewind().in_file(&self.path)?;
        Ok(&self.file)
    }

    /// False on a file system without locks.
    pub fn is_locked(&self) -> bool {
        self.lock.as_ref().is_some_and(ArchiveLock::is_held)
    }

    pub fn names(&self) -> impl Iterator<Item = &Path> {
        self.entries.iter().map(|entry| entry.name.as_path())
    }

    /// Says of each name that `is_meant` if several files have it, as they may in joined archives.
    pub fn report_shared_names(&self, is_meant: impl Fn(&Path) -> bool, options: &Options) {
        let mut meant: Vec<_> = self.names().filter(|name| is_meant(name)).collect();
        meant.sort_unstable();
        for same in meant.chunk_by(|one, other| one == other).filter(|same| same.len() > 1) {
            let notice = format!("{} files have the name {}", same.len(), shown(same[0]));
            options.report(Event::Notice(&format!("{notice}, and all of them are taken out")));
        }
    }

    /// A file that is to take the archive's place.
    pub fn replacement(&self, options: &Options) -> Result<OutputFile> {
        if self.metadata.nlink() > 1 {
            let path = shown(&self.path);
            let notice =
                format!("{path} is written anew, so its other hard links keep the old one");
            options.report(Event::Notice(&notice));
        }
        // Through a symbolic link, it is the file that changes and not the link.
        OutputFile::replacement(&self.path.canonicalize().in_file(&self.path)?, &self.metadata)
    }
}
