//! Reads the records of an archive, and checks each one and their order.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::os::unix::fs::FileExt;

use super::{
    END, End, FIRST_OPTIONAL, FRAME, FrameSizes, INDEX, MAGIC, MAX_CONTENT, MAX_PAYLOAD, START,
    Start, Version, record_check,
};
use crate::support::error::{Error, Result, damaged, ensure, locate};
use crate::support::memory::{Memory, Store};
use crate::support::varbyte::{self, Cursor};

/// A payload grows by this much at a time, so a false length allocates no more than is there.
const READ_STEP: usize = 1 << 20;

/// A record, where `F` is what is read of a frame.
pub enum Part<F> {
    Start(Start),
    /// A frame, after `offset` bytes of its member's content.
    Frame {
        version: Version,
        sizes: FrameSizes,
        offset: usize,
        payload: F,
    },
    Index {
        payload: Store<u8>,
        content_len: u64,
    },
    End(End),
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    BetweenMembers,
    AmongFrames,
    AfterIndex,
}

pub struct Reader<R> {
    input: BufReader<R>,
    memory: Memory,
    offset: u64,
    record_offset: u64,
    place: Place,
    last_check: u64,
    version: Version,
    /// The last checks of the latest whole member and of those it descends from, oldest first.
    line: Vec<u64>,
    member_content: u64,
    total_content: u64,
}

/// The kind and length of a record, as they are stored and as a number.
struct Head {
    bytes: Vec<u8>,
    payload_len: usize,
    seed: u64,
}

impl Head {
    fn verify(&self, payload: &[u8], check: u64) -> Result<()> {
        ensure(
            record_check(self.seed, &self.bytes, payload) == check,
            "a record fails its checksum",
        )
    }
}

impl<R: Read> Reader<R> {
    pub fn new(input: R, memory: &Memory) -> Self {
        let (input, memory, place) = (BufReader::new(input), memory.clone(), Place::BetweenMembers);
        Self {
            input,
            memory,
            offset: 0,
            record_offset: 0,
            place,
            last_check: 0,
            version: Version::One,
            line: Vec::new(),
            member_content: 0,
            total_content: 0,
        }
    }

    /// Bytes read so far.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Where the last record starts.
    pub fn record_offset(&self) -> u64 {
        self.record_offset
    }

    /// The check of the last record.
    pub fn last_check(&self) -> u64 {
        self.last_check
    }

    /// The next record, or `None` at a proper end of the archive.
    pub fn next_record(&mut self) -> Result<Option<Part<Store<u8>>>> {
        self.next_by(|reader, head| {
            let payload = reader.read_payload(&head)?;
            Ok((FrameSizes::read(&mut Cursor(&payload), reader.version)?, payload))
        })
    }

    fn next_by<F>(
        &mut self,
        read_frame: impl Fn(&mut Self, Head) -> Result<(FrameSizes, F)>,
    ) -> Result<Option<Part<F>>> {
        if self.place == Place::BetweenMembers && !self.read_magic()? {
            return Ok(None);
        }
        loop {
            self.record_offset = self.offset;
            if let Some(record) =
                self.read_record(&read_frame).map_err(locate(self.record_offset))?
            {
                return Ok(Some(record));
            }
        }
    }

    /// Returns false if the input ends instead, after a member.
    fn read_magic(&mut self) -> Result<bool> {
        let (offset, mut found) = (self.offset, Vec::new());
        self.offset += self.input.by_ref().take(MAGIC.len() as u64).read_to_end(&mut found)? as u64;
        let agreeing = found.iter().zip(MAGIC).filter(|(found, wanted)| **found == *wanted).count();
        match (found.len(), offset) {
            _ if found == MAGIC => Ok(true),
            (0, 0) => Err(Error::NotAnArchive("not an ssszip archive: it is empty".into())),
            (0, _) => Ok(false),
            (len, _) if agreeing == len => Err(Error::Truncated { offset: self.offset }),
            _ if agreeing + 1 == MAGIC.len() => {
                Err(Error::Damaged { offset, reason: "the magic number is wrong" })
            }
            (_, 0) => Err(Error::NotAnArchive("not an ssszip archive".into())),
            _ => Err(Error::Damaged { offset, reason: "trailing garbage follows the archive" }),
        }
    }

