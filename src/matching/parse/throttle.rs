//! Makes a way of searching rarer for as long as it finds nothing.
//!
//! A match is extended backwards once it is found, and may still be attached to the ends of the
//! last few phrases. So a search that comes a few turns late loses little.

const MAX_SKIPPED: u32 = 7;

pub struct Throttle {
    /// One more turn is skipped for every so many failures in a row.
    patience: u32,
    /// The searches since the last one that paid.
    failures: u32,
    /// The turns since the last search.
    skipped: u32,
}

impl Throttle {
    pub fn new(patience: u32) -> Self {
        Self { patience, failures: 0, skipped: 0 }
    }

    /// Takes a turn, and says whether to search in it.
    #[inline]
    pub fn is_due(&mut self) -> bool {
        let is_due = self.skipped >= (self.failures / self.patience).min(MAX_SKIPPED);
        self.skipped = if is_due { 0 } else { self.skipped + 1 };
        is_due
    }

    /// Notes whether a search has found a match that reaches further than all others.
    #[inline]
    pub fn report(&mut self, has_paid: bool) {
        self.failures = if has_paid { 0 } else { self.failures + 1 };
    }
}
