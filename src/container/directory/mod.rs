//! The directory: an optional block that spares a reader the hop from frame to frame.
//!
//! It stands before the end of a segment, and has an entry for each frame. An entry repeats the
//! frame's sizes and the summary of its names, and cuts the rest of the frame into *parts* that
//! have checks of their own:
//!
//! ```text
//! frame   sizes | position shapes counts | literals | tokens | summary
//! entry   sizes   part 0                   part 1     part 2   part 3, and a copy of it
//! ```
//!
//! So a reader knows all frames after one read, and can fetch the tokens of one without its
//! literals. Everything in a directory follows from the frames by a fixed rule, which lets a reader
//! of the whole archive check it.
//!
//! A directory speaks of its own segment alone, and holds no offset in the archive. Joining,
//! appending and protecting therefore leave it true. It names the check of the block before it,
//! which depends on all of those frames, and is ignored as *stale* behind any other.
//!
//! | file | its job |
//! |---|---|
//! | `entry` | Writes and reads the entry of one frame. |
//! | `payload` | Writes, checks and reads a whole directory. |
//! | `find` | Finds the directories of an archive, from its end backwards. |
//! | `pages` | Keeps what that has read, so that nothing is read twice. |

mod entry;
mod find;
mod pages;
mod payload;
#[cfg(test)]
mod tests;

pub use entry::{FrameParts, ListedFrame};
pub use find::{Directories, Directory, find_directories};
pub use pages::PageCache;
pub use payload::{DirectoryCheck, DirectoryWriter};
