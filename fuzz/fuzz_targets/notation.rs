//! A grammar, deltas and an input, with `@@` between them.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| tlr_tests::exercise::notation(text));
