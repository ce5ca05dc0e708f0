//! Bases: content outside an archive, with whose texts its chain starts.
//!
//! A base is known by the length and the checksum of its content, so it may be a plain file, a
//! packed one or an archive. Its content streams through the [`sieve`] into the store, where it
//! takes the room of its novel bytes. Nothing is written out.

mod pipes;
mod sieve;

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::container::block::MAGIC;
use crate::container::{BaseFileId, Checksum, Part, Reader};
use crate::decode::{self, Chain};
use crate::encode::{Earlier, TextBuilder};
use crate::files::{self, InputFile, Signature, Unpacker, is_archive};
use crate::support::error::{Error, InFile, Result, printable};
use crate::support::options::Options;
use crate::support::runtime::Runtime;
use crate::support::version::Version;
use crate::text::lane::{Lane, PerLane};
use sieve::Sieve;

/// What a new chain builds on: the bases that the options name, if any.
pub fn earlier(runtime: &Runtime) -> Result<Earlier> {
    pipes::check_verifiable(&runtime.options)?;
    let mut loaded = Loaded::new(runtime);
    for path in &runtime.options.base_files {
        loaded = loaded.add(path, runtime)?;
    }
    Ok(foundation(loaded.chain, loaded.ids))
}

/// Like [`earlier`], on just the `wanted` ones of those bases.
pub fn earlier_on(wanted: Vec<BaseFileId>, runtime: &Runtime) -> Result<Earlier> {
    let chain =
        if wanted.is_empty() { Chain::new(&runtime.memory) } else { open(&wanted, runtime)? };
    Ok(foundation(chain, wanted))
}

fn foundation(chain: Chain, base_files: Vec<BaseFileId>) -> Earlier {
    Earlier { texts: chain.texts, anchors: chain.anchors, link: None, base_files, index_all: true }
}

/// The texts of the `wanted` bases, which must be among those that the options name, in any order.
pub fn open(wanted: &[BaseFileId], runtime: &Runtime) -> Result<Chain> {
    let given = &runtime.options.base_files;
    // A lone base is read only once, so it may be a pipe.
    if let ([wanted], [path]) = (wanted, &given[..]) {
        let Loaded { chain, ids } = Loaded::new(runtime).add(path, runtime)?;
        return if is_same(&ids[0], wanted) { Ok(chain) } else { Err(missing(wanted, runtime)) };
    }
    let found: Vec<_> = given.iter().map(|path| identify(path, runtime)).collect::<Result<_>>()?;
    let path_of = |wanted| {
        let place = found.iter().position(|found| is_same(found, wanted));
        place.map(|place| &given[place]).ok_or_else(|| missing(wanted, runtime))
    };
    let mut loaded = Loaded::new(runtime);
    for (path, wanted) in
        wanted.iter().map(path_of).collect::<Result<Vec<_>>>()?.into_iter().zip(wanted)
    {
        loaded = loaded.add(path, runtime)?;
        if !loaded.ids.last().is_some_and(|id| is_same(id, wanted)) {
            return Err(missing(wanted, runtime));
        }
    }
    Ok(loaded.chain)
}

/// What is known of the base files that the options name, without loading them.
pub struct GivenBaseFiles {
    ids: Vec<BaseFileId>,
    /// A pipe cannot be looked at beforehand, so it may be any base file.
    has_pipe: bool,
}

impl GivenBaseFiles {
    pub fn identify(runtime: &Runtime) -> Result<Self> {
        let (pipes, files): (Vec<_>, Vec<_>) =
            runtime.options.base_files.iter().partition(|path| pipes::is_pipe(path));
        let ids = files.iter().map(|path| identify(path, runtime)).collect::<Result<_>>()?;
        Ok(Self { ids, has_pipe: !pipes.is_empty() })
    }

    /// Fails if one of the `wanted` base files is not among them.
    pub fn check(&self, wanted: &[BaseFileId], runtime: &Runtime) -> Result<()> {
        let is_given = |wanted| self.has_pipe || self.ids.iter().any(|id| is_same(id, wanted));
        wanted.iter().find(|id| !is_given(id)).map_or(Ok(()), |id| Err(missing(id, runtime)))
    }
}

fn is_same(one: &BaseFileId, other: &BaseFileId) -> bool {
    (one.len, one.checksum) == (other.len, other.checksum)
}

fn missing(wanted: &BaseFileId, runtime: &Runtime) -> Error {
    let BaseFileId { len, checksum: Checksum(checksum), name } = wanted;
    let given =
        if runtime.options.base_files.is_empty() { "" } else { ", and no given base has that" };
    Error::MissingBase(format!(
        "needs the base that was called {}, whose content has {len} bytes and the checksum \
         {checksum:016x}{given}",
        printable(name)
    ))
}

/// The texts of some bases in a row.
struct Loaded {
    chain: Chain,
    ids: Vec<BaseFileId>,
}

impl Loaded {
    fn new(runtime: &Runtime) -> Self {
        Self { chain: Chain::new(&runtime.memory), ids: Vec::new() }
    }

