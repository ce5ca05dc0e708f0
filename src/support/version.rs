//! The versions of the archive format.

/// The format of a segment. Both formats are read, and new content is written in format 2.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Version {
    /// The format of release 1.0.0. It splits only FASTA, and keeps all text in the lane of bases.
    #[default]
    One = 1,
    Two = 2,
}
