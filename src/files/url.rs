//! Opens an archive by its URL, in a build with or without the feature `http`.

use std::io::Read;
use std::path::Path;

use crate::support::error::{Error, InFile, Result};
use crate::support::options::Options;
use crate::support::url::is_url;

/// A reader of the whole archive at `url`, which takes one request.
pub fn stream_url(url: &Path, options: &Options) -> Result<Box<dyn Read + Send>> {
    refuse_removal_of_url(url, options)?;
    #[cfg(feature = "http")]
    {
        // With a buffer, the first read is long enough for the transfer to tell a web page.
        let transfer = super::remote::Transfer::of_url(url, options).in_file(url)?;
        Ok(Box::new(std::io::BufReader::new(transfer)))
    }
    #[cfg(not(feature = "http"))]
    Err(no_http()).in_file(url)
}

/// Fails if `folder`, which is about to be made, is a URL. That would become folders named after
/// its parts, with its password and its query among them.
pub fn refuse_url_as_folder(folder: &Path) -> Result<()> {
    if is_url(folder) {
        let refusal = "this needs a local folder: a URL is only for reading an archive";
        return Err(Error::Invalid(refusal.into()).in_file(folder));
    }
    Ok(())
}

/// Fails if `options` ask to remove the archive once it is read.
pub fn refuse_removal_of_url(url: &Path, options: &Options) -> Result<()> {
    if options.remove_source {
        return Err(Error::Invalid("an archive at a URL cannot be removed".into()).in_file(url));
    }
    Ok(())
}

/// The error for any URL.
#[cfg(not(feature = "http"))]
pub fn no_http() -> Error {
    Error::Unsupported("this build reads no URLs: it lacks the feature `http`".into())
}
