//! Reads a tar file once, from start to end, as a pipe allows.
//!
//! Tar files that were joined are all read. A file that lacks its end marker is an error, since
//! one that is cut between two members looks sound in every other way.

use std::io::{self, BufRead, BufReader, Read};

use tar::{Entry, EntryType};

use super::header::{self, BLOCK};
use super::holes::Holes;
use crate::formats::bundle::{ExactContent, MemberKind, Meter, Metered, Visit, explain, path_of};
use crate::support::error::{Error, Result};

const FORMAT: &str = "tar";
const BUFFER_LEN: usize = 64 << 10;
/// The most that the long names, the attributes and the map of holes of one member may take.
const MAX_HEADERS_LEN: u64 = 2 << 20;

// GNU's kinds of members that the library does not know.
const LABEL: u8 = b'V';
const FOLDER_LISTING: u8 = b'D';
const CONTINUED_FILE: u8 = b'M';

/// Whether a tar file starts with `head`.
pub fn is_start(head: &[u8]) -> bool {
    head.first_chunk().and_then(header::parse).is_some()
}

/// Shows `visit` each member of the tar file `input`, and reads that to its very end.
pub fn each_member(input: impl Read, visit: &mut Visit) -> Result<()> {
    let input = &mut BufReader::with_capacity(BUFFER_LEN, input);
    loop {
        let mut first = Vec::new();
        input.take(BLOCK).read_to_end(&mut first).map_err(damage)?;
        // A label states no length, which the library takes for damage.
        let parsed = first.first_chunk().and_then(header::parse);
        if parsed.is_some_and(|(header, _)| header.entry_type().as_byte() == LABEL) {
            first.clear();
        }
        up_to_end_marker(first.chain(&mut *input), visit)?;
        if !skip_zeros(input).map_err(damage)? {
            return Ok(());
        }
    }
}

fn damage(error: io::Error) -> Error {
    explain(FORMAT, error)
}

/// Returns whether anything follows the zeros.
fn skip_zeros(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!bytes.is_empty());
        }
        input.consume(zeros);
    }
}

fn up_to_end_marker(input: impl Read, visit: &mut Visit) -> Result<()> {
    let meter = &Meter::default();
    meter.limit.set(MAX_HEADERS_LEN);
    let mut archive = tar::Archive::new(Metered { input, meter });
    let mut member_end = 0;
    for entry in archive.entries().map_err(damage)? {
        let mut entry = entry.map_err(damage)?;
        let stored_len = match entry.header().entry_type() {
            EntryType::GNUSparse => entry.header().entry_size().map_err(damage)?,
            _ => entry.size(),
        };
        member_end =
            meter.count.get().saturating_add(stored_len.div_ceil(BLOCK).saturating_mul(BLOCK));
        meter.limit.set(member_end.saturating_add(MAX_HEADERS_LEN));
        show(&mut entry, visit)?;
    }
    if meter.count.get() <= member_end {
        return Err(damage(io::Error::other("it lacks its end marker")));
    }
    Ok(())
}

fn show(entry: &mut Entry<impl Read>, visit: &mut Visit) -> Result<()> {
    let name = path_of(&entry.path_bytes());
    let target = path_of(&entry.link_name_bytes().unwrap_or_default());
    // The oldest format marks a folder only by a slash.
    let is_old_folder = entry.size() == 0 && entry.path_bytes().ends_with(b"/");
    match entry.header().entry_type() {
        EntryType::Directory | EntryType::XGlobalHeader => Ok(()),
        kind if is_old_folder || [LABEL, FOLDER_LISTING].contains(&kind.as_byte()) => Ok(()),
        EntryType::Link => visit(&name, MemberKind::HardLink(target)),
        EntryType::Symlink => visit(&name, MemberKind::SymbolicLink(target)),
        EntryType::Char | EntryType::Block | EntryType::Fifo => visit(&name, MemberKind::Special),
        EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => {
            let Some(holes) = Holes::of(entry)? else {
                let len = entry.size();
                let content = &mut ExactContent { format: FORMAT, input: entry, left: len };
                return visit(&name, MemberKind::File { len, content });
            };
            let name = holes.name.as_deref().map_or(name, path_of);
            let len = holes.len;
            let content = &mut ExactContent { format: FORMAT, input: holes.fill(entry), left: len };
            visit(&name, MemberKind::File { len, content })
        }
        kind => {
            let reason = match kind.as_byte() {
                CONTINUED_FILE => "starts in an earlier volume".into(),
                other => format!("is of the unknown kind '{}'", other.escape_ascii()),
            };
            visit(&name, MemberKind::Unreadable(Error::Unsupported(reason)))
        }
    }
}
