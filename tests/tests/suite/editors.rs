//! Lossless trees from a typed parser, and completion.

use proptest::prelude::*;
use tlr_runtime::{CompletionKind, Failures, Limit, Limits, NodeKind, Options, Visit};
use tlr_tests::lossless::check_lossless;

#[tlr_macros::tlr_grammar(start = File, skip = r"\s+|#[^\n]*", context = Vec<String>, error = String, scanning = keywords, conflicts = unfold, open(Variable: u32), left(1, "+"))]
pub mod lang {
    #[token(Name = "[a-zé]+", missing = "?")]
    fn name(text: &str) -> &str {
        text
    }

    #[token(Number = "[0-9]", missing = 0)]
    fn number(text: &str) -> Result<u32, String> {
        if text == "9" { Err("nine".into()) } else { Ok(text.parse().unwrap()) }
    }

    #[token(Text = r#""[^"\n]*""#)]
    fn text() {}

    #[rule(File -> Item*)]
    #[rule(Block -> "{" Item* "}")]
    fn items(items: Vec<u32>) -> u32 {
        items.iter().sum()
    }

    #[rule(Let -> "let" Name, transform)]
    fn declare(name: &str) -> &str {
        name
    }

    #[rule(Operator -> "infix", transform)]
    fn infix() {}

    #[rule(Item -> Let ";")]
    fn declared(_: &str) -> u32 {
        0
    }

    #[rule(Item -> Operator ";" | Text ";" | error ";")]
    fn nothing() -> u32 {
        0
    }

    #[rule(Item -> "print" Sum ";" | Block)]
    fn print(#[context] log: &mut Vec<String>, value: u32) -> Result<u32, String> {
        log.push(value.to_string());
        if value == 8 { Err("eight".into()) } else { Ok(value) }
    }

    #[rule(Item -> "pair" Sum? Number "!" ";")]
    fn pair(first: Option<u32>, second: u32) -> u32 {
        first.unwrap_or_default() + second
    }

    #[rule(Sum -> Sum "+" Sum)]
    fn sum(left: u32, right: u32) -> u32 {
        left + right
    }

    #[rule(Sum -> Number | Variable | "(" Sum ")")]
    fn operand(value: u32) -> u32 {
        value
    }
}

/// `let no` fails, `let` of a name twice is refused, and `infix` adds `<+>`.
pub fn parser<'a>() -> lang::Parser<'a> {
    use lang::symbols::{Block, Sum, Variable};
    lang::Parser::new(Vec::new())
        .on_declare(|&mut name, delta| {
            assert_ne!(name, "boom", "a machine has a bug");
            delta.add(Variable, name, || 1);
            delta.until(Block);
            if name == "no" { Err("not that name".into()) } else { Ok(()) }
        })
        .on_infix(|(), delta| {
            delta
                .precedence("<+>", tlr_runtime::Precedence::left(1))
                .add(Sum, (Sum, "<+>", Sum), |left, right| left * right);
            Ok(())
        })
}

fn repairing<'a>() -> lang::Parser<'a> {
    parser().options(Options::new().repair(true))
}

