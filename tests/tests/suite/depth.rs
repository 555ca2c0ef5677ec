//! A million nested brackets parse or get a limit's error, and overflow no stack.

use crate::support::{Folder, assert_has, grammar};

const MILLION: usize = 1_000_000;

fn nested(open: &str, inside: &str, close: &str) -> String {
    open.repeat(MILLION) + inside + &close.repeat(MILLION)
}

const BRACKETS: &str = r#"S -> "(" S ")" | "x";"#;

#[test]
fn a_tree_is_built_printed_compared_and_dropped_on_a_small_stack() {
    let work = || {
        let tree = grammar(BRACKETS).parser().parse(&nested("(", "x", ")")).unwrap();
        assert_eq!(tree.to_string().len(), 12 * MILLION + 7);
        assert_eq!(tree.clone(), tree);
        assert!(grammar(BRACKETS).parser().parse(&nested("(", "x", "")).unwrap_err().is_incomplete());
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[tlr_macros::tlr_grammar(start = S, code = always)]
mod brackets {
    #[rule(S -> "(" S ")")]
    fn deeper(depth: usize) -> usize {
        depth + 1
    }

    #[rule(S -> "x")]
    fn bottom() -> usize {
        0
    }
}

#[test]
fn a_parser_that_is_code_needs_no_more_stack_than_tables_do() {
    let work = || assert_eq!(brackets::Parser::new().parse(&nested("(", "x", ")")), Ok(MILLION));
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

/// The status, and the output or else the message.
fn run(line: &str, input: String) -> (Option<i32>, String) {
    let ended = Folder::with(&[("g.tlr", &format!("start S; {BRACKETS}")), ("input", &input)]).run(line);
    (ended.status, if ended.status == Some(0) { ended.out } else { ended.err })
}

#[test]
fn the_command_prints_it() {
    let (status, json) = run("tlr parse g.tlr input --json", nested("(", "x", ")"));
    assert_eq!((status, json.matches("children").count()), (Some(0), MILLION + 1));
    let (status, message) = run("tlr parse g.tlr input", nested("(", "x", ")") + ")");
    assert!(status == Some(1) && message.len() < 1000, "{status:?}");
    let (status, _) = run("tlr check input", format!("%%\ns: 'a' {};", nested("{", "", "}")));
    assert_eq!(status, Some(0));
}

#[test]
fn calc_and_c11_parse_it() {
    assert_eq!(run("calc input", nested("{-(", "1", ")}")), (Some(0), "1\n".into()));
    for text in [format!("int x = {};", nested("-(", "1", ")")), format!("void f() {}", nested("{", "", "}"))] {
        assert_eq!(run("c11 input", text.clone()), (Some(0), String::new()));
        assert!(tlr_examples::c11::parse(&text).is_ok());
    }
    for text in [format!("int {};", nested("(*", "x", ")")), format!("int f{};", nested("(int", "", ")"))] {
        assert!(tlr_examples::c11::parse(&text).is_ok());
    }
}

#[test]
fn prolog_prints_it() {
    let term = nested("f([", "a", "])");
    assert!(run("prolog input", format!("{term}.")) == (Some(0), format!("{term} .\n")));
    assert_eq!(run("prolog input", format!(":- {}.", nested("(a,", "a", ")"))).0, Some(0));
}

#[test]
fn morph_runs_it_or_names_its_limit() {
    assert_eq!(run("morph input", format!("print({});", nested("(", "1", ")"))), (Some(0), "1\n".into()));
    for text in [nested("[", "", "]") + ";", format!("static quote {{ {}; }};", nested("[", "", "]"))] {
        let (status, message) = run("morph input", text);
        assert_eq!(status, Some(1));
        assert_has(message, "nested past the limit");
    }
    assert_has(
        run("morph input", format!("syntax expr {} => 1;", nested("(", "\"a\"", ")?"))).1,
        "nested past the limit",
    );
    let built = "let l = []; let n = 0; while n < 1000000 { l = [l]; n = n + 1; } print(len(str(l)) < 999);";
    assert_eq!(run("morph input", built.into()), (Some(0), "true\n".into()));
}
