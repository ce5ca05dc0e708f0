//! Tells plain data from what a decompressor should decode or refuse.

use std::io::{self, Read};

use super::signature::{OWN_MAGIC, Signature, read_head};

/// Whether `input` is in no compressed format that is known, and all of `input` again.
///
/// An archive that is cut within its magic number, or has one wrong byte there, is not plain. Its
/// damage must be reported.
pub fn sniff_plain<R: Read>(mut input: R) -> io::Result<(bool, impl Read)> {
    let head = read_head(&mut input)?;
    let agreeing = head.iter().zip(OWN_MAGIC).filter(|&(&found, wanted)| found == wanted).count();
    let is_cut = agreeing > 0 && agreeing == head.len();
    let is_own = is_cut || agreeing + 1 >= OWN_MAGIC.len();
    let is_plain = match Signature::of(&head) {
        Signature::Unknown => !is_own,
        // Text may start with these letters too, but the headers go on with small numbers.
        Signature::Alz | Signature::Bsc => head.iter().all(|&byte| byte >= b'\t'),
        Signature::Packed(_) | Signature::Foreign(_) => false,
    };
    Ok((is_plain, io::Cursor::new(head).chain(input)))
}
