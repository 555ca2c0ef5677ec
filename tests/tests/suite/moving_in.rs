//! What a project meets when it moves from LALRPOP or yacc: the new file, its warnings, and how it reads.

use crate::support::{Folder, assert_has};
use tlr_tests::programs::{Ended, run, rustc};

const GRAMMAR: &str = r#"grammar; pub S: u8 = "a" => 1;"#;

fn convert(name: &str, text: &str) -> Ended {
    Folder::with(&[(name, &text)]).run(&format!("tlr convert --rust {name}"))
}

fn parse(name: &str, grammar: &str, flags: &str, input: &str) -> Ended {
    Folder::with(&[(name, &grammar), ("i", &input)]).run(&format!("tlr parse {name} i {flags}"))
}

#[track_caller]
fn assert_compiles(folder: &Folder) {
    let mut rustc = rustc();
    rustc.args(["src/lib.rs", "--crate-type=lib", "--emit=metadata", "-D", "warnings"]).current_dir(&folder.0);
    assert_eq!(run(&mut rustc, b"").err, "");
}

#[test]
fn the_output_replaces_nothing_unasked() {
    let folder = Folder::with(&[("g.lalrpop", &GRAMMAR), ("mine.rs", &"mine"), ("other/mod.rs", &"")]);
    let read = |name| std::fs::read_to_string(folder.0.path().join(name)).unwrap();
    for (flags, cause) in [
        ("-o mine.rs", "it exists"),
        ("-o ./g.lalrpop --force", "the grammar that is being converted"),
        ("-o other.rs", "a module of the same name"),
        ("-o mine/mod.rs", "a module of the same name"),
        ("-o absent/g.rs", "cannot write absent/g.rs"),
    ] {
        let ended = folder.run(&format!("tlr convert --rust g.lalrpop {flags}"));
        assert_eq!(ended.status, Some(2), "{flags}");
        assert_has(ended.err, cause);
    }
    assert_eq!([read("mine.rs"), read("g.lalrpop")], ["mine", GRAMMAR]);

    folder.write("bad.lalrpop", "grammar; pub S = Missing;");
    assert_eq!(folder.run("tlr convert --rust bad.lalrpop -o mine.rs --force").status, Some(1));
    assert_eq!(read("mine.rs"), "mine");

    let ended = folder.run("tlr convert --rust g.lalrpop --output mine.rs --force");
    assert_eq!((ended.status, &*ended.out), (Some(0), ""));
    assert_eq!(read("mine.rs"), folder.run("tlr convert --rust g.lalrpop").out);
    assert_has(ended.err, "#[path = \"mine.rs\"] mod g;");
}

#[test]
fn the_printed_line_replaces_the_macro_wherever_that_is() {
    // The file with the call, its text, the grammar, the output, and the line.
    let cases = [
        ("lib.rs", "lalrpop_mod!(pub a);", "a", "a", "pub mod a;"),
        (
            "b.rs",
            "lalrpop_util::lalrpop_mod!(b);\npub use b::SParser;",
            "b",
            "b_grammar",
            "#[path = \"b_grammar.rs\"] mod b;",
        ),
        (
            "c/mod.rs",
            "// lalrpop_mod!(c);\n::lalrpop_util::lalrpop_mod! {\n    #[allow(unused)] pub(crate) rules, \"/syntax/c.rs\"\n}",
            "syntax/c",
            "syntax/c",
            "#[path = \"../syntax/c.rs\"] #[allow(unused)] pub(crate) mod rules;",
        ),
        (
            "d.rs",
            "pub mod inner { lalrpop_mod!(pub d); }",
            "d",
            "d_grammar",
            "pub mod d { include!(\"d_grammar.rs\"); }",
        ),
        (
            "e.rs",
            "lalrpop_mod!(pub e, \"/syntax/a.rs\");",
            "syntax/a",
            "syntax/a",
            "#[path = \"syntax/a.rs\"] pub mod e;",
        ),
    ];
    let folder = Folder::with(&[("Cargo.toml", &""), ("target/old.rs", &"lalrpop_mod!(a);")]);
    let whole = |file: &str, text: &str| match file {
        "lib.rs" => format!("{text}\npub mod b; pub mod c; pub mod d; pub mod e;"),
        _ => format!("{text}\n"),
    };
    for (file, text, grammar, ..) in cases {
        folder.write(&format!("src/{file}"), whole(file, text));
        folder.write(&format!("src/{grammar}.lalrpop"), GRAMMAR);
    }
    let notes = cases.map(|(_, _, grammar, output, _)| {
        folder.run(&format!("tlr convert --rust src/{grammar}.lalrpop -o src/{output}.rs")).err
    });
    for ((file, text, _, _, line), note) in cases.into_iter().zip(notes) {
        let (place, change) = note.split_once(", replace\n    ").unwrap();
        let (old, new) = change.split_once("\nwith\n    ").unwrap();
        assert!(place.starts_with(&format!("note: in src/{file}, line ")), "{note}");
        assert_eq!(new, format!("{line}\n"));
        folder.write(&format!("src/{file}"), whole(file, &text.replace(old, new)));
    }
    assert_compiles(&folder);
}

