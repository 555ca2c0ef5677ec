#[tlr_macros::tlr_grammar(start = S)]
mod changing {
    #[rule(S -> "a", transform)]
    fn declare() {}
}

#[tlr_macros::tlr_grammar(start = S, context = &u8)]
mod borrowing {
    #[rule(S -> "a")]
    fn read() {}
}

#[tlr_macros::tlr_grammar(start = S, generics(T: From<&'a str>), context = Vec<T>)]
mod tied {
    #[rule(S -> "a")]
    fn read() {}
}

fn main() {
    changing::Parser::reusable();
    borrowing::Parser::reusable(&0);
    tied::Parser::<String>::dialect();
    let count = std::rc::Rc::new(0);
    changing::Parser::sendable().on_declare(move |_, _| Ok(drop(count.clone())));
}
