//! Lets one read be cancelled while others go on with the same archive.
//!
//! The flag in an archive's options holds for all of its reads. This one holds for those that one
//! thread makes during one call.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

thread_local! {
    static FLAG: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// Calls `reads`. Once `flag` is set, its reads of an open archive soon fail as cancelled.
pub fn cancellable<T>(flag: Arc<AtomicBool>, reads: impl FnOnce() -> T) -> T {
    let outer = FLAG.replace(Some(flag));
    let result = reads();
    FLAG.set(outer);
    result
}

/// The flag of the call of [`cancellable`] that this thread is in.
pub fn flag_of_thread() -> Option<Arc<AtomicBool>> {
    // A thread that is ending may have lost its variables.
    FLAG.try_with(|flag| flag.borrow().clone()).ok().flatten()
}
