//! Keeps an output true to its name, so that one called `a.fa.gz` never holds plain text.

use std::io::{self, Write};
use std::path::Path;

use super::bgzf;
use crate::archive::names::promised_packing;
use crate::files::{Packing, Signature};
use crate::support::error::{Error, Result};

/// Gives `write` a way to `output`, which is the file `path`. If that name promises gzip, what is
/// written is packed as BGZF. If it promises another packing, it is refused. Content that is packed
/// already, as the name says, passes unchanged.
pub fn write_as_named<T>(
    path: &Path,
    output: &mut dyn Write,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let Some(promised) = promised_packing(path) else { return write(output) };
    let mut named = NamedOutput { path, promised, output, held: Vec::new(), packs: None };
    let result = write(&mut named)?;
    named.pass_on(true)?;
    Ok(result)
}

/// Fails if the name `path` promises a packing that content which starts with `head` does not have.
pub fn check_as_named(path: &Path, head: &[u8]) -> Result<()> {
    match promised_packing(path) {
        Some(promised) if Signature::of(head) != Signature::Packed(promised) => {
            let refusal = format!("the name promises {} data, but this is none", promised.name());
            Err(Error::Unsupported(refusal).in_file(path))
        }
        _ => Ok(()),
    }
}

struct NamedOutput<'a> {
    path: &'a Path,
    promised: Packing,
    output: &'a mut dyn Write,
    /// At most the content of one block.
    held: Vec<u8>,
    /// Whether the content is being packed. That is decided by its first block.
    packs: Option<bool>,
}

impl NamedOutput<'_> {
    fn pass_on(&mut self, is_last: bool) -> Result<()> {
        if self.packs.is_none() {
            self.packs = Some(match check_as_named(self.path, &self.held) {
                Ok(()) => false,
                Err(_) if self.promised == Packing::Gzip => true,
                Err(refusal) => return Err(refusal),
            });
        }
        if self.packs == Some(true) {
            self.output.write_all(&bgzf::pack(&self.held, is_last))?;
        } else {
            self.output.write_all(&self.held)?;
        }
        self.held.clear();
        Ok(())
    }
}

impl Write for NamedOutput<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.held.len() == bgzf::BLOCK_CONTENT {
            self.pass_on(false).map_err(Error::into_io)?;
        }
        let len = bytes.len().min(bgzf::BLOCK_CONTENT - self.held.len());
        self.held.extend_from_slice(&bytes[..len]);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
