//! Prints the rows of the groups that are named as arguments. With `lto` among them, the rows say so.

mod closures;
mod dice;
mod json;
mod statements;
mod summary;
mod trees;

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    let built = if wanted.iter().any(|word| word == "lto") { ", with LTO" } else { "" };
    for group in &wanted {
        match group.as_str() {
            "json" => json::compare(built),
            "statements" => statements::compare(built),
            "trees" => trees::compare(),
            "closures" => closures::compare(),
            _ => {}
        }
    }
}
