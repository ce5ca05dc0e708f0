//! Saving what can be saved from an archive that cannot be mended.

use std::collections::HashSet;
use std::fs::Metadata;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::load::load;
use super::salvage_output::{Output, Source, ToFolder, ToStream};
use crate::archive::base_file;
use crate::archive::read::{Archive, Entry, choose_among};
use crate::decode::access::Medium;
use crate::files;
use crate::repair::{Diligence, Mending, Recovery, Remains, is_damage, mend};
use crate::support::error::{Error, InFile, Result, shown};
use crate::support::options::{Event, Options};
use crate::support::runtime::Runtime;

/// What a salvage has found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Salvaged {
    /// Whether the archive is damaged, or lacks what is [`missing`](Self::missing). Even so,
    /// nothing need be lost.
    pub is_damaged: bool,
    /// The number of files that came back whole.
    pub whole_files: u64,
    /// Bytes that came back.
    pub content_len: u64,
    /// What did not.
    pub losses: Vec<Loss>,
    /// Files that stand for content whose names may be lost.
    pub nameless: Vec<PathBuf>,
    /// Whether more may be lost, of which not even names or lengths are known.
    pub has_unknown_losses: bool,
    /// If there are losses: a sentence for each base file that was not given, and for each shard
    /// that lacks the archive which it continues.
    pub missing: Vec<String>,
}

/// Bytes of a file that were left out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// The stored name, which may be unsafe to print. Content without one is named after the archive.
    pub file: PathBuf,
    /// Where the bytes start in the file.
    pub offset: u64,
    /// Their number, or `None` for all the rest of a file whose length is lost.
    pub len: Option<u64>,
    /// The name of the sequence record with which they start, if that is known.
    pub record: Option<Vec<u8>>,
}

/// Writes the files with these `names`, or all for `None`, one after the other, and leaves out
/// what depends on damaged bytes or on a missing base file. A file of sequences loses whole records.
/// No byte is guessed. The names are as for [`Archive::write_files`].
pub fn salvage_to_stream(
    archive: impl AsRef<Path>,
    names: Option<&[PathBuf]>,
    output: impl Write,
    options: &Options,
) -> Result<Salvaged> {
    let mut output = ToStream { stream: output, options, written: 0 };
    salvage(archive.as_ref(), names, &mut output, options).in_file(archive.as_ref())
}

/// Like [`salvage_to_stream`], but restores the files under `folder`. What is left of a file that
/// is not whole gets `.partial` added to its name.
pub fn salvage_to_folder(
    archive: impl AsRef<Path>,
    names: Option<&[PathBuf]>,
    folder: impl AsRef<Path>,
    options: &Options,
) -> Result<Salvaged> {
    let mut output = ToFolder { folder: folder.as_ref(), options, written: HashSet::new() };
    salvage(archive.as_ref(), names, &mut output, options).in_file(archive.as_ref())
}

fn salvage(
    path: &Path,
    names: Option<&[PathBuf]>,
    output: &mut dyn Output,
    options: &Options,
) -> Result<Salvaged> {
    let runtime = Runtime::new(options, None)?;
    let (bytes, metadata) = load(path, &runtime)?;
    let mending = Arc::new(mend(&[&bytes], Diligence::Glance, &runtime)?);
    drop(bytes);
    let mut job = Job { path, names, output, metadata, mending, runtime };
    let mut salvaged = match job.as_sound()? {
        Ok(salvaged) => salvaged,
        Err(obstacle) => job.as_damaged(obstacle)?,
    };
    salvaged.is_damaged |= job.mending.damaged_copies > 0;
    Ok(salvaged)
}

struct Job<'a> {
    path: &'a Path,
    names: Option<&'a [PathBuf]>,
    output: &'a mut dyn Output,
    metadata: Metadata,
    mending: Arc<Mending>,
    runtime: Runtime,
}

/// Lets an [`Archive`] read the mended bytes.
struct MendedBytes(Arc<Mending>);

impl AsRef<[u8]> for MendedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.0.bytes
    }
}

