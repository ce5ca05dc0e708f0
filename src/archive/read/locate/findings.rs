//! Scans those ranges of some slices in which a hit may lie. This is the workers' part of a search.
//!
//! Where the hits are many, the genomes of a job mostly have the same letters around them. Equal
//! letters are therefore scanned and kept once in each job. The scanner's own memo serves long
//! ranges across jobs, but its lock would take longer than the scan of a primer.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_128;

use super::slice::Slice;
use crate::decode::access::WorkMeter;
use crate::formats::records::Record;
use crate::search::{Found, Scanner};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// A job remembers at most this many different ranges, which keeps its table small.
const MAX_REMEMBERED: usize = 1 << 13;

/// Some letters that were scanned.
#[derive(Clone)]
struct Scan {
    /// Where they start in [`Findings::letters`], if they have hits.
    in_letters: usize,
    /// Their part of [`Findings::hits`], whose positions count from their own start.
    hits: Range<usize>,
}

/// A range of a record that has hits.
struct Place {
    /// The number of its slice.
    slice: usize,
    start: u64,
    scan: Scan,
}

/// Takes a hit's record, its place in that, what was found there, and its letters.
pub type VisitHit<'a> = &'a mut dyn FnMut(&Record, Range<u64>, &Found, &[u8]) -> Result<()>;

/// What one job has found.
pub struct Findings {
    /// The record of each slice.
    records: Vec<Arc<Record>>,
    places: Vec<Place>,
    letters: Vec<u8>,
    hits: Store<Found>,
    /// About how far into the archive's content the job has come.
    pub content_done: u64,
}

impl Findings {
    pub fn new(
        slices: Vec<Slice>,
        scanner: &Scanner,
        work: &WorkMeter,
        memory: &Memory,
    ) -> Result<Self> {
        let end_in_content = |slice: &Slice| slice.record.content.start + slice.starts.end;
        let mut findings = Self {
            records: slices.iter().map(|slice| slice.record.clone()).collect(),
            places: Vec::new(),
            letters: Vec::new(),
            hits: memory.store(),
            content_done: slices.last().map_or(0, end_in_content),
        };
        let mut remembered = HashMap::new();
        let mut letters = Vec::new();
        for (number, slice) in slices.iter().enumerate() {
            let suspects = slice.suspects(scanner);
            work.spend(suspects.iter().map(Range::len).sum())?;
            for suspect in suspects {
                slice.read(&suspect, &mut letters);
                let scan = findings.scan(&letters, scanner, &mut remembered)?;
                let start = slice.first + suspect.start as u64;
                findings.add(Place { slice: number, start, scan }, &slice.starts);
            }
        }
        Ok(findings)
    }

    /// Scans `letters` unless their hash is `remembered`, and keeps them if they have hits.
    fn scan(
        &mut self,
        letters: &[u8],
        scanner: &Scanner,
        remembered: &mut HashMap<u128, Scan>,
    ) -> Result<Scan> {
        let hash = xxh3_128(letters);
        if let Some(scan) = remembered.get(&hash) {
            return Ok(scan.clone());
        }
        let first_hit = self.hits.len();
        self.hits.extend(&scanner.scan(letters)?)?;
        let scan = Scan { in_letters: self.letters.len(), hits: first_hit..self.hits.len() };
        if !scan.hits.is_empty() {
            self.letters.extend_from_slice(letters);
        }
        if remembered.len() < MAX_REMEMBERED {
            remembered.insert(hash, scan.clone());
        }
        Ok(scan)
    }

    /// Adds those hits of `place` that start within `starts` of the record. Other slices have the rest.
    fn add(&mut self, mut place: Place, starts: &Range<u64>) {
        let all = &place.scan.hits;
        let [first, end] = [starts.start, starts.end].map(|position| {
            let is_before = |found: &Found| place.start + (found.start as u64) < position;
            all.start + self.hits[all.clone()].partition_point(is_before)
        });
        if first < end {
            place.scan.hits = first..end;
            self.places.push(place);
        }
    }

    pub fn each(&self, visit: VisitHit) -> Result<()> {
        for Place { slice, start, scan } in &self.places {
            let letters = &self.letters[scan.in_letters..];
            for found in &self.hits[scan.hits.clone()] {
                let bases = start + found.start as u64..start + found.end as u64;
                visit(&self.records[*slice], bases, found, &letters[found.start..found.end])?;
            }
        }
        Ok(())
    }
}
