//! Finds a name by the frames' summaries, which leaves the headers of most frames undecoded.
//!
//! A directory holds most summaries. Without one, a summary is read without the rest of its frame,
//! and so without its check. Damage can only hide a record, and a name that stays unfound is sought
//! again in the checked headers.

use std::io::{self, Read};
use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use memchr::memmem;

use super::scan::{Depth, scan};
use crate::container::{Frame, NAME_RANGE_STREAM, SUMMARY_STREAM};
use crate::decode::access::{Frames, Walker, read_text};
use crate::formats::names::{self, MAX_SUMMARY_LEN};
use crate::formats::records::Record;
use crate::formats::{NameLine, Op, may_name_records};
use crate::support::blob::Codec;
use crate::support::error::Result;
use crate::support::varbyte::{self, Cursor};
use crate::text::lane::Lane;

/// The number, the codec and two lengths.
const MAX_STREAM_HEAD: u64 = 2 + 2 * varbyte::MAX_LEN as u64;
/// A frame with more content that no split understood is taken to hide records in it.
const MAX_UNSPLIT: usize = 256 << 10;

/// What a frame tells of its names, as far as that has been read.
#[derive(Default)]
pub struct FrameNames {
    /// Whether the frame's headers have all of its names, so that none lies in unsplit content.
    is_complete: OnceLock<bool>,
    /// Its summary, if it has one.
    summary: OnceLock<Option<Box<[u8]>>>,
}

impl FrameNames {
    /// Whether the frame `number` may hold `name`, or `None` if only a scan can tell.
    pub fn may_hold(&self, frames: &Frames, number: usize, name: &[u8]) -> Result<Option<bool>> {
        let is_complete = match self.is_complete.get() {
            Some(&is_complete) => is_complete,
            None => {
                let is_complete = has_all_names_in_headers(frames, number)?;
                *self.is_complete.get_or_init(|| is_complete)
            }
        };
        if !is_complete {
            return Ok(None);
        }
        let range = copied_stream(frames, number, NAME_RANGE_STREAM);
        if range.is_some_and(|range| !names::may_span(range, name)) {
            return Ok(Some(false));
        }
        if let Some(summary) = copied_stream(frames, number, SUMMARY_STREAM) {
            return Ok(Some(names::may_hold(summary, name)));
        }
        if self.summary.get().is_none() {
            let summary = read_summary(frames, number).ok().flatten();
            frames.allowance.hold("the table of frames", summary.as_ref().map_or(0, Vec::len))?;
            self.summary.get_or_init(|| summary.map(Vec::into_boxed_slice));
        }
        let summary = self.summary.get().and_then(Option::as_deref);
        Ok(summary.map(|summary| names::may_hold(summary, name)))
    }
}

fn has_all_names_in_headers(frames: &Frames, number: usize) -> Result<bool> {
    let sizes = &frames.catalog.frames[number].sizes;
    let unsplit_len = sizes.lanes[Lane::Bytes].text_len;
    // A frame of format 1 has no checksum, and no summary either.
    if sizes.checksum.is_none() || unsplit_len > MAX_UNSPLIT {
        return Ok(false);
    }
    let mut unsplit = vec![0; unsplit_len];
    read_text(frames, number, Lane::Bytes, 0, &mut unsplit)?;
    Ok(!may_name_records(&unsplit))
}

/// The bytes of the optional `stream` of the frame `number`, if a directory repeats it.
fn copied_stream(frames: &Frames, number: usize, stream: u8) -> Option<&[u8]> {
    let entry = &frames.catalog.frames[number];
    let copies = entry.location.copied_streams()?;
    stored_stream(&Frame::of_parts(entry.version, entry.sizes, &[copies]).ok()?, stream)
}

fn stored_stream<'a>(frame: &Frame<'a>, stream: u8) -> Option<&'a [u8]> {
    let blob = frame.optional_blob(stream)?;
    (blob.codec == Codec::Stored && blob.payload.len() <= MAX_SUMMARY_LEN).then_some(blob.payload)
}

/// Reads the summary from the frame `number` itself.
fn read_summary(frames: &Frames, number: usize) -> Result<Option<Vec<u8>>> {
    if frames.catalog.frames[number].location.copied_streams().is_none() {
        return peek(frames, number);
    }
    let copy = |frame: &Frame| Ok(stored_stream(frame, SUMMARY_STREAM).map(<[u8]>::to_vec));
    frames.with_streams(number, |stream| stream == SUMMARY_STREAM, copy)
}

