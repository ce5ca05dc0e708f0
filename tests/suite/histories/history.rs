//! An archive that is changed at random, beside a plain list of the files that it must hold.

use std::path::PathBuf;

use ssszip::Options;

use crate::common::data::{genomes, random, random_bytes, record, versions};
use crate::common::folder::Folder;

pub const ARCHIVE: &str = "all.sssz";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Append,
    AppendOnBaseFile,
    Protect,
    /// `cat` of the archive and a new one.
    Join,
    /// `cat` of the archive and two shards that continue it.
    Shards,
    /// `cat` of the archive and zeros, as a tape adds them.
    Pad,
    Replace,
    Remove,
    Repack,
}

/// The steps that keep the bytes of all segments, so that an older copy is part of a newer one.
pub const GROWING: [Step; 6] =
    [Step::Append, Step::Append, Step::AppendOnBaseFile, Step::Protect, Step::Join, Step::Shards];
pub const REWRITING: [Step; 3] = [Step::Replace, Step::Remove, Step::Repack];

pub struct History {
    pub folder: Folder,
    /// What the archive must hold, in order.
    pub files: Vec<(PathBuf, Vec<u8>)>,
    /// Whether the archive names the base file.
    pub needs_base_file: bool,
    seed: u64,
    throws: usize,
    /// The genomes that files and the base file are made of, so that they copy from each other.
    family: Vec<Vec<u8>>,
    log: Vec<String>,
}

impl Drop for History {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("seed {}:\n  {}", self.seed, self.log.join("\n  "));
        }
    }
}

impl History {
    /// Starts with `create`.
    pub fn new(seed: u64) -> Self {
        let family = genomes(8, 3000, seed);
        let folder = Folder::with(&[("base.fa", &record(0, &family[0]))]);
        let (files, log) = (Vec::new(), Vec::new());
        let mut history =
            Self { folder, files, needs_base_file: false, seed, throws: 0, family, log };
        history.create(ARCHIVE, false);
        history
    }

    /// A random number below `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.throws += 1;
        random(self.throws, self.seed) % bound
    }

    pub fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Adds a line to what a failure prints.
    pub fn note(&mut self, line: String) {
        self.log.push(line);
    }

    pub fn path(&self) -> PathBuf {
        self.folder.path(ARCHIVE)
    }

    /// The options with which the archive can be read.
    pub fn options(&self) -> Options {
        self.with_base_file(self.needs_base_file)
    }

    pub fn take(&mut self, step: Step) {
        self.note(format!("{step:?}"));
        match step {
            Step::Append | Step::AppendOnBaseFile => {
                self.needs_base_file |= step == Step::AppendOnBaseFile;
                let (inputs, options) = (self.new_files(), self.tuned(self.options()));
                ssszip::append(self.path(), inputs, &options).unwrap();
            }
            Step::Protect => {
                let percent = self.one_of(&[1, 5, 50, 100]);
                self.note(format!("  {percent}%"));
                ssszip::protect(self.path(), percent, &self.options()).unwrap();
            }
            Step::Join => {
                self.create("part", false);
                self.join(&self.folder.read("part"));
            }
            Step::Shards => {
                self.create("one", true);
                self.create("two", true);
                self.join(&[self.folder.read("one"), self.folder.read("two")].concat());
            }
            Step::Pad => {
                let len = self.one_of(&[1, 100, 5000]);
                self.join(&vec![0; len]);
            }
            Step::Replace => {
                let path = self.drop_a_file();
                let mut inputs = vec![self.write_file(path)];
                inputs.extend(self.new_files());
                let options = self.tuned(self.options()).replace(true);
                ssszip::append(self.path(), inputs, &options).unwrap();
            }
            Step::Remove if self.files.len() == 1 => {
                ssszip::remove(self.path(), [&self.files[0].0], &self.options()).unwrap_err();
            }
            Step::Remove => {
                let (path, options) = (self.drop_a_file(), self.tuned(self.options()));
                assert_eq!(ssszip::remove(self.path(), [path], &options).unwrap().len(), 1);
            }
            Step::Repack => {
                let options = self.tuned(self.options());
                ssszip::repack(self.path(), None, &options).unwrap();
                self.needs_base_file = false;
            }
        }
    }

    pub fn with_base_file(&self, is_given: bool) -> Options {
        let options = Options::new().threads(1);
        if is_given { options.base(self.folder.path("base.fa")) } else { options }
    }

    /// `options` with a random level, and sometimes with parity.
    fn tuned(&mut self, options: Options) -> Options {
        let (level, percent) = (self.one_of(&[1, 1, 3, 6]), self.one_of(&[0, 0, 0, 5, 50]));
        self.note(format!("  level {level}, {percent}%"));
        options.level(level).protect(percent)
    }

    /// Makes the archive `name` of new files, on its own or as a shard that continues the archive.
    fn create(&mut self, name: &str, is_shard: bool) {
        let is_based = !is_shard && self.below(5) == 0;
        self.needs_base_file |= is_based;
        let options = match is_shard {
            true => self.options().continue_from(self.path()),
            false => self.with_base_file(is_based),
        };
        let (inputs, options) = (self.new_files(), self.tuned(options).overwrite(true));
        ssszip::create(self.folder.path(name), inputs, &options).unwrap();
    }

    fn join(&self, bytes: &[u8]) {
        self.folder.write(ARCHIVE, &[&self.folder.read(ARCHIVE)[..], bytes].concat());
    }

    /// Takes a file off the list, and returns the path that it was stored from.
    fn drop_a_file(&mut self) -> PathBuf {
        let number = self.below(self.files.len());
        PathBuf::from("/").join(self.files.remove(number).0)
    }

    fn new_files(&mut self) -> Vec<PathBuf> {
        let count = 1 + self.below(2);
        (0..count)
            .map(|_| self.write_file(self.folder.path(&format!("f{}", self.throws))))
            .collect()
    }

    /// Gives `path` new content, and puts it at the end of the list.
    fn write_file(&mut self, path: PathBuf) -> PathBuf {
        let seed = self.below(1 << 30) as u64;
        let content = match self.below(8) {
            0 => Vec::new(),
            1 => b"no last line end".to_vec(),
            2 => random_bytes(self.below(12_000), 256, seed),
            3 => versions(3, 200, seed),
            // An archive within the archive has magics, blocks and parity that are not its own.
            4 => ssszip::compress(
                &random_bytes(500, 256, seed),
                &self.with_base_file(false).level(1).protect(5),
            )
            .unwrap(),
            _ => {
                let numbers = [self.below(8), self.below(8)];
                numbers.map(|number| record(number, &self.family[number])).concat()
            }
        };
        std::fs::write(&path, &content).unwrap();
        self.files.push((path.strip_prefix("/").unwrap().to_owned(), content));
        path
    }
}
