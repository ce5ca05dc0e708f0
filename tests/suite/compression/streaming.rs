//! Time and memory follow the novel content, and output flows while input comes.

use std::cell::Cell;
use std::io::{self, Read, Write};

use ssszip::Options;

use crate::common::data::*;

const MEMORY: u64 = 64 << 20;
const GENOME_LEN: usize = 1 << 20;
const GENOMES: usize = 400;

/// A stranger, many genomes that each descend from the one before, and the stranger's other strand.
struct Descendants {
    genome: Vec<u8>,
    made: usize,
    pending: io::Cursor<Vec<u8>>,
}

impl Descendants {
    fn new() -> Self {
        Self { genome: bases(GENOME_LEN, 1), made: 0, pending: io::Cursor::default() }
    }
}

impl Read for Descendants {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.pending.position() == self.pending.get_ref().len() as u64 {
            self.genome[random(self.made, 2) % GENOME_LEN] = b'N';
            self.pending = io::Cursor::new(match self.made {
                0 => record(0, &bases(GENOME_LEN, 3)),
                1..GENOMES => record(self.made, &self.genome),
                GENOMES => record(GENOMES, &reverse_complement(&bases(GENOME_LEN, 3))),
                _ => return Ok(0),
            });
            self.made += 1;
        }
        self.pending.read(buffer)
    }
}

/// Calls its function with each piece that is read or written. Read, it is empty.
struct Spy<F>(F);

impl<F: FnMut(&[u8])> Read for Spy<F> {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0(&[]);
        Ok(0)
    }
}

impl<F: FnMut(&[u8])> Write for Spy<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_input_many_times_the_memory_bound_streams_without_a_spill() {
    // A spill would fail, for want of its folder.
    let options = Options::new().memory(MEMORY).temp_dir("/no/such/folder");
    let mut archive = Vec::new();
    let written = Cell::new(0);
    let mut written_at_the_end = 0;
    let input = Descendants::new().chain(Spy(|_: &[u8]| written_at_the_end = written.get()));
    let output = Spy(|bytes: &[u8]| {
        archive.extend_from_slice(bytes);
        written.set(archive.len());
    });
    let summary = ssszip::compress_stream(input, output, &options).unwrap();
    assert!(summary.content_len > 6 * MEMORY);
    assert!(written_at_the_end > GENOME_LEN / 2, "{written_at_the_end}");
    // Two genomes are novel, at two bits a base.
    assert!(archive.len() < GENOME_LEN / 2 + 20_000, "{}", archive.len());

    let mut expected = Descendants::new();
    let compare = Spy(|bytes: &[u8]| {
        let mut wanted = vec![0; bytes.len()];
        expected.read_exact(&mut wanted).unwrap();
        assert!(wanted == bytes);
    });
    let restored = ssszip::decompress_stream(&archive[..], compare, &options).unwrap();
    assert_eq!(restored.content_len, summary.content_len);
}

#[test]
fn batches_and_the_ring_do_not_show_in_the_archive() {
    // A batch has four chunks for each thread, so these differ in every batch.
    let content = [fasta(300, 60_000, 4), versions(6, 200_000, 5)].concat();
    let archives = [1, 3].map(|threads| round_trip(&content, &Options::new().threads(threads)));
    assert!(archives[0] == archives[1]);
}

#[test]
fn the_coder_follows_the_data_when_its_kind_changes() {
    let options = Options::new().format(ssszip::Format::Raw);
    let parts = [versions(1, 500_000, 6), bases(5 << 20, 7)];
    let apart: usize = parts.iter().map(|part| round_trip(part, &options).len()).sum();
    let archive = round_trip(&parts.concat(), &options);
    assert!(archive.len() < apart + apart / 20, "{} against {apart}", archive.len());
    let streams = ssszip::info(&archive[..], &options).unwrap().streams;
    for backend in ["bwt", "dna"] {
        assert!(streams.iter().any(|stream| stream.backend == backend && stream.len > 1 << 20));
    }
}

#[test]
fn a_long_base_file_gives_one_archive_on_any_threads() {
    let folder = tempfile::tempdir().unwrap();
    let records = records(&genomes(200, 60_000, 8));
    let base_file = folder.path().join("base");
    std::fs::write(&base_file, records[..190].concat()).unwrap();
    let options = Options::new().memory(MEMORY).base(base_file);
    let archives = [1, 3]
        .map(|threads| round_trip(&records[190..].concat(), &options.clone().threads(threads)));
    assert!(archives[0] == archives[1]);
    assert!(archives[0].len() < 5000, "{}", archives[0].len());
}
