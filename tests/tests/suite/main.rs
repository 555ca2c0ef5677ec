//! The tests that need nothing but Cargo.

mod conformance;
mod properties;
