//! Gives back what does not depend on the lost bytes of an archive.
//!
//! The archive is decoded twice. The first pass finds what is lost, since a record may turn out to
//! be so only at its end. The second hands out the rest.

mod chain;
mod content;
mod losses;
mod map;
mod prefix;

use std::ops::Range;

use crate::container::{FramePosition, TornFrame};
use crate::decode::{OpenBaseFiles, decode_index};
use crate::support::error::{Error, Result};
use crate::support::runtime::Runtime;
use crate::support::version::Version;
use crate::text::lane::Lane;
use content::{Outcome, Salvager};
use losses::LossWatch;
pub use losses::LostRange;
use map::{ArchiveMap, MappedSegment};

/// A file of a damaged archive. A segment without a readable index counts as one file.
pub struct FileRemains {
    pub name: Option<Vec<u8>>,
    /// Whether the segment may have had an index.
    pub may_lack_names: bool,
    /// What is left out, in order.
    pub lost: Vec<LostRange>,
    /// Whether more of unknown length is lost behind `len`.
    pub is_cut: bool,
    pub len: u64,
}

impl FileRemains {
    pub fn kept_len(&self) -> u64 {
        self.len - self.lost.iter().map(|lost| lost.range.end - lost.range.start).sum::<u64>()
    }

    pub fn is_whole(&self) -> bool {
        self.lost.is_empty() && !self.is_cut
    }
}

/// What can be had from a damaged archive.
pub struct Remains<'a> {
    bytes: &'a [u8],
    open_base_files: OpenBaseFiles,
    runtime: &'a Runtime,
    map: ArchiveMap,
    pub files: Vec<FileRemains>,
    /// The files of each segment.
    files_of: Vec<Range<usize>>,
}

impl<'a> Remains<'a> {
    pub fn find(
        bytes: &'a [u8],
        open_base_files: OpenBaseFiles,
        runtime: &'a Runtime,
    ) -> Result<Self> {
        let map = ArchiveMap::of(bytes);
        let mut salvager = Salvager::new(bytes, open_base_files, runtime);
        let mut files = Vec::new();
        let mut files_of = Vec::new();
        for segment in &map.segments {
            let first = files.len();
            files.extend(remains_of_segment(bytes, segment, &mut salvager, runtime)?);
            files_of.push(first..files.len());
        }
        Ok(Self { bytes, open_base_files, runtime, map, files, files_of })
    }

    /// Whether segments may be lost of which nothing is known.
    pub fn lacks_segments(&self) -> bool {
        self.map.has_lost_end
            || self.map.segments.iter().any(|segment| segment.follows_lost_segments)
    }

    /// Shows `take` all bytes that are not left out, in order, each with the number of its file.
    pub fn deliver(&self, take: &mut dyn FnMut(usize, &[u8]) -> Result<()>) -> Result<()> {
        let mut salvager = Salvager::new(self.bytes, self.open_base_files, self.runtime);
        for (segment, numbers) in self.map.segments.iter().zip(&self.files_of) {
            let files = &self.files[numbers.clone()];
            let mut dealer = Dealer::new(files);
            salvager.segment(segment, &mut |outcome| {
                dealer.deal(outcome, |file, offset, outcome| {
                    let Outcome::Good(bytes) = outcome else { return Ok(()) };
                    for_each_kept(bytes, offset, &files[file].lost, |kept| {
                        take(numbers.start + file, kept)
                    })
                })
            })?;
        }
        Ok(())
    }
}

fn remains_of_segment(
    bytes: &[u8],
    segment: &MappedSegment,
    salvager: &mut Salvager,
    runtime: &Runtime,
) -> Result<Vec<FileRemains>> {
    let (reach, has_sequence) = measure(bytes, segment);
    let mut files = list_files(bytes, segment, reach, runtime)?;
    let mut dealer = Dealer::new(&files);
    let mut watch = LossWatch::new(has_sequence);
    let mut losses = Vec::new();
    let mut see = |outcome: Outcome| {
        dealer.deal(outcome, |file, _, outcome| {
            while losses.len() < file {
                losses.push(
                    std::mem::replace(&mut watch, LossWatch::new(has_sequence)).finish(false),
                );
            }
            watch.see(outcome);
            Ok(())
        })
    };
    let agrees = salvager.segment(segment, &mut see)?;
    see(Outcome::Lost(u64::MAX))?;
    losses.push(watch.finish(files.last().is_some_and(|file| file.is_cut)));
    for (file, lost) in files.iter_mut().zip(losses) {
        file.lost =
            if agrees { lost } else { vec![LostRange { range: 0..file.len, record: None }] };
    }
    Ok(files)
}

