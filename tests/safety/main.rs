//! The program on ordinary and awkward inputs, beside other commands, and on an unhelpful machine.

#[allow(dead_code)]
#[path = "../suite/data.rs"]
mod data;
#[allow(dead_code)]
#[path = "../suite/cli/folder.rs"]
mod folder;

mod arguments;
mod bases;
mod changes;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod crashes;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod faults;
mod inputs;
mod locks;
mod machine;
mod outputs;
mod shards;

use folder::Folder;

/// A folder with s1.fa, s2.fa and s3.fa, which hold the records g1, g2 and g3.
fn three_files() -> Folder {
    let [one, two, three] =
        [1, 2, 3].map(|seed| data::record(seed, &data::bases(3000, seed as u64)));
    Folder::with(&[("s1.fa", &one), ("s2.fa", &two), ("s3.fa", &three)])
}

/// The names in `archive`, with blanks between.
fn stored(folder: &Folder, archive: &str) -> String {
    let listed = folder.text(&format!("ssszip list {archive} | cut -f1"));
    listed.lines().collect::<Vec<_>>().join(" ")
}
