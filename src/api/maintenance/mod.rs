//! Looking after an archive.

mod info;
mod load;
mod protect;
mod repair;
mod salvage;
mod salvage_output;
mod test;

pub use info::{BaseInfo, Info, ParityInfo, StreamInfo, info};
pub use protect::protect;
pub use repair::{Prognosis, Repaired, prognosis, repair};
pub use salvage::{Loss, Salvaged, salvage_to_folder, salvage_to_stream};
pub use test::{test_file, test_stream};
