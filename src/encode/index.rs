//! Codes the names and lengths of a segment's files.

use crate::backend::{Codec, Resources, write_blob};
use crate::container::{IndexEntry, index_pages};
use crate::support::error::Result;

/// The payload of the index block.
pub fn encode_index(entries: &[IndexEntry], resources: Resources) -> Result<Vec<u8>> {
    let mut payload = Vec::new();
    for [names, lens] in index_pages(entries) {
        write_blob(&mut payload, &names, &[Codec::Lines], resources)?;
        write_blob(&mut payload, &lens, &[Codec::Mixed], resources)?;
    }
    Ok(payload)
}
