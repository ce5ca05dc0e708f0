//! How a mount ends, and how it fails to begin.

use std::fs::File;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use super::Place;
use crate::common::folder::three_files;

fn with_archive() -> Place {
    let place = Place(three_files());
    place.bytes("ssszip create a.sssz s1.fa");
    place
}

fn wait_until(is_so: impl Fn() -> bool) {
    for _ in 0..6000 {
        if is_so() {
            return;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    panic!("it has not happened within a minute");
}

fn mount_in_foreground(place: &Place) -> Child {
    let child = place.shell("exec ssszip mount -q --foreground a.sssz mnt").spawn().unwrap();
    wait_until(|| place.path("mnt/s1.fa").exists());
    child
}

#[test]
#[ignore = "needs FUSE"]
fn fusermount_ends_it() {
    let place = with_archive();
    let mut child = mount_in_foreground(&place);
    assert!(child.try_wait().unwrap().is_none());
    place.bytes("fusermount3 -u mnt");
    assert!(child.wait().unwrap().success());
    assert_eq!(place.mount_line(), None);
}

#[test]
#[ignore = "needs FUSE"]
fn a_signal_leaves_no_mount_even_while_a_file_is_open() {
    let place = with_archive();
    for signal in [Signal::TERM, Signal::USR1] {
        let mut child = mount_in_foreground(&place);
        let _open = File::open(place.path("mnt/s1.fa")).unwrap();
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(place.mount_line(), None);
    }
}

#[test]
#[ignore = "needs FUSE"]
fn the_background_process_holds_no_pipe_and_ends_with_the_mount() {
    let place = with_archive();
    // The process inherits the lock, which is free again only once it has ended.
    let said = place.text("flock lock ssszip mount a.sssz mnt 2>&1 | cat");
    assert!(said.starts_with("a.sssz: mounted 1 file at mnt"), "{said}");
    place.bytes("cmp s1.fa mnt/s1.fa");
    place.says("flock -n lock true", 1, "");
    place.refuses("ssszip mount a.sssz mnt", "mnt: is not empty");
    place.bytes("fusermount3 -u mnt; flock -w 60 lock true");
}

#[test]
fn what_cannot_be_mounted_is_named_and_no_folder_is_left() {
    let place = with_archive();
    place.bytes("head -c 99 a.sssz >cut.sssz; mkdir full; touch full/file");
    for mode in ["", "--foreground"] {
        place.refuses(&format!("ssszip mount {mode} missing.sssz mnt"), "missing.sssz: No such");
        place.refuses(&format!("ssszip mount {mode} s1.fa mnt"), "s1.fa: ");
        place.refuses(&format!("ssszip mount {mode} cut.sssz mnt"), "cut.sssz: truncated");
        place.refuses(&format!("ssszip mount {mode} --max-output 1K a.sssz mnt"), "output limit");
        place.refuses(&format!("ssszip mount {mode} a.sssz full"), "full: is not empty");
        place.refuses(&format!("ssszip mount {mode} a.sssz s2.fa"), "s2.fa: Not a directory");
    }
}

#[test]
fn without_fuse_the_error_says_what_to_install() {
    // The variable tells the crate fuser where fusermount3 is.
    with_archive().refuses("FUSERMOUNT_PATH=./missing ssszip mount a.sssz mnt", "package fuse3");
}

#[test]
#[ignore = "needs FUSE"]
fn a_folder_whose_name_looks_like_a_url_can_be_mounted() {
    let place = with_archive();
    place.bytes(
        "mkdir -p http: mnt; ln -s .. http:/host
         timeout -s KILL 60 ssszip mount a.sssz http://host/mnt; cmp s1.fa mnt/s1.fa",
    );
}
