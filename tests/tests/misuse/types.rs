use tlr_macros::tlr_grammar;

#[tlr_grammar(start = S)]
mod count {
    #[rule(S -> "a" S | "b")]
    fn s(rest: u8) -> u8 {
        rest + 1
    }
}

#[tlr_grammar(start = S)]
mod mismatch {
    #[token(A = "a")]
    fn a() -> u8 {
        1
    }

    #[rule(S -> "(" A ")")]
    fn parameter(text: String) -> usize {
        text.len()
    }

    #[rule(S -> "b")]
    fn result() -> bool {
        true
    }
}

#[tlr_grammar(start = S)]
mod signatures {
    #[rule(S -> "a")]
    fn opaque() -> impl Copy {}

    #[rule(S -> "b")]
    fn generic<T>() {}

    #[rule(S -> "c")]
    fn no_context(#[context] _: &mut u8) {}
}

#[tlr_grammar(start = S)]
mod bodies {
    #[token(A = "a")]
    fn a() -> u8 {
        1
    }

    #[rule(S -> (A | "b"))]
    fn uneven(_: u8) {}

    #[rule(S -> A A)]
    fn no_literal(#[literal] _: &str, _: u8, _: u8) {}
}

#[tlr_grammar(start = S)]
mod fine {
    #[rule(S -> "a")]
    fn s() -> u8 {
        1
    }
}

fn main() {
    use fine::symbols::S;
    fine::Delta::new().add(S, ("b", S, S), |only: u8| only);
}
