//! The answers of a ladder for one chunk, which the cover and the parse read from left to right.

use super::rungs::{MAX_RUNGS, RungEntry, Rungs};
use crate::text::phrase::Source;

/// A stretch that has come before.
#[derive(Clone, Copy)]
pub struct KnownStretch {
    pub source: Source,
    pub start: usize,
    pub end: usize,
}

/// The known stretches of a chunk: on each rung that has any, from the highest down, by rising start.
pub struct Answers(Vec<Vec<KnownStretch>>);

impl Answers {
    /// Keeps what is known of `rungs`, which have been answered for the chunk at `chunk_start`.
    pub fn new(rungs: Rungs, chunk_start: usize) -> Self {
        let known_on = |rung: &Vec<RungEntry>| {
            let mut known: Vec<KnownStretch> = Vec::with_capacity(rung.len());
            for entry in rung {
                let query = rungs.queries[entry.query as usize];
                if query.word == 0 {
                    continue;
                }
                let source = Source::unpack(query.word as usize);
                let start = chunk_start + query.start as usize;
                let end = start + query.len as usize;
                match known.last_mut() {
                    // Neighbours with one source are parts of one copy.
                    Some(last) if last.source == source && last.end >= start => last.end = end,
                    _ => known.push(KnownStretch { source, start, end }),
                }
            }
            known
        };
        Self(rungs.rungs.iter().rev().map(known_on).filter(|known| !known.is_empty()).collect())
    }
}

pub struct Climber<'a> {
    rungs: &'a [Vec<KnownStretch>],
    /// On each rung, the first stretch that starts after the position.
    next: [usize; MAX_RUNGS],
    position: usize,
}

impl<'a> Climber<'a> {
    pub fn new(answers: &'a Answers) -> Self {
        Self { rungs: &answers.0, next: [0; MAX_RUNGS], position: 0 }
    }

    /// Goes on to `position`, which is not before the last one.
    pub fn move_to(&mut self, position: usize) {
        self.position = position;
        for (next, rung) in self.next.iter_mut().zip(self.rungs) {
            *next += rung[*next..].iter().take_while(|known| known.start <= position).count();
        }
    }

    /// The known stretches that hold the position, from the highest rung down.
    #[inline]
    pub fn around(&self) -> impl Iterator<Item = &'a KnownStretch> {
        let rungs = self.rungs.iter().zip(&self.next);
        let latest = rungs.filter_map(|(rung, next)| rung.get(next.wrapping_sub(1)));
        latest.filter(|known| known.end > self.position)
    }

    /// The next known stretch of each rung, from the highest down.
    #[inline]
    pub fn ahead(&self) -> impl Iterator<Item = &'a KnownStretch> {
        self.rungs.iter().zip(&self.next).filter_map(|(rung, &next)| rung.get(next))
    }

    /// Where the next known stretch starts.
    pub fn next_known(&self) -> Option<usize> {
        self.ahead().map(|known| known.start).min()
    }
}
