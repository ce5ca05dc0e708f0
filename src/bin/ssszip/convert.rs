//! The commands `compress` and `decompress`.

use std::collections::HashSet;
use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use ssszip::__program::{is_url, refuse_url_as_folder, without_secrets};
use ssszip::{Archive, Error, Options, Result, Summary};

use crate::endpoints::{self, input_name, is_standard};
use crate::maintenance::{self, Destination};
use crate::only_copies::OnlyCopies;
use crate::report::{Reporter, is_broken_pipe, ratio, shown, usage_error};
use crate::sources::{Selection, Source, Wanted};
use crate::suffixes::{foreign_stem, with_suffix, without_archive_suffix};
use crate::{reading, signals};

#[derive(Args)]
pub struct Files {
    #[command(flatten)]
    pub selection: Selection,
    /// Write to this file
    #[arg(short, long, value_name = "FILE", conflicts_with = "stdout")]
    pub output: Option<PathBuf>,
    /// Write into this folder, and not beside the inputs
    #[arg(long, value_name = "DIR", conflicts_with_all = ["output", "stdout"])]
    pub output_dir: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout")]
    pub stdout: bool,
    /// Overwrite files, allow compressed data on a terminal, and with -dc pass plain files through
    #[arg(short, long)]
    pub force: bool,
    /// Keep the input, which is the default
    #[arg(short, long, overrides_with = "rm")]
    pub keep: bool,
    /// Remove the input once the output is verified and on disk
    #[arg(long)]
    pub rm: bool,
    /// When decompressing, restore what does not depend on damaged bytes, and list what is lost
    #[arg(long, conflicts_with = "rm")]
    pub salvage: bool,
    /// Whether the command was left out.
    #[arg(skip)]
    pub is_classic: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Compress { verify: bool },
    Decompress,
}

pub fn run(
    direction: Direction,
    files: &Files,
    options: Options,
    temp_dir: Option<&Path>,
    reporter: &Reporter,
) {
    let wanted = match direction {
        Direction::Compress { .. } => Wanted::AllButArchives,
        Direction::Decompress => Wanted::Archives,
    };
    let sources = files.selection.sources(wanted, reporter);
    if files.output_dir.is_some() && sources.iter().any(|source| is_standard(&source.path)) {
        usage_error("--output-dir needs inputs that have names; -o names the output");
    }
    if sources.len() > 1 && files.output.as_ref().is_some_and(|output| !is_standard(output)) {
        usage_error("-o takes one input; `ssszip create` makes one archive of many files");
    }
    if files.salvage && direction != Direction::Decompress {
        usage_error("--salvage is for decompressing");
    }
    let mut job = Job {
        direction,
        files,
        options: options.overwrite(files.force).remove_source(files.rm),
        temp_dir,
        reporter,
        outputs: HashSet::new(),
        only_copies: OnlyCopies::default(),
    };
    for source in &sources {
        let input = &source.path;
        let result = if files.salvage { job.salvage(source) } else { job.convert(source) };
        if files.is_classic && is_standard(input) && result.as_ref().is_err_and(is_broken_pipe) {
            signals::end_on_broken_pipe();
        }
        reporter.settle(result);
    }
}

struct Job<'a> {
    direction: Direction,
    files: &'a Files,
    options: Options,
    temp_dir: Option<&'a Path>,
    reporter: &'a Reporter,
    /// The paths in `--output-dir` that earlier inputs have taken.
    outputs: HashSet<PathBuf>,
    only_copies: OnlyCopies,
}

