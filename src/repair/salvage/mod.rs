//! Gives back what does not depend on the lost bytes of an archive, or on a missing base file.
//!
//! The archive is decoded twice, each time up to the last file that is wanted. The first pass finds
//! what is lost, since a record may turn out to be so only at its end. The second hands out the rest.

mod chain;
mod content;
mod files;
mod losses;
mod map;
mod prefix;

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;

use super::mend::Mending;
use crate::decode::OpenBaseFiles;
use crate::decode::access::Entry;
use crate::support::error::Result;
use crate::support::runtime::Runtime;
use content::{Outcome, Salvager};
use files::FileList;
use losses::{LossWatch, LostRange};
use map::ArchiveMap;

/// Takes the number of a file, and its next bytes.
type Take<'a> = &'a mut dyn FnMut(usize, &[u8]) -> Result<()>;

/// What is left of a damaged archive.
pub struct Remains<'a> {
    bytes: &'a [u8],
    open_base_files: OpenBaseFiles,
    runtime: &'a Runtime,
    map: ArchiveMap,
    pub files: FileList,
}

/// What can be had of some files of [`Remains`].
pub struct Recovery<'a> {
    pub remains: &'a Remains<'a>,
    /// What is left out of the content, in order. No range spans two files.
    lost: Vec<LostRange>,
    /// Says of each base file and each first shard that it is not there.
    pub missing: Vec<String>,
}

/// What a pass over the content has found out.
#[derive(Default)]
struct Findings {
    /// The segments whose content has turned out to contradict their checksums.
    refuted: HashSet<usize>,
    missing: Vec<String>,
}

impl<'a> Remains<'a> {
    /// Finds the files, and decodes no content yet. One without a name is named after `path`.
    pub fn find(
        mending: &'a Mending,
        path: &Path,
        open_base_files: OpenBaseFiles,
        runtime: &'a Runtime,
    ) -> Result<Self> {
        let bytes = &mending.bytes[..];
        let map = ArchiveMap::of(bytes, mending.contradicts_parity());
        let files = FileList::of(bytes, &map, path, &runtime.memory)?;
        Ok(Self { bytes, open_base_files, runtime, map, files })
    }

    /// Whether segments may be lost of which nothing is known.
    pub fn lacks_segments(&self) -> bool {
        self.map.has_lost_end
            || self.map.segments.iter().any(|segment| segment.follows_lost_segments)
    }

    /// Finds out what is lost of the `wanted` files.
    pub fn recover(&self, wanted: &[&Entry]) -> Result<Recovery<'_>> {
        let end = end_of(wanted);
        let (mut lost, findings) = self.find_losses(end, &HashSet::new())?;
        if !findings.refuted.is_empty() {
            (lost, _) = self.find_losses(end, &findings.refuted)?;
        }
        Ok(Recovery { remains: self, lost, missing: findings.missing })
    }

    /// What is lost of the files up to `end` of the content, with all of the `refuted` segments.
    fn find_losses(
        &self,
        end: u64,
        refuted: &HashSet<usize>,
    ) -> Result<(Vec<LostRange>, Findings)> {
        let FileList { entries, has_sequence, .. } = &self.files;
        let mut files = entries.iter().zip(has_sequence).filter(|(file, _)| file.len > 0);
        let mut open = None;
        let mut lost = Vec::new();
        let findings = self.pass(end, refuted, &mut |mut offset, mut outcome| {
            while outcome.len() > 0 {
                let next = || files.next().map(|(file, &likely)| (file, LossWatch::new(likely)));
                let Some((file, mut watch)) = open.take().or_else(next) else { break };
                let share = outcome.split_off(file.range().end - offset);
                watch.see(share);
                offset += share.len();
                if offset < file.range().end {
                    open = Some((file, watch));
                    continue;
                }
                let in_file = watch.finish(self.files.doubts(file).is_cut);
                lost.extend(in_file.into_iter().map(|LostRange { range, record }| LostRange {
                    range: file.offset + range.start..file.offset + range.end,
                    record,
                }));
            }
            Ok(())
        })?;
        Ok((lost, findings))
    }

    /// Shows `take` all content of the segments that begin before `end`, each part with its offset.
    fn pass(
        &self,
        end: u64,
        refuted: &HashSet<usize>,
        take: &mut dyn FnMut(u64, Outcome) -> Result<()>,
    ) -> Result<Findings> {
        let mut salvager = Salvager::new(self.bytes, self.open_base_files, self.runtime);
        let mut findings = Findings::default();
        let segments = self.map.segments.iter().zip(&self.files.extents).enumerate();
        for (number, (segment, extent)) in
            segments.take_while(|(_, (_, extent))| extent.start < end)
        {
            let mut offset = extent.start;
            let agrees = salvager.segment(segment, &mut |mut outcome| {
                if refuted.contains(&number) {
                    return Ok(());
                }
                let within = outcome.split_off(extent.end - offset);
                take(offset, within)?;
                offset += within.len();
                Ok(())
            })?;
            take(offset, Outcome::Lost(extent.end - offset))?;
            findings.refuted.extend((!agrees).then_some(number));
        }
        Ok(Findings { missing: salvager.missing, ..findings })
    }
}

