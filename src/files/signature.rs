//! Tells formats apart by their first bytes.

use std::io::{self, Read};

use crate::support::error::{Error, Result};

/// A general compressor whose output ssszip can unpack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// This covers bgzip.
    Gzip,
    Xz,
    Zstd,
}

impl Packing {
    pub fn name(self) -> &'static str {
        match self {
            Packing::Gzip => "gzip",
            Packing::Xz => "xz",
            Packing::Zstd => "zstd",
        }
    }

    /// The content of all of `input`, which may be several streams in a row.
    pub fn unpack<'a>(self, input: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
        Ok(match self {
            Packing::Gzip => Box::new(flate2::read::MultiGzDecoder::new(input)),
            Packing::Xz => Box::new(liblzma::read::XzDecoder::new_multi_decoder(input)),
            Packing::Zstd => {
                let mut decoder = zstd::Decoder::new(input)?;
                // Collections are commonly packed with `zstd --long=31`.
                decoder.window_log_max(31)?;
                Box::new(decoder)
            }
        })
    }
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

/// The signature of `input`, and all of `input` again.
pub fn sniff<R: Read>(mut input: R) -> io::Result<(Signature, impl Read)> {
    let mut head = Vec::new();
    input.by_ref().take(6).read_to_end(&mut head)?;
    let signature = match head[..] {
        [b'A', b'L', b'Z', ..] => Signature::Alz,
        [b'b', b's', b'c', b'1', ..] => Signature::Bsc,
        [0x1f, 0x8b, 8, ..] => Signature::Packed(Packing::Gzip),
        [0xfd, b'7', b'z', b'X', b'Z', 0] => Signature::Packed(Packing::Xz),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Signature::Packed(Packing::Zstd)
        }
        [b'B', b'Z', b'h', ..] => Signature::Foreign("bzip2"),
        [b'P', b'K', 3, 4, ..] => Signature::Foreign("zip"),
        [b'7', b'z', 0xbc, 0xaf, ..] => Signature::Foreign("7z"),
        [0x04, 0x22, 0x4d, 0x18, ..] => Signature::Foreign("lz4"),
        [b'L', b'R', b'Z', b'I', ..] => Signature::Foreign("lrzip"),
        [b'L', b'Z', b'I', b'P', ..] => Signature::Foreign("lzip"),
        _ => Signature::Unknown,
    };
    Ok((signature, io::Cursor::new(head).chain(input)))
}
