//! The `patterns` backend: lines as patterns and numbers. It suits many short FASTA headers.
//!
//! `>KKBOCN_00012 elongation factor G` differs from every other header, but only by its counter.
//! Numbers that follow from earlier ones are cut out of a line, and leave *holes*. A line is then a
//! row of patterns, each of which is spelled once and afterwards chosen by its index.
//!
//! The payload is three blobs: the new patterns, the choices, and the numbers of the holes.

mod plan;
mod read;
mod write;

use super::{Blob, Codec, Coding, Resources, write_blob};
use crate::support::error::{Result, ensure};
use crate::support::memory::Memory;
use crate::support::varbyte::Cursor;

/// Up to this length, the slower coders are tried on a part too.
const SMALL_PART: usize = 64 << 10;

pub struct Patterns;

impl Coding for Patterns {
    fn encode(&self, data: &[u8], resources: Resources) -> Result<Option<Vec<u8>>> {
        let Some(parts) = write::split(data) else { return Ok(None) };
        let mut payload = Vec::new();
        for (part, slower) in parts.iter().zip([Codec::Lines, Codec::Mixed, Codec::Mixed]) {
            let both = [Codec::Bwt, slower];
            let codecs = if part.len() <= SMALL_PART { &both } else { &both[..1] };
            write_blob(&mut payload, part, codecs, resources)?;
        }
        Ok(Some(payload))
    }

    fn decode(&self, payload: &[u8], out: &mut [u8], memory: &Memory) -> Result<()> {
        let mut cursor = Cursor(payload);
        let mut decode_part = || {
            let blob = Blob::read(&mut cursor)?;
            let is_plain =
                matches!(blob.codec, Codec::Stored | Codec::Bwt | Codec::Lines | Codec::Mixed);
            ensure(
                is_plain && blob.len <= plan::max_part_len(out.len()),
                "a part of patterns is amiss",
            )?;
            blob.decode(memory)
        };
        let parts = [decode_part()?, decode_part()?, decode_part()?];
        cursor.finish()?;
        read::join(parts.each_ref().map(|part| Cursor(part)), out)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn join(parts: &[Vec<u8>; 3], len: usize) -> Result<Vec<u8>> {
        let mut out = vec![0; len];
        read::join(parts.each_ref().map(|part| Cursor(part)), &mut out).map(|()| out)
    }

    /// Headers as a gene finder writes them: a counter twice, and coordinates that follow on.
    fn gene_headers(count: usize) -> Vec<u8> {
        let header = |gene: usize| {
            let start = 1_000_000 + 1000 * gene;
            format!(">c_{gene} # {start} # {} # ID=1_{gene:05};L{}\n", start + 899, gene % 3)
        };
        (1..=count).flat_map(|gene| header(gene).into_bytes()).collect()
    }

    #[test]
    fn counters_and_coordinates_cost_next_to_nothing() {
        let headers = gene_headers(5000);
        let memory = Memory::unlimited();
        let resources = Resources { memory: &memory, zstd_level: 3 };
        let payload = Patterns.encode(&headers, resources).unwrap().unwrap();
        assert!(payload.len() < 250, "{}", payload.len());
    }

    proptest! {
        #[test]
        fn any_lines_come_back(edits: Vec<(prop::sample::Index, u8)>, count in 1..40usize) {
            let mut lines = gene_headers(count);
            for (place, byte) in edits {
                lines.insert(place.index(lines.len()), b"0123456789\n \xff+x"[usize::from(byte) % 15]);
            }
            if let Some(parts) = write::split(&lines) {
                prop_assert_eq!(join(&parts, lines.len()).unwrap(), lines);
            }
        }

        #[test]
        fn damaged_parts_cause_no_panic(part in 0..3usize, place: prop::sample::Index, byte: u8) {
            let lines = gene_headers(20);
            let mut parts = write::split(&lines).unwrap();
            let is_changed = std::mem::replace(place.get_mut(&mut parts[part]), byte) != byte;
            prop_assert!(join(&parts, lines.len()).is_ok() || is_changed);
        }
    }
}
