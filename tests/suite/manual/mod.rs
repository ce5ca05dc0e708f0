//! The README and the guide, followed as a newcomer would: every command in order, in one shell.

mod transcript;

use std::fs;
use std::path::Path;

use crate::common::folder::Folder;
use transcript::{Step, Transcript, agrees};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Stands on both sides of the exit status that is printed behind each command's output.
const SEPARATOR: char = '\x1e';

fn transcript(page: &str) -> Transcript {
    Transcript::of(&fs::read_to_string(Path::new(ROOT).join(page)).unwrap())
}

/// Runs the commands in a new folder that has the project's scripts. Each must print what the page
/// shows, and must succeed unless the page goes on to show its exit status.
fn follow(steps: &[Step]) {
    assert!(!steps.is_empty());
    let folder = Folder::with(&[]);
    std::os::unix::fs::symlink(Path::new(ROOT).join("scripts"), folder.path("scripts")).unwrap();

    // As in a user's shell, a failure ends nothing. So a mount is always ended again.
    let mut script = String::from("set +e +o pipefail; export LC_ALL=C; exec 2>&1\n");
    for Step { command, .. } in steps {
        let report = format!("printf '{SEPARATOR}%d{SEPARATOR}' $status");
        script += &format!("{command}\nstatus=$?; {report}; (exit $status)\n");
    }
    let output = folder.text(&script);
    let parts: Vec<_> = output.split_terminator(SEPARATOR).collect();
    assert_eq!(parts.len(), 2 * steps.len(), "{output}");

    let mut faults = String::new();
    for (number, Step { command, shown }) in steps.iter().enumerate() {
        let (printed, status) = (parts[2 * number], parts[2 * number + 1]);
        let may_fail = steps.get(number + 1).is_some_and(|next| next.command == "echo $?");
        if !agrees(shown, printed) || (status != "0" && !may_fail) {
            faults += &format!("\n$ {command}\n{shown}-- but with status {status} it printed:\n");
            faults += printed;
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

#[test]
#[ignore = "needs python3"]
fn the_readme_prints_what_it_shows() {
    follow(&transcript("README.md").steps);
}

#[test]
#[ignore = "needs python3"]
fn the_guide_can_be_followed_without_mounting() {
    let mut steps = transcript("docs/guide.md").steps;
    steps.retain(|step| !step.command.contains("mounted"));
    follow(&steps);
}

/// `.ci/run` leaves out every module of this name on a machine that cannot mount.
#[cfg(all(feature = "mount", target_os = "linux"))]
mod mount {
    #[test]
    #[ignore = "needs python3, samtools and FUSE"]
    fn the_guide_prints_what_it_shows() {
        super::follow(&super::transcript("docs/guide.md").steps);
    }
}

/// A test cannot well install the program or run the tests. `.ci/run` does both.
#[test]
fn only_installing_and_testing_stand_outside_the_transcripts() {
    for page in ["README.md", "docs/guide.md"] {
        for line in transcript(page).other_code {
            let known = ["cargo install ", "cargo test", "pip install "];
            assert!(known.iter().any(|start| line.starts_with(start)), "{page}: {line}");
        }
    }
}
