//! Whatever the readers of yacc and LALRPOP accept, they must write in valid notation.

#![no_main]
#![allow(dead_code, unused_imports)]

#[path = "../../tlr-cli/src/comments.rs"]
mod comments;
#[path = "../../tlr-cli/src/lalrpop/mod.rs"]
mod lalrpop;
#[path = "../../tlr-cli/src/names.rs"]
mod names;
#[path = "../../tlr-cli/src/rust_code.rs"]
mod rust_code;
#[path = "../../tlr-cli/src/translation.rs"]
mod translation;
#[path = "../../tlr-cli/src/yacc/mod.rs"]
mod yacc;

use tlr_runtime::{Grammar, GrammarError, MalformedKind, Reason};
use tlr_tests::exercise::quick_limits;

fn check(loaded: Result<Grammar, GrammarError>, text: &str, impossible: &[MalformedKind]) {
    if let Err(error) = loaded {
        assert!(!matches!(error.reason(), Reason::Malformed(fault) if impossible.contains(&fault.kind())), "{error}");
        error.render("g", text);
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let limits = &quick_limits();
    yacc::passed_over(text);
    match yacc::translate(text, text.len().is_multiple_of(2), limits) {
        Err(remark) => assert!(text.get(remark.span.range()).is_some()),
        Ok(translation) => {
            yacc::rust_module(&translation.grammar, text, &mut Vec::new());
            check(translation.load(text, limits), text, &[MalformedKind::Notation, MalformedKind::BadToken]);
        }
    }
    let converted = lalrpop::Grammar::read(text, limits).and_then(|grammar| {
        check(grammar.notation(&[]).load(text, limits), text, &[MalformedKind::Notation]);
        lalrpop::rust_module(&grammar, lalrpop::Errors::AsNeeded, &mut Vec::new())
    });
    assert!(converted.err().is_none_or(|remark| text.get(remark.span.range()).is_some()));
});
