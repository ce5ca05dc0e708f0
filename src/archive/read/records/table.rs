//! All records of some files, in a form that can spill, and sorted by the hashes of their names.

use std::collections::HashSet;
use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};
use xxhash_rust::xxh3::xxh3_64;

use super::scan::{Depth, scan};
use crate::archive::read::tar::visit_members;
use crate::decode::access::{Entry, Frames, Walker, WorkMeter};
use crate::files::Signature;
use crate::formats::records::{Bookmark, Record};
use crate::formats::{SyntaxId, fastq};
use crate::support::error::{Error, Result, shown};
use crate::support::memory::Store;

/// A key is the high half of a name's hash, and below it the number of its row.
const ROW_MASK: u64 = u32::MAX as u64;
/// Enough of a file to tell its format.
const HEAD_LEN: u64 = 8;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Row {
    start: u64,
    end: u64,
    len: u64,
    entry: usize,
    /// Where its file, or its member of a tar file, starts.
    file_start: u64,
    /// Where its name and accession, and its bookmarks, end in their lists.
    names_end: usize,
    bookmarks_end: usize,
    name_len: u32,
    syntax: SyntaxId,
}

/// A name by which a record goes.
pub struct Naming<'a> {
    pub name: &'a [u8],
    /// Whether it is the record's own name, and not its accession.
    pub is_own: bool,
    /// Where the record starts in the content, and where its file or tar member does.
    pub start: u64,
    pub file_start: u64,
}

pub struct RecordTable {
    rows: Store<Row>,
    names: Store<u8>,
    bookmarks: Store<Bookmark>,
    keys: Store<u64>,
    /// The hashes that several different names have, from the first need on.
    shared_hashes: OnceLock<HashSet<u64>>,
    /// Why the first file that is in a form without records, such as gzip, shows none.
    pub hidden: Option<String>,
    /// It is [`Depth::Full`] unless the scan of some file has given up.
    pub depth: Depth,
}

impl RecordTable {
    /// Scans the files with these numbers, which rise.
    pub fn of(
        frames: &Frames,
        entries: impl Iterator<Item = usize> + Clone,
        depth: Depth,
    ) -> Result<Self> {
        let (catalog, memory) = (&frames.catalog, frames.memory());
        let mut table = Self {
            rows: memory.store(),
            names: memory.store(),
            bookmarks: memory.store(),
            keys: memory.store(),
            shared_hashes: OnceLock::new(),
            hidden: None,
            depth: Depth::Full,
        };
        let mut prepared = 0;
        frames.prepare_layouts(entries.clone().flat_map(|entry| {
            let numbers = catalog.frames_of(&catalog.entries[entry].range());
            let new = numbers.start.max(prepared)..numbers.end;
            prepared = prepared.max(numbers.end);
            new
        }))?;
        let work = &frames.allowance.work.anew();
        let walker = &mut Walker::new(frames);
        for entry in entries {
            let file = &catalog.entries[entry];
            let mut add = |walker: &mut Walker, file: Entry| {
                table.add_file(walker, entry, &file, depth, work)
            };
            if !visit_members(walker, file, work, &mut add)? {
                table.add_file(walker, entry, file, depth, work)?;
            }
        }
        table.keys.sort_unstable();
        Ok(table)
    }

    fn add_file(
        &mut self,
        walker: &mut Walker,
        entry: usize,
        file: &Entry,
        depth: Depth,
        work: &WorkMeter,
    ) -> Result<()> {
        let (frames, old_len) = (walker.frames, self.len());
        let reached = scan(walker, entry, file.range(), depth, work, &mut |record, _| {
            frames.check_cancelled()?;
            work.spend(size_of::<Row>())?;
            self.push(&record, file.offset).map(ControlFlow::Continue)
        })?;
        self.depth = self.depth.min(reached);
        if self.hidden.is_none() && self.len() == old_len {
            let mut head = Vec::new();
            walker.append(file.offset..file.offset + file.len.min(HEAD_LEN), &mut head)?;
            self.hidden = why_hidden(&head).map(|reason| format!("{} {reason}", shown(&file.name)));
        }
        Ok(())
    }

