//! Compressing and decompressing one input: in memory, between streams, and between files.

mod verify;

use std::io::{Read, Write};
use std::path::Path;

use crate::archive::base_file;
use crate::archive::read::{Archive, Entry};
use crate::archive::seams::SeamWatch;
use crate::decode;
use crate::encode::{self, SegmentEncoder};
use crate::files::{
    self, ArchiveLock, ContentSource, InputFile, OutputFile, Signature, check_not_a_base_file,
};
use crate::foreign;
use crate::support::error::{Error, InFile, Remedy, Result};
use crate::support::options::{Event, Options};
use crate::support::runtime::Runtime;
use crate::support::summary::Summary;
use crate::support::url::is_url;
use verify::verify;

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

/// Compresses all of `input`. Output starts while input still comes.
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
    encode_one(ContentSource::Stream(&mut input), &mut output, &Runtime::new(options, None)?)
}

/// Restores the content of an archive, or of several that are joined. The formats of alz and of
/// the paper's tool are recognised too. To test an archive, see [`test_stream`](crate::test_stream).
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
    let (source, archive) = (source.as_ref(), archive.as_ref());
    encode::check_options(options)?;
    let _lock = lock_for_removal(source, options)?;
    let verifies = options.verify || options.remove_source;
    let input = InputFile::open(source)?;
    let input_len = input.metadata().is_file().then(|| input.metadata().len());
    let options = &Options { input_len, ..options.clone() };
    convert_file(input, archive, options, |input, output, runtime| {
        if verifies {
            output.check_verifiable()?;
        }
        let summary =
            output.write_with(|output| encode_one(ContentSource::File(input), output, runtime))?;
        if verifies {
            verify(output, Some(input), runtime).in_file(archive)?;
        }
        Ok(summary)
    })
}

/// Like [`compress_stream`] for the file `source`, which the workers can then read themselves.
pub fn compress_from_file(
    source: &Path,
    output: &mut dyn Write,
    options: &Options,
) -> Result<Summary> {
    let mut input = InputFile::open(source)?;
    let runtime = Runtime::new(options, None).in_file(source)?;
    encode_one(ContentSource::File(&mut input), output, &runtime).in_file(source)
}

/// Compresses all of `input` to the file `archive`, which appears only once it is complete and,
/// with [`Options::verify`], has been decoded and checked.
pub fn compress_to_file(
    mut input: impl Read,
    archive: impl AsRef<Path>,
    options: &Options,
) -> Result<Summary> {
    let archive = archive.as_ref();
    check_not_a_base_file(archive, options)?;
    let mut output = OutputFile::create(archive, options.overwrite, None)?;
    if options.verify {
        output.check_verifiable()?;
    }
    let runtime = Runtime::new(options, output.folder())?;
    let summary = output
        .write_with(|output| encode_one(ContentSource::Stream(&mut input), output, &runtime))?;
    if options.verify {
        verify(&mut output, None, &runtime).in_file(archive)?;
    }
    output.commit(false)?;
    Ok(summary)
}

/// Restores the file `archive` to the file `target`, which gets its mode and time.
///
/// The target appears only once it is complete and has passed every check. `archive` may be a
/// URL, as for [`Archive::open`], and is then streamed in one request.
pub fn decompress_file(
    archive: impl AsRef<Path>,
    target: impl AsRef<Path>,
    options: &Options,
) -> Result<Summary> {
    let archive = archive.as_ref();
    if is_url(archive) {
        return decompress_url(archive, target.as_ref(), options);
    }
    let _lock = lock_for_removal(archive, options)?;
    let entries = entries_of(archive, options)?;
    if options.remove_source && entries.len() > 1 && entries.iter().any(|entry| entry.is_named) {
        let refusal = "is not removed for one output, which would lose the names of its files";
        return Err(Error::Invalid(refusal.into()).in_file(archive));
    }
    let input = InputFile::open_to_decode(archive)?;
    convert_file(input, target.as_ref(), options, |input, output, runtime| {
        output.write_with(|output| decode_in_a_row(input, &entries, output, runtime))
    })
}

