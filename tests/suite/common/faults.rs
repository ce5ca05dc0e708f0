//! Runs the program with the faults of faults.c.

use std::process::Command;
use std::sync::LazyLock;

/// Built with the C compiler that the build needs anyway.
static LIBRARY: LazyLock<String> = LazyLock::new(|| {
    let library = concat!(env!("CARGO_TARGET_TMPDIR"), "/faults.so");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/common/faults.c");
    let built =
        Command::new("cc").args(["-shared", "-fPIC", "-o", library, source, "-ldl"]).status();
    assert!(built.unwrap().success());
    library.into()
});

/// The words that start the program with `settings`.
pub fn ssszip_with(settings: &str) -> String {
    format!("env LD_PRELOAD='{}' {settings} ssszip", *LIBRARY)
}
