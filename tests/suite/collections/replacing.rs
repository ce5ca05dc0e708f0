//! What keeps `append --replace` and `remove` from dropping a file by mistake.

use crate::common::folder::{stored, three_files};

#[test]
fn dropping_a_name_that_two_files_have_is_said() {
    let folder = three_files();
    folder.bytes("ssszip create a s1.fa s2.fa; ssszip create b s1.fa s3.fa");
    folder.says("cat a b >all; ssszip remove all ./s1.fa", 0, "2 files have the name s1.fa");
    assert_eq!(stored(&folder, "all"), "s2.fa s3.fa");
    assert!(!folder.says("cat a b >all; ssszip remove all s2.fa", 0, "").contains("have the name"));
}
