//! An append that is stopped at each of its writes and syncs.

use crate::faults::ssszip_with;
use crate::{stored, three_files};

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
