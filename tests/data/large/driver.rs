#[allow(dead_code)]
fn note(hash: &mut u32, production: u32) {
    *hash = hash.wrapping_mul(31).wrapping_add(production);
}

fn parse(tokens: &[u16]) -> Result<u32, usize> {
    let mut parser = grammar::Parser::new(0);
    match parser.parse_tokens(tokens.iter().enumerate().map(|(place, &token)| (token, place..place + 1))) {
        Ok(()) => Ok(parser.into_context()),
        Err(error) => Err(error.location().span().start),
    }
}

fn main() {
    let arguments: Vec<_> = std::env::args().collect();
    let text = std::fs::read_to_string(&arguments[2]).unwrap();
    let tokens = |text: &str| -> Vec<u16> { text.split_whitespace().map(|word| word.parse().unwrap()).collect() };
    if arguments[1] == "check" {
        for line in text.lines() {
            match parse(&tokens(line)) {
                Ok(hash) => println!("ok {hash}"),
                Err(place) => println!("error {place}"),
            }
        }
        return;
    }
    let tokens = tokens(&text);
    let round = |_| {
        let start = std::time::Instant::now();
        parse(std::hint::black_box(&tokens)).unwrap();
        start.elapsed()
    };
    println!("{}", (0..5).map(round).min().unwrap().as_secs_f64());
}
