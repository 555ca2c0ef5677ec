//! Random grammars, inputs and delta sequences against the naive implementation, and all the features
//! together, with sessions and repair, against the saved grammar.

#![no_main]

use tlr_tests::scenario::{check_compiled, check_contested, check_loaded, check_sequence, check_undoing};
use tlr_tests::together;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match bytes {
        [0..32, rest @ ..] => drop(check_compiled(rest)),
        [32..64, rest @ ..] => drop(check_undoing(rest)),
        [64..128, rest @ ..] => _ = together::check(rest),
        [128..160, rest @ ..] => drop(check_contested(rest)),
        [160..208, rest @ ..] => drop(check_sequence(rest)),
        _ => drop(check_loaded(bytes.get(1..).unwrap_or_default())),
    }
});
