//! Holds the layout of the source: the rows of docs/architecture.md, and no circles.

mod source;

use std::collections::{BTreeMap, BTreeSet};

use source::{ModulePath, SourceFile};

/// The top-level modules, from the lowest row up. A module imports only from the rows beneath it.
const ROWS: [&[&str]; 7] = [
    &["support"],
    &["text", "entropy", "files"],
    &["matching", "formats", "tokens", "backend", "container"],
    &["encode", "decode", "lz77", "search"],
    &["archive", "repair", "foreign"],
    &["api"],
    &["bin"],
];

/// Imports that the rows would allow, but the design does not: decoding needs no search.
const FORBIDDEN: [(&str, &str); 1] = [("decode", "matching")];

fn row_of(module: &str) -> Option<usize> {
    ROWS.iter().position(|row| row.contains(&module))
}

fn report(faults: impl IntoIterator<Item = String>) {
    let faults = BTreeSet::from_iter(faults);
    assert!(faults.is_empty(), "\n{}\n", Vec::from_iter(faults).join("\n"));
}

#[test]
fn a_module_imports_only_from_the_rows_beneath_it() {
    let mut faults = Vec::new();
    for file in SourceFile::all() {
        let Some(own) = file.module.first() else { continue };
        let own_row = row_of(own).unwrap_or_else(|| panic!("the module {own} is in no row"));
        for other in file.imports.iter().filter_map(|path| path.first()) {
            // A name that is no module comes from lib.rs, which is above all of the library.
            let is_beneath = row_of(other).is_some_and(|row| row < own_row);
            if other != own && (!is_beneath || FORBIDDEN.contains(&(own, other))) {
                faults.push(format!("{} imports {other}", file.name));
            }
        }
    }
    report(faults);
}

/// For each file or folder, those beside it that it imports.
type Graph = BTreeMap<ModulePath, BTreeSet<ModulePath>>;

/// A child may use what its own mod.rs defines, so imports between the two are left out.
fn imports_between_siblings(files: &[SourceFile]) -> Graph {
    let mut graph = Graph::new();
    for file in files {
        for import in &file.imports {
            let target = source::defining_module(files, import);
            let shared = file.module.iter().zip(&target).take_while(|(a, b)| a == b).count();
            if let (Some(from), Some(to)) = (file.module.get(..=shared), target.get(..=shared)) {
                graph.entry(from.to_vec()).or_default().insert(to.to_vec());
            }
        }
    }
    graph
}

/// The modules that lead back to themselves.
fn in_circles(graph: &Graph) -> Vec<String> {
    let leads_back = |start: &&ModulePath| {
        let mut reached = BTreeSet::new();
        let mut pending = vec![*start];
        while let Some(module) = pending.pop() {
            let imported = graph.get(module).into_iter().flatten();
            pending.extend(imported.filter(|&other| reached.insert(other)));
        }
        reached.contains(start)
    };
    graph.keys().filter(leads_back).map(|module| module.join("::")).collect()
}

#[test]
fn the_files_of_a_folder_form_no_circle() {
    let circling = in_circles(&imports_between_siblings(&SourceFile::all()));
    report(circling.into_iter().map(|module| format!("{module} is in a circle")));
}

#[test]
fn a_circle_is_found_through_groups_inline_paths_and_reexports() {
    let files = [
        ("top/mod.rs", "mod a; mod b; mod c; mod d; pub use a::A; pub const SIZE: u8 = 1;"),
        ("top/a.rs", "use super::{SIZE, b::{self, B as Other}};"),
        ("top/b/mod.rs", "fn f() { crate::top::c::g('\"'); } // super::d"),
        ("top/c.rs", "use super::A; const TEXT: &str = \"super::d\";"),
        ("top/d.rs", "use super::a::A;"),
        ("top/e.rs", "#[cfg(test)] mod tests { use crate::top::f::F; } fn f<'a>() {}"),
        ("top/f.rs", "use super::e::E;"),
    ];
    let files = files.map(|(name, code)| SourceFile::parse(name, code));
    assert_eq!(in_circles(&imports_between_siblings(&files)), ["top::a", "top::b", "top::c"]);
}
