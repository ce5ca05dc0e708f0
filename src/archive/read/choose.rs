//! The files that a name stands for: exactly, as a folder, or else as a pattern.

use std::io::Write;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use glob::Pattern;

use super::archive::Archive;
use crate::archive::names::stored_readings;
use crate::decode::access::Entry;
use crate::support::error::{Error, InFile, Result, shown};
use crate::support::options::{Event, Options};

/// Where to look for a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Among {
    Entries,
    /// The members of tar files count too.
    Members,
}

fn bytes_of(name: &Path) -> &[u8] {
    name.as_os_str().as_bytes()
}

/// Files, and their numbers in the order of their names.
struct NameOrder<'a, 'o> {
    files: &'a [Entry],
    order: &'o [usize],
}

impl<'a> NameOrder<'a, '_> {
    /// The numbers of the files whose names start with `start`, in the order of the names.
    fn starting_with(&self, start: &[u8]) -> impl Iterator<Item = usize> {
        let name = |number: usize| bytes_of(&self.files[number].name);
        let first = self.order.partition_point(|&number| name(number) < start);
        self.order[first..]
            .iter()
            .copied()
            .take_while(move |&number| name(number).starts_with(start))
    }

    /// The files that have the `name` or lie in that folder, in their stored order.
    fn named(&self, name: &Path) -> Vec<&'a Entry> {
        let tidied: PathBuf = name.components().collect();
        let name = bytes_of(&tidied);
        let folder = if name.is_empty() { Vec::new() } else { [name, b"/"].concat() };
        let is_exact = |&number: &usize| bytes_of(&self.files[number].name).len() == name.len();
        let exact = self.starting_with(name).take_while(is_exact);
        let mut numbers: Vec<_> = exact.chain(self.starting_with(&folder)).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers.into_iter().map(|number| &self.files[number]).collect()
    }
}

fn in_name_order(files: &[Entry]) -> Vec<usize> {
    let mut order: Vec<_> = (0..files.len()).collect();
    order.sort_by_key(|&number| bytes_of(&files[number].name));
    order
}

/// Those of `files` that `names` stand for, in the order of the names, or all for `None`.
pub fn choose_among<'a>(
    files: &'a [Entry],
    names: Option<&[PathBuf]>,
    options: &Options,
) -> Result<Vec<&'a Entry>> {
    let Some(names) = names else { return Ok(files.iter().collect()) };
    let order = &in_name_order(files);
    let mut chosen = Vec::new();
    for name in names {
        let orders = std::iter::once_with(|| Ok(NameOrder { files, order }));
        chosen.extend(look_up(name, orders, options)?);
    }
    Ok(chosen)
}

/// At least one file: those that have `name` in the first of `places` that has any, or else those
/// of all places that match it as a pattern.
fn look_up<'a: 'o, 'o>(
    name: &Path,
    places: impl Iterator<Item = Result<NameOrder<'a, 'o>>> + Clone,
    options: &Options,
) -> Result<Vec<&'a Entry>> {
    let readings = stored_readings(name);
    for place in places.clone() {
        let place = place?;
        let mut candidates = readings.iter().map(|reading| (reading, place.named(reading)));
        let Some((reading, found)) = candidates.find(|(_, found)| !found.is_empty()) else {
            continue;
        };
        let count = found.iter().filter(|file| file.name == *reading).count();
        if count > 1 {
            let notice = format!("{count} files have the name {}", shown(reading));
            options.report(Event::Notice(&notice));
        }
        return Ok(found);
    }
    for pattern in readings.iter().filter_map(|reading| as_pattern(reading)) {
        let mut found = Vec::new();
        for place in places.clone() {
            found.extend(place?.files.iter().filter(|file| matches(&pattern, file)));
        }
        if !found.is_empty() {
            return Ok(found);
        }
    }
    Err(Error::NotFound(format!("no file is named {}", shown(name))))
}

/// Whether `pattern` matches the name of `file` or of one of its folders.
fn matches(pattern: &Pattern, file: &Entry) -> bool {
    let mut names = file.name.ancestors().take_while(|name| !name.as_os_str().is_empty());
    names.any(|name| pattern.matches(&name.to_string_lossy()))
}

