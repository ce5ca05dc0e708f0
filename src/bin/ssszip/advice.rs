//! What to tell someone whose archive is damaged.

use std::path::Path;

use ssszip::{Error, Options, Prognosis};

/// If `error` is damage to an archive: whether it can be mended, and the command to go on with.
pub fn advice(error: &Error, options: &Options) -> Option<String> {
    let Error::File { path, cause, .. } = error else { return None };
    let is_damage = matches!(**cause, Error::Damaged { .. } | Error::Truncated { .. });
    if !is_damage && !matches!(**cause, Error::NotAnArchive(_)) {
        return None;
    } else if !path.is_file() {
        return is_damage.then(|| "once it is in a file, `ssszip repair` may mend it".into());
    }
    let archive = quoted(path);
    let repair =
        format!("ssszip repair {archive} -o {}", quoted(&path.with_extension("repaired.sssz")));
    Some(match ssszip::prognosis(path, options).ok()?? {
        Prognosis::Mendable => format!("this can be mended: {repair}"),
        Prognosis::Uncertain => format!("this can be mended if only one bit is wrong: {repair}"),
        _ => format!(
            "`ssszip repair` cannot mend this without another copy; to restore what is left: \
             ssszip extract --salvage {archive}"
        ),
    })
}

/// `path` as a shell takes it.
fn quoted(path: &Path) -> String {
    let shown = ssszip::__program::printable(path.as_os_str().as_encoded_bytes());
    let shown = if shown.starts_with('-') { format!("./{shown}") } else { shown };
    let is_plain = shown.chars().all(|letter| letter.is_alphanumeric() || "/._-+".contains(letter));
    if is_plain { shown } else { format!("'{}'", shown.replace('\'', r"'\''")) }
}
