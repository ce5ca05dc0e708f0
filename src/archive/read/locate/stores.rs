//! Loads the stores that a search needs, and marks them.

use std::sync::Arc;

use super::slice::MarkedText;
use crate::decode::access::{Entry, Frames, place_in_store, store_of};
use crate::search::{Marks, Scanner, SharedText};
use crate::support::error::Result;
use crate::support::runtime::Runtime;
use crate::text::lane::{Lane, PerLane};

/// The stores of one chain at a time. A lane is loaded and marked when a record first needs it.
pub struct Stores<'a> {
    pub frames: &'a Frames,
    pub scanner: &'a Scanner,
    runtime: &'a Runtime,
    /// The numbers of the frames that hold a part of the files to search, in order.
    wanted: Vec<usize>,
    chain: usize,
    lanes: PerLane<Option<Arc<MarkedText<'a>>>>,
}

impl<'a> Stores<'a> {
    /// The stores of the files in `scope`, none of which is loaded yet.
    pub fn new(
        frames: &'a Frames,
        scope: &[Entry],
        scanner: &'a Scanner,
        runtime: &'a Runtime,
    ) -> Self {
        let mut wanted: Vec<_> =
            scope.iter().flat_map(|file| frames.catalog.frames_of(&file.range())).collect();
        wanted.dedup();
        Self { frames, scanner, runtime, wanted, chain: 0, lanes: PerLane::default() }
    }

    /// The number of the first frame to search.
    pub fn first_frame(&self) -> Option<usize> {
        self.wanted.first().copied()
    }

    /// Loads the store with the bases of the frame `number`, if it has any, before a record asks.
    pub fn load_bases(&mut self, number: usize) -> Result<()> {
        if self.frames.catalog.frames[number].sizes.lanes[Lane::Bases].text_len > 0 {
            self.of_frame(number, Lane::Bases)?;
        }
        Ok(())
    }

    /// The store that has `lane` of the frame `number`, and where that frame's text starts in it.
    pub fn of_frame(&mut self, number: usize, lane: Lane) -> Result<(Arc<MarkedText<'a>>, usize)> {
        let frames = self.frames;
        let chain_of = |number: usize| frames.catalog.frames[number].chain;
        if chain_of(number) != self.chain {
            self.chain = chain_of(number);
            self.lanes = PerLane::default();
        }
        if self.lanes[lane].is_none() {
            // Records come in order, so no earlier frame will be asked for.
            let later = &self.wanted[self.wanted.partition_point(|&other| other < number)..];
            let numbers = &later[..later.partition_point(|&other| chain_of(other) == self.chain)];
            let text = SharedText(self.runtime.stage("load", || store_of(frames, numbers, lane))?);
            let marks = Marks::new(text, self.scanner, self.runtime)?;
            self.lanes[lane] = Some(Arc::new(MarkedText { text, marks }));
        }
        let stored = self.lanes[lane].clone().zip(place_in_store(frames, number, lane));
        Ok(stored.expect("the frames of all files to search are wanted"))
    }
}
