//! Lists the frames and files of an archive, without decoding frames. Those of a segment come from
//! its directory, or else from a hop from block to block.
//!
//! Each frame continues the text of one earlier frame, mostly the one just before it. But several
//! segments may continue the same segment, as shards do, so the frames of a chain form a tree:
//!
//! ```text
//! 0 - 1 - 2 - 3
//!      \
//!       4 - 5
//! ```
//!
//! A frame's *lineage* is the frame itself and all that it descends from. That of frame 5 is 5, 4,
//! 1 and 0. Positions in the text count along the lineage, so the texts of frames 2 and 4 start at
//! the same position. A *branch* is a part of a lineage whose numbers are consecutive: that of
//! frame 5 has the branches 0 to 1 and 4 to 5.

use std::ffi::OsStr;
use std::io::{self, Read, Seek};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::allowance::Allowance;
use super::medium::Medium;
use crate::container::{
    BaseFileId, FrameLocation, FrameSizes, IndexPage, PageCache, Part, Reader, find_directories,
};
use crate::decode::visit_index;
use crate::files;
use crate::formats::tar::Irregularity;
use crate::support::error::{Error, Result, locate};
use crate::support::memory::Memory;
use crate::support::version::Version;
use crate::text::lane::{Lane, PerLane};

/// About how much memory a frame takes, here and in the caches, before any of it is decoded.
const FRAME_ENTRY_BYTES: usize = 896;
/// The same for a chain.
const CHAIN_BYTES: usize = 256;
/// Decoding this many bytes of literals takes about as long as decoding a token.
const PAYLOAD_PER_TOKEN: usize = 8;
/// What is read in search of directories may take one part in this many of the memory bound.
const PAGE_CACHE_SHARE: usize = 16;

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
    /// Only a member of a tar file can have one.
    pub(crate) irregularity: Option<Arc<Irregularity>>,
}

impl Entry {
    /// About how much memory an entry takes in a growing list, apart from its name.
    pub(crate) const BYTES: usize = size_of::<Self>() * 3 / 2 + 24;

    /// A file with the stored `name`.
    pub(crate) fn named(name: &[u8], offset: u64, len: u64) -> Self {
        let name = OsStr::from_bytes(name).into();
        Self { name, is_named: true, offset, len, irregularity: None }
    }

    /// Content without a name, which is named after its `archive`. `number` counts such files from
    /// 1, and is part of the name from the second on.
    pub(crate) fn unnamed(archive: &Path, number: usize, offset: u64, len: u64) -> Self {
        let mut name = PathBuf::from(archive.file_name().unwrap_or_default());
        if name.extension().is_some_and(|suffix| suffix == "sssz") {
            name.set_extension("");
        } else {
            name.as_mut_os_string().push(".out");
        }
        if number > 1 {
            name.as_mut_os_string().push(format!(".{number}"));
        }
        Self { is_named: false, ..Self::named(name.as_os_str().as_bytes(), offset, len) }
    }

    /// Whether this is a tar member that is stored without its holes. It then takes fewer than
    /// [`len`](Self::len) bytes of the archive's content, and only extracting it gives it back.
    pub fn is_sparse(&self) -> bool {
        matches!(self.irregularity.as_deref(), Some(Irregularity::Sparse { .. }))
    }

    /// The range that the file takes in the archive's content.
    pub(crate) fn range(&self) -> Range<u64> {
        match self.irregularity.as_deref() {
            Some(Irregularity::Sparse { stored_len, .. }) => self.offset..self.offset + stored_len,
            _ => self.offset..self.offset + self.len,
        }
    }

    /// The one of `files` that holds `position` of the content. The files must be in order and must
    /// not overlap.
    pub(crate) fn at(files: &[Self], position: u64) -> Option<&Self> {
        let file = files.get(files.partition_point(|file| file.range().end <= position));
        file.filter(|file| file.offset <= position)
    }
}

/// What is known of a frame before any of its streams is read.
pub struct FrameEntry {
    /// Its index in [`Catalog::frames`].
    number: usize,
    /// Where the frame's block lies in the archive.
    pub location: FrameLocation,
    pub version: Version,
    pub sizes: FrameSizes,
    /// Where the frame starts in the content of its segment.
    pub segment_offset: usize,
    /// Where the frame starts in the content of the whole archive.
    pub content_start: u64,
    /// The number of the frame's chain, which is an index into [`Catalog::base_files`].
    pub chain: usize,
    /// The frame whose text this one continues, unless it is the first of its lineage.
    pub previous: Option<usize>,
    /// The first frame of this frame's branch. From there up to this one, each frame continues the
    /// one just before it.
    branch_start: usize,
    /// The length of the text of the earlier frames of its lineage. The text of the base files is
    /// not counted, since its length is unknown until they are opened.
    pub text_before: PerLane<usize>,
    /// The number of the anchors of those frames. Format 1 does not state it, and has 0 here.
    pub anchors_before: PerLane<usize>,
    /// About what it costs to balance each lane of the frame's lineage. The unit is the time to
    /// decode one token.
    pub lineage_cost: PerLane<usize>,
}

/// The table of contents of an archive.
#[derive(Default)]
pub struct Catalog {
    /// The files, in the order of the content.
    pub entries: Vec<Entry>,
    /// The frames, in the order of the archive. A frame's index here is its *number*.
    pub frames: Vec<FrameEntry>,
    /// The length of the content. While the catalog is read, it covers the segments whose files are
    /// listed.
    pub content_len: u64,
    /// For each chain, the base files whose text it starts with.
    pub base_files: Vec<Vec<BaseFileId>>,
    /// Where the last segment with content ends in the archive, and the check with which it does.
    last_check: Option<(u64, u64)>,
}

