//! The coders that a stream can name. Each lives in its own file or folder.

mod bsc;
mod bwt;
mod byte_model;
mod dna;
mod lines;
mod mixed;
mod zstd;

use rayon::prelude::*;

use crate::support::error::{Error, Result, ensure};
use crate::support::memory::{Memory, Store};
use crate::support::varbyte::{self, Cursor};
pub use dna::base_percent;

/// The longest stream, before and after coding.
pub const MAX_STREAM_LEN: usize = 128 << 20;

/// What a backend may use beside its data.
#[derive(Clone, Copy)]
pub struct Resources<'a> {
    pub memory: &'a Memory,
    pub zstd_level: i32,
}

/// A reversible coding of a byte string whose length is stored elsewhere.
pub trait Backend: Sync {
    /// The coded form of `data`, or `None` if the backend cannot shrink it.
    fn encode(&self, data: &[u8], resources: Resources) -> Result<Option<Vec<u8>>>;

    /// Fills `out` from `payload`. No payload may make it panic, hang or outgrow `out` by much.
    fn decode(&self, payload: &[u8], out: &mut [u8], memory: &Memory) -> Result<()>;
}

/// A backend's number in the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    Stored,
    Zstd,
    Bwt,
    BwtStrong,
    Bsc,
    Dna,
    DnaStrong,
    Mixed,
    Lines,
}

/// Each codec in the order of its number, with its name and its backend.
static CODECS: [(Codec, &str, &dyn Backend); 9] = [
    (Codec::Stored, "stored", &Stored),
    (Codec::Zstd, "zstd", &zstd::Zstd),
    (Codec::Bwt, "bwt", &bwt::Bwt { strong: false }),
    (Codec::BwtStrong, "bwt-strong", &bwt::Bwt { strong: true }),
    (Codec::Bsc, "bsc", &bsc::Bsc),
    (Codec::Dna, "dna", &dna::Dna { strong: false }),
    (Codec::DnaStrong, "dna-strong", &dna::Dna { strong: true }),
    (Codec::Mixed, "mixed", &mixed::Mixed),
    (Codec::Lines, "lines", &lines::Lines),
];

impl Codec {
    pub fn from_number(number: u8) -> Result<Self> {
        let known = CODECS.get(usize::from(number)).map(|entry| entry.0);
        known.ok_or_else(|| Error::Unsupported(format!("backend {number} needs a newer ssszip")))
    }

    pub fn name(self) -> &'static str {
        CODECS[self as usize].1
    }

    fn backend(self) -> &'static dyn Backend {
        CODECS[self as usize].2
    }

    /// Fails if this build lacks the codec.
    pub fn require(self) -> Result<()> {
        if self == Codec::Bsc { bsc::require() } else { Ok(()) }
    }
}

struct Stored;

impl Backend for Stored {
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
        Ok(codec.backend().encode(data, resources)?.map(|payload| (codec, payload)))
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
    out.push(codec as u8);
    varbyte::push(out, data.len() as u64);
    varbyte::push_bytes(out, payload);
    Ok(())
}

/// A coded byte string.
#[derive(Clone, Copy, Debug)]
pub struct Blob<'a> {
    pub codec: Codec,
    pub len: usize,
    pub payload: &'a [u8],
}

impl<'a> Blob<'a> {
    pub const EMPTY: Self = Self { codec: Codec::Stored, len: 0, payload: &[] };

    pub fn read(cursor: &mut Cursor<'a>) -> Result<Self> {
        let codec = Codec::from_number(cursor.byte()?)?;
        Ok(Self { codec, len: cursor.size(MAX_STREAM_LEN)?, payload: cursor.bytes()? })
    }

    pub fn decode(&self, memory: &Memory) -> Result<Store<u8>> {
        let mut out = memory.zeros(self.len)?;
        self.codec.backend().decode(self.payload, &mut out, memory)?;
        Ok(out)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::test_texts::{any_text, random_bases};

    fn codecs() -> impl Iterator<Item = Codec> {
        CODECS.iter().map(|entry| entry.0).filter(|codec| codec.require().is_ok())
    }

    /// The length of the blob, after a check that it decodes.
    fn round_trip(data: &[u8], codec: Codec) -> usize {
        let (memory, mut bytes) = (Memory::unlimited(), Vec::new());
        write_blob(&mut bytes, data, &[codec], Resources { memory: &memory, zstd_level: 3 })
            .unwrap();
        let blob = Blob::read(&mut Cursor(&bytes)).unwrap();
        assert_eq!(*blob.decode(&memory).unwrap(), *data, "{codec:?}");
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
        fn garbage_gives_an_error_or_the_declared_length(payload: Vec<u8>, len in 0..2000usize) {
            for codec in codecs() {
                let decoded = Blob { codec, len, payload: &payload }.decode(&Memory::unlimited());
                prop_assert!(decoded.map_or(true, |out| out.len() == len));
            }
        }
    }

    #[test]
    fn numbers_match_the_table() {
        assert!(CODECS.iter().enumerate().all(|(number, entry)| entry.0 as usize == number));
    }

    #[test]
    fn random_bases_take_two_bits_each() {
        for codec in [Codec::Dna, Codec::DnaStrong] {
            assert!(round_trip(&random_bases(40_000, 1), codec) <= 10_020);
        }
    }
}
