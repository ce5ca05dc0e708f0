//! The bytes of a list that the user gives, which may be packed.

use std::io::Read;

use super::signature::{Signature, sniff};
use super::unpack::Unpacker;
use crate::support::error::{Error, Result};

/// A list is held in memory, and a few packed bytes can stand for any number.
const MAX_UNPACKED_LEN: usize = 1 << 30;

/// All of `input`, unpacked if it is in gzip, bgzip, xz, zstd or bzip2.
pub fn read_list(input: &mut dyn Read) -> Result<Vec<u8>> {
    let (signature, mut input) = sniff(input)?;
    let mut bytes = Vec::new();
    match signature {
        Signature::Packed(packing) => {
            let unpacker = Unpacker::new(packing, input, MAX_UNPACKED_LEN)?;
            if unpacker.take(MAX_UNPACKED_LEN as u64).read_to_end(&mut bytes)? == MAX_UNPACKED_LEN {
                return Err(Error::Invalid("is too long for a packed list: unpack it".into()));
            }
        }
        // The files of spreadsheets are zip data.
        Signature::Foreign(name) => {
            return Err(Error::Invalid(format!("is {name} data: save the list as text")));
        }
        _ => drop(input.read_to_end(&mut bytes)?),
    }
    Ok(bytes)
}
