//! LALRPOP files, as far as that needs no compiler. `tools/lalrpop.rs` runs what they are converted to.

use crate::support::{Folder, assert_has};
use tlr_tests::programs::Ended;

const LANGUAGE: &str = include_str!("../../data/lalrpop/language.lalrpop");

fn run(line: &str, text: &str) -> Ended {
    Folder::with(&[("g.lalrpop", &text), ("g", &text), ("i", &"begin x 1 plus 2; [k: 7];")]).run(line)
}

#[test]
fn a_grammar_is_checked_and_parses_as_it_stands() {
    assert_eq!(run("tlr check g.lalrpop", LANGUAGE).out, "g.lalrpop: LR(1)\n");
    assert_eq!(run("tlr check g", LANGUAGE).out, "g: LR(1)\n");
    assert_has(run("tlr parse g.lalrpop i", LANGUAGE).out, "(`Comma<Expr>`");
    let converted = run("tlr convert g.lalrpop", LANGUAGE).out;
    assert_eq!(run("tlr parse g i", &converted).out, run("tlr parse g i", LANGUAGE).out);
}

#[test]
fn the_module_keeps_actions_types_and_comments() {
    let module = run("tlr convert g.lalrpop --rust", LANGUAGE).out;
    for comment in LANGUAGE.lines().filter_map(|line| line.split_once("// ")) {
        assert_has(&module, comment.1);
    }
    insta::assert_snapshot!("module", module);
}

#[test]
fn features_choose_the_rules() {
    let grammar =
        r#"grammar; pub S: () = { "a" => (), #[cfg(any(feature = "x", feature = "y"))] A }; A: () = "a" => ();"#;
    let status = |flags: &str| run(&format!("tlr check g.lalrpop {flags}"), grammar).status.unwrap();
    assert_eq!(["", "--features z", "--features z,y"].map(status), [0, 0, 1]);
}

#[test]
fn a_conflict_has_its_line_and_advice_in_lalrpops_words() {
    let ended = run("tlr check g.lalrpop", "grammar;\npub E: () = {\n    \"n\" => (),\n    E \"+\" E => (),\n};");
    assert_eq!(ended.status, Some(1));
    assert_has(&ended.err, "g.lalrpop:4:5");
    assert_has(&ended.err, "#[precedence(");
}

#[test]
fn what_cannot_be_carried_over_is_named_with_its_line() {
    let cases = [
        ("grammar<T> where\nT::Item: Clone; pub S = \"a\";", 0, "the bound on `T::Item`"),
        ("grammar;\n#[frobnicate] pub S = \"a\";", 0, "`#[frobnicate]`"),
        ("grammar; pub S = \"a\";\nM<T> = T;", 0, "no use of `M`"),
        ("grammar;\npub S: #A# = A; A = \"a\";", 1, "`#X#`"),
        ("grammar;\npub S = r\"a*?b\";", 1, "longest match"),
        ("grammar;\npub S = \"a\" => 1;", 1, "the type of `S`"),
        ("grammar;\npub S = Missing;", 1, "`Missing` is not defined"),
        ("grammar; M<T> = T;\npub S = M<\"a\", \"b\">;", 1, "`M` takes 1 argument"),
        ("grammar; match { \"a\" }\npub S = \"b\";", 1, "not in the `match` block"),
        ("grammar;\npub S: u8 = \"a\" => { 1;", 1, "never closed"),
        ("grammar; pub S = M<\"a\">;\nM<T>: () = M<(T T)>;", 1, "expands without end"),
        ("grammar; pub S = M<\"a\">;\nM<T>: () = M<T?>;", 1, "expands without end"),
    ];
    for (text, status, message) in cases {
        let ended = run("tlr convert g.lalrpop --rust", text);
        assert_eq!(ended.status, Some(status), "{text}\n{}", ended.err);
        assert_has(&ended.err, message);
        assert!(ended.err.contains("line 2,") || ended.err.contains("g.lalrpop:2:"), "{}", ended.err);
    }
}

#[test]
fn no_depth_or_length_overflows_the_stack() {
    let deep = [format!("{}\"a\"{}", "(".repeat(50_000), ")".repeat(50_000)), format!("\"a\"{}", "?".repeat(50_000))];
    for body in deep {
        assert_has(run("tlr convert g.lalrpop --rust", &format!("grammar; pub S = {body};")).err, "`nesting` limit");
    }
    let chain: String = (0..3000).map(|at| format!("A{at} = \"x\" <A{}>;\n", at + 1)).collect();
    assert_eq!(run("tlr convert g.lalrpop --rust", &format!("grammar; pub {chain} A3000 = \"a\";")).status, Some(0));
}

#[test]
fn a_file_that_is_cut_anywhere_gets_a_verdict() {
    let folder = Folder::with(&[]);
    for end in (0..LANGUAGE.len()).step_by(41) {
        folder.write("g.lalrpop", &LANGUAGE[..end]);
        assert!(matches!(folder.run("tlr convert g.lalrpop --rust").status, Some(0 | 1)), "{end}");
    }
}
