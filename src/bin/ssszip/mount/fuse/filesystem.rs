//! Answers the kernel's requests for names, sizes and bytes.
//!
//! Nothing in the folder ever changes, so the kernel may keep every answer. Its page cache serves
//! repeated reads and `mmap`, and nothing is cached here beyond what the archive's reader keeps.
//!
//! The `.fai` indexes are not in the tree, since it takes decoding to know which files have one.
//! Instead each node owns two inode numbers: an odd one for itself, and the next for its index.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use fuser::{
    Errno, FileAttr, FileHandle, FileType, FopenFlags, Generation, INodeNo, InitFlags,
    KernelConfig, LockOwner, OpenFlags, ReplyAttr, ReplyData, ReplyDirectory, ReplyEntry,
    ReplyOpen, ReplyStatfs, Request,
};
use rustix::process::{getgid, getuid};
use ssszip::__program::ServedArchive;

use super::tree::{Kind, MAX_NAME_LEN, Tree};
use crate::report::shown;

const FAI_SUFFIX: &str = ".fai";
/// How long the kernel may keep a name or a size.
const KEEP: Duration = Duration::from_secs(24 * 60 * 60);
/// The unit in which programs are told to read. A larger one makes small reads decode more.
const BLOCK_LEN: u32 = 4096;
/// The unit of `st_blocks`.
const SECTOR_LEN: u64 = 512;

/// What an inode number stands for: a node of the tree, or the index of that file.
#[derive(Clone, Copy)]
struct Item {
    node: usize,
    is_fai: bool,
}

impl Item {
    fn of(inode: INodeNo) -> Self {
        let number = (inode.0 - 1) as usize;
        Self { node: number / 2, is_fai: number % 2 == 1 }
    }

    fn inode(self) -> INodeNo {
        INodeNo(2 * self.node as u64 + u64::from(self.is_fai) + 1)
    }
}

/// Clones share all of it.
#[derive(Clone)]
pub struct Filesystem {
    archive: Arc<ServedArchive>,
    tree: Arc<Tree>,
    /// The time of every file and folder, since an archive stores none.
    time: SystemTime,
    shows_fai: bool,
    /// The files for which a failure has been printed.
    failed: Arc<Mutex<HashSet<usize>>>,
}

impl Filesystem {
    pub fn new(archive: ServedArchive, tree: Tree, time: SystemTime, shows_fai: bool) -> Self {
        Self { archive: archive.into(), tree: tree.into(), time, shows_fai, failed: Arc::default() }
    }

    /// The number among the archive's entries of the file that `node` is.
    fn file(&self, node: usize) -> Result<usize, Errno> {
        match self.tree.nodes[node].kind {
            Kind::File(file) => Ok(file),
            Kind::Folder(_) => Err(Errno::EISDIR),
        }
    }

    /// The kernel passes on only a number, so the cause is printed here, once for each file.
    fn failure(&self, file: usize, error: &ssszip::Error) -> Errno {
        if self.failed.lock().unwrap_or_else(PoisonError::into_inner).insert(file) {
            let name = shown(&self.archive.entries()[file].name);
            let _ = writeln!(io::stderr(), "ssszip: cannot read {name}: {error}");
        }
        Errno::EIO
    }

    /// The name that the index of `node` would have, unless a stored file has that.
    fn fai_name(&self, node: usize) -> Option<OsString> {
        let node = &self.tree.nodes[node];
        if !self.shows_fai || !matches!(node.kind, Kind::File(_)) {
            return None;
        }
        let name = OsString::from_iter([&*node.name, FAI_SUFFIX.as_ref()]);
        let is_free = name.len() <= MAX_NAME_LEN && self.tree.child(node.parent, &name).is_none();
        is_free.then_some(name)
    }

    fn find(&self, folder: usize, name: &OsStr) -> Result<Item, Errno> {
        if let Some(node) = self.tree.child(folder, name) {
            return Ok(Item { node, is_fai: false });
        }
        let stem = name.as_bytes().strip_suffix(FAI_SUFFIX.as_bytes());
        let node = stem.and_then(|stem| self.tree.child(folder, OsStr::from_bytes(stem)));
        let node = node.filter(|&node| self.fai_name(node).is_some()).ok_or(Errno::ENOENT)?;
        Ok(Item { node, is_fai: true })
    }

    /// This fails for the index of a file that has none.
    fn attributes(&self, item: Item) -> Result<FileAttr, Errno> {
        let (kind, size) = match self.tree.nodes[item.node].kind {
            Kind::Folder(_) => (FileType::Directory, 0),
            Kind::File(file) if item.is_fai => {
                let len = self.archive.fai_len(file).map_err(|error| self.failure(file, &error))?;
                (FileType::RegularFile, len.ok_or(Errno::ENOENT)?)
            }
            Kind::File(file) => (FileType::RegularFile, self.archive.entries()[file].len),
        };
        Ok(FileAttr {
            ino: item.inode(),
            size,
            // With fewer blocks, cp and tar would take the file for one with holes.
            blocks: size.div_ceil(SECTOR_LEN),
            atime: self.time,
            mtime: self.time,
            ctime: self.time,
            crtime: self.time,
            kind,
            // The mount refuses all writing. These modes are for copies, which inherit them.
            perm: if kind == FileType::Directory { 0o700 } else { 0o600 },
            nlink: 1,
            uid: getuid().as_raw(),
            gid: getgid().as_raw(),
            rdev: 0,
            blksize: BLOCK_LEN,
            flags: 0,
        })
    }

