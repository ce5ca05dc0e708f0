//! The pool and the pieces as they are, for a search that does not read all of the text.

use std::ops::Range;

use super::Text;
use super::piece::Stretch;
use crate::support::prefetch::prefetch;

/// A range of the text, and where its bytes come from.
#[derive(Clone, Debug)]
pub struct PieceView {
    pub text: Range<usize>,
    /// It is as long as `text`, and falling if the piece is a copy on the other strand.
    pub source: Stretch,
    /// Whether `source` lies in the pool. Otherwise it lies in the text before the piece.
    pub is_pooled: bool,
}

impl Text {
    pub fn pool(&self) -> &[u8] {
        &self.pool
    }

    pub fn piece_count(&self) -> usize {
        self.table.pieces().len().saturating_sub(1)
    }

    #[inline]
    pub fn piece(&self, number: usize) -> PieceView {
        let pieces = self.table.pieces();
        let piece = &pieces[number];
        let text = piece.start..pieces[number + 1].start;
        let source = piece.source_of(Stretch::rising(text.start, text.len()));
        PieceView { text, source, is_pooled: piece.origin.depth() == 0 }
    }

    /// Starts to load what a read at either end of the piece `number` needs first, if it exists.
    #[inline]
    pub fn prefetch_piece(&self, number: usize) {
        let pieces = self.table.pieces();
        let Some([piece, next]) = pieces.get(number..number + 2) else { return };
        if piece.origin.depth() > 0 {
            return prefetch(pieces, piece.first_under as usize);
        }
        let source = piece.source_of(Stretch::rising(piece.start, next.start - piece.start));
        prefetch(&self.pool, source.start);
        prefetch(&self.pool, source.end() - 1);
    }

    /// Like [`Text::read`], and faster if `start` lies in or near the piece `number`.
    pub fn read_near_piece(&self, number: usize, start: usize, out: &mut [u8]) {
        if !out.is_empty() {
            self.read_near(Stretch::rising(start, out.len()), number, out);
        }
    }
}
