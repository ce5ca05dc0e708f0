//! What decoding does differently for archives of format 1.
//!
//! A frame of format 1 says less about itself than one of format 2. It states neither how many
//! anchors it has nor a checksum of its content, and its sizes have no check of their own. So its
//! whole layout is decoded where format 2 needs a number or two, and content is checked only at
//! the end of its segment.

use xxhash_rust::xxh3::Xxh3;

use crate::container::FrameSizes;
use crate::support::version::Version;
use crate::text::lane::Lane;

/// Whether a frame's whole layout must be decoded to find its anchors, and before the lengths that
/// it states for its texts can be trusted.
pub fn needs_whole_layout(version: Version) -> bool {
    version == Version::One
}

/// The number of anchors that a frame says it has in `lane`. A frame of format 1 does not say.
pub fn stated_anchor_count(version: Version, sizes: &FrameSizes, lane: Lane) -> Option<usize> {
    (version != Version::One).then_some(sizes.lanes[lane].anchor_count)
}

/// Whether the checksum at the end of a segment is a [`SegmentHash`].
pub fn has_segment_hash(version: Version) -> bool {
    version == Version::One
}

/// The hash of a segment's content so far.
///
/// Unlike the checksums of format 2, the hashes of two parts cannot be combined. So the content
/// must be added in order, and a part of a segment cannot be checked by itself.
#[derive(Default)]
pub struct SegmentHash(Xxh3);

impl SegmentHash {
    /// Adds the next bytes of the content.
    pub fn update(&mut self, content: &[u8]) {
        self.0.update(content);
    }

    /// The value that the end of the segment must state.
    pub fn finish(self) -> u64 {
        self.0.digest()
    }
}
