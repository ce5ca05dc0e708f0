//! Makes archives of named files, and changes them.
//!
//! | file | job |
//! |---|---|
//! | `create`, `append`, `remove`, `repack` | the operations |
//! | `inputs`, `packed`, `feed` | find the new files, and read them |
//! | `members` | takes the files within a tar or a zip |
//! | `existing`, `rewrite` | hold an old archive, and stream its files into a new one |
//! | `replace` | which stored files the new ones may replace |
//! | `earlier` | the earlier text that a new segment builds on |

mod append;
mod create;
mod earlier;
mod existing;
mod feed;
mod inputs;
mod members;
mod packed;
mod remove;
mod repack;
mod replace;
mod rewrite;

pub use append::append;
pub use create::create;
pub use feed::Added;
pub use remove::remove;
pub use repack::repack;
