//! Random access: any range of an archive's content, from only the frames that it depends on.
//!
//! Content is made from text, and text is made of literals and of phrases that copy earlier text.
//! A read goes that way backwards. Take an archive of three FASTA records, each in a frame of its
//! own:
//!
//! ```text
//! frame  content           text    made of
//! 0      >a  ACGTTGCA      0..8    the literals ACGTTGCA
//! 1      >b  GGATCCAT      8..16   the literals GGATCCAT
//! 2      >c  TTACATTGCA    16..26  the literals TT, then a copy of 0..8 with G changed to A at 20
//! ```
//!
//! A caller wants the second to the sixth base of `c`.
//!
//! 1. The catalog, which was read when the archive was opened, says that frame 2 holds them.
//! 2. The layout of frame 2 lists the *operations* that make its content: here a header, and then
//!    lines of bases. It shows that the wanted bytes are the text `17..22`.
//! 3. The phrases of frame 2 are decoded. Position 17 is a literal, `T`. The rest, `18..22`, is a
//!    copy of `0..4`, so that range is wanted in its place.
//! 4. `0..4` lies in frame 0, whose literals give `ACGT`. The substitution makes that `ACAT`, and
//!    the answer is `TACAT`.
//!
//! Frame 1 was never decoded. What was decoded is kept for later reads.
//!
//! Steps 3 and 4 *follow* phrases. That is slow where a byte is a copy of a copy, thousands of
//! times over. So once following has cost enough, the frame and all that it descends from, its
//! *lineage*, are replayed into the store that decompression uses. This is called *balancing*,
//! because the store keeps copies of copies shallow.
//!
//! | file | its job |
//! |---|---|
//! | `medium` | Reads the archive's bytes at any offset. |
//! | `fetch` | Reads the wanted parts of a frame, in few reads. |
//! | `catalog` | Lists where the frames and files lie (step 1). |
//! | `walk`, `stops`, `lines` | Find the operations of a range, and make content from their text (step 2). |
//! | `text` | Chooses between following and balancing. |
//! | `follow`, `balance` | Get the text in those two ways. |
//! | `wave` | Decodes in parallel what following needs next. |
//! | `frames`, `lanes`, `phrases` | Decode each part of a frame when it is first wanted, and keep it. |
//! | `sources`, `anchors` | Leave a source open that depends on an earlier frame, and find it when it is read. |
//! | `stored` | Hands a search the balanced store itself. |
//! | `allowance` | Bounds the work and the memory that an archive can ask for. |
//! | `cancel` | Stops the reads of one thread. |
//!
//! Threads share one [`Frames`] through `&self`. No lock is held while a thread waits for the
//! workers, so two threads may decode the same part at once. One of the results is then dropped.

mod allowance;
mod anchors;
mod balance;
mod cancel;
mod catalog;
mod fetch;
mod follow;
mod frames;
mod lanes;
mod lines;
mod medium;
mod phrases;
mod sources;
mod stops;
mod stored;
mod text;
mod walk;
mod wave;

pub use allowance::WorkMeter;
pub use cancel::cancellable;
pub use catalog::Entry;
pub use frames::Frames;
pub use medium::Medium;
pub use stored::{place_in_store, store_of};
pub use text::read_text;
pub use walk::Walker;
