//! Paths that are URLs, and the form in which they may be shown.
//!
//! A URL can hold secrets: a password before its host, and a signature in its query. So
//! `https://ann:secret@host/a.sssz?sig=123` is shown as `https://host/a.sssz`.

use std::borrow::Cow;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

/// Splits `text` behind `://`, if only the name of a scheme stands before that. Blanks that were
/// pasted along with a URL count as a part of the name.
fn split_scheme(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+- \t".contains(byte);
    let name_len = text.iter().take_while(is_in_name).count();
    text[name_len..].starts_with(b"://").then(|| text.split_at(name_len + b"://".len()))
}

/// Whether `path` starts with `http://` or `https://`, in any case.
fn looks_like_url(path: &Path) -> bool {
    split_scheme(path.as_os_str().as_encoded_bytes()).is_some_and(|(scheme, _)| {
        scheme.eq_ignore_ascii_case(b"http://") || scheme.eq_ignore_ascii_case(b"https://")
    })
}

/// Whether `path` is to be taken for a URL: it looks like one, and no file has that name.
pub fn is_url(path: &Path) -> bool {
    looks_like_url(path) && path.symlink_metadata().is_err()
}

/// A URL of any scheme without its user, password, query and fragment. Any other path stays as it
/// is, and so does the name of a file.
pub fn without_secrets(path: &Path) -> Cow<'_, Path> {
    let parts = split_scheme(path.as_os_str().as_encoded_bytes());
    let Some((scheme, rest)) = parts.filter(|_| path.symlink_metadata().is_err()) else {
        return path.into();
    };
    let from_host = &rest[host_start(rest)..];
    let public = from_host.split(|byte| b"?#".contains(byte)).next().unwrap_or_default();
    Cow::Owned(OsString::from_vec([scheme, public].concat()).into())
}

/// Where the host starts in what follows the scheme.
fn host_start(rest: &[u8]) -> usize {
    let authority_end = |from: usize| {
        (from..rest.len()).find(|&at| b"/?#".contains(&rest[at])).unwrap_or(rest.len())
    };
    let behind_user = |end: usize| memchr::memrchr(b'@', &rest[..end]).map_or(0, |at| at + 1);
    let end = authority_end(0);
    let start = behind_user(end);
    // A password with a bare slash ends the authority early, and its start then stands as the port.
    match memchr::memchr(b'@', &rest[end..]) {
        Some(at) if !has_sound_port(&rest[start..end]) => behind_user(authority_end(end + at)),
        _ => start,
    }
}

/// Whether `host` ends in no port at all, or in one that is a number of 16 bits.
pub fn has_sound_port(host: &[u8]) -> bool {
    match memchr::memrchr(b':', host).filter(|_| !host.ends_with(b"]")) {
        Some(at) => str::from_utf8(&host[at + 1..]).is_ok_and(|port| port.parse::<u16>().is_ok()),
        None => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_passwords_and_queries_are_left_out() {
        for (given, shown) in [
            ("https://ann:secret@host/a.sssz?sig=1/2#3", "https://host/a.sssz"),
            ("HTTP://token@host:81/a@b", "HTTP://host:81/a@b"),
            ("http://ann:se@cret@[::1]/a@b", "http://[::1]/a@b"),
            ("http://ann:se/c?ret@host/a?to=b@secret", "http://host/a"),
            ("http://host?secret", "http://host"),
            ("ftp://ann:secret@host/a", "ftp://host/a"),
            (" https://host/a?secret", " https://host/a"),
            ("folder/http://ann@host/a?b", "folder/http://ann@host/a?b"),
        ] {
            assert_eq!(without_secrets(given.as_ref()).as_os_str(), shown);
        }
    }
}
