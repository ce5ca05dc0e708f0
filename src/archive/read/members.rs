//! Which members the stored tar files have, and which of them hold a record.

use std::sync::Arc;

use super::archive::Archive;
use super::records::Record;
use super::tar::{Members, bytes_of, members_of};
use crate::decode::access::{Entry, Walker, WorkMeter};
use crate::formats::tar::is_whole_blocks;
use crate::support::error::{InFile, Result};

impl Archive {
    /// The regular files inside those of the [`entries`](Self::entries) that are tar files, in the
    /// order of the content. A hard link follows its target and has the same offset. Of a member
    /// that was updated, only the last version counts.
    pub fn tar_members(&self) -> Result<&[Entry]> {
        if let Some(members) = self.members.of_all.get() {
            return Ok(members);
        }
        let members = self.find_all_members().in_file(&self.path)?;
        Ok(self.members.of_all.get_or_init(|| members))
    }

    /// The tar members that hold one of this archive's records: none outside a tar file, and more
    /// than one where there are hard links.
    pub fn tar_members_of(&self, record: &Record) -> Result<Vec<Entry>> {
        let members = self.members_of_file(record.entry).in_file(&self.path)?;
        Ok(members.map_or_else(Vec::new, |members| holding(&members, record).to_vec()))
    }

    /// Whether `record` lies in a version of a tar member that a later one has replaced.
    pub(super) fn is_outdated(&self, record: &Record) -> Result<bool> {
        // Its length spares nearly every other file a look at its start, which would cost a frame.
        if !is_whole_blocks(self.entries()[record.entry].len) {
            return Ok(false);
        }
        let members = self.members_of_file(record.entry)?;
        Ok(members.is_some_and(|members| holding(&members, record).is_empty()))
    }

    fn find_all_members(&self) -> Result<Vec<Entry>> {
        self.frames.prepare_layouts(0..self.frames.catalog.frames.len())?;
        let walker = &mut Walker::new(&self.frames);
        let work = &self.frames.allowance.work.anew();
        let mut members = Vec::new();
        for file in self.entries() {
            members.extend(self.find_members(walker, file, work)?.into_iter().flatten());
        }
        Ok(members)
    }

    fn members_of_file(&self, number: usize) -> Result<Members> {
        // The lock is not held during the search, which may wait for the workers.
        let known = || self.members.of_files.lock().expect("no reader panicked");
        if let Some(members) = known().get(&number) {
            return Ok(members.clone());
        }
        let Some(file) = self.entries().get(number) else { return Ok(None) };
        let work = &self.frames.allowance.work.anew();
        let members = self.find_members(&mut Walker::new(&self.frames), file, work)?.map(Arc::from);
        known().insert(number, members.clone());
        Ok(members)
    }

    fn find_members(
        &self,
        walker: &mut Walker,
        file: &Entry,
        work: &WorkMeter,
    ) -> Result<Option<Vec<Entry>>> {
        let Some(members) = members_of(walker, file, work)? else { return Ok(None) };
        self.frames.allowance.hold("the table of files", members.iter().map(bytes_of).sum())?;
        Ok(Some(members))
    }
}

/// Those of `members`, which are in the order of the content, that hold `record`.
fn holding<'a>(members: &'a [Entry], record: &Record) -> &'a [Entry] {
    let position = record.content.start;
    let rest = &members[members.partition_point(|member| member.range().end <= position)..];
    &rest[..rest.partition_point(|member| member.offset <= position)]
}
