//! The numbers of a frame's streams.

use crate::text::lane::Lane;

/// In format 2, the numbers below this one are the layout's.
pub const FIRST_LANE_STREAM: u8 = 64;
/// Each lane has this many numbers.
const NUMBERS_PER_LANE: u8 = 8;
/// A decoder skips the streams from this number on that it does not know.
pub const FIRST_OPTIONAL_STREAM: u8 = 128;
/// The optional stream that tells which names a frame may hold.
pub const SUMMARY_STREAM: u8 = 128;
/// The optional stream that holds the least and the greatest of those names.
pub const NAME_RANGE_STREAM: u8 = 129;

/// Whether the stream of this number belongs to the layout.
pub fn is_layout_stream(number: u8) -> bool {
    number < FIRST_LANE_STREAM
}

/// One of the streams that each lane has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LaneStream {
    Gaps,
    Lengths,
    Kinds,
    Sources,
    Tokens,
    StrongTokens,
    Literals,
    SiteTokens,
}

impl LaneStream {
    /// The tokens as plain numbers, which is one of their four codings.
    pub const VARBYTES: [Self; 4] = [Self::Gaps, Self::Lengths, Self::Kinds, Self::Sources];
    /// The other three.
    pub const MODELLED: [Self; 3] = [Self::Tokens, Self::StrongTokens, Self::SiteTokens];
    pub const ALL: [Self; 8] = [
        Self::Gaps,
        Self::Lengths,
        Self::Kinds,
        Self::Sources,
        Self::Tokens,
        Self::StrongTokens,
        Self::Literals,
        Self::SiteTokens,
    ];

    /// Its number in format 2.
    pub fn number(self, lane: Lane) -> u8 {
        FIRST_LANE_STREAM + NUMBERS_PER_LANE * lane as u8 + self as u8
    }

    /// The inverse of [`LaneStream::number`].
    pub fn from_number(number: u8) -> Option<(Lane, Self)> {
        let place = number.checked_sub(FIRST_LANE_STREAM)?;
        let lane = Lane::ALL.get(usize::from(place / NUMBERS_PER_LANE))?;
        Some((*lane, *Self::ALL.get(usize::from(place % NUMBERS_PER_LANE))?))
    }

    /// The stream that has this `number`, if it is one of `lane`.
    pub fn of(lane: Lane, number: u8) -> Option<Self> {
        Self::from_number(number).and_then(|(own, stream)| (own == lane).then_some(stream))
    }

    /// Its name in the specification.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gaps => "gaps",
            Self::Lengths => "lengths",
            Self::Kinds => "kinds",
            Self::Sources => "sources",
            Self::Tokens => "tokens",
            Self::StrongTokens => "strong-tokens",
            Self::Literals => "literals",
            Self::SiteTokens => "site-tokens",
        }
    }
}
