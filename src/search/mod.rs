//! Finds short sequences in a store's text, without reading most of it.
//!
//! The work has two halves. [`Marks`] tells where a hit *may* lie, from the store's pool and the
//! borders of its pieces alone. [`Scanner`] then tells what *does* lie in the letters there. The
//! same scanner takes letters that no store holds, so the answer cannot depend on how they were
//! stored.
//!
//! Both halves rest on *seeds*. If a query is cut into k + 1 sections, a place with at most k
//! differences has one of them intact. Here k is 1, and the seed `CAGT` finds the place:
//!
//! ```text
//! query        GATT CAGT
//! text     ..AAGACT CAGTTC..
//! ```
//!
//! | file | its job |
//! |---|---|
//! | `query`, `query_file` | What the caller asks for, and its limits |
//! | `letters` | Which letter of a text fits which letter of a query |
//! | `pattern` | A query on one strand, and the choice of its seeds |
//! | `seeds` | Finds the seeds of all patterns in one pass |
//! | `repeats` | Moves the seeds of long queries off the repeats of a text |
//! | `grams` | Rules out windows that are not worth an alignment |
//! | `align` | Alignments with insertions and deletions |
//! | `memo` | Remembers what was found in letters that come again |
//! | `scanner` | The hits in some letters |
//! | `shared_text` | The store's text, under its lock |
//! | `originals` | Marks the seeds in the pool and at the borders of pieces |
//! | `marks` | The ranges of a store's text that are worth scanning |
//! | `outline` | Tells at a glance that a range has no mark |

mod align;
mod grams;
mod letters;
mod marks;
mod memo;
mod originals;
mod outline;
mod pattern;
mod query;
mod query_file;
mod repeats;
mod scanner;
mod seeds;
mod shared_text;
#[cfg(test)]
mod tests;

pub use letters::normalize;
pub use marks::Marks;
pub use query::{Query, Search, Tolerance};
pub use query_file::read_queries;
pub use scanner::{Found, Scanner};
pub use shared_text::SharedText;