impl Job<'_> {
    /// Restores the files as `extract` does. The inner error says that this is not possible, with
    /// the cause if that has shown only in the attempt.
    fn as_sound(&mut self) -> Result<Result<Salvaged, Option<Error>>> {
        if self.mending.damage.is_some() {
            return Ok(Err(None));
        }
        let bytes = Cursor::new(MendedBytes(Arc::clone(&self.mending)));
        let medium = Medium::Stream(Mutex::new(Box::new(bytes)));
        let Ok(archive) = Archive::with_runtime(medium, self.path, self.runtime.clone()) else {
            return Ok(Err(None));
        };
        let restored = archive.choose_within_limit(self.names).and_then(|mut files| {
            self.output.arrange(&mut files);
            self.output.write(&files, Source::Sound(&archive), &self.metadata)?;
            Ok(count(&files, Source::Sound(&archive)))
        });
        match restored {
            Err(error) if is_damage(&error) => Ok(Err(Some(error))),
            Err(error) if matches!(error.without_file(), Error::MissingBase(_)) => {
                Ok(Err(Some(error)))
            }
            other => other.map(Ok),
        }
    }

    /// Restores what is left of the files. `obstacle` is what has stopped [`Job::as_sound`].
    fn as_damaged(&mut self, obstacle: Option<Error>) -> Result<Salvaged> {
        let Self { mending, runtime, .. } = self;
        let remains = Remains::find(mending, self.path, base_file::open, runtime)?;
        let entries = &remains.files.entries;
        if let Some(damage @ Error::NotAnArchive(_)) =
            mending.damage.as_ref().filter(|_| entries.is_empty())
        {
            files::sniff(&mending.bytes[..])?.0.refuse()?;
            return Err(Error::NotAnArchive(damage.to_string()));
        }
        let has_bad_content = obstacle.as_ref().is_some_and(is_damage);
        let mut files = match (choose_among(entries, self.names, &runtime.options), obstacle) {
            // The name may be that of a tar member, which only a sound archive gives.
            (Err(_), Some(obstacle)) => return Err(obstacle),
            (Err(Error::NotFound(text)), None) => {
                return Err(Error::NotFound(format!("{text} in what is left")));
            }
            (chosen, _) => chosen?,
        };
        self.output.arrange(&mut files);
        let recovery = remains.recover(&files)?;
        self.output.write(&files, Source::Damaged(&recovery), &self.metadata)?;

        let mut salvaged = report(&files, &recovery);
        salvaged.has_unknown_losses = remains.lacks_segments() || mending.contradicts_parity();
        salvaged.is_damaged = has_bad_content || !salvaged.losses.is_empty();
        if let Some(damage) = mending.damage.as_ref().filter(|_| !salvaged.missing.is_empty()) {
            // The result cannot show that the losses have both causes.
            runtime.options.report(Event::Notice(&format!("{}: {damage}", shown(self.path))));
        }
        Ok(salvaged)
    }
}

fn count(files: &[&Entry], source: Source) -> Salvaged {
    Salvaged {
        whole_files: files.iter().filter(|file| source.is_whole(file)).count() as u64,
        content_len: files.iter().map(|file| source.kept_len(file)).sum(),
        ..Salvaged::default()
    }
}

fn report(files: &[&Entry], recovery: &Recovery) -> Salvaged {
    let mut salvaged = count(files, Source::Damaged(recovery));
    for file in files {
        let doubts = recovery.remains.files.doubts(file);
        let loss = |offset, len, record| Loss { file: file.name.clone(), offset, len, record };
        let mut is_cut_listed = !doubts.is_cut;
        for lost in recovery.lost_in(file.range()) {
            let is_open = doubts.is_cut && lost.range.end == file.range().end;
            let len = (!is_open).then(|| lost.range.end - lost.range.start);
            salvaged.losses.push(loss(lost.range.start - file.offset, len, lost.record.clone()));
            is_cut_listed |= is_open;
        }
        if !is_cut_listed {
            salvaged.losses.push(loss(file.len, None, None));
        }
        if doubts.may_lack_names {
            salvaged.nameless.push(file.name.clone());
        }
    }
    if !salvaged.losses.is_empty() {
        let mut seen = HashSet::new();
        salvaged.missing.extend(recovery.missing.iter().filter(|&text| seen.insert(text)).cloned());
    }
    salvaged
}
