use crate::support::{Folder, assert_has};
use tlr_tests::programs::{files_under, in_repository, run};

#[test]
fn every_shipped_program_gives_its_expected_output() {
    let programs = files_under(&in_repository("examples/morph/programs"), &["morph"]);
    assert!(programs.len() >= 5);
    for program in programs {
        let ended = run(Folder::with(&[]).command("morph").arg(&program), b"");
        assert_eq!((ended.status, &*ended.err), (Some(0), ""), "{}", program.display());
        assert_eq!(ended.out, std::fs::read_to_string(program.with_extension("out")).unwrap());
    }
}

fn output(text: &str) -> String {
    let ended = Folder::with(&[("f", &text)]).run("morph f");
    assert_eq!(ended.status, Some(0), "{}", ended.err);
    ended.out
}

/// Nothing has run, so the program was refused while it was parsed.
fn refusal(text: &str) -> String {
    let ended = Folder::with(&[("f", &format!("print(0);\n{text}"))]).run("morph f");
    assert_eq!((ended.status, &*ended.out), (Some(1), ""));
    ended.err
}

#[test]
fn expansion_is_hygienic() {
    assert_eq!(
        output(r#"let x = "outer"; syntax expr "it" => x; { let x = "inner"; print(it, x); }"#),
        "outer inner\n"
    );
    let or = r#"syntax expr [left 1] a:expr "or" b:expr => do { let t = $a; if t { t; } else { $b; } };"#;
    assert_eq!(output(&format!("{or} let t = 5; print(nil or t, (false or nil) or (nil or t));")), "5 5\n");
    assert_eq!(output(r#"import "for"; fn len(x) { return 0; } for i in [7] { print(i); }"#), "7\n");
}

#[test]
fn a_name_must_be_declared_and_in_scope() {
    assert_has(refusal("print(y);"), "unexpected `y`");
    assert_has(refusal("let y = y;"), "unexpected `y`");
    assert_has(refusal("fn f(y) { } y;"), "`y` was declared at line 2, column 6, in a scope that ended");
    assert_has(refusal(r#"import "for"; for i in [] { } i;"#), "unexpected `i`");
    assert_has(refusal(r#"{ import "unless"; } unless true { }"#), "`unless` was declared");
    assert_has(refusal(r#"retract statement "while" c:expr b:block; while true { }"#), "unexpected `while`");
}

#[test]
fn libraries_check_their_notations_while_parsing() {
    let table = r#"import "query"; table t(a, b) = []; let z = 1;"#;
    assert_has(refusal(&format!("{table} query(select c from t) {{ }}")), "the table `t` has no column `c`");
    assert_has(refusal(&format!("{table} query(select a from t where d = $z) {{ }}")), "has no column `d`");
    assert_has(refusal(&format!("{table} query(select a from t) {{ b; }}")), "unexpected `b`");
    let service = r#"import "service"; service s { f(number) = fn(x) { }; }"#;
    assert_has(refusal(&format!("{service} s.g(1);")), "expected `f`");
    assert_has(refusal(&format!("{service} s.f();")), "s.f takes 1 argument(s), not 0");
    assert_has(refusal(&format!(r#"{service} s.f("one");"#)), "s.f takes a number, not the string one");
    assert_has(refusal(r#"import "window"; window { a = 1; a = 2 };"#), "sets `a` twice");
}

#[test]
fn an_ambiguous_extension_is_refused_with_advice_that_works() {
    let form = r#"a:expr "<+>" b:expr => $a + $b; print(1 <+> 2);"#;
    insta::assert_snapshot!(refusal(&format!("syntax expr {form}")));
    assert_eq!(output(&format!("syntax expr [left 5] {form}")), "3\n");
    assert_eq!(output(r#"syntax expr [greedy] "twice" a:expr => $a * 2; print(twice 1 + 2);"#), "6\n");
}

#[test]
fn parse_time_code_is_kept_apart_and_always_ends() {
    assert_has(refusal(r#"let r = 1; syntax expr "k" = { return r; } k;"#), "declare it with `static`");
    assert_has(refusal("static while true { }"), "limit of 5000000 steps");
    assert_has(refusal(r#"static { let s = "s"; while true { s = s + s; } }"#), "limit");
    assert_eq!(
        output(r#"static let n = 0; syntax expr "next" = { n = n + 1; return n; } print(next, next);"#),
        "1 2\n"
    );
}

#[test]
fn a_file_is_imported_once_and_not_in_a_circle() {
    let folder = Folder::with(&[
        ("main", &r#"import "sub/a"; import "sub/b.morph"; print(twice shared);"#),
        ("sub/a.morph", &r#"import "b";"#),
        ("sub/b.morph", &r#"print("b"); let shared = 2; syntax expr [level 8] "twice" e:expr => $e * 2;"#),
        ("circle.morph", &r#"import "circle";"#),
    ]);
    assert_eq!(folder.run("morph main").out, "b\n4\n");
    assert_has(folder.run("morph circle.morph").err, "`circle` imports itself");
}

/// A pipe can be read only once.
#[cfg(unix)]
#[test]
fn a_file_is_read_once_however_many_import_it() {
    let folder = Folder::with(&[
        ("main", &r#"import "a"; import "b"; import "pipe"; print(shared);"#),
        ("a.morph", &r#"import "pipe";"#),
        ("b.morph", &r#"import "pipe";"#),
    ]);
    let pipe = folder.0.path().join("pipe.morph");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut morph = folder.command("morph main").stdout(std::process::Stdio::piped()).spawn().unwrap();
    std::fs::write(&pipe, "let shared = 2;").unwrap();
    let has_ended = (0..3000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        morph.try_wait().unwrap().is_some()
    });
    morph.kill().unwrap();
    assert!(has_ended, "it waits to read the pipe again");
    assert_eq!(morph.wait_with_output().unwrap().stdout, b"2\n");
}

const LIBRARIES: [(&str, &dyn AsRef<[u8]>); 7] = [
    ("a.morph", &r#"syntax expr [left 4] a:expr "<>" b:expr => $a - $b; let shared = 1;"#),
    ("b.morph", &r#"syntax expr [left 4] a:expr "<>" b:expr => $a + $b;"#),
    ("c.morph", &r#"syntax expr [right 7] a:expr "<>" "@" b:expr => $a + $b;"#),
    ("d.morph", &r#"import "a"; replace syntax expr [left 4] a:expr "<>" b:expr => $a * $b; let shared = 2;"#),
    ("e.morph", &r#"syntax category part; { syntax expr "inner" => 1; }"#),
    ("f.morph", &r#"syntax category part;"#),
    ("g.morph", &r#"import "a"; retract expr a:expr "<>" b:expr; import "c";"#),
];

fn beside_libraries(text: &str) -> String {
    let folder = Folder::with(&LIBRARIES);
    folder.write("main", text);
    let ended = folder.run("morph main");
    ended.out + &ended.err
}

#[test]
fn no_declaration_silently_changes_an_earlier_one() {
    let refused = [
        (r#"syntax expr [right 7] a:expr "-" "@" b:expr => $a;"#, r#""main#1" clashes with the grammar"#),
        (r#"import "a"; import "b";"#, r#""b.morph#2" clashes with the module "a.morph#1": both define"#),
        (r#"import "a"; import "c";"#, r#"it says `right 7 "<>"`, and that one `left 4 "<>"`"#),
        (r#"import "a"; syntax expr [left 5] a:expr "<>" "@" b:expr => $a;"#, r#"with the module "a.morph#1""#),
        (r#"import "e"; import "f";"#, "both declare part"),
        (r#"import "a"; import "b";"#, "a.morph, at line 1, column 1)"),
    ];
    for (text, message) in refused {
        let said = beside_libraries(text);
        assert_has(&said, message);
        assert_has(said, "fix: ");
    }
}

#[test]
fn the_advice_for_a_clash_works() {
    let accepted = [
        (r#"{ import "a"; print(5 <> 2); } { import "b"; print(5 <> 2); }"#, "3\n7\n"),
        (r#"import "a"; import "a"; import "d"; print(5 <> 2, shared);"#, "10 2\n"),
        (r#"import "a"; retract expr a:expr "<>" b:expr; import "c"; print(2 * 5 <> @ 2);"#, "14\n"),
        (r#"import "a"; import "g"; print(2 * 5 <> @ 2);"#, "14\n"),
        (r#"syntax expr [left 5] a:expr "-" "@" b:expr => $a; print(10 - 2 - 3, 1 - @ 2);"#, "5 1\n"),
    ];
    for (text, printed) in accepted {
        assert_eq!(beside_libraries(text), printed, "{text}");
    }
    assert_has(beside_libraries(r#"import "e"; inner;"#), "unexpected `inner`");
}
