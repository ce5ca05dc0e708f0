//! The coders that a stream can name. Each lives in its own file or folder.

mod amino;
mod branches;
mod bsc;
mod bwt;
mod byte_model;
mod cm;
mod dna;
mod lines;
mod mixed;
mod numbers;
mod patterns;
mod tree;
mod zstd;

use rayon::prelude::*;

pub use crate::support::blob::{Blob, Codec, MAX_STREAM_LEN};
use crate::support::error::{Result, ensure};
use crate::support::memory::{Memory, Store};
pub use branches::{Machine, Stride};
pub use dna::base_percent;

/// What a backend may use beside its data.
#[derive(Clone, Copy)]
pub struct Resources<'a> {
    pub memory: &'a Memory,
    pub zstd_level: i32,
}

/// A reversible coding of a byte string whose length is stored elsewhere.
pub trait Coding: Sync {
    /// The coded form of `data`, or `None` if the backend cannot shrink it.
    fn encode(&self, data: &[u8], resources: Resources) -> Result<Option<Vec<u8>>>;

    /// Fills `out` from `payload`. No payload may make it panic, hang or outgrow `out` by much.
    fn decode(&self, payload: &[u8], out: &mut [u8], memory: &Memory) -> Result<()>;
}

fn backend_of(codec: Codec) -> &'static dyn Coding {
    match codec {
        Codec::Stored => &Stored,
        Codec::Zstd => &zstd::Zstd,
        Codec::Bwt => &bwt::Bwt { strong: false },
        Codec::BwtStrong => &bwt::Bwt { strong: true },
        Codec::Bsc => &bsc::Bsc,
        Codec::Dna => &dna::Dna { strong: false },
        Codec::DnaStrong => &dna::Dna { strong: true },
        Codec::Mixed => &mixed::Mixed,
        Codec::Lines => &lines::LineModel,
        Codec::Amino => &amino::Amino,
        Codec::Patterns => &patterns::Patterns,
        Codec::Numbers => &numbers::Numbers,
        Codec::Cm => &cm::ContextMixing,
        Codec::Branches => &branches::Misplaced,
        Codec::Pairs => &bwt::PairSort,
        Codec::Parts => &bwt::InParts,
    }
}

/// Fails if this build lacks `codec`.
pub fn require(codec: Codec) -> Result<()> {
    if codec == Codec::Bsc { bsc::require() } else { Ok(()) }
}

struct Stored;

impl Coding for Stored {
    fn encode(&self, _: &[u8], _: Resources) -> Result<Option<Vec<u8>>> {
        Ok(None)
    }

    fn decode(&self, payload: &[u8], out: &mut [u8], _: &Memory) -> Result<()> {
        ensure(payload.len() == out.len(), "a stored stream has the wrong length")?;
        out.copy_from_slice(payload);
        Ok(())
    }
}

/// Appends `data` as a blob: coded by the best of `codecs`, or stored if none shrinks it.
pub fn write_blob(
    out: &mut Vec<u8>,
    data: &[u8],
    codecs: &[Codec],
    resources: Resources,
) -> Result<()> {
    let encode = |&codec: &Codec| {
        Ok(backend_of(codec).encode(data, resources)?.map(|payload| (codec, payload)))
    };
    let coded: Vec<_> = match codecs {
        _ if data.is_empty() => Vec::new(),
        [only] => vec![encode(only)?],
        _ => codecs.par_iter().map(encode).collect::<Result<_>>()?,
    };
    let shrunk = coded.into_iter().flatten().filter(|(_, payload)| payload.len() < data.len());
    let best = shrunk.min_by_key(|(_, payload)| payload.len());
    let (codec, payload) =
        best.as_ref().map_or((Codec::Stored, data), |(codec, payload)| (*codec, payload));
    Blob { codec, len: data.len(), payload }.write(out);
    Ok(())
}

