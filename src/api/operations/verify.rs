//! Decodes a new archive before it gets its name.

use std::io::{self, Read, Write};

use crate::archive::base_file;
use crate::decode;
use crate::files::{InputFile, OutputFile};
use crate::support::error::Result;
use crate::support::runtime::Runtime;

/// Decodes `archive`, and compares it with `source` where that can be read again. Otherwise it is
/// held against the checksum that was taken of the input.
pub fn verify(
    archive: &mut OutputFile,
    source: Option<&mut InputFile>,
    runtime: &Runtime,
) -> Result<()> {
    let mut archive = archive.read_back()?;
    runtime.stage("verify", || {
        let Some(source) = source.filter(|source| source.metadata().is_file()) else {
            return decode::decode_with(&mut archive, &mut io::sink(), base_file::open, runtime)
                .map(drop);
        };
        source.rewind()?;
        let mut comparison = Comparison { source, buffer: Vec::new() };
        decode::decode_with(&mut archive, &mut comparison, base_file::open, runtime)?;
        if source.read(&mut [0])? == 0 { Ok(()) } else { Err(mismatch().into()) }
    })
}

fn mismatch() -> io::Error {
    io::Error::other("the archive does not match its source")
}

/// Accepts only the bytes that `source` yields.
struct Comparison<'a> {
    source: &'a mut InputFile,
    buffer: Vec<u8>,
}

impl Write for Comparison<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.resize(bytes.len(), 0);
        self.source.read_exact(&mut self.buffer)?;
        if self.buffer == bytes { Ok(bytes.len()) } else { Err(mismatch()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
