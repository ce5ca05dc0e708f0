//! A small web server whose replies a test can spoil, and two small proxies.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use super::ARCHIVE;

#[derive(Clone)]
pub struct Request {
    /// How many requests came before it.
    pub number: usize,
    /// The request line and the headers.
    lines: Vec<String>,
}

impl Request {
    fn read(connection: &mut impl BufRead) -> Option<Self> {
        let lines = connection.lines().map_while(Result::ok).take_while(|line| !line.is_empty());
        Some(Self { number: 0, lines: lines.collect() }).filter(|request| !request.lines.is_empty())
    }

    pub fn target(&self) -> &str {
        self.lines[0].split(' ').nth(1).unwrap()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        let mut headers = self.lines.iter().filter_map(|line| line.split_once(": "));
        headers.find(|(found, _)| found.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }
}

pub struct Reply {
    status: u16,
    headers: Vec<(&'static str, String)>,
    body: Vec<u8>,
    /// Whether the connection is closed behind it.
    is_last: bool,
}

impl Reply {
    pub fn new(status: u16, body: &[u8]) -> Self {
        let empty = Self { status, headers: Vec::new(), body: body.to_vec(), is_last: false };
        empty.with("Content-Length", body.len())
    }

    /// What a sound server answers for [`ARCHIVE`].
    pub fn sound(request: &Request) -> Self {
        Self::of_file(request, &ARCHIVE)
    }

    pub fn of_file(request: &Request, file: &[u8]) -> Self {
        let Some(range) = request.header("Range") else {
            return Self::new(200, file).with("ETag", "\"first\"");
        };
        let (first, last) = range.strip_prefix("bytes=").unwrap().split_once('-').unwrap();
        let first: usize = first.parse().unwrap();
        let last = last.parse().unwrap_or(usize::MAX).min(file.len() - 1);
        Self::new(206, &file[first..=last])
            .with("Content-Range", format!("bytes {first}-{last}/{}", file.len()))
            .with("ETag", "\"first\"")
    }

    pub fn with(self, name: &'static str, value: impl ToString) -> Self {
        let mut reply = self.without(name);
        reply.headers.push((name, value.to_string()));
        reply
    }

    pub fn without(mut self, name: &str) -> Self {
        self.headers.retain(|(found, _)| *found != name);
        self
    }

    /// Closes the connection after at most `len` bytes of the body.
    pub fn cut(mut self, len: usize) -> Self {
        self.body.truncate(len);
        Self { is_last: true, ..self }
    }

    /// Sends more than the range, and closes the connection in place of giving a length.
    pub fn overlong(mut self) -> Self {
        self.body.push(0);
        self.without("Content-Length").cut(usize::MAX)
    }

    fn bytes(&self) -> Vec<u8> {
        let mut head = format!("HTTP/1.1 {} Mock\r\n", self.status);
        for (name, value) in &self.headers {
            head += &format!("{name}: {value}\r\n");
        }
        [head.as_bytes(), b"\r\n", &self.body].concat()
    }
}

/// A listener that notes its requests. It lives until the tests end.
pub struct Mock {
    /// Its address and port.
    pub host: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Mock {
    pub fn server(answer: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Self {
        Self::listen(move |request, mut connection| {
            let reply = answer(request);
            connection.write_all(&reply.bytes()).is_ok() && !reply.is_last
        })
    }

    /// A proxy that tunnels to `host`, and to nowhere else.
    pub fn proxy(host: &str) -> Self {
        let host = host.to_owned();
        Self::listen(move |request, mut client| {
            assert_eq!(request.target(), host);
            let server = TcpStream::connect(&host).unwrap();
            client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
            relay(client, &server);
            false
        })
    }

    /// A SOCKS 5 proxy that leads to `host`, and to nowhere else. It notes no requests.
    pub fn socks_proxy(host: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let own_host = listener.local_addr().unwrap().to_string();
        let host: SocketAddr = host.parse().unwrap();
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                thread::spawn(move || serve_socks(&client, host));
            }
        });
        Self { host: own_host, requests: Arc::default() }
    }

    /// `serve` answers one request, and says whether the connection is kept.
    fn listen(serve: impl Fn(&Request, &TcpStream) -> bool + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let host = listener.local_addr().unwrap().to_string();
        let requests = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&requests);
        let serve_connection = Arc::new(move |connection: TcpStream| {
            let mut input = BufReader::new(&connection);
            while let Some(mut request) = Request::read(&mut input) {
                let mut log = log.lock().unwrap();
                request.number = log.len();
                log.push(request.clone());
                drop(log);
                if !serve(&request, &connection) {
                    break;
                }
            }
        });
        thread::spawn(move || {
            for connection in listener.incoming().flatten() {
                let serve_connection = Arc::clone(&serve_connection);
                thread::spawn(move || serve_connection(connection));
            }
        });
        Self { host, requests }
    }

    pub fn url(&self) -> String {
        format!("http://{}/a.fa.sssz", self.host)
    }

    /// The requests since the last call.
    pub fn take_requests(&self) -> Vec<Request> {
        std::mem::take(&mut self.requests.lock().unwrap())
    }
}

/// Passes bytes both ways until both sides have ended.
fn relay(client: &TcpStream, server: &TcpStream) {
    thread::scope(|scope| {
        for (mut from, mut to) in [(client, server), (server, client)] {
            scope.spawn(move || {
                let _ = io::copy(&mut from, &mut to);
                let _ = to.shutdown(Shutdown::Write);
            });
        }
    });
}

/// Lets in only the user `ann` with the password `secret`, as RFC 1928 and RFC 1929 lay down.
fn serve_socks(mut client: &TcpStream, host: SocketAddr) -> io::Result<()> {
    let input = client;
    let take = |len: u8| {
        let (mut from, mut bytes) = (input, vec![0; len.into()]);
        from.read_exact(&mut bytes).map(|()| bytes)
    };
    let take_counted = move || take(take(1)?[0]);
    let (_version, _methods) = (take(1)?, take_counted()?);
    client.write_all(&[5, 2])?;
    let (_version, user, password) = (take(1)?, take_counted()?, take_counted()?);
    let is_known = user == b"ann" && password == b"secret";
    client.write_all(&[1, u8::from(!is_known)])?;
    if is_known {
        let is_by_name = take(4)?[3] == 3;
        let _address = if is_by_name { take_counted()? } else { take(4)? };
        assert_eq!(take(2)?, host.port().to_be_bytes());
        client.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0])?;
        relay(client, &TcpStream::connect(host)?);
    }
    Ok(())
}
