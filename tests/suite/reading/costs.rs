//! What a short read takes from the archive, counted in reads and in bytes.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ssszip::{Archive, Compressor, Error, Options};

use crate::common::data;

/// Enough bases to make a frame that is read in parts.
const GENOME_LEN: usize = 140_000;
const CONTIG_LEN: usize = GENOME_LEN / 4;

/// The number of reads so far, and their bytes.
#[derive(Default)]
struct Cost {
    reads: AtomicUsize,
    bytes: AtomicUsize,
}

struct Metered(Cursor<Vec<u8>>, Arc<Cost>);

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buffer)?;
        self.1.reads.fetch_add(1, Relaxed);
        self.1.bytes.fetch_add(len, Relaxed);
        Ok(len)
    }
}

impl Seek for Metered {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

/// The bases 1000 to 1100 of the record `name`, and the reads and bytes that it took to get them.
fn fetch(archive: &[u8], name: &str) -> ssszip::Result<(Vec<u8>, usize, usize)> {
    let cost = Arc::new(Cost::default());
    let reader = Metered(Cursor::new(archive.to_vec()), cost.clone());
    let archive = Archive::from_reader(reader, "a.sssz", &Options::new().threads(1))?;
    let record = archive.record(name.as_bytes(), None)?;
    let bases = archive.fetch(&record, record.len.min(1100).saturating_sub(100)..1100)?;
    Ok((bases, cost.reads.load(Relaxed), cost.bytes.load(Relaxed)))
}

/// An archive with a frame for each of `frames`.
fn archive_of(frames: &[Vec<u8>], options: &Options) -> Vec<u8> {
    let mut compressor = Compressor::new(Vec::new(), options).unwrap();
    for frame in frames {
        compressor.write_all(frame).unwrap();
        compressor.flush().unwrap();
    }
    compressor.finish().unwrap()
}

fn record(name: &str, bases: &[u8]) -> Vec<u8> {
    [b">", name.as_bytes(), b"\n", bases, b"\n"].concat()
}

/// The second contig of the genome `number`.
fn second_contig(number: usize) -> Vec<u8> {
    data::bases(GENOME_LEN, number as u64)[CONTIG_LEN..2 * CONTIG_LEN].to_vec()
}

/// `count` unrelated genomes of four contigs, a frame for each. A last frame has a copy of the
/// second contig of each, so that its tokens name an anchor in every earlier frame.
fn genomes_and_copies(count: usize) -> Vec<Vec<u8>> {
    let genome = |number: usize| {
        let bases = data::bases(GENOME_LEN, number as u64);
        let contigs = bases.chunks(CONTIG_LEN).enumerate();
        contigs.flat_map(|(at, contig)| record(&format!("g{number}c{at}"), contig)).collect()
    };
    let copy = |number: usize| record(&format!("copy{number}"), &second_contig(number));
    (0..count).map(genome).chain([(0..count).flat_map(copy).collect()]).collect()
}

#[test]
fn a_region_costs_the_same_among_more_unrelated_frames() {
    let cost = |count: usize, options: &Options| {
        let archive = archive_of(&genomes_and_copies(count), options);
        let (bases, reads, bytes) = fetch(&archive, "copy1").unwrap();
        assert_eq!(bases, second_contig(1)[1000..1100]);
        (reads, bytes)
    };
    for options in [Options::new().level(2), Options::new().level(2).protect(5)] {
        let (few_reads, few_bytes) = cost(3, &options);
        let (reads, bytes) = cost(12, &options);
        assert!(few_reads <= 9 && reads <= 9, "{few_reads} and {reads} reads");
        assert!(bytes <= few_bytes + (24 << 10), "{few_bytes} and {bytes} bytes");
    }
}

#[test]
fn a_numbered_name_is_sought_only_in_the_frame_whose_range_has_it() {
    let bases = |number: usize| data::bases(40, number as u64);
    let frame = |first: usize| {
        (first..first + 1500)
            .flat_map(|number| record(&format!("SRR1.{number}"), &bases(number)))
            .collect()
    };
    let frames: Vec<_> = (0..12).map(|number| frame(1500 * number)).collect();
    let archive = archive_of(&frames, &Options::new().level(2));
    for number in [0, 999, 1000, 9001, 17_999] {
        let (found, reads, _) = fetch(&archive, &format!("SRR1.{number}")).unwrap();
        assert_eq!(found, bases(number));
        assert!(reads <= 5, "{reads} reads");
    }
    let missing = fetch(&archive, "SRR1.18000").unwrap_err();
    assert!(matches!(missing.without_file(), Error::NotFound(_)));
}

#[test]
fn damage_gives_an_error_or_the_right_bases_and_mostly_does_not_matter() {
    let archive = archive_of(&genomes_and_copies(5), &Options::new().level(2));
    // The end of the archive has the last frame and the directory, and is tried more closely.
    let near_end = archive.len() - 900;
    let (mut tried, mut failed) = (0, 0);
    for at in (100..near_end).step_by(1999).chain((near_end..archive.len()).step_by(7)) {
        let mut damaged = archive.clone();
        damaged[at] ^= 0x10;
        tried += 1;
        match fetch(&damaged, "copy1") {
            Ok((bases, ..)) => assert_eq!(bases, second_contig(1)[1000..1100], "{at}"),
            Err(_) => failed += 1,
        }
    }
    assert!(failed > 10 && failed < tried / 2, "{failed} of {tried}");
}

#[test]
fn reading_in_order_works_up_to_a_damaged_frame() {
    let genomes = data::genomes(48, 3000, 1);
    let frames: Vec<_> = data::records(&genomes).chunks(8).map(<[_]>::concat).collect();
    let options = Options::new().level(2);
    let mut bytes = archive_of(&frames, &options);
    let in_last_frame = (archive_of(&frames[..5], &options).len() + bytes.len()) / 2;
    bytes[in_last_frame] ^= 1;
    let archive = Archive::from_reader(Cursor::new(bytes), "a.sssz", &options).unwrap();
    let (content, sound_len) = (frames.concat(), frames[..5].concat().len());
    let read = |start: usize| {
        let (range, mut byte) = (start as u64..start as u64 + 1, Vec::new());
        archive.write_ranges(&[range], &mut byte).map(|()| byte)
    };
    for start in (0..sound_len).step_by(7) {
        assert_eq!(read(start).unwrap(), [content[start]]);
    }
    assert!(read(content.len() - 100).is_err());
}

#[cfg(feature = "cli")]
#[test]
fn a_name_is_found_beside_a_file_whose_records_were_not_split() {
    use crate::common::folder::Folder;

    let genome = data::bases(GENOME_LEN, 1);
    let folder = Folder::with(&[
        ("a.fa", &[record("long", &genome), record("both", b"ACGTACGT")].concat()),
        ("raw.fa", b">hidden\nGATTACA\n>both\nTTTT\n"),
    ]);
    folder.bytes(
        "ssszip create -q -2 all.sssz a.fa && ssszip append -q --format raw all.sssz raw.fa",
    );
    assert_eq!(folder.text("ssszip get all.sssz hidden:2-4"), ">hidden:2-4\nATT\n");
    assert_eq!(folder.bytes("ssszip get all.sssz long:1-9"), record("long:1-9", &genome[..9]));
    folder.says("ssszip get all.sssz both", 1, "both is in several files");
}

#[cfg(feature = "cli")]
#[test]
fn every_change_leaves_each_segment_a_directory() {
    use crate::common::folder::Folder;

    let genome = |number: usize| data::bases(GENOME_LEN, number as u64);
    let [a, b, c] = [0, 1, 2].map(|number| record(&format!("g{number}"), &genome(number)));
    let folder = Folder::with(&[("a.fa", &a), ("b.fa", &b), ("c.fa", &c)]);
    for change in [
        "ssszip create -q -2 all.sssz a.fa b.fa",
        "ssszip append -q -2 all.sssz c.fa",
        "ssszip protect -q all.sssz",
        "dd if=/dev/zero of=all.sssz bs=1 seek=70000 count=400 conv=notrunc status=none
         ssszip repair -q all.sssz -o mended.sssz && mv mended.sssz all.sssz",
        "ssszip remove -q all.sssz a.fa",
        "ssszip repack -q -1 all.sssz",
        "ssszip create -q -2 a.sssz a.fa && cat a.sssz >>all.sssz",
    ] {
        folder.bytes(&format!("{change}\nssszip test -q all.sssz"));
        let mut archive = folder.read("all.sssz");
        assert_eq!(fetch(&archive, "g1").unwrap().0, genome(1)[1000..1100], "{change}");
        // Only a reader that takes the frames from a directory does without their first bytes.
        let first_frame = 4 + 2 + usize::from(archive[5]) + 8 + 35;
        archive[first_frame..first_frame + 8].fill(0xff);
        assert_eq!(fetch(&archive, "g1").unwrap().0, genome(1)[1000..1100], "{change}");
    }
}

#[test]
fn a_first_read_that_decodes_frames_in_part_is_right_and_so_are_later_ones() {
    let genomes = data::genomes(36, 6000, 1);
    let frames: Vec<_> = data::records(&genomes).chunks(12).map(<[_]>::concat).collect();
    let bytes = archive_of(&frames, &Options::new());
    for first in 0..genomes.len() {
        let options = Options::new().threads(1 + first % 2);
        let archive = Archive::from_reader(Cursor::new(bytes.clone()), "a.sssz", &options).unwrap();
        for number in [first, first * 7 % genomes.len()] {
            let record = archive.record(format!("g{number}").as_bytes(), None).unwrap();
            let start = data::random(number, first as u64) % 3000;
            let wanted = start..start + 1 + 80 * first;
            let bases = archive.fetch(&record, wanted.start as u64..wanted.end as u64).unwrap();
            assert!(bases == genomes[number][wanted], "{number} after {first}");
        }
    }
}
