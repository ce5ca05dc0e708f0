//! Lists of names, as people and their tools write them.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use ssszip::{Error, Result};

use crate::report::{Reporter, shown};
use crate::{endpoints, tables};

/// The lines of the file `list` that are not blank, in UTF-8 if it is in UTF-16. They may end in
/// LF, CRLF or CR, or in NUL as `find -print0` writes them. The file may be packed.
pub fn read_lines(list: &Path) -> Result<Vec<Vec<u8>>> {
    endpoints::read(list, |input| split_lines(&ssszip::__program::read_list(input)?))
}

/// The names in the file `list`, which may be a table of one column. Its title is left out with a
/// notice, unless it `is_name` too.
pub fn read_names(
    list: &Path,
    is_name: &dyn Fn(&[u8]) -> bool,
    reporter: &Reporter,
) -> Result<Vec<Vec<u8>>> {
    let (names, title) = tables::names_in(read_lines(list)?, is_name);
    if let Some(title) = title {
        let list = shown(endpoints::input_name(list));
        let title = ssszip::__program::printable(&title);
        reporter.notice(&format!("{list}: its first line, {title}, is taken for a title"));
    }
    Ok(names)
}

fn split_lines(bytes: &[u8]) -> Result<Vec<Vec<u8>>> {
    let decoded = from_utf16(bytes).transpose()?;
    let text = decoded.as_ref().map_or(bytes, String::as_bytes);
    let ends: &[u8] = if text.contains(&0) { b"\0" } else { b"\n\r" };
    let lines = text.split(|byte| ends.contains(byte));
    // Lists that were joined have a byte-order mark at the start of each.
    let lines = lines.map(|line| line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line));
    Ok(lines.filter(|line| !line.trim_ascii().is_empty()).map(<[u8]>::to_vec).collect())
}

/// The text of `bytes`, if a byte-order mark or their last line end shows them to be UTF-16.
fn from_utf16(bytes: &[u8]) -> Option<Result<String>> {
    let unit_of = match bytes {
        [0xff, 0xfe, ..] | [_, 0, .., b'\n', 0] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, _, .., 0, b'\n'] => u16::from_be_bytes,
        _ => return None,
    };
    let (pairs, odd_byte) = bytes.as_chunks();
    let units: Vec<u16> = pairs.iter().copied().map(unit_of).collect();
    let text = String::from_utf16(&units).ok().filter(|_| odd_byte.is_empty());
    Some(text.ok_or_else(|| Error::Invalid("the list starts as UTF-16, but is not valid".into())))
}

/// The paths in `lists`, in order. Folders do not repeat the files that are listed under them.
pub fn read_paths(lists: &[PathBuf], reporter: &Reporter) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    let is_file = |name: &[u8]| Path::new(OsStr::from_bytes(name)).symlink_metadata().is_ok();
    for list in lists {
        paths.extend(read_names(list, &is_file, reporter)?.iter().map(|line| path_meant_by(line)));
    }
    let listed: HashSet<&Path> = paths.iter().map(PathBuf::as_path).collect();
    let opened: HashSet<&Path> = paths.iter().flat_map(|path| path.ancestors().skip(1)).collect();
    let mut inputs = Vec::new();
    for path in &paths {
        let before = inputs.len();
        add_unlisted(path, &listed, &opened, &mut inputs);
        if inputs.len() > before && inputs[before] != *path {
            let (folder, first) = (shown(path), shown(&inputs[before]));
            reporter
                .notice(&format!("the list names {folder}, so all of it is taken, also {first}"));
        }
    }
    Ok(inputs)
}

/// Adds `path`. If it is one of the `opened` folders, under which paths are listed as `find` lists
/// them, this adds only what else it holds.
fn add_unlisted(
    path: &Path,
    listed: &HashSet<&Path>,
    opened: &HashSet<&Path>,
    inputs: &mut Vec<PathBuf>,
) {
    let children = || path.read_dir()?.map(|child| Ok(child?.path())).collect();
    let children: Option<std::io::Result<Vec<_>>> = opened.contains(path).then(children);
    // The library reports a folder that cannot be read.
    let Some(Ok(mut children)) = children else { return inputs.push(path.to_owned()) };
    children.sort();
    for child in children.iter().filter(|child| !listed.contains(child.as_path())) {
        add_unlisted(child, listed, opened, inputs);
    }
}

/// The first reading of `line` that names a file: as it stands, or without blanks and quotes.
fn path_meant_by(line: &[u8]) -> PathBuf {
    let exact = Path::new(OsStr::from_bytes(line));
    let exists = |path: &Path| path.symlink_metadata().is_ok();
    let path = if exists(exact) {
        exact.to_owned()
    } else {
        let readings = ssszip::__program::readings(exact);
        readings.iter().find(|path| exists(path)).map_or_else(|| exact.to_owned(), PathBuf::clone)
    };
    // In a list, this is a file and not standard input.
    if endpoints::is_standard(&path) { "./-".into() } else { path }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_gives_the_same_lines() {
        let utf16 = |text: &str, bytes_of: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes_of).collect::<Vec<u8>>()
        };
        for list in [
            "a\né b".into(),
            "\u{feff}a\r\n \r\n\u{feff}é b\r\n".into(),
            "a\ré b\r".into(),
            "a\0é b\0".into(),
            utf16("\u{feff}a\r\né b", u16::to_le_bytes),
            utf16("\u{feff}a\né b\n", u16::to_be_bytes),
            utf16("a\r\né b\r\n", u16::to_le_bytes),
        ] {
            assert_eq!(split_lines(&list).unwrap(), ["a", "é b"].map(str::as_bytes), "{list:?}");
        }
        assert!(split_lines(b"\xff\xfea").is_err());
    }
}
