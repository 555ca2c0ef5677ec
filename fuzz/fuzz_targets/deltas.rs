//! Random grammars, inputs and delta sequences against the naive implementation.

#![no_main]

use tlr_tests::scenario::{check_compiled, check_loaded};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match bytes {
        [0..64, rest @ ..] => check_compiled(rest),
        _ => check_loaded(bytes.get(1..).unwrap_or_default()),
    };
});
