//! Finds the names and bases of FASTA records in content that comes in pieces.

/// Where in a line the lexer is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lexer {
    #[default]
    LineStart,
    /// Behind the `>`.
    BeforeName,
    Name,
    /// In the rest of a header, or in a comment.
    Remark,
    Bases,
}

pub enum Lexeme<'a> {
    /// A header starts at this offset of the piece.
    Header(usize),
    /// A part of its name.
    Name(&'a [u8]),
    Bases(&'a [u8]),
    /// A NUL at this offset. No record goes on past it.
    Break(usize),
}

impl Lexer {
    pub fn feed<'a>(&mut self, piece: &'a [u8], mut found: impl FnMut(Lexeme<'a>)) {
        let mut at = 0;
        while let Some(&byte) = piece.get(at) {
            let word =
                || &piece[at..at + piece[at..].iter().take_while(|&&byte| byte > b' ').count()];
            let (next, len) = match (*self, byte) {
                (_, b'\n' | b'\r') => (Lexer::LineStart, 1),
                (_, 0) => {
                    found(Lexeme::Break(at));
                    (Lexer::LineStart, 1)
                }
                (Lexer::LineStart, b'>') => {
                    found(Lexeme::Header(at));
                    (Lexer::BeforeName, 1)
                }
                // These are the bytes of a byte-order mark.
                (Lexer::LineStart, 0xef | 0xbb | 0xbf) => (Lexer::LineStart, 1),
                (Lexer::LineStart, b';') | (Lexer::Name, ..=b' ') | (Lexer::Remark, _) => {
                    (Lexer::Remark, 1)
                }
                (state, ..=b' ') => (state, 1),
                (Lexer::BeforeName | Lexer::Name, _) => {
                    let name = word();
                    found(Lexeme::Name(name));
                    (Lexer::Name, name.len())
                }
                (Lexer::LineStart | Lexer::Bases, _) => {
                    let bases = word();
                    found(Lexeme::Bases(bases));
                    (Lexer::Bases, bases.len())
                }
            };
            (*self, at) = (next, at + len);
        }
    }
}