#[test]
fn a_crate_without_std_has_what_the_module_needs() {
    let external = r#"extern { type Location = usize; enum T { "a" => T::A, N => T::N(<u8>) } }"#;
    let grammars = [
        format!("use crate::T; grammar; {external} pub S: usize = <v:N+> => v.len();"),
        format!("use crate::T; use alloc::vec::Vec; grammar; {external} pub S: Vec<u8> = N+;"),
        format!("use crate::{{T, Vec}}; grammar; {external} pub S: Vec = <v:(<N> N)*> \"a\" => Vec(v.len());"),
        format!("use crate::T; grammar; {external} pub S: alloc::boxed::Box<[u8]> = N* => <>.into();"),
        r#"grammar; pub S = "a" E <@R>; E: () = { =>, "e" => };"#.into(),
    ];
    let folder = Folder::with(&[]);
    let mut library = String::from("#![no_std]\npub enum T { A, N(u8) }\npub struct Vec(pub usize);\n");
    for (number, grammar) in grammars.iter().enumerate() {
        folder.write(&format!("src/g{number}.rs"), convert("g.lalrpop", grammar).out);
        library += &format!("pub mod g{number};\n");
    }
    folder.write("src/lib.rs", library);
    assert_compiles(&folder);
}

#[test]
fn what_may_surprise_gets_a_warning_at_its_line() {
    let external = |lines| format!("grammar; extern {{ enum T {{ {lines} }} }} pub S: () = A \"b\" => ();");
    let lalrpop = [
        (
            "grammar;\npub S = \"a\" \"\\n\";".into(),
            r#""\n" never matches, here or in LALRPOP, since its text is skipped"#,
        ),
        ("grammar; match { r\"[a-z]+\" } else {\n\"if\" } pub S = \"if\";".into(), "is stronger"),
        ("grammar;\npub S = r\"a*\";".into(), "no longer matches the empty text"),
        ("grammar;\npub S = \"a\" \"\";".into(), "no longer matches the empty text"),
        ("grammar; pub S: () = { \"a\" => (),\n! => () };".into(), "LALRPOP tries outer ones first"),
        (external("A => T::Id(<u8>),\n\"b\" => T::Id(1)"), "since A comes first"),
        (external("A => T::P { x: 1, .. },\n\"b\" => super::T::P { y: 2, x: 1 }"), "since A comes first"),
        (external("A => T::A,\n\"b\" => T::B,\n\"b\" => T::C(<u8>)"), "is given a second pattern"),
    ];
    let yacc = [
        ("\n%token A \"comma\"\n%%\ns: A;", "taken for the keyword `comma`"),
        ("\n%token A \"LPAREN\"\n%%\ns: \"LPAREN\";", "taken for the keyword `LPAREN`"),
        ("\n%token A \"real\" B \"while\" C \"'if'\"\n%%\ns: A B C;", "descriptions: `real`, `while`\n"),
        ("%% s: 'a' { one(); } | 'b'\n| 'a' { two(); };", "repeats a rule on line 1"),
        ("%% s: 'a'\n| error ';';", "quiet_tokens(3)"),
        ("%% s: error ';' { yyerrok; }\n| '(' error ')' { yyerrok; };", "different `error` rules"),
    ];
    let all = lalrpop.map(|(text, message)| ("g.lalrpop", text, message));
    for (name, text, message) in all.into_iter().chain(yacc.map(|(text, message)| ("g.y", text.into(), message))) {
        let ended = convert(name, &text);
        assert_eq!((ended.status, ended.err.lines().count()), (Some(0), 1), "{text}\n{}", ended.err);
        assert_has(&ended.err, "line 2, column");
        assert_has(&ended.err, message);
    }
    for text in ["%% s: 'a' | error ';' { yyerrok; };", "%token A \"the comma\"\n%%\ns: A;"] {
        assert_eq!(convert("g.y", text).err, "");
    }
}

