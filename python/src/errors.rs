//! The library's errors as Python's exceptions.

use std::io;
use std::path::Path;

use pyo3::exceptions::{PyFileExistsError, PyKeyError, PyMemoryError, PyOSError, PyValueError};
use pyo3::import_exception;
use pyo3::prelude::*;
use ssszip::{Error, Remedy};

import_exception!(ssszip._errors, BadArchive);
import_exception!(ssszip._errors, MissingBase);
import_exception!(ssszip._errors, OutputLimit);
import_exception!(ssszip._errors, TruncatedArchive);
import_exception!(ssszip._errors, Unsupported);

pub fn raise(error: impl Into<Error>) -> PyErr {
    // A reader or a writer may have carried one of the library's errors.
    let error = match error.into() {
        Error::Io(error) => error.downcast().unwrap_or_else(Error::Io),
        other => other,
    };
    let message = format!("{error}{}", hint(error.remedy()));
    let is_beyond_repair = error.remedy() == Some(Remedy::Salvage);
    let (path, cause) = match error {
        Error::File { path, cause, .. } => (Some(path), *cause),
        other => (None, other),
    };
    match cause {
        Error::Io(cause) => from_system(cause, path.as_deref(), message),
        Error::NotAnArchive(_) | Error::Damaged { .. } => BadArchive::new_err(message),
        Error::Truncated { .. } => TruncatedArchive::new_err(message),
        Error::Unsupported(_) => Unsupported::new_err(message),
        Error::MissingBase(_) => MissingBase::new_err(message),
        Error::OutputLimit(_) => OutputLimit::new_err(message),
        Error::MemoryLimit { .. } => PyMemoryError::new_err(message),
        Error::NotFound(_) => PyKeyError::new_err(message),
        Error::Invalid(_) if is_beyond_repair => BadArchive::new_err(message),
        Error::Invalid(_) => PyValueError::new_err(message),
        _ => PyOSError::new_err(message),
    }
}

fn hint(remedy: Option<Remedy>) -> &'static str {
    match remedy {
        Some(Remedy::Overwrite) => " (pass overwrite=True to replace it)",
        Some(Remedy::GiveBase) => " (pass it as base=)",
        Some(Remedy::ChooseFile) => " (choose one with file=)",
        Some(Remedy::Salvage) => " (the command `ssszip extract --salvage` restores what is left)",
        _ => "",
    }
}

fn from_system(error: io::Error, path: Option<&Path>, message: String) -> PyErr {
    if let Some(number) = error.raw_os_error() {
        // Given a number, `OSError` picks its subclass, such as `FileNotFoundError`.
        let cause = error.to_string().replace(&format!(" (os error {number})"), "");
        return match path {
            Some(path) => PyOSError::new_err((number, cause, path.as_os_str().to_owned())),
            None => PyOSError::new_err((number, cause)),
        };
    }
    // What a file object of Python's has raised goes back as it is.
    error.downcast::<PyErr>().unwrap_or_else(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => PyFileExistsError::new_err(message),
        io::ErrorKind::InvalidData => BadArchive::new_err(message),
        io::ErrorKind::UnexpectedEof => TruncatedArchive::new_err(message),
        kind => io::Error::new(kind, message).into(),
    })
}
