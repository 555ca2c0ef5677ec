//! Yacc files as people have them.

use crate::support::{Folder, assert_has};
use tlr_tests::programs::{Ended, in_repository};

fn run(line: &str, text: &str) -> Ended {
    Folder::with(&[("g.y", &text)]).run(line)
}

#[test]
fn c11_has_2712_states_in_both_notations() {
    let c11 = std::fs::read_to_string(in_repository("tests/data/c11.y")).unwrap();
    assert_eq!(run("tlr check g.y --states", &c11).out, "g.y: LR(1), 2712 states\n");
    let converted = run("tlr convert g.y", &c11).out;
    assert_eq!(
        Folder::with(&[("g.tlr", &converted)]).run("tlr check g.tlr --states").out,
        "g.tlr: LR(1), 2712 states\n"
    );
}

#[test]
fn a_faulty_c11_has_one_report_for_each_cause() {
    let c11 = std::fs::read_to_string(in_repository("tests/data/c11.y")).unwrap();
    let ended = run("tlr check g.y", &c11.replace(" %prec BELOW_ELSE", "").replace(" %prec BELOW_LPAREN", ""));
    assert_eq!((ended.status, ended.err.matches("error: ").count()), (Some(1), 2), "{}", ended.err);
    assert_has(&ended.err, "g.y:161:");
}

#[test]
fn everything_that_is_not_grammar_is_passed_over() {
    let text = std::fs::read_to_string(in_repository("tests/data/features.y")).unwrap();
    let ended = run("tlr convert g.y", &text);
    assert_eq!((ended.status, &*ended.err), (Some(0), ""));
    insta::assert_snapshot!("converted", ended.out);
    insta::assert_snapshot!("converted_to_rust", run("tlr convert g.y --rust", &text).out);
}

#[test]
fn expect_must_be_exact() {
    let grammar = "%token IF ELSE GO\n%%\ns: IF s | IF s ELSE s | GO;";
    let status = |directive: &str| run("tlr check g.y", &format!("{directive}\n{grammar}")).status;
    assert_eq!(["", "%expect 0", "%expect 1", "%expect 2"].map(status), [Some(1), Some(1), Some(0), Some(1)]);
}

#[test]
fn what_is_not_supported_is_named() {
    let ended = run("tlr check g.y", "%frobnicate\n%%\ns: 'a';");
    assert_eq!(ended.status, Some(1));
    assert_has(ended.err, "line 1, column 1: the directive `%frobnicate`");
    assert_has(run("tlr check g.y", "%glr-parser\n%%\ns: 'a';").err, "`%glr-parser`");
    assert_has(run("tlr check g.y", "%%\ns: 'a' { never closed ;").err, "line 2, column 8");
}

/// Each pair of brackets multiplies the canonical states, and adds only a few to the LR(0) ones.
#[test]
fn the_verdict_needs_no_canonical_collection() {
    let levels: String =
        (0..24).map(|at| format!("e{at}: 'a' e{0} o{at} | 'b' e{0};\no{at}: %empty | T{at};\n", at + 1)).collect();
    let tokens: String = (0..24).map(|at| format!(" T{at}")).collect();
    let text = format!("%token{tokens}\n%%\n{levels}e24: 'x';");
    assert_eq!(run("tlr check g.y", &text).out, "g.y: LR(1)\n");
    assert_has(run("tlr check g.y --states", &text).err, "`states` limit");
}
