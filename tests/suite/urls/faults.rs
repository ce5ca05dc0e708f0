//! Servers that fail: what passes is tried again, and the rest is named.

use super::mock::{Mock, Reply, Request};
use super::{ARCHIVE, folder};

const PAGE: &[u8] = b"\n<!DOCTYPE html><html>Please log in</html>";

/// Checks that `get` fails with `words` if each request from the `first` on gets `answer`.
fn get_fails(first: usize, answer: fn(&Request) -> Reply, words: &str) {
    let server = Mock::server(move |request| match request.number < first {
        true => Reply::sound(request),
        false => answer(request),
    });
    folder().refuses(&format!("ssszip get {} g1:1-9 -o out", server.url()), words);
}

#[test]
fn dropped_connections_and_busy_servers_cost_only_time() {
    let folder = folder();
    let server = Mock::server(|request| match request.number {
        0 => Reply::new(503, b"busy"),
        1 => Reply::sound(request).cut(1000),
        2 => Reply::new(429, b"").with("Retry-After", 1),
        4 => Reply::sound(request).cut(0),
        _ => Reply::sound(request),
    });
    let said = folder.says(&format!("ssszip -dcv {} | cmp - plain", server.url()), 0, "503");
    assert!(said.contains("429 Too Many Requests: trying again in 1s"), "{said}");
    assert_eq!(server.take_requests()[3].header("Range"), Some("bytes=1000-"));
    let region = |archive: &str| folder.text(&format!("ssszip get {archive} g1:1-99"));
    assert_eq!(region(&server.url()), region("www/a.fa.sssz"));
}

#[test]
fn a_stream_goes_on_for_as_long_as_it_makes_progress() {
    let server = Mock::server(|request| Reply::sound(request).cut(ARCHIVE.len() / 7));
    folder().bytes(&format!("ssszip -dc {} | cmp - plain", server.url()));
}

#[test]
fn a_fault_that_stays_is_given_up_after_growing_pauses() {
    let server = Mock::server(|_| Reply::new(500, b""));
    let line = format!("ssszip test -v {}", server.url());
    let said = folder().says(&line, 1, "500 Internal Server Error, in 5 tries");
    let pauses: Vec<_> = said.lines().filter_map(|line| line.split("again in ").nth(1)).collect();
    assert_eq!(pauses, ["200ms", "400ms", "800ms", "1.6s"]);
    assert_eq!(server.take_requests().len(), 5);
}

#[test]
fn a_connection_that_keeps_dropping_is_not_taken_for_damage() {
    get_fails(1, |request| Reply::sound(request).cut(0), "the connection ended");
}

#[test]
fn a_refusal_is_not_tried_again() {
    let server = Mock::server(|_| Reply::new(404, PAGE));
    folder().refuses(&format!("ssszip list {}", server.url()), "answers 404 Not Found");
    assert_eq!(server.take_requests().len(), 1);
}

#[test]
fn an_archive_that_changes_is_an_error() {
    let words = "changed on the server";
    get_fails(1, |request| Reply::sound(request).with("ETag", "\"second\""), words);
    get_fails(1, |request| Reply::of_file(request, &ARCHIVE.repeat(2)), words);
    get_fails(1, |_| Reply::new(416, b""), words);
    let server =
        Mock::server(|request| Reply::sound(request).with("ETag", request.number).cut(999));
    folder().refuses(&format!("ssszip -d {} -o out", server.url()), words);
}

#[test]
fn a_wrong_reply_is_named() {
    for first in [0, 1] {
        let shifted = |request: &_| Reply::sound(request).with("Content-Range", "bytes 1-9/99");
        get_fails(first, shifted, "wrong range");
        get_fails(first, |request| Reply::sound(request).without("Content-Range"), "Content-Range");
        get_fails(first, |request| Reply::sound(request).with("Content-Length", 9), "wrong length");
        get_fails(first, |request| Reply::sound(request).overlong(), "wrong length");
        get_fails(
            first,
            |request| Reply::sound(request).with("Content-Encoding", "gzip"),
            "Encoding",
        );
        get_fails(first, |_| Reply::new(200, PAGE).with("Content-Type", "text/html"), "web page");
    }
    get_fails(1, |_| Reply::new(200, &ARCHIVE), "whole file in place of a range");
    get_fails(0, |_| Reply::new(302, b"").with("Location", "again"), "more than 10 times");
    get_fails(0, |_| Reply::new(302, b"").with("Location", "file:///a"), "no valid URL");
    let server = Mock::server(|_| Reply::new(200, PAGE));
    folder().refuses(&format!("ssszip test {}", server.url()), "web page");
}

#[test]
fn a_server_that_ignores_ranges_gets_a_notice_and_one_download() {
    let folder = folder();
    let with_length = Mock::server(|_| Reply::new(200, &ARCHIVE));
    let without =
        Mock::server(|_| Reply::new(200, &ARCHIVE).without("Content-Length").cut(1 << 30));
    for server in [with_length, without] {
        for line in ["get @ g0:1-9 g1:1-9", "decompress -f @ && cmp a.fa plain"] {
            let line = format!("ssszip {}", line.replace('@', &server.url()));
            assert_eq!(folder.says(&line, 0, "").matches("ignores ranges").count(), 1);
            assert_eq!(server.take_requests().len(), 1);
        }
    }
}

#[test]
fn a_download_that_breaks_off_starts_again() {
    let server = Mock::server(|request| match request.number {
        0 => Reply::new(200, &ARCHIVE).cut(50_000),
        _ => Reply::new(200, &ARCHIVE),
    });
    folder().bytes(&format!("ssszip extract -c {} | cmp - plain", server.url()));
}

#[test]
fn a_download_stays_within_the_limit_on_output() {
    let announced = Mock::server(|_| Reply::new(200, &ARCHIVE).with("Content-Length", 1u64 << 40));
    let endless = Mock::server(|_| Reply::new(200, &vec![0; 18 << 20]).overlong());
    for server in [announced, endless] {
        let line = format!("ssszip list -q --max-output 1M {}", server.url());
        folder().refuses(&line, "the download would take more than 17825792 bytes");
    }
}
