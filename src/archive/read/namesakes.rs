//! Tells what must be added to the name of a record so that a later search finds that very record.

use std::collections::HashMap;
use std::sync::Arc;

use super::archive::Archive;
use super::lookup::as_scope;
use super::records::{Record, RecordTable};
use crate::decode::access::Entry;
use crate::support::error::{InFile, Result};
use crate::support::memory::Store;

/// The records of some files that go by the same name as others.
pub struct Namesakes {
    /// Whether some name is in several of the files.
    pub span_files: bool,
    /// The start and the ordinal of each record that is not the first of its name in its file.
    /// They are sorted.
    repeats: Store<[u64; 2]>,
    table: Arc<RecordTable>,
}

impl Namesakes {
    /// Those among the records of `files`, or of all files.
    pub fn new(archive: &Archive, files: Option<&[Entry]>) -> Result<Self> {
        let scope = files.map(|files| as_scope(files.to_vec()));
        let is_wanted =
            |start| scope.as_ref().is_none_or(|files| Entry::at(files, start).is_some());
        let table =
            archive.finder.table(&archive.frames, scope.as_deref()).in_file(&archive.path)?;
        let mut span_files = false;
        let mut repeats = archive.frames.memory().store();
        for group in table.alike() {
            // For each name, the latest file that has it, and how often that has had it.
            let mut latest = HashMap::new();
            for naming in group.filter(|naming| is_wanted(naming.start)) {
                let (file_start, count) =
                    latest.entry(naming.name).or_insert((naming.file_start, 0));
                if *file_start != naming.file_start {
                    span_files = true;
                    (*file_start, *count) = (naming.file_start, 0);
                }
                *count += 1;
                if naming.is_own && *count > 1 {
                    repeats.push([naming.start, *count])?;
                }
            }
        }
        repeats.sort_unstable();
        Ok(Self { span_files, repeats, table })
    }

    /// The `#N` behind the name of `record`, unless it is the first of that name in its file.
    pub fn suffix(&self, record: &Record) -> Option<String> {
        let found = self.repeats.binary_search_by_key(&record.content.start, |&[start, _]| start);
        let mut suffix = format!("#{}", self.repeats[found.ok()?][1]);
        // A record that is really called so would be found first. A leading zero leaves N as it is.
        let is_taken = |name: Vec<u8>| self.table.named(&name, 0..u64::MAX).next().is_some();
        while is_taken([&record.name, suffix.as_bytes()].concat()) {
            suffix.insert(1, '0');
        }
        Some(suffix)
    }
}
