//! The bytes as they are, and again with a header that fits them.

#![no_main]

use tlr_runtime::{Delta, Grammar, Trees};
use tlr_tests::exercise::quick_limits;

fn load(bytes: &[u8]) {
    if let Ok(grammar) = Grammar::from_bytes(bytes, &quick_limits()) {
        let again = Grammar::from_bytes(&grammar.to_bytes(), &quick_limits()).unwrap();
        assert_eq!(again.to_bytes(), grammar.to_bytes());
    }
    if let Ok(delta) = Delta::<Trees>::from_bytes(bytes, &quick_limits()) {
        let again = Delta::<Trees>::from_bytes(&delta.to_bytes(), &Default::default()).unwrap();
        assert_eq!(again.to_bytes(), delta.to_bytes());
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    load(bytes);
    if let Some((header, payload)) = bytes.split_at_checked(24) {
        let (length, checksum) = ((payload.len() as u64).to_le_bytes(), crc32fast::hash(payload).to_le_bytes());
        load(&[&header[..12], &length, &checksum, payload].concat());
    }
});
