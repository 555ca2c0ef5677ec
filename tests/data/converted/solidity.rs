use solang_parser::lexer::Lexer;

/// Only the place of the first error counts, since LALRPOP recovers in another way.
fn parse(text: &str) -> Result<impl std::fmt::Debug, impl std::fmt::Debug> {
    solang_parser::parse(text, 0).map_err(|errors| errors.iter().map(|error| error.loc).min())
}

fn lex(text: &str) -> usize {
    Lexer::new(text, 0, &mut Vec::new(), &mut Vec::new()).map(std::hint::black_box).count()
}
