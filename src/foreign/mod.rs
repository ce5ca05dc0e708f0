//! Other tools' formats: alz, and the paper's ssszip.

mod alz;
mod bsc;
mod phrases;

use std::io::{self, Read, Write};

use crate::files::{Packing, Signature, Unpacker};
use crate::support::error::{Error, Result};
use crate::support::runtime::Runtime;
use crate::support::summary::Summary;
pub use alz::{AlzLayout, AlzSummary, compress_alz};

/// Restores an archive of alz or of the paper's tool, which starts with `signature`.
pub fn decode(
    signature: Signature,
    input: impl Read,
    output: &mut dyn Write,
    runtime: &Runtime,
) -> Result<Summary> {
    let mut input = Counted { input, count: 0 };
    let content_len = match signature {
        Signature::Alz => phrases::restore(&mut input, "alz", output, runtime),
        Signature::Bsc => {
            phrases::restore(&mut bsc::unpack(&mut input, runtime)?, "bsc", output, runtime)
        }
        Signature::Packed(Packing::Zstd) => {
            let restored = phrases::restore(
                &mut Unpacker::new(Packing::Zstd, &mut input, runtime.memory.limit())?,
                "zstd",
                output,
                runtime,
            );
            restored.map_err(|error| match error {
                Error::Io(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                    Error::Truncated { offset: input.count }
                }
                other => other,
            })
        }
        other => other.refuse().map(|()| 0),
    }?;
    Ok(Summary { content_len, archive_len: input.count })
}

struct Counted<R> {
    input: R,
    count: u64,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer).inspect(|&len| self.count += len as u64)
    }
}
