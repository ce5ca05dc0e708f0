//! Finds the runs of equal bytes in a column.

use super::simd::equal;

/// The byte and the length of each run.
pub fn runs(mut rows: &[u8]) -> impl Iterator<Item = (u8, usize)> {
    std::iter::from_fn(move || {
        let byte = *rows.first()?;
        let len = run_len(rows, byte);
        rows = &rows[len..];
        Some((byte, len))
    })
}

#[inline(always)]
fn run_len(rows: &[u8], byte: u8) -> usize {
    let (chunks, rest) = rows.as_chunks();
    for (index, &chunk) in chunks.iter().enumerate() {
        let same = equal(chunk, byte).trailing_ones() as usize;
        if same < chunk.len() {
            return index * chunk.len() + same;
        }
    }
    rows.len() - rest.len() + rest.iter().take_while(|&&next| next == byte).count()
}

/// The number of runs in `rows`, which are not empty.
pub fn count_runs(rows: &[u8]) -> usize {
    let changes = rows.iter().zip(&rows[1..]).map(|(above, below)| u32::from(above != below));
    1 + changes.sum::<u32>() as usize
}

/// How many runs each byte has.
pub fn runs_per_byte(rows: &[u8]) -> [u32; 256] {
    let mut counts = [0; 256];
    runs(rows).for_each(|(byte, _)| counts[usize::from(byte)] += 1);
    counts
}
