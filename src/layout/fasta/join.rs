//! From text and layout back to content.

use super::layout::{Op, Ops};
use crate::support::error::Result;

/// Fills `out` from the next operations, which must make exactly that much.
///
/// `read_text(position, buffer)` fills a buffer with the frame's text from that position on.
pub fn join(
    mut ops: Ops,
    mut out: &mut [u8],
    mut read_text: impl FnMut(usize, &mut [u8]) -> Result<()>,
) -> Result<()> {
    while !out.is_empty() {
        let position = ops.position().text;
        let op = ops.next_op()?;
        let content =
            out.split_off_mut(..op.content_len()).expect("the survey cut between operations");
        match op {
            Op::Verbatim(_) => read_text(position, content)?,
            Op::Padding(_) => content.fill(0),
            Op::Header { line, ending } => {
                content[..line.len()].copy_from_slice(line);
                content[line.len()..].copy_from_slice(ending);
            }
            Op::Lines(lines) => lines.restore(content, |text| read_text(position, text))?,
        }
    }
    Ok(())
}