/// The pattern that `name` is, if it is one.
fn as_pattern(name: &Path) -> Option<Pattern> {
    let mut text: Vec<char> = name.to_string_lossy().chars().collect();
    // A star matches slashes too, so a second one says nothing more.
    text.dedup_by(|later, earlier| [*later, *earlier] == ['*'; 2]);
    text.iter().any(|character| "*?[".contains(*character)).then_some(())?;
    Pattern::new(&String::from_iter(text)).ok()
}

/// Where the bytes of `file` lie in the content, if they lie there as they do in the file.
pub fn range_as_stored(file: &Entry) -> Result<Range<u64>> {
    if file.is_sparse() {
        let refusal = "is stored in its tar file without its holes, so it can only be extracted";
        return Err(Error::Invalid(format!("{} {refusal}", shown(&file.name))));
    }
    Ok(file.range())
}

impl Archive {
    /// The files and tar members that `names` stand for, each once and in the order of the names.
    ///
    /// A name is that of a file or a folder, as it is stored, as it was given when it was stored,
    /// or as `ssszip list` prints it. Failing that, it is a pattern with `*`, `?`
    /// and `[...]`, in which `*` matches slashes too. A name that stands for nothing is an error.
    pub fn find_files(&self, names: &[PathBuf]) -> Result<Vec<Entry>> {
        let mut seen = std::collections::HashSet::new();
        let mut files = Vec::new();
        for name in names {
            let found = self.files_named(name, Among::Members)?.into_iter();
            files.extend(found.filter(|&file| seen.insert(std::ptr::from_ref(file))).cloned());
        }
        Ok(files)
    }

    /// Writes `len` bytes from `offset` on, or as many as there are: of the stored `file` or tar
    /// member, or else of the whole content. An offset beyond the end is an error.
    pub fn write_range(
        &mut self,
        offset: u64,
        len: u64,
        file: Option<&Path>,
        output: impl Write,
    ) -> Result<()> {
        let whole = match file {
            Some(name) => range_as_stored(self.one_file(name)?).in_file(&self.path)?,
            None => 0..self.content_len(),
        };
        let available = whole.end - whole.start;
        if offset > available {
            let refusal = format!("offset {offset} is beyond the end, at {available}");
            return Err(Error::Invalid(refusal).in_file(&self.path));
        }
        let range = whole.start + offset..whole.start + available.min(offset.saturating_add(len));
        self.write_ranges(&[range], output)
    }

    /// The first file of `name`, which must not stand for files of different names.
    fn one_file(&self, name: &Path) -> Result<&Entry> {
        let found = self.files_named(name, Among::Members)?;
        if found.iter().any(|other| other.name != found[0].name) {
            let refusal = format!("{} stands for {} files", shown(name), found.len());
            return Err(Error::Invalid(refusal).in_file(&self.path));
        }
        Ok(found[0])
    }

    /// The files for `names`, in the order of those, or all stored files for `None`. A name that
    /// stands for a stored file stands for no tar member, so that a pattern gives no byte twice.
    pub(crate) fn choose(&self, names: Option<&[PathBuf]>) -> Result<Vec<&Entry>> {
        let Some(names) = names else { return Ok(self.entries().iter().collect()) };
        let mut chosen = Vec::new();
        for name in names {
            let found = self.files_named(name, Among::Entries);
            chosen.extend(found.or_else(|_| self.files_named(name, Among::Members))?);
        }
        Ok(chosen)
    }

    /// At least one file.
    pub(super) fn files_named(&self, name: &Path, among: Among) -> Result<Vec<&Entry>> {
        let places = if among == Among::Entries { &[among][..] } else { &[Among::Entries, among] };
        let orders = places.iter().map(|&place| self.name_order(place));
        look_up(name, orders, &self.runtime.options).in_file(&self.path)
    }

    /// Like [`files_named`](Self::files_named), but a stored file hides no tar member of its name.
    pub(super) fn files_and_members_named(&self, name: &Path) -> Result<Vec<&Entry>> {
        let mut found = self.files_named(name, Among::Members)?;
        found.extend(self.name_order(Among::Members)?.named(&found[0].name));
        Ok(found)
    }

    fn files(&self, place: Among) -> Result<&[Entry]> {
        if place == Among::Entries { Ok(self.entries()) } else { self.tar_members() }
    }

    fn name_order(&self, place: Among) -> Result<NameOrder<'_, '_>> {
        let files = self.files(place)?;
        let order = self.by_name[place as usize].get_or_init(|| in_name_order(files));
        Ok(NameOrder { files, order })
    }
}
