//! The library's error type.

use std::io;
use std::path::{Path, PathBuf};

use super::url::{is_url, without_secrets};

/// The result of every fallible function of this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. Its `Display` form is one line that names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The input is in no format that ssszip reads.
    #[error("{0}")]
    NotAnArchive(String),
    /// The archive contradicts its checksums or its format.
    #[error("damaged at byte {offset}: {reason}")]
    #[non_exhaustive]
    Damaged {
        /// Where the damaged part starts.
        offset: u64,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// The archive stops before its end.
    #[error("truncated: the data ends unexpectedly at byte {offset}")]
    #[non_exhaustive]
    Truncated {
        /// The number of bytes that were there.
        offset: u64,
    },
    /// The archive or an option needs something that this build or machine lacks.
    #[error("{0}")]
    Unsupported(String),
    /// The content is longer than the caller allowed.
    #[error("the content exceeds the output limit of {0} bytes")]
    OutputLimit(u64),
    /// The work cannot be done within [`Options::memory`](crate::Options::memory).
    #[error("{what} needs a memory limit of at least {} MiB", needed.div_ceil(1 << 20))]
    #[non_exhaustive]
    MemoryLimit {
        /// What needs the memory.
        what: &'static str,
        /// About the limit, in bytes, under which it would fit.
        needed: u64,
    },
    /// The caller has set the flag of [`Options::cancel_flag`](crate::Options::cancel_flag).
    #[error("the operation was cancelled")]
    Cancelled,
    /// The archive was made against a base that was not given: see
    /// [`Options::base`](crate::Options::base). The text says which.
    #[error("{0}")]
    MissingBase(String),
    /// The archive holds no file or record of the given name.
    #[error("{0}")]
    NotFound(String),
    /// An option, a name or a request cannot be used as it is.
    #[error("{0}")]
    Invalid(String),
    /// Another error, with the file that it concerns.
    #[error("{}: {cause}", shown(path))]
    #[non_exhaustive]
    File {
        /// The file. A URL has lost its user, password and query.
        path: PathBuf,
        /// The error. It is never `File` itself.
        cause: Box<Error>,
        /// See [`Error::remedy`].
        remedy: Option<Remedy>,
    },
}

/// What a caller can do about an error or a notice. Messages name no flag or command, since they do
/// not know who shows them. With this, a program can add its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// Set [`Options::overwrite`](crate::Options::overwrite).
    Overwrite,
    /// Use [`create`](crate::create), which takes folders and unpacks packed files.
    Create,
    /// Set [`Options::keep_going`](crate::Options::keep_going).
    KeepGoing,
    /// Give the base with [`Options::base`](crate::Options::base).
    GiveBase,
    /// Set [`Options::replace`](crate::Options::replace).
    Replace,
    /// Find another copy of the archive, or salvage what is left of this one.
    Salvage,
    /// Say which of the stored files is meant.
    ChooseFile,
    /// Raise [`Options::memory`](crate::Options::memory).
    RaiseMemory,
    /// Raise [`Options::max_output`](crate::Options::max_output).
    RaiseMaxOutput,
    /// Give the input a name of its own, as with [`Options::stdin_name`](crate::Options::stdin_name).
    NameInput,
    /// Leave a file out with [`Options::exclude`](crate::Options::exclude).
    Exclude,
    /// Set [`Options::members`](crate::Options::members).
    TakeMembers,
}

impl Error {
    /// The error without the name of its file, for matching on.
    pub fn without_file(&self) -> &Error {
        match self {
            Error::File { cause, .. } => cause,
            other => other,
        }
    }

    /// Names the file that the error concerns, unless it names one already.
    pub fn in_file(self, path: impl AsRef<Path>) -> Error {
        let cause = match self {
            Error::File { .. } => return self,
            Error::Io(error) => match error.downcast::<Error>() {
                Ok(carried) => return carried.in_file(path),
                Err(error) => Error::Io(explain_url(error, path.as_ref())),
            },
            other => other,
        };
        let path = without_secrets(path.as_ref()).into_owned();
        Error::File { path, cause: Box::new(cause), remedy: None }
    }

    /// What the caller can do about the error, if that is known.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Error::File { remedy, cause, .. } => remedy.or_else(|| cause.remedy()),
            Error::MissingBase(_) => Some(Remedy::GiveBase),
            Error::OutputLimit(_) => Some(Remedy::RaiseMaxOutput),
            Error::MemoryLimit { .. } => Some(Remedy::RaiseMemory),
            _ => None,
        }
    }

    /// Like [`Error::in_file`], for an error that has a known remedy.
    pub(crate) fn with_remedy(self, path: &Path, known: Remedy) -> Error {
        let mut error = self.in_file(path);
        if let Error::File { remedy, .. } = &mut error {
            *remedy = Some(known);
        }
        error
    }

    /// Carries the error through `Read` or `Write`. `in_file` unpacks it again.
    pub(crate) fn into_io(self) -> io::Error {
        let kind = match self.without_file() {
            Error::Io(error) => error.kind(),
            // Not `Interrupted`, which readers and writers retry.
            Error::Cancelled => io::ErrorKind::Other,
            _ => io::ErrorKind::InvalidData,
        };
        io::Error::new(kind, self)
    }
}

/// Whatever takes no URL hands it to the file system, which finds no such file. This says why.
fn explain_url(error: io::Error, path: &Path) -> io::Error {
    if matches!(error.raw_os_error(), Some(libc::ENOENT | libc::ENAMETOOLONG)) && is_url(path) {
        let refusal = "this needs a local file: a URL is only for reading an archive";
        return io::Error::new(error.kind(), refusal);
    }
    error
}

/// Adds a file's name to the error of a result.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Into<Error>> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|error| error.into().in_file(path))
    }
}

/// Damage found by code that does not know where in the archive its bytes came from.
pub(crate) fn damaged(reason: &'static str) -> Error {
    Error::Damaged { offset: 0, reason }
}

/// Fails with [`damaged`] unless `condition` holds.
#[inline]
pub(crate) fn ensure(condition: bool, reason: &'static str) -> Result<()> {
    if condition { Ok(()) } else { Err(damaged(reason)) }
}

/// Gives damage the offset of the block in which it was found.
pub(crate) fn locate(offset: u64) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Damaged { offset: 0, reason } => Error::Damaged { offset, reason },
        other => other,
    }
}

/// [`printable`] for a path. A URL loses its user, password and query.
pub fn shown(path: &Path) -> String {
    printable(without_secrets(path).as_os_str().as_encoded_bytes())
}

/// A name as it is safe to print: control characters and bytes that are not UTF-8 are escaped.
/// Errors show names in this form.
///
/// ```
/// assert_eq!(ssszip::__program::printable(b"tab\there\xff"), r"tab\there\xff");
/// ```
pub fn printable(name: &[u8]) -> String {
    let mut shown = String::new();
    for chunk in name.utf8_chunks() {
        for character in chunk.valid().chars() {
            if character.is_control() {
                let mut bytes = [0; 4];
                shown += &character.encode_utf8(&mut bytes).as_bytes().escape_ascii().to_string();
            } else {
                shown.push(character);
            }
        }
        shown += &chunk.invalid().escape_ascii().to_string();
    }
    shown
}
