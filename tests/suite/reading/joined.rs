//! Files that `cat` has made of odd parts. Their records must not depend on how they are split.

use std::fmt::Write;

use crate::common::data::random;
use crate::common::folder::Folder;
use crate::histories::seeds;

const FILES_PER_SEED: usize = 250;

/// Makes the parts of files, each with a name of its own.
struct Parts {
    seed: u64,
    draws: usize,
}

impl Parts {
    fn below(&mut self, bound: usize) -> usize {
        self.draws += 1;
        random(self.draws, self.seed) % bound
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn sequence(&mut self, letters: &[u8]) -> Vec<char> {
        let len = self.one_of(&[0, 3, 20, 55, 60, 75, 120, 400]);
        (0..len).map(|_| self.one_of(letters).into()).collect()
    }

    fn fasta(&mut self) -> String {
        let letters = self.one_of(&["ACGT", "ACGT", "acgt", "ACGT-", "ACDEFGHIKLMNPQRSTVWY"]);
        let sequence = self.sequence(letters.as_bytes());
        let lines = sequence.chunks(self.one_of(&[10, 60, 70, 1000]));
        let lines: String = lines.map(|line| String::from_iter(line) + "\n").collect();
        let description = self.one_of(&["", " more"]);
        format!(">f{}{description}\n{lines}", self.draws)
    }

    /// Lines of sequence as GenBank numbers them, or as EMBL does.
    fn numbered(&mut self, is_embl: bool) -> String {
        let mut text = String::new();
        for (number, line) in self.sequence(b"acgt").chunks(60).enumerate() {
            let groups = line.chunks(10).map(String::from_iter).collect::<Vec<_>>().join(" ");
            match is_embl {
                true => writeln!(text, "     {groups:66}{:9}", 60 * number + line.len()),
                false => writeln!(text, "{:9} {groups}", 60 * number + 1),
            }
            .unwrap();
        }
        text
    }

    fn genbank(&mut self) -> String {
        let id = self.draws;
        let features = "FEATURES             Location/Qualifiers\n     source          1..20\n";
        let features = self.one_of(&["", features]);
        let body = match self.below(4) {
            0 => "CONTIG      join(a:1..2)\n".into(),
            _ => format!("ORIGIN\n{}", self.numbered(false)),
        };
        format!(
            "LOCUS       G{id}     20 bp    DNA     linear   BCT 01-JAN-2020\nDEFINITION  x.\n\
             ACCESSION   A{id}\nVERSION     A{id}.1\n{features}{body}//\n"
        )
    }

    fn embl(&mut self) -> String {
        let id = self.draws;
        format!(
            "ID   E{id}; SV 1; linear; DNA; STD; PRO; 20 BP.\nXX\nAC   E{id};\nXX\n\
             FH   Key             Location/Qualifiers\nFT   source          1..10\n\
             SQ   Sequence 20 BP;\n{}//\n",
            self.numbered(true)
        )
    }

    fn gff(&mut self) -> String {
        let name = self.one_of(&["chr", "c1", "ACT"]);
        let rows = format!("{name}\tt\tgene\t1\t9\t.\t+\t.\tID=g;a=b\n").repeat(1 + self.below(3));
        [self.one_of(&["", "##gff-version 3\n"]), &rows, self.one_of(&["", "##FASTA\n"])].concat()
    }

    /// A whole file of one format, or some lines of none, as people save such things.
    fn part(&mut self) -> String {
        let mut text = match self.below(11) {
            0..4 => self.fasta(),
            4..6 => self.genbank(),
            6 => self.embl(),
            7..9 => self.gff(),
            9 => {
                self.one_of(&["# c\n", "; c\n", "some words\n", "\n", "--\n", " \n", "12\n"]).into()
            }
            _ => {
                let is_embl = self.below(2) == 0;
                let lines = self.numbered(is_embl);
                format!(">n{}\n{lines}", self.draws)
            }
        };
        // A download that has failed ends anywhere.
        if self.below(6) == 0 {
            text.truncate(self.below(text.len() + 1));
        }
        if self.below(4) == 0 {
            text.truncate(text.trim_end_matches('\n').len());
        }
        if self.below(10) == 0 {
            text = text.replace('\n', "\r\n");
        }
        if self.below(10) == 0 {
            let mut ended = |line: &str| line.replace('\n', self.one_of(&["\n", "\n", "\r"]));
            text = text.split_inclusive('\n').map(&mut ended).collect();
        }
        if self.below(20) == 0 {
            text.insert(0, '\u{feff}');
        }
        text
    }
}

#[test]
fn records_do_not_depend_on_the_split() {
    for seed in seeds(2) {
        let mut parts = Parts { seed, draws: 0 };
        let folder = Folder::with(&[]);
        for number in 0..FILES_PER_SEED {
            let content: String = (0..=parts.below(4)).map(|_| parts.part()).collect();
            folder.write(&format!("in/{number:03}"), content.as_bytes());
        }
        let records_under = |format: &str| {
            folder.bytes(&format!("ssszip create -qf -1 --format {format} all.sssz in"));
            folder.text("ssszip get -n 0 --each --match '' all.sssz")
        };
        let unsplit = records_under("raw");
        for format in ["auto", "fasta", "genbank", "gff", "protein"] {
            let split = records_under(format);
            let mut pairs = unsplit.split(">in/").zip(split.split(">in/"));
            if let Some((one, other)) = pairs.find(|(one, other)| one != other) {
                let file = folder.text(&format!("cat in/{}", &one.min(other)[..3]));
                panic!("seed {seed}\nraw: {one}{format}: {other}{file:?}");
            }
            assert_eq!(split.len(), unsplit.len(), "seed {seed}, {format}");
        }
    }
}

/// Checks the sequences of `content` under each format. Each is asked for by a name of `expected`.
fn assert_sequences(content: &str, expected: &[(&str, &str)]) {
    let folder = Folder::with(&[("in", content.as_bytes())]);
    for format in ["raw", "auto", "fasta", "genbank", "gff"] {
        folder.bytes(&format!("ssszip -qf --format {format} in"));
        let listed = folder.text("ssszip list --records in.sssz");
        assert_eq!(listed.lines().count(), expected.len(), "{format}: {listed}");
        for (name, bases) in expected {
            let found = folder.text(&format!("ssszip get -q -n 0 in.sssz {name} | tail -n +2"));
            assert_eq!(found.trim_end(), bases.to_uppercase(), "{name} under {format}");
        }
    }
}

/// The lines of a GenBank record up to its sequence, without `ORIGIN`.
fn genbank_head(name: &str) -> String {
    format!(
        "LOCUS       {name}     60 bp    DNA     linear   BCT 01-JAN-2020\nACCESSION   A{name}\n\
         VERSION     A{name}.1\nFEATURES             Location/Qualifiers\n     gene            1..20\n"
    )
}

#[test]
fn numbered_lines_with_gaps_need_no_origin() {
    let content = format!("{}        1{}\n//\n", genbank_head("r"), " acgt-acgta".repeat(6));
    assert_sequences(&content, &[("r", &"acgt-acgta".repeat(6))]);
}

#[test]
fn a_wrapped_list_of_contigs_behind_origin_is_no_sequence() {
    let list = "CONTIG      join(AB000001.1:1..100,gap(10),\n            AB000002.1:1..200)\n";
    assert_sequences(&format!("{}ORIGIN\n{list}//\n", genbank_head("r")), &[("r", "")]);
}

#[test]
fn a_lone_carriage_return_in_annotation_hides_nothing() {
    assert_sequences("##gff-version 3\n##FASTA\r>r\nGATTACAGG\n", &[("r", "GATTACAGG")]);
    let head = genbank_head("r");
    for origin in [format!("{head}ORIGIN\r"), format!("{}\rORIGIN\n", head.trim_end())] {
        assert_sequences(&format!("{origin}        1 gattacagga\n//\n"), &[("r", "gattacagga")]);
    }
}

#[test]
fn a_record_behind_one_that_was_cut_in_its_head_keeps_its_bases() {
    let genbank = format!("{}ORIGIN\n        1 gattacagga\n//\n", genbank_head("two"));
    let embl = format!(
        "ID   Atwo; SV 1; linear; DNA; STD; PRO; 10 BP.\nXX\nAC   Atwo;\nSQ   Sequence 10 BP;\n     {:66}{:9}\n//\n",
        "gattacagga", 10
    );
    let head = genbank_head("one");
    for next in [genbank, embl] {
        for cut in [head.len() - 3, head.find("Qualifiers").unwrap()] {
            let content = format!("{}{next}", &head[..cut]);
            assert_sequences(&content, &[("Aone.1", ""), ("Atwo.1", "gattacagga")]);
        }
        let content = format!("{}{next}", &head[..16]);
        assert_sequences(&content, &[("one", ""), ("Atwo.1", "gattacagga")]);
    }
}

#[test]
fn a_comment_that_looks_like_a_first_line_opens_no_record() {
    let quoted = genbank_head("old").lines().next().unwrap().to_owned();
    for comment in ["Stamp ID   :: G1; more".into(), format!("From:\n            {quoted}")] {
        let head =
            genbank_head("r").replace("FEATURES", &format!("COMMENT     {comment}\nFEATURES"));
        assert_sequences(
            &format!("{head}ORIGIN\n        1 gattacagga\n//\n"),
            &[("r", "gattacagga")],
        );
    }
}
