//! What a mount shows, and the bytes that it gives.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;

use super::Place;
use crate::common::data::{bases, fasta, random, record, versions};
use crate::common::folder::{Folder, nested_files, three_files};
use crate::common::forge::{self, FRAME, INDEX};

#[test]
#[ignore = "needs FUSE"]
fn files_and_folders_have_their_names_sizes_and_bytes() {
    let folder = nested_files();
    folder.write("in/empty", b"");
    folder.write("in/sub/deep er/notes.txt", &versions(9, 900, 1));
    let place = Place(folder);
    place.bytes("ssszip create a.sssz in; ssszip mount --no-fai a.sssz mnt; diff -r in mnt/in");
    let sizes = |folder| place.text(&format!("find {folder} -type f -printf '%P %s\\n' | sort"));
    assert_eq!(sizes("mnt/in"), sizes("in"));
    for change in ["touch mnt/new", "echo >>mnt/in/a.fa", "rm mnt/in/a.fa", "mkdir mnt/new"] {
        place.says(change, 1, "Read-only file system");
    }
}

#[test]
#[ignore = "needs FUSE"]
fn one_stream_is_one_file_with_the_name_that_extract_gives() {
    let place = Place::mounted(three_files(), "ssszip s1.fa -o a.sssz; ssszip extract a.sssz");
    assert_eq!(place.listing(), "a a.fai");
    assert_eq!(place.read("mnt/a"), place.read("a"));
    assert_eq!(place.read("mnt/a.fai"), b"g1\t3000\t12\t70\t71\n");
}

#[test]
#[ignore = "needs FUSE"]
fn only_fasta_gets_an_index_and_a_stored_one_wins() {
    let folder = three_files();
    folder.write("s2.fa.fai", b"stored");
    folder.write("s3.fa", b">ragged\nAC\nACGT\n");
    folder.write("text", b"GATTACA\n");
    let place = Place::mounted(folder, "ssszip create a.sssz s* text");
    assert!(!place.path("mnt/s3.fa.fai").exists() && !place.path("mnt/s1.fa.fai.fai").exists());
    assert_eq!(place.listing(), "s1.fa s1.fa.fai s2.fa s2.fa.fai s3.fa text");
    assert_eq!(place.read("mnt/s2.fa.fai"), b"stored");
}

#[test]
#[ignore = "needs FUSE"]
fn an_index_leaves_out_the_bytes_that_samtools_does_not_count() {
    let odd = [&b">a\n"[..], &bases(99, 1), b"\xe9\n"].concat();
    let place = Place::mounted(Folder::with(&[("a.fa", &odd)]), "ssszip create a.sssz a.fa");
    assert_eq!(place.listing(), "a.fa a.fa.fai");
    assert_eq!(place.read("mnt/a.fa.fai"), b"a\t99\t3\t99\t101\n");
    assert_eq!(place.text("stat -c %s mnt/a.fa.fai"), "14\n");
}

