//! Every byte comes back, and repeats are found.

use std::io::{self, Read};
use std::sync::{Arc, Mutex};

use proptest::collection::vec;
use proptest::prelude::*;
use ssszip::{Backend, Error, Event, Format, Options};

use crate::common::data::*;

#[test]
fn edge_cases_under_every_coding() {
    let lens = [0, 1, 2, 511, 512, 513, 1023, 1024, 1025, 1535, 1536, 1537, 9000];
    for options in every_coding() {
        for len in lens {
            let all_values = (0..=255).cycle().take(len).collect();
            for content in [
                random_bytes(len, 256, 1),
                bases(len, 2),
                fibonacci_word(len),
                vec![0; len],
                all_values,
            ] {
                round_trip(&content, &options);
            }
        }
    }
}

#[test]
fn higher_levels_are_smaller() {
    // The listing repeats less than the others do.
    for (content, least_ratio) in
        [(fasta(150, 10_000, 1), 20), (versions(30, 20_000, 2), 20), (listing(5000, 3), 10)]
    {
        let sizes: Vec<_> =
            (1..=9).map(|level| round_trip(&content, &Options::new().level(level)).len()).collect();
        assert!(sizes[0] > sizes[5], "{sizes:?}");
        for (level, size) in sizes.iter().enumerate() {
            assert!(sizes[..level].iter().all(|lower| *size <= lower + lower / 100), "{sizes:?}");
        }
        assert!(sizes[0] < content.len() / least_ratio, "{sizes:?}");
    }
}

#[test]
fn calls_of_few_functions_cost_little_wherever_they_stand() {
    const CALLS: usize = 60_000;
    let mut program = Vec::new();
    for call in 0..CALLS {
        if call % 500 == 0 {
            // A phrase, which the positions must count too.
            program.extend(random_bytes(700, 256, 1));
        }
        program.extend([0x48, 0x89, 0xc7, 0xb8, 0, 0, 0, 0, 0xe8].iter().skip(random(call, 2) % 4));
        let target = 4096 * (random(call, 3) % 16) as i32;
        program.extend((target - program.len() as i32).to_le_bytes());
    }
    for level in [6, 9] {
        // A call holds six bits of chance, and its distance alone would take two bytes.
        let size = round_trip(&program, &Options::new().level(level)).len();
        assert!(size < CALLS * 3 / 2, "{size} at level {level}");
    }
}

#[test]
fn a_copy_under_other_line_numbers_is_made_of_phrases() {
    let sequence = bases(300_000, 1).to_ascii_lowercase();
    let numbered = |first: usize| {
        let line =
            |(at, bases)| [format!("{:9} ", first + 60 * at).as_bytes(), bases, b"\n"].concat();
        sequence.chunks(60).enumerate().flat_map(line).collect::<Vec<u8>>()
    };
    let options = Options::new().format(ssszip::Format::Raw);
    let once = round_trip(&numbered(1), &options).len();
    let twice = round_trip(&[numbered(1), numbered(7_000_004)].concat(), &options).len();
    assert!(twice < once * 5 / 4, "{once} and {twice}");
}

#[test]
fn the_archive_does_not_depend_on_the_threads() {
    for content in [fasta(120, 30_000, 3), versions(4, 200_000, 4)] {
        for options in every_coding() {
            let archives =
                [1, 2, 7].map(|threads| round_trip(&content, &options.clone().threads(threads)));
            assert!(archives.iter().all(|archive| *archive == archives[0]), "{options:?}");
        }
    }
}

#[test]
fn random_data_hardly_grows() {
    for len in [0, 1, 100, 70_000, 3 << 20] {
        for options in every_coding() {
            assert!(
                round_trip(&random_bytes(len, 256, 5), &options).len() <= len + len / 1000 + 128
            );
        }
    }
}

#[test]
fn periodic_texts_take_next_to_nothing() {
    let len = 5 << 20;
    for content in [vec![0; len], b"abc".repeat(len / 3), fibonacci_word(len)] {
        assert!(size(&content) < 400);
    }
    assert!(size(&random_bytes(5000, 256, 6).repeat(1000)) < 5200);
}

