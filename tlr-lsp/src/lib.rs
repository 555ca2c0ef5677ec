//! Makes a language server from a function that makes a TLR parser.
//!
//! The server knows the grammar in force at each place, so it also serves the syntax that a file declares or imports. It
//! gives diagnostics, semantic tokens, completion, folding, selection ranges, hover and going to a declaration.
//!
//! ```no_run
//! use tlr_runtime::Grammar;
//!
//! let grammar: Grammar = r#"start S; skip /\s+/; S -> ("hello" | "goodbye")*;"#.parse()?;
//! let status = tlr_lsp::Server::new("greetings", |question| question.answer(&mut grammar.parser())).run();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![deny(missing_docs)]

mod document;
mod grammar_files;
mod highlight;
mod language;
mod navigation;
mod position;
mod problems;
mod question;
mod server;
mod transport;
mod uri;

pub use question::{Answer, Question};
pub use server::Server;