    /// Reads one record. An optional one gives `None`.
    fn read_record<F>(
        &mut self,
        read_frame: impl Fn(&mut Self, Head) -> Result<(FrameSizes, F)>,
    ) -> Result<Option<Part<F>>> {
        let head = self.read_head()?;
        let kind = head.bytes[0];
        if (kind, self.place) == (FRAME, Place::AmongFrames) {
            let (sizes, payload) = read_frame(self, head)?;
            let offset = self.member_content as usize;
            self.member_content += sizes.content_len as u64;
            self.total_content += sizes.content_len as u64;
            ensure(self.total_content <= MAX_CONTENT, "the content exceeds 128 TiB")?;
            return Ok(Some(Part::Frame { version: self.version, sizes, offset, payload }));
        }
        let payload = self.read_payload(&head)?;
        let (place, record) = match (kind, self.place) {
            (START, Place::BetweenMembers) => {
                let mut start = Start::decode(&payload)?;
                start.ancestors = self.ancestors_of(&start)?;
                self.line.truncate(start.ancestors);
                self.version = start.version;
                self.member_content = 0;
                (Place::AmongFrames, Part::Start(start))
            }
            (_, Place::BetweenMembers) => return Err(damaged("a member lacks its start")),
            (INDEX, Place::AmongFrames) => {
                (Place::AfterIndex, Part::Index { payload, content_len: self.member_content })
            }
            (END, _) => {
                self.line.push(self.last_check);
                (Place::BetweenMembers, Part::End(End::decode(&payload, self.member_content)?))
            }
            (START | FRAME | INDEX, _) => return Err(damaged("a record is out of place")),
            (FIRST_OPTIONAL.., _) => return Ok(None),
            _ => {
                return Err(Error::Unsupported(format!("record kind {kind} needs a newer ssszip")));
            }
        };
        self.place = place;
        Ok(Some(record))
    }

    /// Follows the link of `start`, and counts the members that it descends from.
    fn ancestors_of(&self, start: &Start) -> Result<usize> {
        let Some(link) = start.continues else { return Ok(0) };
        let parent = self.line.iter().rposition(|&check| check == link);
        let ancestors = parent.map(|parent| parent + 1);
        if start.version == Version::One {
            let follows = ancestors == Some(self.line.len());
            ensure(follows, "a member does not follow the one it continues")?;
        }
        let ancestors = ancestors.ok_or_else(|| {
            Error::Invalid(format!(
                "the shard at byte {} continues an archive that does not come before it: \
                 join them with `cat`, that archive first",
                self.record_offset - MAGIC.len() as u64
            ))
        })?;
        ensure(start.version == self.version, "a member continues one of another format")?;
        Ok(ancestors)
    }

    fn read_head(&mut self) -> Result<Head> {
        let mut bytes = self.read_array::<1>()?.to_vec();
        let len = varbyte::read(|| {
            self.read_array().map(|[byte]| byte).inspect(|&byte| bytes.push(byte))
        })?;
        ensure(len <= MAX_PAYLOAD as u64, "a record is longer than 1 GiB")?;
        let seed = if self.place == Place::BetweenMembers { 0 } else { self.last_check };
        Ok(Head { bytes, payload_len: len as usize, seed })
    }

    fn read_payload(&mut self, head: &Head) -> Result<Store<u8>> {
        let mut payload = self.memory.store();
        while payload.len() < head.payload_len {
            self.read_exact(payload.grow(READ_STEP.min(head.payload_len - payload.len()))?)?;
        }
        self.last_check = u64::from_le_bytes(self.read_array()?);
        head.verify(&payload, self.last_check)?;
        Ok(payload)
    }

    fn read_array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn read_exact(&mut self, mut buffer: &mut [u8]) -> Result<()> {
        while !buffer.is_empty() {
            let len = match self.input.read(buffer) {
                Ok(0) => return Err(self.truncated()),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
                other => other?,
            };
            self.offset += len as u64;
            buffer = &mut buffer[len..];
        }
        Ok(())
    }

    fn truncated(&self) -> Error {
        Error::Truncated { offset: self.offset }
    }
}

/// A frame that has been passed over.
pub struct FrameLocation {
    head: Head,
    payload_offset: u64,
    check: u64,
}

impl FrameLocation {
    pub fn record_offset(&self) -> u64 {
        self.payload_offset - self.head.bytes.len() as u64
    }

    /// Reads and checks the payload.
    pub fn load(&self, file: &File, memory: &Memory) -> Result<Store<u8>> {
        let mut payload = memory.zeros(self.head.payload_len)?;
        file.read_exact_at(&mut payload, self.payload_offset)?;
        self.head.verify(&payload, self.check)?;
        Ok(payload)
    }
}

impl<R: Read + Seek> Reader<R> {
    /// Like [`Reader::next_record`], but reads only the sizes of a frame, unchecked.
    pub fn skim_record(&mut self) -> Result<Option<Part<FrameLocation>>> {
        self.next_by(|reader, head| {
            let payload_offset = reader.offset;
            let mut opening = vec![0; head.payload_len.min(FrameSizes::MAX_ENCODED_LEN)];
            reader.read_exact(&mut opening)?;
            let rest = head.payload_len - opening.len();
            reader.input.seek_relative(rest as i64)?;
            reader.offset += rest as u64;
            if reader.input.fill_buf()?.is_empty() {
                return Err(Error::Truncated { offset: reader.input.seek(io::SeekFrom::End(0))? });
            }
            reader.last_check = u64::from_le_bytes(reader.read_array()?);
            Ok((
                FrameSizes::read(&mut Cursor(&opening), reader.version)?,
                FrameLocation { head, payload_offset, check: reader.last_check },
            ))
        })
    }
}
