//! Past each limit, an error names it.

use crate::support::{Folder, assert_has, parser};
use tlr_runtime::{Grammar, Limit, Limits, Options, Term};

/// Strings of `a` and `b` whose `n`-th letter from the end is `a`, before a full stop. The automaton
/// must remember the last `n` letters.
pub fn exponential(n: usize) -> Vec<String> {
    let steps = (1..n).map(|at| format!(r#"X{at} -> "a" X{0} | "b" X{0};"#, at + 1));
    steps.chain([format!(r#"X{n} -> ".";"#), r#"X0 -> "a" X0 | "b" X0 | "a" X1;"#.into()]).collect()
}

#[test]
fn the_family_is_exponential() {
    let states =
        |n| format!("start X0; {}", exponential(n).concat()).parse::<Grammar>().unwrap().count_states(&Limits::new());
    assert!((4..=12).all(|n| states(n).unwrap() > 1 << (n - 1)));
}

#[cfg(unix)]
#[test]
fn an_exponential_automaton_is_refused_under_a_cap_on_memory_and_time() {
    let productions = exponential(40);
    let delta: String = productions.iter().map(|production| format!("add {production}")).collect();
    let folder = Folder::with(&[
        ("large.tlr", &format!("start X0; {}", productions.concat())),
        ("small.tlr", &r#"start S; nonterminals X0; S -> T X0; transform T -> "t";"#),
        ("deltas", &format!("delta {{ {delta} }}")),
        ("input", &"t"),
    ]);
    for line in ["tlr check large.tlr", "tlr parse small.tlr input --deltas deltas"] {
        let command = folder.command(line);
        let mut capped = std::process::Command::new("sh");
        capped.args(["-c", r#"ulimit -t 10; ulimit -v 400000; exec "$@""#, "sh"]).arg(command.get_program());
        let ended = tlr_tests::programs::run(capped.args(command.get_args()).current_dir(&folder.0), b"");
        assert_eq!(ended.status, Some(1), "{ended:?}");
        assert_has(ended.err, "the `states` limit of 100000 is exceeded");
    }
}

const BASE: &str = r#"S -> T Item; transform T -> "t"; Item -> "i" | "(" Item ")";"#;

#[test]
fn each_limit_binds_a_grammar_and_a_delta() {
    let many: String = (0..60).map(|at| format!(r#"add Item -> "k{at}" {};"#, "Item ".repeat(at % 7 + 1))).collect();
    let cases = [
        (Limit::States, 20, many.as_str()),
        (Limit::Work, 1500, &many),
        (Limit::Productions, 30, &many),
        (Limit::ProductionLength, 5, r#"add Item -> "a" "b" "c" "d" "e" "f";"#),
        (Limit::Nesting, 3, r#"add Item -> "a" (((("b"))));"#),
        (Limit::RegexBytes, 20_000, "token Wide = /[ab]*a[ab]{12}/;"),
    ];
    for (limit, value, edits) in cases {
        let (limits, wanted) =
            (Limits::new().with(limit, value), format!("the `{}` limit of {value} is exceeded", limit.name()));
        let text = format!("start S; {BASE} {}", edits.replace("add ", ""));
        assert!(text.parse::<Grammar>().is_ok());
        assert_has(Grammar::read(&text, &limits).unwrap_err(), &wanted);
        let error = parser(BASE, &format!("delta {{ {edits} }}"))
            .options(Options::new().limits(limits))
            .parse("t i")
            .unwrap_err();
        assert_eq!(error.code(), "limit");
        assert_has(error, &wanted);
    }
}

#[test]
fn the_stack_and_the_tables_are_bounded_while_parsing() {
    let options = |limit, value| Options::new().limits(Limits::new().with(limit, value));
    let nested = |depth: usize| "(".repeat(depth) + "1" + &")".repeat(depth);
    for prefix in ["", "infixl 1 @ = max; "] {
        let mut calc = tlr_examples::calc::parser().options(options(Limit::StackDepth, 1000));
        assert_eq!(calc.parse(&format!("{prefix}{}", nested(990))), Ok(vec![1.0]));
        assert_has(calc.parse(&format!("{prefix}{}", nested(1000))).unwrap_err(), "`stack-depth` limit of 1000");
    }
    assert_has(
        parser(BASE, "").options(options(Limit::TableBytes, 200)).parse("t ((i))").unwrap_err(),
        "`table-bytes`",
    );
}

#[test]
fn recovery_cannot_collect_errors_without_end() {
    let options = Options::new().limits(Limits::new().with(Limit::ErrorBytes, 10_000));
    let recovered = parser(r#"S -> ("a" | error ";")*;"#, "").options(options).recover(&"?;".repeat(1000));
    assert!(recovered.value.is_none() && (10..100).contains(&recovered.errors.len()));
    assert_has(recovered.errors.last().unwrap(), "`error-bytes` limit of 10000");
}

#[test]
fn the_defaults_stop_notation_that_grows_without_end() {
    let refusal = |text: String| text.parse::<Grammar>().unwrap_err().to_string();
    assert_has(refusal(format!(r#"start S; S -> {}"a";"#, "(".repeat(1_000_000))), "`nesting` limit");
    assert_has(refusal(format!(r#"start S; S -> "a"{};"#, " ?".repeat(1_000_000))), "`nesting` limit");
    assert_has(refusal(r#"start S; S -> L<"a">; L<T> -> T | "(" L<L<T>> ")";"#.into()), "limit");
    assert_has(refusal(r#"start S; S -> L<"a">; L<T> -> T | "(" L<(T T)> ")";"#.into()), "limit");
    assert_has(refusal(r"start S; token T = /(\w{1000}){1000}/; S -> T;".into()), "`regex-bytes` limit");
    assert_has(refusal(format!("start S; token T = /{}a/; S -> T;", "(".repeat(100_000))), "is refused");

    let deep = (0..1_000_000).fold(Term::literal("a"), |term, _| term.optional());
    let mut parser = crate::support::grammar(BASE).parser().on_transform(|_, delta| {
        delta.add_plain("Item", &deep);
        Ok(())
    });
    assert_has(parser.parse("t i").unwrap_err(), "`nesting` limit");
}

#[test]
fn the_command_takes_limits() {
    let folder = Folder::with(&[("g.tlr", &format!("start S; {BASE}"))]);
    let ended = folder.run("tlr check g.tlr --limit file-bytes=10");
    assert_eq!(ended.status, Some(2));
    assert_has(ended.err, "the `file-bytes` limit of 10 is exceeded");
    assert_has(folder.run("tlr check g.tlr --limit states=3 --json").out, r#""limit":"states""#);
}
