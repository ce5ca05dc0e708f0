//! Generated inputs, the same for the same seed.

use ssszip::{Backend, Options};

pub fn random(at: usize, seed: u64) -> usize {
    xxhash_rust::xxh3::xxh3_64_with_seed(&at.to_le_bytes(), seed) as usize
}

pub fn random_bytes(len: usize, alphabet: usize, seed: u64) -> Vec<u8> {
    (0..len).map(|at| (random(at, seed) % alphabet) as u8).collect()
}

pub fn bases(len: usize, seed: u64) -> Vec<u8> {
    (0..len).map(|at| b"ACGT"[random(at, seed) % 4]).collect()
}

pub fn fibonacci_word(len: usize) -> Vec<u8> {
    let (mut word, mut previous_len) = (b"ab".to_vec(), 1);
    while word.len() < len {
        let word_len = word.len();
        word.extend_from_within(..previous_len);
        previous_len = word_len;
    }
    word.truncate(len);
    word
}

pub fn reverse_complement(bases: &[u8]) -> Vec<u8> {
    let partner = |base: &u8| b"ACGTRYKMBVDH".iter().position(|known| known == base);
    bases.iter().rev().map(|base| partner(base).map_or(*base, |at| b"TGCAYRMKVBHD"[at])).collect()
}

/// Genomes that each descend from an earlier one, with a change in about 1,000 bases.
pub fn genomes(count: usize, len: usize, seed: u64) -> Vec<Vec<u8>> {
    let mut genomes = vec![bases(len, seed)];
    for number in 1..count {
        let mut genome = genomes[random(number, seed + 1) % number].clone();
        for change in 0..len.div_ceil(1000) {
            let dice = random(number * len + change, seed + 2);
            let at = dice / 64 % (genome.len() - 20);
            match dice % 16 {
                0 => drop(genome.drain(at..at + 3)),
                1 => drop(genome.splice(at..at, *b"GAT")),
                2 => genome[at..at + 20].fill(b'N'),
                _ => genome[at] = b"ACGT"[dice / 16 % 4],
            }
        }
        genomes.push(genome);
    }
    genomes
}

pub fn lines(bases: &[u8], width: usize, ending: &[u8]) -> Vec<u8> {
    bases.chunks(width).flat_map(|line| [line, ending].concat()).collect()
}

pub fn record(number: usize, bases: &[u8]) -> Vec<u8> {
    [format!(">g{number} isolate\n").into_bytes(), lines(bases, 70, b"\n")].concat()
}

pub fn records(genomes: &[Vec<u8>]) -> Vec<Vec<u8>> {
    genomes.iter().enumerate().map(|(number, bases)| record(number, bases)).collect()
}

pub fn fasta(count: usize, len: usize, seed: u64) -> Vec<u8> {
    records(&genomes(count, len, seed)).concat()
}

/// Versions of a text of `words` words, each with a few of them changed.
pub fn versions(count: usize, words: usize, seed: u64) -> Vec<u8> {
    let word = |dice: usize| {
        let rank = (dice % 500) * (dice / 500 % 500) / 500;
        let letters = (0..2 + rank % 7).map(|at| b"etaoinshrdlu"[random(at, rank as u64) % 12]);
        letters.chain([if rank % 11 == 3 { b'\n' } else { b' ' }]).collect::<Vec<u8>>()
    };
    let mut text: Vec<_> = (0..words).map(|at| word(random(at, seed))).collect();
    let version = |number: usize| {
        (0..5).for_each(|edit| {
            text[random(5 * number + edit, seed + 1) % words] = word(edit + number)
        });
        text.concat()
    };
    (0..count).flat_map(version).collect()
}

/// A line for each file of some folders that are much alike.
pub fn listing(lines: usize, seed: u64) -> Vec<u8> {
    let line = |at: usize| {
        let (release, file) = (at / 900, at % 900);
        let name = random(file, seed) % 100_000;
        let size = random(file, seed + u64::from(random(at, seed).is_multiple_of(4))) % 9000;
        let time = format!("2024-05-{:02}+10:{:02}", 1 + release % 28, at / 70 % 60);
        let path = format!("/opt/tool-1.{release}/lib/package{}/module_{name}.py", file / 30);
        format!(r#"{{"path":"{path}","size":{size},"mode":"644","mtime":"{time}"}}"#) + "\n"
    };
    (0..lines).map(line).collect::<String>().into_bytes()
}

/// Options for each backend of this build, and for each family of models.
pub fn every_coding() -> Vec<Options> {
    let mut backends = vec![Backend::None, Backend::Zstd, Backend::Bwt];
    backends.extend(cfg!(feature = "libbsc").then_some(Backend::Bsc));
    let by_backend = backends.into_iter().map(|backend| Options::new().backend(backend));
    let strong_bwt = Options::new().level(9).backend(Backend::Bwt);
    by_backend
        .chain([1, 6, 9].map(|level| Options::new().level(level)))
        .chain([strong_bwt])
        .collect()
}

/// The archive of `content`, after a check that it gives the content back.
pub fn round_trip(content: &[u8], options: &Options) -> Vec<u8> {
    let archive = ssszip::compress(content, options).unwrap();
    assert!(ssszip::decompress(&archive, options).unwrap() == content, "{options:?}");
    archive
}

pub fn size(content: &[u8]) -> usize {
    round_trip(content, &Options::new()).len()
}
