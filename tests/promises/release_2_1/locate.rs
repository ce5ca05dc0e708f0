//! The search: its functions and types, and the flags, columns and JSON keys of `locate`.

use std::ops::Range;

use ssszip::{Archive, Entry, Error, Hit, Options, Query, Record, Search, Tolerance};

const FASTA: &[u8] = b">one\nCCGATTACAGGTT\n>two\nACCTGAAATCA\n";

#[test]
fn the_library_keeps_its_search() -> ssszip::Result<()> {
    fn is_shared<T: Send + Sync + Clone + std::fmt::Debug>(_: &T) {}
    let options = Options::new();
    let bytes = std::io::Cursor::new(ssszip::compress(FASTA, &options)?);
    let archive = Archive::from_reader(bytes, "a.fa.sssz", &options)?;
    let queries = [Query::protein("p", "MKRSHHELV")?, Query::new(b"q".to_vec(), b"GATTACAGG")?];
    let search = Search::new(queries.clone(), Tolerance::Substitutions(1u32))?;
    is_shared(&search);
    assert_eq!(search.queries(), queries);
    assert_eq!(search.queries()[1].name(), b"q");

    type Fields = (Entry, Record, usize, bool, Range<u64>, u32, Vec<u8>);
    let mut hits: Vec<Fields> = Vec::new();
    archive.locate(&search, Some(archive.entries()), |hit: &Hit| {
        let Hit { file, record, query, is_reverse, bases, differences, .. } = hit.clone();
        hits.push((
            file.clone(),
            record.clone(),
            query,
            is_reverse,
            bases,
            differences,
            hit.matched(),
        ));
        Ok(())
    })?;
    let (file, two) = (archive.entries()[0].clone(), archive.record(b"two", None)?);
    assert_eq!(hits[1..], [(file, two, 1, true, 1..10, 1, b"GATTTCAGG".to_vec())]);

    let search = Search::new(queries.clone(), Tolerance::Identity(90.0f64))?;
    let stopped = archive.locate(&search, None, |_| Err(Error::Cancelled));
    assert!(matches!(stopped, Err(Error::Cancelled)));
    assert!(matches!(Query::new("empty", ""), Err(Error::Invalid(_))));
    Ok(())
}

#[cfg(feature = "cli")]
#[test]
fn the_program_keeps_the_flags_columns_and_json_keys_of_locate() {
    let folder = tempfile::tempdir().unwrap();
    let archive = ssszip::compress(FASTA, &Options::new()).unwrap();
    std::fs::write(folder.path().join("a.fa.sssz"), archive).unwrap();
    std::fs::write(folder.path().join("q.fa"), ">q\nGATTACAGG\n").unwrap();
    let locate = |flags: &str| {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_ssszip"));
        command.current_dir(folder.path()).args(["locate", "a.fa.sssz"]).args(flags.split(' '));
        String::from_utf8(command.assert().success().get_output().stdout.clone()).unwrap()
    };
    let header = "file\trecord\tquery\tstrand\tstart\tend\tdifferences";
    assert_eq!(locate("-p CGCGCG"), format!("{header}\n"));
    let row = "a.fa\tone\tq\t+\t3\t11\t0\tGATTACAGG";
    assert_eq!(locate("-f q.fa --identity 95 --show-match"), format!("{header}\tmatch\n{row}\n"));
    assert_eq!(locate("-f q.fa -m 1 --bed"), "one\t2\t11\tq\t0\t+\ntwo\t1\t10\tq\t1\t-\n");
    assert_eq!(locate("--pattern-file q.fa --max-mismatch 1 --matrix"), "file\tq\na.fa\t2\n");
    assert_eq!(locate("--pattern GATT,CGCG --files-with-matches --file a.fa"), "a.fa\n");
    assert_eq!(locate("-p GATTTC --protein -l"), "");
    assert_eq!(locate("-p GATT -l -o out") + &locate("-p GATT -l --output out --force"), "");

    std::fs::write(folder.path().join("b.fa"), [FASTA, b">one\nGATTACAGG\n"].concat()).unwrap();
    std::fs::write(folder.path().join("c.fa"), ">two\nA\n").unwrap();
    let ssszip = |line: &str| {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_ssszip"));
        command.current_dir(folder.path()).args(line.split(' ')).assert().success()
    };
    ssszip("create b.sssz b.fa c.fa");
    let rows = "one\t2\t11\tq\t0\t+\tfile=b.fa\none#2\t0\t9\tq\t0\t+\tfile=b.fa\n";
    ssszip("locate b.sssz -f q.fa --bed").stdout(rows);

    let json: serde_json::Value = locate("-f q.fa --json --show-match").parse().unwrap();
    let expected = serde_json::json!({"file": "a.fa", "record": "one", "query": "q", "strand": "+",
        "start": 3, "end": 11, "differences": 0, "match": "GATTACAGG"});
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&json["hits"][0][key], value);
    }
}
