//! A file on a web server, read by HTTP range requests.
//!
//! There are two ways to read one. A [`Transfer`] streams the file in one request, for a reader
//! that wants all of it. A [`RemoteFile`] gives the bytes at any offset: it asks for whole pages
//! and keeps them, so that many small reads in one place cost one request.
//!
//! ```text
//! read 8 bytes at 0          GET Range: bytes=0-32767        206, length 50000000, ETag "a"
//! read 100 bytes at 20       (the page is kept)
//! read 40000 at 1000000      GET Range: bytes=999424-1048575 206, ETag "a"
//! read 10 bytes at 7000000   GET Range: ...                  206, ETag "b": the file has changed
//! ```
//!
//! | file | its job |
//! |---|---|
//! | `file`, `pages` | Read at any offset, and keep what was fetched. |
//! | `transfer` | Streams one range, and takes it up again after a fault. |
//! | `reply` | Judges whether a reply holds what was asked for. |
//! | `client` | Sends a request: connections, certificates, time-outs and redirects. |
//! | `address`, `proxies` | Say where a request goes. |
//! | `fault` | Words what went wrong, and says whether another try may help. |

mod address;
mod client;
mod fault;
mod file;
mod pages;
mod proxies;
mod reply;
mod transfer;

pub use file::RemoteFile;
pub use transfer::Transfer;
