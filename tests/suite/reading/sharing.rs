//! What a read takes from the archive, and what reads have in common.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ssszip::{Archive, Options};

use crate::common::data::{bases, genomes, lines, random, record, records, reverse_complement};
use crate::common::folder::Folder;

/// Counts the bytes that are read.
struct Counted(Cursor<Vec<u8>>, Arc<AtomicUsize>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&len| _ = self.1.fetch_add(len, Relaxed))
    }
}

impl Seek for Counted {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

/// Checks many regions of the records g0, g1 and so on, in no order.
fn check_regions(archive: &Archive, genomes: &[Vec<u8>], count: usize, seed: u64) {
    for step in 0..count {
        let number = random(step, seed) % genomes.len();
        let genome = &genomes[number];
        let start = random(step, seed + 100) % genome.len();
        let end = start + random(step, seed + 200) % 3000;
        let record = archive.record(format!("g{number}").as_bytes(), None).unwrap();
        let fetched = archive.fetch(&record, start as u64..end as u64).unwrap();
        assert!(fetched == genome[start..end.min(genome.len())], "g{number}:{start}-{end}");
    }
}

#[test]
fn a_region_is_read_without_the_frames_of_other_genomes() {
    let folder = Folder::with(&[]);
    let genomes: Vec<_> = (0..10).map(|seed| bases(400_000, seed)).collect();
    for (number, record) in records(&genomes).iter().enumerate() {
        folder.write(&format!("{number}.fa"), record);
    }
    folder.bytes(
        "ssszip create -q all.sssz 0.fa; for n in {1..9}; do ssszip append -q all.sssz $n.fa; done",
    );
    let bytes = folder.read("all.sssz");
    let archive_len = bytes.len();
    let count = Arc::new(AtomicUsize::new(0));
    let reader = Counted(Cursor::new(bytes), count.clone());
    let archive = Archive::from_reader(reader, "all.sssz", &Options::new().threads(1)).unwrap();
    count.store(0, Relaxed);
    let record = archive.record(b"g8", None).unwrap();
    assert_eq!(archive.fetch(&record, 1000..1100).unwrap(), genomes[8][1000..1100]);
    assert!(count.load(Relaxed) < archive_len / 2);
}

#[test]
fn threads_read_shards_and_appends_at_once() {
    let mut genomes = genomes(48, 30_000, 3);
    genomes.iter_mut().step_by(3).for_each(|genome| *genome = reverse_complement(genome));
    let folder = Folder::with(&[]);
    for (number, genome) in genomes.iter().enumerate() {
        folder.write(&format!("{}/{number}.fa", number / 8), &record(number, genome));
    }
    folder.bytes(
        "ssszip create -q a.sssz 0; ssszip append -q a.sssz 1; ssszip append -q a.sssz 2
         ssszip create -q b.sssz 3; ssszip append -q b.sssz 4; ssszip append -q b.sssz 5
         cat a.sssz b.sssz >all.sssz",
    );
    let archive = &Archive::open(folder.path("all.sssz"), &Options::new()).unwrap();
    let genomes = &genomes;
    std::thread::scope(|scope| {
        for seed in 0..4 {
            scope.spawn(move || check_regions(archive, genomes, 500, seed));
        }
    });
}

#[test]
fn shards_that_continue_one_archive_are_read_in_any_order() {
    let mut genomes = genomes(32, 30_000, 4);
    genomes.iter_mut().step_by(3).for_each(|genome| *genome = reverse_complement(genome));
    // Each shard opens with a copy that runs on from the shared part into itself.
    genomes[7].extend(b"GATTACAGGT".repeat(100));
    for first in [8, 16, 24] {
        genomes[first].splice(..0, b"GATTACAGGT".repeat(300));
    }
    let folder = Folder::with(&[]);
    for (number, genome) in genomes.iter().enumerate() {
        folder.write(&format!("{}/{number:02}.fa", number / 8), &record(number, genome));
    }
    folder.bytes(
        "ssszip create -q 0.sssz 0
         for n in 1 2 3; do ssszip create -q --continue-from 0.sssz $n.sssz $n; done
         cat ?.sssz >all.sssz",
    );
    let archive = Archive::open(folder.path("all.sssz"), &Options::new()).unwrap();
    check_regions(&archive, &genomes, 2000, 1);
}

#[test]
fn regions_are_read_through_a_base_file() {
    let genomes = genomes(12, 30_000, 9);
    let records = records(&genomes);
    let folder = Folder::with(&[("old.fa", &records[..6].concat()), ("new.fa", &records.concat())]);
    folder.bytes("ssszip -q --base old.fa new.fa");
    assert_eq!(folder.text("ssszip list --records new.fa.sssz").lines().count(), 12);
    folder.refuses("ssszip get new.fa.sssz g3:1-100", "old.fa");
    let options = Options::new().base(folder.path("old.fa"));
    check_regions(&Archive::open(folder.path("new.fa.sssz"), &options).unwrap(), &genomes, 1000, 2);
}

#[test]
fn case_gaps_and_ragged_lines_are_fetched_at_any_position() {
    let mut genomes = genomes(6, 40_000, 5);
    for (number, genome) in genomes.iter_mut().enumerate() {
        for (step, stretch) in genome.chunks_mut(97 + number).enumerate() {
            match random(step, number as u64) % 8 {
                0 => stretch.make_ascii_lowercase(),
                1 if number % 2 == 0 => stretch.fill(b'-'),
                _ => {}
            }
        }
    }
    genomes[4].iter_mut().filter(|base| matches!(base, b'T' | b't')).for_each(|base| *base += 1);
    let written = |(number, genome): (usize, &Vec<u8>)| {
        let parts = genome.chunks(1000 + 7000 * number).enumerate();
        let parts = parts.map(|(part, bases)| lines(bases, 50 + part % 3, b"\r\n"));
        [format!(">g{number}\n").into_bytes(), parts.collect::<Vec<_>>().join(&b";note\n"[..])]
            .concat()
    };
    let content: Vec<u8> = genomes.iter().enumerate().flat_map(written).collect();
    let bytes = Cursor::new(ssszip::compress(&content, &Options::new()).unwrap());
    let archive = Archive::from_reader(bytes, "a.sssz", &Options::new()).unwrap();
    check_regions(&archive, &genomes, 300, 6);
    for step in 0..300 {
        let start = random(step, 7) % content.len();
        let end = content.len().min(start + random(step, 8) % 500);
        let mut read = Vec::new();
        archive.write_ranges(std::slice::from_ref(&(start as u64..end as u64)), &mut read).unwrap();
        assert_eq!(read, content[start..end]);
    }
}

#[test]
fn an_open_archive_outlasts_an_append_but_is_not_taken_for_one_that_overwrote_it() {
    let [first, longer, shorter] = [900, 2000, 100].map(|len| record(1, &bases(len, len as u64)));
    let folder = Folder::with(&[("a.fa", &first), ("b.fa", &longer)]);
    folder.bytes("ssszip create -q --protect all.sssz a.fa");
    let archive = Archive::open(folder.path("all.sssz"), &Options::new()).unwrap();
    let read = || {
        let (all, mut content) = (0..u64::MAX, Vec::new());
        archive.write_ranges(&[all], &mut content).map(|()| content)
    };
    folder.bytes("ssszip append -q all.sssz b.fa");
    assert_eq!(read().unwrap(), first);
    for other in [longer, shorter] {
        folder.write("all.sssz", &ssszip::compress(&other, &Options::new()).unwrap());
        assert!(read().unwrap_err().to_string().contains("overwritten"));
    }
}

#[test]
fn one_search_can_be_cancelled_and_the_next_goes_on() {
    use ssszip::{Error, Query, Search, Tolerance};

    let bytes = ssszip::compress(&record(1, &b"GATTACA".repeat(99)), &Options::new()).unwrap();
    let archive = Archive::from_reader(Cursor::new(bytes), "a.sssz", &Options::new()).unwrap();
    let query = Query::new("q", "GATTACA").unwrap();
    let search = Search::new([query], Tolerance::Substitutions(0)).unwrap();
    let locate = || archive.locate(&search, None, |_| Ok(()));
    // The second time, the records are known already, and the search itself must notice.
    for _ in 0..2 {
        let error = ssszip::__program::cancellable(Arc::new(true.into()), locate).unwrap_err();
        assert!(matches!(error.without_file(), Error::Cancelled));
        locate().unwrap();
    }
}
