//! `prolog` beside SWI-Prolog's `read_term`.

use std::path::{Path, PathBuf};
use tlr_examples::prolog::Reader;
use tlr_runtime::{Limits, text};
use tlr_tests::programs::{in_repository, output, prolog_library, reference_prolog};

/// How many of the clauses that SWI-Prolog reads are variants of ours, and how many it reads.
fn compare(library: &Path, files: &[PathBuf]) -> (usize, usize) {
    let (directory, reader, mut swipl) =
        (tempfile::tempdir().unwrap(), Reader::new(vec![library.into()]), reference_prolog());
    swipl.arg("compare");
    for (number, file) in files.iter().enumerate() {
        let printed = directory.path().join(format!("{number}.txt"));
        std::fs::write(&printed, reader.read(file, &text::read(file, &Limits::new()).unwrap()).printed).unwrap();
        swipl.args([file, &printed]);
    }
    let report = output(&mut swipl);
    println!("{report}");
    let (same, all) = report.lines().last().and_then(|totals| totals.split_once(' ')).unwrap();
    (same.parse().unwrap(), all.parse().unwrap())
}

#[test]
fn the_library_is_read_as_swi_prolog_reads_it() {
    let (library, files) = prolog_library();
    let (same, all) = compare(&library, &files);
    assert!(all > 10_000 && same == all, "{same} of {all}");
}

#[test]
fn so_is_every_kind_of_syntax() {
    assert_eq!(compare(&prolog_library().0, &[in_repository("tests/data/prolog/syntax.pl")]), (17, 17));
}
