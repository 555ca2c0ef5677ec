//! Each misuse of the macro, with its message and its span.

use std::fs;
use std::path::Path;
use tlr_tests::programs::{files_under, in_repository, run, rustc};

fn errors_of(file: &Path) -> String {
    let package = in_repository("tests");
    let output = tempfile::tempdir().unwrap();
    let mut rustc = rustc();
    rustc.current_dir(&package).arg(file.strip_prefix(&package).unwrap());
    rustc.args(["--emit=metadata", "--verbose", "-A", "dead_code", "--out-dir"]).arg(output.path());
    let ended = run(&mut rustc, b"");
    assert_eq!(ended.status, Some(1), "{} must not compile", file.display());
    let (errors, _) = ended.err.split_once("\nerror: aborting due to").expect("rustc sums up");
    errors.into()
}

#[test]
fn misuses_are_reported_at_the_offending_token() {
    let files = files_under(&in_repository("tests/tests/misuse"), &["rs"]);
    assert!(!files.is_empty());
    for file in files {
        let errors = errors_of(&file);
        let snapshot = file.with_extension("stderr");
        if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
            fs::write(&snapshot, &errors).unwrap();
        }
        let expected = fs::read_to_string(&snapshot).unwrap();
        assert!(errors == expected, "{} has changed to:\n{errors}", snapshot.display());
    }
}
