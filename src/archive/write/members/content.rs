//! The content of one member, unpacked by the rules that hold for any input.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::archive::names::unpacked_name;
use crate::archive::write::packed::probe;
use crate::files::{Unpacker, peek};
use crate::support::error::{Error, Result};

/// A member of up to this length is read whole, for a worker.
pub const MAX_HELD_LEN: u64 = 4 << 20;
/// A worker gives up on longer content, and on a larger window.
const MAX_UNPACKED_LEN: usize = 12 << 20;
/// The most memory that a member takes while it is with a worker.
pub const AHEAD_BYTES: usize = MAX_HELD_LEN as usize + 2 * MAX_UNPACKED_LEN;

pub struct Opened<'a> {
    /// The name to store.
    pub name: PathBuf,
    pub content: Box<dyn Read + 'a>,
    /// The memory that unpacking takes, if the member is packed.
    pub window: Option<usize>,
}

pub fn open<'a>(name: &Path, bytes: impl Read + 'a, memory_limit: usize) -> Result<Opened<'a>> {
    let (unpacking, bytes) = peek(bytes, |head| probe(head, name, memory_limit))?;
    let Some(unpacking) = unpacking else {
        let (seen, _) = bytes.get_ref();
        if seen.get_ref().is_empty() && unpacked_name(name).is_some() {
            return Err(Error::Invalid("is named as packed, but has no bytes at all".into()));
        }
        return Ok(Opened { name: name.into(), content: Box::new(bytes), window: None });
    };
    Ok(Opened {
        name: unpacked_name(name).unwrap_or_else(|| name.into()),
        content: Box::new(Unpacker::new(unpacking.packing, bytes, memory_limit)?),
        window: Some(unpacking.window),
    })
}

/// A member that a worker has had.
pub struct Held {
    pub name: PathBuf,
    pub bytes: Vec<u8>,
    /// The name to store, if `bytes` have been unpacked.
    pub unpacked_name: Option<PathBuf>,
}

impl Held {
    /// Unpacks `bytes` if that goes well. Otherwise they stay as they are until their turn, which
    /// has more memory and reports any damage.
    pub fn unpack(name: PathBuf, bytes: Vec<u8>) -> Self {
        let unpack = || {
            let opened = open(&name, &bytes[..], 2 * MAX_UNPACKED_LEN).ok()?;
            opened.window?;
            let mut content = Vec::new();
            opened.content.take(MAX_UNPACKED_LEN as u64).read_to_end(&mut content).ok()?;
            (content.len() < MAX_UNPACKED_LEN).then_some((opened.name, content))
        };
        match unpack() {
            Some((unpacked, bytes)) => Self { name, bytes, unpacked_name: Some(unpacked) },
            None => Self { name, bytes, unpacked_name: None },
        }
    }
}

/// How far all members together may expand.
#[derive(Clone, Copy)]
pub struct Allowance {
    limit: u64,
    spent: u64,
}

impl Allowance {
    pub fn new(max_output: Option<u64>) -> Self {
        Self { limit: max_output.unwrap_or(u64::MAX), spent: 0 }
    }

    /// Fails if `len` more bytes would be too many.
    pub fn check(self, len: u64) -> Result<()> {
        if len > self.limit - self.spent { Err(Error::OutputLimit(self.limit)) } else { Ok(()) }
    }

    pub fn spend(&mut self, len: u64) -> Result<()> {
        self.check(len)?;
        self.spent += len;
        Ok(())
    }

    /// A reader that spends what it reads of `content`.
    pub fn meter(&mut self, content: impl Read) -> impl Read {
        Spending { allowance: self, content }
    }
}

struct Spending<'a, R> {
    allowance: &'a mut Allowance,
    content: R,
}

impl<R: Read> Read for Spending<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.content.read(buffer)?;
        self.allowance.spend(len as u64).map(|()| len).map_err(Error::into_io)
    }
}
