use tlr_macros::tlr_grammar;

#[tlr_grammar(start = S)]
mod bad_regex {
    #[token(A = "[a-")]
    fn a() {}

    #[rule(S -> A)]
    fn s() {}
}

#[tlr_grammar(start = S)]
mod twice {
    #[token(A = "a")]
    #[token(A = "b")]
    fn a() {}
}

#[tlr_grammar(start = S)]
mod two_values {
    #[token(A = "a")]
    fn a(_: &str, _: &str) {}

    #[rule(S -> A)]
    fn s() {}
}

#[tlr_grammar(start = S)]
mod pattern_without_tokens {
    #[token(A = Some(_))]
    fn a() {}
}

#[tlr_grammar(start = S, tokens = u8)]
mod regex_with_tokens {
    #[token(A = "a")]
    fn a() {}
}

#[tlr_grammar(start = S, tokens = u8)]
mod unmapped_literal {
    #[rule(S -> "a")]
    fn s() {}
}

#[tlr_grammar(start = S, tokens = Option<u8>)]
mod unnamed_binding {
    #[token(A = Some(value))]
    fn a(_: u8) {}

    #[rule(S -> A)]
    fn s() {}
}

#[tlr_macros::tlr_grammar(start = S)]
mod cut_off {
    #[token(S = "a\\")]
    fn start() {}
}

fn main() {}
