//! The text that the matcher sees and the decoder replays: its phrases, and the store of it.

pub mod history;
pub mod lane;
pub mod lce;
pub mod phrase;
pub mod strand;
