//! A yacc grammar of any size, as programs made by TLR and by Bison, and sentences to give them.

mod programs;
mod rules;
mod sentences;
mod sql;

pub use programs::{Actions, BisonProgram, Crate, bison_source, rust_source, text_driver, write_sentences};
pub use rules::Rules;
pub use sentences::{Sentences, mutant};
pub use sql::sql_sized_grammar;
