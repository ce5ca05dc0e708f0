//! The stored names of an archive, as a tree of folders and files.
//!
//! An archive stores only files, each with its whole path, and may hold any names at all. A file
//! is left out if no folder could hold it under its name, or if an earlier file is in its way.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path};

use ssszip::{Entry, Result};

/// The longest name within a folder that Linux's file systems take.
pub const MAX_NAME_LEN: usize = 255;
/// The number of the node that is the mounted folder itself.
pub const ROOT: usize = 0;
/// About how much memory a node takes while the tree is built, apart from its name.
const NODE_BYTES: usize = 2 * size_of::<Node>() + 96;

/// A folder or a file. It is known by its number, which is its index in the tree.
pub struct Node {
    /// Its name within its folder.
    pub name: Box<OsStr>,
    /// The number of that folder. The root is its own parent.
    pub parent: usize,
    pub kind: Kind,
}

pub enum Kind {
    /// A folder, with the numbers of its nodes in the order of their names.
    Folder(Vec<usize>),
    /// A file, with its number among the archive's entries.
    File(usize),
}

pub struct Tree {
    pub nodes: Vec<Node>,
    /// The numbers of the entries that are not in the tree, each with the reason.
    pub left_out: Vec<(usize, &'static str)>,
}

impl Tree {
    /// `hold` is told of the memory that the tree takes, and may refuse it.
    pub fn new(entries: &[Entry], hold: &dyn Fn(usize) -> Result<()>) -> Result<Self> {
        let root = Node { name: Box::default(), parent: ROOT, kind: Kind::Folder(Vec::new()) };
        let mut tree = Self { nodes: vec![root], left_out: Vec::new() };
        // The number of each node, by its parent and its name.
        let mut numbers = BTreeMap::new();
        for (file, entry) in entries.iter().enumerate() {
            let old_count = tree.nodes.len();
            if let Err(reason) = tree.add(file, &entry.name, &mut numbers) {
                tree.left_out.push((file, reason));
            }
            hold(NODE_BYTES * (tree.nodes.len() - old_count) + entry.name.as_os_str().len())?;
        }
        for ((parent, _), number) in numbers {
            if let Kind::Folder(children) = &mut tree.nodes[parent].kind {
                children.push(number);
            }
        }
        Ok(tree)
    }

    /// Adds a file and the folders above it, or else says why it cannot be added.
    fn add<'a>(
        &mut self,
        file: usize,
        path: &'a Path,
        numbers: &mut BTreeMap<(usize, &'a OsStr), usize>,
    ) -> Result<(), &'static str> {
        let names = names_along(path)?;
        let mut parent = ROOT;
        for (depth, &name) in names.iter().enumerate() {
            let is_last = depth + 1 == names.len();
            parent = match numbers.get(&(parent, name)) {
                Some(_) if is_last => return Err("an earlier file or folder has its name"),
                Some(&found) if matches!(self.nodes[found].kind, Kind::Folder(_)) => found,
                Some(_) => return Err("an earlier file has the name of its folder"),
                None => {
                    let kind = if is_last { Kind::File(file) } else { Kind::Folder(Vec::new()) };
                    numbers.insert((parent, name), self.nodes.len());
                    self.nodes.push(Node { name: name.into(), parent, kind });
                    self.nodes.len() - 1
                }
            };
        }
        Ok(())
    }

    /// The nodes in `folder`, in the order of their names.
    pub fn children(&self, folder: usize) -> &[usize] {
        match &self.nodes[folder].kind {
            Kind::Folder(children) => children,
            Kind::File(_) => &[],
        }
    }

    /// The node in `folder` that has this `name`.
    pub fn child(&self, folder: usize, name: &OsStr) -> Option<usize> {
        let children = self.children(folder);
        let found = children.binary_search_by_key(&name, |&child| &self.nodes[child].name);
        found.ok().map(|at| children[at])
    }
}

/// The names of the folders that lead to a stored file, and then its own.
fn names_along(path: &Path) -> Result<Vec<&OsStr>, &'static str> {
    let mut names = Vec::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::Normal(name)
                if name.len() > MAX_NAME_LEN || name.as_bytes().contains(&0) =>
            {
                return Err("no file can have this name");
            }
            Component::Normal(name) => names.push(name),
            _ => return Err("its name leads outside the folder"),
        }
    }
    if names.is_empty() { Err("no file can have this name") } else { Ok(names) }
}
