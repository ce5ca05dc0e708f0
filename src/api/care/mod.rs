//! Looking after an archive.

mod info;
mod load;
mod protect;
mod repair;

pub use info::{BaseInfo, Info, ParityInfo, StreamInfo, info};
pub use protect::protect;
pub use repair::{Prognosis, Repaired, prognosis, repair};