#[test]
fn the_tree_has_comments_repairs_and_declarations() {
    let text = "let a; # one\nprint (a $;";
    let (recovered, tree) = repairing().recover_with_tree(text);
    assert_eq!((recovered.value, recovered.errors.len()), (Some(1), 1));
    let mut tokens = Vec::new();
    let mut declared = Vec::new();
    for visit in tree.root().walk() {
        let Visit::Enter(node) = visit else { continue };
        if !matches!(node.kind(), NodeKind::Production | NodeKind::Token | NodeKind::Space) {
            tokens.push((node.kind(), node.text()));
        }
        declared.extend(node.production().and_then(|it| Some((it.production(), it.declared()?.span().range()))));
    }
    let expected = [
        (NodeKind::Comment, Some("# one")),
        (NodeKind::Inserted, Some("")),
        (NodeKind::Dropped, None),
        (NodeKind::Invalid, Some("$")),
    ];
    assert_eq!(tokens, expected);
    assert_eq!(declared, [(r#"Variable -> "a""#, 0..5)]);
}

#[test]
fn a_parse_that_ends_early_still_has_a_tree() {
    let text = "print 1; let no; print 2; # end";
    let (recovered, tree) = repairing().recover_with_tree(text);
    assert_eq!(recovered.value, None);
    check_lossless(&tree, text);
    assert!(tree.to_string().contains(r#"(`$dropped` "print")"#), "{tree}");

    let (recovered, tree) = lang::Parser::new(Vec::new()).recover_with_tree(text);
    assert_eq!(recovered.errors[0].code(), "setup");
    check_lossless(&tree, text);
}

#[test]
fn a_parse_can_go_on_after_a_machine_fails_or_is_refused() {
    let mut parser = parser().options(Options::new().recover_from(Failures::OfMachinesToo));
    let recovered = parser.recover("let no; let a; let a; print a + 2;");
    assert_eq!(recovered.value, Some(3));
    assert_eq!(recovered.errors.iter().map(|error| error.code()).collect::<Vec<_>>(), ["user", "malformed"]);
}

#[test]
fn a_deep_tree_needs_no_deep_recursion() {
    let text = format!("print {}1", "(".repeat(100_000));
    check_lossless(&parser().recover_with_tree(&text).1, &text);
    let text = format!("print {}1{};", "(".repeat(100_000), ")".repeat(100_000));
    check_lossless(&parser().recover_with_tree(&text).1, &text);
}

const PIECES: [&str; 30] = [
    "let a;", "let é;", "let no;", "let ", "infix;", "print ", "pair ", "a", "é", "1 ", "8", "9", " + ", "<+>", "(",
    ")", "{", "}", ";", ";\n", "\n", "\n  ", "\r\n", "# c\n", "\"s\"", "\"", "!", "$", "😀", "\u{feff}",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_has_a_tree_and_asking_for_it_changes_nothing(
        pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..24),
        repair: bool,
        failures in prop::sample::select(&[Failures::Fatal, Failures::All, Failures::OfMachinesToo][..]),
        steps in prop::sample::select(&[0, 2000, 20_000][..]),
    ) {
        let text = pieces.concat();
        let options = Options::new().repair(repair).recover_from(failures).limits(Limits::new().with(Limit::RepairSteps, steps));
        let mut plain = parser().options(options);
        let expected = plain.recover(&text);
        let mut recording = parser().options(options);
        let (recovered, tree) = recording.recover_with_tree(&text);
        check_lossless(&tree, &text);
        prop_assert_eq!(format!("{recovered:?}"), format!("{expected:?}"));
        prop_assert_eq!(recording.context(), plain.context());

        let found = recording.complete(&text, text.len() / 2);
        prop_assert!(found.items.iter().all(|item| item.text.starts_with(&text[found.typed.range()])));
    }
}

/// At the `|`.
fn completions(marked: &str) -> Vec<String> {
    let text = marked.replace('|', "");
    parser().complete(&text, marked.find('|').unwrap()).items.into_iter().map(|item| item.text).collect()
}

#[test]
fn completion_follows_the_grammar_in_force() {
    assert_eq!(completions("let apple; let avocado; let b; print a|"), ["apple", "avocado"]);
    assert_eq!(completions("let apple; print (ap|ricot + 1);"), ["apple"]);
    assert_eq!(completions("{ let apple; } print |"), ["("]);
    assert_eq!(completions("print 1; p| let x;"), ["pair", "print"]);
    assert_eq!(completions("infix; print 1 |"), ["+", ";", "<+>"]);
    assert_eq!(completions("infix; print 1 <|"), ["<+>"]);
    assert_eq!(completions("let a; print 1 +|"), ["(", "a"]);
    assert_eq!(completions("let apple; print ) ) 1;\nprint a|"), ["apple"]);
    assert_eq!(completions("print 1; # p|"), [""; 0]);
    assert_eq!(completions("print 1; # a |\n"), [""; 0]);
    assert_eq!(completions("print 1; # a\np|"), ["pair", "print"]);
    assert_eq!(completions("\"a p|\";"), [""; 0]);
}

#[test]
fn completion_works_after_a_line_that_is_unfinished() {
    assert_eq!(completions("let apple;\nprint 1 +\npri|"), ["print"]);
    assert_eq!(completions("let apple;\nprint 1 +\nap|"), ["apple"]);
}

#[test]
fn a_completion_says_what_it_is() {
    let kinds = |text: &str| parser().complete(text, text.len()).items.iter().map(|item| item.kind).collect::<Vec<_>>();
    assert_eq!(kinds("let a; print "), [CompletionKind::Word, CompletionKind::Name]);
    let form = parser().complete("infix; print 1 <", 16).items.remove(0);
    assert_eq!((form.kind, form.production.unwrap().production()), (CompletionKind::Form, r#"Sum -> Sum "<+>" Sum"#));
}
