//! Judges the head of a reply: whether it announces the bytes that were asked for, of the same
//! file as before.

use std::ops::Range;
use std::time::Duration;

use ureq::http::{HeaderName, Response, StatusCode, header};

use super::fault::Fault;

/// No file is longer. Sums of offsets and lengths below this cannot overflow.
const MAX_FILE_LEN: u64 = 1 << 52;

/// What tells one state of a file on a server from another. A server may leave out any of it.
#[derive(Clone, Debug)]
pub struct Revision {
    pub len: Option<u64>,
    etag: Option<Vec<u8>>,
    last_modified: Option<Vec<u8>>,
}

impl Revision {
    fn of<B>(reply: &Response<B>, len: Option<u64>) -> Self {
        let value = |name| Some(reply.headers().get(name)?.as_bytes());
        // A cache on the way may mark a tag as weak.
        let etag = value(header::ETAG).map(|tag| tag.strip_prefix(b"W/").unwrap_or(tag).to_vec());
        Self { len, etag, last_modified: value(header::LAST_MODIFIED).map(Vec::from) }
    }

    fn contradicts(&self, other: &Self) -> bool {
        fn differ<T: PartialEq>(one: &Option<T>, other: &Option<T>) -> Option<bool> {
            Some(one.as_ref()? != other.as_ref()?)
        }
        let by_marks = differ(&self.etag, &other.etag)
            .or_else(|| differ(&self.last_modified, &other.last_modified));
        by_marks == Some(true) || differ(&self.len, &other.len) == Some(true)
    }
}

/// What the body of a sound reply holds.
#[derive(Debug)]
pub struct Announced {
    pub revision: Revision,
    /// Whether it is the whole file, whatever range was asked for.
    pub is_whole: bool,
    /// The offset in the file at which it ends, if the server says so.
    pub end: Option<u64>,
}

/// Judges the reply to a request for `wanted`, which may reach beyond the end of the file.
/// `known` is what earlier replies said of the file.
pub fn judge<B>(
    reply: &Response<B>,
    wanted: &Range<u64>,
    known: Option<&Revision>,
) -> Result<Announced, Fault> {
    let announced = match reply.status() {
        StatusCode::OK => whole_file(reply, known)?,
        StatusCode::PARTIAL_CONTENT => part_of_file(reply, wanted)?,
        // The range was within the file when its length was learnt.
        StatusCode::RANGE_NOT_SATISFIABLE if known.is_some() => return Err(changed()),
        StatusCode::RANGE_NOT_SATISFIABLE => return Err(Fault::lasting("the file is empty")),
        status => {
            let pause = text(reply, header::RETRY_AFTER).and_then(number).map(Duration::from_secs);
            return Err(Fault::of_status(status, pause));
        }
    };
    if text(reply, header::CONTENT_ENCODING).is_some_and(|coding| coding != "identity") {
        return Err(Fault::lasting("the server sends the file with a Content-Encoding"));
    }
    if known.is_some_and(|known| known.contradicts(&announced.revision)) {
        return Err(changed());
    }
    Ok(announced)
}

fn whole_file<B>(reply: &Response<B>, known: Option<&Revision>) -> Result<Announced, Fault> {
    let len = text(reply, header::CONTENT_LENGTH).and_then(number);
    let revision = Revision::of(reply, len);
    // Some servers give every file this type, so only a file that had none of it is suspect.
    let is_html =
        text(reply, header::CONTENT_TYPE).is_some_and(|kind| kind.starts_with("text/html"));
    if is_html && known.is_some_and(|known| known.contradicts(&revision)) {
        return Err(web_page());
    }
    Ok(Announced { revision, is_whole: true, end: len })
}

fn part_of_file<B>(reply: &Response<B>, wanted: &Range<u64>) -> Result<Announced, Fault> {
    let (sent, file_len) = text(reply, header::CONTENT_RANGE)
        .and_then(content_range)
        .ok_or_else(|| Fault::lasting("the server's reply has no valid Content-Range"))?;
    let expected = wanted.start..wanted.end.min(file_len);
    if sent != expected {
        return Err(Fault::lasting(format!(
            "the server sends the wrong range: bytes {sent:?} in place of {expected:?}"
        )));
    }
    let body_len = text(reply, header::CONTENT_LENGTH).and_then(number);
    if body_len.is_some_and(|len| len != sent.end - sent.start) {
        return Err(wrong_length());
    }
    let revision = Revision::of(reply, Some(file_len));
    Ok(Announced { revision, is_whole: false, end: Some(sent.end) })
}

/// The range and the file's length in a value such as `bytes 0-99/1000`.
fn content_range(value: &str) -> Option<(Range<u64>, u64)> {
    let (range, file_len) = value.strip_prefix("bytes ")?.split_once('/')?;
    let (first, last) = range.split_once('-')?;
    let range = number(first)?..number(last)? + 1;
    (!range.is_empty()).then_some((range, number(file_len)?))
}

fn text<B>(reply: &Response<B>, name: HeaderName) -> Option<&str> {
    reply.headers().get(name)?.to_str().ok()
}

fn number(text: &str) -> Option<u64> {
    text.trim().parse().ok().filter(|&number| number <= MAX_FILE_LEN)
}

/// Whether a file that starts with these bytes is HTML or XML, as pages of errors and logins are.
pub fn is_web_page(start: &[u8]) -> bool {
    let start = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start).trim_ascii_start();
    ["<!doctype", "<html", "<head", "<body", "<!--", "<?xml", "<error"].iter().any(|tag| {
        start.get(..tag.len()).is_some_and(|found| found.eq_ignore_ascii_case(tag.as_bytes()))
    })
}

pub fn web_page() -> Fault {
    Fault::lasting("the server sends a web page in place of the archive")
}

pub fn wrong_length() -> Fault {
    Fault::lasting("the server's reply has the wrong length for its range")
}

fn changed() -> Fault {
    Fault::lasting("the file changed on the server while it was being read")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn part(range: &str, headers: &[(&str, &str)]) -> Response<()> {
        let start = Response::builder().status(206).header("content-range", range);
        headers
            .iter()
            .fold(start, |reply, (name, value)| reply.header(*name, *value))
            .body(())
            .unwrap()
    }

    #[test]
    fn the_etag_decides_and_else_the_date_and_always_the_length() {
        let first = part("bytes 0-9/50", &[("etag", "\"a\""), ("last-modified", "Monday")]);
        let known = judge(&first, &(0..10), None).unwrap().revision;
        let is_same =
            |range, headers| judge(&part(range, headers), &(10..20), Some(&known)).is_ok();
        assert!(is_same("bytes 10-19/50", &[("etag", "W/\"a\""), ("last-modified", "Friday")]));
        assert!(is_same("bytes 10-19/50", &[]));
        assert!(!is_same("bytes 10-19/50", &[("etag", "\"b\""), ("last-modified", "Monday")]));
        assert!(!is_same("bytes 10-19/50", &[("last-modified", "Friday")]));
        assert!(!is_same("bytes 10-19/51", &[("etag", "\"a\"")]));
    }

    #[test]
    fn only_the_range_that_was_asked_for_is_taken() {
        assert_eq!(judge(&part("bytes 5-6/7", &[]), &(5..100), None).unwrap().end, Some(7));
        let huge = format!("bytes 5-{0}/{0}", u64::MAX);
        for range in
            ["bytes 4-6/7", "bytes 5-5/7", "bytes 5-7/7", "bytes 5-2/3", "bytes 5-6/*", &huge]
        {
            assert!(judge(&part(range, &[]), &(5..100), None).is_err(), "{range}");
        }
    }
}
