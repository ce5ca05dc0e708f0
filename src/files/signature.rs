//! Tells formats apart by their first bytes.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;

use crate::support::error::{Error, Result};

/// The first bytes of every archive.
pub(super) const OWN_MAGIC: [u8; 4] = *b"\x89SSZ";
/// The longest signature.
const HEAD_LEN: u64 = 10;

/// A general compressor whose output ssszip can unpack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// This covers bgzip.
    Gzip,
    Xz,
    Zstd,
    Bzip2,
}

impl Packing {
    pub fn name(self) -> &'static str {
        match self {
            Packing::Gzip => "gzip",
            Packing::Xz => "xz",
            Packing::Zstd => "zstd",
            Packing::Bzip2 => "bzip2",
        }
    }

    /// The bytes of memory that it takes to decode the member which starts with `header`.
    pub(super) fn window(self, header: &[u8]) -> u64 {
        // A header that cannot be read is left for the decoder to refuse.
        match self {
            Packing::Gzip => 32 << 10,
            Packing::Xz => xz_window(header).unwrap_or(0),
            Packing::Zstd => zstd_window(header).unwrap_or(0),
            // Four bytes for each of a block's 900,000.
            Packing::Bzip2 => 3_600_000,
        }
    }
}

/// The dictionary of an xz stream's first block. The last filter in its header is always LZMA2,
/// whose one byte of properties holds a mantissa of one bit and an exponent.
fn xz_window(header: &[u8]) -> Option<u64> {
    const STREAM_HEADER_LEN: usize = 12;
    const LZMA2_WITH_ONE_PROPERTY: [u8; 2] = [0x21, 1];
    let block = header.get(STREAM_HEADER_LEN..)?;
    let before_checksum = block.get(..4 * usize::from(*block.first()?))?;
    let filter = before_checksum.windows(3).rfind(|bytes| bytes[..2] == LZMA2_WITH_ONE_PROPERTY)?;
    let property = u64::from(filter[2] & 0x3f);
    Some((2 | property & 1) << (property / 2 + 11))
}

/// The window of a zstd frame, which need be no longer than its content.
fn zstd_window(header: &[u8]) -> Option<u64> {
    const SINGLE_SEGMENT: u8 = 0x20;
    let content_len = zstd::zstd_safe::get_frame_content_size(header).ok()?;
    let &[0x28, _, _, _, flags, descriptor, ..] = header else { return None };
    if flags & SINGLE_SEGMENT != 0 {
        return content_len;
    }
    let power = 1u64 << (10 + (descriptor >> 3));
    let eighths = u64::from(descriptor & 7);
    Some((power + power / 8 * eighths).min(content_len.unwrap_or(u64::MAX)))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signature {
    Alz,
    Bsc,
    Packed(Packing),
    /// A format that is only named.
    Foreign(&'static str),
    /// Anything else, ssszip's own included.
    Unknown,
}

impl Signature {
    /// The format of the data that starts with `head`.
    pub fn of(head: &[u8]) -> Self {
        match head {
            [b'A', b'L', b'Z', ..] => Signature::Alz,
            [b'b', b's', b'c', b'1', ..] => Signature::Bsc,
            [0x1f, 0x8b, 8, ..] => Signature::Packed(Packing::Gzip),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Signature::Packed(Packing::Xz),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Signature::Packed(Packing::Zstd)
            }
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] if starts_bzip2_block(rest) => {
                Signature::Packed(Packing::Bzip2)
            }
            [b'P', b'K', 3, 4, ..] => Signature::Foreign("zip"),
            [b'7', b'z', 0xbc, 0xaf, 0x27, 0x1c, ..] => Signature::Foreign("7z"),
            [0x04, 0x22, 0x4d, 0x18, ..] => Signature::Foreign("lz4"),
            [b'L', b'R', b'Z', b'I', 0, ..] => Signature::Foreign("lrzip"),
            [b'L', b'Z', b'I', b'P', 0 | 1, ..] => Signature::Foreign("lzip"),
            _ => Signature::Unknown,
        }
    }

    /// Fails, naming the format, if it is known not to be ssszip's own.
    pub fn refuse(self) -> Result<()> {
        let found = match self {
            Signature::Unknown => return Ok(()),
            Signature::Alz => "alz",
            Signature::Bsc => "bsc",
            Signature::Packed(packing) => packing.name(),
            Signature::Foreign(name) => name,
        };
        Err(Error::NotAnArchive(format!("not an ssszip archive: it is {found} data")))
    }
}

/// Whether `bytes` start with the magic of a block of bzip2, or with that of its end. They may stop
/// within it, so that a truncated file is still known for what it is.
fn starts_bzip2_block(bytes: &[u8]) -> bool {
    let magics = [b"1AY&SY", b"\x17\x72\x45\x38\x50\x90"];
    magics.iter().any(|magic| magic.iter().zip(bytes).all(|(expected, byte)| expected == byte))
}

/// The signature of `input`, and all of `input` again.
pub fn sniff<R: Read>(mut input: R) -> io::Result<(Signature, impl Read)> {
    let head = read_head(&mut input)?;
    Ok((Signature::of(&head), io::Cursor::new(head).chain(input)))
}

/// As much of the start of `input` as its signature depends on.
pub fn read_head(input: impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    input.take(HEAD_LEN).read_to_end(&mut head)?;
    Ok(head)
}

/// Whether `file` starts as ssszip's own archives do.
pub fn is_archive(file: &File) -> bool {
    let mut head = [0; OWN_MAGIC.len()];
    file.read_exact_at(&mut head, 0).is_ok() && head == OWN_MAGIC
}
