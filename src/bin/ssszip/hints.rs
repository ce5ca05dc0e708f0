//! The flags and commands that answer the library's errors.

use ssszip::Remedy;

pub fn hint(remedy: Remedy) -> Option<&'static str> {
    Some(match remedy {
        Remedy::Overwrite => "-f overwrites it",
        Remedy::Create => "`ssszip create` archives folders, and unpacks packed files",
        Remedy::KeepGoing => "nothing was written; --keep-going skips such inputs",
        Remedy::GiveBase => "--base names it",
        Remedy::Replace => "--replace takes the new one",
        Remedy::Salvage => {
            "another copy may help; `ssszip extract --salvage` restores what is left"
        }
        Remedy::ChooseFile => "choose one with --file",
        Remedy::RaiseMemory => "--memory sets the limit",
        Remedy::RaiseMaxOutput => "--max-output sets the limit",
        Remedy::NameInput => "pipe it to the input - with --stdin-name NAME",
        Remedy::Exclude => "--exclude leaves files out",
        Remedy::TakeMembers => "--members takes the files within, and finds their repeats",
        _ => return None,
    })
}