    fn add(mut self, path: &Path, runtime: &Runtime) -> Result<Self> {
        // In a chain of updates, each needs just those before it, which are at hand.
        let needs_these = |wanted: &[BaseFileId]| {
            wanted.len() == self.ids.len()
                && wanted.iter().zip(&self.ids).all(|(a, b)| is_same(a, b))
        };
        let may_be_archive =
            !path.is_file() || File::open(path).is_ok_and(|file| is_archive(&file));
        let these = may_be_archive.then(|| self.chain.duplicate(&runtime.memory)).transpose()?;
        let open_own = |wanted: &[BaseFileId], runtime: &Runtime| match &these {
            Some(these) if needs_these(wanted) => these.duplicate(&runtime.memory),
            _ => open(wanted, runtime),
        };
        let Chain { texts, mut anchors, .. } =
            std::mem::replace(&mut self.chain, Chain::new(&runtime.memory));
        let bases_before = texts[Lane::Bases].len();
        let mut builders = PerLane(texts.0.map(|text| TextBuilder::new(text, runtime)));
        let mut sieve = Sieve::default();
        let mut pass_on = |sieve: &mut Sieve| {
            Lane::ALL
                .into_iter()
                .try_for_each(|lane| builders[lane].push(lane, &mut sieve.texts[lane]))
        };
        let id = read_content(path, open_own, runtime, &mut |content| {
            sieve.feed(content);
            pass_on(&mut sieve)
        })?;
        sieve.finish();
        pass_on(&mut sieve)?;
        sieve.anchors.iter().try_for_each(|at| anchors[Lane::Bases].push(bases_before + at))?;
        for (lane, builder) in Lane::ALL.into_iter().zip(builders.0) {
            self.chain.texts[lane] = builder.finish(lane)?;
        }
        self.chain.anchors = anchors;
        self.ids.push(id);
        Ok(self)
    }
}

/// The identity of the base at `path`. An archive of format 2 states it, and is not decoded.
fn identify(path: &Path, runtime: &Runtime) -> Result<BaseFileId> {
    let stated = || {
        let Some(file) = path.is_file().then(|| File::open(path)).transpose()?.filter(is_archive)
        else {
            return Ok(None);
        };
        let mut reader = Reader::new(file, &runtime.memory);
        let mut id = BaseFileId::default();
        while let Some(part) = reader.skim_block()? {
            match part {
                Part::Start(start) if start.version == Version::One => return Ok(None),
                Part::End(end) => {
                    id.checksum = id.checksum.then(Checksum(end.checksum), end.content_len);
                    id.len += end.content_len;
                }
                _ => {}
            }
        }
        Result::<_>::Ok(Some(id))
    };
    stated().in_file(path)?.map_or_else(|| read_content(path, open, runtime, &mut |_| Ok(())), Ok)
}

/// Shows `see` the content of the base at `path`. If that is an archive with bases of its own,
/// `open_own` gives those.
fn read_content(
    path: &Path,
    open_own: impl Fn(&[BaseFileId], &Runtime) -> Result<Chain>,
    runtime: &Runtime,
    see: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<BaseFileId> {
    pipes::claim(path, runtime)?;
    // No base is its own, and what the caller allows of its output does not concern this.
    let others =
        runtime.options.base_files.iter().filter(|other| *other != path).cloned().collect();
    let options =
        Options { base_files: others, max_output: None, observer: None, ..runtime.options.clone() };
    let runtime = &Runtime { options, ..runtime.clone() };
    let name = path.file_name().unwrap_or_default().as_bytes().to_vec();
    let mut content = Witness { id: BaseFileId { name, ..BaseFileId::default() }, see, runtime };
    let mut read = || {
        let (signature, mut input) = files::sniff(InputFile::open(path)?)?;
        let mut head = Vec::new();
        input.by_ref().take(MAGIC.len() as u64).read_to_end(&mut head)?;
        let mut input = head.chain(input);
        match signature {
            Signature::Packed(packing) => {
                content.copy(Unpacker::new(packing, input, runtime.memory.limit())?)
            }
            _ if head == MAGIC => {
                decode::decode_with(&mut input, &mut content, &open_own, runtime).map(drop)
            }
            _ => content.copy(input),
        }
    };
    read().in_file(path)?;
    pipes::check_not_drained(path, content.id.len)?;
    Ok(content.id)
}

/// Passes content on, and keeps its length and checksum.
struct Witness<'a> {
    id: BaseFileId,
    see: &'a mut dyn FnMut(&[u8]) -> Result<()>,
    runtime: &'a Runtime,
}

impl Witness<'_> {
    fn copy(&mut self, input: impl Read) -> Result<()> {
        /// Long enough that combining the checksums takes no time.
        const STEP: usize = 256 << 10;
        io::copy(&mut io::BufReader::with_capacity(STEP, input), self)?;
        Ok(())
    }
}

impl Write for Witness<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.id.checksum = self.id.checksum.then(Checksum::of(bytes), bytes.len() as u64);
        self.id.len += bytes.len() as u64;
        let seen = self.runtime.options.check_cancelled().and_then(|()| (self.see)(bytes));
        seen.map(|()| bytes.len()).map_err(Error::into_io)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
