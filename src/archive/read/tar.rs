//! The members of a stored tar file, as the files that `tar -x` would leave of it.
//!
//! A later member takes the place of an earlier one of the same name, as after `tar -r`. A hard
//! link is a member with the bytes of its target, so two members may lie at one place.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::ops::Range;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use crate::archive::names::stored_name;
use crate::decode::access::{Entry, Walker, WorkMeter};
use crate::formats::Op;
use crate::formats::tar::{self, Irregularity, Item, ItemKind};
use crate::support::error::Result;

/// The members of a stored file, or `None` if it is no tar file.
pub type Members = Option<Arc<[Entry]>>;

/// The members that have been looked for so far.
#[derive(Default)]
pub struct MemberCache {
    /// By the number of the stored file.
    pub of_files: Mutex<BTreeMap<usize, Members>>,
    pub of_all: OnceLock<Vec<Entry>>,
}

/// The members of `file` in the order of the content, each link behind its target, or `None` if it
/// is no tar file.
pub fn members_of(
    walker: &mut Walker,
    file: &Entry,
    work: &WorkMeter,
) -> Result<Option<Vec<Entry>>> {
    if file.len == 0 || starts_as_text(walker, file)? {
        return Ok(None);
    }
    let allowance = &walker.frames.allowance;
    let mut read = |range: Range<u64>| {
        work.spend((range.end - range.start) as usize)?;
        let mut bytes = Vec::new();
        walker.append(range, &mut bytes)?;
        Ok(bytes)
    };
    let mut unpacked = Unpacked::default();
    let is_tar = tar::visit_items(file.range(), &mut read, &mut |item| {
        unpacked.add(item);
        allowance.check_room("the table of files", unpacked.bytes)
    })?;
    let mut members: Vec<_> = unpacked.members.into_iter().flatten().collect();
    members.sort_by_key(|member| member.offset);
    Ok(is_tar.then_some(members))
}

/// Shows `visit` the content of each member of `file` once, and returns whether it is a tar file.
pub fn visit_members(
    walker: &mut Walker,
    file: &Entry,
    work: &WorkMeter,
    visit: &mut dyn FnMut(&mut Walker, Entry) -> Result<()>,
) -> Result<bool> {
    let Some(mut members) = members_of(walker, file, work)? else { return Ok(false) };
    members.dedup_by_key(|member| member.offset);
    members.into_iter().try_for_each(|member| visit(walker, member))?;
    Ok(true)
}

/// About how much memory `member` takes in a list.
pub fn bytes_of(member: &Entry) -> usize {
    let map_bytes = match member.irregularity.as_deref() {
        Some(Irregularity::Sparse { parts, .. }) => size_of_val(&parts[..]),
        _ => 0,
    };
    Entry::BYTES + member.name.as_os_str().len() + map_bytes
}

/// The files that the items so far would leave.
#[derive(Default)]
struct Unpacked {
    /// A member that was replaced leaves `None`.
    members: Vec<Option<Entry>>,
    /// The place in `members` of the latest file of each name.
    latest: HashMap<PathBuf, usize>,
    /// About how much memory both take.
    bytes: usize,
}

impl Unpacked {
    fn add(&mut self, Item { name, kind }: Item) {
        let tidy = |name| stored_name(&PathBuf::from(OsString::from_vec(name)));
        let name = tidy(name);
        let member = match kind {
            ItemKind::File { data, len, irregularity } => Some(Entry {
                name: name.clone(),
                is_named: true,
                offset: data.start,
                len,
                irregularity: irregularity.map(Arc::new),
            }),
            ItemKind::HardLink { target } => {
                let target = self.latest.get(&tidy(target));
                let target = target.and_then(|&place| self.members[place].clone());
                target.map(|target| Entry { name: name.clone(), ..target })
            }
            ItemKind::Special => None,
            // Tar files that were joined are no updates of each other.
            ItemKind::End => {
                self.latest = HashMap::new();
                return;
            }
        };
        if let Some(place) = self.latest.remove(&name) {
            self.members[place] = None;
        }
        if let Some(member) = member {
            self.bytes += 2 * bytes_of(&member);
            self.latest.insert(name, self.members.len());
            self.members.push(Some(member));
        }
    }
}

/// Whether the layout alone shows that `file` does not start with a tar header.
fn starts_as_text(walker: &mut Walker, file: &Entry) -> Result<bool> {
    let placed = walker.op_at(file.offset)?;
    Ok(placed.content.start == file.offset
        && match placed.op {
            Op::Header { line, ending } => {
                !line.contains(&0) && ending.iter().any(|byte| b"\r\n".contains(byte))
            }
            // Release 2.0.0 could take a header of the oldest format for a line of annotation.
            Op::Notes(_) => !tar::is_whole_blocks(file.len),
            _ => false,
        })
}
