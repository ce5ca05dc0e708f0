//! The fast path through the full lines of a wrapped sequence, which are the bulk of FASTA.
//!
//! A line is checked and copied as one piece of a fixed size, which takes a few vector
//! instructions and no call. What the piece has beyond the line is dropped again.

use super::detect;

/// Appends to `text` the lines that `content` starts with, as long as each has `width` letters and
/// then `ending`, and no other white space. Returns the length of the lines that it took, which
/// need not be all of them.
pub fn take_full_lines(content: &[u8], width: usize, ending: &[u8], text: &mut Vec<u8>) -> usize {
    match (width + ending.len(), ending) {
        (_, [] | [_, _, _, ..]) => 0,
        (..64, _) => take_in_pieces::<64>(content, width, ending, text),
        (..96, _) => take_in_pieces::<96>(content, width, ending, text),
        (..128, _) => take_in_pieces::<128>(content, width, ending, text),
        _ => 0,
    }
}

/// The same for an ending of one or two bytes, and lines shorter than `PIECE`.
fn take_in_pieces<const PIECE: usize>(
    content: &[u8],
    width: usize,
    ending: &[u8],
    text: &mut Vec<u8>,
) -> usize {
    let line_len = width + ending.len();
    let ends = [ending[0], ending[ending.len() - 1]];
    // The letters must be above the blank, and so must the next line's first byte.
    let unchecked: [u8; PIECE] =
        std::array::from_fn(|at| if at < width || at == line_len { 0 } else { u8::MAX });
    let mut taken = 0;
    while let Some(piece) = content[taken..].first_chunk::<PIECE>() {
        let least = piece
            .iter()
            .zip(&unchecked)
            .fold(u8::MAX, |least, (byte, mask)| least.min(byte | mask));
        if least <= b' '
            || [piece[width], piece[line_len - 1]] != ends
            || !detect::is_letter(piece[0])
        {
            break;
        }
        text.extend_from_slice(piece);
        text.truncate(text.len() - (PIECE - width));
        taken += line_len;
    }
    taken
}
