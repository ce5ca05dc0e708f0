//! `get`, `list` and `extract`, and the library's reader behind them.

#[allow(dead_code)]
#[path = "../suite/data.rs"]
mod data;
#[allow(dead_code)]
#[path = "../suite/cli/folder.rs"]
mod folder;
#[allow(dead_code)]
#[path = "../suite/forge.rs"]
mod forge;

mod annotated;
mod bounds;
mod files;
mod regions;
mod samtools;
mod sharing;

use folder::Folder;

/// A folder with `content` as a.fa, and compressed as a.fa.sssz.
fn compressed(content: &[u8]) -> Folder {
    let folder = Folder::with(&[("a.fa", content)]);
    folder.bytes("ssszip -q a.fa");
    folder
}

/// A folder with all.sssz, which holds in/a.fa, in/b.fa and c.txt. Each has a record `same`.
fn collection() -> Folder {
    let folder = Folder::with(&[
        ("in/a.fa", b">a first one\nGATTACA\n>same\nAAAACC\n"),
        ("in/b.fa", b">same\nGGGGTT\n>b\nTTGA\n"),
        ("c.txt", b">same\nCCCCAA\n"),
    ]);
    folder.bytes("ssszip create -q all.sssz in c.txt");
    folder
}