#[test]
fn only_a_literal_that_an_earlier_pattern_may_take_becomes_a_token() {
    let conversions = r#"A => T::Pair(<u8>, 1), "b" => T::Pair(1, 2), "c" => T::Pair(2, 1), "d" => T::D"#;
    let module =
        convert("g.lalrpop", &format!(r#"grammar; extern {{ enum T {{ {conversions} }} }} pub S = <A> "b" "c" "d";"#));
    assert_has(module.out, r#"#[rule(S -> A "b" c "d")]"#);
}

#[test]
fn the_module_reads_as_its_owner_wrote_the_grammar() {
    let grammar = r##"// The top.
use std::str::FromStr; // Beside an import.
grammar;
match {
    r"\s*" => {},
    r"#[^\n]*" => {}, // Beside a skip.
    // Above a literal.
    "[",
    _ // Beside the rest.
}

// Above a nonterminal.
pub List: Vec<u32> = "[" <(<Num> "," Type?)*> "]"; // Beside its only alternative.
pub Pair: u32 = {
    // Above an alternative.
    <first:(<Num> Type)> <rest:(<Type> <Num> ";" Num)?> => first + rest.map_or(0, |rest| rest.1),
    // After the last.
};
Num: u32 = r"[0-9]+" => u32::from_str(<>).unwrap();
Type = r"[a-z]+";
"##;
    insta::assert_snapshot!("readable", convert("g.lalrpop", grammar).out);
}

#[test]
fn an_action_of_yacc_stays_a_comment_whatever_it_holds() {
    let grammar = "%%\ns: 'a' {\n    if (x) {\n\n        f(\"\u{202e}\");\n    }\n/// x\n}\n | 'b' {/ /* /* */ !}\n /* /* \n * */ | 'c' //! y\n;";
    let folder = Folder::with(&[("src/lib.rs", &convert("g.y", grammar).out)]);
    assert_compiles(&folder);
    assert_has(convert("g.y", grammar).out, "        //     if (x) {\n        //\n        //         f(");
}

#[test]
fn skipped_text_wins_the_ties_that_it_won() {
    let grammar = r#"grammar; pub S: () = { "a" "\n" "b" => (), "a" One => () }; One = "b";"#;
    assert_has(parse("g.lalrpop", grammar, "", "a\nb\n").out, "(One");
    assert!(!convert("g.lalrpop", r#"grammar; pub S = r"\w+" r"[ ]x";"#).out.contains("not_followed_by"));
}

#[test]
fn a_shift_beside_two_reductions_is_warned_of_if_precedence_has_a_say() {
    let rules = "%%\ns: 'a' 'a' | t 'a' 'b' | 'a' { m(); } 'a' 'c';\nt: 'a';";
    let checks =
        |level| Folder::with(&[("g.y", &format!("{level}\n{rules}"))]).run("tlr check g.y --yacc-defaults").err;
    assert_has(checks("%left 'a'"), "line 4, column 1: at 'a', this rule and another can both end");
    assert!(!checks("%left 'b'").contains("otherwise than yacc"));
}

#[test]
fn prec_declares_a_token() {
    assert_eq!(parse("g.y", "%token N\n%%\ne: '-' N %prec FOO | N FOO | N;", "", "N FOO").status, Some(0));
}

#[test]
fn a_mid_rule_action_comes_before_its_rule() {
    let ended = parse("g.y", "%%\ne: e { mark(); } '-' e | '1' | '2' | '8';", "--yacc-defaults", "8-2-1");
    let tree: String = ended.out.replace("(action_on_line_2)", "").replace('"', "").split_whitespace().collect();
    assert_eq!(tree, "(e(e8)-(e(e2)-(e1)))");
}

#[test]
fn errors_are_counted_as_the_other_tool_counts_them() {
    let count = |name, grammar: &str, flags, input| parse(name, grammar, flags, input).err.matches("error: ").count();
    let yacc = "%%\ntop: %empty | top 'a' ';' | top error ';' { note(); };";
    assert_eq!(["", "--yacc-defaults"].map(|flags| count("g.y", yacc, flags, "+;+;a;+;")), [3, 2]);
    assert_eq!(count("g.y", &yacc.replace("note()", "yyerrok"), "--yacc-defaults", "+;+;a;+;"), 3);
    let lalrpop = r#"grammar; pub S = (I ";")*; I: () = { "a" => (), ! => () };"#;
    assert_eq!(["", "--repair"].map(|flags| count("g.lalrpop", lalrpop, flags, "$;a;a;a;a;$;")), [1, 2]);
}

#[test]
fn an_input_keeps_its_returns_only_for_a_grammar_that_asks_for_them() {
    let text_of = |terminal: &str| {
        let ended = parse("g.tlr", &format!(r#"start S; {terminal}; S -> "a" End;"#), "--json", "a\r\n");
        let tree: serde_json::Value = serde_json::from_str(&ended.out).unwrap();
        let end = &tree["children"][1];
        end["text"].as_str().or(end["children"][0]["text"].as_str()).expect(terminal).to_string()
    };
    for terminal in [r#"End -> "\r\n""#, r"token End = /(\r\n)+/", r"token End = /;|\x0d\n/"] {
        assert_eq!(text_of(terminal), "\r\n", "{terminal}");
    }
    for terminal in [r#"End -> "\n""#, r"token End = /\r?\n/", r"token End = /\r\n|\n/", r"token End = /[^\ra]/"] {
        assert_eq!(text_of(terminal), "\n", "{terminal}");
    }
    let lalrpop = r#"grammar; match { r" +" => {}, _ } pub S: () = r"[A-Z]+" "\r\n" => ();"#;
    assert_eq!(parse("g.lalrpop", lalrpop, "", "\u{feff}GET\r\n").status, Some(0));
    assert_eq!(parse("g.y", "%%\ns: 'a' '\\r' '\\n';", "--encoding latin1", "a\r\n").status, Some(0));
}
