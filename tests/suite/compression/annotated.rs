//! Flat files that Biopython writes are stored compactly, and their records read as it reads them.
//!
//! These need `python3` with Biopython, so they run only with `--ignored`.

use std::fs;
use std::path::Path;
use std::process::Command;

use ssszip::Options;
use tempfile::TempDir;

const FORMATS: [(&str, &str); 2] = [("gb", "genbank"), ("embl", "embl")];

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn biopython(folder: &Path, arguments: &[&str]) -> String {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/compression/genomes.py");
    output_of(Command::new("python3").arg(script).args(arguments).current_dir(folder))
}

fn program(folder: &Path, arguments: &[&str]) -> String {
    output_of(Command::new(env!("CARGO_BIN_EXE_ssszip")).args(arguments).current_dir(folder))
}

fn written_genomes() -> TempDir {
    let folder = TempDir::new().unwrap();
    biopython(folder.path(), &["write", "."]);
    folder
}

/// The size of the archive of these files, joined, after a check that it decodes.
fn size(folder: &Path, files: &[&str]) -> usize {
    let content: Vec<_> =
        files.iter().flat_map(|file| fs::read(folder.join(file)).unwrap()).collect();
    let archive = ssszip::compress(&content, &Options::new()).unwrap();
    assert!(ssszip::decompress(&archive, &Options::new()).unwrap() == content);
    archive.len()
}

#[test]
#[ignore = "needs Biopython"]
fn translations_cost_next_to_nothing_in_every_genetic_code() {
    let folder = written_genomes();
    for (suffix, _) in FORMATS {
        let [with, without] =
            ["genomes", "bare"].map(|stem| size(folder.path(), &[&format!("{stem}.{suffix}")]));
        // One genetic code gone wrong would cost some 400 bytes more.
        assert!(with < without + 550, "{suffix}: {with} against {without}");
    }
}

#[test]
#[ignore = "needs Biopython"]
fn a_genome_in_three_forms_is_stored_once() {
    let folder = written_genomes();
    let once = size(folder.path(), &["genomes.fa"]);
    let thrice = size(folder.path(), &["genomes.gb", "genomes.fa", "genomes.embl"]);
    assert!(thrice < once * 104 / 100, "{thrice} against {once}");
}

#[test]
#[ignore = "needs Biopython"]
fn records_have_the_names_and_sequences_that_biopython_reads() {
    let folder = written_genomes();
    let folder = folder.path();
    for (suffix, format) in FORMATS {
        let file = format!("genomes.{suffix}");
        let archive = format!("{file}.sssz");
        program(folder, &[&file]);
        let expected = biopython(folder, &["read", &file, format]);
        let listed = program(folder, &["list", "--records", &archive]);
        for record in expected.lines() {
            let [name, id, sequence] = record.split(' ').collect::<Vec<_>>()[..] else {
                panic!("a record has three words");
            };
            assert!(listed.contains(name) || listed.contains(id), "{name}");
            for wanted in [name, id] {
                let fasta = program(folder, &["get", &archive, wanted]);
                let (header, lines) = fasta.split_once('\n').unwrap();
                assert_eq!(header, format!(">{wanted}"));
                assert!(lines.replace('\n', "").eq_ignore_ascii_case(sequence), "{wanted}");
            }
        }
    }
}
