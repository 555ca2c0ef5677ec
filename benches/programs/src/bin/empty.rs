//! What `tiny` would be without its grammar.

fn main() {
    println!("{:?}", std::env::args().nth(1))
}
