//! What an archive is made of.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use crate::container::{
    CHECKS_STREAM, Frame, LaneStream, NAME_RANGE_STREAM, POSITION_STREAM, Part, Reader,
    SUMMARY_STREAM, Start,
};
use crate::decode::visit_index;
use crate::support::error::{Result, locate};
use crate::support::options::Options;
use crate::support::runtime::Runtime;
use crate::support::version::Version;
use crate::text::lane::Lane;
use crate::{files, formats};

/// The sizes and settings of an archive.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Info {
    /// The version of the format.
    pub version: u64,
    /// Bytes of content.
    pub content_len: u64,
    /// Bytes of archive.
    pub archive_len: u64,
    /// The number of segments: one for each `compress`, `create` or `append` that went into it.
    pub members: u64,
    /// The number of frames.
    pub frames: u64,
    /// The number of named files.
    pub files: u64,
    /// The number of phrases.
    pub phrases: u64,
    /// The level of the last segment.
    pub level: u64,
    /// The τ of the last segment.
    pub tau: u64,
    /// The sums for each pair of stream and backend.
    pub streams: Vec<StreamInfo>,
    /// The files that are needed to decode it.
    pub bases: Vec<BaseInfo>,
    /// Its protection against damage.
    pub parity: Option<ParityInfo>,
    /// Whether it holds bytes of an interrupted append, which readers ignore.
    pub has_unfinished_append: bool,
}

/// A file that an archive was compressed against.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BaseInfo {
    /// The name that it had. It comes from the archive, so it may be unsafe to use or to print.
    pub name: PathBuf,
    /// Bytes of content.
    pub len: u64,
    /// The CRC-64/NVME of the content.
    pub checksum: u64,
}

/// The parity of an archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParityInfo {
    /// The percentage that was asked for.
    pub percent: u8,
    /// Bytes in the archive.
    pub stored_len: u64,
    /// The longest damage in one piece that is sure to be mended wherever it lies. Joined archives
    /// have that of their weakest part, which is 0 if it has no parity.
    pub longest_burst: u64,
}

/// The sizes of one kind of stream under one backend, over all frames.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StreamInfo {
    /// The stream, by its name in the format's specification.
    pub name: &'static str,
    /// The lane whose text it codes, likewise. Format 1 and the layout have none.
    pub lane: Option<&'static str>,
    /// The backend, likewise.
    pub backend: &'static str,
    /// Bytes before the backend.
    pub len: u64,
    /// Bytes in the archive.
    pub stored_len: u64,
}

/// Reads an archive and checks its blocks, without decoding its content.
///
/// ```
/// let options = ssszip::Options::new().level(1);
/// let archive = ssszip::compress(b"abc", &options)?;
/// let info = ssszip::info(&archive[..], &options)?;
/// assert_eq!((info.content_len, info.level), (3, 1));
/// # Ok::<(), ssszip::Error>(())
/// ```
pub fn info(mut archive: impl Read, options: &Options) -> Result<Info> {
    let runtime = Runtime::new(options, None)?;
    let (signature, input) = files::sniff(&mut archive)?;
    signature.refuse()?;
    let mut reader = Reader::new(input, &runtime.memory).accepting_lone_shards();
    let mut info = Info::default();
    let mut known_bases = HashSet::new();
    let mut start = Start::default();
    while let Some(block) = reader.next_block()? {
        let here = locate(reader.block_offset());
        match block {
            Part::Start(next) => start = next,
            Part::Frame { version, payload, .. } => {
                info.add_frame(&Frame::parse_as(&payload, version).map_err(here)?)
            }
            Part::Index { payload, content_len } => {
                let mut count = |_: &[u8], _| {
                    info.files += 1;
                    Ok(())
                };
                visit_index(&payload, content_len, &runtime.memory, &mut count).map_err(here)?;
            }
            // A segment that only holds parity does not count.
            Part::End(_) if reader.tail().segments == info.members => {}
            Part::End(_) => {
                start.base_files.retain(|base| known_bases.insert((base.len, base.checksum)));
                info.add_segment(&start);
            }
        }
    }
    let tail = reader.tail();
    info.archive_len = reader.offset();
    info.has_unfinished_append = tail.is_interrupted;
    info.parity = (tail.parity_len > 0).then(|| ParityInfo {
        percent: tail.protection,
        stored_len: tail.parity_len,
        longest_burst: tail.longest_burst(),
    });
    Ok(info)
}

impl Info {
    fn add_segment(&mut self, start: &Start) {
        self.members += 1;
        self.version = self.version.max(start.version as u64);
        self.level = start.level;
        self.tau = start.tau;
        self.bases.extend(start.base_files.iter().map(|base| BaseInfo {
            name: OsStr::from_bytes(&base.name).into(),
            len: base.len,
            checksum: base.checksum.0,
        }));
    }

    fn add_frame(&mut self, frame: &Frame) {
        self.frames += 1;
        self.content_len += frame.sizes.content_len as u64;
        self.phrases += frame.sizes.token_count as u64;
        for (number, blob) in frame.blobs() {
            let (lane, name) = stream_name(number);
            let lane = lane.filter(|_| frame.version == Version::Two).map(lane_name);
            let backend = blob.codec.name();
            let is_it = |known: &StreamInfo| {
                (known.lane, known.name, known.backend) == (lane, name, backend)
            };
            let place = self.streams.iter().position(is_it).unwrap_or_else(|| {
                self.streams.push(StreamInfo { name, lane, backend, len: 0, stored_len: 0 });
                self.streams.len() - 1
            });
            self.streams[place].len += blob.len as u64;
            self.streams[place].stored_len += blob.payload.len() as u64;
        }
    }
}

fn stream_name(number: u8) -> (Option<Lane>, &'static str) {
    if let Some((lane, stream)) = LaneStream::from_number(number) {
        return (Some(lane), stream.name());
    }
    let other = match number {
        SUMMARY_STREAM | NAME_RANGE_STREAM => "summary",
        CHECKS_STREAM => "checks",
        POSITION_STREAM => "position",
        _ => "other",
    };
    (None, formats::STREAMS.get(usize::from(number)).map_or(other, |stream| stream.name))
}

fn lane_name(lane: Lane) -> &'static str {
    match lane {
        Lane::Bases => "bases",
        Lane::Bytes => "bytes",
        Lane::Notes => "notes",
        Lane::Residues => "residues",
    }
}
