//! How one chunk of a lane is parsed, and how its literals are coded.

use super::density::Challenge;
use crate::backend::Codec;
use crate::matching::Tuning;

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub tuning: Tuning,
    /// The coder for literals that can be compressed at all.
    pub literals: Codec,
    pub challenge: Option<Challenge>,
    /// Whether most repeats are left to the coder of the literals, which then gains from long blocks.
    pub is_sparse: bool,
}
