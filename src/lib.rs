//! A compressor for highly repetitive data: genome collections, versioned text, series of releases.
//!
//! It finds repeats at any distance with string synchronizing sets, and every byte comes back.
//!
//! ```
//! let content = b">sample\nACGTTGCAAGGCTTAACCGGTTAA\n".repeat(1000);
//! let options = ssszip::Options::new();
//! let archive = ssszip::compress(&content, &options)?;
//! assert_eq!(ssszip::decompress(&archive, &options)?, content);
//! # Ok::<(), ssszip::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | compress one input | [`compress`], [`compress_stream`], [`compress_file`] |
//! | restore it | [`decompress`], [`decompress_stream`], [`decompress_file`] |
//! | do either through `Write` and `Read` | [`Compressor`], [`Decompressor`] |
//! | archive many files | [`create`], [`append`], [`remove`], [`repack`] |
//! | survive damage | [`test_file`], [`protect`], [`repair`](fn@repair) |
//! | read files, records or ranges | [`Archive`] |
//! | find primers, genes or proteins | [`Archive::locate`] |
//! | see sizes and settings | [`info`] |
//! | factorize | [`lz77`], [`expand`] |
//! | write alz's format | [`compress_alz`] |

#[cfg(not(all(unix, target_pointer_width = "64")))]
compile_error!("ssszip needs a 64-bit Unix system");

mod api;
mod archive;
mod backend;
mod container;
mod decode;
mod encode;
mod entropy;
mod files;
mod foreign;
mod formats;
pub mod lz77;
mod matching;
mod repair;
mod search;
mod support;
mod text;
mod tokens;

pub use api::adapters::{Compressor, Decompressor};
pub use api::expand::expand;
pub use api::maintenance::{
    BaseInfo, Info, Loss, ParityInfo, Prognosis, Repaired, Salvaged, StreamInfo, info, prognosis,
    protect, repair, salvage_to_folder, salvage_to_stream, test_file, test_stream,
};
pub use api::operations::{
    compress, compress_file, compress_stream, compress_to_file, decompress, decompress_file,
    decompress_from_file, decompress_stream,
};
pub use archive::read::{Archive, Entry, Hit, Record, RegionWriter};
pub use archive::write::{Added, append, create, remove, repack};
pub use foreign::{AlzLayout, AlzSummary, compress_alz};
pub use search::{Query, Search, Tolerance};
pub use support::error::{Error, Remedy, Result};
pub use support::options::{Backend, Event, Format, Options};
pub use support::summary::Summary;

/// What the `ssszip` program shares with the library. It is no part of the API, and may change.
#[doc(hidden)]
pub mod __program {
    pub use crate::api::operations::{check_base_files, compress_from_file, lacks_base_files};
    pub use crate::archive::exclusions::Exclusions;
    pub use crate::archive::names::readings;
    pub use crate::archive::read::{
        Namesakes, ServedArchive, check_as_named, has_record, range_as_stored, write_as_named,
        write_from_file,
    };
    pub use crate::decode::access::cancellable;
    pub use crate::files::{SparseFile, discard_partial_files, read_file, sniff_plain, write_file};
    pub use crate::files::{read_list, refuse_url_as_folder, stream_url};
    pub use crate::formats::records::doubt_about;
    pub use crate::search::read_queries;
    pub use crate::support::error::printable;
    pub use crate::support::url::{is_url, without_secrets};
}
