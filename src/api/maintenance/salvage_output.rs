//! Where salvaged files go: to a stream or to a folder.
//!
//! A salvage first reads the archive as `extract` does, and turns to its remains only if that fails.
//! So an output remembers what it has written, and goes on from there when it is called again.

use std::collections::HashSet;
use std::fs::Metadata;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::archive::names::check_distinct;
use crate::archive::read::{Archive, Entry, TargetFolder, keep_each_once_in_order};
use crate::archive::seams::SeamWatch;
use crate::files::OutputFile;
use crate::repair::Recovery;
use crate::support::error::{InFile, Result};
use crate::support::options::Options;

/// Where the files come from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Sound(&'a Archive),
    Damaged(&'a Recovery<'a>),
}

impl Source<'_> {
    pub fn kept_len(self, file: &Entry) -> u64 {
        match self {
            Self::Sound(_) => file.len,
            Self::Damaged(recovery) => recovery.kept_len(file),
        }
    }

    pub fn is_whole(self, file: &Entry) -> bool {
        match self {
            Self::Sound(_) => true,
            Self::Damaged(recovery) => recovery.is_whole(file),
        }
    }

    /// Shows `take` what is kept of each of `files`, in their order and with their numbers.
    fn read(
        self,
        files: &[&Entry],
        take: &mut dyn FnMut(usize, &[u8]) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Sound(archive) => {
                archive.read_plain(files, &mut |number, bytes, _| take(number, bytes))
            }
            Self::Damaged(recovery) => recovery.deliver(files, take),
        }
    }
}

pub trait Output {
    /// Puts the chosen `files` as they are to be written.
    fn arrange(&self, _files: &mut Vec<&Entry>) {}

    /// Writes as much of `files` as has not been written. `archive` is the file that they come from.
    fn write(&mut self, files: &[&Entry], source: Source, archive: &Metadata) -> Result<()>;
}

pub struct ToStream<'a, W> {
    pub stream: W,
    pub options: &'a Options,
    /// The bytes that it has taken.
    pub written: u64,
}

impl<W: Write> Output for ToStream<'_, W> {
    fn write(&mut self, files: &[&Entry], source: Source, _: &Metadata) -> Result<()> {
        let mut to_skip = self.written;
        let rest_of = |&file: &&Entry| {
            let skipped = to_skip.min(file.len);
            to_skip -= skipped;
            Entry { offset: file.offset + skipped, len: file.len - skipped, ..file.clone() }
        };
        let rests: Vec<_> = files.iter().map(rest_of).collect();
        let lens = rests.iter().map(|file| (file.name.as_path(), source.kept_len(file)));
        let mut stream = SeamWatch::new(&mut self.stream, lens, self.options);
        source.read(&Vec::from_iter(&rests), &mut |_, bytes| {
            self.written += bytes.len() as u64;
            Ok(stream.write_all(bytes)?)
        })?;
        Ok(stream.flush()?)
    }
}

pub struct ToFolder<'a> {
    pub folder: &'a Path,
    pub options: &'a Options,
    /// The stored names of the files that are complete.
    pub written: HashSet<PathBuf>,
}

impl Output for ToFolder<'_> {
    fn arrange(&self, files: &mut Vec<&Entry>) {
        keep_each_once_in_order(files);
    }

    fn write(&mut self, files: &[&Entry], source: Source, archive: &Metadata) -> Result<()> {
        let is_due = |file: &&Entry| {
            !self.written.contains(&file.name)
                && (source.is_whole(file) || source.kept_len(file) > 0)
        };
        let files: Vec<_> = files.iter().copied().filter(is_due).collect();
        let mut folder = TargetFolder::new(self.folder, Some(archive), self.options);
        let target_of = |file: &&Entry| {
            folder.path_for(&file.name, if source.is_whole(file) { "" } else { ".partial" })
        };
        let targets = files.iter().map(target_of).collect::<Result<Vec<_>>>()?;
        check_distinct(targets.iter().map(PathBuf::as_path))?;

        // The file that is being written, and how many bytes it still lacks.
        let mut open: Option<(OutputFile, u64)> = None;
        source.read(&files, &mut |number, bytes| {
            if bytes.is_empty() {
                return Ok(());
            }
            let target = &targets[number];
            let (mut output, left) = match open.take() {
                Some(open) => open,
                None => (folder.create(target)?, source.kept_len(files[number])),
            };
            output.write_all(bytes).in_file(target)?;
            if left > bytes.len() as u64 {
                open = Some((output, left - bytes.len() as u64));
                return Ok(());
            }
            self.written.insert(files[number].name.clone());
            folder.commit(output, target, false)
        })?;
        for (_, target) in files.iter().zip(&targets).filter(|(file, _)| file.len == 0) {
            let output = folder.create(target)?;
            folder.commit(output, target, false)?;
        }
        Ok(())
    }
}
