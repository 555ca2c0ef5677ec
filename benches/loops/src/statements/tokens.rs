//! The lexer that LALRPOP is given.

#[derive(Clone, Copy, Debug, logos::Logos)]
#[logos(skip r"[ \t\r\n]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
pub enum Token<'i> {
    #[token("fn")]
    Fn,
    #[token("let")]
    Let,
    #[token("if")]
    If,
    #[token("else")]
    Else,
    #[token("while")]
    While,
    #[token("return")]
    Return,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("=")]
    Assign,
    #[token("||")]
    Or,
    #[token("&&")]
    And,
    #[token("==")]
    Equal,
    #[token("!=")]
    Unequal,
    #[token("<")]
    Less,
    #[token("<=")]
    AtMost,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Times,
    #[token("/")]
    Over,
    #[token("!")]
    Not,
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name(&'i str),
    #[regex(r"[0-9]+(\.[0-9]+)?")]
    Number(&'i str),
    #[regex(r#""([^"\\]|\\.)*""#)]
    Text(&'i str),
}

pub fn scanned(text: &str) -> impl Iterator<Item = Result<(usize, Token<'_>, usize), ()>> {
    logos::Lexer::new(text).spanned().map(|(token, span)| token.map(|token| (span.start, token, span.end)))
}
