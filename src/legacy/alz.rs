//! Writes alz's format from ssszip's own phrases.

use std::io::{Read, Write};

use crate::encode;
use crate::matching::parse::Parser;
use crate::support::error::Result;
use crate::support::options::{Format, Options};
use crate::support::runtime::Runtime;
use crate::support::varbyte;
use crate::text::phrase::{Phrase, Source};

pub const MAGIC: [u8; 3] = *b"ALZ";
pub const COLLAPSED_FLAG: u8 = 1;

/// How an alz file holds its literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AlzLayout {
    /// Each literal is a phrase of its own.
    Plain,
    /// Literals come in runs, as with alz's `--collapse-gaps`. This suits bsc better.
    Collapsed,
}

/// What [`compress_alz`] wrote.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AlzSummary {
    /// Bytes of input.
    pub content_len: u64,
    /// Bytes of output.
    pub archive_len: u64,
    /// Copies and literal bytes.
    pub phrases: u64,
}

/// Writes `input` in the format of the precompressor alz, for another compressor to finish.
/// [`decompress_stream`](crate::decompress_stream) reads it back. The format has no checksum.
///
/// ```
/// let (content, options) = (b"to and fro ".repeat(100), ssszip::Options::new());
/// let mut alz = Vec::new();
/// ssszip::compress_alz(&content[..], &mut alz, ssszip::AlzLayout::Collapsed, &options)?;
/// assert_eq!(ssszip::decompress(&alz, &options)?, content);
/// # Ok::<(), ssszip::Error>(())
/// ```
pub fn compress_alz(
    mut input: impl Read,
    mut output: impl Write,
    layout: AlzLayout,
    options: &Options,
) -> Result<AlzSummary> {
    let runtime = &Runtime::new(&options.clone().format(Format::Raw), None)?;
    encode::check_options(options)?;
    let loaded =
        encode::load(runtime.memory.store(), runtime, |loader| loader.add(&mut input).map(drop))?;
    let parser: &Parser = &encode::plain_parser(&loaded.text, runtime)?;

    let mut writer = AlzWriter::new(&loaded.text, layout, &mut output);
    let jobs = loaded.cuts.windows(2).map(|cuts| move || parser.parse(cuts[0].text..cuts[1].text));
    runtime.workers.pipeline(|pipeline| {
        pipeline
            .queue(runtime.depth(encode::CHUNK_BYTES))
            .drain(jobs, |phrases| phrases.iter().try_for_each(|phrase| writer.phrase(phrase)))
    })?;
    writer.finish()
}

struct AlzWriter<'a> {
    text: &'a [u8],
    layout: AlzLayout,
    output: &'a mut dyn Write,
    buffer: Vec<u8>,
    covered: usize,
    summary: AlzSummary,
}

impl<'a> AlzWriter<'a> {
    const BUFFER_LEN: usize = 1 << 16;

    fn new(text: &'a [u8], layout: AlzLayout, output: &'a mut dyn Write) -> Self {
        let mut buffer = MAGIC.to_vec();
        buffer.push(if layout == AlzLayout::Collapsed { COLLAPSED_FLAG } else { 0 });
        varbyte::push(&mut buffer, text.len() as u64);
        let summary = AlzSummary { content_len: text.len() as u64, ..AlzSummary::default() };
        Self { text, layout, output, buffer, covered: 0, summary }
    }

    fn phrase(&mut self, phrase: &Phrase) -> Result<()> {
        let (start, distance) = match phrase.source {
            Source::Forward { distance } => (phrase.start, distance),
            Source::Fill(_) if phrase.len > 1 => (phrase.start + 1, 1),
            _ => return Ok(()),
        };
        self.gap(start)?;
        varbyte::push(&mut self.buffer, (phrase.end() - start) as u64);
        varbyte::push(&mut self.buffer, distance as u64);
        self.covered = phrase.end();
        self.summary.phrases += 1;
        Ok(())
    }

    fn gap(&mut self, end: usize) -> Result<()> {
        let gap = &self.text[self.covered..end];
        self.summary.phrases += gap.len() as u64;
        if self.layout == AlzLayout::Collapsed {
            varbyte::push(&mut self.buffer, gap.len() as u64);
        }
        for part in gap.chunks(Self::BUFFER_LEN) {
            match self.layout {
                AlzLayout::Plain => self.buffer.extend(part.iter().flat_map(|&byte| [0, byte])),
                AlzLayout::Collapsed => self.buffer.extend_from_slice(part),
            }
            self.write_from(Self::BUFFER_LEN)?;
        }
        self.write_from(Self::BUFFER_LEN)
    }

    fn write_from(&mut self, min_len: usize) -> Result<()> {
        if self.buffer.len() >= min_len {
            self.output.write_all(&self.buffer)?;
            self.summary.archive_len += self.buffer.len() as u64;
            self.buffer.clear();
        }
        Ok(())
    }

    fn finish(mut self) -> Result<AlzSummary> {
        self.gap(self.text.len())?;
        self.write_from(0)?;
        self.output.flush()?;
        Ok(self.summary)
    }
}
