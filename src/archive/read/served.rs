//! An archive whose files are served to other programs, as a mount does.
//!
//! Every read here is by random access, however much it asks for. So damage fails only the reads
//! that depend on it, and nothing is read that was added to the archive after it was opened.
//!
//! A FASTA file also has a `.fai` index, which is made in two steps. Listing a folder must know
//! whether there is one and how long it is, and the layout tells that without any bases. But
//! samtools does not count a byte that is not printable, which the layout cannot show. So the index
//! itself is made when it is first read, from the bases too unless they are known to be plain.

use std::ops::Range;
use std::sync::{OnceLock, PoisonError, RwLock};

use super::archive::Archive;
use super::plain_stores::PlainStores;
use crate::decode::access::{Entry, Walker};
use crate::formats::Op;
use crate::formats::fasta::{FaiBuilder, is_plain_sequence};
use crate::support::error::{InFile, Result};
use crate::support::memory::Store;

/// The most text that is decoded at a time where the layout knows nothing of it.
const MAX_STEP: u64 = 256 << 10;

/// What is known so far of the index of one file.
#[derive(Default)]
struct Fai {
    /// Its length by the layout alone, or `None` if the file has no index.
    expected_len: OnceLock<Option<u64>>,
    /// Where it lies in [`ServedArchive::fai_bytes`], once it has been made.
    place: OnceLock<Range<usize>>,
}

/// What an index is made from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    Layout,
    LayoutAndBases,
}

/// The files of an archive and their indexes. A file is known by its number in `entries`.
pub struct ServedArchive {
    archive: Archive,
    /// One for each file.
    fais: Vec<Fai>,
    /// All indexes that have been made, in a row.
    fai_bytes: RwLock<Store<u8>>,
    plain_stores: PlainStores,
}

impl ServedArchive {
    /// Fails now for what would fail many reads later: a missing base file, or the output limit.
    pub fn new(archive: Archive) -> Result<Self> {
        let frames = &archive.frames;
        archive.runtime.check_output(archive.content_len()).in_file(&archive.path)?;
        for number in 0..frames.catalog.frames.len() {
            frames.chain(number).in_file(&archive.path)?;
        }
        let fai_bytes = RwLock::new(frames.memory().store());
        let plain_stores = PlainStores::default();
        let mut served = Self { archive, fais: Vec::new(), fai_bytes, plain_stores };
        served.hold(size_of::<Fai>() * served.entries().len())?;
        served.fais.resize_with(served.entries().len(), Fai::default);
        Ok(served)
    }

    /// The files, in their stored order.
    pub fn entries(&self) -> &[Entry] {
        self.archive.entries()
    }

    /// How many threads the options and the memory bound allow.
    pub fn threads(&self) -> usize {
        self.archive.runtime.workers.count()
    }

    /// Counts `bytes` of the caller's own table of files against the memory bound.
    pub fn hold(&self, bytes: usize) -> Result<()> {
        self.archive.frames.allowance.hold("the table of files", bytes).in_file(&self.archive.path)
    }

    /// Appends `range` of `file` to `out`, as far as the file goes.
    pub fn read(&self, file: usize, range: Range<u64>, out: &mut Vec<u8>) -> Result<()> {
        let entry = &self.entries()[file];
        let in_content = |position: u64| entry.offset + position.min(entry.len);
        let walker = &mut Walker::new(&self.archive.frames);
        walker
            .append(in_content(range.start)..in_content(range.end), out)
            .in_file(&self.archive.path)
    }

    /// The length of the index of `file`, if it has one. This decodes no bases. If some are not
    /// printable, the length may shrink once the index has been made.
    pub fn fai_len(&self, file: usize) -> Result<Option<u64>> {
        let Fai { expected_len, place } = &self.fais[file];
        if let Some(place) = place.get() {
            return Ok(Some(place.len() as u64));
        }
        if let Some(&known) = expected_len.get() {
            return Ok(known);
        }
        let mut len = 0;
        let count = &mut |rows: &[u8]| {
            len += rows.len() as u64;
            Ok(())
        };
        let has_index = self.index(file, Evidence::Layout, count).in_file(&self.archive.path)?;
        Ok(*expected_len.get_or_init(|| has_index.then_some(len)))
    }

    /// Appends `range` of the index of `file` to `out`, as far as the index goes.
    pub fn read_fai(&self, file: usize, range: Range<u64>, out: &mut Vec<u8>) -> Result<()> {
        let place = self.make_fai(file).in_file(&self.archive.path)?;
        let within = |position: u64| place.start + place.len().min(position as usize);
        let fai_bytes = self.fai_bytes.read().unwrap_or_else(PoisonError::into_inner);
        out.extend_from_slice(&fai_bytes[within(range.start)..within(range.end)]);
        Ok(())
    }

    /// Makes the index of `file` unless that has been done, and returns its place.
    fn make_fai(&self, file: usize) -> Result<&Range<usize>> {
        let place = &self.fais[file].place;
        if let Some(place) = place.get() {
            return Ok(place);
        }
        let mut made = self.archive.frames.memory().store();
        if !self.index(file, Evidence::LayoutAndBases, &mut |rows| made.extend(rows))? {
            made.truncate(0);
        }
        let mut fai_bytes = self.fai_bytes.write().unwrap_or_else(PoisonError::into_inner);
        let start = fai_bytes.len();
        if place.get().is_none() {
            fai_bytes.extend(&made)?;
        }
        Ok(place.get_or_init(|| start..fai_bytes.len()))
    }

    /// Hands `sink` the rows of the index of `file`. Returns false if there is no index after all.
    fn index(
        &self,
        file: usize,
        evidence: Evidence,
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<bool> {
        let frames = &self.archive.frames;
        let whole = self.entries()[file].range();
        let mut left = whole.clone();
        let mut walker = Walker::new(frames);
        let mut builder = FaiBuilder::default();
        let mut bytes = Vec::new();
        while !left.is_empty() {
            let placed = walker.op_at(left.start)?;
            let mut part = placed.part_of(&left);
            let mut countable = None;
            if let Op::Lines(lane, lines) = placed.op
                && lines.numbering.is_none()
                && part == placed.content
                && !builder.is_in_header()
            {
                bytes.clear();
                let (number, _) = placed.text_place(lane);
                if evidence == Evidence::LayoutAndBases
                    && !self.plain_stores.vouch_for(frames, number, lane)?
                {
                    placed.append_letters(lane, &lines, 0..lines.len, &mut bytes)?;
                }
                countable = is_plain_sequence(&bytes).then_some(lines);
            }
            if let Some(lines) = countable {
                builder.lines(&lines);
            } else {
                if matches!(placed.op, Op::Verbatim(..)) {
                    // The steps start small, since one byte shows that most files are no FASTA.
                    let step = (left.start - whole.start).clamp(1, MAX_STEP);
                    part.end = part.end.min(part.start + step);
                }
                bytes.clear();
                placed.append_bytes(part.clone(), &mut bytes)?;
                builder.bytes(&bytes);
            }
            if builder.is_refused() {
                return Ok(false);
            }
            if left.start == whole.start {
                frames.prepare_layouts(frames.catalog.frames_of(&whole))?;
            }
            left.start = part.end;
            sink(&builder.rows)?;
            builder.rows.clear();
            frames.allowance.check_room("the names of a FASTA file", builder.footprint())?;
        }
        builder.finish().map_or(Ok(false), |rows| sink(&rows).map(|()| true))
    }
}
