//! Ends the program on a signal without leaving a partial file.

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

pub fn install() {
    // Under nohup, SIGHUP is ignored and must stay so. It is the lowest bit of the mask.
    let ignored = crate::report::process_status("SigIgn:")
        .and_then(|mask| u64::from_str_radix(&mask, 16).ok());
    let wanted = [SIGHUP, SIGINT, SIGTERM, SIGXFSZ]
        .into_iter()
        .filter(|&signal| signal != SIGHUP || ignored.unwrap_or(0) & 1 == 0);
    // Without the handler a signal still ends the program, which loses nothing.
    let Ok(mut signals) = Signals::new(wanted) else { return };
    let _ = std::thread::Builder::new().stack_size(64 << 10).spawn(move || {
        // A file size limit then shows as a failed write, with its message.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            ssszip::discard_partial_files();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}
