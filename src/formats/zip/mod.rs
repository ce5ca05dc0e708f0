//! Zip files, zip64 included, as a row of members. The list of those comes last, so reading needs
//! to seek.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::PathBuf;

use zip::read::ZipFileEntry;
use zip::result::ZipError;
use zip::{System, ZipArchive};

use super::bundle::{ExactContent, MemberKind, Meter, Metered, Visit, explain, path_of};
use crate::support::error::{Error, Result};

const FORMAT: &str = "zip";
const BUFFER_LEN: usize = 32 << 10;
/// The list of members takes about four times its length in memory, and may have half of that.
const LIMIT_PER_LISTED_BYTE: u64 = 8;
/// No system follows a longer link.
const MAX_LINK_LEN: u64 = 4096;
/// The list of members ends in so many bytes, which start with this mark. Their last two give the
/// length of the comment that follows.
const END_LEN: usize = 22;
const END_MARK: &[u8] = b"PK\x05\x06";
/// Room for that, the longest comment, and as much padding.
const TAIL_LEN: u64 = 128 << 10;
/// Formats that are zip by definition, and mean nothing once they are taken apart.
pub const DOCUMENT_SUFFIXES: [&str; 12] =
    ["docx", "epub", "jar", "keras", "npz", "odp", "ods", "odt", "pptx", "pt", "whl", "xlsx"];

/// Whether a zip file starts with `head`: with a member, or with the end of an empty list.
pub fn is_start(head: &[u8]) -> bool {
    matches!(head, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
}

/// Shows `visit` each member of the zip file `input`. Its checksum is checked at its end.
pub fn each_member(
    mut input: impl Read + Seek,
    memory_limit: usize,
    visit: &mut Visit,
) -> Result<()> {
    let ends = FileEnds::of(&mut input)?;
    let meter = &Meter::default();
    meter.limit.set(memory_limit as u64 / LIMIT_PER_LISTED_BYTE);
    let input = Metered { input: BufReader::with_capacity(BUFFER_LEN, input), meter };
    let opened = ZipArchive::new(input);
    if meter.is_exceeded() {
        let needed = 2 * memory_limit as u64;
        return Err(Error::MemoryLimit { what: "the list of its members", needed });
    }
    meter.limit.set(u64::MAX);
    let mut zip = opened.map_err(explain_zip)?;
    ends.check_whole(zip.offset()).map_err(|error| explain(FORMAT, error))?;
    // The library would show only one of the two.
    if zip.has_duplicate_names() {
        return Err(Error::Invalid("two of its members have the same name".into()));
    }
    // Members that share their bytes could expand without bound. A header that cannot be read is
    // reported below, with its member's name.
    if zip.has_overlapping_files().unwrap_or(false) {
        return Err(explain(FORMAT, io::Error::other("its members overlap")));
    }
    for number in 0..zip.len() {
        let entry = zip.by_index_data(number).map_err(explain_zip)?;
        let name = name_of(&entry);
        let (len, is_link) = (entry.size(), entry.is_symlink());
        if entry.is_dir() && len == 0 {
            continue;
        } else if entry.encrypted() {
            visit(&name, MemberKind::Unreadable(Error::Unsupported("is encrypted".into())))?;
            continue;
        }
        match zip.by_index(number) {
            Ok(input) => {
                let content = &mut ExactContent { format: FORMAT, input, left: len };
                let kind = if is_link { link(content) } else { MemberKind::File { len, content } };
                visit(&name, kind)?;
            }
            Err(error) => visit(&name, MemberKind::Unreadable(explain_zip(error)))?,
        }
    }
    Ok(())
}

/// What the first and the last bytes of a file show.
struct FileEnds {
    starts_as_zip: bool,
    /// Whether nothing but padding follows the end of a list of members.
    ends_as_zip: bool,
}

impl FileEnds {
    fn of(input: &mut (impl Read + Seek)) -> io::Result<Self> {
        let (mut head, mut tail) = (Vec::new(), Vec::new());
        input.take(END_MARK.len() as u64).read_to_end(&mut head)?;
        let len = input.seek(SeekFrom::End(0))?;
        input.seek(SeekFrom::Start(len.saturating_sub(TAIL_LEN)))?;
        input.take(TAIL_LEN).read_to_end(&mut tail)?;
        input.rewind()?;
        let is_padding = |byte: &u8| *byte == 0 || byte.is_ascii_whitespace();
        let padding_start = tail.iter().rposition(|byte| !is_padding(byte)).map_or(0, |at| at + 1);
        let reaches_padding = |at: usize| {
            let Some(&[.., low, high]) = tail[at..].first_chunk::<END_LEN>() else { return false };
            at + END_LEN + usize::from(u16::from_le_bytes([low, high])) >= padding_start
        };
        let ends_as_zip = memchr::memmem::rfind_iter(&tail, END_MARK).any(reaches_padding);
        Ok(Self { starts_as_zip: is_start(&head), ends_as_zip })
    }

    /// Fails unless the zip that the library has found at `offset` is all of the file. It takes the
    /// last one that it finds, which may be one of several that were joined, or a member of one that
    /// is cut short. Only the program of a self-extracting file may come before it.
    fn check_whole(&self, offset: u64) -> io::Result<()> {
        if self.starts_as_zip && offset > 0 {
            return Err(io::Error::other("it is cut short, or is several zip files in a row"));
        }
        if self.ends_as_zip { Ok(()) } else { Err(io::Error::other("other bytes follow its end")) }
    }
}

/// A name from Unix is its bytes. Windows may write an old code page, and backslashes for slashes.
fn name_of(entry: &ZipFileEntry) -> PathBuf {
    if entry.system() == System::Unix {
        return path_of(entry.name_raw());
    }
    match str::from_utf8(entry.name_raw()).map(Into::into).or_else(|_| entry.name()) {
        Ok(name) => name.replace('\\', "/").into(),
        Err(_) => path_of(entry.name_raw()),
    }
}

/// The symbolic link whose target is `content`.
fn link<'a>(content: &mut dyn Read) -> MemberKind<'a> {
    let mut target = Vec::new();
    match content.take(MAX_LINK_LEN).read_to_end(&mut target) {
        Ok(_) => MemberKind::SymbolicLink(path_of(&target)),
        Err(error) => MemberKind::Unreadable(explain(FORMAT, error)),
    }
}

fn explain_zip(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => explain(FORMAT, error),
        ZipError::InvalidArchive(reason) => explain(FORMAT, io::Error::other(reason)),
        ZipError::CompressionMethodNotSupported(method) => {
            Error::Unsupported(format!("is packed by zip's method {method}, which is not read"))
        }
        other => Error::Unsupported(other.to_string()),
    }
}
