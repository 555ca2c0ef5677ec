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

fn parse(grammar: &str, flags: &str, input: &str) -> Ended {
    Folder::with(&[("g.y", &grammar), ("i", &input)]).run(&format!("tlr parse g.y i {flags}"))
}

#[track_caller]
fn assert_reads(grammar: &str, input: &str) {
    let ended = parse(grammar, "", input);
    assert_eq!((ended.status, &*ended.err), (Some(0), ""), "{grammar}");
}

#[test]
fn an_alias_is_the_tokens_text_unless_it_describes_it() {
    let tokens = r#"%token A "struct" B "var" C "SELECT" D "'echo'" E "`class'" F "'yield from'" G "number" H "a name" I "NAME""#;
    assert_reads(
        &format!("{tokens}\n%%\ns: A \"var\" C D E F G H I;"),
        "struct var SELECT echo class yield from G H NAME",
    );
}

#[test]
fn each_start_counts() {
    let rules = "%%\na: 'x' | 'x' c; c: %empty;\nb: 'y';";
    for (starts, status) in [("%start a\n%start b", 1), ("%start b a", 1), ("%start b\n%start b", 0)] {
        assert_eq!(run("tlr check g.y", &format!("{starts}\n{rules}")).status, Some(status), "{starts}");
    }
}

#[test]
fn bisons_lexical_forms_are_read() {
    assert_reads("%token A\n#line 10 \"orig.y\"\n# 3\n%%\n#line 7\ns: A;", "A");
    assert_reads(
        "%token A 0X1F _( \"x\" )\n%%\ns: A '\\x0041' '\\101' YYUNDEF \"invalid token\";",
        "x A A YYUNDEF YYUNDEF",
    );
    assert_reads("%0 A\n%< '+'\n%> '^'\n%%\ns: s '+' s | s '^' s | '-' s %= '^' = { f(); } | A;", "-A+A^A");
    for code in ["x := `}`", "x := `\n\"}`", r#"f(R"x(})")x");"#, "if (a) <% b(); %>", "f('}', \"}\") /* } */ // }\n"] {
        assert_reads(&format!("%%\ns: 'a' {{ {code} }} 'b';"), "a b");
    }
}

#[test]
fn so_is_the_dialect_of_grmtools() {
    assert_reads("%grmtools{yacckind: Grmtools}\n%%\ns: 'a';", "a");
    assert_reads("%actiontype Result<u8, ()>\n%token A\n%%\ns: A 'A' \"A\";", "A A A");
    let typed = r##"%start E
        %avoid_insert "INT"
        %epp INT "an integer"
        %parse-param scale: &'input u64
        %left "+"
        %%
        E -> Result<std::vec::Vec<&'input str>, ()>: E '+' E { f(r#"}""#, '}', "
            }") } | T { $1 };
        T->u8: 'INT' { fn f<'a>(x: &'a u8) { /* /* } */ */ } 1 } | "(" E ")" { 0 };
        %%
        use x;"##;
    assert_reads(typed, "INT + (INT + INT)");
}

#[test]
fn a_rule_can_expect_its_own_conflicts() {
    let status = |rules: &str| run("tlr check g.y", &format!("%token IF ELSE X\n%%\n{rules}")).status.unwrap();
    assert_eq!(status("s: IF s %expect 1 | IF s ELSE s | X;"), 0);
    assert_eq!(status("s: IF s %expect 2 | IF s ELSE s | X;"), 1);
    assert_eq!(status("s: IF s | IF s ELSE s %expect 1 | X;"), 1);
    assert_eq!(status("s: IF %expect 1 { a(); } X | IF X ELSE;"), 0);
}

#[test]
fn expect_counts_the_states_of_lalr() {
    let grammar = "%expect 1\n%%\ns: e | '(' e ')' ;\ne: 'i' e | 'i' e 'e' e | 'x';";
    assert_eq!(run("tlr check g.y", grammar).status, Some(0));
}

#[test]
fn advice_can_be_written_in_the_file() {
    let grammar = "%token IF ELSE X\n%%\ns: IF s | IF s ELSE s | X;";
    assert_has(run("tlr check g.y", grammar).err, "declare `%expect 1`");
    assert_has(run("tlr check g.y --json", grammar).out, "declare `%expect 1`");
    let operators = run("tlr check g.y", "%token PLUS \"+\"\n%%\ne: e PLUS e | e '*' e | 'n';").err;
    ["`%left PLUS`", "`%left '*'`", "`%expect 4`"].iter().for_each(|part| assert_has(&operators, part));
}

#[test]
fn the_defaults_of_yacc_are_taken_when_asked_for_and_listed() {
    // The later of the two rules has the higher level, which must not count.
    let grammar = "%left 'x'\n%left 'y'\n%%\ns: 'i' s | 'i' s 'e' s | a | b;\na: 'x';\nb: 'x' %prec 'y';";
    assert_eq!(parse(grammar, "", "x").status, Some(1));
    let ended = parse(grammar, "--yacc-defaults", "i i x e x");
    let tree: String = ended.out.split_whitespace().collect();
    assert_eq!(tree.replace('"', ""), "(si(si(s(ax))e(s(ax))))");
    assert_has(&ended.err, "line 4, column 1: at 'e', the parser reads on and does not end `s: 'i' s`");
    assert_has(&ended.err, "`a: 'x'` ends and not the later `b: 'x'` (line 6)");

    let converted = run("tlr convert g.y --yacc-defaults", grammar).out;
    let grammar: tlr_runtime::Grammar = converted.parse().unwrap();
    let loaded = tlr_runtime::Grammar::from_bytes(&grammar.to_bytes(), &tlr_runtime::Limits::new()).unwrap();
    assert_eq!(loaded.parser().parse("x").unwrap().to_string(), r#"(s (a "x"))"#);
}

#[test]
fn white_space_that_is_a_token_is_skipped_only_where_it_cannot_stand() {
    for input in ["W  W", "[W W]", " [ W W ] "] {
        assert_reads("%token W\n%%\ns: W W | '[' W ' ' W ']';", input);
    }
    assert_reads("%%\ns: 'a' '\\t' 'b' '\\n';", "a \t b \n");
    assert_eq!(parse("%%\ns: 'a' ' ' 'b';", "", "ab").status, Some(1));
}
