//! Nothing is lost, and nothing partial is left.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};
use ssszip::{Event, Options};

use crate::common::data::*;
use crate::common::folder::Folder;

fn folder() -> Folder {
    Folder::with(&[("a", &random_bytes(300_000, 256, 1))])
}

#[test]
fn rm_removes_the_source_and_mode_and_time_carry_over() {
    let folder = folder();
    let content =
        folder.bytes("cat a; chmod 640 a; touch -d @1000000000 a; ssszip compress --rm a");
    for (name, next) in [("a.sssz", "ssszip decompress --rm a.sssz"), ("a", "true")] {
        assert_eq!(folder.names(), name);
        let metadata = fs::metadata(folder.path(name)).unwrap();
        assert_eq!((metadata.mode() & 0o777, metadata.mtime()), (0o640, 1_000_000_000));
        folder.bytes(next);
    }
    assert!(folder.read("a") == content);
    folder.says("ssszip compress --rm -c a >b", 0, "the input is kept");
    assert_eq!(folder.names(), "a b");
}

#[test]
fn a_full_disk_leaves_no_file_and_keeps_the_source() {
    let folder = folder();
    folder.refuses("ulimit -f 100; ssszip compress --rm a", "a.sssz: File too large");
    folder.refuses("ssszip compress a -o /dev/full", "/dev/full: No space left");
    folder.refuses("ssszip compress -c a >/dev/full", "standard output: No space left");
    folder.bytes("ssszip compress --rm a");
    folder.refuses("ulimit -f 100; ssszip decompress --rm a.sssz", "a: File too large");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    assert_eq!(folder().says("ssszip -q a; ssszip -dc a.sssz | head -c 1", 141, ""), "");
}

#[test]
fn damage_and_limits_leave_no_output() {
    let folder = folder();
    folder.bytes("ssszip --rm a; head -c -3 a.sssz >cut.sssz");
    folder.bytes("cat a.sssz - <<<junk >long.sssz; : >empty.sssz");
    folder.refuses("ssszip -d --rm cut.sssz", "cut.sssz: truncated");
    folder.refuses("ssszip -d long.sssz", "trailing garbage");
    folder.refuses("ssszip test empty.sssz", "it is empty");
    folder.refuses("ssszip -d --max-output 100K a.sssz", "exceeds the output limit");
}

#[test]
fn an_output_that_is_the_input_is_refused() {
    let folder = folder();
    let content = folder.bytes("cat a; ln a hard; ln -s a soft");
    for line in ["-f a -o a", "-f a -o hard", "-f --rm a -o soft", "-fo a <a", "-c a >>a"] {
        folder.refuses(&format!("ssszip compress {line}"), "the output is the input");
    }
    assert!(folder.read("a") == content);
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let folder = folder();
    let said = folder.says("mkdir dir; ln -s loop loop; ssszip compress dir missing loop a", 1, "");
    for words in ["dir: is a directory", "missing: No such file", "loop: Too many levels"] {
        assert!(said.contains(words), "{said}");
    }
    assert_eq!(folder.names(), "a a.sssz dir loop");
}

#[test]
fn a_fifo_is_read_and_written_but_never_removed() {
    let folder = folder();
    folder.says(
        "mkfifo fifo; cat a >fifo & ssszip compress --rm fifo -o b",
        0,
        "the input is kept",
    );
    assert!(folder.bytes("ssszip decompress b -o fifo & cat fifo") == folder.read("a"));
    assert_eq!(folder.names(), "a b fifo");
}

#[test]
fn a_signal_leaves_neither_output_nor_spill() {
    let folder = folder();
    for signal in [Signal::INT, Signal::TERM, Signal::KILL] {
        // A background job inherits an ignored SIGINT, which the program would leave ignored.
        let mut shell =
            folder.shell("exec env --default-signal=INT ssszip compress --memory 32M -o b.sssz");
        let mut child = shell.stdin(Stdio::piped()).spawn().unwrap();
        // Once this much has been taken, the output is open and the text has spilled.
        let mut input = child.stdin.take().unwrap();
        input.write_all(&random_bytes(30 << 20, 256, 3)).unwrap();
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(folder.names(), "a");
    }
}

#[test]
fn an_input_that_shrinks_or_grows_is_an_error() {
    for new_len in [100, 9 << 20] {
        let folder = Folder::with(&[("a", &vec![1; 5 << 20])]);
        let file = File::options().write(true).open(folder.path("a")).unwrap();
        let options = Options::new().remove_source(true).observer(move |event| {
            if let Event::Progress { .. } = event {
                file.set_len(new_len).unwrap();
            }
        });
        let error =
            ssszip::compress_file(folder.path("a"), folder.path("b"), &options).unwrap_err();
        assert!(
            error.to_string().ends_with("a: the file changed while it was being read"),
            "{error}"
        );
        assert_eq!(folder.names(), "a");
    }
}

#[test]
fn the_heap_stays_within_its_bound() {
    let genome = bases(1 << 20, 2);
    let folder = Folder::with(&[("a", &[versions(3, 900_000, 3), genome.repeat(100)].concat())]);
    let line =
        "ulimit -d 65536; cat a | ssszip --memory 64M | tee b | ssszip -d --memory 64M | cmp - a";
    folder.bytes(line);
    assert!(folder.read("b").len() < 3 << 20);
}

#[test]
fn the_least_bound_holds_for_noise_and_for_the_strong_models() {
    let folder =
        Folder::with(&[("a", &[random_bytes(6 << 20, 256, 4), fasta(400, 30_000, 5)].concat())]);
    for flags in ["-6", "-9", "-9 -e zstd"] {
        folder
            .bytes(&format!("ulimit -d 32768; ssszip -c -T8 {flags} a | ssszip -d -T8 | cmp - a"));
    }
}

#[test]
#[ignore = "needs script, from util-linux"]
fn a_terminal_gets_a_progress_bar_but_no_compressed_data() {
    let folder = folder();
    assert!(
        folder
            .text("script -qec 'ssszip -c a' /dev/null || echo status $?")
            .contains("without -f (try --help)\r\nstatus 1")
    );
    let shown = folder.text("TERM=xterm script -qec 'ssszip a' /dev/null");
    assert!(["compressing", " in, ", " out"].iter().all(|words| shown.contains(words)), "{shown}");
}
