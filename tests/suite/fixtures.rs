//! The frozen archives of each released format open as their table says.

use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};
use ssszip::{Archive, Error, Options};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

#[test]
fn every_fixture_opens_as_its_table_says() {
    let folder = Path::new(FOLDER);
    let table = fs::read_to_string(folder.join("README.md")).unwrap();
    let rows: Vec<Vec<_>> = table
        .lines()
        .filter(|line| line.contains(".sssz |"))
        .map(|line| line.split('|').map(str::trim).collect())
        .collect();
    assert_eq!(rows.len() + 1, folder.read_dir().unwrap().count());
    for row in rows {
        let (name, expected) = (row[1], row[2]);
        let base_file = row[3].split_once("`--base ").map(|(_, rest)| rest.trim_end_matches('`'));
        let options =
            base_file.iter().fold(Options::new(), |options, name| options.base(folder.join(name)));
        match (
            name.split('-').next().unwrap(),
            ssszip::decompress(&fs::read(folder.join(name)).unwrap(), &options),
        ) {
            (_, Err(Error::Unsupported(message)))
                if name == "good-bsc.sssz" && !cfg!(feature = "libbsc") =>
            {
                assert!(message.contains("--features libbsc"));
            }
            ("good", Ok(content)) => {
                let hash: String =
                    Sha256::digest(&content).iter().map(|byte| format!("{byte:02x}")).collect();
                assert_eq!(hash, expected, "{name}");
                let (offset, len, mut range) =
                    (content.len() * 8 / 10, content.len() / 10, Vec::new());
                let mut archive = Archive::open(folder.join(name), &options).unwrap();
                archive.write_range(offset as u64, len as u64, None, &mut range).unwrap();
                assert!(range == content[offset..][..len], "{name}");
            }
            ("bad", Err(error @ (Error::Damaged { .. } | Error::Truncated { .. })))
            | ("unsupported", Err(error @ Error::Unsupported(_))) => {
                assert!(error.to_string().contains(expected), "{name}: {error}");
            }
            (_, result) => panic!("{name}: {:?}", result.map(|content| content.len())),
        }
    }
}
