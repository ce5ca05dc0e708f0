//! Restoring files by name, as they were or as BGZF.

use std::collections::HashSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::archive::Archive;
use super::bgzf;
use super::holes::HoleFiller;
use super::targets::TargetFolder;
use crate::archive::names::check_distinct;
use crate::archive::seams::SeamWatch;
use crate::decode::access::Entry;
use crate::files::{self, ArchiveLock};
use crate::formats::tar::Irregularity;
use crate::support::error::{Error, InFile, Result, shown};

/// The content that one job packs: enough to make its start-up cost nothing.
const PACKED_AT_ONCE: usize = 4 * bgzf::BLOCK_CONTENT;

/// The form in which files are written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FileForm {
    Plain,
    Bgzf,
}

/// Takes the number of a file, its next bytes, and whether they are its last.
type FileSink<'a> = &'a mut dyn FnMut(usize, &[u8], bool) -> Result<()>;

/// Arranges `files` for a folder, where only the order of the content makes for one pass.
pub fn keep_each_once_in_order(files: &mut Vec<&Entry>) {
    let mut seen = HashSet::new();
    files.retain(|&file| seen.insert((file.offset, &file.name)));
    files.sort_by_key(|file| (file.offset, file.len));
}

impl Archive {
    /// Writes the files with these `names`, or all for `None`, one after the other.
    /// The names are as for [`find_files`](Self::find_files), but stand for tar members only
    /// if they stand for no stored file.
    pub fn write_files(
        &mut self,
        names: Option<&[PathBuf]>,
        output: impl Write,
    ) -> Result<Vec<Entry>> {
        let chosen = self.choose_within_limit(names)?;
        let lens = chosen.iter().map(|file| (file.name.as_path(), file.len));
        let output = SeamWatch::new(output, lens, &self.runtime.options);
        self.write_in_a_row(&chosen, FileForm::Plain, output)
    }

    /// Like [`write_files`](Self::write_files), with each file packed as BGZF.
    pub fn write_files_gzip(
        &self,
        names: Option<&[PathBuf]>,
        output: impl Write,
    ) -> Result<Vec<Entry>> {
        self.write_in_a_row(&self.choose_within_limit(names)?, FileForm::Bgzf, output)
    }

