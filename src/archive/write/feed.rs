//! Hands the content of the inputs to an encoder, one after the other.
//!
//! Unpacking is slower than compressing. So the workers unpack the heads of the files that are
//! next, which for a bacterial genome is all of it. The rest of a longer file follows as a stream,
//! which the workers unpack too if it is bgzip.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::inputs::{Input, InputKind, largest_window, nothing_to_add};
use super::packed::probe;
use crate::archive::names::unpacked_name;
use crate::container::IndexEntry;
use crate::files::{ContentSource, InputFile, Unpacker, peek};
use crate::support::error::{InFile, Result};
use crate::support::runtime::Runtime;

/// How much of a packed file is unpacked ahead of its turn.
const HEAD_LEN: usize = 8 << 20;

/// Takes all of one file's content, and returns its length.
pub type AddFile<'a> = dyn FnMut(ContentSource) -> Result<u64> + 'a;

/// What [`create`](crate::create) or [`append`](crate::append) added.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Added {
    /// The number of files.
    pub files: u64,
    /// How many of them were unpacked from gzip, bgzip, xz, zstd or bzip2.
    pub unpacked: u64,
    /// Their bytes, as stored.
    pub content_len: u64,
    /// The bytes of the whole archive.
    pub archive_len: u64,
}

/// What became of the inputs.
#[derive(Default)]
pub struct Fed {
    pub files: Vec<IndexEntry>,
    unpacked: u64,
}

pub fn index_entry(name: &Path, len: u64) -> IndexEntry {
    IndexEntry { name: name.as_os_str().as_bytes().to_vec(), len }
}

/// Calls `add` with each of `inputs`, unpacked if it is to be.
pub fn feed(inputs: &[Input], runtime: &Runtime, add: &mut AddFile) -> Result<Fed> {
    let depth = runtime.depth(HEAD_LEN + largest_window(inputs));
    let opener = Opener {
        runtime,
        head_len: if depth > 0 { HEAD_LEN } else { 0 },
        tests_first: runtime.options.keep_going,
    };
    let mut fed = Fed::default();
    let jobs = inputs.iter().map(|input| move || (input, opener.open(input).in_file(&input.path)));
    runtime.workers.pipeline(|pipeline| {
        pipeline.queue(depth).drain(jobs, |(input, opened)| {
            runtime.options.check_cancelled()?;
            match opened {
                Err(error) if runtime.options.keep_going => {
                    runtime.options.report_unreadable(&error);
                    Ok(())
                }
                opened => fed.add(input, opened?, runtime, add).in_file(&input.path),
            }
        })
    })?;
    if fed.files.is_empty() { Err(nothing_to_add()) } else { Ok(fed) }
}

enum Content {
    Plain(InputFile),
    Unpacked(Box<dyn Read + Send>),
}

#[derive(Clone, Copy)]
struct Opener<'a> {
    runtime: &'a Runtime,
    head_len: usize,
    /// Whether damage must be found before the encoder gets a byte, so that a file can be skipped.
    tests_first: bool,
}

impl Opener<'_> {
    /// The content of a regular file. Any other input could keep a worker waiting, and gets `None`.
    fn open(self, input: &Input) -> Result<Option<Content>> {
        let InputKind::File { unpacking, .. } = input.kind else { return Ok(None) };
        let file = || InputFile::open(&input.path);
        let Some(unpacking) = unpacking else { return Ok(Some(Content::Plain(file()?))) };
        let unpack = || Unpacker::new(unpacking.packing, file()?, self.runtime.memory.limit());
        let mut rest = unpack()?;
        let mut head = Vec::with_capacity(self.head_len);
        rest.by_ref().take(self.head_len as u64).read_to_end(&mut head)?;
        if head.len() < self.head_len {
            return Ok(Some(Content::Unpacked(Box::new(io::Cursor::new(head)))));
        }
        if self.tests_first {
            io::copy(&mut rest, &mut io::sink())?;
            return Ok(Some(Content::Unpacked(Box::new(unpack()?.on_workers(self.runtime)))));
        }
        Ok(Some(Content::Unpacked(Box::new(
            io::Cursor::new(head).chain(rest.on_workers(self.runtime)),
        ))))
    }
}

impl Fed {
    pub fn names(&self) -> impl Iterator<Item = &Path> + Clone {
        self.files.iter().map(|file| Path::new(OsStr::from_bytes(&file.name)))
    }

    pub fn added(&self, archive_len: u64) -> Added {
        Added {
            files: self.files.len() as u64,
            unpacked: self.unpacked,
            content_len: self.files.iter().map(|file| file.len).sum(),
            archive_len,
        }
    }

    fn add(
        &mut self,
        input: &Input,
        content: Option<Content>,
        runtime: &Runtime,
        add: &mut AddFile,
    ) -> Result<()> {
        match (content, &input.kind) {
            (Some(mut content), _) => {
                let source = match &mut content {
                    Content::Plain(file) => ContentSource::File(file),
                    Content::Unpacked(stream) => ContentSource::Stream(stream),
                };
                self.files.push(index_entry(&input.name, add(source)?));
                self.unpacked += u64::from(input.unpacking().is_some());
                Ok(())
            }
            (None, InputKind::StandardInput) => {
                self.add_pipe(&mut io::stdin().lock(), &input.name, runtime, add)
            }
            (None, _) => {
                self.add_pipe(&mut InputFile::open(&input.path)?, &input.name, runtime, add)
            }
        }
    }

    fn add_pipe(
        &mut self,
        pipe: &mut dyn Read,
        name: &Path,
        runtime: &Runtime,
        add: &mut AddFile,
    ) -> Result<()> {
        let memory_limit = runtime.memory.limit();
        let (unpacking, mut whole) = peek(pipe, |head| probe(head, name, memory_limit))?;
        let Some(unpacking) = unpacking else {
            self.files.push(index_entry(name, add(ContentSource::Stream(&mut whole))?));
            return Ok(());
        };
        let unpacker = Unpacker::new(unpacking.packing, whole, memory_limit)?;
        let len = add(ContentSource::Stream(&mut unpacker.on_workers(runtime)))?;
        self.files.push(index_entry(unpacked_name(name).as_deref().unwrap_or(name), len));
        self.unpacked += 1;
        Ok(())
    }
}
