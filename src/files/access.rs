//! Who may read a file. Content is never copied into a file that more people may read.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

const GROUP_READS: u32 = 0o040;
const OTHERS_READ: u32 = 0o004;
const ALL_READ: u32 = GROUP_READS | OTHERS_READ;
const GROUP_BITS: u32 = 0o070;
const OTHERS_BITS: u32 = 0o007;
const OWNER_BITS: u32 = 0o700;

/// The mode for a new file that others may read and write only if they may read one of `mode`.
pub fn shared_mode(mode: u32) -> u32 {
    let readers = mode & ALL_READ;
    let writers = readers >> 1;
    0o600 | readers | writers
}

/// The readers of one file.
#[derive(Clone, Copy, Debug)]
pub struct Audience {
    mode: u32,
    group: u32,
}

impl Audience {
    pub fn of(file: &Metadata) -> Self {
        Self { mode: file.mode(), group: file.gid() }
    }

    /// See [`shared_mode`].
    pub fn shared_mode(self) -> u32 {
        shared_mode(self.mode)
    }

    /// The bits that a file of `group` may have, if it is to hold this one's content.
    fn allowed_mode(self, group: u32) -> u32 {
        let is_public = self.mode & ALL_READ == ALL_READ;
        // In a file of another group, the same bits would speak of other people.
        let is_comparable = is_public || group == self.group;
        let allow = |reads, bits| if is_comparable && self.mode & reads != 0 { bits } else { 0 };
        OWNER_BITS | allow(GROUP_READS, GROUP_BITS) | allow(OTHERS_READ, OTHERS_BITS)
    }
}

/// Closes `file` to all who are missing from one of `audiences`. Returns its mode if that changed.
pub fn restrict(file: &File, audiences: impl Iterator<Item = Audience>) -> io::Result<Option<u32>> {
    let found = file.metadata()?;
    let old_mode = found.mode() & 0o777;
    let mode = audiences.fold(old_mode, |mode, source| mode & source.allowed_mode(found.gid()));
    if mode == old_mode {
        return Ok(None);
    }
    file.set_permissions(Permissions::from_mode(mode))?;
    Ok(Some(mode))
}

/// Gives `file` the owner and mode of `from`. Not every user may set an owner, and not every file
/// system keeps a mode, so this is best effort.
pub fn copy_access(from: &Metadata, file: &File) {
    let _ = fchown(file, None, Some(from.gid()));
    let allowed = match file.metadata() {
        Ok(found) if found.gid() == from.gid() => 0o777,
        Ok(found) => Audience::of(from).allowed_mode(found.gid()),
        Err(_) => OWNER_BITS,
    };
    let _ = file.set_permissions(Permissions::from_mode(from.mode() & allowed));
    let _ = fchown(file, Some(from.uid()), None);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_group_gets_only_what_is_public() {
        let allowed = |mode, group| Audience { mode, group: 1 }.allowed_mode(group);
        assert_eq!([0o644, 0o640, 0o600].map(|mode| allowed(mode, 1)), [0o777, 0o770, 0o700]);
        assert_eq!([0o644, 0o640, 0o604].map(|mode| allowed(mode, 2)), [0o777, 0o700, 0o700]);
    }
}
