#[tlr_macros::tlr_grammar(start = Sum, skip = " ")]
mod sums {
    #[token(Number = "[0-9]+")]
    fn number(text: &str) -> usize {
        text.len()
    }

    #[rule(Sum -> Sum "+" Sum, left = 1)]
    fn add(a: usize, b: usize) -> usize {
        a + b
    }

    #[rule(Sum -> Number | "(" Sum ")")]
    fn atom(value: usize) -> usize {
        value
    }
}

fn main() {
    match sums::Parser::new().parse(&std::env::args().nth(1).unwrap_or_default()) {
        Ok(value) => println!("{value}"),
        Err(error) => println!("{error}"),
    }
}
