//! Recognises a tar or a zip file, however it is packed, and walks through its members.

use std::io::{self, Read};
use std::path::Path;

use crate::archive::names::unpacked_name;
use crate::archive::write::packed::{MAX_PROBED_LEN, Unpacking};
use crate::files::{self, InputFile, Signature, Unpacker};
use crate::formats::bundle::Visit;
use crate::formats::{tar, zip};
use crate::support::error::Result;
use crate::support::memory::Memory;

/// A header of tar, which is the longer of the two marks.
pub const HEAD_LEN: u64 = 512;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BundleFormat {
    Tar,
    Zip,
}

#[derive(Clone, Copy)]
pub struct Bundle {
    pub format: BundleFormat,
    /// How the bundle as a whole is packed, as a `.tar.xz` is.
    pub unpacking: Option<Unpacking>,
}

/// Where the bytes of a bundle come from.
pub enum BundleSource<'a> {
    File(&'a Path),
    Pipe(&'a mut dyn Read),
}

fn has_suffix(name: &Path, suffix: &str) -> bool {
    name.extension().is_some_and(|found| found.eq_ignore_ascii_case(suffix))
}

impl Bundle {
    /// The bundle that `input` is by its first bytes, if it is one.
    pub fn by_content(input: impl Read, name: &Path, memory_limit: usize) -> Result<Option<Self>> {
        let (head, unpacking) = head_of(input, memory_limit)?;
        Ok(format_of(&head, name).map(|format| Self { format, unpacking }))
    }

    /// Like [`by_content`](Self::by_content), but a name such as `a.zip` is enough. A failed
    /// download then gives an error, and is not stored as if it were the collection.
    pub fn by_content_or_name(
        input: impl Read,
        name: &Path,
        memory_limit: usize,
    ) -> Result<Option<Self>> {
        let (head, unpacking) = head_of(input, memory_limit)?;
        let name = &unpacked_name(name).unwrap_or_else(|| name.into());
        let suffixes = [("tar", BundleFormat::Tar), ("zip", BundleFormat::Zip)];
        let named = suffixes.into_iter().find(|(suffix, _)| has_suffix(name, suffix));
        let format = format_of(&head, name).or(named.map(|(_, format)| format));
        Ok(format.map(|format| Self { format, unpacking }))
    }

    pub fn window(self) -> usize {
        self.unpacking.map_or(0, |unpacking| unpacking.window)
    }

    /// Shows `visit` each member.
    pub fn walk(self, source: BundleSource, memory: &Memory, visit: &mut Visit) -> Result<()> {
        let mut input: Box<dyn Read> = match source {
            BundleSource::File(path) => {
                let file = InputFile::open(path)?;
                if self.format == BundleFormat::Zip && self.unpacking.is_none() {
                    return zip::each_member(file, memory.limit(), visit);
                }
                Box::new(file)
            }
            BundleSource::Pipe(pipe) => Box::new(pipe),
        };
        if let Some(Unpacking { packing, .. }) = self.unpacking {
            input = Box::new(Unpacker::new(packing, input, memory.limit())?);
        }
        if self.format == BundleFormat::Tar {
            return tar::each_member(input, visit);
        }
        // The list of a zip file's members comes last, so all of it has to be held.
        let mut whole = memory.store();
        whole.read_from(&mut input)?;
        zip::each_member(io::Cursor::new(&whole[..]), memory.limit(), visit)
    }
}

/// The first bytes of the content of `input`, and how that is packed.
fn head_of(input: impl Read, memory_limit: usize) -> Result<(Vec<u8>, Option<Unpacking>)> {
    let (signature, input) = files::sniff(input.take(MAX_PROBED_LEN))?;
    let mut head = Vec::new();
    let Signature::Packed(packing) = signature else {
        input.take(HEAD_LEN).read_to_end(&mut head)?;
        return Ok((head, None));
    };
    let unpacker = Unpacker::new(packing, input, memory_limit)?;
    let unpacking = Unpacking { packing, window: unpacker.window() };
    // Damage is reported when the file is read in earnest.
    let _ = unpacker.take(HEAD_LEN).read_to_end(&mut head);
    Ok((head, Some(unpacking)))
}

fn format_of(head: &[u8], name: &Path) -> Option<BundleFormat> {
    if tar::is_start(head) {
        return Some(BundleFormat::Tar);
    }
    let is_document = zip::DOCUMENT_SUFFIXES.iter().any(|suffix| has_suffix(name, suffix));
    (zip::is_start(head) && !is_document).then_some(BundleFormat::Zip)
}
