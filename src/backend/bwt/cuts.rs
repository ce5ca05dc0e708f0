//! How a sort block is cut into pieces, which are sorted apart, and chains, which are inverted
//! apart.
//!
//! The rows of the transform are the suffixes of all pieces in sorted order, the empty ones
//! included. Of two equal suffixes, that of the earlier piece comes first.

/// Enough chains for four threads to keep 16 cache misses each in flight, at four bytes a chain.
const MAX_CHAINS: usize = 64;

/// A sort block below this is inverted within the cache, where one chain is fast enough.
const MIN_STRIDE: usize = 1 << 16;

/// With fewer chains, sorting takes too little time to be worth a second thread.
const MIN_CHAINS_TO_SPLIT: usize = 16;

/// The cuts of one sort block. They follow from its length alone.
#[derive(Clone, Copy, Debug)]
pub struct Cuts {
    /// The length of the sort block, which is not 0.
    pub len: usize,
    /// The length of every chain but the last: a power of two, as libsais requires.
    pub stride: usize,
    /// The chain with which the second piece starts, if there is one.
    pub second_piece: Option<usize>,
}

impl Cuts {
    pub fn new(len: usize) -> Self {
        let stride = (len.next_power_of_two() / MAX_CHAINS).max(MIN_STRIDE);
        let chains = len.div_ceil(stride);
        Self { len, stride, second_piece: (chains >= MIN_CHAINS_TO_SPLIT).then_some(chains / 2) }
    }

    pub fn chains(self) -> usize {
        self.len.div_ceil(self.stride)
    }

    pub fn pieces(self) -> usize {
        1 + usize::from(self.second_piece.is_some())
    }

    pub fn rows(self) -> usize {
        self.len + self.pieces()
    }

    /// The rows of the whole pieces, before which no byte stands. `starts` has each chain's row.
    pub fn holes(self, starts: &[u32]) -> impl Iterator<Item = usize> {
        [0].into_iter().chain(self.second_piece).map(|chain| starts[chain] as usize)
    }
}
