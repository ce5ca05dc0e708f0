//! `Archive::locate` against the naive search, on every way in which an archive can hold records.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use proptest::prelude::*;
use ssszip::{Archive, Error, Format, Options, Query, Search, Tolerance};

use super::mutated;
use super::naive::{check, normal};
use crate::common::data::{bases, genomes, lines, random, record, records, reverse_complement};

const EXACT: Tolerance = Tolerance::Substitutions(0);
const TOLERANCES: [Tolerance; 5] = [
    EXACT,
    Tolerance::Substitutions(1),
    Tolerance::Substitutions(3),
    Tolerance::Identity(90.0),
    Tolerance::Identity(95.0),
];

fn opened(archive: Vec<u8>, options: &Options) -> Archive {
    Archive::from_reader(Cursor::new(archive), "a.fa.sssz", options).unwrap()
}

fn archive_of(content: &[u8], options: &Options) -> Archive {
    opened(ssszip::compress(content, options).unwrap(), options)
}

fn exact(letters: impl AsRef<[u8]>) -> Search {
    Search::new([Query::new("q", letters).unwrap()], EXACT).unwrap()
}

/// Relatives with inversions, runs and tandem repeats. Every third is on the other strand.
fn rearranged(count: usize, len: usize, seed: u64) -> Vec<Vec<u8>> {
    let mut all: Vec<Vec<u8>> = vec![bases(len, seed)];
    for number in 1..count {
        let dice = |what: usize| random(8 * number + what, seed + 1);
        let mut genome = mutated(&all[dice(0) % number], 4, true, dice(1) as u64);
        let at = dice(2) % (genome.len() - 300);
        let part = genome[at..at + 300].to_vec();
        let new = match dice(3) % 4 {
            0 => reverse_complement(&part),
            1 => vec![b"AN"[dice(4) % 2]; 150],
            2 => part[..2 + dice(4) % 40].repeat(8),
            _ => part.repeat(2),
        };
        genome.splice(at..at + 300, new);
        all.push(if number % 3 == 0 { reverse_complement(&genome) } else { genome });
    }
    all
}

/// A record in one of the ways in which people write them.
fn written(number: usize, genome: &[u8], form: usize) -> Vec<u8> {
    let mut letters = genome.to_vec();
    let third = letters.len() / 3;
    let to_rna = |letters: &mut [u8]| {
        letters.iter_mut().filter(|letter| **letter == b'T').for_each(|letter| *letter = b'U')
    };
    match form % 9 {
        0 => letters[third..2 * third].make_ascii_lowercase(),
        1 => to_rna(&mut letters),
        2 => to_rna(&mut letters[..third]),
        3 => drop(letters.splice(third..third, *b"--")),
        4 => letters = lines(&letters, 25, b"-"),
        5 => return [&b">crlf\r\n"[..], &lines(&letters, 61, b"\r\n")].concat(),
        6 => {
            let (head, tail) = (record(number, &letters[..third]), &letters[third..]);
            return [&head[..], b";remark\n", &lines(tail, 10, b" "), b"\n"].concat();
        }
        _ => {}
    }
    record(number, &letters)
}

/// Queries that are cut from `genomes`, also from their very ends, and then changed a little.
fn queries_from(genomes: &[Vec<u8>], count: usize, seed: u64) -> Vec<Vec<u8>> {
    let query = |number: usize| {
        let dice = |what: usize| random(8 * number + what, seed + 2);
        let genome = &genomes[dice(0) % genomes.len()];
        let len = 18 + dice(1) % 60;
        let last = genome.len() - len;
        let at = [0, last, genome.len() / 3 - 9, dice(2) % last, dice(2) % last][number % 5];
        let cut: Vec<_> = genome[at..at + len]
            .iter()
            .map(|&base| if base == b'N' { b'A' } else { base })
            .collect();
        let mut query = mutated(&cut, dice(3) % 3, true, dice(4) as u64);
        if number % 3 == 2 {
            query[dice(5) % 16] = b"NRYSWB"[dice(6) % 6];
        }
        query
    };
    (0..count).map(query).collect()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(30))]

    #[test]
    fn the_hits_are_those_of_a_naive_scan(
        seed in 0..1_000_000u64,
        tolerance in prop::sample::select(&TOLERANCES[..]),
        format in prop::sample::select(&[Format::Auto, Format::Auto, Format::Raw, Format::Protein][..]),
    ) {
        let genomes = rearranged(9, 1000, seed);
        let write = |(number, genome): (usize, &Vec<u8>)| written(number, genome, random(number, seed));
        let content: Vec<u8> = genomes.iter().enumerate().flat_map(write).collect();
        let archive = archive_of(&content, &Options::new().level(1 + seed as u32 % 6).format(format));
        let mut queries = queries_from(&genomes, 5, seed);
        queries.extend([vec![b'A'; 20], genomes[0][100..120].to_vec()]);
        check(&archive, &queries, tolerance);
    }
}