impl Recovery<'_> {
    /// The lost ranges of the content that touch `range`.
    pub fn lost_in(&self, range: Range<u64>) -> &[LostRange] {
        let ahead = &self.lost[self.lost.partition_point(|lost| lost.range.end <= range.start)..];
        &ahead[..ahead.partition_point(|lost| !range.is_empty() && lost.range.start < range.end)]
    }

    /// The parts of `range` that are not lost.
    fn kept_in(&self, range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let lost = self.lost_in(range.clone());
        let starts = [range.start].into_iter().chain(lost.iter().map(|lost| lost.range.end));
        let ends = lost.iter().map(|lost| lost.range.start).chain([range.end]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|kept| !kept.is_empty())
    }

    pub fn kept_len(&self, file: &Entry) -> u64 {
        self.kept_in(file.range()).map(|kept| kept.end - kept.start).sum()
    }

    pub fn is_whole(&self, file: &Entry) -> bool {
        let doubts = self.remains.files.doubts(file);
        self.lost_in(file.range()).is_empty() && !doubts.is_cut && !doubts.may_lack_parts
    }

    /// Shows `take` what is kept of each of `files`, in their order and with their numbers.
    pub fn deliver(&self, files: &[&Entry], take: Take) -> Result<()> {
        let runtime = self.remains.runtime;
        runtime.check_output(
            files.iter().fold(0, |len, file| self.kept_len(file).saturating_add(len)),
        )?;
        if files.is_sorted_by(|one, next| one.range().end <= next.offset) {
            return self.deliver_in_order(files, take);
        }
        // The content comes in one order only, so the files are gathered in that.
        let mut ordered = files.to_vec();
        ordered.retain(|file| file.len > 0);
        ordered.sort_by_key(|file| file.offset);
        ordered.dedup_by_key(|file| file.offset);
        let mut gathered = runtime.memory.store();
        let mut places = vec![0..0; ordered.len()];
        self.deliver_in_order(&ordered, &mut |number, bytes| {
            let start = gathered.len() - places[number].len();
            gathered.extend(bytes)?;
            places[number] = start..gathered.len();
            Ok(())
        })?;
        for (number, file) in files.iter().enumerate().filter(|(_, file)| file.len > 0) {
            let rank = ordered.partition_point(|other| other.offset < file.offset);
            take(number, &gathered[places[rank].clone()])?;
        }
        Ok(())
    }

    fn deliver_in_order(&self, files: &[&Entry], take: Take) -> Result<()> {
        let kept_of = |(number, file): (usize, &&Entry)| {
            self.kept_in(file.range()).map(move |kept| (number, kept))
        };
        let mut wanted = files.iter().enumerate().flat_map(kept_of).peekable();
        let mut see = |start: u64, outcome: Outcome| {
            let Outcome::Good(bytes) = outcome else { return Ok(()) };
            let end = start + bytes.len() as u64;
            let within = |offset: u64| (offset.clamp(start, end) - start) as usize;
            while let Some((number, kept)) = wanted.peek().filter(|(_, kept)| kept.start < end) {
                take(*number, &bytes[within(kept.start)..within(kept.end)])?;
                if kept.end > end {
                    break;
                }
                wanted.next();
            }
            Ok(())
        };
        self.remains.pass(end_of(files), &HashSet::new(), &mut see).map(drop)
    }
}

/// Where the last of `files` ends in the content.
fn end_of(files: &[&Entry]) -> u64 {
    files.iter().map(|file| file.range().end).max().unwrap_or(0)
}
