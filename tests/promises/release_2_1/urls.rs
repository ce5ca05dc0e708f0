//! With the feature `http`, the functions that read an archive by its path take a URL.

use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::net::TcpListener;

use ssszip::{Archive, Error, Options};

use crate::FASTA;

/// Serves `archive` as /a.sssz on loopback, and returns the server's URL.
fn serve(archive: Vec<u8>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut connection in listener.incoming().flatten() {
            let lines = BufReader::new(&connection).lines().map_while(Result::ok);
            let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let (status, body) =
                if head[0].contains("/a.sssz") { (200, &archive[..]) } else { (404, &[][..]) };
            let headers = format!("Connection: close\r\nContent-Length: {}", body.len());
            write!(connection, "HTTP/1.1 {status} Status\r\n{headers}\r\n\r\n").unwrap();
            connection.write_all(body).unwrap();
        }
    });
    url
}

/// If the machine has a proxy, runs the current test in a process without it, and says so.
fn is_run_elsewhere() -> bool {
    let names = std::env::vars_os().map(|(name, _)| name);
    let proxies: Vec<_> = names
        .filter(|name| name.to_ascii_lowercase().as_encoded_bytes().ends_with(b"_proxy"))
        .collect();
    if proxies.is_empty() {
        return false;
    }
    let mut again = assert_cmd::Command::new(std::env::current_exe().unwrap());
    for name in proxies {
        again.env_remove(name);
    }
    again.arg("a_url_stands_for_a_path").assert().success();
    true
}

#[test]
fn a_url_stands_for_a_path() {
    if is_run_elsewhere() {
        return;
    }
    let options = Options::new();
    let server = serve(ssszip::compress(FASTA, &options).unwrap());
    let url = format!("{server}/a.sssz?secret");

    let archive = Archive::open(&url, &options).unwrap();
    assert_eq!(archive.entries()[0].name.as_os_str(), "a");
    assert_eq!(archive.fetch(&archive.record(b"one", None).unwrap(), 1..4).unwrap(), b"ATT");

    let mut content = Vec::new();
    ssszip::decompress_from_file(&url, &mut content, &options).unwrap();
    assert_eq!(content, FASTA);
    let folder = tempfile::tempdir().unwrap();
    ssszip::decompress_file(&url, folder.path().join("a"), &options).unwrap();
    assert_eq!(std::fs::read(folder.path().join("a")).unwrap(), FASTA);

    let error = Archive::open(format!("{server}/b.sssz?secret"), &options).unwrap_err();
    assert!(
        matches!(error.without_file(), Error::Io(cause) if cause.kind() == ErrorKind::NotFound)
    );
    assert!(!format!("{archive:?} {error} {error:?}").contains("secret"));
}
