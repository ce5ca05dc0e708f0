//! The names that members get, and the targets of those that are links.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use super::links::Link;
use crate::archive::names::{stored_name, unpacked_name};
use crate::support::error::{Error, Remedy, Result};
use crate::support::runtime::Runtime;

/// About what a member takes in all tables, beside the copies of its name.
const BYTES_PER_MEMBER: usize = 256;
/// Its name as given and as stored, and that in the index before and after coding.
const COPIES_OF_NAME: usize = 5;
/// No system can make a file with a longer path.
const MAX_NAME_LEN: usize = 4096;
/// Linux follows this many links in a row.
const MAX_HOPS: usize = 40;

/// The names that are in use in the archive.
pub struct Roster<'a> {
    runtime: &'a Runtime,
    /// Those that the archive has already.
    taken: &'a HashSet<&'a Path>,
    new: HashSet<PathBuf>,
    table_bytes: usize,
}

impl<'a> Roster<'a> {
    pub fn new(taken: &'a HashSet<&'a Path>, runtime: &'a Runtime) -> Self {
        Self { runtime, taken, new: HashSet::new(), table_bytes: 0 }
    }

    /// Sets aside the memory for one more member.
    pub fn make_room(&mut self, name: &Path) -> Result<()> {
        let bytes = BYTES_PER_MEMBER + COPIES_OF_NAME * name.as_os_str().len();
        self.table_bytes += bytes;
        self.runtime.memory.set_aside(bytes);
        if self.table_bytes > self.runtime.memory.limit() / 2 {
            let what = "the table of the members found so far";
            return Err(Error::MemoryLimit { what, needed: 2 * self.table_bytes as u64 });
        }
        Ok(())
    }

    /// Takes `name` for the member that errors call `label`. A clash ends the work at once, and
    /// not when hours of it are done.
    pub fn claim(&mut self, name: &Path, label: &Path, is_piped: bool) -> Result<()> {
        let refusal =
            |reason: &str| Error::Invalid(format!("two files have the same name{reason}"));
        if self.taken.contains(name) {
            return Err(match self.runtime.options.continue_from {
                Some(_) => refusal("").in_file(label),
                None if is_piped => refusal(", and a pipe's members replace none").in_file(label),
                None => refusal("").with_remedy(label, Remedy::Replace),
            });
        }
        if !self.new.insert(name.into()) {
            return Err(refusal("").with_remedy(label, Remedy::Exclude));
        }
        Ok(())
    }
}

/// Fails if a member of the safe `name` could not be restored.
pub fn check_name(name: &Path) -> Result<()> {
    let fault = match name.as_os_str().as_bytes() {
        [] => "its name in the archive is empty",
        bytes if bytes.contains(&0) => "its name holds a zero byte",
        bytes if bytes.len() > MAX_NAME_LEN => "its name is longer than 4,096 bytes",
        _ => return Ok(()),
    };
    Err(Error::Invalid(fault.into()))
}

/// What the names within one bundle stand for.
#[derive(Default)]
pub struct Targets(HashMap<PathBuf, Target>);

pub enum Target {
    /// A file, with its place among the new ones.
    Stored { content: Range<u64>, is_unpacked: bool },
    /// A link to the member of this name.
    Link(PathBuf),
}

impl Targets {
    /// A file wins over a link: tar stores a file that is named twice as a link to itself.
    pub fn insert(&mut self, name: PathBuf, target: Target) {
        if matches!(target, Target::Stored { .. }) || !self.0.contains_key(&name) {
            self.0.insert(name, target);
        }
    }

    /// The file that the link `name` becomes, if `target` leads to one that is stored.
    pub fn resolve(&self, name: &Path, target: &Path) -> Option<Link> {
        let mut found = self.0.get(target)?;
        for _ in 0..MAX_HOPS {
            match found {
                Target::Link(next) => found = self.0.get(next)?,
                &Target::Stored { ref content, is_unpacked } => {
                    let name = unpacked_name(name).filter(|_| is_unpacked).unwrap_or(name.into());
                    return Some(Link { name, target: content.clone(), is_unpacked });
                }
            }
        }
        None
    }
}

/// The member that the symbolic link `name` to `target` means, unless that lies outside the bundle.
pub fn symbolic_target(name: &Path, target: &Path) -> Option<PathBuf> {
    let mut path = stored_name(name.parent()?);
    for part in target.components() {
        match part {
            Component::Normal(part) => path.push(part),
            Component::CurDir => {}
            Component::ParentDir => path.pop().then_some(())?,
            Component::RootDir | Component::Prefix(_) => return None,
        }
    }
    Some(path)
}
