//! The words of each kind of refusal and error.

use crate::support::parser;
use insta::assert_snapshot;
use tlr_runtime::Grammar;

fn of_grammar(text: &str) -> String {
    text.parse::<Grammar>().unwrap_err().render("grammar.tlr", text)
}

#[test]
fn conflicts() {
    assert_snapshot!(
        "dangling_else",
        of_grammar("start S;\nS -> \"if\" C S\n   | \"if\" C S \"else\" S\n   | \"go\";\nC -> \"c\";")
    );
    assert_snapshot!(
        "no_precedence",
        of_grammar("start E;\ntoken N = /[0-9]+/;\nleft 1 \"+\";\nE -> E \"+\" E\n   | E \"*\" E\n   | N;")
    );
    assert_snapshot!(
        "reduce_reduce",
        of_grammar("start S;\ntoken Id = /[a-z]+/;\nS -> Value \";\" | Type \";\";\nValue -> Id;\nType -> Id;")
    );
    assert_snapshot!(
        "two_tokens",
        of_grammar("start S;\ntoken Id = /[a-z]+/;\nS -> Label \":\" \"{\" | Key \":\" Id;\nLabel -> Id;\nKey -> Id;")
    );
    assert_snapshot!("cycle", of_grammar("start S;\nS -> A*;\nA -> \"a\"?;"));
}

#[test]
fn malformed_grammars() {
    let texts = [
        "start S;\nS -> Exr;\nExpr -> \"a\";",
        "start S;\nS -> A\nA -> \"a\";",
        "start S;\nS -> 'a';",
        "S -> \"a\";",
        "start S;\ntoken N = /[0-9]*/;\nS -> N;",
        "start S;\nS -> List<\"a\", \"b\">;\nList<T> -> T*;",
    ];
    assert_snapshot!(texts.map(of_grammar).join("\n\n"));
}

const LANGUAGE: &str = r#"token N = /[0-9]+/; right 1 "+"; nonterminals Variable;
S -> Item*; Item -> Block | Declare ";" | E ";"; Block -> "{" S "}";
transform Declare -> "declare";
E -> E "+" E | Atom; Atom -> N | Variable | "(" E ")";
transform Atom -> "here";"#;

fn of_parse(deltas: &str, input: &str) -> String {
    parser(LANGUAGE, deltas).parse(input).unwrap_err().render("input", input)
}

#[test]
fn refused_deltas() {
    let twice = r#"delta { add Item -> "print" E; } delta { add Item -> "print" E "+"; }"#;
    assert_snapshot!("delta_conflict", of_parse(twice, "declare;\n1;\ndeclare;"));
    assert_snapshot!(
        "not_conserved",
        of_parse(r#"delta { remove Atom -> "(" E ")"; remove E -> E "+" E; }"#, "(1 + here);")
    );
    assert_snapshot!("no_progress", of_parse(r#"delta { nonassoc 1 "+"; }"#, "1 + here + 2;"));
    let malformed = [
        "add Atom -> N;",
        "remove Atom -> E;",
        r#"remove Declare -> "declare";"#,
        "add Atom -> Varible N;",
        "remove terminals N;",
    ];
    assert_snapshot!(
        "delta_malformed",
        malformed.map(|edit| of_parse(&format!("delta {{ {edit} }}"), "declare;")).join("\n\n")
    );
    assert_snapshot!("delta_limit", of_parse(&format!("delta {{ add Atom -> {}; }}", "N ".repeat(1001)), "declare;"));
}

#[test]
fn syntax_errors() {
    let names: String = (0..30).map(|name| format!(r#"add Variable -> "v{name}";"#)).collect();
    let errors = [
        of_parse("", "1 +\n  x;"),
        of_parse("", "(1"),
        of_parse(&format!("delta {{ {names} }}"), "declare; 1 + ;"),
        of_parse(r#"delta until Block { add Atom -> "twice" Atom; }"#, "{ declare;\n  twice 1; }\ntwice 2;"),
        of_parse("", "1 +\u{200b} 2;"),
    ];
    assert_snapshot!(errors.join("\n\n"));
}
