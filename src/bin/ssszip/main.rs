//! The `ssszip` program: arguments, files, progress and messages.

mod adding;
mod advice;
mod allocator;
mod alz;
mod args;
mod changing;
mod common;
mod compat;
mod convert;
mod endpoints;
mod factorize;
mod hints;
mod lists;
mod maintenance;
mod mistyped;
mod mount;
mod only_copies;
mod peak;
mod progress;
mod reading;
mod report;
mod signals;
mod sizes;
mod sources;
mod suffixes;
mod tables;
mod tuning;

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::CommandFactory;
use ssszip::Options;

use args::{Cli, Command};
use common::Common;
use convert::Direction;
use report::Reporter;
use sources::Wanted;

fn main() -> ExitCode {
    run_program(std::env::args_os().collect()).into()
}

/// The whole program, for these arguments. Returns its exit status. The Python package calls this
/// too.
pub fn run_program(args: Vec<OsString>) -> u8 {
    allocator::fit_address_space();
    let command = Command::from_args(compat::normalize(args));
    if let Command::Mount(mount) = &command {
        mount::leave_foreground(mount);
    }
    signals::install();
    let reporter = Reporter::new(command.common().unwrap_or(&Common::default()));
    reporter.settle(run(command, &reporter));
    reporter.exit_status()
}

fn run(command: Command, reporter: &Reporter) -> ssszip::Result<()> {
    let options = reporter.observe(command.common().map(Common::options).unwrap_or_default());
    for base in command.common().iter().flat_map(|common| &common.bases) {
        // The library guards the outputs that have names.
        endpoints::check_apart(base, Path::new("-"))?;
    }
    match command {
        Command::Compress { files, tuning, verify, common } => {
            let options = tuning.apply(options).verify(verify);
            convert::run(
                Direction::Compress { verify },
                &files,
                options,
                common.temp_dir.as_deref(),
                reporter,
            );
        }
        Command::Decompress { files, common } => convert::run(
            Direction::Decompress,
            &files,
            options,
            common.temp_dir.as_deref(),
            reporter,
        ),
        Command::Maintenance(maintenance) => maintenance.run(&options, reporter),
        Command::Inspect { selection, inspection, .. } => {
            for source in selection.sources(Wanted::Archives, reporter) {
                inspection(vec![source.path], Common::default()).run(&options, reporter);
            }
        }
        Command::Reading(reading) => reading.run(options, reporter)?,
        Command::Mount(mount) => mount::run(&mount, options, reporter)?,
        Command::Create { adding, force, continue_from } => {
            let options = continue_from.into_iter().fold(options, Options::continue_from);
            adding.run(ssszip::create, options.overwrite(force), reporter)?
        }
        Command::Append { adding, replace } => {
            adding.run(ssszip::append, options.replace(replace), reporter)?
        }
        Command::Remove(remove) => changing::remove(&remove, options, reporter)?,
        Command::Repack(repack) => changing::repack(&repack, options, reporter)?,
        Command::Factorize(factorize) => factorize::factorize(&factorize, options)?,
        Command::Expand(expand) => factorize::expand(&expand, options)?,
        Command::Alz(alz) => alz::run(&alz)?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "ssszip", &mut script);
            endpoints::to_stdout(|out| Ok(out.write_all(&script)?))?;
        }
        Command::Man => endpoints::to_stdout(|out| Ok(write_man_page(out)?))?,
    }
    Ok(())
}

/// One page, with a section for each command.
fn write_man_page(out: &mut dyn Write) -> std::io::Result<()> {
    let mut program = Cli::command().disable_help_subcommand(true);
    program.build();
    let page = clap_mangen::Man::new(program.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    page.render_options_section(out)?;
    for command in program.get_subcommands() {
        let (page, mut sections) = (clap_mangen::Man::new(command.clone()), Vec::new());
        page.render_synopsis_section(&mut sections)?;
        page.render_description_section(&mut sections)?;
        page.render_options_section(&mut sections)?;
        writeln!(out, ".SH \"SSSZIP {}\"", command.get_name().to_uppercase())?;
        out.write_all(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").as_bytes())?;
    }
    page.render_extra_section(out)
}
