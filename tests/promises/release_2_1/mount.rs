//! The arguments, flags and exit statuses of `mount`.

use assert_cmd::Command;

#[test]
fn mount_keeps_its_flags_and_statuses() {
    let folder = tempfile::tempdir().unwrap();
    let mount = |args: &str| {
        let mut program = Command::new(env!("CARGO_BIN_EXE_ssszip"));
        program.current_dir(&folder).arg("mount").args(args.split(' ')).assert()
    };
    // With every flag understood, it is the missing archive that fails.
    mount("missing.sssz mnt").code(1);
    mount("--foreground --no-fai --base old -T 1 --memory 64M missing.sssz mnt").code(1);
    mount("--temp-dir . --max-output 1G -q -v missing.sssz mnt").code(1);
    mount("missing.sssz").code(2);
}
