//! An append that is stopped at each of its writes and syncs.

use crate::common::faults::ssszip_with;
use crate::common::folder::Folder;
use crate::common::folder::{stored, three_files};

#[test]
fn a_kill_or_a_failure_at_any_step_leaves_the_old_or_the_new_archive() {
    for flags in ["", "--protect"] {
        let folder = three_files();
        folder.bytes(&format!("ssszip create {flags} old s1.fa"));
        let append = |fault: &str| {
            format!("cp old all; {} append all s2.fa", ssszip_with(&format!("WATCHED=all {fault}")))
        };
        let steps = folder.text(&format!("{}; cat steps", append("STEP_LOG=steps")));
        assert!(steps.matches("sync").count() >= 2, "{steps}");
        for step in 1..=steps.lines().count() {
            for (fault, status) in [("KILL_AT", 137), ("FAIL_AT", 1)] {
                folder.says(&format!("{}; true", append(&format!("{fault}={step}"))), status, "");
                let files = stored(&folder, "all");
                assert!(["s1.fa", "s1.fa s2.fa"].contains(&files.as_str()), "{fault} {step}");
                folder.bytes(&format!("ssszip -dc all | cmp - <(cat {files})"));
                folder.bytes(&format!(
                    "ssszip append all s3.fa; ssszip -dc all | cmp - <(cat {files} s3.fa)"
                ));
            }
        }
    }
}

/// Where the segments end in an archive of s1.fa.
fn segments_end(folder: &Folder) -> usize {
    folder.bytes("ssszip create plain s1.fa; cat plain").len()
}

/// The number of steps that appending s2.fa to a copy of `old` takes.
fn step_count(folder: &Folder, flags: &str) -> usize {
    let logged = ssszip_with("WATCHED=all STEP_LOG=steps");
    folder
        .text(&format!("cp old all; {logged} append {flags} all s2.fa; cat steps"))
        .lines()
        .count()
}

#[test]
fn old_parity_behind_the_mark_is_not_taken_for_a_joined_archive() {
    let folder = three_files();
    folder.bytes("ssszip create --protect old s1.fa");
    let mark = segments_end(&folder);
    let mut marked = 0;
    for step in 1..=step_count(&folder, "") {
        let killed = ssszip_with(&format!("WATCHED=all KILL_AT={step}"));
        let mut left = folder.bytes(&format!("cp old all; {killed} append all s2.fa || cat all"));
        if left[mark] == 0xa6 && left[mark + 1] != b'a' {
            // The length of a packet starts so at some sizes of archive.
            left[mark + 1] = 0x89;
            folder.write("all", &left);
            assert_eq!(stored(&folder, "all"), "s1.fa");
            marked += 1;
        }
    }
    assert!(marked > 0);
}

#[test]
fn an_archive_behind_a_copy_that_an_append_overtook_is_not_dropped() {
    let folder = three_files();
    folder.bytes("ssszip create --protect old s1.fa; cp old new; ssszip append new s2.fa");
    let pause = segments_end(&folder) + 10;
    folder.write("copy", &[&folder.read("old")[..pause], &folder.read("new")[pause..]].concat());
    folder.bytes("ssszip -dc copy | cmp - s1.fa");
    folder.says("ssszip -c s3.fa | cat copy - | ssszip -dc", 1, "an archive is joined to a copy");
}

#[test]
fn a_kill_while_a_failed_append_is_undone_hides_no_joined_archive() {
    /// So many steps at the end put the segment in force, and are not undone.
    const COMMIT_STEPS: usize = 8;
    for flags in ["", "--protect=1"] {
        let folder = three_files();
        folder.bytes("ssszip create --protect=100 old s1.fa; ssszip create other s3.fa");
        let last = step_count(&folder, flags) - COMMIT_STEPS;
        for failing in [last - 4, last] {
            for killing in failing + 1.. {
                let faulty =
                    ssszip_with(&format!("WATCHED=all FAIL_AT={failing} KILL_AT={killing}"));
                let status = folder
                    .text(&format!("cp old all; {faulty} append {flags} all s2.fa || echo $?"));
                folder.bytes("cat all other | ssszip -dc | cmp - <(cat s1.fa s3.fa)");
                if status != "137\n" {
                    break;
                }
            }
            folder.bytes("cmp old all");
        }
    }
}
