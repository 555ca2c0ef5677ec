//! What one file exports to another, and errors in parts.

use crate::support::{TreeError, assert_has, delta, grammar, outcome};
use tlr_runtime::{Delta, Diagnostic, Module, Options, Parser, Term, Trees};

const LANGUAGE: &str = r#"
    token Edits = /`[^`]*`/;
    token File = /@[a-z]+/;
    describe E "an expression";
    S -> Item*;
    Item -> E ";" | Change | Block;
    Block -> "{" Item* "}";
    E -> "n" | "if" E "then" E "end";
    transform Change -> Edits | File;
"#;

/// `` `edits` `` are made until the end of the block, and `@name` imports one of the files.
fn parser<'f>(files: &'f [(&str, Module<Trees>)]) -> Parser<'f, Trees> {
    grammar(LANGUAGE).parser().on_transform(|change, transform| {
        let text = change.children().next().and_then(|token| token.text()).unwrap();
        match files.iter().find(|(name, _)| text == *name) {
            Some((name, module)) => transform.load(name, &module.delta()),
            None => transform.then(&delta(text.trim_matches('`'))),
        };
        transform.until("Block");
        Ok(())
    })
}

fn files(texts: &[(&'static str, &str)]) -> Vec<(&'static str, Module<Trees>)> {
    let mut files = Vec::new();
    for &(name, text) in texts {
        let mut parser = parser(&files);
        parser.parse(text).unwrap();
        let module = parser.exports(name, text).to_module().unwrap();
        drop(parser);
        files.push((name, module));
    }
    files
}

fn labels(diagnostic: &Diagnostic) -> Vec<String> {
    let labels = diagnostic.labels().iter();
    labels.map(|it| format!("{} {}: {}", it.file().unwrap_or("here"), it.location(), it.message())).collect()
}

#[test]
fn a_file_exports_what_is_in_force_at_its_end() {
    let files = files(&[("@a", r#"{ `add E -> "inner";` } `add E -> "outer" X; add X -> "x"; describe X "an x";`"#)]);
    assert_eq!(outcome(parser(&files).parse("@a outer x;")), "(S (Item (Change (File @a))) (Item (E outer (X x)) ;))");
    assert!(parser(&files).parse("@a inner;").is_err());
    assert!(parser(&files).parse("{ @a } outer x;").is_err());
    assert_has(parser(&files).parse("@a outer;").unwrap_err(), "expected an x");
}

#[test]
fn a_file_may_arrive_along_several_imports() {
    let files = files(&[
        (
            "@base",
            r#"`left 1 "+"; add E -> E "+" E | "<" Pair<E> ">"; add Pair<X> -> X "," X; token T = /t+/; add E -> T;`"#,
        ),
        ("@left", r#"@base `add E -> "l";`"#),
        ("@right", r#"@base `add E -> "r";`"#),
        ("@both", "@left @right"),
    ]);
    for imports in ["@left @right", "@both @base @both", "@base @right @left"] {
        parser(&files).parse(&format!("{imports} <l + r, tt>;")).unwrap();
    }
}

#[test]
fn a_dialects_modules_are_not_exported() {
    let mut builder = grammar(LANGUAGE).dialect();
    builder.load("m", |delta| _ = delta.add_plain("E", "m")).unwrap();
    let mut parser = builder.finish().local_parser();
    assert!(parser.exports("f", "").is_empty());
    parser.apply(&delta(r#"add E -> "own";"#)).unwrap();
    assert!(!parser.exports("f", "").to_string().contains(r#""m""#));
}

#[test]
fn a_refusal_points_at_the_declaration_in_the_imported_file() {
    let files =
        files(&[("@a", "n;\n  `left 1 \"+\"; add E -> E \"+\" E;`"), ("@b", "@a"), ("@c", r#"`right 2 "+";`"#)]);
    let refusal = |text: &str| parser(&files).parse(text).unwrap_err();
    let conflict = refusal(r#"@b `add Item -> E "+" E ";";`"#);
    assert_has(&conflict, "(declared in @a, at line 2, column 3)");
    assert_eq!(labels(&conflict.diagnostic())[1], "@a line 2, column 3: this syntax takes part");
    assert_has(refusal("{ @b } n + n;"), "`+` was declared in @a, at line 2, column 3, in a scope that ended");
    let duplicate = refusal(r#"@b `add E -> E "+" E;`"#);
    assert_has(&duplicate, "(declared in @a, at line 2, column 3)");
    for error in [duplicate, refusal("@b @c")] {
        let expected =
            ["here line 1, column 4: this changes the syntax", "@a line 2, column 3: the other is declared here"];
        assert_eq!(labels(&error.diagnostic()), expected);
    }
}

#[test]
fn a_refusal_has_words_for_the_users_of_a_language() {
    let diagnostic = parser(&[]).parse(r#"`add E -> E "+" E;`"#).unwrap_err().diagnostic();
    assert_eq!(diagnostic.headline(), "this syntax would give some text two meanings");
    assert_eq!(diagnostic.notes(), ["`n + n + n` could be read in two ways: as ⟦n + n⟧ + n, or as n + ⟦n + n⟧"]);
    assert_eq!(diagnostic.fixes()[0].message(), r#"say how tightly "+" binds"#);

    let diagnostic = parser(&[]).parse(r#"`add Item -> "do" Item*;`"#).unwrap_err().diagnostic();
    assert_has(diagnostic.details().unwrap(), "Item*");
    let said = format!("{} {:?} {:?}", diagnostic.headline(), diagnostic.notes(), diagnostic.fixes());
    assert!(!said.contains("Item") && !said.contains('%'), "{said}");
}

fn first_error(text: &str) -> (TreeError, String) {
    let mut parser =
        grammar(r#"token Name = /[a-z]+/; left 1 "+"; S -> "if" E "then" E | E; E -> Name | "(" E ")" | E "+" E;"#)
            .parser()
            .options(Options::new().repair(true));
    let mut recovered = parser.recover(text);
    (recovered.errors.remove(0), recovered.value.unwrap().to_string())
}

#[test]
fn a_syntax_error_has_labels_and_fixes() {
    let diagnostic = first_error("(a").0.diagnostic();
    assert_eq!(
        labels(&diagnostic),
        ["here line 1, column 3: expected `)` or `+`", "here line 1, column 1: `)` would close this"]
    );
    assert_eq!(diagnostic.fixes()[0].replacements(), [((2..2).into(), ")".into())]);
}

#[test]
fn a_message_does_not_suggest_one_thing_and_repair_with_another() {
    let (error, tree) = first_error("if a thne b");
    assert!(error.to_string().ends_with("did you mean `then`, and not `thne`?"), "{error}");
    assert_has(tree, r#"($inserted "then")"#);
    let diagnostic = error.diagnostic();
    assert_eq!(diagnostic.fixes().len(), 1);
    assert_eq!(diagnostic.fixes()[0].replacements(), [((5..9).into(), "then".into())]);

    // The word has been taken for a name by then.
    let (error, _) = first_error("iff a then b");
    assert!(error.to_string().ends_with("did you mean `if`, and not `iff`?"), "{error}");
}

#[test]
fn a_description_goes_with_its_delta_and_with_its_symbol() {
    let mut parser = parser(&[]);
    let message =
        |parser: &mut Parser<Trees>| parser.parse("if").unwrap_err().diagnostic().labels()[0].message().to_string();
    let inverse = parser.apply(Delta::new().describe(Term::named("E"), "a term")).unwrap();
    assert_eq!(message(&mut parser), "expected a term");
    assert_has(&inverse, r#"describe E "an expression""#);
    parser.apply(&inverse).unwrap();
    assert_eq!(message(&mut parser), "expected an expression");

    for statements in [r#"nonterminals X; describe X "an x";"#, "remove nonterminals X;", "nonterminals X;"] {
        parser.apply(&delta(statements)).unwrap();
    }
    assert!(!parser.grammar().to_string().contains("an x"));
    assert_has(parser.apply(&delta(r#"describe Y "a y";"#)).unwrap_err(), "unknown symbol Y");
}
