//! Under which files the hits of a record are reported.
//!
//! That is mostly the one stored file. In a tar file it is the member and each hard link to it, and
//! nothing for a version of a member that a later one has replaced.

use std::collections::HashSet;
use std::path::Path;

use crate::archive::read::archive::Archive;
use crate::decode::access::Entry;
use crate::formats::records::Record;
use crate::support::error::{Error, Result};

pub struct Holders<'a> {
    archive: &'a Archive,
    /// The offset and the name of each file that is searched, unless all are.
    chosen: Option<HashSet<(u64, &'a Path)>>,
    /// Where the latest record starts in the content, and its files.
    latest: Option<(u64, Vec<Entry>)>,
}

impl<'a> Holders<'a> {
    /// Fails unless each of `chosen` is a file or a tar member of `archive`.
    pub fn new(archive: &'a Archive, chosen: Option<&'a [Entry]>) -> Result<Self> {
        for file in chosen.unwrap_or_default() {
            if !is_among(file, archive.entries()) && !is_among(file, archive.tar_members()?) {
                let refusal = Error::Invalid("the files are of another archive".into());
                return Err(refusal.in_file(&archive.path));
            }
        }
        let key = |file: &'a Entry| (file.offset, file.name.as_path());
        Ok(Self {
            archive,
            chosen: chosen.map(|files| files.iter().map(key).collect()),
            latest: None,
        })
    }

    pub fn of(&mut self, record: &Record) -> Result<&[Entry]> {
        let latest = match self.latest.take().filter(|(start, _)| *start == record.content.start) {
            Some(latest) => latest,
            None => (record.content.start, self.find(record)?),
        };
        Ok(&self.latest.insert(latest).1)
    }

    fn find(&self, record: &Record) -> Result<Vec<Entry>> {
        let stored = &self.archive.entries()[record.entry];
        let mut members = self.archive.tar_members_of(record)?;
        if members.is_empty() && !self.archive.is_outdated(record)? {
            return Ok(vec![stored.clone()]);
        }
        let is_chosen = |file: &Entry| {
            self.chosen.as_ref().is_none_or(|chosen| chosen.contains(&(file.offset, &*file.name)))
        };
        members.retain(|member| is_chosen(stored) || is_chosen(member));
        Ok(members)
    }
}

/// Whether `file` is one of `files`, which are in the order of the content.
fn is_among(file: &Entry, files: &[Entry]) -> bool {
    let later = &files[files.partition_point(|other| other.offset < file.offset)..];
    later.iter().take_while(|other| other.offset == file.offset).any(|other| other == file)
}
