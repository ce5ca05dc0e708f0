//! The scan of one stretch of text, in tiles that stay in the cache.

use std::ops::Range;

use super::{Kernel, PERIODIC, Sample, Strands, WORD, periodic};

/// Identifiers that are made in one step, so that their sums stay in the first cache.
fn step_len(tau: usize) -> usize {
    (4 * tau).max(2 << 10)
}

pub(super) struct Sampler<K> {
    kernel: K,
    tau: usize,
    strands: Strands,
    tile_len: usize,
    /// The sums behind the identifiers of one step.
    sums: Vec<u32>,
    ids: Vec<u32>,
}

impl<K: Kernel> Sampler<K> {
    pub fn new(kernel: K, tau: usize, strands: Strands) -> Self {
        // Tiles overlap by 2τ, so they are long against τ, but short against the L2 cache.
        let tile_len = (4 * tau).max(16 << 10);
        let sums = vec![0; step_len(tau) + tau + WORD];
        let ids = vec![0; tile_len + 2 * tau];
        Self { kernel, tau, strands, tile_len, sums, ids }
    }

    /// The samples among `positions`, each of which has 2τ bytes of `text` from it on.
    pub fn scan(&mut self, text: &[u8], positions: Range<usize>) -> Vec<Sample> {
        let mut samples = Vec::new();
        for start in positions.clone().step_by(self.tile_len) {
            let end = positions.end.min(start + self.tile_len);
            self.identify(&text[start..end - 1 + 2 * self.tau]);
            self.walk(end - 1 - start, |at| {
                samples.push(Sample {
                    position: start + at,
                    ids: [self.ids[at], self.ids[at + self.tau]],
                })
            });
        }
        samples
    }

    fn identify(&mut self, tile: &[u8]) {
        let ids = &mut self.ids[..tile.len() + 1 - self.tau];
        let span = self.tau / WORD * WORD;
        let step = step_len(self.tau);
        let power = self.strands.radix().wrapping_pow((span / WORD) as u32);
        self.kernel.roll(self.strands, tile, &mut self.sums[..span]);
        for (start, ids) in (span - WORD..).step_by(step).zip(ids.chunks_mut(step)) {
            let sums = &mut self.sums[..span + ids.len()];
            self.kernel.roll(self.strands, &tile[start..], &mut sums[span - WORD..]);
            self.kernel.identify(sums, &sums[span..], power, ids);
            sums.copy_within(ids.len().., 0);
        }
        periodic::mark(self.kernel, tile, self.tau, ids);
    }

    /// Follows the least identifier of the sliding range, and emits the samples up to `last`.
    fn walk(&self, last: usize, mut emit: impl FnMut(usize)) {
        let Self { kernel, tau, .. } = *self;
        let ids = &self.ids[..=last + tau];
        let mut start = 0;
        while start <= last {
            let range = &ids[start..=start + tau];
            let mut least = kernel.minimum(range);
            if least == PERIODIC {
                match kernel.first_at_most(&ids[start + tau..], PERIODIC - 1) {
                    Some(skipped) => start += skipped,
                    None => return,
                }
                continue;
            }
            let mut holder = start + kernel.first_equal(range, least).expect("it is the minimum");
            // Until the holder leaves the range, only an identifier as small changes anything.
            let mut next = start + tau;
            while let Some(skipped) =
                kernel.first_at_most(&ids[next..holder.min(last) + tau + 1], least)
            {
                let entering = next + skipped;
                if ids[entering] < least {
                    least = ids[entering];
                    holder = entering;
                }
                if entering - tau != holder {
                    emit(entering - tau);
                }
                next = entering + 1;
            }
            if holder <= last {
                emit(holder);
            }
            start = holder + 1;
        }
    }
}
