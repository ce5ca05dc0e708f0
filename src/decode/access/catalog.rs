//! The frames and files of an archive, found by hopping from block to block.
//!
//! The frames of a chain form a tree: each continues the text of one earlier frame, mostly the one
//! just before it. A frame's *lineage* is itself and all that it descends from.

use std::ffi::OsStr;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::allowance::Allowance;
use super::medium::Medium;
use crate::container::{BaseFileId, FrameLocation, FrameSizes, IndexPage, Part, Reader};
use crate::decode::visit_index;
use crate::files;
use crate::support::error::{Result, locate};
use crate::support::memory::Memory;
use crate::support::version::Version;
use crate::text::lane::{Lane, PerLane};

/// About what a frame and a chain take, here and in the caches, before any of them is decoded.
const FRAME_ENTRY_BYTES: usize = 768;
const CHAIN_BYTES: usize = 256;
/// Decoding this many bytes of literals takes about as long as decoding a token.
const PAYLOAD_PER_TOKEN: usize = 8;

/// A file in an archive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The stored name. It comes from the archive, so it may be unsafe to use or to print.
    /// Content without a name, as `compress` writes it, is named after the archive.
    pub name: PathBuf,
    /// Whether the name is a stored one.
    pub is_named: bool,
    /// Where the file starts in the archive's content.
    pub offset: u64,
    /// Its length in bytes.
    pub len: u64,
}

impl Entry {
    /// What an entry takes in a growing list, beside its name.
    pub(crate) const BYTES: usize = size_of::<Self>() * 3 / 2 + 24;

    pub(crate) fn range(&self) -> Range<u64> {
        self.offset..self.offset + self.len
    }

    /// The one of `files`, which rise and do not overlap, that holds `position` of the content.
    pub(crate) fn at(files: &[Self], position: u64) -> Option<&Self> {
        let file = files.get(files.partition_point(|file| file.range().end <= position));
        file.filter(|file| file.offset <= position)
    }
}

pub struct FrameEntry {
    pub location: FrameLocation,
    pub version: Version,
    pub sizes: FrameSizes,
    /// The content before the frame: of its segment, and of the whole archive.
    pub segment_offset: usize,
    pub content_start: u64,
    pub chain: usize,
    /// The frame whose text this one continues.
    pub previous: Option<usize>,
    /// From that frame up to this one, each continues the one just before it.
    branch_start: usize,
    /// The text of the earlier frames of its lineage. That of the chain's bases is not counted.
    pub text_before: PerLane<usize>,
    /// About what it costs to decode a lane of the whole lineage, in tokens.
    pub lineage_cost: PerLane<usize>,
}

#[derive(Default)]
pub struct Catalog {
    pub entries: Vec<Entry>,
    pub frames: Vec<FrameEntry>,
    pub content_len: u64,
    /// The bases of each chain.
    pub base_files: Vec<Vec<BaseFileId>>,
}

impl Catalog {
    /// Content without a name is named after `path`.
    pub fn read(
        medium: &Medium,
        path: &Path,
        allowance: &Allowance,
        memory: &Memory,
    ) -> Result<Self> {
        files::sniff(medium.at(0))?.0.refuse()?;
        let mut reader = Reader::new(medium.at(0), memory);
        let mut catalog = Self::default();
        // The last frame so far of each segment of the lineage.
        let mut lineage: Vec<Option<usize>> = Vec::new();
        let mut has_index = false;
        let mut unnamed = 0;
        while let Some(part) = reader.skim_block()? {
            match part {
                Part::Start(start) => {
                    lineage.truncate(start.ancestors);
                    if lineage.is_empty() {
                        let id_bytes = start.base_files.iter().map(|id| 64 + id.name.len());
                        let bytes = CHAIN_BYTES + id_bytes.sum::<usize>();
                        allowance.hold("the table of frames", bytes)?;
                        catalog.base_files.push(start.base_files);
                    }
                    lineage.push(lineage.last().copied().flatten());
                    has_index = false;
                }
                Part::Frame { version, sizes, offset, payload } => {
                    allowance.hold("the table of frames", FRAME_ENTRY_BYTES)?;
                    let latest = lineage.last_mut().expect("a segment opens with its start");
                    let previous = latest.replace(catalog.frames.len());
                    catalog.add_frame(payload, version, sizes, offset, previous);
                }
                Part::Index { payload, content_len } => {
                    let added = catalog.add_named(&payload, content_len, allowance, memory);
                    added.map_err(locate(reader.block_offset()))?;
                    has_index = true;
                }
                Part::End(_) if has_index => {}
                Part::End(end) => catalog.add_unnamed(path, end.content_len, &mut unnamed),
            }
        }
        Ok(catalog)
    }

