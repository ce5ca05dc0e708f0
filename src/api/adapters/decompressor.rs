//! The reader of an archive's content.

use std::fmt;
use std::io::{self, BufRead, Read};

use crossbeam_channel::{Receiver, Sender};

use super::decoder_thread::{self, DecoderCall, LentContent};
use crate::support::error::{Error, Result};
use crate::support::options::Options;
use crate::support::runtime::Runtime;

/// The archive is read in pieces of this size, for which a change of threads costs nothing.
const INPUT_PIECE: usize = 128 << 10;

/// Reads the content of an archive, or of several that are joined, from any reader.
///
/// It takes what [`decompress_stream`](crate::decompress_stream) takes, and decodes ahead on other
/// threads. An observer is called from one of those.
///
/// # Errors
///
/// An error of the reader comes back as it is, and the read may be tried again. Any other holds an
/// [`Error`], and is final. What was read before it is a true prefix of the content. The end is
/// reported only once the whole archive has passed every check.
///
/// ```
/// use std::io::BufRead;
///
/// let options = ssszip::Options::new();
/// let archive = ssszip::compress(b">one\nGATTACA\n", &options)?;
/// let lines = ssszip::Decompressor::new(&archive[..], &options)?.lines();
/// assert_eq!(lines.collect::<Result<Vec<_>, _>>()?, [">one", "GATTACA"]);
/// # Ok::<(), ssszip::Error>(())
/// ```
pub struct Decompressor<R> {
    input: R,
    calls: Receiver<DecoderCall>,
    state: ReadState,
}

enum ReadState {
    /// The decoder is at work.
    Waiting,
    /// The decoder needs input.
    Asked(Sender<Vec<u8>>),
    Reading {
        content: LentContent,
        consumed: usize,
    },
    Ended,
    /// What is kept of the error, so that no later read looks like the end.
    Failed(io::ErrorKind, String),
}

impl<R: Read> Decompressor<R> {
    /// Reads nothing yet. It fails if an option is out of range, or no thread can be had.
    pub fn new(input: R, options: &Options) -> Result<Self> {
        let calls = decoder_thread::start(Runtime::new(options, None)?)?;
        Ok(Self { input, calls, state: ReadState::Waiting })
    }

    /// Takes the decoder's next call.
    fn wait(&mut self) -> io::Result<()> {
        let panicked = || DecoderCall::Ended(Err(io::Error::other("the decoder panicked").into()));
        self.state = match self.calls.recv().unwrap_or_else(|_| panicked()) {
            DecoderCall::Input(reply) => ReadState::Asked(reply),
            DecoderCall::Content(content) => ReadState::Reading { content, consumed: 0 },
            DecoderCall::Ended(Ok(())) => ReadState::Ended,
            DecoderCall::Ended(Err(error)) => {
                let error = match error {
                    Error::Truncated { .. } => io::Error::new(io::ErrorKind::UnexpectedEof, error),
                    other => other.into_io(),
                };
                self.state = ReadState::Failed(error.kind(), error.to_string());
                return Err(error);
            }
        };
        Ok(())
    }
}

impl<R> Decompressor<R> {
    /// The reader of the archive.
    pub fn get_ref(&self) -> &R {
        &self.input
    }

    /// The reader of the archive. What is read from it, the decoder misses.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.input
    }

    /// Stops decoding, and returns the reader. It may have been read beyond the content so far.
    pub fn into_inner(self) -> R {
        self.input
    }
}

impl<R: Read> BufRead for Decompressor<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        loop {
            match &self.state {
                ReadState::Waiting => self.wait()?,
                ReadState::Asked(reply) => {
                    let mut piece = vec![0; INPUT_PIECE];
                    let len = self.input.read(&mut piece)?;
                    piece.truncate(len);
                    // If the decoder has gone, the next wait says so.
                    let _ = reply.send(piece);
                    self.state = ReadState::Waiting;
                }
                ReadState::Reading { content, consumed } if *consumed >= content.bytes().len() => {
                    self.state = ReadState::Waiting;
                }
                ReadState::Reading { .. } | ReadState::Ended => break,
                ReadState::Failed(kind, message) => {
                    return Err(io::Error::new(*kind, message.clone()));
                }
            }
        }
        Ok(match &self.state {
            ReadState::Reading { content, consumed } => &content.bytes()[*consumed..],
            _ => &[],
        })
    }

    fn consume(&mut self, amount: usize) {
        if let ReadState::Reading { content, consumed } = &mut self.state {
            *consumed += amount;
            if *consumed >= content.bytes().len() {
                // The decoder goes on while the caller works on what it has read.
                self.state = ReadState::Waiting;
            }
        }
    }
}

impl<R: Read> Read for Decompressor<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if out.is_empty() {
            return Ok(0);
        }
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R> fmt::Debug for Decompressor<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Decompressor").finish_non_exhaustive()
    }
}
