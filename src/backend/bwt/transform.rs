//! What the forward transform makes, the models code, and the inverse undoes.

use crate::support::memory::Store;

/// A text as the Burrows-Wheeler transform leaves it.
pub struct Transform {
    /// For each row, the byte before its suffix. A hole holds any byte.
    pub column: Store<u8>,
    /// For each chain, the row of the suffix at its start.
    pub starts: Vec<u32>,
}
