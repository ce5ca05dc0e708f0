//! The way back from a file of LZ77 phrases.

use std::io::{BufRead, BufReader, Read, Write};

use crate::decode::Unroller;
use crate::support::error::{Error, Result, damaged, locate};
use crate::support::options::Options;
use crate::support::runtime::Runtime;

/// Restores a text from its phrases in the binary form, and returns its length.
///
/// A phrase that does not point backwards is an error, and so is an input that ends within one.
///
/// ```
/// let phrases = [b'a' as u64, 0, 0, 4].map(u64::to_le_bytes).concat();
/// let mut text = Vec::new();
/// ssszip::expand(&phrases[..], &mut text, &ssszip::Options::new())?;
/// assert_eq!(text, b"aaaaa");
/// # Ok::<(), ssszip::Error>(())
/// ```
pub fn expand(phrases: impl Read, mut text: impl Write, options: &Options) -> Result<u64> {
    let runtime = Runtime::new(options, None)?;
    let mut text = Unroller::new(&mut text, &runtime);
    let (mut phrases, mut pair, mut offset) = (BufReader::new(phrases), Vec::new(), 0);
    while !phrases.fill_buf()?.is_empty() {
        pair.clear();
        phrases.by_ref().take(16).read_to_end(&mut pair)?;
        let &[source, len] = pair.as_chunks().0 else {
            return Err(Error::Truncated { offset: offset + pair.len() as u64 });
        };
        match (u64::from_le_bytes(source), u64::from_le_bytes(len)) {
            (byte @ ..256, 0) => text.literals(&[byte as u8]),
            (_, 0) => Err(damaged("a literal is no byte")),
            (source, _) if source >= text.position() => Err(damaged("a phrase points forward")),
            (source, len) => text.copy(text.position() - source, len),
        }
        .map_err(locate(offset))?;
        offset += 16;
    }
    text.finish()
}
