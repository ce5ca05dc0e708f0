//! Hands the content of the inputs to an encoder, one after the other.
//!
//! Unpacking is slower than compressing. So the workers unpack the heads of the files that are
//! next, which for a bacterial genome is all of it. The rest of a longer file follows as a stream,
//! which the workers unpack too if it is bgzip.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::io::{self, Read};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::inputs::{Input, InputKind, largest_window, nothing_to_add};
use super::members::{Bundle, BundleSource, Intake, Link, StillPacked};
use super::packed::probe;
use crate::archive::names::unpacked_name;
use crate::container::IndexEntry;
use crate::files::{ContentSource, InputFile, Unpacker, peek};
use crate::support::error::{InFile, Result, shown};
use crate::support::options::Event;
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
    /// The last of the `files`, whose content is yet to be added: see `Transcript::add_links`.
    pub links: Vec<Link>,
    unpacked: u64,
}

pub fn index_entry(name: &Path, len: u64) -> IndexEntry {
    IndexEntry { name: name.as_os_str().as_bytes().to_vec(), len }
}

/// Calls `add` with each of `inputs`, unpacked if it is to be. No member of a bundle may have
/// one of the names `taken`.
pub fn feed(
    inputs: &[Input],
    taken: &HashSet<&Path>,
    runtime: &Runtime,
    add: &mut AddFile,
) -> Result<Fed> {
    let depth = runtime.depth(HEAD_LEN + largest_window(inputs));
    let opener = Opener {
        runtime,
        head_len: if depth > 0 { HEAD_LEN } else { 0 },
        tests_first: runtime.options.keep_going,
    };
    let still_packed = StillPacked::new(&runtime.options, runtime.memory.limit());
    let mut feeder = Feeder { runtime, add, still_packed, fed: Fed::default(), content_len: 0 };
    let mut intake = Intake::new(taken, runtime)?;
    let jobs = inputs.iter().map(|input| move || (input, opener.open(input).in_file(&input.path)));
    runtime.workers.pipeline(|pipeline| {
        pipeline.queue(depth).drain(jobs, |(input, opened)| {
            runtime.options.check_cancelled()?;
            match opened {
                Err(error) if runtime.options.keep_going => {
                    runtime.options.report_unreadable(&error);
                    Ok(())
                }
                opened => feeder.add(input, opened?, &mut intake).in_file(&input.path),
            }
        })
    })?;
    let Feeder { mut fed, still_packed, .. } = feeder;
    still_packed.finish();
    let links = intake.into_links();
    for link in &links {
        fed.note(&link.name, link.target.end - link.target.start, link.is_unpacked);
    }
    fed.links = links;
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
    /// The content of a regular file. A bundle or a pipe is read in its turn, and gets `None`.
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
    fn note(&mut self, name: &Path, len: u64, is_unpacked: bool) {
        self.files.push(index_entry(name, len));
        self.unpacked += u64::from(is_unpacked);
    }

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
}

/// Stores files, and keeps their list.
struct Feeder<'a, 'add> {
    runtime: &'a Runtime,
    add: &'a mut AddFile<'add>,
    still_packed: StillPacked<'a>,
    fed: Fed,
    /// The bytes of all files so far.
    content_len: u64,
}

impl Feeder<'_, '_> {
    fn add(&mut self, input: &Input, content: Option<Content>, intake: &mut Intake) -> Result<()> {
        match (content, &input.kind) {
            (Some(Content::Plain(mut file)), _) => {
                self.store(&input.name, ContentSource::File(&mut file), false).map(drop)
            }
            (Some(Content::Unpacked(mut stream)), _) => {
                self.store(&input.name, ContentSource::Stream(&mut stream), true).map(drop)
            }
            (None, &InputKind::Bundle { bundle, .. }) => {
                self.add_members(bundle, BundleSource::File(&input.path), input, intake)
            }
            (None, InputKind::StandardInput) => self.add_pipe(io::stdin().lock(), input, intake),
            (None, _) => self.add_pipe(InputFile::open(&input.path)?, input, intake),
        }
    }

    fn add_pipe(&mut self, pipe: impl Read, input: &Input, intake: &mut Intake) -> Result<()> {
        let (name, runtime) = (&input.name, self.runtime);
        let memory_limit = runtime.memory.limit();
        let (bundle, mut pipe) = peek(pipe, |head| match runtime.options.members {
            true => Bundle::by_content_or_name(head, name, memory_limit),
            false => Ok(None),
        })?;
        if let Some(bundle) = bundle {
            runtime.memory.set_aside(bundle.window());
            return self.add_members(bundle, BundleSource::Pipe(&mut pipe), input, intake);
        }
        // A download that fails in front of the pipe gives no other sign than this.
        if runtime.options.members {
            let notice =
                format!("{} is no tar or zip, and is stored as one file", shown(&input.path));
            runtime.options.report(Event::Notice(&notice));
        }
        let (unpacking, mut whole) = peek(pipe, |head| probe(head, name, memory_limit))?;
        let Some(unpacking) = unpacking else {
            return self.store(name, ContentSource::Stream(&mut whole), false).map(drop);
        };
        let mut unpacker =
            Unpacker::new(unpacking.packing, whole, memory_limit)?.on_workers(runtime);
        let name = unpacked_name(name).unwrap_or_else(|| name.clone());
        self.store(&name, ContentSource::Stream(&mut unpacker), true).map(drop)
    }

    fn add_members(
        &mut self,
        bundle: Bundle,
        source: BundleSource,
        input: &Input,
        intake: &mut Intake,
    ) -> Result<()> {
        intake.add(bundle, source, &input.path, &mut |name, content, is_unpacked| {
            self.store(name, ContentSource::Stream(content), is_unpacked)
        })
    }

    /// Returns where the file lies among the new ones.
    fn store(
        &mut self,
        name: &Path,
        content: ContentSource,
        is_unpacked: bool,
    ) -> Result<Range<u64>> {
        let len = self.still_packed.watch(name, is_unpacked, content, &mut *self.add)?;
        self.fed.note(name, len, is_unpacked);
        self.content_len += len;
        Ok(self.content_len - len..self.content_len)
    }
}
