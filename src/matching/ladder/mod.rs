//! The far index: for each stretch between two samples, where it came last.
//!
//! The longest previous factor at a position may be a kilobase or a megabase long. So the text is
//! cut into stretches several times over, on the *rungs* of a ladder: each rung keeps about half
//! of the cuts of the one beneath it, chosen by content. The highest rung on which a stretch has
//! come before names a source that matches for about as long as any does.
//!
//! Only distinct stretches take an entry, so the index grows with the novel content and not with
//! the text. A key is only a hint: every match is confirmed by comparing bytes.

mod climber;
mod rungs;
mod shard;

use rayon::prelude::*;

use crate::support::error::Result;
use crate::support::memory::Memory;
pub use climber::Climber;
pub use rungs::{Rungs, Sampling};
use shard::{SHARDS, Shard};

pub struct Ladder {
    /// Each takes the keys that start with its number, so that all work side by side.
    shards: Vec<Shard>,
}

impl Ladder {
    pub fn new(memory: &Memory) -> Self {
        Self { shards: (0..SHARDS).map(|_| Shard::new(memory)).collect() }
    }

    /// Finds the source of each stretch of `chunks`, and enters the stretch. Each chunk comes with
    /// its start in the text. The outcome is that of taking the stretches one by one.
    pub fn climb<'a>(
        &mut self,
        chunks: impl IntoIterator<Item = (usize, &'a mut Rungs)>,
    ) -> Result<()> {
        let mut work: Vec<_> = self.shards.iter_mut().map(|shard| (shard, Vec::new())).collect();
        for (start, rungs) in chunks {
            for ((_, parts), queries) in work.iter_mut().zip(rungs.queries_by_shard()) {
                parts.push((start, queries));
            }
        }
        work.into_par_iter().try_for_each(|(shard, parts)| {
            parts.into_iter().try_for_each(|(start, queries)| shard.answer(start, queries))
        })
    }

    /// The bytes that the tables take.
    pub fn footprint(&self) -> usize {
        self.shards.iter().map(Shard::footprint).sum()
    }
}