    /// Restores the files with these `names`, or all for `None`, under `folder`, and returns them.
    /// The names are as for [`write_files`](Self::write_files).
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
        self.extract_as(FileForm::Plain, names, folder.as_ref())
    }

    /// Like [`extract`](Self::extract), with each file packed as BGZF and `.gz` added to its name.
    /// gzip reads that, and samtools can index it.
    pub fn extract_gzip(
        &self,
        names: Option<&[PathBuf]>,
        folder: impl AsRef<Path>,
    ) -> Result<Vec<Entry>> {
        self.extract_as(FileForm::Bgzf, names, folder.as_ref())
    }

    pub(crate) fn choose_within_limit(&self, names: Option<&[PathBuf]>) -> Result<Vec<&Entry>> {
        let chosen = self.choose(names)?;
        let is_incomplete =
            |file: &&&Entry| file.irregularity.as_deref() == Some(&Irregularity::Incomplete);
        if let Some(member) = chosen.iter().find(is_incomplete) {
            let refusal =
                format!("{} is cut short or damaged in its tar file", shown(&member.name));
            return Err(Error::Invalid(refusal).in_file(&self.path));
        }
        let len = chosen.iter().fold(0, |len: u64, file| len.saturating_add(file.len));
        self.runtime.check_output(len).in_file(&self.path)?;
        // The list that is returned, and the paths of the targets.
        let bytes = chosen.iter().map(|file| Entry::BYTES + 2 * file.name.as_os_str().len());
        self.frames.allowance.check_room("the table of files", bytes.sum()).in_file(&self.path)?;
        Ok(chosen)
    }

    fn write_in_a_row(
        &self,
        files: &[&Entry],
        form: FileForm,
        mut output: impl Write,
    ) -> Result<Vec<Entry>> {
        self.read_files(files, form, &mut |_, bytes, _| Ok(output.write_all(bytes)?))?;
        output.flush()?;
        Ok(files.iter().copied().cloned().collect())
    }

    fn extract_as(
        &self,
        form: FileForm,
        names: Option<&[PathBuf]>,
        folder: &Path,
    ) -> Result<Vec<Entry>> {
        let options = &self.runtime.options;
        let removes = options.remove_source && names.is_none() && self.metadata.is_some();
        if removes {
            files::check_not_a_base_file(&self.path, options)?;
        }
        let mut chosen = self.choose_within_limit(names)?;
        keep_each_once_in_order(&mut chosen);

        let mut targets = TargetFolder::new(folder, self.metadata.as_ref(), options);
        let suffix = if form == FileForm::Bgzf { ".gz" } else { "" };
        let checked = chosen.iter().map(|file| targets.path_for(&file.name, suffix));
        let paths: Vec<_> = checked.collect::<Result<_>>().in_file(&self.path)?;
        check_distinct(paths.iter().map(PathBuf::as_path)).in_file(&self.path)?;

        let mut open = None;
        self.read_files(&chosen, form, &mut |number, bytes, is_last| {
            let mut output = open.take().map_or_else(|| targets.create(&paths[number]), Ok)?;
            output.write_all(bytes)?;
            if is_last {
                return targets.commit(output, &paths[number], removes);
            }
            open = Some(output);
            Ok(())
        })?;
        if removes {
            targets.sync_folders()?;
            self.remove_file().in_file(&self.path)?;
        }
        Ok(chosen.into_iter().cloned().collect())
    }

    /// Removes the archive, unless files may have been added to it that were not extracted.
    fn remove_file(&self) -> Result<()> {
        let is_guarded = |lock: &ArchiveLock| lock.is_held() && lock.guards(&self.path);
        let now = self.path.metadata()?;
        let is_unchanged = self.metadata.as_ref().is_some_and(|old| files::is_unchanged(old, &now));
        if !is_unchanged && !self.lock.as_ref().is_some_and(is_guarded) {
            return Err(Error::Invalid("was changed meanwhile, and is not removed".into()));
        }
        Ok(fs::remove_file(&self.path)?)
    }

    fn read_files(&self, files: &[&Entry], form: FileForm, sink: FileSink) -> Result<()> {
        if form == FileForm::Plain {
            return self.read_plain(files, sink);
        }
        self.frames.workers()?.pipeline(|pipeline| {
            let mut queue = pipeline.queue(self.runtime.depth(2 * PACKED_AT_ONCE));
            let mut pass_on =
                |(number, packed, is_last): (usize, Vec<u8>, bool)| sink(number, &packed, is_last);
            let mut gathered = Vec::new();
            self.read_plain(files, &mut |number, mut bytes, ends_file| {
                loop {
                    let room = PACKED_AT_ONCE - gathered.len();
                    let (part, rest) = bytes.split_at(room.min(bytes.len()));
                    gathered.extend_from_slice(part);
                    bytes = rest;
                    let is_last = ends_file && rest.is_empty();
                    if is_last || gathered.len() == PACKED_AT_ONCE {
                        let content = std::mem::take(&mut gathered);
                        let job = move || (number, bgzf::pack(&content, is_last), is_last);
                        queue.submit(job).map_or(Ok(()), &mut pass_on)?;
                    }
                    if rest.is_empty() {
                        return Ok(());
                    }
                }
            })?;
            queue.try_for_each(pass_on)
        })
    }

    /// Hands `sink` all `files` in order, the empty ones too.
    pub(crate) fn read_plain(&self, files: &[&Entry], sink: FileSink) -> Result<()> {
        let mut open = None;
        self.read_stored(files, &mut |number, bytes, is_last| {
            let file = files[number];
            let Some(Irregularity::Sparse { parts, .. }) = file.irregularity.as_deref() else {
                return sink(number, bytes, is_last);
            };
            let mut filler = open.take().unwrap_or_else(|| HoleFiller::new(parts));
            let mut pass_on = |bytes: &[u8]| {
                self.frames.check_cancelled()?;
                sink(number, bytes, false)
            };
            filler.pass(bytes, &mut pass_on)?;
            if is_last {
                filler.fill_to(file.len, &mut pass_on)?;
                return sink(number, &[], true);
            }
            open = Some(filler);
            Ok(())
        })
    }

    /// The same, with sparse members as they are stored.
    fn read_stored(&self, files: &[&Entry], sink: FileSink) -> Result<()> {
        let ranges: Vec<_> = files.iter().map(|file| file.range()).collect();
        // The first file that has not ended, and how much of it has passed.
        let mut next = 0;
        let mut passed = 0;
        self.read_ranges(&ranges, &mut |number, bytes| {
            if bytes.is_empty() {
                return Ok(());
            }
            (next..number).try_for_each(|empty| sink(empty, &[], true))?;
            passed += bytes.len() as u64;
            let is_last = passed == ranges[number].end - ranges[number].start;
            next = number + usize::from(is_last);
            if is_last {
                passed = 0;
            }
            sink(number, bytes, is_last)
        })?;
        if ranges[next..].iter().any(|range| !range.is_empty()) {
            return Err(Error::Invalid("was changed while it was read".into()).in_file(&self.path));
        }
        (next..files.len()).try_for_each(|empty| sink(empty, &[], true))
    }
}