#[test]
#[ignore = "needs FUSE"]
fn an_index_is_the_same_once_all_text_has_been_read() {
    let plain = fasta(40, 6000, 1);
    let odd = [&b">a\n"[..], &bases(99, 1), b"\xe9\n"].concat();
    let place = Place(Folder::with(&[("plain.fa", &plain), ("odd.fa", &odd), ("copy.fa", &odd)]));
    place.bytes(
        "ssszip create a.sssz plain.fa; ssszip append a.sssz odd.fa; ssszip append a.sssz copy.fa
         ssszip mount a.sssz mnt; cp mnt/plain.fa.fai first.fai; fusermount3 -u mnt
         ssszip mount a.sssz mnt; cmp plain.fa mnt/plain.fa; cmp first.fai mnt/plain.fa.fai",
    );
    for name in ["odd.fa", "copy.fa"] {
        assert_eq!(place.read(&format!("mnt/{name}")), odd);
        assert_eq!(place.read(&format!("mnt/{name}.fai")), b"a\t99\t3\t99\t101\n");
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_folder_of_many_files_is_listed_whole() {
    let folder = Folder::with(&[]);
    (0..1500).for_each(|number| folder.write(&format!("in/{number}.fa"), &record(number, b"ACGT")));
    let place = Place::mounted(folder, "ssszip create -1 a.sssz in");
    assert_eq!(place.text("ls mnt/in | wc -l; ls -a mnt/in | uniq | wc -l"), "3000\n3002\n");
}

#[test]
#[ignore = "needs FUSE"]
#[allow(unsafe_code)]
fn reads_at_random_by_a_map_and_from_many_processes_agree() {
    let content = fasta(20, 150_000, 1);
    let place = Place(Folder::with(&[("a.fa", &content)]));
    place.bytes("ssszip create -1 a.sssz a.fa");
    // A new mount has nothing in the kernel's cache.
    let mount_anew =
        || place.bytes("fusermount3 -uq mnt || true; ssszip mount --memory 32M a.sssz mnt");

    mount_anew();
    place.bytes("seq 8 | xargs -P 8 -I NUMBER cmp a.fa mnt/a.fa");

    mount_anew();
    std::thread::scope(|scope| {
        for seed in 0..4 {
            let (file, content) = (File::open(place.path("mnt/a.fa")).unwrap(), &content);
            scope.spawn(move || {
                for start in (0..50).map(|number| random(number, seed) % content.len()) {
                    let mut bytes = [0; 9000];
                    let len = file.read_at(&mut bytes, start as u64).unwrap();
                    assert!(bytes[..len] == content[start..content.len().min(start + 9000)]);
                }
            });
        }
    });

    mount_anew();
    // SAFETY: nothing can change a file of the mount.
    let map = unsafe { memmap2::Mmap::map(&File::open(place.path("mnt/a.fa")).unwrap()) }.unwrap();
    assert!(map.iter().rev().eq(content.iter().rev()));
}

#[test]
#[ignore = "needs FUSE"]
fn damage_fails_only_the_reads_that_depend_on_it() {
    let parts = [1, 2, 3].map(|seed| record(seed, &bases(200_000, seed as u64)));
    let options = ssszip::Options::new().level(1);
    let mut archives = parts.each_ref().map(|part| ssszip::compress(part, &options).unwrap());
    let middle = archives[1].len() / 2;
    archives[1][middle] ^= 1;
    let place = Place::mounted(Folder::with(&[("a.sssz", &archives.concat())]), "true");

    let content = parts.concat();
    let lost = parts[0].len()..parts[0].len() + parts[1].len();
    let file = File::open(place.path("mnt/a")).unwrap();
    for (number, page) in content.chunks(4096).enumerate() {
        let (start, mut bytes) = (number * 4096, vec![0; page.len()]);
        let outcome = file.read_exact_at(&mut bytes, start as u64);
        if start < lost.end && start + page.len() > lost.start {
            assert_eq!(outcome.unwrap_err().raw_os_error(), Some(libc::EIO));
        } else {
            assert!(outcome.is_ok() && bytes == page, "at {start}");
        }
    }
    // The damage lies in the bases. The layout shows an index, which then cannot be made.
    assert_eq!(place.listing(), "a a.fai");
    assert_eq!(fs::read(place.path("mnt/a.fai")).unwrap_err().raw_os_error(), Some(libc::EIO));
}

#[test]
#[ignore = "needs FUSE"]
fn a_mount_keeps_the_state_in_which_it_began() {
    for change in [
        "ssszip append a.sssz s3.fa",
        "ssszip append --replace a.sssz s2.fa",
        "ssszip remove a.sssz s2.fa",
        "ssszip repack -1 a.sssz",
        "ssszip protect a.sssz",
        "rm a.sssz",
    ] {
        let setup = "ssszip create --protect a.sssz s1.fa; ssszip append a.sssz s2.fa";
        let place = Place::mounted(three_files(), setup);
        place.bytes(&format!("mv s2.fa old.fa; cp s3.fa s2.fa; {change}"));
        assert_eq!(place.listing(), "s1.fa s1.fa.fai s2.fa s2.fa.fai", "{change}");
        place.bytes("cmp s1.fa mnt/s1.fa; cmp old.fa mnt/s2.fa");
    }
}

#[test]
#[ignore = "needs FUSE"]
fn an_archive_that_is_overwritten_gives_no_wrong_bytes() {
    let setup = "ssszip s1.fa -o a.sssz; ssszip s2.fa -o b.sssz";
    let place = Place::mounted(three_files(), setup);
    place.write("a.sssz", &place.read("b.sssz"));
    match fs::read(place.path("mnt/a")) {
        Ok(bytes) => assert_eq!(bytes, place.read("s1.fa")),
        Err(error) => assert_eq!(error.raw_os_error(), Some(libc::EIO)),
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_base_file_is_asked_for_at_once_and_needed_only_then() {
    let place = Place(three_files());
    place.bytes("cp s1.fa old.fa; ssszip create --base old.fa a.sssz s1.fa");
    place.refuses("ssszip mount a.sssz mnt", "--base");
    place.bytes("ssszip mount --base old.fa a.sssz mnt; rm old.fa; cmp s1.fa mnt/s1.fa");
}

#[test]
#[ignore = "needs FUSE"]
fn names_that_lead_outside_or_clash_are_left_out() {
    let too_long = "n".repeat(256);
    let names = ["a/b", "../x", "/x", "c/../../x", "./a//b", "a", "a/b/c", ".", &too_long, "./d"];
    let content = b"0123456789";
    let lines = names.map(|name| format!("{name}\n")).concat();
    let index = [forge::stored(lines.as_bytes()), forge::stored(&[1; 10])].concat();
    let frame = forge::literal_frame(content.len(), &forge::stored(content));
    let checksum = xxhash_rust::xxh3::xxh3_64(content);
    let archive = forge::segment(&[(FRAME, &frame), (INDEX, &index)], 10, checksum);

    let place = Place(Folder::with(&[("a.sssz", &archive)]));
    let said = place.says("ssszip mount a.sssz mnt", 0, "mounted 2 files");
    for name in &names[1..9] {
        assert!(said.contains(&format!("ssszip: {name} is left out")), "{said}");
    }
    assert_eq!(place.listing(), "a/b d");
    assert_eq!(place.text("cat mnt/a/b mnt/d"), "09");
}

#[test]
#[ignore = "needs FUSE"]
fn only_the_user_who_mounted_is_let_in() {
    let place = Place::mounted(three_files(), "ssszip create a.sssz s1.fa");
    let line = place.mount_line().unwrap();
    let owner = format!("user_id={},", rustix::process::getuid().as_raw());
    assert!(line.contains(&owner) && !line.contains("allow_other"), "{line}");
    assert_eq!(place.text("stat -c %a mnt mnt/s1.fa mnt/s1.fa.fai"), "700\n600\n600\n");
}