    fn push(&mut self, record: &Record, file_start: u64) -> Result<()> {
        let number = self.len() as u64;
        if number > ROW_MASK {
            return Err(Error::Unsupported("there are more than 4,294,967,296 records".into()));
        }
        self.keys.push(key_of(&record.name) | number)?;
        self.names.extend(&record.name)?;
        if let Some(accession) = &record.accession {
            self.names.extend(accession)?;
            if key_of(accession) != key_of(&record.name) {
                self.keys.push(key_of(accession) | number)?;
            }
        }
        self.bookmarks.extend(&record.bookmarks)?;
        self.rows.push(Row {
            start: record.content.start,
            end: record.content.end,
            len: record.len,
            entry: record.entry,
            names_end: self.names.len(),
            bookmarks_end: self.bookmarks.len(),
            name_len: record.name.len() as u32,
            syntax: record.syntax,
            file_start,
        })
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// About the heap that all records take once they are made.
    pub fn records_bytes(&self) -> usize {
        const ALLOCATIONS_BYTES: usize = 48;
        let lists_bytes = self.names.len() + size_of_val(&*self.bookmarks);
        self.len() * (size_of::<Record>() + ALLOCATIONS_BYTES) + lists_bytes
    }

    /// The part of a list that belongs to the row `number`, given where each row's part ends.
    fn part(&self, number: usize, end: fn(&Row) -> usize) -> Range<usize> {
        self.rows[..number].last().map_or(0, end)..end(&self.rows[number])
    }

    /// The name of the row `number`, and its accession or nothing.
    fn names(&self, number: usize) -> (&[u8], &[u8]) {
        self.names[self.part(number, |row| row.names_end)]
            .split_at(self.rows[number].name_len as usize)
    }

    pub fn record(&self, number: usize) -> Record {
        let row = self.rows[number];
        let (name, accession) = self.names(number);
        Record {
            name: name.to_vec(),
            accession: (!accession.is_empty()).then(|| accession.to_vec()),
            len: row.len,
            entry: row.entry,
            content: row.start..row.end,
            syntax: row.syntax,
            bookmarks: self.bookmarks[self.part(number, |row| row.bookmarks_end)].to_vec(),
        }
    }

    /// The numbers of the records that go by `name` and start `within` a range of the content, in
    /// order, each with its start.
    pub fn named(&self, name: &[u8], within: Range<u64>) -> impl Iterator<Item = (usize, u64)> {
        let numbers = self.keys_of(name, within).iter().map(|&key| row_of(key));
        let numbers = numbers.filter(move |&number| self.goes_by(number, name));
        numbers.map(|number| (number, self.rows[number].start))
    }

    /// What [`named`](Self::named) gives as its item `index`, without passing the earlier ones. It
    /// tells only if all its items lie in one file, and no other name has the same hash.
    pub fn nth_named(&self, name: &[u8], within: Range<u64>, index: usize) -> Option<usize> {
        let keys = self.keys_of(name, within);
        let file_start = |key: &u64| self.rows[row_of(*key)].file_start;
        let is_in_one_file = keys.first().map(file_start) == keys.last().map(file_start);
        let number = row_of(*keys.get(index).filter(|_| is_in_one_file)?);
        let shared_hashes = self.shared_hashes.get_or_init(|| {
            let hashes = self.alike().filter_map(|mut group| {
                let first = group.next()?.name;
                group.any(|other| other.name != first).then(|| key_of(first))
            });
            hashes.collect()
        });
        (self.goes_by(number, name) && !shared_hashes.contains(&key_of(name))).then_some(number)
    }

    fn goes_by(&self, number: usize, name: &[u8]) -> bool {
        let (own, accession) = self.names(number);
        own == name || accession == name && !name.is_empty()
    }

    /// The keys with the hash of `name` whose records start `within` a range of the content.
    fn keys_of(&self, name: &[u8], within: Range<u64>) -> &[u64] {
        let key = key_of(name);
        let count_before = |position: u64| {
            let place_of = |other: u64| (other & !ROW_MASK, self.rows[row_of(other)].start);
            self.keys.partition_point(|&other| place_of(other) < (key, position))
        };
        &self.keys[count_before(within.start)..count_before(within.end)]
    }

    /// All names and accessions that may be those of several records. Equal ones lie in one group,
    /// in the order of the content.
    pub fn alike(&self) -> impl Iterator<Item = impl Iterator<Item = Naming<'_>>> {
        let namings_of = |&key: &u64| {
            let Row { start, file_start, .. } = self.rows[row_of(key)];
            let (own, accession) = self.names(row_of(key));
            let other = Some(accession).filter(|&other| !other.is_empty() && other != own);
            let names = [own].into_iter().chain(other);
            names.filter(move |name| key_of(name) == key & !ROW_MASK).map(move |name| Naming {
                name,
                is_own: name == own,
                start,
                file_start,
            })
        };
        let groups = self.keys.chunk_by(|one, next| (one ^ next) & !ROW_MASK == 0);
        groups.filter(|group| group.len() > 1).map(move |group| group.iter().flat_map(namings_of))
    }

    /// The numbers of the records whose name an earlier record of their file has, in no order.
    pub fn repeated(&self) -> impl Iterator<Item = usize> {
        self.keys.windows(2).filter(|pair| (pair[0] ^ pair[1]) & !ROW_MASK == 0).filter_map(
            |pair| {
                let [earlier, later] = [pair[0], pair[1]].map(row_of);
                let is_same_file = self.rows[earlier].file_start == self.rows[later].file_start;
                (is_same_file && self.names(earlier).0 == self.names(later).0).then_some(later)
            },
        )
    }
}

fn row_of(key: u64) -> usize {
    (key & ROW_MASK) as usize
}

fn key_of(name: &[u8]) -> u64 {
    xxh3_64(name) & !ROW_MASK
}

/// Why a file that starts with `head` would show no records even if it had some.
fn why_hidden(head: &[u8]) -> Option<String> {
    let format = match (head, Signature::of(head)) {
        ([0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'>', 0, _, 0, ..] | [0, b'>', 0, ..], _) => {
            return Some("is text in UTF-16, and records are read only from UTF-8 or ASCII".into());
        }
        _ if fastq::is_header(head) => {
            return Some("starts as FASTQ or SAM, whose reads are no records".into());
        }
        (_, Signature::Packed(packing)) => packing.name(),
        (_, Signature::Foreign(name)) => name,
        _ => return None,
    };
    Some(format!("is {format} data, which was stored without being unpacked"))
}
