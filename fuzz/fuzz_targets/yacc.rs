//! Whatever the yacc reader accepts, it must write in valid notation.

#![no_main]

#[allow(dead_code)]
#[path = "../../tlr-cli/src/yacc/mod.rs"]
mod yacc;

use tlr_runtime::{MalformedKind, Reason};
use tlr_tests::exercise::quick_limits;

libfuzzer_sys::fuzz_target!(|text: &str| {
    match yacc::translate(text, &quick_limits()) {
        Err(remark) => assert!(text.get(remark.span.range()).is_some()),
        Ok(translation) => {
            yacc::rust_module(&translation.grammar);
            if let Err(error) = translation.load(text, &quick_limits()) {
                let is_ours = |kind| matches!(kind, MalformedKind::Notation | MalformedKind::BadToken);
                assert!(!matches!(error.reason(), Reason::Malformed(fault) if is_ours(fault.kind())), "{error}");
                error.render("g.y", text);
            }
        }
    }
});
