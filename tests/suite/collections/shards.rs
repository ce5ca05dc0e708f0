//! Shards that continue one archive, by hand and under Snakemake.

use crate::common::data::{genomes, records};
use crate::common::folder::{Folder, stored};

const GENOME_LEN: usize = 40_000;

/// Six related genomes, as in/0.fa to in/5.fa.
fn related_files() -> Folder {
    let folder = Folder::with(&[]);
    for (number, record) in records(&genomes(6, GENOME_LEN, 1)).iter().enumerate() {
        folder.write(&format!("in/{number}.fa"), record);
    }
    folder
}

/// Checks that `all` has the files of `in`, and the bases of only one genome.
fn check_whole(folder: &Folder) {
    folder.bytes("rm -rf out; ssszip extract all -C out; diff -r in out/in");
    assert!(folder.read("all").len() < GENOME_LEN / 4 * 3 / 2);
}

#[test]
fn shards_continue_one_archive_and_stand_alone_behind_it() {
    let folder = related_files();
    folder.bytes(
        "ssszip create first in/0.fa
         ssszip create a in/[12].fa --continue-from first --verify
         ssszip create b in/[34].fa --continue-from first
         cat first b a >all; ssszip append all in/5.fa",
    );
    check_whole(&folder);
    assert_eq!(stored(&folder, "all"), "in/0.fa in/3.fa in/4.fa in/1.fa in/2.fa in/5.fa");
    assert_eq!(
        folder.text("ssszip get all g1 g3"),
        folder.text("ssszip -c in/[13].fa >c; ssszip get c g1 g3")
    );
    folder.says("ssszip test a", 1, "continues");
    folder.refuses("ssszip create -f first in/1.fa --continue-from first", "is a base");
    folder.refuses("ssszip create d in/0.fa --continue-from first", "the same name");
}

#[test]
#[ignore = "needs snakemake"]
fn the_workflow_restarts_a_failed_job_and_rebuilds_only_what_has_changed() {
    let folder = related_files();
    // Logs each shard that is built, and fails the first that continues another.
    folder.write(
        "flaky",
        b"#!/bin/sh
          case $* in *--continue-from*) mkdir failed 2>/dev/null && echo junk >$2 && exit 1;; esac
          [ $1 != create ] || echo $2 >>built
          exec ssszip \"$@\"",
    );
    let snakefile = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/Snakefile");
    let shards_built = |change: &str| {
        let settings = "files=list archive=all shards=3 ssszip=./flaky";
        let run =
            format!("snakemake -s '{snakefile}' --cores 2 --retries 1 --config {settings} >&2");
        let built = folder.text(&format!("umask 022; {change}; : >built; {run}; cat built"));
        check_whole(&folder);
        built.lines().count()
    };
    assert_eq!(
        shards_built(
            "chmod +x flaky; mv in/5.fa 'in/5 {b}.fa'; find in | sort | sed 's/$/\\r/' >list"
        ),
        3
    );
    assert!(folder.path("failed").exists());
    assert_eq!(
        shards_built("echo ACGT >>in/4.fa; touch -d 2001-01-01 in/4.fa; chmod 600 in/4.fa"),
        1
    );
    assert_eq!(folder.text("stat -c %a all"), "600\n");
    assert_eq!(shards_built("rm in/5*; find in -type f | sort >list"), 2);
}

#[test]
#[ignore = "needs snakemake"]
fn the_workflow_keeps_its_last_good_archive_and_does_not_store_its_own_files() {
    let folder = Folder::with(&[("a.fa", b">a\nACGT\n"), ("b.fa", b">b\nGGCC\n")]);
    let snakefile = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/Snakefile");
    let run = |archive: &str| {
        let settings = format!("files=list archive={archive} shards=4");
        format!("snakemake {archive} -s '{snakefile}' --cores 2 --config {settings}")
    };
    folder.bytes(&format!("echo . >list; {}", run("all.sssz")));
    assert_eq!(stored(&folder, "all.sssz"), "a.fa b.fa list");
    let good = folder.read("all.sssz");

    // The two forms of b.fa clash only in the last job, which joins the shards.
    let clash = format!("gzip -k b.fa; find . >list; {}", run("all.sssz"));
    folder.says(&clash, 1, "stored in two shards: b.fa");
    assert!(folder.read("all.sssz") == good);

    folder.bytes(&format!("rm b.fa.gz; find . >list; {0}; rm all.sssz; {0}", run("all.sssz")));
    assert_eq!(folder.text("ssszip list all.sssz | cut -f1 | sort | xargs"), "a.fa b.fa list\n");
    folder.says(&run("a.fa"), 1, "is no archive");
}
