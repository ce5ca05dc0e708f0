//! Standard error, on which messages take turns with one line of progress.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{BinaryBytes, ProgressBar, ProgressStyle};

#[derive(Default)]
pub struct Screen {
    /// The bar of the stage under way, if it has shown any progress.
    bar: Mutex<Option<ProgressBar>>,
}

impl Screen {
    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Prints a line above the bar. A failure to print is no reason to stop.
    pub fn print(&self, line: &str) {
        let print = || drop(writeln!(io::stderr(), "{line}"));
        self.bar().as_ref().map_or_else(print, |bar| bar.suspend(print));
    }

    /// Shows that `stage` has taken in `done` bytes of `total`, and has put out `written`.
    pub fn show_progress(&self, stage: &str, done: u64, total: Option<u64>, written: u64) {
        let mut slot = self.bar();
        // Each stage has a bar of its own, whose clock gives the speed.
        if let Some(ended) = slot.take_if(|bar| bar.prefix() != stage) {
            ended.finish_and_clear();
        }
        let bar = slot.get_or_insert_with(|| new_bar(stage, total));
        bar.set_position(done);
        bar.set_message(figures(done, written, bar.elapsed()));
    }

    pub fn end_progress(&self) {
        if let Some(bar) = self.bar().take() {
            bar.finish_and_clear();
        }
    }
}

fn new_bar(stage: &str, total: Option<u64>) -> ProgressBar {
    let (bar, template) = match total {
        Some(total) => (ProgressBar::new(total), "{prefix} [{wide_bar}] {percent:>3}% {msg}"),
        None => (ProgressBar::no_length(), "{prefix} {msg}"),
    };
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    bar.with_style(style.progress_chars("=> ")).with_prefix(stage.to_owned())
}

fn figures(done: u64, written: u64, time: Duration) -> String {
    /// A speed from less time than this would be noise.
    const MIN_TIME: Duration = Duration::from_millis(100);
    let sizes = format!("{} in, {} out", BinaryBytes(done), BinaryBytes(written));
    if time < MIN_TIME {
        return sizes;
    }
    // In either direction, the speed is that of the content, which is the larger side.
    let speed = done.max(written) as f64 / time.as_secs_f64();
    format!("{sizes}, {}/s", BinaryBytes(speed as u64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_speed_is_that_of_the_content() {
        let time = Duration::from_secs(2);
        assert_eq!(figures(4 << 20, 512, time), "4.00 MiB in, 512 B out, 2.00 MiB/s");
        assert_eq!(figures(512, 4 << 20, time), "512 B in, 4.00 MiB out, 2.00 MiB/s");
    }
}
