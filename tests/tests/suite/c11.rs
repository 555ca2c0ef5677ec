use crate::support::{Folder, assert_has};
use tlr_examples::c11::{self, ast};

#[test]
fn typedef_names_follow_the_scopes_of_c() {
    for (text, is_valid) in tlr_tests::c_cases() {
        assert_eq!(c11::parse(&text).err().map(|error| error.code()), (!is_valid).then_some("syntax"), "{text}");
    }
}

#[test]
fn the_same_words_are_a_declaration_or_a_product() {
    let unit = c11::parse("typedef int T; void f(int b) { T * a; { int T; T * b + 1; } }").unwrap();
    let statements = &unit.statements;
    assert!(
        matches!(statements[0], ast::Statement::Declaration(id) if unit[id].declarators[0].declarator.name == Some("a"))
    );
    let ast::Statement::Expression(Some(sum)) = statements[2] else { panic!("{statements:?}") };
    let ast::Expression::Binary(plus, product, _) = unit[sum] else { panic!("{unit:?}") };
    assert!(
        plus.spelling() == "+"
            && matches!(unit[product], ast::Expression::Binary(times, ..) if times.spelling() == "*")
    );
}

#[test]
fn the_program_lists_typedefs_or_reports_an_error() {
    let folder = Folder::with(&[
        ("good", &"typedef int A, *B; void f() { typedef A C; } typedef B A2;"),
        ("bad", &"int x;\nU y;"),
    ]);
    assert_eq!(folder.run("c11 --typedefs good").out, "A\nB\nA2\n");
    let ended = folder.run("c11 bad");
    assert_eq!(ended.status, Some(1));
    assert_has(ended.err, "bad:2:1");
}

#[test]
fn places_follow_the_line_markers() {
    let place = |text: &str| {
        let ended = crate::support::Folder::with(&[("f.i", &text)]).run("c11 f.i");
        ended.err.split("--> ").nth(1).and_then(|rest| rest.lines().next()).unwrap_or_default().to_string()
    };
    assert_eq!(place("# 1 \"main.c\"\n# 1 \"util.h\" 1\nint a;\n# 40 \"main.c\" 2\nint b c;\n"), "main.c:40:7");
    assert_eq!(place("# 7 \"a \\\"b\\\".h\" 1 3\n\n#pragma once\nint b c;\n# 2 \"main.c\"\n"), "a \"b\".h:9:7");
    assert_eq!(place("#line 5 \"a.c\"\n#line 20\nint b c;\n"), "a.c:20:7");
    assert_eq!(place("int a;\nint b c;\n# 9 \"later.c\"\n"), "f.i:2:7");
}
