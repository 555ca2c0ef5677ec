//! What one change of the C11 grammar costs.

use crate::tables::{lrtable, notation};
use std::cell::Cell;
use tlr_bench_report::{Unit, race, row, timed};
use tlr_examples::c11;
use tlr_runtime::{Delta, Grammar, Options, Trees};
use tlr_tests::programs::preprocessed_sqlite;

/// A name, the edits, and a statement that uses them.
const FORMS: [(&str, &str, &str); 3] = [
    (
        "add a statement form",
        r#"add statement -> "unless" "(" expression ")" compound_statement;"#,
        "unless ( IDENTIFIER < INTEGER_CONSTANT ) { IDENTIFIER ( ) ; }",
    ),
    (
        "add an expression form",
        r#"add primary_expression -> "[|" expression "|]";"#,
        "IDENTIFIER = [| IDENTIFIER + INTEGER_CONSTANT |] ;",
    ),
    (
        "replace a production",
        r#"remove iteration_statement -> WHILE "(" expression ")" statement;
           add iteration_statement -> WHILE "(" expression ")" DO statement;"#,
        "WHILE ( IDENTIFIER ) DO IDENTIFIER INC ;",
    ),
];

/// Each sample has a new parser, so nothing is cached. The time is that of the piece of input that
/// makes the change, inside a function, and uses it.
pub fn structural() {
    let grammar: Grammar = (notation() + r#"transform block_item -> "pragma";"#).parse().expect("it is LR(1)");
    for (name, edits, statement) in FORMS {
        let delta: Delta<Trees> = format!("delta {{ {edits} }}").parse().expect("it is a delta");
        let piece = format!("pragma ; {statement} }}");
        let change = || {
            let delta = delta.clone();
            let mut parser = grammar.parser().on_transform(move |_, transform| {
                transform.then(&delta);
                Ok(())
            });
            let mut session = parser.session().expect("it has a machine");
            session.feed("INT IDENTIFIER ( ) { INT IDENTIFIER ;").expect("it is C");
            let seconds = timed(|| session.feed(&piece).expect("the change is valid"));
            session.finish().expect("it is C");
            assert_eq!(parser.statistics().structural_changes, 1);
            seconds
        };
        let mut ten_changes = || (0..10).map(|_| change()).sum::<f64>() / 10.0;
        let [ours, theirs] = race(31, [&mut ten_changes, &mut lrtable()]);
        row(&format!("Structural Δ on C11: {name}"), Unit::Seconds, ours, ("lrtable's `from_yacc`", theirs));
    }
}

/// A typedef costs a change more than a variable of as many tokens does.
pub fn names() {
    const BATCH: usize = 100;
    let sqlite = preprocessed_sqlite();
    let tokens = Cell::new(0.0);
    let count = |event| tokens.set(tokens.get() + f64::from(matches!(event, tlr_runtime::Event::Shift { .. })));
    c11::parser().options(Options::new().progress_only(true)).observe(count).parse(&sqlite).expect("it is C");

    let declarations = |keyword: &str, names: std::ops::Range<usize>| -> String {
        names.map(|name| format!("{keyword} int name{name};\n")).collect()
    };
    let change_after = |known: usize| {
        let before = declarations("typedef", 0..known);
        let [with, without] = ["typedef", "extern "].map(|keyword| declarations(keyword, known..known + BATCH));
        move || {
            let mut parser = c11::parser();
            let mut session = parser.session().expect("it has its machines");
            session.feed(&before).expect("it is C");
            let [without, with] = [&without, &with].map(|text| timed(|| session.feed(text).expect("it is C")));
            (with - without) / BATCH as f64
        }
    };
    let mut fifty_tokens = || timed(|| c11::parse(&sqlite).expect("it is C")) * 50.0 / tokens.get();
    let [few, many, fifty] = race(21, [&mut change_after(100), &mut change_after(100_000), &mut fifty_tokens]);
    row("Name-like Δ on C11, at 100 names", Unit::Seconds, few, ("50 tokens of SQLite", fifty));
    row("Name-like Δ on C11, at 100,000 names", Unit::Seconds, many, ("50 tokens of SQLite", fifty));
    row("Name-like Δ on C11, at 100,000 names", Unit::Seconds, many, ("at 100 names", few));
}
