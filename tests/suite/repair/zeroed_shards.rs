//! Damage to joined archives that leaves every block sound, and that only their parity shows.

use crate::common::data::random_bytes;
use crate::common::folder::Folder;

const OLD_ARCHIVE: &[u8] = include_bytes!("../../fixtures/good-appended.sssz");

/// The archives 0, 1 and 2 of the files f0, f1 and f2, which have these lengths.
fn shards(lens: [usize; 3]) -> Folder {
    let folder = Folder::with(&[("old", OLD_ARCHIVE)]);
    for (number, len) in lens.into_iter().enumerate() {
        folder.write(&format!("f{number}"), &random_bytes(len, 256, number as u64));
        folder.bytes(&format!("ssszip create -1 {number} f{number}"));
    }
    folder
}

/// Writes `bad`, which is `good` with zeros in place of the archive 1.
fn zero_the_second(folder: &Folder) {
    let mut bytes = folder.read("good");
    bytes[folder.read("0").len()..][..folder.read("1").len()].fill(0);
    folder.write("bad", &bytes);
}

#[test]
fn no_command_takes_a_zeroed_archive_under_parity_for_padding() {
    // The zeros lie within one shard of the parity, or cover many.
    for lens in [[300_000, 1, 9000], [9000, 2000, 10]] {
        let folder = shards(lens);
        for making in [
            "cat 0 1 2 >good; ssszip protect good",
            "cat 0 1 old >good; ssszip protect good",
            "cat 0 1 2 >inner; ssszip protect inner; cat inner old >good",
        ] {
            folder.bytes(making);
            zero_the_second(&folder);
            for command in [
                "test bad",
                "-dc bad",
                "info bad",
                "protect bad",
                "append bad f1",
                "repack bad",
                "list bad",
                "get bad --bytes 0:1",
                "extract -c bad",
            ] {
                folder.refuses(&format!("ssszip {command}"), "this can be mended");
            }
            folder.says("cat bad | ssszip -d >/dev/null", 1, "zeros stand where");
            folder.bytes("ssszip repair -f bad -o mended; cmp mended good");
        }
    }
}

#[test]
fn true_padding_under_parity_is_no_damage() {
    let folder = shards([9000, 10, 10]);
    for len in [1, 40, 5000] {
        folder.write("zeros", &vec![0; len]);
        for last in ["2", "old"] {
            folder.bytes(&format!("cat 0 zeros 1 zeros {last} >all; ssszip protect all"));
            folder.bytes("ssszip test all; ssszip test <all; ssszip list all");
            folder.says("ssszip repair -f all -o same; cmp all same", 0, "nothing was damaged");
        }
    }
}

#[test]
fn test_finds_parity_that_belongs_to_other_data() {
    let folder = shards([30_000, 100, 200]);
    folder.bytes("cat 0 1 2 >good; cat good old >all; ssszip protect all");
    let all = folder.read("all");
    let [first, second, third] = ["0", "1", "2"].map(|name| folder.read(name));
    let rest = &all[folder.read("good").len()..];
    folder.write("swapped", &[&first[..], &third, &second, rest].concat());
    folder.write("shortened", &[&first[..], &third, rest].concat());
    for name in ["swapped", "shortened"] {
        folder.refuses(&format!("ssszip test {name}"), "the parity does not match the data");
        folder.refuses(&format!("cat {name} | ssszip test"), "the parity does not match the data");
    }
    folder.refuses("ssszip repair shortened -o mended", "cannot be mended");
    folder.bytes("ssszip repair swapped -o mended; cmp mended all");
}

#[test]
fn a_zeroed_archive_beyond_the_parity_is_a_loss() {
    let folder = shards([100, 30_000, 100]);
    folder.bytes("cat 0 1 2 >good; ssszip protect good");
    zero_the_second(&folder);
    folder.refuses("ssszip repair bad -o mended", "cannot be mended");
    folder.says("ssszip extract --salvage bad -C out", 1, "lost: whatever");
    folder.bytes("cmp out/f0 f0; cmp out/f2 f2");
}
