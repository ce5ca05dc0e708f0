//! The commands `protect` and `repair`, and the advice that leads to them.

use crate::common::data::{fasta, random_bytes};
use crate::common::folder::Folder;

const OLD_ARCHIVE: &[u8] = include_bytes!("../../fixtures/good-appended.sssz");

fn samples() -> Folder {
    Folder::with(&[("a.fa", &fasta(6, 60_000, 1)), ("b", &random_bytes(40_000, 256, 2))])
}

/// Writes `bad`, a copy of `name` with zeros over `len` bytes from `start` on.
fn zero(folder: &Folder, name: &str, start: usize, len: usize) {
    let mut bytes = folder.read(name);
    bytes[start..start + len].fill(0);
    folder.write("bad", &bytes);
}

/// Checks that the longest burst that `info` promises is mended at the start, middle and end.
fn survives_bursts(folder: &Folder, name: &str) {
    let info = folder.json(&format!("ssszip info --json {name}"));
    let burst = info["parity"]["longest_burst"].as_u64().unwrap() as usize;
    let len = folder.read(name).len();
    assert!(burst > len / 25);
    for start in [0, (len - burst) / 2, len - burst] {
        zero(folder, name, start, burst);
        let damaged = folder.read("bad");
        folder.text(&format!("ssszip repair -f bad -o good && cmp good {name}"));
        assert!(folder.read("bad") == damaged);
    }
}

#[test]
fn every_way_to_write_an_archive_protects_it() {
    let folder = samples();
    folder.text("cat a.fa | ssszip --protect | cat > piped && ssszip -dc piped | cmp - a.fa");
    survives_bursts(&folder, "piped");
    folder.text("ssszip create --protect=10 all a.fa && ssszip append all b");
    assert_eq!(folder.json("ssszip info --json all")["parity"]["percent"], 10);
    survives_bursts(&folder, "all");
}

#[test]
fn protecting_later_gives_the_same_archive_within_the_stated_cost() {
    let folder = samples();
    folder.text("ssszip b -o plain && ssszip --protect b -o early && cp plain late");
    assert!(folder.json("ssszip info --json plain")["parity"].is_null());
    folder.text("ssszip protect --protect=50 late && ssszip protect late && cmp early late");
    let plain_len = folder.read("plain").len();
    assert!(folder.read("late").len() <= plain_len * 106 / 100 + 4096);
}

#[test]
fn archives_of_format_1_and_joined_ones_can_be_protected() {
    let folder = samples();
    folder.write("old", OLD_ARCHIVE);
    let segments = folder.json("ssszip info --json old")["members"].clone();
    let files = folder.text("ssszip list old");
    folder.text("ssszip -c b | cat old - > joined && ssszip protect old old joined");
    assert!(folder.read("old").starts_with(OLD_ARCHIVE));
    assert_eq!(folder.json("ssszip info --json old")["members"], segments);
    assert_eq!(folder.text("ssszip list old"), files);
    survives_bursts(&folder, "old");
    survives_bursts(&folder, "joined");
}

#[test]
fn one_wrong_bit_and_several_copies_need_no_parity() {
    let folder = samples();
    folder.text("ssszip b -o new");
    folder.write("old", OLD_ARCHIVE);
    for name in ["new", "old"] {
        let mut bytes = folder.read(name);
        let middle = bytes.len() / 2;
        bytes[middle] ^= 16;
        folder.write("bad", &bytes);
        folder.text(&format!("ssszip repair -f bad -o good && cmp good {name}"));
    }
    zero(&folder, "new", 100, 5000);
    folder.text("head -c 30000 new > cut && ssszip repair -f bad cut -o good && cmp good new");
}

#[test]
fn a_repair_that_fails_writes_nothing_and_no_input_is_replaced() {
    let folder = samples();
    folder.text("ssszip b -o new && cp new twin");
    folder.write("forged", include_bytes!("../../fixtures/bad-content-check.sssz"));
    zero(&folder, "new", 100, 5000);
    folder.refuses("ssszip repair -q bad -o good", "bad: cannot be mended");
    folder.refuses("ssszip repair -q forged -o good", "forged: cannot be mended");
    folder.refuses("ssszip repair -f bad twin -o twin", "the output is the input");
    folder.refuses("ssszip repair twin -o new", "already exists");
    folder.refuses("ssszip protect bad", "bad: damaged");
}

#[test]
fn readers_say_whether_a_repair_will_work() {
    let folder = samples();
    folder.text("ssszip create --protect all a.fa");
    let command = "this can be mended: ssszip repair bad -o bad.repaired.sssz";
    for start in [0, 200] {
        zero(&folder, "all", start, 500);
        for reader in ["test bad", "info bad", "-dc bad", "extract -c bad", "append bad b"] {
            folder.refuses(&format!("ssszip {reader}"), command);
        }
    }
    zero(&folder, "all", folder.read("all").len() - 100, 10);
    folder.refuses("ssszip test bad", command);
    zero(&folder, "all", 200, 12_000);
    folder.refuses("ssszip test bad", "ssszip extract --salvage bad");
    assert!(!folder.says("ssszip test b", 1, "not an ssszip archive").contains("repair"));
}

#[test]
fn parity_is_not_written_over_an_archive_that_was_joined_to_a_cut_one() {
    let folder = samples();
    folder.text("ssszip b -o plain && ssszip --protect b -o all && echo small | ssszip > small");
    let segments_end = folder.read("plain").len();
    for len in [segments_end, segments_end + 30, segments_end + 2000] {
        folder.text(&format!("head -c {len} all | cat - small > bad"));
        folder.refuses("ssszip repair -q bad -o good", "cannot be mended");
        folder.says("ssszip decompress --salvage -f bad -o left", 1, "");
        folder.text("echo small | cat b - | cmp - left");
    }
}

#[test]
fn an_older_backup_mends_its_part_and_drops_no_appended_file() {
    for flags in ["", "--protect"] {
        let folder = samples();
        folder.text(&format!("ssszip create {flags} old a.fa && cp old new && echo c > c"));
        folder.text("ssszip append new b && ssszip append new c");
        // The longer damage is beyond the parity alone.
        for len in [4096, 12_000] {
            zero(&folder, "new", 0, len);
            for copies in ["bad old", "old bad", "old new"] {
                folder.text(&format!("ssszip repair -f {copies} -o good && cmp good new"));
            }
        }
        let within_b = folder.read("old").len() + 100;
        folder.text("rm good");
        for newer in ["bad", "new"] {
            folder.text(&format!("head -c {within_b} {newer} > cut"));
            folder.refuses("ssszip repair -q cut old -o good", "cannot be mended");
        }
    }
}
