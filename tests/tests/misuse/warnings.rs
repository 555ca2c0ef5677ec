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

#[tlr_macros::tlr_grammar(start = E)]
mod ranked {
    #[rule(E -> "n")]
    #[rule(E -> E "+" E, left = 1)]
    #[rule(E -> E "^" E, right = 1)]
    #[rule(E -> E "+" E "+" "!")]
    fn e() {}
}

fn main() {}
