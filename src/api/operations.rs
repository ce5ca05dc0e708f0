//! Compressing and decompressing one input: in memory, between streams, and between files.

use std::io::{self, Read, Write};
use std::path::Path;

use crate::archive::read::Archive;
use crate::files::{self, Signature};
use crate::files::{InputFile, OutputFile};
use crate::legacy;
use crate::support::error::{Error, InFile, Result};
use crate::support::options::{Event, Options};
use crate::support::runtime::Runtime;
use crate::support::summary::Summary;
use crate::{decode, encode};

pub use crate::files::{discard_partial_files, read_file, write_file};
pub use crate::support::error::{Remedy, printable};

/// Compresses `content` to an archive.
///
/// ```
/// let content = b">seq\nGATTACA\n".repeat(10_000);
/// let options = ssszip::Options::new();
/// let archive = ssszip::compress(&content, &options)?;
/// assert!(archive.len() < 200);
/// assert_eq!(ssszip::decompress(&archive, &options)?, content);
/// # Ok::<(), ssszip::Error>(())
/// ```
pub fn compress(content: &[u8], options: &Options) -> Result<Vec<u8>> {
    let mut archive = Vec::new();
    compress_stream(content, &mut archive, options)?;
    Ok(archive)
}

/// Restores the content of `archive`. For one of unknown origin, set [`Options::max_output`].
pub fn decompress(archive: &[u8], options: &Options) -> Result<Vec<u8>> {
    let mut content = Vec::new();
    decompress_stream(archive, &mut content, options)?;
    Ok(content)
}

/// Compresses all of `input`, which is read to its end before anything is written.
///
/// ```
/// use std::io::{Read, repeat, sink};
///
/// let mut archive = Vec::new();
/// ssszip::compress_stream(repeat(7).take(1 << 20), &mut archive, &Default::default())?;
/// let summary = ssszip::decompress_stream(&archive[..], sink(), &Default::default())?;
/// assert_eq!(summary.content_len, 1 << 20);
/// # Ok::<(), ssszip::Error>(())
/// ```
pub fn compress_stream(
    mut input: impl Read,
    mut output: impl Write,
    options: &Options,
) -> Result<Summary> {
    encode_one(&mut input, &mut output, &Runtime::new(options, None)?)
}

/// Restores the content of an archive, or of several that are joined. The formats of alz and of
/// the paper's tool are recognised too. To test an archive, write to [`std::io::sink`].
///
/// If an `.sssz` archive is damaged, what has been written by then is a true prefix of its content.
pub fn decompress_stream(
    mut input: impl Read,
    mut output: impl Write,
    options: &Options,
) -> Result<Summary> {
    decode_any(&mut input, &mut output, &Runtime::new(options, None)?)
}

/// Compresses the file `source` to the file `archive`, which gets its mode and time.
///
/// The archive appears only once it is complete. See [`Options::overwrite`], [`Options::verify`]
/// and [`Options::remove_source`].
pub fn compress_file(
    source: impl AsRef<Path>,
    archive: impl AsRef<Path>,
    options: &Options,
) -> Result<Summary> {
    encode::check_options(options)?;
    let verify = options.verify || options.remove_source;
    convert_file(source.as_ref(), archive.as_ref(), options, |input, output, runtime| {
        if verify && !output.is_regular() {
            return Err(
                Error::Invalid("only a regular file can be verified".into()).in_file(&archive)
            );
        }
        let summary = output.write_with(|output| encode_one(input, output, runtime))?;
        if verify {
            runtime
                .stage("verify", || verify_archive(output, input, runtime))
                .in_file(archive.as_ref())?;
        }
        Ok(summary)
    })
}

/// Restores the file `archive` to the file `target`, which gets its mode and time.
///
/// The target appears only once it is complete and has passed every check.
pub fn decompress_file(
    archive: impl AsRef<Path>,
    target: impl AsRef<Path>,
    options: &Options,
) -> Result<Summary> {
    let has_names = |opened: Archive| {
        opened.entries().len() > 1 && opened.entries().iter().any(|entry| entry.is_named)
    };
    let silent = Options { observer: None, ..options.clone() };
    if options.remove_source && Archive::open(&archive, &silent).is_ok_and(has_names) {
        let refusal = "is not removed for one output, which would lose the names of its files";
        return Err(Error::Invalid(refusal.into()).in_file(archive));
    }
    convert_file(archive.as_ref(), target.as_ref(), options, |input, output, runtime| {
        output.write_with(|output| decode_any(input, output, runtime))
    })
}

fn convert_file(
    from: &Path,
    to: &Path,
    options: &Options,
    convert: impl FnOnce(&mut InputFile, &mut OutputFile, &Runtime) -> Result<Summary>,
) -> Result<Summary> {
    let mut input = InputFile::open(from)?;
    let mut output = OutputFile::create(to, options.overwrite, Some(input.metadata()))?;
    let runtime = Runtime::new(options, output.folder())?;
    let summary = convert(&mut input, &mut output, &runtime).in_file(from)?;
    let remove = options.remove_source && input.metadata().is_file() && output.is_regular();
    output.commit(remove)?;
    if remove {
        input.remove()?;
    } else if options.remove_source {
        options
            .report(Event::Notice("the input is kept, since it or the output is no regular file"));
    }
    Ok(summary)
}

fn encode_one(input: &mut dyn Read, output: &mut dyn Write, runtime: &Runtime) -> Result<Summary> {
    encode::check_options(&runtime.options)?;
    let (signature, mut input) = files::sniff(input)?;
    if let Signature::Packed(packing) = signature {
        let notice = format!("the input is {} data, which hardly shrinks", packing.name());
        runtime.options.report(Event::Notice(&notice));
        runtime.options.report(Event::Remedy(Remedy::Create));
    }
    encode::compress(&mut input, output, runtime)
}

fn decode_any(input: &mut dyn Read, output: &mut dyn Write, runtime: &Runtime) -> Result<Summary> {
    match files::sniff(input)? {
        (Signature::Unknown, mut input) => Ok(decode::decode(&mut input, output, runtime)?.0),
        (signature, input) => legacy::decode(signature, input, output, runtime),
    }
}

/// Decodes what `archive` holds, and compares it with `source` where that can be read again.
fn verify_archive(
    archive: &mut OutputFile,
    source: &mut InputFile,
    runtime: &Runtime,
) -> Result<()> {
    if !source.metadata().is_file() {
        return decode::decode(&mut archive.read_back()?, &mut io::sink(), runtime).map(drop);
    }
    source.rewind()?;
    let mut comparison = Comparison { source, buffer: Vec::new() };
    decode::decode(&mut archive.read_back()?, &mut comparison, runtime)?;
    Ok(if source.read(&mut [0])? == 0 { Ok(()) } else { Err(mismatch()) }?)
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
