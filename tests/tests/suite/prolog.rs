use crate::support::{Folder, assert_has};
use tlr_tests::programs::{in_repository, run};

#[test]
fn clauses_are_printed_without_operators() {
    let ended = run(Folder::with(&[]).command("prolog").arg(in_repository("tests/data/prolog/syntax.pl")), b"");
    assert_eq!(ended.err, "");
    assert_eq!(ended.out, include_str!("../../data/prolog/syntax.out"));
}

#[test]
fn a_bad_clause_is_reported_and_the_next_is_read() {
    let text = "a.\nb = c = d.\n) e.\nf('\\q').\n:- op(1300, xfx, g).\nx g y.\nh.\nend_of_file.\n)";
    let ended = Folder::with(&[("f.pl", &text)]).run("prolog f.pl");
    assert_eq!((ended.status, &*ended.out), (Some(1), "a .\n:-(op(1300,xfx,g)) .\nh .\n"));
    let places: Vec<_> = ended.err.lines().map(|line| line.split(": ").nth(2).unwrap()).collect();
    assert_eq!(
        places,
        ["line 2, column 7", "line 3, column 1", "line 4, column 3", "line 5, column 1", "line 6, column 3"]
    );
    assert_has(Folder::with(&[("f.pl", &"a.\nb('never")]).run("prolog f.pl").err, "quote that is never closed");
}

#[test]
fn operators_come_from_imported_modules() {
    let folder = Folder::with(&[
        ("lib/inner.pl", &":- module(inner, [op(200, xfx, deep), p/1]).\n:- use_module(library(outer))."),
        (
            "lib/outer.pl",
            &":- module(outer, [op(700, xfx, one), op(700, xfx, two)]).\n:- reexport(inner).\n:- op(1, fx, own).",
        ),
    ]);
    let readable = |import: &str| {
        folder.write("f.pl", format!(":- {import}.\na one b.\na two b.\na deep b.\nown a."));
        let out = folder.run("prolog --library lib f.pl").out;
        out.lines().skip(1).map(|line| line.split('(').next().unwrap().to_string()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(readable("use_module(library(outer))"), "one two deep");
    assert_eq!(readable("use_module(lib/outer, [op(_, _, two), p/1])"), "two");
    assert_eq!(readable("use_module('lib/outer.pl', except([op(700, xfx, two)]))"), "one deep");
    assert_eq!(readable("use_module(library(absent))"), "");
}

#[test]
fn the_empty_atom_can_be_an_operator() {
    let text = ":- op(100, xfx, '').\nx([], a '' b, a ''(b), ''(c)).\n";
    let clauses = tlr_examples::prolog::Reader::new(Vec::new()).read("f.pl".as_ref(), text);
    assert_eq!((clauses.printed.lines().last(), &clauses.faults[..]), (Some("x([],''(a,b),''(a,b),''(c)) ."), &[][..]));
}

/// The manual lists these, since SWI-Prolog refuses two and reads the third as `pre(post)`.
#[test]
fn some_clauses_are_read_in_our_own_way() {
    let text = "x([] (1)).\nx(- .0).\n:- op(9, fy, pre), op(9, yf, post).\nx(pre post).\n";
    let printed = tlr_examples::prolog::Reader::new(Vec::new()).read("f.pl".as_ref(), text).printed;
    let clauses: Vec<_> = printed.lines().filter(|line| line.starts_with('x')).collect();
    assert_eq!(clauses, ["x([](1)) .", "x('.'(-,0)) .", "x(post(pre)) ."]);
}
