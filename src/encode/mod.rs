//! Writes one segment, chunk by chunk, while its content still comes.
//!
//! | step | file | runs |
//! |---|---|---|
//! | cut the content into chunks | `intake` | on the caller's thread |
//! | read and split a chunk | `lanes` | as a job for each chunk |
//! | find, plan and parse | `lanes`, `planner`, `approach`, `density` | as a job for each batch, parallel within |
//! | gather chunks into frames | `frames` | at the end of that job |
//! | code a frame | `pack`, `literals` | as a job for each frame |
//! | write it | `segment` | on the caller's thread |
//!
//! The queues between the steps are bounded. No choice depends on the number of threads, or on the
//! portions in which the input arrives.

mod approach;
mod builder;
mod density;
mod frames;
mod front;
mod index;
mod intake;
mod lanes;
mod levels;
mod literals;
mod pack;
mod phrases;
mod plain;
mod plain_prices;
mod plan;
mod planner;
mod segment;
mod variant_rule;

use crate::backend::{self, Codec};
use crate::support::error::Result;
use crate::support::options::{Backend, Options};
pub use builder::TextBuilder;
use levels::Level;
pub use plain::{PlainChunk, parse_plain};
pub use segment::{Earlier, SegmentEncoder};

/// Fails on options that cannot work, so that no input is read in vain.
pub fn check_options(options: &Options) -> Result<()> {
    Level::of(options)?;
    if options.backend == Backend::Bsc { backend::require(Codec::Bsc) } else { Ok(()) }
}
