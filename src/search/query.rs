//! What a caller asks for. All that can be refused is refused here, before an archive is read.

use super::letters::{LetterSet, bases_of, is_letter, normalize, specific_positions};
use crate::support::error::{Error, Result, printable};

/// The most letters in a query.
const MAX_LEN: usize = 100_000;
/// The most differences for one query. The time of an alignment grows with their square.
const MAX_DIFFERENCES: usize = 5_000;
/// Each of a query's sections must have this many letters. With fewer, seeds are everywhere.
const MIN_SECTION_LEN: usize = 3;
const MIN_IDENTITY: f64 = 90.0;
/// An error shows at most this much of a query's name, which may be the query itself.
const MAX_SHOWN_LEN: usize = 60;

/// A sequence to search for, with the name that its hits go by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    name: Vec<u8>,
    /// In normal form.
    letters: Vec<u8>,
    is_protein: bool,
}

impl Query {
    /// A query of bases if all of its `letters` are IUPAC codes of bases, and else of a protein.
    /// Case and white space mean nothing, and U counts as T.
    ///
    /// Bases with a few stray letters among them are refused, since a search for that protein
    /// would quietly find nothing.
    pub fn new(name: impl Into<Vec<u8>>, letters: impl AsRef<[u8]>) -> Result<Self> {
        let query = Self::protein(name, letters)?;
        let Some(&stray) = query.letters.iter().find(|&&letter| bases_of(letter).is_none()) else {
            return Ok(Self { is_protein: false, ..query });
        };
        if 4 * query.count_of(b"ACGT") >= 3 * query.letters.len() {
            let stray = char::from(stray);
            return Err(query.refusal(&format!("looks like bases, but {stray} is no IUPAC code")));
        }
        Ok(query)
    }

    /// A query of amino acids, even if they could be read as bases. Each fits only itself.
    pub fn protein(name: impl Into<Vec<u8>>, letters: impl AsRef<[u8]>) -> Result<Self> {
        let mut letters = letters.as_ref().to_vec();
        letters.retain(|byte| !byte.is_ascii_whitespace());
        normalize(&mut letters);
        let query = Self { name: name.into(), letters, is_protein: true };
        let stray = query.letters.iter().find(|&&byte| !is_letter(byte));
        let fault = match (query.letters.len(), stray) {
            (0, _) => "is empty".into(),
            (_, Some(&byte)) => format!("has \"{}\", which is no letter", printable(&[byte])),
            (1..=MAX_LEN, None) => return Ok(query),
            (len, None) => format!("has {len} letters, and the limit is {MAX_LEN}"),
        };
        Err(query.refusal(&fault))
    }

    /// The name that was given.
    pub fn name(&self) -> &[u8] {
        &self.name
    }

    pub(super) fn is_protein(&self) -> bool {
        self.is_protein
    }

    /// For each position, the letters that fit it.
    pub(super) fn sets(&self) -> Vec<LetterSet> {
        let set_of = |&letter: &u8| match bases_of(letter).filter(|_| !self.is_protein) {
            Some(bases) => LetterSet::of(bases.iter().copied()),
            None => LetterSet::of([letter]),
        };
        self.letters.iter().map(set_of).collect()
    }

    /// A warning, if the query is taken as bases but has so many rare codes that it may be a
    /// protein.
    pub(crate) fn doubt(&self) -> Option<String> {
        let is_doubtful = !self.is_protein && 2 * self.count_of(b"ACGTN") < self.letters.len();
        is_doubtful
            .then(|| self.sentence("could be a protein, but is taken as IUPAC codes of bases"))
    }

    fn count_of(&self, wanted: &[u8]) -> usize {
        self.letters.iter().filter(|letter| wanted.contains(letter)).count()
    }

    fn sentence(&self, predicate: &str) -> String {
        let name = printable(&self.name[..self.name.len().min(MAX_SHOWN_LEN)]);
        let ellipsis = if self.name.len() > MAX_SHOWN_LEN { "..." } else { "" };
        format!("the query \"{name}{ellipsis}\" {predicate}")
    }

    fn refusal(&self, fault: &str) -> Error {
        Error::Invalid(self.sentence(fault))
    }

    fn check(&self, tolerance: Tolerance) -> Result<()> {
        let specific = specific_positions(&self.sets()).count();
        if specific == 0 {
            return Err(self.refusal("has no letter but N"));
        }
        let wanted = tolerance.differences_in(self.letters.len());
        let most = (specific / MIN_SECTION_LEN).saturating_sub(1).min(MAX_DIFFERENCES);
        if wanted > most {
            let fault = format!("is too loose with {wanted} differences: its limit is {most}");
            return Err(self.refusal(&fault));
        }
        Ok(())
    }
}

/// How far a hit may differ from its query.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Tolerance {
    /// At most this many letters are replaced. With 0, the search is exact.
    Substitutions(u32),
    /// Letters may be replaced, inserted and deleted. At an identity of 95, which may be from 90 to
    /// 100, those differences are at most 5 in each 100 letters of the query.
    Identity(f64),
}

impl Tolerance {
    /// The most differences for a query of `len` letters.
    pub(super) fn differences_in(self, len: usize) -> usize {
        /// Keeps an identity such as 99.9, which no float holds exactly, from losing a difference.
        const ROUNDING: f64 = 1e-7;
        match self {
            Self::Substitutions(count) => count as usize,
            Self::Identity(percent) => (len as f64 * (100.0 - percent) / 100.0 + ROUNDING) as usize,
        }
    }
}

/// Queries that are searched for in one pass, by [`Archive::locate`](crate::Archive::locate).
#[derive(Clone, Debug)]
pub struct Search {
    queries: Vec<Query>,
    pub(super) tolerance: Tolerance,
}

impl Search {
    /// Fails if there is no query, or if one is too short for its differences: k of them need
    /// 3 (k + 1) letters other than N, and k may be at most 5,000.
    pub fn new(queries: impl IntoIterator<Item = Query>, tolerance: Tolerance) -> Result<Self> {
        if let Tolerance::Identity(percent) = tolerance
            && !(MIN_IDENTITY..=100.0).contains(&percent)
        {
            let refusal = format!("the identity must be from {MIN_IDENTITY} to 100, not {percent}");
            return Err(Error::Invalid(refusal));
        }
        let queries = Vec::from_iter(queries);
        if queries.is_empty() {
            return Err(Error::Invalid("there is no query".into()));
        }
        queries.iter().try_for_each(|query| query.check(tolerance))?;
        Ok(Self { queries, tolerance })
    }

    /// The queries, in the order in which they were given.
    pub fn queries(&self) -> &[Query] {
        &self.queries
    }
}
