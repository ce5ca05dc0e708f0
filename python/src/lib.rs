//! `ssszip._native`: the library's operations for Python.
//!
//! This layer only converts values, releases the GIL and heeds Ctrl-C. What makes it feel like
//! Python, from defaults to file objects, is in the package beside it.

mod archive;
mod errors;
mod interrupt;
mod locate;
mod maintenance;
mod operations;
mod phrases;
mod settings;
mod streams;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::archive::{NativeArchive, is_url, without_secrets};
    #[pymodule_export]
    use crate::locate::Hits;
    #[pymodule_export]
    use crate::maintenance::{extract, protect, remove, repair};
    #[pymodule_export]
    use crate::operations::{append, create, run_program};
    #[pymodule_export]
    use crate::phrases::{Phrases, factorize};
    #[pymodule_export]
    use crate::settings::Settings;
    #[pymodule_export]
    use crate::streams::{Reader, Writer};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
