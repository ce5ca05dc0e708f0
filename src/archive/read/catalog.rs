//! The frames and files of an archive, found by hopping from record to record.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Seek;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::container::{FrameLocation, FrameSizes, IndexEntry, Reader, Record, Version};
use crate::decode::decode_index;
use crate::files;
use crate::support::error::{Error, Result, locate};
use crate::support::memory::Memory;
use crate::support::options::Event;
use crate::support::runtime::Runtime;

/// A file in an archive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The stored name. It comes from the archive, so it may be unsafe to use or to print.
    /// Content without a name, as `compress` writes it, is named after the archive.
    pub name: PathBuf,
    /// Whether the name is a stored one.
    pub is_named: bool,
    /// Where the file starts in the archive's content.
    pub offset: u64,
    /// Its length in bytes.
    pub len: u64,
}

impl Entry {
    pub(super) fn range(&self) -> Range<u64> {
        self.offset..self.offset + self.len
    }
}

pub struct FrameEntry {
    pub location: FrameLocation,
    pub sizes: FrameSizes,
    /// The content before the frame: of its member, and of the whole archive.
    pub member_offset: usize,
    pub content_start: u64,
    pub version: Version,
    /// The number of the frame whose text this one continues.
    pub previous: Option<usize>,
}

#[derive(Default)]
pub struct Catalog {
    pub entries: Vec<Entry>,
    pub frames: Vec<FrameEntry>,
    pub content_len: u64,
    /// The number of members that continue no other.
    pub chains: usize,
    pub last_check: u64,
}

impl Catalog {
    pub fn read(file: &File, path: &Path, runtime: &Runtime) -> Result<Self> {
        let mut whole_len = 0;
        Self::skim(file, path, &runtime.memory, &mut whole_len).inspect_err(|error| {
            if whole_len > 0 && matches!(error, Error::Damaged { .. } | Error::Truncated { .. }) {
                let hint = format!("the first {whole_len} bytes are an archive of their own: `head -c {whole_len}` copies it");
                runtime.options.report(Event::Notice(&hint));
            }
        })
    }

    /// `whole_len` follows the end of the last whole member.
    fn skim(mut file: &File, path: &Path, memory: &Memory, whole_len: &mut u64) -> Result<Self> {
        files::sniff(file)?.0.refuse()?;
        file.rewind()?;
        let (mut reader, mut catalog) = (Reader::new(file, memory), Self::default());
        let mut index = None;
        let mut previous = None;
        // The last frame at the end of each member of the line of descent.
        let mut line: Vec<Option<usize>> = Vec::new();
        while let Some(record) = reader.skim_record()? {
            match record {
                Record::Start(start) => {
                    if !start.bases.is_empty() {
                        return Err(Error::Unsupported("it needs a base".into()));
                    }
                    line.truncate(start.ancestors);
                    previous = line.last().copied().flatten();
                    catalog.chains += usize::from(line.is_empty());
                }
                Record::Frame { sizes, offset, payload, version } => {
                    let content_start = catalog.content_len + offset as u64;
                    catalog.frames.push(FrameEntry {
                        location: payload,
                        sizes,
                        member_offset: offset,
                        content_start,
                        version,
                        previous,
                    });
                    previous = Some(catalog.frames.len() - 1);
                }
                Record::Index { payload, content_len } => {
                    index = Some(
                        decode_index(&payload, content_len, memory)
                            .map_err(locate(reader.record_offset()))?,
                    );
                }
                Record::End(end) => {
                    *whole_len = reader.offset();
                    line.push(previous);
                    match index.take() {
                        Some(files) => files.iter().for_each(|file| catalog.add_named(file)),
                        None => catalog.add_unnamed(path, end.content_len),
                    }
                }
            }
        }
        Ok(Self { last_check: reader.last_check(), ..catalog })
    }

    fn add_named(&mut self, file: &IndexEntry) {
        let name = OsStr::from_bytes(&file.name).into();
        self.entries.push(Entry { name, is_named: true, offset: self.content_len, len: file.len });
        self.content_len += file.len;
    }

    /// Unnamed members in a row are one file, as they are for `decompress`.
    fn add_unnamed(&mut self, archive: &Path, len: u64) {
        if let Some(last) = self.entries.last_mut().filter(|last| !last.is_named) {
            last.len += len;
        } else {
            let mut name = PathBuf::from(archive.file_name().unwrap_or_default());
            if name.extension().is_some_and(|suffix| suffix == "sssz") {
                name.set_extension("");
            } else {
                name.as_mut_os_string().push(".out");
            }
            let earlier = self.entries.iter().filter(|entry| !entry.is_named).count();
            if earlier > 0 {
                name.as_mut_os_string().push(format!(".{}", earlier + 1));
            }
            self.entries.push(Entry { name, is_named: false, offset: self.content_len, len });
        }
        self.content_len += len;
    }
}