/// Hops over the streams of a frame to its summary.
fn peek(frames: &Frames, number: usize) -> Result<Option<Vec<u8>>> {
    let read = |at: u64, len: u64| {
        let mut bytes = Vec::with_capacity(len as usize);
        frames.medium.at(at).take(len).read_to_end(&mut bytes)?;
        io::Result::Ok(bytes)
    };
    let entry = &frames.catalog.frames[number];
    let mut streams = entry.location.payload();
    streams.start += entry.sizes.encode().len() as u64;
    while !streams.is_empty() {
        let head = read(streams.start, MAX_STREAM_HEAD)?;
        let mut cursor = Cursor(&head);
        let stream = cursor.byte()?;
        let codec = cursor.byte()?;
        cursor.number()?;
        let len = cursor.size((streams.end - streams.start) as usize)?;
        streams.start += (head.len() - cursor.0.len()) as u64;
        if stream == SUMMARY_STREAM && codec == Codec::Stored as u8 && len <= MAX_SUMMARY_LEN {
            return Ok(Some(read(streams.start, len as u64)?));
        }
        streams.start += len as u64;
    }
    Ok(None)
}

/// The stretches of content in which the headers of the frames `numbers` may show a record that goes
/// by `name`. They rise, and each starts with an operation.
pub fn places_of(frames: &Frames, numbers: &[usize], name: &[u8]) -> Result<Vec<Range<u64>>> {
    frames.prepare_layouts(numbers.iter().copied())?;
    let mut places: Vec<Range<u64>> = Vec::new();
    for &number in numbers {
        let layout = frames.layout(number)?;
        let sections = &layout.index.sections;
        let frame_start = frames.catalog.frames[number].content_start;
        for at in occurrences(layout.view().headers(), name) {
            let holder = sections.partition_point(|section| section.start.headers_len() <= at) - 1;
            // The line that opens a record may lie in the section before that of its accession.
            let start = frame_start + sections[holder.saturating_sub(1)].content().start as u64;
            let end = frame_start + sections[holder].content().end as u64;
            match places.last_mut().filter(|last| last.end >= start) {
                Some(last) => last.end = end,
                None => places.push(start..end),
            }
        }
    }
    Ok(places)
}

/// Where in `headers` a word starts that may be `name`, or the accession of which it is a version.
fn occurrences<'a>(headers: &'a [u8], name: &'a [u8]) -> impl Iterator<Item = usize> {
    let stem = names::stem(name);
    memmem::find_iter(headers, stem).filter(move |&at| {
        let (before, rest) = headers.split_at(at);
        match before.last() {
            Some(b'>') => matches!(rest.strip_prefix(name), Some([..=b' ', ..])),
            Some(..=b' ') => !rest.is_empty(),
            _ => false,
        }
    })
}

/// What `places` in the content tell of the records that go by `name`, in the files that
/// `is_wanted`. `None` if there may be several, or if the answer needs more of their file.
pub fn search(
    frames: &Frames,
    places: &[Range<u64>],
    name: &[u8],
    is_wanted: &dyn Fn(u64) -> bool,
) -> Result<Option<Option<Record>>> {
    let walker = &mut Walker::new(frames);
    let work = &frames.allowance.work.anew();
    let mut found = None;
    for mut content in places.iter().cloned() {
        while let Some(start) = next_opening(walker, &mut content, name)? {
            if !is_wanted(start) {
                continue;
            }
            let entries = &frames.catalog.entries;
            let entry = entries.partition_point(|entry| entry.range().end <= start);
            let mut is_in_doubt = false;
            let rest_of_file = start..entries[entry].range().end;
            scan(
                walker,
                entry,
                rest_of_file,
                Depth::Quick,
                work,
                &mut |record, has_doubtful_end| {
                    is_in_doubt = record.goes_by(name)
                        && (found.replace(record).is_some() || has_doubtful_end);
                    Ok(ControlFlow::Break(()))
                },
            )?;
            if is_in_doubt {
                return Ok(None);
            }
        }
    }
    Ok(Some(found))
}

/// Moves on in `content` to the next record that may go by `name`, and returns where it starts.
fn next_opening(walker: &mut Walker, content: &mut Range<u64>, name: &[u8]) -> Result<Option<u64>> {
    let mut opening = None;
    while !content.is_empty() {
        let placed = walker.op_at(content.start)?;
        content.start = placed.content.end;
        let Op::Header { line, .. } = placed.op else { continue };
        let Some(line) = NameLine::of(line) else { continue };
        if line.opens_record() {
            opening = Some(placed.content.start);
        }
        let is_stem = line.name.version.is_some() && line.name.word == names::stem(name);
        if opening.is_some() && (line.name.candidates().any(|word| word == name) || is_stem) {
            return Ok(opening);
        }
    }
    Ok(None)
}