#[test]
fn the_other_strand_and_runs_are_cheap() {
    let mut genome = bases(100_000, 7);
    (0..100).for_each(|code| genome[1000 * code] = b"RYKMBVDH"[code % 8]);
    let alone = size(&record(0, &genome));
    assert!(alone < 25_600);
    assert!(
        size(&[record(0, &genome), record(1, &reverse_complement(&genome))].concat()) < alone + 50
    );
    assert!(
        size(&record(0, &[genome, vec![b'N'; 90_000], vec![b'-'; 90_000]].concat())) < alone + 50
    );
}

#[test]
fn joined_archives_give_the_joined_contents() {
    let parts = [fasta(5, 3000, 8), Vec::new(), versions(3, 500, 9)];
    let joined = parts.each_ref().map(|part| round_trip(part, &Options::new())).concat();
    assert_eq!(ssszip::decompress(&joined, &Options::new()).unwrap(), parts.concat());
    assert_eq!(ssszip::info(&joined[..], &Options::new()).unwrap().members, 3);
}

/// Yields a few bytes at a time, and is often interrupted.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 += 1;
        match self.1 % 7 {
            0 => Err(io::ErrorKind::Interrupted.into()),
            len => self.0.by_ref().take(len as u64).read(buffer),
        }
    }
}

#[test]
fn short_reads_change_nothing() {
    let (content, options) = (fasta(40, 30_000, 10), Options::new());
    let (mut archive, mut back) = (Vec::new(), Vec::new());
    ssszip::compress_stream(Trickle(&content, 0), &mut archive, &options).unwrap();
    assert!(archive == round_trip(&content, &options));
    let summary = ssszip::decompress_stream(Trickle(&archive, 0), &mut back, &options).unwrap();
    assert!(back == content);
    assert_eq!(
        (summary.content_len, summary.archive_len),
        (content.len() as u64, archive.len() as u64)
    );
}

#[test]
fn a_tight_memory_bound_spills_and_keeps_far_repeats() {
    let (folder, details) = (tempfile::tempdir().unwrap(), Arc::new(Mutex::new(String::new())));
    let log = Arc::clone(&details);
    let options =
        Options::new().memory(32 << 20).tau(64).temp_dir(folder.path()).observer(move |event| {
            if let Event::Detail(text) = event {
                log.lock().unwrap().push_str(text);
            }
        });
    let half = random_bytes(20 << 20, 256, 11);
    assert!(round_trip(&half.repeat(2), &options).len() < half.len() + 10_000);
    let details = details.lock().unwrap();
    assert!(details.contains("MiB spilled"), "{details}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);

    let nowhere = Options::new().memory(32 << 20).temp_dir(folder.path().join("missing"));
    assert!(
        ssszip::compress(&half, &nowhere)
            .unwrap_err()
            .to_string()
            .contains("missing: cannot spill")
    );
    round_trip(&half[..100_000], &nowhere);
}

#[test]
fn options_out_of_range_are_invalid() {
    let new = Options::new;
    for options in
        [new().level(0), new().level(10), new().tau(7), new().tau(65_537), new().memory(1)]
    {
        assert!(matches!(ssszip::compress(b"x", &options), Err(Error::Invalid(_))));
    }
}

#[test]
fn the_bsc_backend_works_or_says_how_to_get_it() {
    let (content, options) = (versions(2, 9000, 12), Options::new().backend(Backend::Bsc));
    if cfg!(feature = "libbsc") {
        let info = ssszip::info(&round_trip(&content, &options)[..], &options).unwrap();
        assert!(info.streams.iter().any(|stream| stream.backend == "bsc"));
    } else {
        let error = ssszip::compress(&content, &options).unwrap_err();
        assert!(error.to_string().contains("--features libbsc"));
    }
}

proptest! {
    #[test]
    fn edited_collections_come_back(
        edits in vec((any::<usize>(), 0..200usize, vec(any::<u8>(), 0..9)), 0..20),
        options in prop::sample::select(every_coding()),
        format in prop::sample::select(vec![Format::Auto, Format::Fasta, Format::Raw]),
        tau in 8..600usize,
    ) {
        let mut content = fasta(6, 2000, 13);
        for (at, len, bytes) in edits {
            let at = at % (content.len() - len);
            content.splice(at..at + len, bytes);
        }
        round_trip(&content, &options.format(format).tau(tau));
    }
}
