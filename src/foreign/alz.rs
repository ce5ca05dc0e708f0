//! Writes alz's format from ssszip's own phrases.

use std::io::{Read, Write};

use crate::encode::{self, PlainChunk};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::options::Options;
use crate::support::runtime::Runtime;
use crate::support::varbyte;
use crate::text::phrase::Source;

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
    let runtime = &Runtime::new(options, None)?;
    encode::check_options(options)?;
    // The format opens with the length of the content, so the phrases wait until that is known.
    let mut body = AlzBody::new(layout, &runtime.memory);
    encode::parse_plain(&mut input, runtime, |chunk| body.add(&chunk))?;
    body.end_gap()?;

    let mut header = MAGIC.to_vec();
    header.push(if layout == AlzLayout::Collapsed { COLLAPSED_FLAG } else { 0 });
    varbyte::push(&mut header, body.content_len as u64);
    output.write_all(&header)?;
    output.write_all(&body.bytes)?;
    output.flush()?;
    let archive_len = (header.len() + body.bytes.len()) as u64;
    Ok(AlzSummary { content_len: body.content_len as u64, archive_len, phrases: body.phrases })
}

/// All of an alz file behind its header.
struct AlzBody {
    layout: AlzLayout,
    bytes: Store<u8>,
    /// The literals since the last copy.
    gap: Store<u8>,
    content_len: usize,
    phrases: u64,
}

impl AlzBody {
    fn new(layout: AlzLayout, memory: &Memory) -> Self {
        Self { layout, bytes: memory.store(), gap: memory.store(), content_len: 0, phrases: 0 }
    }

    fn add(&mut self, chunk: &PlainChunk) -> Result<()> {
        let mut covered = 0;
        for phrase in &chunk.phrases {
            let (start, distance) = match phrase.source {
                Source::Forward { distance } => (phrase.start, distance),
                Source::Fill(_) if phrase.len > 1 => (phrase.start + 1, 1),
                _ => continue,
            };
            self.gap.extend(&chunk.content[covered..start - self.content_len])?;
            self.end_gap()?;
            self.push_number(phrase.end() - start)?;
            self.push_number(distance)?;
            self.phrases += 1;
            covered = phrase.end() - self.content_len;
        }
        self.content_len += chunk.content.len();
        self.gap.extend(&chunk.content[covered..])
    }

    fn end_gap(&mut self) -> Result<()> {
        self.phrases += self.gap.len() as u64;
        match self.layout {
            AlzLayout::Plain => {
                // Each literal follows a length of 0.
                let pairs = self.bytes.grow(2 * self.gap.len())?.as_chunks_mut::<2>().0;
                pairs.iter_mut().zip(&*self.gap).for_each(|(pair, &byte)| pair[1] = byte);
            }
            AlzLayout::Collapsed => {
                self.push_number(self.gap.len())?;
                self.bytes.extend(&self.gap)?;
            }
        }
        self.gap.truncate(0);
        Ok(())
    }

    fn push_number(&mut self, number: usize) -> Result<()> {
        let mut bytes = Vec::with_capacity(varbyte::MAX_LEN);
        varbyte::push(&mut bytes, number as u64);
        self.bytes.extend(&bytes)
    }
}
