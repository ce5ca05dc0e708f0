//! Finds a name by the frames' summaries, which leaves the headers of most frames undecoded.
//!
//! A summary is read without the rest of its frame, and so without its check. Damage can only hide
//! a record, and a name that stays unfound is sought again in the checked headers.

use std::io::{self, Read};
use std::ops::{ControlFlow, Range};

use super::scan::scan;
use crate::decode::access::{Frames, Walker, read_text};
use crate::formats::names::{self, MAX_SUMMARY_LEN, SUMMARY_STREAM};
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

/// The summary of the frame `number`, if it has one that speaks for all of its records.
pub fn summary_of(frames: &Frames, number: usize) -> Result<Option<Vec<u8>>> {
    let sizes = &frames.catalog.frames[number].sizes;
    let unsplit_len = sizes.lanes[Lane::Bytes].text_len;
    let summary = (unsplit_len <= MAX_UNSPLIT).then(|| peek(frames, number).ok()?).flatten();
    let Some(summary) = summary else { return Ok(None) };
    let mut unsplit = vec![0; unsplit_len];
    read_text(frames, number, Lane::Bytes, 0, &mut unsplit)?;
    Ok((!may_name_records(&unsplit)).then_some(summary))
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
    while entry.sizes.checksum.is_some() && !streams.is_empty() {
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

/// What the frames `numbers` tell of the records that go by `name`, in the files that `is_wanted`.
/// `None` if there may be several, or if the answer needs more of their file.
pub fn search(
    frames: &Frames,
    numbers: &[usize],
    name: &[u8],
    is_wanted: &dyn Fn(u64) -> bool,
) -> Result<Option<Option<Record>>> {
    frames.prepare_layouts(numbers.iter().copied())?;
    let walker = &mut Walker::new(frames);
    let work = &frames.allowance.work.anew();
    let mut found = None;
    for &number in numbers {
        let frame = &frames.catalog.frames[number];
        let mut content = frame.content_start..frame.content_start + frame.sizes.content_len as u64;
        while let Some(start) = next_opening(walker, &mut content, name)? {
            if !is_wanted(start) {
                continue;
            }
            let entries = &frames.catalog.entries;
            let entry = entries.partition_point(|entry| entry.range().end <= start);
            let mut is_in_doubt = false;
            let rest_of_file = start..entries[entry].range().end;
            scan(walker, entry, rest_of_file, work, &mut |record, has_doubtful_end| {
                is_in_doubt =
                    record.goes_by(name) && (found.replace(record).is_some() || has_doubtful_end);
                Ok(ControlFlow::Break(()))
            })?;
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
        if opening.is_some() && (line.name.word == name || is_stem) {
            return Ok(opening);
        }
    }
    Ok(None)
}
