//! Reads a file on a server at any offset.

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::client::Client;
use super::pages::{PAGE_LEN, Pages};
use super::reply::Revision;
use super::transfer::Transfer;
use crate::support::error::{Error, Remedy, Result, shown};
use crate::support::options::Event;
use crate::support::runtime::Runtime;

/// What the first request asks for, since every reader starts at the front.
const FIRST_LEN: u64 = 2 * PAGE_LEN;
/// The pages may take one part in this many of the memory bound.
const CACHE_SHARE: usize = 16;
const MAX_CACHE_LEN: usize = 128 << 20;
/// A download may be this much longer than the caller's limit on the output.
const DOWNLOAD_ALLOWANCE: u64 = 16 << 20;

/// A file on a server, as it was when it was opened. Threads may share it.
pub struct RemoteFile {
    len: u64,
    source: Source,
}

enum Source {
    Ranges(Box<Ranges>),
    /// A copy in a temporary file, because the server ignores ranges.
    Downloaded(File),
}

/// A file on a server that answers range requests.
struct Ranges {
    client: Arc<Client>,
    revision: Revision,
    /// It is not locked during a request, so threads fetch side by side.
    pages: Mutex<Pages>,
}

impl RemoteFile {
    /// Asks for the start of the file, and thereby learns its length.
    pub fn open(url: &Path, runtime: &Runtime) -> Result<Self> {
        let client = Arc::new(Client::new(url, &runtime.options)?);
        let mut transfer = Transfer::new(Arc::clone(&client), 0..FIRST_LEN, None);
        let mut start = Vec::new();
        transfer.by_ref().take(FIRST_LEN).read_to_end(&mut start)?;
        let revision = transfer.revision().filter(|_| !transfer.ignores_ranges()).cloned();
        let Some(revision @ Revision { len: Some(len), .. }) = revision else {
            return Self::download(&start, transfer, &client.name, runtime);
        };
        let cache_len = (runtime.memory.limit() / CACHE_SHARE).min(MAX_CACHE_LEN);
        runtime.memory.set_aside(cache_len);
        let mut pages = Pages::new(cache_len);
        pages.insert(0, &start);
        let ranges = Ranges { client, revision, pages: Mutex::new(pages) };
        Ok(Self { len, source: Source::Ranges(Box::new(ranges)) })
    }

    /// Copies the file, of which `start` has been read already, to a temporary one.
    fn download(start: &[u8], mut rest: Transfer, name: &Path, runtime: &Runtime) -> Result<Self> {
        let options = &runtime.options;
        let announced = rest.revision().and_then(|revision| revision.len);
        // For a file that is no longer than the range, all of it is the right answer.
        if start.len() as u64 == FIRST_LEN {
            let notice = "the server ignores ranges, so the whole archive is downloaded";
            options.report(Event::Notice(&format!("{}: {notice}", shown(name))));
        }
        let limit = options.max_output.unwrap_or(u64::MAX).saturating_add(DOWNLOAD_ALLOWANCE);
        let mut file = runtime.memory.temporary_file()?;
        let mut input = start.chain(&mut rest);
        let mut buffer = vec![0; 128 << 10];
        let mut len = 0;
        loop {
            if announced.unwrap_or(len) > limit {
                let refusal = format!("the download would take more than {limit} bytes");
                return Err(Error::Invalid(refusal).with_remedy(name, Remedy::RaiseMaxOutput));
            }
            let read = input.read(&mut buffer)?;
            if read == 0 {
                return Ok(Self { len, source: Source::Downloaded(file) });
            }
            file.write_all(&buffer[..read]).map_err(|error| {
                io::Error::new(error.kind(), format!("cannot keep the download: {error}"))
            })?;
            len += read as u64;
            options.report_progress("downloading", len, announced, len);
            options.check_cancelled()?;
        }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// Reads some bytes from `offset` on. It gives none only at the end of the file.
    pub fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        match &self.source {
            _ if offset >= self.len || buffer.is_empty() => Ok(0),
            Source::Ranges(ranges) => ranges.read_at(buffer, offset, self.len),
            Source::Downloaded(file) => file.read_at(buffer, offset),
        }
    }

    /// A reader of the whole file in one request, or `None` if it is at hand without any.
    pub fn stream(&self) -> Option<Transfer> {
        match &self.source {
            Source::Ranges(ranges) if self.len > FIRST_LEN => Some(ranges.transfer(0..self.len)),
            _ => None,
        }
    }
}

impl Ranges {
    fn pages(&self) -> MutexGuard<'_, Pages> {
        self.pages.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn transfer(&self, range: Range<u64>) -> Transfer {
        Transfer::new(Arc::clone(&self.client), range, Some(self.revision.clone()))
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64, file_len: u64) -> io::Result<usize> {
        let mut pages = self.pages();
        if let Some(len) = pages.read_at(buffer, offset) {
            return Ok(len);
        }
        let planned = pages.plan(offset..offset + buffer.len() as u64);
        drop(pages);
        let range = planned.start..planned.end.min(file_len);
        let mut bytes = vec![0; (range.end - range.start) as usize];
        self.transfer(range.clone()).read_exact(&mut bytes)?;
        self.pages().insert(range.start, &bytes);
        (&bytes[(offset - range.start) as usize..]).read(buffer)
    }
}
