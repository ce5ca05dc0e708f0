//! LZ77 factorization: a text as few phrases, each a byte or a copy of earlier text.
//!
//! ```
//! use ssszip::lz77::{Mode, Options, Phrase, factorize};
//!
//! let mut phrases = Vec::new();
//! factorize(b"abababc", &Options::new().mode(Mode::Exact), |phrase| {
//!     phrases.push(phrase);
//!     Ok(())
//! })?;
//! let [a, b, c] = [b'a', b'b', b'c'].map(Phrase::Literal);
//! assert_eq!(phrases, [a, b, Phrase::Copy { source: 0, len: 4 }, c]);
//! # Ok::<(), ssszip::Error>(())
//! ```

mod approx;
mod exact;
mod longest;
mod position;
mod suffix_array;

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::matching::sync::check_tau;
use crate::support::error::{Error, Result};
use crate::support::memory::Memory;
use crate::support::workers::Workers;
use position::Position;

/// The paper's choice. The samples then take a small share of the text's memory.
const DEFAULT_TAU: usize = 512;

/// The algorithm that finds the phrases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Somewhat more phrases than needed, quickly and in little more memory than the text.
    #[default]
    Approx,
    /// The LZ77 factorization itself, in time and memory that fall as the text repeats more.
    Exact,
    /// The LZ77 factorization itself, from a suffix array: for text with few repeats. It runs on
    /// one thread and takes 8 bytes for each of the text, or 16 from 2 GiB on.
    SuffixArray,
}

/// One piece of a factorization.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phrase {
    /// One byte. In the exact modes, it is the first of its value in the text.
    Literal(u8),
    /// Bytes that also occur earlier. The source may run on into the phrase itself.
    Copy {
        /// Where the earlier occurrence starts, counted from 0. It is before the phrase's start.
        source: u64,
        /// The number of bytes, at least 1.
        len: u64,
    },
}

impl Phrase {
    /// The form that LZ77 tools exchange: source and length as 64-bit little-endian numbers,
    /// where a length of 0 means that the first number is a literal byte.
    ///
    /// ```
    /// use ssszip::lz77::Phrase;
    ///
    /// let copy = Phrase::Copy { source: 258, len: 3 };
    /// assert_eq!(copy.to_bytes(), [2, 1, 0, 0, 0, 0, 0, 0, 3, 0, 0, 0, 0, 0, 0, 0]);
    /// assert_eq!(Phrase::Literal(7).to_bytes(), 7u128.to_le_bytes());
    /// ```
    pub fn to_bytes(self) -> [u8; 16] {
        let (first, second) = match self {
            Phrase::Literal(byte) => (u64::from(byte), 0),
            Phrase::Copy { source, len } => (source, len),
        };
        (u128::from(second) << 64 | u128::from(first)).to_le_bytes()
    }
}

/// The sizes of a factorization.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Bytes of text.
    pub text_len: u64,
    /// The number of phrases.
    pub phrases: u64,
}

/// How to factorize.
///
/// ```
/// use ssszip::lz77::{Mode, Options};
///
/// let options = Options::new().mode(Mode::Exact).threads(4).low_memory(true);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    mode: Mode,
    threads: usize,
    tau: usize,
    low_memory: bool,
    cancel_flag: Option<Arc<AtomicBool>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            mode: Mode::default(),
            threads: 0,
            tau: DEFAULT_TAU,
            low_memory: false,
            cancel_flag: None,
        }
    }
}

impl Options {
    /// The approximation, on all cores, with a τ of 512.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the algorithm.
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Sets the number of threads, where 0 means all cores. The phrases do not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Sets τ, from 8 to 65,536. About two in τ positions are sampled, so a smaller τ takes more
    /// memory.
    pub fn tau(self, tau: usize) -> Self {
        Self { tau, ..self }
    }

    /// Makes [`Mode::Exact`] do without its tables of intervals, which saves memory and costs
    /// time. The other modes ignore it.
    pub fn low_memory(self, low_memory: bool) -> Self {
        Self { low_memory, ..self }
    }

