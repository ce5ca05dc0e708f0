//! Writes an archive anew from some or all of its files, and any new ones.
//!
//! The decoder pushes the old content through a filter into the encoder, so the content is never
//! held. A file that is dropped never reaches the encoder: nothing of it can stay behind, and
//! whatever copied from it gets those bytes as its own.

use std::io::{self, Write};

use super::earlier;
use super::existing::Existing;
use super::feed::index_entry;
use crate::archive::base_file;
use crate::archive::read::Entry;
use crate::container::IndexEntry;
use crate::decode;
use crate::encode::{self, Earlier, SegmentEncoder};
use crate::files::OutputFile;
use crate::support::error::{Error, InFile, Result};
use crate::support::options::{Event, Options};
use crate::support::runtime::Runtime;
use crate::support::summary::Summary;

/// The encoder of a new archive, and the files that it has got.
pub struct Rewrite<'a> {
    pub encoder: SegmentEncoder<&'a mut dyn Write>,
    pub files: Vec<IndexEntry>,
    /// Content that had no name gets none, unless named files join it.
    pub has_names: bool,
}

/// `runtime` with the level and the parity of `old`, unless its options have their own.
pub fn with_settings_of(old: &Existing, runtime: &Runtime) -> Runtime {
    let mut runtime = runtime.clone();
    // Decoding does not need the level, so an archive may name any.
    let is_known = |&level: &u32| encode::check_options(&Options::new().level(level)).is_ok();
    let old_level = u32::try_from(old.tail.level).ok().filter(is_known);
    runtime.options.level = runtime.options.level.or(old_level);
    if runtime.options.protection == 0 {
        runtime.options.protection = old.tail.protection;
    }
    runtime
}

impl<'a> Rewrite<'a> {
    /// Starts an archive on `earlier`, with the files of `old` for which `keeps` holds.
    pub fn start(
        old: &Existing,
        keeps: &dyn Fn(&Entry) -> bool,
        earlier: Earlier,
        output: &'a mut dyn Write,
        runtime: &Runtime,
    ) -> Result<Self> {
        let kept = || old.entries.iter().filter(|entry| keeps(entry));
        let kept_len: u64 = kept().map(|entry| entry.len).sum();
        let mut encoding = runtime.clone();
        encoding.options.input_len = runtime.options.input_len.map(|new_len| kept_len + new_len);
        let mut encoder = SegmentEncoder::new(output, earlier, &encoding)?;

        let mut filter = FileFilter {
            entries: old.entries.iter(),
            keeps,
            encoder: &mut encoder,
            left: 0,
            is_kept: false,
        };
        let decoding = Runtime { options: without_progress(&runtime.options), ..runtime.clone() };
        let (decoded, _) =
            decode::decode_with(&mut old.rewound()?, &mut filter, base_file::open, &decoding)
                .in_file(&old.path)?;
        if decoded.content_len != old.entries.iter().map(|entry| entry.len).sum() {
            return Err(changed().in_file(&old.path));
        }
        encoder.end_file();
        let files = kept().map(|entry| index_entry(&entry.name, entry.len)).collect();
        Ok(Self { encoder, files, has_names: old.entries.iter().any(|entry| entry.is_named) })
    }

    pub fn finish(self) -> Result<Summary> {
        Ok(self.encoder.finish(self.has_names.then_some(&self.files[..]))?.1)
    }
}

/// Puts `output` in the place of what may be the only copy, once it is tested and on disk.
pub fn commit_replacement(mut output: OutputFile, runtime: &Runtime) -> Result<()> {
    earlier::verify(&mut output.read_back()?, runtime)?;
    output.commit(true)
}

/// The encoder's progress stands for both directions.
fn without_progress(options: &Options) -> Options {
    let all = options.clone();
    options.clone().observer(move |event| {
        if !matches!(event, Event::Progress { .. }) {
            all.report(event);
        }
    })
}

fn changed() -> Error {
    Error::Invalid("the archive changed while it was being read".into())
}

/// Takes the whole content, and passes on the files that are kept.
struct FileFilter<'a, W> {
    entries: std::slice::Iter<'a, Entry>,
    keeps: &'a dyn Fn(&Entry) -> bool,
    encoder: &'a mut SegmentEncoder<W>,
    /// The bytes of the file at hand that are yet to come.
    left: u64,
    is_kept: bool,
}

impl<W: Write> Write for FileFilter<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        while self.left == 0 && !bytes.is_empty() {
            let entry = self.entries.next().ok_or_else(|| changed().into_io())?;
            self.encoder.end_file();
            self.left = entry.len;
            self.is_kept = (self.keeps)(entry);
        }
        let len = self.left.min(bytes.len() as u64) as usize;
        if self.is_kept {
            self.encoder.write(&bytes[..len]).map_err(Error::into_io)?;
        }
        self.left -= len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
