//! A temporary folder in which shell lines run the program.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use tempfile::TempDir;

use super::data;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_ssszip");

pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, content)| folder.write(name, content));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names at its top, sorted and with blanks between.
    pub fn names(&self) -> String {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names.join(" ")
    }

    /// A shell that runs `line` here, with the program on its PATH.
    pub fn shell(&self, line: &str) -> Command {
        let path = format!(
            "{}:{}",
            PROGRAM.strip_suffix("/ssszip").unwrap(),
            std::env::var("PATH").unwrap()
        );
        let mut shell = Command::new("bash");
        shell.args(["-eo", "pipefail", "-c", line]).current_dir(self.0.path()).env("PATH", path);
        // The tests' servers are on loopback, and no proxy of the machine's is to be asked for them.
        for name in ["http_proxy", "https_proxy", "all_proxy", "no_proxy"] {
            shell.env_remove(name).env_remove(name.to_uppercase());
        }
        shell
    }

    fn run(&self, line: &str, status: i32) -> Output {
        assert_cmd::Command::from_std(self.shell(line))
            .write_stdin("")
            .assert()
            .append_context("line", line.to_owned())
            .code(status)
            .get_output()
            .clone()
    }

    /// The standard output of `line`, which must succeed.
    pub fn bytes(&self, line: &str) -> Vec<u8> {
        self.run(line, 0).stdout
    }

    pub fn text(&self, line: &str) -> String {
        String::from_utf8(self.bytes(line)).unwrap()
    }

    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_slice(&self.bytes(line)).unwrap()
    }

    /// Checks that `line` ends with `status`, and prints `words` on standard error.
    pub fn says(&self, line: &str, status: i32, words: &str) -> String {
        let said = String::from_utf8(self.run(line, status).stderr).unwrap();
        assert!(said.contains(words), "{line}: {said}");
        said
    }

    /// Checks that `line` fails with one line that has `words`, and leaves no new file.
    pub fn refuses(&self, line: &str, words: &str) {
        let before = self.names();
        assert_eq!(self.says(line, 1, words).lines().count(), 1, "{line}");
        assert_eq!(self.names(), before, "{line}");
    }
}

/// A folder with s1.fa, s2.fa and s3.fa, which hold the records g1, g2 and g3.
pub fn three_files() -> Folder {
    let [one, two, three] =
        [1, 2, 3].map(|seed| data::record(seed, &data::bases(3000, seed as u64)));
    Folder::with(&[("s1.fa", &one), ("s2.fa", &two), ("s3.fa", &three)])
}

/// The names in `archive`, with blanks between.
pub fn stored(folder: &Folder, archive: &str) -> String {
    let listed = folder.text(&format!("ssszip list {archive} | cut -f1"));
    listed.lines().collect::<Vec<_>>().join(" ")
}

/// Three files of two records each, in the folder `in`.
pub fn nested_files() -> Folder {
    let records = data::records(&data::genomes(6, 9000, 1));
    let [a, b, c] = [0, 2, 4].map(|first| records[first..first + 2].concat());
    Folder::with(&[("in/b.fa", &b), ("in/a.fa", &a), ("in/sub/c.fa", &c)])
}