impl Job<'_> {
    /// The folder in which the output of `source` belongs.
    fn folder_for(&self, source: &Source) -> PathBuf {
        match &self.files.output_dir {
            Some(folder) => folder.join(&source.subfolder),
            // That is where a download would go too.
            None if is_url(&source.path) => ".".into(),
            None => Path::new(".").join(source.path.parent().unwrap_or(&source.path)),
        }
    }

    /// The path of the output of `source`, which is `beside` unless there is an `--output-dir`.
    fn place(&mut self, source: &Source, beside: PathBuf) -> Result<PathBuf> {
        let Some(output_dir) = &self.files.output_dir else { return Ok(beside) };
        refuse_url_as_folder(output_dir)?;
        // No folder is made for an input that is missing.
        if !is_url(&source.path) {
            source.path.metadata().map_err(|error| Error::from(error).in_file(&source.path))?;
        }
        let folder = self.folder_for(source);
        let output = folder.join(beside.file_name().unwrap_or_default());
        // With `-f`, the second input would replace what may be the only copy of the first.
        if !self.outputs.insert(output.clone()) {
            let refusal = format!("another input has the same output, {}", shown(&output));
            return Err(Error::Invalid(refusal).in_file(&source.path));
        }
        fs::create_dir_all(&folder).map_err(|error| Error::from(error).in_file(&folder))?;
        Ok(output)
    }

    /// Whether `-r` passes over `input`, since an earlier run has made `output` of it. A file and
    /// its archive get the same time, so this is told by time and length, as rsync tells it.
    fn is_done(&self, input: &Path, output: &Path) -> bool {
        let Files { selection, force, rm, .. } = self.files;
        // That is too little evidence to remove the input on.
        if !selection.recursive || *force || *rm || is_standard(input) || is_standard(output) {
            return false;
        }
        let (plain, archive) = match self.direction {
            Direction::Compress { .. } => (input, output),
            Direction::Decompress => (output, input),
        };
        let (Ok(of_plain), Ok(of_archive)) = (plain.metadata(), archive.metadata()) else {
            return false;
        };
        let has_its_length = |opened: Archive| opened.content_len() == of_plain.len();
        of_plain.modified().ok() == of_archive.modified().ok()
            && look_at(archive, &self.options).is_ok_and(has_its_length)
    }

    fn salvage(&self, source: &Source) -> Result<()> {
        let input = &source.path;
        let folder = self.folder_for(source);
        let to = match &self.files.output {
            Some(output) => Destination::Stream(output),
            None if self.files.stdout || is_standard(input) => Destination::Stream(Path::new("-")),
            None => Destination::Folder(&folder),
        };
        maintenance::salvage(input, None, to, &self.options, self.reporter)
    }

    /// Restores the files of `archive` under their own names.
    fn extract(&mut self, source: &Source, archive: Archive) -> Result<()> {
        let (input, folder) = (&source.path, self.folder_for(source));
        let guarded = if self.files.rm { archive.entries() } else { &[] };
        let outputs: Vec<_> = guarded.iter().map(|file| folder.join(&file.name)).collect();
        outputs.iter().try_for_each(|output| self.only_copies.check(input, output))?;
        reading::extract_to(archive, input, None, &folder, self.reporter)?;
        outputs.iter().for_each(|output| self.only_copies.add(output));
        Ok(())
    }

    fn convert(&mut self, source: &Source) -> Result<()> {
        let input = &source.path;
        let output = match (&self.files.output, self.direction) {
            (Some(output), _) => output.clone(),
            _ if self.files.stdout || is_standard(input) => "-".into(),
            (None, Direction::Compress { .. }) => {
                self.place(source, with_suffix(input, ".sssz"))?
            }
            (None, Direction::Decompress) if is_url(input) => match foreign_stem(input) {
                Some(stem) => self.place(source, stem)?,
                None => return self.extract(source, Archive::open(input, &self.options)?),
            },
            (None, Direction::Decompress) if has_names(input, &self.options) => {
                let options = endpoints::spill_beside(self.options.clone(), input, self.temp_dir);
                return self.extract(source, Archive::open(input, &options)?);
            }
            (None, Direction::Decompress) => self.place(source, self.without_suffix(input)?)?,
        };
        if self.is_done(input, &output) {
            return Ok(());
        }
        endpoints::check_apart(input, &output)?;
        self.only_copies.check(input, &output)?;
        let mut is_streamed = is_standard(input) || is_standard(&output);
        if self.direction == Direction::Decompress && self.files.output.is_some() {
            is_streamed |= !endpoints::check_restored_as_named(input, &output, &self.options)?;
        }
        if is_standard(input) && !is_standard(&output) {
            endpoints::stay_as_private_as_standard_input();
        }
        let summary = match self.direction {
            _ if is_streamed => self.convert_streams(input, &output),
            Direction::Compress { .. } => ssszip::compress_file(input, &output, &self.options),
            Direction::Decompress => ssszip::decompress_file(input, &output, &self.options),
        }?;
        if self.files.rm && !is_streamed {
            self.only_copies.add(&output);
        }
        let Summary { content_len, archive_len, .. } = summary;
        let text = match self.direction {
            Direction::Compress { .. } => format!(
                "{content_len} -> {archive_len} bytes (ratio {:.2})",
                ratio(content_len, archive_len)
            ),
            Direction::Decompress => format!("{archive_len} -> {content_len} bytes"),
        };
        // Under tar, or in the place of zcat, it is as silent as gzip.
        let is_filter = self.files.is_classic && is_standard(input) && is_standard(&output);
        let is_like_zcat = self.direction == Direction::Decompress && is_standard(&output);
        if !is_filter && (!is_like_zcat || self.reporter.is_verbose()) {
            self.reporter.summary(input_name(input), &text);
        }
        Ok(())
    }

    fn convert_streams(&self, input: &Path, output: &Path) -> Result<Summary> {
        if self.files.rm && !is_standard(input) && !is_url(input) {
            self.reporter.notice(match is_standard(output) {
                true => "the input is kept, since standard output cannot be verified",
                false => "the input is kept, since the output may be packed anew",
            });
        }
        let options = &endpoints::spill_beside(self.options.clone(), output, self.temp_dir);
        let Direction::Compress { verify } = self.direction else {
            return self.decompress_streams(input, output, options);
        };
        if !is_standard(output) {
            return endpoints::read(input, |from| ssszip::compress_to_file(from, output, options));
        }
        if io::stdout().is_terminal() && !self.files.force {
            return Err(Error::Invalid(endpoints::NOT_TO_A_TERMINAL.into()));
        }
        if verify {
            return Err(Error::Invalid("--verify needs a regular file as output".into())
                .in_file(input_name(input)));
        }
        if !is_standard(input) {
            return endpoints::to_stdout(|to| {
                ssszip::__program::compress_from_file(input, to, options)
            });
        }
        endpoints::read(input, |from| {
            endpoints::to_stdout(|to| ssszip::compress_stream(from, to, options))
        })
    }

    fn decompress_streams(
        &self,
        input: &Path,
        output: &Path,
        options: &Options,
    ) -> Result<Summary> {
        if is_standard(input) {
            endpoints::check_base_files_of_standard_input(options)?;
        }
        // An archive whose start is destroyed looks plain, and only its name shows the damage.
        let has_suffix = without_archive_suffix(&without_secrets(input)).is_some();
        if self.files.force && is_standard(output) && !has_suffix {
            return decompress_or_copy(input, options);
        }
        if !is_standard(input) && is_standard(output) {
            return endpoints::to_stdout(|to| ssszip::decompress_from_file(input, to, options));
        }
        endpoints::read_archive(input, options, |from| {
            endpoints::write_plain(output, options, |to| {
                ssszip::decompress_stream(from, to, options)
            })
        })
    }

    fn without_suffix(&self, archive: &Path) -> Result<PathBuf> {
        if let Some(stem) = without_archive_suffix(archive) {
            return Ok(stem.into());
        }
        // What the file is, if it is no archive, says more than its name does.
        let probe = self.options.clone().max_output(0);
        match ssszip::__program::read_file(archive, |input| {
            ssszip::decompress_stream(input, io::sink(), &probe)
        }) {
            Err(error) if !matches!(error.without_file(), Error::OutputLimit(_)) => Err(error),
            _ => Err(Error::Invalid("unknown suffix: name the output with -o, or use -c".into())
                .in_file(archive)),
        }
    }
}

/// Writes the content of an archive to standard output, and a plain file as it is.
fn decompress_or_copy(input: &Path, options: &Options) -> Result<Summary> {
    endpoints::read_archive(input, options, |from| {
        let (is_plain, mut from) = ssszip::__program::sniff_plain(from)?;
        endpoints::to_stdout(|to| {
            if is_plain {
                let mut summary = Summary::default();
                summary.content_len = io::copy(&mut from, to)?;
                summary.archive_len = summary.content_len;
                Ok(summary)
            } else if !is_standard(input) && input.is_file() {
                ssszip::decompress_from_file(input, to, options)
            } else {
                ssszip::decompress_stream(from, to, options)
            }
        })
    })
}

/// An archive that does not open gets its error from the attempt to decode it.
fn has_names(archive: &Path, options: &Options) -> bool {
    look_at(archive, options)
        .is_ok_and(|archive| archive.entries().iter().any(|entry| entry.is_named))
}

/// Opens `archive` with no notice and no lock.
fn look_at(archive: &Path, options: &Options) -> Result<Archive> {
    Archive::open(archive, &options.clone().observer(|_| {}).remove_source(false))
}
