//! Any range of an archive's content, from only the frames that it depends on.
//!
//! | file | its job |
//! |---|---|
//! | `medium`, `catalog` | the archive's bytes, and where its frames and files lie |
//! | `allowance` | the bounds on work and on tables |
//! | `frames`, `phrases` | the parts of each frame, decoded when they are first wanted |
//! | `follow`, `balance` | the two ways to a lane's text, between which `text` chooses |
//! | `walk`, `lines` | from text to content, operation by operation |
//!
//! All of it works through `&self`. No lock is held while a thread waits for the workers, so two
//! threads may decode one part at once, and one of the results is dropped.

mod allowance;
mod balance;
mod catalog;
mod follow;
mod frames;
mod lines;
mod medium;
mod phrases;
mod text;
mod walk;

pub use allowance::WorkMeter;
pub use catalog::Entry;
pub use frames::Frames;
pub use medium::Medium;
pub use text::read_text;
pub use walk::Walker;
