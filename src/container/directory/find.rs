//! Finds the directories of an archive, from its last segment to its first.
//!
//! An end block states the length of its segment's body, and the directory stands just before it.
//! So one end block leads to the place near which the one before must lie.
//!
//! This is only a guess at the structure, and gives up without an error where it finds nothing. The
//! reader goes forwards by all the rules, and uses a directory only if it comes to that very body.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek};

use super::entry::ListedFrame;
use super::pages::PageCache;
use super::payload::{LENGTH_LEN, current_entries};
use crate::container::block::{BlockSpan, CHECK_LEN, Seed, check_before, kind, sealed_len};
use crate::container::commit::AREA_LEN;
use crate::container::end::End;
use crate::container::parity::{MAX_PACKET_LEN, find_packets};
use crate::support::varbyte::Cursor;
use crate::support::version::Version;

/// How far back a block is sought, in turn. The first reaches over the opening of a segment, the
/// second over padding and most packets of parity, and the last over any packet.
const WINDOW_LENS: [u64; 3] = [256, 24 << 10, 2 * MAX_PACKET_LEN as u64];
/// Segments shorter than this come from appends of single files, and mostly in long rows.
const SHORT_SEGMENT_LEN: u64 = 16 << 10;
/// So this much of what lies before one is loaded at once.
const READ_BEHIND_LEN: u64 = 256 << 10;
/// A directory that takes more than one part in this many of its segment's body is not used.
const MAX_SHARE: u64 = 16;

/// The directories of an archive, each by the offset of its segment's body.
pub type Directories = BTreeMap<u64, Directory>;

/// A current directory whose block is sound.
pub struct Directory {
    /// Its entries, each of which [`ListedFrame::read`] accepts.
    pub entries: Vec<u8>,
    /// Where the blocks of the frames end in the archive.
    pub frames_end: u64,
    /// Where the end block behind the directory starts.
    pub end_offset: u64,
}

/// A block from which the search can go on.
enum Landmark {
    /// An end block that starts at `offset`, behind a body that starts at `body_offset`.
    End { offset: u64, body_offset: u64 },
    /// Parity that starts at `offset`.
    Parity { offset: u64 },
}

/// Finds as many directories of `archive` as its cache has room for.
pub fn find_directories<R: Read + Seek>(archive: &mut PageCache<R>) -> io::Result<Directories> {
    let mut directories = Directories::new();
    let mut position = archive.len();
    while let Some(landmark) = landmark_before(archive, position)? {
        position = match landmark {
            Landmark::Parity { offset } => offset,
            Landmark::End { offset, body_offset } => {
                if offset - body_offset < SHORT_SEGMENT_LEN {
                    let stretch_start = body_offset / READ_BEHIND_LEN * READ_BEHIND_LEN;
                    archive.load(stretch_start..body_offset)?;
                } else if let Some(directory) = directory_before(archive, offset, body_offset)? {
                    // The index lies between the frames and the directory, and is wanted next.
                    archive.load(directory.frames_end - CHECK_LEN as u64..offset)?;
                    directories.insert(body_offset, directory);
                }
                body_offset
            }
        };
    }
    Ok(directories)
}

/// The nearest landmark that ends at or before `position`.
fn landmark_before<R: Read + Seek>(
    archive: &mut PageCache<R>,
    position: u64,
) -> io::Result<Option<Landmark>> {
    for len in WINDOW_LENS {
        let start = position.saturating_sub(len);
        let Some(window) = archive.bytes(start..position)? else { break };
        let landmark = last_landmark(&window, start);
        if landmark.is_some() || start == 0 {
            return Ok(landmark);
        }
    }
    Ok(None)
}

/// The last landmark in `window`, which starts at `start` in the archive.
fn last_landmark(window: &[u8], start: u64) -> Option<Landmark> {
    let end = memchr::memrchr_iter(kind::END, window).find_map(|at| end_at(window, at));
    let behind_end = end.as_ref().map_or(0, |(span, _)| span.payload.end);
    if let Some(found) = find_packets(&window[behind_end..]).last() {
        let before_packet = found.packet.number * found.packet.geometry.packet_len();
        let packet_offset = start + (behind_end + found.offset) as u64;
        return Some(Landmark::Parity { offset: packet_offset.checked_sub(before_packet as u64)? });
    }
    let (span, body_len) = end?;
    let offset = start + span.start as u64;
    Some(Landmark::End { offset, body_offset: offset.checked_sub(body_len)? })
}

/// The sound end block of format 2 that starts at `at`, if there is one, and its body length.
fn end_at(window: &[u8], at: usize) -> Option<(BlockSpan, u64)> {
    let span = BlockSpan::at(window, at)?;
    let body_len = End::decode(&window[span.payload.clone()], Version::Two).ok()?.1?;
    // In a segment without content, a commit area may stand between it and the check before.
    let mut checks =
        [0, AREA_LEN].into_iter().filter_map(|gap| check_before(window, at.checked_sub(gap)?));
    let is_sound =
        checks.any(|previous| span.is_sound(window, Seed { version: Version::Two, previous }));
    is_sound.then_some((span, body_len))
}

/// The directory that ends at `end_offset`, in the body that starts at `body_offset`.
fn directory_before<R: Read + Seek>(
    archive: &mut PageCache<R>,
    end_offset: u64,
    body_offset: u64,
) -> io::Result<Option<Directory>> {
    let payload_end = end_offset - CHECK_LEN as u64;
    let Some(length) = archive.bytes(payload_end - LENGTH_LEN as u64..payload_end)? else {
        return Ok(None);
    };
    let payload_len = u32::from_le_bytes(length.try_into().expect("so many bytes were read"));
    let block_len = sealed_len(payload_len as usize) as u64;
    // Where there is no directory, the length is noise. It must not make a long read then.
    let body_len = end_offset - body_offset;
    if block_len > body_len / MAX_SHARE {
        return Ok(None);
    }
    let block_offset = end_offset - block_len;
    let Some(bytes) = archive.bytes(block_offset - CHECK_LEN as u64..end_offset)? else {
        return Ok(None);
    };
    let directory = || {
        let entries = sound_entries(&bytes)?;
        let frames_end = body_offset + frames_len(entries)?;
        let fits = (body_offset + 1..=block_offset).contains(&frames_end);
        fits.then(|| Directory { entries: entries.to_vec(), frames_end, end_offset })
    };
    Ok(directory())
}

/// The entries in `bytes`, if those are a check and then a current directory that is sound.
fn sound_entries(bytes: &[u8]) -> Option<&[u8]> {
    let previous = check_before(bytes, CHECK_LEN)?;
    let span = BlockSpan::at(bytes, CHECK_LEN)?;
    let is_directory = span.kind == kind::DIRECTORY && span.end() == bytes.len();
    let is_sound = is_directory && span.is_sound(bytes, Seed { version: Version::Two, previous });
    current_entries(&bytes[span.payload], previous).filter(|_| is_sound)
}

/// The length of the blocks of the frames that `entries` list, if all of those can be read.
fn frames_len(entries: &[u8]) -> Option<u64> {
    let mut cursor = Cursor(entries);
    let mut len = 0;
    while !cursor.is_empty() {
        len += sealed_len(ListedFrame::read(&mut cursor).ok()?.payload_len) as u64;
    }
    Some(len)
}
