//! Links a libbsc that is already built, for the `libbsc` feature. It compiles nothing.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-env-changed=LIBBSC_DIR");
    if env::var_os("CARGO_FEATURE_LIBBSC").is_none() {
        return;
    }
    let vendored = || Path::new(env!("CARGO_MANIFEST_DIR")).join("vendor/libbsc");
    let root = env::var_os("LIBBSC_DIR").map_or_else(vendored, PathBuf::from);
    println!("cargo::rerun-if-changed={}", root.display());

    // Without the library the feature can still be checked and linted; only linking fails.
    let places = ["libbsc.a", "lib/libbsc.a"].map(|place| root.join(place));
    let Some(library) = places.iter().find(|place| place.exists()) else {
        println!("cargo::warning=no libbsc.a in {}: see vendor/README.md", root.display());
        return;
    };
    let bytes = fs::read(library).expect("libbsc.a can be read");
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    copy_with_own_libsais(library, &bytes, &out_dir);
    println!("cargo::rustc-link-search=native={}", out_dir.display());
    println!("cargo::rustc-link-lib=static=bsc");

    // The C++ and OpenMP runtimes that it needs depend on the compiler that built it.
    println!("cargo::rustc-link-lib=stdc++");
    if !symbols(&bytes, "__kmpc_").is_empty() {
        println!("cargo::rustc-link-lib=omp");
    } else if !symbols(&bytes, "GOMP_").is_empty() {
        println!("cargo::rustc-link-lib=gomp");
    }
}

/// The names in a library that start with `prefix`.
fn symbols<'a>(library: &'a [u8], prefix: &str) -> BTreeSet<&'a str> {
    let names = library.split(|&byte| byte == 0).filter(|name| name.starts_with(prefix.as_bytes()));
    let is_symbol =
        |name: &&[u8]| name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
    names.filter(is_symbol).filter_map(|name| str::from_utf8(name).ok()).collect()
}

/// libbsc carries its own libsais, whose names would clash with those of the libsais crate.
fn copy_with_own_libsais(library: &Path, bytes: &[u8], out_dir: &Path) {
    let renames = symbols(bytes, "libsais")
        .into_iter()
        .map(|name| format!("--redefine-sym={name}=bsc_{name}"));
    let objcopy = env::var_os("OBJCOPY").unwrap_or("objcopy".into());
    let status =
        Command::new(objcopy).args(renames).arg(library).arg(out_dir.join("libbsc.a")).status();
    assert!(
        status.is_ok_and(|status| status.success()),
        "the libbsc feature needs objcopy, from binutils or named by OBJCOPY"
    );
}
