//! Cuts records into slices, and finds out from the layout where each slice's letters lie.
//!
//! Lines of sequence are a range of a store's text, but for their alignment gaps. All else is
//! decoded here, on the caller's thread, since decoding needs the workers itself.

use std::ops::Range;
use std::sync::Arc;

use super::slice::{Letters, MarkedText, Slice};
use super::stores::Stores;
use crate::archive::read::records::{Record, append_bases};
use crate::decode::access::{Walker, WorkMeter};
use crate::formats::{Gap, Lines, Op};
use crate::support::error::Result;
use crate::support::varbyte::Cursor;

/// Each slice counts as this many letters more, so that a job of short records stays small too.
const SLICE_OVERHEAD: usize = 256;
/// Lines with fewer letters than this for each byte of their gap marks are decoded, since most of
/// their letters lie near a gap.
const MIN_LETTERS_PER_GAP_MARK: usize = 32;

pub struct Slicer<'a, 'records> {
    records: &'records mut dyn Iterator<Item = Record>,
    /// The record that is being cut, and where its next slice starts.
    current: Option<(Arc<Record>, u64)>,
    /// The letters that one job takes, and the most that one slice has.
    job_len: usize,
    walker: Walker<'a>,
    stores: Stores<'a>,
}

impl<'a, 'records> Slicer<'a, 'records> {
    /// `records` are those of the files that `stores` were made for.
    pub fn new(
        stores: Stores<'a>,
        records: &'records mut dyn Iterator<Item = Record>,
        job_len: usize,
    ) -> Self {
        Self { records, current: None, job_len, walker: Walker::new(stores.frames), stores }
    }

    /// The slices for the next job, unless all records have been cut.
    pub fn next_job(&mut self, work: &WorkMeter) -> Result<Option<Vec<Slice<'a>>>> {
        let mut slices = Vec::new();
        let mut len = 0;
        while len < self.job_len {
            let next_record = || self.records.next().map(|record| (Arc::new(record), 0));
            let Some((record, start)) = self.current.take().or_else(next_record) else { break };
            let end = record.len.min(start + self.job_len as u64);
            if end < record.len {
                self.current = Some((record.clone(), end));
            }
            let slice = self.slice(record, start..end, work)?;
            len += slice.len() + SLICE_OVERHEAD;
            slices.push(slice);
        }
        Ok(Some(slices).filter(|slices| !slices.is_empty()))
    }

    fn slice(
        &mut self,
        record: Arc<Record>,
        starts: Range<u64>,
        work: &WorkMeter,
    ) -> Result<Slice<'a>> {
        let scanner = self.stores.scanner;
        let first = starts.start.saturating_sub(scanner.context_before as u64);
        let end = record.len.min(starts.end + scanner.longest_hit as u64);
        let mut slice = Slice { record: record.clone(), starts, first, parts: Vec::new() };
        let begun = record.bookmarks.partition_point(|bookmark| bookmark.bases <= first);
        let bookmarks = &record.bookmarks[begun.saturating_sub(1)..];
        for (number, from) in bookmarks.iter().enumerate().take_while(|(_, from)| from.bases < end)
        {
            let next = bookmarks.get(number + 1);
            let content = from.position..next.map_or(record.content.end, |next| next.position);
            let wanted = first.max(from.bases)..next.map_or(end, |next| next.bases.min(end));
            let reached = self.add_lines(&mut slice, content, from.bases, &wanted)?;
            let rest = reached.max(wanted.start)..wanted.end;
            if !rest.is_empty() {
                work.spend((rest.end - rest.start) as usize)?;
                let mut letters = Vec::new();
                append_bases(&mut self.walker, &record, rest, &mut letters)?;
                slice.push(Letters::Decoded(letters));
            }
        }
        Ok(slice)
    }

    /// Adds the `wanted` letters of the record for as long as `content` is lines of sequence, and
    /// returns up to which letter that was. `content` starts with the record's letter `at`.
    fn add_lines(
        &mut self,
        slice: &mut Slice<'a>,
        mut content: Range<u64>,
        mut at: u64,
        wanted: &Range<u64>,
    ) -> Result<u64> {
        while at < wanted.end && !content.is_empty() {
            let placed = self.walker.op_at(content.start)?;
            let (Op::Lines(lane, lines) | Op::Uneven(lane, lines, _)) = placed.op else { break };
            if placed.content.start != content.start || !slice.record.counts_as_layout_does(&lines)
            {
                break;
            }
            let within = |letter: u64| letter.saturating_sub(at).min(lines.len as u64) as usize;
            let letters = within(wanted.start)..within(wanted.end);
            at += lines.len as u64;
            content.start = placed.content.end;
            if letters.is_empty() {
                continue;
            }
            if lines.gap_marks.len() * MIN_LETTERS_PER_GAP_MARK > lines.len {
                let mut decoded = Vec::new();
                placed.append_letters(lane, &lines, letters, &mut decoded)?;
                slice.push(Letters::Decoded(decoded));
            } else {
                let (number, in_frame) = placed.text_place(lane);
                let (stored, frame_start) = self.stores.of_frame(number, lane)?;
                add_around_gaps(slice, &lines, letters, &stored, frame_start + in_frame)?;
            }
        }
        Ok(at)
    }
}

/// Adds the `wanted` letters of `lines`, whose text starts at `text_start` in `stored`.
fn add_around_gaps<'a>(
    slice: &mut Slice<'a>,
    lines: &Lines,
    wanted: Range<usize>,
    stored: &Arc<MarkedText<'a>>,
    mut text_start: usize,
) -> Result<()> {
    let mut marks = Cursor(lines.gap_marks);
    let mut at = 0;
    while at < wanted.end {
        let gap = if marks.is_empty() { None } else { Some(Gap::read(&mut marks)?) };
        let gap_start = gap.as_ref().map_or(lines.len, |gap| at + gap.bases);
        // The wanted part of `start..end`, counted from `start`.
        let part_of = |start: usize, end: usize| {
            wanted.start.clamp(start, end) - start..wanted.end.clamp(start, end) - start
        };
        let part = part_of(at, gap_start);
        slice.push(Letters::Stored(stored.clone(), text_start + part.start..text_start + part.end));
        let Some(gap) = gap else { break };
        text_start += gap.bases;
        at = gap_start + gap.len;
        slice.push(Letters::Decoded(vec![gap.byte; part_of(gap_start, at).len()]));
    }
    Ok(())
}
