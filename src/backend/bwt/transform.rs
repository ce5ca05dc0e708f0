//! What the forward transform makes, the models code, and the inverse undoes.

use crate::support::memory::Store;

/// A text as the Burrows-Wheeler transform leaves it.
pub struct Transform {
    /// For each row, the byte before its suffix. A *hole* is the row of a whole piece, before which
    /// no byte stands: it holds a filler, which is no occurrence of that byte.
    pub column: Store<u8>,
    /// For each chain, the row of the suffix at its start.
    pub starts: Vec<u32>,
}
