//! The flag `--salvage` of `decompress` and `extract`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use ssszip::__program::printable;
use ssszip::{Error, Loss, Options, Result, Salvaged};

use crate::endpoints::{self, input_name, is_standard};
use crate::report::{Reporter, count_files, shown};

/// Where the files go.
pub enum Destination<'a> {
    /// One after the other, to a file or to `-`.
    Stream(&'a Path),
    Folder(&'a Path),
}

/// Restores what can be restored and lists the rest. Fails if the archive is damaged or incomplete.
pub fn salvage(
    archive: &Path,
    names: Option<&[PathBuf]>,
    to: Destination,
    options: &Options,
    reporter: &Reporter,
) -> Result<()> {
    let source = if is_standard(archive) { Path::new("/dev/stdin") } else { archive };
    let salvaged = match to {
        Destination::Folder(folder) => ssszip::salvage_to_folder(source, names, folder, options),
        Destination::Stream(output) => {
            endpoints::check_apart(archive, output)?;
            endpoints::write_plain(output, options, |to| {
                ssszip::salvage_to_stream(source, names, to, options)
            })
        }
    }?;
    let restored = format!(
        "{} bytes, {} whole",
        salvaged.content_len,
        count_files(salvaged.whole_files as usize)
    );
    if !salvaged.is_damaged {
        reporter.summary(input_name(archive), &format!("not damaged; {restored}"));
        return Ok(());
    }
    list_losses(&salvaged, &mut io::BufWriter::new(io::stderr().lock()))?;
    let is_complete = salvaged.losses.is_empty() && !salvaged.has_unknown_losses;
    let verdict = if is_complete { "no content is lost; restored" } else { "restored only" };
    let cause = if salvaged.missing.is_empty() { "damaged" } else { "incomplete" };
    Err(Error::Invalid(format!("{cause}: {verdict} {restored}")).in_file(input_name(archive)))
}

fn list_losses(salvaged: &Salvaged, out: &mut dyn Write) -> io::Result<()> {
    for Loss { file, offset, len, record, .. } in &salvaged.losses {
        let amount = len.map_or("all".into(), |len| format!("{len} bytes"));
        write!(out, "lost: {}: {amount} from byte {offset}", shown(file))?;
        match record {
            Some(name) => writeln!(out, ", starting with record {}", printable(name))?,
            None => writeln!(out)?,
        }
    }
    for file in &salvaged.nameless {
        writeln!(out, "lost: the names of any files in {}", shown(file))?;
    }
    if salvaged.has_unknown_losses {
        writeln!(out, "lost: whatever an unreadable part of the archive held")?;
    }
    for text in &salvaged.missing {
        writeln!(out, "missing: {text}")?;
    }
    out.flush()
}
