//! Streams one range of a file on a server.
//!
//! That takes one request if all goes well. After a fault that may pass, such as a dropped
//! connection, the transfer pauses and then asks for what it still lacks. Its reader notices
//! nothing of that.

use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ureq::BodyReader;

use super::client::Client;
use super::fault::Fault;
use super::reply::{self, Revision};
use crate::support::error::{Error, Result};
use crate::support::options::{Event, Options};

/// How many times in a row a request is tried before its fault is final.
const MAX_TRIES: u32 = 5;
/// The pause before the second try. Each later one is twice as long.
const FIRST_PAUSE: Duration = Duration::from_millis(200);
/// A server that asks for a longer pause gets this one.
const MAX_PAUSE: Duration = Duration::from_secs(30);
/// How often a pause looks whether the caller has cancelled.
const PAUSE_STEP: Duration = Duration::from_millis(20);
/// The end of a range that goes on to the end of the file.
const OPEN_END: u64 = u64::MAX;
/// This many of a file's first bytes are looked at, to tell a web page.
const SNIFFED_LEN: usize = 256;

/// A reader of one range of a file on a server.
pub struct Transfer {
    client: Arc<Client>,
    /// The part of the range that has not been read yet.
    wanted: Range<u64>,
    /// What the first reply said of the file. All later ones must agree.
    revision: Option<Revision>,
    /// Whether the server has sent the whole file in place of the range. Then all of it is read.
    ignores_ranges: bool,
    /// The reply that is being read.
    body: Option<Body>,
    /// The first bytes of the file, while they are too few to rule out a web page.
    start: Option<Vec<u8>>,
}

/// The body of a reply, from the start of what is wanted.
struct Body {
    reader: BodyReader<'static>,
    /// The offset in the file at which it must end, if the server has said so.
    end: Option<u64>,
}

impl Transfer {
    /// A reader of the whole file at `url`. The first read sends the request.
    pub fn of_url(url: &Path, options: &Options) -> Result<Self> {
        Ok(Self::new(Arc::new(Client::new(url, options)?), 0..OPEN_END, None))
    }

    /// A reader of `range`, of the file in that `revision`. Without one, the range must start at 0.
    pub(super) fn new(client: Arc<Client>, range: Range<u64>, revision: Option<Revision>) -> Self {
        let start = revision.is_none().then(Vec::new);
        Self { client, wanted: range, revision, ignores_ranges: false, body: None, start }
    }

    /// What the server has said of the file so far.
    pub(super) fn revision(&self) -> Option<&Revision> {
        self.revision.as_ref()
    }

    pub(super) fn ignores_ranges(&self) -> bool {
        self.ignores_ranges
    }

    fn request(&mut self) -> Result<Body, Fault> {
        let Range { start, end } = self.wanted;
        let range = match (start, end) {
            (0, OPEN_END) => None,
            (_, OPEN_END) => Some(format!("bytes={start}-")),
            _ => Some(format!("bytes={start}-{}", end - 1)),
        };
        let reply = self.client.get(range.as_deref())?;
        let announced = reply::judge(&reply, &self.wanted, self.revision.as_ref())?;
        let mut reader = reply.into_body().into_reader();
        if announced.is_whole {
            let wants_the_rest =
                self.revision.as_ref().is_none_or(|known| end >= known.len.unwrap_or(OPEN_END));
            if !wants_the_rest {
                return Err(Fault::lasting("the server sends the whole file in place of a range"));
            }
            self.ignores_ranges |= range.is_some();
            self.wanted.end = OPEN_END;
            if io::copy(&mut reader.by_ref().take(start), &mut io::sink())? < start {
                return Err(Fault::dropped());
            }
        }
        let revision = self.revision.get_or_insert(announced.revision);
        Ok(Body { reader, end: announced.end.or(revision.len) })
    }

    /// One try to read, on the reply under way or else on a new one. A fault drops the reply.
    fn try_read(&mut self, buffer: &mut [u8]) -> Result<usize, Fault> {
        let mut body = match self.body.take() {
            Some(body) => body,
            None => self.request()?,
        };
        let len = body.reader.read(buffer)?;
        let reached = self.wanted.start + len as u64;
        match body.end {
            Some(end) if reached > end => return Err(reply::wrong_length()),
            // Only a body that the server has ended, and that is no longer, frees its connection.
            Some(end) if reached == end => match body.reader.read(&mut [0]) {
                Ok(1..) => return Err(reply::wrong_length()),
                _ => self.wanted.end = end,
            },
            Some(_) if len == 0 => return Err(Fault::dropped()),
            None if len == 0 => self.wanted.end = reached,
            _ => self.body = Some(body),
        }
        self.refuse_web_page(&buffer[..len])?;
        self.wanted.start = reached;
        Ok(len)
    }

    fn refuse_web_page(&mut self, next: &[u8]) -> Result<(), Fault> {
        let Some(start) = &mut self.start else { return Ok(()) };
        start.extend(next.iter().take(SNIFFED_LEN));
        if reply::is_web_page(start) {
            return Err(reply::web_page());
        }
        self.start.take_if(|start| start.len() >= SNIFFED_LEN);
        Ok(())
    }

    /// Waits before the next try, or fails if there is to be none. `tries` have failed in a row.
    fn pause_after(&self, fault: Fault, tries: u32) -> io::Result<()> {
        let Fault { error, retry_after } = fault;
        // Where nothing has ever answered, the port is more likely wrong than the server down.
        let is_absent = self.revision.is_none() && error.kind() == io::ErrorKind::ConnectionRefused;
        let Some(asked) = retry_after.filter(|_| !is_absent) else { return Err(error) };
        if tries == MAX_TRIES {
            return Err(io::Error::new(error.kind(), format!("{error}, in {tries} tries")));
        }
        let pause = (FIRST_PAUSE * (1 << (tries - 1))).max(asked).min(MAX_PAUSE);
        let options = &self.client.options;
        options.report(Event::Detail(&format!("{error}: trying again in {pause:?}")));
        let began = Instant::now();
        while began.elapsed() < pause {
            options.check_cancelled().map_err(Error::into_io)?;
            std::thread::sleep(PAUSE_STEP);
        }
        Ok(())
    }
}

impl Read for Transfer {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut tries = 0;
        while !self.wanted.is_empty() && !buffer.is_empty() {
            tries += 1;
            match self.try_read(buffer) {
                Ok(len) => return Ok(len),
                Err(fault) => self.pause_after(fault, tries)?,
            }
        }
        Ok(0)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::net::TcpListener;

    use super::super::proxies::Proxies;
    use super::*;

    #[test]
    fn a_server_that_falls_silent_is_given_up() {
        for said in ["", "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nabc"] {
            let listener = TcpListener::bind("127.0.0.1:0").unwrap();
            let url = format!("http://{}/a", listener.local_addr().unwrap());
            let server = std::thread::spawn(move || {
                let (mut connection, _) = listener.accept().unwrap();
                connection.write_all(said.as_bytes()).unwrap();
                connection
            });
            let mut client = Client::new(url.as_ref(), &Options::new()).unwrap();
            (client.time_out, client.proxies) = (Duration::from_millis(200), Proxies::default());
            let mut transfer = Transfer::new(Arc::new(client), 0..OPEN_END, None);
            let fault = (0..9).find_map(|_| transfer.try_read(&mut [0]).err()).unwrap();
            assert_eq!(fault.error.kind(), io::ErrorKind::TimedOut);
            assert!(fault.retry_after.is_some());
            server.join().unwrap();
        }
    }
}
