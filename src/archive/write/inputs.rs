//! The files that go into an archive, and the names that they get there.
//!
//! All inputs are looked at before any is compressed, so that a run of hours does not end on a
//! misspelt name, and so that one run names every input that needs mending.

use std::collections::{HashMap, HashSet};
use std::fs::{File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use super::members::{Bundle, BundleSource, stored_names};
use super::packed::{Unpacking, probe};
use crate::archive::exclusions::Exclusions;
use crate::archive::names::{check_distinct, stored_name, unpacked_name};
use crate::container::check_index_size;
use crate::files::{Audience, is_same_file};
use crate::formats::bundle::MemberKind;
use crate::support::error::{Error, InFile, Remedy, Result, shown};
use crate::support::runtime::Runtime;

/// About what an input takes in all tables, beside the copies of its path.
const BYTES_PER_INPUT: usize = 256;
/// Its path, its stored name, and that name in the index before and after coding.
const COPIES_OF_PATH: usize = 4;

pub enum InputKind {
    /// A regular file, with its length on disk.
    File {
        len: u64,
        unpacking: Option<Unpacking>,
    },
    /// A regular file whose members are taken. Their names are looked up beforehand only if they
    /// may replace stored files.
    Bundle {
        bundle: Bundle,
        names: Vec<PathBuf>,
    },
    /// A pipe or a device. It can be read only once, so it is probed when its turn comes.
    Pipe,
    StandardInput,
}

pub struct Input {
    /// The path, as errors show it.
    pub path: PathBuf,
    /// The name to store. That of a pipe may yet lose a suffix.
    pub name: PathBuf,
    pub kind: InputKind,
    pub audience: Audience,
}

impl Input {
    fn new(path: &Path, metadata: &Metadata, memory_limit: usize) -> Result<Self> {
        let mut name = stored_name(path);
        let kind = if metadata.is_file() {
            let unpacking = probe(File::open(path)?, &name, memory_limit)?;
            // gzip too takes an empty file for packed nothing.
            let is_empty_pack = metadata.len() == 0 && path.extension() != Some("bz2".as_ref());
            if unpacking.is_some() || is_empty_pack {
                name = unpacked_name(&name).unwrap_or(name);
            }
            InputKind::File { len: metadata.len(), unpacking }
        } else {
            // Opening a FIFO would wait for its writer.
            rustix::fs::access(path, rustix::fs::Access::READ_OK).map_err(io::Error::from)?;
            InputKind::Pipe
        };
        Ok(Self { path: path.to_owned(), name, kind, audience: Audience::of(metadata) })
    }

    /// The input for the regular file at `path`, if that is a bundle.
    fn of_bundle(path: &Path, metadata: &Metadata, runtime: &Runtime) -> Result<Option<Self>> {
        let name = stored_name(path);
        let found = Bundle::by_content_or_name(File::open(path)?, &name, runtime.memory.limit())?;
        let Some(bundle) = found else { return Ok(None) };
        let mut names = Vec::new();
        if runtime.options.replace {
            names = stored_names(bundle, path, runtime)?;
        } else if runtime.options.keep_going {
            // Damage to the bundle as a whole must be found while it can still be skipped.
            let pass_over = &mut |_: &Path, _: MemberKind| runtime.options.check_cancelled();
            bundle.walk(BundleSource::File(path), &runtime.memory, pass_over)?;
        }
        let kind = InputKind::Bundle { bundle, names };
        Ok(Some(Self { path: path.to_owned(), name, kind, audience: Audience::of(metadata) }))
    }

    /// The names that it brings into the archive, as far as they are known beforehand.
    pub fn names(&self) -> impl Iterator<Item = &Path> + Clone {
        let names = match &self.kind {
            InputKind::Bundle { names, .. } => names,
            _ => std::slice::from_ref(&self.name),
        };
        names.iter().map(PathBuf::as_path)
    }

    pub fn unpacking(&self) -> Option<Unpacking> {
        match self.kind {
            InputKind::File { unpacking, .. } => unpacking,
            InputKind::Bundle { bundle, .. } => bundle.unpacking,
            _ => None,
        }
    }

    /// The length of its content, if that is known beforehand.
    fn content_len(&self) -> Option<u64> {
        match self.kind {
            InputKind::File { len, unpacking: None } => Some(len),
            _ => None,
        }
    }
}

/// The files among and under `paths`, with each folder in sorted order and without `archive`.
/// The memory for their names, and for the largest window among them, is set aside, and
/// their length is noted for the progress.
pub fn gather(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    archive: &Path,
    runtime: &mut Runtime,
) -> Result<Vec<Input>> {
    let mut gathering = Gathering {
        archive: archive.metadata().ok(),
        exclusions: &Exclusions::new(&runtime.options.excluded)?,
        runtime,
        inputs: Vec::new(),
        table_bytes: 0,
        last_failure: None,
    };
    for path in paths {
        match &runtime.options.stdin_name {
            Some(name) if path.as_ref() == "-" => gathering.add_standard_input(name)?,
            _ => gathering.walk(path.as_ref()).in_file(archive)?,
        }
    }
    let Gathering { inputs, table_bytes, last_failure, .. } = gathering;
    match last_failure {
        Some(error) if runtime.options.keep_going => {
            runtime.options.report_unreadable(&error);
        }
        Some(error) if inputs.is_empty() || error.remedy().is_some() => return Err(error),
        Some(error) => return Err(error.with_remedy(archive, Remedy::KeepGoing)),
        None => {}
    }
    if inputs.is_empty() {
        return Err(nothing_to_add().in_file(archive));
    }
    check_no_twin_by_unpacking(&inputs).in_file(archive)?;
    check_index_size(inputs.iter().map(|input| input.name.as_os_str().as_encoded_bytes()))
        .in_file(archive)?;
    runtime.options.input_len = inputs.iter().map(Input::content_len).sum();
    runtime.memory.set_aside(table_bytes + largest_window(&inputs));
    Ok(inputs)
}

/// Fails unless files of these `names` can be stored beside those of the names `taken`. The name of
/// a packed pipe is known only once it has been read, so this is asked before and after.
pub fn check_free<'a>(
    taken: &HashSet<&'a Path>,
    names: impl Iterator<Item = &'a Path> + Clone,
) -> Result<()> {
    // Joined archives may hold a name twice already. In a set, that is no fault of the new files.
    check_distinct(taken.iter().copied().chain(names))
}

