//! Archives for tests of the envelope. Their frames hold noise, and cannot be decoded.

use std::io::{self, Read};

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::append::Disk;
use super::block::{MAGIC, Seed, kind};
use super::{
    Checksum, End, FrameSizes, Opening, Part, Protection, Reader, SegmentWriter, Start, Tail,
    append_segment,
};
use crate::support::error::Result;
use crate::support::memory::Memory;
use crate::text::lane::PerLane;

pub fn noise(len: usize, seed: u64) -> Vec<u8> {
    let words = (0..).map(|number: u64| xxh3_64_with_seed(&number.to_le_bytes(), seed));
    words.flat_map(u64::to_le_bytes).take(len).collect()
}

/// A segment of one frame, whose content length is `id` and whose payload ends with `filling`.
pub fn segment(id: usize, filling: &[u8], link: Option<u64>, percent: u8) -> Vec<u8> {
    let protection = Protection::new(percent, &Memory::unlimited());
    let opening = Opening { link, protection, ..Opening::default() };
    let mut writer = SegmentWriter::start(Vec::new(), opening).unwrap();
    let sizes = FrameSizes::new(id, Checksum::default(), PerLane::default());
    writer.block(kind::FRAME, &[&sizes.encode(), filling].concat()).unwrap();
    writer.finish(None, End { content_len: id as u64, checksum: 0 }).unwrap().0
}

/// A segment of format 1, whose one frame ends with `filling`.
pub fn segment_of_format_1(filling: &[u8]) -> Vec<u8> {
    let mut seed = Seed::OF_START;
    let start = seed.seal(kind::START, &Start::default().encode());
    let frame = seed.seal(kind::FRAME, &[&[1, 0, 0], filling].concat());
    let end = seed.seal(kind::END, &End { content_len: 1, checksum: 0 }.encode(None));
    [&MAGIC[..], &start, &frame, &end].concat()
}

pub fn tail(archive: &[u8]) -> Tail {
    Tail::find(archive, &Memory::unlimited()).unwrap()
}

/// The ids of the segments that a reader sees.
pub fn ids(archive: impl Read) -> Result<Vec<u64>> {
    let mut reader = Reader::new(archive, &Memory::unlimited());
    let mut ids = Vec::new();
    while let Some(part) = reader.next_block()? {
        if let Part::End(end) = part {
            ids.push(end.content_len);
        }
    }
    Ok(ids)
}

/// A file in memory, which remembers each state that a crash could have left.
#[derive(Default)]
pub struct FakeDisk {
    pub bytes: Vec<u8>,
    /// What a kill leaves, and what another process sees, in the order of time.
    pub visible: Vec<Vec<u8>>,
    /// What only a loss of power leaves: writes that reached the disk in part, or out of order.
    pub torn: Vec<Vec<u8>>,
    /// The call of this number fails.
    pub failing_call: Option<usize>,
    pub calls: usize,
    pub synced: Vec<u8>,
}

impl FakeDisk {
    pub fn holding(bytes: &[u8]) -> Self {
        Self { bytes: bytes.to_vec(), synced: bytes.to_vec(), ..Self::default() }
    }

    /// Appends a segment that continues the last one.
    pub fn append(&mut self, id: usize, filling: &[u8]) -> Result<u64> {
        let tail = tail(&self.bytes);
        let segment = segment(id, filling, Some(tail.last_check), 0);
        append_segment(self, &tail, &segment, 0, &Memory::unlimited())
    }

    fn count_call(&mut self) -> io::Result<()> {
        self.calls += 1;
        let fails = self.failing_call == Some(self.calls);
        if fails { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }
    }
}

fn written(file: &[u8], bytes: &[u8], offset: usize) -> Vec<u8> {
    let mut file = file.to_vec();
    file.resize(file.len().max(offset + bytes.len()), 0);
    file[offset..][..bytes.len()].copy_from_slice(bytes);
    file
}

impl Disk for FakeDisk {
    fn read_exact_at(&mut self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        (&self.bytes[offset as usize..]).read_exact(buffer)
    }

    fn write_all_at(&mut self, bytes: &[u8], offset: u64) -> io::Result<()> {
        self.count_call()?;
        let offset = offset as usize;
        let (front, back) = bytes.split_at(bytes.len() / 2);
        self.visible.push(written(&self.bytes, front, offset));
        self.torn.push(written(&self.synced, back, offset + front.len()));
        self.torn.push(written(&self.synced, bytes, offset));
        // The length may reach the disk before the bytes.
        self.torn.push(written(&self.synced, &[], offset + bytes.len()));
        self.bytes = written(&self.bytes, bytes, offset);
        self.visible.push(self.bytes.clone());
        Ok(())
    }

    fn set_len(&mut self, len: u64) -> io::Result<()> {
        self.count_call()?;
        self.bytes.resize(len as usize, 0);
        self.visible.push(self.bytes.clone());
        let mut alone = self.synced.clone();
        alone.resize(len as usize, 0);
        self.torn.push(alone);
        Ok(())
    }

    fn sync(&mut self) -> io::Result<()> {
        self.count_call()?;
        self.synced = self.bytes.clone();
        Ok(())
    }
}
