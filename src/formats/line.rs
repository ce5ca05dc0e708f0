//! Lines of content, for the splits that read line by line.

use super::ops::MAX_OP_CONTENT;

/// Enough for a dozen lines, by which content is judged.
pub const SAMPLE_LEN: usize = 1 << 10;

/// Evenly spread pieces of `window`, which together are all of a short one and an eighth of a
/// megabyte. Annotation that they all miss is too little to be worth a pass over plain text.
pub fn glances(window: &[u8]) -> impl Iterator<Item = &[u8]> {
    const PIECES: usize = 8;
    const PIECE_LEN: usize = 16 << 10;
    let stride = PIECE_LEN.max(window.len().div_ceil(PIECES));
    window.chunks(stride).map(|part| &part[..part.len().min(PIECE_LEN)])
}
/// What editors on Windows put before the first line of a file.
pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// A longer line is taken in pieces, so that any line fits an operation.
const MAX_LINE: usize = MAX_OP_CONTENT / 2;
/// After so many lines in a row that are not of its kind, annotation is taken to have ended.
pub const MAX_ODD_LINES: usize = 32;

/// The first line of `content`, with its line feed.
#[inline]
pub fn first_line(content: &[u8]) -> &[u8] {
    let reach = &content[..content.len().min(MAX_LINE)];
    memchr::memchr(b'\n', reach).map_or(reach, |feed| &reach[..=feed])
}

/// The lines of `content`, each with its line feed.
pub fn lines_of(mut content: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        content.split_off(..first_line(content).len()).filter(|line| !line.is_empty())
    })
}

/// `line` without its line feed and a carriage return before that.
#[inline]
pub fn without_ending(line: &[u8]) -> &[u8] {
    match line {
        [text @ .., b'\r', b'\n'] | [text @ .., b'\n'] | text => text,
    }
}

/// Whether a lone carriage return cuts `line` into pieces of which one `matters`. To the finder of
/// records each piece is a line. Since notes are not searched for records, `line` stays out of them.
#[inline]
pub fn hides_line(line: &[u8], matters: impl Fn(&[u8]) -> bool) -> bool {
    let text = line.trim_ascii_end();
    memchr::memchr(b'\r', text).is_some() && text.split(|&byte| byte == b'\r').any(matters)
}

/// `line` without the byte order marks that it starts with.
pub fn unmarked(mut line: &[u8]) -> &[u8] {
    while let Some(rest) = line.strip_prefix(BYTE_ORDER_MARK) {
        line = rest;
    }
    line
}

/// The lines of `text` that hold anything, without their endings. A NUL ends a line too, as it does
/// behind a member of a tar file.
pub fn nonempty_lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| b"\n\r\0".contains(byte)).filter(|line| !line.is_empty())
}

/// The lines by which the format of a file is told: those that are neither empty nor comments.
pub fn telling_lines(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_telling = |line: &&[u8]| !matches!(line.first(), None | Some(b'#' | b';'));
    head.split(|byte| b"\r\n".contains(byte)).filter(is_telling)
}

/// The first bytes of `text` that stand between blanks or control characters.
pub fn first_word(text: &[u8]) -> &[u8] {
    text.split(|&byte| byte <= b' ').find(|word| !word.is_empty()).unwrap_or_default()
}
