//! Building the tables of C11, beside lrtable and Bison.

use crate::programs::process;
use cfgrammar::yacc::{YaccGrammar, YaccKind, YaccOriginalActionKind};
use std::process::Command;
use tlr_bench_report::{Unit, race, row, timed};
use tlr_runtime::Limits;
use tlr_tests::programs::{binary, in_repository, output};

const C11: &str = "tests/data/c11.y";

/// `c11.y` in TLR's notation.
pub fn notation() -> String {
    output(Command::new(binary("tlr")).arg("convert").arg(in_repository(C11)))
}

pub fn lrtable_grammar() -> YaccGrammar<u32> {
    let text = std::fs::read_to_string(in_repository(C11)).expect("it is in the repository");
    let grammar = YaccGrammar::<u32>::new_with_storaget(YaccKind::Original(YaccOriginalActionKind::NoAction), &text);
    grammar.expect("it is yacc")
}

/// Times `from_yacc` alone: the grammar has been read.
pub fn lrtable() -> impl FnMut() -> f64 {
    let grammar = lrtable_grammar();
    move || timed(|| lrtable::from_yacc(&grammar, lrtable::Minimiser::Pager).expect("it is LR(1)"))
}

pub fn compare() {
    // What the macro calls: it reads the text, checks it, and fills every cell. lrtable makes no
    // lexer, so the tokens lose their regexes.
    let notation = notation();
    let without_regex = |line: &str| line.split_once(" = /").map_or(line.to_string(), |(token, _)| format!("{token};"));
    let notation = notation.lines().skip(1).map(without_regex).collect::<Vec<_>>().join("\n");
    let compile = || {
        tlr_runtime::__private::compile(&notation, &[], tlr_runtime::TableForm::Canonical, &Limits::new())
            .expect("it is LR(1)")
    };
    let [ours, theirs] = race(31, [&mut || timed(compile), &mut lrtable()]);
    row("All canonical tables for C11", Unit::Seconds, ours, ("lrtable's `from_yacc`", theirs));

    let directory = tempfile::tempdir().expect("there is a temporary directory");
    let (mut tlr, mut bison) = (Command::new(binary("tlr")), Command::new("bison"));
    tlr.args(["check", "--states"]).arg(in_repository(C11));
    bison.arg("-Dlr.type=canonical-lr").arg(in_repository(C11)).current_dir(&directory);
    assert!(output(&mut tlr).ends_with("2712 states\n"));
    let [ours, theirs] = race(7, [&mut || process(&mut tlr), &mut || process(&mut bison)]);
    row("`tlr check c11.y --states`", Unit::Seconds, ours, ("Bison, canonical", theirs));
}