    fn add_frame(
        &mut self,
        location: FrameLocation,
        version: Version,
        sizes: FrameSizes,
        segment_offset: usize,
        previous: Option<usize>,
    ) {
        let number = self.frames.len();
        let before = previous.map(|previous| &self.frames[previous]);
        let text_before = |lane| {
            before.map_or(0, |before| before.text_before[lane] + before.sizes.lanes[lane].text_len)
        };
        let payload = location.payload();
        let lineage_cost = |lane: Lane| {
            let own = sizes.lanes[lane];
            let literal_bytes = own.text_len.min((payload.end - payload.start) as usize);
            let earlier = before.map_or(0, |before| before.lineage_cost[lane]);
            earlier
                + 1
                + own.token_count
                + own.substitution_count
                + literal_bytes / PAYLOAD_PER_TOKEN
        };
        let adjacent = before.filter(|_| previous == number.checked_sub(1));
        self.frames.push(FrameEntry {
            version,
            sizes,
            segment_offset,
            content_start: self.content_len + segment_offset as u64,
            chain: self.base_files.len() - 1,
            previous,
            branch_start: adjacent.map_or(number, |before| before.branch_start),
            text_before: PerLane::from_fn(text_before),
            lineage_cost: PerLane::from_fn(lineage_cost),
            location,
        });
    }

    fn add_named(
        &mut self,
        index: &[u8],
        content_len: u64,
        allowance: &Allowance,
        memory: &Memory,
    ) -> Result<()> {
        IndexPage::each(index, |page| allowance.work.spend(page.names.len + page.lens.len))?;
        visit_index(index, content_len, memory, &mut |name, len| {
            allowance.work.spend(Entry::BYTES)?;
            allowance.hold("the table of files", Entry::BYTES + name.len())?;
            let name = OsStr::from_bytes(name).into();
            self.entries.push(Entry { name, is_named: true, offset: self.content_len, len });
            self.content_len += len;
            Ok(())
        })
    }

    /// Unnamed segments in a row are one file, as they are for `decompress`.
    /// `count` counts such files.
    fn add_unnamed(&mut self, archive: &Path, len: u64, count: &mut usize) {
        if let Some(last) = self.entries.last_mut().filter(|last| !last.is_named) {
            last.len += len;
        } else {
            let mut name = PathBuf::from(archive.file_name().unwrap_or_default());
            if name.extension().is_some_and(|suffix| suffix == "sssz") {
                name.set_extension("");
            } else {
                name.as_mut_os_string().push(".out");
            }
            *count += 1;
            if *count > 1 {
                name.as_mut_os_string().push(format!(".{count}"));
            }
            self.entries.push(Entry { name, is_named: false, offset: self.content_len, len });
        }
        self.content_len += len;
    }

    /// The frames that hold a part of `content`.
    pub fn frames_of(&self, content: &Range<u64>) -> Range<usize> {
        if content.is_empty() {
            return 0..0;
        }
        let first = self.frames.partition_point(|frame| frame.content_start <= content.start) - 1;
        first..self.frames.partition_point(|frame| frame.content_start < content.end)
    }

    /// The lineage of the frame `number`, from that frame back.
    pub fn lineage_of(&self, number: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(number), |&later| self.frames[later].previous)
    }

    /// The frame of the lineage of `number` whose text holds `position`, counted as `text_before` is.
    pub fn frame_with_text(&self, mut number: usize, lane: Lane, position: usize) -> usize {
        loop {
            let first = self.frames[number].branch_start;
            let branch = &self.frames[first..=number];
            match branch.partition_point(|frame| frame.text_before[lane] <= position) {
                0 => number = branch[0].previous.expect("a lineage's text starts at 0"),
                begun => return first + begun - 1,
            }
        }
    }
}