impl Blob<'_> {
    /// The bytes that the blob stands for.
    pub fn decode(&self, memory: &Memory) -> Result<Store<u8>> {
        // `cm` is so slow that a forged length could keep a reader busy for long. The limit on the
        // content bounds the length of literals, but not that of other streams.
        ensure(self.codec != Codec::Cm, "only literals may have the backend cm")?;
        self.decode_as_literals(memory)
    }

    /// The bytes that the blob stands for, if they are the literals of a lane. Those may have any
    /// backend.
    pub fn decode_as_literals(&self, memory: &Memory) -> Result<Store<u8>> {
        let mut out = memory.zeros(self.len)?;
        backend_of(self.codec).decode(self.payload, &mut out, memory)?;
        Ok(out)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::error::Error;
    use crate::support::test_texts::{any_text, random_bases, random_bytes};
    use crate::support::varbyte::{self, Cursor};

    fn codecs() -> impl Iterator<Item = Codec> {
        Codec::all().filter(|&codec| require(codec).is_ok())
    }

    /// The length of the blob, after a check that it decodes.
    fn round_trip(data: &[u8], codec: Codec) -> usize {
        let (memory, mut bytes) = (Memory::unlimited(), Vec::new());
        write_blob(&mut bytes, data, &[codec], Resources { memory: &memory, zstd_level: 3 })
            .unwrap();
        let blob = Blob::read(&mut Cursor(&bytes)).unwrap();
        assert_eq!(*blob.decode_as_literals(&memory).unwrap(), *data, "{codec:?}");
        bytes.len()
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(48))]

        #[test]
        fn every_codec_round_trips(text in any_text(3000)) {
            let letter = |&byte: &u8| b"ACGTACGTACGTN\n>1"[usize::from(byte) % 16];
            let letters: Vec<u8> = text.iter().map(letter).collect();
            for codec in codecs() {
                round_trip(&text, codec);
                round_trip(&letters, codec);
            }
        }

        #[test]
        fn garbage_decodes_or_is_refused_as_damaged_or_unsupported(payload: Vec<u8>, len in 0..2000usize) {
            for codec in codecs() {
                let decoded = Blob { codec, len, payload: &payload }.decode_as_literals(&Memory::unlimited());
                let is_sound = matches!(decoded, Ok(_) | Err(Error::Damaged { .. } | Error::Unsupported(_)));
                prop_assert!(is_sound, "{codec:?}");
            }
        }
    }

    #[test]
    fn a_distant_relative_makes_a_protein_cheaper() {
        let letter = |number: &u8| b"ACDEFGHIKLMNPQRSTVWY"[usize::from(*number) % 20];
        let protein: Vec<u8> = random_bytes(20_000, 20, 1).iter().map(letter).collect();
        let changes = random_bytes(protein.len(), 60, 2);
        let changed =
            |(&kept, change): (&u8, &u8)| if *change < 20 { letter(change) } else { kept };
        let relative: Vec<u8> = protein.iter().zip(&changes).map(changed).collect();
        // One letter of twenty is 4.32 bits, and one of the relative 2.25.
        let alone = round_trip(&protein, Codec::Amino);
        assert!(8 * alone < protein.len() * 45 / 10, "{alone}");
        let both = round_trip(&[protein, relative].concat(), Codec::Amino);
        assert!(both - alone < alone * 6 / 10, "{both}");
    }

    #[test]
    fn context_mixing_learns_from_the_line_above() {
        let drifts = random_bytes(8000, 3, 1);
        let levels = drifts.iter().scan(500_000, |level, &drift| {
            *level += u32::from(drift);
            Some(format!("level,{level}\n"))
        });
        let table: String = levels.collect();
        let size = |codec| round_trip(table.as_bytes(), codec);
        assert!(size(Codec::Cm) < size(Codec::BwtStrong) * 3 / 4);
    }

    #[test]
    fn context_mixing_decodes_garbage_unless_its_tree_or_tables_are_too_large() {
        for seed in 0..20 {
            let payload = &[vec![10], random_bytes(40 * seed, 255, seed as u64)].concat();
            let decoded = Blob { codec: Codec::Cm, len: 1500, payload }
                .decode_as_literals(&Memory::unlimited());
            if let Err(refusal) = decoded {
                assert!(refusal.to_string().contains("a tree of bytes is too deep"), "{refusal}");
            }
        }
        let greedy = Blob { codec: Codec::Cm, len: 1500, payload: &[22] };
        let refusal = greedy.decode_as_literals(&Memory::unlimited()).err().unwrap();
        assert!(refusal.to_string().contains("do not fit its length"), "{refusal}");
    }

    #[test]
    fn each_part_gets_the_sort_that_suits_it() {
        // Entries of a byte that drifts, and a key of two bytes.
        let dice = random_bytes(300_000, 64, 1);
        let entry = |(at, &key): (usize, &u8)| [(at / 3000) as u8 ^ key, key, 255];
        let table: Vec<u8> = dice.iter().enumerate().flat_map(entry).collect();
        let repeats = random_bytes(9000, 200, 2).repeat(100);
        assert!(round_trip(&repeats, Codec::Bwt) < round_trip(&repeats, Codec::Pairs));
        let best = |data| round_trip(data, Codec::Bwt).min(round_trip(data, Codec::Pairs));
        let both = round_trip(&[&table[..], &repeats].concat(), Codec::Parts);
        assert!(both <= best(&table) + best(&repeats) + 16);
    }

    #[test]
    fn random_numbers_take_their_entropy_and_under_one_percent() {
        let widths: Vec<u8> = random_bytes(40_000, 32, 1).iter().map(|width| 50 + width).collect();
        assert!(round_trip(&widths, Codec::Numbers) < 40_000 * 5 / 8 * 101 / 100);
    }

    #[test]
    fn falling_numbers_take_what_their_steps_do() {
        let mut lengths = Vec::new();
        let mut length = 1 << 20;
        for step in random_bytes(20_000, 32, 1) {
            length -= u64::from(step);
            varbyte::push(&mut lengths, length);
        }
        assert!(round_trip(&lengths, Codec::Numbers) < 20_000 * 5 / 8 * 103 / 100);
    }

    #[test]
    fn only_literals_may_have_the_slowest_backend() {
        let blob = Blob { codec: Codec::Cm, len: MAX_STREAM_LEN, payload: &[22] };
        let refusal = blob.decode(&Memory::unlimited()).err().unwrap();
        assert!(refusal.to_string().contains("only literals"));
    }

    #[test]
    fn random_bases_take_two_bits_each() {
        for codec in [Codec::Dna, Codec::DnaStrong] {
            assert!(round_trip(&random_bases(40_000, 1), codec) <= 10_020);
        }
    }
}