/// How far the usable frames of `segment` reach into its content, and whether they hold sequences.
fn measure(bytes: &[u8], segment: &MappedSegment) -> (u64, bool) {
    let mut reach = 0;
    let mut has_sequence = false;
    for mapped in &segment.frames {
        let Ok(TornFrame { frame, .. }) = mapped.parse(bytes, segment.version) else {
            continue;
        };
        let position = FramePosition::of(&frame).ok().flatten();
        reach = position.map_or(reach, |position| position.content_len) + frame.sizes.content_len;
        let has_text = |lane| frame.sizes.lanes[lane].text_len > 0;
        has_sequence |= segment.version == Version::Two
            && [Lane::Bases, Lane::Residues].into_iter().any(has_text);
    }
    (reach as u64, has_sequence)
}

/// The files of `segment`, as yet without losses.
fn list_files(
    bytes: &[u8],
    segment: &MappedSegment,
    reach: u64,
    runtime: &Runtime,
) -> Result<Vec<FileRemains>> {
    let len = segment.end.map_or(reach, |(end, _)| end.content_len);
    let whole = |name, len| FileRemains {
        name,
        may_lack_names: false,
        lost: Vec::new(),
        is_cut: false,
        len,
    };
    let index =
        segment.index.clone().map(|index| decode_index(&bytes[index], len, &runtime.memory));
    match index {
        Some(Ok(entries)) => {
            Ok(entries.into_iter().map(|entry| whole(Some(entry.name), entry.len)).collect())
        }
        Some(Err(Error::Damaged { .. })) | None => {
            let is_cut = segment.end.is_none() && !segment.has_last_frame;
            let may_lack_names =
                segment.end.is_none() || segment.has_last_gap || segment.index.is_some();
            Ok(vec![FileRemains { may_lack_names, is_cut, ..whole(None, len) }])
        }
        Some(Err(error)) => Err(error),
    }
}

/// Deals the content of a segment to its files.
struct Dealer<'a> {
    files: &'a [FileRemains],
    file: usize,
    offset: u64,
}

impl<'a> Dealer<'a> {
    fn new(files: &'a [FileRemains]) -> Self {
        Self { files, file: 0, offset: 0 }
    }

    /// Shows `take` each file's share of `outcome`, with the file's number and the offset in it.
    /// What lies beyond the last file is dropped.
    fn deal(
        &mut self,
        mut outcome: Outcome,
        mut take: impl FnMut(usize, u64, Outcome) -> Result<()>,
    ) -> Result<()> {
        while let Some(file) = self.files.get(self.file).filter(|_| outcome.len() > 0) {
            let share = outcome.split_off(file.len - self.offset);
            if share.len() > 0 {
                take(self.file, self.offset, share)?;
            }
            self.offset += share.len();
            if self.offset == file.len {
                self.file += 1;
                self.offset = 0;
            }
        }
        Ok(())
    }
}

/// Shows `take` the parts of `bytes`, which lie at `offset`, that are outside `lost`.
fn for_each_kept(
    bytes: &[u8],
    offset: u64,
    lost: &[LostRange],
    mut take: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let place = |at: u64| at.saturating_sub(offset).min(bytes.len() as u64) as usize;
    let ahead = &lost[lost.partition_point(|lost| lost.range.end <= offset)..];
    let mut start = 0;
    for lost in ahead.iter().take_while(|lost| place(lost.range.start) < bytes.len()) {
        take(&bytes[start..place(lost.range.start)])?;
        start = place(lost.range.end);
    }
    take(&bytes[start..])
}
