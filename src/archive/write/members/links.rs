//! Stores the members that are links, as copies of their targets.
//!
//! By the time that a link shows up, its target has passed, and a pipe cannot give it again. But
//! the new archive has it, and is small. So a transcript of that is kept while it is written. If
//! there were links, it is decoded at the end, and their targets go to the encoder once more.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::PathBuf;

use crate::archive::base_file;
use crate::archive::write::existing::Existing;
use crate::decode;
use crate::encode::SegmentEncoder;
use crate::files::ContentSource;
use crate::support::error::{Error, Result};
use crate::support::memory::Store;
use crate::support::options::Options;
use crate::support::runtime::Runtime;

/// A file that is yet to be stored, with the content of one that has been.
pub struct Link {
    pub name: PathBuf,
    /// Where that content lies, counted from the start of the new files.
    pub target: Range<u64>,
    pub is_unpacked: bool,
}

/// A copy of what an encoder writes. It is kept only if members are taken.
pub struct Transcript(RefCell<Option<Store<u8>>>);

struct Transcriber<'a, W> {
    output: W,
    transcript: &'a Transcript,
}

impl<W: Write> Write for Transcriber<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.output.write(bytes)?;
        if let Some(copy) = &mut *self.transcript.0.borrow_mut() {
            copy.write_all(&bytes[..len])?;
        }
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

impl Transcript {
    pub fn new(runtime: &Runtime) -> Self {
        Self(RefCell::new(runtime.options.members.then(|| runtime.memory.store())))
    }

    /// A writer to `output` that keeps the transcript.
    pub fn beside(&self, output: impl Write) -> impl Write {
        Transcriber { output, transcript: self }
    }

    /// Adds the content of `links`, which are sorted by their targets, to the `encoder` of this
    /// transcript. That has had `kept_len` bytes before the new files, and its segment can be read
    /// behind the archive `continued`.
    pub fn add_links(
        &self,
        links: &[Link],
        encoder: &mut SegmentEncoder<impl Write>,
        continued: Option<&Existing>,
        kept_len: u64,
        runtime: &Runtime,
    ) -> Result<()> {
        if !links.is_empty() {
            encoder.flush()?;
        }
        let written = self.0.take();
        let Some(written) = written.filter(|_| !links.is_empty()) else { return Ok(()) };
        let mut archive: Box<dyn Read> = Box::new(&written[..]);
        let mut to_skip = kept_len;
        if let Some(continued) = continued {
            archive = Box::new(continued.rewound()?.chain(archive));
            to_skip += continued.entries.iter().map(|entry| entry.len).sum::<u64>();
        }
        let target = runtime.memory.store();
        let mut copier = Copier { links, encoder, to_skip, position: 0, target };
        let options = Options { observer: None, max_output: None, ..runtime.options.clone() };
        let decoding = &Runtime { options, ..runtime.clone() };
        match decode::decode_with(&mut archive, &mut copier, base_file::open, decoding) {
            // The segment has no end yet.
            Ok(_) | Err(Error::Truncated { .. }) => copier.finish(),
            Err(error) => Err(error),
        }
    }
}

/// Takes the whole content, and hands the encoder the target of each link.
struct Copier<'a, W> {
    /// Those that are not done.
    links: &'a [Link],
    encoder: &'a mut SegmentEncoder<W>,
    /// The content that is yet to come before the new files.
    to_skip: u64,
    /// How much of the new files has come.
    position: u64,
    /// What has come of the next link's target. Several links may need it.
    target: Store<u8>,
}

impl<W: Write> Copier<'_, W> {
    fn take(&mut self, bytes: &[u8]) -> Result<()> {
        let skipped = self.to_skip.min(bytes.len() as u64);
        self.to_skip -= skipped;
        let bytes = &bytes[skipped as usize..];
        let (start, end) = (self.position, self.position + bytes.len() as u64);
        self.position = end;
        while let Some(Link { target, .. }) = self.links.first() {
            let within = |position: u64| (position.clamp(start, end) - start) as usize;
            self.target.extend(&bytes[within(target.start)..within(target.end)])?;
            if target.end > end {
                break;
            }
            let count = self.links.iter().take_while(|link| link.target == *target).count();
            for _ in 0..count {
                self.encoder.add(ContentSource::Stream(&mut &self.target[..]))?;
            }
            self.links = &self.links[count..];
            self.target.truncate(0);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<()> {
        // If all files are empty, nothing has come.
        self.take(&[])?;
        if self.links.is_empty() {
            return Ok(());
        }
        Err(Error::Invalid("the target of a link could not be read back".into()))
    }
}

impl<W: Write> Write for Copier<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.take(bytes).map(|()| bytes.len()).map_err(Error::into_io)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
