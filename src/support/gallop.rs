//! A search that doubles its steps, for an answer that is likely near the start.

/// The first of `0..limit` that fails `holds`, or else `limit`, in time logarithmic in the answer.
/// `holds` must not hold again after that.
#[inline]
pub fn gallop(limit: usize, holds: impl Fn(usize) -> bool) -> usize {
    let mut low = 0;
    let mut high = 0;
    while high < limit && holds(high) {
        low = high + 1;
        high = 2 * high + 1;
    }
    high = high.min(limit);
    while low < high {
        let middle = low + (high - low) / 2;
        if holds(middle) { low = middle + 1 } else { high = middle }
    }
    low
}
