use rustpython_parser::{Mode, lexer};

/// Only the place of an error counts, since LALRPOP's merged states leave out some of what it expects.
fn parse(text: &str) -> Result<impl std::fmt::Debug, impl std::fmt::Debug> {
    rustpython_parser::parse(text, Mode::Module, "").map_err(|error| error.offset)
}

fn lex(text: &str) -> usize {
    lexer::lex(text, Mode::Module).map(std::hint::black_box).count()
}