    /// Once `flag` is set, from any thread, the factorization fails with [`Error::Cancelled`]: at
    /// the next phrase, or when the index that is being sorted is done.
    pub fn cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel_flag: Some(flag), ..self }
    }

    fn check_cancelled(&self) -> Result<()> {
        let is_set = self.cancel_flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed));
        if is_set { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// Factorizes `text`, and hands the phrases to `sink`.
///
/// `sink` gets the phrases in order, on the caller's thread, while later ones are yet to be found.
///
/// # Errors
///
/// [`Error::Invalid`] if τ is out of range, and [`Error::Io`] with the
/// first error of `sink`, or if the large arrays or the threads cannot be had.
///
/// # Examples
///
/// ```
/// use std::io::Write;
/// use ssszip::lz77::{Options, factorize};
///
/// let mut file = Vec::new();
/// let text = [0; 100_000];
/// let sizes = factorize(&text, &Options::new(), |phrase| file.write_all(&phrase.to_bytes()))?;
/// assert_eq!((sizes.phrases, file.len()), (2, 32));
/// # Ok::<(), ssszip::Error>(())
/// ```
pub fn factorize(
    text: &[u8],
    options: &Options,
    sink: impl FnMut(Phrase) -> io::Result<()>,
) -> Result<Summary> {
    count_phrases(text, options, &Memory::unlimited(), sink)
}

/// Like [`factorize`], for all of `input`, which is read into memory first.
///
/// ```
/// use ssszip::lz77::{Options, factorize_stream};
///
/// assert_eq!(factorize_stream(&b"aaaa"[..], &Options::new(), |_| Ok(()))?.phrases, 2);
/// # Ok::<(), ssszip::Error>(())
/// ```
pub fn factorize_stream(
    mut input: impl io::Read,
    options: &Options,
    sink: impl FnMut(Phrase) -> io::Result<()>,
) -> Result<Summary> {
    let memory = Memory::unlimited();
    let mut text = memory.store();
    text.read_from(&mut input)?;
    count_phrases(&text, options, &memory, sink)
}

fn count_phrases(
    text: &[u8],
    options: &Options,
    memory: &Memory,
    mut sink: impl FnMut(Phrase) -> io::Result<()>,
) -> Result<Summary> {
    check_tau(options.tau)?;
    let mut count = 0;
    let emit = &mut |phrase| {
        options.check_cancelled()?;
        count += 1;
        Ok(sink(phrase)?)
    };
    if u32::try_from(text.len()).is_ok() {
        run::<u32>(text, options, memory, emit)?;
    } else {
        run::<u64>(text, options, memory, emit)?;
    }
    Ok(Summary { text_len: text.len() as u64, phrases: count })
}

/// Takes the phrases of a factorization in order.
type Emit<'a> = &'a mut dyn FnMut(Phrase) -> Result<()>;

fn run<P: Position>(text: &[u8], options: &Options, memory: &Memory, emit: Emit) -> Result<()> {
    let workers = || Workers::new(options.threads);
    match options.mode {
        Mode::Approx => approx::factorize::<P>(text, options.tau, &workers()?, memory, emit),
        Mode::Exact => exact::factorize::<P>(text, options, &workers()?, memory, emit),
        Mode::SuffixArray => suffix_array::factorize(text, memory, emit),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::test_texts::any_text;

    fn phrases<P: Position>(text: &[u8], options: &Options) -> Vec<Phrase> {
        let mut phrases = Vec::new();
        let emit = &mut |phrase| {
            phrases.push(phrase);
            Ok(())
        };
        run::<P>(text, options, &Memory::unlimited(), emit).unwrap();
        phrases
    }

    fn lengths(text: &[u8], options: &Options) -> Vec<u64> {
        let len = |phrase| if let Phrase::Copy { len, .. } = phrase { len } else { 0 };
        phrases::<u32>(text, options).into_iter().map(len).collect()
    }

    proptest! {
        /// Unit tests shrink the thresholds of `exact`, so short texts take all its paths.
        #[test]
        fn exact_equals_the_oracle(text in any_text(4000), tau in 8..40usize, low_memory: bool) {
            let options = Options::new().tau(tau).threads(2).low_memory(low_memory);
            let oracle = lengths(&text, &options.clone().mode(Mode::SuffixArray));
            prop_assert_eq!(lengths(&text, &options.mode(Mode::Exact)), oracle);
        }

        #[test]
        fn wide_positions_give_the_same_phrases(text in any_text(3000), tau in 8..40usize) {
            for mode in [Mode::Approx, Mode::Exact] {
                let options = Options::new().mode(mode).tau(tau).threads(1);
                prop_assert_eq!(phrases::<u64>(&text, &options), phrases::<u32>(&text, &options));
            }
        }
    }
}
