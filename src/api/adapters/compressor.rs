//! The writer of an archive.

use std::fmt;
use std::io::{self, Write};

use crossbeam_channel::{Receiver, Sender, unbounded};

use crate::archive::base_file;
use crate::encode::{self, SegmentEncoder};
use crate::support::error::{Error, Result};
use crate::support::options::Options;
use crate::support::runtime::Runtime;

/// The most content that one call takes, which bounds the archive that waits to be passed on.
const MAX_WRITE: usize = 4 << 20;

/// Compresses what is written to it, and writes the archive to any writer.
///
/// The archive is whole only after [`finish`](Self::finish). If the compressor is dropped before
/// that, or a write has failed, readers report the archive as truncated. So content that was cut
/// short by an early return or a panic never passes as all of it.
///
/// It buffers, so small writes are cheap. Without [`flush`](Write::flush), the archive is the same
/// as that of [`compress`](crate::compress). A flush makes all content so far readable from the
/// output, and costs size.
///
/// # Errors
///
/// An error of the writer comes back as it is, and any other holds an [`Error`]. Both are final.
///
/// ```
/// use std::io::Write;
///
/// let options = ssszip::Options::new();
/// let mut compressor = ssszip::Compressor::new(Vec::new(), &options)?;
/// writeln!(compressor, ">one\nGATTACA")?;
/// let archive = compressor.finish()?;
/// assert_eq!(ssszip::decompress(&archive, &options)?, b">one\nGATTACA\n");
/// # Ok::<(), ssszip::Error>(())
/// ```
#[must_use = "the archive is whole only after `finish`"]
pub struct Compressor<W> {
    encoder: SegmentEncoder<Outbox>,
    /// What the encoder has written and `output` has yet to get.
    outbox: Receiver<Vec<u8>>,
    output: W,
    /// Whether a step has failed or panicked, after which content may be missing.
    is_broken: bool,
}

/// Stands in for the caller's writer, which so stays within the caller's reach.
struct Outbox(Sender<Vec<u8>>);

impl Write for Outbox {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.to_vec()).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn pass_on(outbox: &Receiver<Vec<u8>>, output: &mut impl Write) -> io::Result<()> {
    outbox.try_iter().try_for_each(|bytes| output.write_all(&bytes))
}

impl<W: Write> Compressor<W> {
    /// Starts an archive on `output`.
    pub fn new(mut output: W, options: &Options) -> Result<Self> {
        encode::check_options(options)?;
        let runtime = Runtime::new(options, None)?;
        let (sender, outbox) = unbounded();
        let earlier = base_file::earlier(&runtime)?;
        let encoder = SegmentEncoder::new(Outbox(sender), earlier, &runtime)?;
        // With its start written, an unfinished archive shows even behind a whole one.
        pass_on(&outbox, &mut output)?;
        Ok(Self { encoder, outbox, output, is_broken: false })
    }

    /// Ends the archive, flushes the writer, and returns it.
    pub fn finish(mut self) -> Result<W> {
        self.check()?;
        self.encoder.end_file();
        self.encoder.finish(None)?;
        pass_on(&self.outbox, &mut self.output)?;
        self.output.flush()?;
        Ok(self.output)
    }

    /// The writer of the archive.
    pub fn get_ref(&self) -> &W {
        &self.output
    }

    /// The writer of the archive. What is written to it directly damages the archive.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.output
    }

    fn check(&self) -> io::Result<()> {
        if self.is_broken {
            return Err(io::Error::other("an earlier write to the archive has failed"));
        }
        Ok(())
    }

    fn attempt(
        &mut self,
        step: impl FnOnce(&mut SegmentEncoder<Outbox>) -> Result<()>,
    ) -> io::Result<()> {
        self.check()?;
        self.is_broken = true;
        step(&mut self.encoder).map_err(|error| match error {
            Error::Io(error) => error,
            other => other.into_io(),
        })?;
        pass_on(&self.outbox, &mut self.output)?;
        self.is_broken = false;
        Ok(())
    }
}

impl<W: Write> Write for Compressor<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let bytes = &bytes[..bytes.len().min(MAX_WRITE)];
        self.attempt(|encoder| encoder.write(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(SegmentEncoder::flush)?;
        self.output.flush()
    }
}

impl<W> fmt::Debug for Compressor<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Compressor").finish_non_exhaustive()
    }
}
