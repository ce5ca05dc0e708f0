//! Compression as a [`Write`](std::io::Write), and decompression as a [`Read`](std::io::Read).

mod compressor;
mod decoder_thread;
mod decompressor;

pub use compressor::Compressor;
pub use decompressor::Decompressor;
