//! What an archive is made of.

use std::io::Read;

use crate::container::{Frame, LaneStream, Part, Reader};
use crate::decode::decode_index;
use crate::files;
use crate::support::error::{Result, locate};
use crate::support::options::Options;
use crate::support::runtime::Runtime;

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
    /// The number of members: one for each `compress`, `create` or `append` that went into it.
    pub members: u64,
    /// The number of frames.
    pub frames: u64,
    /// The number of named files.
    pub files: u64,
    /// The number of phrases.
    pub phrases: u64,
    /// The level of the last member.
    pub level: u64,
    /// The τ of the last member.
    pub tau: u64,
    /// The sums for each pair of stream and backend.
    pub streams: Vec<StreamInfo>,
}

/// The sizes of one kind of stream under one backend, over all frames.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StreamInfo {
    /// The stream, by its name in the format's specification.
    pub name: &'static str,
    /// The backend, likewise.
    pub backend: &'static str,
    /// Bytes before the backend.
    pub len: u64,
    /// Bytes in the archive.
    pub stored_len: u64,
}

/// Reads an archive and checks its records, without decoding its content.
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
    let mut reader = Reader::new(input, &runtime.memory);
    let mut info = Info::default();
    while let Some(record) = reader.next_record()? {
        let here = locate(reader.record_offset());
        match record {
            Part::Start(start) => {
                info.version = info.version.max(start.version as u64);
                info.level = start.level;
                info.tau = start.tau;
            }
            Part::Frame { version, payload, .. } => {
                info.add(&Frame::parse_as(&payload, version).map_err(here)?)
            }
            Part::Index { payload, content_len } => {
                info.files += decode_index(&payload, content_len, &runtime.memory)
                    .map_err(here)?
                    .len() as u64;
            }
            Part::End(_) => info.members += 1,
        }
    }
    info.archive_len = reader.offset();
    Ok(info)
}

impl Info {
    fn add(&mut self, frame: &Frame) {
        self.frames += 1;
        self.content_len += frame.sizes.content_len as u64;
        self.phrases += frame.sizes.token_count as u64;
        for (number, blob) in frame.blobs() {
            let name = stream_name(number);
            let backend = blob.codec.name();
            let (len, stored_len) = (blob.len as u64, blob.payload.len() as u64);
            match self
                .streams
                .iter_mut()
                .find(|stream| (stream.name, stream.backend) == (name, backend))
            {
                Some(stream) => {
                    (stream.len, stream.stored_len) =
                        (stream.len + len, stream.stored_len + stored_len)
                }
                None => self.streams.push(StreamInfo { name, backend, len, stored_len }),
            }
        }
    }
}

fn stream_name(number: u8) -> &'static str {
    let of_layout = ["shapes", "counts", "marks", "headers"].get(usize::from(number)).copied();
    let of_lane = LaneStream::from_number(number).map(|(_, stream)| stream.name());
    of_layout.or(of_lane).unwrap_or("other")
}
