//! Matches within *runs*: the periodic stretches of at least 3τ − 1 bytes, which lack samples.
//!
//! Past its first period, a run is its own best source. Within it, the best source is the earlier
//! run that repeats the same bytes and goes on longest from the same phase.

use std::collections::HashMap;

use crate::lz77::position::Position;
use crate::matching::sync;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

struct PeriodicRun {
    start: usize,
    period: usize,
    /// Where the sources of its first period are listed.
    first_source: usize,
}

pub struct PeriodicRuns<P> {
    runs: Vec<PeriodicRun>,
    sources: Store<P>,
}

impl<P: Position> PeriodicRuns<P> {
    pub fn new(text: &[u8], tau: usize, samples: &[u64], memory: &Memory) -> Result<Self> {
        let mut runs = Vec::new();
        let mut sources = memory.store();
        // For the least rotation of each period, and each phase of it: a source and its length.
        let mut longest: HashMap<&[u8], Vec<[P; 2]>> = HashMap::new();
        let past_the_last = (text.len() + 1).saturating_sub(2 * tau);
        let mut next_start = 0;
        for sample in samples.iter().map(|&sample| sample as usize).chain([past_the_last]) {
            let start = std::mem::replace(&mut next_start, sample + 1);
            // Only a periodic stretch has τ positions in a row without a sample.
            if sample < start + tau {
                continue;
            }
            let run = &text[start..sample + 2 * tau - 1];
            let Some(period) = sync::shortest_period(&run[..tau]) else { continue };
            let rotation = |shift: usize| &run[shift..shift + period];
            let least = (0..period).min_by_key(|&shift| rotation(shift)).unwrap_or(0);
            let phases =
                longest.entry(rotation(least)).or_insert_with(|| vec![[P::MAX, P::new(0)]; period]);
            runs.push(PeriodicRun { start, period, first_source: sources.len() });
            for offset in 0..period {
                let [source, len] = &mut phases[(offset + period - least) % period];
                sources.push(*source)?;
                if run.len() - offset > len.get() {
                    *source = P::new(start + offset);
                    *len = P::new(run.len() - offset);
                }
            }
        }
        Ok(Self { runs, sources })
    }

    /// The best source for the rest of the run in which `position` lies.
    pub fn source(&self, position: usize) -> Option<usize> {
        let run = self.runs[..self.runs.partition_point(|run| run.start <= position)].last()?;
        let offset = position - run.start;
        if offset >= run.period {
            return Some(position - run.period);
        }
        Some(self.sources[run.first_source + offset]).filter(|&at| at != P::MAX).map(P::get)
    }
}
