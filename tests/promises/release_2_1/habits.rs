//! Members of tar and zip, exclusions, headers, spliced intervals, and the habits of gzip.

use ssszip::{Archive, Options, Record, RegionWriter, Remedy, Result};

const FASTA: &[u8] = b">a from Peru\nAACCGGTT\n";

#[test]
fn the_library_takes_members_and_reads_headers_and_blocks() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (tar, path) = (folder.path().join("a.tar"), folder.path().join("a.sssz"));
    let mut builder = tar::Builder::new(Vec::new());
    for name in ["a.fa", "a.fa.fai"] {
        let mut header = tar::Header::new_gnu();
        header.set_size(FASTA.len() as u64);
        builder.append_data(&mut header, name, FASTA)?;
    }
    std::fs::write(&tar, builder.into_inner()?)?;
    let options = Options::new().members(true).exclude("*.fai").exclude(String::from("old"));
    assert_eq!(ssszip::create(&path, [&tar], &options)?.files, 1);
    assert_ne!(Remedy::TakeMembers, Remedy::Exclude);

    let archive = Archive::open(&path, &options)?;
    let (record, header): (Record, Vec<u8>) =
        archive.with_headers(archive.iter_records()?).next().unwrap()?;
    assert_eq!(header, b"a from Peru");
    let (mut writer, mut fasta) = (RegionWriter::new(&archive), Vec::new());
    writer.record(&record, false, &mut fasta)?;
    writer.spliced(b"a", &[0..2, 4..5], b"gene", true, &mut fasta)?;
    assert_eq!(fasta, b">a\nAACCGGTT\n>gene/rc\nCTT\n");
    Ok(())
}

#[cfg(feature = "cli")]
#[test]
fn the_program_keeps_these_flags() {
    let script = r#"
        ssszip() { "$0" "$@"; }
        mkdir d; cat >d/a.fa; touch d/a.fai; echo more >b
        tar cf a.tar d/a.fa d/a.fai; tar cf b.tar b d/a.fai
        ssszip create x.sssz --members a.tar --exclude '*.fai'
        ssszip append x.sssz --members b.tar --exclude '*.fai'
        echo b | ssszip extract -c x.sssz --files-from -
        ssszip get x.sssz --match Peru
        ssszip list x.sssz --records --match Peru | cut -f 1
        echo 'a 0 5 gene 0 + 0 5 0 2 2,1 0,4' | ssszip get x.sssz --bed - --name --split
        ssszip -r d --exclude '*.fai' --output-dir out
        ssszip decompress --recursive out
        ssszip -dcf out/d/a.fa
    "#;
    let folder = tempfile::tempdir().unwrap();
    let mut shell = assert_cmd::Command::new("bash");
    shell.args(["-eo", "pipefail", "-c", script, env!("CARGO_BIN_EXE_ssszip")]);
    let expected = "more\n>a\nAACCGGTT\na\n>gene::a:0-5\nAAG\n>a from Peru\nAACCGGTT\n";
    shell.current_dir(folder.path()).write_stdin(FASTA).assert().success().stdout(expected);
}
