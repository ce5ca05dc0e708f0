//! All text so far, as the encoder holds it: the latest as it is, and the rest in the store.
//!
//! Most sources are recent, and plain bytes are the fastest to compare with. They lie in a ring.
//! A chunk moves to the store, as its phrases, only when the ring needs its place, so an input
//! that fits the ring never builds a store.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::time::Duration;

use rayon::prelude::*;

use crate::support::clock::timed;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::text::phrase::Phrase;
use crate::text::{Stretch, Text};

/// Shorter phrases enter the store as bytes: it would pool them anyway, and here they are at hand.
const MIN_STORED_PHRASE: usize = 48;

/// A chunk in the ring, and its phrases.
struct RingChunk {
    start: usize,
    end: usize,
    phrases: Vec<Phrase>,
}

pub struct Window {
    stored: Text,
    /// From its start, the current lap. Behind that, what is left of the lap before.
    ring: Store<u8>,
    capacity: usize,
    /// The positions in the text at which those two laps started.
    lap_start: usize,
    previous_lap_start: usize,
    /// The length of the store, and of all text.
    stored_len: usize,
    len: usize,
    held: VecDeque<RingChunk>,
    /// What the moves to the store have taken, which cannot be done in parallel.
    pub storing_time: Duration,
}

impl Window {
    /// A window behind `stored`, with a ring of about `capacity` bytes.
    pub fn new(stored: Text, capacity: usize, memory: &Memory) -> Self {
        let len = stored.len();
        Self {
            stored,
            ring: memory.store(),
            capacity,
            lap_start: len,
            previous_lap_start: len,
            stored_len: len,
            len,
            held: VecDeque::new(),
            storing_time: Duration::ZERO,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Lets the ring grow by `len` bytes, to at most `max_capacity`.
    pub fn widen(&mut self, len: usize, max_capacity: usize) {
        self.capacity = (self.capacity + len).min(max_capacity).max(self.capacity);
    }

    pub fn stored(&self) -> &Text {
        &self.stored
    }

    /// Appends `chunks`, in one piece of the ring. All earlier ones must have been settled.
    pub fn append(&mut self, chunks: &[&[u8]]) -> Result<()> {
        let added: usize = chunks.iter().map(|chunk| chunk.len()).sum();
        let mut storing_time = self.storing_time;
        timed(&mut storing_time, || self.make_room(added))?;
        self.storing_time = storing_time;
        let place = self.len - self.lap_start;
        self.ring.grow((place + added).saturating_sub(self.ring.len()))?;
        let mut free = &mut self.ring[place..];
        let mut take = |len| free.split_off_mut(..len).expect("the ring has grown");
        let places: Vec<_> = chunks.iter().map(|chunk| take(chunk.len())).collect();
        places.into_par_iter().zip(chunks).for_each(|(place, chunk)| place.copy_from_slice(chunk));
        self.len += added;
        Ok(())
    }

    /// Starts a new lap if need be, and stores the chunks that `added` bytes will overwrite.
    fn make_room(&mut self, added: usize) -> Result<()> {
        if self.len - self.lap_start + added > self.capacity {
            self.store_before(self.lap_start)?;
            self.previous_lap_start = std::mem::replace(&mut self.lap_start, self.len);
        }
        let lap_len = self.len - self.lap_start + added;
        self.store_before(self.lap_start.min(self.previous_lap_start + lap_len))
    }

    /// Takes the exact phrases of the next chunk, which ends at `end`.
    pub fn settle(&mut self, end: usize, phrases: impl Iterator<Item = Phrase>) {
        let start = self.held.back().map_or(self.stored_len, |last| last.end);
        let long = phrases.filter(|phrase| phrase.len >= MIN_STORED_PHRASE);
        self.held.push_back(RingChunk { start, end, phrases: long.collect() });
    }

    /// All text, in the store.
    pub fn into_text(mut self) -> Result<Text> {
        self.store_before(self.len)?;
        Ok(self.stored)
    }

    /// Moves the chunks that start before `position` to the store.
    fn store_before(&mut self, position: usize) -> Result<()> {
        while self.stored_len < position {
            let RingChunk { start, end, phrases } = self.held.pop_front().expect("it was settled");
            let lap =
                if start >= self.lap_start { self.lap_start } else { self.previous_lap_start };
            for phrase in phrases {
                self.stored.push_bytes(&self.ring[self.stored.len() - lap..phrase.start - lap])?;
                self.stored.push_phrase(phrase.source, phrase.len)?;
            }
            self.stored.push_bytes(&self.ring[self.stored.len() - lap..end - lap])?;
            self.stored_len = end;
        }
        Ok(())
    }

    /// The lap that holds `position`, as far as it is left, and where that starts in the text.
    #[inline]
    pub fn lap_at(&self, position: usize) -> Option<(&[u8], usize)> {
        if position >= self.lap_start {
            Some((&self.ring[..self.len - self.lap_start], self.lap_start))
        } else if position >= self.stored_len {
            let lap = self.previous_lap_start;
            Some((&self.ring[self.stored_len - lap..self.lap_start - lap], self.stored_len))
        } else {
            None
        }
    }

    /// Like [`Text::walk`], over all text.
    #[inline]
    pub fn walk(
        &self,
        mut stretch: Stretch,
        visit: &mut impl FnMut(&[u8], bool) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        while stretch.len > 0 {
            let part;
            if let Some((lap, start)) = self.lap_at(stretch.first()) {
                part = stretch.within(start..start + lap.len());
                visit(&lap[part.start - start..][..part.len], stretch.falling)?;
            } else {
                part = stretch.within(0..self.stored_len);
                self.stored.walk(part, visit)?;
            }
            stretch.len -= part.len;
            stretch.start += if stretch.falling { 0 } else { part.len };
        }
        ControlFlow::Continue(())
    }
}
