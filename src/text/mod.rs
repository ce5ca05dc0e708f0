//! The text that the matcher sees and the decoder replays: its phrases, and the store of it.

pub mod lane;
pub mod lce;
pub mod phrase;
mod store;
pub mod strand;
pub mod substitution;

pub use store::{PieceView, Stretch, Text, TextMark};
