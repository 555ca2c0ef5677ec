#![deny(warnings)]

#[tlr_macros::tlr_grammar(start = S, allow_unused(ForDeltas))]
mod unused {
    #[token(Spare = "s")]
    fn spare() {}

    #[rule(S -> "a")]
    fn s() {}

    #[rule(Lost -> "b")]
    fn lost() {}

    #[rule(ForDeltas -> Inner)]
    #[rule(Inner -> "c")]
    fn for_deltas() {}
}

fn main() {}