#[test]
fn numbers_in_the_margin_of_fasta_count_as_they_do_for_fetch() {
    let genome = bases(600, 14);
    let line = |(row, line): (usize, &[u8])| {
        let groups = lines(&line.to_ascii_lowercase(), 10, b" ");
        [format!("{:9} ", 60 * row + 1).as_bytes(), groups.trim_ascii_end(), b"\n"].concat()
    };
    let body: Vec<u8> = genome.chunks(60).enumerate().flat_map(line).collect();
    let content = [&b"LOCUS       A 600 bp\nORIGIN\n"[..], &body, b"//\n>b\n", &body].concat();
    let queries = [genome[130..150].into(), genome[170..190].into()];
    assert!(check(&archive_of(&content, &Options::new()), &queries, EXACT) >= 3);
}

#[test]
fn no_hit_spans_two_records() {
    let genome = bases(600, 1);
    let archive = archive_of(
        &records(&[genome[..300].into(), genome[300..].into()]).concat(),
        &Options::new(),
    );
    assert_eq!(check(&archive, &[genome[290..310].into()], EXACT), 0);
    assert_eq!(check(&archive, &[genome[280..300].into(), genome[300..320].into()], EXACT), 2);
}

#[test]
fn a_hit_may_span_frames_that_share_no_store() {
    let genome = bases(900, 2);
    let content = record(0, &genome);
    let options = Options::new();
    for cut in [300, 367, 368] {
        let halves = [&content[..cut], &content[cut..]];
        let joined = halves.map(|half| ssszip::compress(half, &options).unwrap()).concat();
        let archive = opened(joined, &options);
        for tolerance in TOLERANCES {
            assert_eq!(check(&archive, &[genome[270..370].into()], tolerance), 1);
        }
    }
}

#[test]
fn a_long_record_is_cut_without_losing_or_repeating_a_hit() {
    // Under the least memory a record is cut at each 64 KiB. A repeat puts hits all around there.
    let unit = bases(23, 3);
    let genome = [bases(65_200, 4), mutated(&unit.repeat(30), 12, true, 5), bases(300, 6)].concat();
    for format in [Format::Auto, Format::Raw] {
        let options = Options::new().level(1).memory(32 << 20).format(format);
        let archive = archive_of(&record(0, &genome), &options);
        for tolerance in [Tolerance::Substitutions(2), Tolerance::Identity(90.0)] {
            assert!(check(&archive, &[unit.repeat(2)[..40].into()], tolerance) > 10);
        }
    }
}

#[test]
fn a_gene_with_many_differences_is_found_up_to_its_limit() {
    let gene = bases(400, 7);
    let copy = |count| {
        [bases(50, count), mutated(&gene, count as usize, true, count), bases(50, 9)].concat()
    };
    let copies = Vec::from_iter((0..64).step_by(4).map(copy));
    let archive = archive_of(&records(&copies).concat(), &Options::new());
    let [strict, loose] = [95.0, 90.0]
        .map(|percent| check(&archive, &[reverse_complement(&gene)], Tolerance::Identity(percent)));
    assert!(5 < strict && strict < loose && loose < copies.len(), "{strict} {loose}");
}

#[test]
fn proteins_are_found_up_to_their_stop() {
    let protein: Vec<_> = (0..400).map(|at| b"ACDEFGHIKLMNPQRSTVWY"[random(at, 8) % 20]).collect();
    let variant = |number| [mutated(&protein, number, true, 9), b"*".into()].concat();
    let archive =
        archive_of(&records(&Vec::from_iter((0..6).map(variant))).concat(), &Options::new());
    let queries = [protein[..60].to_vec(), [&protein[380..], b"*"].concat()];
    for tolerance in TOLERANCES {
        assert!(check(&archive, &queries, tolerance) >= 2);
    }
}

#[test]
fn appends_and_joined_shards_are_searched_with_their_base_file() {
    let folder = tempfile::tempdir().unwrap();
    let genomes = rearranged(10, 1500, 10);
    let path = |name: &str| folder.path().join(name);
    let files = Vec::from_iter(records(&genomes).chunks(2).enumerate().map(|(number, pair)| {
        let file = path(&format!("{number}.fa"));
        std::fs::write(&file, pair.concat()).unwrap();
        file
    }));
    let options = Options::new().base(&files[0]);
    ssszip::create(path("first"), [&files[1]], &options).unwrap();
    ssszip::append(path("first"), [&files[2]], &options).unwrap();
    for (name, file) in [("a", &files[3]), ("b", &files[4])] {
        ssszip::create(path(name), [file], &options.clone().continue_from(path("first"))).unwrap();
    }
    let joined = ["first", "a", "b"].map(|name| std::fs::read(path(name)).unwrap()).concat();
    let queries = queries_from(&genomes, 5, 11);
    for tolerance in [EXACT, Tolerance::Identity(90.0)] {
        assert!(check(&opened(joined.clone(), &options), &queries, tolerance) > 0);
    }

    // The last shard alone, and then all, from the store that the first search has left.
    let archive = opened(joined, &options);
    let last = &archive.entries()[3..];
    let mut found = Vec::new();
    let searched = archive.locate(&exact(&genomes[9][..30]), Some(last), |hit| {
        found.push((hit.file.clone(), hit.record.name.clone(), hit.bases.clone()));
        Ok(())
    });
    searched.unwrap();
    assert!(found.iter().all(|(file, ..)| *file == last[0]));
    assert!(found.contains(&(last[0].clone(), b"g9".into(), 0..30)));
    assert!(check(&archive, &queries, Tolerance::Substitutions(3)) > 0);
}