/// Fails if two files get one name because a suffix is dropped, as `a.fa` and `a.fa.gz` do. The
/// stored name alone would not show which they are.
fn check_no_twin_by_unpacking(inputs: &[Input]) -> Result<()> {
    let mut paths = HashMap::new();
    for input in inputs.iter().filter(|input| matches!(input.kind, InputKind::File { .. })) {
        let other = paths.insert(&input.name, &input.path);
        if let Some(other) = other.filter(|other| other.file_name() != input.path.file_name()) {
            let [name, other, path] = [&input.name, other, &input.path].map(|path| shown(path));
            return Err(Error::Invalid(format!(
                "two files have the same name, {name}: {other} and {path}, \
                 since a packed file is stored without its suffix"
            )));
        }
    }
    Ok(())
}

pub fn nothing_to_add() -> Error {
    Error::Invalid("there are no files to add".into())
}

pub fn largest_window(inputs: &[Input]) -> usize {
    inputs.iter().filter_map(Input::unpacking).map(|unpacking| unpacking.window).max().unwrap_or(0)
}

struct Gathering<'a> {
    archive: Option<Metadata>,
    exclusions: &'a Exclusions,
    runtime: &'a Runtime,
    inputs: Vec<Input>,
    table_bytes: usize,
    /// Earlier ones have been reported. This one may become the error of the whole operation.
    last_failure: Option<Error>,
}

impl Gathering<'_> {
    fn walk(&mut self, root: &Path) -> Result<()> {
        let exclusions = self.exclusions;
        let walk = walkdir::WalkDir::new(root).follow_links(true).sort_by_file_name();
        for found in walk.into_iter().filter_entry(|found| !exclusions.cover(found.path())) {
            self.runtime.options.check_cancelled()?;
            let input = match found {
                Ok(found) => self.look_at(found.path(), found.depth() == 0).in_file(found.path()),
                Err(error) if error.path().is_some_and(|path| exclusions.cover(path)) => Ok(None),
                Err(error) => Err(walk_error(error, root)),
            };
            match input {
                Ok(Some(input)) => self.add(input)?,
                Ok(None) => {}
                Err(error) => {
                    if let Some(earlier) = self.last_failure.replace(error) {
                        self.runtime.options.report_unreadable(&earlier);
                    }
                }
            }
        }
        Ok(())
    }

    /// The input at `path`, or `None` for what is passed over.
    fn look_at(&self, path: &Path, is_listed: bool) -> Result<Option<Input>> {
        let metadata = path.metadata()?;
        if metadata.is_dir() || !is_listed && self.is_archive(&metadata) {
            return Ok(None);
        }
        self.check_not_archive(&metadata)?;
        // Reading a FIFO that merely lies in a folder could wait forever.
        if !is_listed && !metadata.is_file() {
            return Err(Error::Invalid("is no regular file".into()));
        }
        if self.runtime.options.members
            && metadata.is_file()
            && let Some(input) = Input::of_bundle(path, &metadata, self.runtime)?
        {
            return Ok(Some(input));
        }
        Input::new(path, &metadata, self.runtime.memory.limit()).map(Some)
    }

    fn add_standard_input(&mut self, name: &Path) -> Result<()> {
        let path = Path::new("standard input");
        let descriptor = io::stdin().as_fd().try_clone_to_owned().in_file(path)?;
        let metadata = File::from(descriptor).metadata().in_file(path)?;
        self.check_not_archive(&metadata).in_file(path)?;
        let name = stored_name(name);
        if name.as_os_str().is_empty() {
            return Err(Error::Invalid("its name in the archive is empty".into()).in_file(path));
        }
        let audience = Audience::of(&metadata);
        self.add(Input { path: path.into(), name, kind: InputKind::StandardInput, audience })
    }

    fn add(&mut self, input: Input) -> Result<()> {
        self.table_bytes += BYTES_PER_INPUT + COPIES_OF_PATH * input.path.as_os_str().len();
        self.inputs.push(input);
        if self.table_bytes > self.runtime.memory.limit() / 2 {
            let what = "the table of the files found so far";
            return Err(Error::MemoryLimit { what, needed: 2 * self.table_bytes as u64 });
        }
        Ok(())
    }

    fn is_archive(&self, file: &Metadata) -> bool {
        self.archive.as_ref().is_some_and(|archive| is_same_file(archive, file))
    }

    fn check_not_archive(&self, file: &Metadata) -> Result<()> {
        if self.is_archive(file) {
            return Err(Error::Invalid("the archive cannot be an input of itself".into()));
        }
        Ok(())
    }
}

fn walk_error(error: walkdir::Error, root: &Path) -> Error {
    let path = error.path().unwrap_or(root).to_owned();
    let cause =
        error.into_io_error().unwrap_or_else(|| io::Error::other("a link leads in a circle"));
    Error::from(cause).in_file(path)
}
