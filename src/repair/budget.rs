//! Bounds the work of searches, so that no archive can make one go on for long.

/// The bytes that a search may still hash or decode.
pub struct SearchBudget(usize);

impl SearchBudget {
    /// Enough for `passes` over `len` bytes, and for a small archive a fraction of a second more.
    pub fn new(len: usize, passes: usize) -> Self {
        Self(len * passes + (1 << 30))
    }

    /// Whether there is enough left for a step of `len` bytes.
    pub fn spend(&mut self, len: usize) -> bool {
        // Even the smallest step takes some time.
        self.spend_within_step(len + (4 << 10))
    }

    /// The same for `len` more bytes of a step that is under way.
    pub fn spend_within_step(&mut self, len: usize) -> bool {
        self.0 = self.0.saturating_sub(len);
        self.0 > 0
    }
}
