use tlr_macros::tlr_grammar;

#[tlr_grammar(start = Expr)]
mod conflict {
    #[rule(Expr -> "1")]
    fn one() {}

    #[rule(Expr -> Expr "+" Expr)]
    fn add() {}
}

#[tlr_grammar(start = Expr)]
mod unknown_symbol {
    #[rule(Expr -> "(" Exrp ")" | "1")]
    fn expr() {}
}

#[tlr_grammar(start = S)]
mod duplicate {
    #[rule(S -> "a")]
    fn first() {}

    #[rule(S -> "a")]
    fn second() {}
}

#[tlr_grammar(start = S)]
mod arguments {
    #[rule(S -> List<"a", "b">)]
    fn s() {}

    #[rule(List<T> -> T)]
    fn list() {}
}

#[tlr_grammar(start = S, limit(states = 200))]
mod exponential {
    #[rule(S -> "a" S | "b" S | "a" Any<Any<Any<Any<Any<Any<Any<Any<Any<".">>>>>>>>>)]
    fn s() {}

    #[rule(Any<Rest> -> "a" Rest | "b" Rest)]
    fn any() {}
}

fn main() {}
