//! The far index: for each stretch of text between two cuts, where it came last.
//!
//! The longest previous factor at a position may be a kilobase or a megabase long. So the text is
//! cut into stretches several times over, on the *rungs* of a ladder: each rung keeps about half
//! of the cuts of the one beneath it, chosen by content. The highest rung on which a stretch has
//! come before names a source that matches for about as long as any does.
//!
//! The [`upper`] rungs are cheap to make, and are made for all text. The [`lower`] ones come from
//! the synchronizing set, and are made only where following the upper ones has left a gap. A copy
//! has the samples of its source, so the lower rungs lose nothing by leaving it out.
//!
//! Only distinct stretches take an entry, so the index grows with the novel content and not with
//! the text. A key is only a hint: every match is confirmed by comparing bytes.

mod climber;
mod lower;
mod posts;
mod rungs;
mod shard;
mod upper;

use rayon::prelude::*;

use crate::support::error::Result;
use crate::support::memory::Memory;
pub use climber::{Answers, Climber, KnownStretch};
pub use posts::POST_SPACING;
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
