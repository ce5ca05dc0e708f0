//! Matches within *periodic stretches* of at least 3τ − 1 bytes, which lack samples.
//!
//! Past its first period, a stretch is its own best source. Within that period, the best source is
//! the earlier stretch that repeats the same bytes and goes on longest from the same phase.

use std::collections::HashMap;

use crate::lz77::position::Position;
use crate::matching::sync;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

struct PeriodicStretch {
    start: usize,
    period: usize,
    /// Where the sources of its first period are listed.
    first_source: usize,
}

pub struct PeriodicStretches<P> {
    stretches: Vec<PeriodicStretch>,
    sources: Store<P>,
}

impl<P: Position> PeriodicStretches<P> {
    pub fn new(text: &[u8], tau: usize, samples: &[u64], memory: &Memory) -> Result<Self> {
        let mut stretches = Vec::new();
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
            let stretch = &text[start..sample + 2 * tau - 1];
            let Some(period) = sync::shortest_period(&stretch[..tau]) else { continue };
            let rotation = |shift: usize| &stretch[shift..shift + period];
            let least = (0..period).min_by_key(|&shift| rotation(shift)).unwrap_or(0);
            let phases =
                longest.entry(rotation(least)).or_insert_with(|| vec![[P::MAX, P::new(0)]; period]);
            stretches.push(PeriodicStretch { start, period, first_source: sources.len() });
            for offset in 0..period {
                let [source, len] = &mut phases[(offset + period - least) % period];
                sources.push(*source)?;
                if stretch.len() - offset > len.get() {
                    *source = P::new(start + offset);
                    *len = P::new(stretch.len() - offset);
                }
            }
        }
        Ok(Self { stretches, sources })
    }

    /// The best source for the rest of the stretch in which `position` lies.
    pub fn source(&self, position: usize) -> Option<usize> {
        let stretch = self.stretches
            [..self.stretches.partition_point(|stretch| stretch.start <= position)]
            .last()?;
        let offset = position - stretch.start;
        if offset >= stretch.period {
            return Some(position - stretch.period);
        }
        Some(self.sources[stretch.first_source + offset]).filter(|&at| at != P::MAX).map(P::get)
    }
}
