
fn main() {
    let mut parser = grammar::Parser::new();
    for text in std::io::read_to_string(std::io::stdin()).unwrap().split_terminator('\0') {
        match parser.parse(text) {
            Ok(()) => println!("ok"),
            Err(error) => println!("error {}", error.location().span().start),
        }
    }
}
