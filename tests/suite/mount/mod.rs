//! `ssszip mount`. The tests that really mount need FUSE, and run with `--ignored`.

mod ending;
mod files;
mod tools;

use std::process::Command;

use crate::common::folder::Folder;

/// A test's folder, in which `mnt` is unmounted at the end, also if the test fails.
struct Place(Folder);

impl Place {
    /// Runs `setup`, which makes `a.sssz`, and mounts that at `mnt`.
    fn mounted(folder: Folder, setup: &str) -> Self {
        let place = Self(folder);
        place.bytes(setup);
        place.bytes("ssszip mount a.sssz mnt");
        place
    }

    /// The line that the system's table of mounts has for `mnt`.
    fn mount_line(&self) -> Option<String> {
        let folder = self.path("").canonicalize().unwrap().join("mnt");
        let mounts = std::fs::read_to_string("/proc/self/mounts").unwrap();
        mounts.lines().find(|line| line.split(' ').nth(1) == folder.to_str()).map(String::from)
    }

    /// The paths of the files under `mnt`, sorted and with blanks between.
    fn listing(&self) -> String {
        self.text("find mnt -type f -printf '%P\\n' | LC_ALL=C sort | xargs").trim().into()
    }
}

impl std::ops::Deref for Place {
    type Target = Folder;

    fn deref(&self) -> &Folder {
        &self.0
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        let _ = Command::new("fusermount3").arg("-uzq").arg(self.path("mnt")).status();
    }
}
