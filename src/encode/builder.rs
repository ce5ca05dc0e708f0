//! Puts text into a store without coding it, as a base file needs.
//!
//! Only the LPF phrases are looked for. That is enough for the store to follow the novel content,
//! and a short text needs not even those.

use rayon::prelude::*;

use super::levels::Level;
use crate::formats::CHUNK_LEN;
use crate::matching::{Matcher, Rungs};
use crate::support::error::Result;
use crate::support::runtime::Runtime;
use crate::text::Text;
use crate::text::lane::Lane;

/// Up to this length, or this share of the memory bound, a text is pooled as it is.
const MAX_PLAIN_LEN: usize = 64 << 20;
const PLAIN_SHARE: usize = 16;
/// A batch has at most so many chunks, and this share of the memory bound.
const MAX_BATCH_CHUNKS: usize = 8;
const BATCH_SHARE: usize = 24;

pub struct TextBuilder {
    runtime: Runtime,
    /// The text while it is short, and then the matcher that has it.
    text: Text,
    matcher: Option<Matcher>,
    waiting: Vec<u8>,
}

impl TextBuilder {
    /// A builder that appends to `text`.
    pub fn new(text: Text, runtime: &Runtime) -> Self {
        Self { runtime: runtime.clone(), text, matcher: None, waiting: Vec::new() }
    }

    /// Takes all of `bytes`, which belong to `lane`.
    pub fn push(&mut self, lane: Lane, bytes: &mut Vec<u8>) -> Result<()> {
        self.waiting.append(bytes);
        // The batches show in the store, and so in the archive. They follow neither the threads
        // nor the portions in which the bytes come.
        let chunks = self.runtime.memory.limit() / BATCH_SHARE / CHUNK_LEN;
        let batch_len = CHUNK_LEN * chunks.clamp(1, MAX_BATCH_CHUNKS);
        while self.waiting.len() >= batch_len {
            let rest = self.waiting.split_off(batch_len);
            self.store_waiting(lane)?;
            self.waiting.extend(rest);
        }
        Ok(())
    }

    pub fn finish(mut self, lane: Lane) -> Result<Text> {
        self.store_waiting(lane)?;
        self.matcher.map_or(Ok(self.text), Matcher::into_text)
    }

    fn store_waiting(&mut self, lane: Lane) -> Result<()> {
        let memory = &self.runtime.memory;
        let plain_len = MAX_PLAIN_LEN.min(memory.limit() / PLAIN_SHARE);
        let is_short = self.matcher.is_none() && self.text.len() + self.waiting.len() <= plain_len;
        if is_short || self.waiting.is_empty() {
            self.text.push_bytes(&self.waiting)?;
            self.waiting.clear();
            return Ok(());
        }
        let sampling = Level::of(&Default::default())?.sampling(lane);
        self.runtime.workers.run(|| {
            let matcher = match &mut self.matcher {
                Some(matcher) => matcher,
                vacant => {
                    let text = std::mem::replace(&mut self.text, Text::new(memory));
                    let matcher =
                        vacant.insert(Matcher::new(text, sampling, plain_len / 2, memory));
                    matcher.index_earlier(None, plain_len)?;
                    matcher
                }
            };
            let texts: Vec<_> = self.waiting.chunks(CHUNK_LEN).collect();
            let rungs = texts.par_iter().map(|text| Rungs::upper(text, sampling)).collect();
            let covered = matcher.cover(&texts, rungs)?;
            matcher.accept(&covered);
            self.waiting.clear();
            Ok(())
        })
    }
}
