//! The payload of a start block: a segment's format, and what it builds on.
//!
//! Every format opens its start with the version, under the same check, so that any release can
//! tell a newer archive from a damaged one.

use super::checksum::Checksum;
use super::fields::{MAX_CONTENT, read_u64};
use crate::support::error::{Error, Result, ensure};
use crate::support::varbyte::{self, Cursor};
use crate::support::version::Version;

// The required features, a bit each.
/// The segment's phrases may refer to the text of an earlier segment.
const CONTINUES: u64 = 1;
/// Its frames keep their text in lanes. Every segment of format 2 says so.
const LANES: u64 = 2;
/// Its phrases may refer to files outside the archive.
const BASE_FILES: u64 = 4;

/// The most bases of one segment: centuries of monthly updates.
pub const MAX_BASE_FILES: usize = 4096;
/// The longest name of a base. A longer one is cut, since it is only a hint.
const MAX_BASE_FILE_NAME: usize = 4096;

/// Content outside the archive, which a segment's phrases refer to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BaseFileId {
    pub len: u64,
    pub checksum: Checksum,
    /// A hint for people. It comes from the archive, so it is never opened.
    pub name: Vec<u8>,
}

impl BaseFileId {
    fn encode(&self, payload: &mut Vec<u8>) {
        varbyte::push(payload, self.len);
        payload.extend(self.checksum.0.to_le_bytes());
        varbyte::push_bytes(payload, &self.name[..self.name.len().min(MAX_BASE_FILE_NAME)]);
    }

    fn read(cursor: &mut Cursor) -> Result<Self> {
        let len = cursor.size(MAX_CONTENT as usize)? as u64;
        let checksum = Checksum(read_u64(cursor)?);
        let name_len = cursor.size(MAX_BASE_FILE_NAME)?;
        Ok(Self { len, checksum, name: cursor.take(name_len)?.to_vec() })
    }
}

/// The first block of a segment.
#[derive(Clone, Debug, Default)]
pub struct Start {
    pub version: Version,
    /// The link: the last check of the segment that this one continues.
    pub continues: Option<u64>,
    /// How many segments this one descends from, which the reader works out from the link. They
    /// are the first so many of the lineage that ends with the segment before.
    pub ancestors: usize,
    /// The settings, for people: decoding does not need them.
    pub level: u64,
    pub tau: u64,
    pub base_files: Vec<BaseFileId>,
}

impl Start {
    pub(super) fn encode(&self) -> Vec<u8> {
        let features = (CONTINUES * u64::from(self.continues.is_some()))
            | (LANES * u64::from(self.version == Version::Two))
            | (BASE_FILES * u64::from(!self.base_files.is_empty()));
        let mut payload = Vec::new();
        for number in [self.version as u64, features, self.level, self.tau] {
            varbyte::push(&mut payload, number);
        }
        payload.extend(self.continues.iter().flat_map(|check| check.to_le_bytes()));
        if !self.base_files.is_empty() {
            varbyte::push(&mut payload, self.base_files.len() as u64);
            self.base_files.iter().for_each(|base| base.encode(&mut payload));
        }
        payload
    }

    pub fn decode(payload: &[u8]) -> Result<Self> {
        let mut cursor = Cursor(payload);
        let (version, features) = read_format(&mut cursor)?;
        let level = cursor.number()?;
        let tau = cursor.number()?;
        let continues = (features & CONTINUES != 0).then(|| read_u64(&mut cursor)).transpose()?;
        let base_count =
            if features & BASE_FILES == 0 { 0 } else { cursor.size(MAX_BASE_FILES)? };
        ensure((base_count > 0) == (features & BASE_FILES != 0), "a list of bases is empty")?;
        let base_files =
            (0..base_count).map(|_| BaseFileId::read(&mut cursor)).collect::<Result<_>>()?;
        cursor.finish()?;
        Ok(Self { version, continues, ancestors: 0, level, tau, base_files })
    }
}

/// Reads the version and the required features, and refuses those that are unknown.
fn read_format(cursor: &mut Cursor) -> Result<(Version, u64)> {
    let newer = |what: String| Error::Unsupported(format!("{what} needs a newer ssszip"));
    let number = cursor.number()?;
    let features = cursor.number();
    let has_lanes = features.as_ref().is_ok_and(|features| features & LANES != 0);
    let (version, known) = match number {
        1 => (Version::One, CONTINUES),
        2 if has_lanes => (Version::Two, CONTINUES | LANES | BASE_FILES),
        2 => return Err(newer("format version 2 without lanes".into())),
        _ => return Err(newer(format!("format version {number}"))),
    };
    let features = features?;
    match features & !known {
        0 => Ok((version, features)),
        unknown => Err(newer(format!("unknown required feature {}", unknown.trailing_zeros()))),
    }
}
