//! Repair from copies of different ages.

use crate::common::data::random_bytes;
use crate::common::folder::Folder;

fn samples() -> Folder {
    let [a, b, c] =
        [(30_000, 1), (3000, 2), (500, 3)].map(|(len, seed)| random_bytes(len, 256, seed));
    Folder::with(&[("a", &a), ("b", &b), ("c", &c)])
}

/// Writes `to`, which is `from` with these bytes at these offsets.
fn overwrite(folder: &Folder, from: &str, to: &str, parts: &[(usize, &[u8])]) {
    let mut bytes = folder.read(from);
    for &(offset, part) in parts {
        bytes[offset..][..part.len()].copy_from_slice(part);
    }
    folder.write(to, &bytes);
}

/// Each rotation of `copies`, forwards and backwards. For up to three that is every order.
fn orders(copies: &str) -> Vec<String> {
    let names: Vec<_> = copies.split(' ').collect();
    let mut orders = Vec::new();
    for first in 0..names.len() {
        let mut order = [&names[first..], &names[..first]].concat();
        orders.push(order.join(" "));
        order.reverse();
        orders.push(order.join(" "));
    }
    orders.sort();
    orders.dedup();
    orders
}

fn gives_new(folder: &Folder, copies: &str) {
    for order in orders(copies) {
        folder.says(&format!("ssszip repair -f {order} -o out; cmp out new"), 0, "found damage");
    }
}

fn is_refused(folder: &Folder, copies: &str, words: &str) {
    for order in orders(copies) {
        folder.refuses(&format!("ssszip repair -q {order} -o never"), words);
    }
}

#[test]
fn the_newest_state_wins_whatever_parity_each_has() {
    for (old, new) in [("--protect=50", "--protect=5"), ("", "--protect"), ("--protect", "")] {
        let folder = samples();
        folder.bytes(&format!(
            "ssszip create -1 {old} old a; cp old new; ssszip append -1 {new} new c"
        ));
        for len in [4, 20_000] {
            overwrite(&folder, "new", "bad", &[(0, &vec![b'X'; len])]);
            gives_new(&folder, "old bad");
        }
        folder.says("ssszip repair -f old new -o out; cmp out new", 0, "the copies differ");
    }
}

#[test]
fn a_sound_copy_mends_zeros_that_look_like_padding() {
    let folder = samples();
    folder.bytes("for name in a b c; do ssszip -1 $name; done; cat b.sssz c.sssz a.sssz >new");
    let [first, second] = ["b.sssz", "c.sssz"].map(|name| folder.read(name).len());
    for len in [1, 128, second, second + 50, folder.read("new").len() - first] {
        overwrite(&folder, "new", "bad", &[(first, &vec![0; len])]);
        gives_new(&folder, "bad new");
    }
    overwrite(&folder, "new", "bad", &[(first, &vec![0; second])]);
    overwrite(&folder, "new", "other", &[(100, &[0; 100])]);
    gives_new(&folder, "bad other");
}

#[test]
fn a_further_copy_takes_no_remedy_away() {
    let folder = samples();
    folder.bytes("ssszip create -1 old b; cp old new; ssszip append -1 new a; ssszip protect old --percent=100");
    let appended = folder.read("new").len() - 30_000;
    let flipped = [folder.read("new")[appended + 45] ^ 1];
    overwrite(&folder, "new", "bit", &[(appended + 45, &flipped)]);
    gives_new(&folder, "old bit");

    overwrite(&folder, "new", "one", &[(appended + 100, b"damage")]);
    overwrite(&folder, "new", "two", &[(appended + 900, b"damage")]);
    gives_new(&folder, "old one two");

    folder.write("noise", &random_bytes(20_000, 256, 9));
    folder.bytes(": >empty; cat new a >trailed; tr -d '\\r' <new >shrunk");
    gives_new(&folder, "noise bit");
    gives_new(&folder, "empty bit");
    gives_new(&folder, "trailed bit");
    gives_new(&folder, "shrunk bit");
}

#[test]
fn the_parity_of_a_backup_mends_what_both_copies_have_lost() {
    let folder = samples();
    folder.bytes("ssszip create -1 new a; cp new old; ssszip protect old; ssszip append -1 new b");
    overwrite(&folder, "old", "old", &[(5000, &[0; 500])]);
    overwrite(&folder, "new", "bad", &[(5000, &[0; 500])]);
    gives_new(&folder, "old bad");
}

#[test]
fn a_backup_never_stands_in_for_files_that_are_lost() {
    for change in ["ssszip append -1 new b", "ssszip -1 -c b >>new"] {
        let folder = samples();
        folder.bytes(&format!("ssszip create -1 old a; cp old new; {change}"));
        let old_len = folder.read("old").len();
        for head in [&[][..], &[0; 100]] {
            overwrite(&folder, "new", "bad", &[(0, head), (old_len, &[0; 1000])]);
            is_refused(&folder, "old bad", "bad: cannot be mended");
        }
        let added = vec![0; folder.read("new").len() - old_len];
        overwrite(&folder, "new", "bad", &[(0, &[0; 100]), (old_len, &added)]);
        is_refused(&folder, "old bad", "bad: cannot be mended");
    }
}

#[test]
fn copies_that_have_gone_their_own_ways_are_refused() {
    let folder = samples();
    folder.bytes(
        "ssszip create -1 one a; cp one two; ssszip append -1 one b; ssszip append -1 two c",
    );
    is_refused(&folder, "one two", "not copies of one archive");
    folder.bytes("cp one new; ssszip remove new a");
    is_refused(&folder, "one new", "not copies of one archive");
    folder.bytes("cp one new; cat b >>a; ssszip append --replace new a; head -c 2000 new >cut");
    is_refused(&folder, "one cut", "cut: cannot be mended");
}

#[test]
fn blocks_that_the_parity_of_a_tiny_archive_repeats_are_no_newer_state() {
    let folder = samples();
    folder.bytes(": >empty; ssszip create -1 --protect new empty; head -c 240 new >cut");
    folder.bytes("ssszip append -1 new c");
    gives_new(&folder, "cut new");
}
