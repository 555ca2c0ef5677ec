//! Each misuse of the macro, with its message and its span.

#[test]
fn misuses_are_reported_at_the_offending_token() {
    trybuild::TestCases::new().compile_fail("tests/misuse/*.rs");
}
