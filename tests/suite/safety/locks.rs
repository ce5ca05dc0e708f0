//! Commands that meet on one archive.

use std::fs::File;
use std::time::Duration;

use crate::common::folder::{stored, three_files};

#[test]
fn every_command_that_replaces_or_removes_an_archive_waits_for_its_lock() {
    let lines = [
        "ssszip append all.sssz s2.fa",
        "ssszip create -f all.sssz s2.fa",
        "ssszip -f s2.fa -o all.sssz",
        "ssszip -f -o all.sssz <s2.fa",
        "ssszip -df --rm all.sssz -o out",
        "ssszip --rm all.sssz",
    ];
    let waiting = lines.map(|line| {
        let folder = three_files();
        folder.bytes("ssszip create all.sssz s1.fa");
        let before = folder.read("all.sssz");
        let lock = File::open(folder.path("all.sssz")).unwrap();
        lock.lock().unwrap();
        let child = folder.shell(&format!("{line} -q")).spawn().unwrap();
        (line, folder, before, lock, child)
    });
    // Too short a pause could only let a fault pass, never fail the test.
    std::thread::sleep(Duration::from_millis(500));
    for (line, folder, before, lock, mut child) in waiting {
        assert!(child.try_wait().unwrap().is_none() && folder.read("all.sssz") == before, "{line}");
        lock.unlock().unwrap();
        assert!(child.wait().unwrap().success(), "{line}");
    }
}

#[test]
fn appends_side_by_side_all_arrive() {
    let folder = three_files();
    folder.bytes(
        "ssszip create all s1.fa
         for n in 1 2 3 4 5 6; do cp s2.fa $n; ssszip append all $n & done; wait",
    );
    assert_eq!(stored(&folder, "all").split(' ').count(), 7);
    folder.bytes("ssszip test all");
}
