//! `get`, `list` and `extract`, and the library's reader behind them.

#[cfg(feature = "cli")]
mod annotated;
#[cfg(feature = "cli")]
mod bounds;
mod costs;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "cli")]
mod headers;
#[cfg(feature = "cli")]
mod joined;
mod library;
#[cfg(feature = "cli")]
mod listed_files;
#[cfg(feature = "cli")]
mod lists;
#[cfg(feature = "cli")]
mod records;
#[cfg(feature = "cli")]
mod regions;
#[cfg(feature = "cli")]
mod samtools;
#[cfg(feature = "cli")]
mod sharing;
#[cfg(feature = "cli")]
mod spliced;
// These hold the reader against GNU tar, and use GNU's other tools.
#[cfg(all(feature = "cli", target_os = "linux"))]
mod tar;

#[cfg(feature = "cli")]
use crate::common::folder::Folder;

/// A folder with `content` as a.fa, and compressed as a.fa.sssz.
#[cfg(feature = "cli")]
fn compressed(content: &[u8]) -> Folder {
    let folder = Folder::with(&[("a.fa", content)]);
    folder.bytes("ssszip -q a.fa");
    folder
}

/// A folder with all.sssz, which holds in/a.fa, in/b.fa and c.txt. Each has a record `same`.
#[cfg(feature = "cli")]
fn collection() -> Folder {
    let folder = Folder::with(&[
        ("in/a.fa", b">a first one\nGATTACA\n>same\nAAAACC\n"),
        ("in/b.fa", b">same\nGGGGTT\n>b\nTTGA\n"),
        ("c.txt", b">same\nCCCCAA\n"),
    ]);
    folder.bytes("ssszip create -q all.sssz in c.txt");
    folder
}
