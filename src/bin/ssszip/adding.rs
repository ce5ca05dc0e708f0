//! The commands `create` and `append`.

use std::path::PathBuf;

use clap::Args;
use ssszip::{Added, Options, Result};

use crate::common::Common;
use crate::report::{Reporter, count_files, usage_error};
use crate::tuning::TuningFlags;
use crate::{endpoints, lists};

#[derive(Args)]
pub struct Adding {
    /// The archive
    archive: PathBuf,
    /// Files and folders; - means standard input
    #[arg(value_name = "INPUT", required_unless_present = "files_from")]
    inputs: Vec<PathBuf>,
    /// Also take the paths in this file, one on each line; may be repeated; - means standard input
    #[arg(long, value_name = "LIST")]
    files_from: Vec<PathBuf>,
    /// Take each file within a tar or a zip as a file of its own
    #[arg(long)]
    members: bool,
    /// Leave out files and folders that match, as in '*.fai'; may be repeated
    #[arg(long, value_name = "PATTERN")]
    exclude: Vec<String>,
    /// Store standard input under this name
    #[arg(long, value_name = "NAME", default_value = "stdin")]
    stdin_name: PathBuf,
    /// Skip inputs that cannot be read, name them, and exit with 1
    #[arg(long)]
    keep_going: bool,
    /// Decode and check the archive before keeping it
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    tuning: TuningFlags,
    #[command(flatten)]
    pub common: Common,
}

impl Adding {
    /// Calls `add`, which is the library's `create` or `append`, with the archive and the inputs.
    pub fn run(
        &self,
        add: fn(PathBuf, Vec<PathBuf>, &Options) -> Result<Added>,
        options: Options,
        reporter: &Reporter,
    ) -> Result<()> {
        if endpoints::is_standard(&self.archive) {
            usage_error("the archive must be a file: write ./- for one of that name");
        }
        let options = self.tuning.apply(options).verify(self.verify).members(self.members);
        let options = options.keep_going(self.keep_going).stdin_name(&self.stdin_name);
        let options = self.exclude.iter().fold(options, Options::exclude);
        let added = add(self.archive.clone(), self.all_inputs(reporter)?, &options)?;
        reporter.summary(&self.archive, &describe(added));
        Ok(())
    }

    fn all_inputs(&self, reporter: &Reporter) -> Result<Vec<PathBuf>> {
        let named = self.inputs.iter().chain(&self.files_from);
        if named.filter(|path| endpoints::is_standard(path)).count() > 1 {
            usage_error("standard input can be read only once");
        }
        let mut inputs = self.inputs.clone();
        inputs.extend(lists::read_paths(&self.files_from, reporter)?);
        Ok(inputs)
    }
}

fn describe(added: Added) -> String {
    let Added { files, unpacked, content_len, archive_len, .. } = added;
    let files = count_files(files as usize);
    let unpacked = match unpacked {
        0 => String::new(),
        _ => format!(" ({unpacked} unpacked and stored as plain content)"),
    };
    format!("added {files}{unpacked}, {content_len} bytes; the archive has {archive_len} bytes")
}