impl Catalog {
    /// Reads the catalog of the archive in `medium`. Content without a name is named after `path`.
    pub fn read(
        medium: &Medium,
        path: &Path,
        allowance: &Allowance,
        memory: &Memory,
    ) -> Result<Self> {
        let len = medium.len()?;
        let mut pages = PageCache::new(medium.at(0), len, memory.limit() / PAGE_CACHE_SHARE);
        pages.load(0..len.min(1))?;
        files::sniff(&mut pages)?.0.refuse()?;
        let directories = find_directories(&mut pages)?;
        pages.rewind()?;
        let reader = Reader::new(pages, memory).with_directories(directories);
        match Self::list(reader, path, allowance, memory) {
            // The pages were read out of order, so an append may have left them at odds. Reading
            // from front to back sees one state of the archive, and tells of true damage.
            Err(Error::Damaged { .. } | Error::Truncated { .. }) => {
                Self::list(Reader::new(medium.at(0), memory), path, allowance, memory)
            }
            other => other,
        }
    }

    fn list(
        mut reader: Reader<impl Read + Seek>,
        path: &Path,
        allowance: &Allowance,
        memory: &Memory,
    ) -> Result<Self> {
        let mut catalog = Self::default();
        // For the current segment and each that it descends from, the last frame so far.
        let mut lineage: Vec<Option<usize>> = Vec::new();
        let mut has_index = false;
        let mut unnamed = 0;
        while let Some(part) = reader.skim_block()? {
            if matches!(&part, Part::End(end) if end.content_len > 0) {
                catalog.last_check = Some((reader.offset(), reader.last_check()));
            }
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
                    allowance
                        .hold("the table of frames", FRAME_ENTRY_BYTES + payload.heap_bytes())?;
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

    /// Adds a frame of the latest chain that continues the frame `previous`.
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
        let anchors_before = |lane| {
            before.map_or(0, |before| {
                before.anchors_before[lane] + before.sizes.lanes[lane].anchor_count
            })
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
            number,
            version,
            sizes,
            segment_offset,
            content_start: self.content_len + segment_offset as u64,
            chain: self.base_files.len() - 1,
            previous,
            branch_start: adjacent.map_or(number, |before| before.branch_start),
            text_before: PerLane::from_fn(text_before),
            anchors_before: PerLane::from_fn(anchors_before),
            lineage_cost: PerLane::from_fn(lineage_cost),
            location,
        });
    }

    /// Adds the files that the `index` block of a segment lists.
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
            self.entries.push(Entry::named(name, self.content_len, len));
            self.content_len += len;
            Ok(())
        })
    }

    /// Adds a segment of `len` bytes that has no index. Such segments in a row are one file, as
    /// they are for `decompress`. `count` is the number of unnamed files so far.
    fn add_unnamed(&mut self, archive: &Path, len: u64, count: &mut usize) {
        if let Some(last) = self.entries.last_mut().filter(|last| !last.is_named) {
            last.len += len;
        } else {
            *count += 1;
            self.entries.push(Entry::unnamed(archive, *count, self.content_len, len));
        }
        self.content_len += len;
    }

    /// Fails if the archive in `medium` has been overwritten since the catalog was read. A pass over
    /// all of it needs this, since another archive is as sound as the first. An append is no matter.
    pub fn check_is_of(&self, medium: &Medium) -> Result<()> {
        let Some((end, expected)) = self.last_check.filter(|_| !medium.is_remote()) else {
            return Ok(());
        };
        let mut found = Vec::new();
        let check_len = size_of_val(&expected) as u64;
        medium.at(end - check_len).take(check_len).read_to_end(&mut found)?;
        if found != expected.to_le_bytes() {
            return Err(io::Error::other("the archive was overwritten while it was open").into());
        }
        Ok(())
    }

    /// The numbers of the frames that hold a part of the range `content`.
    pub fn frames_of(&self, content: &Range<u64>) -> Range<usize> {
        if content.is_empty() {
            return 0..0;
        }
        let first = self.frames.partition_point(|frame| frame.content_start <= content.start) - 1;
        first..self.frames.partition_point(|frame| frame.content_start < content.end)
    }

    /// The numbers of the frames in the lineage of the frame `number`, from that frame backwards.
    pub fn lineage_of(&self, number: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(number), |&later| self.frames[later].previous)
    }

    /// Finds the frame whose text holds `position`, in the lineage of the frame `number`. Like
    /// [`FrameEntry::text_before`], `position` does not count the base files.
    pub fn frame_with_text(&self, number: usize, lane: Lane, position: usize) -> usize {
        self.last_frame_where(number, |at| self.frames[at].text_before[lane] <= position)
    }

    /// Finds the latest frame in the lineage of the frame `number` for which `holds` is true. It must
    /// be true for all earlier frames of the lineage too, and at least for the first.
    ///
    /// It takes one binary search for each branch, from the latest branch backwards.
    pub fn last_frame_where(&self, mut number: usize, holds: impl Fn(usize) -> bool) -> usize {
        loop {
            let first = self.frames[number].branch_start;
            match self.frames[first..=number].partition_point(|frame| holds(frame.number)) {
                0 => number = self.frames[first].previous.expect("it holds for the first frame"),
                count => return first + count - 1,
            }
        }
    }
}
