use tlr_macros::tlr_grammar;

#[tlr_grammar(start = S)]
fn not_a_module() {}

#[tlr_grammar]
mod no_start {}

#[tlr_grammar(start = S, skipp = " ")]
mod unknown_setting {}

#[tlr_grammar(start = S, context = u8, context = u16)]
mod twice {}

#[tlr_grammar(start = S, limit(depth = 1))]
mod unknown_limit {}

#[tlr_grammar(start = S, literals("a" = 1))]
mod literals_without_tokens {}

#[tlr_grammar(start = S, tokens = u8, skip = " ")]
mod skip_with_tokens {}

#[tlr_grammar(start = S, skip(" ", hook = f))]
mod bad_hook {}

#[tlr_grammar(start = S, left())]
mod no_level {}

#[tlr_grammar(start = S, scanning = shortest)]
mod unknown_scanning {
    #[rule(S -> "a")]
    fn s() {}
}

#[tlr_grammar(start = Missing)]
mod unknown_start {
    #[rule(S -> "a")]
    fn s() {}
}

fn main() {}
