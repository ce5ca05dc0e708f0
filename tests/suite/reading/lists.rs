//! Lists and BED files, as people and their tools save them.

use super::compressed;

const FASTA: &[u8] = b">c\nAAGGCCTTACGT\n>id\nGGG\n";

#[test]
fn lists_may_be_packed() {
    let folder = compressed(FASTA);
    folder.bytes(r"printf 'c\t2\t6\n' | gzip >a.bed.gz; echo c:3-6 | gzip >regions");
    for flags in ["--bed a.bed.gz", "-r regions", "-r - <regions"] {
        assert_eq!(folder.text(&format!("ssszip get a.fa.sssz {flags}")), ">c:3-6\nGGCC\n");
    }
    folder
        .bytes("echo a.fa | gzip | ssszip create all --files-from -; ssszip -dc all | cmp - a.fa");
    folder.refuses("ssszip get a.fa.sssz -r <(head -c 20 regions)", "gzip data is damaged");
    folder.write("regions.xlsx", b"PK\x03\x04\x14\0\x06\0");
    folder.refuses("ssszip get a.fa.sssz -r regions.xlsx", "regions.xlsx: is zip data");
}
