//! The commands that a page of the manual shows, and what it says that they print.
//!
//! In a code block that is marked `console`, a line that starts with `$ ` is a command, and the
//! lines up to the next command are its standard output and standard error together:
//!
//!     $ ssszip genomes.fa
//!     genomes.fa: 2450000 -> ~57000 bytes in 0.05 s
//!
//! They are compared word by word, so a page may align its columns with blanks. A number behind `~`
//! may be off by a tenth, since the size of an archive is free to change. A time may be any.

/// One command, and the lines that follow it on the page.
pub struct Step {
    pub command: String,
    pub shown: String,
}

#[derive(Default)]
pub struct Transcript {
    pub steps: Vec<Step>,
    /// The lines of all other code blocks.
    pub other_code: Vec<String>,
}

impl Transcript {
    pub fn of(page: &str) -> Self {
        let mut transcript = Self::default();
        let mut language = None;
        for line in page.lines() {
            match (language, line.strip_prefix("```")) {
                (None, Some(opened)) => language = Some(opened),
                (Some(_), Some(_)) => language = None,
                (Some("console"), None) => transcript.add_console_line(line),
                (Some(_), None) => transcript.other_code.push(line.into()),
                (None, None) => {
                    transcript.other_code.extend(line.strip_prefix("    ").map(String::from))
                }
            }
        }
        transcript
    }

    fn add_console_line(&mut self, line: &str) {
        match line.strip_prefix("$ ") {
            Some(command) => self.steps.push(Step { command: command.into(), shown: "".into() }),
            None => self.steps.last_mut().expect("a command").shown += &format!("{line}\n"),
        }
    }
}

/// Whether a command has `printed` what the page has `shown`.
pub fn agrees(shown: &str, printed: &str) -> bool {
    let (shown, printed): (Vec<_>, Vec<_>) = (shown.lines().collect(), printed.lines().collect());
    shown.len() == printed.len() && shown.iter().zip(printed).all(|(a, b)| lines_agree(a, b))
}

fn lines_agree(shown: &str, printed: &str) -> bool {
    let (shown, printed) = (words_without_time(shown), words_without_time(printed));
    shown.len() == printed.len() && shown.iter().zip(printed).all(|(a, b)| words_agree(a, b))
}

fn words_without_time(line: &str) -> Vec<&str> {
    let mut words: Vec<_> = line.split_whitespace().collect();
    if let [.., "in", seconds, "s"] = &mut words[..] {
        *seconds = "some";
    }
    words
}

fn words_agree(shown: &str, printed: &str) -> bool {
    let Some(roughly) = shown.strip_prefix('~') else { return shown == printed };
    let number = |word: &str| word.trim_end_matches([',', ':', ')']).parse::<f64>();
    match (number(roughly), number(printed)) {
        (Ok(shown), Ok(printed)) => (shown - printed).abs() <= shown / 10.0,
        _ => false,
    }
}

#[test]
fn only_times_blanks_and_marked_numbers_may_differ() {
    let shown = "a.fa: 900 -> ~100 bytes in 0.01 s\n";
    assert!(agrees(shown, "a.fa:\t900 -> 109 bytes in 7.50 s\n"));
    for wrong in [
        "a.fa: 901 -> 100 bytes in 0.01 s\n",
        "a.fa: 900 -> 111 bytes in 0.01 s\n",
        "a.fa: 900 -> no bytes in 0.01 s\n",
        "a.fa: 900 -> 100 bytes\n",
        "a.fa: 900 -> 100 bytes in 0.01 s\na warning\n",
        "",
    ] {
        assert!(!agrees(shown, wrong), "{wrong}");
    }
}
