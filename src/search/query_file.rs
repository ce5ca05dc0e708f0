//! Reads queries from a FASTA file, which may be packed.

use std::io::Read;

use super::query::Query;
use crate::files::{Signature, Unpacker, sniff};
use crate::formats::BYTE_ORDER_MARK;
use crate::formats::NameLine;
use crate::formats::fasta::{is_comment, is_header};
use crate::support::error::{Error, Result};

/// A longer file is a genome that was given by mistake, and its seeds would take gigabytes.
const MAX_FILE_LEN: usize = 256 << 20;

/// Makes a query of each record in `input`, by handing its name and its letters to `make`.
pub fn read_queries(
    input: &mut dyn Read,
    make: impl Fn(Vec<u8>, Vec<u8>) -> Result<Query>,
) -> Result<Vec<Query>> {
    let bytes = read_unpacked(input)?;
    let mut records: Vec<(Vec<u8>, Vec<u8>)> = Vec::new();
    for line in bytes.split(|byte| b"\r\n".contains(byte)) {
        // Files that were joined have a byte-order mark at the start of each.
        let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line).trim_ascii();
        if let Some(header) = NameLine::of(line).filter(|_| is_header(line)) {
            records.push((header.name.word.to_vec(), Vec::new()));
        } else if !line.is_empty() && !is_comment(line) {
            let (_, letters) = records.last_mut().ok_or_else(not_fasta)?;
            letters.extend_from_slice(line);
        }
    }
    if records.is_empty() {
        return Err(Error::Invalid("there is no query in it".into()));
    }
    records.into_iter().map(|(name, letters)| make(name, letters)).collect()
}

fn not_fasta() -> Error {
    Error::Invalid("queries must be FASTA in ASCII or UTF-8, with a header before each".into())
}

fn read_unpacked(input: &mut dyn Read) -> Result<Vec<u8>> {
    let (signature, input) = sniff(input)?;
    let unpacked: Box<dyn Read> = match signature {
        Signature::Packed(packing) => Box::new(Unpacker::new(packing, input, 2 * MAX_FILE_LEN)?),
        _ => Box::new(input),
    };
    let mut bytes = Vec::new();
    if unpacked.take(MAX_FILE_LEN as u64 + 1).read_to_end(&mut bytes)? > MAX_FILE_LEN {
        let refusal = format!("a file of queries may have at most {} MiB", MAX_FILE_LEN >> 20);
        return Err(Error::Invalid(refusal));
    }
    Ok(bytes)
}
