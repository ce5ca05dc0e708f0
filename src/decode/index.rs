//! Decodes the names and lengths of a segment's files, within the memory bound.
//!
//! The sizes that an index declares are weighed before any of it is decoded.

use crate::container::{IndexEntry, IndexPage, visit_page};
use crate::support::error::{Error, Result, ensure};
use crate::support::memory::Memory;

/// The index may take one part in this many of the bound. The rest is for the content.
const SHARE_OF_BOUND: usize = 2;
/// The memory that an [`IndexEntry`] takes apart from its name: its place in a growing list, and
/// the overhead of an allocation.
const ENTRY_BYTES: usize = 2 * size_of::<IndexEntry>() + 32;

/// Shows `visit` the name and length of each file of an index block, and checks that they add up
/// to `content_len`. It takes the memory of one page.
pub fn visit_index(
    payload: &[u8],
    content_len: u64,
    memory: &Memory,
    visit: &mut dyn FnMut(&[u8], u64) -> Result<()>,
) -> Result<()> {
    IndexPage::each(payload, |page| check_room(page.names.len + page.lens.len, memory))?;
    let mut left = content_len;
    IndexPage::each(payload, |page| {
        visit_page(&page.names.decode(memory)?, &page.lens.decode(memory)?, &mut left, visit)
    })?;
    ensure(left == 0, "the index does not add up to the segment's length")
}

/// Returns all entries of an index block at once, if the memory bound has room for them.
pub fn decode_index(payload: &[u8], content_len: u64, memory: &Memory) -> Result<Vec<IndexEntry>> {
    let mut needed = 0;
    IndexPage::each(payload, |page| {
        needed += 2 * page.names.len + ENTRY_BYTES * page.most_files();
        Ok(())
    })?;
    check_room(needed, memory)?;
    let mut entries = Vec::new();
    visit_index(payload, content_len, memory, &mut |name, len| {
        entries.push(IndexEntry { name: name.to_vec(), len });
        Ok(())
    })?;
    Ok(entries)
}

fn check_room(bytes: usize, memory: &Memory) -> Result<()> {
    let needed = SHARE_OF_BOUND * bytes;
    if needed > memory.limit() {
        return Err(Error::MemoryLimit { what: "the index of files", needed: needed as u64 });
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::container::index_pages;
    use crate::support::blob::Codec;
    use crate::support::varbyte;

    fn least_memory() -> Memory {
        Memory::new(32 << 20, std::env::temp_dir(), 1)
    }

    #[test]
    fn many_files_are_visited_under_a_bound_that_their_list_exceeds() {
        let entry = |len: u64| IndexEntry { name: format!("a\n{len:0200}").into_bytes(), len };
        let entries: Vec<_> = (0..90_000).map(entry).collect();
        let content_len = entries.iter().map(|entry| entry.len).sum();
        let memory = &Memory::unlimited();
        let mut payload = Vec::new();
        for stream in index_pages(&entries).flatten() {
            payload.push(Codec::Stored as u8);
            varbyte::push(&mut payload, stream.len() as u64);
            varbyte::push_bytes(&mut payload, &stream);
        }
        assert!(decode_index(&payload, content_len, memory).unwrap() == entries);

        let mut count = 0;
        let mut visit = |_: &[u8], _| {
            count += 1;
            Ok(())
        };
        visit_index(&payload, content_len, &least_memory(), &mut visit).unwrap();
        assert_eq!(count, entries.len());
        let refusal = decode_index(&payload, content_len, &least_memory());
        assert!(matches!(refusal, Err(Error::MemoryLimit { .. })));
    }

    #[test]
    fn an_index_that_expands_is_refused_before_it_is_decoded() {
        let huge_blob = [1, 0x80, 0x80, 0x80, 0x40, 0];
        let refusal = visit_index(&huge_blob.repeat(2), 0, &least_memory(), &mut |_, _| Ok(()));
        assert!(matches!(refusal, Err(Error::MemoryLimit { .. })));
    }
}
