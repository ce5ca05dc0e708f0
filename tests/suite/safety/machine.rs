//! Signals, limits, and file systems that lack something.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use rustix::io::Errno;
use rustix::process::{Pid, Signal, kill_process};

use crate::common::faults::ssszip_with;
use crate::common::folder::{Folder, stored, three_files};

/// Starts `line`, and returns once the program has read more than a pipe holds.
fn start_reading(folder: &Folder, line: &str) -> Child {
    let mut shell = folder.shell(line);
    let mut child = shell.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(&vec![1; 2 << 20]).unwrap();
    child
}

fn send(signal: Signal, child: &Child) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

#[test]
fn a_schedulers_signal_leaves_no_temporary_name() {
    let folder = Folder::with(&[]);
    let line = format!("ulimit -c 0; exec {} -o a", ssszip_with("NO_UNNAMED_FILES=1"));
    for signal in [Signal::TERM, Signal::USR1, Signal::USR2, Signal::XCPU, Signal::ALARM] {
        let mut child = start_reading(&folder, &line);
        let _open_input = child.stdin.take();
        assert!(folder.names().starts_with(".ssszip-"));
        send(signal, &child);
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(folder.names(), "");
    }
}

#[test]
fn a_fault_under_a_map_is_an_error() {
    let folder = Folder::with(&[]);
    let mut child =
        start_reading(&folder, &format!("exec {} -o a", ssszip_with("NO_UNNAMED_FILES=1")));
    let _open_input = child.stdin.take();
    send(Signal::BUS, &child);
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert!(String::from_utf8(ended.stderr).unwrap().contains("disk is full"));
    assert_eq!(folder.names(), "");
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::with(&[]);
    let mut child = start_reading(&folder, "trap '' INT HUP TERM USR1; exec ssszip -o a");
    for signal in [Signal::INT, Signal::HUP, Signal::TERM, Signal::USR1] {
        send(signal, &child);
    }
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.bytes("ssszip -dc a").len(), 2 << 20);
}

#[test]
fn a_file_system_may_lack_locks_and_syncs_of_folders() {
    for errno in
        [Errno::NOSYS, Errno::NOLCK, Errno::OPNOTSUPP, Errno::INVAL].map(Errno::raw_os_error)
    {
        let folder = three_files();
        let ssszip = ssszip_with(&format!("FLOCK_ERRNO={errno} NO_UNNAMED_FILES=1"));
        folder.bytes(&format!(
            "{ssszip} s1.fa -o all; {ssszip} create -f all s1.fa; {ssszip} append all s2.fa"
        ));
        assert_eq!(stored(&folder, "all"), "s1.fa s2.fa");
    }
    let folder = three_files();
    let failing =
        |errno: Errno| ssszip_with(&format!("FOLDER_SYNC_ERRNO={}", errno.raw_os_error()));
    folder.bytes(&format!("{} --rm s1.fa", failing(Errno::INVAL)));
    // A real failure keeps the source.
    folder.says(&format!("{} --rm s2.fa", failing(Errno::IO)), 1, "Input/output error");
    assert_eq!(folder.names(), "s1.fa.sssz s2.fa s2.fa.sssz s3.fa");
}

#[test]
fn without_locks_an_append_that_was_overtaken_fails() {
    let folder = three_files();
    let ssszip = ssszip_with(&format!("FLOCK_ERRNO={}", Errno::NOSYS.raw_os_error()));
    folder.bytes("ssszip create all s1.fa");
    let slow = start_reading(&folder, &format!("exec {ssszip} append all -"));
    folder.bytes(&format!("{ssszip} append all s2.fa"));
    assert_eq!(slow.wait_with_output().unwrap().status.code(), Some(1));
    assert_eq!(stored(&folder, "all"), "s1.fa s2.fa");
}

#[test]
fn many_threads_fit_into_a_small_address_space() {
    let folder = Folder::with(&[("a", &crate::common::data::fasta(100, 100_000, 1))]);
    folder.bytes("ulimit -v 300000; ssszip -T16 <a | ssszip -d -T16 | cmp - a");
}
