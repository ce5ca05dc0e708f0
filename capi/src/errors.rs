//! Keeps errors and panics on this side of the border, and their message for the caller.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use ssszip::{Error, Remedy, Result};

thread_local! {
    static LAST_MESSAGE: RefCell<CString> = RefCell::default();
}

/// Runs `work`. If it fails or panics, this keeps the message and returns `on_failure`.
pub fn guard<T>(on_failure: T, work: impl FnOnce() -> Result<T>) -> T {
    // An archive keeps only complete results, so it can still be used after a panic.
    let message = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => return value,
        Ok(Err(error)) => format!("{error}{}", hint(&error)),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied());
            format!("a bug in ssszip: {}", text.unwrap_or("no message"))
        }
    };
    let message = CString::new(message.replace('\0', "\\0")).unwrap_or_default();
    // A thread that is ending may have lost its variables, and then has no use for the message.
    let _ = LAST_MESSAGE.try_with(|last| last.replace(message));
    on_failure
}

fn hint(error: &Error) -> &'static str {
    match error.remedy() {
        Some(Remedy::GiveBase) => " (pass it to ssszip_open_with)",
        Some(Remedy::ChooseFile) => " (choose one with file_name)",
        _ => "",
    }
}

/// The message that this thread's latest failure left.
pub fn last_message() -> *const c_char {
    LAST_MESSAGE.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_failure_with_a_message() {
        assert_eq!(guard(-1, || panic!("one\0two")), -1);
        LAST_MESSAGE.with_borrow(|last| assert_eq!(**last, *c"a bug in ssszip: one\\0two"));
    }
}
