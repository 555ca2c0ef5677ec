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
