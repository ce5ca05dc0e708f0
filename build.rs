//! Links a libbsc that is already built, for the `libbsc` feature. It compiles nothing.

use std::env;
use std::path::{Path, PathBuf};

fn main() {
    println!("cargo::rerun-if-env-changed=LIBBSC_DIR");
    if env::var_os("CARGO_FEATURE_LIBBSC").is_none() {
        return;
    }
    let vendored = || Path::new(env!("CARGO_MANIFEST_DIR")).join("vendor/libbsc");
    let root = env::var_os("LIBBSC_DIR").map_or_else(vendored, PathBuf::from);
    println!("cargo::rerun-if-changed={}", root.display());

    // Without the library the feature can still be checked and linted; only linking fails.
    let Some(folder) = [root.clone(), root.join("lib")]
        .into_iter()
        .find(|folder| folder.join("libbsc.a").exists())
    else {
        println!("cargo::warning=no libbsc.a in {}: see vendor/README.md", root.display());
        return;
    };
    println!("cargo::rustc-link-search=native={}", folder.display());
    println!("cargo::rustc-link-lib=static=bsc");

    // The C++ and OpenMP runtimes that it needs depend on the compiler that built it.
    let archive = std::fs::read(folder.join("libbsc.a")).expect("libbsc.a can be read");
    let mentions = |symbol: &[u8]| archive.windows(symbol.len()).any(|bytes| bytes == symbol);
    let apple = env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple");
    println!("cargo::rustc-link-lib={}", if apple { "c++" } else { "stdc++" });
    if mentions(b"__kmpc_") {
        println!("cargo::rustc-link-lib=omp");
    } else if mentions(b"GOMP_") {
        println!("cargo::rustc-link-lib=gomp");
    }
}
