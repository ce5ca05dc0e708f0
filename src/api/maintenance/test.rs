//! Testing an archive: its blocks, its content and its parity.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use crate::api::operations::decode_any;
use crate::container::{MAGIC, Reader, Tail};
use crate::files::{InputFile, is_archive};
use crate::support::error::{Error, InFile, Result};
use crate::support::memory::Store;
use crate::support::options::Options;
use crate::support::runtime::Runtime;
use crate::support::summary::Summary;

/// Decodes an archive and checks all of it. Unlike [`decompress_stream`](crate::decompress_stream),
/// this also computes its parity anew and compares that.
///
/// The parity comes last, so the archive is kept meanwhile, within [`Options::memory`].
///
/// ```
/// let options = ssszip::Options::new().protect(5);
/// let archive = ssszip::compress(b"the only copy", &options)?;
/// assert_eq!(ssszip::test_stream(&archive[..], &options)?.content_len, 13);
/// # Ok::<(), ssszip::Error>(())
/// ```
pub fn test_stream(archive: impl Read, options: &Options) -> Result<Summary> {
    let runtime = Runtime::new(options, None)?;
    let mut input = Keeper { input: archive, kept: runtime.memory.store() };
    let summary = decode_any(&mut input, &mut io::sink(), &runtime)?;
    // The formats of other tools have no parity.
    if input.kept.starts_with(&MAGIC) {
        Tail::find(&input.kept[..], &runtime.memory)?.check_parity(&input.kept, &runtime.memory)?;
    }
    Ok(summary)
}

/// Like [`test_stream`], for the file `archive`. Only one that has parity is read a second time
/// and kept.
pub fn test_file(archive: impl AsRef<Path>, options: &Options) -> Result<Summary> {
    let path = archive.as_ref();
    if !path.is_file() {
        return test_stream(InputFile::open(path)?, options).in_file(path);
    }
    let test = || {
        let runtime = Runtime::new(options, None)?;
        let mut file = File::open(path)?;
        let summary = decode_any(&mut file, &mut io::sink(), &runtime)?;
        if is_archive(&file) && may_have_parity(&file, &runtime)? {
            // An append may be under way, so the bytes must be the very ones that gave the tail.
            file.rewind()?;
            let mut input = Keeper { input: file, kept: runtime.memory.store() };
            Tail::find(&mut input, &runtime.memory)?.check_parity(&input.kept, &runtime.memory)?;
        }
        Result::<_>::Ok(summary)
    };
    test().in_file(path)
}

fn may_have_parity(mut file: &File, runtime: &Runtime) -> Result<bool> {
    file.rewind()?;
    let mut reader = Reader::new(file, &runtime.memory);
    while reader.tail().protection == 0 && reader.skim_block()?.is_some() {}
    Ok(reader.tail().protection > 0)
}

/// Keeps all that is read from `input`.
struct Keeper<R> {
    input: R,
    kept: Store<u8>,
}

impl<R: Read> Read for Keeper<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        self.kept.extend(&buffer[..len]).map_err(Error::into_io)?;
        Ok(len)
    }
}
