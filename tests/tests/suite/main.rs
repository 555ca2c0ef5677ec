//! The tests that need nothing but Cargo.

mod c11;
mod calc;
mod command_line;
mod compile_errors;
mod conformance;
mod depth;
mod failures;
mod files;
mod generated_code;
mod halting;
mod layers;
mod lexing;
mod limits;
mod manual;
mod messages;
mod morph;
mod notation;
mod prolog;
mod properties;
mod recovery;
mod saving;
mod scopes;
mod sessions;
mod support;
mod values;
mod yacc;
