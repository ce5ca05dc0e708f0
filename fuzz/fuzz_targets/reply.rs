//! Any bytes as a web server's reply to the first request for an archive.
#![no_main]

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

static LISTENER: LazyLock<TcpListener> = LazyLock::new(|| {
    // SAFETY: this runs before the first input, when no other thread reads the environment.
    unsafe { std::env::set_var("no_proxy", "*") };
    TcpListener::bind("127.0.0.1:0").unwrap()
});

libfuzzer_sys::fuzz_target!(|reply: &[u8]| {
    let url = format!("http://{}/a.sssz", LISTENER.local_addr().unwrap());
    let cancelled = Arc::new(AtomicBool::new(false));
    let options = ssszip::Options::new().threads(1).max_output(1 << 20);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let (mut connection, _) = LISTENER.accept().unwrap();
            let lines = BufReader::new(&connection).lines().map_while(Result::ok);
            lines.take_while(|line| !line.is_empty()).for_each(drop);
            // No second request goes out now, so a redirect is parsed but leads nowhere.
            cancelled.store(true, SeqCst);
            let _ = connection.write_all(&[b"HTTP/1.1 ", reply].concat());
        });
        let _ = ssszip::Archive::open(&url, &options.cancel_flag(Arc::clone(&cancelled)));
    });
});
