//! Repair of text that is being typed.

use crate::support::{assert_has, grammar};
use tlr_runtime::{Grammar, Options};
use tlr_tests::typing::{LANGUAGES, damaging_cuts, file, items, repaired};

fn language(name: &str) -> Grammar {
    file(&format!("{name}.tlr")).parse().unwrap()
}

#[test]
fn an_unfinished_line_does_not_swallow_the_file() {
    let (tree, errors) = repaired(&language("mini"), &file("swallow.txt"));
    assert_eq!((errors, items(&tree.unwrap()).len()), (1, 3));
}

#[test]
fn a_line_that_is_cut_short_leaves_the_other_items_alone() {
    let mut missed = Vec::new();
    for name in LANGUAGES {
        let (count, damaging) = damaging_cuts(&language(name), &file(&format!("{name}.txt")));
        println!("{name}: {} of {count}\n{damaging:#?}", damaging.len());
        assert!(count > 40);
        if damaging.len() * 100 > count * 3 {
            missed.push(name);
        }
    }
    assert_eq!(missed, [""; 0]);
}

#[test]
fn a_line_that_was_taken_for_the_rest_of_the_last_is_read_again() {
    let text = "fn f() {\n    let a =\n    b = 2;\n}";
    let mut parser = language("braces").parser().options(Options::new().repair(true).keep_skipped(true));
    let recovered = parser.recover(text);
    assert_eq!(recovered.errors.len(), 1);
    assert_has(&recovered.errors[0], "to go on, insert Name at the end of line 2, insert `;`");
    let tree = recovered.value.unwrap();
    assert_has(&tree, r#"(Statement (Expr (Name "b")) "=""#);
    assert_eq!(tree.unparse(), text);
}

#[test]
fn a_block_that_is_never_closed_ends_where_the_layout_says() {
    let text = format!("let a = {{ let b = 1;\n{}", "let c = 2;\n".repeat(500));
    let (tree, errors) = repaired(&language("mini"), &text);
    assert_eq!((errors, items(&tree.unwrap()).len()), (1, 501));

    // A machine must not run twice, so the block keeps the `import`.
    let (tree, errors) = repaired(&language("nota"), "let a = { let b = 1;\nimport \"x\";\nlet c = 2;\n");
    assert_eq!((errors, items(&tree.unwrap()).len()), (1, 2));
}

#[test]
fn dense_errors_cost_a_line_each_and_spare_what_follows() {
    let text = file("lost_import.txt") + "let last = 1;\n";
    let (tree, errors) = repaired(&language("nota"), &text);
    assert_has(items(&tree.unwrap()).last().unwrap(), r#"(Item "let" (Name "last") "=" (Expr (Number "1")) ";")"#);
    assert!(errors < 2 * text.lines().count(), "{errors}");
}

const ITEMS: &str = r#"token Name = /[a-z]/; S -> Item*; Item -> "let" Name "=" E ";"; E -> Name | "{" Item* "}";"#;

#[test]
fn an_author_can_mark_costly_tokens_and_those_that_begin_an_item() {
    let count = |hints: &str| {
        let marked = grammar(&format!("{hints} {ITEMS}"));
        let loaded = Grammar::from_bytes(&marked.to_bytes(), &Default::default()).unwrap();
        let text = format!("let a = {}", "let b = c; ".repeat(100));
        let (tree, errors) = repaired(&loaded, &text);
        (errors, items(&tree.unwrap()).len())
    };
    assert_eq!(count(""), (2, 1));
    assert_eq!(count(r#"costly "{";"#), (1, 101));
    assert_eq!(count(r#"begins_item "let";"#), (1, 101));
    assert_has(format!("start S; costly E; {ITEMS}").parse::<Grammar>().unwrap_err(), "`costly` is for terminals");
}

#[tlr_macros::tlr_grammar(start = S, tokens = char, literals("l" = 'l', "n" = 'n', ";" = ';', "{" = '{', "}" = '}'), begins_item("l"), costly("{"))]
mod of_tokens {
    #[rule(S -> Item*)]
    fn items(count: usize) -> usize {
        count
    }

    #[rule(Item -> "l" "n" "n" "n" ";")]
    fn item() {}

    #[rule(Item -> "l" "{" S "}" ";" ";" ";")]
    fn block(_: usize) {}
}

#[test]
fn those_hints_serve_the_tokens_of_another_lexer() {
    let tokens = "llnnn;lnnn;".char_indices().map(|(at, token)| (token, at..at + 1));
    let recovered = of_tokens::Parser::new().options(Options::new().repair(true)).recover_tokens(tokens);
    assert_eq!((recovered.value, recovered.errors.len()), (Some(3), 1));
}
