//! A page that steps through a parse.

use crate::parser::Event;
use crate::util::Gather;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use serde_json::{Value, json};

/// One self-contained HTML page that steps through a parse of `input`: the input, the stack, the
/// tree, and what each delta added, removed and conserved.
///
/// `events` are those that [`Parser::observe`](crate::Parser::observe) reported, and `failure` is
/// the message of the error that ended the parse, if one did.
///
/// ```
/// let grammar: tlr_runtime::Grammar = r#"start S; S -> "x";"#.parse()?;
/// let mut events = Vec::new();
/// let result = grammar.parser().observe(|event| events.push(event)).parse("x");
/// let failure = result.err().map(|error| error.to_string());
/// let page = tlr_runtime::trace_page("example", "x", &events, failure.as_deref());
/// assert!(page.starts_with("<!doctype html>"));
/// # Ok::<(), tlr_runtime::GrammarError>(())
/// ```
pub fn trace_page(title: &str, input: &str, events: &[Event], failure: Option<&str>) -> String {
    let failed = failure.map(|message| json!({ "is": "failure", "message": message }));
    let steps: Vec<Value> = events.iter().map(step).chain(failed).gather();
    // The page reads this as data and writes it only as text. With no `<`, nothing can end the
    // element that holds it.
    let data = json!({ "title": title, "input": input, "steps": steps }).to_string().replace('<', "\\u003c");
    include_str!("trace.html").replacen("@DATA@", &data, 1)
}

fn step(event: &Event) -> Value {
    match event {
        Event::Shift { terminal, span } => json!({ "is": "shift", "symbol": terminal, "span": [span.start, span.end] }),
        Event::Reduce { production, head, length, span } => {
            json!({ "is": "reduce", "production": production, "symbol": head, "length": length, "span": [span.start, span.end] })
        }
        Event::Transform { edits, conserved } => json!({ "is": "transform", "edits": edits, "conserved": conserved }),
        Event::ScopeEnd { edits } => json!({ "is": "scope", "edits": edits }),
        Event::Refused(refusal) => json!({ "is": "failure", "message": refusal.to_string() }),
        Event::SyntaxError { error, span } => {
            json!({ "is": "error", "message": error.to_string(), "span": [span.start, span.end] })
        }
        Event::Pop { length } => json!({ "is": "pop", "length": length }),
        Event::Discard { span } => json!({ "is": "discard", "span": [span.start, span.end] }),
        Event::Insert { terminal, span } => {
            json!({ "is": "error", "message": alloc::format!("{terminal} is inserted"), "span": [span.start, span.end] })
        }
        Event::Accept => json!({ "is": "accept" }),
    }
}
