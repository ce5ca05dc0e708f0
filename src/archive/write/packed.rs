//! Which inputs are stored unpacked, and under what name.
//!
//! A packed file hardly shrinks and hides its repeats, so its content is stored instead. But some
//! formats, such as BAM, are gzip by definition and would be invalid unpacked. So it takes a suffix
//! such as `.gz`, or else content that is sequence data. bzip2 needs sequence data in any case.

use std::io::Read;
use std::path::Path;

use crate::archive::names::unpacked_name;
use crate::files::{self, Packing, Signature, Unpacker};
use crate::formats::{SEQUENCE_HEAD_LEN, fasta, has_sequence_suffix, is_sequence_data};
use crate::support::error::{Error, Result};

/// Within this many packed bytes some content has shown: bzip2 needs a whole block of 900 kB.
pub const MAX_PROBED_LEN: u64 = 2 << 20;

/// How an input is unpacked.
#[derive(Clone, Copy)]
pub struct Unpacking {
    pub packing: Packing,
    /// The bytes of memory that its window takes.
    pub window: usize,
}

/// Reads the start of `input`, and says how it is to be unpacked, if at all.
pub fn probe(input: impl Read, name: &Path, memory_limit: usize) -> Result<Option<Unpacking>> {
    let (Signature::Packed(packing), packed) = files::sniff(input.take(MAX_PROBED_LEN))? else {
        return Ok(None);
    };
    let plain_name = unpacked_name(name);
    let mut unpacker = Unpacker::new(packing, packed, memory_limit)?;
    let unpacking = Unpacking { packing, window: unpacker.window() };
    if plain_name.is_some() && packing != Packing::Bzip2 {
        return Ok(Some(unpacking));
    }
    let mut head = Vec::new();
    match unpacker.by_ref().take(SEQUENCE_HEAD_LEN as u64).read_to_end(&mut head) {
        // A file that is too damaged to show any content is judged by its name.
        Err(error) if head.is_empty() && plain_name.as_deref().is_some_and(has_sequence_suffix) => {
            Err(Error::from(error))
        }
        // Damage further on is reported when the file is read in earnest.
        _ => {
            let has_header = fasta::is_header(&head) && packing != Packing::Bzip2;
            Ok((has_header || is_sequence_data(&head)).then_some(unpacking))
        }
    }
}
