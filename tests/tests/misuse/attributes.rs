use tlr_macros::tlr_grammar;

#[tlr_grammar(start = S)]
mod unreadable {
    #[rule("S -> a")]
    fn string() {}

    #[rule(S = "a")]
    fn no_arrow() {}

    #[rule(S -> "a", transfrom)]
    fn unknown_option() {}

    #[rule(S -> "a", left = 1, prec = 2)]
    fn two_levels() {}

    #[rule(L<T> -> T, transform)]
    fn transformative_template() {}

    #[rule(S -> "a")]
    struct NotAFunction;

    #[rule(S -> "a")]
    #[token(A = "a")]
    fn both() {}

    #[rule(S -> "a")]
    async fn asynchronous() {}

    #[token(Both = "a", skip, verbatim)]
    fn skipped_and_kept() {}

    #[rule(S -> "a")]
    fn two_marks(#[context] #[span] _: u8) {}

    // The module is still emitted, so `main` has no error.
    pub fn helper() {}
}

#[tlr_grammar(start = S)]
mod character {
    #[rule(S -> 'a')]
    fn s() {}
}

#[tlr_grammar(start = S)]
mod bare_mark {
    #[rule(S -> "a" ;)]
    fn s() {}
}

#[tlr_grammar(start = S)]
mod bracket {
    #[rule(S -> ["a"])]
    fn s() {}
}

#[tlr_grammar(start = S)]
mod suffix {
    #[rule(S -> "a"x)]
    fn s() {}
}

#[tlr_grammar(start = S)]
mod no_separator {
    #[rule(S -> "a" ** ?)]
    fn s() {}
}

#[tlr_grammar(start = S)]
mod no_operator {
    #[rule(S -> S S, left = 1)]
    fn s() {}
}

fn main() {
    unreadable::helper();
}
