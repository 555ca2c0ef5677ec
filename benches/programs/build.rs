//! Copies the README's program, so that it is written once.

use std::path::Path;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=../../README.md");
    let readme = fs::read_to_string("../../README.md").expect("the README exists");
    let (_, rest) = readme.split_once("```rust\n").expect("it has a program");
    let (program, _) = rest.split_once("```").expect("the program ends");
    let directory = env::var("OUT_DIR").expect("Cargo sets it");
    fs::write(Path::new(&directory).join("readme.rs"), program).expect("it can be written");
}
