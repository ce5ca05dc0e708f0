//! Codes the names and lengths of a member's files.

use crate::backend::{Codec, Resources, write_blob};
use crate::container::{IndexEntry, index_streams};
use crate::support::error::Result;

/// The payload of the index record.
pub fn encode_index(entries: &[IndexEntry], resources: Resources) -> Result<Vec<u8>> {
    let [names, lens] = index_streams(entries);
    let mut payload = Vec::new();
    write_blob(&mut payload, &names, &[Codec::Lines], resources)?;
    write_blob(&mut payload, &lens, &[Codec::Mixed], resources)?;
    Ok(payload)
}
