//! What an operation returns.

/// The sizes on both sides of an operation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Bytes of content.
    pub content_len: u64,
    /// Bytes of archive.
    pub archive_len: u64,
}