fn decompress_url(url: &Path, target: &Path, options: &Options) -> Result<Summary> {
    let mut input = files::stream_url(url, options)?;
    let runtime = Runtime::new(options, files::spill_folder(target))?;
    let decode = |output: &mut dyn Write| decode_any(&mut input, output, &runtime).in_file(url);
    files::write_file(target, options, decode)
}

/// Like [`decompress_stream`], for the file `archive`. Knowing its files beforehand, this warns of
/// those that run into the next for want of a last line end. A URL is streamed in one request,
/// and so without that warning.
pub fn decompress_from_file(
    archive: impl AsRef<Path>,
    mut output: impl Write,
    options: &Options,
) -> Result<Summary> {
    let archive = archive.as_ref();
    if is_url(archive) {
        let input = files::stream_url(archive, options)?;
        return decompress_stream(input, output, options).in_file(archive);
    }
    let mut input = InputFile::open_to_decode(archive)?;
    let entries = entries_of(archive, options)?;
    decode_in_a_row(&mut input, &entries, &mut output, &Runtime::new(options, None)?)
        .in_file(archive)
}

/// Fails if the file `archive` needs a base file that is not given, and would show that only after
/// some of its content.
pub fn check_base_files(archive: &Path, options: &Options) -> Result<()> {
    entries_of(archive, options).map(drop)
}

/// Whether some of `archive` needs a base file that is not given, while other parts may not.
pub fn lacks_base_files(archive: &Archive) -> bool {
    archive.check_all_base_files().is_err()
}

/// The files of `archive`, if its base files are given. An archive that does not open gets its error
/// from the attempt to decode it.
fn entries_of(archive: &Path, options: &Options) -> Result<Vec<Entry>> {
    let only_looking = Options { observer: None, remove_source: false, ..options.clone() };
    let Ok(opened) = Archive::open(archive, &only_looking.threads(1)) else {
        return Ok(Vec::new());
    };
    opened.check_all_base_files()?;
    Ok(opened.entries().to_vec())
}

fn decode_in_a_row(
    input: &mut dyn Read,
    entries: &[Entry],
    output: &mut dyn Write,
    runtime: &Runtime,
) -> Result<Summary> {
    let files = entries.iter().map(|entry| (entry.name.as_path(), entry.len));
    decode_any(input, &mut SeamWatch::new(output, files, &runtime.options), runtime)
}

/// Keeps appends away from a source that is to be removed, from before it is read.
fn lock_for_removal(source: &Path, options: &Options) -> Result<Option<ArchiveLock>> {
    if !options.remove_source {
        return Ok(None);
    }
    check_not_a_base_file(source, options)?;
    ArchiveLock::if_archive(source, options)
}

fn convert_file(
    mut input: InputFile,
    to: &Path,
    options: &Options,
    convert: impl FnOnce(&mut InputFile, &mut OutputFile, &Runtime) -> Result<Summary>,
) -> Result<Summary> {
    check_not_a_base_file(to, options)?;
    let mut output = OutputFile::create(to, options.overwrite, Some(input.metadata()))?;
    let runtime = Runtime::new(options, output.folder())?;
    let summary = convert(&mut input, &mut output, &runtime).in_file(input.path())?;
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

fn encode_one(
    mut input: ContentSource,
    output: &mut dyn Write,
    runtime: &Runtime,
) -> Result<Summary> {
    encode::check_options(&runtime.options)?;
    let head = files::read_head(&mut input)?;
    if let Signature::Packed(packing) = Signature::of(&head) {
        let notice = format!("the input is {} data, which hardly shrinks", packing.name());
        runtime.options.report(Event::Notice(&notice));
        runtime.options.report(Event::Remedy(Remedy::Create));
    }
    let mut encoder = SegmentEncoder::new(output, base_file::earlier(runtime)?, runtime)?;
    encoder.write(&head)?;
    encoder.add(input)?;
    Ok(encoder.finish(None)?.1)
}

pub(crate) fn decode_any(
    input: &mut dyn Read,
    output: &mut dyn Write,
    runtime: &Runtime,
) -> Result<Summary> {
    match files::sniff(input)? {
        (Signature::Unknown, mut input) => {
            Ok(decode::decode_with(&mut input, output, base_file::open, runtime)?.0)
        }
        (signature, input) => foreign::decode(signature, input, output, runtime),
    }
}
