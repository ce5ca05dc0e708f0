//! Tells that a frame's text is plain sequence, without reading it.
//!
//! Each byte of a balanced text is a byte of its store's pool, or the complement of one, or a base
//! that took the place of one. So if the pool has only plain letters, all of the text has. The pool
//! of a thousand genomes is about as long as a few of them.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use crate::decode::access::{Frames, place_in_store};
use crate::formats::fasta::is_plain_sequence;
use crate::support::error::Result;
use crate::text::lane::{Lane, PerLane};

/// What has been seen of one pool. A pool only grows, so no byte is looked at twice.
#[derive(Default)]
struct Seen {
    len: usize,
    has_odd_byte: bool,
}

/// What has been seen of the pools of each chain, by its number.
#[derive(Default)]
pub struct PlainStores(Mutex<HashMap<usize, PerLane<Seen>>>);

impl PlainStores {
    /// True only if [`is_plain_sequence`] holds for all text of the frame `number` in `lane`. This
    /// decodes nothing, and so gives false for a frame that has not been balanced.
    pub fn vouch_for(&self, frames: &Frames, number: usize, lane: Lane) -> Result<bool> {
        if place_in_store(frames, number, lane).is_none() {
            return Ok(false);
        }
        let text = frames.chain(number)?.texts[lane].read().expect("no reader panicked");
        let mut chains = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let seen = &mut chains.entry(frames.catalog.frames[number].chain).or_default()[lane];
        seen.has_odd_byte |= !is_plain_sequence(&text.pool()[seen.len..]);
        seen.len = text.pool().len();
        Ok(!seen.has_odd_byte)
    }
}
