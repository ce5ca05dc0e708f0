//! Reads the answers of a chunk from left to right, as the cover and the parse need them.

use super::rungs::{MAX_RUNGS, Rungs};
use crate::text::phrase::Source;

/// A stretch that has come before.
#[derive(Clone, Copy)]
pub struct KnownStretch {
    pub source: Source,
    pub start: usize,
    pub end: usize,
}

/// Goes through the answered stretches of a chunk, from left to right.
pub struct Climber<'a> {
    rungs: &'a Rungs,
    chunk_start: usize,
    /// On each rung, the first stretch that starts after the position.
    next: [usize; MAX_RUNGS],
    position: usize,
}

impl<'a> Climber<'a> {
    pub fn new(rungs: &'a Rungs, chunk_start: usize) -> Self {
        Self { rungs, chunk_start, next: [0; MAX_RUNGS], position: chunk_start }
    }

    pub fn move_to(&mut self, position: usize) {
        self.position = position;
        let within = (position - self.chunk_start) as u32;
        for (next, rung) in self.next.iter_mut().zip(&self.rungs.rungs) {
            *next += rung[*next..].iter().take_while(|entry| entry.start <= within).count();
        }
    }

    #[inline]
    fn lead(&self, rung: usize, number: usize) -> Option<KnownStretch> {
        let query = self.rungs.queries[self.rungs.rungs[rung].get(number)?.query as usize];
        let start = self.chunk_start + query.start as usize;
        let source = (query.word != 0).then(|| Source::unpack(query.word as usize))?;
        Some(KnownStretch { source, start, end: start + query.len as usize })
    }

    /// The known stretches that hold the position, the longest first.
    pub fn around(&self) -> impl Iterator<Item = KnownStretch> {
        let own = |rung: usize| self.lead(rung, self.next[rung].checked_sub(1)?);
        (0..self.rungs.rungs.len()).rev().filter_map(own).filter(|lead| lead.end > self.position)
    }

    /// Of the next stretch on each rung, the known ones, the longest first.
    pub fn ahead(&self) -> impl Iterator<Item = KnownStretch> {
        (0..self.rungs.rungs.len()).rev().filter_map(|rung| self.lead(rung, self.next[rung]))
    }

    /// The start of the next known stretch on rung 0.
    pub fn next_known(&self) -> Option<usize> {
        let numbers = self.next[0]..self.rungs.rungs.first()?.len();
        numbers.filter_map(|number| self.lead(0, number)).map(|lead| lead.start).next()
    }
}
