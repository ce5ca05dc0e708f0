//! A store's text, which other readers of the archive may add to while it is searched.

use std::sync::{RwLock, RwLockReadGuard};

use crate::text::Text;

/// Each job locks it for itself, so that no lock is held while the workers are waited for.
#[derive(Clone, Copy)]
pub struct SharedText<'a>(pub &'a RwLock<Text>);

impl<'a> SharedText<'a> {
    pub fn lock(self) -> RwLockReadGuard<'a, Text> {
        self.0.read().expect("no reader panicked")
    }
}