#[test]
fn frozen_archives_of_both_formats_are_searched() {
    let names = "2-appended 2-embl 2-forms 2-genbank 2-gff 2-joined 2-proteins 2-shards \
                 appended files forms joined tar";
    for name in names.split(' ') {
        let path = format!("{}/tests/fixtures/good-{name}.sssz", env!("CARGO_MANIFEST_DIR"));
        let archive = Archive::open(Path::new(&path), &Options::new()).unwrap();
        let middle = |record: ssszip::Record| {
            let letters =
                normal(&archive.fetch(&record, record.len / 2..record.len / 2 + 21).ok()?);
            let is_plain = letters.iter().all(u8::is_ascii_alphabetic) && !letters.contains(&b'N');
            (letters.len() == 21 && is_plain).then_some(letters)
        };
        let queries = Vec::from_iter(archive.iter_records().unwrap().filter_map(middle).take(2));
        assert!(check(&archive, &queries, Tolerance::Substitutions(2)) >= queries.len(), "{name}");
    }
}

#[test]
fn threads_search_one_archive_at_once() {
    let genomes = genomes(6, 3000, 12);
    let archive = archive_of(&records(&genomes).concat(), &Options::new().threads(2));
    std::thread::scope(|scope| {
        for at in [0, 500, 1000] {
            let (archive, primer) = (&archive, genomes[0][at..at + 20].to_vec());
            scope.spawn(move || assert!(check(archive, &[primer], EXACT) > 0));
        }
    });
}

#[test]
fn a_search_ends_at_the_output_limit_on_a_cancel_and_on_an_error_of_the_caller() {
    let bytes = ssszip::compress(&record(0, &[b'A'; 200_000]), &Options::new().level(1)).unwrap();
    let small = Options::new().memory(32 << 20);
    let mut count = 0;
    let limited = opened(bytes.clone(), &small.clone().max_output(800));
    let outcome = limited.locate(&exact("AAAA"), None, |_| {
        count += 1;
        Ok(())
    });
    assert!(matches!(outcome.unwrap_err().without_file(), Error::OutputLimit(800)));
    assert_eq!(count, 100);

    let flag = Arc::new(AtomicBool::new(false));
    let archive = opened(bytes, &small.cancel_flag(flag.clone()));
    let outcome = archive.locate(&exact("AAAA"), None, |_| Err(Error::Invalid("enough".into())));
    assert_eq!(outcome.unwrap_err().to_string(), "enough");
    let outcome = archive.locate(&exact("AAAA"), None, |hit| {
        flag.store(true, Ordering::Relaxed);
        assert!(hit.bases.start < 100_000);
        Ok(())
    });
    assert!(matches!(outcome.unwrap_err().without_file(), Error::Cancelled));
}

#[test]
fn many_queries_share_a_pass_until_they_exceed_the_memory_bound() {
    let genome = bases(12_000, 13);
    let archive = archive_of(&record(0, &genome), &Options::new().level(1).memory(32 << 20));
    let count_hits = |count: usize| {
        let queries = genome.windows(20).take(count).map(|primer| Query::new("", primer).unwrap());
        let mut hits = 0;
        let searched = archive.locate(&Search::new(queries, EXACT)?, None, |hit| {
            assert_eq!(hit.bases.start, hit.query as u64);
            hits += 1;
            Ok(())
        });
        searched.map(|()| hits)
    };
    assert_eq!(count_hits(2000).unwrap(), 2000);
    assert!(matches!(count_hits(11_900), Err(Error::MemoryLimit { .. })));
}

#[test]
fn the_files_of_another_archive_are_refused() {
    let [short, long] =
        [100, 900].map(|len| archive_of(&record(0, &bases(len, 1)), &Options::new()));
    let outcome = short.locate(&exact("ACGT"), Some(long.entries()), |_| Ok(()));
    assert!(matches!(outcome.unwrap_err().without_file(), Error::Invalid(_)));
}