    /// All of `range` that lies within `item`. The kernel would take less for the end of the file.
    fn bytes(&self, item: Item, range: Range<u64>) -> Result<Vec<u8>, Errno> {
        let file = self.file(item.node)?;
        let mut bytes = Vec::with_capacity((range.end - range.start) as usize);
        let outcome = match item.is_fai {
            true => self.archive.read_fai(file, range, &mut bytes),
            false => self.archive.read(file, range, &mut bytes),
        };
        outcome.map(|()| bytes).map_err(|error| self.failure(file, &error))
    }

    /// What the listing of `folder` has at `position`, if anything. The first two positions are
    /// those of `.` and `..`. Then each node has two, of which the second is for its index.
    fn listed(&self, folder: usize, position: usize) -> Option<(Item, OsString)> {
        let is_fai = position >= 2 && position % 2 == 1;
        let (node, name) = match position {
            0 => (folder, ".".into()),
            1 => (self.tree.nodes[folder].parent, "..".into()),
            _ => {
                let node = self.tree.children(folder)[position / 2 - 1];
                let own_name = || self.tree.nodes[node].name.to_os_string();
                (node, if is_fai { self.fai_name(node)? } else { own_name() })
            }
        };
        Some((Item { node, is_fai }, name))
    }
}

/// How long the kernel may keep the size of `item`. That of an index is final only once it is made.
fn keep_size(item: Item) -> Duration {
    if item.is_fai { Duration::ZERO } else { KEEP }
}

impl fuser::Filesystem for Filesystem {
    fn init(&mut self, _: &Request, config: &mut KernelConfig) -> io::Result<()> {
        // Otherwise the look-up of one index holds up all others in its folder.
        let _ = config.add_capabilities(InitFlags::FUSE_PARALLEL_DIROPS);
        Ok(())
    }

    fn lookup(&self, _: &Request, parent: INodeNo, name: &OsStr, reply: ReplyEntry) {
        let found = self.find(Item::of(parent).node, name);
        match found.and_then(|item| Ok((keep_size(item), self.attributes(item)?))) {
            Ok((keep, attributes)) => {
                reply.entry_with_ttls(&keep, &KEEP, &attributes, Generation(0))
            }
            Err(errno) => reply.error(errno),
        }
    }

    fn getattr(&self, _: &Request, inode: INodeNo, _: Option<FileHandle>, reply: ReplyAttr) {
        let item = Item::of(inode);
        match self.attributes(item) {
            Ok(attributes) => reply.attr(&keep_size(item), &attributes),
            Err(errno) => reply.error(errno),
        }
    }

    fn open(&self, _: &Request, inode: INodeNo, _: OpenFlags, _: bool, reply: ReplyOpen) {
        // Reading nothing makes an index, so an open file has its final size.
        match self.bytes(Item::of(inode), 0..0) {
            Ok(_) => reply
                .opened(FileHandle(0), FopenFlags::FOPEN_KEEP_CACHE | FopenFlags::FOPEN_NOFLUSH),
            Err(errno) => reply.error(errno),
        }
    }

    fn read(
        &self,
        _: &Request,
        inode: INodeNo,
        _: FileHandle,
        offset: u64,
        size: u32,
        _: OpenFlags,
        _: Option<LockOwner>,
        reply: ReplyData,
    ) {
        match self.bytes(Item::of(inode), offset..offset.saturating_add(size.into())) {
            Ok(bytes) => reply.data(&bytes),
            Err(errno) => reply.error(errno),
        }
    }

    fn readdir(
        &self,
        _: &Request,
        inode: INodeNo,
        _: FileHandle,
        offset: u64,
        mut reply: ReplyDirectory,
    ) {
        let folder = Item::of(inode).node;
        for position in offset as usize..2 + 2 * self.tree.children(folder).len() {
            let Some((item, name)) = self.listed(folder, position) else { continue };
            // Damage takes an index out of the listing, and does not fail all of that.
            let Ok(attributes) = self.attributes(item) else { continue };
            let is_full = reply.add(attributes.ino, position as u64 + 1, attributes.kind, name);
            if is_full {
                break;
            }
        }
        reply.ok();
    }

    fn statfs(&self, _: &Request, _: INodeNo, reply: ReplyStatfs) {
        let content_len = self.archive.entries().last().map_or(0, |last| last.offset + last.len);
        let blocks = content_len.div_ceil(BLOCK_LEN.into());
        let nodes = self.tree.nodes.len() as u64;
        reply.statfs(blocks, 0, 0, nodes, 0, BLOCK_LEN, MAX_NAME_LEN as u32, BLOCK_LEN);
    }
}
