//! The members of a stored tar file, as files of the archive.

use std::ffi::OsString;
use std::ops::Range;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use crate::archive::names::stored_name;
use crate::decode::access::{Entry, Walker, WorkMeter};
use crate::formats::{Op, tar};
use crate::support::error::Result;

/// Shows `visit` the regular files in `file`, and returns whether it is a tar file.
pub fn visit_members(
    walker: &mut Walker,
    file: &Entry,
    work: &WorkMeter,
    visit: &mut dyn FnMut(&mut Walker, Entry) -> Result<()>,
) -> Result<bool> {
    if file.len == 0 || starts_as_text(walker, file.offset)? {
        return Ok(false);
    }
    let mut read = |range: Range<u64>| {
        work.spend((range.end - range.start) as usize)?;
        let mut bytes = Vec::new();
        walker.append(range, &mut bytes)?;
        Ok(bytes)
    };
    let Some(members) = tar::members(file.range(), &mut read)? else { return Ok(false) };
    for tar::Member { name, content } in members {
        let name = stored_name(&PathBuf::from(OsString::from_vec(name)));
        let len = content.end - content.start;
        visit(walker, Entry { name, is_named: true, offset: content.start, len })?;
    }
    Ok(true)
}

/// Whether the layout alone shows that no tar header starts at `position`.
fn starts_as_text(walker: &mut Walker, position: u64) -> Result<bool> {
    let placed = walker.op_at(position)?;
    Ok(placed.content.start == position
        && match placed.op {
            Op::Header { line, ending } => {
                !line.contains(&0) && ending.iter().any(|byte| b"\r\n".contains(byte))
            }
            Op::Notes(_) => true,
            _ => false,
        })
}
