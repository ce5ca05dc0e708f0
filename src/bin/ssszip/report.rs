//! Progress, messages and the exit status. All of it goes to standard error.

use std::cell::Cell;
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use ssszip::{Error, Event, Options};

use crate::advice::advice;
use crate::common::Common;
use crate::hints::hint;
use crate::progress::Screen;

/// What a shell reports for a program that SIGPIPE ended.
const BROKEN_PIPE: u8 = 141;

pub struct Reporter {
    shared: Arc<Messages>,
    /// When the current piece of work began.
    started: Cell<Instant>,
    /// For the look at a damaged archive that tells whether it can be mended.
    options: Options,
}

/// The part of a reporter that the library's threads reach.
struct Messages {
    quiet: bool,
    verbose: bool,
    on_terminal: bool,
    screen: Screen,
    has_failed: AtomicBool,
}

impl Messages {
    fn show(&self, event: Event) {
        match event {
            Event::Unreadable(message) => self.fail(message),
            _ if self.quiet => {}
            Event::Progress { stage, done, total, written, .. } if self.on_terminal => {
                self.screen.show_progress(stage, done, total, written)
            }
            Event::Finished { stage, time, .. } if self.verbose => {
                self.screen.print(&format!("  {stage:<15}{:8.3} s", time.as_secs_f64()))
            }
            Event::Detail(text) if self.verbose => self.screen.print(&format!("  {text}")),
            Event::Notice(text) => self.screen.print(&format!("ssszip: {text}")),
            Event::Remedy(remedy) => {
                if let Some(hint) = hint(remedy) {
                    self.screen.print(&format!("ssszip: {hint}"));
                }
            }
            _ => {}
        }
    }

    fn fail(&self, message: &str) {
        self.screen.print(&format!("ssszip: {message}"));
        self.has_failed.store(true, Relaxed);
    }
}

impl Reporter {
    pub fn new(common: &Common) -> Self {
        let messages = Messages {
            quiet: common.quiet,
            verbose: common.verbose,
            on_terminal: io::stderr().is_terminal(),
            screen: Screen::default(),
            has_failed: AtomicBool::new(false),
        };
        Self {
            shared: Arc::new(messages),
            started: Cell::new(Instant::now()),
            options: common.options(),
        }
    }

    /// `options` with an observer that shows what the flags ask for.
    pub fn observe(&self, options: Options) -> Options {
        let messages = Arc::clone(&self.shared);
        options.observer(move |event| messages.show(event))
    }

    pub fn is_verbose(&self) -> bool {
        self.shared.verbose
    }

    pub fn notice(&self, text: &str) {
        self.shared.show(Event::Notice(text));
    }

    /// The one line that ends the work on `path`.
    pub fn summary(&self, path: &Path, text: &str) {
        if !self.shared.quiet {
            let seconds = self.started.get().elapsed().as_secs_f64();
            self.shared.screen.print(&format!("{}: {text} in {seconds:.2} s", shown(path)));
        }
    }

    /// Ends one piece of work. A failure is printed and remembered, and the next piece goes on.
    pub fn settle(&self, result: ssszip::Result<()>) {
        self.started.set(Instant::now());
        self.shared.screen.end_progress();
        match result {
            Ok(()) => {}
            // The reader has all that it wants, as with `| head`.
            Err(error) if is_broken_pipe(&error) => std::process::exit(BROKEN_PIPE.into()),
            Err(error) => self.shared.fail(&self.with_hint(&error)),
        }
    }

    fn with_hint(&self, error: &Error) -> String {
        let hint = error.remedy().and_then(hint).map(String::from);
        match hint.or_else(|| advice(error, &self.options)) {
            Some(hint) => format!("{error} ({hint})"),
            None => error.to_string(),
        }
    }

    pub fn exit_status(&self) -> u8 {
        u8::from(self.shared.has_failed.load(Relaxed))
    }
}

pub fn is_broken_pipe(error: &Error) -> bool {
    matches!(error.without_file(), Error::Io(error) if error.kind() == io::ErrorKind::BrokenPipe)
}

/// Ends the program as clap does for arguments that cannot go together.
pub fn usage_error(message: &str) -> ! {
    clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, format!("{message}\n")).exit()
}

/// Ends the program with clap's `error`, which may quote any of `args`, less the secrets of URLs.
pub fn exit_with(error: &clap::Error, args: &[OsString]) -> ! {
    let original = error.to_string();
    let values = args.iter().filter_map(|arg| arg.to_str()).map(|arg| match arg.split_once('=') {
        Some((flag, value)) if flag.starts_with('-') => value,
        _ => arg,
    });
    let urls = values.filter(|value| ssszip::__program::is_url(value.as_ref()));
    let message = urls.fold(original.clone(), |text, url| text.replace(url, &shown(url.as_ref())));
    if message == original {
        error.exit()
    }
    Screen::default().print(message.trim_end());
    std::process::exit(error.exit_code())
}

/// A path as it is safe to print.
pub fn shown(path: &Path) -> String {
    let path = ssszip::__program::without_secrets(path);
    ssszip::__program::printable(path.as_os_str().as_encoded_bytes())
}

pub fn ratio(content_len: u64, archive_len: u64) -> f64 {
    content_len as f64 / archive_len.max(1) as f64
}

pub fn count_files(count: usize) -> String {
    if count == 1 { "1 file".into() } else { format!("{count} files") }
}
