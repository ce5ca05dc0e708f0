//! Progress, messages and the exit status. All of it goes to standard error.

use std::cell::Cell;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use ssszip::{Error, Event, Options};

use crate::common::Common;
use crate::hints::hint;

/// What a shell reports for a program that SIGPIPE ended.
const BROKEN_PIPE: u8 = 141;

pub struct Reporter {
    quiet: bool,
    verbose: bool,
    /// The bar of the operation under way, if it has shown any progress.
    bar: Arc<Mutex<Option<ProgressBar>>>,
    started: Cell<Instant>,
    status: Cell<u8>,
}

/// Prints a line in place of the bar. A failure to print is no reason to stop.
fn print(bar: &Mutex<Option<ProgressBar>>, line: &str) {
    if let Some(bar) = bar.lock().ok().and_then(|mut bar| bar.take()) {
        bar.finish_and_clear();
    }
    let _ = writeln!(io::stderr(), "{line}");
}

fn show_progress(bar: &Mutex<Option<ProgressBar>>, stage: &str, done: u64, total: Option<u64>) {
    let Ok(mut bar) = bar.lock() else { return };
    let bar = bar.get_or_insert_with(ProgressBar::no_length);
    if bar.message() != stage || bar.length() != total {
        let template = match total {
            Some(_) => "{msg:8} [{wide_bar}] {bytes} of {total_bytes}",
            None => "{msg:8} {spinner} {bytes}, {bytes_per_sec}",
        };
        bar.set_style(
            ProgressStyle::with_template(template)
                .expect("the template is valid")
                .progress_chars("=> "),
        );
        total.map_or_else(|| bar.unset_length(), |total| bar.set_length(total));
        bar.set_message(stage.to_owned());
    }
    bar.set_position(done);
}

impl Reporter {
    pub fn new(common: &Common) -> Self {
        let started = Cell::new(Instant::now());
        Self {
            quiet: common.quiet,
            verbose: common.verbose,
            bar: Arc::default(),
            started,
            status: Cell::new(0),
        }
    }

    /// `options` with an observer that shows what the flags ask for.
    pub fn observe(&self, options: Options) -> Options {
        if self.quiet {
            return options;
        }
        let (bar, verbose, on_terminal) =
            (Arc::clone(&self.bar), self.verbose, io::IsTerminal::is_terminal(&io::stderr()));
        options.observer(move |event| match event {
            Event::Progress { stage, done, total, .. } if on_terminal => {
                show_progress(&bar, stage, done, total)
            }
            Event::Finished { stage, time, .. } if verbose => {
                print(&bar, &format!("  {stage:<15}{:8.3} s", time.as_secs_f64()))
            }
            Event::Detail(text) if verbose => print(&bar, &format!("  {text}")),
            Event::Notice(text) => print(&bar, &format!("ssszip: {text}")),
            Event::Remedy(remedy) => {
                hint(remedy).into_iter().for_each(|hint| print(&bar, &format!("ssszip: {hint}")))
            }
            _ => {}
        })
    }

    pub fn notice(&self, text: &str) {
        if !self.quiet {
            print(&self.bar, &format!("ssszip: {text}"));
        }
    }

    /// The one line that ends the work on `path`.
    pub fn summary(&self, path: &Path, text: &str) {
        if !self.quiet {
            let seconds = self.started.get().elapsed().as_secs_f64();
            print(&self.bar, &format!("{}: {text} in {seconds:.2} s", shown(path)));
        }
    }

    /// Ends one piece of work. A failure is printed and remembered, and the next piece goes on.
    pub fn settle(&self, result: ssszip::Result<()>) {
        self.started.set(Instant::now());
        match result {
            Ok(()) => drop(
                self.bar.lock().map(|mut bar| bar.take().inspect(ProgressBar::finish_and_clear)),
            ),
            // The reader has all that it wants, as with `| head`.
            Err(error) if is_broken_pipe(&error) => std::process::exit(BROKEN_PIPE.into()),
            Err(error) => {
                let hint = error.remedy().and_then(hint).map(|hint| format!(" ({hint})"));
                print(&self.bar, &format!("ssszip: {error}{}", hint.unwrap_or_default()));
                self.status.set(1);
            }
        }
    }

    pub fn exit_code(&self) -> ExitCode {
        self.status.get().into()
    }
}

fn is_broken_pipe(error: &Error) -> bool {
    matches!(error.without_file(), Error::Io(error) if error.kind() == io::ErrorKind::BrokenPipe)
}

/// Ends the program as clap does for arguments that cannot go together.
pub fn usage_error(message: &str) -> ! {
    clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, format!("{message}\n")).exit()
}

/// A path as it is safe to print.
pub fn shown(path: &Path) -> String {
    ssszip::printable(path.as_os_str().as_encoded_bytes())
}

pub fn ratio(content_len: u64, archive_len: u64) -> f64 {
    content_len as f64 / archive_len.max(1) as f64
}

/// A value from the kernel's account of this process.
pub fn process_status(field: &str) -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(
        status
            .lines()
            .find_map(|line| line.strip_prefix(field))?
            .split_whitespace()
            .next()?
            .to_owned(),
    )
}

/// The most memory that the process has had resident, in bytes, or 0 if the system does not say.
pub fn peak_memory() -> u64 {
    1024 * process_status("VmHWM:").and_then(|kib| kib.parse().ok()).unwrap_or(0)
}

pub fn count_files(count: usize) -> String {
    if count == 1 { "1 file".into() } else { format!("{count} files") }
}
