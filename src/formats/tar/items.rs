//! Goes through a tar file by hopping from header to header.
//!
//! The `tar` crate decodes each header. Its own iterator cannot serve here: it stops at the label
//! of a volume, reads a long name of any length, and does not tell where the parts of a sparse
//! member lie.

use std::ops::Range;

use tar::Header;

use super::header::{self, Attributes, BLOCK, ReadRange};
use super::sparse;
use crate::support::error::Result;

/// A longer list of attributes, or a longer name, is passed over.
const MAX_ATTACHMENT: u64 = 1 << 20;

/// What one header, with those that are attached to it, stands for.
pub struct Item {
    /// As the header gives it, which may be unsafe as a path.
    pub name: Vec<u8>,
    pub kind: ItemKind,
}

pub enum ItemKind {
    /// A regular file, with the place of its data and its length once it is restored.
    File { data: Range<u64>, len: u64, irregularity: Option<Irregularity> },
    /// Another name for the earlier file of the name `target`.
    HardLink { target: Vec<u8> },
    /// A folder, a symbolic link, a device or a FIFO.
    Special,
    /// A block of zeros. Another tar file may have been joined behind it.
    End,
}

/// Why the data of a member is not simply its content.
#[derive(Debug, PartialEq, Eq)]
pub enum Irregularity {
    /// The data, of `stored_len` bytes, fills these `parts` of the content. The rest is zeros.
    Sparse { parts: Vec<Range<u64>>, stored_len: u64 },
    /// The tar file ends within it, or the map of its holes is damaged.
    Incomplete,
}

/// Shows `visit` the items of the tar file that lies at `file`. Returns false if it is no tar file.
pub fn visit_items(
    file: Range<u64>,
    read: ReadRange,
    visit: &mut dyn FnMut(Item) -> Result<()>,
) -> Result<bool> {
    let mut at = file.start;
    let mut attached = Attributes::default();
    while at + BLOCK <= file.end {
        let block = read(at..at + BLOCK)?;
        let parsed = block.first_chunk().and_then(header::parse);
        if parsed.is_none() && at == file.start {
            return Ok(false);
        }
        at += BLOCK;
        // As GNU tar does, this passes over a damaged header and looks for the next one.
        let Some((header, stated_len)) = parsed else {
            if block.iter().all(|&byte| byte == 0) {
                visit(Item { name: Vec::new(), kind: ItemKind::End })?;
            }
            continue;
        };
        let available_len = stated_len.min(file.end - at);
        match header.as_old().linkflag[0] {
            kind @ (b'L' | b'K' | b'x' | b'X') if available_len <= MAX_ATTACHMENT => {
                attached.take_in(kind, &read(at..at + available_len)?);
                at += available_len.next_multiple_of(BLOCK);
            }
            // The attributes of all members, a label, and the rest of an earlier volume's file.
            b'L' | b'K' | b'x' | b'X' | b'g' | b'V' | b'M' => {
                at += available_len.next_multiple_of(BLOCK);
            }
            _ => {
                let attributes = std::mem::take(&mut attached);
                let stored_len = attributes.stored_len.unwrap_or(stated_len);
                let (item, end) = item_of(header, attributes, stored_len, at..file.end, read)?;
                visit(item)?;
                at += (end - at).next_multiple_of(BLOCK);
            }
        }
    }
    Ok(at > file.start)
}

/// The item of `header`, and where its data ends. `rest` is all of the tar file behind the header.
fn item_of(
    header: &Header,
    mut attributes: Attributes,
    stored_len: u64,
    rest: Range<u64>,
    read: ReadRange,
) -> Result<(Item, u64)> {
    let name = attributes.sparse_name.take().or(attributes.name.take());
    let name = name.unwrap_or_else(|| header.path_bytes().into_owned());
    let (kind, end) = match header.as_old().linkflag[0] {
        // No data follows a link or a folder, whatever size it states.
        b'1' => {
            let target = attributes.link_target.or_else(|| header.link_name_bytes().map(Vec::from));
            (ItemKind::HardLink { target: target.unwrap_or_default() }, rest.start)
        }
        b'5' => (ItemKind::Special, rest.start),
        // The oldest format tells a folder only by its last slash.
        0 | b'0' | b'7' | b'S' if !name.ends_with(b"/") => {
            file_of(header, attributes, stored_len, rest, read)?
        }
        _ => (ItemKind::Special, rest.start.saturating_add(stored_len).min(rest.end)),
    };
    Ok((Item { name, kind }, end))
}

fn file_of(
    header: &Header,
    attributes: Attributes,
    stored_len: u64,
    mut rest: Range<u64>,
    read: ReadRange,
) -> Result<(ItemKind, u64)> {
    let mut sparse_len = attributes.sparse_len;
    let mut map = Some(attributes.sparse_map);
    if let Some(gnu) = header.as_gnu().filter(|_| header.entry_type().is_gnu_sparse()) {
        sparse_len = Some(gnu.real_size().unwrap_or(0));
        map = sparse::map_in_headers(gnu, &mut rest, read)?;
    }
    let is_cut = stored_len > rest.end - rest.start;
    let mut data = rest.start..rest.start + stored_len.min(rest.end - rest.start);
    if attributes.has_map_in_data {
        map = sparse::map_in_data(&mut data, read)?;
    }

    let (end, stored_len) = (data.end, data.end - data.start);
    let parts = sparse_len.zip(map).and_then(|(len, map)| sparse::parts_of(&map, stored_len, len));
    let (len, irregularity) = match (sparse_len, parts) {
        (None, _) if !is_cut => (stored_len, None),
        (Some(len), Some(parts)) => (len, Some(Irregularity::Sparse { parts, stored_len })),
        _ => (stored_len, Some(Irregularity::Incomplete)),
    };
    Ok((ItemKind::File { data, len, irregularity }, end))
}
